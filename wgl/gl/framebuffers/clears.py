"""Clearing framebuffers."""

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.gl.entry import entry
from wgl.gl.lengths import Call
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.ops.framebuffer_state import FramebufferState, framebuffer_state
from wgl.ops.framebuffers.clears import clear, depth_value
from wgl.ops.legacy import accumulation
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS, Framebuffer
from wgl.validate import framebuffers
from wgl.validate.copies import BUFFER_BITS
from wgl.validate.parameters import saturated
from wgl.validate.rules import choice, only_bits, within

_BUFFERS = {"f4": (GL_COLOR, GL_DEPTH), "i4": (GL_COLOR, GL_STENCIL), "u4": (GL_COLOR,)}


def _clear_depth(driver: Driver, framebuffer: FramebufferState, depth: float) -> None:
    clear(driver, framebuffer, Aspect.DEPTH, depth_value(saturated(depth)))


def _clear_stencil(driver: Driver, framebuffer: FramebufferState, stencil: int) -> None:
    clear(driver, framebuffer, Aspect.STENCIL, np.full(4, stencil, np.int32))


@entry(fast_path=True, in_lists="compiled")
def glClear(driver: Driver, mask: int) -> None:
    """Fill buffers of the draw framebuffer with their clear values."""
    state = driver.state
    only_bits("mask", mask, sum(BUFFER_BITS) | GL_ACCUM_BUFFER_BIT * (state.profile.name == "compatibility"))
    framebuffer = framebuffer_state(state, state.draw_framebuffer)
    if state.render_mode != GL_RENDER:
        return
    if mask & GL_ACCUM_BUFFER_BIT:
        accumulation.clear(driver, state.draw_framebuffer)
    if mask & GL_COLOR_BUFFER_BIT:
        color = state.values[GL_COLOR_CLEAR_VALUE]
        dtype = "f4" if isinstance(color[0], float) else "i4" if min(color) < 0 else "u4"
        clear(driver, framebuffer, Aspect.COLOR, np.array(color, dtype))
    if mask & GL_DEPTH_BUFFER_BIT:
        _clear_depth(driver, framebuffer, state.values[GL_DEPTH_CLEAR_VALUE])
    if mask & GL_STENCIL_BUFFER_BIT:
        _clear_stencil(driver, framebuffer, state.values[GL_STENCIL_CLEAR_VALUE])


def _value_length(call: Call) -> int:
    return 4 if call["buffer"] == GL_COLOR else 1


def _check_index(buffer: int, drawbuffer: int) -> None:
    within(
        "drawbuffer",
        drawbuffer,
        MAX_COLOR_ATTACHMENTS - 1 if buffer == GL_COLOR else 0,
        "the draw buffers of this kind",
    )


@entry("glClearNamedFramebuffer{f,i,ui}v", find=framebuffers.named)
def glClearNamedFramebuffer(
    driver: Driver, framebuffer: Framebuffer, buffer: int, drawbuffer: int, value: Array, *, dtype: str
) -> None:
    """Fill one buffer of a named framebuffer with a value."""
    choice("buffer", buffer, _BUFFERS[dtype])
    _check_index(buffer, drawbuffer)
    values = hostmemory.read_values(value, dtype, 4 if buffer == GL_COLOR else 1, "value")
    complete = framebuffer_state(driver.state, framebuffer)
    if buffer == GL_COLOR:
        clear(driver, complete, Aspect.COLOR, np.array(values, dtype), drawbuffer)
    else:
        (_clear_depth if buffer == GL_DEPTH else _clear_stencil)(driver, complete, values[0])


@entry(find=framebuffers.named)
def glClearNamedFramebufferfi(
    driver: Driver, framebuffer: Framebuffer, buffer: int, drawbuffer: int, depth: float, stencil: int
) -> None:
    """Fill the depth and stencil buffers of a named framebuffer."""
    choice("buffer", buffer, (GL_DEPTH_STENCIL,))
    _check_index(buffer, drawbuffer)
    complete = framebuffer_state(driver.state, framebuffer)
    _clear_depth(driver, complete, depth)
    _clear_stencil(driver, complete, stencil)


@entry("glClearBuffer{f,i,ui}v", in_lists="compiled", length=_value_length)
def glClearBuffer(driver: Driver, buffer: int, drawbuffer: int, value: Array, *, dtype: str) -> None:
    """Fill one buffer of the draw framebuffer with a value."""
    glClearNamedFramebuffer(driver, driver.state.draw_framebuffer, buffer, drawbuffer, value, dtype=dtype)


@entry(in_lists="compiled")
def glClearBufferfi(driver: Driver, buffer: int, drawbuffer: int, depth: float, stencil: int) -> None:
    """Fill the depth and stencil buffers of the draw framebuffer."""
    glClearNamedFramebufferfi(driver, driver.state.draw_framebuffer, buffer, drawbuffer, depth, stencil)


@entry("glClearColor", "glClearColorI{i,ui}EXT", fast_path=True, in_lists="compiled")
def glClearColor(driver: Driver, red: float, green: float, blue: float, alpha: float) -> None:
    """Set the colour that glClear writes."""
    driver.state.set(GL_COLOR_CLEAR_VALUE, (red, green, blue, alpha))


@entry("glClearDepth{,f}", fast_path=True, in_lists="compiled")
def glClearDepth(driver: Driver, depth: float) -> None:
    """Set the depth that glClear writes."""
    driver.state.set(GL_DEPTH_CLEAR_VALUE, saturated(depth))


@entry(fast_path=True, in_lists="compiled")
def glClearStencil(driver: Driver, stencil: int) -> None:
    """Set the stencil value that glClear writes."""
    driver.state.set(GL_STENCIL_CLEAR_VALUE, stencil)
