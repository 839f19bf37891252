"""The commands of a compute pass, and their replay into wgpu. They have the form of wgl.gpu.render.commands."""

import ctypes
from collections.abc import Callable
from functools import cache

from wgl import helper
from wgl.gpu.core import native

Command = tuple[object, ...]

# Mirrored in wgl/helper/replay.c.
(
    SET_PIPELINE,  # address
    SET_BIND_GROUP,  # index, address, and any dynamic offsets
    DISPATCH,  # the work groups along each axis
    DISPATCH_INDIRECT,  # address, offset
) = range(4)

# The function of each opcode, and its parameters after the pass, with handles as integers.
_FUNCTIONS = {
    "SetPipeline": "uintptr_t",
    "SetBindGroup": "uint32_t, uintptr_t, size_t, uint32_t *",
    "DispatchWorkgroups": "uint32_t, uint32_t, uint32_t",
    "DispatchWorkgroupsIndirect": "uintptr_t, uint64_t",
}

Replay = Callable[[int, list[Command]], None]  # takes the address of a wgpu compute pass


def _addresses() -> list[int]:
    functions = (getattr(native.lib, f"wgpuComputePassEncoder{name}") for name in _FUNCTIONS)
    return [int(native.ffi.cast("uintptr_t", function)) for function in functions]


def _python_replay() -> Replay:
    functions: dict[object, Callable[..., None]] = {
        opcode: native.ffi.cast(f"void (*)(uintptr_t, {parameters})", address)
        for opcode, (address, parameters) in enumerate(zip(_addresses(), _FUNCTIONS.values(), strict=True))
    }

    def replay(compute_pass: int, commands: list[Command]) -> None:
        for command in commands:
            if command[0] == SET_BIND_GROUP:
                functions[SET_BIND_GROUP](compute_pass, command[2], command[3], len(command) - 4, command[4:])
            else:
                functions[command[0]](compute_pass, *command[2:])

    return replay


@cache
def replayer() -> Replay:
    """Return the C helper's loop, or the same loop in Python where there is no helper."""
    library = helper.load("replay")
    if library is None:
        return _python_replay()
    (ctypes.c_size_t * len(_FUNCTIONS)).in_dll(library, "wgl_compute_functions")[:] = [*_addresses()]
    return ctypes.PYFUNCTYPE(None, ctypes.c_size_t, ctypes.py_object)(("wgl_replay_compute", library))
