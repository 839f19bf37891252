"""A glfw window, through rendercanvas."""

import os
import sys
import time
from collections.abc import Callable
from typing import Any, Self

from wgl import gl
from wgl.context import Context
from wgl.gpu.core.surfaces import can_present
from wgl.window.presenters import Presenter, SurfacePresenter, presenter_for

HEADLESS_VARIABLE = "WGL_HEADLESS"
_FRAME_RATE = 60


def has_display() -> bool:
    """Whether a window can open. WGL_HEADLESS=1 says that none should."""
    if os.environ.get(HEADLESS_VARIABLE, "0") != "0":
        return False
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


class Window:
    """`width` and `height` are logical; the framebuffer has the screen's own pixels. Other options are Context's."""

    def __init__(self, width: int, height: int, title: str = "wgl", **options: Any) -> None:
        if not has_display():
            raise RuntimeError("there is no display to open a window on; use wgl.Context, which needs none")
        try:
            from rendercanvas import glfw
        except ImportError as error:
            raise ImportError("a window needs glfw and rendercanvas; install them, or wgl's `window` extra") from error
        self._loop = glfw.loop
        self.canvas = glfw.RenderCanvas(
            size=(width, height), title=title, update_mode="continuous", max_fps=_FRAME_RATE
        )
        self.context = Context(*self.canvas.get_physical_size(), **options)
        self._presenter: Presenter
        if can_present(self.context.driver.gpu.device):
            self._presenter = SurfacePresenter(self.context, self.canvas.get_wgpu_context())
        else:
            self._presenter = presenter_for(self.context, glfw.get_glfw_present_info(self.canvas._window))

    def __enter__(self) -> Self:
        self.context.__enter__()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
        self.context.__exit__(*exception)

    def close(self) -> None:
        self.canvas.close()

    def run(self, draw: Callable[[float], None]) -> None:
        """Call `draw` with the time in seconds for each frame, until the window closes.

        When the window's size changes, so do the default framebuffer and the viewport.
        """
        start = time.perf_counter()
        failures: list[BaseException] = []

        def frame() -> None:
            try:
                self.context.make_current()
                size = self.canvas.get_physical_size()
                if all(size) and size != self.context.size:
                    self.context.resize(*size)
                    gl.glViewport(0, 0, *size)
                draw(time.perf_counter() - start)
                if isinstance(self._presenter, SurfacePresenter):
                    self.context.swap_buffers()
                    self._presenter.draw(self.context)  # rendercanvas presents it
                else:
                    self._presenter.swap(self.context, size)
            except BaseException as failure:  # rendercanvas would log it and go on
                failures.append(failure)
                self._loop.call_soon(self.close)

        def tick() -> None:
            if not self.canvas.get_closed() and not failures:
                frame()
                self._loop.call_later(1 / _FRAME_RATE, tick)

        if isinstance(self._presenter, SurfacePresenter):
            self.canvas.request_draw(frame)
        else:  # rendercanvas asks for frames only if it presents them itself
            self._loop.call_soon(tick)
        self._loop.run()
        if failures:
            raise failures[0]
