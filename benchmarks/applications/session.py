"""Running one application on one driver, until there is a picture and perhaps a frame's cost."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from PIL import Image
from screen import Screen, virtual_screen

from wgl.bench.timing import FAIR_SETTINGS

_SETTINGS = {"SDL_AUDIODRIVER": "dummy", "ALSOFT_DRIVERS": "null", "vblank_mode": "0", **FAIR_SETTINGS}
_SECONDS_BETWEEN_LOOKS, _SECONDS_IDLE, _SECONDS_TIMED = 0.25, 4, 4
_IDLE_SECONDS_A_LOOK = 0.05  # of processor time, for timers and a blinking cursor
_FRAMES_BETWEEN_KEYS, _SECONDS_BETWEEN_LOOKS_FOR_KEYS = 3, 0.01


class Application(NamedTuple):
    description: str
    packages: Sequence[str]  # Debian's
    command: str  # for the shell, with $GL before the program. Its folder and its HOME are a copy of scenes/
    keys: Sequence[str] = ()  # for xdotool, pressed a few frames apart to get past the menus
    warm_up_frames: int | None = None  # given for one that draws all the time, which is timed after these frames
    most: float | None = None  # the bar for a frame's cost on wgl, as a multiple of Mesa's
    may_differ: float = 0.05  # the share of the drawn pixels; more for a scene that moves
    is_reproducible: bool = True  # if not, the picture need only have about as much drawn on it as Mesa's


class Result(NamedTuple):
    picture: Image.Image
    frame_seconds: float | None  # of processor time, in all its processes and threads
    failure: str | None
    output: str


class _Look(NamedTuple):
    time: float
    frames: int
    processor_seconds: float


class _Ended(Exception):
    pass


def _processor_seconds(pid: int) -> float:
    total, shell = 0.0, psutil.Process(pid)
    for process in (shell, *shell.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            used = process.cpu_times()
            total += used.user + used.system + used.children_user + used.children_system
    return total


def _looks(process: subprocess.Popen[bytes], screen: Screen, deadline: float, pause: float) -> Iterator[_Look]:
    """Yield the totals so far, after each pause. Raise _Ended if the application exits or takes too long."""
    frames = 0
    while time.monotonic() < deadline:
        time.sleep(pause)
        if process.poll() is not None:
            raise _Ended(f"exited with {process.returncode}")
        frames += screen.new_frames()
        yield _Look(time.monotonic(), frames, _processor_seconds(process.pid))
    raise _Ended("was not ready in time")


def _after_frames(looks: Iterator[_Look], count: int) -> _Look:
    first = next(looks)
    return next(look for look in looks if look.frames >= first.frames + count)


def _wait_until_idle(looks: Iterator[_Look]) -> None:
    busy = previous = next(look for look in looks if look.frames)
    for look in looks:
        if look.processor_seconds - previous.processor_seconds > _IDLE_SECONDS_A_LOOK:
            busy = look
        if look.time > busy.time + _SECONDS_IDLE:
            return
        previous = look


def _frame_seconds(looks: Iterator[_Look], warm_up_frames: int) -> float:
    start = _after_frames(looks, warm_up_frames)
    end = next(look for look in looks if look.time > start.time + _SECONDS_TIMED and look.frames > start.frames)
    return (end.processor_seconds - start.processor_seconds) / (end.frames - start.frames)


def _environment(home: str, screen: Screen, prefix: str) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "WAYLAND_"))}
    return {
        **inherited,
        **_SETTINGS,
        "GL": prefix,
        "DISPLAY": screen.name,
        "HOME": home,
        "PATH": f"{os.environ['PATH']}:/usr/games",
        "XDG_RUNTIME_DIR": home,
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
    }


def run(application: Application, scenes: Path, prefix: str, patience: float) -> Result:
    """Run it on a screen of its own, with `prefix` as $GL, for at most `patience` seconds."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        tempfile.TemporaryFile("w+", errors="replace") as log,
        virtual_screen() as screen,
    ):
        shutil.copytree(scenes, home, dirs_exist_ok=True, copy_function=shutil.copyfile)
        environment, seconds, failure = _environment(home, screen, prefix), None, None
        streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        with subprocess.Popen(
            application.command, shell=True, cwd=home, env=environment, start_new_session=True, **streams
        ) as process:
            try:
                deadline = time.monotonic() + patience
                looks = _looks(process, screen, deadline, _SECONDS_BETWEEN_LOOKS_FOR_KEYS)
                for key in application.keys:
                    _after_frames(looks, _FRAMES_BETWEEN_KEYS)
                    subprocess.run(["xdotool", "key", "--delay=0", key], env=environment, check=True)
                looks = _looks(process, screen, deadline, _SECONDS_BETWEEN_LOOKS)
                if application.warm_up_frames is None:
                    _wait_until_idle(looks)
                else:
                    seconds = _frame_seconds(looks, application.warm_up_frames)
            except _Ended as reason:
                failure = str(reason)
            finally:
                picture = screen.picture()
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
        log.seek(0)
        return Result(picture, seconds, failure, log.read())
