"""The alpha and depth tests, write masks and colour clamping."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.validate.parameters import COMPARISONS
from wgl.validate.rules import choice, listed, within


@entry(fast_path=True, in_lists="compiled")
def glAlphaFunc(driver: Driver, func: int, ref: float) -> None:
    """Set how the alpha test compares a fragment's alpha, and with what."""
    choice("func", func, COMPARISONS)
    driver.state.update({GL_ALPHA_TEST_FUNC: func, GL_ALPHA_TEST_REF: ref})


@entry(fast_path=True, in_lists="compiled")
def glDepthFunc(driver: Driver, func: int) -> None:
    """Set the comparison of the depth test."""
    choice("func", func, COMPARISONS)
    driver.state.set(GL_DEPTH_FUNC, func)


@entry(fast_path=True, in_lists="compiled")
def glDepthMask(driver: Driver, flag: bool) -> None:
    """Allow or stop writes to the depth buffer."""
    driver.state.set(GL_DEPTH_WRITEMASK, flag)


@entry(fast_path=True, in_lists="compiled")
def glColorMask(driver: Driver, red: bool, green: bool, blue: bool, alpha: bool) -> None:
    """Choose the colour channels that may be written."""
    driver.state.set(GL_COLOR_WRITEMASK, ((red, green, blue, alpha),) * MAX_COLOR_ATTACHMENTS)


@entry(fast_path=True, in_lists="compiled")
def glColorMaski(driver: Driver, index: int, red: bool, green: bool, blue: bool, alpha: bool) -> None:
    """Choose the channels that may be written in one draw buffer."""
    within("index", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    masks = driver.state.values[GL_COLOR_WRITEMASK]
    driver.state.set(GL_COLOR_WRITEMASK, (*masks[:index], (red, green, blue, alpha), *masks[index + 1 :]))


@entry(in_lists="compiled")
def glClampColor(driver: Driver, target: int, clamp: int) -> None:
    """Choose whether vertex, fragment or read colours are clamped to [0, 1]."""
    listed(driver.state, "clamp_targets", "target", target)
    choice("clamp", clamp, (GL_TRUE, GL_FALSE, GL_FIXED_ONLY))
    driver.state.set(target, clamp)
