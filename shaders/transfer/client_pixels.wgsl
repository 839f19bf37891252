// Decodes client pixels, laid out as CLIENT, into an image.
//
// WIDE_INPUT   pixels are aligned groups of four words, and INPUT_WORD is vec4u, so each takes one load

#include "common/grid.wgsl"
#include "common/target.wgsl"

struct Arguments {
    strides: vec4u, // in bytes: offset, pixel, row, image
}

@group(0) @binding(3) var<storage> words: array<{INPUT_WORD}>;

// GL aligns every element to its size, so no field straddles two words.
fn field(address: u32, offset: u32, bits: u32) -> u32 {
    if bits == 0u {
        return 0u;
    }
    let bit = address % 4u * 8u + offset;
    let word = swapped(vec4u(words[address / 4u + bit / 32u]), CLIENT.swap_bytes).x;
    return (word >> (bit % 32u)) & low_bits(vec4u(bits)).x;
}

fn fields(address: u32) -> vec4u {
    let bits = CLIENT.encoding.bits;
    if WIDE_INPUT {
        let pixel = swapped(vec4u(words[address / 16u]), CLIENT.swap_bytes);
        let index = CLIENT.offsets / 32u;
        return vec4u(pixel[index.r], pixel[index.g], pixel[index.b], pixel[index.a]);
    }
    var code = vec4u(
        field(address, CLIENT.offsets.r, bits.r),
        field(address, CLIENT.offsets.g, bits.g),
        field(address, CLIENT.offsets.b, bits.b),
        field(address, CLIENT.offsets.a, bits.a),
    );
    if CLIENT.encoding.kind == SHARED_EXPONENT {
        code.a = field(address, 27u, 5u);
    }
    return code;
}

fn address_of(at: vec3i) -> u32 {
    let strides = job.arguments.strides;
    return strides.x + u32(at.x) * CLIENT.pixel_bytes + u32(at.y) * strides.z + u32(at.z) * strides.w;
}

fn unpack_pixel(at: vec3i) {
    let code = fields(address_of(at));
    if is_unorm32(CLIENT.encoding) && is_unorm32(TARGET) {
        store(job.destination + at, split_unorm32(code.r), TARGET);
    } else {
        store(job.destination + at, decode(code, CLIENT.encoding), CLIENT.encoding);
    }
}
