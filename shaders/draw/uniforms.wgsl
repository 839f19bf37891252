// The parts of the default uniforms that every stage may read.

// The part of the uniforms that wgl.gpu.render.render_pass sets for each draw.
struct Call {
    sample_shift: vec2f, // in pixels, where each sample has a pass of its own
    sample: u32,
    first_vertex_id: i32,
    first_row: u32, // of the pulled primitives, in words
    base_vertex: i32,
    unused: vec2u,
    draw_parameters: vec3i, // gl_BaseVertex, gl_BaseInstance and gl_DrawID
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
    offset_clamp: f32, // in normalised depth, with the sign that it has in the window
}

struct Texture {
    size: vec3i, // of the base level, without its border
    first_mip: i32,
    lod: vec4f, // least, greatest, bias, and the last level counted from the base
    border_color: vec4u,
}

// Where a storage block or a binding point of atomic counters lies in its buffer. Packed by wgl.gpu.binding.storage.
struct StorageBlock {
    first_word: u32,
    words: u32,
    unused: vec2u,
}

// Where an image lies in its texture or its buffer. Packed by wgl.gpu.binding.storage.
struct Image {
    size: vec3u,
    samples: u32, // slices for each layer
    origin: vec3u,
    level: u32,
    strides: vec3u, // in a buffer, in bytes
    first_word: u32,
}

// A comparison has three bits: it passes on less, on equal and on greater.
fn passes(comparison: u32, left: f32, right: f32) -> bool {
    return (comparison & select(select(4u, 2u, left == right), 1u, left < right)) != 0u;
}
