"""Arrays in buffers whose format or alignment WebGPU lacks, converted to 32-bit components."""

import numpy as np

from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.data_store import DataStore
from wgl.gpu.pixels import vertices
from wgl.ops.vertices import vertex_formats
from wgl.ops.vertices.vertex_formats import element_bytes
from wgl.state.objects.buffers import ArrayPointer

_MAX_DIRTY_RANGES = 64
_MAX_CONVERSIONS = 64  # of one store


class VertexConversion:
    """A converted copy of all the elements of one array. Only elements whose bytes have changed are converted again."""

    def __init__(self, recorder: Recorder, source_bytes: int, array: ArrayPointer) -> None:
        self._array = array
        self._start, self._element_bytes = int(array.data), element_bytes(array)
        self._length = max((source_bytes - self._start - self._element_bytes) // array.step + 1, 0)
        self.stride = 4 * array.size
        self.store = DataStore(recorder, max(self._length, 1) * self.stride)
        self._dirty = [(0, source_bytes)]  # ranges of the source
        self._recorded: tuple[Recorder, int] | None = None  # who last recorded a kernel, and its count of submissions

    def source_changed(self, start: int, end: int) -> None:
        if len(self._dirty) >= _MAX_DIRTY_RANGES:
            self._dirty = [(min(low for low, _ in self._dirty), max(high for _, high in self._dirty))]
        self._dirty.append((start, end))

    def update(self, recorder: Recorder, source: DataStore) -> None:
        step = self._array.step
        if self._recorded and self._recorded[0] is not recorder:
            other, submitted = self._recorded
            self._recorded = None
            if other.submitted == submitted:  # another context's kernel has yet to run
                self._dirty = [(0, source.capacity)]
        while self._dirty:
            start, end = self._dirty[-1]
            first = max((start - self._start - self._element_bytes) // step + 1, 0)
            count = min((end - self._start - 1) // step + 1, self._length) - first
            if count > 0:
                self._convert(recorder, source, first, count)
            self._dirty.pop()

    def _convert(self, recorder: Recorder, source: DataStore, first: int, count: int) -> None:
        step, at = self._array.step, first * self.stride
        start = self._start + first * step
        end = start + (count - 1) * step + self._element_bytes
        if source.is_computed(start, end) and source.is_bindable and self.store.is_bindable:
            format = vertex_formats.element_format(self._array, converts=True)
            writing = self.store.on_device(recorder, at, at + count * self.stride, writes=True)
            with source.on_device(recorder, start, end) as read, writing as written:
                array = vertices.SourceArray(read, start, step, end)
                vertices.convert(recorder, array, format, BufferSlice(written, at), self.stride, count)
            self._recorded = recorder, recorder.submitted
            return
        elements = np.ndarray((count, self._element_bytes), np.uint8, source.fetch(recorder, start, end), 0, (step, 1))
        self.store.write_derived(recorder, at, vertex_formats.converted(elements, self._array).data.cast("B"))


def conversion_of(recorder: Recorder, store: DataStore, pointer: ArrayPointer) -> tuple[VertexConversion, int]:
    """Return an array's conversion, up to date, and the element of it at which the array starts.

    Arrays that differ only in their first element share one conversion.
    """
    first, start = divmod(int(pointer.data), pointer.step)
    array = pointer._replace(buffer=None, data=start)
    key = (array.size, array.type, start, array.step, array.is_normalised, array.is_integer, array.is_bgra)
    conversion = store.observers.get(key)
    if not isinstance(conversion, VertexConversion):
        if len(store.observers) >= _MAX_CONVERSIONS:
            del store.observers[next(iter(store.observers))]
        conversion = store.observers[key] = VertexConversion(recorder, store.buffer.size, array)
    conversion.update(recorder, store)
    return conversion, first
