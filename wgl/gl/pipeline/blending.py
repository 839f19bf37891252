"""Blend factors and equations, for all draw buffers or for one, and the logic op."""

from collections.abc import Mapping
from functools import cache, lru_cache

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS
from wgl.state.variables import ADVANCED_EQUATIONS, indexed
from wgl.validate.rules import choice, within

_EQUATIONS = (GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX)
_FACTORS = (
    GL_ZERO,
    GL_ONE,
    *range(GL_SRC_COLOR, GL_SRC_ALPHA_SATURATE + 1),
    *range(GL_CONSTANT_COLOR, GL_ONE_MINUS_CONSTANT_ALPHA + 1),
    *(GL_SRC1_COLOR, GL_ONE_MINUS_SRC1_COLOR, GL_SRC1_ALPHA, GL_ONE_MINUS_SRC1_ALPHA),
)
_ALL_BUFFERS = range(MAX_COLOR_ATTACHMENTS)


def _one_buffer(index: int) -> range:
    within("buf", index, MAX_COLOR_ATTACHMENTS - 1, "GL_MAX_DRAW_BUFFERS")
    return range(index, index + 1)


def _for_buffers(buffers: range, values: Mapping[int, int]) -> Mapping[int, int]:
    return {indexed(pname, index): value for pname, value in values.items() for index in buffers}


@cache
def _equations(buffers: range, rgb: int, alpha: int) -> Mapping[int, int]:
    choice("modeRGB", rgb, _EQUATIONS)
    choice("modeAlpha", alpha, _EQUATIONS)
    return _for_buffers(buffers, {GL_BLEND_EQUATION_RGB: rgb, GL_BLEND_EQUATION_ALPHA: alpha})


@cache
def _equation(buffers: range, mode: int) -> Mapping[int, int]:
    choice("mode", mode, (*_EQUATIONS, *ADVANCED_EQUATIONS))
    return _for_buffers(buffers, {GL_BLEND_EQUATION_RGB: mode, GL_BLEND_EQUATION_ALPHA: mode})


@lru_cache(maxsize=256)
def _separate_factors(
    buffers: range, source_rgb: int, target_rgb: int, source_alpha: int, target_alpha: int
) -> Mapping[int, int]:
    choice("sfactorRGB", source_rgb, _FACTORS)
    choice("dfactorRGB", target_rgb, _FACTORS)
    choice("sfactorAlpha", source_alpha, _FACTORS)
    choice("dfactorAlpha", target_alpha, _FACTORS)
    factors = {
        GL_BLEND_SRC_RGB: source_rgb,
        GL_BLEND_DST_RGB: target_rgb,
        GL_BLEND_SRC_ALPHA: source_alpha,
        GL_BLEND_DST_ALPHA: target_alpha,
    }
    return _for_buffers(buffers, factors)


@lru_cache(maxsize=256)
def _factors(buffers: range, source: int, target: int) -> Mapping[int, int]:
    choice("sfactor", source, _FACTORS)
    choice("dfactor", target, _FACTORS)
    return _separate_factors(buffers, source, target, source, target)


@entry(fast_path=True, in_lists="compiled")
def glBlendEquation(driver: Driver, mode: int) -> None:
    """Set how blending combines source and destination."""
    driver.state.update(_equation(_ALL_BUFFERS, mode))


@entry(in_lists="compiled")
def glBlendEquationi(driver: Driver, index: int, mode: int) -> None:
    """Set how blending combines source and destination in one draw buffer."""
    driver.state.update(_equation(_one_buffer(index), mode))


@entry(fast_path=True, in_lists="compiled")
def glBlendEquationSeparate(driver: Driver, rgb: int, alpha: int) -> None:
    """Set how blending combines source and destination, for colour and for alpha."""
    driver.state.update(_equations(_ALL_BUFFERS, rgb, alpha))


@entry(in_lists="compiled")
def glBlendEquationSeparatei(driver: Driver, index: int, rgb: int, alpha: int) -> None:
    """Set the blend equations of one draw buffer, for colour and for alpha."""
    driver.state.update(_equations(_one_buffer(index), rgb, alpha))


@entry(fast_path=True, in_lists="compiled")
def glBlendFunc(driver: Driver, source: int, target: int) -> None:
    """Set the factors that weigh source and destination in blending."""
    driver.state.update(_factors(_ALL_BUFFERS, source, target))


@entry(in_lists="compiled")
def glBlendFunci(driver: Driver, index: int, source: int, target: int) -> None:
    """Set the blend factors of one draw buffer."""
    driver.state.update(_factors(_one_buffer(index), source, target))


@entry(fast_path=True, in_lists="compiled")
def glBlendFuncSeparate(driver: Driver, source_rgb: int, target_rgb: int, source_alpha: int, target_alpha: int) -> None:
    """Set the blend factors, for colour and for alpha."""
    driver.state.update(_separate_factors(_ALL_BUFFERS, source_rgb, target_rgb, source_alpha, target_alpha))


@entry(in_lists="compiled")
def glBlendFuncSeparatei(
    driver: Driver, index: int, source_rgb: int, target_rgb: int, source_alpha: int, target_alpha: int
) -> None:
    """Set the blend factors of one draw buffer, for colour and for alpha."""
    factors = _separate_factors(_one_buffer(index), source_rgb, target_rgb, source_alpha, target_alpha)
    driver.state.update(factors)


@entry(fast_path=True, in_lists="compiled")
def glBlendColor(driver: Driver, red: float, green: float, blue: float, alpha: float) -> None:
    """Set the colour of the constant blend factors."""
    driver.state.set(GL_BLEND_COLOR, (red, green, blue, alpha))


@entry(fast_path=True, in_lists="compiled")
def glLogicOp(driver: Driver, opcode: int) -> None:
    """Choose the bitwise operation that takes the place of blending under GL_COLOR_LOGIC_OP."""
    choice("opcode", opcode, range(GL_CLEAR, GL_SET + 1))
    driver.state.set(GL_LOGIC_OP_MODE, opcode)
