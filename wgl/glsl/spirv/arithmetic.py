"""The instructions on values: arithmetic, comparisons, conversions and composites (SPIR-V 1.0, 3.32.11 to 3.32.16)."""

from collections.abc import Callable
from functools import reduce

from wgl.glsl.check.conversions import to_base
from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import INT, Base, Type
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv.context import Body, Handler
from wgl.glsl.spirv.module import Instruction, ModuleError
from wgl.glsl.spirv.types import FLOATS, INTEGERS, part_type

Operation = Callable[..., Expression]
_RELATIONS = {"LessThan": "<", "LessThanEqual": "<=", "GreaterThan": ">", "GreaterThanEqual": ">="}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_UNDEFINED_COMPONENT = 0xFFFFFFFF
_SMALLEST_HALF = 2.0**-14  # that is normal


def _on_values(count: int, operation: Operation) -> Handler:
    return lambda body, instruction: operation(*body.operands(instruction, count))


def _on_floats(count: int, operation: Operation) -> Handler:
    return _on_values(count, lambda *values: operation(*(ex.of_kind(each, *FLOATS) for each in values)))


def _on_integers(count: int, operation: Operation, base: Base | None = None) -> Handler:
    """The operands get the sign `base`, or where the sign does not matter, that of the first."""
    return _on_values(
        count, lambda *values: operation(*(ex.with_sign(each, base or values[0].type.base) for each in values))
    )


def _operator(symbol: str) -> Operation:
    return lambda left, right: ex.binary(left, symbol, right)


def _comparison(symbol: str) -> Operation:
    return lambda left, right: ex.compare(left, symbol, right)


def _negation(operation: Operation) -> Operation:
    return lambda *values: ex.logical_not(operation(*values))


def _function(name: str, count: int) -> Handler:
    return lambda body, instruction: ex.call(name, *body.operands(instruction, count), stage=body.stage)


def _is_less_or_greater(left: Expression, right: Expression) -> Expression:
    return ex.logical_or(ex.compare(left, "<", right), ex.compare(left, ">", right))


def _signed_modulo(body: Body, instruction: Instruction) -> Expression:
    """The result has the sign of the divisor, where GLSL's `%` has that of the dividend."""
    left, right = (ex.with_sign(each, "int") for each in body.operands(instruction, 2))
    rest, zero = body.bind(ex.binary(left, "%", right)), ex.filled(left.type, 0)
    differs = ex.logical_and(ex.compare(rest, "!=", zero), ex.compare(ex.binary(rest, "^", right), "<", zero))
    return ex.select(differs, ex.binary(rest, "+", right), rest)


def _float_remainder(left: Expression, right: Expression) -> Expression:
    return ex.binary(left, "-", ex.binary(right, "*", ex.call("trunc", ex.binary(left, "/", right))))


def _quantize(value: Expression) -> Expression:
    """Round to half precision. The result is infinite if it is too large, and a signed zero if it is not normal."""

    def scalar(x: Expression) -> Expression:
        zero = ex.filled(x.type, 0)
        rounded = ex.part(ex.call("unpackHalf2x16", ex.call("packHalf2x16", ex.join([x, zero]))), 0)
        is_small = ex.compare(ex.call("abs", x), "<", ex.filled(x.type, _SMALLEST_HALF))
        return ex.select(is_small, ex.binary(x, "*", zero), rounded)

    return ex.join([scalar(each) for each in ex.components(value)])


def with_outputs(body: Body, name: str, inputs: list[Expression], outputs: list[Type]) -> list[Expression]:
    """Call a built-in function that has out parameters. Return its result, if it has one, and then those."""
    locals = [build.variable(type, "output", is_written=True) for type in outputs]
    for each in locals:
        body.emit(build.declare(each))
    call = ex.call(name, *inputs, *locals)
    if call.type.rows:
        return [body.bind(call), *locals]
    body.emit(build.evaluate(call))
    return [*locals]


def as_struct(type: Type, members: list[Expression]) -> Expression:
    return ex.construct(type, [ex.as_type(each, part_type(type, index)) for index, each in enumerate(members)])


def _extended(name: str, base: Base) -> Handler:
    """The result has the low bits, and then the high bits, the carry or the borrow."""

    def read(body: Body, instruction: Instruction) -> Expression:
        inputs = [ex.with_sign(each, base) for each in body.operands(instruction, 2)]
        if name.endswith("Extended"):
            members = with_outputs(body, name, inputs, [inputs[0].type] * 2)[::-1]
        else:
            members = with_outputs(body, name, inputs, [inputs[0].type])
        return as_struct(body.types[instruction.type], members)

    return read


def _bit_field(name: str, values: int, base: Base) -> Handler:
    def read(body: Body, instruction: Instruction) -> Expression:
        *given, offset, count = body.operands(instruction, values + 2)
        signed = (ex.with_sign(each, base) for each in given)
        return ex.call(name, *signed, ex.as_type(offset, INT), ex.as_type(count, INT))

    return read


def _conversion(source: Base | None, target: Base | None) -> Handler:
    """`source` and `target` give the sign of an integer, and are None for a floating-point number."""

    def read(body: Body, instruction: Instruction) -> Expression:
        value, type = body.value(instruction[0]), body.types[instruction.type]
        if not target and type.base not in FLOATS:
            raise ModuleError(f"the result cannot be {type}")
        return to_base(ex.with_sign(value, source) if source else ex.of_kind(value, *FLOATS), target or type.base)

    return read


def _bitcast(body: Body, instruction: Instruction) -> Expression:
    value, type = ex.of_kind(body.value(instruction[0]), *FLOATS, *INTEGERS), body.types[instruction.type]
    if value.type is type:
        return value
    if value.type.base == "double":
        pairs = (body.bind(ex.call("unpackDouble2x32", each)) for each in ex.components(value))
        value = ex.join([word for pair in pairs for word in ex.components(pair)])
    words = ex.call("floatBitsToUint", value) if value.type.base == "float" else ex.with_sign(value, "uint")
    if type.base == "double":
        scalars = ex.components(words)
        return ex.join([ex.call("packDouble2x32", ex.join(scalars[at : at + 2])) for at in range(0, len(scalars), 2)])
    return ex.call("uintBitsToFloat", words) if type.base == "float" else words


def _construct(body: Body, instruction: Instruction) -> Expression:
    return ex.construct(body.types[instruction.type], body.operands(instruction, len(instruction.operands)))


def _extract(body: Body, instruction: Instruction) -> Expression:
    return reduce(ex.part, instruction.operands[1:], body.value(instruction[0]))


def _replaced(body: Body, whole: Expression, find: Callable[[Expression], Expression], new: Expression) -> Expression:
    """Return a copy of a composite, with another value in the part that `find` selects."""
    if whole.type.has_opaque:
        raise ModuleError(f"{whole.type} holds a sampler or an image, and cannot be changed")
    copy = build.variable(whole.type, "composite", is_written=True)
    target = find(copy)
    body.emit(build.declare(copy, whole))
    body.emit(build.store(target, ex.as_type(new, target.type)))
    return copy


def _insert(body: Body, instruction: Instruction) -> Expression:
    (new, whole), indices = body.operands(instruction, 2), instruction.operands[2:]
    if not (isinstance(new, Constant) and isinstance(whole, Constant)):
        return _replaced(body, whole, lambda copy: reduce(ex.part, indices, copy), new)
    start, type = 0, whole.type
    for index in indices:
        type, start = part_type(type, index), start + ex.components_before(type, index)
    if new.type is not type:
        raise ModuleError(f"a value is {new.type}, and must be {type}")
    return Constant(whole.type, NOWHERE, whole.values[:start] + new.values + whole.values[start + len(new.values) :])


def _insert_dynamic(body: Body, instruction: Instruction) -> Expression:
    whole, new, index = body.operands(instruction, 3)
    return _replaced(body, whole, lambda copy: ex.element(copy, index), new)


def _shuffle(body: Body, instruction: Instruction) -> Expression:
    left, right = body.operands(instruction, 2)
    scalars = ex.components(left) + ex.components(right)
    chosen = [0 if each == _UNDEFINED_COMPONENT else each for each in instruction.operands[2:]]
    if not 2 <= len(chosen) <= 4 or max(chosen) >= len(scalars):
        raise ModuleError(f"{chosen} are not components of {left.type} and {right.type}")
    if max(chosen) < left.type.rows and not isinstance(left, Constant):
        return build.swizzle(left, chosen)
    return ex.join([scalars[each] for each in chosen])


HANDLERS: dict[str, Handler] = {
    "Undef": lambda body, instruction: ex.filled(body.types[instruction.type], 0),
    "SNegate": _on_integers(1, lambda value: ex.unary("-", value), "int"),
    "FNegate": _on_floats(1, lambda value: ex.unary("-", value)),
    "Not": _on_integers(1, lambda value: ex.unary("~", value)),
    "IAdd": _on_integers(2, _operator("+")),
    "ISub": _on_integers(2, _operator("-")),
    "IMul": _on_integers(2, _operator("*")),
    "BitwiseAnd": _on_integers(2, _operator("&")),
    "BitwiseOr": _on_integers(2, _operator("|")),
    "BitwiseXor": _on_integers(2, _operator("^")),
    "ShiftLeftLogical": _on_integers(2, _operator("<<")),
    "SDiv": _on_integers(2, _operator("/"), "int"),
    "UDiv": _on_integers(2, _operator("/"), "uint"),
    "SRem": _on_integers(2, _operator("%"), "int"),
    "UMod": _on_integers(2, _operator("%"), "uint"),
    "SMod": _signed_modulo,
    "ShiftRightArithmetic": _on_integers(2, _operator(">>"), "int"),
    "ShiftRightLogical": _on_integers(2, _operator(">>"), "uint"),
    "FAdd": _on_floats(2, _operator("+")),
    "FSub": _on_floats(2, _operator("-")),
    "FMul": _on_floats(2, _operator("*")),
    "FDiv": _on_floats(2, _operator("/")),
    "FRem": _on_floats(2, _float_remainder),
    "FMod": _function("mod", 2),
    **dict.fromkeys(
        ["VectorTimesScalar", "MatrixTimesScalar", "VectorTimesMatrix", "MatrixTimesVector", "MatrixTimesMatrix"],
        _on_values(2, _operator("*")),
    ),
    "OuterProduct": _function("outerProduct", 2),
    "Dot": _function("dot", 2),
    "Transpose": _function("transpose", 1),
    "IAddCarry": _extended("uaddCarry", "uint"),
    "ISubBorrow": _extended("usubBorrow", "uint"),
    "UMulExtended": _extended("umulExtended", "uint"),
    "SMulExtended": _extended("imulExtended", "int"),
    "BitFieldInsert": _bit_field("bitfieldInsert", 2, "uint"),
    "BitFieldSExtract": _bit_field("bitfieldExtract", 1, "int"),
    "BitFieldUExtract": _bit_field("bitfieldExtract", 1, "uint"),
    "BitReverse": _function("bitfieldReverse", 1),
    "BitCount": _function("bitCount", 1),
    # Relations and logic
    "Any": _function("any", 1),
    "All": _function("all", 1),
    "IsNan": _function("isnan", 1),
    "IsInf": _function("isinf", 1),
    "LogicalEqual": _on_values(2, lambda left, right: ex.compare(ex.of_kind(left, "bool"), "==", right)),
    "LogicalNotEqual": _on_values(2, lambda left, right: ex.compare(ex.of_kind(left, "bool"), "!=", right)),
    "LogicalAnd": _on_values(2, ex.logical_and),
    "LogicalOr": _on_values(2, ex.logical_or),
    "LogicalNot": _on_values(1, ex.logical_not),
    "Select": _on_values(3, ex.select),
    "IEqual": _on_integers(2, _comparison("==")),
    "INotEqual": _on_integers(2, _comparison("!=")),
    "FOrdEqual": _on_floats(2, _comparison("==")),
    "FUnordNotEqual": _on_floats(2, _negation(_comparison("=="))),
    "FOrdNotEqual": _on_floats(2, _is_less_or_greater),
    "FUnordEqual": _on_floats(2, _negation(_is_less_or_greater)),
    **{f"S{name}": _on_integers(2, _comparison(symbol), "int") for name, symbol in _RELATIONS.items()},
    **{f"U{name}": _on_integers(2, _comparison(symbol), "uint") for name, symbol in _RELATIONS.items()},
    **{f"FOrd{name}": _on_floats(2, _comparison(symbol)) for name, symbol in _RELATIONS.items()},
    **{f"FUnord{name}": _on_floats(2, _negation(_comparison(_OPPOSITES[each]))) for name, each in _RELATIONS.items()},
    # Conversions
    "ConvertFToS": _conversion(None, "int"),
    "ConvertFToU": _conversion(None, "uint"),
    "ConvertSToF": _conversion("int", None),
    "ConvertUToF": _conversion("uint", None),
    "FConvert": _conversion(None, None),
    "QuantizeToF16": _on_floats(1, _quantize),
    "Bitcast": _bitcast,
    # Composites
    "CompositeConstruct": _construct,
    "CompositeExtract": _extract,
    "CompositeInsert": _insert,
    "VectorExtractDynamic": _on_values(2, ex.element),
    "VectorInsertDynamic": _insert_dynamic,
    "VectorShuffle": _shuffle,
    "CopyLogical": lambda body, instruction: body.value(instruction[0]),
    # Derivatives and votes
    **{
        name + grain: _function(function + grain, 1)
        for name, function in {"DPdx": "dFdx", "DPdy": "dFdy", "Fwidth": "fwidth"}.items()
        for grain in ("", "Fine", "Coarse")
    },
    "SubgroupAnyKHR": _function("anyInvocation", 1),
    "SubgroupAllKHR": _function("allInvocations", 1),
    "SubgroupAllEqualKHR": _function("allInvocationsEqual", 1),
}
