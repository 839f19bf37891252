#include "common/sampler.wgsl"

@group(0) @binding(1) var source_texture: texture_2d<f32>;

fn fetch(at: vec3i, mip: i32) -> vec4f {
    return textureSampleLevel(source_texture, nearest, centre_of(at), 0.0);
}

fn gather_red(at: vec2f, layer: i32) -> vec4f {
    return textureGather(0, source_texture, nearest, at);
}

fn gather_green(at: vec2f, layer: i32) -> vec4f {
    return textureGather(1, source_texture, nearest, at);
}
