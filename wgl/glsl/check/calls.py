"""Checks function calls: overload resolution, and the rules for arguments."""

from functools import lru_cache

from wgl.glsl import limits
from wgl.glsl.builtin.functions import FUNCTION_NAMES, INTERPOLATORS, overloads_of
from wgl.glsl.builtin.overload import Overload
from wgl.glsl.builtin.values import evaluate
from wgl.glsl.check.access import check_readable, find_variable, mark_written, reference, subscript
from wgl.glsl.check.context import Context, SubroutineType
from wgl.glsl.check.conversions import converts, is_better_conversion, to_base
from wgl.glsl.check.memory import check_atomic_target, check_image_access, check_image_argument
from wgl.glsl.check.operators import binary
from wgl.glsl.check.streams import stream_call
from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression, Function
from wgl.glsl.ir.types import INT, Base, Type
from wgl.glsl.ir.visitor import access_chain, root_of
from wgl.glsl.language import DESKTOP, DOUBLES, GPU_SHADER_5, INT_TO_UINT, Language, Since
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax
from wgl.glsl.parse.keywords import WORD_SINCE

Types = tuple[Type, ...]
Conversions = list[tuple[Base, Base]]  # for each argument, the base that it is converted from, and to
_CONSTANT_CALLS = Since(120, 100)
_OVERLOADED_BUILTINS = Since(130, 100)  # in GLSL 1.10 and 1.20, a user function hides the built-ins of its name
_CANDIDATES_SHOWN = 12


@lru_cache(maxsize=1024)
def builtin_overloads(name: str, language: Language) -> dict[Types, Overload]:
    overloads = overloads_of(name) if name in FUNCTION_NAMES else ()
    return {overload.parameters: overload for overload in overloads if overload.unavailable_reason(language) is None}


def call(context: Context, node: syntax.Call, arguments: list[Expression]) -> Expression:
    language = context.language
    symbol = context.lookup(context.function_key(node.name))
    if symbol is not None and not isinstance(symbol, dict):
        what = "subroutine type" if isinstance(symbol, SubroutineType) else "variable"
        raise Fault(node.span, f"`{node.name}` is a {what}, not a function")
    given = tuple([argument.type for argument in arguments])
    functions = symbol or {}
    if given in functions:
        return _user_call(context, node, functions[given], arguments)
    builtins = builtin_overloads(node.name, language) if not functions or language.has(_OVERLOADED_BUILTINS) else {}
    if given in builtins:
        return _builtin_call(context, node, builtins[given], arguments)

    viable = _viable(language, given, {types: _directions(function) for types, function in functions.items()})
    if viable:
        return _user_call(context, node, functions[_best_overload(language, node, given, viable)], arguments)
    viable = _viable(language, given, {types: _outputs(overload) for types, overload in builtins.items()})
    if viable:
        return _builtin_call(context, node, builtins[_best_overload(language, node, given, viable)], arguments)
    raise _no_match(language, node, given, [*functions, *builtins])


def _directions(function: Function) -> list[str]:
    return [parameter.direction for parameter in function.parameters]


def _outputs(overload: Overload) -> list[str]:
    return [
        "out" if position in overload.outputs else "inout" if overload.is_atomic and not position else "in"
        for position in range(len(overload.parameters))
    ]


def call_subroutine(
    context: Context,
    node: syntax.Call,
    uniform: tree.SubroutineUniform,
    indices: list[Expression],
    arguments: list[Expression],
) -> Expression:
    """Check a call through a subroutine uniform, or through the element of an array that `indices` choose."""
    element: Expression = tree.Name(uniform.variable.type, node.span, uniform.variable)
    position: list[Expression] = []
    for index in indices:
        length, element = element.type.length, subscript(context, element, index, node.span)
        term = to_base(index, "int")
        if position:
            before = binary(context, "*", position[0], Constant(INT, node.span, (length,)), node.span)
            term = binary(context, "+", before, term, node.span)
        position = [term]
    if element.type.is_array:
        raise Fault(node.span, f"`{node.name}` is an array of subroutine uniforms, and only an element can be called")
    given, wanted = tuple(each.type for each in arguments), tuple(each.type for each in uniform.type.parameters)
    if not _is_viable(context.language, given, wanted, _directions(uniform.type)):
        raise Fault(node.span, f"{_format_signature(node.name, given)} does not match `{uniform.type.signature}`")
    _check_arguments(context, node, uniform.type, arguments)
    return _call_of(context, uniform.dispatcher, position + arguments, node.span)


def _viable(language: Language, given: Types, overloads: dict[Types, list[str]]) -> dict[Types, Conversions]:
    """Return the overloads that can take the arguments. `overloads` has the directions of the parameters."""
    return {
        wanted: [
            (parameter.base, argument.base) if direction == "out" else (argument.base, parameter.base)
            for argument, parameter, direction in zip(given, wanted, directions, strict=True)
        ]
        for wanted, directions in overloads.items()
        if _is_viable(language, given, wanted, directions)
    }


def _is_viable(language: Language, given: Types, wanted: Types, directions: list[str]) -> bool:
    return len(given) == len(wanted) and all(
        (direction == "out" or converts(language, argument, parameter))
        and (direction == "in" or converts(language, parameter, argument))
        for argument, parameter, direction in zip(given, wanted, directions, strict=True)
    )


def _is_better(one: Conversions, other: Conversions) -> bool:
    return any(map(is_better_conversion, one, other)) and not any(map(is_better_conversion, other, one))


def _best_overload(language: Language, node: syntax.Call, given: Types, viable: dict[Types, Conversions]) -> Types:
    """Return the best of the matching overloads, or raise Fault if the call is ambiguous.

    From GLSL 4.00, an overload is better than another if it converts some argument better, and none worse.
    """
    if len(viable) == 1:
        return next(iter(viable))
    if language.has(INT_TO_UINT) or language.has(DOUBLES):
        for types, conversions in viable.items():
            if all(_is_better(conversions, other) for other in viable.values() if other is not conversions):
                return types
    raise Fault(
        node.span,
        f"{_format_signature(node.name, given)} is ambiguous between {_format_candidates(node.name, [*viable])}",
    )


def _format_signature(name: str, types: Types) -> str:
    return f"`{name}({', '.join(kind.name for kind in types)})`"


def _format_candidates(name: str, candidates: list[Types]) -> str:
    more = len(candidates) - _CANDIDATES_SHOWN
    shown = ", ".join(_format_signature(name, types) for types in candidates[:_CANDIDATES_SHOWN])
    return f"{shown} and {more} more" if more > 0 else shown


def _no_match(language: Language, node: syntax.Call, given: Types, candidates: list[Types]) -> Fault:
    name, span = node.name, node.span
    absent = (
        [each for each in overloads_of(name) if each.unavailable_reason(language)] if name in FUNCTION_NAMES else []
    )
    stages = list(dict.fromkeys(each.stage for each in absent if each.parameters == given))
    if len(stages) > 1 and None not in stages and language.stage not in stages:
        return Fault(span, f"{_format_signature(name, given)} is only for {' and '.join(map(str, stages))} shaders")
    for overload in reversed(absent):
        if overload.parameters == given:
            return Fault(span, f"{_format_signature(name, given)} {overload.unavailable_reason(language)}")
    if candidates:
        candidates.sort(key=lambda types: (types[:1] != given[:1], len(types) != len(given)))
        return Fault(
            span,
            f"no overload matches {_format_signature(name, given)}; there are {_format_candidates(name, candidates)}",
        )
    if absent:
        return Fault(span, f"`{name}` {absent[-1].unavailable_reason(language)}")
    if name in WORD_SINCE:
        return language.lacks(WORD_SINCE[name], span, f"`{name}`")
    return Fault(span, f"function {_format_signature(name, given)} is not declared")


def _depth(arguments: list[Expression]) -> int:
    return max([argument.depth for argument in arguments], default=0) + 1


def _check_value(context: Context, argument: Expression) -> None:
    if context.shader.blocks:
        check_readable(context.variable_under(argument), argument.span)


def _user_call(context: Context, node: syntax.Call, function: Function, arguments: list[Expression]) -> Expression:
    _check_arguments(context, node, function, arguments)
    return _call_of(context, function, arguments, node.span)


def _check_arguments(context: Context, node: syntax.Call, function: Function, arguments: list[Expression]) -> None:
    """Check the arguments against the function's parameters, and convert them in place."""
    for position, parameter in enumerate(function.parameters):
        if parameter.type.innermost.is_image:
            check_image_argument(context, parameter, arguments[position])
        elif parameter.direction != "out":
            _check_value(context, arguments[position])
        if parameter.direction == "in":
            arguments[position] = to_base(arguments[position], parameter.type.base)
        else:
            mark_written(context, node.arguments[position], arguments[position])


def _call_of(context: Context, function: Function, arguments: list[Expression], span: Span) -> Expression:
    if function not in context.referenced:
        context.referenced.add(function)
        (context.function.calls if context.function else context.shader.initializer_calls).append(function)
    return tree.Call(function.return_type, span, function, arguments, depth=_depth(arguments))


def _builtin_call(context: Context, node: syntax.Call, overload: Overload, arguments: list[Expression]) -> Expression:
    span = node.span
    for position, parameter in enumerate(overload.parameters):
        if position in overload.outputs:
            mark_written(context, node.arguments[position], arguments[position])
        elif parameter.is_image:
            check_image_access(context, overload.name, arguments[position])
        elif overload.is_atomic and not position:
            check_atomic_target(context, node, arguments[position])
        else:
            _check_value(context, arguments[position])
            arguments[position] = to_base(arguments[position], parameter.base)
    if reason := overload.tolerated_warning(context.language):
        context.log.warn(span, f"{_format_signature(node.name, overload.parameters)} {reason}")
    if overload.name.startswith("textureGather"):
        _check_gather(context.language, overload, arguments)
    elif overload.offset is not None:
        _check_offset(node.name, arguments[overload.offset])
    elif overload.name in INTERPOLATORS:
        _check_interpolant(context.language, node, arguments[0])
    if overload.name in ("EmitStreamVertex", "EndStreamPrimitive"):
        return stream_call(context.shader.layout, overload.name, arguments[0], span)
    if overload.name == "ftransform":
        return _fixed_transform(context, span)
    constants = [argument for argument in arguments if isinstance(argument, Constant)]
    if len(constants) == len(arguments) and (values := evaluate(overload.name, overload.result, constants)):
        context.non_constant_folds += not context.language.has(_CONSTANT_CALLS)
        return Constant(overload.result, span, values)
    return tree.BuiltinCall(overload.result, span, overload.name, arguments, overload.outputs, depth=_depth(arguments))


def _check_interpolant(language: Language, node: syntax.Call, interpolant: Expression) -> None:
    """The syntax is checked too, because `+x` and `float(x)` may have been simplified to plain `x`."""
    source, root = node.arguments[0], root_of(interpolant)
    while isinstance(source, syntax.Subscript | syntax.Selection):
        source = source.base
    if not (isinstance(source, syntax.Identifier) and isinstance(root, tree.Name) and root.variable.storage == "in"):
        raise Fault(interpolant.span, f"the first argument of `{node.name}` must be an input, or a part of one")
    for access in access_chain(interpolant):
        if isinstance(access, tree.Swizzle):
            language.require(Since(440), access.span, f"`{node.name}` of a swizzle")
        elif isinstance(access, tree.Member):
            language.require(DESKTOP, access.span, f"`{node.name}` of a field")


def _check_offset(name: str, offset: Expression) -> None:
    if not isinstance(offset, Constant):
        raise Fault(offset.span, f"the offset of `{name}` must be a constant expression")
    low, high = limits.MIN_PROGRAM_TEXEL_OFFSET, limits.MAX_PROGRAM_TEXEL_OFFSET
    for value in offset.values:
        if not low <= value <= high:
            raise Fault(offset.span, f"offset {value} of `{name}` is outside {low} to {high}")


def _check_gather(language: Language, overload: Overload, arguments: list[Expression]) -> None:
    """An offset outside the limits gives an undefined result in a gather, and is no error."""
    name, last = overload.name, arguments[-1]
    if overload.offset is not None and not isinstance(offset := arguments[overload.offset], Constant):
        if name == "textureGatherOffsets":
            raise Fault(offset.span, f"the offsets of `{name}` must be a constant expression")
        language.require(GPU_SHADER_5, offset.span, f"`{name}` with an offset that is not constant")
    if last.type is INT:
        if not isinstance(last, Constant):
            raise Fault(last.span, f"the component of `{name}` must be a constant expression")
        if not 0 <= last.values[0] <= 3:
            raise Fault(last.span, f"component {last.values[0]} of `{name}` is outside 0 to 3")


def _fixed_transform(context: Context, span: Span) -> Expression:
    transform = reference(context, find_variable(context, "gl_ModelViewProjectionMatrix", span), span)
    return binary(context, "*", transform, reference(context, find_variable(context, "gl_Vertex", span), span), span)
