"""Copies that keep the bits of texels, whatever values those have in the two images' encodings."""

from wgl.formats.encoding import Kind, natural_layout
from wgl.formats.geometry import pieces
from wgl.gpu.core.device import Usage
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder
from wgl.gpu.pixels import grid
from wgl.gpu.pixels.copy import copy_image
from wgl.gpu.pixels.transfer import Plane, goes_straight, unpack


def _needs_plain_copy(image: Image) -> bool:
    """Whether a kernel could change bits that wgpu's own copy keeps.

    A kernel sees values. It merges the two codes for -1, and may lose a NaN's payload or a denormal.
    """
    is_lossy = image.encoding.kind in (Kind.SNORM, Kind.FLOAT, Kind.UFLOAT)
    return is_lossy and goes_straight([Plane(image, natural_layout(image.encoding))])


def copy_bits(recorder: Recorder, source: Image, target: Image) -> None:
    """Copy between images of one size whose texels have as many bits."""
    reads_plainly = _needs_plain_copy(source) and source.copies_natively
    writes_plainly = _needs_plain_copy(target) and bool(target.resource.usage & Usage.COPY_DST)
    if source.encoding == target.encoding and not (reads_plainly and writes_plainly):
        copy_image(recorder, source, target)
        return
    layout, alignment = natural_layout(source.encoding), grid.ROW_ALIGNMENT if reads_plainly or writes_plainly else 4
    for box in pieces(source.size, grid.packed_strides(source.size, layout.pixel_bytes, alignment), PIECE_BYTES):
        strides = grid.packed_strides(box.size, layout.pixel_bytes, alignment)
        words = recorder.scratch_buffer("words", strides.image * box.depth)
        if reads_plainly:
            grid.copy_image_to_buffer(recorder, source.crop(box), words, strides)
        else:
            grid.pack(recorder, source.crop(box), layout, words, strides)
        if writes_plainly:
            grid.copy_buffer_to_image(recorder, words, strides, target.crop(box))
        else:
            unpack(recorder, words, strides, [Plane(target.crop(box), natural_layout(target.encoding))])
