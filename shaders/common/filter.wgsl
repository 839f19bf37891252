// Linear filtering, along up to three axes. Bit n of a corner's index picks the far texel along axis n.

// Where the near corner is, plus the fraction of the way to the far one. Other axes take the nearest texel.
fn near_corner(position: vec3f, axes: u32) -> vec3f {
    return select(floor(position), position - 0.5, vec3u(0u, 1u, 2u) < vec3u(axes));
}

fn corner_offset(index: u32) -> vec3i {
    return vec3i((vec3u(index) >> vec3u(0u, 1u, 2u)) & vec3u(1u));
}

fn corner_weight(index: u32, near: vec3f) -> f32 {
    let weights = select(1.0 - fract(near), fract(near), corner_offset(index) != vec3i(0));
    return weights.x * weights.y * weights.z;
}
