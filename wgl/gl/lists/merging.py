"""Finds the glBegin to glEnd blocks in a list, and merges them into Geometry steps."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from wgl.enums import *
from wgl.gl.entry import ENTRIES
from wgl.gl.lists.geometry import Column, Geometry, Key, Piece
from wgl.gl.lists.playback import Command
from wgl.glsl.limits import MAX_VERTEX_ATTRIBS
from wgl.state.legacy.lists import Step
from wgl.state.objects.buffers import GENERIC, ArrayPointer
from wgl.state.units import COORDINATE_SETS

Values = tuple[float, ...]

POSITION = (GL_VERTEX_ARRAY, 0)
_DEFAULTS = (0.0, 0.0, 0.0, 1.0)
_SIZES = {GL_NORMAL_ARRAY: 3, GL_SECONDARY_COLOR_ARRAY: 3, GL_FOG_COORD_ARRAY: 1, GL_EDGE_FLAG_ARRAY: 1}
# A call of each family that sets a built-in attribute.
SETTERS = {
    POSITION: "glVertex4f",
    (GL_COLOR_ARRAY, 0): "glColor4f",
    (GL_NORMAL_ARRAY, 0): "glNormal3f",
    (GL_TEXTURE_COORD_ARRAY, 0): "glTexCoord4f",
    (GL_SECONDARY_COLOR_ARRAY, 0): "glSecondaryColor3f",
    (GL_FOG_COORD_ARRAY, 0): "glFogCoordf",
    (GL_EDGE_FLAG_ARRAY, 0): "glEdgeFlag",
}
_KEYS = {ENTRIES[call].implementation: key for key, call in SETTERS.items()}
_OF_UNIT, _GENERIC = ENTRIES["glMultiTexCoord4f"].implementation, ENTRIES["glVertexAttrib4f"].implementation


def _attribute(step: Step, in_primitive: bool) -> tuple[Key, Values] | None:
    """Return the attribute and the values that a step sets, if it is a valid call that sets a float attribute."""
    if not isinstance(step, Command):
        return None
    values = cast(Values, step.arguments)
    if step.action is _OF_UNIT and 0 <= values[0] - GL_TEXTURE0 < COORDINATE_SETS:
        key, values = (GL_TEXTURE_COORD_ARRAY, int(values[0]) - GL_TEXTURE0), values[1:]
    elif step.action is _GENERIC and values[0] < MAX_VERTEX_ATTRIBS:
        index, values = int(values[0]), values[1:]
        key = (GENERIC, index) if index else POSITION
    elif step.action in _KEYS:
        key = _KEYS[step.action]
    else:
        return None
    return (key, (*values, *_DEFAULTS[len(values) :])) if in_primitive or key != POSITION else None


def _column(key: Key, values: list[Values]) -> Column:
    size = _SIZES.get(key[0], 4)
    rows = np.array(values, np.float32)[:, :size]
    if key[0] == GL_EDGE_FLAG_ARRAY:
        return Column(ArrayPointer(1, GL_UNSIGNED_BYTE), (rows != 0).astype(np.uint8))
    return Column(ArrayPointer(size, GL_FLOAT), np.ascontiguousarray(rows))


class _Primitive(NamedTuple):
    mode: int
    vertices: list[dict[Key, Values]]
    settings: dict[Key, tuple[Values, Command]]  # the attributes' values at glEnd
    end: int  # the index of the step after glEnd


class _Merger:
    def __init__(self, steps: Sequence[Step]) -> None:
        self._steps = steps
        self._result: list[Step] = []
        # The attributes set since the last step of another kind. Such a step might have changed any of them.
        self._settings: dict[Key, tuple[Values, Command]] = {}
        self._vertices: list[dict[Key, Values]] = []
        self._pieces: list[Piece] = []

    def _rectangle(self, step: Command, position: int) -> _Primitive:
        x1, y1, x2, y2 = np.ravel(np.array(step.arguments, float)).tolist()
        current = {key: values for key, (values, _) in self._settings.items()}
        vertices = [current | {POSITION: (x, y, 0.0, 1.0)} for x, y in ((x1, y1), (x2, y1), (x2, y2), (x1, y2))]
        return _Primitive(GL_POLYGON, vertices, self._settings, position + 1)

    def _primitive(self, start: int) -> _Primitive | None:
        """Return the primitive that begins at a step.

        Return None unless it is complete, has vertices, and gives all of them the same set of attributes.
        """
        begin = self._steps[start]
        if isinstance(begin, Command) and begin.call.startswith("glRect"):
            return self._rectangle(begin, start)
        if not (isinstance(begin, Command) and begin.call == "glBegin" and begin.arguments[0] in range(GL_POLYGON + 1)):
            return None
        settings = dict(self._settings)
        vertices: list[dict[Key, Values]] = []
        current = {key: values for key, (values, _) in settings.items()}
        for position in range(start + 1, len(self._steps)):
            step = self._steps[position]
            if not (attribute := _attribute(step, in_primitive=True)):
                mode = cast(int, begin.arguments[0])
                is_whole = step.call == "glEnd" and vertices and len(vertices[0]) == len(vertices[-1])
                return _Primitive(mode, vertices, settings, position + 1) if is_whole else None
            key, current[key] = attribute
            if key == POSITION:
                vertices.append(dict(current))
            else:
                settings[key] = (current[key], cast(Command, step))
        return None

    def _flush(self) -> None:
        afterwards = [command for _, command in self._settings.values()]
        if self._pieces:
            columns = {key: _column(key, [vertex[key] for vertex in self._vertices]) for key in self._vertices[0]}
            self._result.append(Geometry("glBegin", columns, self._pieces, afterwards))
        else:
            self._result += afterwards
        self._vertices, self._pieces = [], []

    def _add(self, primitive: _Primitive) -> None:
        if self._vertices and len(self._vertices[0]) != len(primitive.vertices[0]):
            self._flush()
        first = len(self._vertices)
        self._vertices += primitive.vertices
        self._pieces.append(Piece(primitive.mode, np.arange(first, len(self._vertices))))
        self._settings = primitive.settings

    def merged(self) -> list[Step]:
        position = 0
        while position < len(self._steps):
            step = self._steps[position]
            if primitive := self._primitive(position):
                self._add(primitive)
                position = primitive.end
                continue
            if attribute := _attribute(step, in_primitive=False):
                key, values = attribute
                self._settings[key] = (values, cast(Command, step))
            else:
                self._flush()
                self._settings = {}
                self._result.append(step)
            position += 1
        self._flush()
        return self._result


def merged(steps: Sequence[Step]) -> list[Step]:
    """Return equivalent steps with the geometry merged. Steps that make no geometry are kept unchanged."""
    return _Merger(steps).merged()
