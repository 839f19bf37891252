"""Running an unmodified script on wgl."""

import os
import runpy
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import numpy as np

from wgl.context import Context, current_context
from wgl.errors import GLError
from wgl.shim import glfw
from wgl.shim.pyopengl import use_with_pyopengl
from wgl.window.canvas import HEADLESS_VARIABLE, has_display


class _EnoughFrames(BaseException):
    """Stops a script that went on drawing after it was asked to close."""


class _Run:
    def __init__(self, frames: int | None, windows: glfw.Redirection | None) -> None:
        self.picture: np.ndarray | None = None
        self.contexts: list[Context] = []
        self._limit = frames
        self._windows = windows
        self._swaps = 0

    def watch(self, context: Context) -> None:
        self.contexts.append(context)
        context.on_swap.append(lambda: self._swapped(context))
        context.on_close.append(lambda: self._closing(context))

    def _swapped(self, context: Context) -> None:
        self._swaps += 1
        if self._swaps == self._limit:
            self.picture = context.screenshot(front=True)
            if self._windows:
                self._windows.request_close()
        elif self._limit and self._swaps > self._limit:
            raise _EnoughFrames

    def _closing(self, context: Context) -> None:
        """A script that stops short of the frame count is pictured as it ends."""
        self.contexts.remove(context)
        if not (self._limit and self._swaps >= self._limit) and (self.picture is None or self.contexts):
            with suppress(GLError):
                self.picture = context.screenshot(front=self._swaps > 0)


def run_script(
    script: str | os.PathLike[str],
    arguments: Sequence[str] = (),
    *,
    frames: int | None = None,
    headless: bool | None = None,
    size: tuple[int, int] = (640, 480),
    on_context: Callable[[Context], None] | None = None,
) -> np.ndarray | None:
    """Run a PyOpenGL, glfw or wgl script, and return its last frame as RGBA bytes, top row first.

    frames: stop after so many buffer swaps.
    headless: open no windows. Defaults to whether there is no display.
    size: of the context that is current from the start, for scripts that make none.
    on_context: called with each context that the run makes.
    """
    path = Path(script).resolve(strict=True)
    headless = not has_display() if headless is None else headless
    if find_spec("OpenGL"):
        use_with_pyopengl()
    previous = current_context()
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(os.environ, {HEADLESS_VARIABLE: "1"} if headless else {}))
        stack.enter_context(
            mock.patch.multiple(sys, argv=[str(script), *arguments], path=[str(path.parent), *sys.path])
        )
        run = _Run(frames, stack.enter_context(glfw.redirected(headless)))
        stack.enter_context(
            mock.patch.object(Context, "observers", [*Context.observers, run.watch, *filter(None, [on_context])])
        )
        try:
            Context(*size).make_current()
            runpy.run_path(str(path), run_name="__main__")
        except _EnoughFrames:
            pass
        except SystemExit as exit:
            if exit.code:
                raise
        finally:
            for context in run.contexts[::-1]:
                context.close()
            if previous and not previous.closed:
                previous.make_current()
    return run.picture
