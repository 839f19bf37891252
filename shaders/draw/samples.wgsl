// Where a pixel's samples lie, as offsets from its centre. Without multisampling they are all at the centre.

fn sample_offsets() -> array<vec2f, 4> {
    if EMULATION.is_multisampled { // WebGPU's standard pattern
        return array(vec2f(-0.125, -0.375), vec2f(0.375, -0.125), vec2f(-0.375, 0.125), vec2f(0.125, 0.375));
    }
    return array<vec2f, 4>();
}

// Where the fragment's inputs are interpolated.
fn shading_offset(sample: u32) -> vec2f {
    var offsets = sample_offsets();
    return select(vec2f(), offsets[sample], EMULATION.shades_samples);
}

// The mean of the covered samples, which lies in the primitive because that is convex.
fn centroid_offset(coverage: u32) -> vec2f {
    let offsets = sample_offsets();
    let covered = vec4f((vec4u(coverage) >> vec4u(0u, 1u, 2u, 3u)) & vec4u(1u));
    return mat4x2f(offsets[0], offsets[1], offsets[2], offsets[3]) * covered / max(dot(covered, vec4f(1.0)), 1.0);
}
