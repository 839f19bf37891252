"""A Wayland compositor shows of wgl what it shows of Mesa."""

import os
import re
import shutil
import subprocess
import sys
import threading
from importlib.util import find_spec

import numpy as np
import pytest
from PIL import Image
from support import *
from virtual_compositor import *
from virtual_screen import *

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="Wayland is Linux's"),
    pytest.mark.usefixtures("compiler"),
]

WGL_RUN = (sys.executable, "-m", "wgl", "run")


def watched(command, compositor, **variables):
    """Return the program's lines by label, and the compositor's picture at each that starts with "look"."""
    lines, pictures = {}, {}
    environment, pipe = os.environ | compositor | variables, subprocess.PIPE
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True) as process:
        (deadline := threading.Timer(120, process.kill)).start()
        try:
            for line in process.stdout:
                label, _, lines[label] = line.strip().partition(": ")
                if label.startswith("look"):
                    pictures[label] = shown(compositor)
                    print(file=process.stdin, flush=True)
            assert process.wait() == 0, lines
        finally:
            deadline.cancel()
    return lines, pictures


@pytest.fixture(scope="module")
def tour(tmp_path_factory):
    return compiled_client(PROGRAMS / "wayland_tour.c", tmp_path_factory.mktemp("wayland"))


@pytest.fixture(scope="module")
def tour_on_mesa(mesa, tour, compositor):
    return watched([tour], compositor)


@pytest.mark.parametrize("by_surface", "01")
def test_egl(tour, tour_on_mesa, gl_adapter, compositor, by_surface):
    expected_lines, expected = tour_on_mesa
    assert len({picture.tobytes() for picture in expected.values()}) == 6, "the pictures show too little"
    lines, pictures = watched([*WGL_RUN, "--", tour], compositor, WGL_ADAPTER=gl_adapter, WGL_ALWAYS_SURFACE=by_surface)
    assert lines == expected_lines
    # The program's wl_surface is of version 4, and a swapchain attaches with no offset. The GL back end has none.
    if by_surface == "1" and "OpenGL" not in gl_adapter:
        moved = "look grown to the top left"
        expected = expected | {moved: np.roll(expected[moved], (2, 3), (0, 1))}
    for label, picture in pictures.items():
        np.testing.assert_array_equal(picture, expected[label], label)


@pytest.mark.parametrize("by_surface", "01")
def test_a_hidden_window_never_hangs_and_has_one_frame_callback(tour, gl_adapter, compositor, by_surface):
    variables = compositor | {"WGL_ALWAYS_SURFACE": by_surface, "WAYLAND_DEBUG": "client"}
    done = wgl_run("--", tour, "hidden", adapter=gl_adapter, **variables)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[2:] == [
        *(f"frame {frame}: age {age}, swapped 1" for frame, age in enumerate((0, 1, 1, 1, 0, 1))),
        "a negative count: 0, error 300c",
        "no rectangles: 0, error 300c",
    ]
    requests = re.findall(r"-> wl_surface[@#]\d+\.(frame|commit)", done.stderr)
    assert requests == ["frame", *["commit"] * 6]


def test_damage_is_clipped_and_counted_from_the_top(tour, gl_adapter, compositor):
    done = wgl_run("--", tour, "hidden", adapter=gl_adapter, WAYLAND_DEBUG="client", **compositor)
    frames = [re.findall(r"\.damage(?:_buffer)?\((.*)\)", each) for each in done.stderr.split(".commit()")[:-1]]
    whole, mark = ["0, 0, 2147483647, 2147483647"], "1, 5, 4, 3"
    # The first frame of each size is damaged everywhere, as is one that names no rectangle.
    assert frames == [whole, [mark, "18, 9, 2, 1"], whole, [mark], whole, [mark]]


@pytest.fixture(scope="module")
def seated_compositor(screen):
    """glfw and SDL crash as they start if the compositor has no seat."""
    yield from weston(128, screen)


@pytest.mark.parametrize("toolkit", ["glfw", "pygame"])
def test_a_toolkit(toolkit, mesa, gl_adapter, seated_compositor):
    need(find_spec(toolkit), "the extra `programs` is needed, as in .ci/run")
    command = [PROGRAMS / "wayland_toolkits.py", toolkit]
    variables = {"SDL_VIDEODRIVER": "wayland", "PYGAME_HIDE_SUPPORT_PROMPT": "1", "WGL_ADAPTER": gl_adapter}
    expected = watched([sys.executable, *command], seated_compositor, **variables)
    assert expected[0]["on Wayland"] == "True"
    assert len(np.unique(expected[1]["look at the window"].reshape(-1, 3), axis=0)) == 2
    np.testing.assert_equal(watched([*WGL_RUN, *command], seated_compositor, **variables), expected)


def test_a_screenshot_is_of_the_window(tour, gl_adapter, compositor, tmp_path):
    path = tmp_path / "frame.png"
    done = wgl_run("--frames", 2, "--screenshot", path, "--", tour, "hidden", adapter=gl_adapter, **compositor)
    assert done.returncode == 0, done.stderr
    expected = np.full((10, 20, 3), (102, 0, 0))
    expected[5:8, 1:4] = (0, 255, 0)
    np.testing.assert_array_equal(Image.open(path).convert("RGB"), expected)


def test_compare_takes_frames_that_are_swapped_with_damage(tour, mesa, adapters, compositor):
    done = wgl_command("compare", "--frames", 1, "--", tour, "hidden", **compositor)
    assert done.returncode == 0, done.stdout + done.stderr


def test_without_a_compositor_the_default_display_says_so(gl_adapter, tmp_path):
    script = tmp_path / "initialise.py"
    script.write_text(
        "import ctypes as c\n"
        "egl = c.CDLL('libEGL.so.1')\n"
        "egl.eglGetDisplay.restype = c.c_void_p\n"
        "print(egl.eglInitialize(c.c_void_p(egl.eglGetDisplay(None)), None, None), hex(egl.eglGetError()))\n"
    )
    variables = {"EGL_PLATFORM": "wayland", "XDG_RUNTIME_DIR": str(tmp_path), "WAYLAND_DISPLAY": "absent"}
    done = wgl_run("--verbose", script, adapter=gl_adapter, **variables)
    assert done.stdout == "0 0x3001\n"
    assert "there is no Wayland compositor to connect to" in done.stderr


@pytest.fixture(scope="module")
def large_compositor():
    yield from weston(800)


def test_glmark2_validates_as_on_mesa(mesa, gl_adapter, large_compositor):
    need(shutil.which("glmark2-es2-wayland"), "glmark2 is needed: apt-get install glmark2-es2-wayland")
    command = ["glmark2-es2-wayland", "--validate", "-b", "bump:bump-render=normals"]
    on_mesa = subprocess.run(command, env=os.environ | large_compositor, capture_output=True, text=True, check=True)
    done = wgl_run("--", *command, adapter=gl_adapter, **large_compositor)
    expected, actual = (re.findall(r"^\[.*Validation: \w+", each.stdout, re.MULTILINE) for each in (on_mesa, done))
    assert any(line.endswith("Success") for line in expected)
    assert (actual, done.returncode, done.stderr) == (expected, 0, "")
