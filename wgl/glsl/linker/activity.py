"""Finds the active inputs and uniforms: those that can affect the program's results, as in an optimising driver.

The analysis is flow-insensitive and does not split variables into parts. It may report a dead variable as active, but
never the reverse.
"""

from collections import defaultdict
from collections.abc import Iterable

from wgl.glsl.ir import tree, visitor
from wgl.glsl.ir.tree import Constant, Expression, Function, Shader, Statement, Variable
from wgl.glsl.program import Program

_EFFECTS = object()  # the graph node for all of a stage's side effects, other than writing its outputs
# The built-in functions that have side effects, by how their names start.
_WITH_EFFECTS = ("Emit", "EndPrimitive", "atomic", "imageStore", "imageAtomic", "barrier")


def find_active(program: Program) -> None:
    """Fill in `program.active`, last stage first, because an output is live if the input that it feeds is live."""
    captured = {capture.variable for capture in program.captures}
    wanted: set[Variable | None] | None = None
    for stage, shader in reversed(program.stages.items()):
        used = program.used[stage]
        outputs = (each for each in used if each.storage == "out")
        results = [each for each in outputs if wanted is None or each.is_builtin or each in wanted or each in captured]
        live = _DependencyGraph(shader).needed_for([_EFFECTS, *results])
        active = program.active[stage] = frozenset(each for each in used if _instance_or_self(each) in live)
        wanted = {_instance_or_self(program.sources[each]) for each in active if each in program.sources}


def _instance_or_self(variable: Variable) -> Variable:
    """Return the variable that expressions refer to: its block's instance if it has one, or else itself."""
    return variable.block.instance if variable.block and variable.block.instance else variable


class _DependencyGraph:
    """The data and control dependencies of a shader.

    A node is a variable, a function (standing for its result), or a control token that stands for "this code runs".
    """

    def __init__(self, shader: Shader) -> None:
        self.needs: defaultdict[object, list[object]] = defaultdict(list)
        # The control token of each called function.
        self.entries: dict[Function, object] = {shader.functions[-1]: _EFFECTS}
        self.function = shader.functions[-1]
        self.control: object = _EFFECTS  # the control token of the code being visited
        for variable in shader.globals:
            self._declare(variable, variable.initializer)
        for self.function in reversed(shader.functions):  # callers first
            if self.function in self.entries and self.function.body:
                self.control = self.entries[self.function]
                self._run(self.function.body.statements)

    def needed_for(self, results: list[object]) -> set[object]:
        found, pending = set(results), list(results)
        while pending:
            for node in self.needs.get(pending.pop(), ()):
                if node not in found:
                    found.add(node)
                    pending.append(node)
        return found

    def _branch(self, condition: Expression | None) -> list[object]:
        """Enter conditional code with a new control token, and return the token's list of dependencies.

        The caller restores `control`.
        """
        reads = [self.control]
        if condition:
            self._read(condition, reads)
        self.control = object()
        self.needs[self.control] = reads
        return reads

    def _declare(self, variable: Variable, initializer: Expression | None) -> None:
        if initializer:
            self._read(initializer, self.needs[variable])

    def _run(self, statements: Iterable[Statement]) -> None:
        outer = self.control
        for statement in statements:
            self._statement(statement)
            self.control = outer

    def _statement(self, statement: Statement) -> None:
        match statement:
            case tree.Evaluate():
                self._read(statement.expression, [])
            case tree.Declare():
                self._declare(statement.variable, statement.initializer)
            case tree.Block():
                self._run(statement.statements)
            case tree.If():
                self._if(statement)
            case tree.Loop():
                self._run(statement.setup)
                reads = self._branch(None)
                self.needs[_EFFECTS].append(self.control)  # even a loop with no effects must terminate
                if statement.condition:
                    self._read(statement.condition, reads)
                if statement.step:
                    self._read(statement.step, [])
                self._run(statement.body.statements)
            case tree.Switch():
                self._branch(statement.selector)
                self._run(each for case in statement.cases for each in case.statements)
            case tree.Return():
                if statement.value:
                    self._read(statement.value, self.needs[self.function])
                if self.control is not self.entries[self.function]:
                    self.needs[_EFFECTS].append(self.control)
            case _:  # a jump changes which other code runs, so its conditions are always live
                self.needs[_EFFECTS].append(self.control)

    def _if(self, statement: tree.If) -> None:
        for condition, body in statement.branches:
            if not isinstance(condition, Constant):
                self._branch(condition)
                self._run(body.statements)
            elif condition.values[0]:
                return self._run(body.statements)
        if statement.otherwise:
            self._run(statement.otherwise.statements)

    def _read(self, expression: Expression, reads: list[object]) -> None:
        """Append the expression's dependencies to `reads`, and record the writes that evaluating it makes."""
        if isinstance(expression, tree.Name):
            reads.append(expression.variable)
        elif not isinstance(expression, Constant):
            self._read_operation(expression, reads)

    def _read_operation(self, expression: Expression, reads: list[object]) -> None:
        match expression:
            case tree.Assign():
                written = self._write(expression.target)
                self._read(expression.value, self.needs[written])
                reads.append(written)
            case tree.Increment():
                reads.append(self._write(expression.target))
            case tree.Call():
                self._call(expression)
                reads.append(expression.function)
            case tree.BuiltinCall() if expression.outputs or expression.name.startswith(_WITH_EFFECTS):
                self._builtin_with_effects(expression, reads)
            case tree.Conditional(condition=Constant(values=(chooses_first,))):
                self._read(expression.if_true if chooses_first else expression.if_false, reads)
            case tree.Conditional() | tree.Binary(operator="&&" | "||"):
                outer, (condition, *choices) = self.control, visitor.operands(expression)
                self._branch(condition)
                reads.append(self.control)
                for choice in choices:
                    self._read(choice, reads)
                self.control = outer
            case _:
                for operand in visitor.operands(expression):
                    self._read(operand, reads)

    def _write(self, target: Expression) -> Variable:
        reads = [self.control]
        while not isinstance(target, tree.Name):
            target, *subscripts = visitor.operands(target)
            for subscript in subscripts:
                self._read(subscript, reads)
        self.needs[target.variable] += reads
        if target.variable.storage in ("buffer", "shared"):
            self.needs[_EFFECTS].append(target.variable)
        return target.variable

    def _call(self, call: tree.Call) -> None:
        self.needs[self.entries.setdefault(call.function, object())].append(self.control)
        for parameter, argument in zip(call.function.parameters, call.arguments, strict=True):
            if parameter.direction == "in":
                self._read(argument, self.needs[parameter])
                continue
            written = self._write(argument)
            self.needs[written].append(parameter)
            self.needs[parameter].append(written)

    def _builtin_with_effects(self, call: tree.BuiltinCall, reads: list[object]) -> None:
        given = object()
        if call.name.startswith(_WITH_EFFECTS):
            self.needs[_EFFECTS] += (self.control, given)
        reads.append(given)
        for index, argument in enumerate(call.arguments):
            if index in call.outputs:
                self.needs[self._write(argument)].append(given)
            else:
                self._read(argument, self.needs[given])
