// The commands of an indirect draw (OpenGL 4.5, section 10.4), as a kernel reads them.

struct Job {
    start: u32, // of the commands, in words
    stride: u32, // in words
    commands: u32, // 0 for one command, which is `given`
    output: u32, // in words
    is_indexed: u32,
    limit: u32, // the length of the element buffer; without indices, how many vertices may be read
    instance_limit: u32, // the length of the instanced arrays, or 0 if there are none
    given_base_instance: u32,
    given: vec4u,
    count_word: u32, // where the output has the number of commands to draw, or 0 to draw all
    header: array<vec4u, 12>, // the words of indirect/table.wgsl from COMMANDS on
}

struct Command {
    count: u32,
    instances: u32,
    first: u32,
    base_vertex: u32,
    base_instance: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(3) var<storage> input: array<u32>;
@group(0) @binding(4) var<storage, read_write> output: array<u32>;

// Returns a command that stays within `job.limit`. One with more vertices than a direct call may have draws nothing.
fn bounded_command(number: u32) -> Command {
    var command = Command(job.given.x, job.given.y, job.given.z, job.given.w, job.given_base_instance);
    if job.commands > 0u {
        let at = job.start + number * job.stride;
        let base_vertex = input[at + 3u] * job.is_indexed;
        command = Command(input[at], input[at + 1u], input[at + 2u], base_vertex, input[at + 3u + job.is_indexed]);
    }
    if job.count_word > 0u && number >= output[job.count_word] {
        command.count = 0u;
    }
    command.first = min(command.first, job.limit);
    command.count = min(command.count, job.limit - command.first);
    if command.count > MAX_VERTICES || command.instances > MAX_INSTANCED_VERTICES / max(command.count, 1u) {
        command.count = 0u;
    }
    if command.count == 0u {
        command.instances = 0u;
    }
    return command;
}
