"""Stores each constant that is indexed at run time: a short array in a global, and a long one with the uniforms.

Each invocation fills a global anew, and llvmpipe takes seconds to compile that for 500 elements, and minutes for a few
thousand. The indices must have been clamped.
"""

from collections.abc import Iterator
from itertools import islice

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Function, Name
from wgl.glsl.ir.types import INT, UINT, Type, parts_of, vector
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import INDEXED_CONSTANT
from wgl.glsl.passes.initializers import is_finite
from wgl.glsl.passes.resources import STATE
from wgl.glsl.passes.uniforms import from_words

_MOST_IN_A_VARIABLE = 32  # scalars. A driver folds these away when it unrolls a loop
_MOST_IN_AN_ELEMENT = 64


def _from_scalars(type: Type, words: Iterator[Expression]) -> Expression:
    if type.is_array or type.is_struct:
        return build.construct(type, [_from_scalars(part, words) for part in parts_of(type)])
    bits = vector("uint", type.scalar.words)
    scalars = (build.construct(bits, list(islice(words, bits.rows))) for _ in range(type.components))
    return build.construct(type, [from_words(each, type.scalar) for each in scalars])


def _name_of(table: Constant) -> str:
    return table.origin.name if table.origin else "table"


class ConstantArrays(Pass):
    trigger = INDEXED_CONSTANT

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._readers: dict[int, Function] = {}  # by the table's first word
        self._globals: dict[tuple[Type, int], Name] = {}  # by id(values), which the initializer keeps alive
        self._word_reader: Function | None = None

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, tree.Index) or not isinstance(node.base, Constant):
            return node
        table, type = node.base, node.base.type
        if type.is_array and type.components > _MOST_IN_A_VARIABLE and type.element.components <= _MOST_IN_AN_ELEMENT:
            first_word = self.context.resources.store_table(table)
            if first_word is not None:
                return build.call(self._reader(table, first_word), node.index)
        base = self._global(table) if type.is_array and is_finite(table) else build.at_run_time(table)
        return tree.Index(node.type, node.span, base, node.index)

    def _global(self, table: Constant) -> Name:
        key = (table.type, id(table.values))
        if key not in self._globals:
            self._globals[key] = build.variable(table.type, _name_of(table), "global")
            self._globals[key].variable.initializer = table
        return self._globals[key]

    def _reader(self, table: Constant, first_word: int) -> Function:
        """Return a function that loads an element of a table that is stored with the uniforms."""
        if first_word not in self._readers:
            element, index, at = (
                table.type.element,
                build.variable(UINT, "index", "parameter"),
                build.variable(UINT, "at"),
            )
            distance = build.binary(index, "*", build.constant(UINT, element.words))
            start = build.declare(at, build.binary(build.constant(UINT, first_word), "+", distance))
            addresses = (build.binary(at, "+", build.constant(UINT, offset)) for offset in range(element.words))
            value = _from_scalars(element, (build.call(self._word(), address) for address in addresses))
            self._readers[first_word] = build.function(f"{_name_of(table)}_element", element, [index])
            self.define(self._readers[first_word], [start, build.returns(value)])
        return self._readers[first_word]

    def _word(self) -> Function:
        if self._word_reader is None:
            at, four = build.variable(UINT, "at", "parameter"), build.constant(UINT, 4)
            row = build.binary(self.context.resources.tables_row, "+", build.convert(build.binary(at, "/", four), INT))
            self._word_reader = build.function("$wgl_table_word", UINT, [at])
            word = build.index(build.index(STATE, row), build.binary(at, "%", four))
            self.define(self._word_reader, [build.returns(word)])
        return self._word_reader
