"""Arithmetic on doubles: the software's against NumPy's, bit for bit, and the built-in functions against Mesa's."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from storage_support import buffer, compute, contents, dispatch_after_draws
from support import *

import wgl
from wgl import glsl
from wgl.glsl.builtin.functions import FUNCTION_NAMES, overloads_of
from wgl.glsl.ir.types import NAMED
from wgl.gpu.core import device

COUNT = 1 << 16
MAGNITUDES = [0, 5e-324, 1.5e-323, 2.0**-1023, 2.0**-1022 - 5e-324, 2.0**-1022, 2.0**-537, 2.0**-150, 2.0**-149, 1e-40]
MAGNITUDES += [2.0**-53, 0.5 - 2.0**-54, 0.5, 1 - 2.0**-53, 1, 1 + 2.0**-52, 1.5, 2.5, 3, 4 - 2.0**-51, 2.0**52 - 0.5]
MAGNITUDES += [2.0**52 + 1, 2.0**128 - 2.0**103, 2.0**970, np.finfo("f8").max, np.inf, np.nan]
EDGES = [sign * float(each) for each in MAGNITUDES[::2] + MAGNITUDES[1::4] for sign in (1, -1)] + MAGNITUDES[3::4]


def operands():
    """Triples of edge values, of any bits, of close exponents, with long runs of equal bits, and ones that cancel."""
    generator = np.random.default_rng(0)

    def words():
        return generator.integers(0, 1 << 64, (COUNT // 4, 3), "u8")

    def near(exponent, spread, fractions):
        biased = generator.integers(exponent - spread, exponent + spread + 1, fractions.shape).astype("u8")
        return (fractions & 0x800FFFFFFFFFFFFF | biased << 52).view("f8")

    runs = (words() << (words() & 63) >> (words() & 63)) - (words() & 1)
    cancelling = near(1023, 2, words())
    cancelling[::2, 1] = -(cancelling[::2, 0].view("u8") ^ (words()[::2, 0] >> (words()[::2, 0] & 63 | 16))).view("f8")
    cancelling[:, 2] = -cancelling[:, 0] * cancelling[:, 1]
    squares = near(1023, 9, words() >> 26 << 26) ** 2
    parts = [words().view("f8"), near(1023, 40, words()), near(1023, 30, runs), near(30, 30, runs), cancelling, squares]
    parts += [near(500, 30, runs) * [1, 1, 2.0**-520], near(1023 - 135, 20, runs)]
    edges = np.array(list(itertools.product(EDGES, repeat=3)))
    return np.concatenate([edges, *parts])[: 64 * ((len(edges) + 2 * COUNT) // 64)]


def fused(a, b, c):
    if not (math.isfinite(a) and math.isfinite(b)):
        return a * b + c
    if not math.isfinite(c):
        return c
    exact = Fraction(a) * Fraction(b) + Fraction(c)
    try:
        return float(exact) if exact else a * b + c
    except OverflowError:
        return math.inf if exact > 0 else -math.inf


def exponent_from(b):
    return (b.view("u8") >> 52).astype("i4") - 2048


def integer_from(a, dtype):
    return a.view("u8").astype("u4").view(dtype)


ARITHMETIC = {
    "a + b": lambda a, b, c: a + b,
    "a - b": lambda a, b, c: a - b,
    "a * b": lambda a, b, c: a * b,
    "a / b": lambda a, b, c: a / b,
    "sqrt(a)": lambda a, b, c: np.sqrt(a),
    "fma(a, b, c)": lambda *columns: list(map(fused, *(each.tolist() for each in columns))),
    "float(a)": lambda a, b, c: a.astype("f4"),
    "uintBitsToFloat(unpackDouble2x32(a).y)": lambda a, b, c: (a.view("u8") >> 32).astype("u4").view("f4"),
    "modf(a, c)": lambda a, b, c: np.modf(a)[0],
}
ON_BITS = {
    "floor(a)": lambda a, b, c: np.floor(a),
    "ceil(a)": lambda a, b, c: np.ceil(a),
    "trunc(a)": lambda a, b, c: np.trunc(a),
    "roundEven(a)": lambda a, b, c: np.rint(a),
    "-abs(a)": lambda a, b, c: -abs(a),
    "frexp(a, n)": lambda a, b, c: np.frexp(a)[0],
    "(frexp(a, n), n)": lambda a, b, c: np.frexp(a)[1],
    "ldexp(a, int(unpackDouble2x32(b).y >> 20) - 2048)": lambda a, b, c: np.ldexp(a, exponent_from(b)),
    "a < b": lambda a, b, c: a < b,
    "a >= b": lambda a, b, c: a >= b,
    "a == b": lambda a, b, c: a == b,
    "a != b": lambda a, b, c: a != b,
    "isnan(a)": lambda a, b, c: np.isnan(a),
    "isinf(a)": lambda a, b, c: np.isinf(a),
    "bool(a)": lambda a, b, c: a != 0,
    "abs(a) < 2e9 ? int(a) : 0": lambda a, b, c: np.where(abs(a) < 2e9, a, 0).astype("i4"),
    "unpackDouble2x32(a).x": lambda a, b, c: integer_from(a, "u4"),
    "int(unpackDouble2x32(a).x)": lambda a, b, c: integer_from(a, "i4"),
}


@pytest.fixture
def in_software(gl_adapter, monkeypatch):
    choose = device.workarounds_for
    monkeypatch.setattr(device, "workarounds_for", lambda traits: replace(choose(traits), no_native_doubles=True))
    monkeypatch.setattr(device, "_shared", {})
    with wgl.Context(1, 1, adapter=gl_adapter):
        yield


def mismatches(cases, given):
    stores = "".join(f"results[i][{at}] = double({expression});" for at, expression in enumerate(cases))
    compute(
        f"""layout(std430, binding = 0) buffer Given {{ double given[][3]; }};
        layout(std430, binding = 1) buffer Results {{ double results[][{len(cases)}]; }};
        void main() {{
            uint i = gl_GlobalInvocationID.x;
            double a = given[i][0], b = given[i][1], c = given[i][2];
            int n;
            {stores}
        }}""",
        size=(64, 1, 1),
    )
    buffer(given)
    results = buffer(np.zeros((len(given), len(cases))), 1)
    glDispatchCompute(len(given) // 64, 1, 1)
    wrong = {}
    for (expression, model), actual in zip(
        cases.items(), contents(results, "f8").reshape(len(given), -1).T, strict=True
    ):
        with np.errstate(all="ignore"):
            expected = np.array(model(*given.T.copy()), "f8")
        differs = (actual.view("u8") != expected.view("u8")) & ~(np.isnan(actual) & np.isnan(expected))
        for at in np.flatnonzero(differs)[:1]:
            wrong[expression] = differs.sum(), [float(each).hex() for each in (*given[at], actual[at], expected[at])]
    return wrong


def test_software_is_correctly_rounded(in_software):
    assert mismatches(ARITHMETIC | ON_BITS, operands()) == {}


def test_the_adapters_own_arithmetic_is_correctly_rounded(context):
    """A driver may flush denormals, and need not fuse fma."""
    cases = {expression: ARITHMETIC[expression] for expression in ("a + b", "a * b", "a / b", "sqrt(a)", "float(a)")}
    given = np.random.default_rng(0).lognormal(0, 9, (4096, 3))
    assert mismatches(cases, given) == {}


def builtin_calls():
    """Yield a result type, the types of the operands, and an expression of those."""
    for name in sorted(FUNCTION_NAMES):
        for each in overloads_of(name):
            if any("double" in kind.bases for kind in each.parameters) and not each.outputs and "pack" not in name:
                yield (
                    each.result.name,
                    [kind.name for kind in each.parameters],
                    f"{name}({', '.join('abc'[: len(each.parameters)])})",
                )


OPERATIONS = [
    ("dmat3x2", ["dmat4x2", "dmat3x4"], "a * b"),
    ("dvec3", ["dmat2x3", "vec2"], "a * b"),
    ("dvec2", ["dvec3", "mat2x3"], "a *= dmat3(2), a * b"),
    ("dmat2x3", ["dmat2x3", "int"], "-a / b + 1 - a"),
    ("dmat3", ["dmat3", "dmat3"], "a *= b, a++, --a"),
    ("dvec4", ["dvec4", "uvec2"], "a.wx += b, a.yz = a.zy, a"),
    ("dvec4", ["dvec4", "int"], "a[b & 3] /= a.wzyx[b & 1], a"),
    ("dmat4x3", ["mat2", "double"], "dmat4x3(a) + dmat4x3(b)"),
    ("mat3", ["dmat4x2"], "mat3(a)"),
    ("dmat2", ["dvec3", "bool"], "dmat2(b, a)"),
    ("ivec3", ["dmat2"], "ivec3(a * 9)"),
    ("bvec2", ["dvec2"], "bvec2(a - a.xx)"),
    ("dvec3", ["dvec3", "vec3", "bool"], "c ? a : b"),
    ("bvec2", ["dmat2", "dmat2"], "bvec2(S(a, 1) == S(a, 1), S(a, 1) == S(b, 1))"),
    ("dvec2", ["dvec2"], "modf(a * 7, a) * 2 + a"),
    ("dvec2", ["dvec2", "vec2"], "twice(b, a), a"),
    ("dvec2", ["int"], "dvec2[](" + ", ".join(f"dvec2({at}.1lf, 1e-{at}lf)" for at in range(20)) + ")[a & 15]"),
    ("double", ["double", "double"], "exactly = a * b + a"),
]
PRELUDE = """struct S { dmat2 m; int n; };
    void twice(dvec2 x, out dvec2 y) { y = 2 * x; }
    precise double exactly;"""


def literal(generator, kind):
    def scalar():
        if kind.base in ("double", "float"):
            return f"{generator.uniform(0.1, 1) * generator.choice((1, 1, -1))!r}{'lf' * (kind.base == 'double')}"
        return str(generator.randrange(2) if kind.base == "bool" else generator.randint(1, 9))

    return f"{kind}({', '.join(scalar() for _ in range(kind.components))})"


def evaluated(cases):
    """Each operand is a uniform with an initialiser, so nothing is folded."""
    generator, uniforms, statements, count = random.Random(0), [], [], 0
    for number, (result, kinds, expression) in enumerate(cases):
        copies, type = "", NAMED[result]
        for kind, name in zip(kinds, "abc", strict=False):
            uniforms.append(f"uniform {kind} {name}{number} = {literal(generator, NAMED[kind])};")
            copies += f"{kind} {name} = {name}{number};"
        if expression.startswith(("clamp", "smoothstep")):
            copies += "b = abs(b) + 1;" if expression[0] == "s" else "c = b + abs(c);"
        parts = [
            f"[{column}]" * type.is_matrix + f"[{row}]" * (type.rows > 1)
            for column, row in np.ndindex(type.columns, type.rows)
        ]
        stores = "".join(f"results[{count + at}] = double(r{part});" for at, part in enumerate(parts))
        statements.append(f"{{ {copies} {result} r = ({expression}); {stores} }}")
        count += len(parts)
    compute(
        f"""layout(std430, binding = 0) buffer Results {{ double results[]; }};
        {PRELUDE} {" ".join(uniforms)} void main() {{ {" ".join(statements)} }}"""
    )
    results = buffer(np.zeros(count))
    dispatch_after_draws(1, 1, 1)
    return checked(contents(results, "f8"))


def compare_with_mesa(mesa, cases):
    for start in range(0, len(cases), 6):  # compile time grows faster than a shader's length
        some = cases[start : start + 6]
        expected = mesa.call(on_mesa, evaluated, "core", some)
        np.testing.assert_allclose(evaluated(some), expected, rtol=1e-11, atol=1e-14, err_msg=str(some))


def test_operators_and_constructors_are_mesas(context, mesa):
    compare_with_mesa(mesa, OPERATIONS)


def test_built_in_functions_are_mesas(context, mesa, full):
    calls = list(builtin_calls())
    compare_with_mesa(mesa, calls if full else list({case[2]: case for case in sample(calls, 150)}.values()))


def test_a_product_of_matrices_has_one_multiplication_in_software():
    source = "#version 400\nuniform dmat4 a, b; void main() { gl_Position = vec4((a * b)[0]); }"
    translation = glsl.translate(glsl.link([glsl.compile_shader(source, "vertex")]))
    assert (
        translation.vertex.wgsl.count("wgl_double_multiply(") == translation.vertex.wgsl.count("wgl_double_add(") == 1
    )
    assert "wgl_double_divide" not in translation.declarations and "f64" not in translation.declarations
