"""What compatibility, core and ES each accept. A context picks one of these tables; no check branches on its name."""

from dataclasses import dataclass, replace

from wgl.enums import *
from wgl.formats import gles
from wgl.formats.client import CLIENT_FORMATS, CLIENT_TYPES
from wgl.formats.internal import GENERIC_COMPRESSED_FORMATS, INTERNAL_FORMATS, LEGACY_BASES, SIZED_FORMATS, is_sized
from wgl.state import classic, variables
from wgl.state.framebuffers import WINDOW_BUFFERS
from wgl.state.targets import BINDABLE_TARGETS, CUBE_FACES, MULTISAMPLE_PROXIES, PROXY_TARGETS
from wgl.state.textures import DEFAULT_PARAMETERS
from wgl.state.units import GENERATION_SWITCHES, TEXTURING_SWITCHES

Enums = frozenset[int]
Version = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Profile:
    name: str  # as in wgl.registry
    version: Version
    profile_mask: int
    extensions: tuple[str, ...]
    texture_targets: Enums  # with faces and proxies
    internal_formats: Enums
    storage_formats: Enums
    renderbuffer_formats: Enums
    renderable_formats: Enums  # sized
    client_formats: Enums
    client_types: Enums
    texture_parameters: Enums
    wrap_modes: Enums
    pixel_store_modes: Enums
    window_buffers: Enums
    switches: Enums
    hints: Enums
    clamp_targets: Enums
    borders: frozenset[int]
    hidden_variables: Enums = frozenset()
    binds_any_name: bool = True  # a name need not come from glGen*
    strict_formats: bool = False  # uploads, readbacks, copies and blits keep to the tables of wgl.formats.gles
    depth_texture_mode: int = GL_LUMINANCE  # of a new texture
    always_srgb: bool = False  # there is no GL_FRAMEBUFFER_SRGB switch

    @property
    def is_es(self) -> bool:
        return self.name == "gles"

    @property
    def title(self) -> str:
        number = ".".join(map(str, self.version))
        return f"OpenGL ES {number}" if self.is_es else f"OpenGL {number} {self.name}"

    @property
    def version_string(self) -> str:
        return self.title if self.is_es else f"{self.version[0]}.{self.version[1]} ({self.name.capitalize()} Profile)"

    @property
    def glsl_version(self) -> int:
        """The highest, as a #version line has it."""
        return 100 * self.version[0] + 10 * self.version[1]


_EXTENSIONS = (
    "ARB_clear_texture ARB_copy_buffer ARB_copy_image ARB_depth_buffer_float ARB_direct_state_access "
    "ARB_draw_buffers "
    "ARB_framebuffer_object ARB_framebuffer_sRGB ARB_get_texture_sub_image ARB_half_float_pixel ARB_map_buffer_range "
    "ARB_pixel_buffer_object ARB_seamless_cube_map ARB_sync ARB_texture_border_clamp ARB_texture_cube_map_array "
    "ARB_texture_float ARB_texture_mirror_clamp_to_edge ARB_texture_non_power_of_two ARB_texture_rectangle "
    "ARB_texture_rg ARB_texture_rgb10_a2ui ARB_texture_stencil8 ARB_texture_storage ARB_texture_swizzle "
    "ARB_vertex_array_object EXT_framebuffer_blit EXT_framebuffer_multisample EXT_framebuffer_sRGB "
    "EXT_packed_depth_stencil EXT_packed_float EXT_pixel_buffer_object EXT_texture_array "
    "EXT_texture_shared_exponent EXT_texture_sRGB EXT_texture_swizzle"
)
_LEGACY_EXTENSIONS = (
    "ARB_color_buffer_float ARB_depth_texture ARB_imaging ARB_multitexture ARB_shadow ARB_texture_cube_map "
    "ARB_texture_env_add ARB_texture_env_combine ARB_texture_env_crossbar ARB_texture_env_dot3 "
    "ARB_texture_mirrored_repeat ARB_transpose_matrix ARB_vertex_buffer_object ARB_window_pos EXT_bgra "
    "EXT_blend_color EXT_blend_equation_separate EXT_blend_func_separate EXT_blend_minmax EXT_blend_subtract "
    "EXT_copy_texture EXT_framebuffer_object EXT_packed_pixels EXT_shadow_funcs EXT_stencil_wrap EXT_subtexture "
    "EXT_texture3D EXT_texture_edge_clamp EXT_texture_integer EXT_texture_lod_bias EXT_texture_rectangle "
    "EXT_texture_snorm NV_texture_rectangle SGIS_generate_mipmap SGIS_texture_edge_clamp SGIS_texture_lod"
)


def _extensions(*lists: str) -> tuple[str, ...]:
    return tuple(sorted(f"GL_{name}" for names in lists for name in names.split()))


_RENDERABLE = frozenset(SIZED_FORMATS) - {GL_RGB9_E5, GL_SLUMINANCE8, GL_SLUMINANCE8_ALPHA8}
_LEGACY_FORMATS = {enum for enum, format in INTERNAL_FORMATS.items() if format.base in LEGACY_BASES or enum <= 4}
_LEGACY_SWITCHES = {GL_ALPHA_TEST, GL_NORMALIZE, *variables.IMAGING_SWITCHES, *TEXTURING_SWITCHES, *GENERATION_SWITCHES}
_LEGACY_VARIABLES = frozenset(
    {
        *classic.NAMES,
        *variables.VARIABLES[GL_CURRENT_BIT],
        *variables.VARIABLES[GL_PIXEL_MODE_BIT],
        *variables.VARIABLES[GL_LIGHTING_BIT].keys() - {GL_PROVOKING_VERTEX},
    }
    | {
        GL_TEXTURE_BORDER,
        GL_TEXTURE_LUMINANCE_SIZE,
        GL_TEXTURE_INTENSITY_SIZE,
        GL_TEXTURE_LUMINANCE_TYPE,
        GL_TEXTURE_INTENSITY_TYPE,
    }
    | {GL_ALPHA_TEST_FUNC, GL_ALPHA_TEST_REF, GL_CLAMP_FRAGMENT_COLOR, GL_CLIENT_ACTIVE_TEXTURE, GL_MATRIX_MODE}
    | {GL_MODELVIEW_MATRIX, GL_PROJECTION_MATRIX, GL_TEXTURE_MATRIX, GL_COLOR_MATRIX, GL_MAX_TEXTURE_UNITS}
)

COMPATIBILITY = Profile(
    name="compatibility",
    version=(4, 5),
    profile_mask=GL_CONTEXT_COMPATIBILITY_PROFILE_BIT,
    extensions=_extensions(_EXTENSIONS, _LEGACY_EXTENSIONS),
    texture_targets=frozenset({*BINDABLE_TARGETS, *PROXY_TARGETS, *MULTISAMPLE_PROXIES, *CUBE_FACES}),
    internal_formats=frozenset(INTERNAL_FORMATS),
    storage_formats=frozenset(filter(is_sized, INTERNAL_FORMATS)),
    renderbuffer_formats=frozenset(
        enum for enum, format in INTERNAL_FORMATS.items() if format.enum in _RENDERABLE and enum > 4
    ).difference(GENERIC_COMPRESSED_FORMATS),
    renderable_formats=_RENDERABLE,
    client_formats=frozenset(CLIENT_FORMATS),
    client_types=frozenset({*CLIENT_TYPES, GL_BITMAP}),
    texture_parameters=frozenset({*DEFAULT_PARAMETERS, GL_TEXTURE_SWIZZLE_RGBA}),
    wrap_modes=frozenset(
        {GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_MIRROR_CLAMP_TO_EDGE, GL_CLAMP}
    ),
    pixel_store_modes=frozenset(variables.PIXEL_STORE),
    window_buffers=frozenset(WINDOW_BUFFERS),
    switches=frozenset(
        {*variables.SWITCHES, *variables.DEBUG_SWITCHES, *variables.ABSENT_SWITCHES, *_LEGACY_SWITCHES}
    ).difference(variables.BLEND_SWITCHES[1:]),
    hints=frozenset(variables.HINTS),
    clamp_targets=frozenset({GL_CLAMP_READ_COLOR, GL_CLAMP_VERTEX_COLOR, GL_CLAMP_FRAGMENT_COLOR}),
    borders=frozenset({0, 1}),
)

CORE = replace(
    COMPATIBILITY,
    name="core",
    profile_mask=GL_CONTEXT_CORE_PROFILE_BIT,
    extensions=_extensions(_EXTENSIONS),
    internal_formats=COMPATIBILITY.internal_formats - _LEGACY_FORMATS,
    storage_formats=COMPATIBILITY.storage_formats - _LEGACY_FORMATS,
    renderbuffer_formats=COMPATIBILITY.renderbuffer_formats - _LEGACY_FORMATS,
    renderable_formats=_RENDERABLE - _LEGACY_FORMATS,
    client_formats=frozenset(
        enum for enum, format in CLIENT_FORMATS.items() if format.components not in ("A", "L", "LA", "I")
    ),
    client_types=frozenset(CLIENT_TYPES),
    texture_parameters=COMPATIBILITY.texture_parameters
    - {GL_DEPTH_TEXTURE_MODE, GL_GENERATE_MIPMAP, GL_TEXTURE_PRIORITY},
    wrap_modes=COMPATIBILITY.wrap_modes - {GL_CLAMP},
    window_buffers=COMPATIBILITY.window_buffers - {GL_AUX0, GL_AUX1, GL_AUX2, GL_AUX3},
    switches=COMPATIBILITY.switches - _LEGACY_SWITCHES - frozenset(classic.SWITCHES),
    hints=COMPATIBILITY.hints
    - {GL_GENERATE_MIPMAP_HINT, GL_PERSPECTIVE_CORRECTION_HINT, GL_POINT_SMOOTH_HINT, GL_FOG_HINT},
    clamp_targets=frozenset({GL_CLAMP_READ_COLOR}),
    borders=frozenset({0}),
    hidden_variables=_LEGACY_VARIABLES,
    binds_any_name=False,
    depth_texture_mode=GL_RED,
)

_GLES_PAIRS = [pair for pairs in gles.COMBINATIONS.values() for pair in pairs]

GLES = replace(
    CORE,
    name="gles",
    version=(3, 0),
    extensions=_extensions("EXT_color_buffer_float"),
    texture_targets=frozenset({GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, *CUBE_FACES}),
    internal_formats=frozenset(gles.COMBINATIONS),
    storage_formats=frozenset(filter(is_sized, gles.COMBINATIONS)),
    renderbuffer_formats=gles.RENDERABLE_FORMATS,
    renderable_formats=gles.RENDERABLE_FORMATS,
    client_formats=frozenset(format for format, _ in _GLES_PAIRS),
    client_types=frozenset(type for _, type in _GLES_PAIRS),
    texture_parameters=CORE.texture_parameters
    - {GL_TEXTURE_LOD_BIAS, GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_SWIZZLE_RGBA, GL_DEPTH_STENCIL_TEXTURE_MODE},
    wrap_modes=frozenset({GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE}),
    pixel_store_modes=frozenset(variables.UNPACK_MODES[:6])
    | {GL_PACK_ALIGNMENT, GL_PACK_ROW_LENGTH, GL_PACK_SKIP_PIXELS, GL_PACK_SKIP_ROWS},
    window_buffers=frozenset({GL_BACK}),
    switches=variables.DEBUG_SWITCHES
    | {GL_BLEND, GL_CULL_FACE, GL_DEPTH_TEST, GL_DITHER, GL_SCISSOR_TEST, GL_STENCIL_TEST, GL_POLYGON_OFFSET_FILL}
    | {GL_PRIMITIVE_RESTART_FIXED_INDEX, GL_RASTERIZER_DISCARD, GL_SAMPLE_ALPHA_TO_COVERAGE, GL_SAMPLE_COVERAGE},
    hints=frozenset({GL_GENERATE_MIPMAP_HINT, GL_FRAGMENT_SHADER_DERIVATIVE_HINT}),
    hidden_variables=_LEGACY_VARIABLES
    | {
        GL_CONTEXT_PROFILE_MASK,
        GL_CLAMP_READ_COLOR,
        GL_DOUBLEBUFFER,
        GL_MAX_RECTANGLE_TEXTURE_SIZE,
        GL_TEXTURE_BINDING_1D,
        GL_TEXTURE_BINDING_1D_ARRAY,
        GL_TEXTURE_BINDING_RECTANGLE,
        GL_TEXTURE_BINDING_CUBE_MAP_ARRAY,
    },
    binds_any_name=True,
    strict_formats=True,
    always_srgb=True,
)

PROFILES = {profile.name: profile for profile in (COMPATIBILITY, CORE, GLES)}
# A 3.3 context differs in its version and its GLSL. The calls of 4.5 stay, as a driver's extensions would.
PROFILES_3_3 = {profile.name: replace(profile, version=(3, 3)) for profile in (COMPATIBILITY, CORE)}
