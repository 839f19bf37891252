@group(0) @binding(2) var target_texture: texture_storage_2d<{TARGET_FORMAT}, write>;

fn put(at: vec3i, value: vec4<{TARGET_SCALAR}>) {
    textureStore(target_texture, at.xy, value);
}
