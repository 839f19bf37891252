"""The ring: uniforms and streamed vertices, gathered on the host and uploaded once for each submit.

A device has one ring buffer. The queue orders a write after all work submitted before it, so every submit fills that
buffer from its start, whichever context it comes from.
"""

from weakref import WeakKeyDictionary, ref

from wgl.gpu.core.buffer import ANY_USE, Buffer, BufferSlice, Source
from wgl.gpu.core.device import Device

MAX_ALIGNMENT = 256  # the most that WebGPU asks of an offset
FULL_BYTES = 2 << 20  # a draw that fills the ring past this is followed by a submit
_MAX_STREAMED_BYTES = 3 << 20  # vertices that would end past this get a buffer of their own
_CAPACITY = 6 << 20  # leaves room for the uniforms and uniform blocks of one more draw

_buffers: WeakKeyDictionary[Device, ref[Buffer]] = WeakKeyDictionary()


def ring_buffer(device: Device) -> Buffer:
    """Return the device's ring buffer, which lives as long as a pipeline or a ring refers to it."""
    with device.lock:
        buffer = _buffers[device]() if device in _buffers else None
        if buffer is None:
            buffer = Buffer(device, _CAPACITY, ANY_USE)
            _buffers[device] = ref(buffer)
        return buffer


def filled_buffer(device: Device, data: bytes | memoryview, counted: bool = False) -> Buffer:
    buffer = Buffer(device, len(data), ANY_USE, counted)
    buffer.upload(0, bytes(data) + bytes(-len(data) % 4))
    return buffer


def in_own_buffer(device: Device, source: Source) -> BufferSlice:
    """Return a source as part of a buffer, for data that must outlast a submit."""
    return BufferSlice(*source) if isinstance(source, tuple) else BufferSlice(filled_buffer(device, source), 0)


class Ring:
    """One context's data for the next submit."""

    __slots__ = ("buffer", "data", "padding")

    def __init__(self, device: Device) -> None:
        self.buffer = ring_buffer(device)
        self.data = bytearray()
        alignment = max(device.limits[f"min-{kind}-buffer-offset-alignment"] for kind in ("uniform", "storage"))
        self.padding = [bytes(-length % alignment) for length in range(MAX_ALIGNMENT)]  # by length % MAX_ALIGNMENT

    def put(self, chunk: bytes | memoryview) -> int:
        """Append a small chunk, and return its offset."""
        data = self.data
        offset = len(data)
        data += chunk
        data += self.padding[len(chunk) % MAX_ALIGNMENT]
        return offset

    def place(self, source: Source) -> tuple[Buffer, int]:
        """Return where the GPU will find a source. Host data of any size is copied."""
        if isinstance(source, tuple):
            return source
        data, nbytes = self.data, len(source)
        if (offset := len(data)) + nbytes <= _MAX_STREAMED_BYTES:
            data += source
            data += self.padding[nbytes % MAX_ALIGNMENT]
            return self.buffer, offset
        # Mark the ring as full, so that a submit follows and frees the new buffer.
        self.data += bytes(max(FULL_BYTES + MAX_ALIGNMENT - len(self.data), 0))
        return filled_buffer(self.buffer.device, source), 0

    def upload(self) -> None:
        if self.data:
            self.buffer.upload(0, self.data)
