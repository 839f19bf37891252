// Adds one bit's value to a colour attachment wherever the stencil test finds that bit set.
// wgpu's GL back end reads a stencil aspect as zeros, so the test is the one way to learn its values everywhere.

#include "blit/blit.wgsl"

@fragment
fn fragment_main() -> @location(0) vec4f {
    return vec4f(f32(parameters.bit) / 255.0);
}
