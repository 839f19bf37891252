"""The imaging subset's histogram and minmax."""

import numpy as np

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.legacy.imaging_tables import (
    COMPONENTS,
    component_sizes,
    destination_for,
    give_entries,
    give_parameter,
    table_fits,
    table_format,
)
from wgl.gpu.pixels import linear, stages
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.legacy.imaging import Statistic
from wgl.validate.rules import choice


def _statistic(driver: Driver, target: int, *accepted: int) -> Statistic:
    choice("target", target, accepted)
    return driver.state.imaging.statistics[target]


@entry(in_lists="compiled", takes_proxies=True)
def glHistogram(driver: Driver, target: int, width: int, internalformat: int, sink: bool) -> None:
    """Define the histogram that pixel transfers count into."""
    choice("target", target, (GL_HISTOGRAM, GL_PROXY_HISTOGRAM))
    table_format(internalformat, intensity=False)
    fits = table_fits(width, target == GL_PROXY_HISTOGRAM)
    driver.state.imaging.statistics[target] = Statistic(width, internalformat, sink) if fits else Statistic(0, 0)


@entry(in_lists="compiled")
def glMinmax(driver: Driver, target: int, internalformat: int, sink: bool) -> None:
    """Define the minmax table that pixel transfers update."""
    choice("target", target, (GL_MINMAX,))
    table_format(internalformat, intensity=False)
    driver.state.imaging.statistics[target] = Statistic(2, internalformat, sink)


def _get_statistic(
    driver: Driver, wanted: int, target: int, reset: bool, format: int, type: int, data: Array, capacity: int | None
) -> Result:
    statistic = _statistic(driver, target, wanted)
    destination_for(driver, np.empty((1, statistic.width, 4)), format, type, data, capacity)
    if wanted == GL_MINMAX:
        entries = stages.read_extremes(
            driver.gpu, statistic.counters or driver.gpu.allocate_buffer(stages.EXTREMES_BYTES)
        )
    elif statistic.counters:
        entries = linear.read_bytes(driver.gpu, statistic.counters, 0, statistic.width * 16).view(np.uint32)
    else:
        entries = np.zeros(statistic.width * 4, np.uint32)
    result = give_entries(driver, entries.reshape(1, -1, 4), statistic.internalformat, format, type, data, capacity)
    if reset:
        statistic.counters = None
    return result


def _histogram_values(driver: Driver, target: int) -> dict[int, object]:
    histogram = _statistic(driver, target, GL_HISTOGRAM, GL_PROXY_HISTOGRAM)
    sizes = component_sizes("GL_HISTOGRAM", histogram.internalformat, histogram.width, COMPONENTS)
    return {
        **sizes,
        GL_HISTOGRAM_WIDTH: histogram.width,
        GL_HISTOGRAM_FORMAT: histogram.internalformat,
        GL_HISTOGRAM_SINK: histogram.sink,
    }


def _minmax_values(driver: Driver, target: int) -> dict[int, object]:
    minmax = _statistic(driver, target, GL_MINMAX)
    return {GL_MINMAX_FORMAT: minmax.internalformat, GL_MINMAX_SINK: minmax.sink}


@entry
def glGetHistogram(driver: Driver, target: int, reset: bool, format: int, type: int, data: Array = None) -> Result:
    """Read the histogram, and reset it if asked."""
    return _get_statistic(driver, GL_HISTOGRAM, target, reset, format, type, data, None)


@entry
def glGetnHistogram(
    driver: Driver, target: int, reset: bool, format: int, type: int, capacity: int, data: Array = None
) -> Result:
    """Like glGetHistogram, but write at most bufSize bytes."""
    return _get_statistic(driver, GL_HISTOGRAM, target, reset, format, type, data, capacity)


@entry(in_lists="compiled")
def glResetHistogram(driver: Driver, target: int) -> None:
    """Reset the histogram's counts to zero."""
    _statistic(driver, target, GL_HISTOGRAM).counters = None


@entry("glGetHistogramParameter{f,i}v")
def glGetHistogramParameter(driver: Driver, target: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """A parameter of the histogram."""
    return give_parameter(_histogram_values(driver, target), pname, dtype, params)


@entry
def glGetMinmax(driver: Driver, target: int, reset: bool, format: int, type: int, data: Array = None) -> Result:
    """Read the minmax table, and reset it if asked."""
    return _get_statistic(driver, GL_MINMAX, target, reset, format, type, data, None)


@entry
def glGetnMinmax(
    driver: Driver, target: int, reset: bool, format: int, type: int, capacity: int, data: Array = None
) -> Result:
    """Like glGetMinmax, but write at most bufSize bytes."""
    return _get_statistic(driver, GL_MINMAX, target, reset, format, type, data, capacity)


@entry(in_lists="compiled")
def glResetMinmax(driver: Driver, target: int) -> None:
    """Reset the minmax table."""
    _statistic(driver, target, GL_MINMAX).counters = None


@entry("glGetMinmaxParameter{f,i}v")
def glGetMinmaxParameter(driver: Driver, target: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """A parameter of the minmax table."""
    return give_parameter(_minmax_values(driver, target), pname, dtype, params)
