"""A run of the benchmark. Mesa's speed varies from one process to the next, so each side gets several, in turn."""

import os
import platform
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress

import numpy as np

from wgl.bench import compiled
from wgl.bench.calls import CALLS
from wgl.bench.compute import COMPUTE
from wgl.bench.draws import DRAWS_FROM_C, DRAWS_FROM_PYTHON
from wgl.bench.frames import COMPILING, FRAMES
from wgl.bench.sides import SIDES, Options, Side
from wgl.bench.tessellation import TESSELLATION
from wgl.bench.timing import Timing, median_seconds
from wgl.bench.workloads import LARGE_COPIES, MIXED_WORK, SMALL_COPIES, TRANSFERS, Workload
from wgl.harness.documents import Document
from wgl.harness.isolation import OutOfTime, TimeLimit
from wgl.harness.system_driver import Unavailable

FORMAT_VERSION = 1
SUBJECTS = {
    "small copies": SMALL_COPIES,
    "large copies": LARGE_COPIES,
    "uploads and readbacks": TRANSFERS,
    "copies among other work": MIXED_WORK,
    "draws from C": DRAWS_FROM_C,
    "draws from Python": DRAWS_FROM_PYTHON,
    "frames": FRAMES,
    "compute shaders": COMPUTE,
    "tessellation": TESSELLATION,
    "a new shader": COMPILING,
    "plain calls": CALLS,
    "start-up": [Workload("cold start: imports, context, one copy, readback", None)],
}
WORKLOADS = [workload for workloads in SUBJECTS.values() for workload in workloads]
NO_DEADLINE = TimeLimit(300)

_COARSEST_STEP = 9  # of the formats measured, in 255ths


def agree(workload: Workload, ours: Timing, theirs: Timing) -> bool:
    """Whether two sides read back the same pixels, and so did the same work."""
    differences = np.abs(ours.result.astype(float) - theirs.result)
    return bool(np.mean(differences > _COARSEST_STEP) <= workload.stray_share)


def _memory_copy_seconds(nbytes: int, options: Options) -> float:
    source, target = np.ones(nbytes, np.uint8), np.ones(nbytes, np.uint8)
    return median_seconds(lambda: np.copyto(target, source), 9, options.clock)


class _Run:
    """The timings so far, and the reason for each that is missing."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.timings: dict[str, dict[str, list[Timing]]] = defaultdict(lambda: {side: [] for side in SIDES})
        self.drivers: dict[str, str] = {}
        self.absent_sides = {} if options.with_zink else {"zink": "it was not asked for"}
        self.left_out: dict[str, str] = {}  # by row: it could not be run here
        self.failures: dict[str, str] = {}  # by row: wgl crashed, hung or read back other pixels

    def time(self, workload: Workload, sides: dict[str, Side]) -> None:
        """Time one workload on each side. Of the sides' exceptions, only OutOfTime is passed on."""
        if workload.name in self.left_out or workload.name in self.failures:
            return
        timings: dict[str, Timing] = {}
        for name in (name for name in SIDES if name not in self.absent_sides):
            try:
                if timing := sides[name].time(workload):
                    timings[name] = timing
                    self.drivers.setdefault(name, timing.driver)
            except OutOfTime:
                raise
            except Exception as error:
                reason = str(error) or type(error).__name__
                if name == "wgl":
                    (self.left_out if isinstance(error, Unavailable) else self.failures)[workload.name] = reason
                    return
                if name not in self.drivers:  # a driver that has worked loses only this row
                    self.absent_sides[name] = reason
        if "native" in timings and not agree(workload, timings["wgl"], timings["native"]):
            self.failures[workload.name] = "wgl and the native driver read back different pixels"
            return
        for name, timing in timings.items():
            if agree(workload, timings["wgl"], timing):
                self.timings[workload.name][name].append(timing)

    def row(self, workload: Workload) -> Document:
        runs = {side: [each.seconds for each in timings] for side, timings in self.timings[workload.name].items()}
        seconds = statistics.median(runs["wgl"])
        native, zink = (statistics.median(runs[side]) if runs[side] else None for side in ("native", "zink"))
        memory_copy = _memory_copy_seconds(workload.nbytes, self.options) if workload.nbytes else None
        return {
            "name": workload.name,
            "subject": next(subject for subject, workloads in SUBJECTS.items() if workload in workloads),
            "thread_time": workload.thread_time,
            "wgl_seconds": seconds,
            "native_seconds": native,
            "zink_seconds": zink,
            "ratio": native and native / seconds,
            "zink_ratio": zink and zink / seconds,
            "least_ratio": workload.least,
            "memory_copy_ratio": memory_copy and memory_copy / seconds,
            "device_bytes": workload.device_bytes,
            "wgl_runs": runs["wgl"],
            "native_runs": runs["native"],
            "zink_runs": runs["zink"],
        }

    def document(self, workloads: Sequence[Workload], rounds: int) -> Document:
        unexplained = [each for each in workloads if each.name not in self.left_out | self.failures]
        unreached = {each.name: "the time ran out" for each in unexplained if each.name not in self.timings}
        return {
            "format": "wgl-bench",
            "version": FORMAT_VERSION,
            "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
            "software_adapter": self.options.is_software,
            "cpu_time": self.options.cpu_time,
            "wgl": self.drivers.get("wgl"),
            "native": self.drivers.get("native"),
            "native_absence": self.absent_sides.get("native"),
            "zink": self.drivers.get("zink"),
            "processes": rounds,
            "rows": [self.row(each) for each in unexplained if each.name in self.timings],
            "left_out": self.left_out | unreached,
            "failures": self.failures,
        }


def measure(
    indices: Sequence[int],
    processes: int,
    options: Options,
    advance: Callable[[], None],
    limit: TimeLimit = NO_DEADLINE,
) -> Document:
    """Time these of WORKLOADS, in this order, for up to `processes` rounds. A round gives each side new processes.

    No round is begun that is expected to pass the limit's deadline, and one that does pass it is cut short.
    """
    workloads, run, program = [WORKLOADS[index] for index in indices], _Run(options), None
    with suppress(OutOfTime):
        if compiled_rows := [workload.name for workload in workloads if workload.c_row]:
            try:
                program = compiled.build()
            except Unavailable as reason:
                run.left_out |= dict.fromkeys(compiled_rows, str(reason))
        start = time.monotonic()
        for done in range(1, processes + 1):
            with ExitStack() as stack:
                sides = {name: stack.enter_context(closing(Side(name, options, limit, program))) for name in SIDES}
                for workload in workloads:
                    run.time(workload, sides)
                    advance()
            if start + (time.monotonic() - start) / done * (done + 1) > limit.deadline:
                break
    rounds = min(
        (len(run.timings[name]["wgl"]) for name in run.timings.keys() - (run.failures | run.left_out).keys()), default=0
    )
    return run.document([WORKLOADS[index] for index in sorted(indices)], rounds)
