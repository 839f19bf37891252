"""Posting frames to a program's wl_surface: their pace, their damage, and buffers in shared memory."""

import mmap
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wgl.window.libwayland import NEW_ID, Proxy, Queue

_ARGB8888, _XRGB8888 = 0, 1  # the formats that every wl_shm has
_DAMAGE_BUFFER_SINCE, _OFFSET_SINCE = 4, 5  # versions of wl_surface
_EVERYWHERE = (0, 0, 2**31 - 1, 2**31 - 1)
_MAX_BUFFERS = 4
# A compositor sends a hidden window no frame callbacks, so such a window gets a frame at this interval.
_LONGEST_FRAME_SECONDS = 0.1

Rectangle = tuple[int, int, int, int]  # x, y, width and height, from GL's origin at the bottom left


class Change(NamedTuple):
    """How a frame differs from the one before."""

    damage: Sequence[Rectangle] = ()  # none means everywhere
    offset: tuple[int, int] = (0, 0)  # by which the top left corner moves


EVERYTHING = Change()


class _Buffer:
    def __init__(self, shm: Proxy, size: tuple[int, int], has_alpha: bool) -> None:
        self.size = width, height = size
        with open(os.memfd_create("wgl-frame"), "r+b") as file:
            nbytes = file.truncate(4 * width * height)
            self.words = np.frombuffer(mmap.mmap(file.fileno(), nbytes), "<u4").reshape(height, width)
            pool = shm.create("wl_shm_pool", "create_pool", NEW_ID, file.fileno(), nbytes)
        format = _ARGB8888 if has_alpha else _XRGB8888
        self.proxy = pool.create("wl_buffer", "create_buffer", NEW_ID, 0, width, height, 4 * width, format)
        pool.destroy()

    @property
    def is_released(self) -> bool:
        """Whether the compositor has finished with it since it was last attached. That is a wl_buffer's only event."""
        return bool(self.proxy.events)


class Window:
    """A wl_surface of the program's. The methods raise ConnectionError once the connection has failed."""

    def __init__(self, display: int, surface: int, has_alpha: bool) -> None:
        self._has_alpha = has_alpha
        self._queue = Queue(display)
        self._surface = self._queue.wrap(surface, "wl_surface")
        self._shm: Proxy | None = None
        self._buffers: list[_Buffer] = []  # the one attached last is at the end
        self._frame_callback: Proxy | None = None

    def throttle(self) -> None:
        """Wait until the compositor wants a frame, and have the next commit ask it to say so again."""
        if callback := self._frame_callback:
            self._queue.dispatch_until(lambda: bool(callback.events), _LONGEST_FRAME_SECONDS)
            if not callback.events:  # it will come when the window is shown again; more would only pile up
                return
            callback.destroy()
        self._frame_callback = self._surface.create("wl_callback", "frame", NEW_ID)

    def move(self, offset: tuple[int, int]) -> tuple[int, int]:
        """Have the next commit move the surface. Return the offset that is left for `attach`, in older versions."""
        if not any(offset) or self._surface.version < _OFFSET_SINCE:
            return offset
        self._surface.send("offset", *offset)
        return 0, 0

    def _free_buffer(self, size: tuple[int, int]) -> _Buffer:
        """Take a buffer to write to. This never waits for a release, which a compositor may hold back for ever."""
        self._queue.dispatch()
        if len(self._buffers) == _MAX_BUFFERS and not any(each.is_released for each in self._buffers):
            self._queue.round_trip()  # keeps a program with no swap interval from outrunning the compositor
        for buffer in [each for each in self._buffers if each.is_released]:
            self._buffers.remove(buffer)
            if buffer.size == size:
                buffer.proxy.events.clear()
                return buffer
            buffer.proxy.destroy()
        if len(self._buffers) == _MAX_BUFFERS:
            self._buffers.pop(0).proxy.destroy()  # the compositor keeps its pixels while it needs them
        self._shm = self._shm or self._queue.bind("wl_shm")
        return _Buffer(self._shm, size, self._has_alpha)

    def _damage(self, rectangles: Sequence[Rectangle], size: tuple[int, int]) -> None:
        if not rectangles or self._surface.version < _DAMAGE_BUFFER_SINCE:
            self._surface.send("damage", *_EVERYWHERE)  # in the surface's coordinates, whose scale wgl is not told
            return
        for x, y, width, height in rectangles:
            left, right, bottom, top = max(x, 0), min(x + width, size[0]), max(y, 0), min(y + height, size[1])
            if left < right and bottom < top:
                self._surface.send("damage_buffer", left, size[1] - top, right - left, top - bottom)

    def post(self, size: tuple[int, int], fill: Callable[[np.ndarray], None], change: Change) -> None:
        """Have `fill` write words of 0xAARRGGBB, top row first, and commit them."""
        keeps_size = bool(self._buffers) and self._buffers[-1].size == size
        buffer = self._free_buffer(size)
        self._buffers.append(buffer)
        fill(buffer.words)
        self._surface.send("attach", buffer.proxy.address, *self.move(change.offset))
        self._damage(change.damage if keeps_size else (), size)
        self._surface.send("commit")
        self._queue.flush()

    def close(self) -> None:
        for proxy in filter(None, (*(each.proxy for each in self._buffers), self._frame_callback, self._shm)):
            proxy.destroy()
        self._surface.destroy()
        self._queue.destroy()
