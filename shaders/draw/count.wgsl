// Sums an image of counts.
#include "common/grid.wgsl"
#include "common/source.wgsl"

struct Arguments {
    unused: vec4u,
}

@group(0) @binding(4) var<storage, read_write> total: atomic<u32>;

fn visit(at: vec3i) {
    let count = u32(bitcast<f32>(load(job.source + at, 0).r));
    if count > 0u {
        atomicAdd(&total, count);
    }
}
