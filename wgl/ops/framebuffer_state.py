"""What draws and clears need to know of a complete framebuffer. The framebuffer keeps it until something changes."""

from collections.abc import Hashable
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from wgl.enums import *
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.geometry import Box
from wgl.gpu.core.cache import LRUCache, next_serial, serial_of
from wgl.gpu.core.image import Image
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.objects.framebuffers import Attachment, Framebuffer
from wgl.state.objects.levels import Surface
from wgl.state.variables import BLENDING, indexed
from wgl.validate.completeness import complete

if TYPE_CHECKING:
    from wgl.gpu.render.target_state import TargetState

_CACHED_TARGETS = 256


class DrawBuffer(NamedTuple):
    number: int  # the index among the framebuffer's draw buffers
    surface: Surface
    image: Image


class FramebufferState:
    """The images of a complete framebuffer. `layer` selects one layer of layered attachments."""

    def __init__(self, framebuffer: Framebuffer, layer: int = 0) -> None:
        self.area = area = Box(0, 0, 0, *framebuffer.size, max(1, framebuffer.samples))  # its depth counts the samples

        def surface_of(attachment: Attachment) -> Surface:
            return (attachment.each_layer()[layer] if layer else attachment.surface()).crop(area)

        def image_of(aspect: Aspect) -> Image | None:
            attachment = framebuffer.read_attachment(aspect)
            return surface_of(attachment).image(aspect) if attachment else None

        surfaces = [(number, surface_of(each)) for number, each in framebuffer.draw_attachments(Aspect.COLOR)]
        self.colors = tuple(DrawBuffer(number, surface, surface.image(Aspect.COLOR)) for number, surface in surfaces)
        self.depth, self.stencil = image_of(Aspect.DEPTH), image_of(Aspect.STENCIL)
        images = (*(color.image for color in self.colors), self.depth, self.stencil)
        self.has_depth_stencil = bool(self.depth or self.stencil)
        self.resources = frozenset(image.resource for image in images if image)
        self.owners = frozenset(each.owner for each in framebuffer.attachments.values())
        self._draw_buffers = framebuffer.draw_buffers
        self.serial = next_serial()
        # The surfaces that a clear writes, which include every layer.
        self.cleared = {
            aspect: tuple(
                DrawBuffer(number, surface, surface.image(aspect))
                for number, attachment in framebuffer.draw_attachments(aspect)
                for surface in (each.crop(area._replace(depth=each.box.depth)) for each in attachment.layers())
            )
            for aspect in Aspect
        }
        self.layers: list[FramebufferState] = []  # for gl_Layer, once a geometry shader has written that
        self.is_layered = any(each.layered for each in framebuffer.attachments.values())

        kinds = [color.image.encoding.kind for color in self.colors]
        self.is_normalised = all(kind.is_normalised for kind in kinds)
        self.is_unsigned_normalised = all(kind is Kind.UNORM for kind in kinds)
        self.has_float_depth = self.depth is not None and self.depth.encoding.kind is Kind.FLOAT
        self.has_integers = any(kind.is_integer for kind in kinds)

        # Identifies the properties of the framebuffer that rasterisation depends on.
        first = [color.image.encoding for color in self.colors if not color.number]
        self.traits_serial = serial_of(
            (self.depth is None, self.has_float_depth, self.stencil is None, self.is_normalised, *first)
        )
        # Reads the state variables that decide how these draw buffers are written.
        blending = (indexed(pname, color.number) for color in self.colors for pname in BLENDING)
        self.blend_variables = itemgetter(GL_COLOR_WRITEMASK, GL_LOGIC_OP_MODE, *blending)
        self.targets: LRUCache[Hashable, TargetState] = LRUCache(_CACHED_TARGETS)  # by the blend state
        # Depth and stencil stay attached once a draw has tested either, so that toggling a test ends no pass.
        self.attaches_depth_stencil = False

    def describe(self) -> Hashable:
        """Return the values from which all other attributes are derived."""
        shared = frozenset(resource for resource in self.resources if resource.is_shared)
        images = self.colors, self.depth, self.stencil, tuple(self.cleared.values())
        return self.area, self._draw_buffers, images, self.owners, shared


def depend_on(framebuffer: Framebuffer, bits: int) -> None:
    """Have a change to the framebuffer, or to anything attached to it, set these dirty bits."""
    for owner in (framebuffer, *(each.owner for each in framebuffer.attachments.values())):
        owner.dirty_bits |= bits


def framebuffer_state(state: State, framebuffer: Framebuffer) -> FramebufferState:
    """Return a framebuffer's cached FramebufferState. Raise GL_INVALID_FRAMEBUFFER_OPERATION if it is incomplete."""
    generations = [framebuffer.generation]
    for attachment in framebuffer.attachments.values():
        generations.append(attachment.owner.generation)
    cached: tuple[list[int], Hashable, FramebufferState] | None = framebuffer.derived[FramebufferState]
    if cached and cached[0] == generations and not state.also_checked:
        return cached[2]
    complete(state, framebuffer)
    depend_on(framebuffer, dirty.FRAMEBUFFER)
    found = FramebufferState(framebuffer)
    description = found.describe()
    if cached and cached[1] == description:  # only a parameter of an attached texture has changed
        found = cached[2]
    return framebuffer.remember(FramebufferState, (generations, description, found), weight=0)[2]
