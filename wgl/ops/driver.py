"""The Driver, which every entry point acts on, and which one is current on each thread."""

import os
import threading
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any

from wgl.enums import *
from wgl.gpu.core.device import Device
from wgl.gpu.core.recorder import Recorder
from wgl.ops.debug import DebugOutput
from wgl.ops.watch import Inspector, Watcher
from wgl.state.context import State
from wgl.state.dirty import RENDER_PASS, STORAGE, VERTEX_ARRAY
from wgl.state.objects.base import NOTHING_DERIVED
from wgl.state.objects.buffers import BufferObject

if TYPE_CHECKING:  # a program that only copies never loads the draw path
    from wgl.gpu.attachments.counters import Counter
    from wgl.ops.draw_state import DrawState

# The values of a driver's gate. A call takes its fast path if its own mask has the gate's bit.
CLOSED, COMPATIBILITY, CORE, GLES, IN_PRIMITIVE, GLES_3_1, GLES_3_2 = 0, 1, 2, 4, 8, 16, 32
_MAX_RECENT_CALLS = 40


class Driver:
    def __init__(self, state: State, device: Device, budget: int, raises: bool, clamp_copies: bool) -> None:
        self.state = state
        # One byte, which the C helper reads too. It is CLOSED while every call must take the general path: while a
        # list is open, a tool watches, a debug message waits to be delivered, or the context is lost.
        self.gate = bytearray([CLOSED])
        self.debug = DebugOutput(self.gate)
        self.gpu = Recorder(device, budget, self.debug.slow_path)
        self.gpu.on_pass_closed = self._on_pass_closed
        self.gpu.on_pressure.append(self.drop_caches)
        self.raises = raises
        self.clamp_copies = clamp_copies
        self.error = GL_NO_ERROR
        self.is_closed = False

        self.draw_state: DrawState | None = None  # made by the first draw
        self.dispatch_state: DrawState | None = None  # a DispatchState, made by the first dispatch
        self.validated_transfers: dict[Hashable, object] = {}  # see wgl.ops.pixels.validated
        self.occlusion: Counter | None = None  # while a query counts samples

        self.watcher: Watcher | None = None
        self.inspector: Inspector | None = None  # set only together with a watcher
        # Callbacks for each call that succeeds on the general path. They get its name and its arguments.
        self.on_call: list[Callable[[str, Sequence[Any]], None]] = []
        self.call = ""  # the name of the call that is running on the general path
        self.call_count = 0
        # With WGL_DEBUG=state: the calls since the last draw. Otherwise None.
        self.recent_calls: deque[str] | None = (
            deque(maxlen=_MAX_RECENT_CALLS) if "state" in os.environ.get("WGL_DEBUG", "").split(",") else None
        )

    def _on_pass_closed(self) -> None:
        self.state.dirty |= RENDER_PASS

    def forget_last_draw(self) -> None:
        """Keep the next draw off the fast path, which checks neither the render mode nor `State.also_checked`."""
        if self.draw_state:
            self.draw_state.repeatable_mode = -1

    def forget_last_dispatch(self) -> None:
        """Let go of the last dispatch's buffers and textures. A program may never make another that replaces them."""
        self.dispatch_state = None

    def release_store(self, buffer: BufferObject) -> None:
        """Call this when a buffer is deleted or gets another store, so that no cache keeps the old one alive."""
        if self.draw_state and buffer.dirty_bits & VERTEX_ARRAY:
            self.draw_state.vertex_inputs.clear()
        if buffer.dirty_bits & STORAGE:
            self.forget_last_dispatch()

    def drop_caches(self) -> None:
        """Drop everything that could keep a deleted object's memory alive."""
        if self.draw_state:  # a draw in progress keeps its own reference to the DrawState
            self.draw_state.array_indices.clear()
            self.draw_state.render_pass = None
        self.draw_state = self.dispatch_state = None
        self.validated_transfers.clear()
        state = self.state
        containers = (*state.vertex_arrays.objects.values(), *state.framebuffers.objects.values())
        for each in (state.default_vertex_array, state.default_framebuffer, *containers):
            each.derived = NOTHING_DERIVED  # which may hold the old memory of a redefined buffer or image


class _Current(threading.local):
    driver: Driver | None = None
    binding: object = None  # keeps the C helper's pointer to the driver valid; see wgl.capi


current = _Current()
