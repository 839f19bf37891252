"""The integer and bit functions at their edge values, at run time and folded, against a model in Python's integers."""

import itertools
import math
import struct

import pytest
from storage_support import FULL_SCREEN
from support import *

from wgl.glsl.compiler import compile_shader

WORDS = [0, 1, 2, 0x7FFF, 0xFFFF, 0x10000, 0x7FFFFFFF, 0x80000000, 0x80000001, 0xDEADBEEF, 0xFFFFFFFE, 0xFFFFFFFF]
FIELDS = [(0, 0), (0, 1), (0, 31), (0, 32), (1, 31), (31, 1), (31, 0), (32, 0), (16, 16), (5, 13)]
SMALLEST, LARGEST = 2.0**-126, (2 - 2.0**-23) * 2.0**127
FLOATS = [0.0, 1.0, -1.0, 0.75, -1234.5, SMALLEST, -SMALLEST, LARGEST]
SCALINGS = [(1.0, 0), (-1.5, 127), (0.5, 128), (1.0, -126), (2.0**100, -126), (SMALLEST, 128), (0.0, 128), (3.0, -7)]
SCALINGS += [(LARGEST, -128), (SMALLEST, -100), (-0.5, -200), (1.0, -(2**31))]
FRACTIONS = [-7.0, -1.0, -0.3, 0.0, 0.001, 0.2, 0.91, 0.999, 1.0, 1e30]


def signed(word):
    return word - (word >> 31 << 32)


def bits(value):
    return struct.unpack("I", struct.pack("f", value))[0]


def real(word):
    return struct.unpack("f", struct.pack("I", word))[0]


def extract(word, offset, count):
    field = word >> offset & (1 << count) - 1
    return field, field - (1 << count) if count and field >> count - 1 else field


def insert(base, word, offset, count):
    field = range(offset, offset + count)
    return [sum((word >> bit - offset if bit in field else base >> bit) % 2 << bit for bit in range(32))] * 2


def find(word):
    ones = [bit for bit in range(32) if word >> bit & 1]
    unlike_sign = [bit for bit in range(32) if word >> bit & 1 != word >> 31]
    return len(ones), min(ones, default=-1), max(ones, default=-1), max(unlike_sign, default=-1)


def pack(*words):
    def packed(low, scale):
        return sum(round(min(max(real(word), low), 1) * scale) % 256 << 8 * at for at, word in enumerate(words))

    return packed(0, 255), packed(-1, 127)


def unpack(word):
    data = struct.pack("I", word)
    return word, int.from_bytes(bytes(max(each, -127) % 256 for each in struct.unpack("4b", data)), "little")


def frexp(word):
    significand, exponent = math.frexp(real(word))
    return bits(significand), exponent


PAIRS = list(itertools.product(WORDS, repeat=2))
# Each has the statements that make `r` of the words a, b, c and d, the values of those, and the model.
CASES = {
    "extract": (
        "r.xy = uvec2(bitfieldExtract(a, int(b), int(c)), bitfieldExtract(ivec2(a), int(b), int(c)).y);",
        [(word, *field) for word in WORDS for field in FIELDS],
        extract,
    ),
    "insert": (
        "r.xy = uvec2(bitfieldInsert(a, b, int(c), int(d)), bitfieldInsert(ivec3(a), ivec3(b), int(c), int(d)).z);",
        [(~word % 2**32, word, *field) for word in WORDS for field in FIELDS],
        insert,
    ),
    "reverse": (
        "r.xy = uvec2(bitfieldReverse(a), bitfieldReverse(int(a)));",
        [(word,) for word in WORDS],
        lambda a: [sum((a >> bit & 1) << 31 - bit for bit in range(32))] * 2,
    ),
    "find": (
        "r = uvec4(bitCount(int(a)), findLSB(uvec2(a)).y, findMSB(a), findMSB(ivec4(a)).w);",
        [(word,) for word in WORDS],
        find,
    ),
    "mix": (
        "r = uvec4(mix(uvec2(a), uvec2(b), bvec2(c, d)), mix(int(a), int(b), bool(c)), mix(a > b, a < b, bool(d)));",
        [(*pair, c, d) for pair in PAIRS[::13] + PAIRS[::17] for c, d in ((0, 1), (1, 0))],
        lambda a, b, c, d: (b if c else a, b if d else a, b if c else a, a < b if d else a > b),
    ),
    "pack": (
        "r.xy = uvec2(packUnorm4x8(uintBitsToFloat(uvec4(a, b, c, d))), "
        "packSnorm4x8(uintBitsToFloat(uvec4(a, b, c, d))));",
        [tuple(bits(FRACTIONS[(at + step) % 10]) for step in (0, 3, 4, 7)) for at in range(10)],
        pack,
    ),
    "unpack": (
        "r.xy = uvec2(packUnorm4x8(unpackUnorm4x8(a)), packSnorm4x8(unpackSnorm4x8(a)));",
        [(word,) for word in WORDS],
        unpack,
    ),
    "ldexp": (
        "r.xy = floatBitsToUint(ldexp(vec2(uintBitsToFloat(a)), ivec2(b, 0)));",
        [(bits(x), exponent % 2**32) for x, exponent in SCALINGS],
        lambda a, b: (bits(math.ldexp(real(a), signed(b))), a),
    ),
    "fma": (
        "r.x = floatBitsToUint(fma(uintBitsToFloat(a), uintBitsToFloat(b), uintBitsToFloat(c)));",
        [tuple(map(bits, each)) for each in itertools.product((0.0, -1.5, 1024.0), repeat=3)],
        lambda a, b, c: [bits(real(a) * real(b) + real(c))],
    ),
}
WITH_OUTPUTS = {
    "carry": (
        "r.x = uaddCarry(a, b, r.y); uvec2 n = usubBorrow(uvec2(a), uvec2(b), r.wz); r.z = n.y;",
        PAIRS,
        lambda a, b: (a + b, a + b >> 32, a - b, a < b),
    ),
    "multiply": (
        "umulExtended(a, b, r.x, r.y); ivec2 n[2]; imulExtended(ivec2(a), ivec2(b), n[0], n[1]); "
        "r.zw = uvec2(n[0].y, n[1].x);",
        PAIRS,
        lambda a, b: (a * b >> 32, a * b, signed(a) * signed(b) >> 32, a * b),
    ),
    "frexp": (
        "ivec3 e; r.x = floatBitsToUint(frexp(vec3(uintBitsToFloat(a)), e).z); r.y = uint(e.y);",
        [(bits(x),) for x in FLOATS],
        frexp,
    ),
}


def padded(rows):
    return np.array([[int(word) % 2**32 for word in (*row, 0, 0, 0)[:4]] for row in rows], "u4")


def evaluate(statements, rows):
    """Run the statements in a fragment for each row of words, and return each fragment's `r`."""
    source(np.zeros((1, len(rows), 4), "u4"), GL_RGBA32UI, GL_RGBA_INTEGER)
    texture(GL_TEXTURE_2D, GL_RGBA32UI, padded(rows)[None], GL_RGBA_INTEGER)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    fragment = f"""#version 450
        uniform usampler2D rows; out uvec4 r;
        void main() {{
            uvec4 row = texelFetch(rows, ivec2(gl_FragCoord), 0);
            uint a = row.x, b = row.y, c = row.z, d = row.w;
            r = uvec4(0);
            {statements}
        }}"""
    glUseProgram(program(FULL_SCREEN, fragment))
    glViewport(0, 0, len(rows), 1)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(len(rows), 1, GL_RGBA_INTEGER, GL_UNSIGNED_INT, "u4")[0])


@pytest.mark.parametrize("name", CASES | WITH_OUTPUTS)
def test_at_run_time(context, name):
    statements, rows, model = (CASES | WITH_OUTPUTS)[name]
    np.testing.assert_equal(evaluate(statements, rows), padded(model(*row) for row in rows))


@pytest.mark.parametrize("name", CASES)
def test_folded(name):
    statements, rows, model = CASES[name]
    value = statements.partition(" = ")[2].removesuffix(";")
    calls = [f"#define F(a, b, c, d) {value}"]
    for index, row in enumerate(padded(rows)):
        kind = ("uint", "uvec2", "uvec3", "uvec4")[len(model(*rows[index])) - 1]
        calls.append(f"const {kind} r{index} = F({', '.join(f'{word}u' for word in row)});")
    shader = compile_shader("\n".join(["#version 450", *calls]), "vertex")
    folded = padded(each.initializer.values for each in shader.globals)
    np.testing.assert_equal(folded, padded(model(*row) for row in rows))


def test_a_field_outside_the_word_is_no_fault(context):
    """Its value is undefined. The constant one is what WGSL would refuse."""
    statements = "r = uvec4(bitfieldExtract(a, 30, 9), bitfieldInsert(a, a, -1, 40), bitfieldExtract(a, 9, 99), 7);"
    assert evaluate(statements, [(5, 2**31)])[0, 3] == 7


FLOATS_IN = "float x = uintBitsToFloat(a), y = uintBitsToFloat(b), z = uintBitsToFloat(c);"


@pytest.mark.parametrize(
    ("statements", "model"),
    [
        ("precise float s = (x + y) - y;", lambda x, y, z: (x + y) - y),
        ("float t = x + 1e8; precise float s; s = t - 1e8;", lambda x, y, z: (x + np.float32(1e8)) - np.float32(1e8)),
        ("float s; precise s; s = x; s += y; s -= y;", lambda x, y, z: (x + y) - y),
        ("precise float s = x * z + y * z - y * z;", lambda x, y, z: x * z + y * z - y * z),
        ("precise mat2 m = mat2(x) + mat2(y) - mat2(y); float s = m[1][1];", lambda x, y, z: (x + y) - y),
    ],
)
def test_precise_arithmetic_rounds_after_each_operation(context, statements, model):
    values = noise((64, 3), "f4") * np.float32([1, 1e6, 3])
    result = evaluate(f"{FLOATS_IN} {statements} r.x = floatBitsToUint(s);", values.view("u4"))
    np.testing.assert_equal(result[:, 0].view("f4"), model(*values.T))
