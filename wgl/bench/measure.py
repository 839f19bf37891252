"""Timing workloads. Mesa's speed varies much from one process to the next, so each side gets several, in turn."""

import os
import platform
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import wgl
from wgl.bench.workloads import WORKLOADS, Bench
from wgl.enums import GL_RENDERER, GL_VERSION
from wgl.harness.isolation import Crashed, Hung, Isolated
from wgl.harness.system_driver import NativeContext, Unavailable

FORMAT_VERSION = 1
_REPEATS = 9
_COARSEST_STEP = 9  # of the formats measured, in 255ths

Timing = tuple[float, list[float], str]  # seconds, the texel read back, and the driver


def _open_wgl(adapter: str | None) -> tuple[Any, Bench]:
    context = wgl.Context(16, 16, profile="core", adapter=adapter)
    context.make_current()
    return context, Bench(wgl.gl, context)


def _open_native(_adapter: str | None) -> tuple[Any, Bench]:
    context = NativeContext(16, 16, "core")
    if context.uses_egl:
        os.environ["PYOPENGL_PLATFORM"] = "egl"
    try:
        from OpenGL import GL
    except ImportError as error:
        raise Unavailable("PyOpenGL is not installed") from error
    return context, Bench(GL, None)


def _seconds(run: Callable[[], Any]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def _time(open_side: Callable[[str | None], tuple[Any, Bench]], adapter: str | None, index: int) -> Timing:
    workload, start = WORKLOADS[index], time.perf_counter()
    context, bench = open_side(adapter)
    try:
        run = workload.prepare(bench)
        texel = run()
        seconds = time.perf_counter() - start
        if not workload.is_cold:
            run()
            seconds = statistics.median(_seconds(run) for _ in range(_REPEATS))
        return seconds, texel, ", ".join(bench.gl.glGetString(name).decode() for name in (GL_RENDERER, GL_VERSION))
    finally:
        context.close()


def _memory_copy_seconds(nbytes: int) -> float:
    source, target = np.ones(nbytes, np.uint8), np.ones(nbytes, np.uint8)
    return statistics.median(_seconds(lambda: np.copyto(target, source)) for _ in range(_REPEATS))


def _row(index: int, ours: list[Timing], theirs: list[Timing]) -> dict[str, Any]:
    workload = WORKLOADS[index]
    seconds = statistics.median(timing[0] for timing in ours)
    native = statistics.median(timing[0] for timing in theirs) if theirs else None
    if theirs and np.abs(np.subtract(ours[0][1], theirs[0][1])).max() > _COARSEST_STEP:
        raise RuntimeError(f"{workload.name}: wgl read back {ours[0][1]}, and the native driver {theirs[0][1]}")
    return {
        "name": workload.name,
        "wgl_seconds": seconds,
        "native_seconds": native,
        "ratio": native and native / seconds,
        "least_ratio": workload.least,
        "memory_copy_ratio": _memory_copy_seconds(workload.nbytes) / seconds if workload.nbytes else None,
        "wgl_runs": [timing[0] for timing in ours],
        "native_runs": [timing[0] for timing in theirs],
    }


def measure(indices: Sequence[int], processes: int, adapter: str | None, advance: Callable[[], None]) -> dict[str, Any]:
    ours: dict[int, list[Timing]] = {index: [] for index in indices}
    theirs: dict[int, list[Timing]] = {index: [] for index in indices}
    absence = None
    for _ in range(processes):
        with Isolated(300) as wgl_process, Isolated(300) as native_process:
            for index in sorted(indices, key=lambda index: not WORKLOADS[index].is_cold):
                ours[index].append(wgl_process.call(_time, _open_wgl, adapter, index))
                try:
                    theirs[index] += [] if absence else [native_process.call(_time, _open_native, None, index)]
                except (Unavailable, Crashed, Hung) as reason:
                    absence = str(reason)
                advance()
    return {
        "format": "wgl-bench",
        "version": FORMAT_VERSION,
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "wgl": ours[indices[0]][0][2],
        "native": next((timings[0][2] for timings in theirs.values() if timings), None),
        "native_absence": absence,
        "processes": processes,
        "rows": [_row(index, ours[index], theirs[index]) for index in indices],
    }
