"""Measuring the work between two calls, and giving the result."""

import time

from wgl.enums import *
from wgl.ops.driver import Driver
from wgl.state.objects.queries import BOOLEAN_TARGETS, OCCLUSION_TARGETS, Query


def _time_after_earlier_work(driver: Driver) -> int:
    """On the clock of glGet(GL_TIMESTAMP). WebGPU's own timestamps cannot be read without submitting work."""
    driver.debug.slow_path("a timer query waits for all earlier work")
    driver.gpu.finish()
    return time.monotonic_ns()


def begin(driver: Driver, query: Query) -> None:
    query.value = -_time_after_earlier_work(driver) if query.target == GL_TIME_ELAPSED else 0
    query.pending.clear()
    if query.target in OCCLUSION_TARGETS:
        from wgl.gpu.attachments.counters import Counter  # with the draw path, on first use

        driver.occlusion = Counter()
    driver.state.active_queries[query.target] = query


def end(driver: Driver, query: Query) -> None:
    del driver.state.active_queries[query.target]
    if query.target == GL_TIME_ELAPSED:
        query.value += _time_after_earlier_work(driver)
    elif query.target in OCCLUSION_TARGETS and (counter := driver.occlusion):
        driver.occlusion = None
        counter.end(driver.gpu)
        query.pending.append(counter)
    query.submission = driver.gpu.submitted + 1


def stamp(driver: Driver, query: Query) -> None:
    query.value = _time_after_earlier_work(driver)


def is_available(driver: Driver, query: Query) -> bool:
    """Asking submits the work, so that a loop of asking ends."""
    if driver.gpu.submitted < query.submission:
        driver.gpu.flush()
        query.submission = driver.gpu.submitted
    return driver.gpu.has_completed(query.submission)


def result(driver: Driver, query: Query) -> int:
    """Waits for it."""
    if not is_available(driver, query):
        driver.gpu.wait()
    query.value += sum(each.result(driver.gpu) for each in query.pending)
    query.pending.clear()
    return int(query.value > 0) if query.target in BOOLEAN_TARGETS else query.value
