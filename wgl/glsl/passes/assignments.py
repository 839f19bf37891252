"""Reduces ++, --, stores to swizzles, and the compound assignments that WGSL lacks, to WGSL's assignments."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression
from wgl.glsl.ir.types import FLOATING
from wgl.glsl.passes import native
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import COMPLEX_ASSIGNMENT, EFFECT
from wgl.glsl.passes.temporaries import Temporaries


class Assignments(Pass):
    trigger = COMPLEX_ASSIGNMENT

    def effect(self, node: Expression) -> Expression:
        if isinstance(node, tree.Increment):
            return self._increment(self.expression(node.target), node.operator)
        if isinstance(node, tree.Sequence):
            return build.sequence(map(self.effect, node.expressions))
        return self.expression(node)

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if isinstance(node, tree.Assign):
            return self._assign(node.target, node.operator, node.value)
        if not isinstance(node, tree.Increment):
            return node
        if not node.is_postfix:
            return self._increment(node.target, node.operator)
        temporaries = Temporaries(self.features)
        target = temporaries.pin(node.target)
        before = temporaries.bind(target)
        return temporaries.around(build.sequence([self._increment(target, node.operator)], before))

    def _increment(self, target: Expression, operator: str) -> Expression:
        one = build.constant(target.type.scalar, 1.0 if target.type.base in FLOATING else 1)
        return self._assign(target, operator[0], one)

    def _assign(self, target: Expression, operator: str, value: Expression) -> Expression:
        if isinstance(target, tree.Swizzle):
            target = build.swizzle(target.base, target.components)
        is_split = isinstance(target, tree.Swizzle) and target.type.is_vector
        if not is_split and (not operator or native.has_operator(operator, target.type, value.type)):
            return build.assign(target, value, operator)
        temporaries = Temporaries(self.features)
        target = temporaries.pin(target)
        if operator:
            operand = temporaries.bind(value) if self.features[value] & EFFECT else value
            value = tree.Binary(target.type, target.span, operator, target, operand)
        if not is_split:
            return temporaries.around(build.assign(target, value))
        value = temporaries.bind(value)
        stores = [
            build.assign(build.swizzle(target, [index]), build.swizzle(value, [index]))
            for index in range(target.type.rows)
        ]
        return temporaries.around(build.sequence(stores, value))
