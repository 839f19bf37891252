"""The model's textures, framebuffers and buffers."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from machine import bounds
from wgl import model
from wgl.enums import *

# Each internal format, and the client format and type that hold its bits.
FORMATS = {
    "GL_RGBA8": ("GL_RGBA", "GL_UNSIGNED_BYTE"),
    "GL_R8": ("GL_RED", "GL_UNSIGNED_BYTE"),
    "GL_RGB565": ("GL_RGB", "GL_UNSIGNED_SHORT_5_6_5"),
    "GL_RGB10_A2": ("GL_RGBA", "GL_UNSIGNED_INT_2_10_10_10_REV"),
    "GL_RGBA16": ("GL_RGBA", "GL_UNSIGNED_SHORT"),
    "GL_RGBA8_SNORM": ("GL_RGBA", "GL_BYTE"),
    "GL_RGBA16F": ("GL_RGBA", "GL_HALF_FLOAT"),
    "GL_RG32F": ("GL_RG", "GL_FLOAT"),
    "GL_RGBA8UI": ("GL_RGBA_INTEGER", "GL_UNSIGNED_BYTE"),
    "GL_RG16I": ("GL_RG_INTEGER", "GL_SHORT"),
    "GL_DEPTH_COMPONENT16": ("GL_DEPTH_COMPONENT", "GL_UNSIGNED_SHORT"),
    "GL_DEPTH_COMPONENT32F": ("GL_DEPTH_COMPONENT", "GL_FLOAT"),
    "GL_DEPTH24_STENCIL8": ("GL_DEPTH_STENCIL", "GL_UNSIGNED_INT_24_8"),
    "GL_STENCIL_INDEX8": ("GL_STENCIL_INDEX", "GL_UNSIGNED_BYTE"),
}
FACES = range(GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)
POINTS = {"depth": GL_DEPTH_ATTACHMENT, "stencil": GL_STENCIL_ATTACHMENT}
BUFFER_BITS = {GL_COLOR_BUFFER_BIT: "color", GL_DEPTH_BUFFER_BIT: "depth", GL_STENCIL_BUFFER_BIT: "stencil"}
UNKNOWN = -1  # a byte of a buffer


class Target(NamedTuple):
    dimensions: int
    shrinking: int  # how many of its axes halve from level to level
    binding: int
    proxy: int


TARGETS = {
    GL_TEXTURE_1D: Target(1, 1, GL_TEXTURE_BINDING_1D, GL_PROXY_TEXTURE_1D),
    GL_TEXTURE_2D: Target(2, 2, GL_TEXTURE_BINDING_2D, GL_PROXY_TEXTURE_2D),
    GL_TEXTURE_3D: Target(3, 3, GL_TEXTURE_BINDING_3D, GL_PROXY_TEXTURE_3D),
    GL_TEXTURE_1D_ARRAY: Target(2, 1, GL_TEXTURE_BINDING_1D_ARRAY, GL_PROXY_TEXTURE_1D_ARRAY),
    GL_TEXTURE_2D_ARRAY: Target(3, 2, GL_TEXTURE_BINDING_2D_ARRAY, GL_PROXY_TEXTURE_2D_ARRAY),
    GL_TEXTURE_RECTANGLE: Target(2, 2, GL_TEXTURE_BINDING_RECTANGLE, GL_PROXY_TEXTURE_RECTANGLE),
    GL_TEXTURE_CUBE_MAP: Target(2, 2, GL_TEXTURE_BINDING_CUBE_MAP, GL_PROXY_TEXTURE_CUBE_MAP),
    GL_TEXTURE_CUBE_MAP_ARRAY: Target(3, 2, GL_TEXTURE_BINDING_CUBE_MAP_ARRAY, GL_PROXY_TEXTURE_CUBE_MAP_ARRAY),
}
SWIZZLES = (GL_TEXTURE_SWIZZLE_R, GL_TEXTURE_SWIZZLE_G, GL_TEXTURE_SWIZZLE_B, GL_TEXTURE_SWIZZLE_A)
WRAPS = (GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R)


def aspects_of(format):
    """Of an internal or a client format."""
    return [aspect for aspect in POINTS if aspect.upper() in format] or ["color"]


def aspect_at(point):
    return next((aspect for aspect in POINTS if POINTS[aspect] == point), "color")


def is_integer(format):
    return "INTEGER" in format or format.endswith("I")


def plane_format(format, aspect):
    return model.describe("GL_STENCIL_INDEX8" if aspect == "stencil" else format)


class Image:
    """A level or a renderbuffer's storage. The bounds of a multisampled pixel hold for each of its samples."""

    def __init__(self, format, size, samples=0):
        self.format, self.size, self.samples = format, tuple(size), samples
        zeros = np.zeros((2, *self.size[::-1], 4))
        self.planes = {aspect: model.store(plane_format(format, aspect), zeros) for aspect in aspects_of(format)}
        self.unchecked = set(self.planes)  # the aspects that have changed since they were read back whole

    @property
    def whole(self):
        return Region([self], (0, 0, 0), self.size)


class Region(NamedTuple):
    """A box in images that follow each other along z, as the faces of a cube do."""

    images: list
    offset: tuple
    size: tuple

    @property
    def format(self):
        return self.images[0].format

    @property
    def fits(self):
        limits = np.multiply(self.images[0].size, (1, 1, len(self.images)))
        return min(*self.offset, *self.size) >= 0 and (np.add(self.offset, self.size) <= limits).all()

    @property
    def index(self):
        return (slice(None), *map(slice, self.offset[::-1], np.add(self.offset, self.size)[::-1]))

    def _joined(self, aspect):
        return np.concatenate([image.planes[aspect] for image in self.images], 1)

    def read(self, aspect):
        return self._joined(aspect)[self.index]

    def write(self, aspect, values, mask=True):
        texels = self._joined(aspect)
        np.copyto(texels[self.index], bounds.stored(plane_format(self.format, aspect), values), where=mask)
        for image, part in zip(self.images, np.split(texels, len(self.images), 1), strict=True):
            image.planes[aspect] = part
            image.unchecked.add(aspect)

    def cut(self, x, y, width, height):
        """The part under a rectangle, and how far that starts from the rectangle's corner."""
        first = np.clip((x, y), 0, self.size[:2])
        size = np.clip((x + width, y + height), first, self.size[:2]) - first
        offset = (*(first + self.offset[:2]), self.offset[2])
        return Region(self.images, offset, (*size, self.size[2])), tuple(first - (x, y))


class Texture:
    def __init__(self, name, target):
        self.name, self.target, self.kind = name, target, TARGETS[target]
        self.faces = range(6 if target == GL_TEXTURE_CUBE_MAP else 1)
        self.images = {}  # by level and face
        self.immutable_levels = 0
        is_rectangle = target == GL_TEXTURE_RECTANGLE
        self.parameters = {
            GL_TEXTURE_MIN_FILTER: GL_LINEAR if is_rectangle else GL_NEAREST_MIPMAP_LINEAR,
            GL_TEXTURE_MAG_FILTER: GL_LINEAR,
            GL_TEXTURE_BASE_LEVEL: 0,
            GL_TEXTURE_MAX_LEVEL: 1000,
            GL_TEXTURE_MIN_LOD: -1000,
            GL_TEXTURE_BORDER_COLOR: (0, 0, 0, 0),
            GL_GENERATE_MIPMAP: 0,
            **dict.fromkeys(WRAPS, GL_CLAMP_TO_EDGE if is_rectangle else GL_REPEAT),
            **dict(zip(SWIZZLES, (GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA), strict=True)),
        }

    def shrunk(self, size, steps):
        return tuple(max(1, n >> steps) if axis < self.kind.shrinking else n for axis, n in enumerate(size))

    def level_count(self, size):
        return 1 if self.target == GL_TEXTURE_RECTANGLE else max(size[: self.kind.shrinking]).bit_length()

    def alike_faces(self, level):
        """The images of a level; none unless all are defined, with one format and size."""
        images = [self.images.get((level, face)) for face in self.faces]
        return images if all(images) and len({(image.format, image.size) for image in images}) == 1 else []

    @property
    def base(self):
        return min(self.parameters[GL_TEXTURE_BASE_LEVEL], (self.immutable_levels or 1000) - 1)

    def chain(self, face=0):
        last = self.parameters[GL_TEXTURE_MAX_LEVEL]
        if self.immutable_levels:
            last = min(max(last, self.base), self.immutable_levels - 1)
        return range(self.base, min(self.base + self.level_count(self.images[self.base, face].size), last + 1))

    def complete_levels(self, mipmapped=None):
        """Section 8.17. By default the minification filter says whether mipmaps are needed."""
        if mipmapped is None:
            mipmapped = self.parameters[GL_TEXTURE_MIN_FILTER] not in (GL_NEAREST, GL_LINEAR)
        base = self.alike_faces(self.base)
        if not base or not min(base[0].size):
            return []
        levels = [self.alike_faces(level) for level in (self.chain() if mipmapped else [self.base])]
        for steps, images in enumerate(levels):
            if not images or (images[0].format, images[0].size) != (base[0].format, self.shrunk(base[0].size, steps)):
                return []
        return levels

    def make_mipmaps(self, face):
        above = base = self.images[self.base, face]
        for level in self.chain(face)[1:]:
            image = self.images[level, face] = Image(base.format, self.shrunk(base.size, level - self.base))
            ((aspect, texels),) = above.planes.items()
            for axis in range(self.kind.shrinking):
                positions = (np.arange(image.size[axis]) + 0.5) * above.size[axis] / image.size[axis]
                texels = bounds.resampled(texels, 3 - axis, positions, linear=True)
            image.whole.write(aspect, texels)
            above = image

    def changed(self, level, faces):
        for face in faces if self.parameters[GL_GENERATE_MIPMAP] and level == self.base else ():
            image = self.images[level, face]
            if min(image.size) and not is_integer(image.format) and "stencil" not in image.planes:
                self.make_mipmaps(face)


@dataclass(eq=False)
class Renderbuffer:
    name: int
    image: Image | None = None


class Attachment(NamedTuple):
    owner: Texture | Renderbuffer
    level: int = 0
    layer: int = 0
    is_layered: bool = False

    def layers(self):
        """A region for each layer that is attached; none if there are no such texels."""
        owner = self.owner
        if isinstance(owner, Renderbuffer):
            return [owner.image.whole] if owner.image and min(owner.image.size) else []
        if len(owner.faces) > 1:
            images = owner.alike_faces(self.level) if self.is_layered else [owner.images.get((self.level, self.layer))]
            return [image.whole for image in images if image and min(image.size)]
        image = owner.images.get((self.level, 0))
        if not image or not min(image.size):
            return []
        width, height, depth = image.size
        if owner.target == GL_TEXTURE_1D_ARRAY:
            regions = [Region([image], (0, y, 0), (width, 1, 1)) for y in range(height)]
        else:
            regions = [Region([image], (0, 0, z), (width, height, 1)) for z in range(depth)]
        return regions if self.is_layered else regions[self.layer : self.layer + 1]

    def suits(self, point):
        aspect, owner, layers = aspect_at(point), self.owner, self.layers()
        needs_mipmaps = isinstance(owner, Texture) and not owner.immutable_levels and self.level > owner.base
        return layers and aspect in aspects_of(layers[0].format) and (not needs_mipmaps or owner.complete_levels(True))


@dataclass(eq=False)
class Framebuffer:
    name: int
    attachments: dict = field(default_factory=dict)
    read_buffer: int = GL_COLOR_ATTACHMENT0
    draw_buffers: tuple = (GL_COLOR_ATTACHMENT0,)

    def problems(self):
        """Each status of section 9.4.2 that applies."""
        suitable = [attachment for point, attachment in self.attachments.items() if attachment.suits(point)]
        conditions = {
            GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT: not self.attachments,
            GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT: len(suitable) < len(self.attachments),
            GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE: len({each.layers()[0].images[0].samples for each in suitable}) > 1,
            GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS: len({each.is_layered for each in suitable}) > 1
            or len({each.owner.target for each in suitable if each.is_layered and each.suits(GL_COLOR)}) > 1,
        }
        return [status for status, holds in conditions.items() if holds]

    def _selected(self, buffer):
        aliases = {GL_FRONT: [GL_FRONT_LEFT], GL_BACK: [GL_BACK_LEFT], GL_FRONT_AND_BACK: [GL_FRONT_LEFT, GL_BACK_LEFT]}
        found = [self.attachments[point] for point in aliases.get(buffer, [buffer]) if point in self.attachments]
        return [attachment.layers() for attachment in found if attachment.layers()]

    def source(self, aspect):
        return next((layers[0] for layers in self._selected(POINTS.get(aspect, self.read_buffer))), None)

    def targets(self, aspect):
        """The index of each draw buffer that has an image, with that image's layers."""
        buffers = self.draw_buffers if aspect == "color" else [POINTS[aspect]]
        return [(index, layers) for index, buffer in enumerate(buffers) for layers in self._selected(buffer)]

    @property
    def _regions(self):
        return [region for attachment in self.attachments.values() for region in attachment.layers()]

    @property
    def size(self):
        return tuple(np.min([region.size[:2] for region in self._regions], 0))

    @property
    def samples(self):
        return max((region.images[0].samples for region in self._regions), default=0)


@dataclass(eq=False)
class Buffer:
    name: int
    data: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int16))
    usage: int = GL_STATIC_DRAW
    mapping: tuple | None = None


@dataclass(eq=False)
class VertexArray:
    name: int
    pointers: dict = field(default_factory=dict)  # by array and unit
    enabled: frozenset = frozenset()
    elements: Buffer | None = None
