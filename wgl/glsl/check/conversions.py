"""Conversions between base types, implicit and explicit."""

from wgl.glsl.ir.tree import Constant, Convert, Expression
from wgl.glsl.ir.types import Base, Type, rebased
from wgl.glsl.language import DOUBLES, IMPLICIT_CONVERSIONS, INT_TO_UINT, Language
from wgl.glsl.numbers import fit

_PROMOTION = ("float", "double")


def base_converts(language: Language, source: Base, target: Base) -> bool:
    if target == "float":
        return source in ("int", "uint") and language.has(IMPLICIT_CONVERSIONS)
    if target == "double":
        return source in ("int", "uint", "float") and language.has(DOUBLES)
    return source == "int" and target == "uint" and language.has(INT_TO_UINT)


def converts(language: Language, source: Type, target: Type) -> bool:
    """Return whether `source` is `target` or converts to it implicitly."""
    if source is target:
        return True
    return (
        source.rows == target.rows
        and source.columns == target.columns
        and base_converts(language, source.base, target.base)
    )


def is_better_conversion(one: tuple[Base, Base], other: tuple[Base, Base]) -> bool:
    """Compare two conversions of an argument, each from a base to a base (GLSL 4.60, section 6.1)."""
    if one[0] == one[1] or other[0] == other[1]:
        return other[0] != other[1]
    if _PROMOTION in (one, other):
        return other != _PROMOTION
    return (one[1], other[1]) == ("float", "double")


def to_base(value: Expression, base: Base) -> Expression:
    """Convert a scalar, a vector or a matrix to another base type. A value that has that base is returned as it is."""
    if value.type.base == base:
        return value
    kind = rebased(value.type, base)
    if isinstance(value, Constant):
        return Constant(kind, value.span, fit(base, value.values))
    return Convert(kind, value.span, value, depth=value.depth + 1)


def convert_implicitly(language: Language, value: Expression, target: Type) -> Expression | None:
    if value.type is target:
        return value
    return to_base(value, target.base) if converts(language, value.type, target) else None


def to_common_base(language: Language, left: Expression, right: Expression) -> tuple[Expression, Expression]:
    """Convert one operand implicitly to the other's base type. Return both unchanged if neither can be converted."""
    if left.type.base != right.type.base:
        if base_converts(language, right.type.base, left.type.base):
            return left, to_base(right, left.type.base)
        if base_converts(language, left.type.base, right.type.base):
            return to_base(left, right.type.base), right
    return left, right
