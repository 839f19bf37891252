"""Giving a drawable its images, and making it a context's default framebuffer."""

from wgl.enums import *
from wgl.formats.geometry import whole
from wgl.formats.internal import INTERNAL_FORMATS
from wgl.gpu.pixels.copy import copy_image
from wgl.ops.driver import Driver
from wgl.ops.textures.storage import allocate
from wgl.state.objects.drawables import Drawable
from wgl.state.objects.framebuffers import Attachment, Framebuffer, Renderbuffer
from wgl.state.objects.levels import Level


def resize(driver: Driver, drawable: Drawable, width: int, height: int) -> None:
    """Reallocate a drawable's images, keeping the pixels that fit in the new size."""
    samples = drawable.format.samples
    attachments: dict[int, Attachment] = {}
    for points, enum in drawable.format.buffers.items():
        level = allocate(driver, Level(enum, INTERNAL_FORMATS[enum], (width, height, samples or 1), samples=samples))
        if old := drawable.attachments.get(points[0]):
            kept = old.surface().box.intersection(whole(level.size))
            for aspect, image in level.planes.items():
                copy_image(driver.gpu, old.surface().crop(kept).image(aspect), image.crop(kept))
        attachments |= dict.fromkeys(points, Attachment(Renderbuffer(0, level)))
    for replaced in drawable.attachments.values():
        driver.state.touch(replaced.owner)
    drawable.attachments.update(attachments)  # in place, because its framebuffers share this dict
    drawable.size = (width, height)


def _show(framebuffer: Framebuffer, drawable: Drawable | None) -> None:
    framebuffer.attachments = drawable.attachments if drawable else {}
    if not drawable:
        return
    usual = GL_BACK if GL_BACK_LEFT in drawable.attachments else GL_FRONT
    if framebuffer.read_buffer != GL_NONE and not framebuffer.selected(framebuffer.read_buffer):
        framebuffer.read_buffer = usual
    if any(buffer != GL_NONE and not framebuffer.selected(buffer) for buffer in framebuffer.draw_buffers):
        framebuffer.draw_buffers = (usual,)


def attach(driver: Driver, draw: Drawable | None, read: Drawable | None) -> None:
    """Make drawables the default framebuffer. The chosen draw and read buffers are kept if the drawables have them."""
    state = driver.state
    window = reading = state.default_framebuffer
    window.read_buffer = state.default_read_framebuffer.read_buffer
    if read is not draw:
        reading = Framebuffer(0)
        reading.read_buffer = window.read_buffer
        _show(reading, read)
    _show(window, draw)
    state.touch(window)
    state.double_buffered = draw is not None and draw.format.double_buffered
    state.default_read_framebuffer = reading
    if not state.read_framebuffer.name:
        state.read_framebuffer = reading
