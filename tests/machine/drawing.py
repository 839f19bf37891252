"""Rules for the current vertex attributes, immediate mode, and pixel rectangles."""

import numpy as np

from machine import bounds
from machine.core import DTYPES, either, step
from machine.fragments import ALWAYS, Chance
from machine.objects import aspects_of, is_integer
from machine.primitives import MODES, Primitives
from machine.state import ORIGIN, TEXTURING, UNITS
from wgl.enums import *

_CORNERS = ((-1, -1), (1, -1), (1, 1), (-1, 1))
_COPIED = {GL_COLOR: ["color"], GL_DEPTH: ["depth"], GL_STENCIL: ["stencil"]}


class Drawing(Primitives):
    def _attribute(self, family, sizes, suffixes, values, *leading, is_normalised=False):
        """Call any form of an attribute, and give the four values that it sets."""
        size, suffix = self.pick(*sizes), self.pick(*suffixes.split())
        dtype, values = np.dtype(DTYPES[suffix]), np.array(values[:size], float)
        scale = np.iinfo(dtype).max if is_normalised and dtype.kind != "f" else 1
        given = np.rint(values.clip(-(dtype.kind == "i"), 1) * scale) if scale > 1 else values
        given = (given if dtype.kind == "f" else np.rint(given)).astype(dtype)
        self.call(
            *(f"{family}{size}{suffix}v", *leading, given)
            if self.chance()
            else (f"{family}{size}{suffix}", *leading, *given)
        )
        return (*(given / scale).tolist(), *ORIGIN[size:])

    def _set_color(self):
        self.values[GL_CURRENT_COLOR] = self._attribute(
            "glColor", (3, 4), "b s i ub us ui f d", self.color(), is_normalised=True
        )

    def _position(self, family, sizes=(2, 3, 4), corner=None):
        x, y = (
            np.add(corner, self.numbers(2, 0, 0, 0.25, -0.375))
            if corner
            else self.numbers(2, -1, -0.625, -0.25, 0, 0.5)
        )
        return self._attribute(family, sizes, "s i f d", (x, y, self.height, 1))

    @step
    def set_attributes(self):
        for _ in range(4):
            self._set_color()
            self.values[GL_CURRENT_NORMAL] = self._attribute(
                "glNormal", (3,), "b s i f d", self.color(), is_normalised=True
            )[:3]
            for unit, call in (
                (0, ("glTexCoord",)),
                *((unit, ("glMultiTexCoord", GL_TEXTURE0 + unit)) for unit in UNITS[:2]),
            ):
                coordinates = (*self.numbers(3, 0.125, 0.4375, 0.8125, 1.0625, 2.25, -0.3125), self.pick(1, 1, 2))
                self.values[GL_CURRENT_TEXTURE_COORDS, unit] = self._attribute(
                    call[0], (1, 2, 3, 4), "s i f d", coordinates, *call[1:]
                )
            for pname in (GL_CURRENT_COLOR, GL_CURRENT_NORMAL):
                self.ask(self.values[pname], "glGetDoublev", pname)
            self.ask(self.values[GL_CURRENT_TEXTURE_COORDS, self.unit], "glGetDoublev", GL_CURRENT_TEXTURE_COORDS)

    @step
    def choose_texturing(self):
        textures = self.objects["Texture"].values()
        texture = self.pick(*textures, *[each for each in textures if each.target in TEXTURING] * 4)
        self.call("glBindTexture", texture.target, texture.name)
        self.textures[texture.target, self.unit] = texture
        if not texture.complete_levels() and self.chance(0.8):
            self.call("glTexParameteri", texture.target, GL_TEXTURE_MIN_FILTER, GL_LINEAR)
            texture.parameters[GL_TEXTURE_MIN_FILTER] = GL_LINEAR
        for target in TEXTURING:
            if self.values[target, self.unit] != (target == texture.target):
                self.switch(target, target == texture.target)

    @step
    def draw_immediately(self):
        mode, vertices, self.height = self.pick(*MODES, GL_QUADS, GL_TRIANGLES), [], self.pick(0, -0.375, 0.25)
        if not self.call("glBegin", mode, **self.draw_faults()):
            self.call("glEnd", operation=True)
            return
        for number in range(self.pick(3, 4, 4, 6)):
            if not number or self.chance(0.6 if self.values[GL_SHADE_MODEL] == GL_FLAT else 0.05):
                self._set_color()
            corner = np.multiply(_CORNERS[number % 4], 0.6 if mode < GL_TRIANGLES else 1).tolist()
            vertices.append(self.current_vertex(self._position("glVertex", corner=corner)))
        self.call("glFinish", operation=True)
        self.call("glEnd")
        self.rasterise(mode, vertices)

    @step
    def draw_rectangle(self):
        suffix = self.pick(*"sifd")
        first, second = (
            np.array(self.numbers(2, *options)).astype(DTYPES[suffix])
            for options in ((-1, -1, 0, -0.375), (1, 1, 2, 1.25))
        )
        self._set_color()
        call = (f"glRect{suffix}v", first, second) if self.chance() else (f"glRect{suffix}", *first, *second)
        if self.call(*call, **self.draw_faults()):
            corners = (first, (second[0], first[1]), second, (first[0], second[1]))
            self.rasterise(GL_POLYGON, [self.current_vertex((*corner, 0, 1)) for corner in corners])

    def _set_raster(self, position, coordinates):
        self.values |= {GL_CURRENT_RASTER_POSITION: position, GL_CURRENT_RASTER_POSITION_VALID: 1}
        self.values[GL_CURRENT_RASTER_COLOR] = self.clamped(self.values[GL_CURRENT_COLOR], GL_CLAMP_VERTEX_COLOR)
        self.values |= {(GL_CURRENT_RASTER_TEXTURE_COORDS, unit): coordinates[unit] for unit in UNITS}

    def _move_in_window(self):
        x, y, z, _ = self._attribute(
            "glWindowPos", (2, 3), "s i f d", (*self.numbers(2, 0, 1, 2.25, 4, -1), self.height)
        )
        near, far = self.values[GL_DEPTH_RANGE]
        self._set_raster((x, y, near + np.clip(z, 0, 1) * (far - near), 1), self.current_vertex(ORIGIN).coordinates)

    @step
    def move_raster_position(self):
        for _ in range(4):
            self.height = self.pick(0, 0.25, -0.375, 2)
            vertex = self.current_vertex(self._position("glRasterPos"))
            clip = self.clip_position(vertex)
            room = clip[3] - np.abs(clip[:3]).max()
            if room > 1e-5:
                self._set_raster(
                    (*self.window_position(clip), clip[3]), [self.texture_coordinates(vertex, unit) for unit in UNITS]
                )
            else:
                self.values[GL_CURRENT_RASTER_POSITION_VALID] = 0
            if abs(room) <= 1e-5 or self.chance(0.3):  # on the edge of the volume, rounding decides
                self._move_in_window()
            for pname in (GL_CURRENT_RASTER_POSITION_VALID, GL_CURRENT_RASTER_POSITION):
                self.ask(self.values[pname], "glGetDoublev", pname)

    def _place_pixels(self, planes, skipped=(0, 0)):
        """Section 18.1. Stencil values skip the tests, and so does depth that comes with them."""
        framebuffer, position = self.draw_framebuffer, self.values[GL_CURRENT_RASTER_POSITION]
        for aspect, pixels in planes.items():
            covered = ALWAYS
            for axis, zoom in enumerate(self.select(GL_ZOOM_X, GL_ZOOM_Y)):
                positions = (np.arange(framebuffer.size[axis]) + 0.5 - position[axis]) / zoom - skipped[axis]
                inset = np.minimum(positions, pixels.shape[3 - axis] - positions).reshape(-1, *[1] * (1 + axis))
                pixels, covered = (
                    bounds.resampled(pixels, 3 - axis, positions, linear=False),
                    covered & Chance(inset > -1e-4, inset < 1e-4),
                )
            coordinates = [np.array([self.values[GL_CURRENT_RASTER_TEXTURE_COORDS, unit]], float) for unit in UNITS]
            if "stencil" in planes:
                region = framebuffer.source(aspect).cut(0, 0, *framebuffer.size)[0]
                values = bounds.outcomes((covered.may, pixels), (covered.may_not, region.read(aspect)))
                self.write_masked(region, aspect, values, covered.may & self.scissored(framebuffer))
            elif aspect == "color":
                self.shade(covered, pixels, bounds.exact([position[2]]), coordinates)
            else:
                self.shade(covered, bounds.exact(self.values[GL_CURRENT_RASTER_COLOR]), pixels[..., :1], coordinates)

    def _rectangle_faults(self, aspects):
        lacks = any(aspect != "color" and not self.draw_framebuffer.source(aspect) for aspect in aspects)
        return either(self.draw_faults(), {"operation": lacks})

    @step
    def draw_pixels(self):
        client, size = self.client_for(self.any_format()[0]), (*self.numbers(2, 2, 4, 6, 6), 1)
        place, planes = self.source(client, size, 2)
        faults = either(self._rectangle_faults(aspects_of(client[0])), {"operation": is_integer(client[0])})
        if self.upload("glDrawPixels", place, *size[:2], **faults) and self.values[GL_CURRENT_RASTER_POSITION_VALID]:
            self._place_pixels(self.transferred(planes, 2, client[0]))

    @step
    def copy_pixels(self):
        type, rectangle = self.pick(GL_COLOR, *_COPIED), (*self.numbers(2, 0, 1, 2, -1), *self.numbers(2, 2, 4, 6))
        source = self.read_framebuffer.source(*(aspects := _COPIED[type]))
        faults = either(
            self._rectangle_faults(aspects),
            self.read_faults(aspects),
            {"operation": source and is_integer(source.format)},
        )
        if self.call("glCopyPixels", *rectangle, type, **faults) and self.values[GL_CURRENT_RASTER_POSITION_VALID]:
            self._place_pixels(*self.from_framebuffer(aspects, *rectangle))
