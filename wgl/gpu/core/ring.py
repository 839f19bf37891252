"""The buffer for uniforms and streamed vertices. It is filled on the host, and written once a submit."""

import numpy as np

from wgl.gpu.core import native
from wgl.gpu.core.buffer import ANY_USE, Buffer, BufferSlice
from wgl.gpu.core.device import Device
from wgl.gpu.core.kernels import PARAMETER_BYTES
from wgl.gpu.core.recorder import Recorder

ALIGNMENT = 256  # the most that WebGPU asks of a dynamic offset
_CAPACITY = 4 << 20
_FULL = 2 << 20  # past this the next draw submits first, so that the rest is always room enough for its uniforms
_STREAM_LIMIT = 3 << 20


def buffer_of(device: Device, data: bytes, counted: bool = False) -> Buffer:
    buffer = Buffer(device, len(data), ANY_USE, counted)
    buffer.fill_first(data)
    return buffer


def lasting_span(recorder: Recorder, data: bytes) -> BufferSlice:
    """For what is kept from draw to draw, and so counts against the budget."""
    return BufferSlice(recorder.allocate_with(len(data), lambda: buffer_of(recorder.device, data, counted=True)), 0)


class Ring:
    def __init__(self, device: Device) -> None:
        self.buffer = Buffer(device, _CAPACITY + PARAMETER_BYTES, ANY_USE)
        # Every offset, so that a command can point at its own, which is quicker than making an array of one.
        self.offsets = native.ffi.from_buffer("uint32_t[]", np.arange(0, _CAPACITY, ALIGNMENT, dtype=np.uint32))
        self.data = bytearray()
        self.room = _FULL
        self._device = device
        self._submission = -1
        self._written = 0

    def start(self, submission: int) -> None:
        """The queue orders a write after the work before it, so each submission starts from the beginning."""
        if submission != self._submission:
            self._submission, self._written, self.room = submission, 0, _FULL
            self.data.clear()

    def put(self, data: bytes) -> int:
        """Gives the offset."""
        offset, nbytes = len(self.data), len(data) + -len(data) % ALIGNMENT
        self.data += data.ljust(nbytes, b"\0")
        self.room -= nbytes
        return offset

    def place(self, data: BufferSlice | bytes) -> BufferSlice:
        if isinstance(data, BufferSlice):
            return data
        if len(self.data) + len(data) <= _STREAM_LIMIT:
            return BufferSlice(self.buffer, self.put(data))
        self.room -= len(data)
        return BufferSlice(buffer_of(self._device, data), 0)

    def write(self) -> None:
        if self._written < len(self.data):
            native.write_buffer(self._device.raw.queue, self.buffer.raw, self.data)
            self._written = len(self.data)
