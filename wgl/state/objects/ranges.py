"""Parts of buffer objects, as uniform blocks and buffer textures use them."""

from dataclasses import dataclass

from wgl.state.objects.buffers import BufferObject


@dataclass(slots=True)
class BufferRange:
    buffer: BufferObject
    offset: int = 0
    size: int | None = None  # None follows the size of the whole buffer

    @property
    def nbytes(self) -> int:
        """The size of the part that lies inside the buffer, which may have shrunk since the range was bound."""
        available = max(self.buffer.size - self.offset, 0)
        return available if self.size is None else min(self.size, available)
