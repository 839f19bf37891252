"""The copies and transfers that are timed. Each run ends by reading the target back, so that the work is done."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *

TILE = 16
_ARRAY = GL_TEXTURE_3D
_TEXEL_BYTES = {GL_RGBA32F: 16, GL_RGBA16F: 8, GL_RGBA8: 4, GL_RGB565: 2, GL_R8: 1}

Run = Callable[[], Any]


class Bench:
    """Sets up textures through either side's GL names. `context` is wgl's, or None on the other side."""

    def __init__(self, gl: Any, context: Any) -> None:
        self.gl = gl
        self.context = context
        self._random = np.random.default_rng(1)

    def _framebuffer(self) -> int:
        framebuffer = int(self.gl.glGenFramebuffers(1))
        self.gl.glBindFramebuffer(GL_FRAMEBUFFER, framebuffer)
        return framebuffer

    def volume(self, format: int, size: int, depth: int) -> tuple[int, Run]:
        """Create and bind a 3D texture. Return its name, and a function that reads its first texel back."""
        gl, texture = self.gl, int(self.gl.glGenTextures(1))
        gl.glBindTexture(_ARRAY, texture)
        gl.glTexImage3D(_ARRAY, 0, format, size, size, depth, 0, GL_RGBA, GL_UNSIGNED_BYTE, None)
        framebuffer, texel = self._framebuffer(), np.zeros(4, np.uint8)
        gl.glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, 0)

        def read_back() -> list[int]:
            gl.glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer)
            gl.glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, texel)
            gl.glBindFramebuffer(GL_READ_FRAMEBUFFER, self._source)
            return texel.tolist()

        self._source = framebuffer
        return texture, read_back

    def source(self, format: int, size: int) -> None:
        """Bind a framebuffer of noise. Call this after `volume`."""
        gl, texture = self.gl, int(self.gl.glGenTextures(1))
        gl.glBindTexture(GL_TEXTURE_2D, texture)
        gl.glTexImage2D(GL_TEXTURE_2D, 0, format, size, size, 0, GL_RGBA, GL_FLOAT, self.pixels((size, size), GL_FLOAT))
        self._source = self._framebuffer()
        gl.glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0)

    def pixels(self, shape: tuple[int, ...], type: int) -> np.ndarray:
        values = self._random.random((*shape, 4), np.float32)
        return values if type == GL_FLOAT else (values * 255).astype(np.uint8)

    def tiles(self, count: int, tile: int, size: int) -> np.ndarray:
        """Copies that fill slices tile by tile, from scattered places, so that none joins or overwrites another."""
        across, index = size // tile, np.arange(count)
        source = self._random.integers(0, size - tile + 1, (2, count))
        return np.column_stack(
            [
                index % across * tile,
                index // across % across * tile,
                index // across**2,
                *source,
                *np.full((2, count), tile),
            ]
        )


def copies(
    count: int, tile: int, source: int, format: int, bench: Bench, in_one_call: bool = False, depth: int = 0
) -> Run:
    size = max(tile, 256) if not depth else 1024
    table = bench.tiles(count, tile, size)
    texture, read_back = bench.volume(format, size, depth or int(table[-1, 2]) + 1)
    bench.source(source, size)
    rows, copy = table.tolist(), bench.gl.glCopyTexSubImage3D

    def run() -> object:
        if in_one_call and bench.context:
            bench.context.copy_rects(texture, 0, table)
        else:
            for xoffset, yoffset, zoffset, x, y, width, height in rows:
                copy(_ARRAY, 0, xoffset, yoffset, zoffset, x, y, width, height)
        return read_back()

    return run


def upload(type: int, bench: Bench) -> Run:
    _, read_back = bench.volume(GL_RGBA8, 256, 64)
    pixels = bench.pixels((64, 256, 256), type)

    def run() -> object:
        bench.gl.glTexSubImage3D(_ARRAY, 0, 0, 0, 0, 256, 256, 64, GL_RGBA, type, pixels)
        return read_back()

    return run


def readback(type: int, bench: Bench) -> Run:
    upload(GL_UNSIGNED_BYTE, bench)()
    pixels = bench.pixels((64, 256, 256), type)

    def run() -> object:
        bench.gl.glGetTexImage(_ARRAY, 0, GL_RGBA, type, pixels)
        return (pixels[0, 0, 0] * (255 if type == GL_FLOAT else 1)).tolist()

    return run


def change_then_copy(clears: bool, bench: Bench) -> Run:
    gl, (_, read_back) = bench.gl, bench.volume(GL_RGBA8, 256, 64)
    bench.source(GL_RGBA8, 256)
    pixels = bench.pixels((256, 256), GL_UNSIGNED_BYTE)

    def run() -> object:
        for z in range(64):
            if clears:
                gl.glClearColor(z / 64, 0.2, 0.4, 1)
                gl.glClear(GL_COLOR_BUFFER_BIT)
            else:
                gl.glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 256, 256, GL_RGBA, GL_UNSIGNED_BYTE, pixels)
            gl.glCopyTexSubImage3D(_ARRAY, 0, 0, 0, z, 0, 0, 256, 256)
        return read_back()

    return run


def two_targets(bench: Bench) -> Run:
    gl, targets = bench.gl, [bench.volume(GL_RGBA8, 256, 2) for _ in range(2)]
    bench.source(GL_RGBA32F, 256)
    rows = bench.tiles(500, TILE, 256).tolist()

    def run() -> object:
        for row in rows:
            for texture, _ in targets:
                gl.glBindTexture(_ARRAY, texture)
                gl.glCopyTexSubImage3D(_ARRAY, 0, *row)
        return [value for _, read_back in targets for value in read_back()]

    return run


def read_after_each(count: int, bench: Bench) -> Run:
    gl, (_, read_back) = bench.gl, bench.volume(GL_RGBA8, 256, 1)
    bench.source(GL_RGBA32F, 256)
    rows = bench.tiles(count, TILE, 256).tolist()

    def run() -> object:
        for row in rows:
            gl.glCopyTexSubImage3D(_ARRAY, 0, *row)
            texel = read_back()
        return texel

    return run


class Workload(NamedTuple):
    name: str
    prepare: Callable[[Bench], Run] | None  # None for a program of its own: cold_start.py, or draws.c
    nbytes: int = 0  # the bytes that it reads, for the comparison with a plain memory copy
    least: float | None = None  # the speed to reach, as a multiple of Mesa's
    window: int = 16  # the side of the default framebuffer
    profile: str = "core"
    repeats: int = 9
    device_bytes: int = 0  # the bytes that a copy reads and writes, for the comparison with the device's bandwidth
    stray_share: float = 0.01  # of the result's values may differ, as rasterisers give edges to different triangles
    thread_time: bool = False  # count only the calling thread's processor time
    c_row: str | None = None  # its name in draws.c


def _copies(
    label: str, count: int, tile: int, source: str, format: str, least: float | None, **options: Any
) -> Workload:
    read, written = globals()[f"GL_{source}"], globals()[f"GL_{format}"]
    name = f"{label}, {source if source == format else f'{source} to {format}'}"
    bytes_read, bytes_written = (count * tile * tile * _TEXEL_BYTES[each] for each in (read, written))
    prepare = partial(copies, count, tile, read, written, **options)
    return Workload(name, prepare, bytes_read, least, device_bytes=bytes_read + bytes_written)


_VOLUME_BYTES = 256 * 256 * 64 * 4
SMALL_COPIES = [
    _copies("1,000 copies of 16x16", 1000, TILE, "RGBA32F", "RGBA8", 3),
    _copies("1,000 copies of 16x16", 1000, TILE, "RGBA8", "RGB565", 3),
    _copies("1,000 copies of 16x16", 1000, TILE, "RGBA8", "RGBA8", 0.8),
    _copies("copy_rects, 10,000 of 16x16", 10000, TILE, "RGBA32F", "RGBA8", 10, in_one_call=True),
    _copies("copy_rects, 10,000 of 16x16", 10000, TILE, "RGBA8", "RGBA8", 2, in_one_call=True),
    Workload("two targets in turn, 1,000 of 16x16", two_targets, 1000 * TILE**2 * 16, device_bytes=1000 * TILE**2 * 20),
]
LARGE_COPIES = [
    _copies("32 copies of 256x256", 32, 256, "RGBA16F", "RGBA8", 0.8),
    _copies("32 copies of 256x256", 32, 256, "RGBA8", "RGBA16F", 0.8),
    _copies("32 copies of 256x256", 32, 256, "RGBA8", "RGBA8", None),
    _copies("2048x2048", 1, 2048, "RGBA32F", "RGBA8", 0.6),
    _copies("2048x2048", 1, 2048, "RGBA8", "R8", 1.2),
    _copies("2048x2048", 1, 2048, "RGBA8", "RGBA8", 0.85),
]
TRANSFERS = [
    Workload("upload 256x256x64, bytes to RGBA8", partial(upload, GL_UNSIGNED_BYTE), _VOLUME_BYTES, 0.5),
    Workload("upload 256x256x64, floats to RGBA8", partial(upload, GL_FLOAT), 4 * _VOLUME_BYTES, 1),
    Workload("read back 256x256x64, RGBA8 to bytes", partial(readback, GL_UNSIGNED_BYTE), _VOLUME_BYTES),
    Workload("read back 256x256x64, RGBA8 to floats", partial(readback, GL_FLOAT), _VOLUME_BYTES, 0.7),
]
MIXED_WORK = [
    Workload("clear then copy, 64 slices of 256x256", partial(change_then_copy, True), _VOLUME_BYTES, 0.7),
    Workload("upload then copy, 64 slices of 256x256", partial(change_then_copy, False), 2 * _VOLUME_BYTES, 0.7),
    Workload("a readback after each of 100 copies", partial(read_after_each, 100), 100 * TILE * TILE * 16, 0.4),
]
