"""Bringing a window's frames to the host, without waiting for them to be drawn."""

from collections.abc import Callable

import numpy as np

from wgl.formats.geometry import tight_strides
from wgl.gpu.core.buffer import Staging
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import grid

# Waits for a frame, on any thread, and writes it over words of its size: 0x00RRGGBB, top row first.
Delivery = Callable[[np.ndarray], None]


class FrameReader:
    """Two buffers take turns, so one frame may be started before the last has been delivered."""

    def __init__(self) -> None:
        self._buffers: list[Staging] = []

    def start(self, recorder: Recorder, image: Image) -> Delivery:
        """The image is held as rgba8unorm, as every window's is."""
        width, height, _ = image.size
        strides = tight_strides(image.size, 4, grid.ROW_ALIGNMENT)
        self._buffers = [
            each for each in self._buffers if each.size == strides.image and each.device is recorder.device
        ]
        staging = self._buffers.pop(0) if len(self._buffers) == 2 else Staging(recorder.device, strides.image, True)
        self._buffers.append(staging)
        staging.release()
        grid.copy_image_to_buffer(recorder, image, staging, strides)
        recorder.flush(readback=staging)

        def deliver(words: np.ndarray) -> None:
            rgba = staging.view().view(">u4").reshape(height, -1)[:, :width]
            np.right_shift(rgba, 8, out=words[::-1])

        return deliver
