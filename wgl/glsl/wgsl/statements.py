"""Statements and functions."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Function, Statement
from wgl.glsl.ir.types import VOID
from wgl.glsl.wgsl.branches import Branch, write_branches
from wgl.glsl.wgsl.divergence import Flow
from wgl.glsl.wgsl.expressions import Expressions, needs_memory
from wgl.glsl.wgsl.scope import Scope
from wgl.glsl.wgsl.text import call, literal, prefix

_JUMPS = (tree.Return, tree.Break, tree.Continue, tree.Discard)
_MOST_UNROLLED = 128  # iterations of nested divergent loops that FXC is left to unroll, which it does slowly


def write_function(scope: Scope, function: Function, flow: Flow = Flow.UNIFORM) -> str:
    """Write the variant of a function that runs in `flow`. The functions that it calls must be written first."""
    assert function.body
    if flow is Flow.UNIFORM:
        wanted = f"{scope.stage}_main" if function.name == "main" else function.name
        scope.functions[function] = scope.module.names.take(wanted)
    name, writer = scope.function_name(function, flow), Statements(scope, flow)
    parameters = [writer.parameter(parameter) for parameter in function.parameters]
    writer.write_all(function.body.statements)
    signature = call(name, parameters)
    if function.return_type is not VOID:
        result = scope.module.spell(function.return_type)
        signature += f" -> {result}"
        if not writer.body.lines or not writer.body.lines[-1].startswith("return "):
            writer.body.add(f"return {result}();")
    if writer.expressions.has_effects or any(parameter.direction != "in" for parameter in function.parameters):
        scope.effectful.add(function)
    return writer.body.function(signature)


def _always_jumps(statements: Iterable[Statement]) -> bool:
    return any(
        isinstance(each, _JUMPS) or (isinstance(each, tree.Block) and _always_jumps(each.statements))
        for each in statements
    )


class Statements:
    def __init__(self, scope: Scope, flow: Flow) -> None:
        self.scope = scope
        self.expressions = Expressions(scope, flow)
        self.body = self.expressions.body
        self._unrolled = 1.0

    def parameter(self, parameter: tree.Variable) -> str:
        type, name = self.scope.module.spell(parameter.type), self.expressions.name_local(parameter)
        if parameter.direction != "in":
            self.expressions.locals[parameter] = f"(*{name})"
            return f"{name}: ptr<function, {type}>"
        if needs_memory(parameter):
            given = self.body.names.take_exactly(f"{name.rstrip('_')}_given")
            self.body.add(f"var {name} = {given};")
            name = given
        return f"{name}: {type}"

    def write_all(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            self._write(statement)
            if _always_jumps([statement]):
                break

    def _lines(self, statements: Iterable[Statement]) -> list[str]:
        with self.body.aside() as lines:
            self.write_all(statements)
        return lines

    def _write(self, node: Statement) -> None:
        match node:
            case tree.Evaluate():
                self.expressions.evaluate(node.expression)
            case tree.Declare():
                self.expressions.declare(node)
            case tree.Block():
                self.write_all(node.statements)  # its names are unique, so it needs no braces
            case tree.If():
                self._if(node)
            case tree.Loop():
                self.write_all(node.setup)
                with self._flow_inside(node):
                    self._loop(node)
            case tree.Switch():
                self._switch(node)
            case tree.Return(value=value) if value and value.type is not VOID:
                self.body.add(f"return {self.expressions.value(value)};")
            case tree.Return():
                if node.value:
                    self.expressions.evaluate(node.value)
                self.body.add("return;")
            case tree.Break():
                self.body.add("break;")
            case tree.Continue():
                self.body.add("continue;")
            case tree.Discard():
                self.scope.discards = self.expressions.has_effects = True
                self.body.add("discard;")

    def _if(self, node: tree.If) -> None:
        branches = []
        for condition, block in node.branches:
            with self.body.aside() as preparation:
                text = self.expressions.value(condition)
            branches.append(Branch(preparation, text, self._lines(block.statements)))
        write_branches(self.body, branches, self._lines(node.otherwise.statements) if node.otherwise else [])

    @contextmanager
    def _flow_inside(self, loop: tree.Loop) -> Iterator[None]:
        """Write no derivatives inside the block if the loop is divergent and FXC cannot unroll it."""
        divergence, flow, unrolled = self.scope.divergence, self.expressions.flow, self._unrolled
        if divergence and (flow is Flow.DIVERGENT or loop in divergence.loops):
            self._unrolled *= divergence.most_iterations(loop) or math.inf
            if not self._unrolled <= _MOST_UNROLLED:  # a bound may be NaN
                self.expressions.flow = Flow.DIVERGENT_LOOP
        yield
        self.expressions.flow, self._unrolled = flow, unrolled

    def _loop(self, node: tree.Loop) -> None:
        with self.body.aside() as preparation:
            condition = self.expressions.value(node.condition) if node.condition else ""
        lines = self._lines(node.body.statements)
        with self.body.aside() as step:
            if node.step:
                self.expressions.evaluate(node.step)
        if node.tests_first and condition and not preparation and len(step) < 2:
            self.body.add_block(f"for (; {condition}; {step[0][:-1]})" if step else f"while {condition}", lines)
            return
        with self.body.block("loop"):
            if condition and node.tests_first:
                self.body.lines += [*preparation, f"if {prefix('!', condition)} {{ break; }}"]
            elif condition:
                step += [*preparation, f"break if {prefix('!', condition)};"]
            self.body.lines += lines
            if step:
                self.body.add_block("continuing", step)

    def _switch(self, node: tree.Switch) -> None:
        selector = self.expressions.value(node.selector)
        for case in node.cases[:-1]:
            for statement in case.statements:
                if isinstance(statement, tree.Declare):  # later cases see it
                    self.expressions.declare_empty(statement.variable)
        if all(_always_jumps(case.statements) for case in node.cases[:-1]):
            self._cases(node, selector, [self._lines(case.statements) for case in node.cases])
            return
        # WGSL's cases do not fall through. Find the first to run, then run each from there on until one breaks.
        first = self.body.names.take_exactly("first_case")
        self.body.add(f"var {first} = {len(node.cases)};")
        self._cases(node, selector, [[f"{first} = {index};"] for index in range(len(node.cases))])
        with self.body.block("switch 0"), self.body.block("default:"):
            for index, case in enumerate(node.cases):
                self.body.add_block(f"if {first} <= {index}", self._lines(case.statements))

    def _cases(self, node: tree.Switch, selector: str, bodies: list[list[str]]) -> None:
        base = node.selector.type.base
        with self.body.block(f"switch {selector}"):
            for case, lines in zip(node.cases, bodies, strict=True):
                labels = [literal(label, base) for label in case.labels if label is not None]
                head = "default:" if None in case.labels else f"case {', '.join(labels)}:"
                self.body.add_block(head, lines[:-1] if lines[-1:] == ["break;"] else lines)
            if not any(None in case.labels for case in node.cases):
                self.body.add("default: {}")
