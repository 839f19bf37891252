"""The built-in variables and constants. Each shader gets its own Variable for a built-in on first use."""

from typing import NamedTuple

from wgl.glsl import limits
from wgl.glsl.ir.tree import TESSELLATION_STAGES, Constant, Stage, Storage, Variable
from wgl.glsl.ir.types import (
    BOOL,
    FLOAT,
    INT,
    MAT3,
    MAT4,
    UINT,
    VEC2,
    VEC3,
    VEC4,
    Field,
    Type,
    array_of,
    struct,
    vector,
)
from wgl.glsl.language import (
    ALWAYS,
    ATOMIC_COUNTERS,
    CLIP_DISTANCES,
    COMPUTE,
    CULL_DISTANCES,
    DESKTOP,
    ENHANCED_LAYOUTS,
    ES_310_COMPATIBILITY,
    ES_TESSELLATION,
    FRAMEBUFFER_FETCH,
    GEOMETRY,
    GEOMETRY_INVOCATIONS,
    GPU_SHADER_4,
    IMAGES,
    NEVER,
    SAMPLE_VARIABLES,
    TESSELLATION,
    V130,
    V130_OR_GPU_SHADER_4,
    V150,
    VIEWPORT_ARRAYS,
    Language,
    Since,
)
from wgl.glsl.log import NOWHERE


class Builtin(NamedTuple):
    type: Type
    storage: Storage
    stages: tuple[Stage, ...]
    since: Since = ALWAYS
    removed: Since | None = None  # the version that removes it from every profile but compatibility
    precision: str = "highp"  # used only by GLSL ES
    values: tuple[int, ...] = ()  # used only by constants
    patch: bool = False


_LEGACY = Since(110, 100)  # as `removed`: only the compatibility profile has the built-in, in any version
_ALL: tuple[Stage, ...] = tuple(Stage)
# A tessellation control shader has their outputs only as members of gl_out.
_BEFORE_RASTER: tuple[Stage, ...] = (Stage.VERTEX, Stage.TESS_EVALUATION, Stage.GEOMETRY)
_TABLE: dict[str, list[Builtin]] = {}


def _add(names: str, builtin: Builtin) -> None:
    for name in names.split():
        _TABLE.setdefault("gl_" + name, []).append(builtin)


def _legacy(names: str, kind: Type, storage: Storage, stages: tuple[Stage, ...] = _ALL) -> None:
    _add(names, Builtin(kind, storage, stages, DESKTOP, _LEGACY))


def _constant(names: str, value: int, since: Since, removed: Since | None = None) -> None:
    _add(names, Builtin(INT, "const", _ALL, since, removed, "mediump", (value,)))


def _struct(name: str, *groups: tuple[Type, str]) -> Type:
    return struct(name, tuple(Field(field, kind) for kind, fields in groups for field in fields.split()))


_add("VertexID", Builtin(INT, "in", (Stage.VERTEX,), V130_OR_GPU_SHADER_4))
_add(
    "InstanceID", Builtin(INT, "in", (Stage.VERTEX,), Since(140, 300, ("GL_ARB_draw_instanced", "GL_EXT_gpu_shader4")))
)
_add("InstanceIDARB", Builtin(INT, "in", (Stage.VERTEX,), Since(NEVER, extensions=("GL_ARB_draw_instanced",))))
_add("BaseVertex BaseInstance DrawID", Builtin(INT, "in", (Stage.VERTEX,), Since(460)))
_DRAW_PARAMETERS = Since(NEVER, extensions=("GL_ARB_shader_draw_parameters",))
_add("BaseVertexARB BaseInstanceARB DrawIDARB", Builtin(INT, "in", (Stage.VERTEX,), _DRAW_PARAMETERS))
_legacy("Vertex Color SecondaryColor " + " ".join(f"MultiTexCoord{n}" for n in range(8)), VEC4, "in", (Stage.VERTEX,))
_legacy("Normal", VEC3, "in", (Stage.VERTEX,))
_legacy("FogCoord", FLOAT, "in", (Stage.VERTEX,))

_add("Position", Builtin(VEC4, "out", _BEFORE_RASTER))
_add("PointSize", Builtin(FLOAT, "out", (Stage.VERTEX,)))
_GEOMETRY_POINT_SIZE = Since(110, extensions=("GL_EXT_geometry_point_size", "GL_OES_geometry_point_size"))
_add("PointSize", Builtin(FLOAT, "out", (Stage.GEOMETRY,), _GEOMETRY_POINT_SIZE))
_TESS_POINT_SIZE = Since(110, extensions=("GL_EXT_tessellation_point_size", "GL_OES_tessellation_point_size"))
_add("PointSize", Builtin(FLOAT, "out", (Stage.TESS_EVALUATION,), _TESS_POINT_SIZE))
_add("ClipDistance", Builtin(array_of(FLOAT, 0), "out", _BEFORE_RASTER, CLIP_DISTANCES))
_add("CullDistance", Builtin(array_of(FLOAT, 0), "out", _BEFORE_RASTER, CULL_DISTANCES))
_legacy("ClipVertex FrontColor BackColor FrontSecondaryColor BackSecondaryColor", VEC4, "out", _BEFORE_RASTER)
_legacy("TexCoord", array_of(VEC4, 0), "out", _BEFORE_RASTER)
_legacy("FogFragCoord", FLOAT, "out", _BEFORE_RASTER)
PER_VERTEX = tuple(name for name, builtins in _TABLE.items() if builtins[0].storage == "out")

_add("PatchVerticesIn PrimitiveID", Builtin(INT, "in", TESSELLATION_STAGES, TESSELLATION))
_add("InvocationID", Builtin(INT, "in", (Stage.TESS_CONTROL,), TESSELLATION))
_add("TessCoord", Builtin(VEC3, "in", (Stage.TESS_EVALUATION,), TESSELLATION))
for _name, _levels in (("TessLevelOuter", array_of(FLOAT, 4)), ("TessLevelInner", array_of(FLOAT, 2))):
    _add(_name, Builtin(_levels, "out", (Stage.TESS_CONTROL,), TESSELLATION, patch=True))
    _add(_name, Builtin(_levels, "in", (Stage.TESS_EVALUATION,), TESSELLATION, patch=True))
for _suffix, _since in (
    ("", Since(NEVER, 320, ("GL_ARB_ES3_2_compatibility",))),
    ("EXT", Since(NEVER, extensions=("GL_EXT_primitive_bounding_box",))),
    ("OES", Since(NEVER, extensions=("GL_OES_primitive_bounding_box",))),
):  # Nothing reads the box, since GL allows what lies outside it to be drawn.
    _add(f"BoundingBox{_suffix}", Builtin(array_of(VEC4, 2), "out", (Stage.TESS_CONTROL,), _since, patch=True))

_add("PrimitiveIDIn", Builtin(INT, "in", (Stage.GEOMETRY,), GEOMETRY))
_add("InvocationID", Builtin(INT, "in", (Stage.GEOMETRY,), GEOMETRY_INVOCATIONS))
_add("PrimitiveID Layer", Builtin(INT, "out", (Stage.GEOMETRY,), GEOMETRY))
_add("ViewportIndex", Builtin(INT, "out", (Stage.GEOMETRY,), VIEWPORT_ARRAYS))
_VIEWPORT_LAYER_ARRAY = Since(NEVER, extensions=("GL_ARB_shader_viewport_layer_array",))
_add("Layer ViewportIndex", Builtin(INT, "out", (Stage.VERTEX, Stage.TESS_EVALUATION), _VIEWPORT_LAYER_ARRAY))

_add("FragCoord", Builtin(VEC4, "in", (Stage.FRAGMENT,)))
_add("FrontFacing", Builtin(BOOL, "in", (Stage.FRAGMENT,)))
_add("PointCoord", Builtin(VEC2, "in", (Stage.FRAGMENT,), Since(120, 100), precision="mediump"))
_add("PrimitiveID", Builtin(INT, "in", (Stage.FRAGMENT,), GEOMETRY))
_add("PrimitiveID", Builtin(INT, "in", (Stage.FRAGMENT,), GPU_SHADER_4))
_FRAGMENT_LAYER = Since(430, 320, ("GL_ARB_fragment_layer_viewport", *GEOMETRY.extensions))
_FRAGMENT_VIEWPORT = Since(430, extensions=("GL_ARB_fragment_layer_viewport", "GL_OES_viewport_array"))
_add("Layer", Builtin(INT, "in", (Stage.FRAGMENT,), _FRAGMENT_LAYER))
_add("ViewportIndex", Builtin(INT, "in", (Stage.FRAGMENT,), _FRAGMENT_VIEWPORT))
_add("ClipDistance", Builtin(array_of(FLOAT, 0), "in", (Stage.FRAGMENT,), CLIP_DISTANCES))
_add("CullDistance", Builtin(array_of(FLOAT, 0), "in", (Stage.FRAGMENT,), CULL_DISTANCES))
_legacy("Color SecondaryColor", VEC4, "in", (Stage.FRAGMENT,))
_legacy("TexCoord", array_of(VEC4, 0), "in", (Stage.FRAGMENT,))
_legacy("FogFragCoord", FLOAT, "in", (Stage.FRAGMENT,))
_add("FragColor", Builtin(VEC4, "out", (Stage.FRAGMENT,), ALWAYS, Since(420, 300), "mediump"))
_add(
    "FragData",
    Builtin(array_of(VEC4, limits.MAX_DRAW_BUFFERS), "out", (Stage.FRAGMENT,), ALWAYS, Since(420, 300), "mediump"),
)
_add("FragDepth", Builtin(FLOAT, "out", (Stage.FRAGMENT,), Since(110, 300)))
_add("FragDepthEXT", Builtin(FLOAT, "out", (Stage.FRAGMENT,), Since(NEVER, extensions=("GL_EXT_frag_depth",))))
_DUAL_SOURCE = Since(NEVER, extensions=("GL_EXT_blend_func_extended",))
_SECOND_COLOR = Builtin(VEC4, "out", (Stage.FRAGMENT,), _DUAL_SOURCE, Since(NEVER, 300), "mediump")
_add("SecondaryFragColorEXT", _SECOND_COLOR)
_add("SecondaryFragDataEXT", _SECOND_COLOR._replace(type=array_of(VEC4, limits.MAX_DUAL_SOURCE_DRAW_BUFFERS)))
_constant("MaxDualSourceDrawBuffersEXT", limits.MAX_DUAL_SOURCE_DRAW_BUFFERS, _DUAL_SOURCE)
# A shader may write built-in colour outputs of only one kind, and may not mix them with user-defined outputs.
COLOR_KINDS = {
    "gl_FragColor": "color",
    "gl_SecondaryFragColorEXT": "color",
    "gl_FragData": "data",
    "gl_SecondaryFragDataEXT": "data",
}
ALIASES = {"gl_InstanceIDARB": "gl_InstanceID", "gl_FragDepthEXT": "gl_FragDepth"}
ALIASES |= {f"gl_{name}ARB": f"gl_{name}" for name in ("BaseVertex", "BaseInstance", "DrawID")}

_add("HelperInvocation", Builtin(BOOL, "in", (Stage.FRAGMENT,), ES_310_COMPATIBILITY))
_add(
    "LastFragData",
    Builtin(array_of(VEC4, limits.MAX_DRAW_BUFFERS), "in", (Stage.FRAGMENT,), FRAMEBUFFER_FETCH, precision="mediump"),
)

_SAMPLE_MASK_IN = SAMPLE_VARIABLES._replace(extensions=("GL_ARB_gpu_shader5", "GL_OES_sample_variables"))
_add("SampleID", Builtin(INT, "in", (Stage.FRAGMENT,), SAMPLE_VARIABLES, precision="lowp"))
_add("SamplePosition", Builtin(VEC2, "in", (Stage.FRAGMENT,), SAMPLE_VARIABLES, precision="mediump"))
_add("SampleMaskIn", Builtin(array_of(INT, 1), "in", (Stage.FRAGMENT,), _SAMPLE_MASK_IN))
_add("SampleMask", Builtin(array_of(INT, 1), "out", (Stage.FRAGMENT,), SAMPLE_VARIABLES))
_add("NumSamples", Builtin(INT, "uniform", _ALL, SAMPLE_VARIABLES, precision="lowp"))

_IVEC3, _UVEC3 = vector("int", 3), vector("uint", 3)
_add("NumWorkGroups WorkGroupID LocalInvocationID GlobalInvocationID", Builtin(_UVEC3, "in", (Stage.COMPUTE,), COMPUTE))
_add("LocalInvocationIndex", Builtin(UINT, "in", (Stage.COMPUTE,), COMPUTE))
_add("WorkGroupSize", Builtin(_UVEC3, "const", (Stage.COMPUTE,), COMPUTE))  # the shader's layout gives the value

_add("DepthRange", Builtin(_struct("gl_DepthRangeParameters", (FLOAT, "near far diff")), "uniform", _ALL))
for _form in ("", "Inverse", "Transpose", "InverseTranspose"):
    _legacy(f"ModelViewMatrix{_form} ProjectionMatrix{_form} ModelViewProjectionMatrix{_form}", MAT4, "uniform")
    _legacy(f"TextureMatrix{_form}", array_of(MAT4, limits.MAX_TEXTURE_COORDS), "uniform")
_legacy("NormalMatrix", MAT3, "uniform")
_legacy("NormalScale", FLOAT, "uniform")
_legacy("ClipPlane", array_of(VEC4, limits.MAX_CLIP_DISTANCES), "uniform")
_POINT = _struct(
    "gl_PointParameters",
    (FLOAT, "size sizeMin sizeMax fadeThresholdSize"),
    (FLOAT, "distanceConstantAttenuation distanceLinearAttenuation distanceQuadraticAttenuation"),
)
_MATERIAL = _struct("gl_MaterialParameters", (VEC4, "emission ambient diffuse specular"), (FLOAT, "shininess"))
_LIGHT = _struct(
    "gl_LightSourceParameters",
    (VEC4, "ambient diffuse specular position halfVector"),
    (VEC3, "spotDirection"),
    (FLOAT, "spotExponent spotCutoff spotCosCutoff constantAttenuation linearAttenuation quadraticAttenuation"),
)
_PRODUCTS = _struct("gl_LightProducts", (VEC4, "ambient diffuse specular"))
_legacy("Point", _POINT, "uniform")
_legacy("FrontMaterial BackMaterial", _MATERIAL, "uniform")
_legacy("LightSource", array_of(_LIGHT, limits.MAX_LIGHTS), "uniform")
_legacy("LightModel", _struct("gl_LightModelParameters", (VEC4, "ambient")), "uniform")
_legacy(
    "FrontLightModelProduct BackLightModelProduct", _struct("gl_LightModelProducts", (VEC4, "sceneColor")), "uniform"
)
_legacy("FrontLightProduct BackLightProduct", array_of(_PRODUCTS, limits.MAX_LIGHTS), "uniform")
_legacy("TextureEnvColor", array_of(VEC4, limits.MAX_TEXTURE_UNITS), "uniform")
for _axis in "STRQ":
    _legacy(f"EyePlane{_axis} ObjectPlane{_axis}", array_of(VEC4, limits.MAX_TEXTURE_COORDS), "uniform")
_legacy("Fog", _struct("gl_FogParameters", (VEC4, "color"), (FLOAT, "density start end scale")), "uniform")

_constant("MaxVertexAttribs", limits.MAX_VERTEX_ATTRIBS, ALWAYS)
_constant("MaxVertexTextureImageUnits MaxTextureImageUnits", limits.MAX_TEXTURE_IMAGE_UNITS, ALWAYS)
_constant("MaxCombinedTextureImageUnits", limits.MAX_COMBINED_TEXTURE_IMAGE_UNITS, ALWAYS)
_constant("MaxDrawBuffers", limits.MAX_DRAW_BUFFERS, ALWAYS)
_constant("MaxVertexUniformComponents MaxFragmentUniformComponents", limits.MAX_UNIFORM_COMPONENTS, DESKTOP)
_constant("MaxVertexUniformVectors MaxFragmentUniformVectors", limits.MAX_UNIFORM_COMPONENTS // 4, Since(410, 100))
_constant("MaxVaryingVectors", limits.MAX_VARYING_COMPONENTS // 4, Since(410, 100), Since(NEVER, 300))
_constant("MaxVertexOutputVectors", limits.MAX_VERTEX_OUTPUT_COMPONENTS // 4, Since(NEVER, 300))
_constant("MaxFragmentInputVectors", limits.MAX_FRAGMENT_INPUT_COMPONENTS // 4, Since(NEVER, 300))
_constant("MaxVaryingFloats", limits.MAX_VARYING_COMPONENTS, DESKTOP)
_constant("MaxVaryingComponents", limits.MAX_VARYING_COMPONENTS, Since(130))
_constant("MaxClipDistances", limits.MAX_CLIP_DISTANCES, CLIP_DISTANCES)
_constant("MaxCullDistances", limits.MAX_CULL_DISTANCES, CULL_DISTANCES)
_constant("MaxCombinedClipAndCullDistances", limits.MAX_COMBINED_CLIP_AND_CULL_DISTANCES, CULL_DISTANCES)
_constant("MaxViewports", limits.MAX_VIEWPORTS, VIEWPORT_ARRAYS)
_constant("MinProgramTexelOffset", limits.MIN_PROGRAM_TEXEL_OFFSET, V130)
_constant("MaxProgramTexelOffset", limits.MAX_PROGRAM_TEXEL_OFFSET, V130)
_constant("MaxVertexOutputComponents", limits.MAX_VERTEX_OUTPUT_COMPONENTS, V150)
_constant("MaxGeometryInputComponents", limits.MAX_GEOMETRY_INPUT_COMPONENTS, GEOMETRY)
_constant("MaxGeometryOutputComponents", limits.MAX_GEOMETRY_OUTPUT_COMPONENTS, GEOMETRY)
_constant("MaxGeometryVaryingComponents", limits.MAX_GEOMETRY_OUTPUT_COMPONENTS, V150)
_constant("MaxFragmentInputComponents", limits.MAX_FRAGMENT_INPUT_COMPONENTS, V150)
_constant("MaxGeometryTextureImageUnits", limits.MAX_TEXTURE_IMAGE_UNITS, GEOMETRY)
_constant("MaxGeometryOutputVertices", limits.MAX_GEOMETRY_OUTPUT_VERTICES, GEOMETRY)
_constant("MaxGeometryTotalOutputComponents", limits.MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, GEOMETRY)
_constant("MaxGeometryUniformComponents", limits.MAX_UNIFORM_COMPONENTS, GEOMETRY)
for _stage in ("MaxTessControl", "MaxTessEvaluation"):
    _constant(f"{_stage}InputComponents {_stage}OutputComponents", limits.MAX_TESS_COMPONENTS, TESSELLATION)
    _constant(f"{_stage}TextureImageUnits", limits.MAX_TEXTURE_IMAGE_UNITS, TESSELLATION)
    _constant(f"{_stage}UniformComponents", limits.MAX_UNIFORM_COMPONENTS, TESSELLATION)
_constant("MaxTessControlTotalOutputComponents", limits.MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS, TESSELLATION)
_constant("MaxTessPatchComponents", limits.MAX_TESS_PATCH_COMPONENTS, TESSELLATION)
_constant("MaxPatchVertices", limits.MAX_PATCH_VERTICES, TESSELLATION)
_constant("MaxTessGenLevel", limits.MAX_TESS_GEN_LEVEL, TESSELLATION)
_add("MaxComputeWorkGroupCount", Builtin(_IVEC3, "const", _ALL, COMPUTE, values=limits.MAX_COMPUTE_WORK_GROUP_COUNT))
_add("MaxComputeWorkGroupSize", Builtin(_IVEC3, "const", _ALL, COMPUTE))  # the context gives the value
_constant("MaxComputeUniformComponents", limits.MAX_UNIFORM_COMPONENTS, COMPUTE)
_constant("MaxComputeTextureImageUnits", limits.MAX_TEXTURE_IMAGE_UNITS, COMPUTE)
for _resource, _limit, _since in (
    ("ImageUniforms", limits.MAX_IMAGE_UNIFORMS, IMAGES),
    ("AtomicCounters", limits.MAX_ATOMIC_COUNTERS, ATOMIC_COUNTERS),
    ("AtomicCounterBuffers", limits.MAX_ATOMIC_COUNTER_BUFFERS, ATOMIC_COUNTERS),
):
    _constant(f"MaxVertex{_resource} MaxFragment{_resource}", _limit, _since)
    _constant(f"MaxGeometry{_resource}", _limit, Since(_since.desktop, 320, _since.extensions + GEOMETRY.extensions))
    _constant(
        f"MaxTessControl{_resource} MaxTessEvaluation{_resource}",
        _limit,
        _since._replace(es=320, extensions=_since.extensions + ES_TESSELLATION),
    )
    _constant(f"MaxCompute{_resource}", _limit, COMPUTE)
_constant("MaxCombinedAtomicCounters", limits.MAX_ATOMIC_COUNTERS, ATOMIC_COUNTERS)
_constant("MaxCombinedAtomicCounterBuffers", limits.MAX_ATOMIC_COUNTER_BUFFERS, ATOMIC_COUNTERS)
_constant("MaxAtomicCounterBindings", limits.MAX_ATOMIC_COUNTER_BINDINGS, ATOMIC_COUNTERS)
_constant("MaxAtomicCounterBufferSize", limits.MAX_ATOMIC_COUNTER_BUFFER_SIZE, ATOMIC_COUNTERS)
_constant("MaxImageUnits", limits.MAX_IMAGE_UNITS, IMAGES)
_constant("MaxCombinedImageUniforms", limits.MAX_COMBINED_IMAGE_UNIFORMS, IMAGES)
_constant("MaxImageSamples", limits.MAX_IMAGE_SAMPLES, IMAGES._replace(es=NEVER))
_OUTPUT_RESOURCES = limits.MAX_COMBINED_SHADER_OUTPUT_RESOURCES
_constant("MaxCombinedImageUnitsAndFragmentOutputs", _OUTPUT_RESOURCES, IMAGES._replace(es=NEVER))
_constant("MaxCombinedShaderOutputResources", _OUTPUT_RESOURCES, ES_310_COMPATIBILITY._replace(desktop=430))
_constant(
    "MaxSamples", limits.MAX_SAMPLES, Since(450, 320, (*ES_310_COMPATIBILITY.extensions, "GL_OES_sample_variables"))
)
_constant("MaxTransformFeedbackBuffers", limits.MAX_TRANSFORM_FEEDBACK_BUFFERS, ENHANCED_LAYOUTS)
_constant("MaxTransformFeedbackInterleavedComponents", limits.MAX_INTERLEAVED_COMPONENTS, ENHANCED_LAYOUTS)
_constant("MaxLights", limits.MAX_LIGHTS, DESKTOP, _LEGACY)
_constant("MaxClipPlanes", limits.MAX_CLIP_DISTANCES, DESKTOP, _LEGACY)
_constant("MaxTextureUnits", limits.MAX_TEXTURE_UNITS, DESKTOP, _LEGACY)
_constant("MaxTextureCoords", limits.MAX_TEXTURE_COORDS, DESKTOP, _LEGACY)

# The largest size that a shader may give each unsized built-in array.
ARRAY_LIMITS = {
    "gl_TexCoord": limits.MAX_TEXTURE_COORDS,
    "gl_ClipDistance": limits.MAX_CLIP_DISTANCES,
    "gl_CullDistance": limits.MAX_CULL_DISTANCES,
}
STRUCTS = {
    builtin.type.innermost.name: builtin
    for builtins in _TABLE.values()
    for builtin in builtins
    if builtin.type.innermost.is_struct
}


def unavailable_reason(builtin: Builtin, language: Language) -> str | None:
    """Return the reason why a shader in `language` cannot use the built-in, or None if it can."""
    if language.stage not in builtin.stages:
        return f"is not for {language.stage} shaders"
    if not language.has(builtin.since):
        return f"needs {builtin.since}, and this shader is {language}"
    if builtin.since is FRAMEBUFFER_FETCH and language.has(V130):
        return f"is not in {language}; declare an `inout` output"
    if builtin.removed and not language.compatibility and language.has(builtin.removed):
        return f"is not in {language}" + ("" if language.es else " without the compatibility profile")
    return None


def explain_unavailable(name: str, language: Language) -> str | None:
    """Return the reason why the built-in `name` is unavailable.

    Return None if it is available, or is not a built-in.
    """
    builtins = sorted(_TABLE.get(name, ()), key=lambda builtin: language.stage not in builtin.stages)
    return unavailable_reason(builtins[0], language) if builtins else None


def make_variable(name: str, language: Language) -> Variable | None:
    for builtin in _TABLE.get(name, ()):
        if unavailable_reason(builtin, language) is None:
            variable = Variable(ALIASES.get(name, name), builtin.type, builtin.storage, NOWHERE, is_builtin=True)
            variable.is_read_only, variable.patch = builtin.storage != "out", builtin.patch
            variable.precision = builtin.precision if language.es else None
            variable.index = 1 if builtin.since is _DUAL_SOURCE and builtin.storage == "out" else None
            variable.fetch = "coherent" if builtin.since is FRAMEBUFFER_FETCH else None
            if builtin.storage == "const":
                values = language.max_work_group_size if name == "gl_MaxComputeWorkGroupSize" else builtin.values
                variable.initializer = Constant(builtin.type, NOWHERE, values)
            return variable
    return None
