"""The main program of the process in which `wgl run` runs a script."""

import os
import re
import sys
from contextlib import ExitStack
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from wgl.errors import AdapterError
from wgl.shim import guest, library
from wgl.shim.frames import Merit
from wgl.shim.runner import provide_context, redirect_libraries
from wgl.window.canvas import has_display

# What loaders reach for. With wgl's library absent, and no redirection of theirs, it leads to the system's driver.
_MAKES_CONTEXTS = re.compile(r"(egl|glX|wgl|CGL|OSMesa)Create\w*Context\w*|glutInit|SDL_GL_CreateContext")
_redirections = ExitStack()  # never undone, for the script's threads and exit handlers


def _watch_for_other_drivers(visit: guest.Visit) -> None:
    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "ctypes.dlsym" and _MAKES_CONTEXTS.fullmatch(str(arguments[1])):
            visit.report(f"driver-{os.getpid()}", os.fsencode(arguments[0]._name))

    def report_maps() -> None:
        if (maps := Path("/proc/self/maps")).exists():
            visit.report(f"maps-{os.getpid()}", maps.read_bytes())

    sys.addaudithook(audit)
    visit.on_finish.append(report_maps)


def _run_as_main(path: Path) -> None:
    """As `python script.py` would, which runpy does not: it takes the module away when the script ends."""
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
        _redirections.enter_context(redirect_libraries(headless=not has_display()))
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
