"""Starting a process with an opengl32.dll in place, in a job that ends it and its descendants with the launcher."""

import ctypes
import subprocess
from collections.abc import Mapping, Sequence
from ctypes import c_char_p, c_void_p, c_wchar_p
from pathlib import Path

from wgl.shim.library.windows.build import OPENGL32

_CREATE_SUSPENDED = 4
_BREAKAWAY_OK, _KILL_ON_JOB_CLOSE = 0x800, 0x2000
_EXTENDED_LIMITS, _WORDS_OF_LIMITS, _WORD_OF_FLAGS = 9, 36, 4  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION


class Unreachable(Exception):
    """The program cannot be given the library. The message says why."""


class Process(subprocess.Popen[bytes]):
    _handle: int  # Popen's own

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        stdout: int | None,
        stderr: int | None,
        library: Path | None,
    ) -> None:
        self._kernel = ctypes.CDLL("kernel32")
        super().__init__(
            command, env=environment, close_fds=False, stdout=stdout, stderr=stderr, creationflags=_CREATE_SUSPENDED
        )
        process = c_void_p(self._handle)
        self._job = c_void_p(self._kernel.CreateJobObjectW(None, None))
        self._limit(_BREAKAWAY_OK | _KILL_ON_JOB_CLOSE)
        self._kernel.AssignProcessToJobObject(self._job, process)
        if library:
            helper = ctypes.CDLL(str(OPENGL32.folder() / "preload.dll"))
            preload = ctypes.CFUNCTYPE(c_char_p, c_void_p, c_wchar_p)(("wgl_preload", helper))
            if failure := preload(process, str(library)):
                self.kill()
                self.wait()
                raise Unreachable(failure.decode())
        ctypes.CDLL("ntdll").NtResumeProcess(process)

    def _limit(self, flags: int) -> None:
        limits = (ctypes.c_uint32 * _WORDS_OF_LIMITS)()
        limits[_WORD_OF_FLAGS] = flags
        self._kernel.SetInformationJobObject(self._job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits))

    def kill(self) -> None:
        self._kernel.TerminateJobObject(self._job, 1)
        super().kill()

    def wait(self, timeout: float | None = None) -> int:
        """Once the program has exited, the processes that it left behind may outlive the launcher."""
        status = super().wait(timeout)
        if self._job:
            self._limit(_BREAKAWAY_OK)
            self._kernel.CloseHandle(self._job)
            self._job = c_void_p()
        return status
