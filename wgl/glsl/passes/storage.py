"""What the passes for buffers and images share: values as words, the atomic operations, and run-time choices."""

from collections.abc import Mapping

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Case, Expression, Function, Statement
from wgl.glsl.ir.types import UINT, VOID, Type, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.storage_calls import Operation

# By the last word of the GLSL function's name.
_ATOMICS = {
    "Add": Operation.ADD,
    "Subtract": Operation.SUBTRACT,
    "Min": Operation.MIN,
    "Max": Operation.MAX,
    "And": Operation.AND,
    "Or": Operation.OR,
    "Xor": Operation.XOR,
    "Exchange": Operation.EXCHANGE,
    "CompSwap": Operation.COMPARE_EXCHANGE,
}
_SIGNED = {Operation.MIN: Operation.SIGNED_MIN, Operation.MAX: Operation.SIGNED_MAX}


def atomic_operation(function: str, type: Type) -> Operation:
    operation = next(operation for word, operation in _ATOMICS.items() if function.endswith(word))
    return _SIGNED.get(operation, operation) if type.base == "int" else operation


def to_words(value: Expression) -> Expression:
    """Return the bits of a scalar or a vector of up to four words. Doubles must come one by one."""
    words = vector("uint", value.type.words)
    if value.type.base in ("bool", "uint"):
        return build.convert(value, words)
    return build.intrinsic("bitcast", words, value)


def from_words(words: Expression, type: Type) -> Expression:
    """Reinterpret a uint, or a vector of them, as a value of `type`."""
    if type.base == "bool":
        return build.compare(words, "!=", build.constant(words.type, 0))
    return words if type.base == "uint" else build.intrinsic("bitcast", type, words)


def scaled_index(index: Expression, length: int, stride: int) -> Expression:
    """Clamp a run-time index to an array, and multiply it by the stride."""
    clamped = build.intrinsic("min", UINT, build.convert(index, UINT), build.constant(UINT, length - 1))
    return clamped if stride == 1 else build.binary(clamped, "*", build.constant(UINT, stride))


def add(left: Expression | None, right: Expression) -> Expression:
    return build.binary(left, "+", right) if left else right


def switch_body(function: Function, choices: Mapping[int, Function]) -> list[Statement]:
    """Call the choice that the function's first parameter names, because WGSL cannot index its bindings."""
    selector, *rest = map(build.name, function.parameters)
    if function.return_type is VOID:
        cases = [Case([label], [build.evaluate(build.call(each, *rest))]) for label, each in choices.items()]
        return [tree.Switch(NOWHERE, selector, [*cases, Case([None], [])])]
    cases = [Case([label], [build.returns(build.call(each, *rest))]) for label, each in choices.items()]
    return [tree.Switch(NOWHERE, selector, [*cases, Case([None], [build.returns(build.zero(function.return_type))])])]
