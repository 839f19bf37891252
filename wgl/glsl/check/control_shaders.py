"""The rules that keep the invocations of a tessellation control shader in step (GLSL 4.60, sections 4.3.6 and 8.16)."""

from collections.abc import Iterator

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Expression, Function, Node, Statement
from wgl.glsl.ir.visitor import access_chain, children, expressions_in
from wgl.glsl.log import Fault, Span


def check_own_vertex(target: Expression, name: str, span: Span) -> None:
    """Raise Fault unless a write to a per-vertex output goes to the invocation's own vertex."""
    match access_chain(target):
        case [tree.Index(index=tree.Name(variable=tree.Variable(name="gl_InvocationID"))), *_]:
            return
    raise Fault(span, f"a tessellation control shader can write only `{name}[gl_InvocationID]`")


def _is_barrier(node: Expression) -> bool:
    return isinstance(node, tree.BuiltinCall) and node.name == "barrier"


def _has_return(node: Node) -> bool:
    return isinstance(node, tree.Return) or any(
        _has_return(child) for child in children(node) if not isinstance(child, Expression)
    )


def _in_sequence(block: tree.Block) -> Iterator[Statement]:
    for statement in block.statements:
        yield from _in_sequence(statement) if isinstance(statement, tree.Block) else [statement]


def check_barriers(function: Function, body: tree.Block) -> None:
    """Raise Fault unless every invocation reaches each barrier()."""
    may_have_returned = False
    for statement in _in_sequence(body):
        if barrier := next(filter(_is_barrier, expressions_in([statement])), None):
            if function.name != "main":
                raise Fault(barrier.span, f"`barrier()` is in `{function.name}`, and can only be in `main`")
            if not (isinstance(statement, tree.Evaluate) and statement.expression is barrier):
                raise Fault(barrier.span, "`barrier()` cannot be inside a branch or a loop")
            if may_have_returned:
                raise Fault(barrier.span, "`barrier()` cannot come after a `return`")
        may_have_returned |= _has_return(statement)
