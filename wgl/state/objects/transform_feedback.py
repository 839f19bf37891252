"""Transform feedback objects."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from wgl.glsl.limits import MAX_VERTEX_STREAMS
from wgl.gpu.core.buffer import Buffer
from wgl.state.objects.programs import ProgramObject
from wgl.state.objects.ranges import BufferRange

if TYPE_CHECKING:
    from wgl.glsl.program import CaptureBuffer

MAX_BUFFERS = 4


@dataclass(eq=False)
class Progress:
    """How many primitives of one vertex stream the buffers hold: the sum of both counts."""

    written: int = 0
    cursor: Buffer | None = None  # those that only the GPU has counted


@dataclass(eq=False)
class Recording:
    """The state of transform feedback between glBeginTransformFeedback and glEndTransformFeedback."""

    mode: int
    program: ProgramObject
    layouts: tuple[CaptureBuffer, ...]  # of the buffers that the program writes
    is_paused: bool = False
    streams: list[Progress] = field(default_factory=lambda: [Progress() for _ in range(MAX_VERTEX_STREAMS)])


@dataclass(eq=False)
class Recorded:
    """The result of a finished Recording, for glDrawTransformFeedback."""

    mode: int
    streams: list[Progress]


@dataclass(eq=False)
class TransformFeedback:
    name: int
    buffers: dict[int, BufferRange] = field(default_factory=dict)  # by binding point
    recording: Recording | None = None  # while it is active
    recorded: Recorded | None = None  # once it has been ended

    def __str__(self) -> str:
        return f"transform feedback {self.name}"

    @property
    def is_running(self) -> bool:
        """Active and not paused."""
        return self.recording is not None and not self.recording.is_paused

    @property
    def is_paused(self) -> bool:
        return self.recording is not None and self.recording.is_paused
