"""What wgl does inside each process of a program that `wgl run` or `wgl check` has started.

The launcher names a folder in the environment. A process finds its settings there, and leaves its reports.
"""

import atexit
import ctypes
import io
import json
import logging
import os
import pkgutil
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import numpy as np

from wgl.context import Context
from wgl.host import libgl
from wgl.ops.debug import logger
from wgl.shim.frames import Frames
from wgl.shim.redirect import glfw

FOLDER_VARIABLE = "WGL_RUN_FOLDER"
SETTINGS_FILE = "settings"
_REMEMBERED_MESSAGES = 1000
_SECONDS_TO_FLUSH_HOST = 2


@dataclass(frozen=True)
class Settings:
    frames: int | None = None  # the number of swaps to stop after
    keeps_picture: bool = False
    verbose: bool = False
    tool: str | None = None  # module:function, which each process calls with its Visit
    tool_arguments: Sequence[str] = ()


def with_import_path(statement: str) -> str:
    """Prefix a statement with code that lets another Python find this wgl and its dependencies."""
    specs = filter(None, map(find_spec, ("wgl", "wgpu", "numpy", "cffi", "pycparser", "rendercanvas")))
    folders = list(dict.fromkeys(str(Path(spec.origin).parent.parent) for spec in specs if spec.origin))
    return f"import sys; sys.path[:0] = [p for p in {folders!a} if p not in sys.path]; {statement}"


class _FirstTimes(logging.Filter):
    """Passes each message once, since a program repeats its mistakes in every frame."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = (message := record.getMessage()) not in self._seen
        if len(self._seen) < _REMEMBERED_MESSAGES:
            self._seen.add(message)
        return is_new


def _show_messages(level: int) -> None:
    """Print wgl's messages on standard error, since glGetError and PyOpenGL's exceptions carry only a code."""
    handler = logging.StreamHandler()
    handler.setLevel(level)
    handler.setFormatter(logging.Formatter("wgl: %(message)s"))
    handler.addFilter(_FirstTimes())
    logger.addHandler(handler)
    logger.propagate = False


class Visit:
    """One process's part in a run: its settings, its frame count, and its reports to the launcher."""

    def __init__(self, folder: Path) -> None:
        self.settings = Settings(**json.loads((folder / SETTINGS_FILE).read_bytes()))
        self.frames = Frames(self.settings.frames, self._had_enough, self.settings.keeps_picture)
        self.on_finish: list[Callable[[], object]] = []
        self._folder = folder
        _show_messages(logging.WARNING if self.settings.verbose else logging.ERROR)
        Context.observers.append(self.frames.watch)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self.frames.contexts.clear)
        atexit.register(self.finish)
        if self.settings.tool:
            pkgutil.resolve_name(self.settings.tool)(self)

    def report(self, name: str, data: bytes) -> None:
        with suppress(FileNotFoundError):  # this process has outlived the run
            unfinished = self._folder / f"unfinished-{os.getpid()}"
            unfinished.write_bytes(data)
            unfinished.replace(self._folder / name)

    def _save_picture(self) -> None:
        if self.frames.picture is not None:
            np.save(file := io.BytesIO(), self.frames.picture)
            self.report(f"picture-{self.frames.merit:d}", file.getvalue())

    def finish(self) -> None:
        self.frames.finish()
        self._save_picture()
        for callback in self.on_finish:
            callback()

    def _had_enough(self, swaps_too_many: int) -> None:
        """At the frame limit, ask a glfw script to close. Stop any other program, and a script that keeps drawing."""
        self._save_picture()
        if swaps_too_many or not glfw.request_close():
            self.stop()

    def stop(self) -> NoReturn:
        """End the process. This runs inside a call from C, which an exception could not unwind."""
        self.finish()
        for stream in (sys.stdout, sys.stderr):
            with suppress(AttributeError, OSError, ValueError):
                stream.flush()
        for c_library in ("ucrtbase", "msvcrt") if sys.platform == "win32" else (None,):
            ctypes.CDLL(c_library).fflush(None)
        if sys.platform != "win32" and (stubs := libgl.loaded()):
            # The flush needs the lock of the program's own Python, whose holder may be waiting for this thread.
            with suppress(RuntimeError):  # no thread can be started at exit
                threading.Timer(_SECONDS_TO_FLUSH_HOST, os._exit, [0]).start()
                stubs.wgl_flush_host_python()
        os._exit(0)


@cache
def join() -> Visit | None:
    """Join the run that started this process. Return None if the library was loaded without `wgl run`."""
    folder = os.environ.get(FOLDER_VARIABLE)
    if folder and Path(folder, SETTINGS_FILE).exists():
        return Visit(Path(folder))
    _show_messages(logging.ERROR)
    return None


def finish() -> None:
    if visit := join():
        visit.finish()
