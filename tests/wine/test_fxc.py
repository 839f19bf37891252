"""Microsoft's FXC compiles the pipelines that wgl would make on Direct3D 12."""

import json
import re

import pytest
from support import ROOT, python
from wine import *

TESTS = [
    "glsl/test_fxc_rules",
    "glsl/test_spirv_code",
    "gl/test_bptc_and_astc",
    "gl/test_compute",
    "gl/test_doubles",
    "gl/test_drawing",
    "gl/test_geometry_shaders",
    "gl/test_images",
    "gl/test_indirect_draws",
    "gl/test_sample_shading",
    "gl/test_stores_in_draws",
    "gl/test_tessellation",
    "gl/test_transform_feedback",
    "gl/test_version_4_6",
]
EXAMPLES = (
    "atlas",
    "attractor",
    "coral",
    "galaxy",
    "hdr_formats",
    "meadow",
    "reflection",
    "terrain",
    "time_slice",
    "volume",
)
# Tests that make a pretence of their own, or name an adapter, cannot run under this one. Random shaders nest
# deeply enough to meet the internal error that docs/limits.md describes.
_OTHERS = "not other_back_ends and not swiftshader and not random"
_RUN_EXAMPLE = f"""import sys; sys.path.append({str(ROOT / "tests")!r})
import pretences, pytest, wgl.shim
pretences.direct3d(pytest.MonkeyPatch())
wgl.shim.run_script(sys.argv[1], frames=2)"""


def fxc(wine):
    return wine.python(ROOT / "tools" / "wine" / "fxc.py", wine.folder, WGL_ADAPTER="d3d12")


def assert_all_compile(wine):
    done = fxc(wine)
    assert done.returncode == 0, done.stdout + done.stderr
    saved, compiled = map(int, re.search(r"Of (\d+) pipelines, FXC compiled (\d+)", done.stdout).groups())
    assert compiled >= 0.98 * saved, done.stdout


def test_the_pipelines_of_tests_compile(wine):
    files = [f"tests/{name}.py" for name in TESTS]
    arguments = ("-m", "pytest", "-q", "--pretend", "direct3d", "-k", _OTHERS, *files)
    done = python(*arguments, cwd=ROOT, adapter="via vulkan", timeout=900, WGL_TEST_PIPELINES=str(wine.folder))
    assert done.returncode == 0, done.stdout[-8000:]
    assert_all_compile(wine)


def test_the_pipelines_of_the_examples_compile(wine):
    for name in EXAMPLES:
        script, options = ROOT / "examples" / f"{name}.py", {"WGL_TEST_PIPELINES": str(wine.folder)}
        done = python("-c", _RUN_EXAMPLE, script, cwd=wine.folder, adapter="via vulkan", **options)
        assert done.returncode == 0, done.stderr
    assert_all_compile(wine)


@pytest.mark.parametrize(
    "value", ["1.0", "textureSampleLevel(image, filtering, vec2f(), 0.0).x"], ids=["plain", "sampled"]
)
def test_a_shader_that_fxc_refuses_fails_the_check(wine, value):
    """Wine cannot link a pipeline that samples. That must not hide FXC's errors, nor count as one."""
    for name, index in (("bad", "i"), ("good", "1")):
        code = f"""
            @group(0) @binding(0) var<storage, read_write> result: array<vec4f>;
            @group(0) @binding(1) var image: texture_2d<f32>;
            @group(0) @binding(2) var filtering: sampler;
            @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {{
                var v = result[i]; v[{index}] = {value}; result[i] = v;
            }}"""
        descriptor = {"layout": "auto", "compute": {"module": code, "entry_point": "main"}}
        (wine.folder / f"{name}.json").write_text(json.dumps(descriptor))
    done = fxc(wine)
    assert done.returncode == 1 and re.match("bad.json: refused: .*X3500", done.stdout), done.stdout
    assert "FXC compiled 1 and refused 1" in done.stdout
