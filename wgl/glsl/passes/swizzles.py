"""Removes swizzles of scalars, which WGSL lacks, and indices into swizzles, which WGSL cannot assign to."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import vector
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import IRREGULAR_SWIZZLE


class Swizzles(Pass):
    trigger = IRREGULAR_SWIZZLE

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        match node:
            case tree.Swizzle():
                return build.swizzle(node.base, node.components)
            case tree.Index(base=tree.Swizzle() as swizzle, index=Constant(values=[position])):
                return build.swizzle(swizzle, [int(position)])
            case tree.Index(base=tree.Swizzle() as swizzle):
                order = Constant(vector("uint", swizzle.type.rows), node.span, swizzle.components)
                return build.index(swizzle.base, build.index(order, node.index))
        return node
