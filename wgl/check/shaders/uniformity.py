"""Uniformity analysis: finds the derivatives and texture samples that run in divergent control flow.

A derivative is a difference between neighbouring fragments, so it is undefined in non-uniform control flow (GLSL 3.30,
section 8.8). So is the implicit level of detail that `texture` computes from derivatives.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from wgl.check.shaders import MAX_STEPS, Remark, StepLimitExceeded
from wgl.glsl.builtin.functions import DERIVATIVES, WRITE_MEMORY
from wgl.glsl.ir import tree, visitor
from wgl.glsl.ir.tree import Expression, Function, Shader, Stage, Statement, Variable
from wgl.glsl.stack import deep_stack

_IMPLICIT_LEVEL = ("texture", "textureProj", "textureOffset", "textureProjOffset", "textureQueryLod")
_SIZE_QUERIES = ("textureSize", "textureQueryLevels", "textureSamples")
_PER_PRIMITIVE = ("gl_FrontFacing", "gl_PrimitiveID")

Scope = Literal["branch", "iteration", "loop", "function", "shader"]  # the construct at whose end fragments reconverge
Part = tuple[Variable | Function, int | None]  # a variable, one field of it, or a function's result
_JUMPS: dict[type, tuple[Scope, str]] = {
    tree.Continue: ("iteration", "continue"),
    tree.Break: ("loop", "break"),
    tree.Return: ("function", "return"),
    tree.Discard: ("shader", "discard"),
}


class Sample(NamedTuple):
    sampler: str  # the uniform's name, without indices
    stage: Stage
    line: int
    is_conditional: bool
    divergence: str  # why the implicit level of detail is undefined; empty if it is defined


@dataclass
class _Flow:
    varying: set[Part] = field(default_factory=set)  # values that may differ between neighbouring fragments
    diverged: dict[Scope, str] = field(default_factory=dict)  # each active divergence, and where it began

    def copy(self) -> "_Flow":
        return _Flow(set(self.varying), dict(self.diverged))

    def merge(self, other: "_Flow") -> None:
        self.varying |= other.varying
        self.diverged = other.diverged | self.diverged

    def restore(self, earlier: dict[Scope, str], *scopes: Scope) -> None:
        """Reconverge at the end of a construct: reset these kinds of divergence to what they were on entry."""
        self.diverged = {scope: why for scope, why in self.diverged.items() if scope not in scopes}
        self.diverged |= {scope: why for scope, why in earlier.items() if scope in scopes}


def _part_of(target: Expression) -> Part | None:
    match target:
        case tree.Name():
            return target.variable, None
        case tree.Member(base=tree.Name(variable=variable)):
            return variable, target.index
        case tree.Index() | tree.Member() | tree.Swizzle():
            return _part_of(target.base)
    return None


class Uniformity:
    def __init__(self, shader: Shader) -> None:
        self.samples: set[Sample] = set()
        self._remarks: dict[int, Remark] = {}  # by line
        self._stage = shader.stage
        self._flow = _Flow()
        self._samplers: dict[Variable, str] = {}  # the uniform that each sampler parameter refers to
        self._functions: list[Function] = []
        self._conditions = 0  # the number of enclosing conditions, uniform or not
        self._has_left_early = False
        self._steps = 0
        with deep_stack(), suppress(StepLimitExceeded):
            for variable in shader.globals:
                if variable.storage == "global":
                    self._declare(variable, variable.initializer)
            self._call(shader.functions[-1], [])

    @property
    def remarks(self) -> list[Remark]:
        return list(self._remarks.values())

    def _is_varying(self, part: Part) -> bool:
        owner, index = part
        if isinstance(owner, Variable) and owner.storage == "in":
            declared = (
                owner.block.members[index] if owner.block and owner.block.instance and index is not None else owner
            )
            return declared.interpolation != "flat" and owner.name not in _PER_PRIMITIVE
        if index is not None:
            return part in self._flow.varying or (owner, None) in self._flow.varying
        fields = range(len(owner.type.fields)) if isinstance(owner, Variable) else ()
        return any((owner, each) in self._flow.varying for each in (None, *fields))

    def _set(self, variable: Variable | Function, varies: bool) -> None:
        self._flow.varying = {part for part in self._flow.varying if part[0] is not variable}
        if varies:
            self._flow.varying.add((variable, None))

    def _declare(self, variable: Variable, initializer: Expression | None) -> None:
        self._set(variable, bool(initializer and self._varies(initializer)))

    def _assign(self, target: Expression, varies: bool) -> None:
        varies |= bool(self._flow.diverged.keys() - {"shader"})
        if isinstance(target, tree.Name):
            self._set(target.variable, varies)
        elif (self._varies(target) or varies) and (part := _part_of(target)):
            self._flow.varying.add(part)

    def _sampler_name(self, expression: Expression) -> str:
        match expression:
            case tree.Name(variable=variable):
                return self._samplers.get(variable, variable.name)
            case tree.Member(base=base):
                return f"{self._sampler_name(base)}.{base.type.fields[expression.index].name}"
            case tree.Index():
                return self._sampler_name(expression.base)
        return ""

    def _varies(self, expression: Expression) -> bool:
        """Walk an expression, and return whether its value may differ between neighbouring fragments."""
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise StepLimitExceeded
        match expression:
            case tree.Name(variable=variable):
                return self._is_varying((variable, None))
            case tree.Member(base=tree.Name(variable=variable)):
                return self._is_varying((variable, expression.index))
            case tree.Assign(operator="", target=target):
                self._assign(target, varies := self._varies(expression.value))
                return varies
            case tree.Binary(operator="&&" | "||"):
                return self._choose([(expression.left, expression.right)], None)
            case tree.Conditional():
                return self._choose([(expression.condition, expression.if_true)], expression.if_false)
            case tree.Call():
                return self._call(expression.function, expression.arguments)
            case tree.Staged():
                for step in expression.steps:
                    self._declare(step.variable, step.initializer)
                return self._varies(expression.value)
        operands = list(map(self._varies, visitor.operands(expression)))
        if isinstance(expression, tree.Assign | tree.Increment):
            self._assign(expression.target, any(operands))
        elif isinstance(expression, tree.BuiltinCall):
            self._built_in(expression, any(operands))
            if expression.name in WRITE_MEMORY:  # an atomic function gives each fragment a result of its own
                return True
        return any(operands)

    def _built_in(self, call: tree.BuiltinCall, varies: bool) -> None:
        for index in call.outputs:
            self._assign(call.arguments[index], varies)
        line = call.span[1]
        divergence = next(iter(self._flow.diverged.values()), "") if varies and self._stage == Stage.FRAGMENT else ""
        if call.name in DERIVATIVES and divergence:
            problem = f"{call.name} is undefined in non-uniform control flow, {divergence}"
            advice = "take the derivative earlier, where all fragments run"
            self._remarks.setdefault(line, Remark(self._stage, line, problem, advice))
        elif call.arguments and call.arguments[0].type.is_sampler and call.name not in _SIZE_QUERIES:
            is_conditional = bool(self._conditions or self._has_left_early)
            name = self._sampler_name(call.arguments[0])
            self.samples.add(
                Sample(name, self._stage, line, is_conditional, divergence * (call.name in _IMPLICIT_LEVEL))
            )

    def _call(self, function: Function, arguments: Sequence[Expression]) -> bool:
        pairs = list(zip(function.parameters, arguments, strict=True))
        for (parameter, argument), varies in zip(pairs, list(map(self._varies, arguments)), strict=True):
            self._set(parameter, varies and parameter.direction != "out")
            self._samplers[parameter] = self._sampler_name(argument)
        diverged, has_left_early = dict(self._flow.diverged), self._has_left_early
        self._set(function, False)
        self._functions.append(function)
        self._walk(function.body)
        self._functions.pop()
        self._flow.restore(diverged, "function")
        self._has_left_early = has_left_early
        for parameter, argument in pairs:
            if parameter.direction != "in":
                self._assign(argument, self._is_varying((parameter, None)))
        return self._is_varying((function, None))

    def _choose(
        self, branches: Sequence[tuple[Expression, Expression | Statement]], otherwise: Expression | Statement | None
    ) -> bool:
        diverged, ends, varies = dict(self._flow.diverged), _Flow(), False
        for index, (condition, branch) in enumerate(branches):
            if self._varies(condition):
                varies = True
                self._flow.diverged.setdefault("branch", f"under the condition on line {condition.span[1]}")
            self._conditions += index == 0
            rest = self._flow.copy()
            varies |= self._walk(branch)
            ends.merge(self._flow)
            self._flow = rest
        varies |= self._walk(otherwise)
        self._conditions -= 1
        self._flow.merge(ends)
        self._flow.restore(diverged, "branch")
        return varies

    def _switch(self, statement: tree.Switch) -> None:
        diverged = dict(self._flow.diverged)
        if self._varies(statement.selector):
            self._flow.diverged.setdefault("branch", f"under the switch on line {statement.span[1]}")
        start, ends = self._flow.copy(), self._flow.copy()
        self._conditions += 1
        for case in statement.cases:
            self._walk(tree.Block(statement.span, case.statements))
            ends.merge(self._flow)
            if case.statements and type(case.statements[-1]) in _JUMPS:
                self._flow = start.copy()
            self._flow.merge(start)
        self._conditions -= 1
        self._flow = ends
        self._flow.restore(diverged, "branch", "loop")

    def _loop(self, loop: tree.Loop) -> None:
        self._walk(tree.Block(loop.span, loop.setup))
        diverged, before = dict(self._flow.diverged), None
        self._conditions += 1
        while before != self._flow:
            before = self._flow.copy()
            if loop.condition and self._varies(loop.condition):
                self._flow.diverged.setdefault(
                    "loop", f"in the loop on line {loop.span[1]}, which some fragments leave sooner"
                )
            self._walk(loop.body)
            self._flow.restore(diverged, "iteration")
            self._walk(loop.step)
            after_iteration, self._flow = self._flow, before.copy()
            self._flow.merge(after_iteration)
        self._conditions -= 1
        self._flow.restore(diverged, "loop")

    def _walk(self, node: Expression | Statement | None) -> bool:
        match node:
            case Expression():
                return self._varies(node)
            case tree.Block():
                for statement in node.statements:
                    self._walk(statement)
            case tree.Declare():
                self._declare(node.variable, node.initializer)
            case tree.Evaluate():
                self._varies(node.expression)
            case tree.If():
                self._choose(node.branches, node.otherwise)
            case tree.Switch():
                self._switch(node)
            case tree.Loop():
                self._loop(node)
            case tree.Return() | tree.Break() | tree.Continue() | tree.Discard():
                self._jump(node)
        return False

    def _jump(self, statement: Statement) -> None:
        is_taken_by_some = bool(self._flow.diverged.keys() - {"shader"})
        if isinstance(statement, tree.Return):
            self._has_left_early = True
            if self._walk(statement.value) or is_taken_by_some:
                self._flow.varying.add((self._functions[-1], None))
        if is_taken_by_some:
            scope, word = _JUMPS[type(statement)]
            self._flow.diverged.setdefault(scope, f"after the {word} on line {statement.span[1]}")
