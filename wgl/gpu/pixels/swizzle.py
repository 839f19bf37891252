"""Rearranging the channels of an image."""

import struct

from wgl.formats.encoding import FLOAT32, INT32, UINT32, Channels, Kind
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels.grid import run


def swizzled(recorder: Recorder, source: Image, channels: Channels) -> Image:
    """Return a temporary image made of the source's `channels`, where 4 stands for zero and 5 for one."""
    encoding = {Kind.UINT: UINT32, Kind.SINT: INT32}.get(source.encoding.kind, FLOAT32)
    target = recorder.scratch_image("swizzled", encoding, source.size)
    run(recorder, "paint/swizzle", struct.pack("4I", *channels), source=source, target=target)
    return target
