"""The instructions on pointers: access chains, loads, stores and atomics (SPIR-V 1.0, sections 3.32.8 and 3.32.18)."""

from collections.abc import Iterator

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import INT, UINT, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv.context import Body, BuiltinOutputs, Handler, Pointer, Texel, Value
from wgl.glsl.spirv.module import Instruction, ModuleError
from wgl.glsl.spirv.types import INTEGERS, check_value_type, part_count, part_type

Reference = Pointer | BuiltinOutputs
# The atomic instructions with one operand, and how the name of GLSL's function ends.
_UPDATES = {"IAdd": "Add", "And": "And", "Or": "Or", "Xor": "Xor", "Exchange": "Exchange"}
_UPDATES |= {"SMin": "Min", "UMin": "Min", "SMax": "Max", "UMax": "Max"}


def _reference(body: Body, id: int) -> Reference:
    found = body.find(id)
    return found if isinstance(found, BuiltinOutputs) else body.pointer(id)


def _step(whole: Reference, index: Expression) -> Pointer:
    """Return a pointer to a part."""
    if isinstance(whole, BuiltinOutputs):
        if not isinstance(index, Constant) or index.type not in (INT, UINT):
            raise ModuleError("the index of a struct's member must be a constant")
        part_type(whole.type, int(index.values[0]))
        return whole.member(int(index.values[0]))
    place, variables = ex.element(whole.place, index), whole.variables
    if isinstance(place, tree.Member):
        if whole.is_block and (block := variables[0].block):
            variables += (block.members[place.index],)
        return Pointer(whole.type.fields[place.index].type, place, variables)
    if isinstance(place, tree.Index) and whole.place.type is (array := variables[-1]).type and array.type.is_array:
        if isinstance(place.index, Constant):
            array.max_index = max(array.max_index, int(place.index.values[0]))
        else:
            array.is_indexed_dynamically = True
    return Pointer(part_type(whole.type, 0), place, variables)


def _parts(body: Body, whole: Reference) -> Iterator[Pointer]:
    body.context.charge(whole.type)
    return (_step(whole, build.integer(index)) for index in range(part_count(whole.type)))


def _is_one_value(pointer: Pointer) -> bool:
    """Whether the tree can read or write it in one piece. GLSL has no values of blocks, and converts no arrays."""
    return not pointer.is_block and (pointer.place.type is pointer.type or not pointer.type.depth)


def load(body: Body, pointer: Reference) -> Expression:
    check_value_type(pointer.type)
    if isinstance(pointer, Pointer) and _is_one_value(pointer):
        return ex.as_type(body.use(pointer), pointer.type)
    return ex.construct(pointer.type, [load(body, each) for each in _parts(body, pointer)])


def store(body: Body, pointer: Reference, value: Expression) -> None:
    value = ex.as_type(value, pointer.type)
    if isinstance(pointer, Pointer) and _is_one_value(pointer):
        place = body.use(pointer, is_read=False, is_written=True)
        body.emit(build.store(place, ex.as_type(value, place.type)))
        return
    for index, each in enumerate(_parts(body, pointer)):
        store(body, each, ex.part(value, index))


def _access_chain(body: Body, instruction: Instruction) -> Reference:
    pointer = _reference(body, instruction[0])
    for index in instruction.operands[1:]:
        pointer = _step(pointer, body.value(index))
    return pointer


def _load(body: Body, instruction: Instruction) -> Expression:
    pointer = _reference(body, instruction[0])
    if "atomic_uint" in pointer.type.bases:
        raise ModuleError("only atomic instructions can read an atomic counter")
    return load(body, pointer)


def _store(body: Body, instruction: Instruction) -> None:
    store(body, _reference(body, instruction[0]), body.value(instruction[1]))


def _copy_memory(body: Body, instruction: Instruction) -> None:
    store(body, _reference(body, instruction[0]), body.bind(load(body, _reference(body, instruction[1]))))


def _copy_object(body: Body, instruction: Instruction) -> Value:
    return body.find(instruction[0])


def _array_length(body: Body, instruction: Instruction) -> Expression:
    array = _step(body.pointer(instruction[0]), build.constant(UINT, instruction[1]))
    if not array.type.is_unsized:
        raise ModuleError(f"member {instruction[1]} is {array.type}, and must be a runtime array")
    return tree.BuiltinCall(INT, NOWHERE, "arrayLength", [body.use(array)])


def _atomic_target(body: Body, id: int) -> tuple[str, list[Expression]]:
    """Return how the names of a target's atomic functions start, and their first arguments."""
    if isinstance(texel := body.find(id), Texel):
        return "imageAtomic", texel.arguments
    pointer = body.pointer(id)
    if pointer.type.base == "atomic_uint":
        return "atomicCounter", [body.use(pointer)]
    if pointer.variables[0].storage not in ("buffer", "shared"):
        raise ModuleError("it needs a pointer to a storage block, shared memory, an atomic counter or a texel")
    return "atomic", [body.use(pointer, is_written=True)]


def _atomic(body: Body, instruction: Instruction) -> Expression | None:
    """The operands after the pointer are a scope and memory semantics, which WGSL's atomics do not have."""
    name, (prefix, target) = instruction.name.removeprefix("Atomic"), _atomic_target(body, instruction[0])
    held = target[0].type
    type = vector(held.sampler.result, 1) if held.is_image else UINT if prefix == "atomicCounter" else held

    def apply(operation: str, *values: Expression) -> Expression:
        return ex.call(prefix + operation, *target, *(ex.as_type(each, type) for each in values))

    match name:
        case "Load":
            return apply("") if prefix == "atomicCounter" else apply("Or", ex.filled(type, 0))
        case "Store":
            body.emit(build.evaluate(apply("Exchange", body.value(instruction[3]))))
            return None
        case "IIncrement" | "IDecrement":
            return apply("Add", ex.filled(type, 1 if name == "IIncrement" else -1))
        case "ISub":
            return apply("Add", ex.unary("-", ex.with_sign(body.value(instruction[3]), "int")))
        case "CompareExchange":
            return apply("CompSwap", body.value(instruction[5]), body.value(instruction[4]))
    if name[1:] in ("Min", "Max") and type.base in INTEGERS and (name[0] == "S") != (type is INT):
        raise ModuleError(f"wgl does not support this instruction on {type}")
    return apply(_UPDATES[name], body.value(instruction[3]))


_OTHER_ATOMICS = ("Load", "Store", "IIncrement", "IDecrement", "ISub", "CompareExchange")
HANDLERS: dict[str, Handler] = {
    "AccessChain": _access_chain,
    "InBoundsAccessChain": _access_chain,
    "Load": _load,
    "Store": _store,
    "CopyMemory": _copy_memory,
    "CopyObject": _copy_object,
    "ArrayLength": _array_length,
    **{f"Atomic{name}": _atomic for name in (*_UPDATES, *_OTHER_ATOMICS)},
}
