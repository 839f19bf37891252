"""The main program of the process in which `wgl run` runs a script."""

import ctypes
import os
import re
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from wgl.errors import AdapterError
from wgl.shim import guest, library
from wgl.shim.frames import Merit
from wgl.shim.runner import provide_context, redirect_libraries
from wgl.window.canvas import has_display

# Without wgl's libGL, a script that looks up one of these functions is about to use the system's driver.
_MAKES_CONTEXTS = re.compile(r"(egl|glX|wgl|CGL|OSMesa)Create\w*Context\w*|glutInit|SDL_GL_CreateContext")


def _watch_for_other_drivers(visit: guest.Visit) -> None:
    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "ctypes.dlsym" and _MAKES_CONTEXTS.fullmatch(str(arguments[1])):
            visit.report(f"driver-{os.getpid()}", os.fsencode(arguments[0]._name))

    def report_maps() -> None:
        if (maps := Path("/proc/self/maps")).exists():
            visit.report(f"maps-{os.getpid()}", maps.read_bytes())

    sys.addaudithook(audit)
    visit.on_finish.append(report_maps)


def _redirect_for_good() -> None:
    """The script's threads, exit handlers and destructors use the redirections too, so they are never undone.

    The extra reference stops Python from undoing them as it shuts down, when glfw's module may already be cleared.
    """
    redirections = redirect_libraries(headless=not has_display())
    redirections.__enter__()
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(redirections))


def _run_as_main(path: Path) -> None:
    """Run it as `python script.py` would. runpy would remove `__main__` before the script's exit handlers run."""
    module = sys.modules["__main__"] = ModuleType("__main__")
    loader = SourceFileLoader("__main__", str(path))
    vars(module).update(__file__=str(path), __loader__=loader, __builtins__=sys.modules["builtins"])
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))


def main() -> None:
    del sys.argv[0]
    path = Path(sys.argv[0]).resolve()
    visit = guest.join()
    assert visit
    if not library.loaded():
        _watch_for_other_drivers(visit)
    try:
        _redirect_for_good()
        visit.frames.contexts[provide_context()] = Merit.OF_THE_CONTEXT_PROVIDED
        sys.path.insert(0, str(path.parent))
        _run_as_main(path)
    except AdapterError as error:
        print(f"wgl: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        frames = error.__traceback__
        while frames and frames.tb_frame.f_code.co_filename != str(path):
            frames = frames.tb_next
        frames = frames or (None if isinstance(error, SyntaxError) else error.__traceback__)
        sys.excepthook(type(error), error.with_traceback(frames), frames)
        sys.exit(1)
