"""The Context: GL state on a wgpu device, and the few things that GL has no call for."""

import operator
import os
import threading
import warnings
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self

import numpy as np

from wgl.enums import *
from wgl.errors import ContextError
from wgl.formats.client import pixel_format
from wgl.formats.encoding import Aspect
from wgl.gl.entry import as_gl_error, guarded, usable
from wgl.gl.results import as_size
from wgl.gl.textures import copies
from wgl.gpu.core.cache import next_serial
from wgl.gpu.core.device import Device, open_device
from wgl.gpu.core.memory import default_budget
from wgl.gpu.pixels import transfer
from wgl.gpu.pixels.copy import copy_image
from wgl.gpu.pixels.frames import Frame, FrameReader
from wgl.host.callers import frames_to_caller
from wgl.ops.driver import CLOSED, Driver, current
from wgl.ops.framebuffers import drawables
from wgl.ops.pixels.sources import resolved
from wgl.ops.programs import linking
from wgl.ops.textures import interop
from wgl.ops.watch import UNDEFINED_KINDS, Finding, PortabilityWarning, UndefinedResult, Watcher
from wgl.state.context import State
from wgl.state.flags import ContextFlags
from wgl.state.limits import limits_for
from wgl.state.objects.drawables import Drawable, DrawableFormat
from wgl.state.objects.framebuffers import SAMPLES
from wgl.state.objects.levels import Surface
from wgl.state.profiles import ES_PROFILES, PROFILES, PROFILES_3_3, PROFILES_4_6, Profile, Version

DESKTOP_VERSIONS = tuple(
    (major, minor) for major, last in {1: 5, 2: 1, 3: 3, 4: 6}.items() for minor in range(last + 1)
)
ES_VERSIONS = tuple(ES_PROFILES)


def _option(parameter: str, value: Any, accepted: tuple[Any, ...]) -> None:
    if value not in accepted:
        raise ValueError(f"{parameter} must be {' or '.join(map(repr, accepted))}, not {value!r}")


def _dotted(version: Version) -> str:
    return ".".join(map(str, version))


def highest_version() -> Version:
    """The highest desktop version that contexts are given: 4.6, unless WGL_GL_VERSION lowers it."""
    setting = os.environ.get("WGL_GL_VERSION") or "4.6"
    _option("WGL_GL_VERSION", setting, ("3.3", "4.5", "4.6"))
    return int(setting[0]), int(setting[2])


def _profile(api: str, version: Version | None, profile: str) -> Profile:
    _option("api", api, ("gl", "gles"))
    _option("profile", profile, ("compatibility", "core"))
    known = ES_VERSIONS if api == "gles" else DESKTOP_VERSIONS[: DESKTOP_VERSIONS.index(highest_version()) + 1]
    if version is not None and not isinstance(version, Iterable):
        raise TypeError(f"version must be a pair such as (3, 3), not {type(version).__name__}")
    default = (3, 0) if api == "gles" else min(known[-1], (4, 5))
    asked = default if version is None else tuple(version)
    if asked not in known:
        raise ValueError(
            f"version {version} is not available; api={api!r} has {_dotted(known[0])} to {_dotted(known[-1])}"
        )
    if api == "gles":
        return ES_PROFILES[asked]
    return (PROFILES_3_3 if asked <= (3, 3) else PROFILES if asked <= (4, 5) else PROFILES_4_6)[profile]


def _sample_count(samples: int) -> int:
    if not hasattr(samples, "__index__"):
        raise TypeError(f"samples must be an integer, not {type(samples).__name__}")
    if not 0 <= samples <= SAMPLES:
        raise ValueError(f"samples {samples} is outside 0 to {SAMPLES} (GL_MAX_SAMPLES)")
    return SAMPLES if samples > 1 else 0


def _device_for(adapter: Any, share: "Context | None") -> Device:
    if share is None:
        return open_device(adapter)
    if not isinstance(share, Context):
        raise TypeError(f"share must be a wgl.Context, not {type(share).__name__}")
    if share.closed:
        raise ContextError("share is a closed context")
    device = share.driver.gpu.device
    if adapter is not None and open_device(adapter) is not device:
        raise ValueError(f"adapter {adapter!r} is not the device of share, which is on {device.name}")
    return device


def _warn(finding: Finding) -> None:
    warnings.warn(str(finding), PortabilityWarning, stacklevel=len(frames_to_caller()))


def _raise_undefined(finding: Finding) -> None:
    if finding.kind in UNDEFINED_KINDS:
        raise UndefinedResult(GL_INVALID_OPERATION, str(finding))
    _warn(finding)


_REPORTERS: dict[str, Callable[[Finding], None]] = {"warn": _warn, "raise": _raise_undefined, "poison": lambda _: None}


class _Thread(threading.local):
    context: "Context | None" = None


_thread = _Thread()


def current_context() -> "Context | None":
    """The calling thread's current context."""
    return _thread.context


def _make_current(context: "Context | None") -> None:
    previous = _thread.context
    if previous and previous is not context:
        if previous.driver.state.flags.flushes_on_release:
            previous._submit()
        previous._owner = None
    _thread.context = context
    current.driver, current.binding = context.driver if context else None, None
    if context:
        context._owner = threading.current_thread()


class Context:
    """A GL context with a default framebuffer of RGBA8, depth 24 and stencil 8.

    `with` makes it current, and at the end closes it and makes the previous one current again.

    version: 3.3, 4.5 (the default) or 4.6, or for ES 3.0 (the default), 3.1 or 3.2. Others give the next of those.
    share: a context whose textures, buffers, renderbuffers, samplers, programs and fences this one has too.
    samples: 2 to 4 give a default framebuffer of 4 samples a pixel, which reads resolve.
    adapter: a wgpu adapter or device, or part of an adapter's name or back end. Defaults to WGL_ADAPTER, then the best.
    clamp_copies: clamp every non-integer copy to [0, 1], as the older reference pages say.
    errors: "raise" a GLError, or "flag" it for glGetError, or "none" for a no-error context, which only logs it.
    debug: start with GL_DEBUG_OUTPUT enabled. A no-error context never does.
    forward_compatible: refuse lines wider than 1. It needs the core profile.
    robust: a draw that reads outside its arrays gets zeros there, and is not an error.
    notify_reset: False keeps glGetGraphicsResetStatus from reporting a lost device.
    flush_on_release: False keeps the context from submitting its work when it stops being current.
    undefined: "warn" of undefined results, "raise" on them, or "poison" undefined texels with magenta.
    memory_budget: the bytes that the device's textures and buffers may take. Defaults to WGL_MEMORY_BUDGET.
    """

    # Called with each new context, before it has a framebuffer. Tools that run other people's scripts hook in here.
    observers: ClassVar[list[Callable[["Context"], None]]] = []

    def __init__(
        self,
        width: int,
        height: int,
        *,
        api: str = "gl",
        version: tuple[int, int] | None = None,
        profile: str = "compatibility",
        double_buffered: bool = True,
        adapter: Any = None,
        clamp_copies: bool = False,
        errors: str = "raise",
        undefined: str | None = None,
        memory_budget: int | None = None,
        share: "Context | None" = None,
        samples: int = 0,
        debug: bool = True,
        forward_compatible: bool = False,
        robust: bool = False,
        notify_reset: bool = True,
        flush_on_release: bool = True,
    ) -> None:
        rules = _profile(api, version, profile)
        _option("errors", errors, ("raise", "flag", "none"))
        if forward_compatible and rules.name != "core":
            raise ValueError(f"forward_compatible needs profile='core', and this context would be {rules.title}")
        flags = ContextFlags(
            debug=bool(debug) and errors != "none",
            forward_compatible=bool(forward_compatible),
            robust_access=bool(robust),
            no_error=errors == "none",
            notifies_reset=bool(notify_reset),
            flushes_on_release=bool(flush_on_release),
        )
        _option("undefined", undefined, (None, *_REPORTERS))
        format = DrawableFormat(
            bool(double_buffered), _sample_count(samples), front_is_back=rules.is_es and not double_buffered
        )
        device = _device_for(adapter, share)
        if memory_budget is not None:
            budget = operator.index(memory_budget)
        else:
            budget = share.driver.gpu.budget if share else default_budget(device.is_software)
        shared = share.driver.state.share_group if share else None
        state = State(
            rules, limits_for(device.limits, rules.has_compute, rules.is_es), bool(double_buffered), shared, flags
        )
        try:
            self.driver: Driver = Driver(state, device, budget, errors == "raise", bool(clamp_copies))
        except Exception as failure:  # the first context on a device allocates its ring
            raise as_gl_error(device, failure) from None
        self.serial = next_serial()
        self.on_swap: list[Callable[[], None]] = []  # called after each swap
        self.on_close: list[Callable[[], None]] = []  # called while the context can still be read
        self._owner: threading.Thread | None = None
        self._previous: list[Context | None] = []
        if undefined:
            self.driver.watcher = Watcher(self.driver.gpu, _REPORTERS[undefined], poisons=undefined == "poison")
            state.pads_short_rows = undefined == "warn"
        for observer in self.observers:
            observer(self)
        self.drawable: Drawable | None = None  # what the default framebuffer draws to
        drawable = Drawable(format)
        self.resize(width, height, drawable)
        self.attach(drawable)
        state.reset_viewport(*self.size)
        state.share_group.is_shared |= share is not None

    def __repr__(self) -> str:
        return f"<wgl.Context, {'closed' if self.closed else self.driver.state.profile.title} on {self.adapter_name}>"

    def __enter__(self) -> Self:
        previous = _thread.context
        self.make_current()
        self._previous.append(previous)
        return self

    def __exit__(self, *_exception: object) -> None:
        previous = self._previous.pop()
        self.close()
        _make_current(previous if previous and not previous.closed and not previous._owner else None)

    @property
    def closed(self) -> bool:
        return self.driver.is_closed

    @property
    def size(self) -> tuple[int, int]:
        """Of the default framebuffer."""
        return self._attached("size").size

    @property
    def samples(self) -> int:
        """Of the default framebuffer."""
        return self._attached("samples").format.samples

    @property
    def device(self) -> Any:
        """The wgpu device."""
        return self.driver.gpu.device.raw

    @property
    def adapter_name(self) -> str:
        return self.driver.gpu.device.name

    def _check_open(self, name: str) -> None:
        if self.closed:
            raise ContextError(f"Context.{name}: the context is closed")

    def _attached(self, name: str) -> Drawable:
        self._check_open(name)
        if not self.drawable:
            raise ContextError(f"Context.{name}: the context has no default framebuffer")
        return self.drawable

    def _call(self, name: str, action: Callable[..., Any], *arguments: Any, raises: bool = True) -> Any:
        def run() -> Any:
            usable(self.driver)
            return action(self.driver, *arguments)

        self._check_open(name)
        result = guarded(self.driver, f"Context.{name}", raises, run)
        if self.driver.state.share_group.is_shared and _thread.context is not self:
            self._submit()
        return result

    def _submit(self) -> None:
        """Contexts record apart, and have one queue. So what one has submitted comes before all that another does."""
        if not self.closed and not self.driver.gpu.device.is_lost:
            guarded(self.driver, "Context.release_current", False, self.driver.gpu.flush)
            self.driver.state.publish()

    def make_current(self) -> None:
        """Direct this thread's GL calls here. A context can be current on one thread at a time."""
        self._check_open("make_current")
        if self._owner not in (None, threading.current_thread()) and self._owner and self._owner.is_alive():
            raise ContextError(
                f"the context is current on thread {self._owner.name}; call release_current() there first"
            )
        _make_current(self)

    def release_current(self) -> None:
        """Leave this thread with no current context, if this one was."""
        if _thread.context is self:
            _make_current(None)

    def close(self) -> None:
        """Submit what is recorded, for textures that other wgpu code shares, and free everything else."""
        driver = self.driver
        if driver.is_closed:
            return
        try:
            driver.state.primitive = None
            while self.on_close:
                self.on_close.pop()()
            guarded(driver, "Context.close", False, driver.gpu.finish)
            linking.release_all(driver.state)
            driver.state.publish()
        finally:
            driver.is_closed = True
            driver.gate[0] = CLOSED
            driver.gpu.close()
            driver.drop_caches()
            driver.state = State(driver.state.profile, driver.state.limits, False)
            driver.watcher = self.drawable = None
            self.on_swap.clear()
            self.release_current()

    def finish(self) -> None:
        """Wait for all the context's work, as glFinish does, whether or not it is current."""
        self._check_open("finish")
        if not self.driver.gpu.device.is_lost:
            guarded(self.driver, "Context.finish", self.driver.raises, self.driver.gpu.finish)
            self.driver.state.publish()

    def attach(self, draw: Drawable | None, read: Drawable | None = None) -> None:
        """For window systems: make these the default framebuffer. With None the context has none."""
        self._check_open("attach")
        guarded(self.driver, "Context.attach", True, drawables.attach, self.driver, draw, read or draw)
        self.drawable = draw

    def resize(self, width: int, height: int, drawable: Drawable | None = None) -> None:
        """Resize the default framebuffer, or another drawable. As with a window, the viewport is the program's."""
        largest = self.driver.state.limits[GL_MAX_RENDERBUFFER_SIZE]
        size = []
        for parameter, value in (("width", width), ("height", height)):
            if not hasattr(value, "__index__"):
                raise TypeError(f"{parameter} must be an integer, not {type(value).__name__}")
            if not 1 <= value <= largest:
                raise ValueError(f"{parameter} {value} is outside 1 to {largest} (GL_MAX_RENDERBUFFER_SIZE)")
            size.append(int(value))
        self._call("resize", drawables.resize, drawable or self._attached("resize"), *size)

    def _window_surface(self, *points: int) -> Surface:
        attachments = self._attached(self.driver.call.removeprefix("Context.")).attachments
        return next(attachments[point] for point in points if point in attachments).surface()

    def swap_buffers(self, *, submit: bool = True) -> None:
        """Make the back buffer the front one, which a window then shows. The back buffer keeps its pixels.

        submit: False if `present` follows, which submits, so that a frame is one submission.
        """

        def swap(driver: Driver) -> None:
            back = self._window_surface(GL_BACK_LEFT, GL_FRONT_LEFT)
            front = self._window_surface(GL_FRONT_LEFT, GL_BACK_LEFT)
            if back != front:
                copy_image(driver.gpu, back.image(Aspect.COLOR), front.image(Aspect.COLOR))
                if driver.watcher:
                    driver.watcher.wrote(front, Aspect.COLOR)
            if submit:
                driver.gpu.flush()

        self._call("swap_buffers", swap, raises=self.driver.raises)
        self._swapped()

    def swap_to_host(self, reader: FrameReader) -> Frame:
        """For window systems: `swap_buffers` and then `read_frame`, without the copy from back to front."""

        def swap(driver: Driver) -> Frame:
            back = self._window_surface(GL_BACK_LEFT, GL_FRONT_LEFT)
            front = self._window_surface(GL_FRONT_LEFT, GL_BACK_LEFT)
            frame = reader.start(driver.gpu, resolved(driver, back, Aspect.COLOR))
            if back != front:
                frame.become_contents_of(front.image(Aspect.COLOR))
                if driver.watcher:
                    driver.watcher.wrote(front, Aspect.COLOR)
            return frame

        frame: Frame = self._call("swap_buffers", swap)
        self._swapped()
        return frame

    def _swapped(self) -> None:
        self.driver.state.publish()
        for callback in self.on_swap:
            callback()

    def present(self, surface: Any, *, keeps_alpha: bool = False) -> None:
        """Draw the front buffer over a wgpu texture, such as a canvas's current one. Alpha is 1 unless it is kept."""

        def draw(driver: Driver) -> None:
            from wgl.gpu.attachments import blit  # with the draw path, on first use

            front = resolved(driver, self._window_surface(GL_FRONT_LEFT, GL_BACK_LEFT), Aspect.COLOR)
            blit.present(driver.gpu, front, surface, keeps_alpha)

        self._call("present", draw)

    def read_frame(self, reader: FrameReader) -> Frame:
        """For window systems: start reading the front buffer back, without waiting for it."""

        def start(driver: Driver) -> Frame:
            front = resolved(driver, self._window_surface(GL_FRONT_LEFT, GL_BACK_LEFT), Aspect.COLOR)
            return reader.start(driver.gpu, front)

        return self._call("read_frame", start)

    def screenshot(self, front: bool = False) -> np.ndarray:
        """The default framebuffer as RGBA bytes, top row first, whatever the GL state."""

        def read(driver: Driver) -> np.ndarray:
            points = (GL_FRONT_LEFT, GL_BACK_LEFT) if front else (GL_BACK_LEFT, GL_FRONT_LEFT)
            image = resolved(driver, self._window_surface(*points), Aspect.COLOR)
            format = pixel_format(GL_RGBA, GL_UNSIGNED_BYTE)
            array = np.zeros((*image.size[::-1], 4), np.uint8)
            transfer.read_to_host(
                driver.gpu,
                [transfer.Plane(image, format.layouts[Aspect.COLOR])],
                transfer.array_writer(array, format.dtype),
            )
            return array[0, ::-1]

        return self._call("screenshot", read)

    def copy_rects(self, texture: int, level: int, rects: Any) -> None:
        """Many copies from the read buffer, with the result of making them in order.

        Each row of `rects` is (xoffset, yoffset, zoffset, x, y, width, height). If one is bad, nothing is written.
        """

        def copy(driver: Driver) -> None:
            copies.copy_rects(driver, as_size(texture, "texture", "GLuint"), as_size(level, "level"), rects)

        self._call("copy_rects", copy, raises=self.driver.raises)

    def import_texture(self, texture: Any, target: int | None = None) -> int:
        """The name of a new, immutable GL texture that shares a wgpu texture of this context's device.

        Calls are recorded, so call glFlush before other wgpu code reads what GL wrote, or writes what GL read.
        """
        return self._call("import_texture", interop.import_texture, texture, target)

    def export_texture(self, texture: int) -> Any:
        """The wgpu texture that holds a GL texture, with all recorded work submitted.

        It stays the GL texture's storage until a level is defined anew. Row 0 is GL's bottom row.
        """
        return self._call(
            "export_texture", lambda driver: interop.export_texture(driver, as_size(texture, "texture", "GLuint"))
        )
