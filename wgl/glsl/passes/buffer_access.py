"""Turns accesses to storage blocks, shared variables and atomic counters into loads, stores and atomics of words.

WGSL's own layout is neither std140 nor std430, and only its `atomic` type takes atomic operations. So each of these
resources is an array of words, and the caller of the compiler defines the functions that reach it.
"""

from math import prod
from typing import NamedTuple

from wgl.glsl import layout
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Function, InterfaceBlock, Statement, Variable
from wgl.glsl.ir.types import INT, UINT, VOID, Type, identifier, vector
from wgl.glsl.ir.visitor import Access, access_chain, root_of
from wgl.glsl.layout import STD430, BufferLayout
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import MEMORY, READS_STORAGE, WRITES_STORAGE
from wgl.glsl.passes.native import is_atomic_function
from wgl.glsl.passes.storage import add, atomic_operation, from_words, scaled_index, switch_body, to_words
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.storage_calls import MemoryCall, MemoryKind, MemoryUse, Operation

_MAX_WORDS = 1 << 29  # an index into an array of run-time length is clamped to this, so that no address wraps around
_ONE = build.constant(UINT, 1)


class _Place(NamedTuple):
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

    def member(self, index: int) -> "_Place":
        offset = self.offset + self.rules.field_offsets(self.type)[index] // 4
        return self._replace(type=self.type.fields[index].type, rules=self.rules.of_field(index), offset=offset)

    def element(self, index: int | Expression) -> "_Place":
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

    def parts(self) -> list["_Place"]:
        """Return the fields of a struct, the columns of a matrix, or the components of a vector."""
        if self.type.is_struct:
            return [self.member(index) for index in range(len(self.type.fields))]
        return [self.element(index) for index in range(self.type.columns if self.type.is_matrix else self.type.rows)]

    @property
    def is_words(self) -> bool:
        """Whether one call of the caller's can load or store it."""
        type = self.type
        return type.is_scalar or (type.is_vector and self.step == 1 and type.base != "double")


def _is_in_memory(node: Expression) -> bool:
    root = root_of(node)
    return isinstance(root, tree.Name) and root.variable.storage in ("buffer", "shared")


def _part_of(value: Expression, index: int) -> Expression:
    return build.member(value, index) if value.type.is_struct else build.index(value, index)


class BufferAccess(Pass):
    trigger = MEMORY

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._functions: dict[object, Function] = {}
        self._shared: dict[Variable, MemoryUse] = {}

    def lower(self, node: Expression) -> Expression:
        temporaries = Temporaries(self.features)
        match node:
            case tree.Swizzle() if node.type.is_vector:  # the Assignments pass has split the stores to such swizzles
                return self.rewrite_operands(node)
            case tree.Name() | tree.Index() | tree.Member() | tree.Swizzle() if _is_in_memory(node):
                return self._load(self._locate(node))
            case tree.Assign() if _is_in_memory(node.target):
                return temporaries.around(self._assign(node, temporaries))
            case tree.BuiltinCall(name="arrayLength"):
                return temporaries.around(self._length(self._pinned(node.arguments[0], temporaries)))
            case tree.BuiltinCall() if is_atomic_function(node.name):
                return self._atomic(node)
        return self.rewrite_operands(node)

    # Finding places

    def _locate(self, node: Expression) -> _Place:
        root, chain = root_of(node), access_chain(node)
        assert isinstance(root, tree.Name)
        variable = root.variable
        if variable.block:
            place, chain = self._block_member(variable.block, variable, chain)
        elif variable.storage == "shared":
            words = STD430.size(variable.type) // 4
            use = self._shared.setdefault(variable, MemoryUse(MemoryKind.SHARED, len(self._shared), words))
            place = _Place(variable.type, STD430, (use,))
        else:
            use = MemoryUse(MemoryKind.COUNTERS, variable.binding or 0)
            place = _Place(variable.type, STD430, (use,), offset=(variable.offset or 0) // 4)
        return self._follow(place, chain)

    def _follow(self, place: _Place, chain: list[Access]) -> _Place:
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

    def _block_member(
        self, block: InterfaceBlock, variable: Variable, chain: list[Access]
    ) -> tuple[_Place, list[Access]]:
        """Return the member of a block that a chain of accesses starts with, and the rest of the chain."""
        first, count, selector = self.context.program.storage_block_indices[block.name], 1, None
        if variable is block.instance:
            depth = next(depth for depth, access in enumerate(chain) if isinstance(access, tree.Member))
            subscripts, member, chain = chain[:depth], chain[depth], chain[depth + 1 :]
            for position, subscript in enumerate(subscripts):
                assert isinstance(subscript, tree.Index)
                length, stride = (
                    subscript.base.type.length,
                    prod(each.base.type.length for each in subscripts[position + 1 :]),
                )
                if isinstance(index := self._index(subscript), int):
                    first += index * stride
                else:
                    count, selector = count + (length - 1) * stride, add(selector, scaled_index(index, length, stride))
            assert isinstance(member, tree.Member)
            variable = block.members[member.index]
        is_coherent = any(each.memory & {"coherent", "volatile"} for each in block.members)
        memories = tuple(MemoryUse(MemoryKind.BLOCK, first + each, 0, is_coherent) for each in range(count))
        offset = layout.block_layout(block)[0][block.members.index(variable)] // 4
        return _Place(variable.type, layout.member_layout(block, variable), memories, selector, offset=offset), chain

    def _pinned(self, node: Expression, temporaries: Temporaries) -> _Place:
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

    def _length(self, array: _Place) -> Expression:
        """Return the length of an array of run-time length (OpenGL 4.5, section 7.8)."""
        words = build.call(self._word_function(array, Operation.SIZE), *array.address[:-1])
        start, stride = (build.constant(UINT, each) for each in (array.offset, array.rules.stride(array.type) // 4))
        room = build.binary(build.intrinsic("max", UINT, words, start), "-", start)
        return build.convert(build.binary(room, "/", stride), INT)

    def _atomic(self, node: tree.BuiltinCall) -> Expression:
        place, values = self._locate(node.arguments[0]), [self.expression(each) for each in node.arguments[1:]]

        def apply(operation: Operation, *given: Expression) -> Expression:
            return build.call(self._word_function(place, operation), *place.address, *map(to_words, given))

        match node.name:
            case "atomicCounter":
                return apply(Operation.LOAD)
            case "atomicCounterIncrement":
                return apply(Operation.ADD, _ONE)
            case "atomicCounterDecrement":  # unlike all others, this returns the new value
                return build.binary(apply(Operation.SUBTRACT, _ONE), "-", _ONE)
        return from_words(apply(atomic_operation(node.name, node.type), *values), node.type)

    def _load(self, place: _Place) -> Expression:
        if not place.is_words:
            return build.call(self._composite_function(place, Operation.LOAD), *place.address)
        function = self._word_function(place, Operation.LOAD, place.type.words)
        return from_words(build.call(function, *place.address), place.type)

    def _store(self, place: _Place, value: Expression) -> Expression:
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

    def _word_function(self, place: _Place, operation: Operation, words: int = 1) -> Function:
        """Return a function that the caller defines, or a switch among several of those."""
        key = (place.memories, place.selector is None, operation, words)
        if key in self._functions:
            return self._functions[key]
        memory, value = place.memories[0], vector("uint", words)
        names = {
            Operation.SIZE: [],
            Operation.LOAD: ["word"],
            Operation.COMPARE_EXCHANGE: ["word", "expected", "value"],
        }
        parameters = [
            build.variable(value if name == "value" else UINT, name, "parameter")
            for name in ["block"] * bool(place.selector) + names.get(operation, ["word", "value"])
        ]
        stem, result = f"{memory.kind.value}{memory.number}", VOID if operation is Operation.STORE else value
        function = self._functions[key] = self._new_function(stem, operation, result, parameters)
        if place.selector:
            places = (place._replace(memories=(each,), selector=None) for each in place.memories)
            choices = {index: self._word_function(each, operation, words) for index, each in enumerate(places)}
            self.define(function, switch_body(function, choices))
        else:
            call = MemoryCall(function.name[1:], self.context.resources.memory(memory), operation, words)
            self.context.used.memory_calls.append(call)
        return function

    def _composite_function(self, place: _Place, operation: Operation) -> Function:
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

    def _load_body(self, place: _Place) -> list[Statement]:
        if not place.type.is_array:
            return [build.returns(build.construct(place.type, [self._load(part) for part in place.parts()]))]
        whole, index = build.variable(place.type, "whole", is_written=True), build.variable(INT, "i", is_written=True)
        copy = build.store(build.index(whole, index), self._load(place.element(index)))
        return [build.declare(whole), build.count(index, place.type.length, [copy]), build.returns(whole)]

    def _store_body(self, place: _Place, value: Expression) -> list[Statement]:
        if not place.type.is_array:
            parts = enumerate(place.parts())
            return [build.evaluate(self._store(part, _part_of(value, index))) for index, part in parts]
        whole, index = build.variable(place.type, "whole"), build.variable(INT, "i", is_written=True)
        copy = build.evaluate(self._store(place.element(index), build.index(whole, index)))
        return [build.declare(whole, value), build.count(index, place.type.length, [copy])]
