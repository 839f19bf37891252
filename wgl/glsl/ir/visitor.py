"""Walks and rewrites trees."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Block, Case, Declare, Definition, Expression, Node, Statement

Access = tree.Index | tree.Member | tree.Swizzle

_OPERANDS: dict[type, Callable[..., Sequence[Expression]]] = {
    **dict.fromkeys((tree.Constant, tree.Name), lambda node: ()),
    **dict.fromkeys((tree.Member, tree.Swizzle), lambda node: (node.base,)),
    **dict.fromkeys((tree.Unary, tree.Convert), lambda node: (node.operand,)),
    **dict.fromkeys(
        (tree.Construct, tree.Call, tree.BuiltinCall, tree.Intrinsic, tree.Polyfill), lambda node: node.arguments
    ),
    tree.Index: lambda node: (node.base, node.index),
    tree.Binary: lambda node: (node.left, node.right),
    tree.Assign: lambda node: (node.target, node.value),
    tree.Increment: lambda node: (node.target,),
    tree.Conditional: lambda node: (node.condition, node.if_true, node.if_false),
    tree.Sequence: lambda node: node.expressions,
    tree.Staged: lambda node: [*(step.initializer for step in node.steps if step.initializer), node.value],
}
# The function that lists the children of each kind of node. A hot loop may use this table in place of `children`.
CHILDREN: dict[type, Callable[..., Sequence[Node]]] = {
    **_OPERANDS,
    **dict.fromkeys((Definition, Block, Case), lambda node: node.statements),
    **dict.fromkeys((tree.Break, tree.Continue, tree.Discard), lambda node: ()),
    Declare: lambda node: (node.initializer,) if node.initializer else (),
    tree.Evaluate: lambda node: (node.expression,),
    tree.Return: lambda node: (node.value,) if node.value else (),
    tree.If: lambda node: _present(*(part for branch in node.branches for part in branch), node.otherwise),
    tree.Loop: lambda node: _present(*node.setup, node.condition, node.body, node.step, node.continuing),
    tree.Switch: lambda node: (node.selector, *node.cases),
}


def _present(*nodes: Node | None) -> list[Node]:
    return [node for node in nodes if node]


def operands(expression: Expression) -> Sequence[Expression]:
    """Return an expression's direct operands, in source order."""
    return _OPERANDS[type(expression)](expression)


def children(node: Node) -> Sequence[Node]:
    """Return the expressions, statements and cases directly under a node."""
    return CHILDREN[type(node)](node)


def expressions_in(roots: Iterable[Node | None]) -> Iterator[Expression]:
    """Yield every expression under the roots, including the initializers of local variables."""
    pending = _present(*roots)
    while pending:
        node = pending.pop()
        if isinstance(node, Expression):
            yield node
        pending += CHILDREN[type(node)](node)


def root_of(node: Expression) -> Expression:
    """Return the expression under any indices, members and swizzles: `a` for `a[i].b.xy`."""
    while isinstance(node, Access):
        node = node.base
    return node


def access_chain(node: Expression) -> list[Access]:
    """Return the indices, members and swizzles that lead from an expression's root to the expression."""
    chain = []
    while isinstance(node, Access):
        chain.append(node)
        node = node.base
    return chain[::-1]


def with_base(access: Access, base: Expression) -> Access:
    """Return the same access, applied to another base."""
    if isinstance(access, tree.Index):
        return tree.Index(access.type, access.span, base, access.index)
    if isinstance(access, tree.Member):
        return tree.Member(access.type, access.span, base, access.index)
    return tree.Swizzle(access.type, access.span, base, access.components)


def always_jumps(statements: Iterable[Statement]) -> bool:
    """Return whether an unconditional jump keeps control from reaching the end of the statements."""
    return any(
        isinstance(each, tree.Jump) or (isinstance(each, Block) and always_jumps(each.statements))
        for each in statements
    )


# Each copies a node, and passes the operands through the function `new` in source order.
_COPIERS: dict[type, Callable[..., Expression]] = {
    **dict.fromkeys((tree.Constant, tree.Name), lambda node, new: node),
    **dict.fromkeys(
        (tree.Intrinsic, tree.Polyfill),
        lambda node, new: type(node)(node.type, node.span, node.name, [new(each) for each in node.arguments]),
    ),
    tree.Index: lambda node, new: tree.Index(node.type, node.span, new(node.base), new(node.index)),
    tree.Member: lambda node, new: tree.Member(node.type, node.span, new(node.base), node.index),
    tree.Swizzle: lambda node, new: tree.Swizzle(node.type, node.span, new(node.base), node.components),
    tree.Unary: lambda node, new: tree.Unary(node.type, node.span, node.operator, new(node.operand)),
    tree.Convert: lambda node, new: tree.Convert(node.type, node.span, new(node.operand)),
    tree.Binary: lambda node, new: tree.Binary(node.type, node.span, node.operator, new(node.left), new(node.right)),
    tree.Assign: lambda node, new: tree.Assign(node.type, node.span, node.operator, new(node.target), new(node.value)),
    tree.Increment: lambda node, new: tree.Increment(
        node.type, node.span, node.operator, new(node.target), node.is_postfix
    ),
    tree.Conditional: lambda node, new: tree.Conditional(
        node.type, node.span, new(node.condition), new(node.if_true), new(node.if_false)
    ),
    tree.Sequence: lambda node, new: tree.Sequence(node.type, node.span, [new(each) for each in node.expressions]),
    tree.Construct: lambda node, new: tree.Construct(node.type, node.span, [new(each) for each in node.arguments]),
    tree.Call: lambda node, new: tree.Call(node.type, node.span, node.function, [new(each) for each in node.arguments]),
    tree.BuiltinCall: lambda node, new: tree.BuiltinCall(
        node.type, node.span, node.name, [new(each) for each in node.arguments], node.outputs
    ),
    tree.Staged: lambda node, new: tree.Staged(
        node.type,
        node.span,
        [Declare(step.span, step.variable, step.initializer and new(step.initializer)) for step in node.steps],
        new(node.value),
    ),
}


def with_operands(node: Expression, new_operands: Iterable[Expression]) -> Expression:
    """Return a copy of an expression with other operands."""
    remaining = iter(new_operands)
    return _COPIERS[type(node)](node, lambda operand: next(remaining))


class Rewriter:
    """Builds a new tree from an old one. A subclass overrides the methods for the nodes that it replaces."""

    def expression(self, node: Expression) -> Expression:
        return self.rewrite_operands(node)

    def rewrite_operands(self, node: Expression) -> Expression:
        return _COPIERS[type(node)](node, self.expression)

    def effect(self, node: Expression) -> Expression:
        """Rewrite an expression whose value is not used."""
        return self.expression(node)

    def definition(self, node: Definition) -> Definition:
        return Definition(node.return_type, node.parameters, self.statements(node.statements))

    def block(self, node: Block) -> Block:
        return Block(node.span, self.statements(node.statements))

    def statements(self, nodes: Iterable[Statement]) -> list[Statement]:
        return [new for node in nodes for new in self.statement(node)]

    def statement(self, node: Statement) -> Sequence[Statement]:
        """Return the statements that replace this one."""
        match node:
            case tree.Evaluate():
                return [tree.Evaluate(node.span, self.effect(node.expression))]
            case Declare() if node.initializer:
                return [Declare(node.span, node.variable, self.expression(node.initializer))]
            case tree.Return() if node.value:
                return [tree.Return(node.span, self.expression(node.value))]
            case tree.If():
                branches = [(self.expression(condition), self.block(body)) for condition, body in node.branches]
                return [tree.If(node.span, branches, node.otherwise and self.block(node.otherwise))]
            case tree.Loop():
                return [self._loop(node)]
            case tree.Switch():
                selector = self.expression(node.selector)
                cases = [Case(case.labels, self.statements(case.statements)) for case in node.cases]
                return [tree.Switch(node.span, selector, cases)]
            case Block():
                return [self.block(node)]
        return [node]

    def _loop(self, node: tree.Loop) -> tree.Loop:
        return tree.Loop(
            node.span,
            setup=self.statements(node.setup),
            condition=node.condition and self.expression(node.condition),
            body=self.block(node.body),
            step=node.step and self.effect(node.step),
            tests_first=node.tests_first,
            continuing=node.continuing and self.block(node.continuing),
        )
