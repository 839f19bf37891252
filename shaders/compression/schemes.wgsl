// The compression schemes that are decoded texel by texel. Keep in step with wgl/formats/encoding.py.

const DXT1 = 0u;
const DXT3 = 1u;
const DXT5 = 2u;
const RGTC = 3u;
const ETC2 = 4u;
const ETC2_PUNCHTHROUGH = 5u;
const ETC2_EAC = 6u;
const EAC = 7u;

// `count` bits, from bit `first` on, of a 64-bit number whose low word is x.
fn bits_of(number: vec2u, first: u32, count: u32) -> u32 {
    var word = number.y >> (first % 32u);
    if first == 0u {
        word = number.x;
    } else if first < 32u {
        word = (number.x >> first) | (number.y << (32u - first));
    }
    return word & ((1u << count) - 1u);
}

fn signed_bits_of(number: vec2u, first: u32, count: u32) -> i32 {
    return bitcast<i32>(bits_of(number, first, count) << (32u - count)) >> (32u - count);
}

// Channels of 4 to 7 bits as bytes: the high bits repeat in the low ones.
fn as_bytes(color: vec3u, bits: vec3u) -> vec3i {
    return vec3i((color << (8u - bits)) | (color >> (2u * bits - 8u)));
}
