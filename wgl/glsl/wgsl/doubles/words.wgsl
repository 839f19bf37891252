// Unsigned integers of 64 bits as vec2u, and of 128 bits as vec4u. The low word is first.

fn wgl_u64_is_zero(a: vec2u) -> bool {
    return (a.x | a.y) == 0u;
}

fn wgl_u64_less(a: vec2u, b: vec2u) -> bool {
    return select((a.y < b.y), (a.x < b.x), a.y == b.y);
}

fn wgl_u64_add(a: vec2u, b: vec2u) -> vec2u {
    let low = a.x + b.x;
    return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn wgl_u64_subtract(a: vec2u, b: vec2u) -> vec2u {
    return vec2u(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}

fn wgl_u64_leading_zeros(a: vec2u) -> u32 {
    return countLeadingZeros(select(a.y, a.x, a.y == 0u)) + select(0u, 32u, a.y == 0u);
}

// The count of a plain shift is taken modulo 64.
fn wgl_u64_shift_left(a: vec2u, count: u32) -> vec2u {
    let moved = select(a, vec2u(0u, a.x), (count & 32u) != 0u);
    let bits = count & 31u;
    return vec2u(moved.x << bits, (moved.y << bits) | ((moved.x >> 1u) >> (31u - bits)));
}

fn wgl_u64_shift_right(a: vec2u, count: u32) -> vec2u {
    let moved = select(a, vec2u(a.y, 0u), (count & 32u) != 0u);
    let bits = count & 31u;
    return vec2u((moved.x >> bits) | ((moved.y << 1u) << (31u - bits)), moved.y >> bits);
}

// Shifts right by any count, and sets the lowest bit if any one is lost, as rounding needs to know.
fn wgl_u64_shift_sticky(a: vec2u, count: u32) -> vec2u {
    let limited = min(count, 63u);
    let mask = (1u << (limited & 31u)) - 1u;
    let lost = select(a.x & mask, a.x | (a.y & mask), limited >= 32u);
    return wgl_u64_shift_right(a, limited) | vec2u(u32(lost != 0u), 0u);
}

fn wgl_u32_product(a: u32, b: u32) -> vec2u {
    let middle = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
    let carry = ((a & 0xffffu) * (b >> 16u) + (middle & 0xffffu)) >> 16u;
    return vec2u(a * b, (a >> 16u) * (b >> 16u) + (middle >> 16u) + carry);
}

// The low 64 bits of the product.
fn wgl_u64_multiply(a: vec2u, b: vec2u) -> vec2u {
    return wgl_u32_product(a.x, b.x) + vec2u(0u, a.x * b.y + a.y * b.x);
}

// The whole product. Neither operand may have its top bit set, so that the middle terms have a sum of 64 bits.
fn wgl_u64_product(a: vec2u, b: vec2u) -> vec4u {
    let low = wgl_u32_product(a.x, b.x);
    let middle = wgl_u64_add(wgl_u64_add(wgl_u32_product(a.x, b.y), wgl_u32_product(a.y, b.x)), vec2u(low.y, 0u));
    return vec4u(low.x, middle.x, wgl_u64_add(wgl_u32_product(a.y, b.y), vec2u(middle.y, 0u)));
}

fn wgl_u64_to_float(a: vec2u) -> f32 {
    return f32(a.y) * 4294967296.0 + f32(a.x);
}

fn wgl_u128_add(a: vec4u, b: vec4u) -> vec4u {
    let low = wgl_u64_add(a.xy, b.xy);
    return vec4u(low, wgl_u64_add(wgl_u64_add(a.zw, b.zw), vec2u(u32(wgl_u64_less(low, a.xy)), 0u)));
}

fn wgl_u128_negate_if(a: vec4u, negates: bool) -> vec4u {
    return select(a, wgl_u128_add(~a, vec4u(1u, 0u, 0u, 0u)), negates);
}

fn wgl_u128_shift_sticky(a: vec4u, count: u32) -> vec4u {
    let limited = min(count, 127u);
    let by_64 = (limited & 64u) != 0u;
    let by_32 = (limited & 32u) != 0u;
    let bits = limited & 31u;
    let first = select(a, vec4u(a.zw, 0u, 0u), by_64);
    let second = select(first, vec4u(first.yzw, 0u), by_32);
    let lost = select(0u, a.x | a.y, by_64) | select(0u, first.x, by_32) | (second.x & ((1u << bits) - 1u));
    let carried = (vec4u(second.yzw, 0u) << vec4u(1u)) << vec4u(31u - bits);
    return (second >> vec4u(bits)) | carried | vec4u(u32(lost != 0u), 0u, 0u, 0u);
}
