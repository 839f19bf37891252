"""Counting a program's frames, and keeping the picture that best represents its run."""

from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum

import numpy as np

from wgl.context import Context
from wgl.errors import ContextError, GLError
from wgl.shim.winsys import current


class Merit(IntEnum):
    """How well a picture represents a run. The screenshot is the picture with the highest merit."""

    OF_THE_CONTEXT_PROVIDED = 0
    NEVER_SWAPPED = 1
    SWAPPED = 2
    LAST_FRAME = 3


class Frames:
    def __init__(self, limit: int | None, on_limit: Callable[[int], None], keeps_picture: bool = True) -> None:
        """on_limit: called at each swap once the limit is reached, with the number of swaps past the limit."""
        self.picture: np.ndarray | None = None
        self.merit = Merit.OF_THE_CONTEXT_PROVIDED
        self.contexts: dict[Context, Merit] = {}  # the open contexts
        self._limit = limit
        self._on_limit = on_limit
        self._keeps_picture = keeps_picture
        self._swaps = 0

    def watch(self, context: Context) -> None:
        self.contexts[context] = Merit.NEVER_SWAPPED
        context.on_swap.append(lambda: self._swapped(context))
        context.on_close.append(lambda: self._keep(context, self.contexts.pop(context)))

    def _keep(self, context: Context, merit: Merit) -> None:
        if self._keeps_picture and merit >= self.merit:
            with suppress(GLError, ContextError):  # the context is lost, or has no default framebuffer
                self.picture, self.merit = context.screenshot(front=merit >= Merit.SWAPPED), merit

    def _is_blank_start(self, context: Context) -> bool:
        """Whether this is the blank swap that glfw's C library makes as it creates a window."""
        is_first = self.contexts.get(context) is Merit.NEVER_SWAPPED and current.is_of_a_client(context)
        return is_first and not context.screenshot(front=True)[..., :3].any()

    def _swapped(self, context: Context) -> None:
        is_blank_start = self._limit and self._is_blank_start(context)
        self.contexts[context] = Merit.SWAPPED
        if is_blank_start:
            return
        self._swaps += 1
        if self._swaps == self._limit:
            self._keep(context, Merit.LAST_FRAME)
        if self._limit and self._swaps >= self._limit:
            self._on_limit(self._swaps - self._limit)

    def finish(self) -> None:
        """Take the picture of a program that exits before the frame limit."""
        for context, merit in sorted(self.contexts.items(), key=lambda item: -item[1]):
            if self.picture is None or merit > self.merit:
                self._keep(context, merit)
