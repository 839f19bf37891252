"""What the checker makes of a shader, what it says of a bad one, and whether Mesa agrees."""

import pytest
from support import *

from wgl.glsl.compiler import compile_shader
from wgl.glsl.ir import tree
from wgl.glsl.ir.types import FLOAT, NAMED, array_of
from wgl.glsl.log import CompileError


def log_of(text, stage="fragment"):
    with pytest.raises(CompileError) as raised:
        compile_shader(text, stage)
    return raised.value.log


def globals_of(shader):
    return {variable.name: variable for variable in shader.globals}


def test_conversions_are_explicit_and_constants_folded():
    shader = compile_shader(
        "#version 120\nuniform int n; const int k = 2; float f() { return n * (k + .5); }", "vertex"
    )
    product = shader.functions[0].body.statements[0].value
    assert isinstance(product.left, tree.Convert) and product.left.type is FLOAT
    assert product.right.values == (2.5,)


def test_variables_record_how_they_are_used():
    text = """#version 130
        uniform float a[], b[4], unused; uniform int i; out float written, both;
        void main() { written = a[5] + b[i]; both += 1.0; gl_TexCoord[2] = ftransform(); }"""
    found = globals_of(compile_shader(text, "vertex"))
    assert (found["a"].max_index, found["a"].type.is_unsized, found["gl_TexCoord"].max_index) == (5, True, 2)
    assert found["b"].is_indexed_dynamically and not found["a"].is_indexed_dynamically
    assert (found["written"].is_read, found["both"].is_read, found["unused"].is_used) == (False, True, False)
    assert found["gl_Vertex"].is_read and found["gl_ModelViewProjectionMatrix"].is_read


def test_a_geometry_shaders_layout_sizes_its_inputs():
    text = """#version 150
        in vec2 before[]; layout(lines_adjacency) in; in Data { flat int id; } after[];
        layout(line_strip, max_vertices = 6) out;
        void main() { gl_Position = gl_in[after[gl_in.length() - 1].id].gl_Position; EmitVertex(); }"""
    shader = compile_shader(text, "geometry")
    assert globals_of(shader)["before"].type is array_of(NAMED["vec2"], 4)
    assert [(block.name, block.instance.type.length) for block in shader.blocks] == [("Data", 4), ("gl_PerVertex", 4)]
    assert (shader.layout.output_primitive, shader.layout.max_vertices) == ("line_strip", 6)


def test_block_members_take_the_nearest_matrix_order():
    text = """#version 420
        layout(row_major, std140) uniform;
        layout(binding = 3) uniform A { mat2 a; layout(column_major) mat2 b; };
        layout(column_major, packed) uniform B { mat2 c; };"""
    a, b = compile_shader(text, "vertex").blocks
    assert [member.row_major for member in a.members + b.members] == [True, False, False]
    assert (a.packing, a.binding, b.packing, b.binding) == ("std140", 3, "packed", None)


def test_a_second_colour_of_es_goes_only_with_its_own_kind():
    text = "#version 100\n#extension GL_EXT_blend_func_extended : require\n"
    text += "void main() { %s = gl_SecondaryFragColorEXT = vec4(1); }"
    assert globals_of(compile_shader(text % "gl_FragColor", "fragment"))["gl_SecondaryFragColorEXT"].index == 1
    assert "cannot write both `gl_FragData` and `gl_SecondaryFragColorEXT`" in log_of(text % "gl_FragData[0]")


def test_the_log_has_each_error_once_with_its_place_name_and_types():
    text = "#version 330\nvec5 broken;\nvoid main() {\n  vec3 v = vec2(1);\n  v.x = broken.x;\n  v * mat2(1);\n}"
    assert log_of(text).splitlines() == [
        "0:2(1): error: `vec5` is not a type",
        "0:4(8): error: `v` of type vec3 cannot be initialized with vec2",
        "0:6(5): error: operator `*` cannot take `v` of type vec3 and mat2",
    ]


@pytest.mark.parametrize(
    ("version", "text", "message"),
    [
        ("120", "flat varying float a;", "`flat` needs GLSL 1.30 or GLSL ES 3.00 or GL_EXT_gpu_shader4, and"),
        ("120", "uvec2 a;", "`uvec2` needs GLSL 1.30"),
        ("120", "layout(location = 0) out vec4 a;", "`layout` needs GLSL 1.40"),
        ("330", "vec4 a = gl_Color;", "`gl_Color` is not in GLSL 3.30 without the compatibility profile"),
        ("330", "vec4 a = gl_Position;", "`gl_Position` is not for fragment shaders"),
        (
            "330",
            "float a = dot(vec2(1), vec3(1));",
            "no overload matches `dot(vec2, vec3)`; there are `dot(vec2, vec2)`",
        ),
        ("100", "float a;", "float has no precision here"),
        ("100", "void f() { dFdx(1.0); }", "GL_OES_standard_derivatives"),
        ("330", "float a = 1.0lf;", "the suffix of `1.0lf` needs GLSL 4.00 or GL_ARB_gpu_shader_fp64"),
        ("450", "float a = 1.0lf;", "`a` of type float cannot be initialized with double"),
        ("330", "uniform image2D a;", "`image2D` needs GLSL 4.20 or GLSL ES 3.10 or GL_ARB_shader_image_load_store"),
        ("330", "int a = gl_SampleID;", "`gl_SampleID` needs GLSL 4.00 or GLSL ES 3.20 or GL_ARB_sample_shading"),
    ],
)
def test_the_log_says_what_is_missing(version, text, message):
    assert message in log_of(f"#version {version}\n{text}")


def test_what_only_mesa_accepts_draws_a_warning():
    log = compile_shader("uniform int n;\nint a = min(n, 2); float b = 1.0f;", "vertex").log
    assert "0:2(9): warning: `min(int, int)` needs GLSL 1.30" in log
    assert "0:2(30): warning: the suffix of `1.0f` needs GLSL 1.20" in log
    log = compile_shader("#version 300 es\nout lowp vec4 a, b;", "fragment").log
    assert "0:2(18): warning: `b` needs layout(location)" in log


VERSIONS = ("110", "120", "130", "140", "150", "330", "420", "450", "100", "300 es")
SNIPPETS = """\
const float a = sin(1.0);
uniform float u; float a = u;
uniform float a = 1.0;
const int a = (1, 2);
struct S { struct T { float a; } b; };
struct S { float a; }; void f() { S S; S.a = 1.0; }
float f() {}
float f() { return 1; }
void f() { f(); }
void f(); void f();
void f(float a) { float a; }
void f(in const float a) {}
void g() {} void f() { true ? g() : g(); }
void g() { void h(); }
void g(out int a) {} void f() { float x; g(x); }
void g(inout int a) {} void f() { float x; g(x); }
float f; void f() {}
void f() { for (int i = 0; i < 2; i++) { int i; } }
void f() { while (bool b = true) {} }
void f() { float a[2], b[2]; a = b; }
void f() { float a[]; a[1] = 1.0; }
void f() { float a[2] = { 1.0, 2 }; }
void f() { float a[2][2]; }
void f() { vec2 v; v.xx = v; }
void f() { float v; v.xxx; }
void f() { vec2 v; v.length(); }
void f() { mat2 m = mat2(mat3(1.0)); m++; m = 1.0 / m; }
void f() { vec2 v = vec2(1.0, 2.0, 3.0); }
void f() { float a = 1.0; a *= 1; }
void f() { uint a = 1u; a = a & 1; }
void f() { const float a = gl_DepthRange.near; }
void f() { switch (1) { case 1u: break; } }
void f() { switch (1) { default: break; case 1: int a; case 2: a = 1; } }
void f() { discard; }
void f() { gl_FragColor = gl_FragCoord; }
void f() { gl_FragColor = gl_FragData[0] = vec4(1); }
void f() { gl_InstanceID; }
void f() { gl_PointCoord; }
void f() { gl_MaxVaryingVectors; }
void f() { ftransform(); }
void f() { max(1, 2.0); pow(2, 3); clamp(vec2(1), 0, 1); }
uniform sampler2D s[2]; uniform int i; void f() { texture2D(s[i], vec2(0)); }
uniform sampler2D s; void f() { texture2DLod(s, vec2(0), 1.0); }
uniform sampler2D s; void f() { texture(s, vec2(0), 1.0); }
uniform sampler2DRect s; void f() { texture2DRect(s, vec2(0)); }
varying int a;
attribute float a[2];
flat varying float a;
invariant in float a;
flat in vec4 gl_Color;
varying vec4 gl_TexCoord[2];
layout(location = 0) in vec4 a;
layout(binding = 1) uniform sampler2D s;
layout(std140) uniform mat4 a;
uniform B { float a; } b;
uniform B { float a; }; float B;
out B { float a; } b;
highp bool a;
float sample, patch;
float centroid;
float samplerBuffer;
""".splitlines()


def compile_statuses(cases):
    statuses = []
    for text, stage in cases:
        name, status = shader(GL_VERTEX_SHADER if stage == "vertex" else GL_FRAGMENT_SHADER, text), np.zeros(1, "i4")
        glGetShaderiv(name, GL_COMPILE_STATUS, status)
        statuses.append(bool(status[0]))
    return statuses


def compiles(text, stage):
    try:
        compile_shader(text, stage)
    except CompileError:
        return False
    return True


def source_of(snippet, version, stage):
    """The stage is in the text, by which alone Mesa's cache remembers that a shader compiled."""
    precision = "precision mediump float;" if version in ("100", "300 es") else ""
    return f"#version {version}\n{precision}\n{snippet} // {stage}"


def test_each_version_accepts_what_mesas_does(mesa):
    cases = [
        (source_of(snippet, version, stage), stage)
        for snippet in SNIPPETS
        for version in VERSIONS
        for stage in ("vertex", "fragment")
    ]
    expected = mesa.call(on_mesa, compile_statuses, "compatibility", cases)
    assert len(cases) / 4 < sum(expected) < len(cases) * 3 / 4
    assert [case for case, status in zip(cases, expected, strict=True) if compiles(*case) != status] == []
