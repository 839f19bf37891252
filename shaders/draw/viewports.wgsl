// Viewport arrays (OpenGL 4.5, section 13.6.1). WebGPU has one viewport, which then covers the framebuffer. Each
// primitive is moved into its own, and its fragments outside that are discarded. `viewport` is generated.

// Packed by wgl.ops.sync.viewports.
struct Viewport {
    scale: vec2f, // from its normalised coordinates to the framebuffer's
    offset: vec2f,
    low: vec2f, // the pixels that it and its scissor box leave
    high: vec2f,
    depth_range: vec2f, // near and far
    unused: vec2f,
}

var<private> wgl_viewport_index: i32; // of the primitive

fn into_viewport(clip: vec4f) -> vec4f {
    if EMULATION.has_viewports {
        return vec4f(clip.xy * viewport().scale + viewport().offset * clip.w, clip.zw);
    }
    return clip;
}

// `clip` is the result of `into_viewport`.
fn is_beside_viewport(clip: vec4f) -> bool {
    if EMULATION.has_viewports {
        return any(abs(clip.xy - viewport().offset * clip.w) > viewport().scale * clip.w);
    }
    return any(abs(clip.xy) > vec2f(clip.w));
}

fn is_scissored(position: vec4f) -> bool {
    return EMULATION.has_viewports && any((position.xy < viewport().low) | (position.xy >= viewport().high));
}

// The window depths of wgpu's near and far planes.
fn depth_range() -> vec2f {
    if EMULATION.has_depth_ranges {
        return viewport().depth_range;
    }
    return wgl.settings.depth_range;
}

fn within_depth_range(depth: f32) -> f32 {
    let range = depth_range();
    return clamp(depth, min(range.x, range.y), max(range.x, range.y));
}
