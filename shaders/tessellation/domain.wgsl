// How a domain is subdivided (OpenGL 4.6, section 11.2.2).
//
// Coordinates are in fixed point, and the second half of an edge mirrors the first. So x and 1 - x are both exact, and
// two patches that share an edge and its level put the same vertices on it, from either direction.
// Fractional spacing places its short segments as Direct3D 11 does, which Mesa follows too.

// Keep in step with wgl.gpu.tessellation.tessellator.
const TRIANGLES = 0u;
const QUADS = 1u;
const ISOLINES = 2u;
const EQUAL = 0u;
const FRACTIONAL_EVEN = 1u;
const FRACTIONAL_ODD = 2u;

struct Tessellator {
    domain: u32,
    spacing: u32,
    is_clockwise: bool,
    point_mode: bool,
}

const ONE = 1u << 23u;

// A subdivided edge is one word: its number of segments in the high byte, and below that the length of a long one.
struct Edges {
    outer: vec4u,
    inner: vec2u,
}

fn segments(edge: u32) -> u32 {
    return edge >> 24u;
}

// A vertex index holds the patch, and below that a point of the domain.
const POINT_BITS = 14u;

// On quads and isolines, a point is its position along each axis. The far end has one number on every edge.
const FAR_END = 127u;

fn grid_point(x: u32, y: u32) -> u32 {
    return (y << 7u) | x;
}

// On triangles, it is a position along one side of one of the concentric rings. Ring 0 is the boundary.
fn ring_point(ring: u32, side: u32, position: u32) -> u32 {
    return (ring << 8u) | (side << 6u) | position;
}

// The position after which the first half of an edge has its short segment.
fn short_segment(count: u32) -> u32 {
    let pairs = (count - 2u) / 2u;
    return select(2u * (pairs - (1u << firstLeadingBit(pairs | 1u))) + 1u, 0u, pairs == 0u);
}

fn edge_coordinate(edge: u32, position: u32) -> u32 {
    let count = segments(edge);
    let long = edge & 0xffffffu;
    let from_end = min(position, count - position);
    var offset = from_end * long;
    if TESSELLATOR.spacing != EQUAL && from_end > short_segment(count) {
        offset = offset - long + (ONE - (count - 2u) * long) / 2u;
    }
    return select(select(offset, ONE - offset, 2u * position > count), ONE / 2u, 2u * position == count);
}

fn grid_coordinates(edges: Edges, point: u32) -> vec3u {
    let at = vec2u(point & 127u, point >> 7u);
    var along = edges.outer.yx;
    if TESSELLATOR.domain == QUADS {
        along = select(select(edges.inner, along, at.yx == vec2u()), edges.outer.wz, at.yx == vec2u(FAR_END));
    }
    let inside = vec2u(edge_coordinate(along.x, at.x), edge_coordinate(along.y, at.y));
    return vec3u(select(inside, vec2u(ONE), at == vec2u(FAR_END)), 0u);
}

// The points of an inner ring lie on the perpendiculars through those of the subdivided boundary.
fn ring_coordinates(edges: Edges, point: u32) -> vec3u {
    let ring = point >> 8u;
    let side = (point >> 6u) & 3u;
    let boundary = select(select(edges.outer.z, edges.outer.y, side == 1u), edges.outer.x, side == 0u);
    let edge = select(edges.inner.x, boundary, ring == 0u);
    let inset = edge_coordinate(edge, ring);
    let across = u32(f32(inset) * (2.0 / 3.0) + 0.5);
    let along = edge_coordinate(edge, ring + (point & 63u)) - (inset - across);
    let coordinates = vec3u(across, ONE - across - along, along);
    return select(select(coordinates.yzx, coordinates.zxy, vec3(side == 1u)), coordinates, vec3(side == 0u));
}

fn tess_coord(edges: Edges, point: u32) -> vec3f {
    if TESSELLATOR.domain == TRIANGLES {
        return vec3f(ring_coordinates(edges, point)) * (1.0 / f32(ONE));
    }
    return vec3f(grid_coordinates(edges, point)) * (1.0 / f32(ONE));
}

// Whether every level is 1. The domain is then a single primitive, without an inner ring.
fn is_undivided(edges: Edges) -> bool {
    return segments(edges.inner.x) == 1u;
}

// The triangles, or the points, of a ring with `size` segments on each side and of all within it.
fn ring_total(size: u32) -> u32 {
    if TESSELLATOR.point_mode {
        return 3u * (size + 1u) * (size + 1u) / 4u + (~size & 1u);
    }
    return 3u * size * size / 2u;
}

// The primitives that lie within the first inner ring.
fn inner_primitives(edges: Edges) -> u32 {
    let size = vec2u(segments(edges.inner.x), segments(edges.inner.y)) - 2u;
    if TESSELLATOR.domain == TRIANGLES {
        return ring_total(size.x);
    }
    return select(2u * size.x * size.y, (size.x + 1u) * (size.y + 1u), TESSELLATOR.point_mode);
}

// The segments of one side of the boundary, and of the first inner ring beside it. Sides go counter-clockwise.
fn side_segments(edges: Edges, side: u32) -> vec2u {
    if TESSELLATOR.domain == TRIANGLES {
        let outer = select(select(edges.outer.z, edges.outer.y, side == 1u), edges.outer.x, side == 0u);
        return vec2u(segments(outer), segments(edges.inner.x) - 2u);
    }
    let opposite = select(edges.outer.yw, edges.outer.zx, (side & 1u) == 1u);
    let inner = select(edges.inner.x, edges.inner.y, (side & 1u) == 1u);
    return vec2u(segments(select(opposite.x, opposite.y, side > 1u)), segments(inner) - 2u);
}

// The primitives between one side of the boundary and the first inner ring.
fn side_primitives(edges: Edges, side: u32) -> u32 {
    let counts = side_segments(edges, side);
    return select(counts.x + counts.y, counts.x, TESSELLATOR.point_mode);
}

const SIDES = select(4u, 3u, TESSELLATOR.domain == TRIANGLES);

fn primitive_count(edges: Edges) -> u32 {
    if TESSELLATOR.domain == ISOLINES {
        return segments(edges.outer.x) * (segments(edges.outer.y) + u32(TESSELLATOR.point_mode));
    }
    if is_undivided(edges) {
        return select(SIDES - 2u, SIDES, TESSELLATOR.point_mode);
    }
    var count = inner_primitives(edges);
    for (var side = 0u; side < SIDES; side++) {
        count += side_primitives(edges, side);
    }
    return count;
}
