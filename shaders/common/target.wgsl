// Clamps, converts and stores texels to the image that a kernel writes.
//
// TARGET           the image's encoding; the texture may be wider
// TARGET_ROUNDS    the texture is normalised, so a value close to the right code is enough
// STORE_IS_EXACT   the adapter's own conversion is known to match `encode`, except for NaN
// CLAMP            clamp to [0, 1] first, whatever the encoding could hold

#include "common/convert.wgsl"
#include "common/target_{TARGET_VIEW}.wgsl"

fn store(at: vec3i, texel: Texel, origin: Encoding) {
    var value = texel;
    if CLAMP {
        value = bitcast<vec4u>(clamped(value, 0.0, 1.0));
    }
    if is_unorm32(TARGET) && is_unorm32(origin) {
        value = split_unorm32(joined_unorm32(texel));
    } else if is_unorm24(TARGET) && is_unorm24(origin) {
        value = completed(value, TARGET);
    } else if STORE_IS_EXACT {
        if is_integer(origin) {
            value = bitcast<vec4u>(vec4f(bitcast<vec4i>(value)));
        }
        value = completed(select(value, Texel(0u), is_nan(value) & vec4<bool>(origin.kind > SNORM)), TARGET);
    } else if TARGET_ROUNDS {
        let step = 1.0 / vec4f(low_bits(magnitude_bits(TARGET)));
        value = completed(bitcast<vec4u>(vec4f(bitcast<vec4i>(encode(value, origin, TARGET))) * step), TARGET);
    } else {
        value = quantised(value, origin, TARGET);
    }
    put(at, bitcast<vec4<{TARGET_SCALAR}>>(value));
}
