"""Images as GL sees them, and boxes in them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, Size, whole
from wgl.formats.internal import InternalFormat
from wgl.gpu.core.image import Image


@dataclass(eq=False)
class Level:
    """One level of a texture or of a cube face, or a renderbuffer's image.

    Samples are slices: those of a layer lie side by side, at z = layer * samples + sample.
    """

    internalformat: int  # as the program requested it
    format: InternalFormat
    size: Size  # with the border
    border: Size = (0, 0, 0)  # along each axis; layers have none
    samples: int = 0
    planes: dict[Aspect, Image] = field(default_factory=dict)  # none if the level is empty or a proxy
    fixed_sample_locations: bool = True  # as requested; wgl's sample locations are always fixed
    blocks: "Level | None" = None  # a compressed level's blocks, one texel each; `planes` has them decoded

    @property
    def slices_per_layer(self) -> int:
        return self.samples or 1

    @property
    def layered_size(self) -> Size:
        """The size as GL reports it, with the samples of a layer counted once."""
        return self.size[0], self.size[1], self.size[2] // self.slices_per_layer

    @cached_property
    def interior(self) -> Box:
        (width, height, depth), (x, y, z) = self.size, self.border
        return Box(x, y, z, width - 2 * x, height - 2 * y, depth - 2 * z)

    @property
    def surface(self) -> "Surface":
        return Surface(self, whole(self.size))


class Surface(NamedTuple):
    """A box in a level. The origin (0, 0, 0) is the first texel of the border."""

    level: Level
    box: Box

    @property
    def format(self) -> InternalFormat:
        return self.level.format

    @property
    def blocks(self) -> "Surface":
        """The compressed blocks of this box, which must start at a block boundary."""
        blocks, coding = self.level.blocks, self.format.compression
        assert blocks
        assert coding
        return Surface(blocks, Box(*coding.in_blocks(self.box.origin), *coding.in_blocks(self.box.size)))

    def image(self, aspect: Aspect) -> Image:
        return self.level.planes[aspect].crop(self.box)

    def crop(self, box: Box) -> "Surface":
        return Surface(self.level, box.moved(*self.box.origin))
