// What the fixed parts of the vertex and fragment stages share. EMULATION is a constant, so its branches fold away.
#include "draw/uniforms.wgsl"
#include "draw/viewports.wgsl"

// Keep in step with wgl.gpu.descriptors.Fill.
const FILL_NOTHING = 0u;
const FILL_POINTS = 1u;
const FILL_LINES = 2u;
const FILL_AREA = 3u;

struct EmulationKey {
    vertices_per_primitive: u32,
    is_pulled: bool,
    is_indirect: bool,
    front: u32,
    back: u32,
    front_is_ccw: bool,
    first_provokes: bool,
    offsets_points: bool,
    offsets_lines: bool,
    offsets_areas: bool,
    has_edge_flags: bool,
    program_point_size: bool,
    smooth_points: bool,
    smooth_lines: bool,
    smooth_polygons: bool,
    exact_edges: bool,
    round_points: bool,
    clips_point_centers: bool,
    line_stipple: bool,
    polygon_stipple: bool,
    sprite_origin_is_lower: bool,
    replaced_coordinates: u32,
    clip_distances: u32,
    clips_by_planes: bool,
    has_viewports: bool,
    has_depth_ranges: bool,
    clamps_depth: bool,
    computes_depth: bool,
    has_float_depth: bool,
    flat_colors: bool,
    two_sided: bool,
    clamps_vertex_color: bool,
    clamps_fragment_color: bool,
    alpha_test: u32,
    rounds_tested_alpha: bool,
    alpha_to_coverage: bool,
    alpha_to_one: bool,
    masks_samples: bool,
    is_multisampled: bool,
    shades_samples: bool,
}

// Everything that the vertex stage can pass to the fragment stage. A pipeline passes only the fields that are read.
struct RasterVertex {
    vertex: WglVertex,
    // In pixels. A point: the offset from its centre, its width, and its fading. A line: the distance for its stipple,
    // from its axis, from its start, and its length. A smooth polygon: the distance inside each edge.
    shape: vec4f,
    fill: u32,
    primitive: i32,
}

// Applies glPolygonOffsetClamp's limit, which is the greatest offset if it is positive and the least if it is negative.
fn limited_offset(offset: f32, limit: f32) -> f32 {
    return select(select(offset, max(offset, limit), limit < 0.0), min(offset, limit), limit > 0.0);
}
