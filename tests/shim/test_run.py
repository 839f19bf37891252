"""`wgl run` and `wgl check`, as the parents of a program."""

import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import *
from virtual_screen import *

from wgl.shim import drivers
from wgl.shim.library import SONAMES, STUBS, SYSTEM_EGL_MARK, build, installation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="wgl has a libGL only on Linux")

THROUGH_EGL = """import ctypes, sys
egl = ctypes.CDLL(sys.argv[1])
egl.eglGetPlatformDisplay.restype = ctypes.c_void_p
egl.eglQueryString.restype = ctypes.c_char_p
display = ctypes.c_void_p(egl.eglGetPlatformDisplay(0x31DD, None, None))
egl.eglInitialize(display, None, None)
egl.eglCreateContext
print(egl.eglQueryString(display, 0x3053).decode())
"""


@pytest.fixture(scope="module")
def frames(adapters, tmp_path_factory):
    return compiled(PROGRAMS / "frames.c", tmp_path_factory.mktemp("frames"), "-lEGL", "-lGL", "-Wl,-z,now")


def test_frames_and_screenshot_of_a_compiled_child(frames, gl_adapter, tmp_path):
    command = ("sh", "-c", f"{frames} missing; echo after")
    done = wgl_run("--frames", 3, "--screenshot", tmp_path / "a.png", "--", *command, adapter=gl_adapter)
    assert (done.returncode, done.stdout) == (0, "4.6 by wgl, with 4.0\nafter\n"), done.stderr
    assert done.stderr.splitlines() == ["wgl: glVertexBlendARB: wgl does not implement this call"]
    np.testing.assert_array_equal(Image.open(tmp_path / "a.png"), np.full((4, 6, 3), (30, 0, 255)))


def test_a_program_that_ends_first_is_pictured_as_it_ends_and_may_be_held_to_3_3(frames, tmp_path):
    done = wgl_run("--frames", 9, "--screenshot", tmp_path / "a.png", "--gl-version", "3.3", "--", frames, "return")
    assert (done.returncode, done.stdout, done.stderr) == (0, "3.3 by wgl, without 4.0\n", "")
    assert Image.open(tmp_path / "a.png").getpixel((0, 0)) == (20, 0, 255)


def test_check_finds_the_line_of_a_compiled_program(frames):
    need(shutil.which("addr2line"), "addr2line is needed: apt-get install binutils")
    done = wgl_command("check", "--json", "--frames", 4, "--", frames, "outside")
    (finding,) = json.loads(done.stdout)["findings"]
    assert done.returncode == 1 and (finding["call"], finding["count"]) == ("glReadPixels", 4)
    assert "glReadPixels" in Path(finding["file"]).read_text().splitlines()[finding["line"] - 1]


def test_streams_arguments_and_status_pass_through(compiler):
    script = 'read line; echo "$line $1"; echo oops >&2; exit 7'
    command = [sys.executable, "-m", "wgl", "run", "--", "sh", "-c", script, "sh", "--frames"]
    done = subprocess.run(command, input="given\n", capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (7, "given --frames\n", "oops\n")
    assert wgl_run("--", "no-such-program").stderr == "wgl: no-such-program: there is no such script or program\n"


def test_signals_pass_both_ways(frames):
    assert wgl_run("--", frames, "interrupt").returncode == -signal.SIGINT
    script = "trap 'exit 5' TERM; echo ready; while :; do sleep 0.1; done"
    with subprocess.Popen(
        [sys.executable, "-m", "wgl", "run", "--", "sh", "-c", script], stdout=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        run.terminate()
        assert run.wait(60) == 5


def test_ctrl_c_reaches_a_script_that_is_calling_the_library(adapters, tmp_path):
    (tmp_path / "interrupted.py").write_text("""if True:
        import ctypes, operator, signal, time
        from functools import partial
        call = ctypes.CDLL("libEGL.so.1").eglGetError
        call()
        try:  # no Python runs between the signal and the call
            list(map(operator.call, [partial(ctypes.CDLL(None)["raise"], signal.SIGINT), call]))
            time.sleep(1)
        except KeyboardInterrupt:
            print("interrupted")
    """)
    done = wgl_run(tmp_path / "interrupted.py")
    assert (done.stdout, done.stderr) == ("interrupted\n", "")


def test_a_signal_that_is_ignored_stays_so(compiler):
    done = wgl_run("--", "sh", "-c", "kill -HUP $$; echo alive", prefix=["nohup"])
    assert (done.returncode, done.stdout) == (0, "alive\n")


def test_frames_are_the_programs_own_and_not_the_one_that_glfw_starts_with(adapters, screen):
    assert wgl_run(PROGRAMS / "triangle.py", "--frames", 2, **screen).stdout.startswith("frames: 2 wgl")


@pytest.mark.sample("seconds", [7], 0)
def test_a_thread_that_waits_for_pythons_lock_says_so(adapters, compiler, tmp_path, seconds):
    (tmp_path / "holds.py").write_text(f"""if True:
        import ctypes
        holding, thread = ctypes.PyDLL(None), ctypes.c_ulong()
        holding.pthread_create(ctypes.byref(thread), None, ctypes.CDLL("libEGL.so.1").eglGetError, None)
        holding.sleep({seconds})
        ctypes.CDLL(None).pthread_join(thread, None)
    """)
    done = wgl_run(tmp_path / "holds.py")
    assert done.returncode == 0 and "still waiting for Python's global lock" in done.stderr


def test_a_script_is_the_main_module_to_the_end(adapters, compiler, tmp_path):
    (tmp_path / "main.py").write_text(f"""if True:
        import atexit, subprocess, sys
        from OpenGL import GL
        atexit.register(lambda: print(GL.glGetString(GL.GL_VENDOR), sys.modules["__main__"].__file__ == __file__))
        subprocess.run([sys.executable, "-c", {THROUGH_EGL!r}, "libEGL.so.1"])
        print(sys.argv)
        sys.exit(3)
    """)
    done = wgl_run("main.py", "-x", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (3, "wgl\n['main.py', '-x']\nb'wgl' True\n", "")


def test_a_program_that_reaches_another_driver_is_stopped(mesa, frames):
    by_path = wgl_run("--", sys.executable, "-c", THROUGH_EGL, installation._system_egl())
    cleared = wgl_run("--frames", 1, "--", "env", "-i", frames)
    for done in (by_path, cleared):
        assert done.returncode == 2 and "did not run on wgl" in done.stderr and "libEGL_mesa" in done.stderr


@pytest.mark.parametrize(
    "files, is_foreign",
    [
        ([STUBS, "libEGL_mesa.so.0", SYSTEM_EGL_MARK], False),
        ([STUBS, "libEGL_mesa.so.0", "libwgpu_native.so"], True),
        ([STUBS, "libGLX_nvidia.so.0", "libvulkan.so.1"], False),
        (["libGLX_nvidia.so.0"], True),
        ([STUBS, "libOSMesa-1a2b.so.8", SYSTEM_EGL_MARK], True),
    ],
)
def test_what_wgpu_loads_is_no_other_driver(files, is_foreign):
    assert bool(drivers.other_driver("".join(f"0-1 r-xp 0 0:0 1 /lib/{name}\n" for name in files))) == is_foreign


def test_without_a_compiler_what_needs_no_library_still_runs(mesa, frames, tmp_path):
    (tmp_path / "egl.py").write_text(THROUGH_EGL)
    bare = {"CC": "no-such-cc", "XDG_CACHE_HOME": str(tmp_path)}
    assert wgl_run(PROGRAMS / "triangle.py", "--frames", 2, **bare).stdout.startswith("frames: 2 wgl")
    for done in (wgl_run("--", frames, **bare), wgl_run(tmp_path / "egl.py", "libEGL.so.1", **bare)):
        assert done.returncode == 2 and "apt-get install gcc" in done.stderr


def test_two_first_runs_build_once_and_a_missing_libpython_is_named(frames, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "with a space"))
    monkeypatch.setattr(installation, "_shared_python", lambda: "libpython-missing.so")
    with ThreadPoolExecutor() as pool:
        (folder,) = set(pool.map(lambda _: build.build(), range(2)))
    assert set(folder.parent.iterdir()) == {build.LIBGL.folder(), folder, folder.with_name("lock")}
    assert all((folder / name).exists() for name in SONAMES)
    done = subprocess.run([frames], env=build.environment(folder, os.environ), capture_output=True, text=True)
    assert done.returncode == 2 and "apt-get install libpython3" in done.stderr


@pytest.mark.sample("where", ["installed"], 0)
def test_from_a_wheel_installed_elsewhere(where, frames, tmp_path):
    done = python("-m", "pip", "install", "--no-deps", "--target", tmp_path / where, ROOT)
    assert done.returncode == 0, done.stderr
    assert not list((tmp_path / where).rglob("*.so"))
    options = {"cwd": tmp_path, "PYTHONPATH": str(tmp_path / where), "XDG_CACHE_HOME": str(tmp_path)}
    done = wgl_run("--screenshot", "a.png", "--", frames, **options)
    assert done.returncode == 0 and Image.open(tmp_path / "a.png").getpixel((0, 0)) == (10, 0, 255), done.stderr
