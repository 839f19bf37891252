"""Checks expressions bottom-up, and resolves type names."""

from wgl.glsl.builtin.variables import STRUCTS, unavailable_reason
from wgl.glsl.check import access, operators
from wgl.glsl.check.calls import call, call_subroutine
from wgl.glsl.check.constructors import aggregate, construct, part_types, within_limits
from wgl.glsl.check.context import Context, SubroutineType
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Variable
from wgl.glsl.ir.types import INT, NAMED, UINT, VOID, Type, array_of
from wgl.glsl.language import ARRAYS_OF_ARRAYS, V120, Since
from wgl.glsl.limits import MAX_EXPRESSION_DEPTH, MAX_TYPE_COMPONENTS
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax
from wgl.glsl.parse.expressions import too_deep
from wgl.glsl.parse.keywords import WORD_SINCE, words_of
from wgl.glsl.parse.syntax import Node

_OPERATORS_PER_TEMPORARY = 24
_COMMA_IS_NOT_CONSTANT = Since(430, 300)


def check(context: Context, node: Node, is_read: bool = True, needs_value: bool = True) -> Expression:
    """Check an expression and return its typed tree.

    `is_read` is False for the target of a plain assignment. `needs_value` is False there too, and wherever else
    `writeonly` memory may be named: before `.length()`, and in an argument, which the call checks.
    """
    span = node.span
    if isinstance(node, syntax.Identifier):  # half of all nodes are leaves, and a class pattern is slower
        variable = access.find_variable(context, node.name, span)
        if variable.memory and needs_value:
            access.check_readable(variable, span)
        return access.reference(context, variable, span, is_read)
    if isinstance(node, syntax.Literal):
        return Constant(node.type, span, (node.value,))
    match node:
        case syntax.Chain():
            result = _chain(context, node)
        case syntax.Call():
            result = _call(context, node)
        case syntax.Selection():
            result = access.select(context, check(context, node.base, is_read, needs_value), node.name, span, is_read)
            if needs_value and isinstance(result, tree.Member):
                access.check_readable(context.variable_of(result), span)
        case syntax.Assignment():
            is_compound = node.operator != "="
            target = check(context, node.target, is_read=is_compound, needs_value=is_compound)
            access.mark_written(context, node.target, target)
            result = operators.assign(context, node.operator[:-1], target, check(context, node.value), span)
        case syntax.Subscript():
            base = check(context, node.base, is_read, needs_value)
            result = access.subscript(context, base, _index(context, node.index, node), span)
        case syntax.Unary(operator="++" | "--"):
            target = check(context, node.operand)
            access.mark_written(context, node.operand, target)
            result = operators.increment(node.operator, target, node.is_postfix, span)
        case syntax.Unary():
            result = operators.unary(context, node.operator, check(context, node.operand), span)
        case syntax.Conditional():
            condition, if_true = check(context, node.condition), check(context, node.if_true)
            result = operators.conditional(context, condition, if_true, check(context, node.if_false), span)
        case syntax.Comma():
            result = _comma(context, node)
        case syntax.Length():
            result = access.length(context, _measured(context, node.base), span)
        case _:
            raise Fault(span, "an expression is needed here")
    if result.depth > MAX_EXPRESSION_DEPTH:
        raise too_deep(span)
    return result


def _measured(context: Context, node: Node) -> Expression:
    """Check what length() is called on. Only there and in a call may a subroutine uniform be named."""
    root = node
    while isinstance(root, syntax.Subscript):
        root = root.base
    symbol = context.lookup(root.name) if isinstance(root, syntax.Identifier) else None
    if not isinstance(symbol, tree.SubroutineUniform):
        return check(context, node, needs_value=False)
    if isinstance(node, syntax.Subscript):
        return access.subscript(context, _measured(context, node.base), _index(context, node.index, node), node.span)
    if symbol.variable.type.is_unsized:
        raise Fault(node.span, f"subroutine uniform `{symbol.variable.name}` has no size, and so no length()")
    return build.zero(symbol.variable.type)  # only its shape matters


def _index(context: Context, node: Node | None, within: Node) -> Expression:
    if node is None:
        raise Fault(within.span, "`[]` needs an index")
    return check(context, node)


def check_initializer(context: Context, node: Node, kind: Type) -> Expression:
    """Check an initializer. An initializer list is checked against `kind`; any other expression keeps its own type."""
    if not isinstance(node, syntax.InitializerList):
        return check(context, node)
    parts = part_types(kind, len(node.items), node.span)
    values = [check_initializer(context, item, part) for item, part in zip(node.items, parts, strict=True)]
    return aggregate(context, kind, values, node.span)


def constant_integer(context: Context, node: Node, what: str) -> Constant:
    before = context.non_constant_folds
    with context.wanting_constant():
        value = check(context, node)
    context.non_constant_folds += isinstance(node, syntax.Comma) and context.language.has(V120)
    if value.type is not INT and value.type is not UINT:
        raise Fault(node.span, f"{what} must be an integer, not {value.type}")
    if not isinstance(value, Constant) or context.non_constant_folds != before:
        raise Fault(node.span, f"{what} must be a constant expression")
    return value


def named_type(context: Context, name: str) -> Type | None:
    if name in NAMED and name in words_of(context.language).types:
        return NAMED[name]
    symbol = context.lookup(name)
    if name in STRUCTS and unavailable_reason(STRUCTS[name], context.language) is None:
        return STRUCTS[name].type.innermost
    return symbol if isinstance(symbol, Type) else None


def not_a_type(context: Context, name: str, span: Span) -> Fault:
    if isinstance(context.lookup(name), SubroutineType):
        return Fault(span, f"`{name}` is a subroutine type, which only a `subroutine uniform` can have")
    if name in WORD_SINCE:
        return context.language.lacks(WORD_SINCE[name], span, f"`{name}`")
    return Fault(span, f"`{name}` is not a type")


def with_sizes(
    context: Context, kind: Type, sizes: list[Node | None], span: Span, limit: int = MAX_TYPE_COMPONENTS
) -> Type:
    """Return `kind` with the array dimensions added. `limit` bounds the components of the outermost array."""
    for size in reversed(sizes):
        if kind is VOID:
            raise Fault(span, "an array cannot hold void")
        if kind.is_array:
            context.language.require(ARRAYS_OF_ARRAYS, span, "an array of arrays")
            within_limits(kind, span)
        length = 0
        if size is not None:
            length = int(constant_integer(context, size, "an array's size").values[0])
            if length <= 0:
                raise Fault(size.span, f"an array's size must be above 0, not {length}")
        kind = within_limits(array_of(kind, length), span, limit)
    return kind


def _call(context: Context, node: syntax.Call) -> Expression:
    kind = named_type(context, node.name)
    if context.shader.subroutine_uniforms and isinstance(symbol := context.lookup(node.name), tree.SubroutineUniform):
        indices = [_index(context, each, node) for each in node.sizes]
        given = [check(context, argument, needs_value=False) for argument in node.arguments]
        return call_subroutine(context, node, symbol, indices, given)
    if kind is None and node.sizes:
        raise not_a_type(context, node.name, node.span)
    arguments = [check(context, argument, needs_value=kind is not None) for argument in node.arguments]
    if kind is None:
        return call(context, node, arguments)
    return construct(context, with_sizes(context, kind, node.sizes, node.span), arguments, node.span)


def _chain(context: Context, node: syntax.Chain) -> Expression:
    value = check(context, node.first)
    steps: list[tree.Declare] = []
    depth = 0
    for position, (symbol, span, operand) in enumerate(node.links):
        if position and position % _OPERATORS_PER_TEMPORARY == 0 and not isinstance(value, Constant):
            depth = max(depth, value.depth)
            partial = Variable("partial", value.type, "local", span, is_used=True, is_read=True)
            steps.append(tree.Declare(span, partial, value))
            value = tree.Name(value.type, span, partial)
        value = operators.binary(context, symbol, value, check(context, operand), span)
    return tree.Staged(value.type, node.span, steps, value, depth=max(depth, value.depth) + 1) if steps else value


def _comma(context: Context, node: syntax.Comma) -> Expression:
    values = [check(context, operand) for operand in node.operands]
    for value in values:
        if (
            value.type.is_unsized
            or "image" in value.type.bases
            or "atomic_uint" in value.type.bases
            or value.type.innermost in context.block_of_struct
        ):
            raise Fault(value.span, f"operator `,` cannot take {operators.describe(context, value)}")
        within_limits(value.type, value.span)
    if all(isinstance(value, Constant) for value in values):
        context.non_constant_folds += context.language.has(_COMMA_IS_NOT_CONSTANT)
        return values[-1]
    return tree.Sequence(values[-1].type, node.span, values, depth=max(value.depth for value in values) + 1)
