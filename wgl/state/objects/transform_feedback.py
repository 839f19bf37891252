"""Transform feedback objects."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from wgl.gpu.core.buffer import Buffer
from wgl.state.objects.programs import ProgramObject
from wgl.state.objects.ranges import BufferRange

if TYPE_CHECKING:
    from wgl.glsl.program import CaptureBuffer

MAX_BUFFERS = 4


@dataclass(eq=False)
class Recording:
    """The state of transform feedback between glBeginTransformFeedback and glEndTransformFeedback."""

    mode: int
    program: ProgramObject
    layouts: tuple[CaptureBuffer, ...]  # of the buffers that the program writes
    is_paused: bool = False
    written: int = 0  # in primitives; with a geometry shader the count is on the GPU, in `cursor`
    cursor: Buffer | None = None


@dataclass(eq=False)
class Recorded:
    """The result of a finished Recording, for glDrawTransformFeedback."""

    mode: int
    written: int
    cursor: Buffer | None  # None once its count has been read back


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

    @property
    def targets(self) -> list[BufferRange | None]:
        """The range of each buffer that is being written, or None if that has been deleted."""
        return [self.buffers.get(each.binding) for each in self.recording.layouts] if self.recording else []

    @property
    def gaps(self) -> tuple[int, ...]:
        """For each of `targets`, a bit for each word of a vertex that keeps its contents."""
        return tuple(each.gaps for each in self.recording.layouts) if self.recording else ()
