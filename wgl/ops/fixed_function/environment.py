"""Generates GLSL for glTexEnv (OpenGL 4.5 compatibility, section 16.1). Every mode is first lowered to GL_COMBINE."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from wgl.enums import *
from wgl.formats.internal import BASE_CHANNELS

_FUNCTIONS = {
    GL_REPLACE: "{0}",
    GL_MODULATE: "{0} * {1}",
    GL_ADD: "{0} + {1}",
    GL_ADD_SIGNED: "{0} + {1} - 0.5",
    GL_SUBTRACT: "{0} - {1}",
    GL_INTERPOLATE: "mix({1}, {0}, {2})",
    GL_DOT3_RGB: "vec3(4.0 * dot({0} - 0.5, {1} - 0.5))",
    GL_DOT3_RGBA: "4.0 * dot({0} - 0.5, {1} - 0.5)",
}
_COLOR_OPERANDS = {
    GL_SRC_COLOR: "{}.rgb",
    GL_ONE_MINUS_SRC_COLOR: "(1.0 - {}.rgb)",
    GL_SRC_ALPHA: "{}.aaa",
    GL_ONE_MINUS_SRC_ALPHA: "(1.0 - {}.aaa)",
}
_ALPHA_OPERANDS = {GL_SRC_ALPHA: "{}.a", GL_ONE_MINUS_SRC_ALPHA: "(1.0 - {}.a)"}


class Combiner(NamedTuple):
    function: int
    sources: tuple[int, ...]
    operands: tuple[int, ...]
    scale: float = 1.0


class Environment(NamedTuple):
    color: Combiner
    alpha: Combiner


def _classic(mode: int, base: int) -> Environment:
    """Return the combiners that are equivalent to a mode other than GL_COMBINE (tables 16.1 and 16.2)."""
    colors, alphas = (GL_SRC_COLOR,) * 3, (GL_SRC_ALPHA,) * 3
    both, blended = (GL_TEXTURE, GL_PREVIOUS, GL_TEXTURE), (GL_CONSTANT, GL_PREVIOUS, GL_TEXTURE)
    if base == GL_ALPHA:
        color = Combiner(GL_REPLACE, (GL_PREVIOUS,) * 3, colors)
    elif mode == GL_DECAL:
        color = Combiner(GL_INTERPOLATE, both, (GL_SRC_COLOR, GL_SRC_COLOR, GL_SRC_ALPHA))
    elif mode == GL_BLEND:
        color = Combiner(GL_INTERPOLATE, blended, colors)
    else:
        color = Combiner(mode, both, colors)
    if mode == GL_DECAL or not ("A" in BASE_CHANNELS[base] or base == GL_INTENSITY):
        alpha = Combiner(GL_REPLACE, (GL_PREVIOUS,) * 3, alphas)
    elif mode in (GL_BLEND, GL_ADD) and base != GL_INTENSITY:
        alpha = Combiner(GL_MODULATE, both, alphas)
    elif mode == GL_BLEND:
        alpha = Combiner(GL_INTERPOLATE, blended, alphas)
    else:
        alpha = Combiner(mode, both, alphas)
    return Environment(color, alpha)


_CLASSIC = {
    (mode, base): _classic(mode, base)
    for mode in (GL_REPLACE, GL_MODULATE, GL_DECAL, GL_BLEND, GL_ADD)
    for base in BASE_CHANNELS
}


def environment_of(settings: Mapping[int, int], base: int) -> Environment:
    """Return the combiners for a unit's settings and a texture of this base format."""
    mode = settings[GL_TEXTURE_ENV_MODE]
    if mode != GL_COMBINE:
        return _CLASSIC[mode, base]
    return Environment(
        Combiner(
            settings[GL_COMBINE_RGB],
            (settings[GL_SRC0_RGB], settings[GL_SRC1_RGB], settings[GL_SRC2_RGB]),
            (settings[GL_OPERAND0_RGB], settings[GL_OPERAND1_RGB], settings[GL_OPERAND2_RGB]),
            settings[GL_RGB_SCALE],
        ),
        Combiner(
            settings[GL_COMBINE_ALPHA],
            (settings[GL_SRC0_ALPHA], settings[GL_SRC1_ALPHA], settings[GL_SRC2_ALPHA]),
            (settings[GL_OPERAND0_ALPHA], settings[GL_OPERAND1_ALPHA], settings[GL_OPERAND2_ALPHA]),
            settings[GL_ALPHA_SCALE],
        ),
    )


def expression(environment: Environment, unit: int, sampled_units: Collection[int]) -> str:
    """Return the GLSL expression for a unit's result, in terms of `primary`, `previous` and `texel_N`.

    A source that names a unit outside `sampled_units` reads as zero.
    """
    sources = {
        GL_PRIMARY_COLOR: "primary",
        GL_PREVIOUS: "previous",
        GL_CONSTANT: f"gl_TextureEnvColor[{unit}]",
        GL_TEXTURE: f"texel_{unit}",
        **{GL_TEXTURE0 + other: f"texel_{other}" for other in sampled_units},
    }

    def combined(combiner: Combiner, operands: Mapping[int, str]) -> str:
        arguments = (
            operands[operand].format(sources.get(source, "vec4(0.0)"))
            for source, operand in zip(combiner.sources, combiner.operands, strict=True)
        )
        return _FUNCTIONS[combiner.function].format(*arguments)

    color, alpha = environment
    if color.function == GL_DOT3_RGBA:
        result = f"vec4({combined(color, _COLOR_OPERANDS)})"
    else:
        result = f"vec4({combined(color, _COLOR_OPERANDS)}, {combined(alpha, _ALPHA_OPERANDS)})"
    if color.scale != 1 or alpha.scale != 1:
        result += f" * vec4(vec3({color.scale:.1f}), {alpha.scale:.1f})"
    return result
