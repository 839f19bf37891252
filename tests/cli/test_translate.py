"""`wgl translate`."""

import re

import pytest
from support import own_device
from typer.testing import CliRunner

from wgl.cli import app
from wgl.glsl.types import NAMED

VERTEX = """#version 330
layout(std140) uniform Camera { mat4 view; };
in vec3 corner; in ivec2 cell; out vec2 place; flat out int kind;
void main() { place = corner.xy; kind = cell.x; gl_Position = view * vec4(corner, 1.0); }"""
FRAGMENT = """#version 330
uniform sampler2D image; in vec2 place; flat in int kind; layout(location = 0) out vec4 color;
layout(location = 2) out uvec2 picked;
vec4 brighten(vec4 given) { return given * 2.0; }
void main() { color = brighten(texture(image, place)); picked = uvec2(kind); gl_FragDepth = 0.5; }"""
GEOMETRY = """#version 330
layout(points) in; layout(points, max_vertices = 1) out; out vec2 place; flat out int kind;
void emit_one() { place = vec2(0.5); kind = 1; gl_Position = gl_in[0].gl_Position; EmitVertex(); }
void main() { emit_one(); }"""


@pytest.fixture
def translate(tmp_path):
    def run(files, *options):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return CliRunner().invoke(app, ["translate", *options, *(str(tmp_path / name) for name in files)])

    return run


def assert_valid(result, adapter):
    assert result.exit_code == 0, result.output
    for module in re.split(r"// Module 2 of 2.*", result.stdout):
        own_device(adapter).create_shader_module(code=module)  # raises on any fault


def test_the_output_is_one_valid_module_with_the_users_names(translate, gl_adapter):
    result = translate({"a.vert": VERTEX, "b.frag": FRAGMENT})
    assert_valid(result, gl_adapter)
    for text in ("@vertex", "@fragment", "fn brighten(given: vec4f) -> vec4f", "place = corner.xy;"):
        assert text in result.stdout


def test_names_get_a_prefix_if_wgls_own_code_has_one_of_them(translate, gl_adapter):
    result = translate({"a.vert": VERTEX, "b.frag": FRAGMENT.replace("brighten", "Uniforms")})
    assert_valid(result, gl_adapter)
    assert "fn user_Uniforms(given: vec4f)" in result.stdout


def test_a_geometry_shader_is_shown_too(translate, gl_adapter):
    result = translate({"a.vert": VERTEX, "a.geom": GEOMETRY, "a.frag": FRAGMENT})
    assert_valid(result, gl_adapter)
    assert "fn emit_one()" in result.stdout


@pytest.mark.parametrize(
    "files", [{"a.VS.glsl": VERTEX}, {"b.frag": "void main() { gl_FragColor = gl_Color * gl_Fog.color; }"}]
)
def test_one_stage_is_enough(translate, gl_adapter, files):
    assert_valid(translate(files), gl_adapter)


def test_every_kind_of_sampler(translate, adapters):
    kinds = [name for name, type in NAMED.items() if type.is_sampler]
    for first in range(0, len(kinds), 16):
        declarations, sums = "", ""
        for kind in kinds[first : first + 16]:
            shape, _, is_shadow = NAMED[kind].sampler
            size = {"1D": 1, "Buffer": 1, "Cube": 3}.get(shape.removesuffix("Array"), 3 if shape == "3D" else 2)
            size += shape.endswith("Array")
            if "MS" in shape or shape == "Buffer":
                call = f"texelFetch(a_{kind}, ivec4(0).{'xyz'[:size]}{', 0' * ('MS' in shape)})"
            else:
                place = "xyzw"[: max(size + 1, 3) if is_shadow else size]
                call = f"texture(a_{kind}, gl_FragCoord.{place}{', 0.5' * (is_shadow and size == 4)})"
            declarations, sums = f"{declarations}uniform {kind} a_{kind};", f"{sums}color += vec4({call});"
        source = f"#version 400\n{declarations} out vec4 color; void main() {{ {sums} }}"
        assert_valid(translate({"a.frag": source}), adapters[0])


def test_the_log_of_each_file_is_printed(translate):
    result = translate({"a.vert": "void main() {\n  vec3 v = vec2(1);\n}", "b.frag": "void main() { missing; }"})
    assert (result.exit_code, result.stdout) == (1, "")
    first, log, second, other_log = result.stderr.splitlines()
    assert "a.vert" in first and log.startswith("0:2(8): error: `v` of type vec3")
    assert "b.frag" in second and other_log.startswith("0:1(15): error: `missing`")


def test_a_failure_to_link_is_printed(translate):
    result = translate({"a.vert": VERTEX.replace("out vec2 place", "out vec2 other; vec2 place"), "b.frag": FRAGMENT})
    assert (result.exit_code, result.stdout) == (1, "")
    assert "`place`" in result.stderr


def test_the_profile_decides_the_language(translate):
    files = {"a.frag": "precision mediump float; void main() { gl_FragColor = vec4(1.0); }"}
    assert translate(files, "--profile", "gles").exit_code == 0
    assert translate(files).exit_code == 1


def test_a_file_that_cannot_be_used_is_named(translate, tmp_path):
    unknown, missing = translate({"a.txt": ""}), CliRunner().invoke(app, ["translate", str(tmp_path / "none.vert")])
    assert unknown.exit_code == missing.exit_code == 2
    assert "a.txt" in unknown.stderr and ".frag" in unknown.stderr
    assert "none.vert" in missing.stderr
