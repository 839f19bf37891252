"""Turns accesses to storage blocks, shared variables and atomic counters into loads, stores and atomics of words.

WGSL's own layout is neither std140 nor std430, and only its `atomic` type takes atomic operations. So each of these
resources is an array of words, and the caller of the compiler defines the functions that reach it.
"""

from math import prod

from wgl.glsl import layout
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression, Function, InterfaceBlock, Variable
from wgl.glsl.ir.types import INT, UINT, VOID, vector
from wgl.glsl.ir.visitor import Access, access_chain, root_of
from wgl.glsl.layout import STD430
from wgl.glsl.passes.base import Context
from wgl.glsl.passes.features import MEMORY
from wgl.glsl.passes.memory import MemoryPass, Place
from wgl.glsl.passes.native import is_atomic_function
from wgl.glsl.passes.storage import add, atomic_operation, from_words, scaled_index, switch_body, to_words
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.storage_calls import MemoryCall, MemoryKind, MemoryUse, Operation

_ONE = build.constant(UINT, 1)


def _is_in_memory(node: Expression) -> bool:
    root = root_of(node)
    return isinstance(root, tree.Name) and root.variable.storage in ("buffer", "shared")


class BufferAccess(MemoryPass):
    trigger = MEMORY

    def __init__(self, context: Context) -> None:
        super().__init__(context)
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

    def _locate(self, node: Expression) -> Place:
        root, chain = root_of(node), access_chain(node)
        assert isinstance(root, tree.Name)
        variable = root.variable
        if variable.block:
            place, chain = self._block_member(variable.block, variable, chain)
        elif variable.storage == "shared":
            words = STD430.size(variable.type) // 4
            use = self._shared.setdefault(variable, MemoryUse(MemoryKind.SHARED, len(self._shared), words))
            place = Place(variable.type, STD430, (use,))
        else:
            use = MemoryUse(MemoryKind.COUNTERS, variable.binding or 0)
            place = Place(variable.type, STD430, (use,), offset=(variable.offset or 0) // 4)
        return self._follow(place, chain)

    def _block_member(
        self, block: InterfaceBlock, variable: Variable, chain: list[Access]
    ) -> tuple[Place, list[Access]]:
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
        return Place(variable.type, layout.member_layout(block, variable), memories, selector, offset=offset), chain

    def _length(self, array: Place) -> Expression:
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

    def _word_function(self, place: Place, operation: Operation, words: int = 1) -> Function:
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
