// Conversions between texels and the bit fields of a format (OpenGL 4.5, sections 2.3.4 and 2.3.5).
//
// Formats are constants of a pipeline, so the compiler folds every branch on them. Rounding is spelt out,
// because what a texture store does with an inexact value differs between adapters.

const UNORM = 0u;
const SNORM = 1u;
const FLOAT = 2u;
const UFLOAT = 3u;
const SHARED_EXPONENT = 4u;
const UINT = 5u;
const SINT = 6u;
const INDEX = 7u;

struct Encoding {
    kind: u32,
    bits: vec4u,
}

struct Layout {
    encoding: Encoding,
    offsets: vec4u,
    pixel_bytes: u32,
    swap_bytes: u32,
}

// Four integers, or the bits of four floats. As bits, NaN and infinity survive any compiler's fast maths.
// Write its zero as vec4u(). Under the alias, wgpu's HLSL would define the same helper twice, which FXC refuses.
alias Texel = vec4u;

const FLOAT32 = Encoding(FLOAT, vec4u(32u));
const INFINITY = vec4u(0x7f800000u);
const MAGNITUDE = vec4u(0x7fffffffu);

fn is_integer(encoding: Encoding) -> bool {
    return encoding.kind >= UINT;
}

fn is_nan(texel: Texel) -> vec4<bool> {
    return (texel & MAGNITUDE) > INFINITY;
}

fn low_bits(bits: vec4u) -> vec4u {
    return select((vec4u(1u) << (bits & vec4u(31u))) - 1u, vec4u(0xffffffffu), bits == vec4u(32u));
}

fn magnitude_bits(encoding: Encoding) -> vec4u {
    let signed = encoding.kind == SNORM || encoding.kind == SINT;
    return max(encoding.bits - min(encoding.bits, vec4u(u32(signed))), vec4u(1u));
}

fn sign_extend(code: vec4u, bits: vec4u) -> vec4i {
    let spare = (vec4u(32u) - bits) & vec4u(31u);
    return bitcast<vec4i>(code << spare) >> spare;
}

fn power_of_two(exponent: vec4i) -> vec4f {
    return bitcast<vec4f>(vec4u(exponent + 127) << vec4u(23u));
}

// NaN becomes 0.
fn clamped(texel: Texel, low: f32, high: f32) -> vec4f {
    return clamp(bitcast<vec4f>(select(texel, vec4u(0u), is_nan(texel))), vec4f(low), vec4f(high));
}

// Channels that the encoding lacks read as 0, and alpha as 1.
fn completed(texel: Texel, encoding: Encoding) -> Texel {
    let one = select(bitcast<u32>(1.0f), 1u, is_integer(encoding));
    return select(texel, vec4u(0u, 0u, 0u, one), encoding.bits == vec4u(0u));
}

// a > b for finite numbers, compared as integers. Metal compiles with fast maths, which could otherwise move terms
// across the comparison and so round them differently.
fn exceeds(a: vec4f, b: vec4f) -> vec4<bool> {
    let first = bitcast<vec4i>(a);
    let second = bitcast<vec4i>(b);
    return select((first > second), (first < second), (first & second) < vec4i(0));
}

fn to_normalised(value: vec4f, bits: vec4u) -> vec4u {
    if all(bits <= vec4u(8u)) {
        return vec4u(vec4i(round(value * vec4f(low_bits(bits)))));
    }
    // value * (2^bits - 1) would be rounded twice, so it is computed as value * 2^bits, which is exact, minus value.
    let scaled = value * power_of_two(vec4i(bits));
    let nearest = round(scaled);
    return select(vec4u(nearest) - vec4u(exceeds(nearest - scaled, 0.5 - value)), low_bits(bits), value >= vec4f(1.0));
}

// Continues a binary fraction whose first `period` digits repeat, to twice as many.
fn doubled(digits: vec4u, period: vec4u) -> vec4u {
    return select(digits, digits | (digits >> (period & vec4u(31u))), period < vec4u(25u));
}

// The float nearest to code / (2^bits - 1). WGSL does not promise to round a division correctly, but none is needed:
// in binary, the quotient is the code's digits over and over, and so never a tie.
fn from_normalised(code: vec4u, bits: vec4u) -> vec4f {
    if any(bits > vec4u(24u)) {
        // Converting the whole code may round either way, and on SwiftShader twice. A sum of exact halves rounds once.
        let nearest = vec4f(vec4i(code >> vec4u(16u))) * 65536.0 + vec4f(vec4i(code & vec4u(0xffffu)));
        return nearest * power_of_two(-vec4i(bits));
    }
    let float = bitcast<vec4u>(vec4f(vec4i(code)));
    var digits = (float << vec4u(8u)) | vec4u(0x80000000u);
    digits = doubled(doubled(doubled(doubled(doubled(digits, bits), bits * 2u), bits * 4u), bits * 8u), bits * 16u);
    let nearest = (float & INFINITY) - (bits << vec4u(23u)) + (((digits & MAGNITUDE) + 0x80u) >> vec4u(8u));
    return bitcast<vec4f>(select(nearest, vec4u(0u), code == vec4u(0u)));
}

// code * (2^wide - 1) / (2^narrow - 1) in integers, for results with more bits than a float has.
fn widened(code: vec4u, narrow: vec4u, wide: vec4u) -> vec4u {
    let divisor = low_bits(narrow);
    return code * (low_bits(wide) / divisor) + (code * (low_bits(wide) % divisor) + divisor / 2u) / divisor;
}

// Drops low bits, rounding to nearest and ties to even.
fn rounded_shift(value: vec4u, dropped: vec4u) -> vec4u {
    return (value + low_bits(dropped - 1u) + ((value >> dropped) & vec4u(1u))) >> dropped;
}

// The 16, 11 and 10 bit floats share a 5 bit exponent. Finite values stop at `limit`.
fn to_small_float(magnitude: vec4u, mantissa: vec4u, limit: vec4u) -> vec4u {
    let infinity = vec4u(31u) << mantissa;
    let normal = rounded_shift(magnitude, vec4u(23u) - mantissa) - (vec4u(112u) << mantissa);
    let denormal = vec4u(vec4i(round(bitcast<vec4f>(magnitude) * power_of_two(vec4i(mantissa) + 14))));
    let finite = select(min(normal, limit), denormal, magnitude < vec4u(113u << 23u));
    let special = select(infinity, infinity | (vec4u(1u) << (mantissa - 1u)), magnitude > INFINITY);
    return select(finite, special, magnitude >= INFINITY);
}

// An unsigned float has an exponent of five bits. An absent channel counts as the shortest.
fn unsigned_mantissas(encoding: Encoding) -> vec4u {
    return max(encoding.bits, vec4u(10u)) - 5u;
}

fn from_small_float(code: vec4u, mantissa: vec4u) -> Texel {
    let exponent = code >> mantissa;
    let shifted = code << (vec4u(23u) - mantissa);
    let denormal = bitcast<vec4u>(vec4f(vec4i(code)) * power_of_two(-14 - vec4i(mantissa)));
    let normal = select(shifted + (112u << 23u), shifted | INFINITY, exponent == vec4u(31u));
    return select(normal, denormal, exponent == vec4u(0u));
}

// Three mantissas, and the exponent in place of alpha (section 8.5.2).
fn to_shared_exponent(texel: Texel) -> vec4u {
    let value = clamped(texel, 0.0, 65408.0);
    let largest = max(value.r, max(value.g, value.b));
    var exponent = max(i32(bitcast<u32>(largest) >> 23u) - 127, -16) + 16;
    exponent += i32(floor(largest * power_of_two(vec4i(24 - exponent)).x + 0.5) == 512.0);
    return vec4u(vec3u(floor(value * power_of_two(vec4i(24 - exponent)) + 0.5).rgb), u32(exponent));
}

fn to_integer(texel: Texel, origin: Encoding, encoding: Encoding) -> vec4u {
    var value = texel;
    var negative = vec4<bool>(false);
    if !is_integer(origin) {
        value = bitcast<vec4u>(vec4i(clamped(texel, -0x1p30f, 0x1p30f)));
    }
    if origin.kind != UINT {
        negative = value > MAGNITUDE;
    }
    let largest = low_bits(magnitude_bits(encoding));
    if encoding.kind == INDEX || origin.kind == INDEX {
        return value & largest;
    }
    let lowest = select(vec4u(0u), max(value, ~largest), encoding.kind == SINT);
    return select(min(value, largest), lowest, negative);
}

// The bit fields that hold `texel`, which came from `origin`. Negative fields are sign-extended.
fn encode(texel: Texel, origin: Encoding, encoding: Encoding) -> vec4u {
    if is_integer(encoding) {
        return to_integer(texel, origin, encoding);
    }
    var value = texel;
    if is_integer(origin) {
        value = bitcast<vec4u>(vec4f(bitcast<vec4i>(texel)));
    }
    if encoding.kind <= SNORM {
        var number = bitcast<vec4f>(value);
        if origin.kind != UNORM {
            number = clamped(value, select(0.0, -1.0, encoding.kind == SNORM), 1.0);
        }
        let bits = magnitude_bits(encoding);
        var code = to_normalised(abs(number), bits);
        if origin.kind <= SNORM && any(bits > vec4u(24u)) {
            code = widened(to_normalised(abs(number), magnitude_bits(origin)), magnitude_bits(origin), bits);
        }
        if encoding.kind == SNORM {
            return select(code, vec4u(0u) - code, number < vec4f(0.0));
        }
        return code;
    }
    if encoding.kind == SHARED_EXPONENT {
        return to_shared_exponent(value);
    }
    if encoding.kind == UFLOAT {
        let mantissa = unsigned_mantissas(encoding);
        let magnitude = select(value & MAGNITUDE, vec4u(0u), (value > MAGNITUDE) & !is_nan(value));
        return to_small_float(magnitude, mantissa, (vec4u(31u) << mantissa) - 1u);
    }
    if any(encoding.bits == vec4u(16u)) {
        return to_small_float(value & MAGNITUDE, vec4u(10u), vec4u(0x7c00u)) | ((value >> vec4u(16u)) & vec4u(0x8000u));
    }
    return value;
}

fn decode(code: vec4u, encoding: Encoding) -> Texel {
    var texel = code;
    if encoding.kind == UNORM {
        texel = bitcast<vec4u>(from_normalised(code, magnitude_bits(encoding)));
    } else if encoding.kind == SNORM {
        let number = bitcast<vec4u>(sign_extend(code, encoding.bits));
        let bits = magnitude_bits(encoding);
        let magnitude = min(select(number, vec4u(0u) - number, number > MAGNITUDE), low_bits(bits));
        texel = bitcast<vec4u>(from_normalised(magnitude, bits)) | (number & ~MAGNITUDE);
    } else if encoding.kind == SINT {
        texel = bitcast<vec4u>(sign_extend(code, encoding.bits));
    } else if encoding.kind == SHARED_EXPONENT {
        texel = bitcast<vec4u>(vec4f(code) * power_of_two(vec4i(i32(code.a) - 24)));
    } else if encoding.kind == UFLOAT {
        texel = from_small_float(code, unsigned_mantissas(encoding));
    } else if encoding.kind == FLOAT && any(encoding.bits == vec4u(16u)) {
        texel = from_small_float(code & vec4u(0x7fffu), vec4u(10u)) | ((code & vec4u(0x8000u)) << vec4u(16u));
    }
    return completed(texel, encoding);
}

// Only depth has this encoding. Its texel may be finer than its code: see Workarounds.float_depth24.
fn is_unorm24(encoding: Encoding) -> bool {
    return encoding.kind == UNORM && all(encoding.bits == vec4u(24u, 0u, 0u, 0u));
}

// A float cannot hold a 32-bit code. Red holds the nearest float, and green the difference between the exact code and
// that float's code.
fn is_unorm32(encoding: Encoding) -> bool {
    return encoding.kind == UNORM && all(encoding.bits == vec4u(32u, 0u, 0u, 0u));
}

fn split_unorm32(code: u32) -> Texel {
    // Round in integers, because Mesa's GLSL compiler optimises away a conversion to float and back.
    let dropped = max(firstLeadingBit(code | 1u), 23u) - 23u;
    let kept = code >> dropped;
    let rest = code - (kept << dropped);
    let rounded = kept + u32(2u * rest + (kept & 1u) > (1u << dropped));
    let nearest = vec4f(f32(rounded)) * power_of_two(vec4i(i32(dropped) - 32));
    let remainder = bitcast<i32>(code - to_normalised(nearest, vec4u(32u)).r);
    return bitcast<vec4u>(vec4f(nearest.r, f32(remainder), 0.0, 1.0));
}

fn joined_unorm32(texel: Texel) -> u32 {
    return to_normalised(clamped(texel, 0.0, 1.0), vec4u(32u)).r + bitcast<u32>(i32(bitcast<f32>(texel.g)));
}

// In a copy, as in Mesa's, a finite value that is too large for a half float stays finite.
fn kept_finite(texel: Texel, origin: Encoding, encoding: Encoding) -> Texel {
    if origin.kind != FLOAT || origin.bits.r == 16u || encoding.kind != FLOAT || all(encoding.bits != vec4u(16u)) {
        return texel;
    }
    let magnitude = texel & MAGNITUDE;
    return select(texel, (texel & ~MAGNITUDE) | min(magnitude, bitcast<vec4u>(vec4f(65504.0))), magnitude < INFINITY);
}

// The nearest value that the encoding holds.
fn quantised(texel: Texel, origin: Encoding, encoding: Encoding) -> Texel {
    let to_half = encoding.kind == FLOAT && any(encoding.bits == vec4u(16u));
    if to_half && origin.kind == UNORM && all(origin.bits <= vec4u(12u)) {
        // No such value is NaN, too large, or too small for a normal half.
        return completed(rounded_shift(texel, vec4u(13u)) << vec4u(13u), encoding);
    }
    return decode(encode(texel, origin, encoding), encoding);
}

fn swapped(words: vec4u, group_bytes: u32) -> vec4u {
    if group_bytes == 1u {
        return words;
    }
    let alternate = vec4u(0x00ff00ffu);
    let pairs = ((words & alternate) << vec4u(8u)) | ((words >> vec4u(8u)) & alternate);
    return select(pairs, (pairs << vec4u(16u)) | (pairs >> vec4u(16u)), group_bytes == 4u);
}

fn srgb_to_linear(color: vec4f) -> vec4f {
    let curve = pow(max(color.rgb + 0.055, vec3f(0.055)) / 1.055, vec3f(2.4));
    return vec4f(select(curve, color.rgb / 12.92, color.rgb <= vec3f(0.04045)), color.a);
}

fn linear_to_srgb(color: vec4f) -> vec4f {
    let value = clamped(bitcast<vec4u>(color), 0.0, 1.0).rgb;
    let curve = 1.055 * pow(max(value, vec3f(0.003)), vec3f(1.0 / 2.4)) - 0.055;
    return vec4f(select(curve, value * 12.92, value < vec3f(0.0031308)), color.a);
}
