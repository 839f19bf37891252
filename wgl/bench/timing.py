"""How a piece of work is timed, and the settings that every side runs under."""

import statistics
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

FAIR_SETTINGS = {
    # By default glibc returns llvmpipe's memory to the system after each frame, which can slow it fivefold.
    "MALLOC_TRIM_THRESHOLD_": str(1 << 30),
    "MALLOC_MMAP_THRESHOLD_": str(1 << 25),
    # Mesa's own thread would hide Zink's work from the calling thread's clock.
    "GALLIUM_THREAD": "0",
}
_LEAST_SAMPLES, _ENOUGH_SECONDS = 3, 0.5  # slow work is repeated less
_LEAST_TICKS = 10

Clock = Callable[[], float]


class Timing(NamedTuple):
    seconds: float
    result: np.ndarray  # what was read back
    driver: str


def _tick(clock: Clock) -> float:
    start = clock()
    while (now := clock()) == start:
        pass
    return now - start


def median_seconds(run: Callable[[], object], samples: int, clock: Clock) -> float:
    """Time `run`. A sample is several runs if the clock is coarse, as processor time is on Windows."""
    shortest, total = _LEAST_TICKS * _tick(clock), 0.0
    times: list[float] = []
    while len(times) < samples and (len(times) < _LEAST_SAMPLES or total < _ENOUGH_SECONDS):
        start, runs, seconds = clock(), 0, 0.0
        while seconds < shortest:
            run()
            runs, seconds = runs + 1, clock() - start
        times.append(seconds / runs)
        total += seconds
    return statistics.median(times)
