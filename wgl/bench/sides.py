"""The three sides of a benchmark (wgl, the native driver and Zink), each in processes of its own."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import wgl
from wgl.bench.compiled import DrawsProgram
from wgl.bench.timing import FAIR_SETTINGS, Clock, Timing, median_seconds
from wgl.bench.workloads import Bench, Workload
from wgl.enums import GL_RENDERER, GL_VERSION
from wgl.harness.isolation import Crashed, Isolated, TimeLimit
from wgl.harness.system_driver import NativeContext, Unavailable

SIDES = ("wgl", "native", "zink")
_NO_SHADER_CACHE = {"MESA_SHADER_CACHE_DISABLE": "true"}


class Options(NamedTuple):
    adapter: str | None = None
    is_software: bool = True
    with_zink: bool = True
    cpu_time: bool = False  # count the processor time of all threads, in place of elapsed time

    @property
    def clock(self) -> Clock:
        return time.process_time if self.cpu_time else time.perf_counter


def _variables(side: str, options: Options) -> dict[str, str]:
    if side != "zink":
        return FAIR_SETTINGS
    if options.is_software:
        return FAIR_SETTINGS | {"GALLIUM_DRIVER": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"}
    return FAIR_SETTINGS | {"MESA_LOADER_DRIVER_OVERRIDE": "zink"}


def _open(side: str, workload: Workload, options: Options) -> tuple[wgl.Context | NativeContext, Bench]:
    if side == "wgl":
        context = wgl.Context(workload.window, workload.window, profile=workload.profile, adapter=options.adapter)
        context.make_current()
        return context, Bench(wgl.gl, context)
    native = NativeContext(workload.window, workload.window, workload.profile)
    if native.uses_egl:
        os.environ["PYOPENGL_PLATFORM"] = "egl"
    try:
        from OpenGL import GL
    except ImportError as error:
        raise Unavailable("PyOpenGL is not installed") from error
    return native, Bench(GL, None)


def _check_driver(side: str, driver: str) -> None:
    if side == "zink" and "zink" not in driver:
        raise Unavailable("the native driver is not a Mesa with Zink")


def _time_warm(side: str, workload: Workload, options: Options) -> Timing:
    """Runs in the side's process."""
    assert workload.prepare
    context, bench = _open(side, workload, options)
    try:
        driver = ", ".join(bench.gl.glGetString(name).decode() for name in (GL_RENDERER, GL_VERSION))
        _check_driver(side, driver)
        run = workload.prepare(bench)
        run()
        result = np.array(run())
        clock = time.thread_time if workload.thread_time else options.clock
        return Timing(median_seconds(run, workload.repeats, clock), result, driver)
    finally:
        context.close()


class Side:
    """One side's processes for one round. `program` is the compiled draws.c, if there is one."""

    def __init__(self, name: str, options: Options, limit: TimeLimit, program: Path | None) -> None:
        self._name, self._options, self._limit = name, options, limit
        variables = _variables(name, options)
        paths = [str(Path(wgl.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
        self._environment = os.environ | variables | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
        self._python = Isolated(*limit, variables=variables | _NO_SHADER_CACHE)
        launcher = [sys.executable, "-P", "-m", "wgl", "run", "--adapter", options.adapter or "", "--"]
        self._compiled = DrawsProgram(
            [*launcher, str(program)] if name == "wgl" else [str(program)],
            {"EGL_PLATFORM": "surfaceless", **self._environment, **_NO_SHADER_CACHE},
            limit,
        )

    def time(self, workload: Workload) -> Timing | None:
        """Return None for work that this side takes no part in."""
        if workload.c_row:
            timing = self._compiled.time(workload.c_row)
            _check_driver(self._name, timing.driver)
            return timing
        if workload.prepare:
            return self._python.call(_time_warm, self._name, workload, self._options)
        if self._name == "zink":
            return None
        self._time_cold_start()  # fills the caches on disk, as any start but the first finds them
        return self._time_cold_start()

    def _time_cold_start(self) -> Timing:
        script = str(Path(__file__).with_name("cold_start.py"))
        command, start = [sys.executable, "-P", script, self._name, self._options.adapter or ""], time.time()
        try:
            done = subprocess.run(
                command, env=self._environment, capture_output=True, errors="replace", timeout=self._limit.seconds()
            )
        except subprocess.TimeoutExpired:
            raise self._limit.expired() from None
        if not done.stdout:
            raise Crashed(f"a cold start exited with {done.returncode}")
        report, _, driver = done.stdout.partition("\n")
        end, cpu_seconds, texel = report.split()
        seconds = float(cpu_seconds) if self._options.cpu_time else float(end) - start
        return Timing(seconds, np.frombuffer(bytes.fromhex(texel), np.uint8), driver.strip())

    def close(self) -> None:
        self._python.stop()
        self._compiled.close()
