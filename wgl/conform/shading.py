"""Cases of GLSL that means something else in WGSL, MSL or HLSL, and so cannot be translated word for word.

Each computes four numbers. `one` is a uniform, which keeps a compiler from folding them to constants.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wgl.conform.scenes import Scene
from wgl.conform.scripts import Case


class _Sum(NamedTuple):
    body: str  # sets `r`, from the int `n` and the float `x`, which are 1
    expected: tuple[float, float, float, float]
    declarations: str = ""


_SUMS = {
    "mod-of-negatives": _Sum(
        "r = vec4(mod(-7.0 * x, 3.0), mod(7.0 * x, -3.0), fract(-0.25 * x), 0);", (2, -2, 0.75, 0)
    ),
    "rounding": _Sum(
        "r = vec4(roundEven(2.5 * x), roundEven(-3.5 * x), trunc(-1.5 * x), int(-1.9 * x));", (2, -4, -1, -1)
    ),
    "integers": _Sum("r = vec4(-8 * n >> 1, uint(-n) >> 28, 17 * n / 5, 17 * n % 5);", (-4, 15, 3, 2)),
    "overflow-wraps": _Sum(
        "r = vec4(uint(n) + 0xFFFFFFFFu, (uint(n) << 31) * 2u + 5u, uint(-n) & 7u, 0);", (0, 5, 7, 0)
    ),
    "atan-by-quadrant": _Sum(
        "r = vec4(atan(x, -x), atan(-x, -x), atan(-x, x), atan(x)) / 4.0;",
        (3 * math.pi / 16, -3 * math.pi / 16, -math.pi / 16, math.pi / 16),
    ),
    "matrices-are-by-column": _Sum(
        "mat2 m = mat2(x, 2, 3, 4); r = vec4(m * vec2(1, 10), vec2(1, 10) * m);", (31, 42, 21, 43)
    ),
    "inverse": _Sum("r = vec4(inverse(mat2(x, 2, 3, 4)));", (-2, 1, 1.5, -0.5)),
    "matrix-from-matrix": _Sum(
        "mat3 m = mat3(mat2(5.0 * x)); r = vec4(m[1][1], m[2][2], m[2][0], m[0][1]);", (5, 1, 0, 0)
    ),
    "swizzled-stores": _Sum("r = vec4(x, 2, 3, 4); r.wx = r.xw; r.zy += r.yx; r[n] *= 2.0;", (4, 12, 5, 1)),
    "short-circuit": _Sum(
        "int k = 0; if (n == 1 || ++k > 0) r.x = 1.0; r.y = n == 0 ? float(++k) : 7.0; r.z = float(k);", (1, 7, 0, 0)
    ),
    "arguments-are-copied": _Sum(
        "g = x; r.x = twice(g); r.y = g;", (1, 2, 0, 0), "float g; float twice(inout float v) { v *= 2.0; return g; }"
    ),
    "switch-falls-through": _Sum(
        "switch (n) { case 0: r.x = 1.0; case 1: r.y = 1.0; default: r.z = 1.0; break; case 2: r.w = 1.0; }",
        (0, 1, 1, 0),
    ),
    "continue-in-do-while": _Sum("do { r.x++; if (r.x > x) continue; r.y++; } while (r.x < 3.0 * x);", (3, 1, 0, 0)),
    "whole-values-compare": _Sum(
        "S a = S(vec2(x), int[2](n, 2)), b = a; r.x = float(a == b); "
        "b.k[n]++; r.y = float(a == b); r.z = float(a != b);",
        (1, 0, 1, 0),
        "struct S { vec2 v; int k[2]; };",
    ),
}


def _case(scene: Scene, name: str, sum: _Sum) -> Case:
    start = "int n = one; float x = float(one); vec4 r = vec4(0);"
    main = f"void main() {{\n    {start}\n    {sum.body}\n    bits = floatBitsToUint(r);\n}}"
    scene.program(f"uniform int one;\nout uvec4 bits;\n{sum.declarations}\n{main}")
    scene.call("glUniform1i", "glGetUniformLocation(program, b'one')", 1)
    scene.cover()
    scene.lines.append("result = np.zeros((1, 1, 1, 4), 'u4')")
    scene.call("glReadPixels", 0, 0, 1, 1, "GL_RGBA_INTEGER", "GL_UNSIGNED_INT", "result")
    scene.lines.append("result = result.view('f4')")
    expected = np.reshape(sum.expected, (1, 1, 1, 4)).astype(float)
    return Case(f"shader/{scene.profile}/{name}", scene.profile, "\n".join(scene.lines), expected, 1e-3)


def _std140(scene: Scene) -> Case:
    """Each float of the buffer holds its own index."""
    scene.buffer("GL_UNIFORM_BUFFER", "range(32)")
    scene.call("glBindBufferBase", "GL_UNIFORM_BUFFER", 0, "name")
    block = "layout(std140) uniform B { vec3 v; float f; float a[2]; mat2 c; layout(row_major) mat2 m; };"
    return _case(scene, "std140-layout", _Sum("r = vec4(f, a[n], c[n][0], m[n][0]);", (3, 8, 16, 21), block))


def shader_cases() -> Iterator[Case]:
    for profile in ("core", "gles"):
        yield from (_case(Scene(profile, "GL_RGBA32UI"), name, sum) for name, sum in _SUMS.items())
        yield _std140(Scene(profile, "GL_RGBA32UI"))
