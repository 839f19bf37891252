"""Every way in which wgl treats one adapter differently from another.

Code tests a named field of `Device.workarounds`, never the back end. To add a workaround, add a field that says what
goes wrong without it, and set it in `workarounds_for`.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple


class AdapterTraits(NamedTuple):
    """What the choice of workarounds depends on."""

    backend: str  # as wgpu names it: "Vulkan", "Metal", "D3D12" or "OpenGL"
    name: str
    is_software: bool


@dataclass(frozen=True)
class Workarounds:
    # ---- Faults and gaps of wgpu's GL back end ----

    # Freeing the newest device stops all other devices from drawing.
    keep_newest_device_alive: bool = False
    # The back end must be told of the X display at start-up, which wgpu-py does not do. Presenting would abort.
    # SwiftShader has no X windows either.
    no_surfaces_on_linux: bool = False
    # Calls must stay on the caller's thread, so they cannot be relayed to survive a lost device.
    no_queue_relay: bool = False
    # Stores to a 3D texture, and copies from one, reach only slice 0. Volumes are held as 2D arrays.
    volumes_as_arrays: bool = False
    # Copies go through glReadPixels, which is exact only for rgba8unorm.
    inexact_texture_copies: bool = False
    # A square texture of 6, 12, ... layers becomes a cube map and reads as zeros. It gets one more layer.
    pad_cube_like_arrays: bool = False
    # A view cannot change a texture's format to sRGB.
    no_srgb_views: bool = False
    # A view's base mip level sticks to its texture. Such views are taken of a sampler shadow.
    no_base_mip_views: bool = False
    # A view's base layer is ignored. A texture view that starts at a later layer is sampled from a sampler shadow.
    no_base_layer_views: bool = False
    # A multisampled texture reads as zeros. Each sample is drawn by a pass of its own.
    no_multisampled_reads: bool = False
    # A stencil aspect reads as zeros. Stencil is recovered bit by bit, through the stencil test.
    no_stencil_aspect_reads: bool = False
    # Cube maps are not filtered across faces. The shader filters seamless ones.
    no_seamless_cube_maps: bool = False
    # "src-alpha-saturated" is refused as a destination factor. The shader blends.
    no_saturated_destination_factor: bool = False
    # Compressed rows cannot be padded, so only levels whose rows are aligned already are uploaded as blocks.
    no_padded_compressed_rows: bool = False
    # A flat varying comes from a triangle's last vertex, where WebGPU takes the first.
    last_vertex_provokes: bool = False
    # The limit on sampled textures counts those of all stages together.
    stages_share_texture_units: bool = False
    # Dual-source blend factors outlast their pipeline, and GL then refuses every draw to several colour buffers. A
    # pass with such factors is followed by one that sets others.
    sticky_dual_source_factors: bool = False
    # Clip-space z becomes 2z - w, which loses the small depths of a float buffer. The fragment stage computes them.
    imprecise_small_depths: bool = False
    # A depth bias cannot be clamped. The shaders add the polygon offset.
    no_depth_bias_clamp: bool = False
    # A fragment shader that reads its sample mask does not compile, and on llvmpipe that of a helper invocation is not
    # empty. gl_HelperInvocation tests whether an atomic operation has any effect.
    no_helper_sample_mask: bool = False

    # ---- All but Vulkan, and there any device without "shader-f64" and "shader-int64" ----

    # WGSL has no f64. Shaders compute doubles with 32-bit integers.
    no_native_doubles: bool = False

    # ---- Direct3D 12 and Metal ----

    # wgpu cannot force the depth and stencil tests to run first. A shader that stores tests copies of those buffers.
    no_early_fragment_tests: bool = False

    # ---- Direct3D 12 ----

    # Two stores to one texture need a barrier between them, and wgpu gives one only for a change of usage.
    barrier_between_stores: bool = False
    # FXC takes over a second to compile the copy shader with a table of full length.
    short_copy_tables: bool = False
    # FXC cannot take derivatives in a loop that neighbouring fragments may leave at different times (X3511). GLSL
    # leaves them undefined there, so they are zero, and textures are sampled at level 0.
    no_derivatives_in_divergent_loops: bool = False
    # FXC cannot assign through a run-time index into a vector, a matrix or an array in a struct (X3500).
    no_indexed_component_stores: bool = False
    # FXC refuses a store that a whole workgroup makes to one address, unless it can prove the values equal (X3694).
    no_stores_to_uniform_addresses: bool = False
    # A stencil aspect is read in the green channel, not in the red.
    stencil_reads_in_green: bool = False
    # "float32-blendable" is never advertised, here or on the GL back end, so each format is tried in a pipeline.
    unadvertised_float32_blending: bool = False

    # ---- Metal ----

    # A vertex is fetched only if its whole stride lies in the buffer, and is zero otherwise. GL requires only the
    # attributes to lie there, so vertex buffers are allocated one stride longer.
    fetches_whole_strides: bool = False
    # A store to one component of a vector in a buffer may write all of it, and so undo another invocation's store.
    stores_whole_vectors: bool = False
    # Vertex buffers share the vertex stage's 16 slots with its uniform and storage buffers.
    shared_vertex_stage_slots: bool = False

    # ---- Apple's and AMD's GPUs, and SwiftShader ----

    # depth24plus holds floats. A 24-bit image keeps drawn and cleared depths unrounded, so that they still compare
    # equal after they are stored to the image and loaded again.
    float_depth24: bool = False

    # ---- SwiftShader ----

    # A compute shader misreads compressed textures, so it samples their decoded texels.
    no_compressed_reads_in_compute: bool = False
    # Its own decoding of sRGB ASTC is up to three steps off, so draws sample the decoded texels.
    inexact_srgb_astc: bool = False
    # A load from a sampled view applies its base mip twice. texelFetch then reads a sampler shadow.
    no_loads_from_base_mip_views: bool = False

    # ---- SwiftShader and llvmpipe ----

    # A varying that is interpolated at a sample is divided by the w of the pixel's centre. The shader corrects it.
    wrong_perspective_at_samples: bool = False

    # ---- llvmpipe, which is also lavapipe's rasteriser ----

    # 24-bit depth reads as its code times a rounded 1 / (2^24 - 1). The code is recovered before it is stored.
    skewed_depth24_reads: bool = False
    # A sampler reads texels faster than textureLoad does.
    prefer_sampler_to_load: bool = False
    # Stores to rgba8unorm round as GL does, so the shader need not round first.
    exact_rgba8_stores: bool = False
    # Through the GL back end, a write to a buffer overtakes fragment shaders that are still reading it as storage.
    # Such buffers are bound for writing, which makes wgpu add a barrier.
    unordered_storage_reads: bool = False
    # Through the GL back end, a load is checked against the size of the level that a neighbouring fragment names, and
    # may read zeros. Mipmaps that the shader filters are copied side by side into one level of a sampler shadow.
    no_loads_from_varying_levels: bool = False
    # Each pass allocates and frees tens of megabytes, which glibc would return to the system every time.
    keep_freed_memory: bool = False

    # ---- Software adapters, whose memory and processor are the host's ----

    # NumPy converts uploads, readbacks and clears sooner than a new compute shader would compile.
    convert_on_host: bool = False
    # Stores cost the same at any size, so texels of one or two bytes are packed into words first.
    pack_small_texels: bool = False
    # Each invocation has a fixed cost, so one converts several rows.
    invocations_walk_rows: bool = False
    # Shaders read and write mapped buffers directly. On a GPU that memory would be slow.
    bind_mapped_buffers: bool = False
    # Textures are addressed with signed 32-bit offsets.
    textures_under_2_gib: bool = False
    # X shared memory shows a frame sooner than a swapchain does.
    present_from_host: bool = False


def workarounds_for(adapter: AdapterTraits) -> Workarounds:
    is_opengl, is_direct3d = adapter.backend == "OpenGL", adapter.backend == "D3D12"
    is_metal = adapter.backend == "Metal"
    is_llvmpipe, is_swiftshader = "llvmpipe" in adapter.name, "SwiftShader" in adapter.name
    is_apple_or_amd = is_metal or re.search("Apple|AMD|Radeon|RADV", adapter.name) is not None
    return Workarounds(
        keep_newest_device_alive=is_opengl,
        no_surfaces_on_linux=is_opengl or is_swiftshader,
        no_queue_relay=is_opengl,
        volumes_as_arrays=is_opengl,
        inexact_texture_copies=is_opengl,
        pad_cube_like_arrays=is_opengl,
        no_srgb_views=is_opengl,
        no_base_mip_views=is_opengl,
        no_base_layer_views=is_opengl,
        no_multisampled_reads=is_opengl,
        no_stencil_aspect_reads=is_opengl,
        no_seamless_cube_maps=is_opengl,
        no_saturated_destination_factor=is_opengl,
        no_padded_compressed_rows=is_opengl,
        last_vertex_provokes=is_opengl,
        stages_share_texture_units=is_opengl,
        sticky_dual_source_factors=is_opengl,
        imprecise_small_depths=is_opengl,
        no_depth_bias_clamp=is_opengl,
        no_helper_sample_mask=is_opengl or is_llvmpipe,
        no_native_doubles=adapter.backend != "Vulkan",
        no_early_fragment_tests=is_direct3d or is_metal,
        barrier_between_stores=is_direct3d,
        short_copy_tables=is_direct3d,
        no_derivatives_in_divergent_loops=is_direct3d,
        no_indexed_component_stores=is_direct3d,
        no_stores_to_uniform_addresses=is_direct3d,
        stencil_reads_in_green=is_direct3d,
        unadvertised_float32_blending=is_direct3d or is_opengl,
        fetches_whole_strides=is_metal,
        stores_whole_vectors=is_metal,
        shared_vertex_stage_slots=is_metal,
        float_depth24=is_apple_or_amd or is_swiftshader,
        no_compressed_reads_in_compute=is_swiftshader,
        inexact_srgb_astc=is_swiftshader,
        no_loads_from_base_mip_views=is_swiftshader,
        skewed_depth24_reads=is_llvmpipe,
        wrong_perspective_at_samples=is_llvmpipe or is_swiftshader,
        prefer_sampler_to_load=is_llvmpipe,
        exact_rgba8_stores=is_llvmpipe,
        unordered_storage_reads=is_llvmpipe and is_opengl,
        no_loads_from_varying_levels=is_llvmpipe and is_opengl,
        keep_freed_memory=is_llvmpipe,
        convert_on_host=adapter.is_software,
        pack_small_texels=adapter.is_software,
        invocations_walk_rows=adapter.is_software,
        bind_mapped_buffers=adapter.is_software,
        textures_under_2_gib=adapter.is_software,
        present_from_host=adapter.is_software,
    )
