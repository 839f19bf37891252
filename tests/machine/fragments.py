"""The model of what happens to fragments: texturing, the tests, blending and the masks (chapters 16 and 17)."""

import functools
from typing import NamedTuple

import numpy as np

from machine import bounds, sampling
from machine.objects import aspects_of, plane_format
from machine.state import ONES, TEXTURING, UNITS
from machine.transfer import Transfer
from wgl import model
from wgl.enums import *

_INCREMENTS = {GL_INCR: 1, GL_DECR: -1, GL_INCR_WRAP: 1, GL_DECR_WRAP: -1}


class Chance(NamedTuple):
    """Where something may be so, and where it may not."""

    may: np.ndarray
    may_not: np.ndarray

    def __and__(self, other):
        return Chance(self.may & other.may, self.may_not | other.may_not)


ALWAYS = Chance(np.True_, np.False_)


def _compared(function, first, second):
    """The three low bits of a comparison's enum say whether it passes on less, equal and greater."""
    (low, high), (least, most) = first[..., :1], second[..., :1]
    relations = (~(low >= most), ~((high < least) | (low > most)), ~(high <= least))
    passing = [bool(function >> bit & 1) for bit in range(3)]
    return Chance(
        *(
            sum(may & (passes == wanted) for may, passes in zip(relations, passing, strict=True)) > 0
            for wanted in (True, False)
        )
    )


def _stencil_operation(operation, reference, old):
    if operation in _INCREMENTS:
        new = old + _INCREMENTS[operation]
        return new.clip(0, 255) if operation in (GL_INCR, GL_DECR) else new % 256
    return {GL_KEEP: old, GL_ZERO: old * 0, GL_REPLACE: old * 0 + reference, GL_INVERT: 255 - old}[operation]


def _factor(name, source, old, constant):
    if name == GL_SRC_ALPHA_SATURATE:
        return np.where([1, 1, 1, 0], np.minimum(source[..., 3:], bounds.minus(bounds.ONE, old[..., 3:])), 1)
    factors = {
        GL_ZERO: bounds.ONE * 0,
        GL_SRC_COLOR: source,
        GL_SRC_ALPHA: source[..., 3:],
        GL_DST_COLOR: old,
        GL_DST_ALPHA: old[..., 3:],
        GL_CONSTANT_COLOR: constant,
        GL_CONSTANT_ALPHA: constant[..., 3:],
    }
    return factors[name] if name in factors else bounds.minus(bounds.ONE, factors[name - 1])


def _equation(equation, first, second, source, old, constant):
    if equation in (GL_MIN, GL_MAX):
        return (np.minimum if equation == GL_MIN else np.maximum)(source, old)
    terms = [
        bounds.times(side, _factor(name, source, old, constant)) for side, name in ((source, first), (old, second))
    ]
    return sum(terms) if equation == GL_FUNC_ADD else bounds.minus(*terms[:: 1 if equation == GL_FUNC_SUBTRACT else -1])


class Fragments(Transfer):
    def _textured_units(self):
        """Each unit that has a complete texture enabled, with that texture and its levels."""
        for unit in UNITS:
            enabled = [self.textures[target, unit] for target in TEXTURING if self.values[target, unit]]
            if enabled and (levels := enabled[0].complete_levels()):
                yield unit, enabled[0], levels

    def draw_faults(self):
        """Fixed function can neither sample nor write integers."""
        formats = [layers[0].format for _, layers in self.draw_framebuffer.targets("color")]
        formats += [levels[0][0].format for _, _, levels in self._textured_units()]
        return {
            "framebuffer": self.draw_framebuffer.problems(),
            "operation": any(plane_format(format, aspects_of(format)[0]).is_integer for format in formats),
        }

    def _textured(self, color, coordinates):
        attached = [each.owner for each in self.draw_framebuffer.attachments.values()]
        for unit, texture, levels in self._textured_units():
            texel = bounds.ANY if texture in attached else sampling.sampled(texture, levels, coordinates[unit])
            mode, constant = self.select((GL_TEXTURE_ENV_MODE, unit), (GL_TEXTURE_ENV_COLOR, unit))
            inputs = self.clamped(color), texel, self.clamped(bounds.exact(constant))
            color = self.clamped(sampling.combined(mode, *inputs, model.describe(levels[0][0].format).bits[3]))
        return self.clamped(color)

    def _blended(self, source, old, format):
        constant = bounds.exact(self.clamped(self.values[GL_BLEND_COLOR]))
        if format.kind.endswith("norm"):
            source, constant = (each.clip(-(format.kind == "snorm"), 1) for each in (source, constant))
        if not self.values[GL_BLEND]:
            # A float may be rounded towards zero.
            return bounds.widened(
                source, absolute=model.step(format, source) * (0.5 if format.kind == "float" else 0.1)
            )
        # A blender may work in the buffer's own precision.
        source, constant = (bounds.widened(each, absolute=model.step(format, each) / 2) for each in (source, constant))
        color, alpha = (
            _equation(*self.select(*pnames), source, old, constant)
            for pnames in (
                (GL_BLEND_EQUATION_RGB, GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB),
                (GL_BLEND_EQUATION_ALPHA, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA),
            )
        )
        result = np.where([1, 1, 1, 0], color, alpha)
        return bounds.widened(result, absolute=model.step(format, result) + 1e-5)

    def shade(self, covered, color, depth, coordinates):
        """`covered` is a Chance over the draw framebuffer. `coordinates` has a row for each vertex, for each unit."""
        framebuffer, where = self.draw_framebuffer, self.scissored(self.draw_framebuffer)
        color = self._textured(color, coordinates)
        alive = covered
        if self.values[GL_ALPHA_TEST]:
            function, reference = self.select(GL_ALPHA_TEST_FUNC, GL_ALPHA_TEST_REF)
            alive = alive & _compared(function, bounds.widened(color[..., 3:]), bounds.exact([reference]))

        def held(region, aspect):
            return region.cut(0, 0, *framebuffer.size)[0].read(aspect)

        depths = framebuffer.source("depth") if self.values[GL_DEPTH_TEST] else None
        stencils = framebuffer.source("stencil") if self.values[GL_STENCIL_TEST] else None
        in_front = passes = ALWAYS
        if depths:
            format = plane_format(depths.format, "depth")
            depth = bounds.widened(depth, absolute=model.step(format, depth * ONES)[..., :1] + 1e-6).clip(0, 1)
            in_front = _compared(self.values[GL_DEPTH_FUNC], depth, held(depths, "depth"))
        if stencils:
            old, (function, reference, bits) = (
                held(stencils, "stencil"),
                self.select(GL_STENCIL_FUNC, GL_STENCIL_REF, GL_STENCIL_VALUE_MASK),
            )
            passes = _compared(
                function, bounds.exact([reference & bits]), bounds.mapped(lambda value: value & bits, old)
            )
            ways = (passes.may_not, passes.may & in_front.may_not, passes.may & in_front.may)
            cases = [
                (alive.may & way, bounds.mapped(functools.partial(_stencil_operation, operation, reference), old))
                for way, operation in zip(
                    ways,
                    self.select(GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS),
                    strict=True,
                )
            ]
            self.write_masked(
                stencils,
                "stencil",
                bounds.outcomes((alive.may_not, old), *cases),
                where & alive.may.reshape(where.shape),
            )
        alive = alive & passes & in_front
        where = where & alive.may.reshape(where.shape)
        if depths:
            self.write_masked(
                depths, "depth", bounds.outcomes((alive.may, depth), (alive.may_not, held(depths, "depth"))), where
            )
        for index, (region, *_) in framebuffer.targets("color"):
            old = held(region, "color")
            new = self._blended(color, old, plane_format(region.format, "color"))
            self.write_masked(region, "color", bounds.outcomes((alive.may, new), (alive.may_not, old)), where, index)
