// Sets one bit of a stencil attachment from an image. A shader cannot write stencil values; it can only discard.

#include "blit/blit.wgsl"

@fragment
fn fragment_main(covered: Covered) {
    if (texel_under(covered).r & parameters.bit) == 0u {
        discard;
    }
}
