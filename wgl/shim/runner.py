"""Running an unmodified script on wgl, in this process."""

import os
import runpy
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from wgl.context import Context, current_context
from wgl.shim import library
from wgl.shim.frames import Frames, Merit
from wgl.shim.patching import patched
from wgl.shim.redirect import glfw, moderngl, pygame, pyglet
from wgl.shim.redirect.pyopengl import use_with_pyopengl
from wgl.window.canvas import HEADLESS_VARIABLE, has_display

PROVIDED_SIZE = (640, 480)


class _EnoughFrames(BaseException):
    """Stops a script that went on drawing after it was asked to close."""


def _had_enough(swaps_too_many: int) -> None:
    if swaps_too_many:
        raise _EnoughFrames
    glfw.request_close()


@contextmanager
def redirect_libraries(headless: bool) -> Iterator[None]:
    """Point PyOpenGL at wgl, and the libraries that make contexts too, unless they will find its libGL."""
    if find_spec("OpenGL"):
        use_with_pyopengl()
    with ExitStack() as stack:
        if headless or not library.loaded() or not (sys.platform == "win32" or os.environ.get("DISPLAY")):
            stack.enter_context(glfw.redirected(headless))
            stack.enter_context(moderngl.redirected())
        if not library.loaded():
            stack.enter_context(pyglet.redirected())
            stack.enter_context(pygame.redirected())
        yield


def provide_context(size: tuple[int, int] = PROVIDED_SIZE) -> Context:
    """Make a context current before a script starts, in case it makes none."""
    context = Context(*size)
    context.make_current()
    return context


def run_script(
    script: str | os.PathLike[str],
    arguments: Sequence[str] = (),
    *,
    frames: int | None = None,
    headless: bool | None = None,
    size: tuple[int, int] = PROVIDED_SIZE,
    on_context: Callable[[Context], None] | None = None,
) -> np.ndarray | None:
    """Run a glfw, pyglet, pygame, moderngl or wgl script, and return its last frame as RGBA bytes, top row first.

    frames: stop after so many buffer swaps.
    headless: open no windows. Defaults to whether there is no display.
    size: of the context that is current from the start, for scripts that make none.
    on_context: called with each context that the run makes.
    """
    path = Path(script).resolve(strict=True)
    headless = not has_display() if headless is None else headless
    previous = current_context()
    counter = Frames(frames, _had_enough)
    with ExitStack() as stack:
        stack.enter_context(patched(os.environ, {HEADLESS_VARIABLE: "1"} if headless else {}))
        stack.enter_context(
            patched(vars(sys), {"argv": [str(script), *arguments], "path": [str(path.parent), *sys.path]})
        )
        stack.enter_context(redirect_libraries(headless))
        for observer in filter(None, (counter.watch, on_context)):
            Context.observers.append(observer)
            stack.callback(Context.observers.remove, observer)
        try:
            counter.contexts[provide_context(size)] = Merit.OF_THE_CONTEXT_PROVIDED
            runpy.run_path(str(path), run_name="__main__")
        except _EnoughFrames:
            pass
        except SystemExit as exit:
            if exit.code:
                raise
        finally:
            for context in reversed(list(counter.contexts)):
                context.close()
            if previous and not previous.closed:
                previous.make_current()
    return counter.picture
