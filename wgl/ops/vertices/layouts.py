"""Deciding which vertex buffers a set of arrays comes to. The answer depends on their formats, not on their memory."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from wgl.gpu.core.cache import serial_of
from wgl.gpu.descriptors import VertexAttribute, VertexBufferLayout, VertexInputState
from wgl.ops.vertices import vertex_formats
from wgl.ops.vertices.vertex_formats import element_bytes
from wgl.state.objects.buffers import ArrayPointer

_CACHED_LAYOUTS = 4096
_MAX_STRIDE = 2048

# An array without its memory: the fields of ArrayPointer from `size` to `type` and from `step` on; whether it is in a
# buffer; whether its start is aligned; and, if it is interleaved with an earlier array, that one's index and the
# distance from it.
ArrayShape = tuple[tuple[int, ...], bool, bool, int, int]


class BindingDesc(NamedTuple):
    kind: Literal["buffer", "client", "converted", "gathered"]
    members: tuple[tuple[int, bool], ...]  # the index of each array, and whether it is converted. The first is lowest
    record_bytes: int


class VertexLayout(NamedTuple):
    state: VertexInputState
    serial: int
    bindings: tuple[BindingDesc, ...]
    slow_path: str | None


def shapes_of(pointers: Sequence[ArrayPointer | None]) -> tuple[ArrayShape | None, ...]:
    shapes: list[ArrayShape | None] = []
    leaders: list[tuple[int, ArrayPointer]] = []  # the first array of each interleaved group
    for index, pointer in enumerate(pointers):
        if pointer is None:
            shapes.append(None)
            continue
        size, type, _, buffer, data, step, is_normalised, is_integer, is_bgra, divisor = pointer
        leader, distance, is_aligned = index, 0, True
        if isinstance(data, int):
            is_aligned = not (buffer and data % 4)
            for other_index, other in leaders:
                if other[3] is buffer and other[5] == step and -step < data - other[4] < step and other[9] == divisor:
                    leader, distance = other_index, data - other[4]
                    break
            else:
                leaders.append((index, pointer))
        format = (size, type, step, is_normalised, is_integer, is_bgra, divisor)
        shapes.append((format, buffer is not None, is_aligned, leader, distance))
    return tuple(shapes)


def _pointer(shape: ArrayShape) -> ArrayPointer:
    size, type, step, is_normalised, is_integer, is_bgra, divisor = shape[0]
    return ArrayPointer(size, type, 0, None, 0, step, bool(is_normalised), bool(is_integer), bool(is_bgra), divisor)


class _Builder:
    def __init__(
        self,
        shapes: tuple[ArrayShape | None, ...],
        is_pulled: bool,
        gathers_all: bool = False,
        is_indirect: bool = False,
    ) -> None:
        self.buffers: list[VertexBufferLayout] = []
        self.bindings: list[BindingDesc] = []
        self.attributes: list[VertexAttribute | None] = [None] * len(shapes)
        self._records: dict[int, tuple[int, int]] = {}  # by leader: its latest binding, and the distance of that
        self._gathered: dict[int, int] = {}  # the binding for each divisor, 0 or 1
        used = [(index, shape) for index, shape in enumerate(shapes) if shape]
        for index, shape in sorted(used, key=lambda item: item[1][3:]):
            _, is_in_buffer, is_aligned, _, _ = shape
            pointer = _pointer(shape)
            native = vertex_formats.native_format(pointer, is_pulled)
            fits = is_aligned and not pointer.step % 4 and element_bytes(pointer) <= pointer.step <= _MAX_STRIDE
            is_stepped = pointer.step and (pointer.divisor <= 1 or is_indirect) and not gathers_all
            if native and fits and is_stepped:
                self._add_native(index, shape, pointer, native)
            elif is_in_buffer and is_stepped:
                slot = self._add_binding("converted", 4 * pointer.size, pointer.divisor)
                self._add_member(slot, index, 0, 4 * pointer.size, vertex_formats.converted_format(pointer), True)
            elif is_indirect:  # its one element is gathered, and serves every vertex
                slot = self._add_binding("gathered", 0, 0)
                self._add_member(slot, index, 0, 4 * pointer.size, vertex_formats.converted_format(pointer), True)
            else:
                self._add_gathered(index, pointer, native)

    def _add_binding(
        self, kind: Literal["buffer", "client", "converted", "gathered"], stride: int, divisor: int
    ) -> int:
        self.buffers.append(VertexBufferLayout(stride, divisor))
        self.bindings.append(BindingDesc(kind, (), 0))
        return len(self.bindings) - 1

    def _add_member(
        self, slot: int, index: int, offset: int, nbytes: int, format: vertex_formats.Format, converts: bool
    ) -> None:
        kind, members, record_bytes = self.bindings[slot]
        self.bindings[slot] = BindingDesc(kind, (*members, (index, converts)), max(record_bytes, offset + nbytes))
        self.attributes[index] = VertexAttribute(slot, offset, *format)

    def _add_native(self, index: int, shape: ArrayShape, pointer: ArrayPointer, format: vertex_formats.Format) -> None:
        _, is_in_buffer, _, leader, distance = shape
        slot, start = self._records.get(leader, (-1, 0))
        if slot < 0 or (distance - start) % 4 or distance - start + element_bytes(pointer) > pointer.step:
            slot = self._add_binding("buffer" if is_in_buffer else "client", pointer.step, pointer.divisor)
            _, start = self._records[leader] = slot, distance
        self._add_member(slot, index, distance - start, element_bytes(pointer), format, False)

    def _add_gathered(self, index: int, pointer: ArrayPointer, native: vertex_formats.Format | None) -> None:
        divisor = min(pointer.divisor, 1)
        if divisor not in self._gathered:
            self._gathered[divisor] = self._add_binding("gathered", 0, divisor)
        slot = self._gathered[divisor]
        offset, nbytes = self.bindings[slot].record_bytes, element_bytes(pointer) if native else 4 * pointer.size
        self._add_member(slot, index, offset, nbytes, native or vertex_formats.converted_format(pointer), not native)
        self.buffers[slot] = VertexBufferLayout(offset + nbytes, divisor)


@lru_cache(_CACHED_LAYOUTS)
def layout_for(shapes: tuple[ArrayShape | None, ...], is_pulled: bool, buffer_limit: int) -> VertexLayout:
    built, slow_path = _Builder(shapes, is_pulled, gathers_all=False), None
    in_buffers = [_pointer(shape) for shape in shapes if shape and shape[1]]
    if len(built.bindings) > buffer_limit:
        built = _Builder(shapes, is_pulled, gathers_all=True)
        if in_buffers:
            slow_path = (
                "there are more vertex arrays than the device has streams, so they are interleaved for each draw"
            )
    elif any(pointer.divisor > 1 or not pointer.step for pointer in in_buffers):
        slow_path = "an array with a divisor above 1, or with no stride, is gathered for each draw"
    state = VertexInputState(tuple(built.buffers), tuple(built.attributes))
    return VertexLayout(state, serial_of(state), tuple(built.bindings), slow_path)


@lru_cache(_CACHED_LAYOUTS)
def indirect_layout_for(shapes: tuple[ArrayShape | None, ...]) -> VertexLayout:
    """Return the layout of arrays in buffers, for a vertex stage that applies their divisors and reads the indices."""
    built = _Builder(shapes, is_pulled=True, is_indirect=True)
    state = VertexInputState((*built.buffers, VertexBufferLayout(4, 0)), tuple(built.attributes))
    return VertexLayout(state, serial_of(state), tuple(built.bindings), None)
