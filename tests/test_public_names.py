"""What programs import keeps its path, and type-checks."""

import pkgutil

import pytest
from support import ROOT, python

RELEASED = {
    "wgl": "AdapterError Context ContextError GLError PortabilityWarning UndefinedResult __version__ current_context "
    "get_proc_address cli conform enums formats gl registry",
    "wgl.gpu.adapters": "INSTALL_HINT describe find_adapter list_adapters",
    "wgl.model": "Format addresses describe pack pixel_bytes step store unpack",
    "wgl.shim": "Loader moderngl_context run_script use_with_pyopengl",
    "wgl.shim.glfw": "Redirection redirected request_close",
    "wgl.shim.moderngl": "Loader moderngl_context redirected",
    "wgl.shim.pyopengl": "use_with_pyopengl",
    "wgl.testing": "assert_image live_objects problems",
    "wgl.window": "Window has_display",
}
SCRIPT = """
import numpy as np

import wgl
from wgl.gl import *

with wgl.Context(4, 4):
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, np.zeros(4, "u1"))
    glColor(1, 0.5, GLfloat(1))
    glViewport(0, 0, "wide", 4)
    glNoSuchCall()
"""


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_keep_their_paths(module):
    for name in RELEASED[module].split():
        assert pkgutil.resolve_name(f"{module}.{name}") is not None


@pytest.mark.sample("checker", ["mypy"], 0)
def test_a_type_checker_finds_just_the_faults_of_a_script(tmp_path, checker):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    done = python("-m", checker, "--follow-imports=silent", "script.py", cwd=tmp_path, MYPYPATH=str(ROOT))
    assert [line.split(":")[1] for line in done.stdout.splitlines() if ": error:" in line] == ["11", "12"], done.stdout
