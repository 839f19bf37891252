"""A program can load wgl's libEGL and libGLESv2 by their paths, with nothing in its environment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import python, wgl_command
from virtual_screen import PROGRAMS, compiled

from wgl.host.compiler import BuildError
from wgl.host.libraries import Library
from wgl.shim.library import build, installation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these load Linux's binaries")

CLEARED = "255 51 0 by wgl\n"
# The two functions of libSystem that macos.c calls.
LIBSYSTEM = """
#define _GNU_SOURCE
#include <sys/syscall.h>
#include <unistd.h>
extern void *__dso_handle;
int __cxa_thread_atexit_impl(void (*)(void *), void *, void *);
static inline int pthread_main_np(void) { return syscall(SYS_gettid) == getpid(); }
__attribute__((weak)) void _tlv_atexit(void (*f)(void *), void *value) {
    __cxa_thread_atexit_impl(f, value, &__dso_handle);
}
"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return compiled(PROGRAMS / "gles_by_path.c", tmp_path_factory.mktemp("gles"), "-ldl", "-lpthread")


@pytest.fixture(scope="module")
def as_on_macos(program):
    """macOS's two libraries, from their sources and arguments, but compiled for Linux. This says nothing of dyld."""
    binaries = {
        name.replace(".dylib", ".so"): [
            *(each.replace("@loader_path", "$ORIGIN") for each in arguments),
            *("-include", "libsystem.h", "-Wl,-Bsymbolic,-z,defs", "-ldl", "-lpthread"),
        ]
        for name, arguments in build.MACOS_EGL.binaries["darwin"].items()
    }
    library = Library("egl", lambda: build.MACOS_EGL.sources() | {"libsystem.h": LIBSYSTEM}, {"linux": binaries})
    folder = library.configured(installation.settings())
    return [str(folder / "libEGL.so"), str(folder / "libGLESv2.so")]


def run(adapter, *command):
    environment = {name: value for name, value in os.environ.items() if name.startswith(("VK_", "XDG_", "HOME"))}
    return subprocess.run(command, env=environment | {"WGL_ADAPTER": adapter}, capture_output=True, text=True)


def test_the_folder_that_wgl_libraries_prints(program, gl_adapter):
    folder = Path(wgl_command("libraries").stdout.strip())
    done = run(gl_adapter, program, folder / "libEGL.so", folder / "libGLESv2.so")
    assert (done.returncode, done.stdout) == (0, CLEARED), done.stderr


def test_windows_has_no_such_folder_and_says_what_it_has(monkeypatch):
    monkeypatch.setattr(build, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(BuildError, match="no libEGL for Windows; `wgl run`"):
        build.loadable_folder()


def test_a_copy_without_its_settings_says_where_to_find_one_with_them(program, tmp_path):
    folder = shutil.copytree(build.LIBGL.folder(), tmp_path / "copy")
    done = run("", program, folder / "libEGL.so.1", folder / "libGLESv2.so.2")
    assert done.returncode == 2 and "`wgl libraries`" in done.stderr and str(folder / "settings") in done.stderr


def test_the_sources_for_macos_start_python_in_a_compiled_program(program, as_on_macos, adapters):
    done = run(adapters[0], program, *as_on_macos)
    assert (done.returncode, done.stdout) == (0, CLEARED), done.stderr


def test_the_sources_for_macos_use_wgls_python_and_refuse_another(as_on_macos, adapters):
    code = "import ctypes, sys; {}; print(ctypes.CDLL(sys.argv[1]).eglGetError(), 'wgl' in sys.modules)"
    done = python("-c", code.format("pass"), as_on_macos[0])
    assert done.stdout == f"{0x3000} True\n", done.stderr
    done = python("-c", code.format("sys.prefix = '/another'"), as_on_macos[0])
    assert done.returncode == 2 and f"This library belongs to {sys.executable}" in done.stderr
