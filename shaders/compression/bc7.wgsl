// Decodes BPTC's normalised formats, which Direct3D calls BC7 (OpenGL 4.6, appendix C.2.1).

#include "compression/bptc.wgsl"

// The columns of the table of modes. Each has a digit for each mode, with mode 0 first.
const SUBSET_COUNTS = 0x32321112u;
const PARTITION_BITS = 0x46660006u;
const ROTATION_BITS = 0x00002200u;
const SELECTION_BITS = 0x00001000u;
const COLOR_BITS = 0x46575775u;
const ALPHA_BITS = 0x00006875u;
const P_BITS = 0x21020022u; // of each subset: one that its end points share, or one for each
const INDEX_BITS = 0x33222242u;
const SECOND_INDEX_BITS = 0x00003200u;

struct Block {
    bits: vec4u,
    is_reserved: bool,
    subsets: Subsets,
    rotation: u32,
    // For colour and for alpha: where the indices start, and their size.
    index_starts: vec2u,
    index_bits: vec2u,
}

var<private> opened: Block;
var<private> end_points: array<vec4i, 6>;

fn of_mode(column: u32, mode: u32) -> u32 {
    return slice(column, 28u - 4u * mode, 4u);
}

// Read `count` end points from bit `first` on, and return the bit after them.
fn read_end_points(block: vec4u, mode: u32, first: u32, count: u32) -> u32 {
    let sizes = vec4u(vec3u(of_mode(COLOR_BITS, mode)), of_mode(ALPHA_BITS, mode));
    let p_bits = of_mode(P_BITS, mode);
    let has_p_bit = min(p_bits, 1u);
    let first_p_bit = first + count * dot(sizes, vec4u(1u));
    for (var end = 0u; end < count; end++) {
        let starts = first + vec4u(0u, 1u, 2u, 3u) * count * sizes.r + end * sizes;
        let codes = vec4u(
            field(block, starts.r, sizes.r),
            field(block, starts.g, sizes.g),
            field(block, starts.b, sizes.b),
            field(block, starts.a, sizes.a),
        );
        let p_bit = field(block, first_p_bit + end * p_bits / 2u, has_p_bit);
        let high = ((codes << vec4u(has_p_bit)) | vec4u(p_bit)) << (8u - sizes - has_p_bit);
        end_points[end] = select(vec4i(high | (high >> (sizes + has_p_bit))), vec4i(255), sizes == vec4u(0u));
    }
    return first_p_bit + count * p_bits / 2u;
}

fn open_block(block: vec4u) {
    let mode = countTrailingZeros(block.x | 0x80u);
    let subset_count = of_mode(SUBSET_COUNTS, mode);
    let header = vec3u(of_mode(PARTITION_BITS, mode), of_mode(ROTATION_BITS, mode), of_mode(SELECTION_BITS, mode));
    let number = slice(block.x, mode + 1u, header.x);
    opened.bits = block;
    opened.is_reserved = (block.x & 0xffu) == 0u;
    opened.rotation = slice(block.x, mode + 1u, header.y);
    opened.subsets = ONE_SUBSET;
    if subset_count == 2u {
        opened.subsets = two_subsets(number);
    } else if subset_count == 3u {
        opened.subsets = three_subsets(number);
    }

    let first = read_end_points(block, mode, mode + 1u + dot(header, vec3u(1u)), 2u * subset_count);
    var bits = vec2u(of_mode(INDEX_BITS, mode), of_mode(SECOND_INDEX_BITS, mode));
    var starts = vec2u(first, first + 16u * bits.x - 1u);
    if bits.y == 0u {
        bits = bits.xx;
        starts = starts.xx;
    }
    let swaps = slice(block.x, mode + 1u + header.y, header.z) == 1u;
    opened.index_bits = select(bits, bits.yx, swaps);
    opened.index_starts = select(starts, starts.yx, swaps);
}

fn block_texel(at: vec2u) -> vec4f {
    let texel = 4u * at.y + at.x;
    let weights = vec2i(
        texel_weight(opened.bits, opened.subsets, opened.index_starts.x, opened.index_bits.x, texel),
        texel_weight(opened.bits, opened.subsets, opened.index_starts.y, opened.index_bits.y, texel),
    );
    let end = 2u * subset_of(opened.subsets, texel);
    var color = interpolated(end_points[end], end_points[end + 1u], weights.xxxy);
    switch opened.rotation {
        case 1u: {
            color = color.agbr;
        }
        case 2u: {
            color = color.rabg;
        }
        case 3u: {
            color = color.rgab;
        }
        default: {}
    }
    return select(vec4f(color) / 255.0, vec4f(0.0), opened.is_reserved);
}
