"""The versions and extensions of GLSL, and which of them has each feature."""

from typing import Literal, NamedTuple

from wgl.glsl.ir.tree import Stage
from wgl.glsl.log import Fault, Log, Span

Api = Literal["compatibility", "core", "es"]
DESKTOP_VERSIONS = (110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450)
ES_VERSIONS = (100, 300)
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
    "GL_EXT_texture_array": 110,
    "GL_ARB_separate_shader_objects": 410,
    "GL_ARB_conservative_depth": 420,
    "GL_ARB_shading_language_420pack": 420,
    "GL_ARB_shading_language_packing": 420,
    "GL_ARB_arrays_of_arrays": 430,
    "GL_ARB_explicit_uniform_location": 430,
}
ES_EXTENSIONS = (
    "GL_EXT_blend_func_extended",
    "GL_EXT_draw_buffers",
    "GL_NV_draw_buffers",
    "GL_OES_standard_derivatives",
    "GL_OES_texture_3D",
    "GL_EXT_frag_depth",
    "GL_EXT_shader_texture_lod",
)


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
V150 = Since(150)
V400 = Since(400)
PRECISION = Since(130, 100)
IMPLICIT_CONVERSIONS = Since(120)
PACK_420 = Since(420, extensions=("GL_ARB_shading_language_420pack",))
ARRAYS_OF_ARRAYS = Since(430, extensions=("GL_ARB_arrays_of_arrays",))
UNIFORM_BLOCKS = Since(140, 300, ("GL_ARB_uniform_buffer_object",))
ATTRIBUTE_LOCATIONS = Since(330, 300, ("GL_ARB_explicit_attrib_location",))
VARYING_LOCATIONS = Since(410, extensions=("GL_ARB_separate_shader_objects",))
UNIFORM_LOCATIONS = Since(430, extensions=("GL_ARB_explicit_uniform_location",))
COORD_CONVENTIONS = Since(150, extensions=("GL_ARB_fragment_coord_conventions",))
CONSERVATIVE_DEPTH = Since(420, extensions=("GL_ARB_conservative_depth",))
CUBE_ARRAYS = Since(400, extensions=("GL_ARB_texture_cube_map_array",))
MULTISAMPLE = Since(150, extensions=("GL_ARB_texture_multisample",))


def version_name(version: int, es: bool) -> str:
    return f"GLSL {'ES ' if es else ''}{version // 100}.{version % 100:02}"


class Language(NamedTuple):
    """The dialect of one shader: its stage, version, profile and enabled extensions."""

    stage: Stage
    version: int
    es: bool
    compatibility: bool
    extensions: frozenset[str]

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


def unsupported(span: Span, word: str, feature: str) -> Fault:
    """Return the error for a GLSL 4 feature that wgl does not support."""
    return Fault(span, f"`{word}`: wgl does not support {feature}")
