"""Hoists side effects, temporaries and `?:` out of expressions, into statements that run in GLSL's order.

In WGSL an assignment is a statement. After this pass, the only expressions with a side effect are the assignment or the
call that makes up a whole statement, and a call that is a whole initializer or a whole returned value.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Statement
from wgl.glsl.ir.types import BOOL, VOID
from wgl.glsl.ir.visitor import Access, operands, with_base, with_operands
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import COSTLY, EFFECT, NEEDS_STATEMENTS
from wgl.glsl.passes.long_chains import Branch, join_branches
from wgl.glsl.passes.temporaries import is_immutable

_DEEPEST_BRANCH = 8  # within one expression. wgpu takes 127 nested braces, and statements may need most
N = TypeVar("N")
R = TypeVar("R")


class SideEffects(Pass):
    trigger = NEEDS_STATEMENTS

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._hoisted: list[Statement] = []
        self._branch_depth = 0
        # Past _DEEPEST_BRANCH, both sides of a choice are evaluated, and this condition guards each effect.
        self._guard: Expression | None = None

    def _collect(self, hoist: Callable[[N], R], node: N) -> tuple[list[Statement], R]:
        """Return the statements that `hoist` makes of a node, for the caller to place, and its result."""
        outer, self._hoisted = self._hoisted, []
        result = hoist(node)
        hoisted, self._hoisted = self._hoisted, outer
        return hoisted, result

    # Statements

    def statement(self, node: Statement) -> Sequence[Statement]:
        return self._collect(self._hoist_statement, node)[0]

    def _hoist_statement(self, node: Statement) -> None:
        match node:
            case tree.Evaluate():
                self._evaluate(node.expression)
            case tree.Declare():
                self._declare(node)
            case tree.Return(value=value) if value and value.type is VOID:
                self._evaluate(value)
                self._hoisted.append(tree.Return(node.span, None))
            case tree.Return(value=value) if value:
                self._hoisted.append(tree.Return(node.span, self._whole_value(value)))
            case tree.If():
                branches = [
                    Branch(*self._collect(self.expression, condition), self.statements(body.statements))
                    for condition, body in node.branches
                ]
                otherwise = self.statements(node.otherwise.statements) if node.otherwise else []
                self._hoisted += join_branches(branches, otherwise)
            case tree.Loop():
                self._hoisted.append(self._hoist_loop(node))
            case _:
                rewritten = super().statement(node)
                self._hoisted += rewritten

    def _hoist_loop(self, node: tree.Loop) -> tree.Loop:
        setup, body = self.statements(node.setup), self.block(node.body)
        preparation, condition = self._collect(self.expression, node.condition) if node.condition else ([], None)
        step = self._collect(self._evaluate, node.step)[0] if node.step else []
        if not node.tests_first:
            return tree.Loop(node.span, setup, condition, None, body, False, build.block(preparation))
        if not preparation and not step:
            return tree.Loop(node.span, setup, condition, None, body, True)
        if not preparation and len(step) == 1 and isinstance(step[0], tree.Evaluate):
            return tree.Loop(node.span, setup, condition, step[0].expression, body, True)
        if condition:
            test = build.when(build.logical_not(condition), [tree.Break(node.span)])
            body = build.block([*preparation, test, *body.statements])
        return tree.Loop(node.span, setup, None, None, body, True, build.block(step))

    def _declare(self, node: tree.Declare) -> None:
        initializer = node.initializer and self._whole_value(node.initializer)
        self._hoisted.append(tree.Declare(node.span, node.variable, initializer))

    def _perform(self, effect: Expression) -> None:
        statement = build.evaluate(effect)
        self._hoisted.append(build.when(self._guard, [statement]) if self._guard else statement)

    def _snapshot(self, value: Expression) -> Expression:
        """Bind the current value. That also makes a constant a run-time value, which WGSL allows to overflow."""
        if is_immutable(value):
            return value
        held = build.variable(value.type)
        self._hoisted.append(build.declare(held, value))
        return held

    def _result(self, node: Expression, initializer: Expression | None = None) -> tree.Name:
        result = build.variable(node.type, is_written=True)
        self._hoisted.append(build.declare(result, initializer))
        return result

    # Expressions

    def _evaluate(self, node: Expression) -> None:
        """Hoist the side effects of an expression whose value is not used."""
        if not self.features[node] & EFFECT:
            return
        match node:
            case tree.Assign():
                target = self._place(node.target, is_pinned=bool(self.features[node.value] & EFFECT))
                self._perform(build.assign(target, self.expression(node.value), node.operator))
            case tree.Sequence():
                for each in node.expressions:
                    self._evaluate(each)
            case tree.Staged():
                for step in node.steps:
                    self._declare(step)
                self._evaluate(node.value)
            case tree.Conditional():
                self._choose(node, result=None)
            case tree.Call() | tree.BuiltinCall() if isinstance(node, tree.Call) or node.type is VOID:
                self._perform(self._with_hoisted_operands(node))
            case _:
                self.expression(node)

    def _whole_value(self, node: Expression) -> Expression:
        """Hoist from a value that nothing else in its statement is evaluated with, so that a call may stay in it."""
        if isinstance(node, tree.Call) and not self._guard:
            return self._with_hoisted_operands(node)
        return self.expression(node)

    def expression(self, node: Expression) -> Expression:
        """Hoist from an expression, and return what is left of it, which has no side effect."""
        if not self.features[node] & (EFFECT | NEEDS_STATEMENTS):
            return node
        match node:
            case tree.Index() | tree.Member() | tree.Swizzle():
                return self._place(node, is_pinned=False)
            case tree.Staged():
                for step in node.steps:
                    self._declare(step)
                return self.expression(node.value)
            case tree.Binary(operator="&&" | "||"):
                return self._short_circuit(node)
            case tree.Conditional():
                return self._conditional(node)
            case tree.Assign():
                return self._assign(node)
            case tree.Call() if self.features.of_call.get(node.function, 0) & EFFECT:
                return self._call(node)
            case tree.Sequence(expressions=[*effects, last]):
                for each in effects:
                    self._evaluate(each)
                return self._snapshot(last) if isinstance(last, Constant) else self.expression(last)
        return self._with_hoisted_operands(node)

    def _with_hoisted_operands(self, node: Expression) -> Expression:
        """Hoist from the operands, left to right, and take a snapshot of each that a later side effect could change."""
        given = operands(node)
        last_effect = max((index for index, each in enumerate(given) if self.features[each] & EFFECT), default=0)
        hoisted = []
        for index, operand in enumerate(given):
            value = self.expression(operand)
            hoisted.append(self._snapshot(value) if index < last_effect and not isinstance(value, Constant) else value)
        return with_operands(node, hoisted)

    def _place(self, node: Expression, is_pinned: bool) -> Expression:
        """Hoist from a variable or a part of one. If `is_pinned`, later side effects do not change its indices."""
        if isinstance(node, tree.Name):
            return node
        if isinstance(node, tree.Index) and not isinstance(node.index, Constant):
            base = self._place(node.base, is_pinned or bool(self.features[node.index] & EFFECT))
            index = self.expression(node.index)
            return tree.Index(node.type, node.span, base, self._snapshot(index) if is_pinned else index)
        if isinstance(node, Access):
            return with_base(node, self._place(node.base, is_pinned))
        value = self.expression(node)
        return self._snapshot(value) if is_pinned else value

    def _assign(self, node: tree.Assign) -> Expression:
        target = self._place(node.target, is_pinned=bool(self.features[node.value] & EFFECT))
        value = self.expression(node.value)
        if node.operator:
            value = tree.Binary(node.type, node.span, node.operator, target, value)
        value = self._snapshot(value)
        self._perform(build.assign(target, value))
        return value

    def _call(self, node: tree.Call) -> Expression:
        call = self._with_hoisted_operands(node)
        if not self._guard:
            return self._snapshot(call)
        result = self._result(node)
        self._perform(build.assign(result, call))
        return result

    # Choices

    def _in_branch(self, hoist: Callable[[Expression], R], node: Expression) -> tuple[list[Statement], R]:
        self._branch_depth += 1
        collected = self._collect(hoist, node)
        self._branch_depth -= 1
        return collected

    def _guarded(self, condition: Expression, hoist: Callable[[Expression], R], node: Expression) -> R:
        """Hoist from an expression whose side effects happen only under `condition`, without nesting a block."""
        outer = self._guard
        self._guard = self._snapshot(build.binary(outer, "&", condition) if outer else condition)
        result = hoist(node)
        self._guard = outer
        return result

    def _short_circuit(self, node: tree.Binary) -> Expression:
        def goes_on(left: Expression) -> Expression:
            return left if node.operator == "&&" else build.logical_not(left)

        left = self._snapshot(node.left) if isinstance(node.left, Constant) else self.expression(node.left)
        if self._branch_depth == _DEEPEST_BRANCH:
            left = self._snapshot(left)
            return build.binary(left, node.operator[0], self._guarded(goes_on(left), self.expression, node.right))
        hoisted, right = self._in_branch(self.expression, node.right)
        if not hoisted or not self.features[node.right] & (EFFECT | COSTLY):
            self._hoisted += hoisted
            return tree.Binary(BOOL, node.span, node.operator, left, right)
        result = self._result(node, left)
        self._hoisted.append(build.when(goes_on(result), [*hoisted, build.store(result, right)]))
        return result

    def _conditional(self, node: tree.Conditional) -> Expression:
        is_cheap = not (self.features[node.if_true] | self.features[node.if_false]) & (EFFECT | COSTLY)
        if is_cheap and node.type.columns == 1 and node.type.base != "double":
            condition, if_true, if_false = map(self.expression, (node.condition, node.if_true, node.if_false))
            return build.intrinsic("select", node.type, if_false, if_true, condition)
        result = self._result(node)
        self._choose(node, result)
        return result

    def _choose(self, node: tree.Conditional, result: tree.Name | None) -> None:
        """Evaluate one outcome of a `?:`, or of a chain of them, and store it in any `result`."""

        def take(outcome: Expression) -> None:
            if result:
                self._perform(build.assign(result, self.expression(outcome)))
            else:
                self._evaluate(outcome)

        if self._branch_depth == _DEEPEST_BRANCH:
            condition = self._snapshot(self.expression(node.condition))
            self._guarded(condition, take, node.if_true)
            self._guarded(build.logical_not(condition), take, node.if_false)
            return
        branches = []
        rest: Expression = node
        while isinstance(rest, tree.Conditional):
            preparation, condition = self._in_branch(self.expression, rest.condition)
            branches.append(Branch(preparation, condition, self._in_branch(take, rest.if_true)[0]))
            rest = rest.if_false
        otherwise = self._in_branch(take, rest)[0]
        self._hoisted += join_branches(branches, otherwise)
