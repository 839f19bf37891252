// A prefix sum in one workgroup: turns a batch's counts into start offsets, and adds their sum to the totals.
#include "geometry/records.wgsl"

struct Job {
    count: u32,
    capacity: u32, // of the feedback buffers, in primitives
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(4) var<storage, read_write> records: array<u32>;

var<workgroup> sums: array<u32, GROUP_WIDTH>;

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(local_invocation_index) share: u32) {
    let share_size = (job.count + GROUP_WIDTH - 1u) / GROUP_WIDTH;
    let first = FIRST_COUNT + share * share_size;
    let end = min(first + share_size, FIRST_COUNT + job.count);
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
        let cursor = records[CURSOR];
        let written = min(start, job.capacity - min(cursor, job.capacity));
        records[FIRST_COUNT + job.count] = start;
        records[BATCH_CURSOR] = cursor;
        records[CURSOR] = cursor + written;
        records[GENERATED] += start;
        records[WRITTEN] += written;
    }
}
