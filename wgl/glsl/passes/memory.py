"""The base of the passes that keep variables in arrays of words: their places, and loads and stores of any type."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Function, Statement
from wgl.glsl.ir.types import INT, UINT, VOID, Type, identifier
from wgl.glsl.ir.visitor import Access
from wgl.glsl.layout import BufferLayout
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import READS_STORAGE, WRITES_STORAGE
from wgl.glsl.passes.storage import add, from_words, scaled_index, to_words
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.storage_calls import MemoryUse, Operation

_MAX_WORDS = 1 << 29  # an index into an array of run-time length is clamped to this, so that no address wraps around


class Place(NamedTuple):
    """Where a variable, or a part of one, lies."""

    type: Type
    rules: BufferLayout
    memories: tuple[MemoryUse, ...]  # more than one if a run-time index chooses among an array of blocks
    selector: Expression | None = None  # that index
    start: Expression | None = None  # the part of the first word's address that is known only at run time
    offset: int = 0  # the constant part
    step: int = 1  # in scalars, between the components of a vector; more than 1 in a column of a row-major matrix

    @property
    def address(self) -> list[Expression]:
        """The arguments that name the place in a call."""
        word = self.start if self.start and not self.offset else add(self.start, build.constant(UINT, self.offset))
        return [self.selector, word] if self.selector else [word]

    def member(self, index: int) -> "Place":
        offset = self.offset + self.rules.field_offsets(self.type)[index] // 4
        return self._replace(type=self.type.fields[index].type, rules=self.rules.of_field(index), offset=offset)

    def element(self, index: int | Expression) -> "Place":
        """Return an element of an array, a column of a matrix, or a component of a vector."""
        type, step = self.type, 1
        if type.is_array:
            part, stride = type.element, self._array_stride
            length = type.length or _MAX_WORDS // stride
        elif type.is_matrix:
            part, length, stride = type.column, type.columns, self.rules.stride(type) // 4
            if self.rules.row_major:
                stride, step = type.scalar.words, stride // type.scalar.words
        else:
            part, length, stride = type.scalar, type.rows, self.step * type.scalar.words
        if isinstance(index, int):
            return self._replace(type=part, offset=self.offset + min(index, length - 1) * stride, step=step)
        return self._replace(type=part, start=add(self.start, scaled_index(index, length, stride)), step=step)

    @property
    def _array_stride(self) -> int:
        return self.type.element.components if self.type.has_opaque else self.rules.stride(self.type) // 4

    def parts(self) -> list["Place"]:
        """Return the fields of a struct, the columns of a matrix, or the components of a vector."""
        if self.type.is_struct:
            return [self.member(index) for index in range(len(self.type.fields))]
        return [self.element(index) for index in range(self.type.columns if self.type.is_matrix else self.type.rows)]

    @property
    def is_words(self) -> bool:
        """Whether one call of the caller's can load or store it."""
        type = self.type
        return type.is_scalar or (type.is_vector and self.step == 1 and type.base != "double")


def part_of(value: Expression, index: int) -> Expression:
    return build.member(value, index) if value.type.is_struct else build.index(value, index)


class MemoryPass(Pass, ABC):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._functions: dict[object, Function] = {}

    @abstractmethod
    def _locate(self, node: Expression) -> Place:
        """Return the place of a variable, or of a part of one."""

    @abstractmethod
    def _word_function(self, place: Place, operation: Operation, words: int = 1) -> Function:
        """Return the function that applies an operation to the words at a place."""

    # Finding places

    def _follow(self, place: Place, chain: list[Access]) -> Place:
        for access in chain:
            if isinstance(access, tree.Member):
                place = place.member(access.index)
            elif isinstance(access, tree.Swizzle):
                place = place.element(access.components[0])
            else:
                place = place.element(self._index(access))
        return place

    def _index(self, node: tree.Index) -> int | Expression:
        return int(node.index.values[0]) if isinstance(node.index, Constant) else self.expression(node.index)

    def _pinned(self, node: Expression, temporaries: Temporaries) -> Place:
        """Locate a place, and evaluate its indices now."""
        place = self._locate(node)
        selector = place.selector and temporaries.bind(place.selector)
        return place._replace(selector=selector, start=place.start and temporaries.bind(place.start))

    # Operations

    def _assign(self, node: tree.Assign, temporaries: Temporaries) -> Expression:
        place = self._pinned(node.target, temporaries)
        value = temporaries.bind(self.expression(node.value))
        if node.operator:
            value = temporaries.bind(tree.Binary(node.type, node.span, node.operator, self._load(place), value))
        return build.sequence([self._store(place, value)], value)

    def _load(self, place: Place) -> Expression:
        if not place.is_words:
            return build.call(self._composite_function(place, Operation.LOAD), *place.address)
        function = self._word_function(place, Operation.LOAD, place.type.words)
        return from_words(build.call(function, *place.address), place.type)

    def _store(self, place: Place, value: Expression) -> Expression:
        if not place.is_words:
            return build.call(self._composite_function(place, Operation.STORE), *place.address, value)
        return build.call(
            self._word_function(place, Operation.STORE, place.type.words), *place.address, to_words(value)
        )

    # Functions

    def _new_function(self, stem: str, operation: Operation, result: Type, parameters: list[tree.Name]) -> Function:
        name = self.context.resources.function_name(f"wgl_{operation.value}_{stem}")
        function = build.function(f"${name}", result, parameters)
        self.features.of_call[function] = WRITES_STORAGE if operation.writes else READS_STORAGE
        return function

    def _composite_function(self, place: Place, operation: Operation) -> Function:
        """Return a function that loads or stores a value part by part."""
        type, is_load = place.type, operation is Operation.LOAD
        key = (place.memories, place.selector is None, operation, type, place.rules, place.step)
        if key not in self._functions:
            selector, word = (build.variable(UINT, name, "parameter") for name in ("block", "word"))
            value = build.variable(type, "value", "parameter")
            parameters = [selector] * bool(place.selector) + [word] + [value] * (not is_load)
            stem = f"{place.memories[0].kind.value}{place.memories[0].number}_{identifier(type)}"
            function = self._functions[key] = self._new_function(stem, operation, type if is_load else VOID, parameters)
            given = place._replace(selector=place.selector and selector, start=word, offset=0)
            self.define(function, self._load_body(given) if is_load else self._store_body(given, value))
        return self._functions[key]

    def _load_body(self, place: Place) -> list[Statement]:
        if not place.type.is_array:
            return [build.returns(build.construct(place.type, [self._load(part) for part in place.parts()]))]
        whole, index = build.variable(place.type, "whole", is_written=True), build.variable(INT, "i", is_written=True)
        copy = build.store(build.index(whole, index), self._load(place.element(index)))
        return [build.declare(whole), build.count(index, place.type.length, [copy]), build.returns(whole)]

    def _store_body(self, place: Place, value: Expression) -> list[Statement]:
        if not place.type.is_array:
            parts = enumerate(place.parts())
            return [build.evaluate(self._store(part, part_of(value, index))) for index, part in parts]
        whole, index = build.variable(place.type, "whole"), build.variable(INT, "i", is_written=True)
        copy = build.evaluate(self._store(place.element(index), build.index(whole, index)))
        return [build.declare(whole, value), build.count(index, place.type.length, [copy])]
