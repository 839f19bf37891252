"""Writing a case as a short GL script, and computing its expected texels with the model.

The script that a driver runs is the one that the report shows, so a reproduction cannot drift from its case. It
keeps to the conventions that C, PyOpenGL and wgl.gl share.
"""

import inspect
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wgl import enums, model
from wgl.errors import enum_name
from wgl.formats import gles
from wgl.formats.internal import INTERNAL_FORMATS

FACES = [f"GL_TEXTURE_CUBE_MAP_{sign}_{axis}" for axis in "XYZ" for sign in ("POSITIVE", "NEGATIVE")]
CUBE = "GL_TEXTURE_CUBE_MAP"
DIMENSIONS = {
    "GL_TEXTURE_1D": 1,
    "GL_TEXTURE_1D_ARRAY": 2,
    "GL_TEXTURE_2D": 2,
    "GL_TEXTURE_RECTANGLE": 2,
    CUBE: 2,
    "GL_TEXTURE_3D": 3,
    "GL_TEXTURE_2D_ARRAY": 3,
    "GL_TEXTURE_CUBE_MAP_ARRAY": 3,
}
_INTEGER_FORMATS = {
    "GL_LUMINANCE": "GL_LUMINANCE_INTEGER_EXT",
    "GL_INTENSITY": "GL_RED_INTEGER",
    "GL_LUMINANCE_ALPHA": "GL_LUMINANCE_ALPHA_INTEGER_EXT",
}


def noise(count: int, seed: int, dtype: str = "u1") -> np.ndarray:
    """Bytes, or floats from -1 to 3, that are the same on every machine."""
    mixed = (np.arange(count, dtype=np.uint64) + 7919 * seed) ** 2 * 2654435761 % 65521
    return (mixed % 255 + 129 if dtype == "u1" else mixed / 16384 - 1).astype(dtype)


PREAMBLE = inspect.getsource(noise)


class Case(NamedTuple):
    id: str
    profile: str
    script: str  # leaves its outcome in `result`
    expected: np.ndarray | str  # texels shaped depth, height, width, 4; or the name of an error
    tolerance: Any = 0.0


@dataclass
class Texture:
    """One level of a texture in the script, and what the model says that it holds."""

    name: str
    target: str
    format: str
    level: int
    texels: np.ndarray
    slack: np.ndarray  # how far a driver's value may be from each texel's

    @property
    def size(self) -> tuple[int, int, int]:
        depth, height, width, _ = self.texels.shape
        return width, height, depth


def _fills_exactly(format: str) -> bool:
    """Whether all drivers hold the same texels after `Script.texture`. They may round other formats, or widen them."""
    held = model.describe(format)
    return held.is_integer or set(held.bits) <= {0, 8, 32}


def client_pair(format: str) -> tuple[str, str]:
    """Choose a client format and type for an internal format. The pair is valid in ES too, if the format is."""
    enum, held = getattr(enums, format), model.describe(format)
    base = enum_name(INTERNAL_FORMATS[enum].base)
    if held.kind in ("float", "ufloat", "shared"):
        return base.replace("INTENSITY", "RED"), "GL_FLOAT"
    if enum in gles.COMBINATIONS:
        pair = gles.COMBINATIONS[enum][0]
        return enum_name(pair[0]), enum_name(pair[1])
    type = {8: "BYTE", 32: "INT"}.get(max(held.bits), "SHORT")
    type = f"GL_{type}" if held.kind in ("snorm", "sint") else f"GL_UNSIGNED_{type}"
    return _INTEGER_FORMATS.get(base, f"{base}_INTEGER") if held.is_integer else base.replace("INTENSITY", "RED"), type


class Script:
    def __init__(self, profile: str) -> None:
        self.profile = profile
        self.lines: list[str] = []
        self._seed = 0
        self.call("glPixelStorei", "GL_UNPACK_ALIGNMENT", 1)

    def call(self, name: str, *arguments: Any) -> None:
        self.lines.append(f"{name}({', '.join(map(str, arguments))})")

    def noise(self, nbytes: int, type: str) -> tuple[str, np.ndarray]:
        """Return an expression for the script that makes random pixel data, and the bytes that it makes."""
        self._seed += 1
        dtype = {"GL_FLOAT": "f4", "GL_HALF_FLOAT": "f2"}.get(type, "u1")
        count = -(-nbytes // np.dtype(dtype).itemsize)
        data = noise(count, self._seed, dtype).view(np.uint8)
        if "11F" in type:  # without infinities and NaNs
            return f"noise({count}, {self._seed}) & 0xB7 & 0xDD & 0xFB", data & 0xB7 & 0xDD & 0xFB
        return f"noise({count}, {self._seed}, '{dtype}')", data

    def texture(self, name: str, target: str, format: str, size: tuple[int, int, int], level: int = 0) -> Texture:
        """Define a texture whose `level` has this size, and fill that level with noise. A cube map's depth is 6."""
        dimensions = DIMENSIONS[target]
        shrinking = dimensions - target.endswith("ARRAY")
        client, type = client_pair(format)
        pixel = model.pixel_bytes(client, type)
        self.lines.append(f"{name} = glGenTextures(1)")
        self.call("glBindTexture", target, name)
        self.call("glTexParameteri", target, "GL_TEXTURE_MAX_LEVEL", level)
        parts = []
        for number in range(level + 1):
            extents = [n << (level - number) if axis < shrinking else n for axis, n in enumerate(size[:dimensions])]
            for image in FACES if target == CUBE else [target]:
                expression = "None"
                if number == level:
                    expression, data = self.noise(int(np.prod(extents)) * pixel, type)
                    parts.append(data)
                self.call(f"glTexImage{dimensions}D", image, number, format, *extents, 0, client, type, expression)
        given = model.unpack(np.concatenate(parts).reshape(*size[::-1], pixel), client, type)
        texels = model.store(model.describe(format), given)
        exact = _fills_exactly(format)
        return Texture(name, target, format, level, texels, model.step(model.describe(format), texels) * (not exact))

    def attach(self, texture: Texture, layer: int) -> None:
        """Attach a slice, a face, or a row of a 1D array, to the bound framebuffer."""
        point, target = ("GL_FRAMEBUFFER", "GL_COLOR_ATTACHMENT0"), texture.target
        if DIMENSIONS[target] == 3 or target.endswith("ARRAY"):
            self.call("glFramebufferTextureLayer", *point, texture.name, texture.level, layer)
        else:
            image = FACES[layer] if target == CUBE else target
            self.call(f"glFramebufferTexture{DIMENSIONS[target]}D", *point, image, texture.name, texture.level)

    def framebuffer(self) -> None:
        self.call("glBindFramebuffer", "GL_FRAMEBUFFER", "glGenFramebuffers(1)")

    def finish(self, id: str, texture: Texture) -> Case:
        """Read the texture's level back, and make the case."""
        held = model.describe(texture.format)
        client, type, dtype = {
            "uint": ("GL_RGBA_INTEGER", "GL_UNSIGNED_INT", "u4"),
            "sint": ("GL_RGBA_INTEGER", "GL_INT", "i4"),
        }.get(held.kind, ("GL_RGBA", "GL_FLOAT", "f4"))
        as_bytes = self.profile == "gles" and held.kind == "unorm"
        type, dtype = ("GL_UNSIGNED_BYTE", "u1") if as_bytes else (type, dtype)
        width, height, depth = texture.size
        self.lines.append(f"result = np.zeros({texture.texels.shape}, '{dtype}')")
        if self.profile == "gles":  # ES has no glGetTexImage
            self.framebuffer()
            for z in range(depth):
                self.attach(texture, z)
                self.call("glReadPixels", 0, 0, width, height, client, type, f"result[{z}]")
        elif texture.target == CUBE:
            for z, face in enumerate(FACES):
                self.call("glGetTexImage", face, texture.level, client, type, f"result[{z}]")
        else:
            self.call("glGetTexImage", texture.target, texture.level, client, type, "result")
        if as_bytes:
            self.lines.append("result = result / 255")
        rounding = 0 if held.is_integer else 1e-6 + as_bytes * (set(held.bits) - {0} != {8}) / 255
        return Case(id, self.profile, "\n".join(self.lines), texture.texels, texture.slack + rounding)
