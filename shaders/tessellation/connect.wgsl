// Writes the indices of the primitives, with a workgroup for each patch. Each primitive follows from its number alone.
//
// A primitive takes ROW_WORDS words: its vertices, and as a fourth word the flags of a pulled primitive.
#include "tessellation/patches.wgsl"
#include "tessellation/domain.wgsl"
#include "draw/rows.wgsl"

@group(0) @binding(3) var<storage> words: array<u32>;
@group(0) @binding(4) var<storage, read_write> rows: array<u32>;

// One side of the band between a ring and the next one in.
struct Band {
    ring: u32,
    side: u32,
    segments: vec2u, // on the outside and on the inside
}

// The end of a side is the start of the next, and a ring without segments is the centre.
fn triangle_point(ring: u32, side: u32, position: u32, count: u32) -> u32 {
    let wrapped = select(side + 1u, 0u, side == 2u || count == 0u);
    return select(ring_point(ring, side, position), ring_point(ring, wrapped, 0u), position == count);
}

// `limits` has the least and the greatest position across the side.
fn quad_point(side: u32, along: u32, limits: vec2u) -> u32 {
    let across = select(limits.x, limits.y, side == 1u || side == 2u);
    return select(grid_point(along, across), grid_point(across, along), (side & 1u) == 1u);
}

fn outside_point(band: Band, position: u32) -> u32 {
    let count = band.segments.x;
    if TESSELLATOR.domain == TRIANGLES {
        return triangle_point(band.ring, band.side, position, count);
    }
    let along = select(position, count - position, band.side > 1u);
    return quad_point(band.side, select(along, FAR_END, along == count), vec2u(0u, FAR_END));
}

fn inside_point(edges: Edges, band: Band, position: u32) -> u32 {
    let count = band.segments.y;
    if TESSELLATOR.domain == TRIANGLES {
        return triangle_point(band.ring + 1u, band.side, position, count);
    }
    let depth = side_segments(edges, band.side ^ 1u).y;
    return quad_point(band.side, 1u + select(position, count - position, band.side > 1u), vec2u(1u, depth + 1u));
}

// Each segment of the band, outside or inside, is the base of one triangle. The segments are merged in the order of
// their midpoints, and ties are broken so that the diagonals point towards the middle of the side.
fn band_primitive(edges: Edges, band: Band, number: u32) -> vec3u {
    if TESSELLATOR.point_mode {
        return vec3u(outside_point(band, number));
    }
    let outer = band.segments.x;
    let inner = band.segments.y + 2u; // as if it reached as far as the outside does
    let middle = outer * inner;
    if number < outer {
        let midpoint = (2u * number + 1u) * inner;
        let passed = (max(midpoint + u32(midpoint < middle), outer + 1u) - outer - 1u) / (2u * outer);
        let apex = inside_point(edges, band, min(passed, band.segments.y));
        return vec3u(outside_point(band, number), outside_point(band, number + 1u), apex);
    }
    let position = number - outer;
    let midpoint = (2u * position + 3u) * outer;
    let apex = outside_point(band, (midpoint + u32(midpoint >= middle) + inner - 1u) / (2u * inner));
    return vec3u(apex, inside_point(edges, band, position + 1u), inside_point(edges, band, position));
}

// The inner rings of a triangle, counted from the centre.
fn ring_primitive(edges: Edges, number: u32) -> vec3u {
    let count = segments(edges.inner.x);
    var size = count & 1u;
    while ring_total(size) <= number {
        size += 2u;
    }
    let ring = (count - size) / 2u;
    if size < 2u {
        let first = select(0u, number, TESSELLATOR.point_mode);
        return vec3u(ring_point(ring, first, 0u), ring_point(ring, 1u, 0u), ring_point(ring, 2u, 0u));
    }
    let in_ring = number - ring_total(size - 2u);
    let on_side = select(2u * size - 2u, size, TESSELLATOR.point_mode);
    return band_primitive(edges, Band(ring, in_ring / on_side, vec2u(size, size - 2u)), in_ring % on_side);
}

// The inner cells of a quad, row by row. Their diagonals point towards the centre.
fn cell_primitive(edges: Edges, number: u32) -> vec3u {
    let size = vec2u(segments(edges.inner.x), segments(edges.inner.y));
    if TESSELLATOR.point_mode {
        return vec3u(grid_point(1u + number % (size.x - 1u), 1u + number / (size.x - 1u)));
    }
    let row = number / 2u / (size.x - 2u);
    let cell = vec2u(number / 2u - row * (size.x - 2u), row) + 1u;
    let corners = grid_point(cell.x, cell.y) + vec4u(0u, grid_point(1u, 0u), grid_point(1u, 1u), grid_point(0u, 1u));
    let is_before_centre = 2u * cell + 1u < size;
    let turned = select(corners.yzwx, corners, is_before_centre.x == is_before_centre.y);
    return select(turned.xyz, turned.zwx, (number & 1u) == 1u);
}

fn undivided_primitive(number: u32) -> vec3u {
    if TESSELLATOR.domain == TRIANGLES {
        return vec3u(ring_point(0u, number, 0u), ring_point(0u, 1u, 0u), ring_point(0u, 2u, 0u));
    }
    if TESSELLATOR.point_mode {
        return vec3u(grid_point((number & 1u) * FAR_END, (number >> 1u) * FAR_END));
    }
    let corners = vec4u(0u, grid_point(FAR_END, 0u), grid_point(FAR_END, FAR_END), grid_point(0u, FAR_END));
    return select(corners.xyz, corners.zwx, number == 1u);
}

// The points of a primitive, counter-clockwise. A line has only the first two, and a point the first.
fn primitive(edges: Edges, number: u32) -> vec3u {
    if TESSELLATOR.domain == ISOLINES {
        let on_line = segments(edges.outer.y) + u32(TESSELLATOR.point_mode);
        return grid_point(number % on_line, number / on_line) + vec3u(0u, 1u, 0u);
    }
    if is_undivided(edges) {
        return undivided_primitive(number);
    }
    if number < inner_primitives(edges) {
        if TESSELLATOR.domain == TRIANGLES {
            return ring_primitive(edges, number);
        }
        return cell_primitive(edges, number);
    }
    var side = 0u;
    var on_side = number - inner_primitives(edges);
    for (; side < SIDES - 1u && on_side >= side_primitives(edges, side); side++) {
        on_side -= side_primitives(edges, side);
    }
    return band_primitive(edges, Band(0u, side, side_segments(edges, side)), on_side);
}

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let start = FIRST_PATCH + group.x * words[PATCH_STRIDE];
    let outer = start + OUTER_EDGES;
    let edges = Edges(
        vec4u(words[outer], words[outer + 1u], words[outer + 2u], words[outer + 3u]),
        vec2u(words[start + INNER_EDGES], words[start + INNER_EDGES + 1u]),
    );
    let first = words[start + FIRST_PRIMITIVE];
    let count = words[start + PATCH_PRIMITIVES];
    let is_reversed = TESSELLATOR.is_clockwise && TESSELLATOR.domain != ISOLINES;
    for (var number = lane; number < count; number += GROUP_WIDTH) {
        let points = primitive(edges, number);
        let indices = vec3u(group.x << POINT_BITS) | select(points, points.xzy, is_reversed);
        let at = (first + number) * ROW_WORDS;
        rows[at] = indices.x;
        if ROW_WORDS > 1u {
            rows[at + 1u] = indices.y;
        }
        if ROW_WORDS > 2u {
            rows[at + 2u] = indices.z;
        }
        if ROW_WORDS > 3u {
            rows[at + 3u] = ALL_EDGES;
        }
    }
}
