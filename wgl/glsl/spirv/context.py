"""The reader's state: that of the shader, and that of the function whose instructions it is reading."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from wgl.glsl import limits
from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Constant, Expression, Function, Shader, Statement, Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.language import Language
from wgl.glsl.log import Fault
from wgl.glsl.spirv.module import Instruction, Module, ModuleError
from wgl.glsl.spirv.types import Types

_IDENTIFIER = re.compile(r"(?!gl_|main\b)[A-Za-z][A-Za-z0-9_]{0,63}", re.ASCII)


class Pointer(NamedTuple):
    """A variable, or a part of one."""

    type: Type  # as the module declares it; that of a built-in's `place` may differ in sign
    place: Expression
    variables: tuple[Variable, ...]  # the variable, and for a block's instance also the member, once it is chosen

    @property
    def is_block(self) -> bool:
        """Whether it is a whole block, or an array of them."""
        return bool(self.variables[-1].block and self.variables[-1].block.instance is self.variables[-1])


class BuiltinOutputs(NamedTuple):
    """A pointer to the output block gl_PerVertex, whose members are separate variables in the tree."""

    type: Type
    member: Callable[[int], Pointer]


class Texel(NamedTuple):
    """The result of OpImageTexelPointer: the first arguments of an atomic image function."""

    arguments: list[Expression]


Value = Expression | Pointer | BuiltinOutputs | Texel


class LocatedError(Exception):
    """A ModuleError whose message starts with its instruction."""


@contextmanager
def reading(instruction: Instruction) -> Iterator[None]:
    """Name the instruction in any error that does not name one yet."""
    try:
        yield
    except (ModuleError, Fault) as error:
        raise LocatedError(f"{instruction}: {error}") from None


class Context:
    def __init__(self, module: Module, language: Language) -> None:
        self.module, self.language, self.stage = module, language, language.stage
        self.shader = Shader(language.stage, language.version, es=False, compatibility=False, is_spirv=True)
        self.constants: dict[int, Constant] = {}
        self.types = Types(module, self.constants)
        self._components_left = limits.MAX_FOLDED_COMPONENTS
        self._names: set[str] = set()

    def debug_name(self, id: int, default: str) -> str:
        """Return a name for the WGSL: the start of any OpName, to which glslang appends a function's signature."""
        found = _IDENTIFIER.match(self.module.names.get(id, ""))
        return re.sub("__+", "_", found[0]) if found else default

    def global_name(self, wanted: str, id: int) -> str:
        """Return a name that nothing else in the shader has, since the linker tells globals apart by name."""
        while wanted in self._names:
            wanted = f"{wanted}_{self.stage.name.lower()}{id}"
        self._names.add(wanted)
        return wanted

    def charge(self, type: Type) -> None:
        """Count an aggregate that is made part by part, because a short module can ask for millions of parts."""
        self._components_left -= type.components if type.depth else 0
        if self._components_left < 0:
            limit = limits.MAX_FOLDED_COMPONENTS
            raise ModuleError(f"constant arrays and structs come to more than the limit of {limit} components")


class Body:
    """A function that is being read. Each result is a constant, or a local variable that is written once."""

    def __init__(self, context: Context, function: Function, find_global: Callable[[int], Value]) -> None:
        self.context, self.types, self.stage = context, context.types, context.stage
        self.function = function
        self.values: dict[int, Value] = {}
        self.statements: list[Statement] = []  # where `emit` appends
        self.writes: Counter[Variable] = Counter()
        self._find_global = find_global
        self._globals: set[Variable] = set()

    def find(self, id: int) -> Value:
        return self.values.get(id) or self.context.constants.get(id) or self._find_global(id)

    def value(self, id: int) -> Expression:
        found = self.find(id)
        if not isinstance(found, Expression):
            raise ModuleError(f"%{id} is a pointer, and must be a value")
        return found

    def pointer(self, id: int) -> Pointer:
        found = self.find(id)
        if not isinstance(found, Pointer):
            raise ModuleError(f"%{id} is not a pointer to a variable")
        return found

    def operands(self, instruction: Instruction, count: int) -> list[Expression]:
        """Return the values of an instruction's first operands."""
        return [self.value(instruction[index]) for index in range(count)]

    def emit(self, statement: Statement) -> None:
        self.statements.append(statement)

    def bind(self, value: Expression, name: str = "value", is_precise: bool = False) -> Expression:
        """Evaluate an expression here, and return what stands for its value from now on."""
        if isinstance(value, Constant):
            self.context.charge(value.type)
            return value
        if value.type.has_opaque:  # it is a uniform, or a part of one, and no variable can hold it
            return value
        held = build.variable(value.type, name)
        held.variable.precise = is_precise
        self.context.shader.uses_precise |= is_precise
        self.emit(build.declare(held, value))
        return held

    def use(self, pointer: Pointer, is_read: bool = True, is_written: bool = False) -> Expression:
        """Record an access through a pointer, as the linker needs, and return its place."""
        root = pointer.variables[0]
        self.writes[root] += is_written
        for variable in pointer.variables:
            if is_written and variable.is_read_only:
                raise ModuleError(f"`{variable.name}` is read-only")
            variable.is_used = True
            variable.is_read |= is_read
            variable.is_written |= is_written
        if root.storage not in ("local", "parameter") and root not in self._globals:
            self._globals.add(root)
            self.function.globals.append(root)
        return pointer.place


# Reads one instruction. It returns the result, which the caller checks against the result type and binds.
Handler = Callable[[Body, Instruction], Value | None]
