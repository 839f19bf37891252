"""What compatibility, core and ES each accept. A context picks one of these tables; no check branches on its name."""

from dataclasses import dataclass, field, replace

from wgl.enums import *
from wgl.formats import gles
from wgl.formats.client import CLIENT_FORMATS, CLIENT_TYPES
from wgl.formats.internal import (
    COMPRESSED_FORMATS,
    ES_ONLY_FORMATS,
    GENERIC_COMPRESSED_FORMATS,
    INTERNAL_FORMATS,
    LEGACY_BASES,
    SIZED_FORMATS,
    is_sized,
)
from wgl.registry import ENUMS_NEW_IN_GLES_3_1, ENUMS_NEW_IN_GLES_3_2, ENUMS_NOT_IN_CORE, ENUMS_OF_GLES
from wgl.state import extensions, variables
from wgl.state.legacy import classic
from wgl.state.objects.buffers import BUFFER_BINDINGS
from wgl.state.objects.framebuffers import WINDOW_BUFFERS
from wgl.state.objects.queries import SPAN_TARGETS
from wgl.state.objects.targets import (
    BINDABLE_TARGETS,
    CUBE_FACES,
    MULTISAMPLE_PROXIES,
    MULTISAMPLE_TARGETS,
    PROXY_TARGETS,
)
from wgl.state.objects.textures import DEFAULT_PARAMETERS
from wgl.state.units import GENERATION_CAPABILITIES, TEXTURING_CAPABILITIES

Enums = frozenset[int]
Version = tuple[int, int]

_ES_MODES = frozenset(
    {GL_POINTS, GL_LINES, GL_LINE_LOOP, GL_LINE_STRIP, GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN}
)
_ADJACENCY_MODES = {GL_LINES_ADJACENCY, GL_LINE_STRIP_ADJACENCY, GL_TRIANGLES_ADJACENCY, GL_TRIANGLE_STRIP_ADJACENCY}


@dataclass(frozen=True, eq=False)
class Profile:
    name: str  # "compatibility", "core" or "gles"
    command_set: str  # as in wgl.registry, where ES 3.1 and 3.2 have names of their own
    version: Version
    profile_mask: int
    extensions: tuple[str, ...]
    texture_targets: Enums  # with faces and proxies
    internal_formats: Enums
    storage_formats: Enums
    compressed_formats: Enums
    buffer_formats: Enums  # of buffer textures
    renderbuffer_formats: Enums
    renderable_formats: Enums  # sized
    client_formats: Enums
    client_types: Enums
    texture_parameters: Enums
    wrap_modes: Enums
    pixel_store_modes: Enums
    window_buffers: Enums
    capabilities: Enums
    hints: Enums
    buffer_targets: Enums
    query_targets: Enums
    primitive_modes: Enums
    polygon_faces: Enums
    clamp_targets: Enums
    borders: frozenset[int]
    hidden_variables: Enums = frozenset()
    only_variables: Enums | None = None  # if set, all others are hidden
    combinations: gles.Combinations = field(default_factory=dict)  # the only formats and types for uploads, if strict
    binds_any_name: bool = True  # a name need not come from glGen*
    strict_formats: bool = False  # uploads, readbacks, copies and blits keep to the tables of wgl.formats.gles
    depth_texture_mode: int = GL_LUMINANCE  # of a new texture
    initial_buffer_format: int = GL_LUMINANCE8  # of a new buffer texture
    starts_with_srgb: bool = False  # GL_FRAMEBUFFER_SRGB starts enabled, and stays so if it is not a capability

    @property
    def is_es(self) -> bool:
        return self.name == "gles"

    @property
    def has_spirv(self) -> bool:
        return "GL_ARB_gl_spirv" in self.extensions

    @property
    def has_compute(self) -> bool:
        """Whether the version has compute shaders, storage buffers, atomic counters and images."""
        return self.version >= ((3, 1) if self.is_es else (4, 3))

    @property
    def has_tessellation(self) -> bool:
        return GL_PATCHES in self.primitive_modes

    @property
    def has_geometry(self) -> bool:
        """Whether there are geometry shaders, and with them the desktop's rules for transform feedback."""
        return self.version >= (3, 1)

    def has_stage(self, shader_type: int) -> bool:
        if shader_type in (GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER):
            return self.has_tessellation
        return {GL_GEOMETRY_SHADER: self.has_geometry, GL_COMPUTE_SHADER: self.has_compute}.get(shader_type, True)

    @property
    def title(self) -> str:
        number = ".".join(map(str, self.version))
        return f"OpenGL ES {number}" if self.is_es else f"OpenGL {number} {self.name}"

    @property
    def version_string(self) -> str:
        return self.title if self.is_es else f"{self.version[0]}.{self.version[1]} ({self.name.capitalize()} Profile)"

    @property
    def glsl_version(self) -> int:
        """The highest GLSL version, as #version spells it."""
        return 100 * self.version[0] + 10 * self.version[1]


_DESKTOP_FORMATS = {enum: format for enum, format in INTERNAL_FORMATS.items() if enum not in ES_ONLY_FORMATS}
_RENDERABLE = frozenset(SIZED_FORMATS) - {GL_RGB9_E5, GL_SLUMINANCE8, GL_SLUMINANCE8_ALPHA8, GL_SR8_EXT, GL_SRG8_EXT}
_LEGACY_FORMATS = {enum for enum, format in INTERNAL_FORMATS.items() if format.base in LEGACY_BASES or enum <= 4}
_LEGACY_CAPABILITIES = {
    GL_ALPHA_TEST,
    GL_NORMALIZE,
    *variables.IMAGING_CAPABILITIES,
    *TEXTURING_CAPABILITIES,
    *GENERATION_CAPABILITIES,
}
# The core profile removed these, but other drivers still answer them and programs still query them.
_KEPT_IN_CORE = {GL_ALIASED_POINT_SIZE_RANGE, *range(GL_RED_BITS, GL_STENCIL_BITS + 1)}

COMPATIBILITY = Profile(
    name="compatibility",
    command_set="compatibility",
    version=(4, 5),
    profile_mask=GL_CONTEXT_COMPATIBILITY_PROFILE_BIT,
    extensions=tuple(sorted(extensions.COMPATIBILITY | extensions.OF_VERSION_4)),
    texture_targets=frozenset({*BINDABLE_TARGETS, *PROXY_TARGETS, *MULTISAMPLE_PROXIES, *CUBE_FACES}),
    internal_formats=frozenset(_DESKTOP_FORMATS),
    storage_formats=frozenset(filter(is_sized, _DESKTOP_FORMATS)),
    compressed_formats=frozenset(COMPRESSED_FORMATS) - ES_ONLY_FORMATS,
    buffer_formats=frozenset(enum for enum, format in SIZED_FORMATS.items() if format.fits_buffers),
    renderbuffer_formats=frozenset(
        enum for enum, format in _DESKTOP_FORMATS.items() if format.enum in _RENDERABLE and enum > 4
    ).difference(GENERIC_COMPRESSED_FORMATS)
    | {GL_RGB9_E5},  # as in Mesa; a framebuffer that has it is unsupported
    renderable_formats=_RENDERABLE,
    client_formats=frozenset(CLIENT_FORMATS),
    client_types=frozenset({*CLIENT_TYPES, GL_BITMAP}),
    texture_parameters=frozenset({*DEFAULT_PARAMETERS, GL_TEXTURE_SWIZZLE_RGBA}),
    wrap_modes=frozenset(
        {GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_MIRROR_CLAMP_TO_EDGE, GL_CLAMP}
    ),
    pixel_store_modes=frozenset(variables.PIXEL_STORE),
    window_buffers=frozenset(WINDOW_BUFFERS),
    capabilities=frozenset({*variables.CAPABILITIES, *variables.DEBUG_CAPABILITIES, *_LEGACY_CAPABILITIES}).difference(
        variables.BLEND_CAPABILITIES[1:], variables.SCISSOR_CAPABILITIES[1:]
    ),
    hints=frozenset(variables.HINTS),
    buffer_targets=frozenset(BUFFER_BINDINGS),
    query_targets=frozenset({*SPAN_TARGETS, GL_TIMESTAMP}),
    primitive_modes=_ES_MODES | _ADJACENCY_MODES | {GL_PATCHES, GL_QUADS, GL_QUAD_STRIP, GL_POLYGON},
    polygon_faces=frozenset({GL_FRONT, GL_BACK, GL_FRONT_AND_BACK}),
    clamp_targets=frozenset({GL_CLAMP_READ_COLOR, GL_CLAMP_VERTEX_COLOR, GL_CLAMP_FRAGMENT_COLOR}),
    borders=frozenset({0, 1}),
)

CORE = replace(
    COMPATIBILITY,
    name="core",
    command_set="core",
    profile_mask=GL_CONTEXT_CORE_PROFILE_BIT,
    extensions=tuple(sorted(extensions.CORE | extensions.OF_VERSION_4)),
    internal_formats=COMPATIBILITY.internal_formats - _LEGACY_FORMATS,
    storage_formats=COMPATIBILITY.storage_formats - _LEGACY_FORMATS,
    buffer_formats=COMPATIBILITY.buffer_formats - _LEGACY_FORMATS,
    primitive_modes=_ES_MODES | _ADJACENCY_MODES | {GL_PATCHES},
    polygon_faces=frozenset({GL_FRONT_AND_BACK}),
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
    capabilities=COMPATIBILITY.capabilities - _LEGACY_CAPABILITIES - frozenset(classic.CAPABILITIES),
    hints=COMPATIBILITY.hints
    - {GL_GENERATE_MIPMAP_HINT, GL_PERSPECTIVE_CORRECTION_HINT, GL_POINT_SMOOTH_HINT, GL_FOG_HINT},
    clamp_targets=frozenset({GL_CLAMP_READ_COLOR}),
    borders=frozenset({0}),
    hidden_variables=ENUMS_NOT_IN_CORE - _KEPT_IN_CORE
    | {GL_QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION, GL_ARRAY_ELEMENT_LOCK_FIRST_EXT, GL_ARRAY_ELEMENT_LOCK_COUNT_EXT},
    binds_any_name=False,
    depth_texture_mode=GL_RED,
    initial_buffer_format=GL_R8,
)

_GLES_PAIRS = [pair for pairs in gles.COMBINATIONS.values() for pair in pairs]

GLES = replace(
    CORE,
    name="gles",
    command_set="gles",
    primitive_modes=_ES_MODES,
    version=(3, 0),
    extensions=tuple(sorted(extensions.GLES)),
    texture_targets=frozenset({GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, *CUBE_FACES}),
    internal_formats=frozenset(gles.COMBINATIONS),
    storage_formats=frozenset(filter(is_sized, gles.COMBINATIONS)) | CORE.compressed_formats,
    compressed_formats=frozenset(COMPRESSED_FORMATS),
    combinations=gles.COMBINATIONS,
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
    capabilities=variables.DEBUG_CAPABILITIES
    | {GL_BLEND, GL_CULL_FACE, GL_DEPTH_TEST, GL_DITHER, GL_SCISSOR_TEST, GL_STENCIL_TEST, GL_POLYGON_OFFSET_FILL}
    | {GL_BLEND_ADVANCED_COHERENT_KHR}
    | {GL_PRIMITIVE_RESTART_FIXED_INDEX, GL_RASTERIZER_DISCARD, GL_SAMPLE_ALPHA_TO_COVERAGE, GL_SAMPLE_COVERAGE}
    | frozenset(variables.CLIP_CAPABILITIES),
    hints=frozenset({GL_GENERATE_MIPMAP_HINT, GL_FRAGMENT_SHADER_DERIVATIVE_HINT}),
    buffer_targets=CORE.buffer_targets
    - {GL_TEXTURE_BUFFER, GL_DRAW_INDIRECT_BUFFER, GL_PARAMETER_BUFFER, GL_QUERY_BUFFER}
    - {GL_DISPATCH_INDIRECT_BUFFER, GL_SHADER_STORAGE_BUFFER, GL_ATOMIC_COUNTER_BUFFER},
    query_targets=frozenset(
        {GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN}
    ),
    hidden_variables=frozenset(),
    only_variables=ENUMS_OF_GLES | {GL_MAX_CLIP_DISTANCES},  # Mesa answers this too, and programs rely on it
    binds_any_name=True,
    strict_formats=True,
    starts_with_srgb=True,
)

_GLES_2_PAIRS = [pair for pairs in gles.EXTENDED_COMBINATIONS.values() for pair in pairs]

# The profile for a request of ES 2.0: ES 3.0, plus the extensions by which ES 2.0 programs know its formats.
GLES_2 = replace(
    GLES,
    extensions=tuple(sorted(extensions.GLES_2)),
    internal_formats=frozenset(gles.EXTENDED_COMBINATIONS),
    combinations=gles.EXTENDED_COMBINATIONS,
    client_formats=frozenset(format for format, _ in _GLES_2_PAIRS),
    client_types=GLES.client_types | {GL_HALF_FLOAT_OES},
)

_GLES_3_1_COMBINATIONS = {
    **gles.EXTENDED_COMBINATIONS,
    **gles.NORM16_COMBINATIONS,
    GL_STENCIL_INDEX8: ((GL_STENCIL_INDEX, GL_UNSIGNED_BYTE),),
}

GLES_3_1 = replace(
    GLES_2,
    command_set="gles31",
    primitive_modes=CORE.primitive_modes,
    query_targets=GLES.query_targets | {GL_PRIMITIVES_GENERATED},
    version=(3, 1),
    extensions=tuple(sorted(extensions.GLES_3_1)),
    texture_targets=GLES.texture_targets | {*MULTISAMPLE_TARGETS, GL_TEXTURE_BUFFER, GL_TEXTURE_CUBE_MAP_ARRAY},
    internal_formats=frozenset(_GLES_3_1_COMBINATIONS),
    storage_formats=GLES.storage_formats.union(filter(is_sized, _GLES_3_1_COMBINATIONS)),
    buffer_formats=CORE.buffer_formats.intersection(_GLES_3_1_COMBINATIONS),
    renderbuffer_formats=GLES.renderbuffer_formats | gles.RENDERABLE_NORM16_FORMATS,
    renderable_formats=GLES.renderable_formats | gles.RENDERABLE_NORM16_FORMATS,
    combinations=_GLES_3_1_COMBINATIONS,
    client_formats=GLES_2.client_formats | {GL_STENCIL_INDEX},
    texture_parameters=GLES.texture_parameters | {GL_TEXTURE_BORDER_COLOR, GL_DEPTH_STENCIL_TEXTURE_MODE},
    wrap_modes=GLES.wrap_modes | {GL_CLAMP_TO_BORDER},
    capabilities=GLES.capabilities | {GL_SAMPLE_MASK, GL_SAMPLE_SHADING, GL_FRAMEBUFFER_SRGB},
    buffer_targets=CORE.buffer_targets - {GL_PARAMETER_BUFFER, GL_QUERY_BUFFER},
    only_variables=ENUMS_OF_GLES | ENUMS_NEW_IN_GLES_3_1 | {GL_MAX_CLIP_DISTANCES, GL_FRAMEBUFFER_SRGB},
)

# ES 3.2 took in extensions that GLES_3_1 advertises, so the two accept the same things.
GLES_3_2 = replace(
    GLES_3_1,
    command_set="gles32",
    version=(3, 2),
    extensions=tuple(sorted(extensions.GLES_3_2)),
    only_variables=ENUMS_NEW_IN_GLES_3_2.union(GLES_3_1.only_variables or ()),
)
ES_PROFILES = {(2, 0): GLES_2, (3, 0): GLES, (3, 1): GLES_3_1, (3, 2): GLES_3_2}  # by the version that is asked for

PROFILES = {profile.name: profile for profile in (COMPATIBILITY, CORE, GLES)}
# A 4.5 context advertises the extensions that 4.6 took in, so 4.6 differs only in its version and its GLSL.
PROFILES_4_6 = {profile.name: replace(profile, version=(4, 6)) for profile in (COMPATIBILITY, CORE)}
# A 3.3 context differs in its version, its GLSL and what it advertises. The calls of 4.6 stay.
PROFILES_3_3 = {
    "compatibility": replace(COMPATIBILITY, version=(3, 3), extensions=tuple(sorted(extensions.COMPATIBILITY))),
    "core": replace(CORE, version=(3, 3), extensions=tuple(sorted(extensions.CORE))),
}
