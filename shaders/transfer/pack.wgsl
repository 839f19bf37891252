// Readbacks: encodes an image as client pixels, laid out as CLIENT.
//
// An invocation packs PIXELS neighbours that fill whole words, so no two share a word.
//
// SUM_LUMINANCE   red takes the sum of red, green and blue, as glReadPixels defines luminance
// CLAMP           clamp to [0, 1] first
// MERGE           keep the bits that are already there, to add stencil to packed depth

#include "common/grid.wgsl"
#include "transfer/output_{OUTPUT_WORD}.wgsl"
#include "common/source.wgsl"

struct Arguments {
    strides: vec4u, // in bytes: offset, pixel, row, image
}

const WORDS = PIXELS * CLIENT.pixel_bytes / 4u;

fn placed(code: u32, bit: u32) -> vec4u {
    return select(vec4u(0u), vec4u(code << (bit % 32u)), vec4u(0u, 1u, 2u, 3u) == vec4u(bit / 32u));
}

fn packed_pixel(at: vec3i, index: u32) -> vec4u {
    let x = min(at.x * i32(PIXELS) + i32(index), job.source_size.x - 1);
    var texel = load(job.source + vec3i(x, at.yz), job.source_mip);
    if is_unorm32(SOURCE) && is_unorm32(CLIENT.encoding) {
        return placed(joined_unorm32(texel), CLIENT.offsets.r + index * CLIENT.pixel_bytes * 8u);
    }
    var origin = SOURCE;
    if SUM_LUMINANCE && is_integer(SOURCE) {
        texel.r += texel.g + texel.b;
    } else if SUM_LUMINANCE {
        let color = bitcast<vec4f>(texel);
        texel.r = bitcast<u32>(color.r + color.g + color.b);
        origin = FLOAT32;
    }
    if CLAMP {
        texel = bitcast<vec4u>(clamped(texel, 0.0, 1.0));
    }
    var bits = CLIENT.encoding.bits;
    var offsets = CLIENT.offsets;
    if CLIENT.encoding.kind == SHARED_EXPONENT {
        bits.a = 5u;
        offsets.a = 27u;
    }
    let code = encode(texel, origin, CLIENT.encoding) & low_bits(bits);
    offsets += index * CLIENT.pixel_bytes * 8u;
    return placed(code.r, offsets.r) | placed(code.g, offsets.g) | placed(code.b, offsets.b) | placed(code.a, offsets.a);
}

fn visit(at: vec3i) {
    var group = packed_pixel(at, 0u);
    if PIXELS > 1u {
        group |= packed_pixel(at, 1u);
    }
    if PIXELS > 2u {
        group |= packed_pixel(at, 2u) | packed_pixel(at, 3u);
    }
    let strides = job.arguments.strides;
    let first = (u32(at.y) * strides.z + u32(at.z) * strides.w) / 4u + u32(at.x) * WORDS;
    put_group(first, swapped(group, CLIENT.swap_bytes), WORDS);
}
