// Does nothing. Binding a texture to it changes the texture's usage, and makes wgpu zero it now if it has not yet done
// so.

#include "common/source.wgsl"

@compute @workgroup_size(1)
fn main() {}
