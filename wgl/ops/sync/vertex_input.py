"""How the GPU reads a program's vertex arrays.

An array in a buffer is read where it is. If WebGPU lacks its format or alignment, it is converted once for each
version of the buffer. Client arrays are gathered for each draw, and stream through the ring.
"""

import weakref
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar, cast

import numpy as np

from wgl.errors import Hazard
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.ring import lasting_span
from wgl.gpu.descriptors import DrawRange, VertexAttribute, VertexBufferLayout, VertexInputState
from wgl.host import hostmemory
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.vertices import vertex_formats
from wgl.ops.vertices.attributes import Key, array_key, describe
from wgl.ops.vertices.vertex_formats import Format, element_bytes
from wgl.state.objects.buffers import ArrayPointer, BufferObject
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.validate.buffers import unmapped

T = TypeVar("T")

_MAX_DERIVED = 4096  # things that are kept of one buffer
_MAX_LAYOUTS = 4096
_MAX_STRIDE = 2048
_SHARED_SLOTS = 14  # of Metal's 16, after the default uniforms and wgpu's own table of buffer sizes
_UNLIMITED = 1 << 62


def derived(buffer: BufferObject, key: Hashable, make: Callable[[], T]) -> T:
    """Something that is made of a buffer once, and kept until the buffer changes."""
    if key not in buffer.derived:
        if len(buffer.derived) >= _MAX_DERIVED:
            buffer.derived.clear()
        made = make()
        buffer.derived[key] = made
    return cast(T, buffer.derived[key])


def _check_length(what: str, available: int, needed: int) -> None:
    if available < needed:
        problem = f"{what} has {max(available, 0)} bytes, and the draw reads {needed}"
        raise Hazard("overrun", problem, "check the count, the indices, the stride and the offset")


def memory_of(
    driver: Driver, buffer: BufferObject | None, data: np.ndarray | int, needed: int, what: str
) -> np.ndarray:
    """The first bytes of an array, on the host."""
    if buffer:
        unmapped(buffer)
        _check_length(what, buffer.size - int(data), needed)
        return buffers.host_copy(driver, buffer)[int(data) :][:needed]
    if isinstance(data, int):
        return hostmemory.bytes_at(data, needed, what)
    _check_length(what, data.size, needed)
    return data[:needed]


def elements_of(driver: Driver, key: Key, pointer: ArrayPointer, first: int, count: int) -> np.ndarray:
    """A row of bytes for each of some elements of an array."""
    size, step = element_bytes(pointer), pointer.step
    memory = memory_of(driver, pointer.buffer, pointer.data, (first + count - 1) * step + size, describe(key))
    return np.ndarray((count, size), np.uint8, memory, first * step, (step, 1))


def _length(pointer: ArrayPointer) -> int:
    """How many elements of an array lie in its buffer."""
    assert pointer.buffer
    spare = pointer.buffer.size - int(pointer.data) - element_bytes(pointer)
    return 0 if spare < 0 else spare // pointer.step + 1 if pointer.step else _UNLIMITED


def _converted_span(driver: Driver, key: Key, pointer: ArrayPointer) -> BufferSlice | None:
    """Arrays that differ only in their first element share one conversion."""
    assert pointer.buffer
    skipped, start = divmod(int(pointer.data), pointer.step)
    whole = pointer._replace(data=start, buffer=None, divisor=0)

    def convert() -> BufferSlice:
        source = whole._replace(buffer=pointer.buffer)
        values = vertex_formats.converted(elements_of(driver, key, source, 0, _length(source)), source)
        return lasting_span(driver.gpu, values.tobytes())

    return (
        derived(pointer.buffer, cast(Hashable, whole), convert)._replace(offset=skipped * pointer.size * 4)
        if _length(pointer)
        else None
    )


class _Resident(NamedTuple):
    span: BufferSlice | None  # None if it has no element
    stream: VertexBufferLayout


class _Gathered(NamedTuple):
    members: list[tuple[int, bool]]  # each attribute, and whether it is converted
    divisor: int  # 0 or 1: an element that serves several instances is repeated


class _Extent(NamedTuple):
    """Of an array in a buffer."""

    key: Key
    available: int
    step: int
    element_bytes: int
    divisor: int


def _stream_limit(device: Device, is_pulled: bool, blocks: int) -> int:
    """A pulled draw binds its primitives too, and a geometry stage its outputs."""
    limits = device.limits
    limit = limits["max-storage-buffers-per-shader-stage"] - 4 if is_pulled else limits["max-vertex-buffers"]
    return min(limit, _SHARED_SLOTS - blocks - is_pulled) if device.workarounds.shared_vertex_stage_slots else limit


class Layout:
    def __init__(
        self, driver: Driver, keys: Sequence[Key], pointers: Sequence[ArrayPointer | None], is_pulled: bool, blocks: int
    ) -> None:
        self.keys = keys
        self.meshes: dict[Hashable, dict[Hashable, DrawRange]] = {}  # that are wholly in buffers
        used = {index: pointer for index, pointer in enumerate(pointers) if pointer}
        for pointer in used.values():
            if pointer.buffer:
                unmapped(pointer.buffer)
        self._arrange(driver, used, is_pulled, gathers_all=False)
        if len(self._resident) + len(self._gathered) > _stream_limit(driver.gpu.device, is_pulled, blocks):
            driver.debug.slow_path(
                "there are more vertex arrays than the device has streams, so they are interleaved for each draw"
            )
            self._arrange(driver, used, is_pulled, gathers_all=True)
        elif any(each.buffer and (each.divisor > 1 or not each.step) for each in used.values()):
            driver.debug.slow_path("an array with a divisor above 1, or with no stride, is gathered for each draw")
        streams = [each.stream for each in self._resident]
        streams += [VertexBufferLayout(self._strides[each.divisor], each.divisor) for each in self._gathered]
        self.inputs = VertexInputState(tuple(streams), tuple(self._fields))
        self.is_resident = not self._gathered
        self._extents = [
            _Extent(keys[index], each.buffer.size - int(each.data), each.step, element_bytes(each), each.divisor)
            for index, each in used.items()
            if each.buffer
        ]
        self._spans = tuple(each.span for each in self._resident)

    def _arrange(self, driver: Driver, used: dict[int, ArrayPointer], is_pulled: bool, gathers_all: bool) -> None:
        self._resident: list[_Resident] = []
        self._gathered: list[_Gathered] = []
        self._strides: dict[int, int] = {}  # of the gathered streams, by divisor
        self._fields: list[VertexAttribute | None] = [None] * len(self.keys)
        stays = {
            index: each
            for index, each in used.items()
            if each.buffer and each.step and each.divisor <= 1 and not gathers_all
        }
        for index, pointer in sorted(stays.items(), key=lambda item: int(item[1].data)):
            self._fields[index] = self._place_in_buffer(driver, index, pointer, is_pulled)
        for index, pointer in used.items():
            if index not in stays:
                self._fields[index] = self._place_on_host(index, pointer, is_pulled)

    def _place_in_buffer(self, driver: Driver, index: int, pointer: ArrayPointer, is_pulled: bool) -> VertexAttribute:
        assert pointer.buffer
        format, offset, size = (
            vertex_formats.native_format(pointer, is_pulled),
            int(pointer.data),
            element_bytes(pointer),
        )
        if not format or (offset | pointer.step) % 4 or not size <= pointer.step <= _MAX_STRIDE:
            stream = VertexBufferLayout(pointer.size * 4, pointer.divisor)
            self._resident.append(_Resident(_converted_span(driver, self.keys[index], pointer), stream))
            return VertexAttribute(len(self._resident) - 1, 0, *vertex_formats.converted_format(pointer))
        stream, store = VertexBufferLayout(pointer.step, pointer.divisor), pointer.buffer.store
        for number, (span, other) in enumerate(self._resident):
            if span and span.buffer is store and other == stream and offset + size <= span.offset + stream.stride:
                return VertexAttribute(number, offset - span.offset, *format)
        self._resident.append(_Resident(BufferSlice(store, offset) if store else None, stream))
        return VertexAttribute(len(self._resident) - 1, 0, *format)

    def _place_on_host(self, index: int, pointer: ArrayPointer, is_pulled: bool) -> VertexAttribute:
        native: Format | None = vertex_formats.native_format(pointer, is_pulled)
        divisor = min(pointer.divisor, 1)
        if divisor not in self._strides:
            self._strides[divisor] = 0
            self._gathered.append(_Gathered([], divisor))
        number, offset = list(self._strides).index(divisor), self._strides[divisor]
        self._gathered[number].members.append((index, native is None))
        self._strides[divisor] += element_bytes(pointer) if native else pointer.size * 4
        return VertexAttribute(
            len(self._resident) + number, offset, *(native or vertex_formats.converted_format(pointer))
        )

    def _gather(
        self, driver: Driver, pointers: Sequence[ArrayPointer | None], stream: _Gathered, numbers: range
    ) -> np.ndarray:
        columns = []
        for index, converts in stream.members:
            pointer = pointers[index]
            assert pointer
            repeats = max(pointer.divisor, 1)
            elements = elements_of(driver, self.keys[index], pointer, numbers.start, (len(numbers) - 1) // repeats + 1)
            if repeats > 1:
                elements = elements[np.arange(len(numbers)) // repeats]
            columns.append(vertex_formats.converted(elements, pointer).view(np.uint8) if converts else elements)
        return columns[0] if len(columns) == 1 else np.concatenate(columns, axis=1)

    def check(self, vertices: range, instances: range) -> None:
        """The arrays that are in buffers must hold these."""
        for key, available, step, nbytes, divisor in self._extents:
            last = instances.start + (len(instances) - 1) // divisor if divisor else vertices.stop - 1
            if available < last * step + nbytes:
                _check_length(describe(key), available, last * step + nbytes)

    def streams(
        self, driver: Driver, pointers: Sequence[ArrayPointer | None], vertices: range, instances: range
    ) -> tuple[tuple[BufferSlice | bytes, ...], int]:
        """The streams that hold some vertices and instances, and the vertex that they start at."""
        self.check(vertices, instances)
        if self.is_resident and not instances.start:
            return cast(tuple[BufferSlice, ...], self._spans), 0
        streams: list[BufferSlice | bytes] = []
        for span, (stride, divisor) in self._resident:
            assert span
            streams.append(
                BufferSlice(span.buffer, span.offset + stride * (instances.start if divisor else vertices.start))
            )
        for stream in self._gathered:
            streams.append(self._gather(driver, pointers, stream, instances if stream.divisor else vertices).tobytes())
        return tuple(streams), vertices.start


class Layouts:
    """Keeps each layout until one of its buffers changes or goes. So a layout must not refer to a BufferObject."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Layout, list[object]]] = {}

    def clear(self) -> None:
        for layout, _ in list(self._kept.values()):  # the draw under way may still hold one
            for meshes in layout.meshes.values():
                meshes.clear()
        self._kept.clear()

    def find(
        self,
        driver: Driver,
        arrays: VertexArray,
        keys: tuple[Key, ...],
        pointers: list[ArrayPointer | None],
        is_pulled: bool,
        blocks: int,
    ) -> Layout:
        elements = arrays.element_buffer
        # Where a client array lies is no part of its layout.
        described: list[object] = [
            each and (each[:3], each.buffer and (id(each.buffer.version), each.data), each[5:]) for each in pointers
        ]
        key: Hashable = (keys, is_pulled, blocks, elements and id(elements.version), *described)
        if found := self._kept.get(key):
            return found[0]
        if len(self._kept) >= _MAX_LAYOUTS:
            self.clear()
        layout = Layout(driver, [array_key(arrays, each) for each in keys], pointers, is_pulled, blocks)
        kept = self._kept
        held = filter(None, [elements, *(each and each.buffer for each in pointers)])
        kept[key] = layout, [weakref.ref(buffer.version, lambda _: kept.pop(key, None)) for buffer in held]
        return layout
