// Loads texels from the image that a kernel reads.
//
// SOURCE           the image's encoding
// SOURCE_SNAPS     the texture holds the value only roughly, so a load rounds it to the encoding again
// SOURCE_IS_SRGB   the texture is one of wgpu's sRGB formats, whose loads decode
// SOURCE_HAS_MIP   the image is not mip 0; llvmpipe is much faster with a constant mip

#include "common/convert.wgsl"
#include "common/source_{SOURCE_VIEW}.wgsl"

fn load(at: vec3i, mip: i32) -> Texel {
    var texel = bitcast<vec4u>(fetch(at, select(0, mip, SOURCE_HAS_MIP)));
    if SOURCE_IS_SRGB {
        texel = bitcast<vec4u>(linear_to_srgb(bitcast<vec4f>(texel)));
    }
    if is_unorm32(SOURCE) {
        return texel;
    }
    if SOURCE_SNAPS {
        return quantised(texel, SOURCE, SOURCE);
    }
    return completed(texel, SOURCE);
}
