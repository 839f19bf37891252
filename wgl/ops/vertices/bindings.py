"""The vertex buffers of a draw. Each kind of binding knows how to get a range of its elements to the GPU."""

from collections.abc import Sequence

import numpy as np

from wgl.gpu.core.buffer import Buffer, BufferSlice, Source
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.core.ring import filled_buffer
from wgl.gpu.pixels import vertices
from wgl.gpu.pixels.vertices import SourceArray
from wgl.host import pointers
from wgl.ops.vertices import vertex_formats
from wgl.ops.vertices.arrays import UNLIMITED, available_bytes, elements_of, host_bytes, length_of
from wgl.ops.vertices.attributes import Key, describe
from wgl.ops.vertices.vertex_conversion import conversion_of
from wgl.state.objects.buffers import ArrayPointer
from wgl.validate.buffers import unmapped


class VertexBinding:
    """Interleaved arrays that WebGPU reads as they are. `pointer` is the first of them."""

    __slots__ = ("data", "is_instanced", "name", "pointer", "record_bytes", "stride")

    def __init__(self, key: Key, pointer: ArrayPointer, record_bytes: int) -> None:
        self.name = describe(key)
        self.data = pointer.data
        self.pointer = pointer
        self.stride = pointer.step
        self.record_bytes = record_bytes  # up to the end of the last attribute, which may be less than the stride
        self.is_instanced = pointer.divisor > 0

    def length(self) -> int:
        """Return how many elements can be read."""
        spare = available_bytes(self.pointer.buffer, self.pointer.data) - self.record_bytes
        return spare // self.stride + 1 if spare >= 0 else 0

    def resident(self, recorder: Recorder) -> tuple[Buffer, int] | None:
        """Return where element 0 is, if draws can read all elements in place."""
        return None

    def read(self, recorder: Recorder, first: int, count: int) -> Source:
        """Return some elements, which all lie inside the arrays."""
        data, start = self.data, first * self.stride
        nbytes = (count - 1) * self.stride + self.record_bytes
        if isinstance(data, int):
            return pointers.memory_at(data and data + start, nbytes, self.name)
        return data.data[start : start + nbytes]

    def read_padded(self, recorder: Recorder, first: int, count: int) -> Source:
        """Return some elements, with zeros for all that lies outside the arrays."""
        start, end = first * self.stride, (first + count - 1) * self.stride + self.record_bytes
        return host_bytes(recorder, self.pointer.buffer, self.pointer.data, start, end, self.name).tobytes()


class BufferBinding(VertexBinding):
    """The same, in a buffer object."""

    __slots__ = ()

    def resident(self, recorder: Recorder) -> tuple[Buffer, int] | None:
        store = self.pointer.buffer and self.pointer.buffer.store
        if not store or store.is_renamed or store.is_persistent:
            return None
        return store.buffer, int(self.pointer.data)

    def read(self, recorder: Recorder, first: int, count: int) -> Source:
        buffer, offset, stride = self.pointer.buffer, self.data, self.stride
        assert buffer and buffer.store and isinstance(offset, int)
        start = offset + first * stride
        return buffer.store.source_for_draw(recorder, start, start + (count - 1) * stride + self.record_bytes)


def _computed_array(
    recorder: Recorder, pointer: ArrayPointer, first: int, count: int, stride: int
) -> SourceArray | None:
    """Return an array for a kernel to gather `count` outputs from, if a shader has written the elements."""
    buffer, repeats = pointer.buffer, max(pointer.divisor, 1)
    if not (buffer and buffer.store and buffer.store.stale):
        return None
    start = int(pointer.data) + first * pointer.step
    end = min(start + (count - 1) // repeats * pointer.step + vertex_formats.element_bytes(pointer), buffer.size)
    is_small = count * stride <= recorder.device.limits["max-storage-buffer-binding-size"] // 2
    if not (start < end and is_small and buffer.store.is_bindable and buffer.store.is_computed(start, end)):
        return None
    unmapped(buffer)
    with buffer.store.on_device(recorder, start, end) as on_device:
        return SourceArray(on_device, start, pointer.step, end, repeats)


class GatheredBinding(VertexBinding):
    """Arrays that are interleaved on the host for each draw. An element that serves several instances is repeated."""

    __slots__ = ("_members",)

    def __init__(self, members: Sequence[tuple[Key, ArrayPointer, bool]], stride: int) -> None:
        super().__init__(*members[0][:2], stride)
        self.stride = stride
        self._members = members  # each with whether it is converted

    def length(self) -> int:
        return min([UNLIMITED, *(length_of(pointer) for _, pointer, _ in self._members)])

    def read(self, recorder: Recorder, first: int, count: int) -> Source:
        columns: list[np.ndarray] = []
        computed = []  # a kernel fills in the arrays that a shader has written
        for key, pointer, converts in self._members:
            repeats = max(pointer.divisor, 1)
            if pointer.buffer and (array := _computed_array(recorder, pointer, first, count, self.stride)):
                format = vertex_formats.element_format(pointer, converts)
                computed.append((array, format, sum(column.shape[1] for column in columns)))
                columns.append(np.zeros((count, 4 * len(format.bits)), np.uint8))
                continue
            elements = elements_of(recorder, key, pointer, first, (count - 1) // repeats + 1)
            if repeats > 1:
                elements = elements[np.arange(count) // repeats]
            columns.append(vertex_formats.converted(elements, pointer).view(np.uint8) if converts else elements)
        data = (columns[0] if len(columns) == 1 else np.concatenate(columns, axis=1)).tobytes()
        if not computed:
            return data
        buffer = recorder.allocate_with(len(data), lambda: filled_buffer(recorder.device, data, counted=True))
        for array, format, offset in computed:
            vertices.convert(recorder, array, format, BufferSlice(buffer, offset), self.stride, count)
        return buffer, 0

    read_padded = read


class ConvertedBinding(GatheredBinding):
    """One array in a buffer object, read from its conversion."""

    __slots__ = ()

    def resident(self, recorder: Recorder) -> tuple[Buffer, int] | None:
        store = self.pointer.buffer and self.pointer.buffer.store
        if not store or store.is_persistent:
            return None
        conversion, first = conversion_of(recorder, store, self.pointer)
        return None if conversion.store.is_renamed else (conversion.store.buffer, first * self.stride)

    def read(self, recorder: Recorder, first: int, count: int) -> Source:
        store = self.pointer.buffer and self.pointer.buffer.store
        if not store or store.is_persistent:
            return self.read_padded(recorder, first, count)
        conversion, skipped = conversion_of(recorder, store, self.pointer)
        start = (skipped + first) * self.stride
        return conversion.store.source_for_draw(recorder, start, start + count * self.stride)
