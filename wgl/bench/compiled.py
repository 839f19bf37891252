"""Building draws.c, and asking the running program for its timings."""

import re
import select
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from wgl import enums
from wgl.bench.timing import Timing
from wgl.harness.isolation import Crashed, TimeLimit
from wgl.harness.system_driver import Unavailable
from wgl.host.compiler import BuildError
from wgl.host.libraries import Library, read_sources
from wgl.registry import COMMANDS
from wgl.shim.library.source import c_type
from wgl.shim.winsys.egl import enums as egl_enums

_NO_LIBPYTHON = "needs Python as a shared library"  # as `wgl run` says it


def _pointer_to(name: str) -> str:
    def declared(gl_type: str) -> str:
        return "const void *" if "*" in gl_type else c_type(gl_type)

    result, parameters = COMMANDS[name][:2]
    types = ", ".join(map(declared, parameters.split()[::2])) or "void"
    return f"static {declared(result).removeprefix('const ')} (*{name})({types});"


def _sources() -> dict[str, str]:
    """gl.h has the names that draws.c uses, so that it builds for any machine without GL's headers or libraries."""
    sources = read_sources(Path(__file__).parent, "draws.c")
    used = set(re.findall(r"\w+", sources["draws.c"]))
    constants, functions = vars(enums) | vars(egl_enums), sorted(used & COMMANDS.keys())
    lines = [
        *(f"#define {name} {constants[name]:#x}" for name in sorted(used & constants.keys()) if "GL_" in name),
        *(f"typedef {c_type(name)} {name};" for name in sorted(used) if re.fullmatch("GL[a-z]+", name)),
        *map(_pointer_to, functions),
        f"#define EACH_GL_FUNCTION(X) {' '.join(f'X({name})' for name in functions)}",
    ]
    return sources | {"gl.h": "\n".join([*lines, ""])}


DRAWS = Library("draws", _sources, {"linux": {"draws": ("draws.c", "-O2", "-ldl")}})


def build() -> Path:
    """Return the program of draws.c. Raise Unavailable, saying what to install, if this machine cannot have it."""
    if sys.platform != "linux":
        raise Unavailable("the draws from C run only on Linux")
    try:
        return DRAWS.path()
    except BuildError as error:
        raise Unavailable(str(error)) from None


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
