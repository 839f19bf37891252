"""Removes derivatives from the divergent loops that FXC cannot unroll. `divergence` finds those loops.

In such a loop a derivative becomes zero, and a texture is read at level 0 plus any bias. A function is cloned if it is
called both from such a loop and from elsewhere.
"""

import math
from collections.abc import Sequence

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Definition, Expression, Function, Module, Stage, Statement
from wgl.glsl.ir.types import FLOAT
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.divergence import Divergence, Flow, has_implicit_level
from wgl.glsl.passes.features import CALL, DERIVATIVE, TEXTURE
from wgl.glsl.passes.native import is_derivative

_MOST_UNROLLED = 128  # iterations of nested divergent loops that FXC is left to unroll, which it does slowly


def _with_explicit_level(node: tree.BuiltinCall) -> tree.BuiltinCall:
    sampler = node.arguments[0].type.sampler
    has_offset = node.name.endswith("Offset")
    level_position = 3 if sampler.is_shadow and sampler.shape == "CubeArray" else 2  # the reference comes apart
    rest = node.arguments[level_position:]
    offset, bias = rest[:has_offset], rest[has_offset:]
    arguments = [*node.arguments[:level_position], *(bias or [build.constant(FLOAT, 0.0)]), *offset]
    name = node.name.removesuffix("Offset") + "Lod" + "Offset" * has_offset
    return tree.BuiltinCall(node.type, node.span, name, arguments)


class DivergentDerivatives(Pass):
    trigger = DERIVATIVE | TEXTURE
    _divergence: Divergence

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.visits = DERIVATIVE | TEXTURE | CALL
        self._clones: dict[Function, dict[Flow, Function]] = {}
        self._flow = Flow.UNIFORM
        self._unrolled = 1.0  # the product of the iterations of the enclosing divergent loops

    @classmethod
    def is_enabled(cls, context: Context) -> bool:
        return context.stage == Stage.FRAGMENT and context.options.no_derivatives_in_divergent_loops

    def run(self, module: Module) -> Module:
        self._divergence = Divergence(module)
        self._clones = {root: {Flow.UNIFORM: root} for root in module.roots}
        definitions: dict[Function, Definition] = {}
        for function, definition in reversed(module.definitions.items()):  # callers first, as they ask for the clones
            for flow, clone in self._clones.get(function, {}).items():
                self._flow = flow
                definitions[clone] = self.definition(definition)
        return Module(module.stage, dict(reversed(definitions.items())), module.roots)

    def statement(self, node: Statement) -> Sequence[Statement]:
        if not isinstance(node, tree.Loop) or not (self._flow is Flow.DIVERGENT or node in self._divergence.loops):
            return super().statement(node)
        setup, outer = self.statements(node.setup), (self._flow, self._unrolled)
        self._unrolled *= self._divergence.most_iterations(node) or math.inf
        if not self._unrolled <= _MOST_UNROLLED:  # a bound may be NaN
            self._flow = Flow.DIVERGENT_LOOP
        loop = super().statement(tree.Loop(node.span, [], node.condition, node.step, node.body, node.tests_first))
        self._flow, self._unrolled = outer
        return [build.block([*setup, *loop])]

    def lower(self, node: Expression) -> Expression:
        if isinstance(node, tree.Call):
            clone = self._clone(node.function, self._divergence.flow_into(node, self._flow))
            return tree.Call(node.type, node.span, clone, [self.expression(each) for each in node.arguments])
        node = self.rewrite_operands(node)
        if isinstance(node, tree.BuiltinCall) and self._flow is Flow.DIVERGENT_LOOP:
            if is_derivative(node.name):
                return build.sequence(node.arguments, build.constant(node.type, 0.0))
            if has_implicit_level(node.name):
                return _with_explicit_level(node)
        return node

    def _clone(self, function: Function, flow: Flow) -> Function:
        clones = self._clones.setdefault(function, {})
        if flow is Flow.UNIFORM:
            return clones.setdefault(flow, function)
        if flow not in clones:
            name = f"$wgl_{flow.value}_{function.name}"
            clones[flow] = Function(name, function.return_type, function.parameters, function.span)
            self.features.of_call[clones[flow]] = self.features.of_call[function]
        return clones[flow]
