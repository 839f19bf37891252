"""The main program of the process in which `wgl run` runs a script."""

import ctypes
import os
import sys
import threading
import time
from contextlib import AbstractContextManager
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from wgl.errors import AdapterError
from wgl.ops.debug import logger
from wgl.shim import drivers, guest, library
from wgl.shim.frames import Merit
from wgl.shim.redirect import refusals
from wgl.shim.runner import provide_context, redirect_libraries
from wgl.window.canvas import has_display

_SECONDS_BETWEEN_LOOKS = 0.5


def _enter_for_good(change: AbstractContextManager[None]) -> None:
    """The script's threads, exit handlers and destructors use the redirections too, so they are never undone.

    The extra reference stops Python from undoing them as it shuts down, when glfw's module may already be cleared.
    """
    change.__enter__()
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(change))


def _watch_for_other_drivers(visit: guest.Visit) -> None:
    def refuse(library: str) -> NoReturn:
        visit.report(f"refusal-{os.getpid()}", library.encode())
        visit.stop()

    def report_maps() -> None:
        if (maps := Path("/proc/self/maps")).exists():
            visit.report(f"maps-{os.getpid()}", maps.read_bytes())

    def report_apples_driver() -> str | None:
        if driver := drivers.apples_driver():
            visit.report(f"driver-{os.getpid()}", os.fsencode(driver))
        return driver

    def watch_for_apples_driver() -> None:
        """The launcher cannot see another process's libraries on macOS, so the script's own process looks."""
        while not report_apples_driver():
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        logger.error("the script has loaded Apple's OpenGL driver, and what it draws there is not on wgl")

    _enter_for_good(refusals.refusing(refuse))
    if sys.platform == "darwin":
        threading.Thread(target=watch_for_apples_driver, name="wgl driver watch", daemon=True).start()
    visit.on_finish.append(report_apples_driver if sys.platform == "darwin" else report_maps)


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
        _enter_for_good(redirect_libraries(headless=not has_display()))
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
