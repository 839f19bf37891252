"""Reads constants, and gives the specialisation constants their values (SPIR-V 1.0, sections 2.12 and 3.32.7)."""

import struct
from collections.abc import Mapping
from dataclasses import replace

from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import BOOL, VOID, Type
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import arithmetic, grammar
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv.context import Body, Context, Value
from wgl.glsl.spirv.module import Instruction, ModuleError, name_in

_PACKING = {"int": "<i", "uint": "<I", "float": "<f", "double": "<d"}
_SCALARS = ("SpecConstant", "SpecConstantTrue", "SpecConstantFalse")


def specialization_id(decorations: Mapping[str, int], instruction: Instruction) -> int | None:
    return decorations.get("SpecId") if instruction.name in _SCALARS else None


def _not_constant(id: int) -> Value:
    raise ModuleError(f"%{id} is not a constant")


def _number(type: Type, words: tuple[int, ...]) -> Constant:
    if type.name not in _PACKING or struct.calcsize(_PACKING[type.name]) != 4 * len(words):
        raise ModuleError(f"{len(words)} words are no value of type {type}")
    return Constant(type, NOWHERE, struct.unpack(_PACKING[type.name], struct.pack(f"<{len(words)}I", *words)))


def _value(body: Body, instruction: Instruction, given: int | None) -> Value | None:
    type = body.types[instruction.type]
    match instruction.name.removeprefix("Spec"):
        case "ConstantTrue" | "ConstantFalse":
            return build.constant(BOOL, instruction.name.endswith("True") if given is None else given != 0)
        case "Constant":  # the API gives one word, so the high word of a double is zero
            words = instruction.operands
            return _number(type, words if given is None else (given, 0)[: len(words)])
        case "ConstantComposite":
            return ex.construct(type, body.operands(instruction, len(instruction.operands)))
        case "ConstantNull" | "Undef":
            return ex.filled(type, 0)
        case "ConstantOp":
            name = name_in(grammar.OPCODES, instruction[0])
            if name in arithmetic.HANDLERS:
                return arithmetic.HANDLERS[name](
                    body, replace(instruction, name=name, operands=instruction.operands[1:])
                )
            raise ModuleError(f"it cannot have the operation Op{name}")
    raise ModuleError("wgl does not support this instruction here")


def declare_constant(context: Context, instruction: Instruction, values: Mapping[int, int]) -> None:
    """`values` has the words that the application gives, by SpecId."""
    id = specialization_id(context.module.decorations[instruction.result], instruction)
    body = Body(context, build.function("", VOID), _not_constant)
    value = _value(body, instruction, None if id is None else values.get(id))
    value = ex.as_type(value, context.types[instruction.type]) if isinstance(value, Expression) else None
    if not isinstance(value, Constant):
        raise ModuleError("its result is not a constant")
    context.charge(value.type)
    context.constants[instruction.result] = value
