// Decodes BPTC's floating-point formats, which Direct3D calls BC6H (OpenGL 4.6, appendix C.2.2).

#include "compression/bc6h_end_points.wgsl"

const SIGNED = TARGET.kind == FLOAT;

// Most fields start at the same bit in every mode. The last three members say where the other bits of end points 2 and
// 3 lie, and have 0 for a bit that the mode lacks.
struct Mode {
    bits: u32, // of the first end point
    delta_bits: vec3u, // of the others, which are differences from the first if they are shorter
    green: vec4u, // bits 4 and 5 of end point 2, and those of end point 3
    blue: vec4u, // bits 4 and 5 of end point 2, and bits 0 and 1 of end point 3
    high_blue: vec4u, // bits 2 to 5 of end point 3
}

var<private> opened: vec4u;
var<private> has_two_subsets: bool;
var<private> subsets: Subsets;
var<private> end_points: array<vec4i, 4>;

fn mode_of(number: u32) -> Mode {
    switch number {
        case 0u: { return Mode(10, vec3u(5, 5, 5), vec4u(2, 0, 40, 0), vec4u(3, 0, 50, 60), vec4u(70, 76, 4, 0)); }
        case 1u: { return Mode(7, vec3u(6, 6, 6), vec4u(24, 2, 3, 4), vec4u(14, 22, 12, 13), vec4u(23, 32, 34, 33)); }
        case 2u: { return Mode(11, vec3u(5, 4, 4), vec4u(0, 0, 0, 0), vec4u(0, 0, 50, 60), vec4u(70, 76, 0, 0)); }
        case 6u: { return Mode(11, vec3u(4, 5, 4), vec4u(75, 0, 40, 0), vec4u(0, 0, 69, 60), vec4u(70, 76, 0, 0)); }
        case 10u: { return Mode(11, vec3u(4, 4, 5), vec4u(0, 0, 0, 0), vec4u(40, 0, 50, 69), vec4u(70, 76, 75, 0)); }
        case 14u: { return Mode(9, vec3u(5, 5, 5), vec4u(24, 0, 40, 0), vec4u(14, 0, 50, 60), vec4u(70, 76, 34, 0)); }
        case 18u: { return Mode(8, vec3u(6, 5, 5), vec4u(24, 0, 13, 0), vec4u(14, 0, 50, 60), vec4u(23, 33, 34, 0)); }
        case 22u: { return Mode(8, vec3u(5, 6, 5), vec4u(24, 23, 40, 33), vec4u(14, 0, 13, 60), vec4u(70, 76, 34, 0)); }
        case 26u: { return Mode(8, vec3u(5, 5, 6), vec4u(24, 0, 40, 0), vec4u(14, 23, 50, 13), vec4u(70, 76, 34, 33)); }
        case 30u: { return Mode(6, vec3u(6, 6, 6), vec4u(24, 21, 11, 31), vec4u(14, 22, 12, 13), vec4u(23, 32, 34, 33)); }
        default: {
            let sizes = one_subset_sizes((number >> 2u) & 3u);
            return Mode(sizes.x, sizes.yyy, vec4u(0), vec4u(0), vec4u(0));
        }
    }
}

// The number whose four bits lie at `places`.
fn gathered(places: vec4u) -> u32 {
    let words = select(select(opened.zzzz, opened.yyyy, places < vec4u(64u)), opened.xxxx, places < vec4u(32u));
    return dot((words >> (places % 32u)) & vec4u(1u), vec4u(1u, 2u, 4u, 8u));
}

// The ten bits of each channel, from bit `first` on.
fn channels_at(first: u32) -> vec3u {
    return vec3u(field(opened, first, 10u), field(opened, first + 10u, 10u), field(opened, first + 20u, 10u));
}

fn open_block(block: vec4u) {
    opened = block;
    let number = block.x & select(31u, 1u, (block.x & 2u) == 0u);
    let mode = mode_of(number);
    has_two_subsets = (number & 3u) != 3u;
    subsets = ONE_SUBSET;
    if has_two_subsets {
        subsets = two_subsets(field(block, 77u, 5u));
    }

    // The first end point's bits from 10 up follow those of the second, in reverse order.
    let second = channels_at(35u);
    let high = reverseBits((second >> mode.delta_bits) << vec3u(42u - max(mode.bits, 11u)));
    let all_bits = vec3u((1u << mode.bits) - 1u);
    let first = (channels_at(5u) | (high << vec3u(10u))) & all_bits;
    let green = gathered(mode.green);
    let blue = gathered(mode.blue) | (gathered(mode.high_blue) << 4u);
    var others = array(
        second,
        vec3u(field(block, 65u, 6u), field(block, 41u, 4u) | (green << 4u), field(block, 61u, 4u) | (blue << 4u)),
        vec3u(field(block, 71u, 6u), field(block, 51u, 4u) | ((green >> 2u) << 4u), blue >> 2u),
    );

    let in_use = i32(has_two_subsets || number < 16u); // a reserved mode is black
    end_points[0] = unquantized(first, mode.bits) * in_use;
    for (var end = 0; end < 3; end++) {
        let base = select(first, vec3u(0u), mode.delta_bits.r == mode.bits);
        let code = (base + bitcast<vec3u>(sign_extended(others[end], mode.delta_bits))) & all_bits;
        end_points[end + 1] = unquantized(code, mode.bits) * in_use;
    }
}

fn block_texel(at: vec2u) -> vec4f {
    let texel = 4u * at.y + at.x;
    let indices = select(vec2u(65u, 4u), vec2u(82u, 3u), has_two_subsets);
    let weight = texel_weight(opened, subsets, indices.x, indices.y, texel);
    let end = 2u * subset_of(subsets, texel);
    let color = interpolated(end_points[end], end_points[end + 1u], vec4i(weight));
    let magnitude = min(vec4u(abs(color) * 31) >> vec4u(select(6u, 5u, SIGNED)), vec4u(LARGEST_HALF));
    let number = bitcast<vec4f>(from_small_float(magnitude, vec4u(10u)));
    return select(number, -number, color < vec4i(0));
}
