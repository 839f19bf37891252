"""wgpu buffers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import wgpu

from wgl.formats.geometry import round_up
from wgl.gpu.core import native
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.device import Device
from wgl.gpu.core.failures import DeviceLost, OutOfMemory
from wgl.gpu.core.interrupts import DeferredInterrupts

BufferUsage = wgpu.BufferUsage
STORAGE = BufferUsage.COPY_SRC | BufferUsage.COPY_DST | BufferUsage.STORAGE
ANY_USE = STORAGE | BufferUsage.VERTEX | BufferUsage.INDEX | BufferUsage.UNIFORM | BufferUsage.INDIRECT


class Buffer:
    def __init__(self, device: Device, size: int, usage: int, counted: bool = False) -> None:
        self.device = device
        self.serial = next_serial()
        self.size = round_up(max(size, 1), 4)
        self.is_bindable = bool(usage & BufferUsage.STORAGE)
        self.is_zeroed = False  # wgpu has been made to zero all the bytes that nothing has written
        self.nbytes = 0
        self._objects: list[wgpu.GPUBuffer] = []
        if self.size > (largest := device.limits["max-buffer-size"]):
            raise OutOfMemory(f"a buffer of {size} bytes is more than the {largest} that {device.name} allows")
        is_padded = device.workarounds.fetches_whole_strides and usage & BufferUsage.VERTEX
        padding = device.limits["max-vertex-buffer-array-stride"] if is_padded else 0
        with device.lock:
            self._objects.append(device.raw.create_buffer(size=min(self.size + padding, largest), usage=usage))
            self.address = native.address_of(self.raw)
            self.nbytes = self.size if counted else 0
            device.allocated_bytes += self.nbytes

    def __del__(self) -> None:
        self.device.retire(self._objects, self.nbytes, self.serial)

    @property
    def raw(self) -> wgpu.GPUBuffer:
        return self._objects[0]

    def upload(self, offset: int, data: bytes | bytearray | memoryview) -> None:
        """Write whole words through the queue, ahead of all commands that have not been submitted."""
        with self.device.lock:
            native.write_buffer(self.device.raw.queue, self.raw, data, offset)


class Staging(Buffer):
    """Host-visible memory that is kept and mapped again, because fresh pages cost more than the copy into them."""

    def __init__(self, device: Device, size: int, reading: bool) -> None:
        usage = BufferUsage.MAP_READ | BufferUsage.COPY_DST if reading else BufferUsage.MAP_WRITE | BufferUsage.COPY_SRC
        super().__init__(device, size, usage | (BufferUsage.STORAGE if device.binds_mapped_buffers else 0))
        self._reading = reading
        self._requested = False
        self._submission = 0  # wgpu's index of the last submission that can have used it
        self._view: np.ndarray | None = None

    def __del__(self) -> None:
        native.forget_map(self.serial)
        super().__del__()

    def request(self) -> None:
        """Start mapping it. The caller holds the device's lock and defers interrupts."""
        native.request_map(self.raw, self.serial, self._reading)
        self._requested, self._submission = True, self.device.last_submitted

    def view(self) -> np.ndarray:
        """The mapped bytes. This waits for the work that uses the buffer, but not for work submitted after that."""
        if self._view is not None:
            return self._view
        device = self.device
        if not self._requested:
            with DeferredInterrupts(), device.lock:
                self.request()
            device.poll(wait=False)  # enough if no submitted work uses the buffer
        if not native.is_mapped(self.serial) and self._submission:
            device.wait_for(self._submission)
        with device.lock:
            if not native.is_mapped(self.serial):
                device.poll(wait=True)
            if not native.is_mapped(self.serial):
                raise DeviceLost(f"{device.name} could not map a buffer")
            if self._view is None:  # a presenting thread may have set it meanwhile
                self._view = native.mapped_bytes(self.raw)
            return self._view

    def release(self) -> None:
        """Unmap it, so that commands can use it."""
        if self._requested:
            with DeferredInterrupts(), self.device.lock:
                self._view = None
                native.unmap(self.raw, self.serial)
                self._requested = False


class BufferSlice(NamedTuple):
    buffer: Buffer
    offset: int


# Bytes that a draw reads: at an offset in a buffer, or on the host and still to be copied into the ring.
Source = tuple[Buffer, int] | bytes | memoryview


def snapshots(sources: Iterable[Source]) -> list[Source]:
    """Copy host data now. A compute pass reads it only when encoded, and by then the program may have changed it."""
    return [bytes(source) if isinstance(source, memoryview) else source for source in sources]
