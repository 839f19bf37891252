"""A program that links makes a valid pipeline, however little sense its arithmetic makes."""

import pytest
from support import pixels, program

from wgl.gl import *

POSITION = "gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);"


def each(pattern, count, between=""):
    return between.join(pattern.replace("@", str(index)).replace("$", str(index + 1)) for index in range(count))


# WGSL refuses most of these where it can see the operands while it compiles.
UNDEFINED = """
    clamp(x, 1.0, 0.0); smoothstep(1.0, 1.0, x); x / 0.0; mod(x, 0.0); pow(-1.0, x); clamp(uint(i), 5u, 2u);
    ldexp(x, 200); bitfieldExtract(i, 30, 9); i << 40; i >> -1; i / 0; i % 0; -2147483648 / i; 4294967295u >> i;
    (i > 1 ? 2147483647 : 1) + 2147483647; (i > 1 ? 3e38 : 1.0) * 3e38; -(i > 0 ? -2147483648 : 0); uint(i) - 5u;
    (x, 1.0) / (x, 0.0); sqrt((x, -1.0)); uint((x, -1.0)); normalize(vec2(0))[i]; fma(3e38, 3e38, x); dFdx(1.0);
    vec3(1, 2, 3)[i]; mat2(1)[i][i]; bvec2(i, 0)[i]; mix(true, false, i > 1); 1e-45 * x
"""
# Declarations, and statements on the float `x` and the int `i`.
SHADERS = {
    "undefined arithmetic": ("", "".join(f"x += float({expression});" for expression in UNDEFINED.split(";"))),
    "many parameters": (f"float f({each('float a@', 300, ',')}) {{ return a299; }}", f"x = f({each('x', 300, ',')});"),
    "long names": (
        f"uniform float {'u' * 2000}; struct S {{ float {'m' * 2000}; }};",
        f"x = S({'u' * 2000}).{'m' * 2000};",
    ),
    "underscores": ("", "float a__b = x, a_ = x, a__ = x, _ = x, __x = x; a_++; a__++; x = a__b + a_ + a__ + _ + __x;"),
    "deep structs": (
        "struct S0 { int a; };" + each("struct S$ { S@ a; };", 30),
        "S30 s; S30 t = s; x = float(s == t);",
    ),
    "deep arrays": ("", f"float a{'[1]' * 30}; a{'[i]' * 30} = x; x = a{'[0]' * 30};"),
    "deep expressions": ("", f"x = {'abs(' * 190}x{')' * 190}; x = {'- ' * 190}x; x = {'x > u ? u : ' * 190}x;"),
    "jumps": (
        "void f() { if (u > 1.0) discard; } float g() { for (;;) { return 1.0; } }",
        """for (int j = 0; j < 3; j++, f()) { switch (i) { case 0: continue; default: x++; case 1: x += g(); } }
        switch (i) {} int j = 0; do { if (j > i) continue; x++; } while (++j < 3); while (bool b = x < u) x++;""",
    ),
    "arrays as values": (
        "float[2] g() { return float[2](u, u); }",
        "float p[2], q[2]; x += (i > 1 ? p : q)[i] + (p = q)[i] + g()[i];",
    ),
    "chosen blocks and samplers": (
        "uniform B { float a; } b[3]; uniform sampler2D s[3]; struct T { sampler2D s; float a; }; uniform T t;"
        "vec4 f(T q) { q.a++; return texture(q.s, vec2(q.a)); }",
        "x = b[int(u)].a + texture(s[int(u)], vec2(x)).x + f(t).x;",
    ),
}


@pytest.mark.parametrize("name", SHADERS)
def test_an_odd_shader_draws(context, name):
    declarations, statements = SHADERS[name]
    fragment = f"""#version 450
        uniform float u; out vec4 color; {declarations}
        void main() {{ float x = gl_FragCoord.x; int i = int(x); {statements} color = vec4(x, 1, 0, 1); }}"""
    linked = program(f"#version 450\nvoid main() {{ {POSITION} }}", fragment)
    assert glGetProgramiv(linked, GL_LINK_STATUS), glGetProgramInfoLog(linked)
    glUseProgram(linked)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    assert (pixels(16, 16)[..., 1:] == (255, 0, 255)).all()


@pytest.mark.parametrize(("generic", "links"), [(14, True), (15, False)])
def test_built_in_attributes_count_towards_the_limit(context, generic, links):
    total = f"{each('a@ + ', generic)}gl_Vertex + gl_Color"
    linked = program(f"{each('attribute vec4 a@;', generic)} void main() {{ gl_Position = {total}; }}")
    assert glGetProgramiv(linked, GL_LINK_STATUS) == links
    assert links or b"17 attributes" in glGetProgramInfoLog(linked)
