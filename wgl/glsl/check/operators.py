"""Checks operators: their operand types and result types."""

from wgl.glsl.check.context import Context
from wgl.glsl.check.conversions import convert_implicitly, to_common_base
from wgl.glsl.check.folding import fold_binary, fold_unary
from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import BOOL, VOID, Type, matrix, vector
from wgl.glsl.language import V120, V130_OR_GPU_SHADER_4
from wgl.glsl.limits import MAX_TYPE_COMPONENTS
from wgl.glsl.log import Fault, Span

_NUMBERS = ("float", "double", "int", "uint")
_INTEGERS = ("int", "uint")
_ARITHMETIC = ("+", "-", "*", "/")
_ON_INTEGERS = ("%", "&", "|", "^", "<<", ">>")


def unary(context: Context, symbol: str, operand: Expression, span: Span) -> Expression:
    kind = operand.type
    if symbol == "~":
        context.language.require(V130_OR_GPU_SHADER_4, span, "operator `~`")
    if not (kind is BOOL if symbol == "!" else kind.base in (_INTEGERS if symbol == "~" else _NUMBERS)):
        raise Fault(span, f"operator `{symbol}` cannot take {kind}")
    if symbol == "+":
        return operand
    if isinstance(operand, Constant):
        return Constant(kind, span, fold_unary(symbol, operand))
    return tree.Unary(kind, span, symbol, operand, depth=operand.depth + 1)


def increment(symbol: str, target: Expression, is_postfix: bool, span: Span) -> Expression:
    if target.type.base not in _NUMBERS:
        raise Fault(span, f"operator `{symbol}` cannot take {target.type}")
    return tree.Increment(target.type, span, symbol, target, is_postfix, depth=target.depth + 1)


def binary(context: Context, symbol: str, left: Expression, right: Expression, span: Span) -> Expression:
    result, left, right = _check_operands(context, symbol, left, right, span)
    if isinstance(left, Constant) and isinstance(right, Constant):
        context.charge_folding_budget(left.type, span)
        return Constant(result, span, fold_binary(symbol, result, left, right))
    return tree.Binary(result, span, symbol, left, right, depth=max(left.depth, right.depth) + 1)


def assign(context: Context, symbol: str, target: Expression, value: Expression, span: Span) -> Expression:
    """Check an assignment. `symbol` is the operator without its `=`, so it is empty for a plain assignment."""
    if symbol:
        result, converted, value = _check_operands(context, symbol, target, value, span)
        if result is not target.type or converted is not target:
            raise Fault(span, f"operator `{symbol}=` gives {result}, which cannot be assigned to {target.type}")
    else:
        _check_whole_value(context, target.type, span, "assigned")
        given = convert_implicitly(context.language, value, target.type)
        if given is None:
            raise Fault(span, f"{value.type} cannot be assigned to {describe(context, target)}")
        value = given
    return tree.Assign(target.type, span, symbol, target, value, depth=max(target.depth, value.depth) + 1)


def conditional(context: Context, condition: Expression, a: Expression, b: Expression, span: Span) -> Expression:
    if condition.type is not BOOL:
        raise Fault(span, f"the condition of `?:` must be bool, not {condition.type}")
    if_true, if_false = to_common_base(context.language, a, b)
    if if_true.type is not if_false.type:
        raise Fault(span, f"the results of `?:` must have one type, not {a.type} and {b.type}")
    _check_whole_value(context, if_true.type, span, "chosen by `?:`")
    if isinstance(condition, Constant):
        return if_true if condition.values[0] else if_false
    depth = max(condition.depth, if_true.depth, if_false.depth) + 1
    return tree.Conditional(if_true.type, span, condition, if_true, if_false, depth=depth)


def describe(context: Context, expression: Expression) -> str:
    """Describe an expression for an error message: its name, if it has one, and its type."""
    variable = expression.origin if isinstance(expression, Constant) else context.variable_of(expression)
    return f"`{variable.name}` of type {expression.type}" if variable else expression.type.name


def opaque_noun(kind: Type) -> str:
    """Name, for an error message, the opaque type that `kind` is or holds."""
    return "a sampler" if "sampler" in kind.bases else "an image" if "image" in kind.bases else "an atomic counter"


def _check_whole_value(context: Context, kind: Type, span: Span, action: str) -> None:
    if kind.rows:
        return
    if kind is VOID:
        raise Fault(span, f"void cannot be {action}")
    if kind.has_opaque:
        raise Fault(span, f"{kind} is or holds {opaque_noun(kind)}, and cannot be {action}")
    if kind.is_array and not context.language.has(V120):
        raise context.language.lacks(V120, span, f"an array that is {action} whole")
    if kind.is_unsized:
        raise Fault(span, f"{kind} has no size, and cannot be {action}")
    if kind.innermost in context.block_of_struct:
        raise Fault(span, f"block `{kind}` cannot be {action}")
    if kind.components > MAX_TYPE_COMPONENTS:  # only a member of a storage block is so large
        raise Fault(span, f"{kind} has more than {MAX_TYPE_COMPONENTS} components, and cannot be {action}")


def _check_operands(
    context: Context, symbol: str, a: Expression, b: Expression, span: Span
) -> tuple[Type, Expression, Expression]:
    """Return a binary operator's result type, and its operands after implicit conversion."""
    if symbol in _ON_INTEGERS:
        context.language.require(V130_OR_GPU_SHADER_4, span, f"operator `{symbol}`")
    left, right = (a, b) if symbol in ("<<", ">>") else to_common_base(context.language, a, b)
    result = result_type(symbol, left.type, right.type)
    if result is None:
        raise Fault(span, f"operator `{symbol}` cannot take {describe(context, a)} and {describe(context, b)}")
    if symbol in ("==", "!="):
        _check_whole_value(context, left.type, span, "compared")
    return result, left, right


def result_type(symbol: str, left: Type, right: Type) -> Type | None:
    if symbol in _ARITHMETIC:
        if left.base != right.base or left.base not in _NUMBERS:
            return None
        if symbol == "*" and (left.is_matrix or right.is_matrix) and not (left.is_scalar or right.is_scalar):
            return _product_type(left, right)
        return _broadcast(left, right)
    if symbol in ("==", "!="):
        return BOOL if left is right else None
    if symbol in ("&&", "||", "^^"):
        return BOOL if left is BOOL and right is BOOL else None
    if symbol not in _ON_INTEGERS:
        return BOOL if left is right and left.is_scalar and left.base in _NUMBERS else None
    if left.base not in _INTEGERS or right.base not in _INTEGERS:
        return None
    if symbol in ("<<", ">>"):
        return left if right.rows in (1, left.rows) else None
    return _broadcast(left, right) if left.base == right.base else None


def _broadcast(left: Type, right: Type) -> Type | None:
    return left if left is right or right.is_scalar else right if left.is_scalar else None


def _product_type(left: Type, right: Type) -> Type | None:
    if left.is_vector:
        return vector(left.base, right.columns) if left.rows == right.rows else None
    if left.columns != right.rows:
        return None
    return left.column if right.is_vector else matrix(right.columns, left.rows, left.base)
