"""wgl as a guest: in programs with their own Python or allocator, over drivers that use EGL, and at a sudden exit."""

import ctypes.util
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import *
from virtual_screen import *

from wgl.shim import drivers, launch
from wgl.shim.library import installation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="wgl has a libGL only on Linux")

DREW = "wgl drew 10 20 30"
PRIVATE_COPY = "wgl-private-python"


@pytest.fixture(scope="module")
def frames(adapters, tmp_path_factory):
    return compiled(PROGRAMS / "frames.c", tmp_path_factory.mktemp("frames"), "-lEGL", "-lGL")


@pytest.fixture(scope="module")
def host(adapters, tmp_path_factory):
    return compiled(PROGRAMS / "python_host.c", tmp_path_factory.mktemp("host"), "-lEGL", "-lGL", "-ldl", "-pthread")


def run_host(host, libpython, *steps, options=(), **variables):
    """The variables are the host's alone. They would stop the launcher's own Python."""
    settings = [f"{name}={value}" for name, value in ({"PYTHONUNBUFFERED": "1"} | variables).items()]
    done = wgl_run(*options, "--", "env", *settings, host, libpython, *steps, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


@pytest.fixture(scope="module")
def own_python():
    """The library of wgl's own Python. A host that starts it is the hardest case, as every name is the same."""
    need(Path(installation._shared_python()).is_file(), "Python is needed as a shared library")
    return installation._shared_python()


@pytest.mark.parametrize("steps", [("start", "import numpy", "thread"), ("draw", "start", "import numpy", "thread")])
def test_a_host_keeps_its_own_python_and_numpy_and_may_hold_its_lock(host, own_python, tmp_path, steps):
    (tmp_path / "numpy.py").write_text("import _struct; __version__ = 'the host has NumPy 0'")
    report = "import sys; print(numpy.__version__, 'wgl' in sys.modules)"
    lines = run_host(host, own_python, *steps, report, PYTHONHOME=sys.base_prefix, PYTHONPATH=tmp_path)
    assert lines == [DREW] * (1 + steps.count("draw")) + ["the host has NumPy 0 False"]


def test_a_host_with_the_systems_python_keeps_its_output_when_it_is_stopped(host):
    found = sorted(Path("/usr/lib").glob("*/libpython3.*.so.1.0"))
    need(found, "the system's Python is needed as a library: apt-get install libpython3-dev")
    steps = ("start", "import ctypes; print('buffered')", "draw", "print('too late')")
    lines = run_host(host, found[0], *steps, options=("--frames", 1), PYTHONUNBUFFERED="", PYTHONHOME="/usr")
    assert lines == [DREW, "buffered"]


def test_a_program_without_python_gets_no_private_copy_unless_it_asks(frames):
    for forced in ("0", "1"):
        done = wgl_run("--frames", 1, "--", frames, "maps", WGL_PRIVATE_PYTHON=forced)
        assert done.returncode == 0 and (PRIVATE_COPY in done.stdout) == (forced == "1"), done.stderr


def test_in_the_private_python_ctypes_finds_that_pythons_functions(host, own_python, tmp_path):
    (tmp_path / "probe.py").write_text("""if True:
        import ctypes, sys

        def look(visit):
            modules = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyImport_GetModuleDict", ctypes.pythonapi))
            none = ctypes.addressof(ctypes.c_int.in_dll(ctypes.pythonapi, "_Py_NoneStruct"))
            print(modules() == id(sys.modules), none == id(None), flush=True)
    """)
    code = f"""if True:
        from wgl.shim import guest, launch
        from wgl.shim.library import installation
        prefix = guest.with_import_path
        installation.with_import_path = lambda code: prefix(f"sys.path.append({str(tmp_path)!r}); {{code}}")
        command = ["env", "PYTHONHOME={sys.base_prefix}", "{host}", "{own_python}", "start", "draw"]
        launch.launch(command, guest.Settings(tool="probe:look"))
    """
    done = python("-c", code, XDG_CACHE_HOME=str(tmp_path))
    assert (done.stdout.splitlines(), done.stderr) == (["True True", DREW], "")


CALLS_GL_THEN_IMPORTS_WGL = """import ctypes
ctypes.CDLL("libEGL.so.1").eglGetError()
import wgl
get_string = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_uint)(("glGetString", ctypes.CDLL("libGL.so.1")))
with wgl.Context(1, 1):
    print(get_string(wgl.gl.GL_VENDOR))
"""


def test_wgls_own_python_has_one_wgl_and_another_is_told_that_it_has_two(adapters, compiler, own_python):
    done = wgl_run("--", sys.executable, "-c", CALLS_GL_THEN_IMPORTS_WGL)
    assert (done.stdout, done.stderr) == ("b'wgl'\n", "")
    done = wgl_run("--", sys.executable, "-c", CALLS_GL_THEN_IMPORTS_WGL, WGL_PRIVATE_PYTHON="1")
    assert done.stdout == "None\n" and done.stderr.count("import wgl before the first GL call") == 1


def test_a_host_with_its_own_allocator(adapters, compiler, screen):
    jemalloc = ctypes.util.find_library("jemalloc")
    need(jemalloc and shutil.which("glxgears"), "apt-get install libjemalloc2 mesa-utils")
    done = wgl_run("--frames", 3, "--", "glxgears", LD_PRELOAD=jemalloc, **screen)
    assert (done.returncode, done.stderr) == (0, "")


def test_exit_from_a_signal_handler_inside_a_call(frames, gl_adapter):
    done = wgl_run("--", frames, "alarm", adapter=gl_adapter, timeout=60)
    assert (done.returncode, done.stderr) == (7, "")


def test_a_vulkan_driver_that_opens_libegl_gets_the_systems(frames, mesa, tmp_path):
    manifests = sorted(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"))
    need(manifests, "apt-get install mesa-vulkan-drivers")
    helper, driver = tmp_path / "libhelper.so", tmp_path / "libdriver.so"
    build = ["cc", "-shared", "-fPIC", PROGRAMS / "egl_using_driver.c", "-ldl", "-o"]
    subprocess.run([*build, helper, "-DHELPER"], check=True)
    subprocess.run([*build, driver, helper], check=True)
    manifest = json.loads(manifests[-1].read_text())
    real, manifest["ICD"]["library_path"] = manifest["ICD"]["library_path"], str(driver)
    (tmp_path / "driver.json").write_text(json.dumps(manifest))
    variables = {"VK_ICD_FILENAMES": str(tmp_path / "driver.json"), "REAL_DRIVER": real}
    done = wgl_run("--frames", 1, "--", frames, adapter="vulkan", timeout=60, **variables)
    assert (done.returncode, done.stdout, done.stderr) == (0, "4.6 by wgl, with 4.0\n", "")


def test_a_script_ends_quietly_when_its_modules_outlive_the_last_collection(adapters, tmp_path):
    pytest.importorskip("glfw")
    (tmp_path / "exits.py").write_text("import sys; sys.kept = list(sys.modules.values()); sys.exit(3)")
    done = wgl_run(tmp_path / "exits.py")
    assert (done.returncode, done.stderr) == (3, "")


def test_a_silent_program_is_killed_on_a_system_without_proc_or_sigkill(monkeypatch):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as child:
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "win32")
            patch.setattr(launch, "signal", None)
            patch.setattr(drivers, "Path", None)
            outcome = launch._watch(child, ROOT, patience=1e-9, is_on_wgl=True)
        assert outcome.fell_silent and child.returncode
