"""Client pixels, in an array or a pixel buffer, under the pixel store modes."""

import ctypes
from typing import NamedTuple

import numpy as np
from support import gl

from machine import bounds
from machine.core import Core, either
from machine.objects import FORMATS, UNKNOWN, Buffer, aspects_of, is_integer
from machine.state import ORIGIN, STORE_MODES
from wgl import model

_OTHER_CLIENTS = [("GL_RGBA", "GL_FLOAT"), ("GL_BGR", "GL_UNSIGNED_BYTE"), ("GL_RGBA", "GL_UNSIGNED_SHORT_4_4_4_4")]
BYTES, FLOATS = FORMATS["GL_RGBA8"], _OTHER_CLIENTS[0]
_PLANES = {"depth": ("GL_DEPTH_COMPONENT", "GL_UNSIGNED_INT"), "stencil": FORMATS["GL_STENCIL_INDEX8"]}


def plain_client(format, aspect):
    """A format and type that lose nothing of one aspect."""
    if aspect == "color":
        return ("GL_RGBA_INTEGER", "GL_INT") if is_integer(format) else FLOATS
    return FORMATS["GL_DEPTH_COMPONENT32F" if aspect == "depth" else "GL_STENCIL_INDEX8"]


def pixel_bytes(client):
    return 4 if "24_8" in client[1] else model.pixel_bytes(*client)


def _datum_bytes(client):
    return pixel_bytes(client if client[1][-1].isdigit() or "REV" in client[1] else ("GL_RED", client[1]))


def decode(data, client, swap=False):
    """Bytes, with a pixel's along the last axis, as the bounds of each aspect."""
    known, data = (data != UNKNOWN).all(-1, keepdims=True), data.astype("u1")
    if "24_8" in client[1]:
        words = np.ascontiguousarray(data).view(">u4" if swap else "<u4")
        planes = {"depth": (words >> 8) / (2**24 - 1), "stencil": words & 0xFF}
        planes = {aspect: values * (1.0, 0, 0, 0) + ORIGIN for aspect, values in planes.items()}
    else:
        planes = {aspects_of(client[0])[0]: model.unpack(data, *client, swap)}
    return {aspect: bounds.exact(np.where(known, bounds.tame(values), np.nan)) for aspect, values in planes.items()}


def encode(planes, client, swap=False):
    """The bytes of the least values, and those of the greatest."""
    known = ~np.isnan(sum(map(bounds.tame, planes.values()))).any((0, -1))[..., None]
    planes = {aspect: np.nan_to_num(values) for aspect, values in planes.items()}
    for aspect in planes.keys() - {"stencil"} if not is_integer(client[0]) else ():
        planes[aspect] = bounds.widened(planes[aspect], bounds.ROUNDING, 0)
    if "24_8" in client[1]:
        words = np.rint(planes["depth"][..., :1].clip(0, 1) * (2**24 - 1)) * 256 + planes["stencil"][..., :1]
        data = words.astype(">u4" if swap else "<u4").view("u1")
    else:
        data = model.pack(*planes.values(), *client, swap)
    return np.where(known, data.astype(np.int16), UNKNOWN)


def certain(data):
    """Of the two results of `encode`, the pixels on which they agree."""
    return np.where((data[0] == data[1]).all(-1, keepdims=True), data[0], UNKNOWN)


class Place(NamedTuple):
    client: tuple
    argument: object
    buffer: Buffer | None
    addresses: np.ndarray  # of each byte of each pixel
    swap: bool
    faults: dict

    @property
    def arguments(self):
        return (*map(gl, self.client), self.argument)

    @property
    def extent(self):
        return int(self.addresses.max(initial=-1)) + 1


class Memory(Core):
    def client_for(self, format):
        """A format and type that suit an internal format."""
        aspects = aspects_of(format)
        others = _OTHER_CLIENTS if aspects == ["color"] else [_PLANES[aspects[0]]]
        return self.pick(FORMATS[format], *([("GL_RGBA_INTEGER", "GL_INT")] if is_integer(format) else others))

    def _place(self, way, client, size, dimensions):
        modes = {
            mode: self.values[gl(f"GL_{way}_{mode}")] for mode in STORE_MODES if dimensions == 3 or "IMAGE" not in mode
        }
        addresses = model.addresses(np.maximum(size, 0), pixel_bytes(client), modes)
        extent = int(addresses.max(initial=-1)) + 1
        if buffer := self.buffers.get(gl(f"GL_PIXEL_{way}_BUFFER")):
            offset = self.pick(0, 0, 4, 12, 64, 1, 2)
            overruns = extent and offset + extent > len(buffer.data)
            argument, addresses = ctypes.c_void_p(offset), addresses + offset
            is_wrong = buffer.mapping or offset % _datum_bytes(client) or overruns
        else:
            is_wrong = extent and self.chance(0.03)
            argument = self.generator().integers(0, 256, extent - 1 if is_wrong else extent + 3, "u1")
        return Place(client, argument, buffer, addresses, modes["SWAP_BYTES"], {"operation": is_wrong})

    def random_pixels(self, client, size):
        values = self.generator().random((*size[::-1], 4))
        values = np.rint(values * 400 - 100) if is_integer(client[0]) else np.rint(values * 48 - 8) / 32
        planes = {"stencil": np.rint(np.abs(values) * 5)}
        planes = {aspect: bounds.exact(planes.get(aspect, values)) for aspect in aspects_of(client[0])}
        return encode(planes, client)[0].astype("u1")

    def source(self, client, size, dimensions):
        """Pixels to upload, and their values."""
        place = self._place("UNPACK", client, size, dimensions)
        if place.faults["operation"]:
            return place, None
        if not place.buffer:
            data = self.random_pixels(client, place.addresses.shape[2::-1])
            place.argument[place.addresses] = (
                data.view(f"u{_datum_bytes(client)}").byteswap().view("u1") if place.swap else data
            )
        return place, decode(
            (place.buffer.data if place.buffer else place.argument)[place.addresses], client, place.swap
        )

    def upload(self, name, place, *arguments, **faults):
        is_accepted = self.call(name, *arguments, *place.arguments, **either(faults, place.faults))
        if not place.buffer:
            place.argument[:] = 0  # which must not reach the texture
        return is_accepted

    def destination(self, client, size, dimensions):
        place = self._place("PACK", client, size, dimensions)
        if not place.buffer:
            place.argument[:] = 99
        return place

    def download(self, name, place, *arguments, is_sized=False, **faults):
        """A call that ends in format, type and pixels, with the size of those in between if `is_sized`."""
        *client, pixels = place.arguments
        capacity = [1 << 20 if place.buffer else len(pixels)] * is_sized
        is_accepted = self.call(name, *arguments, *client, *capacity, pixels, **either(faults, place.faults))
        assert is_accepted or place.buffer or (pixels == 99).all()
        return is_accepted

    def received(self, place, planes, skipped=(0, 0)):
        """A readback wrote these pixels, so far from its corner, and nothing else."""
        height, width = next(iter(planes.values())).shape[2:4] if planes else (0, 0)
        addresses = place.addresses[:, skipped[1] : skipped[1] + height, skipped[0] : skipped[0] + width]
        if addresses.size:
            data = encode(planes, place.client, place.swap)
            if place.buffer:
                place.buffer.data[addresses] = certain(data)
                return
            self._check_bytes(place.argument[addresses], data, place.client, place.swap)
        assert place.buffer or (np.delete(place.argument, addresses.ravel()) == 99).all()

    def check_array(self, array, client, expected):
        """An array that a readback made itself."""
        data = encode({aspects_of(client[0])[0]: expected}, client)
        self._check_bytes(array.view("u1").reshape(data.shape[1:]), data, client)

    def _check_bytes(self, actual, expected, client, swap=False):
        """Against the two results of `encode`."""
        low, high = (decode(each, client, swap) for each in expected)
        for aspect, values in decode(actual, client, swap).items():
            self.within(values[0], np.stack([low[aspect][0], high[aspect][0]]))
