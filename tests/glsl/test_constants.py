"""The constant evaluator, against Mesa's. A uniform's initializer carries a constant out of either compiler."""

import random

import pytest
from support import *

from wgl.glsl.builtin.functions import FUNCTION_NAMES, overloads_of
from wgl.glsl.compiler import compile_shader
from wgl.glsl.ir.types import NAMED

# Arguments are drawn from where each function is defined.
RANGES = dict.fromkeys(["asin", "acos", "atanh", "refract"], (-0.9, 0.9))
RANGES |= dict.fromkeys(["pow", "log", "log2", "sqrt", "inversesqrt", "acosh"], (1.1, 3))
INTEGER_RANGES = {"ldexp": (-9, 9), "bitfieldExtract": (1, 15), "bitfieldInsert": (1, 15)}
INTEGER_RANGES |= dict.fromkeys(["intBitsToFloat", "uintBitsToFloat"], (0x3F000000, 0x41000000))
INTEGER_RANGES |= {"unpackHalf2x16": (0x3C000000, 0x3C007000)}
NEVER_CONSTANT = ("noise", "ftransform", "Emit", "End", "dFd", "fwidth", "atomic", "barrier", "memory", "group")
NEVER_CONSTANT += ("allInvocations", "anyInvocation", "interpolateAt")
ONLY_IN_EXTENSIONS = ("truncate",)
EXPRESSIONS = [
    ("int", "-7 / 2"),
    ("int", "2147483647 + 2"),
    ("int", "-8 >> 1"),
    ("int", "1 << 31"),
    ("int", "0x80000000 | 017"),
    ("uint", "3u - 5u"),
    ("uint", "0xFFFFFFF0u >> 4"),
    ("uint", "~5u % 7u"),
    ("uint", "uint(-1) / 2"),
    ("ivec3", "ivec3(-2.7, true, 4u) * 3"),
    ("ivec2", "ivec2(5, 6) << uvec2(1, 2) ^ 3"),
    ("bvec3", "bvec3(0.0, 2, 0u)"),
    ("bool", "mat2(1) == mat2(1, 0, 0, 1) ^^ vec2(1) != vec2(1, 2)"),
    ("float", "16777216.0 + 1.0 - 16777216.0"),
    ("float", "1.0 / 0.0"),
    ("float", "1e30 * 1e30"),
    ("float", "1 < 2 ? 3 : 4.5"),
    ("vec3", "mat2x3(1, 2, 3, 4, 5, 6) * vec2(7, 8)"),
    ("vec2", "vec3(7, 8, 9) * mat2x3(1, 2, 3, 4, 5, 6)"),
    ("mat3", "mat2x3(1, 2, 3, 4, 5, 6) * mat3x2(6, 5, 4, 3, 2, 1)"),
    ("mat2", "2.0 / mat2(1, 2, 4, 8) - 1.0"),
    ("mat3x4", "mat3x4(mat2(1, 2, 3, 4))"),
    ("mat2", "mat2(mat3(1, 2, 3, 4, 5, 6, 7, 8, 9))"),
    ("mat2x3", "mat2x3(5)"),
    ("vec4", "vec4(mat2(1, 2, 3, 4)).wzzx"),
    ("vec2", "mat3x2(1, 2, 3, 4, 5, 6)[2]"),
    ("float", "S[](S(1, vec2[](vec2(2), vec2(3))), S(4, vec2[](vec2(5), vec2(6, 7))))[1].b[1].y"),
    ("int", "float[](1, 2, 3).length()"),
    ("float", "roundEven(2.5) + round(-3.5)"),
    ("uint", "packHalf2x16(vec2(1e6, -1e-7))"),
    ("ivec4", "findMSB(ivec4(0, -1, -2, 1024))"),
    ("int", "bitfieldExtract(0xF0, 4, 4)"),
    ("double", "16777216.0lf + 1 - 16777216.0"),
    ("dvec2", "dvec2(0.1, 0.1lf) / 3u"),
    ("dmat2x3", "mat2x3(0.1) * dmat2(1, 2, 3, 4.1lf)"),
    ("mat2", "mat2(dmat3(1e-60lf) + 0.1lf)"),
    ("uvec2", "unpackDouble2x32(-0.1lf)"),
]


def literal(generator, name, kind, position):
    if kind.base in ("float", "double"):
        low, high = RANGES.get(name, (-3, 3))
        values = [round(generator.uniform(low, high), 3) for _ in range(kind.components)]
    elif kind.base == "bool":
        values = [generator.randrange(2) for _ in range(kind.components)]
    else:
        low, high = INTEGER_RANGES.get(name, (-(10**9) if kind.base == "int" else 0, 10**9))
        values = [generator.randint(low, high) for _ in range(kind.components)]
    if name in ("clamp", "smoothstep") and position == 1:  # the lower bound must be below the upper
        values = [0 if name == "clamp" else 3.5] * kind.components
    if name == "clamp" and position == 2:
        values = [abs(value) for value in values]
    return f"{kind}({', '.join(map(str, values))})"


def builtin_calls():
    generator = random.Random(1)
    for name in sorted(FUNCTION_NAMES):
        for overload in overloads_of(name):
            if (
                name.startswith(NEVER_CONSTANT + ONLY_IN_EXTENSIONS)
                or overload.outputs
                or overload.parameters[0].is_opaque
            ):
                continue
            arguments = [literal(generator, name, kind, at) for at, kind in enumerate(overload.parameters)]
            yield overload.result.name, f"{name}({', '.join(arguments)})"


def source_of(cases):
    lines = ["#version 450", "struct S { float a; vec2 b[2]; };"]
    lines += [f"uniform {kind} u{index} = {expression};" for index, (kind, expression) in enumerate(cases)]
    uses = " + ".join(f"float(u{index})" for index in range(len(cases)))
    return "\n".join([*lines, f"void main() {{ gl_Position = vec4({uses}); }}"])


def initial_values(cases):
    name = program(vertex=source_of(cases))
    assert program_parameter(name, GL_LINK_STATUS)
    results = []
    for index, (kind, _) in enumerate(cases):
        readers = {"float": (glGetUniformfv, "f4"), "double": (glGetUniformdv, "f8"), "uint": (glGetUniformuiv, "u4")}
        read, dtype = readers.get(NAMED[kind].base, (glGetUniformiv, "i4"))
        values = np.zeros(NAMED[kind].components, dtype)
        read(name, glGetUniformLocation(name, f"u{index}".encode()), values)
        results.append(values.tolist())
    return checked(results)


@pytest.mark.parametrize("cases", [EXPRESSIONS, list(builtin_calls())], ids=["operators", "functions"])
def test_constants_are_mesas(mesa, cases):
    expected = mesa.call(on_mesa, initial_values, "compatibility", cases)
    uniforms = [each for each in compile_shader(source_of(cases), "vertex").globals if each.storage == "uniform"]
    wrong = []
    for (kind, expression), uniform, values in zip(cases, uniforms, expected, strict=True):
        tolerance = {"float": 2e-5, "double": 1e-11}.get(NAMED[kind].base, 0)
        if expression.startswith(("asin(", "acos(")):
            tolerance = 4e-4  # Mesa's are polynomials
        if not np.allclose(uniform.initializer.values, values, rtol=tolerance, atol=tolerance):
            wrong.append((expression, uniform.initializer.values, values))
    assert wrong == []


@pytest.mark.parametrize(
    "expression",
    [
        "1 / 0 + 1 % 0 + (1 << -1) + int(1.0 / 0.0) + int(0.0 / 0.0) + bitfieldExtract(1, 40, -3)",
        "sqrt(-1.0) + log(-1.0) + pow(-1.0, 0.5) + exp(1e9) + acos(2.0) + mod(1.0, 0.0) + ldexp(1.0, 2147483647)",
        "inverse(mat2(0))[0] + normalize(vec2(0)) + smoothstep(1.0, 1.0, 1.0) + floor(1e99) + sin(1e99)",
        "packUnorm4x8(vec4(0.0 / 0.0)) + packHalf2x16(vec2(0.0 / 0.0, 1e99))",
    ],
)
def test_an_undefined_result_is_still_a_constant(expression):
    shader = compile_shader(f"#version 450\nconst vec2 a = vec2({expression});", "vertex")
    assert len(shader.globals[0].initializer.values) == 2
