"""`wgl check`, and Context(undefined=...)."""

import json

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *

UNPORTABLE = ROOT / "tests" / "programs" / "unportable.py"
MAGENTA = [255, 0, 255, 255]


@pytest.mark.parametrize("targets", [[], ["--target", "gles"]])
def test_each_mistake_is_found_once_at_its_line(adapters, targets):
    done = wgl_command("check", UNPORTABLE, "--json", *targets)
    findings = json.loads(done.stdout)["findings"]
    lines = UNPORTABLE.read_text().splitlines()
    expected = {
        (number, kind)
        for number, line in enumerate(lines, 1)
        for kind in line.partition("  # ")[2].split()
        if targets or kind != "gles"
    }
    assert sorted((finding["line"], finding["kind"]) for finding in findings) == sorted(expected), done.stderr
    assert done.returncode == 1 and all(
        finding["file"] == str(UNPORTABLE) and finding["advice"] for finding in findings
    )
    assert {finding["kind"]: finding["count"] for finding in findings if finding["count"] != 1} == {"overlap": 3}


def test_text_output_and_core(adapters):
    done = wgl_command("check", "triangle.py", "--target", "core", "--frames", 4, cwd=UNPORTABLE.parent)
    assert "triangle.py:26: core: glVertex2f: this call is not in OpenGL 4.5 core (12 times)\n    fix: " in done.stdout
    assert wgl_command("check", UNPORTABLE.with_name("triangle.py")).returncode == 0


def test_warn_names_the_callers_line(gl_adapter):
    with (
        wgl.Context(4, 4, adapter=gl_adapter, undefined="warn"),
        pytest.warns(wgl.PortabilityWarning, match="never written") as caught,
    ):
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE)
    assert caught[0].filename == __file__


def test_mipmaps_of_a_blank_level_only_allocate(gl_adapter):
    with wgl.Context(4, 4, adapter=gl_adapter, undefined="raise"):
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, None)
        glGenerateMipmap(GL_TEXTURE_2D)
        with pytest.raises(wgl.UndefinedResult, match="never written"):
            glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE)
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes(4))
        with pytest.raises(wgl.UndefinedResult, match="reads 15 "):
            glGenerateMipmap(GL_TEXTURE_2D)


def test_raise_leaves_the_texture_alone(gl_adapter):
    with wgl.Context(4, 4, adapter=gl_adapter, undefined="raise"):
        glClear(GL_COLOR_BUFFER_BIT)
        name = texture(GL_TEXTURE_2D, GL_RGBA8, given := noise((4, 4, 4)))
        with pytest.raises(wgl.UndefinedResult, match=r"glCopyTexSubImage2D: .* outside the read buffer"):
            glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, 4, 4)
        with pytest.raises(wgl.UndefinedResult):
            wgl.current_context().copy_rects(name, 0, [(0, 0, 0, 0, 0, 1, 1), (0, 0, 0, 9, 9, 1, 1)])
        np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE), given)


def test_poison_fills_what_is_undefined(gl_adapter):
    with wgl.Context(2, 1, adapter=gl_adapter, undefined="poison"):
        assert pixels(1, 1).tolist() == [[MAGENTA]]
        glClear(GL_COLOR_BUFFER_BIT)
        assert pixels(3, 1).tolist() == [[[0] * 4, [0] * 4, MAGENTA]]
        texture(GL_TEXTURE_2D, GL_RGBA8, np.ones((1, 3, 4), "u1"))
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 0, 2, 1)
        assert glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE).tolist() == [[[0] * 4, MAGENTA, [1] * 4]]


def test_the_json_is_still_that_of_format_version_1(adapters):
    stored = json.loads((ROOT / "tests" / "data" / "check-v1.json").read_text())
    written = json.loads(wgl_command("check", UNPORTABLE, "--json").stdout)
    assert written["format"] == stored["format"] and written["version"] == stored["version"]
    assert written["script_failed"] == stored["script_failed"]
    for old, new in zip(stored["findings"], written["findings"], strict=True):
        assert all(type(new[field]) is type(old[field]) for field in old)
        assert all(new[field] == old[field] for field in ("line", "kind", "call", "count"))
