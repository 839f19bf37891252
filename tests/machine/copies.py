"""Rules that copy into textures, between images, and between framebuffers."""

import numpy as np

from machine import bounds
from machine.core import either, step
from machine.memory import certain, decode, encode, pixel_bytes
from machine.objects import BUFFER_BITS, FORMATS, Image, Region, aspects_of, is_integer, plane_format
from machine.textures import Addressing
from wgl.enums import *


def _view_class(format):
    """Table 8.22."""
    return pixel_bytes(FORMATS[format]) if aspects_of(format) == ["color"] and format != "GL_RGB565" else format


def _can_blit(aspect, source, target):
    if aspect == "color":
        return len({plane_format(each, aspect).kind if is_integer(each) else "" for each in (source, target)}) == 1
    shared = set(aspects_of(source)) & set(aspects_of(target))
    return all(plane_format(source, each) == plane_format(target, each) for each in shared)


class Copies(Addressing):
    def _copy_faults(self, format):
        source = self.read_framebuffer.source(aspects_of(format)[0])
        differs = source and is_integer(source.format) != is_integer(format)
        return either(self.read_faults(aspects_of(format)), {"operation": differs})

    def _copy(self, target, corner, size, dimensions):
        for aspect in aspects_of(target.format):
            planes, skipped = self.from_framebuffer([aspect], *corner, *size[:2], dimensions)
            if planes:
                target.cut(*skipped, *planes[aspect].shape[3:1:-1])[0].write(aspect, planes[aspect])

    def _planned(self, address):
        """One copy: its offset, corner and size, its faults, and a function that makes it in the model."""
        (offset, (width, height, _)), corner = self.box_in(address), self.numbers(2, 0, 0, 0, 1, 2, 5, -1, -2)
        size, dimensions, inner = (width, height, 1), min(address.dimensions, 2), offset
        if len(address.faces) > 1 and offset[2] in address.faces:
            address, inner = address._replace(faces=range(offset[2], offset[2] + 1)), (*offset[:2], 0)
        stored = self.convolved_size(size, dimensions, address.format)

        def make():
            self._copy(Region(address.images, inner, stored), corner, size, dimensions)
            address.texture.changed(address.level, address.faces)

        faults = either(
            address.faults(inner, stored), self._copy_faults(address.format), {"value": len(address.faces) > 1}
        )
        return offset, corner, size, faults, make

    @step
    def copy_into_textures(self):
        """A run of copies into two levels, which is what the recorder batches."""
        for address in self.numbers(self.pick(1, 3, 6), self.address(), self.address()):
            if address.word == "Tex":
                self.bind_texture(address.texture)
            count, (offset, corner, size, faults, make) = address.dimensions, self._planned(address)
            arguments = (address.key, address.level, *offset[:count], *corner, *size[: min(count, 2)])
            if self.call(f"glCopy{address.word}SubImage{count}D", *arguments, **faults):
                make()

    @step
    def copy_rects(self):
        address = self.address(is_named=True)
        copies = [self._planned(address) for _ in range(self.pick(1, 2, 4))]
        rows = np.array([(*offset, *corner, *size[:2]) for offset, corner, size, _, _ in copies])
        if self.call("copy_rects", address.key, address.level, rows, **either(*(copy[3] for copy in copies))):
            for *_, make in copies:
                make()

    @step
    def copy_into_a_new_level(self):
        address, (format, enum) = self.address(is_named=False), self.any_format()
        texture, count, corner = address.texture, address.dimensions, self.numbers(2, 0, 0, 1, -1)
        if count == 3:
            return
        stored = self.convolved_size(size := self.any_size(texture), count, format)
        faults = either(self._copy_faults(format), self.definition_faults(texture, format, stored))
        if self.call(f"glCopyTexImage{count}D", address.key, address.level, enum, *corner, *size[:count], 0, **faults):
            self._copy((image := Image(format, stored)).whole, corner, size, count)
            texture.images[address.level, address.faces[0]] = image
            texture.changed(address.level, address.faces)

    def _side(self):
        """Of glCopyImageSubData: its first three arguments, its images, and whether those are incomplete."""
        if self.chance(0.15) and (renderbuffer := self.any_object("Renderbuffer")).image:
            return (renderbuffer.name, GL_RENDERBUFFER, 0), [renderbuffer.image], False
        address = self.address(is_named=True)
        texture = address.texture
        is_incomplete = not texture.immutable_levels and not texture.complete_levels()
        return (texture.name, texture.target, address.level), address.images, is_incomplete

    @step
    def copy_between_images(self):
        sides = [self._side()]
        sides.append(sides[0] if self.chance(0.3) else self._side())
        if not all(images for _, images, _ in sides):
            return
        # This call counts the layers of a 1D array along z.
        orders = [(0, 2, 1) if names[1] == GL_TEXTURE_1D_ARRAY else (0, 1, 2) for names, _, _ in sides]
        limits = [
            np.multiply(images[0].size, (1, 1, len(images)))[list(order)]
            for (_, images, _), order in zip(sides, orders, strict=True)
        ]
        _, size = self.box(np.minimum(*limits).tolist())
        offsets = [[self.random.randint(0, max(0, room)) for room in limit - size] for limit in limits]
        source, target = (
            Region(images, tuple(offset[axis] for axis in order), tuple(size[axis] for axis in order))
            for (_, images, _), order, offset in zip(sides, orders, offsets, strict=True)
        )
        differs = len({(_view_class(each.format), each.images[0].samples) for each in (source, target)}) > 1
        faults = {"value": not (source.fits and target.fits), "operation": differs or sides[0][2] or sides[1][2]}
        if not self.call("glCopyImageSubData", *sides[0][0], *offsets[0], *sides[1][0], *offsets[1], *size, **faults):
            return
        planes = {aspect: source.read(aspect) for aspect in aspects_of(source.format)}
        if source.format != target.format:  # the bits move, but a signed normalised -1 has two patterns
            planes["color"][planes["color"] == -1] = np.nan
            planes = decode(certain(encode(planes, FORMATS[source.format])), FORMATS[target.format])
        for aspect, values in planes.items():
            target.write(aspect, values.swapaxes(1, 2) if orders[0] != orders[1] else values)

    def _blit(self, aspect, source, target, corners, is_linear, where):
        """`corners` is shaped rectangle, corner, axis."""
        texels, sure, may = source.read(aspect), where, where
        for axis, ((start, end), (first, last)) in enumerate(np.moveaxis(corners, 2, 0)):
            centres = np.arange(where.shape[1 - axis]) + 0.5
            positions = start + (centres - first) * (end - start) / (last - first)
            texels = bounds.resampled(texels, 3 - axis, positions, is_linear)
            depth = np.where(
                (centres - first) * (centres - last) < 0, np.minimum(positions, source.size[axis] - positions), -1
            )
            sure, may = (
                sure & (depth > 1e-4).reshape(-1, *[1] * (1 + axis)),
                may & (depth > -1e-4).reshape(-1, *[1] * (1 + axis)),
            )
        target, _ = target.cut(0, 0, *where.shape[1::-1])
        if source.images[0].samples and aspect == "color" and not is_integer(source.format):
            texels = bounds.widened(texels)
        target.write(aspect, bounds.outcomes((may, texels), (~sure, target.read(aspect))), may)

    @step
    def blit(self):
        is_named = self.chance()
        options = (self.window, *self.objects["Framebuffer"].values())
        read, draw = self.numbers(2, *options) if is_named else (self.read_framebuffer, self.draw_framebuffer)
        corners = np.array([[self.numbers(2, 0, 0, 1, -1), self.numbers(2, 2, 3, 4, 6, 7)] for _ in range(2)])
        if self.chance():
            corners[1] = corners[0] + self.numbers(2, 0, 0, 1, -1)
        if self.chance(0.3):
            corners[1, :, 1] = corners[1, ::-1, 1]
        mask, is_linear = (
            self.pick(*BUFFER_BITS, GL_COLOR_BUFFER_BIT, GL_COLOR_BUFFER_BIT, sum(BUFFER_BITS)),
            self.chance(0.25),
        )
        pairs = [
            (aspect, source, layers[0])
            for bit, aspect in BUFFER_BITS.items()
            if mask & bit and (source := read.source(aspect))
            for _, layers in draw.targets(aspect)
        ]
        scales = (np.ptp(corners[0], axis=0) != np.ptp(corners[1], axis=0)).any()
        is_wrong = (
            (is_linear and (mask != GL_COLOR_BUFFER_BIT or any(is_integer(source.format) for _, source, _ in pairs)))
            or (scales and (read.samples or draw.samples))
            or not all(_can_blit(aspect, source.format, target.format) for aspect, source, target in pairs)
        )
        call = ("glBlitNamedFramebuffer", read.name, draw.name) if is_named else ("glBlitFramebuffer",)
        arguments = (*corners.ravel(), mask, GL_LINEAR if is_linear else GL_NEAREST)
        if self.call(*call, *arguments, operation=is_wrong, framebuffer=read.problems() or draw.problems()):
            for pair in pairs:
                self._blit(*pair, corners, is_linear, self.scissored(draw))
