"""Deferring Ctrl-C, where a KeyboardInterrupt would leave wgpu's state and the recorder's out of step."""

import _signal  # type: ignore[import-not-found]
import threading
from types import FrameType


class DeferredInterrupts:
    """Delivers SIGINT when the outermost block ends. Uses `_signal`, as `signal`'s wrappers cost ten times more."""

    _arrived = False
    _handler = None

    def __enter__(self) -> None:
        handler = _signal.getsignal(_signal.SIGINT)
        if type(handler) is DeferredInterrupts or not callable(handler):
            return
        if threading.get_ident() == threading.main_thread().ident:
            try:
                self._handler = _signal.signal(_signal.SIGINT, self)
            except ValueError:  # `threading` was first imported on a C thread, and mistook it for the main thread
                return

    def __call__(self, _number: int, _frame: FrameType | None) -> None:
        self._arrived = True

    def __exit__(self, *_exception: object) -> None:
        if self._handler is not None:
            _signal.signal(_signal.SIGINT, self._handler)
            if self._arrived:
                self._handler(_signal.SIGINT, None)
