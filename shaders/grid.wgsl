// The entry point of every kernel that works on one box. The kernel supplies `Arguments` and `visit`.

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
    let at = vec3i(invocation);
    if at.x >= job.size.x {
        return;
    }
    let last = min((at.y + 1) * i32(ROWS), job.size.y);
    for (var y = at.y * i32(ROWS); y < last; y++) {
        visit(vec3i(at.x, y, at.z));
    }
}
