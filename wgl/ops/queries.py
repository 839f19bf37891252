"""Queries: counting and timing the work between two calls, and reading the result."""

from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.core import timers
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import linear, sums
from wgl.ops import buffers
from wgl.ops.driver import Driver
from wgl.state.dirty import BLEND, NEW_PIPELINE_KEY, RASTER
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.queries import BOOLEAN_TARGETS, OCCLUSION_TARGETS, STATISTICS_TARGETS, DeviceCount, Query

# Samples are counted in one more colour target.
_FRAGMENT_TARGETS = (*OCCLUSION_TARGETS, GL_FRAGMENT_SHADER_INVOCATIONS)
_COUNTED_ON_HOST = frozenset(STATISTICS_TARGETS).difference(_FRAGMENT_TARGETS)
_DIRTY_BITS = {
    **dict.fromkeys(STATISTICS_TARGETS, NEW_PIPELINE_KEY),
    **dict.fromkeys(_FRAGMENT_TARGETS, BLEND),
    GL_PRIMITIVES_GENERATED: RASTER,  # a draw then needs a prepass
}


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


def _collect_samples(driver: Driver) -> None:
    """Give the active queries the samples so far. Two may share the counter, and begin and end at different times."""
    counter, driver.occlusion = driver.occlusion, None
    if counter and (count := counter.end(driver.gpu)):
        for query in filter(None, map(driver.state.active_queries.get, _FRAGMENT_TARGETS)):
            query.pending.append(count)


def _start_counting(driver: Driver, changed: Query) -> None:
    """Bring the counting up to date after a query has begun or ended."""
    state = driver.state
    state.dirty |= _DIRTY_BITS.get(changed.target, 0)
    state.counts_statistics = not state.active_queries.keys().isdisjoint(_COUNTED_ON_HOST)
    if changed.target in _FRAGMENT_TARGETS and not state.active_queries.keys().isdisjoint(_FRAGMENT_TARGETS):
        from wgl.gpu.attachments.counters import Counter  # loads the draw path on first use

        driver.occlusion = Counter()


def begin(driver: Driver, query: Query) -> None:
    query.start = timers.stamp(driver.gpu) if query.target == GL_TIME_ELAPSED else None
    query.value = 0
    query.pending.clear()
    if query.target in _FRAGMENT_TARGETS:
        _collect_samples(driver)
    driver.state.active_queries[query.slot] = query
    _start_counting(driver, query)


def end(driver: Driver, query: Query) -> None:
    if query.target in _FRAGMENT_TARGETS:
        _collect_samples(driver)
    del driver.state.active_queries[query.slot]
    _start_counting(driver, query)
    if query.start:
        query.pending.append(_Interval(query.start, timers.stamp(driver.gpu)))
        query.start = None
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
    return _known_result(query)


def _known_result(query: Query) -> int:
    return int(query.value > 0) if query.target in BOOLEAN_TARGETS else query.value


def store_result(driver: Driver, query: Query, buffer: BufferObject, offset: int, dtype: str) -> None:
    """Write the result to a buffer, clamped to `dtype`. Only a timer's makes the host wait, to convert its ticks."""
    greatest, size = int(np.iinfo(dtype).max), np.dtype(dtype).itemsize
    counts = [each.buffer for each in query.pending if isinstance(each, DeviceCount)]
    if counts and len(counts) == len(query.pending):
        total = sums.clamped_sum(driver.gpu, query.value, counts, 1 if query.target in BOOLEAN_TARGETS else greatest)
        with buffers.on_device(driver, buffer, offset, size, writes=True) as target:
            linear.copy_bytes(driver.gpu, total, 0, target, offset, size)
        return
    if query.pending and not has_completed(driver, query):
        driver.debug.slow_path("writing a timer's result to a buffer waits for the device")
    value = result(driver, query) if query.pending else _known_result(query)
    buffers.write(driver, buffer, offset, np.array([min(value, greatest)], dtype).view(np.uint8))
