"""The checker's state at a point in the source: the symbol table, and the shader built so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from wgl.glsl.builtin import variables
from wgl.glsl.ir.tree import (
    Expression,
    Function,
    Index,
    InterfaceBlock,
    Member,
    Name,
    Packing,
    Shader,
    SubroutineUniform,
    Swizzle,
    Variable,
)
from wgl.glsl.ir.types import Type
from wgl.glsl.language import Language, Since
from wgl.glsl.limits import MAX_FOLDED_COMPONENTS
from wgl.glsl.log import NOWHERE, Fault, Log, Span

_ONE_NAMESPACE = Since(120, 100)  # in 1.10 a function and a variable may share a name


class ErrorSymbol:
    """The symbol of a name whose declaration had an error. It keeps uses of the name from causing further errors."""


class AlreadyReported(Exception):
    """Raised to abandon, without a new message, a statement that uses a name bound to ErrorSymbol."""


class DefaultPrecision(NamedTuple):
    precision: str


class SubroutineType(NamedTuple):
    prototype: Function


class BlockDefaults(NamedTuple):
    packing: Packing = "shared"
    row_major: bool = False


Overloads = dict[tuple[Type, ...], Function]  # keyed by parameter types
Symbol = Variable | Type | Overloads | SubroutineType | SubroutineUniform | DefaultPrecision | ErrorSymbol


class Context:
    def __init__(self, language: Language, log: Log) -> None:
        self.language, self.log = language, log
        self.shader = Shader(language.stage, language.version, language.es, language.compatibility, language.extensions)
        self._symbols: dict[str, Symbol] = {}
        # For each scope: its names, and the outer symbols they hide.
        self._scopes: list[dict[str, Symbol | None]] = [{}]
        self.overloads: dict[str, Overloads] = {}  # the functions declared in any scope, by name
        self.builtins: dict[str, Variable] = {}  # the built-ins that the shader has referred to so far
        self.omitted_builtins: set[str] = set()  # built-ins that a redeclared gl_PerVertex leaves out
        self.blocks: dict[tuple[str, str], InterfaceBlock] = {}  # by storage and name
        self.block_names: set[str] = set()
        self.block_of_struct: dict[Type, InterfaceBlock] = {}
        self.block_defaults = {"uniform": BlockDefaults(), "buffer": BlockDefaults()}
        self.default_xfb_buffer = 0
        self.default_stream = 0
        self.next_counter_offsets: dict[int, int] = {}  # by binding
        self.counters: dict[tuple[int, int], Variable] = {}  # the atomic counter at each binding and offset
        # A geometry shader's inputs and a tessellation control shader's outputs get their size from the layout.
        self.unsized_vertex_arrays: list[Variable] = []
        self.vertex_count = 0  # that size, or 0 while it is unknown

        self.last_color_write = NOWHERE

        self.function: Function | None = None
        self.referenced: set[Variable | Function] = set()  # the globals and functions that the current function uses
        self.has_return = False
        self.loops = self.switches = 0

        # Counts the expressions that were folded to a Constant but are not constant expressions by GLSL's rules.
        self.non_constant_folds = 0
        self.wants_constant = False  # True while checking a place that requires a constant expression
        self._components_left = MAX_FOLDED_COMPONENTS
        self._fields: dict[Type, dict[str, tuple[int, int]]] = {}

    @property
    def is_global(self) -> bool:
        return len(self._scopes) == 1

    def enter_scope(self) -> None:
        self._scopes.append({})

    def leave_scope(self) -> None:
        for name, hidden in self._scopes.pop().items():
            if hidden is None:
                del self._symbols[name]
            else:
                self._symbols[name] = hidden

    def lookup(self, name: str) -> Symbol | None:
        symbol = self._symbols.get(name)
        if isinstance(symbol, ErrorSymbol):
            raise AlreadyReported
        return symbol

    def in_this_scope(self, name: str) -> Symbol | None:
        return self._symbols[name] if name in self._scopes[-1] else None

    def bind(self, name: str, symbol: Symbol) -> None:
        self._scopes[-1].setdefault(name, self._symbols.get(name))
        self._symbols[name] = symbol

    def declare(self, name: str, symbol: Symbol, span: Span) -> None:
        self.check_name(name, span)
        if name in self._scopes[-1]:
            raise Fault(span, f"`{name}` is already declared in this scope")
        if name in self.block_names and self.is_global and not self.may_share_block_name(symbol):
            raise Fault(span, f"`{name}` is already the name of a block")
        self.bind(name, symbol)

    def may_share_block_name(self, symbol: Symbol) -> bool:
        """GLSL reserves a block's name. Mesa lets an instance or a member take it, and so does wgl outside ES 3.10."""
        is_strict = self.language.es and self.language.version >= 310
        return isinstance(symbol, Variable) and symbol.block is not None and not is_strict

    def declare_as_error(self, name: str) -> None:
        if name not in self._scopes[-1] and not name.startswith("gl_"):
            self.bind(name, ErrorSymbol())

    def check_name(self, name: str, span: Span) -> None:
        if name.startswith("gl_"):
            raise Fault(span, f"`{name}`: names that begin with `gl_` are reserved")
        if "__" in name:
            self.log.warn(span, f"`{name}`: names that contain `__` are reserved")

    @contextmanager
    def wanting_constant(self) -> Iterator[None]:
        before, self.wants_constant = self.wants_constant, True
        try:
            yield
        finally:
            self.wants_constant = before

    def function_key(self, name: str) -> str:
        return name if self.language.has(_ONE_NAMESPACE) else name + "()"

    def builtin(self, name: str) -> Variable | None:
        variable = self.builtins.get(name)
        if variable is None and name not in self.omitted_builtins:
            made = variables.make_variable(name, self.language)
            if made is None:
                return None
            variable = self.builtins[name] = self.builtins.setdefault(made.name, made)
            if variable is made and variable.storage != "const":
                self.shader.globals.append(variable)
        return variable

    def variable_of(self, expression: Expression) -> Variable | None:
        """Return the variable or block member that the expression names as a whole, or None."""
        if isinstance(expression, Name):
            return expression.variable
        if isinstance(expression, Member) and expression.base.type in self.block_of_struct:
            return self.block_of_struct[expression.base.type].members[expression.index]
        return None

    def variable_under(self, expression: Expression) -> Variable | None:
        """Return the variable or block member that the expression names, as a whole or in part, or None."""
        while (variable := self.variable_of(expression)) is None and isinstance(expression, Index | Member | Swizzle):
            expression = expression.base
        return variable

    def field(self, struct: Type, name: str) -> tuple[int, int] | None:
        """Return a field's index and the number of components before it, or None if the struct has no such field."""
        if struct not in self._fields:
            fields, offset = self._fields.setdefault(struct, {}), 0
            for index, field in enumerate(struct.fields):
                fields[field.name] = (index, offset)
                offset += field.type.components
        return self._fields[struct].get(name)

    def charge_folding_budget(self, kind: Type, span: Span) -> None:
        if kind.rows == 0:
            self._components_left -= kind.components
            if self._components_left < 0:
                limit = MAX_FOLDED_COMPONENTS
                raise Fault(span, f"constant arrays and structs come to more than the limit of {limit} components")
