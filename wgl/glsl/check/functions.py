"""Checks function prototypes, and the headers of function definitions."""

from typing import cast

from wgl.glsl.check.calls import builtin_overloads
from wgl.glsl.check.context import Context, Overloads
from wgl.glsl.check.expressions import with_sizes
from wgl.glsl.check.operators import opaque_noun
from wgl.glsl.check.qualifiers import make_precise
from wgl.glsl.check.specifiers import has_unsized_dimension, precision_of, resolve
from wgl.glsl.ir.tree import Direction, Function, Variable
from wgl.glsl.ir.types import VOID, Type
from wgl.glsl.language import V120
from wgl.glsl.limits import MAX_OVERLOADS
from wgl.glsl.log import Fault
from wgl.glsl.parse import syntax


def check_header(context: Context, node: syntax.Function) -> Function:
    context.check_name(node.name, node.span)
    function = Function(node.name, _return_type(context, node), _parameters(context, node), node.span)
    function.precision = precision_of(context, node.qualifiers.precision, function.return_type, node.span)
    if node.qualifiers.precise:
        make_precise(context, function)
    return function


def declare_function(context: Context, node: syntax.Function) -> Function:
    """Declare an overload and return its Function, which is the existing one if it was declared before.

    A definition's parameters replace those of its prototypes.
    """
    name, span = node.name, node.span
    function = check_header(context, node)
    types = tuple(parameter.type for parameter in function.parameters)
    if name == "main" and (function.return_type is not VOID or types):
        raise Fault(span, "`main` must return void and take no parameters")
    builtins = builtin_overloads(name, context.language) if context.language.es else {}
    if context.language.version >= 300:
        is_taken = any(not overload.is_legacy_texture for overload in builtins.values())
    else:
        is_taken = types in builtins
    if is_taken:
        raise Fault(span, f"`{name}` is built in, and {context.language} cannot declare `{function.signature}`")
    overloads = _overloads(context, node)
    if earlier := overloads.get(types):
        _check_agreement(context, earlier, function, node)
        earlier.precise |= function.precise
        if node.body:
            earlier.parameters, earlier.span = function.parameters, span
        return earlier
    if len(overloads) >= MAX_OVERLOADS:
        raise Fault(span, f"`{name}` has more than the limit of {MAX_OVERLOADS} overloads")
    overloads[types] = function
    context.shader.functions.append(function)
    return function


def _overloads(context: Context, node: syntax.Function) -> Overloads:
    key = context.function_key(node.name)
    if key not in context.overloads:
        if (
            isinstance(context.lookup(node.name), Type)
            or context.in_this_scope(key)
            or node.name in context.block_names
        ):
            raise Fault(node.span, f"`{node.name}` is already declared, and not as a function")
        context.overloads[key] = {}
    context.bind(key, context.overloads[key])
    return context.overloads[key]


def _check_agreement(context: Context, earlier: Function, function: Function, node: syntax.Function) -> None:
    signature, span = function.signature, node.span
    if earlier.return_type is not function.return_type:
        raise Fault(span, f"`{signature}` returns {function.return_type} here, and {earlier.return_type} before")
    if context.language.es and earlier.precision != function.precision:
        raise Fault(span, f"`{signature}` returns {function.precision} here, and {earlier.precision} before")
    for position, (old, new) in enumerate(zip(earlier.parameters, function.parameters, strict=True)):
        if (old.direction, old.is_read_only, old.memory) != (new.direction, new.is_read_only, new.memory):
            raise Fault(new.span, f"parameter {position + 1} of `{signature}` has other qualifiers than before")
    if earlier.body and node.body:
        raise Fault(span, f"`{signature}` is already defined")
    if context.language.version == 100 and not earlier.body and not node.body:
        raise Fault(span, f"`{signature}` already has a prototype, and {context.language} allows only one")


def _return_type(context: Context, node: syntax.Function) -> Type:
    qualifiers, span = node.qualifiers, node.span
    allowed: tuple[str | None, ...] = (qualifiers.precision, "precise")
    if "subroutine" in qualifiers.words and context.is_global:
        allowed += ("subroutine", "layout")
    if extra := [word for word in qualifiers.words if word not in allowed]:
        raise Fault(span, f"the result of `{node.name}` cannot be `{extra[0]}`")
    if node.return_type.fields is not None and context.language.es and context.language.version >= 300:
        raise Fault(span, f"{context.language} cannot define a struct as the result of `{node.name}`")
    kind = resolve(context, node.return_type)
    if "array" in kind.bases and (kind.is_array or context.language.es):
        context.language.require(V120, span, f"returning {kind}, with its array,")
    if has_unsized_dimension(kind) or kind.has_opaque:
        raise Fault(span, f"`{node.name}` cannot return {kind}")
    return kind


def _parameters(context: Context, node: syntax.Function) -> list[Variable]:
    parameters = []
    for each in node.parameters:
        qualifiers, span = each.qualifiers, each.span
        what = f"parameter `{each.name}`" if each.name else f"a parameter of `{node.name}`"
        kind = with_sizes(context, resolve(context, each.type), each.sizes, span)
        if kind is VOID:
            if each.name or len(node.parameters) > 1:
                raise Fault(span, f"{what} cannot be void")
            continue
        allowed: tuple[str | None, ...] = ("const", "in", "out", "inout", "precise", qualifiers.precision)
        allowed += tuple(qualifiers.memory) if kind.innermost.is_image else ()
        if extra := [word for word in qualifiers.words if word not in allowed]:
            raise Fault(span, f"{what} cannot be `{extra[0]}`")
        direction = cast(Direction, qualifiers.storage or "in")
        if direction != "in":
            if qualifiers.const:
                raise Fault(span, f"{what} is const, and cannot be `{direction}`")
            if kind.has_opaque:
                raise Fault(span, f"{what} is or holds {opaque_noun(kind)}, and cannot be `{direction}`")
            if kind.is_array and not context.language.es:
                context.language.require(V120, span, f"an array as `{direction}` {what}")
        if has_unsized_dimension(kind):
            raise Fault(span, f"{what} of type {kind} needs a size")
        if node.body and not each.name:
            raise Fault(span, f"{what} needs a name")
        parameter = Variable(each.name, kind, "parameter", span, direction=direction, is_read_only=qualifiers.const)
        parameter.precision = precision_of(context, qualifiers.precision, kind, span)
        parameter.memory = qualifiers.memory
        if qualifiers.precise:
            make_precise(context, parameter)
        parameters.append(parameter)
    return parameters
