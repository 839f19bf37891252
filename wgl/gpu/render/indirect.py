"""The kernels that prepare draws whose commands or indices only the device knows. See shaders/indirect."""

import struct
from collections.abc import Sequence
from enum import IntFlag
from typing import NamedTuple

from wgl.formats.geometry import round_up
from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.core.kernels import Shape, get_kernel
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import MAX_INSTANCED_VERTICES, MAX_VERTICES, IndirectArguments
from wgl.gpu.render.render_pass import RenderPassRecorder

# llvmpipe ends a shader's loops after 65,535 turns in all, and one workgroup goes through these twice.
MAX_COMMANDS = 1 << 20
MAX_RESTARTED_INDICES = 1 << 22

_GROUP = Shape(256, 1, 1)
_LIMITS = {"MAX_VERTICES": MAX_VERTICES, "MAX_INSTANCED_VERTICES": MAX_INSTANCED_VERTICES}
_PRELUDE_BYTES = 1 << 20
_HEADER_WORDS, _RECORD_WORDS, _LENGTH_WORDS = 52, 6, 32


class Commands(NamedTuple):
    """GL's commands in a buffer. A direct call has none there, and gives its one command itself."""

    buffer: Buffer
    offset: int
    stride: int
    draws: int
    given: tuple[int, ...] = (0, 0, 0, 0, 0)  # count, instances, first index, base vertex, base instance
    counted: BufferSlice | None = None  # holds how many of the commands are drawn


class IndexBuffer(NamedTuple):
    buffer: Buffer
    index_bytes: int
    positions: range  # of the indices that commands may read
    restart: int | None


class Traits(IntFlag):
    """Keep in step with shaders/indirect/table.wgsl."""

    IS_LOOP = 1
    IS_FAN = 2
    IS_POLYGON = 4
    ALTERNATES = 8
    FIRST_PROVOKES = 16
    RESTARTS = 32


class Topology(NamedTuple):
    """After `least` vertices, and every `step` more, there are one or two primitives."""

    least: int
    step: int
    rows: Sequence[tuple[int, ...]]  # for each of those, three vertices and its flags
    traits: Traits


def _words(*values: int) -> bytes:
    return struct.pack(f"{len(values)}I", *(value & 0xFFFFFFFF for value in values))


class Preparation:
    """Room for what kernels write for one draw.

    If the draw is going to join `render_pass`, they run in its prelude, so that the pass need not end.
    """

    def __init__(self, recorder: Recorder, render_pass: RenderPassRecorder | None, nbytes: int) -> None:
        self._recorder = recorder
        nbytes += 4
        fits = render_pass is not None and render_pass.prelude_bytes + nbytes <= _PRELUDE_BYTES
        self.buffer = recorder.scratch_buffer(("indirect", fits), max(nbytes, _PRELUDE_BYTES), any_use=True)
        self.offset = 0
        self._render_pass = render_pass if fits and render_pass is recorder.open_pass else None
        if self._render_pass:
            self.offset = self._render_pass.prelude_bytes
            self._render_pass.prelude_bytes += round_up(nbytes, 16)
        self._shares_buffer = fits
        self.spare_word = (self.offset + nbytes) // 4 - 1  # after those that were asked for

    def run(self, program: str, job: bytes, input: Buffer, groups: int = 1) -> None:
        kernel = get_kernel(self._recorder.device, program, _GROUP, _LIMITS, reads_buffer=True, writes_buffer=True)
        record = self._render_pass.prelude.append if self._render_pass else self._recorder.record
        output = self.buffer
        record(lambda encoder: encoder.dispatch(kernel, job, (groups, 1, 1), input=input, output=output))

    def finish(self) -> None:
        """Call this after the draw. If it went into another pass, that one's prelude must not overwrite the room."""
        if self._shares_buffer and self._recorder.open_pass is not self._render_pass:
            self._recorder.close_pass()


def _job(commands: Commands, room: Preparation, indices: IndexBuffer | None, vertices: int, instances: int) -> bytes:
    """Pack a Job of shaders/indirect/commands.wgsl, without its header."""
    count_word = 0
    if commands.counted:  # a kernel has one input, so the count goes ahead of it into the room
        count_word = room.spare_word
        room.run("indirect/count", _words(commands.counted.offset // 4, count_word), commands.counted.buffer)
    limit = indices.positions.stop if indices else vertices
    place = commands.offset // 4, commands.stride // 4, commands.draws, room.offset // 4
    return _words(
        *place, indices is not None, limit, instances, commands.given[4], *commands.given[:4], count_word, 0, 0, 0
    )


def repack(
    recorder: Recorder,
    render_pass: RenderPassRecorder | None,
    commands: Commands,
    indices: IndexBuffer | None,
    vertex_limit: int,
    instance_limit: int,
) -> tuple[Preparation, IndirectArguments]:
    """Make WebGPU's own commands. `instance_limit` is 0 if no array is instanced."""
    room = Preparation(recorder, render_pass, commands.draws * 20)
    job = _job(commands, room, indices, vertex_limit, instance_limit)
    room.run("indirect/repack", job, commands.buffer, -(-commands.draws // _GROUP.width))
    return room, IndirectArguments(room.buffer, room.offset, commands.draws)


def table_bytes(commands: Commands, indices: IndexBuffer | None) -> int:
    runs = len(indices.positions) if indices and indices.restart is not None else 0
    return 4 * (_HEADER_WORDS + _RECORD_WORDS * max(commands.draws, 1) + runs)


def tabulate(
    recorder: Recorder,
    render_pass: RenderPassRecorder | None,
    commands: Commands,
    indices: IndexBuffer | None,
    topology: Topology,
    slot_vertices: int,
    lengths: Sequence[int],
) -> tuple[Preparation, IndirectArguments]:
    """Make the table that the vertex stage pulls from. It starts with the arguments. `lengths` are the arrays'."""
    room = Preparation(recorder, render_pass, table_bytes(commands, indices))
    draws, traits = max(commands.draws, 1), topology.traits
    runs = _HEADER_WORDS + _RECORD_WORDS * draws - (indices.positions.start if indices else 0)
    if indices and indices.restart is not None:
        traits |= Traits.RESTARTS
        span = indices.positions.start, indices.positions.stop
        room.run(
            "indirect/runs",
            _words(*span, room.offset // 4 + runs, indices.index_bytes, indices.restart),
            indices.buffer,
        )
    header = _words(
        *(draws, topology.least, topology.step, len(topology.rows), *topology.rows[0], *topology.rows[-1]),
        *(traits, indices.index_bytes if indices else 0, runs, slot_vertices),
        *(*lengths, *[0] * (_LENGTH_WORDS - len(lengths))),
    )
    room.run("indirect/tabulate", _job(commands, room, indices, 1 << 31, 0) + header, commands.buffer)
    return room, IndirectArguments(room.buffer, room.offset, 1)
