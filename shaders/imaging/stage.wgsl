// What the pixel transfer stages share. Each is a pass of its own, so a stage that is off costs nothing.

#include "common/grid.wgsl"
#include "common/source.wgsl"

fn color_at(at: vec3i) -> vec4f {
    return bitcast<vec4f>(load(job.source + at, job.source_mip));
}

// The entry that each channel picks in a table of `sizes` entries.
fn table_index(color: vec4f, sizes: vec4u) -> vec4u {
    return vec4u(round(clamped(bitcast<vec4u>(color), 0.0, 1.0) * vec4f(max(sizes, vec4u(1u)) - 1u)));
}
