// IEEE 754 arithmetic of doubles in 32-bit integers, rounded to nearest even, with denormals, infinities and NaNs.
// Drivers inline every call, so each function has one path, and chooses its special results at the end.

const WGL_DOUBLE_NAN = vec2u(0u, 0x7ff80000u);

fn wgl_double_add(a: vec2u, b: vec2u) -> vec2u {
    let swaps = wgl_u64_less(wgl_double_abs(a), wgl_double_abs(b));
    let large = select(a, b, swaps);
    let small = select(b, a, swaps);
    let subtracts = wgl_double_sign_bit(a ^ b) != 0u;
    let x = wgl_double_parts(large);
    let y = wgl_double_parts(small);
    let first = wgl_u64_shift_left(x.significand, 10u);
    let second = wgl_u64_shift_sticky(wgl_u64_shift_left(y.significand, 10u), u32(x.exponent - y.exponent));
    let sum = select(wgl_u64_add(first, second), wgl_u64_subtract(first, second), subtracts);
    let sign_bit = wgl_double_sign_bit(select(large, a & b, wgl_u64_is_zero(sum)));
    let is_invalid = wgl_double_isnan(large) | (subtracts & !wgl_double_is_finite(small));
    let special = select(large, WGL_DOUBLE_NAN, is_invalid);
    return select(special, wgl_double_nearest(sign_bit, sum, x.exponent - 10), wgl_double_is_finite(large));
}

// The product of two normal significands, times 2^20.
fn wgl_double_exact_product(x: WglDoubleParts, y: WglDoubleParts) -> vec4u {
    return wgl_u64_product(wgl_u64_shift_left(x.significand, 10u), wgl_u64_shift_left(y.significand, 10u));
}

// The product of two doubles of which at least one is not finite.
fn wgl_double_special_product(a: vec2u, b: vec2u) -> vec2u {
    let is_invalid = wgl_double_isnan(a) | wgl_double_isnan(b) | wgl_double_is_zero(a) | wgl_double_is_zero(b);
    return select(wgl_double_with_sign(WGL_DOUBLE_INFINITY, wgl_double_sign_bit(a ^ b)), WGL_DOUBLE_NAN, is_invalid);
}

fn wgl_double_multiply(a: vec2u, b: vec2u) -> vec2u {
    let x = wgl_double_normal_parts(a);
    let y = wgl_double_normal_parts(b);
    let product = wgl_double_exact_product(x, y);
    let top = product.zw | vec2u(u32(!wgl_u64_is_zero(product.xy)), 0u);
    let finite = wgl_double_nearest(wgl_double_sign_bit(a ^ b), top, x.exponent + y.exponent + 44);
    return select(wgl_double_special_product(a, b), finite, wgl_double_is_finite(a) & wgl_double_is_finite(b));
}

fn wgl_double_fma(a: vec2u, b: vec2u, c: vec2u) -> vec2u {
    let x = wgl_double_normal_parts(a);
    let y = wgl_double_normal_parts(b);
    let z = wgl_double_normal_parts(c);

    // Both terms are below 2^126, so their sum or difference fits in 128 bits with a sign.
    let product = wgl_double_exact_product(x, y);
    let addend = vec4u(0u, 0u, wgl_u64_shift_left(z.significand, 9u));
    let product_exponent = x.exponent + y.exponent - 20;
    let distance_up = z.exponent - 73 - product_exponent;
    let addend_leads = distance_up > 0;
    let follower = wgl_u128_shift_sticky(select(addend, product, addend_leads), u32(abs(distance_up)));
    let subtracts = wgl_double_sign_bit(a ^ b ^ c) != 0u;
    let sum = wgl_u128_add(select(product, addend, addend_leads), wgl_u128_negate_if(follower, subtracts));
    let flip = sum.w & 0x80000000u;
    let magnitude = wgl_u128_negate_if(sum, flip != 0u);

    let excess = 64u - wgl_u64_leading_zeros(magnitude.zw);
    let top = wgl_u128_shift_sticky(magnitude, excess).xy;
    let leading_sign = wgl_double_sign_bit(select(a ^ b, c, addend_leads));
    let sign_bit = select(leading_sign ^ flip, wgl_double_sign_bit((a ^ b) & c), wgl_u64_is_zero(top));
    let finite = wgl_double_nearest(sign_bit, top, product_exponent + max(distance_up, 0) + i32(excess));

    let product_is_finite = wgl_double_is_finite(a) & wgl_double_is_finite(b);
    let is_invalid = wgl_double_isnan(c) | (subtracts & !product_is_finite & wgl_double_isinf(c));
    let special = select(select(wgl_double_special_product(a, b), c, product_is_finite), WGL_DOUBLE_NAN, is_invalid);
    return select(special, finite, product_is_finite & wgl_double_is_finite(c));
}

// The next digit of a quotient or a root, from an estimate that errs by less than a half. It is never too large, and
// falls short by less than 2. The next digit makes that up.
fn wgl_double_digit(estimate: f32) -> vec2u {
    return vec2u(u32(max(estimate - 0.5, 0.0)), 0u);
}

// Long division, with four digits of 14 bits.
fn wgl_double_divide(a: vec2u, b: vec2u) -> vec2u {
    let x = wgl_double_normal_parts(a);
    let y = wgl_double_normal_parts(b);
    let scale = 16384.0 / max(wgl_u64_to_float(y.significand), 1.0);
    var quotient = vec2u();
    var rest = x.significand;
    for (var turn = 0; turn < 4; turn++) {
        let digit = wgl_double_digit(wgl_u64_to_float(rest) * scale);
        quotient = wgl_u64_add(wgl_u64_shift_left(quotient, 14u), digit);
        rest = wgl_u64_subtract(wgl_u64_shift_left(rest, 14u), wgl_u64_multiply(y.significand, digit));
    }
    let is_short = !wgl_u64_less(rest, y.significand);
    let is_exact = wgl_u64_is_zero(rest) | all(rest == y.significand);
    let bits = wgl_u64_add(quotient, vec2u(u32(is_short), 0u)) | vec2u(u32(!is_exact), 0u);

    let sign_bit = wgl_double_sign_bit(a ^ b);
    let overflows = wgl_double_isinf(a) | wgl_double_is_zero(b);
    let vanishes = wgl_double_is_zero(a) | wgl_double_isinf(b);
    let extreme = wgl_double_with_sign(select(WGL_DOUBLE_ZERO, WGL_DOUBLE_INFINITY, overflows), sign_bit);
    let finite = wgl_double_nearest(sign_bit, bits, x.exponent - y.exponent - 56);
    let result = select(finite, extreme, overflows | vanishes);
    return select(result, WGL_DOUBLE_NAN, wgl_double_isnan(a) | wgl_double_isnan(b) | (overflows & vanishes));
}

// A float gives the first 16 bits of the root, and three steps of Newton's method give 13 more each. Remainders are
// small, so it does no harm that their terms wrap around.
fn wgl_double_sqrt(x: vec2u) -> vec2u {
    let parts = wgl_double_normal_parts(x);
    let square = wgl_u64_shift_left(parts.significand, u32(parts.exponent & 1));
    let top = max(wgl_u64_shift_right(square, 22u).x, 1u << 30u);
    var root = vec2u(u32(sqrt(f32(top)) - 0.125), 0u);
    var rest = vec2u(top - root.x * root.x, 0u);
    for (var shift = 4u; shift <= 56u; shift += 26u) {
        let digit = wgl_double_digit(wgl_u64_to_float(rest) * 4096.0 / wgl_u64_to_float(root));
        root = wgl_u64_add(wgl_u64_shift_left(root, 13u), digit);
        rest = wgl_u64_subtract(wgl_u64_shift_left(square, shift), wgl_u64_multiply(root, root));
    }
    let gap = wgl_u64_shift_left(root, 1u) | vec2u(1u, 0u);
    let is_short = !wgl_u64_less(rest, gap);
    let is_exact = wgl_u64_is_zero(rest) | all(rest == gap);
    let bits = wgl_u64_add(root, vec2u(u32(is_short), 0u)) | vec2u(u32(!is_exact), 0u);

    let result = select(x, wgl_double_nearest(0u, bits, (parts.exponent >> 1u) - 28), wgl_double_is_scalable(x));
    let is_negative = (wgl_double_sign_bit(x) != 0u) & !wgl_double_is_zero(x);
    return select(result, WGL_DOUBLE_NAN, wgl_double_isnan(x) | is_negative);
}

fn wgl_double_from_float(x: f32) -> vec2u {
    let bits = bitcast<u32>(x);
    let biased = i32((bits >> 23u) & 0xffu);
    let significand = (bits & 0x7fffffu) | select(0x800000u, 0u, biased == 0);
    let exact = wgl_double_exact(bits & 0x80000000u, significand, max(biased, 1) - 150);
    return select(exact, exact | WGL_DOUBLE_INFINITY, biased == 255);
}
