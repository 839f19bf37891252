"""The signatures of the built-in functions. A name's overloads are generated when a shader first calls it.

In a signature, genF, genD, genI, genU and genB stand for a scalar or a vector of float, double, int, uint or bool; vec,
dvec, ivec, uvec and bvec for a vector; mat and dmat for any matrix. All of them take the same size at once.
"""

from collections.abc import Iterator
from functools import cache

from wgl.glsl.builtin.images import ATOMIC_OPERATIONS, IMAGE_FUNCTIONS, IMAGE_WRITES, image_overloads
from wgl.glsl.builtin.overload import Overload
from wgl.glsl.builtin.textures import TEXTURE_FUNCTIONS, texture_overloads
from wgl.glsl.ir.tree import Stage
from wgl.glsl.ir.types import NAMED, VOID, Base, Type, vector
from wgl.glsl.language import (
    ALWAYS,
    ATOMIC_COUNTERS,
    COMPUTE,
    DESKTOP,
    DESKTOP_GPU_SHADER_5,
    DOUBLES,
    ES_310_COMPATIBILITY,
    GEOMETRY,
    GPU_SHADER_4,
    GPU_SHADER_5,
    IMAGES,
    INTEGER_FUNCTIONS,
    NEVER,
    SAMPLE_INTERPOLATION,
    STORAGE_BLOCKS,
    TESSELLATION,
    V120,
    V130,
    V130_OR_GPU_SHADER_4,
    Since,
)

_BIT_ENCODING = Since(330, 300, ("GL_ARB_shader_bit_encoding", "GL_ARB_gpu_shader5"))
_PACKING = ("GL_ARB_shading_language_packing",)
_EARLY_PACKING = (*_PACKING, "GL_ARB_gpu_shader5")
_DERIVATIVES = Since(110, 300, ("GL_OES_standard_derivatives",))
_COMPARISONS = "lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual"
_SIZES = (2, 3, 4)
_SHAPES = [(columns, rows) for columns in _SIZES for rows in _SIZES]
_INTEGER_MIX = Since(450, 310, ("GL_EXT_shader_integer_mix", *ES_310_COMPATIBILITY.extensions))
_DERIVATIVE_CONTROL = Since(450, extensions=("GL_ARB_derivative_control",))
_ATOMIC_MEMORY = Since(430, 310, STORAGE_BLOCKS.extensions + COMPUTE.extensions)
_ATOMICS = " ".join(f"atomic{operation}" for operation in ATOMIC_OPERATIONS[:-1])
_COUNTER_OPS = Since(NEVER, extensions=("GL_ARB_shader_atomic_counter_ops",))
_COUNTER_UPDATES = [f"atomicCounter{operation}" for operation in ("Subtract", *ATOMIC_OPERATIONS[:-1])]
_ARB_GROUP_VOTE = Since(NEVER, extensions=("GL_ARB_shader_group_vote",))
_GROUP_BARRIERS = "barrier memoryBarrierShared groupMemoryBarrier"

# Each row has the first versions with these functions, their names, and their signatures as "result: parameters". &
# marks an out parameter, and * the memory that an atomic function updates.
_TABLE: list[tuple[Since, str, list[str]]] = [
    (ALWAYS, "radians degrees sin cos tan asin acos atan exp log exp2 log2 sqrt inversesqrt", ["genF: genF"]),
    (ALWAYS, "abs sign floor ceil fract normalize", ["genF: genF"]),
    (ALWAYS, "atan pow reflect", ["genF: genF genF"]),
    (ALWAYS, "mod min max", ["genF: genF genF", "vec: vec float"]),
    (ALWAYS, "clamp", ["genF: genF genF genF", "vec: vec float float"]),
    (ALWAYS, "mix", ["genF: genF genF genF", "vec: vec vec float"]),
    (ALWAYS, "step", ["genF: genF genF", "vec: float vec"]),
    (ALWAYS, "smoothstep", ["genF: genF genF genF", "vec: float float vec"]),
    (ALWAYS, "length", ["float: genF"]),
    (ALWAYS, "distance dot", ["float: genF genF"]),
    (ALWAYS, "cross", ["vec3: vec3 vec3"]),
    (ALWAYS, "faceforward", ["genF: genF genF genF"]),
    (ALWAYS, "refract", ["genF: genF genF float"]),
    (ALWAYS, "matrixCompMult", ["mat: mat mat"]),
    (ALWAYS, _COMPARISONS, ["bvec: vec vec", "bvec: ivec ivec"]),
    (ALWAYS, "equal notEqual", ["bvec: bvec bvec"]),
    (ALWAYS, "any all", ["bool: bvec"]),
    (ALWAYS, "not", ["bvec: bvec"]),
    (_DERIVATIVES, "dFdx dFdy fwidth", ["genF: genF"]),
    (DESKTOP, "ftransform", ["vec4:"]),
    (DESKTOP, "noise1", ["float: genF"]),
    (DESKTOP, "noise2", ["vec2: genF"]),
    (DESKTOP, "noise3", ["vec3: genF"]),
    (DESKTOP, "noise4", ["vec4: genF"]),
    (V120, "outerProduct", [f"mat{columns}x{rows}: vec{rows} vec{columns}" for columns, rows in _SHAPES]),
    (V120, "transpose", [f"mat{rows}x{columns}: mat{columns}x{rows}" for columns, rows in _SHAPES]),
    (V130, "sinh cosh tanh asinh acosh atanh trunc roundEven", ["genF: genF"]),
    (V130_OR_GPU_SHADER_4, "round", ["genF: genF"]),
    (GPU_SHADER_4, "truncate", ["genF: genF"]),
    (V130_OR_GPU_SHADER_4, "abs sign", ["genI: genI"]),
    (V130_OR_GPU_SHADER_4, "min max", ["genI: genI genI", "ivec: ivec int", "genU: genU genU", "uvec: uvec uint"]),
    (
        V130_OR_GPU_SHADER_4,
        "clamp",
        ["genI: genI genI genI", "ivec: ivec int int", "genU: genU genU genU", "uvec: uvec uint uint"],
    ),
    (V130, "mix", ["genF: genF genF genB"]),
    (V130, "modf", ["genF: genF &genF"]),
    (V130, "isnan isinf", ["genB: genF"]),
    (V130_OR_GPU_SHADER_4, _COMPARISONS, ["bvec: uvec uvec"]),
    (Since(140, 300), "inverse", ["mat2: mat2", "mat3: mat3", "mat4: mat4"]),
    (Since(150, 300), "determinant", ["float: mat2", "float: mat3", "float: mat4"]),
    (GEOMETRY._replace(desktop=110), "EmitVertex EndPrimitive", ["void:"]),
    (DESKTOP_GPU_SHADER_5, "EmitStreamVertex EndStreamPrimitive", ["void: int"]),
    (_BIT_ENCODING, "floatBitsToInt", ["genI: genF"]),
    (_BIT_ENCODING, "floatBitsToUint", ["genU: genF"]),
    (_BIT_ENCODING, "intBitsToFloat", ["genF: genI"]),
    (_BIT_ENCODING, "uintBitsToFloat", ["genF: genU"]),
    (Since(400, 300, _EARLY_PACKING), "packUnorm2x16", ["uint: vec2"]),
    (Since(400, 300, _EARLY_PACKING), "unpackUnorm2x16", ["vec2: uint"]),
    (Since(420, 300, _PACKING), "packSnorm2x16 packHalf2x16", ["uint: vec2"]),
    (Since(420, 300, _PACKING), "unpackSnorm2x16 unpackHalf2x16", ["vec2: uint"]),
    (Since(400, 310, _EARLY_PACKING), "packUnorm4x8 packSnorm4x8", ["uint: vec4"]),
    (Since(400, 310, _EARLY_PACKING), "unpackUnorm4x8 unpackSnorm4x8", ["vec4: uint"]),
    (GPU_SHADER_5, "fma", ["genF: genF genF genF"]),
    (INTEGER_FUNCTIONS, "frexp", ["genF: genF &genI"]),
    (INTEGER_FUNCTIONS, "ldexp", ["genF: genF genI"]),
    (INTEGER_FUNCTIONS, "bitfieldExtract", ["genI: genI int int", "genU: genU int int"]),
    (INTEGER_FUNCTIONS, "bitfieldInsert", ["genI: genI genI int int", "genU: genU genU int int"]),
    (INTEGER_FUNCTIONS, "bitfieldReverse", ["genI: genI", "genU: genU"]),
    (INTEGER_FUNCTIONS, "bitCount findLSB findMSB", ["genI: genI", "genI: genU"]),
    (INTEGER_FUNCTIONS, "uaddCarry usubBorrow", ["genU: genU genU &genU"]),
    (INTEGER_FUNCTIONS, "umulExtended", ["void: genU genU &genU &genU"]),
    (INTEGER_FUNCTIONS, "imulExtended", ["void: genI genI &genI &genI"]),
    (_INTEGER_MIX, "mix", ["genI: genI genI genB", "genU: genU genU genB", "genB: genB genB genB"]),
    (_DERIVATIVE_CONTROL, "dFdxFine dFdyFine fwidthFine dFdxCoarse dFdyCoarse fwidthCoarse", ["genF: genF"]),
    (DOUBLES, "sqrt inversesqrt abs sign floor trunc round roundEven ceil fract normalize", ["genD: genD"]),
    (DOUBLES, "mod min max", ["genD: genD genD", "dvec: dvec double"]),
    (DOUBLES, "clamp", ["genD: genD genD genD", "dvec: dvec double double"]),
    (DOUBLES, "mix", ["genD: genD genD genD", "dvec: dvec dvec double", "genD: genD genD genB"]),
    (DOUBLES, "step", ["genD: genD genD", "dvec: double dvec"]),
    (DOUBLES, "smoothstep", ["genD: genD genD genD", "dvec: double double dvec"]),
    (DOUBLES, "modf", ["genD: genD &genD"]),
    (DOUBLES, "frexp", ["genD: genD &genI"]),
    (DOUBLES, "ldexp", ["genD: genD genI"]),
    (DOUBLES, "isnan isinf", ["genB: genD"]),
    (DOUBLES, "fma faceforward", ["genD: genD genD genD"]),
    (DOUBLES, "length", ["double: genD"]),
    (DOUBLES, "distance dot", ["double: genD genD"]),
    (DOUBLES, "cross", ["dvec3: dvec3 dvec3"]),
    (DOUBLES, "reflect", ["genD: genD genD"]),
    (DOUBLES, "refract", ["genD: genD genD double"]),
    (DOUBLES, "matrixCompMult", ["dmat: dmat dmat"]),
    (DOUBLES, "outerProduct", [f"dmat{columns}x{rows}: dvec{rows} dvec{columns}" for columns, rows in _SHAPES]),
    (DOUBLES, "transpose", [f"dmat{rows}x{columns}: dmat{columns}x{rows}" for columns, rows in _SHAPES]),
    (DOUBLES, "inverse", ["dmat2: dmat2", "dmat3: dmat3", "dmat4: dmat4"]),
    (DOUBLES, "determinant", ["double: dmat2", "double: dmat3", "double: dmat4"]),
    (DOUBLES, _COMPARISONS, ["bvec: dvec dvec"]),
    (DOUBLES, "packDouble2x32", ["double: uvec2"]),
    (DOUBLES, "unpackDouble2x32", ["uvec2: double"]),
    (SAMPLE_INTERPOLATION, "interpolateAtCentroid", ["genF: genF"]),
    (SAMPLE_INTERPOLATION, "interpolateAtSample", ["genF: genF int"]),
    (SAMPLE_INTERPOLATION, "interpolateAtOffset", ["genF: genF vec2"]),
    (_ATOMIC_MEMORY, _ATOMICS, ["int: *int int", "uint: *uint uint"]),
    (_ATOMIC_MEMORY, "atomicCompSwap", ["int: *int int int", "uint: *uint uint uint"]),
    (ATOMIC_COUNTERS, "atomicCounter atomicCounterIncrement atomicCounterDecrement", ["uint: atomic_uint"]),
    (Since(460), " ".join(_COUNTER_UPDATES), ["uint: atomic_uint uint"]),
    (Since(460), "atomicCounterCompSwap", ["uint: atomic_uint uint uint"]),
    (_COUNTER_OPS, " ".join(f"{name}ARB" for name in _COUNTER_UPDATES), ["uint: atomic_uint uint"]),
    (_COUNTER_OPS, "atomicCounterCompSwapARB", ["uint: atomic_uint uint uint"]),
    (Since(460), "anyInvocation allInvocations allInvocationsEqual", ["bool: bool"]),
    (_ARB_GROUP_VOTE, "anyInvocationARB allInvocationsARB allInvocationsEqualARB", ["bool: bool"]),
    (IMAGES, "memoryBarrier", ["void:"]),
    (COMPUTE, f"{_GROUP_BARRIERS} memoryBarrierAtomicCounter memoryBarrierBuffer memoryBarrierImage", ["void:"]),
]
DERIVATIVES = [name + grain for name in ("dFdx", "dFdy", "fwidth") for grain in ("", "Fine", "Coarse")]
_ONLY_IN: dict[str, Stage] = {"ftransform": Stage.VERTEX}
_ONLY_IN |= dict.fromkeys(["EmitVertex", "EndPrimitive", "EmitStreamVertex", "EndStreamPrimitive"], Stage.GEOMETRY)
_ONLY_IN |= dict.fromkeys(DERIVATIVES, Stage.FRAGMENT) | dict.fromkeys(_GROUP_BARRIERS.split(), Stage.COMPUTE)
INTERPOLATORS = ("interpolateAtCentroid", "interpolateAtSample", "interpolateAtOffset")
_ONLY_IN |= dict.fromkeys(INTERPOLATORS, Stage.FRAGMENT)
# Mesa offers these functions in earlier versions than the specification does, and programs rely on it.
_TOLERATED = {"determinant": V120, **dict.fromkeys(["abs", "sign", "min", "max", "clamp"], ALWAYS)}

FUNCTION_NAMES = TEXTURE_FUNCTIONS.union(IMAGE_FUNCTIONS, *(names.split() for _, names, _ in _TABLE))
# The functions that change a buffer, shared memory, a counter or an image, by their names in the checked tree.
WRITE_MEMORY = IMAGE_WRITES.union(
    name.removesuffix("ARB") for name in FUNCTION_NAMES if name.startswith("atomic") and name != "atomicCounter"
)

_GENERIC: dict[str, Base] = {"genF": "float", "genD": "double", "genI": "int", "genU": "uint", "genB": "bool"}
_VECTORS: dict[str, Base] = {"vec": "float", "dvec": "double", "ivec": "int", "uvec": "uint", "bvec": "bool"}


@cache
def overloads_of(name: str) -> tuple[Overload, ...]:
    """Return a built-in function's overloads across all versions and stages. `name` must be in FUNCTION_NAMES."""
    if name in TEXTURE_FUNCTIONS:
        return tuple(texture_overloads(name))
    if name in IMAGE_FUNCTIONS:
        return tuple(image_overloads(name))
    overloads = []
    for since, names, signatures in _TABLE:
        for signature in signatures if name in names.split() else ():
            words = signature.replace(":", "").split()
            outputs = tuple(position for position, word in enumerate(words[1:]) if word.startswith("&"))
            for types in _instances([word.lstrip("&*") for word in words]):
                overload = Overload(
                    "trunc" if name == "truncate" else name.removesuffix("ARB"),
                    types[0],
                    tuple(types[1:]),
                    since,
                    _ONLY_IN.get(name),
                    outputs,
                    is_atomic="*" in signature,
                )
                if name in _TOLERATED and types[0].base not in ("uint", "double"):
                    overload = overload._replace(since=_TOLERATED[name], specified=since)
                overloads.append(overload)
    if name == "barrier":
        overloads.append(Overload(name, VOID, (), TESSELLATION, Stage.TESS_CONTROL))
    return tuple(overloads)


def _instances(words: list[str]) -> Iterator[list[Type]]:
    if words[0] in ("mat", "dmat"):
        for columns, rows in _SHAPES:
            yield [NAMED[f"{words[0]}{columns}x{rows}"]] * len(words)
        return
    bases = _GENERIC | _VECTORS
    sizes = _SIZES if _VECTORS.keys() & words else (1, *_SIZES) if _GENERIC.keys() & words else (1,)
    for size in sizes:
        yield [vector(bases[word], size) if word in bases else NAMED[word] for word in words]
