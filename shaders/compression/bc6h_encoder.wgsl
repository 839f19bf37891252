// Encodes a block of BC6H in the finest mode with one subset whose second end point can reach from its first.

#include "compression/bc6h_end_points.wgsl"

const SIGNED = SOURCE.kind == FLOAT;
const RGB = vec4f(1.0, 1.0, 1.0, 0.0);

// The least 16-bit numbers that decode to a colour. Infinity becomes the largest finite value, and NaN becomes 0.
fn as_integers(texel: Texel) -> vec4i {
    let finite = clamped(select(texel, Texel(0u), is_nan(texel)), -65504.0, 65504.0);
    let halves = to_small_float(bitcast<vec4u>(abs(finite)), vec4u(10u), vec4u(LARGEST_HALF));
    return vec4i(sign(finite)) * vec4i((halves * select(64u, 32u, SIGNED) + 30u) / 31u);
}

fn quantized(color: vec4i, bits: u32) -> vec3i {
    return sign(color.rgb) * (abs(color.rgb) >> vec3u(16u - bits));
}

fn lowest(number: vec3i, bits: u32) -> vec3u {
    return bitcast<vec3u>(number) & vec3u((1u << bits) - 1u);
}

fn encoded() -> vec4u {
    let exact = longest_line(RGB);
    var mode = 0u;
    for (var finer = 1u; finer < 4u; finer++) {
        let sizes = one_subset_sizes(finer);
        let delta = quantized(exact.second, sizes.x) - quantized(exact.first, sizes.x);
        mode = select(mode, finer, all(abs(delta) < vec3i(1 << (sizes.y - 1u))));
    }
    let sizes = one_subset_sizes(mode);
    let first = quantized(exact.first, sizes.x);
    let second = quantized(exact.second, sizes.x);

    // The first end point's bits from 10 up follow those of the second, in reverse order.
    let high = reverseBits(lowest(first, sizes.x) >> vec3u(10u)) >> vec3u(22u);
    let rest = lowest(select(second - first, second, mode == 0u), sizes.y) | high;
    let places = vec3u(1u, 1u << 10u, 1u << 20u);
    var block = with_field(vec4u(4u * mode + 3u, 0u, 0u, 0u), 5u, dot(lowest(first, 10u), places));
    block = with_field(block, 35u, dot(rest, places));
    let line = Line(unquantized(lowest(first, sizes.x), sizes.x), unquantized(lowest(second, sizes.x), sizes.x));
    return with_indices(Candidate(block, 0.0), line, RGB, 65u, 4u).block;
}
