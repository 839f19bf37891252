"""Captures a program's frames on wgl, inside the program's process. tap.c does the same on the native driver."""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from wgl.compare import frames
from wgl.context import Context
from wgl.enums import *
from wgl.formats.client import pixel_format
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Box, rectangle, whole
from wgl.gpu.pixels import transfer
from wgl.ops.driver import Driver
from wgl.ops.pixels.sources import resolved
from wgl.shim import guest
from wgl.shim.frames import Merit
from wgl.state.objects.levels import Surface
from wgl.validate.completeness import read_surface
from wgl.version import __version__

TOOL = f"{__name__}:Recorder"
_PICTURE_FORMATS = (GL_RGB, GL_RGBA, GL_BGR, GL_BGRA)


def _pixels(driver: Driver, surface: Surface, area: Box) -> np.ndarray:
    """Read an area of a surface as RGBA bytes. Pixels outside the surface are black."""
    pixels = np.zeros((area.height, area.width, 4), np.uint8)
    inside = area.intersection(whole(surface.box.size))
    if not inside.is_empty:
        format, part = pixel_format(GL_RGBA, GL_UNSIGNED_BYTE), np.zeros((1, inside.height, inside.width, 4), np.uint8)
        plane = transfer.Plane(resolved(driver, surface, Aspect.COLOR, inside), format.layouts[Aspect.COLOR])
        transfer.read_to_host(driver.gpu, [plane], transfer.array_writer(part, format.dtype))
        pixels[inside.y - area.y :, inside.x - area.x :][: inside.height, : inside.width] = part[0]
    return pixels


def _shim_callers() -> list[str]:
    """Return the wgl.shim modules on the call stack. There are none if the program creates the context directly."""
    frame, modules = sys._getframe(), []
    while frame.f_back and (module := frame.f_globals.get("__name__", "")).startswith("wgl."):
        modules.append(module)
        frame = frame.f_back
    return [module for module in modules if module.startswith("wgl.shim.")]


def _window(context: Context) -> np.ndarray:
    attachments = context.drawable.attachments if context.drawable else {}
    surface = attachments[GL_BACK_LEFT if GL_BACK_LEFT in attachments else GL_FRONT_LEFT].surface()
    return _pixels(context.driver, surface, rectangle(0, 0, *context.size))


class Recorder:
    def __init__(self, visit: guest.Visit) -> None:
        self._visit = visit
        self._limit = int(visit.settings.tool_arguments[0])
        self._new_windows: set[Context] = set()
        self._counts: Counter[frames.Kind] = Counter()
        self._has_own_contexts = False
        Context.observers.append(self._watch)
        visit.on_finish.append(self._finish)

    def _watch(self, context: Context) -> None:
        if not (shim_callers := _shim_callers()):
            self._has_own_contexts = True
            self._visit.report(f"own-{os.getpid()}", b"")
        elif any(module.startswith("wgl.shim.winsys.") for module in shim_callers):
            self._new_windows.add(context)
        context.on_swap.append(partial(self._swapped, context))
        context.driver.on_call.append(partial(self._called, context))

    def _wants(self, kind: frames.Kind) -> bool:
        if kind == "flush" and (self._counts["swap"] or self._counts["read"]):
            return False
        return self._counts[kind] < self._limit

    def _save(self, context: Context, kind: frames.Kind, pixels: np.ndarray) -> None:
        if self._visit.frames.contexts.get(context) is Merit.OF_THE_CONTEXT_PROVIDED:
            self._visit.report(f"provided-{os.getpid()}", b"")
        identity = f"wgl {__version__} on {context.adapter_name}\n{context.driver.state.profile.title}"
        self._visit.report(f"identity-{os.getpid()}", identity.encode())
        self._counts[kind] += 1
        self._visit.report(frames.report_name(kind, self._counts[kind]), frames.encode(pixels))

    def _swapped(self, context: Context) -> None:
        pixels, is_first = _window(context), context in self._new_windows
        self._new_windows.discard(context)
        is_blank_start = is_first and not pixels[..., :3].any()  # glfw swaps a blank frame as it creates a window
        self._save(context, "flush" if is_blank_start else "swap", pixels)
        if self._counts["swap"] == self._limit:
            self._visit.stop()

    def _called(self, context: Context, name: str, arguments: Sequence[int]) -> None:
        driver = context.driver
        if name in ("glFlush", "glFinish") and self._wants("flush"):
            if context.drawable and not driver.state.draw_framebuffer.name:
                self._save(context, "flush", _window(context))
        elif name == "glReadPixels" and self._wants("read"):
            x, y, width, height, format, type = arguments[:6]
            is_readable_as_bytes = type == GL_UNSIGNED_BYTE or not driver.state.profile.is_es
            if format in _PICTURE_FORMATS and is_readable_as_bytes and width * height > 1:
                surface = read_surface(driver.state.read_framebuffer, Aspect.COLOR)
                self._save(context, "read", _pixels(driver, surface, rectangle(x, y, width, height)))

    def _finish(self) -> None:
        """If a windowless script produced no frame, report its final picture as a flush."""
        seen = self._visit.frames
        is_windowless = self._has_own_contexts or seen.merit is Merit.OF_THE_CONTEXT_PROVIDED
        if self._counts or seen.picture is None or not is_windowless:
            return
        self._counts["flush"] += 1
        self._visit.report(frames.report_name("flush", 1), frames.encode(seen.picture[::-1]))
        if not self._has_own_contexts:
            self._visit.report(f"provided-{os.getpid()}", b"")
