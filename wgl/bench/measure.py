"""Timing workloads. Mesa's speed varies much from one process to the next, so each side gets several, in turn."""

import math
import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import wgl
from wgl.bench.calls import CALLS
from wgl.bench.frames import COMPILING, FRAMES
from wgl.bench.workloads import LARGE_COPIES, MIXED_WORK, SMALL_COPIES, TRANSFERS, Bench, Workload
from wgl.enums import GL_RENDERER, GL_VERSION
from wgl.harness.isolation import Crashed, Hung, Isolated
from wgl.harness.system_driver import NativeContext, Unavailable

FORMAT_VERSION = 1
SUBJECTS = {
    "small copies": SMALL_COPIES,
    "large copies": LARGE_COPIES,
    "uploads and readbacks": TRANSFERS,
    "copies among other work": MIXED_WORK,
    "frames": FRAMES,
    "a new shader": COMPILING,
    "plain calls": CALLS,
    "start-up": [Workload("cold start: imports, context, one copy, readback", None)],
}
WORKLOADS = [workload for workloads in SUBJECTS.values() for workload in workloads]

_COARSEST_STEP = 9  # of the formats measured, in 255ths
_STRAY_SHARE = 0.01  # of a picture's values, for the edges that two rasterisers give to different triangles
_TIMEOUT = 300
_LEAST_RUNS, _ENOUGH_SECONDS = 3, 0.5  # slow work is repeated less


class Disagreement(Exception):
    """The two sides did not do the same work."""


class Options(NamedTuple):
    adapter: str | None = None
    is_software: bool = True
    with_zink: bool = True
    cpu_time: bool = False  # of all threads, in place of the time that passes


class Timing(NamedTuple):
    seconds: float
    result: np.ndarray  # what was read back
    driver: str


def _environment(side: str, options: Options) -> dict[str, str]:
    if side != "zink":
        return {}
    if options.is_software:
        return {"GALLIUM_DRIVER": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"}
    return {"MESA_LOADER_DRIVER_OVERRIDE": "zink"}


def _open(side: str, workload: Workload, options: Options) -> tuple[wgl.Context | NativeContext, Bench]:
    os.environ.update(_environment(side, options), MESA_SHADER_CACHE_DISABLE="true")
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


def _median_seconds(run: Callable[[], Any], repeats: int, options: Options) -> float:
    clock, seconds = time.process_time if options.cpu_time else time.perf_counter, []
    for _ in range(repeats):
        start = clock()
        run()
        seconds.append(clock() - start)
        if len(seconds) >= _LEAST_RUNS and sum(seconds) > _ENOUGH_SECONDS:
            break
    return statistics.median(seconds)


def _time_warm(side: str, index: int, options: Options) -> Timing:
    workload = WORKLOADS[index]
    assert workload.prepare
    context, bench = _open(side, workload, options)
    try:
        driver = ", ".join(bench.gl.glGetString(name).decode() for name in (GL_RENDERER, GL_VERSION))
        if side == "zink" and "zink" not in driver:
            raise Unavailable("the native driver is not a Mesa with Zink")
        run = workload.prepare(bench)
        result = np.array(run())
        run()
        return Timing(_median_seconds(run, workload.repeats, options), result, driver)
    finally:
        context.close()


def _time_cold(side: str, options: Options) -> Timing:
    command = [sys.executable, "-P", str(Path(__file__).with_name("cold_start.py")), side, options.adapter or ""]
    paths = [str(Path(wgl.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    pipe, start = subprocess.PIPE, time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=pipe, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        report = process.stdout.readline().split()
        seconds, driver = time.perf_counter() - start, process.stdout.read().strip()
    if not report:
        raise Crashed(f"a cold start on the {side} side exited with {process.returncode}")
    cpu_seconds, texel = report
    return Timing(float(cpu_seconds) if options.cpu_time else seconds, np.array([*bytes.fromhex(texel)]), driver)


def _time(process: Isolated, side: str, index: int, options: Options) -> list[Timing]:
    if WORKLOADS[index].prepare:
        return [process.call(_time_warm, side, index, options)]
    if side == "zink":
        return []
    _time_cold(side, options)  # fills the caches on disk, as any start but the first finds them
    return [_time_cold(side, options)]


def _memory_copy_seconds(nbytes: int, options: Options) -> float:
    source, target = np.ones(nbytes, np.uint8), np.ones(nbytes, np.uint8)
    return _median_seconds(lambda: np.copyto(target, source), 9, options)


def _agree(ours: Timing, theirs: Timing) -> bool:
    differences = np.abs(ours.result.astype(float) - theirs.result)
    return bool(np.mean(differences > _COARSEST_STEP) <= _STRAY_SHARE)


def _check_agreement(workload: Workload, timings: dict[str, list[Timing]]) -> None:
    if timings["native"] and not _agree(timings["wgl"][-1], timings["native"][-1]):
        raise Disagreement(f"{workload.name}: wgl and the native driver read back different pixels")


def _row(workload: Workload, timings: dict[str, list[Timing]], options: Options) -> dict[str, Any]:
    ours = timings["wgl"][0]
    runs = {side: [each.seconds for each in timings[side] if _agree(ours, each)] for side in timings}
    seconds = statistics.median(timing.seconds for timing in timings["wgl"])
    native, zink = (statistics.median(runs[side]) if runs[side] else None for side in ("native", "zink"))
    return {
        "name": workload.name,
        "subject": next(subject for subject, workloads in SUBJECTS.items() if workload in workloads),
        "wgl_seconds": seconds,
        "native_seconds": native,
        "zink_seconds": zink,
        "ratio": native and native / seconds,
        "zink_ratio": zink and zink / seconds,
        "least_ratio": workload.least,
        "memory_copy_ratio": _memory_copy_seconds(workload.nbytes, options) / seconds if workload.nbytes else None,
        "wgl_runs": runs["wgl"],
        "native_runs": runs["native"],
        "zink_runs": runs["zink"],
    }


def measure(
    indices: Sequence[int], processes: int, options: Options, advance: Callable[[], None], seconds: float = math.inf
) -> dict[str, Any]:
    """A round gives each side one process. After the first, none is begun that would end later than in `seconds`."""
    sides = ("wgl", "native", "zink")
    timings: dict[int, dict[str, list[Timing]]] = {index: {side: [] for side in sides} for index in indices}
    absences = {} if options.with_zink else {"zink": "it was not asked for"}
    drivers: dict[str, str] = {}
    start, rounds = time.monotonic(), 0
    while rounds < processes:
        with ExitStack() as stack:
            process_of = {side: stack.enter_context(Isolated(_TIMEOUT)) for side in sides}
            for index in indices:
                for side in (side for side in sides if side not in absences):
                    try:
                        for timing in _time(process_of[side], side, index, options):
                            timings[index][side].append(timing)
                            drivers.setdefault(side, timing.driver)
                    except (Unavailable, Crashed, Hung) as reason:
                        if side == "wgl":
                            raise
                        if side not in drivers:  # a driver that has worked loses only this row
                            absences[side] = str(reason)
                _check_agreement(WORKLOADS[index], timings[index])
                advance()
        rounds += 1
        if (time.monotonic() - start) / rounds * (rounds + 1) > seconds:
            break
    return {
        "format": "wgl-bench",
        "version": FORMAT_VERSION,
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "software_adapter": options.is_software,
        "cpu_time": options.cpu_time,
        "wgl": drivers["wgl"],
        "native": drivers.get("native"),
        "native_absence": absences.get("native"),
        "zink": drivers.get("zink"),
        "processes": rounds,
        "rows": [_row(WORKLOADS[index], timings[index], options) for index in indices],
    }
