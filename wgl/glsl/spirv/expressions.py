"""Makes expressions as the checker would: each checks the types of its operands, and folds those that are constant."""

from functools import cache

from wgl.glsl.builtin.functions import overloads_of
from wgl.glsl.builtin.overload import Overload
from wgl.glsl.builtin.values import evaluate
from wgl.glsl.check.conversions import to_base
from wgl.glsl.check.folding import fold_binary, fold_constructor, fold_unary
from wgl.glsl.check.operators import result_type
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Stage
from wgl.glsl.ir.types import BOOL, Base, Type, scalar_types, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.numbers import fit
from wgl.glsl.spirv.module import ModuleError
from wgl.glsl.spirv.types import INTEGERS, check_value_type, part_count, part_type

_VECTOR_COMPARISONS = {
    "<": "lessThan",
    "<=": "lessThanEqual",
    ">": "greaterThan",
    ">=": "greaterThanEqual",
    "==": "equal",
    "!=": "notEqual",
}


def filled(type: Type, value: float) -> Constant:
    """Return a constant with `value` in every component."""
    if check_value_type(type).has_opaque:
        raise ModuleError(f"a constant cannot have the type {type}")
    values = {base: fit(base, [value])[0] for base in type.bases - {"array", "struct"}}
    return Constant(type, NOWHERE, tuple(values[each.base] for each in scalar_types(type)))


def of_kind(value: Expression, *bases: str) -> Expression:
    """Return a scalar or a vector that has one of the base types, or raise ModuleError."""
    if value.type.base not in bases or value.type.columns != 1:
        raise ModuleError(f"an operand is {value.type}, and must be a scalar or a vector of {' or '.join(bases)}")
    return value


def with_sign(value: Expression, base: Base) -> Expression:
    """Read an integer's bits as "int" or "uint". In SPIR-V the instruction decides the sign, and not the type."""
    return to_base(of_kind(value, *INTEGERS), base)


def as_type(value: Expression, type: Type) -> Expression:
    """Return a value that has the type, but perhaps for the sign of its integers."""
    if value.type is type:
        return value
    if value.type.base in INTEGERS and type.base in INTEGERS and value.type.rows == type.rows:
        return to_base(value, type.base)
    raise ModuleError(f"a value is {value.type}, and must be {type}")


def unary(symbol: str, operand: Expression) -> Expression:
    if isinstance(operand, Constant):
        return Constant(operand.type, NOWHERE, fold_unary(symbol, operand))
    return tree.Unary(operand.type, NOWHERE, symbol, operand)


def binary(left: Expression, symbol: str, right: Expression) -> Expression:
    type = result_type(symbol, left.type, right.type)
    if type is None:
        raise ModuleError(f"the operands cannot be {left.type} and {right.type}")
    if isinstance(left, Constant) and isinstance(right, Constant):
        return Constant(type, NOWHERE, fold_binary(symbol, type, left, right))
    return tree.Binary(type, NOWHERE, symbol, left, right)


def compare(left: Expression, symbol: str, right: Expression) -> Expression:
    """Compare each component."""
    return call(_VECTOR_COMPARISONS[symbol], left, right) if left.type.is_vector else binary(left, symbol, right)


def logical_not(value: Expression) -> Expression:
    return call("not", value) if of_kind(value, "bool").type.is_vector else unary("!", value)


def logical_and(left: Expression, right: Expression) -> Expression:
    return select(left, right, filled(left.type, False)) if left.type.is_vector else binary(left, "&&", right)


def logical_or(left: Expression, right: Expression) -> Expression:
    return select(left, filled(left.type, True), right) if left.type.is_vector else binary(left, "||", right)


def select(condition: Expression, if_true: Expression, if_false: Expression) -> Expression:
    if condition.type is not BOOL:
        return call("mix", if_false, if_true, of_kind(condition, "bool"))
    if if_true.type is not if_false.type or if_true.type.has_opaque:
        raise ModuleError(f"it cannot choose between {if_true.type} and {if_false.type}")
    if isinstance(condition, Constant):
        return if_true if condition.values[0] else if_false
    return tree.Conditional(if_true.type, NOWHERE, condition, if_true, if_false)


@cache
def _overloads(name: str, stage: Stage | None) -> dict[tuple[Type, ...], Overload]:
    """Return a function's overloads by their parameters. Of those with the same, one for this stage is preferred."""
    return {each.parameters: each for each in sorted(overloads_of(name), key=lambda each: each.stage in (None, stage))}


def call(name: str, *arguments: Expression, stage: Stage | None = None) -> Expression:
    """Call one of GLSL's built-in functions. One that only some stages have needs the `stage`."""
    types = tuple(each.type for each in arguments)
    overload = _overloads(name, stage).get(types)
    if overload is None:
        raise ModuleError(f"there is no {name}({', '.join(each.name for each in types)})")
    if overload.stage not in (None, stage):
        raise ModuleError(f"{name}({', '.join(each.name for each in types)}) is only for {overload.stage} shaders")
    constants = [each for each in arguments if isinstance(each, Constant)]
    if len(constants) == len(arguments) and (values := evaluate(overload.name, overload.result, constants)):
        return Constant(overload.result, NOWHERE, values)
    return tree.BuiltinCall(overload.result, NOWHERE, overload.name, list(arguments), overload.outputs)


def construct(type: Type, parts: list[Expression]) -> Expression:
    """Make a composite of all its parts. Those of a vector may be shorter vectors."""
    if check_value_type(type).is_vector:
        fits = all(each.type.base == type.base and each.type.columns == 1 for each in parts)
        fits &= sum(each.type.rows for each in parts) == type.rows
    else:
        fits = 0 < len(parts) == part_count(type) and not type.has_opaque
        fits = fits and all(each.type is part_type(type, index) for index, each in enumerate(parts))
    if not fits:
        raise ModuleError(f"{type} is not made of ({', '.join(each.type.name for each in parts[:16])})")
    constants = [each for each in parts if isinstance(each, Constant)]
    if len(constants) == len(parts):
        return Constant(type, NOWHERE, fold_constructor(type, constants))
    return build.construct(type, parts)


def components_before(type: Type, index: int) -> int:
    """Return where a part starts among the `values` of a Constant."""
    if type.is_struct:
        return sum(field.type.components for field in type.fields[:index])
    return index * part_type(type, index).components


def part(whole: Expression, index: int) -> Expression:
    """Return a member, an element, a column or a component."""
    type = part_type(whole.type, index)
    if isinstance(whole, Constant):
        start = components_before(whole.type, index)
        return Constant(type, NOWHERE, whole.values[start : start + type.components])
    if whole.type.is_vector:
        return build.swizzle(whole, [index])
    return build.member(whole, index) if whole.type.is_struct else build.index(whole, index)


def element(whole: Expression, index: Expression) -> Expression:
    """Index by a value. A constant out of range is clamped: it is valid in code that specialisation leaves dead."""
    if not of_kind(index, *INTEGERS).type.is_scalar:
        raise ModuleError(f"an index cannot be {index.type}")
    part_type(whole.type, 0)
    if isinstance(index, Constant):
        position = int(index.values[0])
        last = (1 << 31) - 1 if whole.type.is_unsized else part_count(whole.type) - 1
        return part(whole, position if whole.type.is_struct else min(max(position, 0), last))
    if whole.type.is_struct:
        raise ModuleError("the index of a struct's member must be a constant")
    return build.index(whole, index)


def components(value: Expression) -> list[Expression]:
    """Return the scalars of a scalar or a vector."""
    if value.type.columns != 1:
        raise ModuleError(f"an operand is {value.type}, and must be a scalar or a vector")
    return [part(value, index) for index in range(value.type.rows)] if value.type.is_vector else [value]


def join(scalars: list[Expression]) -> Expression:
    """Return the vector of these scalars, or the only one."""
    if not 1 <= len(scalars) <= 4:
        raise ModuleError(f"a vector cannot have {len(scalars)} components")
    return construct(vector(scalars[0].type.base, len(scalars)), scalars) if scalars[1:] else scalars[0]


def first(value: Expression, count: int) -> Expression:
    """Return the first components of a scalar or a vector."""
    scalars = components(value)
    if count > len(scalars):
        raise ModuleError(f"an operand is {value.type}, and needs {count} components")
    return join(scalars[:count]) if isinstance(value, Constant) else build.swizzle(value, range(count))
