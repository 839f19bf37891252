"""pyglet and pygame redirected inside Python, and other libraries refused: `wgl run` as it is on macOS."""

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import real_programs
from PIL import Image
from support import *
from virtual_screen import *

from wgl.shim import drivers, guest, launch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Mesa under Xvfb is the reference")

# Releases that cannot be installed beside the extra `programs`. .ci/run puts each in a folder of its own.
VARIANTS = Path(sys.prefix, "variants")


@pytest.fixture(scope="module")
def bare(adapters, screen, tmp_path_factory):
    """The variables of a run that has no libGL of wgl's, because there is no compiler and nothing in the cache."""
    return screen | {"CC": "no-such-cc", "XDG_CACHE_HOME": str(tmp_path_factory.mktemp("cache"))}


def variables_for(library):
    if library in ("pygame-ce", "pyglet-1.5"):
        need((VARIANTS / library).exists(), f"{library} is needed in {VARIANTS}, as in .ci/run")
        return {"PYTHONPATH": os.pathsep.join(filter(None, [str(VARIANTS / library), os.environ.get("PYTHONPATH")]))}
    need(find_spec(library), "the extra `programs` and arcade are needed, as in .ci/run")
    return {}


def run(text, folder, *options, **variables):
    (folder / "main.py").write_text(text)
    return wgl_run(*options, folder / "main.py", **variables)


@pytest.mark.parametrize("library", ["pygame", "pygame-ce", "pyglet", "pyglet-1.5"])
def test_a_tour_of_windows_goes_as_on_mesa(library, mesa, screen, bare):
    tour, variables = PROGRAMS / f"{library.partition('-')[0]}_tour.py", variables_for(library)
    on_mesa, on_wgl = python(tour, **screen, **variables), wgl_run(tour, **bare, **variables)
    assert on_mesa.returncode == on_wgl.returncode == 0, on_mesa.stderr + on_wgl.stderr
    (_, *expected), (renderer, *actual) = on_mesa.stdout.splitlines(), on_wgl.stdout.splitlines()
    assert renderer.startswith("renderer: wgl") and actual == expected


@pytest.mark.sample("library", ["pygame", "pyglet"], 1)
def test_a_tour_through_wgpus_surface_as_on_a_gpu(library, mesa, screen, bare, adapters):
    vulkan = next((name for name in adapters if "vulkan" in name.lower()), None)
    need(vulkan, "only Vulkan can present on Linux")
    tour, variables = PROGRAMS / f"{library}_tour.py", variables_for(library)
    on_mesa = python(tour, **screen, **variables)
    on_wgl = wgl_run(tour, adapter=vulkan, WGL_ALWAYS_SURFACE="1", **bare, **variables)
    assert on_mesa.returncode == on_wgl.returncode == 0, on_mesa.stderr + on_wgl.stderr
    assert on_wgl.stdout.splitlines()[1:] == on_mesa.stdout.splitlines()[1:]


@pytest.mark.sample(
    "script", ["arcade_sprites", "glfw_shadows", "moderngl_cubes", "pygame_quadrics", "pyglet_sprites"], 2
)
def test_a_library_draws_what_it_draws_on_mesa(script, mesa, adapters, screen, bare):
    variables_for(real_programs.TESTED[script])
    expected, actual = real_programs.picture(script, None, screen), real_programs.picture(script, adapters[0], bare)
    assert real_programs.unmatched(actual, expected) <= real_programs.MOST_UNMATCHED


def test_pyglets_cocoa_window_gets_retina_sizes_and_is_asked_only_on_the_main_thread(bare):
    done = wgl_run(PROGRAMS / "pyglet_cocoa.py", **bare, **variables_for("pyglet"))
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr


@pytest.mark.parametrize("flags, swap", [("pygame.DOUBLEBUF", "pygame.display.flip()"), ("0", "glFlush()")])
def test_frames_and_screenshot_of_pygame_with_no_screen(flags, swap, bare, tmp_path):
    script = f"""import pygame
from OpenGL.GL import *
pygame.display.set_mode((6, 4), pygame.OPENGL | {flags})
for frame in range(1, 100):
    glClearColor(frame / 255, 0, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    {swap}
"""
    variables = bare | variables_for("pygame") | {"SDL_VIDEODRIVER": "dummy"}
    done = run(script, tmp_path, "--frames", 3, "--screenshot", tmp_path / "a.png", **variables)
    assert done.returncode == 0, done.stderr
    assert np.asarray(Image.open(tmp_path / "a.png").convert("RGB")).tolist() == [[[3, 0, 0]] * 6] * 4


def test_pygame_follows_a_resize_by_the_user_before_the_next_frame(bare, tmp_path):
    need(shutil.which("xdotool"), "xdotool is needed: apt-get install xdotool")
    script = """import subprocess, pygame, wgl
from OpenGL.GL import *
pygame.display.set_mode((60, 40), pygame.OPENGL | pygame.DOUBLEBUF | pygame.RESIZABLE)
subprocess.run(["xdotool", "windowsize", str(pygame.display.get_wm_info()["window"]), "90", "50"])
while pygame.event.wait().type != pygame.VIDEORESIZE:
    pass
print(wgl.current_context().size, glGetIntegerv(GL_VIEWPORT).tolist())
"""
    done = run(script, tmp_path, **bare, **variables_for("pygame"))
    assert done.stdout.endswith("(90, 50) [0, 0, 90, 50]\n"), done.stderr


@pytest.mark.parametrize(
    "module, use, name",
    [
        ("PySide6", "import PySide6.QtOpenGLWidgets", "Qt"),
        ("OpenGL", "glutInit()", "GLUT"),
        ("OpenGL", "ctypes.CDLL('libEGL.so.1').eglCreateContext", "the system's EGL"),
        ("pygame", "ctypes.CDLL(__import__('pygame').display.__file__).SDL_GL_CreateContext", "SDL through ctypes"),
    ],
)
def test_another_library_is_refused_by_name_before_it_draws(module, use, name, mesa, bare, tmp_path):
    script = f"import ctypes\nfrom OpenGL.GLUT import *\nprint('before')\ntry:\n    {use}\nfinally:\n    print('after')"
    done = run(script, tmp_path, PYGAME_HIDE_SUPPORT_PROMPT="1", **bare, **variables_for(module))
    assert (done.returncode, done.stdout) == (2, "before\n")
    assert f"it uses {name}." in done.stderr and "glfw, pyglet, Arcade, pygame or moderngl" in done.stderr


@pytest.mark.parametrize(
    "setting, flags, message",
    [
        ("", "| pygame.SCALED", "SCALED | OPENGL is not redirected"),
        ("os.environ['SDL_WINDOWID'] = '1'", "", "unset SDL_WINDOWID"),
        ("pygame.display.gl_set_attribute(pygame.GL_STENCIL_SIZE, 16)", "", "GL_STENCIL_SIZE 16 is above 8"),
    ],
)
def test_a_mode_that_wgl_lacks_is_an_error_that_says_why(setting, flags, message, bare, tmp_path):
    script = f"""import os, pygame
pygame.display.init()
{setting}
pygame.display.set_mode((8, 8), pygame.OPENGL {flags})
"""
    done = run(script, tmp_path, **bare, **variables_for("pygame"))
    assert done.returncode == 1 and "pygame.error: wgl: " in done.stderr and message in done.stderr


def test_a_pyglet_that_is_laid_out_otherwise_is_refused(bare, tmp_path):
    (tmp_path / "pyglet.py").write_text("version = '3.0.dev1'")
    done = run("import pyglet", tmp_path, **bare)
    assert done.returncode == 2 and "it uses pyglet 3.0.dev1" in done.stderr


def test_macos_refuses_a_compiled_program_and_says_what_works(monkeypatch):
    command = [shutil.which("true")]
    monkeypatch.setattr(launch, "sys", SimpleNamespace(platform="darwin"))
    with pytest.raises(launch.LaunchError, match=r"true cannot be run.*On macOS.*glfw, pyglet, Arcade, pygame"):
        launch.launch(command, guest.Settings())


def test_apples_driver_is_known_by_its_engine(monkeypatch):
    framework = "/System/Library/Frameworks/OpenGL.framework/Versions/A"
    monkeypatch.setattr(drivers, "loaded_images", lambda: images)
    images = [f"{framework}/OpenGL", f"{framework}/Libraries/libGL.dylib"]
    assert drivers.apples_driver() is None
    images.append(f"{framework}/Resources/GLEngine.bundle/GLEngine")
    assert drivers.apples_driver() == images[-1]


def test_macos_tells_of_apples_driver_and_of_a_child_process(bare, tmp_path):
    """The script's process takes itself for a Mac's, whose list of libraries gains Apple's driver."""
    (tmp_path / "main.py").write_text(
        "import subprocess, threading, wgl.shim.drivers as drivers\n"
        "subprocess.run(['true'])\n"
        "drivers.loaded_images = lambda: ['/GLEngine.bundle/GLEngine']\n"
        "[each.join() for each in threading.enumerate() if each.name == 'wgl driver watch']\n"
    )
    start = (
        "import sys, types; from wgl.shim import drivers, script; from wgl.shim.redirect import refusals; "
        "script.sys = refusals.sys = types.SimpleNamespace(**vars(sys) | {'platform': 'darwin'}); "
        "drivers.loaded_images = list; script.main()"
    )
    with open(tmp_path / "errors", "w") as errors:
        command = [sys.executable, "-c", start, str(tmp_path / "main.py")]
        outcome = launch.supervise(command, os.environ | bare, guest.Settings(), launch.Streams(None, errors.fileno()))
    told = (tmp_path / "errors").read_text()
    assert outcome.reports_of("driver") == [b"/GLEngine.bundle/GLEngine"], told
    assert "starts true, which is not on wgl" in told and "has loaded Apple's OpenGL driver" in told
