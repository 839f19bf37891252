"""Creating, binding and deleting framebuffers and renderbuffers."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.names import delete, found_or_made, generate
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import FRAMEBUFFER
from wgl.state.objects.framebuffers import Framebuffer, Renderbuffer
from wgl.state.objects.textures import Texture
from wgl.validate import framebuffers
from wgl.validate.rules import choice


def detach(state: State, owner: Texture | Renderbuffer) -> None:
    """Detach a deleted object from the bound framebuffers. Others keep its image alive (OpenGL 4.5, section 5.1.2)."""
    for framebuffer in (state.read_framebuffer, state.draw_framebuffer):
        for point in [point for point, each in framebuffer.attachments.items() if each.owner is owner]:
            del framebuffer.attachments[point]  # in place, since a window shares this dict with its drawable
            state.touch(framebuffer)


def _unbind_renderbuffer(state: State, renderbuffer: Renderbuffer) -> None:
    detach(state, renderbuffer)
    if state.renderbuffer is renderbuffer:
        state.renderbuffer = None


def _unbind_framebuffer(state: State, framebuffer: Framebuffer) -> None:
    if state.read_framebuffer is framebuffer:
        state.read_framebuffer = state.default_read_framebuffer
    if state.draw_framebuffer is framebuffer:
        state.draw_framebuffer = state.default_framebuffer
        state.dirty |= FRAMEBUFFER


@entry
def glGenRenderbuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for renderbuffers."""
    return generate(driver.state.renderbuffers, n, names)


@entry
def glCreateRenderbuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Create renderbuffers, and return their names."""
    return generate(driver.state.renderbuffers, n, names, Renderbuffer)


@entry(loose=["n"])
def glDeleteRenderbuffers(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete renderbuffers. The count may be left out."""
    delete(driver.state, driver.state.renderbuffers, n, names, _unbind_renderbuffer)


@entry
def glIsRenderbuffer(driver: Driver, name: int) -> bool:
    """Whether a name is that of a renderbuffer."""
    return name in driver.state.renderbuffers.objects


@entry
def glGenFramebuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Reserve names for framebuffers."""
    return generate(driver.state.framebuffers, n, names)


@entry
def glCreateFramebuffers(driver: Driver, n: int, names: Array = None) -> Result:
    """Create framebuffers, and return their names."""
    return generate(driver.state.framebuffers, n, names, Framebuffer)


@entry(loose=["n"])
def glDeleteFramebuffers(driver: Driver, n: Array, names: Array = None) -> None:
    """Delete framebuffers. The count may be left out."""
    delete(driver.state, driver.state.framebuffers, n, names, _unbind_framebuffer)


@entry
def glIsFramebuffer(driver: Driver, name: int) -> bool:
    """Whether a name is that of a framebuffer."""
    return name in driver.state.framebuffers.objects


@entry(fast_path=True)
def glBindRenderbuffer(driver: Driver, target: int, name: int) -> None:
    """Bind a renderbuffer. The first binding creates it."""
    state = driver.state
    choice("target", target, (GL_RENDERBUFFER,))
    state.renderbuffer = found_or_made(state, state.renderbuffers, name, Renderbuffer) if name else None


@entry(fast_path=True)
def glBindFramebuffer(driver: Driver, target: int, name: int) -> None:
    """Bind a framebuffer for drawing, reading or both. 0 is the window."""
    state = driver.state
    choice("target", target, framebuffers.TARGETS)
    framebuffer = found_or_made(state, state.framebuffers, name, Framebuffer) if name else state.default_framebuffer
    if target != GL_DRAW_FRAMEBUFFER:
        state.read_framebuffer = framebuffer if name else state.default_read_framebuffer
    if target != GL_READ_FRAMEBUFFER and framebuffer is not state.draw_framebuffer:
        state.draw_framebuffer = framebuffer
        state.dirty |= FRAMEBUFFER
