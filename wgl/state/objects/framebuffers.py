"""Framebuffers, renderbuffers and attachments."""

from typing import NamedTuple

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box
from wgl.formats.internal import InternalFormat
from wgl.gpu.core.image import Image
from wgl.state.objects.base import GLObject
from wgl.state.objects.levels import Level, Surface
from wgl.state.objects.textures import Texture

MAX_COLOR_ATTACHMENTS = 8
SAMPLES = 4  # the only sample count that wgl has
COLOR_POINTS = tuple(range(GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0 + MAX_COLOR_ATTACHMENTS))
POINTS = {Aspect.DEPTH: GL_DEPTH_ATTACHMENT, Aspect.STENCIL: GL_STENCIL_ATTACHMENT}
ASPECTS = {point: aspect for aspect, point in POINTS.items()}

# The buffers of a window that each name stands for. wgl has no right or auxiliary ones.
WINDOW_BUFFERS: dict[int, tuple[int, ...]] = {
    GL_FRONT: (GL_FRONT_LEFT,),
    GL_FRONT_LEFT: (GL_FRONT_LEFT,),
    GL_BACK: (GL_BACK_LEFT,),
    GL_BACK_LEFT: (GL_BACK_LEFT,),
    GL_LEFT: (GL_FRONT_LEFT, GL_BACK_LEFT),
    GL_FRONT_AND_BACK: (GL_FRONT_LEFT, GL_BACK_LEFT),
    **dict.fromkeys((GL_RIGHT, GL_FRONT_RIGHT, GL_BACK_RIGHT, GL_AUX0, GL_AUX1, GL_AUX2, GL_AUX3), ()),
}


class Renderbuffer(GLObject):
    def __init__(self, name: int, level: Level | None = None) -> None:
        super().__init__()
        self.name = name
        self.level = level

    def __str__(self) -> str:
        return f"renderbuffer {self.name}"


class Attachment(NamedTuple):
    owner: Texture | Renderbuffer
    level: int = 0
    layer: int = 0  # or the face of a cube map
    layered: bool = False

    def surfaces(self) -> list[Surface]:
        """The attached surfaces. There are none if the image is missing or empty, or lacks the layer."""
        if isinstance(self.owner, Renderbuffer):
            level = self.owner.level
            return [level.surface] if level and level.planes else []
        target = self.owner.target
        if self.layered:
            return [Surface(level, level.interior) for level in self.owner.faces(self.level) or [] if level.planes]
        face, layer = (self.layer, 0) if target.faces > 1 else (0, self.layer)
        level = self.owner.levels.get((self.level, face))
        if not level or level.interior.is_empty:
            return []
        box = level.interior
        if target.enum == GL_TEXTURE_1D_ARRAY:
            return [Surface(level, box._replace(y=layer, height=1))] if layer < box.height else []
        slices = level.slices_per_layer
        z = layer * slices
        return [Surface(level, Box(box.x, box.y, box.z + z, box.width, box.height, slices))] if z < box.depth else []

    @property
    def layers_are_rows(self) -> bool:
        return self.layered and isinstance(self.owner, Texture) and self.owner.target.enum == GL_TEXTURE_1D_ARRAY

    def layers(self) -> list[Surface]:
        """Like `surfaces`, but with a separate surface for each row of a layered 1D array."""
        surfaces = self.surfaces()
        if self.layers_are_rows and surfaces:
            level, box = surfaces[0]
            return [Surface(level, box._replace(y=row, height=1)) for row in range(box.height)]
        return surfaces

    def surface(self) -> Surface:
        """The surface that reads and draws use of a complete attachment: its first layer, with all its samples."""
        surface = self.surfaces()[0]
        if not self.layered:
            return surface
        level, box = surface
        height = 1 if self.layers_are_rows else box.height
        return Surface(level, box._replace(height=height, depth=level.slices_per_layer))

    def each_layer(self) -> list[Surface]:
        """One surface for each layer or face, with all its samples. gl_Layer indexes this list."""
        return [
            Surface(level, box._replace(z=z, depth=level.slices_per_layer))
            for level, box in self.layers()
            for z in range(box.z, box.z + box.depth, level.slices_per_layer)
        ]


class Framebuffer(GLObject):
    def __init__(self, name: int) -> None:
        super().__init__()
        self.name = name
        self.attachments: dict[int, Attachment] = {}
        self.draw_buffers: tuple[int, ...] = (GL_COLOR_ATTACHMENT0,)
        self.read_buffer = GL_COLOR_ATTACHMENT0
        # The default width, height, layers, samples and fixed sample locations, which apply while nothing is attached.
        self.defaults = dict.fromkeys(
            range(GL_FRAMEBUFFER_DEFAULT_WIDTH, GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS + 1), 0
        )
        self.accumulation: Image | None = None  # the accumulation buffer of a window, allocated on first use

    def __str__(self) -> str:
        return f"framebuffer {self.name}" if self.name else "the default framebuffer"

    def selected(self, buffer: int) -> list[Attachment]:
        """The attachments that a draw or read buffer names."""
        return [self.attachments[point] for point in WINDOW_BUFFERS.get(buffer, (buffer,)) if point in self.attachments]

    def read_attachment(self, aspect: Aspect) -> Attachment | None:
        return next(iter(self.selected(POINTS.get(aspect, self.read_buffer))), None)

    def draw_attachments(self, aspect: Aspect) -> list[tuple[int, Attachment]]:
        """Return the attachments that draws write, each with the index of its draw buffer."""
        buffers = self.draw_buffers if aspect is Aspect.COLOR else (POINTS[aspect],)
        return [(index, attachment) for index, buffer in enumerate(buffers) for attachment in self.selected(buffer)]

    def draw_formats(self, aspect: Aspect) -> list[InternalFormat]:
        return [surface.format for _, attachment in self.draw_attachments(aspect) for surface in attachment.surfaces()]

    @property
    def size(self) -> tuple[int, int]:
        """The size of a complete framebuffer: the area that all its attachments have in common."""
        if not self.attachments:
            return self.defaults[GL_FRAMEBUFFER_DEFAULT_WIDTH], self.defaults[GL_FRAMEBUFFER_DEFAULT_HEIGHT]
        if not self.name:  # a window's buffers are all of one size
            return next(iter(self.attachments.values())).surface().box.size[:2]
        boxes = [attachment.surface().box for attachment in self.attachments.values()]
        return min(box.width for box in boxes), min(box.height for box in boxes)

    @property
    def samples(self) -> int:
        if not self.attachments:
            return SAMPLES if self.defaults[GL_FRAMEBUFFER_DEFAULT_SAMPLES] else 0
        surfaces = (surface for attachment in self.attachments.values() for surface in attachment.surfaces())
        return next((surface.level.samples for surface in surfaces), 0)
