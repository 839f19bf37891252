"""The analyses of shaders. A comment names what must be found on its line, and nothing else may be."""

import pytest

from wgl import glsl
from wgl.check.shaders.uniformity import Uniformity
from wgl.check.shaders.unwritten import Unwritten

VERTEX = "in vec4 corner; out vec2 uv; flat out int id; void main() { gl_Position = corner; uv = corner.xy; id = 1; }"
HEADING = "in vec2 uv; flat in int id; uniform int mode; uniform sampler2D image; out vec4 color; "


def remarks(**sources):
    shaders = [glsl.compile_shader(f"#version 450\n{text}", stage) for stage, text in sources.items()]
    program = glsl.link(shaders)
    walk = Uniformity(program.stages["fragment"])
    found = [(each.stage, each.line, each.problem) for each in (*Unwritten(program).remarks, *walk.remarks)]
    return found + [("fragment", each.line, f"level {each.divergence}") for each in walk.samples if each.divergence]


def assert_as_marked(**sources):
    marked = [
        (stage, number, line.partition("// ")[2])
        for stage, text in sources.items()
        for number, line in enumerate(text.splitlines(), 2)
        if "// " in line
    ]
    found = sorted(remarks(**sources))
    assert [each[:2] for each in found] == [each[:2] for each in sorted(marked)], found
    assert all(words in problem for (*_, words), (*_, problem) in zip(sorted(marked), found, strict=True)), found


def main(body, before=""):
    return f"{HEADING}{before} void main() {{ color = vec4(0); {body}\n}}"


HIT = "bool hit(float x, out float t) { if (x < .5) return false; t = x; return true; }"
FAULTY = [
    main("float x;\ncolor.r = x; // `x` is read before it is written"),
    main("float x; if (uv.x > .5) x = 1.;\ncolor.r = x; // on some paths"),
    main("float sum; for (int i = 0; i < 4; i++)\nsum += uv.x; // `sum`\ncolor.r = sum;"),
    main("vec4 c; c.rgb = vec3(1);\ncolor = c; // `c.w`"),
    main("float a[3]; a[0] = 1.; a[1] = 2.;\ncolor.r = a[2]; // `a[2]`"),
    main("float a[3];\ncolor.r = a[id]; // `a`"),
    main("S s; s.a = 1.;\ncolor.r = s.b; // `s.b`", "struct S { float a, b; };"),
    main("\ncolor.r = g; // `g`", "float g;"),
    main("float t = 0.; hit(uv.x, t);\ncolor.r = t; // `hit` leaves its parameter `t` unwritten", HIT),
    main("float t; add(t); color.r = t;", "void add(inout float x) {\nx += 1.; // given `t` unwritten\n}"),
    main("color.r = f(uv.x);", "\nfloat f(float x) { if (x > 0.) return x; } // without returning\n"),
    main("float x; bool b = uv.x > .5; if (b) x = 1.; b = uv.y > .5;\nif (b) color.r = x; // some paths"),
    main("float x; for (int i = 0; i < 4; i++) if (i > 1)\ncolor.r = x; // `x`"),
    main("float x; switch (id) { case 0: x = 1.; break; default: break; }\ncolor.r = x; // some paths"),
    HEADING + "void main() { // output `color` is left unwritten\nif (uv.x > .5) return; color = vec4(1); }",
    HEADING + "void main() { // `gl_FragDepth`\ncolor = vec4(1); if (uv.x > .5) gl_FragDepth = 0.; }",
    main("if (uv.x > .5)\ncolor.r = dFdx(uv.y); // under the condition on line 2"),
    main("if (uv.x > .5)\ncolor = texture(image, uv); // level"),
    main("if (uv.x > .5) discard;\ncolor.r = fwidth(uv.y); // after the discard on line 2"),
    main("if (uv.x > .5) return;\ncolor = texture(image, uv); // after the return"),
    main("color = uv.x > .5 ?\ntexture(image, uv) : color; // level"),
    main("for (int i = 0; i < 4; i++) {\ncolor += texture(image, uv); // after the break\nif (color.a > 1.) break; }"),
    main("for (float x = uv.x; x < 1.; x += .1)\ncolor += texture(image, uv); // in the loop"),
    main("if (uv.x > .5) color = f(image);", "vec4 f(sampler2D s) {\nreturn texture(s, uv); // level\n}"),
    main("bool b = false; if (uv.x > .5) b = true; if (b)\ncolor.r = dFdy(uv.x); // condition"),
]
SOUND = [
    main("float x; if (uv.x > .5) x = 1.; else x = 2.; color.r = x;"),
    main("float x; if (uv.x > .5) x = 1.; else discard; color.r = x;"),
    main("float x; if (uv.x < .5) x = 1.; else if (uv.x >= .5) x = 2.; color.r = x;"),
    main("float x; if (mode == 1) x = 1.; color.g = 1.; if (mode == 1) color.r = x;"),
    main("float x; if (mode == 0) x = 1.; else if (mode == 1) x = 2.; color.r = x;"),
    main("float x; switch (id % 2) { case 0: x = 1.; break; case 1: x = 2.; } color.r = x;"),
    main("vec4 c; c.rgb = vec3(1); color.rgb = c.rgb; c.a = 1.; color = c;"),
    main("float a[4]; for (int i = 0; i < mode; i++) a[i] = 1.; color.r = a[2] + a[id];"),
    main("float last; for (int i = 0; i < 4; i++) { if (i > 0) color.r += last; last = uv.x; }"),
    main("float d; for (int i = 0; i < 9; i++) { if (i >= mode) break; d = uv.x; } color.r = d;"),
    main("float d; while (true) { d = uv.x; if (d > 0.) break; } color.r = d;"),
    main("float t; if (hit(uv.x, t)) color.r = t;", HIT),
    main("float t; bool h = hit(uv.x, t); if (!h) discard; color.r = t;", HIT),
    main("float t; color.r = hit(uv.x, t) && t > .7 ? t : 0.;", HIT),
    main(
        "float x; int k = -1; for (int i = 0; i < 4; i++) if (uv.x > i) { k = i; x = 1.; break; } "
        "if (k >= 0) color.r = x;"
    ),
    main("S s; s.a = 1.; S t = s; color.r = t.a;", "struct S { float a, b; };"),
    main("float a[]; a[5] = 1.; color.r = a[5];"),
    main("float whole; color.r = modf(uv.x, whole); color.g = whole;"),
    main("set(); color.r = g;", "float g; void set() { g = 1.; }"),
    main("if (mode == 1 || id == 2 || gl_FrontFacing) color = texture(image, uv) + dFdx(uv.x);"),
    main("if (uv.x > .5) color.r = 1.; color += texture(image, uv);"),
    main("if (uv.x > .5) color = textureLod(image, uv, 0.) + texelFetch(image, ivec2(uv), 0);"),
    main("for (int i = 0; i < mode; i++) color += texture(image, uv + i);"),
    main("for (int i = 0; i < 4; i++) { color += texture(image, uv); if (color.a > 1.) continue; color.r = 0.; }"),
    main("for (int i = 0; i < 4; i++) if (uv.x > i) break; color = texture(image, uv);"),
    main("color.r = f(uv.x); color += texture(image, uv);", "float f(float x) { if (x < 0.) return 0.; return x; }"),
    main("float x = uv.x; color.r = x; x = mode; if (x > 1.) color = texture(image, uv);"),
    main("if (mode == 1) { if (uv.x > .5) discard; } else color = texture(image, uv);"),
    main("S s; s.a = uv.x; s.b = mode; if (s.b > 0.) color = texture(image, uv) * s.a;", "struct S { float a, b; };"),
]


@pytest.mark.parametrize("fragment", FAULTY + SOUND, ids=lambda text: text.removeprefix(HEADING)[-50:])
def test_within_a_shader(fragment):
    assert_as_marked(vertex=VERTEX, fragment=fragment)


def vertex(body):
    return f"in vec4 corner; uniform int mode; out vec4 v; void main() {{ {body}\n}}"


def fragment(body):
    return f"in vec4 v; uniform int mode; out vec4 color; void main() {{ color = vec4(0); {body}\n}}"


PLACED = "gl_Position = corner; "


@pytest.mark.parametrize(
    "first, second",
    [
        (PLACED, "color = v; // varying `v` is read, but the vertex shader never writes it"),
        (PLACED + "if (corner.x > 0.) v = corner;", "color = v; // on some paths"),
        (PLACED + "v.xy = corner.xy;", "color.rgb = v.xyz; // `v.z`"),
        ("v = corner; if (mode == 1) gl_Position = corner; // `gl_Position` is left unwritten", "color = v;"),
        (PLACED + "v.xy = corner.xy;", "color.rg = v.xy;"),
        (PLACED, "vec4 unused = v;"),
        (PLACED + "if (mode > 0) v = corner;", "if (mode > 0) color = v;"),
        ("if (corner.w < 0.) { gl_Position = vec4(2, 2, 2, 1); return; } v = gl_Position = corner;", "color = v;"),
    ],
)
def test_between_stages(first, second):
    assert_as_marked(vertex=vertex(first), fragment=fragment(second))


@pytest.mark.parametrize(
    "before, within, mark",
    [("v = vec4(1);", "", "// the geometry shader leaves it unwritten"), ("", "v = vec4(1);", "")],
)
def test_emitting_a_vertex_undefines_the_outputs(before, within, mark):
    geometry = f"""layout(points) in; layout(line_strip, max_vertices = 2) out; out vec4 v;
        void main() {{ {before} for (int i = 0; i < 2; i++) {{
            {within} gl_Position = gl_in[0].gl_Position * i; EmitVertex(); }} }}"""
    first = "in vec4 corner; void main() { gl_Position = corner; }"
    assert_as_marked(vertex=first, geometry=geometry, fragment=fragment(f"color = v; {mark}"))


def test_a_walk_that_grows_too_long_keeps_what_it_has_found(monkeypatch):
    for module in ("flow", "uniformity"):
        monkeypatch.setattr(f"wgl.check.shaders.{module}.MAX_STEPS", 1000)
    chain = "".join(f"float f{n + 1}(float x) {{ return f{n}(x) + f{n}(-x); }}" for n in range(12))
    text = main(
        "float x;\ncolor.r = x; // `x`\ncolor.g = f12(uv.x); float y; color.b = y;",
        "float f0(float x) { return x; }" + chain,
    )
    assert_as_marked(vertex=VERTEX, fragment=text)


def compute_remarks(before, body):
    entry = f"void main() {{ uint i = gl_LocalInvocationIndex; {body} }}"
    text = f"#version 450\nlayout(local_size_x = 8) in; {before} {entry}"
    program = glsl.link([glsl.compile_shader(text, "compute")])
    return [each.problem for each in (*Unwritten(program).remarks, *Uniformity(program.stages["compute"]).remarks)]


STORAGE = """struct P { vec4 v[2]; };
    layout(std430) buffer A { uint count; float huge[100000000]; P open[]; }; buffer B { float tail[]; } b[2];
    layout(r32ui) uniform uimage2D image; layout(binding = 0) uniform atomic_uint counter;
    shared uint total, tile[8][2];"""


@pytest.mark.parametrize(
    "body, found",
    [
        ("huge[i] = open[i].v[i].x + b[i].tail[i] + open.length();", []),
        ("tile[i][0] = i; barrier(); count = tile[7 - i][0];", []),
        ("if (i == 0) total = 0; barrier(); atomicAdd(total, 1); barrier(); count = total;", []),
        ("uint carry; count = uaddCarry(i, i, carry) + carry; umulExtended(i, i, total, carry); count = total;", []),
        ("imageStore(image, ivec2(i), imageLoad(image, ivec2(0)) + atomicCounterIncrement(counter));", []),
        ("atomicAdd(total, 1); barrier(); count = total;", ["shared `total` is read, and nothing gives it"]),
        ("uint n; huge[n] = 1;", ["`n` is read before it is written"]),
        ("uint n; atomicAdd(count, n);", ["`n` is read before it is written"]),
        ("uint n[2][2]; n[0][1] = 1; count = n[0][1] + n[1][1];", ["`n[1]` is read before it is written"]),
        ("uint n; if (atomicAdd(count, 1) == 0) n = 1; if (atomicAdd(count, 1) == 0) total = n;", ["on some paths"]),
    ],
)
def test_a_compute_shader(body, found):
    problems = compute_remarks(STORAGE, body)
    assert len(problems) == len(found) and all(map(str.__contains__, problems, found)), problems


@pytest.mark.parametrize(
    "fragment",
    [
        main("if (uv.x > .5)\ncolor.r = dFdxFine(uv.y); // dFdxFine"),
        main("if (uv.x > .5)\ncolor.rg = textureQueryLod(image, uv); // level"),
        main("if (atomicAdd(n, 1) == 0)\ncolor = texture(image, uv); // level", "buffer B { int n; };"),
        main("if (n == 0) color = texture(image, uv);", "buffer B { int n; };"),
        main("if (uv.x > .5) color = textureGather(image, uv) + textureQueryLevels(image);"),
    ],
    ids=lambda text: text[-50:],
)
def test_the_functions_of_glsl_4(fragment):
    assert_as_marked(vertex=VERTEX, fragment=fragment)
