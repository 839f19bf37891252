"""What the stages of a translation share: names, types, constants, helpers, samplers and built-in uniforms."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from wgl.glsl.ir.tree import Constant, Number
from wgl.glsl.ir.types import FLOAT, Type, vector
from wgl.glsl.layout import row_count
from wgl.glsl.translation import SamplerUse, StateUse, WriterOptions
from wgl.glsl.wgsl import helpers
from wgl.glsl.wgsl.names import Names
from wgl.glsl.wgsl.text import call, float_bits, function, infix, literal, spell_numeric, structure


class Module:
    def __init__(self, options: WriterOptions) -> None:
        self.options = options
        self.names = Names()
        self.declarations: list[str] = []
        self.samplers: dict[SamplerUse, int] = {}
        self._structs: dict[Type, tuple[str, list[str]]] = {}
        self._helpers: dict[tuple[str, Type], str] = {}
        self._tables: dict[tuple[Type, str], str] = {}
        self._rows: dict[tuple[str, str, int], str] = {}
        self._state: dict[str, tuple[Type, int]] = {}  # the type of an element, and how many may be read

    def spell(self, type: Type) -> str:
        """Spell a type in WGSL. A sampler is an i32: its row in the default uniform block."""
        if type.is_array:
            return f"array<{self.spell(type.element)}, {type.length}>"
        if type.is_struct:
            return self._struct(type)[0]
        return "i32" if type.is_sampler else spell_numeric(type)

    def field(self, struct: Type, index: int) -> str:
        return self._struct(struct)[1][index]

    def _struct(self, type: Type) -> tuple[str, list[str]]:
        if type not in self._structs:
            name, scope = self.names.take(type.name.lstrip("#")), Names()
            fields = [(scope.take(field.name), self.spell(field.type)) for field in type.fields]
            self._structs[type] = name, [field for field, _ in fields]
            self.declarations.append(structure(name, fields))
        return self._structs[type]

    def constant(self, type: Type, values: Sequence[Number]) -> str:
        return self.composed(type, map(self._scalar, values, scalar_types(type)))

    def composed(self, type: Type, scalars: Iterator[str]) -> str:
        if type.is_array:
            parts = [self.composed(type.element, scalars) for _ in range(type.length)]
        elif type.is_struct:
            parts = [self.composed(field.type, scalars) for field in type.fields]
        else:
            parts = list(islice(scalars, type.components))
            if type.is_scalar:
                return parts[0]
            if type.is_vector and len(set(parts)) == 1:
                del parts[1:]
        return call(self.spell(type), parts)

    def _scalar(self, value: Number, type: Type) -> str:
        if math.isfinite(value):
            return literal(value, type.base)
        return f"{self.helper('from_bits', FLOAT)}({float_bits(value):#x}u)"

    def table(self, constant: Constant) -> str:
        """Declare a short constant array as a private variable, so that it is not built again for each access."""
        text = self.constant(constant.type, constant.values)
        if not is_finite(constant):
            return text
        if (constant.type, text) not in self._tables:
            name = self.names.take(constant.origin.name if constant.origin else "table")
            self._tables[constant.type, text] = name
            self.declarations.append(f"var<private> {name} = {text};")
        return self._tables[constant.type, text]

    def helper(self, helper: str, type: Type) -> str:
        if (helper, type) not in self._helpers:
            name = self._helpers[helper, type] = f"wgl_{helper}_{type.name}"
            unsigned, boolean = (self.spell(vector(base, type.rows)) for base in ("uint", "bool"))
            self.declarations.append(helpers.define(helper, name, self.spell(type), unsigned, boolean))
        return self._helpers[helper, type]

    def equal(self, left: str, right: str, type: Type) -> str:
        if type.is_scalar:
            return infix(left, "==", right)
        if type.is_vector:
            return f"all({infix(left, '==', right)})"
        if ("equal", type) not in self._helpers:
            name = self._helpers["equal", type] = self.names.take_exactly(f"wgl_equal_{stem(type)}")
            signature = f"{name}(a: {self.spell(type)}, b: {self.spell(type)}) -> bool"
            self.declarations.append(function(signature, self._comparison(type)))
        return f"{self._helpers['equal', type]}({left}, {right})"

    def _comparison(self, type: Type) -> list[str]:
        if type.is_array:
            element = self.equal("left[i]", "right[i]", type.element)
            return [
                "var left = a;",
                "var right = b;",
                "var wgl_same = true;",
                f"for (var i = 0; i < {type.length}; i++) {{ wgl_same &= {element}; }}",
                "return wgl_same;",
            ]
        if type.is_struct:
            parts = [(f".{self.field(type, index)}", field.type) for index, field in enumerate(type.fields)]
        else:
            parts = [(f"[{column}]", type.column) for column in range(type.columns)]
        tests = [f"wgl_same &= {self.equal(f'a{part}', f'b{part}', part_type)};" for part, part_type in parts]
        return ["var wgl_same = true;", *tests, "return wgl_same;"]

    def row_name(self, buffer: str, name: str, row: int) -> str:
        """A name for the first row of one of the user's uniforms."""
        if (buffer, name, row) not in self._rows:
            constant = self._rows[buffer, name, row] = self.names.take(f"{name}_row")
            self.declarations.append(f"const {constant} = {row};")
        return self._rows[buffer, name, row]

    def read_state(self, name: str, element: Type, elements: int) -> str:
        """Name the first row of a built-in uniform. `lay_out_state` assigns the rows once every read is known."""
        self._state[name] = element, max(elements, self._state.get(name, (element, 0))[1])
        return f"{name}_row"

    def lay_out_state(self) -> tuple[tuple[StateUse, ...], int]:
        uses, row = [], 0
        for name, (element, elements) in self._state.items():
            uses.append(StateUse(name=name, elements=elements, row=row))
            self.declarations.append(f"const {name}_row = {row};")
            row += elements * row_count(element)
        return tuple(uses), row


def scalar_types(type: Type) -> Iterator[Type]:
    if type.is_array or type.is_struct:
        for part in [type.element] * type.length if type.is_array else [field.type for field in type.fields]:
            yield from scalar_types(part)
    else:
        yield from [type.scalar] * type.components


def is_finite(constant: Constant) -> bool:
    return all(map(math.isfinite, constant.values))


def stem(type: Type) -> str:
    """The type's name as a part of an identifier."""
    return type.name.replace("[", "_").replace("]", "").lstrip("#")
