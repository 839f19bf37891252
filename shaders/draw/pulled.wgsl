// Primitives that WebGPU cannot rasterise as GL does: points, lines, and polygons that are smooth or drawn as either.
//
// Each point or line becomes two triangles. Every vertex of those fetches its primitive, runs the vertex shader on the
// vertices that it needs, and moves to its place. `wgl_load_vertex`, `edge_flag` and `with_flat_values` are generated,
// and `primitive_row` is that of draw/listed.wgsl or draw/indirect.wgsl.
#include "draw/rows.wgsl"
#include "draw/vertex.wgsl"

const MAX_STIPPLED_SEGMENTS = 512u; // the most earlier segments that are measured to continue a strip's stipple
const IS_PLAIN_TRIANGLE = EMULATION.front == FILL_AREA && EMULATION.back == FILL_AREA
    && !EMULATION.smooth_polygons && !EMULATION.offsets_areas;

// The primitive's vertices and then its provoking one, and which of the three is being output.
var<private> wgl_vertices: vec4u;
var<private> wgl_own_vertex: u32;

fn in_pixels(clip: vec4f) -> vec2f {
    return clip.xy / clip.w * wgl.settings.viewport_size * 0.5;
}

fn moved(clip: vec4f, pixels: vec2f) -> vec4f {
    return vec4f(clip.xy + pixels * 2.0 / wgl.settings.viewport_size * clip.w, clip.zw);
}

// The signs of the corners of two counter-clockwise triangles.
fn quad_corner(index: u32) -> vec2f {
    return vec2f(vec2u(0x16u >> index, 0x34u >> index) & vec2u(1u)) * 2.0 - 1.0;
}

fn point_vertex(vertex: WglVertex, corner: vec2f, is_ccw: bool) -> RasterVertex {
    let limits = wgl.settings.point_size_limits;
    var size = clamp(select(wgl.settings.point_size, vertex.point_size, EMULATION.program_point_size), limits.x, limits.y);
    var fading = 1.0;
    if EMULATION.exact_edges && size < wgl.settings.fade_threshold {
        fading = (size * size) / (wgl.settings.fade_threshold * wgl.settings.fade_threshold);
        size = wgl.settings.fade_threshold;
    }
    if EMULATION.round_points {
        size = floor(size + 0.5);
    }
    size = max(size, select(1.0, 0.0, EMULATION.smooth_points));
    let offset = select(corner.yx, corner, is_ccw) * (size * 0.5 + select(0.0, 0.5, EMULATION.smooth_points));
    var result = RasterVertex(vertex, vec4f(offset, size, fading), FILL_POINTS, 0);
    // A centre on a pixel's edge belongs to the pixel right of or above it.
    let nudge = select(0x1p-6f, 0.0, EMULATION.smooth_points || EMULATION.exact_edges);
    result.vertex.position = moved(vertex.position, offset + nudge);
    result.shape += vec4f(nudge, nudge, 0.0, 0.0);
    if EMULATION.clips_point_centers && is_beside_viewport(vertex.position) {
        result.vertex.position = OUTSIDE;
    }
    return result;
}

fn major_length(run: vec2f) -> f32 {
    return select(max(abs(run.x), abs(run.y)), length(run), EMULATION.smooth_lines || EMULATION.exact_edges);
}

// `vertex` is the end that the corner belongs to, and `corner.x` says which that is.
fn line_vertex(vertex: WglVertex, other: vec4f, corner: vec2f, is_ccw: bool, stippled: f32) -> RasterVertex {
    let own = vertex.position;
    // This has no division by w, so it stays valid if an end is behind the eye.
    let run = (own.xy * other.w - other.xy * own.w) * wgl.settings.viewport_size * 0.5 * corner.x;
    let along = normalize(run);
    let span = run / max(abs(own.w * other.w), 0x1p-60f);
    var width = wgl.settings.line_width;
    var across = vec2f(-along.y, along.x);
    var reach = 0.0;
    if EMULATION.smooth_lines {
        width += 1.0;
        reach = corner.x * 0.5;
    } else if !EMULATION.exact_edges {
        // A line grows along its minor axis only (section 14.5.2). It includes its first pixel but not its last.
        width = max(floor(width + 0.5), 1.0);
        across = select(vec2f(sign(across.x), 0.0), vec2f(0.0, sign(across.y)), abs(run.x) >= abs(run.y));
        reach = -0x1p-7f;
    }
    let side = select(-corner.y, corner.y, is_ccw) * width * 0.5;
    let at_end = f32(corner.x > 0.0);
    let shape = vec4f(stippled + at_end * major_length(span) + reach, side, at_end * length(span) + reach, length(span));
    var result = RasterVertex(vertex, shape, FILL_LINES, 0);
    result.vertex.position = select(moved(own, across * side + along * reach), OUTSIDE, all(run == vec2f(0.0)));
    return result;
}

// How many pixels of its strip come before a segment.
fn pixels_before(primitive: u32, instance: u32) -> f32 {
    var pixels = 0.0;
    var row = primitive_row(primitive);
    var later = vec2f();
    for (var back = 0u; back <= MAX_STIPPLED_SEGMENTS; back++) {
        let start = in_pixels(wgl_load_vertex(row.x, instance).position);
        pixels += select(major_length(later - start), 0.0, back == 0u);
        later = start;
        if (row.w & CONTINUES_STRIP) == 0u {
            break;
        }
        row = primitive_row(primitive - back - 1u);
    }
    return pixels;
}

// glPolygonOffset, in GL's normalised depth, for a polygon drawn as points or lines, whose slope the rasteriser cannot
// know.
fn polygon_offset(a: vec4f, b: vec4f, c: vec4f) -> f32 {
    let origin = vec3f(in_pixels(a), a.z / a.w);
    let normal = cross(vec3f(in_pixels(b), b.z / b.w) - origin, vec3f(in_pixels(c), c.z / c.w) - origin);
    let slope = max(abs(normal.x), abs(normal.y)) / max(abs(normal.z), 0x1p-60f);
    let direction = sign(wgl.settings.depth_mapping.x);
    let offset = slope * wgl.settings.offset_factor + direction * wgl.settings.offset_units;
    return direction * limited_offset(offset, wgl.settings.offset_clamp);
}

// Moves the polygon's own edges out by half a pixel. `flags` has the edge that leaves the vertex in bit 0.
fn smooth_vertex(own: vec4f, next: vec4f, previous: vec4f, flags: u32, is_ccw: bool) -> array<vec4f, 2> {
    let points = array(in_pixels(own), in_pixels(next), in_pixels(previous));
    let turn = select(-1.0, 1.0, is_ccw);
    let leaving = normalize(points[1] - points[0]).yx * vec2f(-turn, turn); // normals that point inside
    let opposite = normalize(points[2] - points[1]).yx * vec2f(-turn, turn);
    let arriving = normalize(points[0] - points[2]).yx * vec2f(-turn, turn);
    let is_edge = (vec3u(flags) & vec3u(1u, 2u, 4u)) != vec3u(0u);
    let growth = vec3f(is_edge) * 0.5;
    let sine = leaving.x * arriving.y - leaving.y * arriving.x;
    var shift = (growth.z * leaving - growth.x * arriving).yx * vec2f(1.0, -1.0) / sine;
    shift *= min(1.0, 4.0 / max(length(shift), 1.0));
    let inside = vec3f(dot(shift, leaving), dot(points[0] + shift - points[1], opposite), dot(shift, arriving));
    return array(moved(own, shift), vec4f(select(vec3f(1.0), inside, is_edge), 0.0));
}

fn polygon_vertex(row: vec4u, index: u32, instance: u32) -> RasterVertex {
    let is_area_only = EMULATION.front != FILL_LINES && EMULATION.back != FILL_LINES
        && EMULATION.front != FILL_POINTS && EMULATION.back != FILL_POINTS;
    var positions: array<vec4f, 3>;
    for (var each = 0u; each < 3u; each++) {
        positions[each] = wgl_load_vertex(row[each], instance).position;
    }
    let is_ccw = determinant(mat3x3f(positions[0].xyw, positions[1].xyw, positions[2].xyw)) > 0.0;
    let fill = select(EMULATION.back, EMULATION.front, is_ccw == EMULATION.front_is_ccw);
    let corner = quad_corner(index % 6u);
    let edge = select(index / 6u, index % 3u, is_area_only || fill == FILL_AREA);
    let own = (edge + u32(fill == FILL_LINES && corner.x > 0.0)) % 3u;
    wgl_own_vertex = own;
    var vertex = with_flat_values(wgl_load_vertex(row[own], instance), wgl_load_vertex(row.z, instance));

    var is_edge = ((row.w >> edge) & 1u) != 0u;
    if EMULATION.has_edge_flags && (row.w & OBEYS_EDGE_FLAGS) != 0u {
        is_edge = is_edge && edge_flag(row[edge], instance);
    }
    let is_offset = (fill == FILL_POINTS && EMULATION.offsets_points) || (fill == FILL_LINES && EMULATION.offsets_lines)
        || (fill == FILL_AREA && EMULATION.offsets_areas);
    if is_offset {
        vertex.position.z += polygon_offset(positions[0], positions[1], positions[2]) * vertex.position.w;
    }

    var result = RasterVertex(vertex, vec4f(1.0), FILL_AREA, 0);
    if !is_area_only && fill == FILL_POINTS {
        result = point_vertex(vertex, corner, is_ccw);
    } else if !is_area_only && fill == FILL_LINES {
        result = line_vertex(vertex, positions[(edge + u32(corner.x < 0.0)) % 3u], corner, is_ccw, 0.0);
    } else if EMULATION.smooth_polygons {
        let flags = ((row.w & 7u) * 9u) >> own;
        let grown = smooth_vertex(vertex.position, positions[(own + 1u) % 3u], positions[(own + 2u) % 3u], flags, is_ccw);
        result.vertex.position = grown[0];
        result.shape = vec4f(grown[1][(3u - own) % 3u], grown[1][(4u - own) % 3u], grown[1][(5u - own) % 3u], 0.0);
    }
    if fill == FILL_NOTHING || select(!is_edge, index >= 3u, fill == FILL_AREA) {
        result.vertex.position = OUTSIDE;
    }
    return result;
}

fn row_vertex(row: vec4u, primitive: u32, index: u32, instance: u32) -> RasterVertex {
    let corner = quad_corner(index % 6u);
    wgl_vertices = row.xyzz;
    if EMULATION.vertices_per_primitive == 1u {
        wgl_vertices = row.xxxx;
    } else if EMULATION.vertices_per_primitive == 2u {
        wgl_vertices = select(row.xyyy, row.xyyx, EMULATION.first_provokes);
    }
    if EMULATION.has_viewports {
        wgl_viewport_index = wgl_load_vertex(wgl_vertices.w, instance).viewport_index;
    }
    var result: RasterVertex;
    if EMULATION.vertices_per_primitive == 1u {
        result = point_vertex(wgl_load_vertex(row.x, instance), corner, EMULATION.front_is_ccw);
    } else if EMULATION.vertices_per_primitive == 2u {
        let is_first = corner.x < 0.0;
        wgl_own_vertex = u32(!is_first);
        var vertex = wgl_load_vertex(select(row.y, row.x, is_first), instance);
        let other = wgl_load_vertex(select(row.x, row.y, is_first), instance);
        if is_first != EMULATION.first_provokes {
            vertex = with_flat_values(vertex, other);
        }
        var stippled = 0.0;
        if EMULATION.line_stipple {
            stippled = pixels_before(primitive, instance);
        }
        result = line_vertex(vertex, other.position, corner, EMULATION.front_is_ccw, stippled);
    } else if IS_PLAIN_TRIANGLE {
        wgl_own_vertex = index;
        let vertex = with_flat_values(wgl_load_vertex(row[index], instance), wgl_load_vertex(row.z, instance));
        result = RasterVertex(vertex, vec4f(1.0), FILL_AREA, 0);
    } else {
        result = polygon_vertex(row, index, instance);
    }
    result.primitive = i32(row.w >> PRIMITIVE_SHIFT);
    return result;
}
