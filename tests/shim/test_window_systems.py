"""wgl's EGL and GLX give what Mesa's give."""

import json
import os
import subprocess
import sys

import pytest
from support import *
from virtual_screen import *

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="wgl has a libGL only on Linux")


def test_egl(mesa, gl_adapter):
    expected, actual = python(PROGRAMS / "egl_tour.py"), wgl_run(PROGRAMS / "egl_tour.py", adapter=gl_adapter)
    assert actual.returncode == 0, actual.stderr
    assert json.loads(actual.stdout) == json.loads(expected.stdout)


@pytest.mark.parametrize("by_surface", "01")
def test_glx(mesa, gl_adapter, screen, tmp_path, by_surface):
    program = compiled(PROGRAMS / "glx_tour.c", tmp_path, "-lGL", "-lX11", "-lpthread")
    on_mesa = subprocess.run([program], env=os.environ | screen, capture_output=True, text=True, check=True)
    done = wgl_run("--", program, adapter=gl_adapter, WGL_ALWAYS_SURFACE=by_surface, **screen)
    expected, actual = (dict(line.split(": ") for line in each.stdout.splitlines()) for each in (on_mesa, done))
    # Mesa's software driver is a frame late in following a window's size.
    expected |= {"top after a resize": "ff, error 0", "bottom after a resize": "ffff00, error 0"}
    assert (actual, done.returncode, done.stderr) == (expected, 0, "")


def test_a_window_is_measured_only_when_it_may_have_changed(gl_adapter, screen):
    done = wgl_run(PROGRAMS / "round_trips.py", adapter=gl_adapter, **screen)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        "steady": [0, [20, 10]],
        "resized by another client": [1, [30, 15]],
        "resized by the program": [1, [40, 25]],
        "resized to a viewport's size": [0, [64, 64]],
    }


def test_egl_shows_frames_in_windows_and_pixmaps(gl_adapter, screen):
    done = wgl_run(PROGRAMS / "egl_windows.py", adapter=gl_adapter, **screen)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {"window": 0xFF0000, "pixmap": 0x0000FF, "window has gone": [0, 0x300B]}


@pytest.mark.parametrize("tool", ["generate_library_names", "generate_winsys_enums"])
def test_generated_files_are_fresh(tool, monkeypatch):
    need(
        all(map(os.path.exists, ("/usr/share/khronos-api/glx.xml", "/usr/include/EGL/egl.h", "/usr/include/GL/glx.h"))),
        "Khronos' registry and headers are needed: apt-get install khronos-api libegl-dev libglx-dev",
    )
    monkeypatch.syspath_prepend(ROOT / "tools")
    for path, text in __import__(tool).generate().items():
        assert path.read_text() == text, f"run python tools/{tool}.py"
