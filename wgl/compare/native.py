"""Running a program on the system's own driver, under the tap that takes its frames."""

import os
import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from wgl.harness.system_driver import NativeContext, Unavailable
from wgl.host.libraries import Library, read_sources
from wgl.shim import guest
from wgl.shim.launch import Outcome, Streams, command_line, supervise
from wgl.shim.library import build
from wgl.shim.library.windows.build import STUB_ARGUMENTS, stub_sources
from wgl.shim.patching import patched
from wgl.shim.runner import PROVIDED_SIZE

_TAP_FILE = "libwgl-tap.so"
_FRAMES_VARIABLE = "WGL_COMPARE_FRAMES"
TAP = Library(
    "tap",
    lambda: read_sources(Path(__file__).parent, "tap.c", "tap.h", "tap_linux.c"),
    {"linux": {_TAP_FILE: ("tap.c", "tap_linux.c", "-O2", *build.OWN_SYMBOLS, "-ldl")}},
)
WINDOWS_TAP = Library(
    "tap",
    lambda: read_sources(Path(__file__).parent, "tap.c", "tap.h", "tap_windows.c") | stub_sources(),
    {"win32": {"opengl32.dll": ("tap.c", "tap_windows.c", *STUB_ARGUMENTS)}},
)


@contextmanager
def ensure_display() -> Iterator[None]:
    """Start Xvfb if there is no display, because the native driver needs one for windows. All runs share it."""
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or not shutil.which("Xvfb"):
        yield
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1200x24", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip() if server.stdout else ""
            with patched(os.environ, {"DISPLAY": f":{number}"} if number else {}):
                yield
        finally:
            server.terminate()


def _preloading_variables() -> dict[str, str]:
    tap = TAP.configured({}) / _TAP_FILE  # a copy, as wgl may be installed where LD_PRELOAD cannot name it
    if " " in str(tap):
        raise Unavailable(f"LD_PRELOAD cannot name {tap}, which has a space; set XDG_CACHE_HOME")
    return {
        "LD_PRELOAD": ":".join(filter(None, [str(tap), os.environ.get("LD_PRELOAD")])),
        "ASAN_OPTIONS": ":".join(filter(None, ["verify_asan_link_order=0", os.environ.get("ASAN_OPTIONS")])),
    }


def launch_natively(
    command: Sequence[str],
    frames: int,
    gl_version: str | None,
    provides_context: bool,
    streams: Streams,
    patience: float,
) -> Outcome:
    """Run the program on the native driver, or raise Unavailable.

    With `provides_context`, make a context current first, as `wgl run` does for a script that creates none.
    """
    try:
        opengl32, variables = (WINDOWS_TAP.path(), {}) if sys.platform == "win32" else (None, _preloading_variables())
    except build.BuildError as error:
        raise Unavailable(str(error)) from error
    arguments = command_line(command)
    environment = os.environ | variables | {_FRAMES_VARIABLE: str(frames)}
    if gl_version:  # only Mesa can override its version
        environment["MESA_GL_VERSION_OVERRIDE"] = gl_version
        environment["MESA_GLSL_VERSION_OVERRIDE"] = f"{gl_version.replace('.', '')}0"
    if provides_context:
        start = guest.with_import_path(f"from {__name__} import run_in_a_context; run_in_a_context()")
        arguments = [sys.executable, "-P", "-c", start, *command]
    return supervise(arguments, environment, None, streams, patience, opengl32)


def run_in_a_context() -> None:
    """Create a native context and run the script in it. With `provides_context`, the child process starts here."""
    del sys.argv[0]
    with patched(os.environ, {_FRAMES_VARIABLE: "0"}):  # the blank frame of glfw's hidden window is not the script's
        context = NativeContext(*PROVIDED_SIZE)
    if sys.platform != "win32":
        os.environ["PYOPENGL_PLATFORM"] = "egl" if context.uses_egl else "glx"
    sys.path.insert(0, str(Path(sys.argv[0]).resolve().parent))
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    finally:
        context.gl.glBindFramebuffer(context.gl.GL_FRAMEBUFFER, 0)
        context.gl.glFinish()
