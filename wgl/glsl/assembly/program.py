"""A parsed assembly program, and the limits on one."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from wgl.glsl.limits import MAX_UNIFORM_COMPONENTS

AssemblyStage = Literal["vertex", "fragment"]

MAX_INSTRUCTIONS = 4096
MAX_TEMPORARIES = 256
MAX_ADDRESS_REGISTERS = 1
MAX_PARAMETERS = MAX_UNIFORM_COMPONENTS // 4
MAX_ENV_PARAMETERS = 256
MAX_LOCAL_PARAMETERS = MAX_PARAMETERS
MAX_PROGRAM_MATRICES = 8


class AssemblyError(Exception):
    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position  # in bytes from the start of the text


class Constant(NamedTuple):
    x: float
    y: float = 0.0
    z: float = 0.0
    w: float = 1.0


class StateRow(NamedTuple):
    """A vector of GL's state."""

    source: str  # "env", "local", or a key of wgl.ops.fixed_function.uniforms.BUILT_INS
    elements: int  # how many elements of an array must be packed to reach the row
    row: int


Parameter = Constant | StateRow


class Register(NamedTuple):
    """A temporary, an address register, an attribute or a result."""

    kind: Literal["temporary", "address", "attribute", "result"]
    name: str  # an attribute or a result is named as its binding, such as "texcoord" or "color.back.primary"
    number: int = 0


@dataclass(eq=False)
class ParameterArray:
    parameters: list[Parameter]


class RelativeElement(NamedTuple):
    array: ParameterArray
    address: Register
    offset: int


Value = Parameter | Register | RelativeElement


class Operand(NamedTuple):
    value: Value
    swizzle: str = "xyzw"  # SWZ may also select "0" and "1"
    negated: tuple[bool, ...] = (False,) * 4


class Instruction(NamedTuple):
    opcode: str
    target: Register | None  # KIL has none
    mask: str
    operands: tuple[Operand, ...]
    saturates: bool = False
    unit: int | None = None  # of a texture lookup

    @property
    def is_texture(self) -> bool:
        return self.unit is not None or self.opcode == "KIL"


@dataclass(eq=False)
class AssemblyProgram:
    stage: AssemblyStage
    text: bytes = b""
    options: set[str] = field(default_factory=set)
    instructions: list[Instruction] = field(default_factory=list)
    # All that the program declares or uses, in the order of first mention.
    registers: dict[Register, None] = field(default_factory=dict)
    parameters: dict[Parameter, None] = field(default_factory=dict)
    relative_arrays: list[ParameterArray] = field(default_factory=list)  # those that an address register indexes
    texture_targets: dict[int, str] = field(default_factory=dict)  # by unit

    def registers_of(self, kind: str) -> list[Register]:
        return [register for register in self.registers if register.kind == kind]

    @property
    def parameter_count(self) -> int:
        """Equal bindings count once, except in arrays that are addressed relatively."""
        in_arrays = [parameter for array in self.relative_arrays for parameter in array.parameters]
        return len(in_arrays) + len(self.parameters.keys() - in_arrays)

    @property
    def texture_indirections(self) -> int:
        """Count the phases of texture lookups that depend on earlier results (ARB_fragment_program, issue 24)."""
        phases = 1 if self.instructions else 0
        written: set[Value | None] = set()
        used_by_arithmetic: set[Value | None] = set()
        for instruction in self.instructions:
            target = instruction.target if instruction.target and instruction.target.kind == "temporary" else None
            read = [operand.value for operand in instruction.operands]
            if not instruction.is_texture:
                used_by_arithmetic.update(read, [target])
            elif read[0] in written or (target and target in used_by_arithmetic):
                phases += 1
                written, used_by_arithmetic = set(), set()
            written.add(target)
        return phases
