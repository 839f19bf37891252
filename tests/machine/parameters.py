"""Rules for the parameters of textures, of their levels, and of texture units."""

import numpy as np
from support import gl

from machine.core import DTYPES, NO_ENUM, step
from machine.objects import TARGETS, WRAPS
from machine.state import COORDINATES, GENERATORS
from machine.textures import Addressing
from wgl import model
from wgl.enums import *

_CHOICES = {
    GL_TEXTURE_MIN_FILTER: (GL_NEAREST, GL_LINEAR, GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_LINEAR),
    GL_TEXTURE_MAG_FILTER: (GL_NEAREST, GL_LINEAR, NO_ENUM),
    GL_TEXTURE_BASE_LEVEL: (0, 0, 1, -1),
    GL_TEXTURE_MAX_LEVEL: (0, 1, 1000, -1),
    GL_TEXTURE_MIN_LOD: (-1000, 1, 2),
    GL_GENERATE_MIPMAP: (0, 1, 1),
    **dict.fromkeys(WRAPS, (GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER)),
    GL_TEXTURE_SWIZZLE_G: (GL_RED, GL_BLUE, GL_ALPHA, GL_ONE, GL_ZERO),
}
_NOT_OF_RECTANGLES = (GL_REPEAT, GL_MIRRORED_REPEAT, GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_LINEAR)


class Parameters(Addressing):
    def _owner(self):
        address = self.address()
        return address.texture, address.word, address.key if address.word == "Texture" else address.texture.target

    def _set(self, name, suffix, arguments, value, /, **faults):
        """`suffix` says whether the value goes in an array, and of which type."""
        given = np.array(value, DTYPES[suffix.strip("Iv")], ndmin=1) if "v" in suffix else value
        return self.call(name + suffix, *arguments, given, **faults)

    @step
    def set_texture_parameters(self):
        texture, word, key = self._owner()
        is_rectangle = texture.target == GL_TEXTURE_RECTANGLE
        for pname in self.numbers(4, *_CHOICES):
            value = self.pick(*_CHOICES[pname])
            faults = {
                "enum": value == NO_ENUM or (is_rectangle and value in _NOT_OF_RECTANGLES),
                "value": value == -1,
                "operation": is_rectangle and pname == GL_TEXTURE_BASE_LEVEL and value,
            }
            suffix = self.pick("i", "f", "iv", "fv", "Iiv", *["Iuiv"] * (value >= 0))
            if self._set(f"gl{word}Parameter", suffix, (key, pname), value, **faults):
                if texture.immutable_levels and pname in (GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL):  # as in Mesa
                    value = min(
                        max(value, texture.base * (pname == GL_TEXTURE_MAX_LEVEL)), texture.immutable_levels - 1
                    )
                texture.parameters[pname] = value
            suffix = self.pick("i", "f", "Ii", *["Iui"] * (texture.parameters[pname] >= 0))
            self.ask(texture.parameters[pname], f"glGet{word}Parameter{suffix}v", key, pname)
        if self.chance(0.3):
            self._set(f"gl{word}Parameter", "fv", (key, GL_TEXTURE_BORDER_COLOR), color := self.color())
            texture.parameters[GL_TEXTURE_BORDER_COLOR] = color
        color = self.clamped(texture.parameters[GL_TEXTURE_BORDER_COLOR])
        self.ask(color, f"glGet{word}Parameter{self.pick(*'if')}v", key, GL_TEXTURE_BORDER_COLOR, is_color=True)

    @step
    def query_level(self):
        address = self.address()
        image = address.texture.images.get((address.level, address.faces[0]))
        size, format = (image.size, image.format) if image else ((0, 0, 0), "GL_RGBA")
        expected = dict(zip((GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH), size, strict=True))
        expected[GL_TEXTURE_INTERNAL_FORMAT] = gl(format)
        expected[GL_TEXTURE_GREEN_SIZE] = model.describe(format).bits[1] if image else 0
        for pname, value in expected.items():
            self.ask(value, f"glGet{address.word}LevelParameter{self.pick(*'if')}v", address.key, address.level, pname)

    @step
    def query_proxy(self):
        kind, width = self.pick(*TARGETS.values()), self.pick(6, 6 << 20)
        arguments = (kind.proxy, 0, GL_RGBA8, *[width] * kind.dimensions, 0, GL_RGBA, GL_FLOAT, None)
        self.call(f"glTexImage{kind.dimensions}D", *arguments)
        columns, rows, _ = self.convolved_size((6, 6, 6), kind.dimensions)
        fits = width == 6 and (columns == rows or kind.proxy != GL_PROXY_TEXTURE_CUBE_MAP)
        self.ask(columns * fits, "glGetTexLevelParameteriv", kind.proxy, 0, GL_TEXTURE_WIDTH)

    @step
    def set_environment(self):
        mode, suffix = self.pick(GL_REPLACE, GL_MODULATE, GL_ADD, GL_BLEND, NO_ENUM), self.pick("i", "f", "iv", "fv")
        if self._set("glTexEnv", suffix, (GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE), mode, enum=mode == NO_ENUM):
            self.values[GL_TEXTURE_ENV_MODE, self.unit] = mode
        self._set("glTexEnv", "fv", (GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR), color := self.color())
        self.values[GL_TEXTURE_ENV_COLOR, self.unit] = color
        name = f"glGetTexEnv{self.pick(*'if')}v"
        self.ask(self.values[GL_TEXTURE_ENV_MODE, self.unit], name, GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE)
        self.ask(self.clamped(color), name, GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, is_color=True)

    @step
    def set_generation(self):
        axis, mode = self.pick(0, 1, 2), self.pick(GL_OBJECT_LINEAR, GL_EYE_LINEAR, GL_NORMAL_MAP)
        coordinate, kind = COORDINATES[axis], self.pick(GL_OBJECT_PLANE, GL_EYE_PLANE)
        self._set("glTexGen", self.pick(*"ifd") + self.pick("", "v"), (coordinate, GL_TEXTURE_GEN_MODE), mode)
        self._set("glTexGen", self.pick(*"ifd") + "v", (coordinate, kind), plane := self.numbers(4, 0, 0, 1, -1))
        self.values[(GL_TEXTURE_GEN_MODE, coordinate), self.unit] = mode
        eye_plane = plane @ np.linalg.inv(self.matrices[GL_MODELVIEW][-1])
        self.values[(kind, coordinate), self.unit] = eye_plane if kind == GL_EYE_PLANE else plane
        for pname in (GL_TEXTURE_GEN_MODE, GL_OBJECT_PLANE, GL_EYE_PLANE):
            self.ask(self.values[(pname, coordinate), self.unit], f"glGetTexGen{self.pick(*'ifd')}v", coordinate, pname)
        self.switch(GENERATORS[axis], self.chance())
