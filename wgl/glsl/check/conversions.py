"""Conversions between base types, implicit and explicit."""

from wgl.glsl.ir.tree import Constant, Convert, Expression
from wgl.glsl.ir.types import Base, Type, vector
from wgl.glsl.language import IMPLICIT_CONVERSIONS, INT_TO_UINT, Language
from wgl.glsl.numbers import fit


def base_converts(language: Language, source: Base, target: Base) -> bool:
    if target == "float":
        return source in ("int", "uint") and language.has(IMPLICIT_CONVERSIONS)
    return source == "int" and target == "uint" and language.has(INT_TO_UINT)


def converts(language: Language, source: Type, target: Type) -> bool:
    """Return whether `source` is `target` or converts to it implicitly."""
    if source is target:
        return True
    return source.rows == target.rows and target.columns == 1 and base_converts(language, source.base, target.base)


def to_base(value: Expression, base: Base) -> Expression:
    """Convert a scalar or a vector to another base type. A value that already has that base is returned unchanged."""
    if value.type.base == base:
        return value
    kind = vector(base, value.type.rows)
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
