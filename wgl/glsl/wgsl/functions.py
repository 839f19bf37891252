"""GLSL's built-in functions, other than those that read textures, write an argument or use a stage's variables."""

from wgl.glsl.ir.types import Type, vector
from wgl.glsl.wgsl.module import Module
from wgl.glsl.wgsl.operators import Operand, by_columns
from wgl.glsl.wgsl.text import Body, call, infix, prefix, spell_numeric, splat, swizzle

_RENAMED = {
    "inversesqrt": "inverseSqrt",
    "roundEven": "round",
    "faceforward": "faceForward",
    "dFdx": "dpdx",
    "dFdy": "dpdy",
    "dFdxFine": "dpdxFine",
    "dFdyFine": "dpdyFine",
    "dFdxCoarse": "dpdxCoarse",
    "dFdyCoarse": "dpdyCoarse",
    "bitfieldReverse": "reverseBits",
    "packSnorm2x16": "pack2x16snorm",
    "packUnorm2x16": "pack2x16unorm",
    "packHalf2x16": "pack2x16float",
    "packSnorm4x8": "pack4x8snorm",
    "packUnorm4x8": "pack4x8unorm",
    "unpackSnorm2x16": "unpack2x16snorm",
    "unpackUnorm2x16": "unpack2x16unorm",
    "unpackHalf2x16": "unpack2x16float",
    "unpackSnorm4x8": "unpack4x8snorm",
    "unpackUnorm4x8": "unpack4x8unorm",
}
_COMPARISONS = {"lessThan": "<", "lessThanEqual": "<=", "greaterThan": ">", "greaterThanEqual": ">=", "equal": "=="}
_BIT_CASTS = {"floatBitsToInt", "floatBitsToUint", "intBitsToFloat", "uintBitsToFloat"}
_MIXING_SIZES = {"min", "max", "clamp", "mix", "step", "smoothstep", "mod"}  # WGSL wants arguments of one size
_BIT_COUNTS = {"bitCount": "countOneBits", "findLSB": "firstTrailingBit", "findMSB": "firstLeadingBit"}
_BIT_FIELDS = {"bitfieldExtract": "extractBits", "bitfieldInsert": "insertBits"}
_ONLY_FOR_VECTORS = {"faceforward", "reflect", "refract"}


def write_builtin(module: Module, body: Body, name: str, type: Type, operands: list[Operand]) -> str:
    """Write a call of a built-in function. One that is not named here has the same name and meaning in WGSL."""
    given = operands[0].type
    arguments = [splat(each.text, each.type, type.rows) if name in _MIXING_SIZES else each.text for each in operands]
    if name in _COMPARISONS:
        return infix(arguments[0], _COMPARISONS[name], arguments[1])
    if name in _BIT_CASTS:
        return f"bitcast<{spell_numeric(type)}>({arguments[0]})"
    if name in _BIT_COUNTS:
        return f"{spell_numeric(type)}({call(_BIT_COUNTS[name], arguments)})"
    if name in _BIT_FIELDS:
        return call(_BIT_FIELDS[name], [*arguments[:-2], *(f"u32({body.snapshot(each)})" for each in arguments[-2:])])
    if name in ("mod", "isnan", "isinf") or (name in _ONLY_FOR_VECTORS and given.is_scalar):
        return call(module.helper(name, given), arguments)
    match name:
        case "notEqual":
            return prefix("!", infix(arguments[0], "==", arguments[1]))
        case "not":
            return prefix("!", arguments[0])
        case "atan" if len(arguments) == 2:
            return call("atan2", arguments)
        case "mix" if operands[2].type.base == "bool":
            return call("select", arguments)
        case "dot" if given.is_scalar:
            return infix(arguments[0], "*", arguments[1])
        case "normalize" if given.is_scalar:
            return call("sign", arguments)
        case "inverse":
            return call(module.helper(f"inverse{type.rows}", type), arguments)
        case "matrixCompMult":
            return by_columns(body, "*", *operands)
        case "outerProduct":
            column, row = map(body.once, arguments)
            products = [infix(column, "*", swizzle(row, type.columns, [index])) for index in range(type.columns)]
            return call(spell_numeric(type), products)
        case "noise1" | "noise2" | "noise3" | "noise4":  # zero, as GLSL 4.40 settled it
            return body.snapshot(f"{spell_numeric(type)}()")
    return call(_RENAMED.get(name, name), arguments)


def write_builtin_with_outputs(
    module: Module, name: str, type: Type, arguments: list[str]
) -> tuple[str, list[Operand]]:
    """Return the result and the value of each `out` argument. The inputs have `type`, and must be safe to repeat."""
    x, y = arguments[0], arguments[-1]
    match name:
        case "modf":
            return f"modf({x}).fract", [Operand(f"trunc({x})", type)]
        case "frexp":
            return f"frexp({x}).fract", [Operand(f"frexp({x}).exp", vector("int", type.rows))]
        case "uaddCarry":
            return infix(x, "+", y), [Operand(f"{spell_numeric(type)}(({x} + {y}) < {x})", type)]
        case "usubBorrow":
            return infix(x, "-", y), [Operand(f"{spell_numeric(type)}(({x} < {y}))", type)]
    high = call(module.helper("high_product", type), arguments)  # of umulExtended and imulExtended
    return "", [Operand(high, type), Operand(infix(x, "*", y), type)]
