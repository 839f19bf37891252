// ETC2 and EAC (OpenGL ES 3.0, appendix C). A half block is a big-endian number, and its texels go by columns.

#include "common/convert.wgsl"
#include "compression/schemes.wgsl"

fn big_endian(words: vec2u) -> vec2u {
    return swapped(words.yxyx, 4u).xy;
}

fn color_at_bits(block: vec2u, first: vec3u, count: u32) -> vec3u {
    return vec3u(bits_of(block, first.r, count), bits_of(block, first.g, count), bits_of(block, first.b, count));
}

fn etc2_distance(index: u32) -> i32 {
    var distances = array(3, 6, 11, 16, 23, 32, 41, 64);
    return distances[index];
}

fn t_mode(block: vec2u, index: u32) -> vec3i {
    if index == 0u {
        let red = (bits_of(block, 59u, 2u) << 2u) | bits_of(block, 56u, 2u);
        return as_bytes(vec3u(red, bits_of(block, 52u, 4u), bits_of(block, 48u, 4u)), vec3u(4u));
    }
    let distance = etc2_distance((bits_of(block, 34u, 2u) << 1u) | bits_of(block, 32u, 1u));
    return as_bytes(color_at_bits(block, vec3u(44u, 40u, 36u), 4u), vec3u(4u)) + distance * (2 - i32(index));
}

fn h_mode(block: vec2u, index: u32) -> vec3i {
    let first = vec3u(
        bits_of(block, 59u, 4u),
        (bits_of(block, 56u, 3u) << 1u) | bits_of(block, 52u, 1u),
        (bits_of(block, 51u, 1u) << 3u) | bits_of(block, 47u, 3u),
    );
    let second = color_at_bits(block, vec3u(43u, 39u, 35u), 4u);
    let places = vec3u(256u, 16u, 1u);
    let order = u32(dot(first, places) >= dot(second, places));
    let distance = etc2_distance((bits_of(block, 34u, 1u) << 2u) | (bits_of(block, 32u, 1u) << 1u) | order);
    return as_bytes(select(first, second, index > 1u), vec3u(4u)) + select(distance, -distance, index % 2u == 1u);
}

fn planar_mode(block: vec2u, at: vec2u) -> vec3i {
    let sizes = vec3u(6u, 7u, 6u);
    let origin = as_bytes(
        vec3u(
            bits_of(block, 57u, 6u),
            (bits_of(block, 56u, 1u) << 6u) | bits_of(block, 49u, 6u),
            (bits_of(block, 48u, 1u) << 5u) | (bits_of(block, 43u, 2u) << 3u) | bits_of(block, 39u, 3u),
        ),
        sizes,
    );
    let red = (bits_of(block, 34u, 5u) << 1u) | bits_of(block, 32u, 1u);
    let right = as_bytes(vec3u(red, bits_of(block, 25u, 7u), bits_of(block, 19u, 6u)), sizes);
    let top = as_bytes(vec3u(bits_of(block, 13u, 6u), bits_of(block, 6u, 7u), bits_of(block, 0u, 6u)), sizes);
    return (i32(at.x) * (right - origin) + i32(at.y) * (top - origin) + 4 * origin + 2) >> vec3u(2u);
}

// What ETC1's two modes add to the base colour of one half of the block.
fn modifier(block: vec2u, is_second: bool, index: u32, is_opaque: bool) -> i32 {
    var small = array(2, 5, 9, 13, 18, 24, 33, 47);
    var large = array(8, 17, 29, 42, 60, 80, 106, 183);
    let table = bits_of(block, select(37u, 34u, is_second), 3u);
    let magnitude = select(select(0, small[table], is_opaque), large[table], index % 2u == 1u);
    return select(magnitude, -magnitude, index > 1u);
}

fn etc2_color(words: vec2u, at: vec2u) -> vec4f {
    let block = big_endian(words);
    let texel = 4u * at.x + at.y;
    let index = (bits_of(block, 16u + texel, 1u) << 1u) | bits_of(block, texel, 1u);
    let flag = bits_of(block, 33u, 1u) == 1u;
    let is_opaque = flag || SCHEME != ETC2_PUNCHTHROUGH;
    let is_second = select(at.x, at.y, bits_of(block, 32u, 1u) == 1u) > 1u;

    // An overflowing sum signals one of the three modes that ETC2 adds to ETC1.
    let base = vec3i(color_at_bits(block, vec3u(59u, 51u, 43u), 5u));
    let sum = base + vec3i(signed_bits_of(block, 56u, 3u), signed_bits_of(block, 48u, 3u), signed_bits_of(block, 40u, 3u));
    let overflows = (sum < vec3i(0)) | (sum > vec3i(31));

    var color: vec3i;
    var is_transparent = !is_opaque && index == 2u;
    if !flag && SCHEME != ETC2_PUNCHTHROUGH {
        let own = color_at_bits(block, vec3u(60u, 52u, 44u) - select(0u, 4u, is_second), 4u);
        color = as_bytes(own, vec3u(4u)) + modifier(block, is_second, index, true);
    } else if overflows.r {
        color = t_mode(block, index);
    } else if overflows.g {
        color = h_mode(block, index);
    } else if overflows.b {
        color = planar_mode(block, at);
        is_transparent = false;
    } else {
        color = as_bytes(vec3u(select(base, sum, is_second)), vec3u(5u)) + modifier(block, is_second, index, is_opaque);
    }
    return select(vec4f(saturate(vec3f(color) / 255.0), 1.0), vec4f(0.0), is_transparent);
}

fn eac_modifier(block: vec2u, at: vec2u) -> i32 {
    // Each row of table C.10 as four hexadecimal digits: its negative entries, of which the others are complements.
    var rows = array(
        0x369fu, 0x37adu, 0x258du, 0x246du, 0x368cu, 0x379bu, 0x478bu, 0x358bu,
        0x268au, 0x258au, 0x248au, 0x257au, 0x347au, 0x123au, 0x4689u, 0x3579u,
    );
    let index = bits_of(block, 45u - 3u * (4u * at.x + at.y), 3u);
    let magnitude = i32((rows[bits_of(block, 48u, 4u)] >> (12u - 4u * (index % 4u))) & 15u);
    return select(-magnitude, magnitude - 1, index > 3u);
}

fn eac_alpha(words: vec2u, at: vec2u) -> f32 {
    let block = big_endian(words);
    return saturate(f32(i32(bits_of(block, 56u, 8u)) + eac_modifier(block, at) * i32(bits_of(block, 52u, 4u))) / 255.0);
}

// Red or green, of 11 bits.
fn eac_value(words: vec2u, at: vec2u, signed: bool) -> f32 {
    let block = big_endian(words);
    let change = eac_modifier(block, at) * max(8 * i32(bits_of(block, 52u, 4u)), 1);
    if signed {
        return clamp(f32(8 * max(signed_bits_of(block, 56u, 8u), -127) + change) / 1023.0, -1.0, 1.0);
    }
    return saturate(f32(8 * i32(bits_of(block, 56u, 8u)) + 4 + change) / 2047.0);
}
