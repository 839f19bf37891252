// Pulled primitives that the host or a geometry shader has listed, in rows of three vertices and their flags.

fn primitive_row(primitive: u32) -> vec4u {
    let at = wgl.call.first_row + primitive * 4u;
    let vertices = vec3u(wgl_primitives[at], wgl_primitives[at + 1u], wgl_primitives[at + 2u]);
    return vec4u(vertices + bitcast<u32>(wgl.call.base_vertex), wgl_primitives[at + 3u]);
}

fn listed_vertex(index: u32, instance: u32) -> RasterVertex {
    let primitive = index / PULLED_VERTICES;
    return row_vertex(primitive_row(primitive), primitive, index % PULLED_VERTICES, instance);
}
