// The entry point of every kernel that works on one box. The kernel supplies `Arguments` and `visit`.

#include "common/rows.wgsl"

struct Job {
    source: vec3i,
    source_mip: i32,
    source_size: vec3i,
    destination: vec3i,
    size: vec3i,
    input_offset: u32, // in bytes
    arguments: Arguments,
}

@group(0) @binding(0) var<uniform> job: Job;

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    walk(invocation, job.size.xy);
}
