"""Runs wgpu calls on a helper thread, so that the process survives if they abort.

If the driver reports a lost device while wgpu-native submits or polls, wgpu-native panics. A panic cannot unwind into
C, so it aborts, and by then it holds no lock. These calls therefore run on an expendable thread. The SIGABRT handler
runs on the thread that aborted, notifies the caller, and never returns.
"""

import ctypes
import queue
import sys
import threading
from collections.abc import Callable
from functools import cache
from signal import SIGABRT
from typing import Generic, TypeVar

IS_POSSIBLE = sys.platform == "linux"  # on Windows a Rust abort raises no signal; macOS is untried

Result = TypeVar("Result")
_SignalHandler = ctypes.CFUNCTYPE(None, ctypes.c_int)


class Aborted(Exception):
    """Raised when the relayed call aborted, which would otherwise have ended the process."""


class _Job(Generic[Result]):
    result: Result

    def __init__(self, action: Callable[[], Result]) -> None:
        self.action = action
        self.error: BaseException | None = None
        self.running = threading.Lock()
        self.running.acquire()


class _Relay:
    def __init__(self) -> None:
        self.jobs: queue.SimpleQueue[_Job] = queue.SimpleQueue()
        self._job: _Job | None = None
        self._libc = ctypes.PyDLL(None)
        self._handler = _SignalHandler(self._on_abort)
        self._usual_action = ctypes.create_string_buffer(256)  # a struct sigaction
        self._start()

    def _start(self) -> None:
        self._thread = threading.Thread(target=self._serve, name="wgl relay", daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        while True:
            self._run(self.jobs.get())

    def _run(self, job: _Job) -> None:
        self._job = job
        self._libc.sigaction(SIGABRT, None, self._usual_action)
        self._libc.signal(SIGABRT, self._handler)
        try:
            job.result = job.action()
        except BaseException as error:
            job.error = error
        self._libc.sigaction(SIGABRT, self._usual_action, None)
        self._job = None
        job.running.release()

    def _on_abort(self, _number: int) -> None:
        self._libc.sigaction(SIGABRT, self._usual_action, None)
        if threading.current_thread() is not self._thread or (job := self._job) is None:
            return  # the abort is not from a relayed call, so let it proceed
        job.error = Aborted()
        self._start()
        job.running.release()
        threading.Event().wait()


_starting = threading.Lock()
_relay = cache(_Relay)


def call(action: Callable[[], Result]) -> Result:
    """Run the action on the relay thread, and return its result or raise its exception. Raise Aborted if it aborts."""
    if sys.is_finalizing():  # other threads have stopped
        return action()
    try:
        with _starting:
            relay = _relay()
    except RuntimeError:  # no thread can be started
        return action()
    job = _Job(action)
    relay.jobs.put(job)
    job.running.acquire()
    if job.error:
        raise job.error
    return job.result
