"""Which programs link, beside Mesa, and what the log says of those that do not."""

import pytest
from support import program, program_parameter

from wgl import glsl
from wgl.gl import *
from wgl.glsl.ir.tree import Call, Name
from wgl.glsl.ir.visitor import expressions_in

POSITION = "gl_Position = vec4(0.0);"
GEOMETRY = "layout(triangles) in; layout(points, max_vertices = 1) out;"


def vertex(declarations="", body=""):
    return GL_VERTEX_SHADER, f"{declarations}\nvoid main() {{ {POSITION} {body} }}"


def geometry(declarations=GEOMETRY, body=""):
    return GL_GEOMETRY_SHADER, f"{declarations}\nvoid main() {{ {body} EmitVertex(); }}"


def fragment(declarations="", color="1.0"):
    return GL_FRAGMENT_SHADER, f"{declarations}\nvoid main() {{ gl_FragColor = vec4({color}); }}"


def library(text, type=GL_VERTEX_SHADER):
    return type, text


def outputs(declarations, body):
    return GL_FRAGMENT_SHADER, f"{declarations}\nvoid main() {{ {body} }}"


BLOCK = "uniform B { vec4 a; mat4 m; };"
# The version, the shaders, and words of the log; none if it links.
CASES = {
    "vertex only": (110, [vertex()], None),
    "fragment only": (110, [fragment("varying float v;", "v")], None),
    "sample in one stage": (400, [vertex("out float v;", "v = 1.0;"), fragment("sample in float v;", "v")], "sample"),
    "depth layouts differ": (
        420,
        [
            outputs("layout(depth_less) out float gl_FragDepth;", "gl_FragDepth = 0.0;"),
            library(
                "layout(depth_greater) out float gl_FragDepth; void f() { gl_FragDepth = 1.0; }", GL_FRAGMENT_SHADER
            ),
        ],
        "gl_FragDepth",
    ),
    "no main": (110, [library("void f() {}")], "no vertex shader defines `main`"),
    "two mains": (110, [vertex(), vertex()], "`main()` is defined in 2"),
    "call resolved": (110, [vertex("void f(float x);", "f(1.0);"), library("void f(float y) {}")], None),
    "call unresolved": (110, [vertex("void f(float x);", "f(1.0);"), library("void f(int y) {}")], "`f(float)`"),
    "prototype unused": (110, [vertex("void f();")], None),
    "recursion between shaders": (
        110,
        [vertex("void f(); void g() { f(); }", "g();"), library("void g(); void f() { g(); }")],
        "recursion",
    ),
    "no position": (130, [library("void main() {}")], "gl_Position"),
    "no position in 140": (140, [library("void main() {}")], None),
    "position written elsewhere": (
        110,
        [library("void f(); void main() { f(); }"), library(f"void f() {{ {POSITION} }}")],
        None,
    ),
    "global types": (110, [vertex("float g;"), library("int g;")], "`g` is float in one vertex shader and int"),
    "initialisers agree": (120, [vertex("float g = 1.0;"), library("float g = 1.0;")], None),
    "initialisers differ": (120, [vertex("float g = 1.0;"), library("float g = 2.0;")], "different values"),
    "initialisers vary": (
        120,
        [vertex("uniform float u; float g = u;"), library("uniform float u; float g = u;")],
        "both must be constants",
    ),
    "array sized elsewhere": (120, [vertex("float g[];", "g[2] = 1.0;"), library("float g[3];")], None),
    "array too short": (120, [vertex("float g[];", "g[3] = 1.0;"), library("float g[3];")], "uses element 3"),
    "structs differ": (
        110,
        [vertex("struct S { float a; }; S s;"), library("struct S { float b; }; S s;")],
        "S { float b; }",
    ),
    "uniform types": (
        110,
        [vertex("uniform vec2 u;", "gl_Position.xy = u;"), fragment("uniform float u;", "u")],
        "uniform `u` is vec2 in the vertex shader and float in the fragment shader",
    ),
    "uniform initialisers": (
        120,
        [vertex("uniform float u = 1.0;", "gl_Position.x = u;"), fragment("uniform float u = 2.0;", "u")],
        "different values",
    ),
    "unsized uniform": (
        120,
        [vertex("uniform float u[];", "gl_Position.x = u[4];"), fragment("uniform float u[5];", "u[4]")],
        None,
    ),
    "too many components": (
        120,
        [vertex("uniform vec4 u[20000]; uniform int i;", "gl_Position = u[i];")],
        "GL_MAX_VERTEX_UNIFORM_COMPONENTS",
    ),
    "too many samplers": (
        120,
        [fragment("uniform sampler2D s[40];", "texture2D(s[39], vec2(0.0))")],
        "GL_MAX_TEXTURE_IMAGE_UNITS",
    ),
    "varying missing": (110, [vertex(), fragment("varying float v;", "v")], "reads `v`"),
    "varying missing and unused": (110, [vertex(), fragment("varying float v;")], None),
    "varying never written": (130, [vertex("out float v;"), fragment("in float v;", "v")], None),
    "varying never written in 120": (
        120,
        [vertex("varying float v;"), fragment("varying float v;", "v")],
        "never writes",
    ),
    "varying read in vain": (
        120,
        [vertex("varying float v;"), outputs("varying float v;", "float x = v; if (false) gl_FragColor.x = v;")],
        None,
    ),
    "varying invariant by pragma": (
        120,
        [
            vertex("#pragma STDGL invariant(all)\nvarying float v;", "v = 1.0;"),
            fragment("invariant varying float v;", "v"),
        ],
        None,
    ),
    "gl_PerVertex redeclared once": (
        150,
        [vertex("out gl_PerVertex { vec4 gl_Position; };"), geometry(GEOMETRY, "gl_Position = gl_in[0].gl_Position;")],
        "not redeclared in one shader, and redeclared with gl_Position",
    ),
    "varying types": (110, [vertex("varying vec2 v;"), fragment("varying float v;", "v")], "`v` is vec2"),
    "varying invariance": (120, [vertex("invariant varying float v;"), fragment("varying float v;", "v")], "invariant"),
    "varying interpolation": (130, [vertex("flat out float v;"), fragment("in float v;", "v")], "flat"),
    "varying centroid": (130, [vertex("centroid out float v;", "v = 1.0;"), fragment("in float v;", "v")], None),
    "colour interpolation": (
        130,
        [vertex("flat out vec4 gl_FrontColor;", "gl_FrontColor = vec4(1);"), fragment("", "gl_Color")],
        "gl_FrontColor",
    ),
    "too many varyings": (
        120,
        [
            vertex("varying vec4 v[40]; uniform int i;", "v[i] = vec4(1);"),
            fragment("varying vec4 v[40]; uniform int i;", "v[i]"),
        ],
        "160 components",
    ),
    "both clips": (
        130,
        [vertex("void f();", "f(); gl_ClipVertex = vec4(0);"), library("void f() { gl_ClipDistance[0] = 1.0; }")],
        "gl_ClipVertex and gl_ClipDistance",
    ),
    "too many attributes": (
        120,
        [vertex("attribute mat4 a, b, c, d, e;", "gl_Position *= a * b * c * d * e;")],
        "GL_MAX_VERTEX_ATTRIBS",
    ),
    "attribute past the end": (330, [vertex("layout(location = 14) in mat4 a;", "gl_Position *= a;")], "location 17"),
    "outputs overlap": (
        330,
        [outputs("layout(location = 0) out vec4 a[2]; layout(location = 1) out vec4 b;", "a[1] = b = vec4(1);")],
        "share location 1",
    ),
    "second source": (
        330,
        [outputs("layout(location = 0) out vec4 a; layout(location = 0, index = 1) out vec4 b;", "a = b = vec4(1);")],
        None,
    ),
    "blocks agree": (140, [vertex(BLOCK), fragment(BLOCK, "a")], None),
    "block members": (140, [vertex(BLOCK), fragment("uniform B { vec4 a; };", "a")], "(a, m)"),
    "block matrices": (140, [vertex(BLOCK), fragment(f"layout(row_major) {BLOCK}", "a")], "row_major"),
    "block order without matrices": (
        140,
        [
            vertex("uniform B { vec4 a; };", "gl_Position = a;"),
            fragment("layout(row_major) uniform B { vec4 a; };", "a"),
        ],
        "row_major",
    ),
    "block member loose": (140, [vertex(BLOCK), fragment("uniform vec4 a;", "a")], "in no block"),
    "block too large": (140, [vertex("uniform B { vec4 a[10000]; };", "gl_Position = a[1];")], "160000 bytes"),
    "too many blocks": (150, [vertex("uniform B { vec4 a; } b[40];", "gl_Position = b[1].a;")], "40 uniform blocks"),
    "instances differ": (150, [vertex("out B { vec4 a; } x;"), fragment("in B { vec4 a; } y;", "y.a")], None),
    "input block missing": (150, [vertex(), fragment("in B { vec4 a; } y;", "y.a")], "input block `B`"),
    "block arrays": (150, [vertex("out B { vec4 a; } x[2];"), fragment("in B { vec4 a; } y;", "y.a")], "an array [2]"),
    "geometry": (150, [vertex("out vec4 v;"), geometry(f"{GEOMETRY} in vec4 v[];", "gl_Position = v[2];")], None),
    "blocks by location": (
        450,
        [vertex("layout(location = 1) out A { vec4 a; };"), fragment("layout(location = 1) in B { vec4 a; };", "a")],
        None,
    ),
    "members overlap": (
        450,
        [vertex("layout(location = 1) out B { mat2 a; layout(location = 2) vec4 b; };", "a[0] = b.xy;"), fragment()],
        "share location 2",
    ),
    "structs of two names": (
        450,
        [vertex("out struct S { vec4 a; } v;", "v.a = vec4(1);"), fragment("in struct T { vec4 a; } v;", "v.a")],
        None,
    ),
    "components of two types": (
        450,
        [
            vertex("layout(location = 0) flat out int a; layout(location = 0, component = 1) flat out float b;"),
            fragment(),
        ],
        "are int and float",
    ),
    "captures overlap": (
        450,
        [vertex("layout(xfb_offset = 0) out vec2 a; layout(xfb_offset = 4) out float b;", "a = vec2(b = 1.0);")],
        "share offset 4",
    ),
    "counters overlap": (
        450,
        [
            vertex("layout(binding = 0) uniform atomic_uint a[2];", "atomicCounterIncrement(a[1]);"),
            fragment("layout(binding = 0, offset = 4) uniform atomic_uint b;", "atomicCounter(b)"),
        ],
        "share offset 4",
    ),
    "storage without a size": (450, [fragment("buffer B { vec4 a[]; vec4 b[]; };", "b[0]")], "`a` has no size"),
    "geometry alone": (150, [geometry()], "needs a vertex shader"),
    "geometry without input": (150, [vertex(), geometry("layout(points, max_vertices = 1) out;")], "input primitive"),
    "geometry layouts differ": (
        150,
        [vertex(), geometry(), library("layout(lines) in;", GL_GEOMETRY_SHADER)],
        "triangles in one geometry shader and lines",
    ),
    "geometry reads too far": (
        150,
        [vertex(), geometry("", "gl_Position = gl_in[3].gl_Position;"), library(GEOMETRY, GL_GEOMETRY_SHADER)],
        "uses element 3",
    ),
    "fragment coordinates": (
        150,
        [
            fragment("layout(origin_upper_left) in vec4 gl_FragCoord; vec4 f();", "gl_FragCoord + f()"),
            library("vec4 f() { return gl_FragCoord; }", GL_FRAGMENT_SHADER),
        ],
        "gl_FragCoord",
    ),
    "es": (100, [vertex(), fragment()], None),
    "es precision": (
        100,
        [vertex("uniform float u;", "gl_Position.x = u;"), fragment("uniform mediump float u;", "u")],
        "highp in the vertex shader and mediump",
    ),
    "es precision unused": (100, [vertex("uniform float u;"), fragment("uniform mediump float u;", "u")], None),
    "es invariant": (100, [vertex(), fragment("invariant gl_FragCoord;", "gl_FragCoord")], "gl_Position must be"),
}


def build(case):
    version, shaders, _ = CASES[case]
    line = f"#version {version}{' compatibility' * (version >= 150)}\n"
    types = (GL_VERTEX_SHADER, GL_FRAGMENT_SHADER, GL_GEOMETRY_SHADER)
    return program(*([line + text for each, text in shaders if each == type] for type in types))


def link_all():
    return {case: bool(program_parameter(build(case), GL_LINK_STATUS)) for case in CASES}


def test_the_same_programs_link_as_on_mesa(both):
    ours, theirs = both(link_all)
    assert ours == theirs == {case: words is None for case, (_, _, words) in CASES.items()}


def test_the_log_names_what_is_at_fault(context):
    for case, (_, _, words) in CASES.items():
        if words:
            log = glGetProgramInfoLog(build(case)).decode()
            assert log.startswith("error: ") and words in log and "did not compile" not in log, (case, log)


def compiled(*texts):
    return [glsl.compile_shader(f"#version 120\n{text}", "vertex") for text in texts]


def test_a_stage_becomes_one_shader_and_its_parts_are_unchanged():
    shared = "struct S { float x; }; uniform S s[];"
    parts = compiled(
        f"{shared} float f(S a); void unused() {{}} void main() {{ gl_Position = vec4(f(s[1])); }}",
        f"{shared} float f(S a) {{ return a.x + s[3].x; }}",
    )
    stage = glsl.link(parts).stages["vertex"]
    assert [function.name for function in stage.functions] == ["f", "main"]
    [array] = [variable for variable in stage.globals if variable.name == "s"]
    assert array.type.length == 4 and array.type.element is stage.functions[0].parameters[0].type
    expressions = list(expressions_in(function.body for function in stage.functions))
    assert [each.function for each in expressions if isinstance(each, Call)] == stage.functions[:1]
    uses = [each for each in expressions if isinstance(each, Name) and each.variable.name == "s"]
    assert [(each.variable, each.type) for each in uses] == [(array, array.type)] * 2
    assert all(variable.type.is_unsized for part in parts for variable in part.globals if variable.name == "s")


def test_a_chain_of_calls_may_be_longer_than_pythons_stack():
    chain = "".join(f"void f{index + 1}() {{ f{index}(); }}\n" for index in range(8000))
    linked = glsl.link(compiled(f"void f0() {{ {POSITION} }}\n{chain} void main() {{ f8000(); }}"))
    assert len(linked.stages["vertex"].functions) == 8002


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["missing"], "not an output"),
        (["a[3]"], "no element 3"),
        (["a", "a[1]"], "the same value"),
        (["s"], "name its members"),
        (["s.z"], "no member `z`"),
        (["big"], "GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS"),
    ],
)
def test_what_transform_feedback_cannot_capture(names, words):
    text = "#version 150\nstruct S { float x; }; out S s; out float a[3]; out vec4 big[17]; void main() {}"
    with pytest.raises(glsl.LinkError, match=words):
        glsl.link([glsl.compile_shader(text, "vertex")], glsl.Bindings(captures=tuple(names)))
