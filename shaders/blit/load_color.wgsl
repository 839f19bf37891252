// Fills a colour attachment from an image.
#include "blit/blit.wgsl"

@fragment
fn fragment_main(covered: Covered) -> @location(0) vec4<{OUTPUT_SCALAR}> {
    var texel = texel_under(covered);
    if OUTPUT_IS_SRGB {
        texel = bitcast<vec4u>(srgb_to_linear(bitcast<vec4f>(texel)));
    }
    return bitcast<vec4<{OUTPUT_SCALAR}>>(texel);
}
