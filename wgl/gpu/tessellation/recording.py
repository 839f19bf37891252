"""Recording the compute work of a draw of patches.

The host cannot know how many primitives a patch will have. So a batch has as many patches as fit the index buffer at
the highest levels, and an indirect draw takes just the primitives that there turn out to be.
"""

import struct
from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from wgl.glsl.ir.tree import Stage
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.stage_kernel import StageInputs, StageKernel
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.encoder import Encoder, Groups
from wgl.gpu.core.kernels import Shape, get_kernel
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import DrawRange, IndirectArguments
from wgl.gpu.render.renderer import Bindings
from wgl.gpu.tessellation import kernels
from wgl.gpu.tessellation.tessellator import TessellatedProgram

_BATCH = struct.Struct("4I6f2I")  # a Batch of shaders/tessellation/access.wgsl
_PRIMITIVE_COUNT, _INDEX_COUNT, _FIRST_PATCH = 5, 7, 8  # as in shaders/tessellation/patches.wgsl
_COUNT_GROUP, _CONNECT_GROUP = Shape(64, 1, 1), Shape(32, 1, 1)
_MAX_BATCH_PATCHES = 1024  # so that an index has no more than the 24 bits that every adapter takes
# Together these stay within the scratch memory that the recorder keeps from one frame to the next.
_MAX_PATCH_BYTES = 4 << 20
_MAX_INDEX_BYTES = 32 << 20
_MAX_INDEX_BYTES_FOR_PREPASS = 8 << 20


class Patches(NamedTuple):
    """The input of a draw."""

    draw_range: DrawRange  # with `vertices` 32-bit indices for each patch, or no indices
    instances: int
    vertices: int
    default_levels: tuple[float, ...]  # four outer and two inner


class Batch(NamedTuple):
    """Consecutive patches, counted over all instances, and the room for what is made of them."""

    patches: range
    max_primitives: int
    memory: Buffer
    indices: Buffer

    @property
    def primitive_count(self) -> BufferSlice:
        return BufferSlice(self.memory, 4 * _PRIMITIVE_COUNT)

    @property
    def index_count(self) -> BufferSlice:
        return BufferSlice(self.memory, 4 * _INDEX_COUNT)

    def draw_range(self, is_indirect: bool) -> DrawRange:
        arguments = IndirectArguments(self.memory, 0, 1) if is_indirect else None
        return DrawRange((), (self.indices, 0), 4, self.max_primitives, base_vertex=0, indirect=arguments)


def batches(
    recorder: Recorder, program: TessellatedProgram, patches: Patches, row_words: int, has_prepass: bool
) -> list[Batch]:
    """Split a draw. `row_words` is the most that one primitive takes of the index buffer."""
    total = patches.draw_range.primitives * patches.instances
    primitives = program.max_primitives(patches.default_levels)
    index_bytes, patch_bytes = 4 * row_words * primitives, 4 * program.patch_words(patches.vertices)
    room = _MAX_INDEX_BYTES_FOR_PREPASS if has_prepass else _MAX_INDEX_BYTES
    step = min(total, _MAX_BATCH_PATCHES, room // index_bytes, max(_MAX_PATCH_BYTES // patch_bytes, 1))
    memory = recorder.scratch_buffer("patches", 4 * _FIRST_PATCH + step * patch_bytes, any_use=True)
    indices = recorder.scratch_buffer("tessellated indices", step * index_bytes, any_use=True)
    ranges = (range(first, min(first + step, total)) for first in range(0, total, step))
    return [Batch(each, len(each) * primitives, memory, indices) for each in ranges]


def _dispatches(
    device: Device, key: ShaderKey, count: int, vertices: int, label: str
) -> Iterator[tuple[StageKernel, Groups]]:
    for stage in kernels.patch_stages(key):
        if stage == Stage.VERTEX:
            groups = ceil(count * vertices / kernels.VERTEX_GROUP_SIZE)
        else:
            groups = ceil(count / kernels.group_patches(key))
        yield kernels.get_patch_kernel(device, key, stage, label), (groups, 1, 1)


def shade_patches(
    recorder: Recorder,
    program: TessellatedProgram,
    key: ShaderKey,
    bindings: Bindings,
    patches: Patches,
    batch: Batch,
    label: str,
) -> None:
    """Run the vertex shader and the control shader. The last of `bindings.blocks` is the batch's memory."""
    draw_range, count = patches.draw_range, len(batch.patches)
    dispatches = list(_dispatches(recorder.device, key, count, patches.vertices, label))
    described = _BATCH.pack(
        *(batch.patches.start, count, draw_range.primitives, draw_range.indices is not None),
        *patches.default_levels,
        *(patches.vertices, program.patch_words(patches.vertices)),
    )
    inputs = StageInputs(bindings.resources, bindings.blocks, bindings.uniforms, draw_range)

    def encode(encoder: Encoder) -> None:
        compute = native.begin_compute_pass(encoder.commands)
        try:
            inputs.encode(encoder, compute, described, dispatches)
        finally:
            native.end_compute_pass(compute)

    inputs.hold(recorder)
    recorder.close_batches()
    recorder.record(encode)
    inputs.note_use(recorder)


def count_primitives(recorder: Recorder, program: TessellatedProgram, batch: Batch, drawn_vertices: int) -> None:
    """Subdivide the edges, and write the arguments of a draw that takes `drawn_vertices` for each primitive."""
    constants = {"TESSELLATOR": program.tessellator}
    kernel = get_kernel(recorder.device, "tessellation/count", _COUNT_GROUP, constants, writes_buffer=True)
    job = struct.pack("3I", len(batch.patches), program.vertices_per_primitive, drawn_vertices)
    recorder.record(lambda encoder: encoder.dispatch(kernel, job, (1, 1, 1), output=batch.memory))


def connect_primitives(recorder: Recorder, program: TessellatedProgram, batch: Batch, row_words: int) -> None:
    """Write the indices: a list of vertices, or with four `row_words` the rows of pulled primitives."""
    constants = {"TESSELLATOR": program.tessellator, "ROW_WORDS": row_words}
    kernel = get_kernel(
        recorder.device, "tessellation/connect", _CONNECT_GROUP, constants, reads_buffer=True, writes_buffer=True
    )
    groups = (len(batch.patches), 1, 1)
    recorder.record(
        lambda encoder: encoder.dispatch(kernel, bytes(4), groups, input=batch.memory, output=batch.indices)
    )
