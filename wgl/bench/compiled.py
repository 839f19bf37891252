"""Building draws.c, and asking the running program for its timings."""

import select
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from wgl.bench.timing import Timing
from wgl.harness.isolation import Crashed, TimeLimit
from wgl.harness.system_driver import Unavailable
from wgl.host.compiler import BuildError, find_compiler

_NO_LIBPYTHON = "needs Python as a shared library"  # as `wgl run` says it


def build(folder: Path, limit: TimeLimit) -> Path:
    """Compile draws.c into `folder`. Raise Unavailable, saying what to install, if this machine cannot."""
    if sys.platform != "linux":
        raise Unavailable("compiled programs run on wgl only on Linux")
    try:
        compiler = find_compiler()
    except BuildError:
        raise Unavailable("no C compiler was found (`apt-get install gcc libegl-dev libgl-dev`)") from None
    program = folder / "draws"
    command = [*compiler, "-O2", str(Path(__file__).with_name("draws.c")), "-o", str(program), "-lEGL", "-lOpenGL"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=limit.seconds())
    except subprocess.TimeoutExpired:
        raise Unavailable(f"{compiler[0]} did not finish in time") from None
    if done.returncode:
        first_line = done.stderr.strip().partition("\n")[0]
        raise Unavailable(
            f"{compiler[0]} needs GL's headers and libraries (`apt-get install libegl-dev libgl-dev`): {first_line}"
        )
    return program


class DrawsProgram:
    """One side's process of draws.c. Like Isolated, it starts on first use, and again after a crash or a hang."""

    def __init__(self, command: Sequence[str], environment: Mapping[str, str], limit: TimeLimit) -> None:
        self._command, self._environment, self._limit = command, environment, limit
        self._process: subprocess.Popen[bytes] | None = None

    def time(self, row: str) -> Timing:
        if not self._process:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                self._command, bufsize=0, env=self._environment, stdin=pipe, stdout=pipe, stderr=self._errors
            )
        try:
            seconds, picture, driver = self._ask(self._process, row).split("\t")
        except BaseException:
            self.close()
            raise
        return Timing(float(seconds), np.frombuffer(bytes.fromhex(picture), np.uint8), driver)

    def _ask(self, process: subprocess.Popen[bytes], row: str) -> str:
        assert process.stdin and process.stdout
        with suppress(BrokenPipeError):  # the read below then finds that it has ended
            process.stdin.write(f"{row}\n".encode())
        answer = b""
        while not answer.endswith(b"\n"):
            if not select.select([process.stdout], [], [], self._limit.seconds())[0]:
                raise self._limit.expired()
            if not (more := process.stdout.read(1 << 16)):
                self._errors.seek(0)
                errors = self._errors.read().decode(errors="replace").strip()
                if _NO_LIBPYTHON in errors:
                    raise Unavailable(f"a compiled program {_NO_LIBPYTHON}, and this Python has none")
                last_line = errors.rpartition("\n")[2]
                raise Crashed(f"the compiled program ended: {last_line or 'it gave no reason'}")
            answer += more
        return answer.decode(errors="replace").strip()

    def close(self) -> None:
        if self._process:
            with self._process, self._errors:
                self._process.terminate()  # `wgl run` passes this on, and then removes its temporary folder
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(2)
                self._process.kill()
            self._process = None
