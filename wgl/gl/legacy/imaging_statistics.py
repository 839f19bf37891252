"""The imaging subset's histogram and minmax."""

from functools import partial
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.gl.entry import define, entry
from wgl.gl.legacy.imaging_tables import (
    COMPONENTS,
    component_sizes,
    define_parameter_queries,
    destination_for,
    give_entries,
    table_fits,
    table_format,
)
from wgl.gpu.pixels import linear, stages
from wgl.ops.driver import Driver
from wgl.state.imaging import Statistic
from wgl.validate.rules import choice


def _statistic(driver: Driver, target: int, *accepted: int) -> Statistic:
    choice("target", target, accepted)
    return driver.state.imaging.statistics[target]


@entry
def glHistogram(driver: Driver, target: int, width: int, internalformat: int, sink: bool) -> None:
    choice("target", target, (GL_HISTOGRAM, GL_PROXY_HISTOGRAM))
    table_format(internalformat, intensity=False)
    fits = table_fits(width, target == GL_PROXY_HISTOGRAM)
    driver.state.imaging.statistics[target] = Statistic(width, internalformat, sink) if fits else Statistic(0, 0)


@entry
def glMinmax(driver: Driver, target: int, internalformat: int, sink: bool) -> None:
    choice("target", target, (GL_MINMAX,))
    table_format(internalformat, intensity=False)
    driver.state.imaging.statistics[target] = Statistic(2, internalformat, sink)


def _get_statistic(
    wanted: int, driver: Driver, target: int, reset: bool, format: int, type: int, data: Any = None
) -> Any:
    statistic = _statistic(driver, target, wanted)
    destination_for(driver, np.empty((1, statistic.width, 4)), format, type, data)
    if wanted == GL_MINMAX:
        entries = stages.read_extremes(
            driver.gpu, statistic.counters or driver.gpu.allocate_buffer(stages.EXTREMES_BYTES)
        )
    elif statistic.counters:
        entries = linear.read_bytes(driver.gpu, statistic.counters, 0, statistic.width * 16).view(np.uint32)
    else:
        entries = np.zeros(statistic.width * 4, np.uint32)
    result = give_entries(driver, entries.reshape(1, -1, 4), statistic.internalformat, format, type, data)
    if reset:
        statistic.counters = None
    return result


def _reset(wanted: int, driver: Driver, target: int) -> None:
    _statistic(driver, target, wanted).counters = None


def _histogram_values(driver: Driver, target: int) -> dict[int, Any]:
    histogram = _statistic(driver, target, GL_HISTOGRAM, GL_PROXY_HISTOGRAM)
    sizes = component_sizes("GL_HISTOGRAM", histogram.internalformat, histogram.width, COMPONENTS)
    return sizes | {
        GL_HISTOGRAM_WIDTH: histogram.width,
        GL_HISTOGRAM_FORMAT: histogram.internalformat,
        GL_HISTOGRAM_SINK: histogram.sink,
    }


def _minmax_values(driver: Driver, target: int) -> dict[int, Any]:
    minmax = _statistic(driver, target, GL_MINMAX)
    return {GL_MINMAX_FORMAT: minmax.internalformat, GL_MINMAX_SINK: minmax.sink}


for _name, _target in {"Histogram": GL_HISTOGRAM, "Minmax": GL_MINMAX}.items():
    define(f"glGet{_name}", partial(_get_statistic, _target))
    define(f"glReset{_name}", partial(_reset, _target))

define_parameter_queries("Histogram", _histogram_values)
define_parameter_queries("Minmax", _minmax_values)
