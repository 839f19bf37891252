// ASTC's integer sequences, and their unquantization (Khronos Data Format Specification, chapter 23).

#include "compression/bits.wgsl"

// Each integer is a digit in `base`, which is 1, 3 or 5, above some plain bits.
struct Range {
    base: u32,
    bits: u32,
}

struct Integer {
    digit: u32,
    low: u32,
}

// The ranges are numbered by their count of values: 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, and so on to 256.
fn range_of(number: u32) -> Range {
    if number == 0u {
        return Range(1u, 1u);
    }
    return Range(vec3u(5u, 3u, 1u)[number % 3u], number / 3u + vec3u(0u, 1u, 3u)[number % 3u] - 1u);
}

// The size of `count` integers. Five trits take eight bits, and three quints take seven.
fn sequence_bits(range: Range, count: u32) -> u32 {
    let digits = select(select(0u, (8u * count + 4u) / 5u, range.base == 3u), (7u * count + 2u) / 3u, range.base == 5u);
    return count * range.bits + digits;
}

// Five trits, with three bits for each and the first lowest.
fn unpacked_trits(code: u32) -> u32 {
    var rest = code & 31u;
    var high = vec2u(slice(code, 5u, 2u), code >> 7u);
    if slice(code, 2u, 3u) == 7u {
        rest = ((code >> 5u) << 2u) | (code & 3u);
        high = vec2u(2u);
    } else if high.x == 3u {
        high = vec2u(high.y, 2u);
    }
    var low = vec3u(rest & 3u, slice(rest, 2u, 2u), rest >> 4u);
    if low.x == 3u {
        low = vec3u(min(low.y, 2u), low.z, 2u);
    } else if low.y == 3u {
        low = vec3u(low.x, 2u, 2u);
    }
    return dot(low, vec3u(1u, 8u, 64u)) | (dot(high, vec2u(1u, 8u)) << 9u);
}

// Three quints, in the same way.
fn unpacked_quints(code: u32) -> u32 {
    var rest = code & 31u;
    var last = code >> 5u;
    if slice(code, 1u, 2u) == 3u {
        if last == 0u {
            return dot(vec3u(4u, 4u, select(rest >> 3u, 4u, (code & 1u) == 1u)), vec3u(1u, 8u, 64u));
        }
        rest = (code & 25u) | ((3u - last) << 1u);
        last = 4u;
    }
    let low = select(vec2u(rest & 7u, rest >> 3u), vec2u(rest >> 3u, 4u), (rest & 7u) == 5u);
    return dot(vec3u(low, last), vec3u(1u, 8u, 64u));
}

// Integer `index` of the `count` that start at bit `first`.
fn integer_at(block: vec4u, first: u32, range: Range, count: u32, index: u32) -> Integer {
    let low = field(block, first + sequence_bits(range, index), range.bits);
    if range.base == 1u {
        return Integer(0u, low);
    }
    // The code of a group's digits is spread over the ends of its integers. Those past the count have zeros.
    let group = select(3u, 5u, range.base == 3u);
    let leader = index - index % group;
    var code = 0u;
    var filled = 0u;
    for (var member = leader; member < min(leader + group, count); member++) {
        let start = sequence_bits(range, member) + range.bits;
        let size = sequence_bits(range, member + 1u) - start;
        code |= field(block, first + start, size) << filled;
        filled += size;
    }
    let digits = select(unpacked_quints(code), unpacked_trits(code), range.base == 3u);
    return Integer(slice(digits, 3u * (index - leader), 3u), low);
}

// The last step of unquantization, from `bits` + 2 bits. The lowest plain bit mirrors the value.
fn mirrored(value: u32, integer: Integer, bits: u32) -> u32 {
    return select(value >> 2u, (1u << bits) - 1u - (value >> 2u), (integer.low & 1u) == 1u);
}

// From 0 to 255.
fn unquantized_color(range: Range, integer: Integer) -> i32 {
    if range.base == 1u {
        return i32(replicated(integer.low, range.bits, 8u));
    }
    let is_trit = range.base == 3u;
    let pattern = integer.low >> 1u;
    let count = range.bits - 1u;
    var offset = pattern * select(0x10cu, 0x116u, is_trit);
    if count > 1u {
        offset = (pattern << (9u - count)) | replicated(pattern, count, select(5u, 6u, is_trit) - count);
    }
    let step = select(array(113u, 54u, 26u, 13u, 6u, 0u)[count], array(204u, 93u, 44u, 22u, 11u, 5u)[count], is_trit);
    return i32(mirrored(integer.digit * step + offset, integer, 8u));
}

// From 0 to 64.
fn unquantized_weight(range: Range, integer: Integer) -> u32 {
    if range.bits == 0u {
        return integer.digit * 64u / (range.base - 1u);
    }
    var weight = replicated(integer.low, range.bits, 6u);
    if range.base > 1u {
        let is_trit = range.base == 3u;
        let step = select(vec3u(28u, 13u, 0u), vec3u(50u, 23u, 11u), is_trit)[min(range.bits - 1u, 2u)];
        let spread = select(vec3u(0u, 0x42u, 0u), vec3u(0u, 0x45u, 0x21u), is_trit)[min(range.bits - 1u, 2u)];
        weight = mirrored(integer.digit * step + (integer.low >> 1u) * spread, integer, 6u);
    }
    return weight + u32(weight > 32u);
}
