"""Data-flow analysis of one stage from the start of `main`, to find reads of uninitialised values.

To avoid false positives, it assumes that a loop makes every write that its body can make, and that a `switch` or a
chain of `==` tests covers every value that occurs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from wgl.check.shaders import MAX_STEPS, StepLimitExceeded
from wgl.check.shaders.paths import FlowState, join
from wgl.check.shaders.places import Lvalue, all_of, lvalue_of
from wgl.glsl.ir import tree, visitor
from wgl.glsl.ir.tree import Expression, Function, Statement, Variable
from wgl.glsl.ir.types import BOOL, VOID
from wgl.glsl.log import Span


@dataclass
class _Exits:
    """The paths that have left by return, break or continue, held until they are merged at the jump's target."""

    function: Function
    result: Variable  # a placeholder for the return value
    returns: list[FlowState] = field(default_factory=list)
    breaks: list[FlowState] = field(default_factory=list)
    continues: list[FlowState] = field(default_factory=list)


def _is_switch_like(branches: Sequence[tuple[Expression, tree.Block]]) -> bool:
    return len(branches) > 1 and all(
        isinstance(test, tree.Binary) and test.operator == "==" and isinstance(test.right, tree.Constant)
        for test, _ in branches
    )


class Flow:
    def __init__(
        self,
        on_read: Callable[[FlowState, Variable, int, Span], None],
        on_emit: Callable[[FlowState, Span], None],
        on_no_result: Callable[[Function], None],
    ) -> None:
        """`on_read` is called with the mask of components that are read and may be unwritten."""
        self.paths = FlowState()
        self._on_read, self._on_emit, self._on_no_result = on_read, on_emit, on_no_result
        self._exits: list[_Exits] = []
        self._steps = 0

    def _step(self) -> None:
        self._steps += 1 + len(self.paths.maybe_unwritten) // 4
        if self._steps > MAX_STEPS:
            raise StepLimitExceeded

    def _read(self, lvalue: Lvalue, span: Span, may_be_partial: bool) -> None:
        if not (self.paths.is_reached and (unwritten := self.paths.maybe_unwritten.get(lvalue.variable))):
            return
        if all(unwritten.mask & mask == mask if may_be_partial else unwritten.mask & mask for mask in lvalue.masks):
            self._on_read(self.paths, lvalue.variable, unwritten.mask & lvalue.mask, span)

    def _locate(self, expression: Expression) -> Lvalue | None:
        lvalue = lvalue_of(expression)
        for index in lvalue.indices if lvalue else ():
            self.evaluate(index)
        return lvalue

    def _write(self, target: Expression, source: Expression | None = None) -> None:
        if lvalue := self._locate(target):
            self.paths.mark_written(lvalue.variable, lvalue.mask)
            is_known = isinstance(target, tree.Name) and lvalue.mask  # another invocation may write memory too
            self.paths.note_write(lvalue.variable, source if is_known else None)

    def evaluate(self, expression: Expression, may_be_partial: bool = False) -> None:
        """Walk an expression, reporting reads of unwritten components.

        With `may_be_partial`, and for structs and arrays, only a wholly unwritten value is reported. Such values are
        often passed along with parts that nothing uses.
        """
        self._step()
        if lvalue := self._locate(expression):
            type = expression.type
            return self._read(lvalue, expression.span, may_be_partial or type.is_struct or type.is_array)
        match expression:
            case tree.Assign(operator="", target=target, value=value):
                self.evaluate(value)
                self._write(target, value)
            case tree.Assign(target=target) | tree.Increment(target=target):
                for operand in visitor.operands(expression):
                    self.evaluate(operand)
                self._write(target)
            case tree.Binary(operator="&&" | "||"):
                self.paths = join(self._split(expression))
            case tree.Conditional():
                self.paths, otherwise = self._split(expression.condition)
                self.evaluate(expression.if_true)
                self.paths, taken = otherwise, self.paths
                self.evaluate(expression.if_false)
                self.paths = join([taken, self.paths])
            case tree.Call():
                self.call(expression.function, expression.arguments)
            case tree.BuiltinCall(name="EmitVertex" | "EmitStreamVertex"):
                self._on_emit(self.paths, expression.span)
            case tree.BuiltinCall():
                for index, argument in enumerate(expression.arguments):
                    (self._write if index in expression.outputs else self.evaluate)(argument)
            case _:
                for operand in visitor.operands(expression):
                    self.evaluate(operand)

    def _split(self, condition: Expression) -> tuple[FlowState, FlowState]:
        """Evaluate a condition, and return the paths on which it is true and those on which it is false."""
        match condition:
            case tree.Unary(operator="!"):
                fails, holds = self._split(condition.operand)
                return holds, fails
            case tree.Binary(operator="&&"):
                self.paths, fails_first = self._split(condition.left)
                holds, fails = self._split(condition.right)
                fails = join([fails_first, fails])
            case tree.Binary(operator="||"):
                holds_first, self.paths = self._split(condition.left)
                holds, fails = self._split(condition.right)
                holds = join([holds_first, holds])
            case _:
                self.evaluate(condition)
                holds = fails = self.paths
        return holds.where(condition, True), fails.where(condition, False)

    def call(self, function: Function, arguments: Sequence[Expression] = ()) -> None:
        pairs = list(zip(function.parameters, arguments, strict=True))
        for parameter, argument in pairs:
            if parameter.direction == "in":
                self.evaluate(argument, may_be_partial=True)
        for parameter, argument in pairs:
            self.paths.mark_written(parameter, -1)
            self.paths.note_write(parameter, None if parameter.direction == "out" else argument)
            if parameter.direction == "out":
                self.paths.declare(parameter, all_of(parameter))
            elif parameter.direction == "inout" and isinstance(argument, tree.Name):
                self.paths.copy_unwritten(
                    argument.variable, parameter, f"it is given `{argument.variable.name}` unwritten"
                )
        self._run(function)
        for parameter, argument in pairs:
            if parameter.direction != "in":
                self._write(argument)
                if isinstance(argument, tree.Name):
                    cause = f"`{function.name}` leaves its parameter `{parameter.name}` unwritten"
                    self.paths.copy_unwritten(parameter, argument.variable, cause * (parameter.direction == "out"))
            self.paths.mark_written(parameter, -1)

    def _run(self, function: Function) -> None:
        exits = _Exits(function, Variable("", BOOL, "local", function.span))
        self._exits.append(exits)
        self.paths.note_write(function)
        if function.return_type is not VOID:
            self.paths.declare(exits.result, 1)
        self._execute_all(function.body.statements if function.body else [])
        if self.paths.is_reached and exits.result in self.paths.maybe_unwritten:
            self._on_no_result(function)
        self.paths = join([self.paths, *self._exits.pop().returns])
        self.paths.mark_written(exits.result, 1)

    def declare(self, variable: Variable, initializer: Expression | None) -> None:
        self.paths.declare(variable, all_of(variable))
        if initializer:
            self.evaluate(initializer)
            self.paths.mark_written(variable, -1)
        self.paths.note_write(variable, initializer)

    def _jump(self, destination: list[FlowState]) -> None:
        destination.append(self.paths)
        self.paths = FlowState(is_reached=False)

    def _execute_all(self, statements: Sequence[Statement]) -> None:
        for statement in statements:
            if self.paths.is_reached:
                self._execute(statement)

    def _execute(self, statement: Statement) -> None:
        self._step()
        exits = self._exits[-1]
        match statement:
            case tree.Block():
                self._execute_all(statement.statements)
            case tree.Declare():
                self.declare(statement.variable, statement.initializer)
            case tree.Evaluate():
                if not lvalue_of(statement.expression):
                    self.evaluate(statement.expression)
            case tree.If():
                self._branch(statement)
            case tree.Switch():
                self._switch(statement, exits)
            case tree.Loop():
                self._loop(statement, exits)
            case tree.Return(value=value):
                if value:
                    self.evaluate(value)
                    self.paths.note_write(exits.function, value)
                self._jump(exits.returns)
            case tree.Break():
                self._jump(exits.breaks)
            case tree.Continue():
                self._jump(exits.continues)
            case tree.Discard():
                self._jump([])

    def _branch(self, statement: tree.If) -> None:
        ends = []
        for condition, block in statement.branches:
            self.paths, rest = self._split(condition)
            self._execute_all([block])
            ends.append(self.paths)
            self.paths = rest
        if statement.otherwise:
            self._execute_all([statement.otherwise])
        elif _is_switch_like(statement.branches):
            self.paths.maybe_unwritten = {}
        self.paths = join([*ends, self.paths])

    def _switch(self, statement: tree.Switch, exits: _Exits) -> None:
        self.evaluate(statement.selector)
        start, outer_breaks = self.paths, exits.breaks
        self.paths, exits.breaks = FlowState(is_reached=False), []
        for case in statement.cases:
            self.paths = join([self.paths, start])
            self._execute_all(case.statements)
        has_default = any(None in case.labels for case in statement.cases)
        unlisted = FlowState({}, start.never, start.facts, is_reached=not has_default)
        self.paths, exits.breaks = join([self.paths, *exits.breaks, unlisted]), outer_breaks

    def _loop(self, loop: tree.Loop, exits: _Exits) -> None:
        """Walk a loop's body twice: once for the first iteration, and once to stand for all later ones."""
        self._execute_all(loop.setup)
        outer = exits.breaks, exits.continues
        exits.breaks = []

        def test() -> None:
            if loop.condition:
                self.paths, finished = self._split(loop.condition)
                exits.breaks.append(finished)

        if loop.tests_first:
            test()
        for _ in range(2):
            before, exits.continues = dict(self.paths.never), []
            self._execute_all([loop.body])
            self.paths = join([self.paths, *exits.continues])
            if not self.paths.is_reached:
                break
            if loop.step:
                self.evaluate(loop.step)
            for variable, mask in before.items():
                if written := mask & ~self.paths.never.get(variable, 0):
                    for paths in (self.paths, *exits.breaks):
                        paths.mark_written(variable, written)
            test()
        self.paths = join(exits.breaks)
        exits.breaks, exits.continues = outer
