"""The Windows wheel under Wine. The reference is Wine's own opengl32.dll, which stands on Mesa."""

import json
import shutil

import numpy as np
import pytest
import real_programs
from PIL import Image
from support import ROOT
from wine import *

from wgl.compare import results

# Where Wine or its Mesa departs from the specifications, with what those ask for.
SPECIFIED = {
    "child window": "123456",
    "robust": "profile 1, flags 0x4, reset 0x8252, release 0x82fc",
    "no flush": "profile 1, flags 0, reset 0x8261, release 0",
    "version 3.9, error": "0x2095",
    "profile 8, error": "0x2096",
    "current after its thread has ended": "1",
}


def test_the_wheel_is_under_test_and_has_the_c_helper(wine):
    done = wine.python(PROGRAMS / "helper_libraries.py")
    assert done.returncode == 0, done.stderr
    assert [r"site-packages\wgl\lib" in line for line in done.stdout.splitlines()] == [True, True]


def test_wgl_answers_as_mesa_does(wine):
    program = exe("wgl_tour", wine.folder)
    on_mesa, done = wine.run(program), wine.wgl("run", "--", program)
    expected, actual = (dict(line.split(": ") for line in each.stdout.splitlines()) for each in (on_mesa, done))
    assert on_mesa.returncode == 0
    assert (actual, done.returncode, done.stderr) == (expected | SPECIFIED, 0, "")


def test_fonts_look_as_on_mesa(wine):
    done = wine.wgl("compare", "--frames=5", "--json=out.json", "--", exe("fonts", wine.folder))
    assert done.returncode in (0, 1), done.stdout + done.stderr
    native, ours = results.load(wine.folder / "out.json")[0].runs
    np.testing.assert_array_equal(ours.frames["frame 1"], native.frames["frame 1"])
    assert len(native.frames) == len(ours.frames) == 4
    # Wine ignores the extrusion, which sweeps the flat text by 0.2 em, or 18 pixels.
    native.frames["frame 4"] = np.max([np.roll(native.frames["frame 2"], shift, 1) for shift in range(19)], 0)
    for label, expected in native.frames.items():
        ink = expected.any(-1).mean()
        assert ink > 0.01 and real_programs.unmatched(ours.frames[label], expected) < ink / 50, label
    metrics = [np.array(run.output.split(), float) for run in (ours, native)]
    np.testing.assert_allclose(*metrics, atol=0.011)


def test_status_and_streams_pass_through(wine):
    code = "import subprocess, sys; print(hex(subprocess.call([sys.executable, *sys.argv[1:]])))"
    done = wine.python("-c", code, "-m", "wgl", "run", "--", exe("frames", wine.folder), "0xC0000005")
    assert done.stdout.startswith("renderer: wgl") and done.stdout.endswith("\n0xc0000005\n")
    assert done.stderr == "on standard error\n"


@pytest.mark.parametrize("frames, red", [(2, 20), (9, 30)], ids=["at the limit", "at exit"])
def test_a_screenshot_is_the_last_frame(wine, frames, red):
    done = wine.wgl("run", "--frames", frames, "--screenshot=out.png", "--", exe("frames", wine.folder))
    assert done.returncode == 0 and done.stdout.startswith("renderer: wgl"), done.stderr
    picture = Image.open(wine.folder / "out.png")
    assert (picture.size, picture.getpixel((0, 0)), picture.getpixel((32, 32))) == (
        (64, 64),
        (red, 0, 255),
        (255, 255, 0),
    )


def test_a_grandchild_with_an_opengl32_beside_it_is_on_wgl(wine, server):
    shutil.copy(server / "prefix/drive_c/windows/system32/opengl32.dll", wine.folder)
    done = wine.wgl("run", "--", "cmd", "/c", exe("frames", wine.folder).name, 7)
    assert done.returncode == 7 and done.stdout.startswith("renderer: wgl"), done.stderr


def test_a_program_gets_the_wgl_of_a_virtual_environment(wine, server):
    assert wine.python("-m", "venv", "--without-pip", "--system-site-packages", "env").returncode == 0
    copy = shutil.copytree(server / "py/Lib/site-packages/wgl", wine.folder / "env/Lib/site-packages/wgl")
    with open(copy / "shim/library/boot.py", "a") as boot:
        boot.write("print(__file__, flush=True)\n")
    done = wine.run(wine.folder / "env/Scripts/python.exe", "-m", "wgl", "run", "--", exe("frames", wine.folder))
    assert r"env\Lib\site-packages\wgl" in done.stdout and "renderer: wgl" in done.stdout, done.stderr


def test_pyopengl_reaches_wgl_and_gdi(wine):
    (script := wine.folder / "swap.py").write_text(
        "import glfw\nfrom OpenGL import GL, WGL\nglfw.init()\n"
        "glfw.make_context_current(glfw.create_window(200, 100, '', None, None))\n"
        "GL.glClearColor(0, 1, 0, 1)\nGL.glClear(GL.GL_COLOR_BUFFER_BIT)\nWGL.SwapBuffers(WGL.wglGetCurrentDC())\n"
        "GL.glReadBuffer(GL.GL_FRONT)\nprint(list(bytes(GL.glReadPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE))))"
    )
    done = wine.wgl("run", script)
    assert (done.stdout, done.returncode) == ("[0, 255, 0, 255]\n", 0), done.stderr


def test_a_program_that_loads_another_driver_is_ended(wine):
    program = exe("by_path", wine.folder)
    assert wine.run(program).stdout == "on the system's driver\n"
    done = wine.wgl("run", "--", program)
    assert (done.returncode, done.stdout) == (2, "")
    assert r"it loaded another GL driver, C:\windows\system32\opengl32.dll" in " ".join(done.stderr.split())


def test_a_program_that_cannot_be_given_the_library_is_named(wine):
    """A directory entry for .NET's header stands in for such a program. Wine has no .NET here, nor any 32-bit code."""
    image = bytearray((program := exe("frames", wine.folder)).read_bytes())
    entry = int.from_bytes(image[60:64], "little") + 24 + 112 + 14 * 8
    image[entry : entry + 8] = (0x1000 | 72 << 32).to_bytes(8, "little")
    program.write_bytes(image)
    done = wine.wgl("run", "--", program)
    assert (done.returncode, done.stdout) == (2, "") and "it is a .NET Framework program" in " ".join(
        done.stderr.split()
    )
    done = wine.wgl("run", "--", "cmd", "/c", program.name)
    assert "frames.exe could not be given wgl's opengl32.dll" in done.stderr


def test_check_finds_the_place_in_a_program(wine):
    done = wine.wgl("check", "--json", "--", exe("frames", wine.folder), 0, "copy")
    assert done.returncode == 1, done.stderr
    findings = json.loads(done.stdout)["findings"]
    assert {(each["call"], "frames.exe+0x" in each["file"]) for each in findings} == {("glCopyTexImage2D", True)}


@pytest.mark.parametrize("kind", ["program", "script", "script without a window"])
def test_compare_has_the_native_drivers_frames(wine, kind):
    (windowless := wine.folder / "clear.py").write_text(
        "from OpenGL.GL import *\nglClearColor(0, 1, 1, 1)\nglClear(GL_COLOR_BUFFER_BIT)\n"
    )
    program, shapes = {
        "program": (exe("frames", wine.folder), [(64, 64, 3)] * 2),
        "script": (PROGRAMS / "shapes.py", [(32, 108, 3)] * 2),
        "script without a window": (windowless, [(480, 640, 3)]),
    }[kind]
    done = wine.wgl("compare", "--frames=2", "--json=out.json", "--", program, WGL_ADAPTER="")
    assert done.returncode == 0, done.stdout + done.stderr
    native, ours = results.load(wine.folder / "out.json")[0].runs
    assert "Mesa" in native.version and "Mesa" not in ours.version
    assert [frame.shape for frame in native.frames.values()] == shapes


@pytest.mark.parametrize("script", ["pygame_quadrics", "pyglet_sprites", "glfw_shadows", "moderngl_cubes"])
def test_a_library_draws_what_it_draws_on_mesa(wine, script):
    path = real_programs.FOLDER / f"{script}.py"
    on_mesa, done = wine.python(path, "mesa.png"), wine.wgl("run", path, "wgl.png")
    assert on_mesa.stdout.startswith("renderer: llvmpipe"), on_mesa.stderr
    assert done.returncode == 0 and done.stdout.startswith("renderer: wgl"), done.stderr
    expected, actual = (np.asarray(Image.open(wine.folder / name).convert("RGB")) for name in ("mesa.png", "wgl.png"))
    assert len(np.unique(expected.reshape(-1, 3), axis=0)) > 8, "the picture shows too little"
    assert real_programs.unmatched(actual, expected) <= real_programs.MOST_UNMATCHED


def test_a_sample_of_the_tests_passes(wine):
    names = ("drawing", "shader_drawing", "framebuffers", "compute", "lists", "contexts", "pyopengl")
    files = [ROOT / "tests" / "gl" / f"test_{name}.py" for name in names]
    # The reference lacks what these need: Wine's WGL has no EGL, advertises no ES, and hides the calls of 4.6.
    runnable = "not a_tour_of_calls and not gles and not the_same_calls_are_compiled"
    done = wine.python("-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", runnable, *files, WGL_TEST_STRICT="1")
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-2000:]
