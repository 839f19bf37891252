"""Parses and checks an assembly program (ARB_vertex_program 2.14.2, ARB_fragment_program 3.11.2)."""

from collections.abc import Collection
from functools import lru_cache

from wgl.glsl.assembly import bindings
from wgl.glsl.assembly.program import (
    MAX_ADDRESS_REGISTERS,
    MAX_INSTRUCTIONS,
    MAX_PARAMETERS,
    MAX_TEMPORARIES,
    AssemblyError,
    AssemblyProgram,
    AssemblyStage,
    Instruction,
    Operand,
    Parameter,
    ParameterArray,
    Register,
    RelativeElement,
    StateRow,
    Value,
)
from wgl.glsl.assembly.tokens import Tokens
from wgl.glsl.limits import MAX_TEXTURE_IMAGE_UNITS

_CACHED_PROGRAMS = 256
_HEADERS = {"vertex": "!!ARBvp1.0", "fragment": "!!ARBfp1.0"}


def _opcodes(**by_operands: str) -> dict[str, str]:
    return {opcode: operands for operands, opcodes in by_operands.items() for opcode in opcodes.split()}


# Each opcode's operands: v for a vector, s for a scalar, and e for an extended swizzle.
_OF_BOTH = _opcodes(
    v="ABS FLR FRC LIT MOV",
    s="EX2 LG2 RCP RSQ",
    ss="POW",
    vv="ADD DP3 DP4 DPH DST MAX MIN MUL SGE SLT SUB XPD",
    vvv="MAD",
    e="SWZ",
)
_OPCODES = {
    "vertex": _OF_BOTH | _opcodes(s="ARL EXP LOG"),
    "fragment": _OF_BOTH | _opcodes(v="KIL TEX TXB TXP", s="COS SCS SIN", vvv="CMP LRP"),
}
_LOOKUPS = ("TEX", "TXB", "TXP")
_SATURATING = {f"{opcode}_SAT" for opcode in _OPCODES["fragment"] if opcode != "KIL"}
_KEYWORDS = {"ALIAS", "ATTRIB", "END", "OPTION", "OUTPUT", "PARAM", "TEMP", "program", "result", "state"}
_RESERVED = {
    "vertex": {*_KEYWORDS, *_OPCODES["vertex"], "ADDRESS", "vertex"},
    "fragment": {*_KEYWORDS, *_OPCODES["fragment"], *_SATURATING, "fragment", "texture"},
}
# A program may have one option of each group.
_OPTIONS = {
    "vertex": [{"ARB_position_invariant"}],
    "fragment": [
        {"ARB_fog_exp", "ARB_fog_exp2", "ARB_fog_linear"},
        {"ARB_precision_hint_fastest", "ARB_precision_hint_nicest"},
        {"ARB_draw_buffers"},
        {"ARB_fragment_program_shadow"},
        {"ARB_fragment_coord_origin_upper_left"},
        {"ARB_fragment_coord_pixel_center_integer"},
    ],
}
_TARGETS = ("1D", "2D", "3D", "CUBE", "RECT")
_SHADOW_TARGETS = ("SHADOW1D", "SHADOW2D", "SHADOWRECT")
_FROM_COLORS = str.maketrans("rgba", "xyzw")


class _Parser:
    def __init__(self, tokens: Tokens, program: AssemblyProgram) -> None:
        self.tokens = tokens
        self.program = program
        self.stage = program.stage
        self.names: dict[str, Register | Parameter | ParameterArray] = {}

    def statements(self) -> None:
        tokens = self.tokens
        while tokens.accept("OPTION"):
            self._option()
            tokens.expect(";")
        while tokens.text != "END":
            if tokens.text in _OPCODES[self.stage] or (self.stage == "fragment" and tokens.text in _SATURATING):
                self._within(len(self.program.instructions) + 1, MAX_INSTRUCTIONS, "instructions")
                self.program.instructions.append(self._instruction())
            else:
                self._declaration()
            tokens.expect(";")

    def _within(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            raise self.tokens.error(f"the program has more than {limit} {what}")

    def _option(self) -> None:
        tokens, options = self.tokens, self.program.options
        group = next((group for group in _OPTIONS[self.stage] if tokens.text in group), None)
        if group is None:
            raise tokens.unexpected(f"an option that wgl has for a {self.stage} program")
        if others := (options & group) - {tokens.text}:
            raise tokens.error(f"option {tokens.text} conflicts with {min(others)}")
        options.add(tokens.take())

    def _new_name(self) -> str:
        tokens = self.tokens
        if tokens.kind != "word" or tokens.text in _RESERVED[self.stage] or tokens.text[0].isdigit():
            raise tokens.unexpected("a name that is not reserved")
        if tokens.text in self.names:
            raise tokens.error(f"{tokens.text} is declared already")
        return tokens.take()

    def _known_name(self) -> Register | Parameter | ParameterArray:
        if self.tokens.text not in self.names:
            raise self.tokens.unexpected("a name that has been declared")
        return self.names[self.tokens.take()]

    def _noted(self, register: Register) -> Register:
        self.program.registers[register] = None
        return register

    def _declaration(self) -> None:
        tokens = self.tokens
        if tokens.text not in ("ALIAS", "ATTRIB", "OUTPUT", "PARAM", "TEMP", *["ADDRESS"] * (self.stage == "vertex")):
            raise tokens.unexpected("an instruction, a declaration or END")
        keyword = tokens.take()
        if keyword in ("TEMP", "ADDRESS"):
            return self._variables(keyword == "TEMP")
        name = self._new_name()
        if keyword == "PARAM" and tokens.accept("["):
            self.names[name] = self._array()
            return
        tokens.expect("=")
        if keyword == "ALIAS":
            self.names[name] = self._known_name()
        elif keyword == "ATTRIB":
            self.names[name] = self._attribute()
        elif keyword == "OUTPUT":
            self.names[name] = bindings.result(tokens, self.program)
        else:
            self.names[name] = self._parameters()[0]

    def _variables(self, are_temporaries: bool) -> None:
        while True:
            number = len(self.program.registers_of("temporary" if are_temporaries else "address"))
            if are_temporaries:
                self._within(number + 1, MAX_TEMPORARIES, "temporaries")
                register = Register("temporary", "temporary", number)
            else:
                self._within(number + 1, MAX_ADDRESS_REGISTERS, "address register")
                register = Register("address", "address", number)
            self.names[self._new_name()] = self._noted(register)
            if not self.tokens.accept(","):
                return

    def _attribute(self) -> Register:
        position, register = self.tokens.position, bindings.attribute(self.tokens, self.stage)
        number = bindings.aliased_number(register)
        for other in self.program.registers_of("attribute") if self.stage == "vertex" else ():
            if other != register and bindings.aliased_number(other) == number:
                conventional = other if register.name == "attrib" else register
                raise self.tokens.error(
                    f"vertex.attrib[{number}] and vertex.{conventional.name} are both bound, and may be aliases",
                    position,
                )
        return self._noted(register)

    def _parameters(self, takes_many: bool = False) -> list[Parameter]:
        found = bindings.parameters(self.tokens, self.stage, takes_many)
        self.program.parameters.update(dict.fromkeys(found))
        return found

    def _array(self) -> ParameterArray:
        tokens = self.tokens
        position, size = tokens.position, None if tokens.text == "]" else tokens.integer("size", 1, MAX_PARAMETERS)
        for symbol in "]={":
            tokens.expect(symbol)
        found = self._parameters(takes_many=True)
        while tokens.accept(","):
            found += self._parameters(takes_many=True)
            self._within(len(found), MAX_PARAMETERS, "parameters")
        tokens.expect("}")
        if size not in (None, len(found)):
            raise tokens.error(f"the array has size {size}, and {len(found)} bindings", position)
        return ParameterArray(found)

    def _instruction(self) -> Instruction:
        tokens = self.tokens
        opcode, _, suffix = tokens.take().partition("_")
        if opcode == "KIL":
            return Instruction(opcode, None, "", (self._operand("v"),))
        target, mask = (self._address(), "x") if opcode == "ARL" else self._target()
        operands = []
        for kind in _OPCODES[self.stage][opcode]:
            tokens.expect(",")
            operands.append(self._extended_operand() if kind == "e" else self._operand(kind))
        unit = self._texture() if opcode in _LOOKUPS else None
        return Instruction(opcode, target, mask, tuple(operands), bool(suffix), unit)

    def _register(self, kinds: Collection[str], wanted: str) -> Register:
        found = self.names.get(self.tokens.text)
        if not isinstance(found, Register) or found.kind not in kinds:
            raise self.tokens.unexpected(wanted)
        self.tokens.take()
        return found

    def _address(self) -> Register:
        register = self._register(("address",), "an address register")
        self.tokens.member(("x",))
        return register

    def _components(self, text: str) -> str:
        """Return a suffix in terms of xyzw, or nothing if it has other letters. Fragment programs also have rgba."""
        if self.stage == "fragment" and set(text) <= set("rgba"):
            return text.translate(_FROM_COLORS)
        return text if set(text) <= set("xyzw") else ""

    def _target(self) -> tuple[Register, str]:
        tokens, position = self.tokens, self.tokens.position
        if tokens.text == "result":
            register = bindings.result(tokens, self.program)
        else:
            register = self._register(("temporary", "result"), "a temporary or a result")
        if register.name == "position" and "ARB_position_invariant" in self.program.options:
            raise tokens.error("a position-invariant program cannot write result.position", position)
        if not tokens.accept("."):
            return self._noted(register), "xyzw"
        mask = self._components(tokens.text)
        if not mask or mask != "".join(each for each in "xyzw" if each in mask):
            raise tokens.unexpected("a write mask, with its components in order")
        tokens.take()
        return self._noted(register), mask

    def _value(self) -> Value:
        tokens, position = self.tokens, self.tokens.position
        if tokens.text == self.stage:
            return self._attribute()
        if tokens.text in ("{", "program", "state") or tokens.kind in ("integer", "float"):
            return self._parameters()[0]
        name, found = tokens.text, self._known_name()
        if isinstance(found, ParameterArray):
            return self._element(found)
        if isinstance(found, Register) and found.kind in ("address", "result"):
            raise tokens.error(f"the {found.kind} register {name} cannot be an operand", position)
        return found

    def _element(self, array: ParameterArray) -> Value:
        tokens = self.tokens
        tokens.expect("[")
        element: Value
        if tokens.kind != "word" or self.stage == "fragment":
            element = array.parameters[tokens.integer("index", 0, len(array.parameters) - 1)]
        else:
            address, offset = self._address(), 0
            # The grammar stops at -64 and 63. Drivers take any offset within an array, and programs rely on that.
            if tokens.accept("+"):
                offset = tokens.integer("offset", 0, MAX_PARAMETERS - 1)
            elif tokens.accept("-"):
                offset = -tokens.integer("offset", 0, MAX_PARAMETERS)
            element = RelativeElement(array, address, offset)
            if array not in self.program.relative_arrays:
                self.program.relative_arrays.append(array)
        tokens.expect("]")
        return element

    def _operand(self, kind: str) -> Operand:
        tokens = self.tokens
        negated, value = (tokens.is_negative(),) * 4, self._value()
        if kind == "v" and tokens.text != ".":
            return Operand(value, negated=negated)
        tokens.expect(".")
        swizzle = self._components(tokens.text)
        if len(swizzle) != 1 and (kind == "s" or len(swizzle) != 4):
            raise tokens.unexpected("one component" if kind == "s" else "a swizzle of one component or four")
        tokens.take()
        return Operand(value, (swizzle * 4)[:4], negated)

    def _extended_operand(self) -> Operand:
        tokens, value = self.tokens, self._value()
        selected, letters, negated = "", "", []
        for _ in range(4):
            tokens.expect(",")
            negated.append(tokens.is_negative())
            if tokens.text not in ("0", "1"):
                letters += tokens.text
                if len(tokens.text) != 1 or not self._components(letters):
                    raise tokens.unexpected("0, 1 or a component of the same set as the others")
            selected += tokens.take()
        return Operand(value, selected.translate(_FROM_COLORS), tuple(negated))

    def _texture(self) -> int:
        tokens, program = self.tokens, self.program
        tokens.expect(",")
        tokens.expect("texture")
        unit = tokens.subscript("texture image unit", MAX_TEXTURE_IMAGE_UNITS, is_optional=True)
        tokens.expect(",")
        position = tokens.position
        target = tokens.one_of(_TARGETS + _SHADOW_TARGETS * ("ARB_fragment_program_shadow" in program.options))
        if (first := program.texture_targets.setdefault(unit, target)) != target:
            raise tokens.error(f"texture[{unit}] is used as {first} and as {target}", position)
        return unit


def _check_parameters(tokens: Tokens, program: AssemblyProgram) -> None:
    """A fault that only the whole program shows has the length of the text as its position."""
    end = len(program.text)
    if program.parameter_count > MAX_PARAMETERS:
        raise tokens.error(f"the program has {program.parameter_count} parameters, and may have {MAX_PARAMETERS}", end)
    rows = [each for array in program.relative_arrays for each in array.parameters if isinstance(each, StateRow)]
    if len(set(rows)) < len(rows):
        raise tokens.error("the same state is bound twice in arrays that an address register indexes", end)


@lru_cache(_CACHED_PROGRAMS)
def parse(text: bytes, stage: AssemblyStage) -> AssemblyProgram:
    """Raise AssemblyError at the first fault. Equal texts give one object, and so share their shaders."""
    source, header = text.decode("latin-1"), _HEADERS[stage]
    if not source.startswith(header):
        raise AssemblyError(0, f"line 1, column 1: a {stage} program must start with {header}")
    tokens, program = Tokens(source, len(header)), AssemblyProgram(stage, text)
    _Parser(tokens, program).statements()
    _check_parameters(tokens, program)
    return program
