"""Reading a window's frames back to the host, without waiting for them to be drawn."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from wgl.formats.geometry import Strides, tight_strides
from wgl.gpu.core.buffer import STORAGE, Buffer, Staging
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import grid
from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, read_sources

CONVERTER = Library(
    "frames",
    lambda: read_sources(Path(__file__).parent, "frames.c"),
    {"linux": {"libwgl-frames.so": ("frames.c", "-O3")}},
)


@cache
def _compiled_converter() -> Callable[[int, int, int, int, int, int], None] | None:
    """The function of frames.c, or None where it cannot be built or WGL_HELPER=0 turns C off."""
    if os.environ.get("WGL_HELPER") == "0":
        return None
    try:
        function = ctypes.CDLL(str(CONVERTER.path())).convert_frame
    except (BuildError, OSError):
        return None
    address, count = ctypes.c_void_p, ctypes.c_size_t
    function.restype, function.argtypes = None, (address, count, address, count, count, ctypes.c_int)
    return function


class Frame:
    """An rgba8unorm image that is being read back. It stays valid until its reader has started two more frames."""

    def __init__(self, staging: Staging, strides: Strides, image: Image) -> None:
        self.box = image.box
        self._staging = staging
        self._strides = strides
        self._encoding = image.encoding

    def deliver(self, words: np.ndarray, keeps_alpha: bool = False) -> None:
        """Wait for the frame, on any thread, and write it as 0xAARRGGBB, top row first. Alpha is 1 unless it is kept.

        `words` is a contiguous array of 32-bit words, shaped height, width.
        """
        texels, row_bytes, (height, width) = self._staging.view(), self._strides.row, words.shape
        if convert := _compiled_converter():
            convert(texels.ctypes.data, row_bytes, words.ctypes.data, width, height, keeps_alpha)
        else:
            rgba = np.ndarray(words.shape, ">u4", texels, 0, (row_bytes, 4))
            np.right_shift(rgba, 8, out=words[::-1])
            words[::-1] |= rgba << 24 if keeps_alpha else np.uint32(0xFF000000)

    def become_contents_of(self, front: Image) -> None:
        """Make this frame the contents of a front buffer, in every sample.

        Few programs ever read the front buffer or draw to it, so the texels are uploaded only when a command does.
        """
        self.box = front.box
        front.resource.writes += 1
        front.resource.pending = {(0, z): self for z in range(front.box.depth)}

    def flush_pending(self, recorder: Recorder, resource: Resource) -> None:
        texels = Buffer(recorder.device, self._strides.image, STORAGE)
        texels.upload(0, self._staging.view().tobytes())
        front = Image(resource, 0, self.box, self._encoding)
        for z in range(self.box.depth):
            grid.copy_buffer_to_image(recorder, texels, self._strides, front.slice(z))

    def note_flushed(self, writes: int) -> None:
        """Do nothing: a frame does not track writes to the front buffer."""


class FrameReader:
    """Reads frames into two alternating buffers, so that one can start before the previous one is delivered."""

    def __init__(self) -> None:
        self._buffers: list[Staging] = []

    def start(self, recorder: Recorder, image: Image) -> Frame:
        """Submit the recorded work, and a readback of the image."""
        strides = tight_strides(image.size, 4, grid.ROW_ALIGNMENT)
        self._buffers = [
            each for each in self._buffers if each.size == strides.image and each.device is recorder.device
        ]
        staging = self._buffers.pop(0) if len(self._buffers) == 2 else Staging(recorder.device, strides.image, True)
        self._buffers.append(staging)
        staging.release()
        grid.copy_image_to_buffer(recorder, image, staging, strides)
        recorder.flush(readback=staging)
        return Frame(staging, strides, image)
