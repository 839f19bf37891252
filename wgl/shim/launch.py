"""Starting a script or a compiled program on wgl, and supervising it."""

import ctypes
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from types import FrameType
from typing import NamedTuple

import numpy as np

from wgl.shim import drivers, guest
from wgl.shim.library import build
from wgl.shim.library.windows import build as windows
from wgl.shim.library.windows import processes
from wgl.shim.redirect.refusals import WHAT_WORKS
from wgl.window.canvas import HEADLESS_VARIABLE

_FROM_THE_KEYBOARD = ("SIGINT", "SIGQUIT")
_FORWARDED = (*_FROM_THE_KEYBOARD, "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGALRM")
_WAYS_TO_ESCAPE = (
    "It opens that by its path, or brings its own"
    if sys.platform == "win32"
    else "It opens that by its path, brings its own, or has cleared LD_PRELOAD and LD_LIBRARY_PATH"
)
_PR_SET_PDEATHSIG = 1
_SECONDS_BETWEEN_LOOKS = (0.02, 0.5)  # the first interval, and the longest


class LaunchError(Exception):
    """The program could not be run on wgl."""


class Streams(NamedTuple):
    """File descriptors, or None for this process's own."""

    stdout: int | None = None
    stderr: int | None = None


INHERITED = Streams()


@dataclass
class Outcome:
    status: int  # negative for a signal
    reports: dict[str, bytes]
    fell_silent: bool = False  # it was killed for sending no report for too long

    @property
    def picture(self) -> np.ndarray | None:
        """The last frame as RGBA bytes, top row first."""
        pictures = self.reports_of("picture")
        return np.load(io.BytesIO(pictures[-1])) if pictures else None

    def reports_of(self, kind: str) -> list[bytes]:
        return [self.reports[name] for name in sorted(self.reports) if name.startswith(f"{kind}-")]


def is_script(name: str) -> bool:
    """Whether the name is a Python script, which this Python then runs, and not a program."""
    path = Path(name)
    return path.is_file() and (
        path.suffix.lower() in (".py", ".pyw") or not (shutil.which(name) or os.access(path, os.X_OK))
    )


def command_line(command: Sequence[str]) -> list[str]:
    """Return the arguments that start a script or a program as it would run without wgl."""
    if is_script(command[0]):
        return [sys.executable, *command]
    program = shutil.which(command[0]) or shutil.which(command[0], path=os.curdir)
    if not program:
        raise LaunchError(f"{command[0]}: there is no such script or program")
    return [command[0] if shutil.which(command[0]) else os.path.abspath(program), *command[1:]]


def _has_the_terminal() -> bool:
    try:
        with open("/dev/tty", "rb", buffering=0) as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return sys.platform == "win32"


@contextmanager
def _forwarding_signals(start: Callable[[], subprocess.Popen[bytes]]) -> Iterator[subprocess.Popen[bytes]]:
    """Start the child and forward signals to it. A signal that is ignored here, as under nohup, stays ignored there."""
    child: subprocess.Popen[bytes] | None = None
    early: list[int] = []

    def forward(number: int, _frame: FrameType | None) -> None:
        # The terminal sends the keyboard's signals to the child as well.
        if not child:
            early.append(number)
        elif not (signal.Signals(number).name in _FROM_THE_KEYBOARD and _has_the_terminal()):
            child.send_signal(number)

    numbers = [getattr(signal, name) for name in _FORWARDED if hasattr(signal, name)]
    previous = {each: signal.signal(each, forward) for each in numbers if signal.getsignal(each) != signal.SIG_IGN}
    try:
        child = start()
        for number in early:
            child.send_signal(signal.SIGTERM if sys.platform == "win32" else number)  # Windows can send no other
        yield child
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _start(
    command: Sequence[str], environment: Mapping[str, str], streams: Streams, opengl32: Path | None
) -> subprocess.Popen[bytes]:
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    dies_with_us = (lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)) if prctl else None
    try:
        if sys.platform == "win32":
            return processes.Process(command, environment, *streams, opengl32)
        return subprocess.Popen(
            command,
            env=environment,
            close_fds=False,
            preexec_fn=dies_with_us,
            stdout=streams.stdout,
            stderr=streams.stderr,
        )
    except OSError as error:
        raise LaunchError(f"{command[0]}: {error.strerror}") from error
    except processes.Unreachable as error:
        raise LaunchError(f"{command[0]} cannot be given wgl's opengl32.dll: {error}") from error


def _end(child: subprocess.Popen[bytes]) -> None:
    if sys.platform == "linux":
        for descendant in list(drivers.descendants(child.pid)):
            with suppress(OSError):
                os.kill(descendant, signal.SIGKILL)
    child.kill()
    child.wait()


def _watch(child: subprocess.Popen[bytes], folder: Path, patience: float | None, is_on_wgl: bool) -> Outcome:
    """Wait for the child to exit. Kill it if it leaves no report for too long, or loads a driver other than wgl."""
    pause, longest = _SECONDS_BETWEEN_LOOKS
    while True:
        with suppress(subprocess.TimeoutExpired):
            return Outcome(child.wait(pause), {})
        if is_on_wgl and (found := drivers.find_user(child.pid)):
            _end(child)
            return Outcome(child.returncode, {f"driver-{found[0]}": os.fsencode(found[1])})
        if patience and time.time() - folder.stat().st_mtime > patience:
            _end(child)
            return Outcome(child.returncode, {}, fell_silent=True)
        pause = min(pause * 1.1, longest)


def supervise(
    arguments: Sequence[str],
    environment: Mapping[str, str],
    settings: guest.Settings | None,
    streams: Streams = INHERITED,
    patience: float | None = None,
    opengl32: Path | None = None,
) -> Outcome:
    """Run a process with a folder for its reports. `settings` is None for a run on the system's driver.

    opengl32: on Windows, the library to make the process's first import.
    """
    with tempfile.TemporaryDirectory(prefix="wgl-run-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        if settings:
            (folder / guest.SETTINGS_FILE).write_text(json.dumps(asdict(settings)), encoding="utf-8")
        environment = {**environment, guest.FOLDER_VARIABLE: name}
        with _forwarding_signals(lambda: _start(arguments, environment, streams, opengl32)) as child:
            outcome = _watch(child, folder, patience, is_on_wgl=settings is not None)
        outcome.reports |= {path.name: path.read_bytes() for path in folder.iterdir() if "unfinished" not in path.name}
    return outcome


def _environment(choices: Mapping[str, str | None]) -> tuple[dict[str, str], build.BuildError | None]:
    """Return the child's environment with wgl's libGL in place. If that cannot be built, also return the error."""
    environment = dict(os.environ) | {name: str(value) for name, value in choices.items() if value}
    try:
        if sys.platform == "win32":
            windows.OPENGL32.folder()
            environment |= windows.environment()
        else:
            environment |= build.environment(build.build(), environment)
    except build.BuildError as error:
        return environment, error
    # Qt's Python bindings hold Python's lock while they wait for Qt Quick's render thread, whose GL calls need it.
    environment.setdefault("QSG_RENDER_LOOP", "basic")
    return environment, None


def _remedy(lack: build.BuildError | None) -> str | None:
    """Say what can be run without wgl's libGL. Return None if that is in place."""
    if sys.platform == "darwin":
        return f"On macOS nothing can take the place of Apple's OpenGL, so wgl runs only {WHAT_WORKS}"
    return f"Without its GL library, wgl runs only {WHAT_WORKS}. As for the library: {lack}" if lack else None


def launch(
    command: Sequence[str],
    settings: guest.Settings,
    *,
    is_headless: bool = False,
    gl_version: str | None = None,
    adapter: str | None = None,
    streams: Streams = INHERITED,
    patience: float | None = None,
) -> Outcome:
    """Run a script or a program until it exits. It shares this process's streams, and is sent its signals.

    is_headless: scripts open no window through glfw or wgl.
    gl_version: the highest GL version that it is given, such as "3.3".
    patience: the seconds without a new report after which it is killed.
    """
    arguments = command_line(command)
    environment, lack = _environment(
        {HEADLESS_VARIABLE: "1" * is_headless, "WGL_GL_VERSION": gl_version, "WGL_ADAPTER": adapter}
    )
    remedy = _remedy(lack)
    opengl32 = windows.OPENGL32.path() if sys.platform == "win32" and not lack else None
    if is_script(command[0]):
        start = guest.with_import_path("from wgl.shim.script import main; main()")
        if opengl32:  # a script's process loads it for itself, before wgpu asks for a library of that name
            start, opengl32 = f"__import__('ctypes').CDLL({str(opengl32)!a}); {start}", None
        arguments = [sys.executable, "-P", "-c", start, *command]
    elif remedy:
        raise LaunchError(f"{command[0]} cannot be run, since it is not a Python script. {remedy}")
    outcome = supervise(arguments, environment, settings, streams, patience, opengl32)
    for name in dict.fromkeys(outcome.reports_of("unreached")):
        warning = "could not be given wgl's opengl32.dll, so any GL that it used was the system's"
        print(f"wgl: {os.fsdecode(name)} {warning}", file=sys.stderr)
    for library in outcome.reports_of("refusal"):
        raise LaunchError(f"{command[0]} did not run on wgl: it uses {library.decode()}. {remedy or ''}".strip())
    driver = None
    for maps in outcome.reports_of("maps"):
        driver = driver or drivers.other_driver(maps.decode(errors="replace"))
    for name in outcome.reports_of("driver"):
        driver = driver or os.fsdecode(name)
    if driver:
        cause = remedy or _WAYS_TO_ESCAPE
        raise LaunchError(f"{command[0]} did not run on wgl: it loaded another GL driver, {driver}. {cause}")
    if outcome.reports_of("failure"):
        raise LaunchError(f"{command[0]} did not run on wgl")
    return outcome
