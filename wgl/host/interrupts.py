"""Getting Ctrl-C to the program when it strikes where no exception can travel: under a C caller, or in a `__del__`."""

import _thread
import sys
import threading
from types import FrameType

_OWN_PACKAGES = ("wgl", "wgpu")
_SECONDS_TO_RETURN = 0.01


def _is_own(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] in _OWN_PACKAGES


def interrupt_on_return() -> None:
    """Send SIGINT to Python again, as soon as the program's own code next runs.

    The interrupted GL call has not been made, so the program must not go on as if it had. A trace function is the only
    way to act at that moment. Where a debugger has taken that, a timer gives the C caller time to return.
    """
    caller: FrameType | None = sys._getframe()
    while caller and _is_own(caller):
        caller = caller.f_back
    if caller is None or sys.gettrace() is not None:
        threading.Timer(_SECONDS_TO_RETURN, _thread.interrupt_main).start()
        return

    def trace(frame: FrameType, _event: str, _argument: object) -> None:
        # The caller may be in a main loop of C's, which calls the program back and does not return.
        if frame is caller or (frame.f_back is caller and not _is_own(frame)):
            sys.settrace(None)
            caller.f_trace, caller.f_trace_opcodes = None, False
            _thread.interrupt_main()

    caller.f_trace, caller.f_trace_opcodes = trace, True
    sys.settrace(trace)


def keep_unraisable_interrupts() -> None:
    """Python prints and drops a KeyboardInterrupt in a `__del__`, or as a callback is entered. Keep those in wgl's."""
    usual = sys.unraisablehook

    def hook(event: "sys.UnraisableHookArgs") -> None:
        if event.exc_type is KeyboardInterrupt and event.exc_traceback and _is_own(event.exc_traceback.tb_frame):
            interrupt_on_return()
        else:
            usual(event)

    sys.unraisablehook = hook
