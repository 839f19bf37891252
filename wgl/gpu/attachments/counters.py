"""Counting the samples that pass the depth and stencil tests.

WebGPU's occlusion queries say only whether any did. So each fragment adds one to a further colour attachment, which
is summed when the query ends.
"""

import numpy as np

from wgl.formats.encoding import Encoding, Kind
from wgl.formats.geometry import Size
from wgl.gpu.attachments.clears import clear_whole
from wgl.gpu.core.buffer import Buffer, Staging
from wgl.gpu.core.image import Image, mip_image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.descriptors import COUNTER, Blend, ColorTarget, Equation, Factor, Operation
from wgl.gpu.pixels import grid, linear

_SUM = Equation(Operation.ADD, Factor.ZERO + 1, Factor.ZERO + 1)


def _zeroed_counts(recorder: Recorder, size: Size) -> Image:
    """Return a cleared image of counts. A context has one active counter at a time, so counters reuse it."""
    # Without float32 blending, counts are half floats, which are exact up to 2,048 fragments of one sample.
    bits = 32 if recorder.device.blends_float32("r32float") else 16
    encoding = Encoding(Kind.FLOAT, (bits, 0, 0, 0))
    resource = recorder.scratch(("counts", size), 0, lambda: recorder.allocate(encoding, size))
    image = mip_image(resource, 0, size, encoding)
    clear_whole(recorder, image, np.zeros(4, np.float32))
    return image


class SampleCount:
    def __init__(self, recorder: Recorder, total: Buffer) -> None:
        self.buffer = total
        # Copy the total now. Otherwise `result` would need its own submission, which would also wait for all later
        # work.
        self._copy = Staging(recorder.device, 4, reading=True)
        linear.copy_buffer(recorder, total, 0, self._copy, 0, 4)

    def result(self, recorder: Recorder) -> int:
        """Return the number of samples that passed. The commands that sum them must have been submitted."""
        return int(self._copy.view().view("u4")[0])


class Counter:
    def __init__(self) -> None:
        self._images: dict[Size, Image] = {}  # one for each size of framebuffer that is drawn to

    def target(self, recorder: Recorder, size: Size) -> ColorTarget:
        if size not in self._images:
            self._images[size] = _zeroed_counts(recorder, size)
        return ColorTarget(self._images[size], COUNTER, write_mask=1, blend=Blend(_SUM, _SUM))

    def end(self, recorder: Recorder) -> SampleCount | None:
        """Record the sum, if anything has been drawn."""
        if not self._images:
            return None
        total = recorder.allocate_buffer(4)
        for image in self._images.values():
            grid.run(recorder, "draw/count", bytes(16), source=image, output=total, size=image.size)
        return SampleCount(recorder, total)
