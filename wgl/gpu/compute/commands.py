"""The commands of a compute pass, and their replay into wgpu. wgl.gpu.core.replay gives their form."""

from functools import cache

from wgl.gpu.core.replay import Command as Command
from wgl.gpu.core.replay import Functions, Replay, load_replay

# Mirrored in wgl/helper/replay.c.
(
    SET_PIPELINE,  # address
    SET_BIND_GROUP,  # index, address, and any dynamic offsets
    DISPATCH,  # the work groups along each axis
    DISPATCH_INDIRECT,  # address, offset
) = range(4)

_SIGNATURES = {
    "SetPipeline": "uintptr_t",
    "SetBindGroup": "uint32_t, uintptr_t, size_t, uint32_t *",
    "DispatchWorkgroups": "uint32_t, uint32_t, uint32_t",
    "DispatchWorkgroupsIndirect": "uintptr_t, uint64_t",
}


def _in_python(functions: Functions) -> Replay:
    def replay(compute_pass: int, commands: list[Command]) -> None:
        for command in commands:
            if command[0] == SET_BIND_GROUP:
                functions[SET_BIND_GROUP](compute_pass, command[2], command[3], len(command) - 4, command[4:])
            else:
                functions[command[0]](compute_pass, *command[2:])

    return replay


@cache
def replayer() -> Replay:
    return load_replay("compute", _SIGNATURES, _in_python)
