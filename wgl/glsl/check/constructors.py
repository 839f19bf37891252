"""Constructors of scalars, vectors, matrices, structs and arrays."""

from wgl.glsl.check.context import Context
from wgl.glsl.check.conversions import convert_implicitly, to_base
from wgl.glsl.check.folding import fold_constructor
from wgl.glsl.ir.tree import Constant, Construct, Expression
from wgl.glsl.ir.types import VOID, Type, array_of
from wgl.glsl.language import V120, Since
from wgl.glsl.limits import MAX_TYPE_COMPONENTS, MAX_TYPE_DEPTH
from wgl.glsl.log import Fault, Span

_MATRIX_FROM_MATRIX = Since(120, 100)


def within_limits(kind: Type, span: Span, limit: int = MAX_TYPE_COMPONENTS) -> Type:
    if kind.components > limit:
        raise Fault(span, f"{kind} has {kind.components} components, and the limit is {limit}")
    if kind.depth > MAX_TYPE_DEPTH:
        raise Fault(span, f"{kind} is nested deeper than the limit of {MAX_TYPE_DEPTH}")
    return kind


def sized_like(kind: Type, model: Type) -> Type:
    """Return `kind` with each missing array size taken from `model`."""
    if not (kind.is_array and model.is_array):
        return kind
    return array_of(sized_like(kind.element, model.element), kind.length or model.length)


def construct(context: Context, kind: Type, arguments: list[Expression], span: Span) -> Expression:
    if kind is VOID or kind.has_opaque:
        raise Fault(span, f"{kind} has no constructor")
    if not arguments:
        raise Fault(span, f"the constructor of {kind} needs arguments")
    if not kind.rows:
        if kind.is_array:
            context.language.require(V120, span, "an array's constructor")
        return aggregate(context, kind, arguments, span)
    _check_components(context, kind, arguments, span)
    arguments = [each if each.type.is_matrix and not kind.is_matrix else to_base(each, kind.base) for each in arguments]
    return arguments[0] if arguments[0].type is kind else _build_or_fold(context, kind, arguments, span)


def part_types(kind: Type, count: int, span: Span) -> list[Type]:
    """Return the types of the fields, elements, columns or components. Raise Fault unless there are `count` of them."""
    if kind.is_struct:
        parts = [field.type for field in kind.fields]
    elif kind.is_array:
        parts = [kind.element] * (kind.length or count)
    elif kind.is_matrix:
        parts = [kind.column] * kind.columns
    elif kind.is_vector:
        parts = [kind.scalar] * kind.rows
    else:
        raise Fault(span, f"{kind} cannot take a list of values")
    if len(parts) != count:
        raise Fault(span, f"{kind} is made of {len(parts)} values, and is given {count}")
    return parts


def aggregate(context: Context, kind: Type, values: list[Expression], span: Span) -> Expression:
    """Construct a value of type `kind` from one value for each field, element, column or component."""
    if kind.is_array:
        kind = within_limits(sized_like(kind, array_of(values[0].type, len(values))), span)
    converted = []
    for position, (part, value) in enumerate(zip(part_types(kind, len(values), span), values, strict=True)):
        given = convert_implicitly(context.language, value, part)
        if given is None or part.is_unsized:
            raise Fault(value.span, f"value {position + 1} of {kind} must be {part}, not {value.type}")
        converted.append(given)
    return _build_or_fold(context, kind, converted, span)


def _check_components(context: Context, kind: Type, arguments: list[Expression], span: Span) -> None:
    given = 0
    for argument in arguments:
        if not argument.type.rows:
            raise Fault(argument.span, f"the constructor of {kind} cannot take {argument.type}")
        if given >= kind.components:
            raise Fault(argument.span, f"the constructor of {kind} has too many arguments")
        if kind.is_matrix and argument.type.is_matrix:
            context.language.require(_MATRIX_FROM_MATRIX, span, "a matrix made from a matrix")
            if len(arguments) > 1:
                raise Fault(span, f"the constructor of {kind} can take a matrix only as its one argument")
            return
        given += argument.type.components
    if 1 < given < kind.components:
        raise Fault(span, f"the constructor of {kind} needs {kind.components} components, and is given {given}")


def _build_or_fold(context: Context, kind: Type, arguments: list[Expression], span: Span) -> Expression:
    constants = [argument for argument in arguments if isinstance(argument, Constant)]
    if len(constants) == len(arguments):
        context.charge_folding_budget(kind, span)
        return Constant(kind, span, fold_constructor(kind, constants))
    return Construct(kind, span, arguments, depth=max([argument.depth for argument in arguments]) + 1)
