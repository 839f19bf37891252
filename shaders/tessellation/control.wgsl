// The control stage of a batch of patches, for one output vertex an invocation.
//
// Every invocation of a workgroup must reach a barrier. So a shader that has one gets a workgroup for each patch.
#include "common/varying_zero.wgsl"
#include "tessellation/access.wgsl"

fn wgl_barrier() {
    storageBarrier();
}

@compute @workgroup_size(GROUP_PATCHES * OUTPUT_VERTICES)
fn wgl_control_main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let slot = group.x * GROUP_PATCHES + select(lane / OUTPUT_VERTICES, 0u, GROUP_PATCHES == 1u);
    wgl_varying_zero = lane & group.z; // the dispatch has one dimension
    wgl_patch_start = FIRST_PATCH + slot * wgl_batch.stride + wgl_varying_zero;
    if GROUP_PATCHES == 1u || slot < wgl_batch.count {
        wgl_control(i32(lane % OUTPUT_VERTICES));
    }
}
