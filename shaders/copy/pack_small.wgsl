// The first half of a large copy into texels of one or two bytes: packs them into a buffer, for wgpu to copy in.
//
// llvmpipe's cost is per store, not per byte, so an invocation fills 16 bytes in each of two rows.
// It reads 2 x 2 texels at a time, by a gather of each channel.
//
// CHANNEL     the encoding of one of the target's channels, four times over
// HAS_GREEN   the target has two channels
// IS_BYTE     its texels are single bytes
// CLAMP       clamp to [0, 1] first

#include "common/grid.wgsl"
#include "common/source.wgsl"

struct Arguments {
    strides: vec4u, // in bytes: offset, pixel, row, image
}

@group(0) @binding(4) var<storage, read_write> groups: array<vec4u>;

const TEXEL_BITS = select(16u, 8u, IS_BYTE);
const WORD_TEXELS = i32(32u / TEXEL_BITS);

fn encoded(gathered: vec4f) -> vec4u {
    var values = bitcast<vec4u>(gathered.wzxy); // row by row
    if CLAMP {
        values = bitcast<vec4u>(clamped(values, 0.0, 1.0));
    }
    return encode(values, SOURCE, CHANNEL) & low_bits(CHANNEL.bits);
}

// Each of these gives its part of the first row in x, and of the second in y.

fn packed_quad(corner: vec3i) -> vec2u {
    let middle = centre_of(corner) + 0.5 * texel_step();
    var codes = encoded(gather_red(middle, corner.z));
    if HAS_GREEN {
        codes |= encoded(gather_green(middle, corner.z)) << vec4u(8u);
    }
    return codes.xz | (codes.yw << vec2u(TEXEL_BITS));
}

fn packed_word(corner: vec3i, index: i32) -> vec2u {
    let first = corner + vec3i(index * WORD_TEXELS, 0, 0);
    var words = packed_quad(first);
    if IS_BYTE {
        words |= packed_quad(first + vec3i(2, 0, 0)) << vec2u(16u);
    }
    return words;
}

fn visit(at: vec3i) {
    let corner = job.source + at * vec3i(4 * WORD_TEXELS, 2, 1);
    let words = array(packed_word(corner, 0), packed_word(corner, 1), packed_word(corner, 2), packed_word(corner, 3));
    let strides = job.arguments.strides / 16u;
    let index = u32(at.x) + 2u * u32(at.y) * strides.z + u32(at.z) * strides.w;
    groups[index] = vec4u(words[0].x, words[1].x, words[2].x, words[3].x);
    if 2 * at.y + 1 < job.source_size.y {
        groups[index + strides.z] = vec4u(words[0].y, words[1].y, words[2].y, words[3].y);
    }
}
