"""Calling functions in another process, so that the caller survives a crash or a hang."""

import math
import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self

_SECONDS_TO_IMPORT = 10
_SECONDS_TO_EXIT = 2


class Crashed(Exception):
    pass


class Hung(Exception):
    pass


class OutOfTime(Exception):
    """The caller's deadline came first. This says nothing against the work that was cut short."""


class TimeLimit(NamedTuple):
    timeout: float  # seconds after which one call counts as hung
    deadline: float = math.inf  # on the clock of time.monotonic

    def seconds(self, grace: float = 0) -> float:
        """How long a call that starts now may take."""
        return max(0, min(self.timeout + grace, self.deadline - time.monotonic()))

    def is_past(self) -> bool:
        return time.monotonic() >= self.deadline

    def expired(self) -> Exception:
        """The exception for a call that has used up its seconds."""
        is_late = self.seconds() < min(0.1, self.timeout)  # a wait may end a clock's tick early
        return OutOfTime("the time ran out") if is_late else Hung(f"no answer in {self.timeout:g} seconds")


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    while True:
        try:
            function, arguments = connection.recv()
        except EOFError:
            return
        try:
            connection.send((function(*arguments), None))
        except Exception as error:
            connection.send((None, error))


@contextmanager
def _with_variables(variables: Mapping[str, str]) -> Iterator[None]:
    """multiprocessing takes no environment for a child, and glibc reads its settings before any Python runs."""
    previous = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in previous.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


class Isolated:
    """A process that starts on the first call, and again after it has crashed or hung."""

    def __init__(
        self, timeout: float = 60, deadline: float = math.inf, variables: Mapping[str, str] | None = None
    ) -> None:
        """`variables` are added to the process's environment."""
        self._limit = TimeLimit(timeout, deadline)
        self._variables = variables or {}
        self._process: Any = None
        self._connection: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()

    def _start(self) -> None:
        spawn = multiprocessing.get_context("spawn")
        self._connection, other_end = spawn.Pipe()
        self._process = spawn.Process(target=_serve, args=(other_end,), daemon=True)
        with _with_variables(self._variables):
            self._process.start()
        other_end.close()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """`function` must be importable. Its exceptions are raised here, as are Crashed, Hung and OutOfTime."""
        if self._limit.is_past():
            raise self._limit.expired()
        if is_new := self._process is None:
            self._start()
        try:
            self._connection.send((function, arguments))
            if not self._connection.poll(self._limit.seconds(_SECONDS_TO_IMPORT * is_new)):
                reason = self._limit.expired()
                self.stop()
                raise reason
            result, error = self._connection.recv()
        except (EOFError, ConnectionError):
            self._process.join(_SECONDS_TO_EXIT)
            code = self._process.exitcode
            self.stop()
            raise Crashed(
                f"the process was killed by signal {-code}" if code and code < 0 else f"the process exited with {code}"
            ) from None
        if error:
            raise error
        return result

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join(_SECONDS_TO_EXIT)  # a process that is stuck in a kernel driver outlives the signal
            self._connection.close()
            self._process = None
