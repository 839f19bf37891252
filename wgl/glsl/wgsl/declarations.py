"""Writes what the stages of a translation share: structs, constants and polyfills. Each is declared on first use."""

import math
from collections.abc import Iterator
from itertools import islice

from wgl.glsl.ir.tree import Constant, Function, Number, Variable
from wgl.glsl.ir.types import FLOAT, Type, parts_of, vector
from wgl.glsl.numbers import double_words, float_bits
from wgl.glsl.wgsl import polyfills
from wgl.glsl.wgsl.doubles import DoubleLibrary
from wgl.glsl.wgsl.names import Names, field_names
from wgl.glsl.wgsl.text import NUMERIC_TYPES, call, literal, structure


class Declarations:
    def __init__(self, prefixes_names: bool, native_doubles: bool = False) -> None:
        self.names = Names(prefixes_names=prefixes_names)
        self.symbols: dict[Variable | Function, str] = {}  # the names of all stages' functions and global variables
        self._texts: list[str] = []
        self._structs: dict[Type, tuple[str, tuple[str, ...]]] = {}
        self._polyfills: dict[tuple[str, Type], str] = {}
        self._doubles = DoubleLibrary(native_doubles)

    @property
    def text(self) -> str:
        return "\n".join([*self._texts, ""])

    def type(self, type: Type) -> str:
        """Spell a type in WGSL. An opaque handle is an i32: its row in the default uniform block."""
        if type.rows:
            return NUMERIC_TYPES[type]
        if type.is_array:
            return f"array<{self.type(type.element)}, {type.length}>"
        return "i32" if type.is_opaque else self._struct(type)[0]

    def field(self, struct: Type, index: int) -> str:
        return self._struct(struct)[1][index]

    def _struct(self, type: Type) -> tuple[str, tuple[str, ...]]:
        if type not in self._structs:
            self._texts.append(self.struct_declaration(type))
        return self._structs[type]

    def struct_declaration(self, type: Type) -> str:
        """Name a struct and its fields, and return its declaration for the caller to place."""
        names, types, _ = zip(*type.fields, strict=True)
        name, fields = self._structs[type] = self.names.take(type.name.lstrip("#")), field_names(names)
        return structure(name, fields, tuple([NUMERIC_TYPES.get(each) or self.type(each) for each in types]))

    def global_name(self, symbol: Variable | Function) -> str:
        """Name a function or a variable that is not local. One that no module declares keeps its name exactly."""
        if symbol not in self.symbols:
            if isinstance(symbol, Variable) and isinstance(symbol.initializer, Constant):
                name = self.symbols[symbol] = self.names.take(symbol.name)
                self._texts.append(f"const {name} = {self.constant(symbol.initializer)};")
            else:
                self.symbols[symbol] = symbol.name.removeprefix("$")
        return self.symbols[symbol]

    def constant(self, node: Constant) -> str:
        if node.type.is_scalar:
            return self._scalar(node.values[0], node.type)
        return self._composite(node.type, iter(node.values))

    def _composite(self, type: Type, values: Iterator[Number]) -> str:
        if type.is_array or type.is_struct:
            return call(self.type(type), [self._composite(part, values) for part in parts_of(type)])
        if type.base == "double" and type.is_matrix:
            return call(self.type(type), [self._composite(type.column, values) for _ in range(type.columns)])
        parts = [self._scalar(value, type) for value in islice(values, type.components)]
        if type.is_scalar:
            return parts[0]
        is_splat = type.is_vector and type.base != "double" and len(set(parts)) == 1
        return call(self.type(type), parts[:1] if is_splat else parts)

    def _scalar(self, value: Number, type: Type) -> str:
        if type.base == "double":
            return "vec2u({:#x}u, {:#x}u)".format(*double_words(value))
        if math.isfinite(value):
            return literal(value, type.base)
        return f"{self.polyfill('from_bits', FLOAT)}({float_bits(value):#x}u)"

    def polyfill(self, polyfill: str, type: Type) -> str:
        if polyfill.startswith("double_"):
            self._texts += self._doubles.missing_for(f"wgl_{polyfill}")
            return f"wgl_{polyfill}"
        if (polyfill, type) not in self._polyfills:
            name = self._polyfills[polyfill, type] = f"wgl_{polyfill}_{type.name}"
            signed, unsigned, boolean = (self.type(vector(base, type.rows)) for base in ("int", "uint", "bool"))
            self._texts.append(polyfills.define(polyfill, name, T=self.type(type), I=signed, U=unsigned, B=boolean))
        return self._polyfills[polyfill, type]
