"""Long constant arrays that are indexed at run time. Their words follow the built-in uniforms.

As a variable, such an array would be filled anew by each invocation, and llvmpipe takes seconds to compile that for
500 elements, and minutes for a few thousand.
"""

import struct

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import Type
from wgl.glsl.wgsl.module import Module, scalar_types
from wgl.glsl.wgsl.text import call, float_bits, function, spell_numeric

_MOST_IN_A_VARIABLE = 32  # scalars. A driver folds these away when it unrolls a loop
_MOST_IN_AN_ELEMENT = 64
_WORD = "fn wgl_table_word(at: u32) -> u32 { return wgl.state[wgl_tables_row + at / 4u][at % 4u]; }"


def _constant_of(node: Expression, of_locals: dict[tree.Variable, Constant]) -> Constant | None:
    """Return the value of a constant, or of a variable that is never written. Old GLSL often leaves out `const`."""
    if isinstance(node, tree.Name) and node.variable.storage in ("local", "global") and not node.variable.is_written:
        initializer = of_locals.get(node.variable, node.variable.initializer)
        return initializer if isinstance(initializer, Constant) else None
    return node if isinstance(node, Constant) else None


class Tables:
    def __init__(self, module: Module, free_rows: int) -> None:
        self._module = module
        self.initializers: dict[tree.Variable, Constant] = {}
        self._room = 4 * free_rows
        self._words: list[int] = []
        self._readers: dict[
            tuple[Type, int], tuple[Constant, str]
        ] = {}  # keyed by id(values), which the Constant keeps alive

    def reader(self, node: Expression) -> str | None:
        """Name a function that reads an element of the array. Return None unless it is a long constant that fits."""
        constant, type = _constant_of(node, self.initializers), node.type
        if not (constant and type.is_array) or type.components <= _MOST_IN_A_VARIABLE:
            return None
        key = (type, id(constant.values))
        if key not in self._readers:
            if type.element.components > _MOST_IN_AN_ELEMENT or len(self._words) + type.components > self._room:
                return None
            variable = node.variable if isinstance(node, tree.Name) else constant.origin
            self._readers[key] = constant, self._store(constant, variable.name if variable else "table")
        return self._readers[key][1]

    def _store(self, constant: Constant, wanted_name: str) -> str:
        module, element = self._module, constant.type.element
        name = module.names.take(f"{wanted_name}_element")
        words = [f"wgl_table_word(wgl_at + {offset}u)" for offset in range(element.components)]
        scalars = (
            f"({word} != 0u)" if scalar.base == "bool" else f"bitcast<{spell_numeric(scalar)}>({word})"
            for scalar, word in zip(scalar_types(element), words, strict=True)
        )
        lines = [
            f"let wgl_at = {len(self._words)}u + wgl_index * {element.components}u;",
            f"return {module.composed(element, scalars)};",
        ]
        signature = f"{call(name, ['wgl_index: u32'])} -> {module.spell(element)}"
        module.declarations += [*[_WORD] * (not self._words), function(signature, lines)]
        for scalar, value in zip(scalar_types(constant.type), constant.values, strict=True):
            self._words.append(float_bits(value) if scalar.base == "float" else int(value) & 0xFFFFFFFF)
        return name

    def lay_out(self, first_row: int) -> bytes:
        """Declare where the tables start, and return their bytes, padded to whole rows."""
        if self._words:
            self._module.declarations.append(f"const wgl_tables_row = {first_row}u;")
        return struct.pack(f"{len(self._words)}I{-len(self._words) % 4 * 4}x", *self._words)
