"""Query objects."""

from dataclasses import dataclass, field
from typing import Protocol

from wgl.enums import *
from wgl.gpu.core.recorder import Recorder

OCCLUSION_TARGETS = (GL_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE)
PRIMITIVE_TARGETS = (GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
SPAN_TARGETS = (*OCCLUSION_TARGETS, *PRIMITIVE_TARGETS, GL_TIME_ELAPSED)  # those of glBeginQuery
BOOLEAN_TARGETS = (GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE)


class Pending(Protocol):
    """A count that the GPU is making."""

    def result(self, recorder: Recorder) -> int: ...


@dataclass(eq=False)
class Query:
    name: int
    target: int
    value: int = 0  # what is known of the result on the host
    pending: list[Pending] = field(default_factory=list)  # still to be added to it
    submission: int = 0  # the last that can hold work for it

    def __str__(self) -> str:
        return f"query {self.name}"
