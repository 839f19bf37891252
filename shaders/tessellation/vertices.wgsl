// The vertex stage of a batch of patches, for one vertex an invocation. `shade_vertex` is generated.
#include "tessellation/access.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn wgl_vertices_main(@builtin(global_invocation_id) invocation: vec3u) {
    let slot = invocation.x / wgl_batch.input_vertices;
    let position = invocation.x % wgl_batch.input_vertices;
    if slot >= wgl_batch.count {
        return;
    }
    let id = (wgl_batch.first + slot) % wgl_batch.instance_patches;
    wgl_patch_start = FIRST_PATCH + slot * wgl_batch.stride;
    if invocation.x == 0u {
        wgl_patches[PATCH_STRIDE] = wgl_batch.stride;
    }
    if position == 0u {
        wgl_store_patch_4(OUTER_LEVELS, bitcast<vec4u>(wgl_batch.default_outer));
        wgl_store_patch_2(INNER_LEVELS, bitcast<vec2u>(wgl_batch.default_inner));
        wgl_store_patch_1(PATCH_ID, id);
        wgl_store_patch_1(INPUT_VERTICES, wgl_batch.input_vertices);
    }
    var vertex = id * wgl_batch.input_vertices + position;
    if wgl_batch.is_indexed != 0u {
        vertex = wgl_primitives[wgl.call.first_row + vertex];
    }
    wgl_patch_start += position * INPUT_WORDS; // the shader stores its outputs as those of vertex 0
    shade_vertex(vertex + bitcast<u32>(wgl.call.base_vertex), (wgl_batch.first + slot) / wgl_batch.instance_patches);
}
