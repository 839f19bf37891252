"""Converting and interleaving vertex arrays on the device, for those that a shader has written."""

import struct
from enum import IntEnum
from typing import NamedTuple

from wgl.gpu.core.buffer import Buffer, BufferSlice
from wgl.gpu.core.kernels import Shape, get_kernel
from wgl.gpu.core.recorder import Recorder

_GROUP = Shape(64, 1, 1)
_ROW_ELEMENTS = 1 << 20  # keeps a dispatch within WebGPU's count of workgroups


class Number(IntEnum):
    """Keep in step with shaders/transfer/vertices.wgsl."""

    UNSIGNED = 0
    SIGNED = 1
    FLOAT = 2
    FIXED = 3


class ElementFormat(NamedTuple):
    """Each component becomes a word: an integer if `is_integer`, and otherwise a float."""

    bits: tuple[int, ...]
    number: Number
    is_integer: bool
    is_normalised: bool = False
    is_bgra: bool = False


class SourceArray(NamedTuple):
    buffer: Buffer
    start: int
    step: int
    end: int  # bytes from here on read as zero
    repeats: int = 1  # how many times each element is written


def convert(
    recorder: Recorder, source: SourceArray, format: ElementFormat, target: BufferSlice, stride: int, count: int
) -> None:
    """Write `count` elements, `stride` bytes apart."""
    constants = {"ROW_ELEMENTS": _ROW_ELEMENTS}
    kernel = get_kernel(recorder.device, "transfer/vertices", _GROUP, constants, reads_buffer=True, writes_buffer=True)
    bits = (*format.bits, 0, 0, 0)[:4]
    job = struct.pack("16I", *source[1:], count, target.offset // 4, stride // 4, len(format.bits), *bits, *format[1:])
    groups = -(-min(count, _ROW_ELEMENTS) // _GROUP.width), -(-count // _ROW_ELEMENTS), 1
    recorder.record(lambda encoder: encoder.dispatch(kernel, job, groups, input=source.buffer, output=target.buffer))
