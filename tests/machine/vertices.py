"""Rules for vertex arrays."""

import ctypes
from typing import NamedTuple

import numpy as np

from machine import bounds
from machine.buffers import Buffers
from machine.core import either, step
from machine.objects import UNKNOWN, Buffer, VertexArray
from machine.primitives import MODES, Primitives
from machine.state import ORIGIN, UNITS
from wgl.enums import *

_COUNT = 6  # of the vertices in each array
_CALLS = {
    GL_VERTEX_ARRAY: "glVertexPointer",
    GL_COLOR_ARRAY: "glColorPointer",
    GL_NORMAL_ARRAY: "glNormalPointer",
    GL_TEXTURE_COORD_ARRAY: "glTexCoordPointer",
}
_TYPES = {GL_FLOAT: "f4", GL_DOUBLE: "f8", GL_SHORT: "i2"}
_INDEX_TYPES = {GL_UNSIGNED_BYTE: "u1", GL_UNSIGNED_SHORT: "u2", GL_UNSIGNED_INT: "u4"}
_POSITIONS = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-0.375, 0.125), (0.625, -1.25)]


class Pointer(NamedTuple):
    size: int
    dtype: np.dtype
    stride: int
    buffer: Buffer | None
    data: np.ndarray | int  # the program's own bytes, or an offset

    def fetched(self, number):
        """None if the array cannot be read that far."""
        memory = self.buffer.data[self.data :] if self.buffer else self.data
        data = memory[number * self.stride :][: self.size * self.dtype.itemsize]
        if len(data) < self.size * self.dtype.itemsize or (self.buffer and self.buffer.mapping):
            return None
        values = bounds.tame(data.astype("u1").view(self.dtype).astype(float))
        return values * np.nan if (data == UNKNOWN).any() else values


class Vertices(Primitives, Buffers):
    def _contents(self, array, size, dtype, stride):
        if array == GL_VERTEX_ARRAY:
            values = np.array([(x, y, z, 1) for z in [self.pick(0, 0.25)] for x, y in _POSITIONS])[:, :size]
        else:
            rows = _COUNT if array == GL_COLOR_ARRAY and self.chance() else 1
            values = np.tile(np.abs([self.color() for _ in range(rows)]).clip(0.125, 1), (_COUNT // rows, 1))[:, :size]
            values = values * (32767 if dtype.kind == "i" and array != GL_TEXTURE_COORD_ARRAY else 1)
        data = np.zeros((_COUNT, stride), "u1")
        data[:, : size * dtype.itemsize] = np.ascontiguousarray(values.astype(dtype)).view("u1")
        return data.ravel()

    def _point(self, array):
        key = (array, (self.values[GL_CLIENT_ACTIVE_TEXTURE] - GL_TEXTURE0) * (array == GL_TEXTURE_COORD_ARRAY))
        type, size = (
            self.pick(GL_FLOAT, *_TYPES),
            3 if array == GL_NORMAL_ARRAY else self.pick(3, 4, 3 if array == GL_COLOR_ARRAY else 2),
        )
        dtype, stride, buffer = np.dtype(_TYPES[type]), self.pick(0, 32), self.buffers.get(GL_ARRAY_BUFFER)
        pointer = Pointer(size, dtype, stride or size * dtype.itemsize, buffer, None)
        data = argument = self._contents(array, size, dtype, pointer.stride)
        if buffer:
            offset = 256 * list(_CALLS).index(array)
            self.write_buffer(
                buffer, offset, data, value=offset + len(data) > len(buffer.data), operation=buffer.mapping
            )
            data, argument = offset, ctypes.c_void_p(offset)
        arguments = (*[size] * (array != GL_NORMAL_ARRAY), type, stride, argument)
        if not self.call(_CALLS[array], *arguments, operation=self.arrays.name and not buffer):
            return
        self.arrays.pointers[key] = pointer._replace(data=data)
        is_enabled = self.chance(0.95 if array == GL_VERTEX_ARRAY else 0.6)
        self.call(f"gl{'Enable' if is_enabled else 'Disable'}ClientState", array)
        self.arrays.enabled = self.arrays.enabled | {key} if is_enabled else self.arrays.enabled - {key}

    @step
    def point_at_arrays(self):
        self.call("glClientActiveTexture", texture := GL_TEXTURE0 + self.pick(0, *UNITS))
        self.values[GL_CLIENT_ACTIVE_TEXTURE] = texture
        for array in self.numbers(2, *_CALLS):
            self._point(array)

    @step
    def change_vertex_arrays(self):
        if self.chance(0.3) and (victim := self.deleted("VertexArray")):
            self.arrays = self.default_arrays if self.arrays is victim else self.arrays
            self.call("glBindVertexArray", victim.name, operation=True)
            return
        if self.chance() or not self.objects["VertexArray"]:
            name, _ = self.generate("VertexArray", [])
            self.arrays = self.objects["VertexArray"][name] = VertexArray(name)
        else:
            self.arrays = self.pick(self.default_arrays, self.any_object("VertexArray"))
        self.call("glBindVertexArray", self.arrays.name)
        self.arrays.elements = buffer = self.pick(None, self.any_object("Buffer"))
        call = (
            ("glVertexArrayElementBuffer", self.arrays.name)
            if self.arrays.name and self.chance()
            else ("glBindBuffer", GL_ELEMENT_ARRAY_BUFFER)
        )
        self.call(*call, buffer.name if buffer else 0)
        self.bind_buffer(GL_ARRAY_BUFFER, self.any_object("Buffer"))

    def _element(self, key, number):
        pointer = self.arrays.pointers.get(key)
        return pointer.fetched(number) if pointer else None

    def _fetched(self, number):
        """A vertex, or None if an array is too short, mapped or missing."""
        vertex = self.current_vertex(ORIGIN)
        for array, unit in self.arrays.enabled:
            if (values := self._element((array, unit), number)) is None:
                return None
            if self.arrays.pointers[array, unit].dtype.kind == "i" and array in (GL_COLOR_ARRAY, GL_NORMAL_ARRAY):
                values = np.maximum(values / 32767, -1)
            padded = np.array([*values, *ORIGIN[len(values) :]])
            if array == GL_TEXTURE_COORD_ARRAY:
                vertex.coordinates[unit] = padded
            else:
                vertex = vertex._replace(
                    **{GL_VERTEX_ARRAY: {"position": padded}, GL_COLOR_ARRAY: {"color": padded}}.get(
                        array, {"normal": values}
                    )
                )
        return vertex

    def _indices(self, numbers):
        """The last arguments of glDrawElements, and whether they are unusable."""
        type, buffer = self.pick(*_INDEX_TYPES), self.arrays.elements
        indices = np.array(numbers, _INDEX_TYPES[type])
        if not buffer:
            return (len(numbers), type, indices), False
        is_short = 1024 + indices.nbytes > len(buffer.data)
        self.write_buffer(buffer, 1024, indices.view("u1"), value=is_short, operation=buffer.mapping)
        return (len(numbers), type, ctypes.c_void_p(1024)), is_short or buffer.mapping

    @step
    def draw_arrays(self):
        if (GL_VERTEX_ARRAY, 0) not in self.arrays.enabled & self.arrays.pointers.keys():
            self._point(GL_VERTEX_ARRAY)
        mode, first = self.pick(*MODES, GL_QUADS, GL_TRIANGLES), self.pick(0, 0, 0, 1, 3)
        numbers, is_unusable = list(range(first, first + 4)), False
        call, runs = ("glDrawArrays", mode, first, 4), [numbers]
        if self.chance(0.6):
            runs = [numbers := self.pick([0, 1, 2, 3], [4, 1, 2, 5], [1, 2, 5, 4, 3, 1, 2, 4, 5])]
            arguments, is_unusable = self._indices(numbers)
            call = (*self.pick(("glDrawElements", mode), ("glDrawRangeElements", mode, 0, _COUNT - 1)), *arguments)
            if self.values[GL_PRIMITIVE_RESTART] and (restart := self.values[GL_PRIMITIVE_RESTART_INDEX]) in numbers:
                runs = [numbers[: numbers.index(restart)], numbers[numbers.index(restart) + 1 :]]
        may_go_unread = [key for key in self.arrays.enabled if key[0] in (GL_NORMAL_ARRAY, GL_TEXTURE_COORD_ARRAY)]
        if any(self._element(key, number) is None for key in may_go_unread for run in runs for number in run):
            return  # whether an array that fixed function has no use for is read is left open
        runs = [list(map(self._fetched, run)) for run in runs]
        has_positions = (GL_VERTEX_ARRAY, 0) in self.arrays.enabled
        is_unusable = is_unusable or any(vertex is None for run in runs for vertex in run)
        if is_unusable and (mode == GL_TRIANGLES if call[0] == "glDrawArrays" else mode >= GL_LINES):
            return  # whether a vertex that no primitive uses is read is left open
        if (
            self.call(*call, **either(self.draw_faults(), {"operation": has_positions and is_unusable}))
            and has_positions
        ):
            for run in runs:
                self.rasterise(mode, run)
        for (array, _), pointer in self.arrays.pointers.items():
            if not pointer.buffer and self.chance(0.3):  # the next draw must see this, and the last must not
                pointer.data[:] = self._contents(array, pointer.size, pointer.dtype, pointer.stride)
