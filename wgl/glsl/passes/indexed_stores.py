"""Removes stores through a run-time index into a vector, a matrix or an array in a struct, which FXC cannot address.

A vector or a matrix gets one conditional store for each value of the index. An array is copied out of its struct,
changed, and copied back. The indices must have been clamped.
"""

from collections.abc import Sequence
from typing import TypeGuard

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import UINT, VOID
from wgl.glsl.ir.visitor import Access, access_chain, root_of, with_base
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import INDEXED_STORE
from wgl.glsl.passes.temporaries import Temporaries


def _is_unaddressable(access: Access) -> TypeGuard[tree.Index]:
    if not isinstance(access, tree.Index) or isinstance(access.index, Constant):
        return False
    holder = access.base
    while isinstance(holder, tree.Index):
        holder = holder.base
    return not access.base.type.is_array or isinstance(holder, tree.Member)


class IndexedStores(Pass):
    trigger = INDEXED_STORE

    @classmethod
    def is_enabled(cls, context: Context) -> bool:
        return context.options.no_indexed_component_stores

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, tree.Assign) or not any(map(_is_unaddressable, access_chain(node.target))):
            return node
        temporaries = Temporaries(self.features)
        target = temporaries.pin(node.target)
        value = temporaries.bind(node.value)
        if node.operator:
            value = temporaries.bind(tree.Binary(node.type, node.span, node.operator, target, value))
        return temporaries.around(build.sequence([self._store(root_of(target), access_chain(target), value)], value))

    def _store(self, base: Expression, chain: Sequence[Access], value: Expression) -> Expression:
        """Assign `value` to the part of `base` that the chain leads to."""
        if not chain:
            return build.assign(base, value)
        access, rest = chain[0], chain[1:]
        if not _is_unaddressable(access):
            return self._store(with_base(access, base), rest, value)
        if base.type.is_array:
            temporaries = Temporaries(self.features)
            copy = temporaries.mutable(base.type, base)
            changed = self._store(with_base(access, copy), rest, value)
            return temporaries.around(build.sequence([changed, build.assign(base, copy)]))
        stores = []
        for position in range(base.type.columns if base.type.is_matrix else base.type.rows):
            is_chosen = build.compare(access.index, "==", build.constant(UINT, position))
            store = self._store(build.index(base, position), rest, value)
            stores.append(tree.Conditional(VOID, access.span, is_chosen, store, build.sequence([])))
        return build.sequence(stores)
