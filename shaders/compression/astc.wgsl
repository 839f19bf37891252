// Decodes ASTC's LDR profile, to the top 8 bits of each channel (Khronos Data Format Specification, chapter 23).

#include "compression/astc_end_points.wgsl"
#include "compression/astc_sequences.wgsl"

const NO_CHANNEL = 4u;

// What the block mode says of the weights. A reserved mode has an empty grid.
struct Grid {
    size: vec2u,
    planes: u32,
    range: Range,
}

struct Block {
    is_constant: bool, // a void-extent block, or an illegal one
    color: vec4i, // of such a block
    grid: Grid,
    partition_count: u32,
    seed: u32,
    second_plane_channel: u32,
}

var<private> opened: Block;
var<private> weights: array<u32, 64>;
var<private> end_points: array<EndPoints, 4>;

fn grid_of(mode: u32) -> Grid {
    let a = slice(mode, 5u, 2u);
    let b = slice(mode, 7u, 2u);
    var flags = slice(mode, 9u, 2u); // high precision, and dual planes
    var range = mode & 3u;
    var size = vec2u(0u);
    if range != 0u {
        switch slice(mode, 2u, 2u) {
            case 0u: { size = vec2u(b + 4u, a + 2u); }
            case 1u: { size = vec2u(b + 8u, a + 2u); }
            case 2u: { size = vec2u(a + 2u, b + 8u); }
            default: { size = select(vec2u(b, a + 2u), vec2u(a + 2u, b + 6u), b < 2u); }
        }
    } else {
        range = slice(mode, 2u, 2u);
        switch b {
            case 0u: { size = vec2u(12u, a + 2u); }
            case 1u: { size = vec2u(a + 2u, 12u); }
            case 2u: { size = vec2u(a + 6u, flags + 6u); flags = 0u; }
            default: { size = select(vec2u(10u, 6u), vec2u(6u, 10u), a == 0u) * u32(a < 2u); }
        }
    }
    let number = 2u * max(range, 1u) - 2u + slice(mode, 4u, 1u) + 6u * (flags & 1u);
    return Grid(size * min(range, 1u), 1u + (flags >> 1u), range_of(number));
}

fn void_extent_color(block: vec4u) -> vec4i {
    let low = vec2u(field(block, 12u, 13u), field(block, 38u, 13u));
    let high = vec2u(field(block, 25u, 13u), field(block, 51u, 13u));
    let is_ldr = slice(block.x, 9u, 3u) == 6u; // and the two reserved bits are set
    let is_legal = is_ldr && (all(low < high) || all((low & high) == vec2u(0x1fffu)));
    return select(ERROR_COLOR, vec4i((block.zzww >> vec4u(8u, 24u, 8u, 24u)) & vec4u(255u)), is_legal);
}

// Read the end points and what else lies below bit `weights_start`. Return whether the block is legal.
fn read_colors(block: vec4u, weights_start: u32) -> bool {
    let partitions = opened.partition_count;
    let numbers = vec4u(0u, 1u, 2u, 3u);
    let first = select(29u, 17u, partitions == 1u);
    var end = weights_start;
    var modes = vec4u(slice(block.x, first - 4u, 4u));
    let lowest_class = slice(block.x, 23u, 2u); // plus one, and 0 if all partitions have one mode
    if partitions > 1u && lowest_class > 0u {
        end -= 3u * partitions - 4u;
        let bits = vec4u(modes.x | (field(block, end, 3u * partitions - 4u) << 4u));
        let classes = lowest_class - 1u + ((bits >> numbers) & vec4u(1u));
        modes = 4u * classes + ((bits >> (partitions + 2u * numbers)) & vec4u(3u));
    }
    opened.second_plane_channel = NO_CHANNEL;
    if opened.grid.planes == 2u {
        end -= 2u;
        opened.second_plane_channel = field(block, end, 2u);
    }

    // The values have the finest range that fits, which must have at least six.
    let counts = select(vec4u(0u), 2u * (modes / 4u + 1u), numbers < vec4u(partitions));
    let count = dot(counts, vec4u(1u));
    var number = 20u;
    while number >= 4u && first + sequence_bits(range_of(number), count) > end {
        number--;
    }
    if number < 4u || count > 18u {
        return false;
    }

    let range = range_of(number);
    var index = 0u;
    for (var part = 0u; part < partitions; part++) {
        var even = vec4i(0);
        var odd = vec4i(0);
        for (var place = 0u; place < counts[part]; place++) {
            let value = vec4i(unquantized_color(range, integer_at(block, first, range, count, index)));
            even = select(even, value, 2u * numbers == vec4u(place));
            odd = select(odd, value, 2u * numbers + 1u == vec4u(place));
            index++;
        }
        end_points[part] = end_points_of(modes[part], even, odd);
    }
    return true;
}

fn open_block(block: vec4u) {
    let grid = grid_of(block.x);
    opened = Block(true, ERROR_COLOR, grid, slice(block.x, 11u, 2u) + 1u, slice(block.x, 13u, 10u), NO_CHANNEL);
    if (block.x & 0x1ffu) == 0x1fcu {
        opened.color = void_extent_color(block);
        return;
    }
    let count = grid.size.x * grid.size.y * grid.planes;
    let bits = sequence_bits(grid.range, count);
    let is_too_large = count > 64u || bits > 96u || any(grid.size > job.arguments.block_size);
    if is_too_large || bits < 24u || grid.planes * opened.partition_count == 8u {
        return;
    }
    opened.is_constant = !read_colors(block, 128u - bits);
    let reversed = reverseBits(block.wzyx); // the weights run down from the block's last bit
    for (var index = 0u; index < count; index++) {
        weights[index] = unquantized_weight(grid.range, integer_at(reversed, 0u, grid.range, count, index));
    }
}

fn hashed(seed: u32) -> u32 {
    var bits = seed ^ (seed >> 15u);
    bits -= bits << 17u;
    bits += bits << 7u;
    bits += bits << 4u;
    bits ^= bits >> 5u;
    bits += bits << 16u;
    bits ^= bits >> 7u;
    bits ^= bits >> 3u;
    bits ^= bits << 6u;
    return bits ^ (bits >> 17u);
}

// Each partition has a sawtooth wave of a random direction, and a texel belongs to the first that is highest there.
fn partition_of(texel: vec2u) -> u32 {
    let count = opened.partition_count;
    let at = texel * select(1u, 2u, job.arguments.block_size.x * job.arguments.block_size.y < 31u);
    let random = vec4u(hashed(opened.seed + 1024u * (count - 1u)));
    var shifts = vec2u(select(5u, 6u, count == 3u), select(5u, 4u, (opened.seed & 2u) != 0u));
    shifts = select(shifts, shifts.yx, (opened.seed & 1u) != 0u);
    let across = (random >> vec4u(0u, 8u, 16u, 24u)) & vec4u(15u);
    let down = (random >> vec4u(4u, 12u, 20u, 28u)) & vec4u(15u);
    let slopes = ((across * across) >> shifts.xxxx) * at.x + ((down * down) >> shifts.yyyy) * at.y;
    let waves = (slopes + (random >> vec4u(14u, 10u, 6u, 2u))) & vec4u(63u);
    let ranks = select(vec4u(0u), 4u * waves + vec4u(3u, 2u, 1u, 0u), vec4u(0u, 1u, 2u, 3u) < vec4u(count));
    return 3u - max(max(ranks.x, ranks.y), max(ranks.z, ranks.w)) % 4u;
}

// A texel's weight, by bilinear interpolation in one plane of the grid.
fn infilled(texel: vec2u, plane: u32) -> i32 {
    let sides = job.arguments.block_size;
    let position = ((1024u + sides / 2u) / (sides - 1u) * texel * (opened.grid.size - 1u) + 32u) / 64u;
    let cell = position / 16u;
    let part = position % 16u;
    let both = (part.x * part.y + 8u) / 16u;
    let shares = vec4u(16u + both - part.x - part.y, part - both, both);
    let width = opened.grid.size.x;
    let corners = cell.y * width + cell.x + vec4u(0u, 1u, width, width + 1u);
    let at = min(corners * opened.grid.planes + plane, vec4u(63u)); // a corner outside the grid has no share
    return i32((dot(vec4u(weights[at.x], weights[at.y], weights[at.z], weights[at.w]), shares) + 8u) / 16u);
}

fn widened_end_point(end: vec4i) -> vec4i {
    let bytes = clamp(end, vec4i(0), vec4i(255));
    return 256 * bytes + select(bytes, vec4i(128), job.arguments.is_srgb != 0u);
}

fn block_texel(at: vec2u) -> vec4f {
    if opened.is_constant {
        return vec4f(opened.color) / 255.0;
    }
    var weight = vec4i(infilled(at, 0u));
    if opened.second_plane_channel != NO_CHANNEL {
        weight = select(weight, vec4i(infilled(at, 1u)), vec4u(0u, 1u, 2u, 3u) == vec4u(opened.second_plane_channel));
    }
    let ends = end_points[partition_of(at)];
    let color = (widened_end_point(ends.first) * (64 - weight) + widened_end_point(ends.second) * weight + 32) / 64;
    return vec4f(color / 256) / 255.0;
}
