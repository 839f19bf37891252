"""The module of a compute shader: its entry point, its shared variables and its barrier."""

from math import prod

from wgl.gpu.binding.layout import COMPUTE, BindingLayout
from wgl.gpu.binding.shader_key import ShaderKey
from wgl.gpu.binding.storage_key import ImageMethod, StorageKey
from wgl.gpu.codegen.memory import shared_words
from wgl.gpu.codegen.module import module_source
from wgl.gpu.codegen.vertex import function

# The built-in value of each field of WglInvocation.
_BUILT_INS = (
    "@builtin(num_workgroups) num_work_groups: vec3u",
    "@builtin(workgroup_id) work_group_id: vec3u",
    "@builtin(local_invocation_id) local_id: vec3u",
    "@builtin(global_invocation_id) global_id: vec3u",
    "@builtin(local_invocation_index) local_index: u32",
)


def _barrier(storage: StorageKey) -> str:
    """GLSL's barrier() follows a memory barrier, which WGSL has only as part of this. So it orders all stores."""
    body = ["workgroupBarrier();"]
    if any(each.is_written for each in storage.buffers):
        body.append("storageBarrier();")
    if any(each.method is ImageMethod.READ_WRITE for each in storage.images):
        body.append("textureBarrier();")
    return function("fn wgl_barrier()", body)


def compute_source(key: ShaderKey, layout: BindingLayout) -> str:
    translation = key.shaders.translation
    (code,), local_size = translation.stages, translation.local_size
    assert local_size
    parts, body = ['#include "draw/uniforms.wgsl"', _barrier(key.storage)], []
    for use in translation.resources.shared:
        words = shared_words(use, code.memory_calls)
        length = max(use.words, 1 + key.storage.varies_addresses)  # an index into one element would be clamped to 0
        parts.append(f"var<workgroup> {words.name}: array<{words.element}, {length}>;")
        # wgpu leaves shared memory as the previous work group had it, which may have been another program's.
        loop = f"for (var at = local_index; at < {use.words}u; at += {prod(local_size)}u)"
        body.append(f"{loop} {{ {words.store(['0u'])[0]} }}")
    body += ["workgroupBarrier();"] * bool(body)
    if key.storage.varies_addresses:
        body.append("wgl_varying_zero = local_index & (num_work_groups.x >> 31u);")
    body.append("wgl_compute(WglInvocation(num_work_groups, work_group_id, local_id, global_id, local_index));")
    header = f"@compute @workgroup_size{local_size}\nfn wgl_compute_main({', '.join(_BUILT_INS)})"
    return module_source(key, code, layout.declarations(COMPUTE), "\n".join([*parts, function(header, body)]))
