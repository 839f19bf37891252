"""Decoding and encoding compressed textures. The blocks are held in an image, one integer texel to a block."""

from wgl.formats.encoding import Scheme
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels.grid import run

_NO_ARGUMENTS = bytes(16)


def decode(recorder: Recorder, scheme: Scheme, blocks: Image, texels: Image) -> None:
    run(recorder, "compression/decode", _NO_ARGUMENTS, source=blocks, target=texels, SCHEME=scheme)


def encode(recorder: Recorder, scheme: Scheme, texels: Image, blocks: Image) -> None:
    run(recorder, "compression/encode", _NO_ARGUMENTS, source=texels, target=blocks, SCHEME=scheme)
