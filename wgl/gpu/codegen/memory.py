"""The functions through which a translated shader reaches storage blocks, atomic counters and shared variables.

Each is an array of words. Every access to a buffer is checked against the bound range, because adapters only keep an
access inside the binding, and some of them do that by moving it to the last word.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.glsl.storage_calls import MemoryCall, MemoryKind, MemoryUse, Operation
from wgl.gpu.binding.storage_key import StorageKey
from wgl.gpu.codegen.vertex import function

_NATIVE_ATOMICS = {
    Operation.ADD: "atomicAdd",
    Operation.SUBTRACT: "atomicSub",
    Operation.MIN: "atomicMin",
    Operation.MAX: "atomicMax",
    Operation.AND: "atomicAnd",
    Operation.OR: "atomicOr",
    Operation.XOR: "atomicXor",
    Operation.EXCHANGE: "atomicExchange",
}


class Words(NamedTuple):
    """A WGSL array. Its methods give the code that accesses it from the word `at` on."""

    name: str
    element: str  # u32, vec4u or atomic<u32>

    @property
    def is_atomic(self) -> bool:
        return self.element == "atomic<u32>"

    def load(self, count: int) -> str:
        """Return an expression of u32, or of a vector of that."""
        if self.element == "vec4u" and count > 2:
            return f"{self.name}[at / 4u]{'.xyz' * (count == 3)}"
        parts = [f"atomicLoad(&{each})" if self.is_atomic else each for each in self._elements(count)]
        return parts[0] if count == 1 else f"vec{count}u({', '.join(parts)})"

    def store(self, values: Sequence[str]) -> list[str]:
        if self.element == "vec4u" and len(values) == 4:
            return [f"{self.name}[at / 4u] = vec4u({', '.join(values)});"]
        pairs = zip(self._elements(len(values)), values, strict=True)
        return [f"atomicStore(&{each}, {value});" if self.is_atomic else f"{each} = {value};" for each, value in pairs]

    def update(self, replacement: str) -> list[str]:
        """Atomically replace a word by an expression of the variable `old`, which is left with the word's old value."""
        return [
            f"old = atomicLoad(&{self.name}[at]);",
            "loop {",
            f"    let result = atomicCompareExchangeWeak(&{self.name}[at], old, {replacement});",
            "    if result.exchanged { break; }",
            "    old = result.old_value;",
            "}",
        ]

    def atomic(self, operation: Operation) -> list[str]:
        """Apply an atomic operation with `value`, and set the variable `old` to the old word."""
        if operation in _NATIVE_ATOMICS:
            return [f"old = {_NATIVE_ATOMICS[operation]}(&{self.name}[at], value);"]
        if operation is Operation.COMPARE_EXCHANGE:  # WGSL's own may fail spuriously
            return self.update("select(old, value, old == expected)")
        choose = "min" if operation is Operation.SIGNED_MIN else "max"
        return self.update(f"bitcast<u32>({choose}(bitcast<i32>(old), bitcast<i32>(value)))")

    def _elements(self, count: int) -> list[str]:
        words = [f"(at + {index}u)" if index else "at" for index in range(count)]
        if self.element == "vec4u":
            return [f"{self.name}[at / 4u][{word} % 4u]" for word in words]
        return [f"{self.name}[{word}]" for word in words]


def buffer_words(key: StorageKey, number: int) -> Words:
    return Words(f"wgl_storage_{number}", key.buffers[number].element)


def shared_words(use: MemoryUse, calls: Sequence[MemoryCall]) -> Words:
    is_atomic = any(call.memory == use and call.operation.is_atomic for call in calls)
    return Words(f"wgl_shared_{use.number}", "atomic<u32>" if is_atomic else "u32")


def atomic_parameters(operation: Operation) -> str:
    return "expected: u32, value: u32" if operation is Operation.COMPARE_EXCHANGE else "value: u32"


def guarded(condition: str, body: list[str], result_type: str | None) -> list[str]:
    """Run the body only if the condition holds. If there is a result, the body sets `old` to it, or else it is zero.

    The body must not return: SwiftShader's time to compile grows exponentially with the calls of such functions.
    """
    branch = [f"if {condition} {{", *(f"    {line}" for line in body), "}"]
    return [f"var old = {result_type}();", *branch, "return old;"] if result_type else branch


def varying_zero(key: StorageKey, operation: Operation) -> str:
    """Return what follows the expression of an address. Loads stay uniform, as a barrier may depend on them."""
    return " + wgl_varying_zero" if key.varies_addresses and operation is Operation.STORE else ""


def _signature(call: MemoryCall) -> tuple[str, str | None]:
    """Return a function's parameters and the type of its result."""
    value = f"vec{call.words}u" if call.words > 1 else "u32"
    match call.operation:
        case Operation.SIZE:
            return "", "u32"
        case Operation.LOAD:
            return "word: u32", value
        case Operation.STORE:
            return f"word: u32, value: {value}", None
    return f"word: u32, {atomic_parameters(call.operation)}", "u32"


def _access(call: MemoryCall, words: Words) -> list[str]:
    if call.operation is Operation.LOAD:
        return [f"return {words.load(call.words)};"]
    if call.operation is Operation.STORE:
        return words.store([f"value.{each}" for each in "xyzw"[: call.words]] if call.words > 1 else ["value"])
    return words.atomic(call.operation)


def _buffer_body(call: MemoryCall, index: int, key: StorageKey, result_type: str | None) -> list[str]:
    block, number = f"wgl.blocks[{index}]", key.blocks[index]
    if call.operation is Operation.SIZE:
        return [f"return {block}.words;"]
    if number is None:
        return [f"return {result_type}();"] if result_type else []
    words, is_inside = buffer_words(key, number), f"word + {call.words}u <= {block}.words"
    start = f"{block}.first_word + " * key.has_offsets
    if call.operation is Operation.LOAD:  # without a branch, which is slower
        return [
            f"let is_inside = {is_inside};",
            f"let at = {start}select(0u, word, is_inside);",
            f"return select({result_type}(), {words.load(call.words)}, is_inside);",
        ]
    return guarded(
        is_inside, [f"let at = {start}word{varying_zero(key, call.operation)};", *_access(call, words)], result_type
    )


def memory_functions(calls: Sequence[MemoryCall], buffers: Sequence[MemoryUse], key: StorageKey) -> str:
    functions = ['#include "common/varying_zero.wgsl"'] * key.varies_addresses
    for call in calls:
        parameters, result_type = _signature(call)
        if call.memory.kind is MemoryKind.SHARED:  # the compiler has clamped every index into it
            body = [
                f"let at = word{varying_zero(key, call.operation)};",
                *_access(call, shared_words(call.memory, calls)),
            ]
            if call.operation.is_atomic:
                body = ["var old: u32;", *body, "return old;"]
        else:
            body = _buffer_body(call, buffers.index(call.memory), key, result_type)
        functions.append(function(f"fn {call.function}({parameters}){f' -> {result_type}' * bool(result_type)}", body))
    return "\n".join(functions)
