"""Facts that hold on a set of paths through a shader: constant values of variables, and outcomes of conditions."""

import operator
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import Any

from wgl.glsl.builtin.functions import WRITE_MEMORY
from wgl.glsl.ir import tree, visitor
from wgl.glsl.ir.tree import Expression, Function, Variable

Value = tree.Number | tuple[tree.Number, ...]
Facts = Mapping[Hashable, Value]  # keyed by `key_of`; never modified in place

_MAX_FACTS = 64  # only the most recent facts are kept
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {"<": operator.lt, "==": operator.eq}
# Each comparison in terms of < or ==: the operator, whether the operands swap, and whether the result is negated.
_CANONICAL_FORMS = {
    "<": ("<", False, False),
    ">": ("<", True, False),
    ">=": ("<", False, True),
    "<=": ("<", True, True),
    "==": ("==", False, False),
    "!=": ("==", False, True),
}


@lru_cache(maxsize=4096)
def key_of(expression: Expression) -> Hashable:
    """Return a key that is equal for structurally equal expressions.

    A uniform has the same key in every stage. A call's key is its function, which stands for the result.
    """
    match expression:
        case tree.Constant():
            return expression.values
        case tree.Name(variable=variable):
            return variable.name if variable.storage == "uniform" else variable
        case tree.Call():
            return expression.function
        case tree.Assign() | tree.Increment():
            return expression  # has side effects, so it equals only itself
        case tree.BuiltinCall() if expression.name in WRITE_MEMORY:
            return expression
    details = (getattr(expression, name, None) for name in ("operator", "name", "components"))
    field = expression.index if isinstance(expression, tree.Member) else None
    return (type(expression).__name__, *details, field, *map(key_of, visitor.operands(expression)))


@lru_cache(maxsize=4096)
def sources_of(key: Hashable) -> frozenset[Variable | Function]:
    """Return the variables and functions that a key's value depends on, other than uniforms."""
    if isinstance(key, tuple):
        return frozenset().union(*map(sources_of, key))
    return frozenset([key] if isinstance(key, Variable | Function) else [])


def _comparison(expression: Expression) -> tuple[str, Expression, Expression, bool] | None:
    if not isinstance(expression, tree.Binary) or expression.operator not in _CANONICAL_FORMS:
        return None
    name, is_swapped, is_negated = _CANONICAL_FORMS[expression.operator]
    left, right = (expression.right, expression.left) if is_swapped else (expression.left, expression.right)
    return name, left, right, is_negated


def value_of(expression: Expression, facts: Facts) -> Value | None:
    if isinstance(expression, tree.Constant):
        return expression.values[0] if expression.type.is_scalar else expression.values
    if comparison := _comparison(expression):
        name, left, right, is_negated = comparison
        first, second = value_of(left, facts), value_of(right, facts)
        if first is not None and second is not None:
            return _COMPARISONS[name](first, second) != is_negated
        known = facts.get((name, key_of(left), key_of(right)))
        return None if known is None else known != is_negated
    if isinstance(expression, tree.Unary) and expression.operator == "!":
        return None if (known := value_of(expression.operand, facts)) is None else not known
    if isinstance(expression, tree.Convert) and expression.type.name == "float":
        return value_of(expression.operand, facts)
    return facts.get(key_of(expression))


def adding(facts: Facts, key: Hashable, value: Value) -> Facts:
    return dict([*facts.items(), (key, value)][-_MAX_FACTS:])


def assuming(facts: Facts, condition: Expression, outcome: bool) -> Facts | None:
    """Return the facts after assuming that `condition` has this outcome, or None if they contradict it."""
    if (known := value_of(condition, facts)) is not None:
        return facts if known == outcome else None
    if not (comparison := _comparison(condition)):
        return adding(facts, key_of(condition), outcome)
    name, left, right, is_negated = comparison
    holds = outcome != is_negated
    if name == "==" and holds and (constant := value_of(right, facts)) is not None:
        return adding(facts, key_of(left), constant)
    return adding(facts, (name, key_of(left), key_of(right)), holds)


def after_write(facts: Facts, target: Variable | Function, source: Expression | None = None) -> Facts:
    """Return the facts after a write to `target`. `source` is the assigned value, if the whole target was assigned."""
    value = None if source is None else value_of(source, facts)
    kept = {key: each for key, each in facts.items() if target not in sources_of(key)}
    return kept if value is None else adding(kept, target, value)


def in_common(one: Facts, other: Facts) -> Facts:
    return {key: value for key, value in one.items() if other.get(key) == value}
