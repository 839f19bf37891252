// What the vertex stage and the control stage of a batch of patches have in common.
#include "tessellation/patches.wgsl"

// Packed by wgl.gpu.tessellation.recording.
struct Batch {
    first: u32, // counted over all instances
    count: u32,
    instance_patches: u32,
    is_indexed: u32,
    default_outer: vec4f,
    default_inner: vec2f,
    input_vertices: u32,
    stride: u32, // of the patches, in words
}

var<private> wgl_patch_start: u32;

fn wgl_load_patch_1(word: u32) -> u32 {
    return wgl_patches[wgl_patch_start + word];
}

fn wgl_load_patch_2(word: u32) -> vec2u {
    return vec2u(wgl_load_patch_1(word), wgl_load_patch_1(word + 1u));
}

fn wgl_load_patch_3(word: u32) -> vec3u {
    return vec3u(wgl_load_patch_2(word), wgl_load_patch_1(word + 2u));
}

fn wgl_load_patch_4(word: u32) -> vec4u {
    return vec4u(wgl_load_patch_2(word), wgl_load_patch_2(word + 2u));
}

fn wgl_store_patch_1(word: u32, value: u32) {
    wgl_patches[wgl_patch_start + word] = value;
}

fn wgl_store_patch_2(word: u32, value: vec2u) {
    wgl_store_patch_1(word, value.x);
    wgl_store_patch_1(word + 1u, value.y);
}

fn wgl_store_patch_3(word: u32, value: vec3u) {
    wgl_store_patch_2(word, value.xy);
    wgl_store_patch_1(word + 2u, value.z);
}

fn wgl_store_patch_4(word: u32, value: vec4u) {
    wgl_store_patch_2(word, value.xy);
    wgl_store_patch_2(word + 2u, value.zw);
}
