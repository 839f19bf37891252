"""Each pass alone, judged by the tree that it prints. test_writer.py judges them together, by Mesa's pixels."""

import re

import pytest

from wgl import glsl
from wgl.glsl.ir.printer import print_module
from wgl.glsl.ir.tree import Stage
from wgl.glsl.passes import PASSES, run_passes
from wgl.glsl.passes.initializers import make_module
from wgl.glsl.translation import WriterOptions
from wgl.glsl.translator import dump_passes, stage_contexts

FXC = WriterOptions(no_derivatives_in_divergent_loops=True, no_indexed_component_stores=True)
BY_NAME = {each.__name__: each for each in PASSES}


def linked(declarations, statements):
    source = f"#version 450\nflat in int i; in vec4 v; out vec4 c; {declarations} void main() {{ {statements} }}"
    return glsl.link([glsl.compile_shader(source, "fragment")])


def fragment_context(program, options=FXC):
    return stage_contexts([program], options)[-1]


def one_line(module):
    return " ".join(print_module(module).split())


# For each pass: declarations, the statements of `main`, and a part of the tree that the pass must give.
CASES = {
    "ArrayCopies": (
        "uniform vec4 u[2][9]; vec4 f(vec4 a[9], int n) { return a[n]; }",
        "c = f(u[i], 3);",
        "vec4 f(int a_index, int n) { return u[a_index][n]; } void main() { c = f(i, 3); }",
    ),
    "DivergentDerivatives": (
        "uniform sampler2D s;",
        "c = texture(s, v.xy); while (c.x < v.x) c += textureOffset(s, v.xy, ivec2(1), 2.0);",
        "c = texture(s, v.xy); { for (; c.x < v.x; ) { c += textureLodOffset(s, v.xy, 2.0, ivec2(1, 1)); } }",
    ),
    "Switches": (
        "",
        "switch (i) { case 1: int n = 4; break; case 2: n = 5; }",
        "int n; switch (i) case 1: { n = 4; } case 2: { n = 5; } default: { }",
    ),
    "DeadCode": (
        "float f() { if (i > 0) { return 1.0; c = v; } v.x; }",
        "c.x = f();",
        "float f() { if (i > 0) { return 1.0; } return float(); }",
    ),
    "Parameters": (
        "int f(int n) { return ++n; }",
        "c.x = f(i);",
        "int f(int n_given) { int n = n_given; return ++n; }",
    ),
    "Precise": (
        "",
        "float a = v.x * 2.0, b = v.y * 3.0; precise float sum = a + b; c.x = sum * v.z;",
        "float b = $wgl_precise_float(v.y) * 3.0; "
        "float sum = $wgl_precise_float(a) + $wgl_precise_float(b); c.x = sum * v.z;",
    ),
    "BufferAccess": (
        "layout(std430) buffer B { int n; vec4 a[2]; };",
        "a[i].y = v.x;",
        "uint $1 = intrinsic::min(uint(i), 1u) * 4u; float $2 = v.x; ($wgl_store_block0($1 + 5u, ",
    ),
    "Images": (
        "layout(rgba8) uniform image2D m;",
        "imageStore(m, ivec2(i), v);",
        "$wgl_store_image0(ivec3(ivec2(i), 0), 0, intrinsic::bitcast(v));",
    ),
    "Barriers": ("", "c = v; memoryBarrier(); c.x = 1.0;", "c = v; (); c.x = 1.0;"),
    "OutArguments": (
        "void f(inout float x) { x = 1.0; }",
        "f(c[i]);",
        "{int $1 = i; float $2 = c[$1]; (f($2), c[$1] = $2)}",
    ),
    "Swizzles": ("", "c.wzy[i] = v.x.xx[1] + c.zy[0];", "c[uvec3(3, 2, 1)[i]] = v.x + c.z;"),
    "Assignments": ("", "c.zx += v.xy;", "{vec2 $1 = c.zx + v.xy; (c.z = $1.x, c.x = $1.y, $1)}"),
    "Uniforms": (
        "layout(std140) uniform B { float a; vec2 b[3]; };",
        "c.xy = b[i];",
        "c.xy = intrinsic::bitcast($wgl_block_0[b_row + i].xy);",
    ),
    "Textures": (
        "uniform sampler2D s;",
        "c = textureProjLod(s, v, 2.0);",
        "(s, vec4((v.xyz / v.w).xy, 0.0, 0.0), 0.0, 2.0)",
    ),
    "BuiltinFunctions": ("", "c = mod(v, v.x);", "c = polyfill::mod(v, vec4(v.x));"),
    "Operators": ("", "c.x = float(v != c);", "float(!intrinsic::all(v == c))"),
    "Constructors": ("", "c.xy = mat2(v.xyz, v.w)[i];", "mat2(v.xy, vec2(v.z, v.w))[i]"),
    "ClampIndices": ("", "c.x = v[i];", "c.x = v[intrinsic::min(uint(i), 3u)];"),
    "ConstantArrays": ("const float t[] = float[](1.0, 2.0);", "c.x = t[i];", "void main() { c.x = t[i]; }"),
    "IndexedStores": (
        "vec2 p;",
        "p[i] = v.x;",
        "{int $1 = i; float $2 = v.x; ((($1 == 0u) ? (p[0] = $2) : (), ($1 == 1u) ? (p[1] = $2) : ()), $2)}",
    ),
    "InterpolationFunctions": (
        "",
        "c = interpolateAtOffset(v, vec2(0.25));",
        "v_dx = intrinsic::dpdx(v * wgl_inverse_w) - (v * inverse_w_slopes.x);",
    ),
    "Doubles": (
        "",
        "c.x = float(v.x * 0.1lf);",
        "c.x = polyfill::double_to_float(polyfill::double_multiply(polyfill::double_from_float(v.x), 0.1));",
    ),
    "SideEffects": (
        "float f() { return c.x = 1.0; }",
        "c.y = c.x + f();",
        "void main() { float $2 = c.x; float $3 = f(); c.y = $2 + $3; }",
    ),
    "LongChains": (
        "",
        " else ".join(f"if (i == {n}) c = v;" for n in range(13)),
        "else { $undecided = true; } if ($undecided) { if (i == 12) { c = v; } }",
    ),
}


@pytest.mark.parametrize("name", [name for name in BY_NAME if name != "PatchAccess"])
def test_a_pass_alone(name):
    declarations, statements, expected = CASES[name]
    context = fragment_context(linked(declarations, statements))
    given = make_module(context)
    before = one_line(given)
    assert context.features.of_module(given) & BY_NAME[name].trigger
    assert expected not in before
    assert expected in one_line(BY_NAME[name](context).run(given))
    assert one_line(given) == before, "a pass must leave the tree that it is given alone"


def test_an_evaluation_shader_loads_its_inputs_from_the_patch():
    sources = {
        "vertex": "out vec2 unread, b; void main() { unread = vec2(1); b = vec2(2); }",
        "tessellation evaluation": """layout(quads) in; in vec2 b[];
            void main() { gl_Position.xy = b[3] * gl_TessLevelInner[1]; }""",
    }
    program = glsl.link([glsl.compile_shader(f"#version 450\n{text}", stage) for stage, text in sources.items()])
    context = stage_contexts([program])[1]
    # The header has 16 words, of which 4 and 5 are the inner levels. A vertex then takes a whole vec4.
    expected = f"bitcast($wgl_load_patch_2({16 + 3 * 4}u)) * intrinsic::bitcast($wgl_load_patch_1(5u))"
    assert expected in one_line(BY_NAME["PatchAccess"](context).run(make_module(context)))


def passes_run(statements, declarations="", options=None):
    return [name for name, _ in run_passes(fragment_context(linked(declarations, statements), options))][1:]


def test_a_pass_with_nothing_to_do_is_skipped():
    assert passes_run("c = normalize(v) * 2.0; if (i > 0) c.x += v.y;") == []
    assert passes_run("c = u;", "uniform vec4 u;") == ["Uniforms"]
    assert passes_run("c[i] = 1.0;") == ["ClampIndices"]
    assert passes_run("c[i] = 1.0;", options=FXC) == ["ClampIndices", "IndexedStores", "SideEffects"]


def test_a_pass_shares_the_functions_that_it_does_not_change():
    context = fragment_context(linked("vec4 f() { return v; }", "c = f(); c[i] = 0.0;"), options=None)
    (_, before), (_, after) = run_passes(context)
    assert [after.definitions[function] is old for function, old in before.definitions.items()] == [True, False]


@pytest.mark.parametrize("name", CASES)
def test_a_program_translates_the_same_each_time(name):
    program = linked(*CASES[name][:2])
    assert glsl.translate(program, options=FXC) == glsl.translate(program, options=FXC)
    assert f"// fragment: {name}\n" in dump_passes(program, options=FXC)


def test_the_dump_shows_each_step_of_each_stage():
    headings = re.findall("^// (.*)", dump_passes(linked("", "c.x = v[i];")), re.MULTILINE)
    assert headings == [
        "vertex: Linked",
        "fragment: Linked",
        "fragment: ClampIndices",
        "vertex: StageInterface",
        "fragment: StageInterface",
    ]


def test_a_translation_has_code_for_each_stage_and_one_table_of_resources():
    shared = "#version 330\nuniform sampler2D both; layout(std140) uniform A { vec4 a[3]; }; uniform B { vec4 b; };"
    sources = {
        Stage.FRAGMENT: """uniform usampler3D own; out vec4 c;
            void main() { c = texture(both, b.xy) + texture(own, b.xyz); }""",
        Stage.GEOMETRY: "layout(points) in; layout(points, max_vertices = 1) out; void main() { gl_Position = a[0]; }",
        Stage.VERTEX: "void main() { gl_Position = texture(both, a[1].xy) * gl_DepthRange.far; }",
    }
    program = glsl.link([glsl.compile_shader(shared + source, stage) for stage, source in sources.items()])
    translation = glsl.translate(program)
    assert list(translation.code) == [Stage.VERTEX, Stage.GEOMETRY, Stage.FRAGMENT]
    resources = translation.resources
    assert [(use.shape, use.scalar) for use in resources.samplers] == [("2D", "f32"), ("3D", "u32")]
    assert resources.blocks == ((0, 3), (1, 1))
    assert ([use.name for use in resources.state], resources.state_rows) == (["gl_DepthRange"], 3)
    assert [[call.sampler for call in code.texture_calls] for code in translation.code.values()] == [[0], [], [0, 1]]
    assert [code.blocks for code in translation.code.values()] == [((0, 3),), ((0, 3),), ((1, 1),)]
