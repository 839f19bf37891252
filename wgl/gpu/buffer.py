"""wgpu buffers."""

from typing import Any

import numpy as np
import wgpu

from wgl.geometry import round_up
from wgl.gpu import native
from wgl.gpu.device import Device, next_serial
from wgl.gpu.failures import DeviceLost

BufferUsage = wgpu.BufferUsage
PLAIN = BufferUsage.COPY_SRC | BufferUsage.COPY_DST
STORAGE = PLAIN | BufferUsage.STORAGE


class Buffer:
    def __init__(self, device: Device, size: int, usage: int = PLAIN, counted: bool = False) -> None:
        self.device = device
        self.serial = next_serial()
        self.size = round_up(max(size, 1), 4)
        self.nbytes = 0
        self._objects: list[Any] = []
        with device.lock:
            self._objects.append(device.raw.create_buffer(size=self.size, usage=usage))
            self.nbytes = self.size if counted else 0
            device.allocated_bytes += self.nbytes

    def __del__(self) -> None:
        self.device.retire(self._objects, self.nbytes)

    @property
    def raw(self) -> Any:
        return self._objects[0]


class Staging(Buffer):
    """Host-visible memory that is kept and mapped again, because fresh pages cost more than the copy into them."""

    def __init__(self, device: Device, size: int, reading: bool) -> None:
        direction = (
            BufferUsage.MAP_READ | BufferUsage.COPY_DST if reading else BufferUsage.MAP_WRITE | BufferUsage.COPY_SRC
        )
        super().__init__(device, size, direction)
        self._mode = native.MAP_READ if reading else native.MAP_WRITE
        self.requested = False

    def request(self) -> None:
        """Ask for the mapping, which is ready after the device's next wait."""
        if not self.requested:
            with self.device.lock:
                native.request_map(self.raw, self.serial, self._mode)
                self.requested = True

    def view(self) -> np.ndarray:
        with self.device.lock:
            view = native.mapped_bytes(self.raw, self.serial)
        if view is None:
            raise DeviceLost(f"{self.device.name} could not map a buffer")
        return view

    def release(self) -> None:
        if self.requested:
            with self.device.lock:
                native.unmap(self.raw)
                self.requested = False
