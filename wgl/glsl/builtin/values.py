"""Constant folding of the built-in functions."""

import math
import operator
import struct
from collections.abc import Callable, Sequence
from functools import reduce

from wgl.glsl.builtin.functions import DERIVATIVES
from wgl.glsl.ir.tree import Constant, Number
from wgl.glsl.ir.types import Type
from wgl.glsl.numbers import divide, double_words, fit, single, wrap

Values = Sequence[float]
_SMALLEST_NORMAL = 2.0**-126


def _float_rounding(rounding: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(rounding(x), x) if math.isfinite(x) else x


_floor, _round_even = _float_rounding(math.floor), _float_rounding(round)


def _clamp(x: float, low: float, high: float) -> float:
    return min(max(x, low), high)


def _mix(x: float, y: float, a: float) -> float:
    if isinstance(a, bool):
        return y if a else x
    return x * (1 - a) + y * a


def _smoothstep(low: float, high: float, x: float) -> float:
    t = _clamp(divide(x - low, high - low), 0.0, 1.0)
    return t * t * (3 - 2 * t)


def _ldexp(x: float, exponent: int) -> float:
    """Flush a denormal result to zero, as GLSL allows and as Mesa does."""
    scaled = math.ldexp(x, min(exponent, 300))
    return math.copysign(0.0, x) if abs(scaled) < _SMALLEST_NORMAL else scaled


def _scale_double(x: float, exponent: int) -> float:
    try:
        return math.ldexp(x, exponent)
    except OverflowError:
        return math.copysign(math.inf, x)


def _reinterpret(value: float, source: str, target: str) -> Number:
    result: Number = struct.unpack(target, struct.pack(source, value))[0]
    return result


def _field_mask(offset: int, bits: int) -> int:
    return ((1 << bits) - 1) << offset if offset >= 0 and bits > 0 and offset + bits <= 32 else 0


def _extract(value: int, offset: int, bits: int, *, is_signed: bool) -> int:
    if not _field_mask(offset, bits):
        return 0
    return wrap("int" if is_signed else "uint", value << (32 - offset - bits)) >> (32 - bits)


def _insert(base: int, insert: int, offset: int, bits: int) -> int:
    mask = _field_mask(offset, bits)
    return base & ~mask | (insert << (offset & 31)) & mask


_COMPONENTWISE: dict[str, Callable[..., Number]] = {
    "radians": math.radians,
    "degrees": math.degrees,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": lambda y, x=1.0: math.atan2(y, x),
    "sinh": lambda x: math.sinh(_clamp(x, -100.0, 100.0)),
    "cosh": math.cosh,
    "tanh": math.tanh,
    "asinh": math.asinh,
    "acosh": math.acosh,
    "atanh": lambda x: x * math.inf if abs(x) == 1 else math.atanh(x),
    "pow": lambda x, y: math.inf if x == 0 and y < 0 else math.pow(x, y),
    "exp": math.exp,
    "exp2": math.exp2,
    "log": lambda x: math.log(x) if x else -math.inf,
    "log2": lambda x: math.log2(x) if x else -math.inf,
    "sqrt": math.sqrt,
    "inversesqrt": lambda x: divide(1.0, math.sqrt(x)),
    "abs": abs,
    "sign": lambda x: (x > 0) - (x < 0),
    "floor": _floor,
    "ceil": _float_rounding(math.ceil),
    "trunc": _float_rounding(math.trunc),
    "round": _round_even,
    "roundEven": _round_even,
    "fract": lambda x: x - _floor(x),
    "mod": lambda x, y: x - single(y * _floor(single(divide(x, y)))),
    "min": min,
    "max": max,
    "clamp": _clamp,
    "mix": _mix,
    "step": lambda edge, x: x >= edge,
    "smoothstep": _smoothstep,
    "isnan": math.isnan,
    "isinf": math.isinf,
    "fma": lambda a, b, c: a * b + c,
    "ldexp": _ldexp,
    "floatBitsToInt": lambda x: _reinterpret(x, "f", "i"),
    "floatBitsToUint": lambda x: _reinterpret(x, "f", "I"),
    "intBitsToFloat": lambda x: _reinterpret(x, "i", "f"),
    "uintBitsToFloat": lambda x: _reinterpret(x, "I", "f"),
    "matrixCompMult": operator.mul,
    "lessThan": operator.lt,
    "lessThanEqual": operator.le,
    "greaterThan": operator.gt,
    "greaterThanEqual": operator.ge,
    "equal": operator.eq,
    "notEqual": operator.ne,
    "not": operator.not_,
    "bitfieldInsert": _insert,
    "bitfieldReverse": lambda x: int(f"{wrap('uint', x):032b}"[::-1], 2),
    "bitCount": lambda x: wrap("uint", x).bit_count(),
    "findLSB": lambda x: (x & -x).bit_length() - 1,
    "findMSB": lambda x: max(x, ~x).bit_length() - 1,
    **dict.fromkeys(DERIVATIVES, lambda x: 0.0),
}


# The functions above that round on the way, or flush, as floats do.
_OF_DOUBLES: dict[str, Callable[..., Number]] = _COMPONENTWISE | {
    "mod": lambda x, y: x - y * _floor(divide(x, y)),
    "ldexp": _scale_double,
}


def dot(a: Values, b: Values) -> float:
    return reduce(operator.add, map(operator.mul, a, b))


def _reflect(incident: Values, normal: Values) -> Values:
    twice = 2 * dot(normal, incident)
    return [i - twice * n for i, n in zip(incident, normal, strict=True)]


def _refract(incident: Values, normal: Values, ratio: Values) -> Values:
    eta, cosine = ratio[0], dot(normal, incident)
    k = 1 - eta * eta * (1 - cosine * cosine)
    if k < 0:
        return [0.0] * len(incident)
    return [eta * i - (eta * cosine + math.sqrt(k)) * n for i, n in zip(incident, normal, strict=True)]


def _cofactor(matrix: Values, column: int, row: int) -> float:
    size = math.isqrt(len(matrix))
    minor = [value for at, value in enumerate(matrix) if at // size != column and at % size != row]
    return _determinant(minor) * (-1 if (column + row) % 2 else 1)


def _determinant(matrix: Values) -> float:
    if len(matrix) == 1:
        return matrix[0]
    return sum(matrix[row] * _cofactor(matrix, 0, row) for row in range(math.isqrt(len(matrix))))


def _inverse(matrix: Values) -> Values:
    indices, determinant = range(math.isqrt(len(matrix))), _determinant(matrix)
    return [divide(_cofactor(matrix, row, column), determinant) for column in indices for row in indices]


def _pack(values: Values, *, is_signed: bool) -> Values:
    bits = 32 // len(values)
    scale = (1 << (bits - is_signed)) - 1
    fields = [0 if math.isnan(x) else round(single(_clamp(x, -is_signed, 1) * scale)) for x in values]
    return [sum(field % (1 << bits) << (bits * position) for position, field in enumerate(fields))]


def _unpack(packed: Values, layout: str, scale: int) -> Values:
    return [max(field / scale, -1.0) for field in struct.unpack(layout, struct.pack("<I", packed[0]))]


def _pack_halves(values: Values) -> Values:
    halves = [math.copysign(math.inf, x) if abs(x) >= 65520 else x for x in values]
    return struct.unpack("<I", struct.pack("<2e", *halves))


_NOT_COMPONENTWISE: dict[str, Callable[..., Values]] = {
    "length": lambda x: [math.hypot(*x)],
    "distance": lambda a, b: [math.dist(a, b)],
    "dot": lambda a, b: [dot(a, b)],
    "cross": lambda a, b: [a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))],
    "normalize": lambda x: [divide(component, math.hypot(*x)) for component in x],
    "faceforward": lambda normal, incident, reference: normal if dot(reference, incident) < 0 else [-n for n in normal],
    "reflect": _reflect,
    "refract": _refract,
    "outerProduct": lambda column, row: [c * r for r in row for c in column],
    "determinant": lambda matrix: [_determinant(matrix)],
    "inverse": _inverse,
    "any": lambda x: [any(x)],
    "all": lambda x: [all(x)],
    "packUnorm2x16": lambda x: _pack(x, is_signed=False),
    "packUnorm4x8": lambda x: _pack(x, is_signed=False),
    "packSnorm2x16": lambda x: _pack(x, is_signed=True),
    "packSnorm4x8": lambda x: _pack(x, is_signed=True),
    "packHalf2x16": _pack_halves,
    "packDouble2x32": lambda x: struct.unpack("<d", struct.pack("<2I", *x)),
    "unpackDouble2x32": lambda x: double_words(x[0]),
    "unpackUnorm2x16": lambda x: _unpack(x, "<2H", 65535),
    "unpackUnorm4x8": lambda x: _unpack(x, "<4B", 255),
    "unpackSnorm2x16": lambda x: _unpack(x, "<2h", 32767),
    "unpackSnorm4x8": lambda x: _unpack(x, "<4b", 127),
    "unpackHalf2x16": lambda x: struct.unpack("<2e", struct.pack("<I", x[0])),
}


def _without_raising(function: Callable[..., Number], operands: tuple[Number, ...]) -> Number:
    try:
        return function(*operands)
    except OverflowError:
        return math.inf
    except ValueError:
        return math.nan


def evaluate(name: str, result: Type, arguments: list[Constant]) -> tuple[Number, ...] | None:
    """Return the components of a built-in call with constant arguments, or None if the function cannot be folded."""
    values = [argument.values for argument in arguments]
    if name in _NOT_COMPONENTWISE:
        return fit(result.base, _NOT_COMPONENTWISE[name](*values))
    if name == "transpose":
        return tuple(value for row in range(result.columns) for value in values[0][row :: result.columns])
    if name == "bitfieldExtract":
        offset, bits = int(values[1][0]), int(values[2][0])
        return tuple(_extract(int(value), offset, bits, is_signed=result.base == "int") for value in values[0])
    if name in _COMPONENTWISE:
        widened = [each * result.components if len(each) == 1 else each for each in values]
        function = (_OF_DOUBLES if result.base == "double" else _COMPONENTWISE)[name]
        return fit(result.base, [_without_raising(function, each) for each in zip(*widened, strict=True)])
    return None
