"""shaders/common/convert.wgsl in NumPy, function for function and equal to the bit.

Codes and texels are arrays of uint32 with a row for each of the four channels. A texel's channel is an integer, or the
bits of a float. wgl/model shares no code with this module, so it is an independent check of both versions.
"""

from functools import cache

import numpy as np
from numpy import float32, int32, uint32

from wgl.formats.encoding import UNORM32, Channels, Encoding, Kind, channels

_INFINITY, _MAGNITUDE, _SIGN, _ONE = uint32(0x7F800000), uint32(0x7FFFFFFF), uint32(0x80000000), uint32(0x3F800000)
_HALF_MANTISSA = (10, 10, 10, 10)


@cache
def column(values: Channels) -> np.ndarray:
    return np.array(values, uint32)[:, np.newaxis]


@cache
def low_bits(bits: Channels) -> np.ndarray:
    return np.array([(1 << size) - 1 for size in bits], uint32)[:, np.newaxis]


@cache
def _magnitude_bits(encoding: Encoding) -> Channels:
    red, green, blue, alpha = (max(size - (encoding.kind in (Kind.SNORM, Kind.SINT)), 1) for size in encoding.bits)
    return red, green, blue, alpha


def _power_of_two(exponent: np.ndarray) -> np.ndarray:
    return ((exponent.astype(int32) + 127) << 23).view(float32)


def _is_nan(texel: np.ndarray) -> np.ndarray:
    return texel & _MAGNITUDE > _INFINITY


def _sign_extend(code: np.ndarray, bits: Channels) -> np.ndarray:
    spare = (32 - column(bits)) & 31
    return (code << spare).view(int32) >> spare.view(int32)


def clamped(texel: np.ndarray, low: float, high: float) -> np.ndarray:
    """Clamp float texels to a range. NaN becomes 0."""
    value = np.where(_is_nan(texel), uint32(0), texel).view(float32)
    return np.minimum(np.where(value > low, value, float32(low)), float32(high))


def completed(texel: np.ndarray, encoding: Encoding) -> np.ndarray:
    if all(encoding.bits):
        return texel
    absent = column((0, 0, 0, 1 if encoding.kind.is_integer else int(_ONE)))
    return np.where(column(encoding.bits), texel, absent)


def _to_normalised(value: np.ndarray, bits: Channels) -> np.ndarray:
    if max(bits) <= 8:
        return np.rint(value * low_bits(bits).astype(float32)).astype(uint32)
    scaled = value * _power_of_two(column(bits))
    nearest = np.rint(scaled)
    code = nearest.astype(np.int64).astype(uint32) - (nearest - scaled > float32(0.5) - value)
    return np.where(value >= 1, low_bits(bits), code)


def _from_normalised(code: np.ndarray, bits: Channels) -> np.ndarray:
    return code.astype(float32) / low_bits(bits).astype(float32)


def _widened(code: np.ndarray, narrow: Channels, wide: Channels) -> np.ndarray:
    divisor = low_bits(narrow)
    return code * (low_bits(wide) // divisor) + (code * (low_bits(wide) % divisor) + divisor // 2) // divisor


def _unsigned_mantissas(encoding: Encoding) -> Channels:
    return channels(*(max(bits, 10) - 5 for bits in encoding.bits))


def _to_small_float(magnitude: np.ndarray, mantissas: Channels, overflows: bool) -> np.ndarray:
    mantissa = column(mantissas)
    infinity, dropped = 31 << mantissa, 23 - mantissa
    rounded = (magnitude + ((1 << (dropped - 1)) - 1) + ((magnitude >> dropped) & 1)) >> dropped
    normal = np.minimum(rounded - (112 << mantissa), infinity if overflows else infinity - 1)
    least_normal = uint32(113 << 23)
    denormal = np.rint(np.minimum(magnitude, least_normal).view(float32) * _power_of_two(mantissa + 14))
    finite = np.where(magnitude < least_normal, denormal.astype(uint32), normal)
    special = np.where(magnitude > _INFINITY, infinity | (1 << (mantissa - 1)), infinity)
    return np.where(magnitude >= _INFINITY, special, finite)


def _from_small_float(code: np.ndarray, mantissas: Channels) -> np.ndarray:
    mantissa = column(mantissas)
    exponent, shifted = code >> mantissa, code << (23 - mantissa)
    denormal = (code.astype(float32) * _power_of_two(-14 - mantissa.view(int32))).view(uint32)
    return np.where(exponent == 0, denormal, np.where(exponent == 31, shifted | _INFINITY, shifted + (112 << 23)))


def _to_shared_exponent(texel: np.ndarray) -> np.ndarray:
    value = clamped(texel, 0, 65408)
    largest = value[:3].max(axis=0)
    exponent = np.maximum((largest.view(int32) >> 23) - 127, -16) + 16
    exponent += np.floor(largest * _power_of_two(24 - exponent) + 0.5) == 512
    code = np.floor(value * _power_of_two(24 - exponent) + 0.5).astype(uint32)
    code[3] = exponent
    return code


def _to_integer(texel: np.ndarray, origin: Encoding, encoding: Encoding) -> np.ndarray:
    value = texel if origin.kind.is_integer else clamped(texel, -(2.0**30), 2.0**30).astype(int32).view(uint32)
    largest = low_bits(_magnitude_bits(encoding))
    if Kind.INDEX in (encoding.kind, origin.kind):
        return value & largest
    if origin.kind is Kind.UINT:
        return np.minimum(value, largest)
    lowest = np.maximum(value, ~largest) if encoding.kind is Kind.SINT else uint32(0)
    return np.where(value > _MAGNITUDE, lowest, np.minimum(value, largest))


def encode(texel: np.ndarray, origin: Encoding, encoding: Encoding) -> np.ndarray:
    """The bit fields that hold `texel`, which came from `origin`. Negative fields are sign-extended."""
    kind = encoding.kind
    if kind.is_integer:
        return _to_integer(texel, origin, encoding)
    value = texel.view(int32).astype(float32).view(uint32) if origin.kind.is_integer else texel
    if kind.is_normalised:
        number = value.view(float32) if origin.kind is Kind.UNORM else clamped(value, -(kind is Kind.SNORM), 1)
        bits = _magnitude_bits(encoding)
        if origin.kind.is_normalised and max(bits) > 24:
            code = _widened(_to_normalised(abs(number), _magnitude_bits(origin)), _magnitude_bits(origin), bits)
        else:
            code = _to_normalised(abs(number), bits)
        return np.where(number < 0, -code, code) if kind is Kind.SNORM else code
    if kind is Kind.SHARED_EXPONENT:
        return _to_shared_exponent(value)
    if kind is Kind.UFLOAT:
        magnitude = np.where((value > _MAGNITUDE) & ~_is_nan(value), uint32(0), value & _MAGNITUDE)
        return _to_small_float(magnitude, _unsigned_mantissas(encoding), overflows=False)
    if 16 in encoding.bits:
        return _to_small_float(value & _MAGNITUDE, _HALF_MANTISSA, overflows=True) | ((value & _SIGN) >> 16)
    return value


def decode(code: np.ndarray, encoding: Encoding) -> np.ndarray:
    kind, texel = encoding.kind, code
    if kind is Kind.UNORM:
        texel = _from_normalised(code, _magnitude_bits(encoding)).view(uint32)
    elif kind is Kind.SNORM:
        quotient = _from_normalised(_sign_extend(code, encoding.bits), _magnitude_bits(encoding))
        texel = np.maximum(quotient, float32(-1)).view(uint32)
    elif kind is Kind.SINT:
        texel = _sign_extend(code, encoding.bits).view(uint32)
    elif kind is Kind.SHARED_EXPONENT:
        texel = (code.astype(float32) * _power_of_two(code[3].view(int32) - 24)).view(uint32)
    elif kind is Kind.UFLOAT:
        texel = _from_small_float(code, _unsigned_mantissas(encoding))
    elif kind is Kind.FLOAT and 16 in encoding.bits:
        texel = _from_small_float(code & 0x7FFF, _HALF_MANTISSA) | ((code & 0x8000) << 16)
    return completed(texel, encoding)


def split_unorm32(code: np.ndarray) -> np.ndarray:
    texel = decode(code, UNORM32)
    remainder = code[0] - _to_normalised(texel.view(float32), (32, 32, 32, 32))[0]
    texel[1] = remainder.view(int32).astype(float32).view(uint32)
    return texel


def joined_unorm32(texel: np.ndarray) -> np.ndarray:
    code = _to_normalised(clamped(texel, 0, 1), (32, 32, 32, 32))
    code[0] += texel[1].view(float32).astype(int32).view(uint32)
    return code


def quantised(texel: np.ndarray, origin: Encoding, encoding: Encoding) -> np.ndarray:
    """The nearest value that the encoding holds."""
    return decode(encode(texel, origin, encoding), encoding)
