"""A shadow in one of WebGPU's compressed formats, filled from the blocks of some levels."""

import math
from typing import NamedTuple

from wgl.formats.encoding import Compression, Kind, Scheme, natural_layout
from wgl.formats.geometry import Size, pieces, tight_strides
from wgl.gpu.core import native
from wgl.gpu.core.device import Device, Usage
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image, Resource, create_resource
from wgl.gpu.core.recorder import PIECE_BYTES, Recorder
from wgl.gpu.core.storage import Storage
from wgl.gpu.pixels.grid import ROW_ALIGNMENT, pack

# The prefixes of WebGPU's format names. WebGPU has no DXT1 without alpha, so the base format's swizzle forces alpha to
# 1.
_STEMS = {
    Compression(Scheme.DXT1, 8): "bc1-rgba-",
    Compression(Scheme.DXT3, 16): "bc2-rgba-",
    Compression(Scheme.DXT5, 16): "bc3-rgba-",
    Compression(Scheme.RGTC, 8): "bc4-r-",
    Compression(Scheme.RGTC, 16): "bc5-rg-",
    Compression(Scheme.BC6H, 16): "bc6h-rgb-",
    Compression(Scheme.BC7, 16): "bc7-rgba-",
    Compression(Scheme.ETC2, 8): "etc2-rgb8",
    Compression(Scheme.ETC2_PUNCHTHROUGH, 8): "etc2-rgb8a1",
    Compression(Scheme.ETC2_EAC, 16): "etc2-rgba8",
    Compression(Scheme.EAC, 8): "eac-r11",
    Compression(Scheme.EAC, 16): "eac-rg11",
}
_SUFFIXES = {Kind.UNORM: "unorm", Kind.SNORM: "snorm", Kind.FLOAT: "float", Kind.UFLOAT: "ufloat"}


class Blocks(NamedTuple):
    """The compressed blocks from which some levels were decoded."""

    coding: Compression
    levels: tuple[tuple[Image, ...], ...]  # for each level, an image for each face, with a texel for each block


def native_storage(device: Device, blocks: Blocks, base: Image, is_srgb: bool) -> Storage | None:
    """The format in which the device can sample the blocks, if any. `base` is the first level, decoded."""
    width, height = blocks.coding.block_size
    if blocks.coding.scheme is Scheme.ASTC:
        if is_srgb and device.workarounds.inexact_srgb_astc:
            return None
        stem, family = f"astc-{width}x{height}-", "astc"
    else:
        stem = _STEMS[blocks.coding]
        family = "bc" if stem.startswith("bc") else "etc2"
    if f"texture-compression-{family}" not in device.features or base.box.width % width or base.box.height % height:
        return None
    row_bytes = (faces[0].box.width * blocks.coding.block_bytes for faces in blocks.levels)
    if device.workarounds.no_padded_compressed_rows and any(each % ROW_ALIGNMENT for each in row_bytes):
        return None
    kind = "unorm-srgb" if is_srgb else _SUFFIXES[base.encoding.kind]
    return Storage(stem + kind, natural_layout(base.encoding))


class CompressedShadow:
    def __init__(self, recorder: Recorder, storage: Storage, size: Size, blocks: Blocks) -> None:
        count = sum(math.prod(face.size) for faces in blocks.levels for face in faces)
        nbytes, usage = count * blocks.coding.block_bytes, Usage.TEXTURE_BINDING | Usage.COPY_DST
        self.resource = recorder.allocate_with(
            nbytes, lambda: create_resource(recorder.device, storage, size, len(blocks.levels), False, usage, nbytes)
        )
        self._versions: dict[tuple[int, int], tuple[int, int]] = {}  # by mip and face

    def refresh(self, recorder: Recorder, blocks: Blocks) -> None:
        for mip, faces in enumerate(blocks.levels):
            for face, image in enumerate(faces):
                version = image.resource.serial, image.resource.writes
                if self._versions.get((mip, face)) != version:
                    self._fill(recorder, blocks.coding, image, mip, face)
                    self._versions[mip, face] = version

    def _fill(self, recorder: Recorder, coding: Compression, image: Image, mip: int, face: int) -> None:
        """Copy one face's blocks, slice by slice, because the GL back end copies only the first slice of a box."""
        for z in range(image.box.depth):
            layer = image.slice(z)
            for box in pieces(layer.size, tight_strides(layer.size, coding.block_bytes, ROW_ALIGNMENT), PIECE_BYTES):
                origin = (0, box.y * coding.block_size[1], face + z)
                _copy_blocks(recorder, coding, layer.crop(box), self.resource, mip, origin)


def _copy_blocks(
    recorder: Recorder, coding: Compression, source: Image, target: Resource, mip: int, origin: Size
) -> None:
    """Copy blocks by way of a buffer, because WebGPU copies between textures only if their formats match."""
    layout, (columns, rows, _) = natural_layout(source.encoding), source.size
    strides = tight_strides(source.size, layout.pixel_bytes, ROW_ALIGNMENT)
    words = recorder.scratch_buffer("words", strides.image)
    pack(recorder, source, layout, words, strides)
    width, height = coding.block_size

    def step(encoder: Encoder) -> None:
        sides = (words.raw, 0, strides.row, rows), (target.raw, mip, origin)
        native.copy_buffer_to_texture(encoder.commands, *sides, (columns * width, rows * height, 1))

    recorder.record(step, None, target)
