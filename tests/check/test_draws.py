"""`wgl check` on programs with shaders."""

import json

import pytest
from storage_support import buffer, compute, drawing
from support import *

import wgl
from wgl.check import Checker

LUCKY = ROOT / "tests" / "programs" / "lucky.py"


@pytest.mark.parametrize("targets", [[], ["--target", "webgpu"]])
def test_each_mistake_is_found_at_its_line_and_nothing_else(adapters, targets):
    done = wgl_command("check", LUCKY, "--json", *targets)
    findings = json.loads(done.stdout)["findings"]
    expected = [
        (number, kind)
        for number, line in enumerate(LUCKY.read_text().splitlines(), 1)
        for kind in line.partition("  # ")[2].split()
        if targets or kind != "webgpu"
    ]
    assert [(each["line"], each["kind"]) for each in findings] == expected, done.stderr
    assert done.returncode == 1 and all(each["advice"] for each in findings)
    first = findings[0]
    assert (first["shader"], first["shader_line"], first["shader_text"]) == ("fragment", 5, "color = vec4(x);")
    problems = " ".join(each["problem"] for each in findings)
    assert "GL_NEAREST_MIPMAP_LINEAR, and level 1 is missing" in problems and "`color.w` is never written" in problems


def refused(target, source):
    checker = Checker([target])
    checker.watch(wgl.current_context())
    shader(GL_FRAGMENT_SHADER, source)
    assert {place.kind for place in checker.places} <= {target}
    return {place.shader_line: place.problem for place in checker.places}


def test_a_shader_is_tried_past_the_version_that_es_lacks(context):
    lines = ["#version 330", "out vec4 color;", "uniform highp int n;", "void main() {", "color = vec4(n * 0.5);", "}"]
    found = refused("gles", "\n".join(lines))
    assert found.keys() == {1, 2, 5} and "3.30" in found[1] and "precision" in found[2] and "int" in found[5]


def test_core_refuses_the_built_ins_of_fixed_function(context):
    found = refused("core", "#version 330 compatibility\nout vec4 color;\nvoid main() { color = gl_Color; }")
    assert found.keys() == {1, 3} and "gl_Color" in found[3]


@pytest.mark.parametrize("target", ["gles", "core"])
def test_a_shader_that_the_profile_takes_is_no_finding(context, target):
    assert not refused(target, "#version 300 es\nout lowp vec4 color;\nvoid main() { color = vec4(1); }")


def test_a_dispatch_is_checked_as_a_draw_is(context):
    checker = Checker(["gles"])
    checker.watch(context)
    buffer(np.zeros(4, "f4"))
    compute("uniform sampler2D s; buffer B { vec4 v; }; void main() { v = texelFetch(s, ivec2(0), 0); }")
    glDispatchCompute(1, 1, 1)
    assert [(place.kind, place.call) for place in checker.places if place.shader] == [
        ("incomplete", "glDispatchCompute")
    ]


@pytest.mark.parametrize(("body", "found"), [("low = high = vec2(1);", []), ("low = vec2(1);", ["`high`"])])
def test_outputs_that_share_a_location_are_checked_together(context, body, found):
    checker = Checker()
    checker.watch(context)
    outputs = "layout(location = 0) out vec2 low; layout(location = 0, component = 2) out vec2 high;"
    drawing(f"{outputs} void main() {{ {body} }}")
    glDrawArrays(GL_TRIANGLES, 0, 3)
    assert [place.problem.split()[1] for place in checker.places] == found
