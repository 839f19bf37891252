// Fills a depth attachment from an image. Nothing but a fragment shader can write one.

#include "blit/blit.wgsl"

@fragment
fn fragment_main(covered: Covered) -> @builtin(frag_depth) f32 {
    return bitcast<f32>(texel_under(covered).r);
}
