// Does nothing. Binding a volume to it makes wgpu zero the volume now, if it has yet to.

#include "common/source.wgsl"

@compute @workgroup_size(1)
fn main() {}
