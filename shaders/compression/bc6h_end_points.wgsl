// The end points of BC6H, for its decoder and its encoder. They define SIGNED.

#include "compression/bptc.wgsl"

const LARGEST_HALF = 0x7bffu;

// The bits of the first end point and of the second, in each of the four modes that have one subset.
fn one_subset_sizes(mode: u32) -> vec2u {
    return vec2u(vec4u(10u, 11u, 12u, 16u)[mode], vec4u(10u, 9u, 8u, 4u)[mode]);
}

fn sign_extended(code: vec3u, bits: vec3u) -> vec3i {
    return bitcast<vec3i>(code << (32u - bits)) >> (32u - bits);
}

// An end point as the 16-bit numbers that are interpolated.
fn unquantized(code: vec3u, bits: u32) -> vec4i {
    let number = select(vec3i(code), sign_extended(code, vec3u(bits)), SIGNED);
    if bits == 16u {
        return vec4i(number, 0);
    }
    let middle = (2 * abs(number) + 1) << vec3u(15u - bits);
    let is_largest = abs(number) >= vec3i((1 << (bits - u32(SIGNED))) - 1);
    return vec4i(sign(number) * select(middle, vec3i(select(0xffff, 0x7fff, SIGNED)), is_largest), 0);
}
