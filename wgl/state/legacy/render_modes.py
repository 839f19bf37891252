"""The results of selection and feedback. Both write to the program's memory, and count values that did not fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wgl.enums import *

DEEPEST = 0xFFFFFFFF  # a hit record's depth for the far plane


class FeedbackLayout(NamedTuple):
    coordinates: int
    has_color: bool = False
    has_texture: bool = False


FEEDBACK_LAYOUTS = {
    GL_2D: FeedbackLayout(2),
    GL_3D: FeedbackLayout(3),
    GL_3D_COLOR: FeedbackLayout(3, has_color=True),
    GL_3D_COLOR_TEXTURE: FeedbackLayout(3, has_color=True, has_texture=True),
    GL_4D_COLOR_TEXTURE: FeedbackLayout(4, has_color=True, has_texture=True),
}


class Output:
    def __init__(self) -> None:
        self.buffer: np.ndarray | None = None
        self.is_ours = False  # the program passed no array, as PyOpenGL allows, so glRenderMode returns the records
        self.count = 0  # the number of values, including those that did not fit

    @property
    def size(self) -> int:
        return 0 if self.buffer is None else len(self.buffer)

    def write(self, values: Sequence[float] | np.ndarray) -> None:
        if self.buffer is not None:
            room = self.buffer[self.count : self.count + len(values)]
            room[:] = values[: len(room)]
        self.count += len(values)


class Selection(Output):
    def __init__(self) -> None:
        super().__init__()
        self.names: list[int] = []
        self.records = 0
        self._depths: tuple[float, float] | None = None  # the depth range of the hits since the names last changed

    def hit(self, nearest: float, farthest: float) -> None:
        least, most = self._depths or (nearest, farthest)
        self._depths = min(least, nearest), max(most, farthest)

    def close_record(self) -> None:
        if self._depths:
            self.write([len(self.names), *(round(depth * DEEPEST) for depth in self._depths), *self.names])
            self.records += 1
            self._depths = None


class Feedback(Output):
    def __init__(self) -> None:
        super().__init__()
        self.type = GL_2D

    def columns(self) -> list[int]:
        """Which of a vertex's twelve numbers (position, colour and texture coordinates) the feedback type writes."""
        coordinates, has_color, has_texture = FEEDBACK_LAYOUTS[self.type]
        return [*range(coordinates), *range(4, 4 + 4 * has_color + 4 * has_texture)]
