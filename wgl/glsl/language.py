"""The versions and extensions of GLSL, and which of them has each feature."""

from typing import Literal, NamedTuple

from wgl.glsl.ir.tree import Stage
from wgl.glsl.limits import MAX_COMPUTE_WORK_GROUP_SIZE
from wgl.glsl.log import Fault, Log, Span

Api = Literal["compatibility", "core", "es"]
DESKTOP_VERSIONS = (110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460)
ES_VERSIONS = (100, 300, 310, 320)
NEVER = 10_000

# Each extension, with the GLSL version that a context must support for a shader to enable it.
DESKTOP_EXTENSIONS = {
    "GL_ARB_compatibility": 110,
    "GL_ARB_draw_buffers": 110,
    "GL_ARB_draw_instanced": 110,
    "GL_ARB_explicit_attrib_location": 110,
    "GL_ARB_fragment_coord_conventions": 110,
    "GL_ARB_shader_bit_encoding": 110,
    "GL_ARB_shader_texture_lod": 110,
    "GL_ARB_texture_cube_map_array": 110,
    "GL_ARB_texture_multisample": 110,
    "GL_ARB_texture_rectangle": 110,
    "GL_ARB_uniform_buffer_object": 110,
    "GL_EXT_gpu_shader4": 110,
    "GL_EXT_texture_array": 110,
    "GL_EXT_texture_shadow_lod": 110,
    "GL_ARB_gpu_shader5": 400,
    "GL_ARB_tessellation_shader": 400,
    "GL_ARB_gpu_shader_fp64": 400,
    "GL_ARB_shader_subroutine": 400,
    "GL_ARB_sample_shading": 400,
    "GL_ARB_texture_gather": 400,
    "GL_ARB_texture_query_lod": 400,
    "GL_MESA_shader_integer_functions": 400,
    "GL_ARB_separate_shader_objects": 410,
    "GL_ARB_shader_viewport_layer_array": 410,
    "GL_ARB_viewport_array": 410,
    "GL_ARB_vertex_attrib_64bit": 410,
    "GL_ARB_shader_precision": 410,
    "GL_ARB_conservative_depth": 420,
    "GL_ARB_shader_atomic_counters": 420,
    "GL_ARB_shader_image_load_store": 420,
    "GL_ARB_shading_language_420pack": 420,
    "GL_ARB_shading_language_packing": 420,
    "GL_ARB_arrays_of_arrays": 430,
    "GL_ARB_compute_shader": 430,
    "GL_ARB_explicit_uniform_location": 430,
    "GL_ARB_fragment_layer_viewport": 430,
    "GL_ARB_shader_image_size": 430,
    "GL_ARB_shader_storage_buffer_object": 430,
    "GL_ARB_texture_query_levels": 430,
    "GL_ARB_enhanced_layouts": 440,
    "GL_ARB_ES3_1_compatibility": 450,
    "GL_ARB_ES3_2_compatibility": 450,
    "GL_ARB_cull_distance": 450,
    "GL_ARB_derivative_control": 450,
    "GL_ARB_shader_atomic_counter_ops": 450,
    "GL_ARB_shader_draw_parameters": 450,
    "GL_ARB_shader_group_vote": 450,
    "GL_ARB_shader_texture_image_samples": 450,
    "GL_EXT_shader_framebuffer_fetch": 450,
    "GL_EXT_shader_framebuffer_fetch_non_coherent": 450,
    "GL_EXT_shader_integer_mix": 450,
    "GL_KHR_blend_equation_advanced": 450,
}
COMPATIBILITY_EXTENSIONS = ("GL_ARB_compatibility", "GL_EXT_gpu_shader4")  # which only that profile has
# Each extension, with the first version of GLSL ES that may enable it, and the one that the context must support.
ES_EXTENSIONS = {
    "GL_EXT_blend_func_extended": (100, 100),
    "GL_EXT_draw_buffers": (100, 100),
    "GL_NV_draw_buffers": (100, 100),
    "GL_OES_standard_derivatives": (100, 100),
    "GL_OES_texture_3D": (100, 100),
    "GL_EXT_frag_depth": (100, 100),
    "GL_EXT_shader_framebuffer_fetch": (100, 100),
    "GL_EXT_shader_framebuffer_fetch_non_coherent": (100, 100),
    "GL_EXT_shader_texture_lod": (100, 100),
    "GL_KHR_blend_equation_advanced": (100, 100),
    "GL_OES_sample_variables": (300, 310),
    "GL_OES_shader_multisample_interpolation": (300, 310),
    "GL_EXT_texture_shadow_lod": (300, 300),
    "GL_EXT_clip_cull_distance": (300, 300),
    "GL_EXT_shader_integer_mix": (300, 310),
    "GL_MESA_shader_integer_functions": (300, 310),
    "GL_EXT_geometry_shader": (310, 310),
    "GL_OES_geometry_shader": (310, 310),
    "GL_EXT_geometry_point_size": (310, 310),
    "GL_OES_geometry_point_size": (310, 310),
    "GL_OES_viewport_array": (310, 310),
    "GL_EXT_gpu_shader5": (310, 310),
    "GL_OES_gpu_shader5": (310, 310),
    "GL_EXT_shader_implicit_conversions": (310, 310),
    "GL_EXT_shader_io_blocks": (310, 310),
    "GL_OES_shader_io_blocks": (310, 310),
    "GL_EXT_tessellation_shader": (310, 310),
    "GL_OES_tessellation_shader": (310, 310),
    "GL_EXT_tessellation_point_size": (310, 310),
    "GL_OES_tessellation_point_size": (310, 310),
    "GL_EXT_texture_buffer": (310, 310),
    "GL_OES_texture_buffer": (310, 310),
    "GL_EXT_texture_cube_map_array": (310, 310),
    "GL_OES_texture_cube_map_array": (310, 310),
    "GL_NV_image_formats": (310, 310),
    "GL_OES_shader_image_atomic": (310, 310),
    "GL_OES_texture_storage_multisample_2d_array": (310, 310),
    "GL_EXT_primitive_bounding_box": (310, 310),
    "GL_OES_primitive_bounding_box": (310, 310),
    "GL_ANDROID_extension_pack_es31a": (310, 310),
}
# The extensions that a directive for another one also applies to.
IMPLIED_EXTENSIONS = {
    "GL_ANDROID_extension_pack_es31a": (
        "GL_KHR_blend_equation_advanced",
        "GL_OES_sample_variables",
        "GL_OES_shader_image_atomic",
        "GL_OES_shader_multisample_interpolation",
        "GL_OES_texture_storage_multisample_2d_array",
        "GL_EXT_geometry_shader",
        "GL_EXT_gpu_shader5",
        "GL_EXT_primitive_bounding_box",
        "GL_EXT_shader_io_blocks",
        "GL_EXT_tessellation_shader",
        "GL_EXT_texture_buffer",
        "GL_EXT_texture_cube_map_array",
    )
}


class Since(NamedTuple):
    """The first desktop and ES versions that have a feature, and the extensions that add it to earlier versions."""

    desktop: int
    es: int = NEVER
    extensions: tuple[str, ...] = ()

    def __str__(self) -> str:
        versions = [
            version_name(version, es) for version, es in ((self.desktop, False), (self.es, True)) if version != NEVER
        ]
        return " or ".join([*versions, *self.extensions])


ALWAYS = Since(110, 100)
DESKTOP = Since(110)
V120 = Since(120, 300)
V130 = Since(130, 300)
GPU_SHADER_4 = Since(NEVER, extensions=("GL_EXT_gpu_shader4",))
V130_OR_GPU_SHADER_4 = V130._replace(extensions=GPU_SHADER_4.extensions)
V150 = Since(150)
V400 = Since(400)
DESKTOP_GPU_SHADER_5 = Since(400, extensions=("GL_ARB_gpu_shader5",))
GPU_SHADER_5 = Since(400, 320, ("GL_ARB_gpu_shader5", "GL_EXT_gpu_shader5", "GL_OES_gpu_shader5"))
PRECISION = Since(130, 100)
IMPLICIT_CONVERSIONS = Since(120, extensions=("GL_EXT_shader_implicit_conversions",))
INTEGER_FUNCTIONS = Since(400, 310, ("GL_ARB_gpu_shader5", "GL_MESA_shader_integer_functions"))
INT_TO_UINT = Since(400, extensions=IMPLICIT_CONVERSIONS.extensions + INTEGER_FUNCTIONS.extensions)
SUBROUTINES = Since(400, extensions=("GL_ARB_shader_subroutine",))
PACK_420 = Since(420, extensions=("GL_ARB_shading_language_420pack",))
PACK_420_OR_ES_310 = PACK_420._replace(es=310)
DOUBLES = Since(400, extensions=("GL_ARB_gpu_shader_fp64",))
DOUBLE_ATTRIBUTES = Since(410, extensions=("GL_ARB_vertex_attrib_64bit",))
ARRAYS_OF_ARRAYS = Since(430, 310, ("GL_ARB_arrays_of_arrays",))
UNIFORM_BLOCKS = Since(140, 300, ("GL_ARB_uniform_buffer_object",))
ATTRIBUTE_LOCATIONS = Since(330, 300, ("GL_ARB_explicit_attrib_location",))
VARYING_LOCATIONS = Since(410, 310, ("GL_ARB_separate_shader_objects",))
UNIFORM_LOCATIONS = Since(430, 310, ("GL_ARB_explicit_uniform_location",))
COORD_CONVENTIONS = Since(150, extensions=("GL_ARB_fragment_coord_conventions",))
CONSERVATIVE_DEPTH = Since(420, extensions=("GL_ARB_conservative_depth",))
SAMPLE_VARIABLES = Since(400, 320, ("GL_ARB_sample_shading", "GL_OES_sample_variables"))
SAMPLE_INTERPOLATION = Since(400, 320, ("GL_ARB_gpu_shader5", "GL_OES_shader_multisample_interpolation"))
ADVANCED_BLENDING = Since(NEVER, 320, ("GL_KHR_blend_equation_advanced",))
COHERENT_FETCH = Since(NEVER, extensions=("GL_EXT_shader_framebuffer_fetch",))
NONCOHERENT_FETCH = Since(NEVER, extensions=("GL_EXT_shader_framebuffer_fetch_non_coherent",))
FRAMEBUFFER_FETCH = Since(NEVER, extensions=COHERENT_FETCH.extensions + NONCOHERENT_FETCH.extensions)
ES_CUBE_ARRAYS = ("GL_EXT_texture_cube_map_array", "GL_OES_texture_cube_map_array")
ES_BUFFER_TEXTURES = ("GL_EXT_texture_buffer", "GL_OES_texture_buffer")
CUBE_ARRAYS = Since(400, 320, ("GL_ARB_texture_cube_map_array", *ES_CUBE_ARRAYS))
ES_TESSELLATION = ("GL_EXT_tessellation_shader", "GL_OES_tessellation_shader")
TESSELLATION = Since(400, 320, ("GL_ARB_tessellation_shader", *ES_TESSELLATION))
MULTISAMPLE = Since(150, 310, ("GL_ARB_texture_multisample",))
GEOMETRY = Since(150, 320, ("GL_EXT_geometry_shader", "GL_OES_geometry_shader"))
GEOMETRY_INVOCATIONS = Since(400, 320, ("GL_ARB_gpu_shader5", *GEOMETRY.extensions))
CLIP_DISTANCES = Since(130, extensions=("GL_EXT_clip_cull_distance",))
CULL_DISTANCES = Since(450, extensions=("GL_ARB_cull_distance", "GL_EXT_clip_cull_distance"))
VIEWPORT_ARRAYS = Since(410, extensions=("GL_ARB_viewport_array", "GL_OES_viewport_array"))
IO_BLOCKS = Since(
    150, 320, ("GL_EXT_shader_io_blocks", "GL_OES_shader_io_blocks", *GEOMETRY.extensions, *ES_TESSELLATION)
)
ENHANCED_LAYOUTS = Since(440, extensions=("GL_ARB_enhanced_layouts",))
COMPUTE = Since(430, 310, ("GL_ARB_compute_shader",))
STORAGE_BLOCKS = Since(430, 310, ("GL_ARB_shader_storage_buffer_object",))
IMAGES = Since(420, 310, ("GL_ARB_shader_image_load_store",))
ATOMIC_COUNTERS = Since(420, 310, ("GL_ARB_shader_atomic_counters",))
ES_310_COMPATIBILITY = Since(450, 310, ("GL_ARB_ES3_1_compatibility",))


def version_name(version: int, es: bool) -> str:
    return f"GLSL {'ES ' if es else ''}{version // 100}.{version % 100:02}"


class Language(NamedTuple):
    """The dialect of one shader: its stage, version, profile and enabled extensions."""

    stage: Stage
    version: int
    es: bool
    compatibility: bool
    extensions: frozenset[str]
    max_work_group_size: tuple[int, int, int] = MAX_COMPUTE_WORK_GROUP_SIZE  # an adapter may lower it

    def __str__(self) -> str:
        return version_name(self.version, self.es)

    def has(self, since: Since) -> bool:
        if self.version >= (since.es if self.es else since.desktop):
            return True
        return not self.extensions.isdisjoint(since.extensions)

    def require(self, since: Since, span: Span, what: str) -> None:
        if not self.has(since):
            raise self.lacks(since, span, what)

    def tolerate(self, since: Since, span: Span, what: str, log: Log) -> None:
        """Warn if this version lacks the feature. Used where Mesa accepts it anyway and programs rely on that."""
        if not self.has(since):
            log.warn(span, self.lacks(since, span, what).message)

    def lacks(self, since: Since, span: Span, what: str) -> Fault:
        return Fault(span, f"{what} needs {since}, and this shader is {self}")
