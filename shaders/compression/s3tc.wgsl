// The palettes of S3TC and RGTC. A half block has two end points, and for each texel an index into what lies between.

#include "compression/schemes.wgsl"

fn end_color(code: u32) -> vec3i {
    return as_bytes(vec3u(code >> 11u, (code >> 5u) & 63u, code & 31u), vec3u(5u, 6u, 5u));
}

// In DXT1, end points in rising order select three colours and transparent black.
fn palette_color(first: u32, second: u32, index: u32) -> vec4i {
    let a = end_color(first);
    let b = end_color(second);
    if index < 2u {
        return vec4i(select(a, b, index == 1u), 255);
    }
    if SCHEME != DXT1 || first > second {
        return vec4i(select(2 * a + b, a + 2 * b, index == 3u) / 3, 255);
    }
    return select(vec4i((a + b) / 2, 255), vec4i(0), index == 3u);
}

// Alpha, red or green. End points in rising order select six steps, plus the two ends of the range.
fn palette_value(first: i32, second: i32, index: u32, signed: bool) -> i32 {
    let step = i32(index) - 1;
    if index < 2u {
        return select(first, second, index == 1u);
    }
    if first > second {
        return (first * (7 - step) + second * step) / 7;
    }
    if index < 6u {
        return (first * (5 - step) + second * step) / 5;
    }
    return select(select(0, 255, index == 7u), select(-127, 127, index == 7u), signed);
}

fn s3tc_color(block: vec2u, texel: u32) -> vec4f {
    return vec4f(palette_color(block.x & 0xffffu, block.x >> 16u, (block.y >> (2u * texel)) & 3u)) / 255.0;
}

fn s3tc_value(block: vec2u, texel: u32, signed: bool) -> f32 {
    let index = bits_of(block, 16u + 3u * texel, 3u);
    if signed {
        let value = palette_value(signed_bits_of(block, 0u, 8u), signed_bits_of(block, 8u, 8u), index, true);
        return max(f32(value) / 127.0, -1.0);
    }
    return f32(palette_value(i32(bits_of(block, 0u, 8u)), i32(bits_of(block, 8u, 8u)), index, false)) / 255.0;
}
