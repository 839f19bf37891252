// Uploads: decodes client pixels, laid out as CLIENT, into an image.
//
// WIDE_INPUT   pixels are aligned groups of four words, and INPUT_WORD is vec4u, so each takes one load

#include "grid.wgsl"
#include "target.wgsl"

struct Arguments {
    strides: vec4u, // in bytes: offset, pixel, row, image
}

@group(0) @binding(3) var<storage> words: array<{INPUT_WORD}>;

// GL aligns every element to its size, so no field straddles two words.
fn field(address: u32, offset: u32, bits: u32) -> u32 {
    if bits == 0u {
        return 0u;
    }
    var word = address / 4u + offset / 32u;
    var shift = offset % 32u;
    if CLIENT.pixel_bytes % 4u != 0u {
        let bit = address % 4u * 8u + offset;
        word = address / 4u + bit / 32u;
        shift = bit % 32u;
    }
    return (swapped(vec4u(words[select(word, address / 16u, WIDE_INPUT)])[offset / 32u], CLIENT.swap_bytes) >> shift) & low_bits(vec4u(bits)).x;
}

fn visit(at: vec3i) {
    let strides = job.arguments.strides;
    let address = strides.x + u32(at.x) * CLIENT.pixel_bytes
        + u32(at.y) * strides.z + u32(at.z) * strides.w;
    let bits = CLIENT.encoding.bits;
    var code = vec4u(
        field(address, CLIENT.offsets.r, bits.r),
        field(address, CLIENT.offsets.g, bits.g),
        field(address, CLIENT.offsets.b, bits.b),
        field(address, CLIENT.offsets.a, bits.a),
    );
    if CLIENT.encoding.kind == SHARED_EXPONENT {
        code.a = field(address, 27u, 5u);
    }
    store(job.destination + at, decode(code, CLIENT.encoding), CLIENT.encoding);
}
