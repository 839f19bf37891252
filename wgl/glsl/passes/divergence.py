"""Finds the loops of a fragment shader in which FXC, the compiler of Direct3D 12, cannot take derivatives.

Control flow is divergent where neighbouring fragments may take different paths. FXC accepts a derivative in a divergent
branch, but in a divergent loop only if it can unroll the loop. The analysis must find every loop that FXC would, so it
errs towards divergence: a variable that ever holds a varying value counts as varying everywhere.
"""

from collections.abc import Iterable
from enum import Enum

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Expression, Function, Loop, Statement, Variable
from wgl.glsl.ir.visitor import operands, root_of
from wgl.glsl.passes.native import is_derivative, is_texture_function

_Jumps = set[type[Statement]]  # the kinds of jump by which only some fragments leave a statement


class Flow(Enum):
    """The control flow that code runs in. A function is cloned for each that makes a difference to it."""

    UNIFORM = "uniform"
    DIVERGENT = "divergent"
    DIVERGENT_LOOP = "divergent_loop"


def has_implicit_level(name: str) -> bool:
    return is_texture_function(name) and not any(part in name for part in ("Lod", "Grad", "Fetch", "Size"))


class Divergence:
    """`loops` and `calls` hold those that are divergent even if their function is entered in uniform control flow."""

    def __init__(self, module: tree.Module) -> None:
        self.loops: set[Loop] = set()
        self.calls: set[tree.Call] = set()
        self._varying: set[Variable | Function] = set()  # a function stands for its result
        self._entered_divergently: set[Function | None] = set()
        self._with_derivatives: set[Function | None] = set()
        self._with_loops: set[Function | None] = set()
        self._writes: dict[Variable, set[Expression]] = {}
        self._function: Function | None = None  # the one being visited
        known = -1
        while known != (known := self._fact_count()):
            self._visit_module(module)

    def flow_into(self, call: tree.Call, flow: Flow) -> Flow:
        """Choose the variant of a function for a call made in `flow`."""
        if call.function not in self._with_derivatives:
            return Flow.UNIFORM
        if flow is Flow.DIVERGENT_LOOP:
            return flow
        is_divergent = flow is Flow.DIVERGENT or call in self.calls
        return Flow.DIVERGENT if is_divergent and call.function in self._with_loops else Flow.UNIFORM

    def most_iterations(self, loop: Loop) -> float | None:
        """Bound a loop of the form `for (int i = 0; i < 8; i++)`, which FXC can unroll. Return None for any other."""
        match loop.condition:
            case tree.Binary(operator=comparison, left=tree.Name(variable=counter), right=tree.Constant(values=[end])):
                pass
            case _:
                return None
        declared = {each.variable: each.initializer for each in loop.setup if isinstance(each, tree.Declare)}
        start = declared.get(counter)
        if not isinstance(start, tree.Constant) or self._writes.get(counter) != {loop.step}:
            return None
        match loop.step:
            case tree.Increment(operator=operator):
                step = 1.0 if operator == "++" else -1.0
            case tree.Assign(operator="+" | "-" as operator, value=tree.Constant(values=[size])):
                step = size if operator == "+" else -size
            case _:
                return None
        advances = step > 0 if comparison in ("<", "<=") else step < 0 and comparison in (">", ">=")
        return max((end - start.values[0]) / step, 0) + 1 if advances else None

    def _fact_count(self) -> int:
        return len(self.loops) + len(self.calls) + len(self._varying) + len(self._entered_divergently)

    def _visit_module(self, module: tree.Module) -> None:
        for self._function, definition in module.definitions.items():  # callees come first
            self._visit_all(definition.statements, is_divergent=False)

    def _visit_all(self, statements: Iterable[Statement], is_divergent: bool) -> _Jumps:
        jumps: _Jumps = set()
        for statement in statements:
            jumps |= self._visit(statement, is_divergent or bool(jumps))
        return jumps

    def _visit(self, node: Statement, is_divergent: bool) -> _Jumps:
        jumps: _Jumps = set()
        match node:
            case tree.Evaluate():
                self._varies(node.expression, is_divergent)
            case tree.Declare():
                self._declare(node.variable, node.initializer, is_divergent)
            case tree.Block():
                return self._visit_all(node.statements, is_divergent)
            case tree.If():
                for condition, block in node.branches:
                    is_divergent |= self._varies(condition, is_divergent)
                    jumps |= self._visit(block, is_divergent)
                return jumps | self._visit(node.otherwise, is_divergent) if node.otherwise else jumps
            case tree.Switch():
                is_divergent |= self._varies(node.selector, is_divergent)
                statements = (statement for case in node.cases for statement in case.statements)
                return self._visit_all(statements, is_divergent) - {tree.Break}
            case Loop():
                return self._visit_loop(node, is_divergent)
            case tree.Return() | tree.Break() | tree.Continue():  # FXC does not count `discard`
                result = node.value if isinstance(node, tree.Return) else None
                if self._function and result and (self._varies(result, is_divergent) or is_divergent):
                    self._varying.add(self._function)
                return {type(node)} if is_divergent else jumps
        return jumps

    def _visit_loop(self, node: Loop, is_divergent: bool) -> _Jumps:
        self._with_loops.add(self._function)
        self._visit_all(node.setup, is_divergent)
        is_divergent |= node in self.loops
        if node.condition:
            is_divergent |= self._varies(node.condition, is_divergent)
        jumps = self._visit(node.body, is_divergent)
        if node.step:
            self._varies(node.step, is_divergent)
        if is_divergent or jumps:
            self.loops.add(node)
        return jumps & {tree.Return}

    def _declare(self, variable: Variable, initializer: Expression | None, is_divergent: bool) -> None:
        if initializer and self._varies(initializer, is_divergent):
            self._varying.add(variable)

    def _write(self, writer: Expression, target: Expression, is_varying: bool) -> None:
        root = root_of(target)
        assert isinstance(root, tree.Name)
        variable = root.variable
        self._writes.setdefault(variable, set()).add(writer)
        outlives_call = variable.storage not in ("local", "parameter")
        if is_varying or (outlives_call and self._function in self._entered_divergently):
            self._varying.add(variable)

    def _varies(self, node: Expression, is_divergent: bool) -> bool:
        """Return whether the value may differ between fragments, and note what the expression writes and calls."""
        match node:
            case tree.Name(variable=variable):
                return variable.storage == "in" or variable in self._varying
            case tree.Call():
                return self._visit_call(node, is_divergent)
            case tree.Staged():
                for step in node.steps:
                    self._declare(step.variable, step.initializer, is_divergent)
                return self._varies(node.value, is_divergent)
            case tree.Conditional() | tree.Binary(operator="&&" | "||"):
                condition, *branches = operands(node)
                varies = self._varies(condition, is_divergent)
                return sum(self._varies(branch, is_divergent or varies) for branch in branches) > 0 or varies
        varies = sum(self._varies(operand, is_divergent) for operand in operands(node)) > 0
        if isinstance(node, tree.Assign | tree.Increment):
            self._write(node, node.target, varies or is_divergent)
        elif isinstance(node, tree.BuiltinCall):
            for index in node.outputs:
                self._write(node, node.arguments[index], varies or is_divergent)
            if is_derivative(node.name) or has_implicit_level(node.name):
                self._with_derivatives.add(self._function)
        return varies

    def _visit_call(self, node: tree.Call, is_divergent: bool) -> bool:
        if is_divergent:
            self.calls.add(node)
        if is_divergent or self._function in self._entered_divergently:
            self._entered_divergently.add(node.function)
        for functions in (self._with_derivatives, self._with_loops):
            if node.function in functions:
                functions.add(self._function)
        for parameter, argument in zip(node.function.parameters, node.arguments, strict=True):
            varies = self._varies(argument, is_divergent)
            if varies and parameter.direction != "out":
                self._varying.add(parameter)
            if parameter.direction != "in":
                self._write(node, argument, varies or is_divergent or parameter in self._varying)
        return node.function in self._varying
