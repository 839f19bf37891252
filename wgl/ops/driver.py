"""What an entry point acts on, and which one is current on each thread."""

import threading
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wgl.enums import *
from wgl.gpu.core.device import Device
from wgl.gpu.core.recorder import Recorder
from wgl.ops.debug import DebugOutput
from wgl.ops.watch import Inspector, Watcher
from wgl.state.context import State
from wgl.state.dirty import EVERYTHING

if TYPE_CHECKING:
    from wgl.gpu.attachments.counters import Counter
    from wgl.ops.draw.draws import Draws
    from wgl.ops.legacy.immediate import Blocks
    from wgl.ops.legacy.window_quads import PlacedQuads


class Driver:
    def __init__(self, state: State, device: Device, budget: int, raises: bool, clamp_copies: bool) -> None:
        self.state = state
        self.debug = DebugOutput()
        self.gpu = Recorder(device, budget, self.debug.slow_path)
        self.raises = raises
        self.clamp_copies = clamp_copies
        self.watcher: Watcher | None = None
        self.inspector: Inspector | None = None  # only beside a watcher
        # Told of each call that has succeeded, with its arguments. Hot calls are among them only under a watcher.
        self.on_call: list[Callable[[str, Sequence[Any]], None]] = []
        self.error = GL_NO_ERROR
        self.is_closed = False
        self.changed = EVERYTHING  # the groups of wgl.state.dirty, since the last draw
        # The bit of the context's profile while hot calls may go straight to their implementations, and otherwise 0.
        self.fast_path_mask = 0
        self.call = ""  # the one under way, for findings
        self.call_count = 0
        self.routes: dict[Hashable, object] = {}  # see wgl.ops.pixels.validated
        self.bindings = state.unit.textures  # of the unit that was active when the routes were made
        self.chains_made = 0  # how often a texture's levels have moved, which outdates what draws derived from them
        self.occlusion: Counter | None = None  # while a query counts samples

    @cached_property
    def draws(self) -> "Draws":
        from wgl.ops.draw.draws import Draws  # a program that only copies never loads the draw path

        return Draws(self.gpu)

    @cached_property
    def blocks(self) -> "Blocks":
        from wgl.ops.legacy.immediate import Blocks

        return Blocks(self.draws)

    @cached_property
    def placed_quads(self) -> "PlacedQuads":
        from wgl.ops.legacy.window_quads import PlacedQuads

        return PlacedQuads(self.draws)

    def drop_draw_path(self) -> None:
        """Let go of the three above, without making one that was never needed."""
        made = vars(self)
        made.pop("blocks", None)
        made.pop("placed_quads", None)
        if draws := made.pop("draws", None):
            draws.forget()


class _Current(threading.local):
    driver: Driver | None = None


current = _Current()
