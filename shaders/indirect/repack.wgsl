// Turns GL's commands into WebGPU's, which have no stride and are dropped whole if they reach past a buffer.
#include "indirect/commands.wgsl"

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.commands {
        return;
    }
    var command = bounded_command(id.x);
    // WebGPU's instance index counts from the base instance, and gl_InstanceID does not. So it is 0 unless arrays need it.
    command.base_instance = min(command.base_instance, job.instance_limit);
    if job.instance_limit > 0u {
        command.instances = min(command.instances, job.instance_limit - command.base_instance);
    }
    let at = job.output + id.x * (4u + job.is_indexed);
    output[at] = command.count;
    output[at + 1u] = command.instances;
    output[at + 2u] = command.first;
    output[at + 3u] = command.base_vertex;
    output[at + 3u + job.is_indexed] = command.base_instance;
}
