"""Reading a window's frames back to the host, without waiting for them to be drawn."""

import numpy as np

from wgl.formats.geometry import Strides, tight_strides
from wgl.gpu.core.buffer import STORAGE, Buffer, Staging
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import grid


class Frame:
    """An rgba8unorm image on its way into a staging buffer. It is valid until its reader starts the next but one."""

    def __init__(self, staging: Staging, strides: Strides, image: Image) -> None:
        self.box = image.box
        self._staging = staging
        self._strides = strides
        self._encoding = image.encoding

    def deliver(self, words: np.ndarray) -> None:
        """Wait for the frame, on any thread, and write it to an array of its size as 0x00RRGGBB, top row first."""
        rgba = np.ndarray(words.shape, ">u4", self._staging.view(), 0, (self._strides.row, 4))
        np.copyto(words[::-1], rgba)  # with the shift, NumPy would swap the bytes in a buffer, which is slower
        words >>= 8

    def become_contents_of(self, front: Image) -> None:
        """Make this what a front buffer holds, in every sample.

        Few programs ever read the front buffer or draw to it, so the texels are uploaded only when a command does.
        """
        self.box = front.box
        front.resource.writes += 1
        front.resource.pending = {(0, z): self for z in range(front.box.depth)}

    def flush_pending(self, recorder: Recorder, resource: Resource) -> None:
        texels = Buffer(recorder.device, self._strides.image, STORAGE)
        texels.fill_first(self._staging.view().tobytes())
        front = Image(resource, 0, self.box, self._encoding)
        for z in range(self.box.depth):
            grid.copy_buffer_to_image(recorder, texels, self._strides, front.slice(z))

    def note_flushed(self, writes: int) -> None:
        """A frame keeps no track of the front buffer."""


class FrameReader:
    """Two buffers take turns, so one frame may be started before the last has been delivered."""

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
