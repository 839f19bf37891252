"""Rules that make, bind, define, fill, clear, read and delete textures."""

from typing import NamedTuple

import numpy as np
from support import gl

from machine.core import either, step
from machine.memory import decode, plain_client
from machine.objects import FACES, FORMATS, TARGETS, Image, Region, Texture, aspects_of, is_integer
from machine.state import UNITS
from machine.transfer import Transfer
from wgl.enums import *


class Address(NamedTuple):
    """A level as a call names it: by the texture's name, or by a target that it is bound to."""

    texture: Texture
    level: int
    faces: range
    key: int
    word: str  # "Texture" or "Tex"

    @property
    def images(self):
        if len(self.faces) > 1:
            return self.texture.alike_faces(self.level)
        return list(filter(None, [self.texture.images.get((self.level, self.faces[0]))]))

    @property
    def dimensions(self):
        return 3 if len(self.faces) > 1 else self.texture.kind.dimensions

    @property
    def limits(self):
        return tuple(map(int, np.multiply(self.images[0].size, (1, 1, len(self.faces))))) if self.images else (2, 1, 1)

    @property
    def format(self):
        return self.images[0].format if self.images else "GL_RGBA8"

    def faults(self, offset, size, bounds_error="value"):
        is_outside = self.images and not Region(self.images, offset, size).fits
        return either(
            {"operation": not self.images, "value": min(size) < 0 and bounds_error == "value"},
            {bounds_error: is_outside},
        )


class Addressing(Transfer):
    focus = ()  # the addresses that rules keep to for now, if any

    def bind_texture(self, texture):
        if self.textures[texture.target, self.unit] is not texture:
            self.call("glBindTexture", texture.target, texture.name)
            self.textures[texture.target, self.unit] = texture

    def address(self, texture=None, is_named=None):
        if self.focus and not texture:
            texture, level, *_ = self.pick(*self.focus)
        else:
            texture = texture or self.any_object("Texture")
            levels = [number for number, _ in texture.images for _ in range(16 >> 2 * number or 1)]
            level = self.pick(*levels, 0, 2 * (texture.target != GL_TEXTURE_RECTANGLE))
        if self.chance() if is_named is None else is_named:
            return Address(texture, level, texture.faces, texture.name, "Texture")
        self.bind_texture(texture)
        face = self.pick(*texture.faces)
        return Address(
            texture, level, range(face, face + 1), FACES[face] if len(texture.faces) > 1 else texture.target, "Tex"
        )

    def box_in(self, address):
        offset, size = self.box(address.limits[: address.dimensions])
        return (*offset, 0, 0)[:3], (*size, 1, 1)[:3]

    def any_size(self, texture):
        width, height, depth = self.numbers(3, 6, 6, 4, 5, 3)
        if texture.target in (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_ARRAY):
            height, depth = width, 6
        return (*(width, height, depth)[: texture.kind.dimensions], 1, 1)[:3]

    def definition_faults(self, texture, format, size):
        is_cube = texture.target in (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_ARRAY)
        is_deep_volume = texture.target == GL_TEXTURE_3D and aspects_of(format) != ["color"]
        return {"value": is_cube and size[0] != size[1], "operation": texture.immutable_levels or is_deep_volume}


class Textures(Addressing):
    def _store(self, texture):
        (format, enum), size, dimensions = self.any_format(), self.any_size(texture), texture.kind.dimensions
        count, address = self.pick(1, 2, 2, 3), self.address(texture)
        faults = either(self.definition_faults(texture, format, size), {"operation": count > texture.level_count(size)})
        key = texture.name if address.word == "Texture" else texture.target
        if self.call(f"gl{address.word}Storage{dimensions}D", key, count, enum, *size[:dimensions], **faults):
            texture.immutable_levels = count
            texture.images = {
                (n, face): Image(format, texture.shrunk(size, n)) for n in range(count) for face in texture.faces
            }

    def _define(self, texture, level, face, format, size):
        self.bind_texture(texture)
        dimensions, client = texture.kind.dimensions, self.client_for(format)
        name, stored = f"glTexImage{dimensions}D", self.convolved_size(size, dimensions, format)
        arguments = (
            FACES[face] if len(texture.faces) > 1 else texture.target,
            level,
            gl(format),
            *size[:dimensions],
            0,
        )
        faults = self.definition_faults(texture, format, stored)
        if self.chance(0.15) and not self.buffers.get(GL_PIXEL_UNPACK_BUFFER):
            planes, is_accepted = {}, self.call(name, *arguments, *map(gl, client), None, **faults)
        else:
            place, planes = self.source(client, size, dimensions)
            is_accepted = self.upload(name, place, *arguments, **faults)
        if is_accepted:
            image = texture.images[level, face] = Image(format, stored)
            for aspect, values in self.transferred(planes, dimensions, format).items():
                image.whole.write(aspect, values)
            texture.changed(level, [face])

    def make_texture(self):
        target = self.pick(GL_TEXTURE_2D, GL_TEXTURE_3D, *TARGETS)
        name, is_created = self.generate("Texture", [target])
        texture = self.objects["Texture"][name] = Texture(name, target)
        if not is_created:
            self.bind_texture(texture)
        if self.chance():
            self._store(texture)
            self._upload(self.address(texture), is_whole=True)
            return
        (format, _), size = self.any_format(), self.any_size(texture)
        for level in range(self.pick(1, texture.level_count(size), texture.level_count(size))):
            for face in texture.faces:
                self._define(texture, level, face, format, texture.shrunk(size, level))

    @step
    def add_texture(self):
        if len(self.objects["Texture"]) < 6:
            self.make_texture()

    @step
    def delete_texture(self):
        if victim := self.deleted("Texture"):
            default = self.default_textures[victim.target]
            self.textures = {key: default if each is victim else each for key, each in self.textures.items()}
            self.call("glGenerateTextureMipmap", victim.name, operation=True)

    @step
    def redefine_level(self):
        address = self.address(is_named=False)
        texture, keeps = address.texture, address.images and self.chance(0.7)
        if self.chance(0.15):
            self._store(texture)
        else:
            shape = (address.format, address.limits) if keeps else (self.any_format()[0], self.any_size(texture))
            self._define(texture, address.level, address.faces[0], *shape)

    @step
    def bind_textures(self):
        self.call("glActiveTexture", active := GL_TEXTURE0 + self.pick(0, *UNITS))
        self.values[GL_ACTIVE_TEXTURE] = active
        texture, target, unit = self.any_object("Texture"), self.pick(*TARGETS), self.pick(*UNITS)
        if self.call("glBindTexture", target, texture.name, operation=target != texture.target):
            self.textures[target, self.unit] = texture
        is_unbinding = self.chance(0.2)
        self.call("glBindTextureUnit", unit, 0 if is_unbinding else texture.name)
        for each in self.default_textures.values() if is_unbinding else [texture]:
            self.textures[each.target, unit] = each
        for target, kind in TARGETS.items():
            self.ask(self.textures[target, self.unit].name, "glGetIntegerv", kind.binding)

    def _upload(self, address, is_whole=False):
        offset, size = ((0, 0, 0), address.limits) if is_whole else self.box_in(address)
        count, format = address.dimensions, self.any_format()[0] if self.chance(0.05) else address.format
        client, stored = self.client_for(format), self.convolved_size(size, count, address.format)
        given, held = aspects_of(client[0]), aspects_of(address.format)
        is_suitable = ("depth" in given if "depth" in held else given == held) and is_integer(format) == is_integer(
            address.format
        )
        place, planes = self.source(client, size, count)
        faults = either(address.faults(offset, stored), {"operation": not is_suitable})
        arguments = (address.key, address.level, *offset[:count], *size[:count])
        if self.upload(f"gl{address.word}SubImage{count}D", place, *arguments, **faults):
            planes = {aspect: planes[aspect] for aspect in held if aspect in planes}
            for aspect, values in self.transferred(planes, count, format).items():
                Region(address.images, offset, stored).write(aspect, values)
            address.texture.changed(address.level, address.faces)

    @step
    def upload_box(self):
        self._upload(self.address())

    @step
    def clear_texture(self):
        address = self.address(is_named=True)
        if len(address.faces) > 1 and not address.images:
            return
        client, is_whole = FORMATS[address.format], self.chance(0.3)
        offset, size = ((0, 0, 0), address.limits) if is_whole else self.box(address.limits)
        pixel = self.random_pixels(client, (1, 1, 1)) * (is_given := self.chance(0.8))
        arguments = (address.key, address.level, *(offset + size) * (not is_whole), *map(gl, client))
        name = "glClearTexImage" if is_whole else "glClearTexSubImage"
        faults = either(address.faults(offset, size, "operation"), {"value": min(size) < 0})
        if self.call(name, *arguments, pixel.ravel() if is_given else None, **faults):
            for aspect, values in decode(pixel, client).items():
                Region(address.images, offset, size).write(aspect, values if aspect != "depth" else values.clip(0, 1))

    @step
    def generate_mipmap(self):
        address = self.address()
        texture, is_named = address.texture, address.word == "Texture"
        base, is_rectangle = texture.alike_faces(texture.base), texture.target == GL_TEXTURE_RECTANGLE
        has_room = texture.base < texture.parameters[GL_TEXTURE_MAX_LEVEL]
        is_unfit = has_room and (not base or is_integer(base[0].format) or "stencil" in base[0].planes)
        call = ("glGenerateTextureMipmap", texture.name) if is_named else ("glGenerateMipmap", texture.target)
        is_accepted = self.call(
            *call, enum=is_rectangle and not is_named, operation=is_unfit or (is_rectangle and is_named)
        )
        for face in texture.faces if is_accepted and has_room and min(base[0].size) else ():
            texture.make_mipmaps(face)

    def _read(self, address, name, box=None):
        offset, size = box or ((0, 0, 0), address.limits)
        place = self.destination(self.client_for(address.format), size, address.dimensions)
        arguments = (address.key, address.level, *(offset + size) * bool(box))
        if self.download(name, place, *arguments, is_sized=name != "glGetTexImage", **address.faults(offset, size)):
            region = Region(address.images, offset, size)
            self.received(place, {aspect: region.read(aspect) for aspect in aspects_of(place.client[0])})

    @step
    def read_texture(self):
        address = self.address()
        if not address.images:
            return
        if address.word == "Tex":
            self._read(address, self.pick("glGetTexImage", "glGetnTexImage"))
        elif self.chance():
            self._read(address, "glGetTextureImage")
        else:
            self._read(address, "glGetTextureSubImage", self.box_in(address))

    def check_changed_textures(self):
        """Through a new array, whatever the modes."""
        for texture in self.objects["Texture"].values():
            for (level, face), image in texture.images.items():
                if level == texture.base and not texture.alike_faces(level):
                    continue  # a cube map is read by its name only when it is complete
                for aspect in sorted(image.unchecked) if min(image.size) else ():
                    client = plain_client(image.format, aspect)
                    self.call("glGetTextureSubImage", texture.name, level, 0, 0, face, *image.size, *map(gl, client))
                    self.check_array(self.result, client, image.planes[aspect])
                image.unchecked.clear()

    @step
    def use_compressed_images(self):
        """None of the model's textures is compressed, so each of these calls is refused."""
        address, format = self.address(), GL_COMPRESSED_RED_RGTC1
        count, where, room = address.dimensions, (address.key, address.level), np.zeros(64, "u1")
        box = (*[0] * count, *[1] * count)
        refusals = {"enum": True, "operation": True}
        self.call(f"glCompressed{address.word}SubImage{count}D", *where, *box, format, 8, room, **refusals)
        if address.word == "Tex":
            self.call(f"glCompressedTexImage{count}D", *where, GL_RGBA8, *box[count:], 0, 8, room, enum=True)
            self.call("glGetCompressedTexImage", *where, room, operation=True)
        else:
            self.call("glGetCompressedTextureImage", *where, 64, room, operation=True)
            self.call("glGetCompressedTextureSubImage", *where, 0, 0, 0, 1, 1, 1, 64, room, operation=True)
