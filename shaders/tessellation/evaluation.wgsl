// An evaluation shader as a vertex stage. The vertex index names the patch and the point of its domain.
#include "tessellation/patches.wgsl"
#include "tessellation/domain.wgsl"

var<private> wgl_patch_row: u32; // of wgl_patches

fn wgl_load_patch_4(word: u32) -> vec4u {
    return wgl_patches[wgl_patch_row + word / 4u];
}

fn wgl_load_patch_3(word: u32) -> vec3u {
    return wgl_load_patch_4(word).xyz;
}

fn wgl_load_patch_2(word: u32) -> vec2u {
    let row = wgl_load_patch_4(word);
    return select(row.xy, row.zw, (word & 2u) != 0u);
}

fn wgl_load_patch_1(word: u32) -> u32 {
    return wgl_patches[wgl_patch_row + word / 4u][word & 3u];
}

fn wgl_vertex(attributes: WglAttributes) -> WglVertex {
    let index = u32(attributes.vertex_id);
    wgl_patch_row = (FIRST_PATCH + (index >> POINT_BITS) * wgl_patches[PATCH_STRIDE / 4u][PATCH_STRIDE % 4u]) / 4u;
    let edges = Edges(wgl_load_patch_4(OUTER_EDGES), wgl_load_patch_2(INNER_EDGES));
    return wgl_evaluation(tess_coord(edges, index & ((1u << POINT_BITS) - 1u)));
}
