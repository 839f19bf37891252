// For primitive restart: writes, for each index, the position that follows the last restart at or before it.
#include "indirect/table.wgsl"

struct Job {
    first: u32,
    end: u32,
    output: u32, // the word for position 0
    index_bytes: u32,
    restart: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(3) var<storage> input: array<u32>;
@group(0) @binding(4) var<storage, read_write> output: array<u32>;

var<workgroup> last_starts: array<u32, GROUP_WIDTH>;

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(local_invocation_index) share: u32) {
    let share_size = (job.end - job.first + GROUP_WIDTH - 1u) / GROUP_WIDTH;
    let first = job.first + share * share_size;
    let end = min(first + share_size, job.end);
    var start = 0u;
    for (var at = first; at < end; at++) {
        if index_in(input[at * job.index_bytes / 4u], at, job.index_bytes) == job.restart {
            start = at + 1u;
        }
        output[job.output + at] = start;
    }
    last_starts[share] = start;
    workgroupBarrier();

    start = 0u;
    for (var earlier = 0u; earlier < share; earlier++) {
        start = max(start, last_starts[earlier]);
    }
    for (var at = first; at < end; at++) {
        output[job.output + at] = max(output[job.output + at], start);
    }
}
