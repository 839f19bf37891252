// A prefix sum in one workgroup: turns the counts of one vertex stream into start offsets, and totals them.
#include "geometry/records.wgsl"

struct Job {
    stream: u32, // its first word in the records
    capacity: u32, // of the feedback buffers, in primitives
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(4) var<storage, read_write> records: array<u32>;

var<workgroup> sums: array<u32, GROUP_WIDTH>;

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(local_invocation_index) share: u32) {
    let invocations = records[INVOCATIONS];
    let counts = job.stream + FIRST_COUNT;
    let share_size = (invocations + GROUP_WIDTH - 1u) / GROUP_WIDTH;
    let first = counts + share * share_size;
    let end = min(first + share_size, counts + invocations);
    var sum = 0u;
    for (var at = first; at < end; at++) {
        sum += records[at];
    }
    sums[share] = sum;
    workgroupBarrier();

    var start = 0u;
    for (var earlier = 0u; earlier < share; earlier++) {
        start += sums[earlier];
    }
    for (var at = first; at < end; at++) {
        let count = records[at];
        records[at] = start;
        start += count;
    }
    if share == GROUP_WIDTH - 1u {
        let written = min(start, job.capacity - min(records[job.stream + CURSOR], job.capacity));
        records[counts + invocations] = start;
        records[job.stream + GENERATED] = start;
        records[job.stream + WRITTEN] = written;
        records[job.stream + DROPPED] = start - written;
    }
}
