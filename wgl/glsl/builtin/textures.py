"""The texture functions: which samplers each takes, and the parameters that follow from the sampler's shape."""

from collections.abc import Iterator
from typing import NamedTuple

from wgl.glsl.builtin.overload import Overload
from wgl.glsl.ir.tree import Stage
from wgl.glsl.ir.types import FLOAT, INT, NAMED, VEC2, VEC4, Shape, Type, array_of, vector
from wgl.glsl.language import (
    ALWAYS,
    CUBE_ARRAYS,
    DESKTOP,
    GPU_SHADER_4,
    GPU_SHADER_5,
    MULTISAMPLE,
    NEVER,
    V130,
    V400,
    Since,
)

_AXES = {"1D": 1, "2D": 2, "3D": 3, "Cube": 3, "2DRect": 2, "Buffer": 1, "2DMS": 2}
_WITHOUT_LEVELS = ("2DRect", "Buffer", "2DMS", "2DMSArray")
_PROJECTABLE = "1D 2D 3D 2DRect 1DShadow 2DShadow 2DRectShadow"
_OFFSETTABLE = f"{_PROJECTABLE} 1DArray 2DArray 1DArrayShadow"
_FILTERABLE = f"{_OFFSETTABLE} 2DArrayShadow Cube CubeShadow CubeArray"
_GATHERABLE = "2D 2DArray 2DRect 2DShadow 2DArrayShadow 2DRectShadow"
_MIPMAPPED = "1D 2D 3D Cube 1DArray 2DArray CubeArray " + " ".join(
    f"{shape}Shadow" for shape in ("1D", "2D", "Cube", "1DArray", "2DArray", "CubeArray")
)

SAMPLE_QUERIES = Since(450, extensions=("GL_ARB_shader_texture_image_samples",))
_LEVEL_QUERIES = Since(430, extensions=("GL_ARB_texture_query_levels",))
_ARB_QUERY_LOD = Since(NEVER, extensions=("GL_ARB_texture_query_lod",))
_GATHER_RED = Since(400, 310, ("GL_ARB_texture_gather", "GL_ARB_gpu_shader5"))
_GATHER = Since(400, 310, ("GL_ARB_gpu_shader5",))
_SHADOW_LOD = Since(NEVER, extensions=("GL_EXT_texture_shadow_lod",))
# The shadow samplers that only EXT_texture_shadow_lod lets a function take.
_SHADOW_LOD_SAMPLERS = {"textureLod": "2DArrayShadow CubeShadow CubeArrayShadow", "textureLodOffset": "2DArrayShadow"}

# The sampler shapes that each function takes. No version is listed for a shape, because a shader that cannot
# declare a sampler type cannot pass one.
_SAMPLERS = {
    "texture": f"{_FILTERABLE} CubeArrayShadow",
    "textureProj": _PROJECTABLE,
    "textureLod": "1D 2D 3D Cube 1DShadow 2DShadow 1DArray 2DArray 1DArrayShadow CubeArray",
    "textureOffset": f"{_OFFSETTABLE} 2DArrayShadow",
    "textureProjOffset": _PROJECTABLE,
    "textureLodOffset": "1D 2D 3D 1DShadow 2DShadow 1DArray 2DArray 1DArrayShadow",
    "textureProjLod": "1D 2D 3D 1DShadow 2DShadow",
    "textureProjLodOffset": "1D 2D 3D 1DShadow 2DShadow",
    "textureGrad": _FILTERABLE,
    "textureGradOffset": f"{_OFFSETTABLE} 2DArrayShadow",
    "textureProjGrad": _PROJECTABLE,
    "textureProjGradOffset": _PROJECTABLE,
    "texelFetch": "1D 2D 3D 2DRect 1DArray 2DArray Buffer 2DMS 2DMSArray",
    "texelFetchOffset": "1D 2D 3D 2DRect 1DArray 2DArray",
    "textureSize": f"{_FILTERABLE} CubeArrayShadow Buffer 2DMS 2DMSArray",
    "textureQueryLevels": _MIPMAPPED,
    "textureQueryLod": _MIPMAPPED,
    "textureSamples": "2DMS 2DMSArray",
    "textureGather": f"{_GATHERABLE} Cube CubeArray CubeShadow CubeArrayShadow",
    "textureGatherOffset": _GATHERABLE,
    "textureGatherOffsets": _GATHERABLE,
}


class _LegacyFunction(NamedTuple):
    """A texture function from before GLSL 1.30, with the sampler type in its name, such as shadow2DProjLod."""

    function: str  # the equivalent GLSL 1.30 function
    sampler: str
    since: Since
    in_any_stage: Since = ALWAYS  # before this version, only vertex shaders may call it


def _legacy_functions() -> dict[str, _LegacyFunction]:
    arrays = Since(NEVER, extensions=("GL_EXT_texture_array",))
    rectangles = Since(140, extensions=("GL_ARB_texture_rectangle",))
    arb_lod = Since(NEVER, extensions=("GL_ARB_shader_texture_lod",))
    ext_lod = Since(NEVER, extensions=("GL_EXT_shader_texture_lod",))
    lod_anywhere = Since(130, 300, arb_lod.extensions)
    samplers = {"2D": ALWAYS, "Cube": ALWAYS, "3D": Since(110, NEVER, ("GL_OES_texture_3D",))}
    samplers |= dict.fromkeys(["1D", "1DShadow", "2DShadow"], DESKTOP)
    samplers |= dict.fromkeys(["2DRect", "2DRectShadow"], rectangles)
    samplers |= dict.fromkeys(["1DArray", "2DArray", "1DArrayShadow", "2DArrayShadow"], arrays)
    functions = {}
    for sampler, since in samplers.items():
        stem = "shadow" + sampler.removesuffix("Shadow") if sampler.endswith("Shadow") else "texture" + sampler
        for projection in ("", "Proj") if sampler in _PROJECTABLE.split() else ("",):
            name, function = stem + projection, "texture" + projection
            functions[name] = _LegacyFunction(function, sampler, since)
            if sampler in _SAMPLERS[function + "Lod"].split():
                functions[name + "Lod"] = _LegacyFunction(function + "Lod", sampler, since, lod_anywhere)
            if "Array" not in sampler:
                functions[name + "GradARB"] = _LegacyFunction(function + "Grad", sampler, arb_lod)
            if sampler in ("2D", "Cube"):
                functions[name + "LodEXT"] = _LegacyFunction(function + "Lod", sampler, ext_lod)
                functions[name + "GradEXT"] = _LegacyFunction(function + "Grad", sampler, ext_lod)
    return functions


_LEGACY_FUNCTIONS = _legacy_functions()


def _gpu_shader_4_functions() -> dict[str, tuple[str, str]]:
    """EXT_gpu_shader4 has each function of GLSL 1.30 for each sampler, under a name such as shadow2DArrayGradOffset."""
    functions = {}
    for function, samplers in _SAMPLERS.items():
        stem = next(each for each in ("textureSize", "texelFetch", "texture") if function.startswith(each))
        if function.startswith(("textureQuery", "textureSamples", "textureGather")):
            continue
        for sampler in samplers.split():
            shape, is_shadow = sampler.removesuffix("Shadow"), sampler.endswith("Shadow")
            if "MS" not in shape and shape != "CubeArray" and not (is_shadow and stem == "textureSize"):
                functions[f"{'shadow' if is_shadow else stem}{shape}{function.removeprefix(stem)}"] = function, sampler
    return functions


_GPU_SHADER_4_FUNCTIONS = _gpu_shader_4_functions()
TEXTURE_FUNCTIONS = frozenset([*_SAMPLERS, *_LEGACY_FUNCTIONS, *_GPU_SHADER_4_FUNCTIONS, "textureQueryLOD"])


def coordinate_count(shape: Shape) -> int:
    """Return the number of coordinates that address a texture, with the layer of an array."""
    return _AXES[shape.removesuffix("Array")] + shape.endswith("Array")


def _legacy_overloads(name: str) -> Iterator[Overload]:
    if name in _GPU_SHADER_4_FUNCTIONS:
        function, sampler = _GPU_SHADER_4_FUNCTIONS[name]
        for prefix in ("",) if sampler.endswith("Shadow") else ("", "i", "u"):
            for overload in _overloads(function, NAMED[f"{prefix}sampler{sampler}"]):
                result = VEC4 if sampler.endswith("Shadow") else overload.result
                yield overload._replace(result=result, since=GPU_SHADER_4)
    if legacy := _LEGACY_FUNCTIONS.get(name):
        for overload in _overloads(legacy.function, NAMED["sampler" + legacy.sampler]):
            is_removed = "Rect" not in name and not name.endswith("ARB")  # functions from extensions are never removed
            overload = overload._replace(result=VEC4, since=legacy.since, is_legacy_texture=is_removed)
            if legacy.in_any_stage is not ALWAYS:
                yield overload._replace(stage=Stage.VERTEX)
                overload = overload._replace(also_since=legacy.in_any_stage)
            yield overload


def texture_overloads(name: str) -> Iterator[Overload]:
    if name in _LEGACY_FUNCTIONS or name in _GPU_SHADER_4_FUNCTIONS:
        yield from _legacy_overloads(name)
        return
    if name == "textureQueryLOD":
        yield from (overload._replace(since=_ARB_QUERY_LOD) for overload in texture_overloads("textureQueryLod"))
        return
    overloads = _gathers if name.startswith("textureGather") else _overloads
    for sampler in _SAMPLERS[name].split():
        for prefix in ("",) if sampler.endswith("Shadow") else ("", "i", "u"):
            yield from overloads(name, NAMED[f"{prefix}sampler{sampler}"])
    for sampler in _SHADOW_LOD_SAMPLERS.get(name, "").split():
        yield from (each._replace(also_since=_SHADOW_LOD) for each in _overloads(name, NAMED[f"sampler{sampler}"]))


def _gathers(function: str, sampler: Type) -> Iterator[Overload]:
    """The parameters are the sampler, the position, a shadow's reference, any offsets, and an optional component."""
    shape, scalar, is_shadow = sampler.sampler
    parameters = (sampler, vector("float", coordinate_count(shape)), *([FLOAT] if is_shadow else []))
    offset, since = None, _GATHER
    if function == "textureGatherOffsets":
        offset, since = len(parameters), GPU_SHADER_5
        parameters += (array_of(vector("int", 2), 4),)
    elif function == "textureGatherOffset":
        offset = len(parameters)
        parameters += (vector("int", 2),)
    overload = Overload(function, vector(scalar, 4), parameters, since, offset=offset)
    yield overload._replace(since=_GATHER_RED) if since is _GATHER and not is_shadow and shape != "2DRect" else overload
    if not is_shadow:
        yield overload._replace(parameters=(*parameters, INT))


def _overloads(function: str, sampler: Type) -> Iterator[Overload]:
    shape, scalar, is_shadow = sampler.sampler
    axes = _AXES[shape.removesuffix("Array")]
    coordinates = coordinate_count(shape)
    result = FLOAT if is_shadow else vector(scalar, 4)
    since = MULTISAMPLE if "MS" in shape else CUBE_ARRAYS if shape == "CubeArray" else V130
    level = () if shape in _WITHOUT_LEVELS else (INT,)
    if function == "textureSize":
        size = vector("int", coordinates - shape.startswith("Cube"))
        yield Overload(function, size, (sampler, *level), since)
        return
    if function in ("textureQueryLevels", "textureSamples"):
        yield Overload(function, INT, (sampler,), _LEVEL_QUERIES if level else SAMPLE_QUERIES)
        return
    if function == "textureQueryLod":
        yield Overload(function, VEC2, (sampler, vector("float", axes)), V400, Stage.FRAGMENT)
        return

    rest: tuple[Type, ...] = ()
    if function.startswith("texelFetch"):
        positions, rest = [vector("int", coordinates)], (INT,) if "MS" in shape else level
    elif "Proj" in function:
        positions = [VEC4] if is_shadow or axes == 3 else [vector("float", axes + 1), VEC4]
    elif is_shadow and coordinates == 4:
        positions, rest = [VEC4], (FLOAT,)
    else:
        positions = [vector("float", max(coordinates + 1, 3) if is_shadow else coordinates)]
    takes_bias = function in ("texture", "textureProj", "textureOffset", "textureProjOffset") and bool(level)
    bias_since = ALWAYS
    if is_shadow and shape in ("2DArray", "CubeArray"):
        bias_since = _SHADOW_LOD
        if function == "textureOffset":
            since = _SHADOW_LOD._replace(desktop=130)
    if "Lod" in function:
        rest += (FLOAT,)
    elif "Grad" in function:
        rest = (vector("float", axes),) * 2
    offset = None
    if function.endswith("Offset"):
        offset = 2 + len(rest)
        rest += (vector("int", axes),)
    for position in positions:
        overload = Overload(function, result, (sampler, position, *rest), since, offset=offset)
        yield overload
        if takes_bias:
            parameters = (*overload.parameters, FLOAT)
            yield overload._replace(parameters=parameters, stage=Stage.FRAGMENT, also_since=bias_since)
