"""Rewrites interpolateAtCentroid, interpolateAtSample and interpolateAtOffset, which WGSL lacks.

An input divided by w, and 1 / w itself, are linear in window coordinates. So an input's value anywhere in the pixel
follows from its value at one place and its derivatives. Those are taken before `main`, where control flow is uniform.

The derivatives of a `centroid` input would be wrong at a primitive's edges. In a shader that has these functions the
rasteriser therefore ignores that qualifier, and this pass moves such inputs to the centroid too.
"""

from collections.abc import Iterator
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Module, Statement, Variable
from wgl.glsl.ir.types import FLOAT, INT, VEC2, VOID, Type, array_of
from wgl.glsl.ir.visitor import access_chain, root_of, with_base
from wgl.glsl.limits import MAX_SAMPLES
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import GLOBAL, INTERPOLATION
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.passes.varyings import leaves

# The inputs that this pass adds. An offset is in pixels, from the pixel's centre.
INPUTS = {
    "wgl_inverse_w": FLOAT,
    "wgl_shading_offset": VEC2,  # where the rasteriser has interpolated the inputs
    "wgl_centroid_offset": VEC2,
    "wgl_sample_offsets": array_of(VEC2, MAX_SAMPLES),
}


class _Slopes(NamedTuple):
    """Two variables of an input's type. With perspective they hold its derivatives divided by w."""

    x: tree.Name
    y: tree.Name


def _global(type: Type, name: str) -> tree.Name:
    return build.variable(type, name, "global", is_written=True)


def _ports(variable: Variable) -> list[Variable]:
    """Return the variables that hold an input's qualifiers: itself, or the members of its block."""
    return variable.block.members if variable.block and variable.block.instance is variable else [variable]


def _parts(variable: Variable, value: Expression) -> Iterator[tuple[Variable, Expression]]:
    """Yield the scalars and vectors of an input, each with its port."""
    ports = _ports(variable)
    if ports[0] is variable:
        yield from ((variable, leaf) for leaf in leaves(value))
    elif value.type.is_array:
        for index in range(value.type.length):
            yield from _parts(variable, build.index(value, index))
    else:
        yield from ((port, leaf) for index, port in enumerate(ports) for leaf in leaves(build.member(value, index)))


def _port_of(variable: Variable, part: Expression) -> Variable:
    ports = _ports(variable)
    if ports[0] is variable:
        return variable
    return ports[next(each.index for each in access_chain(part) if isinstance(each, tree.Member))]


def _varies(port: Variable, part: Expression) -> bool:
    return part.type.base == "float" and port.interpolation != "flat"


def _same_part(whole: Expression, part: Expression) -> Expression:
    """Apply the indices, members and swizzles of `part` to another variable."""
    for access in access_chain(part):
        whole = with_base(access, whole)
    return whole


def _derivative(name: str, value: Expression) -> Expression:
    return build.intrinsic(name, value.type, value)


class InterpolationFunctions(Pass):
    trigger = INTERPOLATION

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.visits = INTERPOLATION | GLOBAL
        inputs = [build.variable(type, name, "in") for name, type in INPUTS.items()]
        for each in inputs:
            each.variable.is_builtin = True
        self._inverse_w, self._shading_offset, self._centroid_offset, self._sample_offsets = inputs
        self._inverse_w_slopes = _global(VEC2, "inverse_w_slopes")
        self._slopes: dict[Variable, _Slopes] = {}
        self._at_centroid: dict[Variable, tree.Name] = {}
        self._prologue: list[Statement] = []

    def run(self, module: Module) -> Module:
        slopes = build.construct(VEC2, [_derivative(name, self._inverse_w) for name in ("dpdx", "dpdy")])
        self._prologue.append(build.store(self._inverse_w_slopes, slopes))
        prologue = build.function("$wgl_prepare_interpolation", VOID)
        self.define(prologue, self._prologue)
        return Module(module.stage, super().run(module).definitions, (prologue, *module.roots))

    def lower(self, node: Expression) -> Expression:
        if isinstance(node, tree.BuiltinCall) and node.name.startswith("interpolateAt"):
            return self._call(node)
        if isinstance(node, tree.Name) and node.variable.storage == "in":
            return self._centroid_copy(node) if any(port.centroid for port in _ports(node.variable)) else node
        return self.rewrite_operands(node)

    def _call(self, node: tree.BuiltinCall) -> Expression:
        temporaries, root = Temporaries(self.features), root_of(node.arguments[0])
        assert isinstance(root, tree.Name)
        part: Expression = root
        for access in access_chain(node.arguments[0]):
            part = (
                build.index(part, self.expression(access.index))
                if isinstance(access, tree.Index)
                else with_base(access, part)
            )
        part = temporaries.pin(part)
        offset: Expression = self._centroid_offset
        if node.name == "interpolateAtOffset":
            offset = temporaries.bind(self.expression(node.arguments[1]))
        elif node.name == "interpolateAtSample":
            sample = build.binary(self.expression(node.arguments[1]), "&", build.constant(INT, MAX_SAMPLES - 1))
            offset = temporaries.bind(build.index(self._sample_offsets, sample))
        port = _port_of(root.variable, part)
        return temporaries.around(self._moved(root, port, part, offset, temporaries) if _varies(port, part) else part)

    def _moved(
        self, whole: tree.Name, port: Variable, part: Expression, offset: Expression, temporaries: Temporaries
    ) -> Expression:
        """Return the value of a part of an input at an offset. It is exact at the place where the input is shaded."""
        step = temporaries.bind(build.binary(offset, "-", self._shading_offset))
        if port.interpolation != "noperspective":
            change = build.intrinsic("dot", FLOAT, step, self._inverse_w_slopes)
            step = temporaries.bind(build.binary(step, "/", build.binary(self._inverse_w, "+", change)))
        across, up = (
            build.binary(_same_part(slope, part), "*", build.swizzle(step, [axis]))
            for axis, slope in enumerate(self._slopes_of(whole))
        )
        return build.binary(part, "+", build.binary(across, "+", up))

    def _slopes_of(self, whole: tree.Name) -> _Slopes:
        variable = whole.variable
        if variable not in self._slopes:
            slopes = self._slopes[variable] = _Slopes(
                *(_global(variable.type, f"{variable.name}_{axis}") for axis in ("dx", "dy"))
            )
            for port, part in _parts(variable, build.name(variable)):
                for axis, slope in enumerate(slopes if _varies(port, part) else ()):
                    self._prologue.append(build.store(_same_part(slope, part), self._slope(port, part, axis)))
        return self._slopes[variable]

    def _slope(self, port: Variable, part: Expression, axis: int) -> Expression:
        name = ("dpdx", "dpdy")[axis]
        if port.interpolation == "noperspective":
            return _derivative(name, part)
        of_quotient = _derivative(name, build.binary(part, "*", self._inverse_w))
        return build.binary(of_quotient, "-", build.binary(part, "*", build.swizzle(self._inverse_w_slopes, [axis])))

    def _centroid_copy(self, whole: tree.Name) -> Expression:
        """Return a copy of an input in which the `centroid` ports are at the centroid."""
        variable = whole.variable
        if variable not in self._at_centroid:
            copy = self._at_centroid[variable] = _global(variable.type, f"{variable.name}_at_centroid")
            for port, part in _parts(variable, build.name(variable)):
                value, temporaries = part, Temporaries(self.features)
                if port.centroid and _varies(port, part):
                    value = temporaries.around(self._moved(whole, port, part, self._centroid_offset, temporaries))
                self._prologue.append(build.store(_same_part(copy, part), value))
        return self._at_centroid[variable]
