"""The data store of a GL buffer: a wgpu buffer, and a shadow of it on the host.

The host writes to the shadow, and the dirty range is uploaded just before the next submit. That upload runs ahead of
every recorded command, which is wrong if one of them uses the buffer. The store is then *renamed* until the submit:
its dirty range waits, and later draws copy what they read from the shadow into the ring. So a write between draws
neither ends the render pass nor allocates.

What the device writes makes that range of the shadow *stale*, until the host needs it and reads it back. A store has
no dirty range while any of it is stale, so an upload never overwrites what the device wrote.

A shader's whole bound range counts as stale, yet through a persistent mapping the program may write the bytes of it
that the shader leaves alone. Such writes are found by comparing the shadow with a copy.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from wgl.gpu.core.buffer import Buffer, Source
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder
from wgl.gpu.pixels import linear

SHADOW_ALIGNMENT = 64  # of the shadow's address, and so of mappings
_MAX_GAP = 64 << 10  # dirty ranges that are further apart than this are uploaded separately
_MAX_DIRTY_WRITE = 4 << 20  # larger writes go through reused staging memory, as a recorded copy
_MAX_SHADOWED_WRITE = 64 << 20  # larger writes bypass the shadow, whose pages then cost no memory
_MAX_RENAMED_READS = 256 << 10  # draws copy at most this much after each write; then the write is recorded instead
_MAX_PERSISTENT_READ = 64 << 10  # a draw copies at most this much of a persistent mapping; more is uploaded in place

Range = tuple[int, int]  # start and end


def _without(ranges: list[Range], start: int, end: int) -> list[Range]:
    parts = (part for low, high in ranges for part in ((low, min(high, start)), (max(low, end), high)))
    return [(low, high) for low, high in parts if low < high]


class Observer(Protocol):
    """Something made from a store's contents, which updates only the part that changed."""

    def source_changed(self, start: int, end: int) -> None: ...


class DataStore:
    def __init__(self, recorder: Recorder, capacity: int) -> None:
        self.buffer = recorder.allocate_buffer(capacity)
        self.capacity = self.buffer.size
        room = np.zeros(self.buffer.size + SHADOW_ALIGNMENT, np.uint8)
        self.shadow = room[-room.ctypes.data % SHADOW_ALIGNMENT :][: self.buffer.size]
        self.memory = self.shadow.data  # the same bytes, quicker to slice
        self.address: int = self.shadow.ctypes.data
        self.is_renamed = False
        self.is_persistent = False  # the program may write to the shadow at any time, through a mapping
        self.stale: list[Range] = []
        self.has_shader_writes = False  # what is stale is not just a copy of the host's bytes
        self.observers: dict[Hashable, Observer] = {}
        self._dirty_start = self._dirty_end = 0
        self._written_end = 0  # all bytes from here on are still zero
        self._renamed_reads = 0
        self._last_recorded_write = -1  # the recorder's count of submissions at that time
        self._before: np.ndarray | None = None  # while persistent: what the shadow held as each range became stale

    # ---- The host writes ----

    def has_recorded_write(self, recorder: Recorder) -> bool:
        """Whether a recorded command would overwrite an upload that runs ahead of it."""
        return self._last_recorded_write == recorder.submitted

    def begin_write(self, recorder: Recorder) -> None:
        """Call this before changing the shadow, and `end_write` afterwards."""
        if not self.is_renamed and self.buffer in recorder.used_buffers:
            self.upload()
            self.is_renamed = True
            recorder.dirty_stores[self] = None

    def end_write(self, recorder: Recorder, start: int, end: int) -> None:
        if end > self._written_end:
            self._written_end = end
        if self.observers:
            self._notify(start, end)
        self._renamed_reads = 0
        if self.stale or end - start > _MAX_DIRTY_WRITE:
            self._flush_dirty_range(recorder)
            self._record_write(recorder, start, self.shadow[start:end])
            self.stale = _without(self.stale, start, end)
        elif start < self._dirty_start or end > self._dirty_end:
            self._mark_dirty(recorder, start, end)

    def write(self, recorder: Recorder, start: int, data: memoryview) -> None:
        end = start + len(data)
        if (
            self.is_renamed
            and self._dirty_start <= start
            and end <= self._dirty_end <= self._written_end
            and not self.observers
        ):
            self.memory[start:end] = data  # as when a uniform block is rewritten between draws
            self._renamed_reads = 0
        elif len(data) > _MAX_SHADOWED_WRITE and not self.is_persistent:
            was_computed = self.is_computed(0, self.capacity)
            with self.on_device(recorder, start, end, writes=True):
                self._record_write(recorder, start, np.asarray(data))
            self.has_shader_writes = was_computed
        else:
            self.begin_write(recorder)
            self.memory[start:end] = data
            self.end_write(recorder, start, end)

    def write_derived(self, recorder: Recorder, start: int, data: memoryview) -> None:
        """Write what a draw has derived. Another context may draw with it before this one submits."""
        if self.buffer in recorder.used_buffers:
            return self.write(recorder, start, data)
        self.memory[start : start + len(data)] = data
        self._mark_dirty(recorder, start, start + len(data))
        self.upload()

    def zero_from(self, recorder: Recorder, start: int) -> None:
        """Zero the bytes from `start` on. This costs only as much as has been written there."""
        if (end := self._written_end) > start:
            self.begin_write(recorder)
            self.shadow[start:end] = 0
            self.end_write(recorder, start, end)
            self._written_end = start

    def _notify(self, start: int, end: int) -> None:
        for observer in self.observers.values():
            observer.source_changed(start, end)

    def _mark_dirty(self, recorder: Recorder, start: int, end: int) -> None:
        recorder.dirty_stores[self] = None
        low, high = self._dirty_start, self._dirty_end
        if low == high:
            self._dirty_start, self._dirty_end = start, end
        elif (self.is_renamed and end - low <= _MAX_DIRTY_WRITE and high - start <= _MAX_DIRTY_WRITE) or (
            start <= high + _MAX_GAP and end >= low - _MAX_GAP
        ):
            if start < low:
                self._dirty_start = start
            if end > high:
                self._dirty_end = end
        else:
            is_renamed = self.is_renamed
            self._flush_dirty_range(recorder)
            self._dirty_start, self._dirty_end, self.is_renamed = start, end, is_renamed
            recorder.dirty_stores[self] = None  # recording the write may have submitted

    def _take_dirty_range(self) -> Range:
        """Return the dirty range, widened to whole words, and mark the store clean."""
        start, end = self._dirty_start, self._dirty_end
        self._dirty_start = self._dirty_end = 0
        self.is_renamed = False
        return start & ~3, end + 3 & ~3

    def upload(self) -> None:
        """Upload the dirty range through the queue, ahead of all commands that have not been submitted."""
        start, end = self._take_dirty_range()
        if start < end:
            self.buffer.upload(start, self.memory[start:end])

    def _record_write(self, recorder: Recorder, start: int, data: np.ndarray) -> None:
        linear.write_bytes(recorder, data, self.buffer, start)
        recorder.used_buffers.add(self.buffer)
        self._last_recorded_write = recorder.submitted

    def _flush_dirty_range(self, recorder: Recorder) -> None:
        """Make the wgpu buffer current for the next command. For a renamed store that ends the render pass."""
        if self.is_renamed:
            start, end = self._take_dirty_range()
            self._record_write(recorder, start, self.shadow[start:end])
        else:
            self.upload()

    def take_mapped_writes(self, recorder: Recorder, start: int, end: int) -> None:
        """Treat a range of a persistent mapping as written, except where the device's bytes are newer.

        This waits for the device if the program has written to a stale part.
        """
        if self._before is not None:
            for low, high in self._stale_parts(start, end):
                if not np.array_equal(self.shadow[low:high], self._before[low:high]):
                    self.fetch(recorder, low, high)
        for written in self._current_parts(start, end):
            self.begin_write(recorder)
            self.end_write(recorder, *written)

    def end_persistence(self, recorder: Recorder, start: int, end: int) -> None:
        """Take the last writes of a persistent mapping of this range."""
        self.take_mapped_writes(recorder, start, end)
        self.is_persistent, self._before = False, None

    # ---- The host reads ----

    def is_stale(self, start: int, end: int) -> bool:
        return any(low < end and start < high for low, high in self.stale)

    def _stale_parts(self, start: int, end: int) -> list[Range]:
        return [(max(low, start), min(high, end)) for low, high in self.stale if low < end and start < high]

    def _current_parts(self, start: int, end: int) -> list[Range]:
        parts = [(start, end)]
        for stale in self.stale:
            parts = _without(parts, *stale)
        return parts

    def is_computed(self, start: int, end: int) -> bool:
        """Whether draws should leave a range on the device. A mere copy is better read back once, and then cached."""
        return self.has_shader_writes and self.is_stale(start, end)

    def fetch(self, recorder: Recorder, start: int, end: int) -> np.ndarray:
        """Return a range of the shadow. If the device has written any of it, this waits and reads that back."""
        if self.stale:
            for low, high in self._stale_parts(start, end):
                for at in range(low, high, PIECE_BYTES):
                    self._read_back(recorder, at, min(at + PIECE_BYTES, high))
            self.stale = _without(self.stale, start, end)
        return self.shadow[start:end]

    def _read_back(self, recorder: Recorder, start: int, end: int) -> None:
        """Copy the device's bytes to the shadow, except those that the program has changed through a mapping."""
        newer, shadow = linear.read_bytes(recorder, self.buffer, start, end - start), self.shadow[start:end]
        if self._before is None or np.array_equal(shadow, self._before[start:end]):
            shadow[:] = newer
        else:
            np.copyto(shadow, newer, where=shadow == self._before[start:end])

    # ---- The device reads and writes ----

    @property
    def is_bindable(self) -> bool:
        """Whether a kernel can bind the whole buffer."""
        return self.buffer.raw.size <= self.buffer.device.limits["max-storage-buffer-binding-size"]

    @contextmanager
    def on_device(self, recorder: Recorder, start: int, end: int, writes: bool = False) -> Iterator[Buffer]:
        """Give the wgpu buffer to commands outside a render pass, which use only this range."""
        self._make_current(recorder, start, end)
        try:
            yield self.buffer
        finally:
            recorder.used_buffers.add(self.buffer)
        if writes and start < end:
            self.note_device_write(start, end)

    def _make_current(self, recorder: Recorder, start: int, end: int) -> None:
        if self.is_persistent:
            self.take_mapped_writes(recorder, start, end)
        self._flush_dirty_range(recorder)

    def prepare_binding(self, recorder: Recorder, start: int, end: int, writes: bool) -> None:
        """Make a range current in the wgpu buffer, where a shader will use it in place. This may end the open pass."""
        if writes:
            self._make_current(recorder, start, end)
        elif self.is_persistent:
            if self.stale or self.is_renamed or self.has_recorded_write(recorder):
                self._make_current(recorder, start, end)
            else:  # GL makes the program wait for a fence before it overwrites what a draw reads
                self._mark_dirty(recorder, start, end)
        elif self.is_renamed and start < self._dirty_end and end > self._dirty_start:
            self._flush_dirty_range(recorder)

    def note_device_write(self, start: int, end: int) -> None:
        """Mark a range that a recorded command writes. The store must have no dirty range."""
        self._written_end, self.has_shader_writes = max(self._written_end, end), True
        self._notify(start, end)
        if self.is_persistent:
            self._remember_shadow(start, end)
        if (start, end) not in self.stale:
            touching = [(low, high) for low, high in self.stale if low <= end and start <= high]
            start, end = min([start, *(low for low, _ in touching)]), max([end, *(high for _, high in touching)])
            self.stale = [*_without(self.stale, start, end), (start, end)]

    def _remember_shadow(self, start: int, end: int) -> None:
        parts = self._current_parts(start, end)
        if self._before is None:
            self._before, parts = np.empty_like(self.shadow), [*parts, *self.stale]
        for low, high in parts:
            self._before[low:high] = self.shadow[low:high]

    def source_for_draw(self, recorder: Recorder, start: int, end: int) -> Source:
        """Return a range for a draw to read: its place in the wgpu buffer, or bytes to copy into the ring.

        This may end the render pass.
        """
        if self.is_persistent:
            if end - start <= _MAX_PERSISTENT_READ and not (self.stale and self.is_stale(start, end)):
                return self.memory[start:end]
            self.prepare_binding(recorder, start, end, writes=False)
        elif self.is_renamed and start < self._dirty_end and end > self._dirty_start:
            self._renamed_reads += end - start
            if self._renamed_reads <= _MAX_RENAMED_READS:
                return self.memory[start:end]
            self._flush_dirty_range(recorder)
        return self.buffer, start
