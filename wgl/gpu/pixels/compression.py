"""Decoding and encoding compressed textures. The blocks are held in an image, one integer texel to a block."""

import struct

from wgl.formats.encoding import Compression, Scheme
from wgl.gpu.core.image import Image
from wgl.gpu.core.kernels import SQUARE
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels.grid import run

_NO_ARGUMENTS = bytes(16)
_BLOCK_ARGUMENTS = struct.Struct("5I12x")
_BY_BLOCKS = {Scheme.BC6H: "bc6h", Scheme.BC7: "bc7", Scheme.ASTC: "astc"}  # the names of their shaders


def decode(recorder: Recorder, coding: Compression, blocks: Image, texels: Image, is_srgb: bool = False) -> None:
    if name := _BY_BLOCKS.get(coding.scheme):
        arguments = _BLOCK_ARGUMENTS.pack(*texels.size[:2], *coding.block_size, is_srgb)
        program = "compression/decode_blocks"
        run(recorder, program, arguments, source=blocks, target=texels, size=blocks.size, shape=SQUARE, DECODER=name)
    else:
        run(recorder, "compression/decode", _NO_ARGUMENTS, source=blocks, target=texels, SCHEME=coding.scheme)


def encode(recorder: Recorder, scheme: Scheme, texels: Image, blocks: Image) -> None:
    if name := _BY_BLOCKS.get(scheme):
        program = "compression/encode_blocks"
        run(recorder, program, _NO_ARGUMENTS, source=texels, target=blocks, shape=SQUARE, ENCODER=name)
    else:
        run(recorder, "compression/encode", _NO_ARGUMENTS, source=texels, target=blocks, SCHEME=scheme)
