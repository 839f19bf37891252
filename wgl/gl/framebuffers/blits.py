"""Copying rectangles between framebuffers."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.ops.framebuffers import blits
from wgl.state.objects.framebuffers import Framebuffer
from wgl.validate import copies
from wgl.validate import framebuffers as validate


def _blit(
    driver: Driver,
    read: Framebuffer,
    draw: Framebuffer,
    source: tuple[int, int, int, int],
    target: tuple[int, int, int, int],
    mask: int,
    filter: int,
) -> None:
    for request in copies.blits(driver.state, read, draw, source, target, mask, filter):
        blits.blit(driver, draw, request, source, target, filter)


@entry(in_lists="compiled")
def glBlitFramebuffer(
    driver: Driver,
    src_x0: int,
    src_y0: int,
    src_x1: int,
    src_y1: int,
    dst_x0: int,
    dst_y0: int,
    dst_x1: int,
    dst_y1: int,
    mask: int,
    filter: int,
) -> None:
    """Copy a rectangle from the read framebuffer to the draw framebuffer, scaling or flipping it."""
    source, target = (src_x0, src_y0, src_x1, src_y1), (dst_x0, dst_y0, dst_x1, dst_y1)
    _blit(driver, driver.state.read_framebuffer, driver.state.draw_framebuffer, source, target, mask, filter)


@entry
def glBlitNamedFramebuffer(
    driver: Driver,
    read: int,
    draw: int,
    src_x0: int,
    src_y0: int,
    src_x1: int,
    src_y1: int,
    dst_x0: int,
    dst_y0: int,
    dst_x1: int,
    dst_y1: int,
    mask: int,
    filter: int,
) -> None:
    """Copy a rectangle between two named framebuffers, scaling or flipping it."""
    source, target = (src_x0, src_y0, src_x1, src_y1), (dst_x0, dst_y0, dst_x1, dst_y1)
    _blit(driver, validate.named(driver.state, read), validate.named(driver.state, draw), source, target, mask, filter)
