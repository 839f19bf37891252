// Fields of a block of 128 bits. Bit 0 is the lowest of the first word.

// `count` bits, fewer than 32, from bit `first` on. Those past the block's end are zeros.
fn field(block: vec4u, first: u32, count: u32) -> u32 {
    let word = vec4u(first / 32u);
    let low = select(vec4u(0u), block, word == vec4u(0u, 1u, 2u, 3u)) >> vec4u(first % 32u);
    let high = select(vec4u(0u), block, word + 1u == vec4u(0u, 1u, 2u, 3u)) << vec4u(31u - first % 32u);
    let parts = low | (high << vec4u(1u));
    return (parts.x | parts.y | parts.z | parts.w) & ((1u << count) - 1u);
}

// The block with `value` in a field that held zeros.
fn with_field(block: vec4u, first: u32, value: u32) -> vec4u {
    let word = vec4u(first / 32u);
    let low = select(vec4u(0u), vec4u(value << (first % 32u)), word == vec4u(0u, 1u, 2u, 3u));
    let high = select(vec4u(0u), vec4u((value >> 1u) >> (31u - first % 32u)), word + 1u == vec4u(0u, 1u, 2u, 3u));
    return block | low | high;
}

fn slice(number: u32, first: u32, count: u32) -> u32 {
    return (number >> first) & ((1u << count) - 1u);
}

// The first `wanted` bits, at most 8, of a number of `count` bits that is repeated without end.
fn replicated(number: u32, count: u32, wanted: u32) -> u32 {
    var bits = number << (32u - count);
    bits |= bits >> count;
    bits |= bits >> min(2u * count, 31u);
    bits |= bits >> min(4u * count, 31u);
    return bits >> (32u - wanted);
}
