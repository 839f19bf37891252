"""The extensions that each profile advertises. One is listed only when wgl has all of it."""


def _names(text: str) -> frozenset[str]:
    return frozenset(f"GL_{name}" for name in text.split())


CORE = _names("""
    ARB_texture_compression_bptc KHR_texture_compression_astc_ldr KHR_texture_compression_astc_sliced_3d
    ARB_ES2_compatibility ARB_ES3_compatibility ARB_blend_func_extended ARB_clear_texture ARB_copy_buffer
    ARB_copy_image ARB_debug_output ARB_depth_buffer_float ARB_depth_clamp ARB_direct_state_access ARB_draw_buffers
    ARB_draw_elements_base_vertex ARB_draw_instanced ARB_explicit_attrib_location ARB_fragment_coord_conventions
    ARB_fragment_shader ARB_framebuffer_object ARB_framebuffer_sRGB ARB_get_texture_sub_image ARB_half_float_pixel
    ARB_half_float_vertex ARB_instanced_arrays ARB_map_buffer_range ARB_occlusion_query2 ARB_pixel_buffer_object
    ARB_point_sprite ARB_provoking_vertex ARB_sampler_objects ARB_seamless_cube_map ARB_shader_bit_encoding
    ARB_shader_objects ARB_shader_texture_lod ARB_sync ARB_texture_border_clamp ARB_texture_buffer_object
    ARB_texture_compression_rgtc ARB_texture_cube_map_array ARB_texture_float ARB_texture_mirror_clamp_to_edge
    ARB_texture_multisample ARB_texture_non_power_of_two ARB_texture_rectangle ARB_texture_rg ARB_texture_rgb10_a2ui
    ARB_texture_stencil8 ARB_texture_storage ARB_texture_swizzle ARB_timer_query ARB_uniform_buffer_object
    ARB_vertex_array_bgra ARB_vertex_array_object ARB_vertex_shader ARB_vertex_type_2_10_10_10_rev
    EXT_draw_buffers2 EXT_framebuffer_blit EXT_framebuffer_multisample EXT_framebuffer_sRGB EXT_packed_depth_stencil
    EXT_packed_float EXT_pixel_buffer_object EXT_provoking_vertex EXT_texture_array EXT_texture_compression_rgtc
    EXT_texture_compression_s3tc EXT_texture_filter_anisotropic EXT_texture_sRGB EXT_texture_shared_exponent
    EXT_texture_swizzle EXT_timer_query EXT_transform_feedback EXT_vertex_array_bgra KHR_debug NV_conditional_render
    EXT_abgr EXT_texture_integer EXT_texture_sRGB_decode
    EXT_texture_sRGB_R8 EXT_texture_sRGB_RG8 EXT_texture_shadow_lod
""")

COMPATIBILITY = CORE | _names("""
    ARB_fragment_program ARB_fragment_program_shadow ARB_vertex_program EXT_gpu_program_parameters
    ARB_color_buffer_float ARB_compatibility ARB_depth_texture ARB_imaging ARB_multisample ARB_multitexture
    ARB_occlusion_query ARB_point_parameters ARB_shading_language_100 ARB_shadow ARB_texture_compression
    ARB_texture_cube_map ARB_texture_env_add ARB_texture_env_combine ARB_texture_env_crossbar ARB_texture_env_dot3
    ARB_texture_mirrored_repeat ARB_transpose_matrix ARB_vertex_buffer_object ARB_window_pos EXT_bgra EXT_blend_color
    EXT_blend_equation_separate EXT_blend_func_separate EXT_blend_minmax EXT_blend_subtract EXT_copy_texture
    EXT_draw_range_elements EXT_fog_coord EXT_framebuffer_object EXT_multi_draw_arrays EXT_packed_pixels
    EXT_point_parameters EXT_rescale_normal EXT_secondary_color EXT_separate_specular_color EXT_shadow_funcs
    EXT_stencil_wrap EXT_subtexture EXT_texture3D EXT_texture_edge_clamp EXT_texture_lod_bias
    EXT_texture_rectangle EXT_texture_snorm NV_texture_rectangle SGIS_generate_mipmap SGIS_texture_edge_clamp
    SGIS_texture_lod EXT_compiled_vertex_array
    EXT_texture_env_add EXT_texture_object EXT_vertex_array NV_blend_square NV_texgen_reflection
    EXT_gpu_shader4
""")

# Further parts of OpenGL 4, which 4.5 and 4.6 contexts advertise.
OF_VERSION_4 = _names("""
    ARB_ES3_2_compatibility
    ARB_shader_viewport_layer_array ARB_viewport_array
    ARB_cull_distance ARB_fragment_layer_viewport ARB_transform_feedback3 ARB_transform_feedback_overflow_query
    ARB_pipeline_statistics_query ARB_query_buffer_object
    ARB_tessellation_shader
    ARB_indirect_parameters ARB_parallel_shader_compile ARB_robust_buffer_access_behavior ARB_robustness
    ARB_shader_draw_parameters KHR_context_flush_control KHR_no_error KHR_parallel_shader_compile
    KHR_robust_buffer_access_behavior KHR_robustness
    ARB_ES3_1_compatibility ARB_arrays_of_arrays ARB_base_instance ARB_buffer_storage ARB_clear_buffer_object
    ARB_clip_control ARB_compressed_texture_pixel_storage ARB_compute_shader ARB_conditional_render_inverted
    ARB_conservative_depth ARB_derivative_control ARB_draw_buffers_blend ARB_draw_indirect ARB_enhanced_layouts
    ARB_explicit_uniform_location ARB_framebuffer_no_attachments ARB_get_program_binary ARB_internalformat_query
    ARB_invalidate_subdata ARB_map_buffer_alignment ARB_multi_bind ARB_multi_draw_indirect ARB_program_interface_query
    ARB_separate_shader_objects ARB_shader_atomic_counter_ops ARB_shader_atomic_counters ARB_shader_image_load_store
    ARB_shader_image_size ARB_shader_storage_buffer_object ARB_shader_texture_image_samples ARB_shading_language_420pack
    ARB_shading_language_packing ARB_stencil_texturing ARB_texture_barrier ARB_texture_buffer_object_rgb32
    ARB_texture_buffer_range ARB_texture_filter_anisotropic ARB_texture_gather ARB_texture_query_levels
    ARB_texture_query_lod ARB_texture_storage_multisample ARB_texture_view ARB_transform_feedback2
    ARB_transform_feedback_instanced ARB_vertex_attrib_binding ARB_vertex_type_10f_11f_11f_rev EXT_shader_integer_mix
    MESA_shader_integer_functions
    ARB_shader_group_vote
    ARB_gpu_shader_fp64 ARB_vertex_attrib_64bit
    ARB_gpu_shader5 ARB_shader_group_vote ARB_shader_precision ARB_shader_subroutine
    ARB_gl_spirv ARB_spirv_extensions
    ARB_internalformat_query2
    ARB_polygon_offset_clamp ARB_sample_shading
    EXT_polygon_offset_clamp EXT_shader_framebuffer_fetch EXT_shader_framebuffer_fetch_non_coherent
    KHR_blend_equation_advanced KHR_blend_equation_advanced_coherent
""")

GLES = _names("""
    EXT_clip_cull_distance
    EXT_texture_compression_bptc KHR_texture_compression_astc_ldr KHR_texture_compression_astc_sliced_3d
    EXT_clip_control EXT_robustness KHR_context_flush_control KHR_no_error KHR_parallel_shader_compile
    KHR_robust_buffer_access_behavior KHR_robustness
    EXT_blend_func_extended EXT_blend_minmax EXT_color_buffer_float EXT_discard_framebuffer EXT_draw_buffers
    EXT_float_blend EXT_frag_depth EXT_map_buffer_range EXT_shader_texture_lod EXT_texture_compression_dxt1
    EXT_texture_compression_rgtc EXT_texture_compression_s3tc EXT_texture_compression_s3tc_srgb
    EXT_texture_filter_anisotropic EXT_unpack_subimage KHR_debug OES_compressed_ETC1_RGB8_texture OES_depth24
    OES_element_index_uint OES_fbo_render_mipmap OES_mapbuffer OES_rgb8_rgba8 OES_standard_derivatives
    OES_texture_float_linear OES_texture_npot OES_vertex_array_object EXT_texture_sRGB_decode
    EXT_color_buffer_half_float EXT_texture_sRGB_R8 EXT_texture_sRGB_RG8 EXT_texture_shadow_lod
    EXT_polygon_offset_clamp EXT_shader_framebuffer_fetch EXT_shader_framebuffer_fetch_non_coherent
    KHR_blend_equation_advanced KHR_blend_equation_advanced_coherent
    NV_fbo_color_attachments
""")

# The extensions through which an ES 2.0 program asks, by pixel type, for formats that ES 3.0 has as sized ones.
GLES_2 = GLES | _names("""
    EXT_texture_format_BGRA8888 EXT_texture_rg OES_depth_texture OES_depth_texture_cube_map OES_packed_depth_stencil
    OES_texture_float OES_texture_half_float OES_texture_half_float_linear
""")

GLES_3_1 = GLES_2 | _names("""
    ANDROID_extension_pack_es31a
    EXT_geometry_point_size EXT_geometry_shader OES_geometry_point_size OES_geometry_shader OES_viewport_array
    EXT_tessellation_shader EXT_tessellation_point_size OES_tessellation_shader OES_tessellation_point_size
    EXT_primitive_bounding_box OES_primitive_bounding_box
    EXT_base_instance EXT_buffer_storage EXT_copy_image EXT_draw_buffers_indexed EXT_draw_elements_base_vertex
    EXT_multi_draw_indirect EXT_shader_implicit_conversions EXT_shader_integer_mix EXT_shader_io_blocks
    EXT_texture_border_clamp EXT_texture_buffer EXT_texture_cube_map_array MESA_shader_integer_functions
    NV_image_formats OES_copy_image OES_draw_buffers_indexed OES_draw_elements_base_vertex OES_shader_image_atomic
    OES_shader_io_blocks OES_texture_border_clamp OES_texture_buffer OES_texture_cube_map_array OES_texture_stencil8
    OES_texture_storage_multisample_2d_array
    EXT_gpu_shader5 OES_gpu_shader5 EXT_sRGB_write_control EXT_texture_norm16
    OES_sample_shading OES_sample_variables OES_shader_multisample_interpolation
""")

GLES_3_2 = GLES_3_1
