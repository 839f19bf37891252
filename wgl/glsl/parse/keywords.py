"""Which words are keywords, types or reserved in each version."""

from functools import lru_cache
from typing import NamedTuple, get_args

from wgl.glsl.ir.tree import MemoryQualifier
from wgl.glsl.ir.types import NAMED, Type
from wgl.glsl.language import (
    ALWAYS,
    ATOMIC_COUNTERS,
    ATTRIBUTE_LOCATIONS,
    COMPUTE,
    CONSERVATIVE_DEPTH,
    COORD_CONVENTIONS,
    CUBE_ARRAYS,
    DESKTOP,
    DOUBLES,
    ENHANCED_LAYOUTS,
    ES_BUFFER_TEXTURES,
    ES_CUBE_ARRAYS,
    GPU_SHADER_4,
    GPU_SHADER_5,
    IMAGES,
    MULTISAMPLE,
    NEVER,
    NONCOHERENT_FETCH,
    PACK_420,
    PRECISION,
    SAMPLE_INTERPOLATION,
    STORAGE_BLOCKS,
    SUBROUTINES,
    TESSELLATION,
    UNIFORM_BLOCKS,
    UNIFORM_LOCATIONS,
    V120,
    V130,
    V130_OR_GPU_SHADER_4,
    VARYING_LOCATIONS,
    Language,
    Since,
)

MEMORY_QUALIFIERS: frozenset[MemoryQualifier] = frozenset(get_args(MemoryQualifier))
QUALIFIER_KINDS = {
    "layout": "layout",
    "precise": "precise",
    "invariant": "invariant",
    **dict.fromkeys(["centroid", "patch", "sample"], "auxiliary"),
    "const": "const",
    "subroutine": "subroutine",
    **dict.fromkeys(["smooth", "flat", "noperspective"], "interpolation"),
    **dict.fromkeys(["attribute", "varying", "uniform", "buffer", "shared", "in", "out", "inout"], "storage"),
    **{word: word for word in MEMORY_QUALIFIERS},  # each is a kind of its own, since they combine freely
    **dict.fromkeys(["lowp", "mediump", "highp"], "precision"),
}
_WITH_LAYOUTS = (
    ATOMIC_COUNTERS,
    ATTRIBUTE_LOCATIONS,
    COMPUTE,
    CONSERVATIVE_DEPTH,
    COORD_CONVENTIONS,
    ENHANCED_LAYOUTS,
    IMAGES,
    NONCOHERENT_FETCH,
    PACK_420,
    STORAGE_BLOCKS,
    UNIFORM_BLOCKS,
    UNIFORM_LOCATIONS,
    VARYING_LOCATIONS,
)
_KEYWORDS = {
    ALWAYS: "attribute varying uniform const in out inout break continue do for while if else discard return struct "
    "true false",
    Since(120, 100): "invariant",
    SAMPLE_INTERPOLATION: "sample",
    V120._replace(extensions=GPU_SHADER_4.extensions): "centroid",
    V130: "smooth switch case default",
    V130_OR_GPU_SHADER_4: "flat",
    GPU_SHADER_4._replace(desktop=130): "noperspective",
    PRECISION: "precision lowp mediump highp",
    Since(140, 300, tuple(name for since in _WITH_LAYOUTS for name in since.extensions)): "layout",
    GPU_SHADER_5: "precise",
    TESSELLATION: "patch",
    SUBROUTINES: "subroutine",
    COMPUTE: "shared",
    STORAGE_BLOCKS: "buffer",
    Since(420, 310, IMAGES.extensions + STORAGE_BLOCKS.extensions): " ".join(MEMORY_QUALIFIERS),
}
_IMAGE_SHAPES = ("1D", "2D", "3D", "Cube", "1DArray", "2DArray", "Buffer")
_LATER_IMAGE_SHAPES = ("2DRect", "CubeArray", "2DMS", "2DMSArray")
_IMAGES = " ".join(f"{prefix}image{shape}" for prefix in ("", "i", "u") for shape in _IMAGE_SHAPES)
_LATER_IMAGES = " ".join(f"{prefix}image{shape}" for prefix in ("", "i", "u") for shape in _LATER_IMAGE_SHAPES)
_DOUBLE_MATRICES = "dmat2 dmat3 dmat4 " + " ".join(f"dmat{columns}x{rows}" for columns in "234" for rows in "234")
_RESERVED = {
    ALWAYS: "asm class union enum typedef template this goto switch default inline noinline volatile public static "
    "extern external interface long short double half fixed unsigned input output hvec2 hvec3 hvec4 dvec2 dvec3 dvec4 "
    "fvec2 fvec3 fvec4 sizeof cast namespace using sampler1D sampler3D sampler1DShadow sampler2DShadow sampler2DRect "
    "sampler3DRect sampler2DRectShadow",
    Since(120): "lowp mediump highp precision",
    Since(130, 100): "superp flat",
    V130: "common partition active filter noperspective image1DShadow image2DShadow image1DArrayShadow "
    f"image2DArrayShadow samplerBuffer sampler1DArray sampler1DArrayShadow isampler1D isampler1DArray usampler1D "
    f"usampler1DArray {_IMAGES}",
    Since(NEVER, 300): "isampler2DRect usampler2DRect isamplerBuffer usamplerBuffer sampler2DMS isampler2DMS "
    "usampler2DMS sampler2DMSArray isampler2DMSArray usampler2DMSArray",
    Since(400, 300): "patch sample subroutine",
    Since(400, 310): _DOUBLE_MATRICES,
    Since(420, 300): "coherent restrict readonly writeonly resource atomic_uint",
    Since(420, 310): _LATER_IMAGES,
    Since(NEVER, 310): "precise samplerCubeArray samplerCubeArrayShadow isamplerCubeArray usamplerCubeArray",
}


def _image_since(image: Type) -> Since:
    shape = image.sampler.shape
    if shape in ("2D", "3D", "Cube", "2DArray"):
        return IMAGES
    in_es = ES_BUFFER_TEXTURES if shape == "Buffer" else ES_CUBE_ARRAYS if shape == "CubeArray" else ()
    return Since(IMAGES.desktop, 320 if in_es else NEVER, IMAGES.extensions + in_es)


def _type_since(name: str, named: Type) -> Since:
    if named.is_image:
        return _image_since(named)
    if named.base == "atomic_uint":
        return ATOMIC_COUNTERS
    if named.base == "double":
        return DOUBLES
    if not named.is_sampler:
        return V130 if named.base == "uint" else V120 if "x" in name else ALWAYS
    shape, result, is_shadow = named.sampler
    is_plain = result == "float"
    match shape:
        case "1D":
            return DESKTOP if is_plain else Since(130)
        case "2D" if is_shadow:
            return Since(110, 300)
        case "2D" | "Cube" if is_plain and not is_shadow:
            return ALWAYS
        case "3D" if is_plain:
            return Since(110, 300, ("GL_OES_texture_3D",))
        case "1DArray" | "2DArray":
            return Since(130, 300 if shape == "2DArray" else NEVER, ("GL_EXT_texture_array",) if is_plain else ())
        case "2DRect":
            return Since(140, extensions=("GL_ARB_texture_rectangle",) if is_plain else ())
        case "Buffer":
            return Since(140, 320, ES_BUFFER_TEXTURES)
        case "2DMS":
            return MULTISAMPLE
        case "2DMSArray":
            return Since(150, 320, (*MULTISAMPLE.extensions, "GL_OES_texture_storage_multisample_2d_array"))
        case "CubeArray":
            return CUBE_ARRAYS
    return V130


def _with_gpu_shader_4(name: str, named: Type, since: Since) -> Since:
    """EXT_gpu_shader4 has the unsigned types, and the samplers of GLSL 1.40."""
    if name == "unsigned int":
        return GPU_SHADER_4
    if (named.base == "uint" and named.is_vector) or (named.is_sampler and 110 < since.desktop <= 140):
        return since._replace(extensions=since.extensions + GPU_SHADER_4.extensions)
    return since


WORD_SINCE = {word: since for since, words in _KEYWORDS.items() for word in words.split()}
WORD_SINCE |= {name: _with_gpu_shader_4(name, named, _type_since(name, named)) for name, named in NAMED.items()}


class Words(NamedTuple):
    keywords: frozenset[str]  # including type names
    types: frozenset[str]
    qualifiers: frozenset[str]
    taken: frozenset[str]  # keywords and reserved words, which cannot be identifiers


@lru_cache(maxsize=64)
def words_of(language: Language) -> Words:
    keywords = {word for word, since in WORD_SINCE.items() if language.has(since)}
    reserved = {word for since, words in _RESERVED.items() if language.has(since) for word in words.split()}
    if not language.has(Since(440, 300)):  # from then on, the names of layout qualifiers are ordinary names
        reserved.update(["packed", "row_major"] if language.has(Since(130)) else ["packed"])
    if language.has(Since(420, 300)) and not language.compatibility:
        keywords -= {"attribute", "varying"}
        reserved |= {"attribute", "varying"}
    return Words(
        keywords=frozenset(keywords),
        types=frozenset(keywords & NAMED.keys()),
        qualifiers=frozenset(keywords & QUALIFIER_KINDS.keys()),
        taken=frozenset(keywords | reserved),
    )
