"""The accumulation buffer."""

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.formats.encoding import Aspect
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.ops.legacy import accumulation
from wgl.validate.completeness import complete, read_surface
from wgl.validate.rules import choice


@entry(in_lists="compiled")
def glClearAccum(driver: Driver, red: float, green: float, blue: float, alpha: float) -> None:
    """Set the value that the accumulation buffer is cleared to, from -1 to 1."""
    color = (red, green, blue, alpha)
    driver.state.set(GL_ACCUM_CLEAR_VALUE, tuple(min(max(channel, -1.0), 1.0) for channel in color))


@entry(in_lists="compiled")
def glAccum(driver: Driver, op: int, value: float) -> None:
    """Load or add the read buffer into the accumulation buffer, scale or bias that, or draw it."""
    state = driver.state
    choice("op", op, (GL_ACCUM, GL_LOAD, GL_RETURN, GL_MULT, GL_ADD))
    for bound in (state.draw_framebuffer, state.read_framebuffer):
        if bound.name:
            raise invalid_operation(f"{bound} is bound, and only the default one has an accumulation buffer")
    framebuffer = complete(state, state.draw_framebuffer)
    source = read_surface(framebuffer, Aspect.COLOR) if op in (GL_ACCUM, GL_LOAD) else None
    if state.render_mode != GL_RENDER or GL_RASTERIZER_DISCARD in state.enabled or state.discards_draws:
        return
    if op == GL_RETURN:
        accumulation.return_colors(driver, framebuffer, value)
    elif source:
        accumulation.update(driver, framebuffer, kept=float(op == GL_ACCUM), added=value, source=source)
    elif op == GL_MULT:
        accumulation.update(driver, framebuffer, kept=value)
    else:
        accumulation.update(driver, framebuffer, bias=value)
