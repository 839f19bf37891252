"""Rebuilds `if`, `switch` and loops from a function's structured control flow (SPIR-V 1.0, section 2.11).

An OpPhi becomes a variable, which each predecessor writes before it branches. The statements may use a local outside
the scope of its declaration, or without one; `scopes.py` repairs that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Stage, Statement
from wgl.glsl.ir.types import BOOL, INT, UINT, VOID
from wgl.glsl.log import NOWHERE
from wgl.glsl.numbers import wrap
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv.context import Body, reading
from wgl.glsl.spirv.module import BasicBlock, FunctionCode, Instruction, ModuleError
from wgl.glsl.spirv.types import check_value_type

_DEEPEST_ELSE = 8  # below this, an `else` that ends in an `if` becomes `else if`, so that long chains stay shallow


@dataclass(slots=True)
class _Loop:
    merge: int
    continue_target: int | None  # None within the continue construct
    has_continue: bool = False


@dataclass(slots=True)
class _Switch:
    merge: int
    leaves_loop: tree.Name | None = None  # set by a case that breaks out of the loop around the switch


class _Exits(NamedTuple):
    """The blocks at which a list of statements can end."""

    ends: frozenset[int] = frozenset()  # those that it reaches by running off its end
    loop: _Loop | None = None
    switch: _Switch | None = None  # if it is inside `loop`


@dataclass(slots=True)
class _Region:
    statements: list[Statement] = field(default_factory=list)
    ends: set[int] = field(default_factory=set)  # those of `_Exits.ends` that it does reach


def _flag(name: str) -> tree.Name:
    return build.variable(BOOL, name, is_written=True)


class Flow:
    def __init__(self, body: Body, code: FunctionCode, read: Callable[[Instruction], None]) -> None:
        """`read` emits the statements of any instruction that is not about control flow."""
        self._body, self._blocks, self._read = body, code.blocks, read
        self._region = _Region(body.statements)
        self._depth = 0
        self._visited: set[int] = set()
        self._targets: set[int] = set()  # of the branches so far
        self._phis: dict[int, tree.Name] = {}
        self._phi_inputs: defaultdict[int, list[tuple[tree.Name, int]]] = defaultdict(list)  # by predecessor
        for phi in (each for block in code.blocks.values() for each in block.instructions if each.name == "Phi"):
            with reading(phi):
                self._declare_phi(phi)

    def run(self) -> None:
        self._follow(next(iter(self._blocks)), _Exits())

    def _declare_phi(self, phi: Instruction) -> None:
        type = check_value_type(self._body.types[phi.type])
        if type.has_opaque:
            raise ModuleError(f"it cannot choose a value of type {type}")
        variable = self._phis[phi.result] = build.variable(type, "phi", is_written=True)
        for value, predecessor in zip(phi.operands[::2], phi.operands[1::2], strict=False):
            self._phi_inputs[predecessor].append((variable, value))

    @contextmanager
    def _nested(self) -> Iterator[_Region]:
        """Collect statements in a new region."""
        outer, self._region = self._region, _Region()
        self._body.statements = self._region.statements
        self._depth += 1
        yield self._region
        self._depth -= 1
        self._region, self._body.statements = outer, outer.statements

    def _region_from(self, label: int, exits: _Exits) -> _Region:
        with self._nested() as region:
            self._follow(label, exits)
        return region

    def _follow(self, label: int | None, exits: _Exits) -> None:
        """Emit the code from a branch to `label`, up to where it leaves the construct."""
        while label is not None and not self._leave(label, exits):
            if label not in self._blocks:
                raise ModuleError(f"%{label} is not a block of this function")
            if label in self._visited:
                raise ModuleError(f"the control flow that reaches block %{label} is not structured")
            self._visited.add(label)
            block = self._blocks[label]
            if block.merge and block.merge.name == "LoopMerge":
                label = self._loop(block, block.merge)
            else:
                label = self._block(block, exits)

    def _is_jump(self, label: int, exits: _Exits) -> bool:
        loop, switch = exits.loop, exits.switch
        is_exit = (loop and label in (loop.merge, loop.continue_target)) or (switch and label == switch.merge)
        return bool(is_exit) and label not in exits.ends

    def _leave(self, label: int, exits: _Exits) -> bool:
        """If a branch to `label` leaves the construct, emit any jump that it needs and return True."""
        self._targets.add(label)
        loop, switch = exits.loop, exits.switch
        if label in exits.ends:
            self._region.ends.add(label)
        elif switch and label == switch.merge:
            self._body.emit(tree.Break(NOWHERE))
        elif loop and label == loop.continue_target:
            loop.has_continue = True
            self._body.emit(tree.Continue(NOWHERE))
        elif loop and label == loop.merge:
            if switch:
                switch.leaves_loop = switch.leaves_loop or _flag("leaves_loop")
                self._body.emit(build.store(switch.leaves_loop, build.boolean(True)))
            self._body.emit(tree.Break(NOWHERE))
        else:
            return False
        return True

    def _block(self, block: BasicBlock, exits: _Exits) -> int | None:
        """Emit a block with any selection that it heads. Return the label that follows, if control can go on."""
        body = self._body
        for instruction in block.instructions:
            if instruction.name == "Phi":
                body.values[instruction.result] = body.bind(self._phis[instruction.result])
            else:
                self._read(instruction)
        with reading(block.terminator):
            for variable, value in self._phi_inputs[block.label]:
                body.emit(build.store(variable, ex.as_type(body.value(value), variable.type)))
            merge = block.merge[0] if block.merge and block.merge.name == "SelectionMerge" else None
            return self._terminate(block.terminator, merge, exits)

    def _terminate(self, instruction: Instruction, merge: int | None, exits: _Exits) -> int | None:
        body = self._body
        match instruction.name:
            case "Branch":
                return instruction[0]
            case "BranchConditional":
                condition = ex.as_type(body.value(instruction[0]), BOOL)
                if merge is None:
                    return self._conditional_exit(condition, instruction[1], instruction[2], exits)
                self._if(condition, instruction[1], instruction[2], exits._replace(ends=frozenset([merge])))
                return merge if merge in self._targets else None
            case "Switch":
                if merge is None:
                    raise ModuleError("it has no OpSelectionMerge")
                self._switch(instruction, _Switch(merge), exits)
                return merge if merge in self._targets else None
            case "Return" | "ReturnValue":
                type = body.function.return_type
                if (instruction.name == "Return") != (type is VOID):
                    raise ModuleError(f"the function returns {type}")
                body.emit(build.returns(None if type is VOID else ex.as_type(body.value(instruction[0]), type)))
            case "Kill" | "TerminateInvocation":
                if body.stage != Stage.FRAGMENT:
                    raise ModuleError("it is only for fragment shaders")
                body.context.shader.uses_discard = True
                body.emit(tree.Discard(NOWHERE))
        return None

    def _conditional_exit(self, condition: Expression, if_true: int, if_false: int, exits: _Exits) -> int | None:
        """Emit a branch that has no merge block of its own, so that one way or both must leave the construct."""
        if if_true != if_false and self._is_jump(if_false, exits):
            condition, if_true, if_false = ex.logical_not(condition), if_false, if_true
        if if_true != if_false and self._is_jump(if_true, exits):
            self._body.emit(build.when(condition, self._region_from(if_true, exits).statements))
            return if_false
        ends = self._if(condition, if_true, if_false, exits)
        self._region.ends |= ends
        return None

    def _if(self, condition: Expression, if_true: int, if_false: int, exits: _Exits) -> set[int]:
        """Emit an `if` whose branches both end at `exits`, and return the ends that they reach."""
        first = self._region_from(if_true, exits)
        if if_true == if_false:
            self._body.emit(build.block(first.statements))
            return first.ends
        second = self._region_from(if_false, exits)
        branches, rest = [(condition, build.block(first.statements))], second.statements
        otherwise = build.block(rest) if rest else None
        if self._depth >= _DEEPEST_ELSE and (chain := _as_else_if(rest)):
            branches, otherwise = branches + chain.branches, chain.otherwise
        self._body.emit(tree.If(NOWHERE, branches, otherwise))
        return first.ends | second.ends

    def _switch(self, instruction: Instruction, switch: _Switch, exits: _Exits) -> None:
        selector = self._body.value(instruction[0])
        if selector.type not in (INT, UINT):
            raise ModuleError(f"the selector is {selector.type}, and must be an integer")
        values, targets = instruction.operands[2::2], instruction.operands[3::2]
        if len(set(values)) != len(targets):
            raise ModuleError("each case needs a value of its own, and a label")
        labels: dict[int, list[int | None]] = {}
        for value, target in zip(values, targets, strict=False):
            labels.setdefault(target, []).append(wrap(selector.type.base, value))
        labels.setdefault(instruction[1], []).append(None)
        inner = _Exits(frozenset(), exits.loop, switch)
        inner = inner._replace(ends=frozenset(each for each in labels if not self._is_jump(each, inner)))
        regions = {target: self._case(target, inner) for target in labels}
        cases = [tree.Case(labels[target], regions[target].statements) for target in _fall_through_order(regions)]
        if switch.leaves_loop:
            self._body.emit(build.declare(switch.leaves_loop, build.boolean(False)))
        self._body.emit(tree.Switch(NOWHERE, selector, cases))
        if switch.leaves_loop and exits.loop:
            leaving = self._region_from(exits.loop.merge, exits._replace(ends=frozenset()))
            self._body.emit(build.when(switch.leaves_loop, leaving.statements))

    def _case(self, target: int, exits: _Exits) -> _Region:
        """Emit a case. `exits.ends` has every case, since any may be the one that it falls through to."""
        if target not in exits.ends:
            return self._region_from(target, exits)
        if target not in self._blocks or target in self._visited:
            raise ModuleError(f"the case %{target} is not a block of its own")
        self._visited.add(target)
        block = self._blocks[target]
        with self._nested() as region:
            is_loop = block.merge and block.merge.name == "LoopMerge"
            self._follow(
                self._loop(block, block.merge) if block.merge and is_loop else self._block(block, exits), exits
            )
        if not region.ends and not (region.statements and isinstance(region.statements[-1], tree.Jump)):
            region.statements.append(tree.Break(NOWHERE))  # never reached, but it shows that nothing falls through
        return region

    def _loop(self, header: BasicBlock, merge: Instruction) -> int | None:
        with reading(merge):
            loop = _Loop(merge[0], merge[1])
        exits = _Exits(frozenset([merge[1]]), loop)
        with self._nested() as region:
            self._follow(self._block(header, exits), exits)
        statements = region.statements
        if merge[1] != header.label and (region.ends or loop.has_continue):
            step = self._region_from(merge[1], _Exits(frozenset([header.label]), _Loop(loop.merge, None))).statements
            if not loop.has_continue:
                statements = statements + step
            elif step:  # `continue` must run it, so it opens every turn but the first
                is_repeat = _flag("is_repeat")
                self._body.emit(build.declare(is_repeat, build.boolean(False)))
                statements = [build.when(is_repeat, step), build.store(is_repeat, build.boolean(True)), *statements]
        self._body.emit(tree.Loop(NOWHERE, [], None, None, build.block(statements), tests_first=True))
        return loop.merge if loop.merge in self._targets else None


def _as_else_if(statements: list[Statement]) -> tree.If | None:
    """If the statements only compute values and then end in an `if`, return it with those moved into its condition."""
    if not statements or not isinstance(last := statements[-1], tree.If):
        return None
    if not all(isinstance(each, tree.Evaluate | tree.Declare) for each in statements[:-1]):
        return None
    effects: list[Expression] = []
    for each in statements[:-1]:
        if isinstance(each, tree.Evaluate):
            effects.append(each.expression)
        elif isinstance(each, tree.Declare) and each.initializer:
            effects.append(build.assign(build.name(each.variable), each.initializer))
    (condition, body), *others = last.branches
    return tree.If(
        NOWHERE, [(build.sequence(effects, condition) if effects else condition, body), *others], last.otherwise
    )


def _fall_through_order(cases: dict[int, _Region]) -> list[int]:
    """Order the cases so that each comes just before the one that it falls through to."""
    entered = [end for region in cases.values() for end in region.ends]
    if len(entered) != len(set(entered)) or any(len(region.ends) > 1 for region in cases.values()):
        raise ModuleError("a case can fall through to only one other, and be reached from only one")
    order: list[int] = []
    for target in sorted(cases.keys() - entered):
        order.append(target)
        while ends := cases[order[-1]].ends:
            order += ends
    if len(order) != len(cases):
        raise ModuleError("its cases fall through in a circle")
    return order
