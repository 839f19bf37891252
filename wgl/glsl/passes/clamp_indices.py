"""Keeps each run-time index within its array, matrix or vector, because only some of wgpu's back ends do so."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import UINT
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import DYNAMIC_INDEX


class ClampIndices(Pass):
    trigger = DYNAMIC_INDEX

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, tree.Index) or isinstance(node.index, Constant) or node.base.type.is_unsized:
            return node
        type = node.base.type
        length = type.length if type.is_array else type.columns if type.is_matrix else type.rows
        clamped = build.intrinsic("min", UINT, build.convert(node.index, UINT), build.constant(UINT, length - 1))
        return tree.Index(node.type, node.span, node.base, clamped)
