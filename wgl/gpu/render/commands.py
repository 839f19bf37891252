"""The commands of a render pass, and their replay into wgpu.

A command is a tuple: its opcode, the object that must stay alive until it has been replayed, and the arguments of the
wgpu-native function. Objects keep their commands ready, so recording one is an append to a list.
"""

import ctypes
from collections.abc import Callable
from functools import cache

from wgl import helper
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer

Command = tuple[object, ...]

# Mirrored in wgl/helper/replay.c.
(
    SET_PIPELINE,  # address
    SET_BIND_GROUP,  # index, address, and any dynamic offsets
    SET_VERTEX_BUFFER,  # slot, address, offset
    SET_INDEX_BUFFER,  # address, format
    SET_VIEWPORT,  # x, y, width, height, least depth, greatest depth
    SET_SCISSOR_RECT,  # x, y, width, height
    SET_BLEND_CONSTANT,  # red, green, blue, alpha
    SET_STENCIL_REFERENCE,  # reference
    DRAW,  # vertices, instances, first vertex, first instance
    DRAW_INDEXED,  # indices, instances, first index, base vertex, first instance
    DRAW_INDIRECT,  # address, offset, draws
    DRAW_INDEXED_INDIRECT,  # the same
) = range(12)

# The function of each opcode, and its parameters after the pass, with handles as integers.
_FUNCTIONS = {
    "SetPipeline": "uintptr_t",
    "SetBindGroup": "uint32_t, uintptr_t, size_t, uint32_t *",
    "SetVertexBuffer": "uint32_t, uintptr_t, uint64_t, uint64_t",
    "SetIndexBuffer": "uintptr_t, uint32_t, uint64_t, uint64_t",
    "SetViewport": "float, float, float, float, float, float",
    "SetScissorRect": "uint32_t, uint32_t, uint32_t, uint32_t",
    "SetBlendConstant": "double *",
    "SetStencilReference": "uint32_t",
    "Draw": "uint32_t, uint32_t, uint32_t, uint32_t",
    "DrawIndexed": "uint32_t, uint32_t, uint32_t, int32_t, uint32_t",
    "MultiDrawIndirect": "uintptr_t, uint64_t, uint32_t",
    "MultiDrawIndexedIndirect": "uintptr_t, uint64_t, uint32_t",
}
_WHOLE_SIZE = (1 << 64) - 1

Replay = Callable[[int, list[Command]], None]  # takes the address of a wgpu render pass


def set_index_buffer(buffer: Buffer, index_bytes: int) -> Command:
    return SET_INDEX_BUFFER, buffer, buffer.address, index_bytes // 2  # WGPUIndexFormat_Uint16 is 1, and Uint32 is 2


def _addresses() -> list[int]:
    functions = (getattr(native.lib, f"wgpuRenderPassEncoder{name}") for name in _FUNCTIONS)
    return [int(native.ffi.cast("uintptr_t", function)) for function in functions]


def _python_replay() -> Replay:
    functions = [
        native.ffi.cast(f"void (*)(uintptr_t, {parameters})", address)
        for address, parameters in zip(_addresses(), _FUNCTIONS.values(), strict=True)
    ]
    functions_by_opcode: dict[object, Callable[..., None]] = dict(enumerate(functions))

    def replay(render_pass: int, commands: list[Command]) -> None:
        for command in commands:
            opcode = command[0]
            function = functions_by_opcode[opcode]
            if opcode == SET_BIND_GROUP:
                function(render_pass, command[2], command[3], len(command) - 4, command[4:])
            elif opcode == SET_VERTEX_BUFFER:
                function(render_pass, *command[2:], _WHOLE_SIZE)
            elif opcode == SET_INDEX_BUFFER:
                function(render_pass, *command[2:], 0, _WHOLE_SIZE)
            elif opcode == SET_BLEND_CONSTANT:
                function(render_pass, command[2:])
            else:
                function(render_pass, *command[2:])

    return replay


@cache
def replayer() -> Replay:
    """Return the C helper's loop, or the same loop in Python where there is no helper."""
    library = helper.load("replay")
    if library is None:
        return _python_replay()
    (ctypes.c_size_t * len(_FUNCTIONS)).in_dll(library, "wgl_pass_functions")[:] = [*_addresses()]
    return ctypes.PYFUNCTYPE(None, ctypes.c_size_t, ctypes.py_object)(("wgl_replay", library))
