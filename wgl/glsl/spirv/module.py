"""Splits the words of a module into instructions, and sorts those into its sections (SPIR-V 1.0, sections 2.3, 2.4)."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wgl.glsl.limits import MAX_SPIRV_BYTES
from wgl.glsl.spirv import grammar

_HEADER_WORDS = 5
_NEWEST_VERSION = (1, 6)
_DEBUG = {"Nop", "Line", "NoLine", "Source", "SourceContinued", "SourceExtension", "String", "MemberName"}
_DEBUG |= {"ModuleProcessed"}
_TERMINATORS = {"Branch", "BranchConditional", "Switch", "Return", "ReturnValue", "Kill", "Unreachable"}
_TERMINATORS |= {"TerminateInvocation"}

Decorations = dict[str, int]  # each decoration's first operand, or 0 if it has none


class ModuleError(Exception):
    """Raised for a module that is malformed, or that needs what wgl lacks."""


def name_in(names: Mapping[int, str], number: int) -> str:
    """Return an enum's name. A number that the grammar lacks is spelled out, so that an error can quote it."""
    return names.get(number, str(number))


@dataclass(frozen=True, slots=True)
class Instruction:
    name: str  # without "Op"
    position: int  # in words, from the start of the module
    type: int  # the id of the result's type, or 0
    result: int  # an id, or 0
    operands: tuple[int, ...]

    def __getitem__(self, index: int) -> int:
        if index >= len(self.operands):
            raise ModuleError(f"{self} has too few operands")
        return self.operands[index]

    def __str__(self) -> str:
        return f"Op{self.name} at word {self.position}"

    def string(self, index: int) -> tuple[str, tuple[int, ...]]:
        """Return the string that starts at an operand, and the operands after it."""
        text, end, _ = b"".join(word.to_bytes(4, "little") for word in self.operands[index:]).partition(b"\0")
        if not end:
            raise ModuleError(f"{self} has a string without an end")
        return text.decode(errors="replace"), self.operands[index + len(text) // 4 + 1 :]


class EntryPoint(NamedTuple):
    model: str
    function: int
    name: str
    interface: tuple[int, ...]


@dataclass(slots=True)
class BasicBlock:
    label: int
    terminator: Instruction
    merge: Instruction | None  # OpSelectionMerge or OpLoopMerge
    instructions: list[Instruction]  # all the others


@dataclass(slots=True)
class FunctionCode:
    header: Instruction
    parameters: list[Instruction] = field(default_factory=list)
    blocks: dict[int, BasicBlock] = field(default_factory=dict)  # the entry block is first


def _check_header(binary: bytes) -> None:
    """Raise ModuleError unless the bytes start as a module does, in the host's byte order."""
    if len(binary) % 4 or len(binary) < 4 * _HEADER_WORDS:
        raise ModuleError(f"it has {len(binary)} bytes, and a module has {_HEADER_WORDS} or more whole words")
    if (magic := array("I", binary[:4])[0]) != grammar.MAGIC_NUMBER:
        raise ModuleError(f"it starts with {magic:#010x}, and a module starts with {grammar.MAGIC_NUMBER:#010x}")


def _instructions(binary: bytes) -> Iterator[Instruction]:
    _check_header(binary)
    if len(binary) > MAX_SPIRV_BYTES:
        raise ModuleError(f"the module is longer than the limit of {MAX_SPIRV_BYTES} bytes")
    words, position = array("I", binary), _HEADER_WORDS
    major, minor = version = divmod(words[1] >> 8, 256)
    if not (1, 0) <= version <= _NEWEST_VERSION:
        raise ModuleError(f"wgl does not support SPIR-V {major}.{minor}")
    while position < len(words):
        count, opcode = divmod(words[position], 1 << 16)
        name = name_in(grammar.OPCODES, opcode)
        has_type, has_result = opcode in grammar.WITH_TYPE, opcode in grammar.WITH_RESULT
        first, end = position + 1 + has_type + has_result, position + count
        if not first <= end <= len(words):
            raise ModuleError(f"Op{name} at word {position} is cut short")
        type, result = words[position + 1] if has_type else 0, words[first - 1] if has_result else 0
        yield Instruction(name, position, type, result, tuple(words[first:end]))
        position = end


class Module:
    """A parsed module. Parsing checks its shape, and leaves the meaning of its instructions to the reader."""

    def __init__(self, binary: bytes) -> None:
        self.capabilities: list[str] = []
        self.extensions: list[str] = []
        self.imports: dict[int, str] = {}  # the names of extended instruction sets
        self.addressing_model = "not given"
        self.entry_points: list[EntryPoint] = []
        self.modes: list[Instruction] = []
        self.names: dict[int, str] = {}
        self.decorations: defaultdict[int, Decorations] = defaultdict(dict)
        self.member_decorations: defaultdict[tuple[int, int], Decorations] = defaultdict(dict)
        self.declarations: list[Instruction] = []  # the types, constants and global variables
        self.functions: dict[int, FunctionCode] = {}
        self.definitions: dict[int, Instruction] = {}
        instructions = self._meaningful(_instructions(binary))
        for instruction in instructions:
            if instruction.name == "Function":
                self.functions[instruction.result] = _function(instruction, instructions)
            else:
                self._add(instruction)

    def definition(self, id: int, *names: str) -> Instruction:
        """Return the instruction whose result is `id`. If there are `names`, it must have one of them."""
        found = self.definitions.get(id)
        if found is None:
            raise ModuleError(f"%{id} is not defined")
        if names and found.name not in names:
            raise ModuleError(f"%{id} is Op{found.name}, and must be Op{' or Op'.join(names)}")
        return found

    def _meaningful(self, instructions: Iterator[Instruction]) -> Iterator[Instruction]:
        """Record each definition, and leave out debug information, which may stand anywhere."""
        for each in instructions:
            if each.result and self.definitions.setdefault(each.result, each) is not each:
                raise ModuleError(f"{each} defines %{each.result} again")
            is_non_semantic = each.name == "ExtInst" and self.imports.get(each[0], "").startswith("NonSemantic.")
            if each.name not in _DEBUG and not is_non_semantic:
                yield each

    def _add(self, instruction: Instruction) -> None:
        operands = instruction.operands
        match instruction.name:
            case "Capability":
                self.capabilities.append(name_in(grammar.CAPABILITIES, instruction[0]))
            case "Extension":
                self.extensions.append(instruction.string(0)[0])
            case "ExtInstImport":
                self.imports[instruction.result] = instruction.string(0)[0]
            case "MemoryModel":
                self.addressing_model = name_in(grammar.ADDRESSING_MODELS, instruction[0])
            case "EntryPoint":
                model = name_in(grammar.EXECUTION_MODELS, instruction[0])
                self.entry_points.append(EntryPoint(model, instruction[1], *instruction.string(2)))
            case "ExecutionMode" | "ExecutionModeId":
                self.modes.append(instruction)
            case "Name":
                self.names[instruction[0]] = instruction.string(1)[0]
            case "Decorate":
                self.decorations[instruction[0]] |= _decoration(instruction, 1)
            case "MemberDecorate":
                self.member_decorations[instruction[0], instruction[1]] |= _decoration(instruction, 2)
            case "GroupDecorate":
                for target in operands[1:]:
                    self.decorations[target] |= self.decorations[instruction[0]]
            case "GroupMemberDecorate":
                for member in zip(operands[1::2], operands[2::2], strict=False):
                    self.member_decorations[member] |= self.decorations[instruction[0]]
            case "DecorationGroup":
                pass
            case _:
                self.declarations.append(instruction)


def _decoration(instruction: Instruction, index: int) -> Decorations:
    if instruction[index] not in grammar.DECORATIONS:
        raise ModuleError(f"{instruction} has the unknown decoration {instruction[index]}")
    return {grammar.DECORATIONS[instruction[index]]: next(iter(instruction.operands[index + 1 :]), 0)}


def _function(header: Instruction, instructions: Iterator[Instruction]) -> FunctionCode:
    code = FunctionCode(header)
    for each in instructions:
        if each.name == "FunctionEnd" and code.blocks:
            return code
        if each.name == "FunctionParameter" and not code.blocks:
            code.parameters.append(each)
        elif each.name == "Label":
            code.blocks[each.result] = _block(each, instructions)
        else:
            raise ModuleError(f"{each} stands where a block must start")
    raise ModuleError(f"{header} has no OpFunctionEnd")


def _block(label: Instruction, instructions: Iterator[Instruction]) -> BasicBlock:
    body: list[Instruction] = []
    for each in instructions:
        if each.name in _TERMINATORS:
            merge = body.pop() if body and body[-1].name in ("SelectionMerge", "LoopMerge") else None
            return BasicBlock(label.result, each, merge, body)
        if each.name in ("Label", "FunctionEnd"):
            break
        body.append(each)
    raise ModuleError(f"the block of {label} does not end with a branch or a return")
