"""Turns barrier() into a call that the caller of the compiler defines, and removes the memory barriers.

WGSL has no barrier that orders memory without also making the work group wait. So `wgl_barrier` orders all memory, and
coherent variables are read and written atomically.
"""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression
from wgl.glsl.ir.types import VOID
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import BARRIER, WRITES_STORAGE
from wgl.glsl.passes.native import is_barrier


class Barriers(Pass):
    trigger = BARRIER

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._barrier = build.function("$wgl_barrier", VOID)
        self.features.of_call[self._barrier] = WRITES_STORAGE

    def lower(self, node: Expression) -> Expression:
        if isinstance(node, tree.BuiltinCall) and is_barrier(node.name):
            self.context.used.has_barrier |= node.name == "barrier"
            return build.call(self._barrier) if node.name == "barrier" else build.sequence([])
        return self.rewrite_operands(node)
