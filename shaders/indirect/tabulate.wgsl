// Writes the table of indirect/table.wgsl. One workgroup does it, since each command starts at the sum of those before.
#include "indirect/commands.wgsl"
#include "indirect/table.wgsl"

var<workgroup> sums: array<u32, GROUP_WIDTH>;

fn header(word: u32) -> u32 {
    return job.header[(word - COMMANDS) / 4u][word % 4u];
}

fn slots_of(count: u32) -> u32 {
    var steps = count;
    if (header(TRAITS) & RESTARTS) == 0u {
        steps = select(0u, (count - header(LEAST)) / header(STEP) + 1u, count >= header(LEAST));
    }
    return (steps + u32((header(TRAITS) & IS_LOOP) != 0u && count > 1u)) * header(PARTS);
}

// Keeps WebGPU's count of vertices below 2^31.
fn capped(slots: u32) -> u32 {
    return min(slots, 0x7fffffffu / header(SLOT_VERTICES));
}

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(local_invocation_index) share: u32) {
    let share_size = (header(COMMANDS) + GROUP_WIDTH - 1u) / GROUP_WIDTH;
    let first = share * share_size;
    let end = min(first + share_size, header(COMMANDS));
    var sum = 0u;
    for (var number = first; number < end; number++) {
        let command = bounded_command(number);
        let at = job.output + RECORDS + number * RECORD_WORDS;
        let slots = slots_of(command.count);
        output[at + FIRST_SLOT] = sum;
        output[at + SLOTS] = slots;
        output[at + COUNT] = command.count;
        output[at + FIRST] = command.first;
        output[at + BASE_VERTEX] = command.base_vertex;
        output[at + BASE_INSTANCE] = command.base_instance;
        sum = capped(sum + slots * command.instances);
    }
    sums[share] = sum;
    workgroupBarrier();

    var start = 0u;
    for (var earlier = 0u; earlier < share; earlier++) {
        start = capped(start + sums[earlier]);
    }
    for (var number = first; number < end; number++) {
        output[job.output + RECORDS + number * RECORD_WORDS + FIRST_SLOT] += start;
    }
    if share >= COMMANDS && share < RECORDS {
        output[job.output + share] = header(share);
    }
    if share == GROUP_WIDTH - 1u {
        output[job.output] = capped(start + sum) * header(SLOT_VERTICES);
        output[job.output + 1u] = 1u;
        output[job.output + 2u] = 0u;
        output[job.output + 3u] = 0u;
    }
}
