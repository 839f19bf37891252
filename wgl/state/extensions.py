"""The extensions that each profile advertises. One is listed only when wgl has all of it."""


def _names(text: str) -> frozenset[str]:
    return frozenset(f"GL_{name}" for name in text.split())


CORE = _names("""
    ARB_clear_texture ARB_copy_buffer ARB_copy_image ARB_depth_buffer_float ARB_direct_state_access ARB_draw_buffers
    ARB_framebuffer_object ARB_framebuffer_sRGB ARB_get_texture_sub_image ARB_half_float_pixel ARB_map_buffer_range
    ARB_pixel_buffer_object ARB_seamless_cube_map ARB_sync ARB_texture_border_clamp ARB_texture_cube_map_array
    ARB_texture_float ARB_texture_mirror_clamp_to_edge ARB_texture_non_power_of_two ARB_texture_rectangle
    ARB_texture_rg ARB_texture_rgb10_a2ui ARB_texture_stencil8 ARB_texture_storage ARB_texture_swizzle
    ARB_vertex_array_object EXT_framebuffer_blit EXT_framebuffer_multisample EXT_framebuffer_sRGB
    EXT_packed_depth_stencil EXT_packed_float EXT_pixel_buffer_object EXT_texture_array EXT_texture_shared_exponent
    EXT_texture_sRGB EXT_texture_swizzle
""")

COMPATIBILITY = CORE | _names("""
    ARB_color_buffer_float ARB_depth_texture ARB_imaging ARB_multitexture ARB_shadow ARB_texture_cube_map
    ARB_texture_env_add ARB_texture_env_combine ARB_texture_env_crossbar ARB_texture_env_dot3
    ARB_texture_mirrored_repeat ARB_transpose_matrix ARB_vertex_buffer_object ARB_window_pos EXT_bgra EXT_blend_color
    EXT_blend_equation_separate EXT_blend_func_separate EXT_blend_minmax EXT_blend_subtract EXT_copy_texture
    EXT_framebuffer_object EXT_packed_pixels EXT_shadow_funcs EXT_stencil_wrap EXT_subtexture EXT_texture3D
    EXT_texture_edge_clamp EXT_texture_integer EXT_texture_lod_bias EXT_texture_rectangle EXT_texture_snorm
    NV_texture_rectangle SGIS_generate_mipmap SGIS_texture_edge_clamp SGIS_texture_lod
""")

OF_VERSION_4 = _names("ARB_buffer_storage ARB_clear_buffer_object ARB_invalidate_subdata")

GLES = _names("""
    EXT_color_buffer_float
""")

# The formats that ES 3.0 has by their sizes, and an ES 2.0 program asks for by their types.
GLES_2 = GLES | _names("""
    EXT_texture_format_BGRA8888 EXT_texture_rg OES_depth_texture OES_depth_texture_cube_map OES_packed_depth_stencil
    OES_texture_float OES_texture_half_float OES_texture_half_float_linear
""")
