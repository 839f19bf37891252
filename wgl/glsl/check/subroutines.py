"""Checks the declarations of subroutine types, subroutines and subroutine uniforms (GLSL 4.60, section 6.1.2)."""

from dataclasses import replace

from wgl.glsl import limits
from wgl.glsl.check.context import Context, SubroutineType
from wgl.glsl.check.expressions import with_sizes
from wgl.glsl.check.functions import check_header, declare_function
from wgl.glsl.check.layouts import check_range, read_layout
from wgl.glsl.check.specifiers import has_unsized_dimension
from wgl.glsl.ir.tree import Function, Subroutine, SubroutineUniform, Variable
from wgl.glsl.ir.types import INT
from wgl.glsl.language import UNIFORM_LOCATIONS
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax


def declare(context: Context, node: syntax.Function) -> Function:
    """Declare a subroutine type, or with a list of types a subroutine."""
    if node.qualifiers.subroutine_types:
        return _declare_subroutine(context, node)
    if node.body:
        raise Fault(node.span, f"subroutine type `{node.name}` cannot have a body; a subroutine lists its types")
    read_layout(context, node.qualifiers, (), f"subroutine type `{node.name}`")
    prototype = check_header(context, node)
    context.declare(node.name, SubroutineType(prototype), node.span)
    return prototype


def _subroutine_type(context: Context, name: str, span: Span) -> Function:
    symbol = context.lookup(name)
    if not isinstance(symbol, SubroutineType):
        raise Fault(span, f"`{name}` is not a subroutine type")
    return symbol.prototype


def _declare_subroutine(context: Context, node: syntax.Function) -> Function:
    if node.body is None:
        raise Fault(node.span, f"subroutine `{node.name}` needs a body")
    types = [_subroutine_type(context, each.name, each.span) for each in node.qualifiers.subroutine_types]
    index = _explicit(context, node.qualifiers, "index", f"subroutine `{node.name}`", node.span)
    if index is not None:
        check_range("index", index, 1, limits.MAX_SUBROUTINES, node.span)
    function = declare_function(context, node)
    for prototype in types:
        if _header(function) != _header(prototype):
            raise Fault(node.span, f"`{function.prototype}` does not match subroutine type `{prototype.prototype}`")
    context.shader.subroutines.append(Subroutine(function, types, index))
    return function


def _header(function: Function) -> list[object]:
    return [function.return_type, *((each.direction, each.type) for each in function.parameters)]


def _explicit(context: Context, qualifiers: syntax.Qualifiers, name: str, what: str, span: Span) -> int | None:
    """Return the value of the only layout qualifier that applies, or None if it is not given."""
    if qualifiers.layout:
        context.language.require(UNIFORM_LOCATIONS, span, f"a layout for {what}")
    return read_layout(context, qualifiers, [name], what).get(name)


def declare_uniforms(context: Context, node: syntax.Declaration) -> None:
    try:
        if node.qualifiers.storage != "uniform" or node.qualifiers.subroutine_types:
            raise Fault(node.span, "a `subroutine` variable must be declared as `subroutine uniform`")
        if extra := [word for word in node.qualifiers.words if word not in ("subroutine", "uniform", "layout")]:
            raise Fault(node.span, f"a subroutine uniform cannot be `{extra[0]}`")
        prototype = _subroutine_type(context, node.type.name, node.type.span)
        for declarator in node.declarators:
            _declare_uniform(context, node, prototype, declarator)
    finally:
        for declarator in node.declarators:
            context.declare_as_error(declarator.name)  # affects only the names that an error left undeclared


def _declare_uniform(context: Context, whole: syntax.Declaration, prototype: Function, node: syntax.Declarator) -> None:
    name, span, what = node.name, node.span, f"subroutine uniform `{node.name}`"
    if node.initializer:
        raise Fault(span, f"{what} cannot have an initializer")
    kind = with_sizes(context, INT, node.sizes + whole.type.sizes, span)
    if kind.is_array and has_unsized_dimension(kind.element):
        raise Fault(span, f"{what} needs a size")
    variable = Variable(name, kind, "uniform", span)
    variable.location = _explicit(context, whole.qualifiers, "location", what, span)
    parameters = [Variable("$wgl_element", INT, "parameter", span)] if kind.is_array else []
    for position, each in enumerate(prototype.parameters):
        parameters.append(replace(each, name=f"$wgl_argument_{position}", is_written=each.direction != "in"))
    uniform = SubroutineUniform(variable, prototype, Function(name, prototype.return_type, parameters, span))
    context.declare(name, uniform, span)
    context.shader.subroutine_uniforms.append(uniform)
    context.shader.functions.append(uniform.dispatcher)
