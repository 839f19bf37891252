// What follows a vertex shader (OpenGL 4.5 compatibility, chapter 13).

fn finished_vertex(given: WglVertex) -> WglVertex {
    var vertex = given;
    vertex.position = into_viewport(vertex.position);
    if EMULATION.clamps_vertex_color {
        vertex.front_color = saturate(vertex.front_color);
        vertex.back_color = saturate(vertex.back_color);
        vertex.front_secondary_color = saturate(vertex.front_secondary_color);
        vertex.back_secondary_color = saturate(vertex.back_secondary_color);
    }
    if EMULATION.clips_by_planes {
        let low = vertex.clip_vertex * wgl.clip_planes[0];
        let high = vertex.clip_vertex * wgl.clip_planes[LAST_CLIP_MATRIX];
        vertex.clip_distances = array(low.x, low.y, low.z, low.w, high.x, high.y, high.z, high.w);
    }
    return vertex;
}

// From GL's clip space to wgpu's, where y points down and depth starts at 0.
fn placed(clip: vec4f) -> vec4f {
    var xy = clip.xy;
    if IS_SINGLE_SAMPLE {
        xy += wgl.call.sample_shift * vec2f(2.0, -2.0 * wgl.settings.y_sign) / wgl.settings.viewport_size * clip.w;
    }
    let z = clip.z * wgl.settings.depth_mapping.x + clip.w * wgl.settings.depth_mapping.y;
    return vec4f(xy.x, xy.y * wgl.settings.y_sign, z, clip.w);
}
