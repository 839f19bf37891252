// The z coordinate picks the sample.
@group(0) @binding(1) var source_texture: texture_multisampled_2d<{SOURCE_SCALAR}>;

fn fetch(at: vec3i, mip: i32) -> vec4<{SOURCE_SCALAR}> {
    return textureLoad(source_texture, at.xy, at.z);
}
