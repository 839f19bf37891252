// What the fixed parts of the vertex and fragment stages share. EMULATION is a constant, so its branches fold away.

// Keep in step with wgl.gpu.descriptors.Fill.
const FILL_NOTHING = 0u;
const FILL_POINTS = 1u;
const FILL_LINES = 2u;
const FILL_AREA = 3u;

struct EmulationKey {
    vertices_per_primitive: u32,
    is_pulled: bool,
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
    line_stipple: bool,
    polygon_stipple: bool,
    sprite_origin_is_lower: bool,
    replaced_coordinates: u32,
    clip_distances: u32,
    clips_by_planes: bool,
    clamps_depth: bool,
    flat_colors: bool,
    two_sided: bool,
    clamps_vertex_color: bool,
    clamps_fragment_color: bool,
    alpha_test: u32,
    rounds_tested_alpha: bool,
    alpha_to_coverage: bool,
    alpha_to_one: bool,
    masks_samples: bool,
}

// The part of the uniforms that wgl.gpu.render.render_pass sets for each draw.
struct Call {
    sample_shift: vec2f, // in pixels, where each sample has a pass of its own
    sample: u32,
    first_vertex_id: i32,
    first_row: u32, // of the pulled primitives, in words
    base_vertex: i32,
    unused: vec2u,
}

// Packed by wgl.ops.sync.uniforms.
struct DriverUniforms {
    viewport_size: vec2f,
    point_size: f32,
    line_width: f32,
    depth_mapping: vec2f, // the weights of GL's z and w in wgpu's z
    y_sign: f32,
    alpha_reference: f32,
    blend_color: vec4f,
    point_size_limits: vec2f,
    fade_threshold: f32,
    framebuffer_height: f32,
    offset_factor: f32,
    offset_units: f32, // in normalised depth
    depth_range: vec2f, // the lesser first
    stipple_pattern: u32,
    stipple_repeat: f32,
    sample_mask: u32,
    unused: u32,
}

struct Texture {
    size: vec3i, // of the base level, without its border
    first_mip: i32,
    lod: vec4f, // least, greatest, bias, and the last level counted from the base
    border_color: vec4u,
}

// Everything that the vertex stage can pass to the fragment stage. A pipeline passes only the fields that are read.
struct Corner {
    vertex: WglVertex,
    // In pixels. A point: the offset from its centre, its width, and its fading. A line: the distance for its stipple,
    // from its axis, from its start, and its length. A smooth polygon: the distance inside each edge.
    shape: vec4f,
    fill: u32,
    primitive: i32,
}

// A comparison has three bits: it passes on less, on equal and on greater.
fn passes(comparison: u32, left: f32, right: f32) -> bool {
    return (comparison & select(select(4u, 2u, left == right), 1u, left < right)) != 0u;
}
