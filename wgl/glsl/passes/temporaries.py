"""Lets a pass use an operand several times, or out of order, and keep the order of side effects."""

from collections.abc import Sequence

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import Type
from wgl.glsl.ir.visitor import with_base
from wgl.glsl.passes.features import EFFECT, Features


def is_immutable(node: Expression) -> bool:
    """Return whether the node names a local or a parameter that is never written."""
    return (
        isinstance(node, tree.Name) and node.variable.storage in ("local", "parameter") and not node.variable.is_written
    )


def _is_trivial(node: Expression) -> bool:
    if isinstance(node, Constant):
        return node.type.is_scalar
    while isinstance(node, tree.Member | tree.Swizzle):
        node = node.base
    return isinstance(node, tree.Name)


class Temporaries:
    """The temporaries of one expression. They are evaluated in the order in which they are made."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._steps: list[tree.Declare] = []

    def bind(self, value: Expression) -> Expression:
        """Evaluate a value now, so that later side effects do not change it."""
        if is_immutable(value):
            return value
        held = build.variable(value.type)
        self._steps.append(build.declare(held, value))
        return held

    def mutable(self, type: Type, initializer: Expression | None = None) -> tree.Name:
        held = build.variable(type, is_written=True)
        self._steps.append(build.declare(held, initializer))
        return held

    def in_order(self, values: Sequence[Expression]) -> list[Expression]:
        """Return the values without side effects, so that the caller may evaluate them in any order."""
        if any(self._features[value] & EFFECT for value in values):
            return [value if isinstance(value, Constant) else self.bind(value) for value in values]
        return list(values)

    def once(self, value: Expression) -> Expression:
        """Return a value that has no side effects in a form that costs nothing to repeat."""
        return value if _is_trivial(value) else self.bind(value)

    def pin(self, target: Expression) -> Expression:
        """Evaluate the indices of an l-value now, so that it names the same place each time it is used."""
        if isinstance(target, tree.Index) and not isinstance(target.index, Constant):
            return tree.Index(target.type, target.span, self.pin(target.base), self.bind(target.index))
        if isinstance(target, tree.Index | tree.Member | tree.Swizzle):
            return with_base(target, self.pin(target.base))
        return target

    def around(self, value: Expression) -> Expression:
        """Return an expression that declares the temporaries and then gives `value`."""
        return tree.Staged(value.type, value.span, self._steps, value) if self._steps else value
