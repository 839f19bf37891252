"""Queries: counting and timing the work between two calls, and reading the result."""

from typing import NamedTuple

from wgl.enums import *
from wgl.gpu.core import timers
from wgl.gpu.core.recorder import Recorder
from wgl.ops.driver import Driver
from wgl.state.dirty import BLEND, RASTER
from wgl.state.objects.queries import BOOLEAN_TARGETS, OCCLUSION_TARGETS, Query

# Samples are counted in one more colour target, and primitives by a prepass.
_DIRTY_BITS = dict.fromkeys(OCCLUSION_TARGETS, BLEND) | {GL_PRIMITIVES_GENERATED: RASTER}


class _Interval(NamedTuple):
    start: timers.Stamp
    end: timers.Stamp

    def result(self, recorder: Recorder) -> int:
        return max(self.end.nanoseconds() - self.start.nanoseconds(), 0)


class _Timestamp(NamedTuple):
    stamp: timers.Stamp

    def result(self, recorder: Recorder) -> int:
        """Return the time on the host's monotonic clock, which glGet(GL_TIMESTAMP) also reads."""
        return self.stamp.host_time()


def _note_last_command(driver: Driver, query: Query) -> None:
    query.submission = driver.gpu.submitted + (not driver.gpu.is_empty)


def begin(driver: Driver, query: Query) -> None:
    query.start = timers.stamp(driver.gpu) if query.target == GL_TIME_ELAPSED else None
    query.value = 0
    query.pending.clear()
    if query.target in OCCLUSION_TARGETS:
        from wgl.gpu.attachments.counters import Counter  # loads the draw path on first use

        driver.occlusion = Counter()
    driver.state.active_queries[query.slot] = query
    driver.state.dirty |= _DIRTY_BITS.get(query.target, 0)


def end(driver: Driver, query: Query) -> None:
    del driver.state.active_queries[query.slot]
    driver.state.dirty |= _DIRTY_BITS.get(query.target, 0)
    if query.start:
        query.pending.append(_Interval(query.start, timers.stamp(driver.gpu)))
        query.start = None
    elif query.target in OCCLUSION_TARGETS and (counter := driver.occlusion):
        driver.occlusion = None
        counter.end(driver.gpu)
        query.pending.append(counter)
    _note_last_command(driver, query)


def stamp(driver: Driver, query: Query) -> None:
    query.value, query.pending = 0, [_Timestamp(timers.stamp(driver.gpu, needs_host_time=True))]
    _note_last_command(driver, query)


def _submit(driver: Driver, query: Query) -> None:
    if driver.gpu.submitted < query.submission:
        driver.gpu.flush()
        query.submission = driver.gpu.submitted


def has_completed(driver: Driver, query: Query) -> bool:
    """Whether the result can be read without a wait. This submits nothing."""
    return driver.gpu.has_completed(query.submission)


def is_available(driver: Driver, query: Query) -> bool:
    """Return whether the result is ready. This submits the query's work, so that a polling loop ends."""
    _submit(driver, query)
    return has_completed(driver, query)


def result(driver: Driver, query: Query) -> int:
    """Return the result. This waits for the query's own work, but not for later submissions."""
    _submit(driver, query)
    driver.gpu.wait_for(query.submission)
    query.value += sum(each.result(driver.gpu) for each in query.pending)
    query.pending.clear()
    return int(query.value > 0) if query.target in BOOLEAN_TARGETS else query.value
