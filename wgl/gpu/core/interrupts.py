"""Holding Ctrl-C back while wgpu's state and the recorder's would disagree."""

import _signal  # type: ignore[import-not-found]
import threading
from types import FrameType


class DeferredInterrupts:
    """Delivers SIGINT when the block ends. Uses `_signal`, because `signal`'s enum wrappers cost ten times more."""

    def __enter__(self) -> None:
        self._arrived = False
        self._handler = None
        if threading.current_thread() is threading.main_thread() and callable(_signal.getsignal(_signal.SIGINT)):
            self._handler = _signal.signal(_signal.SIGINT, self._note)

    def _note(self, _number: int, _frame: FrameType | None) -> None:
        self._arrived = True

    def __exit__(self, *_exception: object) -> None:
        if self._handler is not None:
            _signal.signal(_signal.SIGINT, self._handler)
            if self._arrived:
                self._handler(_signal.SIGINT, None)
