"""Checks statements. After an error, checking resumes at the next statement."""

from wgl.glsl.check import access, operators
from wgl.glsl.check.context import AlreadyReported, Context
from wgl.glsl.check.conversions import convert_implicitly
from wgl.glsl.check.declarations import declare_variables, requalify
from wgl.glsl.check.expressions import check, constant_integer
from wgl.glsl.check.functions import declare_function
from wgl.glsl.check.specifiers import set_default_precision
from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Expression, Stage, Statement
from wgl.glsl.ir.types import BOOL, INT, UINT, VOID, Type
from wgl.glsl.language import IMPLICIT_CONVERSIONS, INT_TO_UINT, PACK_420, Since
from wgl.glsl.log import Fault
from wgl.glsl.numbers import wrap
from wgl.glsl.parse import syntax
from wgl.glsl.parse.syntax import Node

_ONLY_GLOBAL_PROTOTYPES = Since(120, 100)
_CONVERTED_RESULTS = Since(420, extensions=PACK_420.extensions + IMPLICIT_CONVERSIONS.extensions)


def check_statements(context: Context, nodes: list[Node]) -> list[Statement]:
    """Check statements in the current scope, logging any errors, and return those that are valid."""
    statements = []
    for node in nodes:
        try:
            statements += _statement(context, node)
        except Fault as fault:
            context.log.error(fault)
        except AlreadyReported:
            pass
    return statements


def _inner(node: Node) -> list[Node]:
    return node.statements if isinstance(node, syntax.Compound) else [node]


def _scoped(context: Context, node: Node) -> tree.Block:
    context.enter_scope()
    block = tree.Block(node.span, check_statements(context, _inner(node)))
    context.leave_scope()
    return block


def _statement(context: Context, node: Node) -> list[Statement]:
    match node:
        case syntax.Declaration():
            return declare_variables(context, node)
        case syntax.Jump():
            return [_jump(context, node)]
        case syntax.If():
            branches = [(_condition(context, test, "if"), _scoped(context, body)) for test, body in node.branches]
            return [tree.If(node.span, branches, _scoped(context, node.otherwise) if node.otherwise else None)]
        case syntax.Loop():
            return [_loop(context, node)]
        case syntax.Compound():
            return [_scoped(context, node)] if node.statements else []
        case syntax.Switch():
            return [_switch(context, node)]
        case syntax.CaseLabel():
            raise Fault(node.span, "a `case` or `default` label must be directly inside a `switch`")
        case syntax.InterfaceBlock():
            raise Fault(node.span, f"block `{node.name}` must be declared outside functions")
        case syntax.DefaultPrecision():
            set_default_precision(context, node)
        case syntax.Requalification():
            requalify(context, node)
        case syntax.Function():
            if context.language.has(_ONLY_GLOBAL_PROTOTYPES):
                raise Fault(node.span, f"function `{node.name}` must be declared outside functions")
            declare_function(context, node)
        case syntax.Conditional():
            return [_conditional(context, node)]
        case _:
            expression = check(context, node)
            if not isinstance(expression, tree.Name | tree.Constant):
                return [tree.Evaluate(node.span, expression)]
    return []


def _conditional(context: Context, node: syntax.Conditional) -> Statement:
    """Check `?:` used as a statement. Only there may both of its results be void."""
    condition = _condition(context, node.condition, "?:")
    results = [check(context, node.if_true), check(context, node.if_false)]
    if any(result.type is not VOID for result in results):
        return tree.Evaluate(node.span, operators.conditional(context, condition, results[0], results[1], node.span))
    if_true, if_false = (tree.Block(result.span, [tree.Evaluate(result.span, result)]) for result in results)
    return tree.If(node.span, [(condition, if_true)], if_false)


def _condition(context: Context, node: Node, keyword: str) -> Expression:
    condition = check(context, node)
    if condition.type is not BOOL:
        raise Fault(node.span, f"the condition of `{keyword}` must be bool, not {condition.type}")
    return condition


def _loop(context: Context, node: syntax.Loop) -> Statement:
    """Check a loop. The body of `for` and `while` shares a scope with the variables that the loop's header declares."""
    context.enter_scope()
    context.loops += 1
    try:
        setup = check_statements(context, [node.setup] if node.setup else [])
        condition = None
        if isinstance(node.condition, syntax.Declaration):
            condition = _declaring_condition(context, node.condition, setup)
        elif node.condition:
            condition = _condition(context, node.condition, "for` or `while")
        step = check(context, node.step) if node.step else None
        body = tree.Block(node.body.span, check_statements(context, _inner(node.body)))
    finally:
        context.loops -= 1
        context.leave_scope()
    return tree.Loop(node.span, setup, condition, step, body, node.tests_first)


def _declaring_condition(context: Context, node: syntax.Declaration, setup: list[Statement]) -> Expression:
    setup += declare_variables(context, node)
    name, span = node.declarators[0].name, node.declarators[0].span
    variable = access.find_variable(context, name, span)
    if variable.type is not BOOL:
        raise Fault(span, f"`{name}` is a loop's condition, and must be bool, not {variable.type}")
    target = access.reference(context, variable, span)
    if variable.storage == "const":
        return target
    declaration = setup[-1]
    assert isinstance(declaration, tree.Declare)
    value, declaration.initializer, variable.is_written = declaration.initializer, None, True
    if value is None:
        raise Fault(span, f"`{name}` is a loop's condition, and needs an initializer of type bool")
    return operators.assign(context, "", target, value, span)


def _switch(context: Context, node: syntax.Switch) -> Statement:
    selector = check(context, node.selector)
    if selector.type is not INT and selector.type is not UINT:
        raise Fault(node.selector.span, f"`switch` needs an integer, not {selector.type}")
    if node.statements and not isinstance(node.statements[0], syntax.CaseLabel):
        raise Fault(node.statements[0].span, "a statement in a `switch` must come after a label")
    if node.statements and isinstance(node.statements[-1], syntax.CaseLabel):
        raise Fault(node.statements[-1].span, "the last label of a `switch` must be followed by a statement")
    cases: list[tree.Case] = []
    seen: set[int | None] = set()
    context.enter_scope()
    context.switches += 1
    try:
        for each in node.statements:
            if not isinstance(each, syntax.CaseLabel):
                cases[-1].statements += check_statements(context, [each])
                continue
            label = _label(context, each.value, selector.type) if each.value else None
            if label in seen:
                raise Fault(each.span, f"`{'default' if label is None else f'case {label}'}` appears twice")
            seen.add(label)
            if not cases or cases[-1].statements:
                cases.append(tree.Case([], []))
            cases[-1].labels.append(label)
    finally:
        context.switches -= 1
        context.leave_scope()
    return tree.Switch(node.span, selector, cases)


def _label(context: Context, node: Node, selector: Type) -> int:
    label = constant_integer(context, node, "a `case` label")
    if label.type is not selector and not context.language.has(INT_TO_UINT):
        raise Fault(node.span, f"a `case` label of type {label.type} does not match the {selector} of its `switch`")
    return wrap(selector.base, int(label.values[0]))


def _jump(context: Context, node: syntax.Jump) -> Statement:
    span = node.span
    match node.keyword:
        case "break":
            if not context.loops and not context.switches:
                raise Fault(span, "`break` must be inside a loop or a `switch`")
            return tree.Break(span)
        case "continue":
            if not context.loops:
                raise Fault(span, "`continue` must be inside a loop")
            return tree.Continue(span)
        case "discard":
            if context.language.stage != Stage.FRAGMENT:
                raise Fault(span, "`discard` is only for fragment shaders")
            context.shader.uses_discard = True
            return tree.Discard(span)
    return _return(context, node)


def _return(context: Context, node: syntax.Jump) -> Statement:
    function = context.function
    assert function is not None
    context.has_return = True
    wanted = function.return_type
    if node.value is None:
        if wanted is not VOID:
            raise Fault(node.span, f"`{function.name}` must return {wanted}")
        return tree.Return(node.span, None)
    given = check(context, node.value)
    if wanted is VOID:
        raise Fault(node.span, f"`{function.name}` is void, and cannot return a value")
    value = convert_implicitly(context.language, given, wanted)
    if value is None or (value is not given and not context.language.has(_CONVERTED_RESULTS)):
        raise Fault(node.span, f"`{function.name}` must return {wanted}, not {given.type}")
    return tree.Return(node.span, value)
