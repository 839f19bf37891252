"""The buffers of a window or an offscreen surface. They outlive a context, and several contexts may draw to them."""

from typing import NamedTuple

from wgl.enums import *
from wgl.state.objects.framebuffers import Attachment


class DrawableFormat(NamedTuple):
    double_buffered: bool = True
    samples: int = 0
    alpha: bool = True
    depth: bool = True
    stencil: bool = True
    srgb: bool = False
    front_is_back: bool = False  # one colour buffer with both names, as in EGL's pbuffers and single-buffered ES

    @property
    def buffers(self) -> dict[tuple[int, ...], int]:
        """The internal format of each image, by the points at which it is attached."""
        color = ((GL_RGB8, GL_RGBA8), (GL_SRGB8, GL_SRGB8_ALPHA8))[self.srgb][self.alpha]
        buffers: dict[tuple[int, ...], int]
        if self.front_is_back:
            buffers = {(GL_BACK_LEFT, GL_FRONT_LEFT): color}
        else:
            buffers = {(GL_BACK_LEFT,): color} if self.double_buffered else {}
            buffers[GL_FRONT_LEFT,] = color
        if self.depth and self.stencil:
            buffers[GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT] = GL_DEPTH24_STENCIL8
        elif self.depth:
            buffers[GL_DEPTH_ATTACHMENT,] = GL_DEPTH_COMPONENT24
        elif self.stencil:
            buffers[GL_STENCIL_ATTACHMENT,] = GL_STENCIL_INDEX8
        return buffers


class Drawable:
    def __init__(self, format: DrawableFormat) -> None:
        self.format = format
        self.attachments: dict[int, Attachment] = {}  # empty until it is given a size
        self.size = (0, 0)
