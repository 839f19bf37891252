// Reading mip 0 through a sampler, which llvmpipe does faster than a load.

@group(0) @binding(5) var nearest: sampler;

fn texel_step() -> vec2f {
    return 1.0 / vec2f(textureDimensions(source_texture));
}

fn centre_of(at: vec3i) -> vec2f {
    return (vec2f(at.xy) + 0.5) * texel_step();
}
