"""Calling functions in another process, so that a crash or a hang is a result and not the end."""

import multiprocessing
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, Self


class Crashed(Exception):
    pass


class Hung(Exception):
    pass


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


class Isolated:
    """A process that starts on the first call, and again after it has crashed or hung."""

    def __init__(self, timeout: float = 60) -> None:
        self.timeout = timeout
        self._process: Any = None
        self._connection: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """`function` must be importable. Its exceptions are raised here."""
        timeout = self.timeout
        if self._process is None:
            spawn = multiprocessing.get_context("spawn")
            self._connection, other_end = spawn.Pipe()
            self._process = spawn.Process(target=_serve, args=(other_end,), daemon=True)
            self._process.start()
            other_end.close()
            timeout += 10  # for its imports
        try:
            self._connection.send((function, arguments))
            if not self._connection.poll(timeout):
                self.stop()
                raise Hung(f"no answer in {self.timeout:g} seconds")
            result, error = self._connection.recv()
        except (EOFError, ConnectionError):
            self._process.join(5)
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
            self._process.join()
            self._connection.close()
            self._process = None
