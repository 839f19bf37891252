"""Query objects."""

from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from wgl.enums import *
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.timers import Stamp

OCCLUSION_TARGETS = (GL_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE)
PRIMITIVE_TARGETS = (GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
STATISTICS_TARGETS = (*range(GL_VERTICES_SUBMITTED, GL_CLIPPING_OUTPUT_PRIMITIVES + 1), GL_GEOMETRY_SHADER_INVOCATIONS)
OVERFLOW_TARGETS = (GL_TRANSFORM_FEEDBACK_OVERFLOW, GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW)
STREAM_TARGETS = (*PRIMITIVE_TARGETS, GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW)  # indexed by vertex stream
# The targets of glBeginQuery.
SPAN_TARGETS = (*OCCLUSION_TARGETS, *PRIMITIVE_TARGETS, *OVERFLOW_TARGETS, *STATISTICS_TARGETS, GL_TIME_ELAPSED)
BOOLEAN_TARGETS = (GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE, *OVERFLOW_TARGETS)


def slot_of(target: int, stream: int) -> int:
    """Return the key of an active query. For stream 0 it is the target itself."""
    return target | stream << 16


class Pending(Protocol):
    """A part of a query's result that is still on the GPU."""

    def result(self, recorder: Recorder) -> int: ...


@runtime_checkable
class DeviceCount(Protocol):
    """A pending part that commands can read too, from the first word of a buffer."""

    buffer: Buffer


@dataclass(eq=False)
class Query:
    name: int
    target: int
    value: int = 0  # the part of the result that the host has
    pending: list[Pending] = field(default_factory=list)  # the parts yet to be added to `value`
    submission: int = 0  # the last submission that can hold its commands
    start: Stamp | None = None  # of an active GL_TIME_ELAPSED query
    stream: int = 0

    @property
    def slot(self) -> int:
        return slot_of(self.target, self.stream)

    def __str__(self) -> str:
        return f"query {self.name}"
