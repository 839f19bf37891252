"""Copies a call's pixels into a list. They are unpacked with the compile-time state, and stored tightly packed."""

from typing import Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import GLError
from wgl.formats.client import PixelFormat, pixel_format
from wgl.formats.geometry import Size
from wgl.gl.entry import Entry
from wgl.gl.families import facts_of
from wgl.gl.lists.playback import Command
from wgl.gl.results import as_size
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.ops.pixels import packed_bits
from wgl.state.legacy.classic import STIPPLE_SIZE
from wgl.state.legacy.imaging import MAX_TABLE_SIZE
from wgl.state.variables import PIXEL_STORE, UNPACK_BLOCK_MODES, UNPACK_MODES
from wgl.validate import compression, formats, memory
from wgl.validate.buffers import pixel_buffer_range
from wgl.validate.rules import not_negative

_TIGHT = {pname: PIXEL_STORE[pname] for pname in UNPACK_MODES + UNPACK_BLOCK_MODES} | {GL_UNPACK_ALIGNMENT: 1}
_TIGHT_AND_SWAPPED = _TIGHT | {GL_UNPACK_SWAP_BYTES: True}


class Upload(NamedTuple):
    command: Command
    modes: dict[int, int]

    @property
    def call(self) -> str:
        return self.command.call

    def run(self, driver: Driver) -> None:
        state, bindings = driver.state, driver.state.buffer_bindings
        modes, buffer = {pname: state.values[pname] for pname in _TIGHT}, bindings.pop(GL_PIXEL_UNPACK_BUFFER, None)
        state.update(self.modes)
        try:
            self.command.run(driver)
        finally:
            state.update(modes)
            if buffer:
                bindings[GL_PIXEL_UNPACK_BUFFER] = buffer


def _tight(driver: Driver, pixels: memory.Pixels) -> bytes:
    if not min(pixels.size):
        return b""
    if pixels.bits:
        return np.packbits(packed_bits.read(driver, pixels), axis=-1).tobytes()
    if pixels.buffer:
        span = buffers.read(driver, pixels.buffer, pixels.strides.offset, pixels.strides.span(pixels.size))
        pixels = memory.in_bytes(span, pixels)
    return np.asarray(pixels.host, pixels.format.dtype).tobytes()


def _image(driver: Driver, data: Array, format: PixelFormat, size: Size, dimensions: int) -> bytes | None:
    not_negative(width=size[0], height=size[1], depth=size[2])
    if not memory.has_pixels(driver.state, data):
        return None
    return _tight(driver, memory.source(driver.state, data, format, size, dimensions))


def _blocks(driver: Driver, given: dict[str, Any], size: Size, dimensions: int) -> dict[str, object]:
    state, nbytes, data = driver.state, given["imageSize"], given["data"]
    if data is None and hostmemory.address_of(nbytes) is None:  # imageSize was left out
        nbytes, data = hostmemory.as_array(nbytes, "data").nbytes, nbytes
    parameter = "format" if "format" in given else "internalformat"
    format = compression.compressed_format(state, parameter, given[parameter])
    not_negative(width=size[0], height=size[1], depth=size[2])
    compression.image_size(format, size, nbytes := as_size(nbytes, "imageSize"))
    if not memory.has_pixels(state, data):
        return {"imageSize": nbytes, "data": None}
    return {"imageSize": nbytes, "data": _tight(driver, compression.source(state, data, format, size, dimensions))}


def _map(driver: Driver, values: Array, dtype: str, size: int) -> np.ndarray:
    size = size if 0 <= size <= MAX_TABLE_SIZE else 0  # the call will be refused
    if buffer := driver.state.bound_buffer(GL_PIXEL_UNPACK_BUFFER):
        nbytes = size * np.dtype(dtype).itemsize
        return buffers.read(driver, buffer, pixel_buffer_range(buffer, values, nbytes), nbytes).view(dtype)
    return np.array(hostmemory.read_values(values, dtype, size, "values"), dtype)


def _copies(driver: Driver, entry: Entry, given: dict[str, Any]) -> dict[str, object]:
    """New values for the arguments that point to pixels."""
    call, last = entry.name, entry.names[-1]
    size: Size = (given.get("width", given.get("count", 0)), given.get("height", 1), given.get("depth", 1))
    width, height, depth = size
    dimensions = 3 if "depth" in given else 2 if "height" in given or "Tex" not in call else 1
    if call.startswith("glPixelMap"):
        return {last: _map(driver, given[last], str(facts_of(call)["dtype"]), given["mapsize"])}
    if call.startswith("glCompressed"):
        return _blocks(driver, given, size, dimensions)
    if call == "glPolygonStipple":
        size = (STIPPLE_SIZE, STIPPLE_SIZE, 1)
        return {last: _image(driver, given[last], pixel_format(GL_COLOR_INDEX, GL_BITMAP), size, 2)}
    try:
        format = formats.client_format(driver.state, given["format"], given["type"])
    except GLError:  # the call itself raises this each time that the list runs
        return dict.fromkeys(given.keys() & {"row", last})
    if call == "glSeparableFilter2D":
        row = _image(driver, given["row"], format, (width, 1, 1), 2)
        return {"row": row, "column": _image(driver, given["column"], format, (height, 1, 1), 2)}
    return {last: _image(driver, given[last], format, (width, height, depth), dimensions)}


def captured(driver: Driver, entry: Entry, arguments: list[Any]) -> Upload:
    given = dict(zip(entry.names, arguments, strict=False))
    given |= _copies(driver, entry, given)
    modes = _TIGHT_AND_SWAPPED if driver.state.values[GL_UNPACK_SWAP_BYTES] else _TIGHT
    return Upload(Command(entry, entry.action, list(given.values())), modes)
