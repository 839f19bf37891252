"""Clears, masked writes and resampling."""

import struct
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from wgl.formats.encoding import FLOAT32, INT32, UINT32, UNORM32, Channels, Encoding, Layout, natural_layout
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.core.device import Usage
from wgl.gpu.core.encoder import Encoder
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import codes, host
from wgl.gpu.pixels.copy import copy_image, snapshot
from wgl.gpu.pixels.grid import ROW_ALIGNMENT, copy_buffer_to_image, run, staged_pieces

ALL_BITS = 0xFFFFFFFF
_VALUE_LAYOUTS = {"f": natural_layout(FLOAT32), "i": natural_layout(INT32), "u": natural_layout(UINT32)}
_BAND_BYTES = 256 << 10  # small enough to stay in the cache

Point = tuple[float, float, float]


def unorm32_code(value: np.ndarray) -> int:
    return int(codes.joined_unorm32(value.view(np.uint32).reshape(4, 1))[0, 0])


@lru_cache(maxsize=256)
def _stored_texel(numbers: bytes, kind: str, held: Encoding, storage: Layout) -> bytes:
    layout, value = _VALUE_LAYOUTS[kind], np.frombuffer(numbers, np.uint8)
    if held == UNORM32:
        layout, value = natural_layout(UNORM32), np.array([unorm32_code(value)], np.uint32).view(np.uint8)
    texel = np.empty((1, 1, storage.pixel_bytes), np.uint8)
    host.unpacking(layout, held, storage, clamp=False)(value.reshape(1, 1, -1), texel)
    return texel.tobytes()


def _fill_from_host(recorder: Recorder, target: Image, value: np.ndarray) -> None:
    """Upload one band of texels and copy it over the image. On a software adapter that beats a shader or a pass."""
    storage = target.resource.storage.layout
    texel = _stored_texel(value.tobytes(), value.dtype.kind, target.encoding, storage)
    parts = staged_pieces(target.size, storage.pixel_bytes, ROW_ALIGNMENT, _BAND_BYTES)
    largest, strides = parts[0]
    row = np.frombuffer(texel * (strides.row // storage.pixel_bytes), np.uint8)

    def write(memory: np.ndarray) -> None:
        memory.reshape(-1, strides.row)[...] = row

    def consume(staging: Buffer, offset: int) -> None:
        for box, strides in parts:
            copy_buffer_to_image(recorder, staging, strides.at(offset), target.crop(box))

    recorder.upload(strides.image * largest.depth, write, consume)


def fills_from_host(recorder: Recorder, target: Image) -> bool:
    resource = target.resource
    takes_copies = resource.usage & Usage.COPY_DST and resource.samples == 1
    return bool(takes_copies) and recorder.device.workarounds.convert_on_host and recorder.can_upload


def fill(recorder: Recorder, target: Image, value: np.ndarray, encode_srgb: bool = False) -> None:
    """Set every texel to four 32-bit floats or integers."""
    target = target.unrounded()
    if fills_from_host(recorder, target) and not encode_srgb:
        _fill_from_host(recorder, target, value)
        return
    if target.resource.storage.name == "rgba8unorm" and target.is_natural and target.is_attachable and not encode_srgb:
        # The usual clear of a whole framebuffer, which a render pass does several times faster.
        color = tuple((np.rint(np.nan_to_num(value).clip(0, 1) * np.float32(255)).astype(float) / 255).tolist())

        def step(encoder: Encoder) -> None:
            view = target.resource.attachment_view(target.mip, target.box.z)
            attachment = {"view": view, "load_op": "clear", "store_op": "store", "clear_value": color}
            encoder.commands.begin_render_pass(color_attachments=[attachment]).end()

        recorder.record(step, None, target.resource)
        return
    encoding = UNORM32 if target.encoding == UNORM32 else _VALUE_LAYOUTS[value.dtype.kind].encoding
    run(recorder, "paint/fill", value.tobytes(), target=target, VALUE=encoding, ENCODE_SRGB=encode_srgb)


def masked(recorder: Recorder, target: Image, mask: Channels, write: Callable[[Image], None]) -> None:
    """Let `write` change only the masked bits of each channel of an image."""
    present = [bits & ALL_BITS for bits, size in zip(mask, target.encoding.bits, strict=True) if size]
    if not any(present):
        return
    if all(bits == ALL_BITS for bits in present):
        write(target)
        return
    recorder.on_slow_path("a write mask makes a clear read its target first")
    width, height, depth = target.size
    for z in range(depth):
        pair = recorder.scratch_image("merge", target.encoding, (width, height, 2))
        copy_image(recorder, target.slice(z), pair.slice(0))
        write(pair.slice(1))
        run(recorder, "paint/merge", struct.pack("4I", *mask), source=pair, target=target.slice(z))


def accumulate(recorder: Recorder, pair: Image, target: Image, kept: float, added: float, bias: float) -> None:
    """Weigh the two slices of `pair`, add a bias, and clamp to [-1, 1]."""
    run(recorder, "paint/accumulate", struct.pack("3f4x", kept, added, bias), source=pair, target=target)


def resample(
    recorder: Recorder,
    source: Image,
    target: Image,
    start: Point,
    step: Point,
    linear_axes: int = 0,
    samples: int = 1,
    decode_srgb: bool = False,
    encode_srgb: bool = False,
) -> None:
    """Resample an image: target texel (i, j, k) samples the source at start + (i, j, k) * step."""
    if source.resource is target.resource:
        source = snapshot(recorder, source)
    run(
        recorder,
        "paint/resample",
        struct.pack("3f4x3f4x", *start, *step),
        source=source,
        target=target,
        LINEAR_AXES=linear_axes,
        SAMPLES=samples,
        DECODE_SRGB=decode_srgb,
        ENCODE_SRGB=encode_srgb,
    )
