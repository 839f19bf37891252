// Adds one bit's value to a colour attachment wherever the stencil test finds that bit set. wgpu's GL back end reads a
// stencil aspect as zeros, so only the test can read it on every back end.

#include "blit/blit.wgsl"

@fragment
fn fragment_main() -> @location(0) vec4f {
    return vec4f(f32(parameters.bit) / 255.0);
}
