"""The commands of a render pass, and their replay into wgpu. wgl.gpu.core.replay gives their form."""

from functools import cache

from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.replay import Command as Command
from wgl.gpu.core.replay import Functions, Replay, load_replay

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

_SIGNATURES = {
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


def set_index_buffer(buffer: Buffer, index_bytes: int) -> Command:
    return SET_INDEX_BUFFER, buffer, buffer.address, index_bytes // 2  # WGPUIndexFormat_Uint16 is 1, and Uint32 is 2


def _in_python(functions: Functions) -> Replay:
    def replay(render_pass: int, commands: list[Command]) -> None:
        for command in commands:
            opcode = command[0]
            function = functions[opcode]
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
    return load_replay("render", _SIGNATURES, _in_python)
