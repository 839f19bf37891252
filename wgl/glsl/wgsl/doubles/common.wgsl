// GLSL's functions of scalar doubles. A double is a vec2u of its low and its high word.

const WGL_DOUBLE_ZERO = vec2u(0u, 0u);
const WGL_DOUBLE_HALF = vec2u(0u, 0x3fe00000u);
const WGL_DOUBLE_ONE = vec2u(0u, 0x3ff00000u);
const WGL_DOUBLE_THREE = vec2u(0u, 0x40080000u);
const WGL_DOUBLE_INFINITY = vec2u(0u, 0x7ff00000u);

// ---- Fields ----

fn wgl_double_sign_bit(x: vec2u) -> u32 {
    return x.y & 0x80000000u;
}

fn wgl_double_with_sign(magnitude: vec2u, sign_bit: u32) -> vec2u {
    return vec2u(magnitude.x, magnitude.y | sign_bit);
}

fn wgl_double_biased_exponent(x: vec2u) -> i32 {
    return i32((x.y >> 20u) & 0x7ffu);
}

// A magnitude of significand * 2^exponent.
struct WglDoubleParts {
    significand: vec2u,
    exponent: i32,
}

fn wgl_double_parts(x: vec2u) -> WglDoubleParts {
    let biased = wgl_double_biased_exponent(x);
    return WglDoubleParts(vec2u(x.x, (x.y & 0xfffffu) | select(0x100000u, 0u, biased == 0)), max(biased, 1) - 1075);
}

// The significand has bit 52 set even for a denormal. Zero has an exponent below that of any product.
fn wgl_double_normal_parts(x: vec2u) -> WglDoubleParts {
    let parts = wgl_double_parts(x);
    let shift = wgl_u64_leading_zeros(parts.significand) - 11u;
    let exponent = select(parts.exponent - i32(shift), -4096, shift == 53u);
    return WglDoubleParts(wgl_u64_shift_left(parts.significand, shift), exponent);
}

// The double nearest to significand * 2^exponent, with ties to even. A significand whose lowest bit is sticky must have
// at least 55 bits.
fn wgl_double_nearest(sign_bit: u32, significand: vec2u, exponent: i32) -> vec2u {
    let zeros = wgl_u64_leading_zeros(significand);
    let biased = exponent - i32(zeros) + 1086;
    let kept = wgl_u64_shift_sticky(wgl_u64_shift_left(significand, zeros), 9u + u32(max(1 - biased, 0)));
    let rounded = wgl_u64_shift_right(wgl_u64_add(kept, vec2u(1u + ((kept.x >> 2u) & 1u), 0u)), 2u);
    // The leading one, and any carry out of the rounding, add to the exponent.
    let finite = rounded + vec2u(0u, u32(max(biased - 1, 0)) << 20u);
    let magnitude = select(select(finite, WGL_DOUBLE_INFINITY, biased > 2046), WGL_DOUBLE_ZERO, zeros == 64u);
    return wgl_double_with_sign(magnitude, sign_bit);
}

// ---- Signs and comparisons ----

fn wgl_double_negate(x: vec2u) -> vec2u {
    return vec2u(x.x, x.y ^ 0x80000000u);
}

fn wgl_double_abs(x: vec2u) -> vec2u {
    return vec2u(x.x, x.y & 0x7fffffffu);
}

fn wgl_double_is_zero(x: vec2u) -> bool {
    return wgl_u64_is_zero(wgl_double_abs(x));
}

fn wgl_double_is_finite(x: vec2u) -> bool {
    return (x.y & 0x7ff00000u) != 0x7ff00000u;
}

fn wgl_double_isinf(x: vec2u) -> bool {
    return all(wgl_double_abs(x) == WGL_DOUBLE_INFINITY);
}

fn wgl_double_isnan(x: vec2u) -> bool {
    return ((x.y & 0x7fffffffu) | u32(x.x != 0u)) > 0x7ff00000u;
}

fn wgl_double_sign(x: vec2u) -> vec2u {
    let unit = wgl_double_with_sign(WGL_DOUBLE_ONE, wgl_double_sign_bit(x));
    return select(unit, WGL_DOUBLE_ZERO, wgl_double_is_zero(x) | wgl_double_isnan(x));
}

fn wgl_double_equal(a: vec2u, b: vec2u) -> bool {
    return (all(a == b) & !wgl_double_isnan(a)) | wgl_double_is_zero(a | b);
}

fn wgl_double_not_equal(a: vec2u, b: vec2u) -> bool {
    return !wgl_double_equal(a, b);
}

// An unsigned integer with the order of the doubles.
fn wgl_double_rank(x: vec2u) -> vec2u {
    return select(~x, wgl_double_negate(x), wgl_double_sign_bit(x) == 0u);
}

fn wgl_double_less(a: vec2u, b: vec2u) -> bool {
    let is_unordered = wgl_double_isnan(a) | wgl_double_isnan(b) | wgl_double_is_zero(a | b);
    return wgl_u64_less(wgl_double_rank(a), wgl_double_rank(b)) & !is_unordered;
}

fn wgl_double_less_equal(a: vec2u, b: vec2u) -> bool {
    return wgl_double_less(a, b) | wgl_double_equal(a, b);
}

fn wgl_double_greater(a: vec2u, b: vec2u) -> bool {
    return wgl_double_less(b, a);
}

fn wgl_double_greater_equal(a: vec2u, b: vec2u) -> bool {
    return wgl_double_less_equal(b, a);
}

fn wgl_double_select(if_false: vec2u, if_true: vec2u, condition: bool) -> vec2u {
    return select(if_false, if_true, condition);
}

fn wgl_double_min(x: vec2u, y: vec2u) -> vec2u {
    return select(x, y, wgl_double_less(y, x) | wgl_double_isnan(x));
}

fn wgl_double_max(x: vec2u, y: vec2u) -> vec2u {
    return select(x, y, wgl_double_less(x, y) | wgl_double_isnan(x));
}

fn wgl_double_clamp(x: vec2u, low: vec2u, high: vec2u) -> vec2u {
    return wgl_double_min(wgl_double_max(x, low), high);
}

fn wgl_double_step(edge: vec2u, x: vec2u) -> vec2u {
    return select(WGL_DOUBLE_ONE, WGL_DOUBLE_ZERO, wgl_double_less(x, edge));
}

// ---- Whole numbers ----

// The bits below the binary point, for a magnitude of at least 1.
fn wgl_double_fraction_mask(x: vec2u) -> vec2u {
    return wgl_u64_shift_right(vec2u(0xffffffffu, 0xfffffu), u32(clamp(wgl_double_biased_exponent(x) - 1023, 0, 52)));
}

// Adds `carry` to the bits and clears the fraction. A magnitude below 1 becomes 1 if `reaches_one`, and otherwise 0.
fn wgl_double_whole(x: vec2u, carry: vec2u, reaches_one: bool) -> vec2u {
    let small = wgl_double_with_sign(select(WGL_DOUBLE_ZERO, WGL_DOUBLE_ONE, reaches_one), wgl_double_sign_bit(x));
    return select(wgl_u64_add(x, carry) & ~wgl_double_fraction_mask(x), small, wgl_double_biased_exponent(x) < 1023);
}

fn wgl_double_trunc(x: vec2u) -> vec2u {
    return wgl_double_whole(x, vec2u(), false);
}

fn wgl_double_floor(x: vec2u) -> vec2u {
    let grows = (wgl_double_sign_bit(x) != 0u) & !wgl_double_is_zero(x);
    return wgl_double_whole(x, select(vec2u(), wgl_double_fraction_mask(x), grows), grows);
}

fn wgl_double_ceil(x: vec2u) -> vec2u {
    return wgl_double_negate(wgl_double_floor(wgl_double_negate(x)));
}

fn wgl_double_round(x: vec2u) -> vec2u {
    let mask = wgl_double_fraction_mask(x);
    let is_odd = !wgl_u64_is_zero(x & wgl_u64_add(mask, vec2u(1u, 0u))) & !wgl_u64_is_zero(mask);
    let carry = wgl_u64_add(wgl_u64_shift_right(mask, 1u), vec2u(u32(is_odd), 0u));
    return wgl_double_whole(x, carry, wgl_u64_less(WGL_DOUBLE_HALF, wgl_double_abs(x)));
}

// ---- Exponents ----

fn wgl_double_is_scalable(x: vec2u) -> bool {
    return wgl_double_is_finite(x) & !wgl_double_is_zero(x);
}

fn wgl_double_significand(x: vec2u) -> vec2u {
    let bits = wgl_double_normal_parts(x).significand + vec2u(0u, 1021u << 20u);
    return select(x, wgl_double_with_sign(bits, wgl_double_sign_bit(x)), wgl_double_is_scalable(x));
}

fn wgl_double_exponent(x: vec2u) -> i32 {
    return select(0, wgl_double_normal_parts(x).exponent + 53, wgl_double_is_scalable(x));
}

fn wgl_double_ldexp(x: vec2u, exponent: i32) -> vec2u {
    let parts = wgl_double_parts(x);
    let sum = parts.exponent + clamp(exponent, -4096, 4096);
    return select(x, wgl_double_nearest(wgl_double_sign_bit(x), parts.significand, sum), wgl_double_is_finite(x));
}

// ---- Conversions ----

// The double of value * 2^exponent, which must be zero or normal.
fn wgl_double_exact(sign_bit: u32, value: u32, exponent: i32) -> vec2u {
    let zeros = countLeadingZeros(value);
    let top = value << (zeros & 31u);
    let bits = vec2u(top << 21u, (top >> 11u) + (u32(exponent + 1053 - i32(zeros)) << 20u));
    return wgl_double_with_sign(select(bits, WGL_DOUBLE_ZERO, value == 0u), sign_bit);
}

fn wgl_double_from_uint(value: u32) -> vec2u {
    return wgl_double_exact(0u, value, 0);
}

fn wgl_double_from_int(value: i32) -> vec2u {
    let bits = bitcast<u32>(value);
    return wgl_double_exact(bits & 0x80000000u, select(bits, 0u - bits, value < 0), 0);
}

fn wgl_double_from_bool(value: bool) -> vec2u {
    return select(WGL_DOUBLE_ZERO, WGL_DOUBLE_ONE, value);
}

// GLSL leaves a value out of range undefined. It wraps, as a constant does.
fn wgl_double_to_uint(x: vec2u) -> u32 {
    let parts = wgl_double_parts(x);
    let magnitude = wgl_u64_shift_right(parts.significand, u32(clamp(-parts.exponent, 0, 63))).x;
    return select(0u - magnitude, magnitude, wgl_double_sign_bit(x) == 0u);
}

fn wgl_double_to_int(x: vec2u) -> i32 {
    return bitcast<i32>(wgl_double_to_uint(x));
}

// Not native even with f64: llvmpipe flushes a value that rounds up to the smallest normal float.
fn wgl_double_to_float(x: vec2u) -> f32 {
    let biased = wgl_double_biased_exponent(x) - 896;
    let kept = wgl_u64_shift_sticky(wgl_double_parts(x).significand, 27u + u32(max(1 - biased, 0))).x;
    let finite = ((kept + 1u + ((kept >> 2u) & 1u)) >> 2u) + (u32(max(biased - 1, 0)) << 23u);
    let magnitude = select(select(finite, 0x7f800000u, biased > 254), 0x7fc00000u, wgl_double_isnan(x));
    return bitcast<f32>(magnitude | wgl_double_sign_bit(x));
}

fn wgl_double_to_bool(x: vec2u) -> bool {
    return !wgl_double_is_zero(x);
}

// ---- In terms of the arithmetic ----

fn wgl_double_subtract(a: vec2u, b: vec2u) -> vec2u {
    return wgl_double_add(a, wgl_double_negate(b));
}

fn wgl_double_inversesqrt(x: vec2u) -> vec2u {
    return wgl_double_divide(WGL_DOUBLE_ONE, wgl_double_sqrt(x));
}

fn wgl_double_fract(x: vec2u) -> vec2u {
    return wgl_double_subtract(x, wgl_double_floor(x));
}

// What modf returns.
fn wgl_double_fraction(x: vec2u) -> vec2u {
    let rest = select(wgl_double_subtract(x, wgl_double_trunc(x)), WGL_DOUBLE_ZERO, wgl_double_isinf(x));
    return wgl_double_with_sign(rest, wgl_double_sign_bit(x));
}

fn wgl_double_mod(x: vec2u, y: vec2u) -> vec2u {
    return wgl_double_subtract(x, wgl_double_multiply(y, wgl_double_floor(wgl_double_divide(x, y))));
}

fn wgl_double_mix(x: vec2u, y: vec2u, a: vec2u) -> vec2u {
    return wgl_double_add(wgl_double_multiply(x, wgl_double_subtract(WGL_DOUBLE_ONE, a)), wgl_double_multiply(y, a));
}

fn wgl_double_smoothstep(low: vec2u, high: vec2u, x: vec2u) -> vec2u {
    let ratio = wgl_double_divide(wgl_double_subtract(x, low), wgl_double_subtract(high, low));
    let t = wgl_double_clamp(ratio, WGL_DOUBLE_ZERO, WGL_DOUBLE_ONE);
    return wgl_double_multiply(wgl_double_multiply(t, t), wgl_double_subtract(WGL_DOUBLE_THREE, wgl_double_add(t, t)));
}
