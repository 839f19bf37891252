"""The imaging subset's colour tables and convolution filters."""

from functools import partial
from typing import Any

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import rectangle, whole
from wgl.gl.entry import define, entry
from wgl.gl.legacy.imaging_tables import (
    COMPONENTS,
    color_format,
    component_sizes,
    define_parameter_queries,
    destination_for,
    give_entries,
    table_fits,
    table_format,
)
from wgl.gl.results import DTYPES, color_of
from wgl.host import hostmemory
from wgl.ops import pixels
from wgl.ops.driver import Driver
from wgl.state.imaging import FILTER_TARGETS, MAX_FILTER_SIZE, TABLE_PROXIES, Table
from wgl.validate import memory
from wgl.validate.completeness import complete, read_surface
from wgl.validate.parameters import to_integer
from wgl.validate.rules import choice, not_negative, within

_TABLES = tuple(TABLE_PROXIES.values())
_BORDER_MODES = (GL_REDUCE, GL_CONSTANT_BORDER, GL_REPLICATE_BORDER)


def _uploaded(driver: Driver, width: int, height: int, format: int, type: int, data: Any) -> np.ndarray:
    source = memory.source(driver.state, data, color_format(driver, format, type), (width, height, 1), 2)
    if not (width and height):
        return np.zeros((height, width, 4), np.float32)
    return pixels.floats_of(driver, pixels.unpacked(driver, source, Aspect.COLOR))


def _copied(driver: Driver, width: int, height: int, x: int, y: int) -> np.ndarray:
    surface = read_surface(complete(driver.state, driver.state.read_framebuffer), Aspect.COLOR)
    if surface.format.is_integer:
        raise invalid_operation(f"the read buffer's {surface.format} is an integer format")
    entries = np.zeros((height, width, 4), np.float32)
    inside = rectangle(x, y, width, height).intersection(whole(surface.box.size))
    if not inside.is_empty:
        entries[inside.moved(-x, -y).slices[1:]] = pixels.floats_of(driver, surface.crop(inside).image(Aspect.COLOR))
    return entries


def _scaled(table: Table, entries: np.ndarray, scale: int, bias: int) -> np.ndarray:
    return entries * np.float32(table.parameters[scale]) + np.float32(table.parameters[bias])


def _table_entries(table: Table, entries: np.ndarray) -> np.ndarray:
    return np.nan_to_num(_scaled(table, entries, GL_COLOR_TABLE_SCALE, GL_COLOR_TABLE_BIAS)).clip(0, 1)


def _filter_entries(table: Table, entries: np.ndarray) -> np.ndarray:
    return _scaled(table, entries, GL_CONVOLUTION_FILTER_SCALE, GL_CONVOLUTION_FILTER_BIAS)


def _color_table(fetch: Any, driver: Driver, target: int, internalformat: int, width: int, *source: Any) -> None:
    choice("target", target, driver.state.imaging.tables if fetch is _uploaded else _TABLES)
    table_format(internalformat)
    table, fits = driver.state.imaging.tables[target], table_fits(width, target in TABLE_PROXIES)
    if target in TABLE_PROXIES:
        table.entries = np.zeros((1, width * fits, 4), np.float32)
    else:
        table.entries = _table_entries(table, fetch(driver, width, 1, *source))
    table.internalformat = internalformat if fits else 0


def _color_sub_table(fetch: Any, driver: Driver, target: int, start: int, count: int, *source: Any) -> None:
    choice("target", target, _TABLES)
    table = driver.state.imaging.tables[target]
    not_negative(start=start, count=count)
    within("start + count", start + count, table.entries.shape[1], f"the width of {enum_name(target)}")
    table.entries[:, start : start + count] = _table_entries(table, fetch(driver, count, 1, *source))


define("glColorTable", partial(_color_table, _uploaded))
define(
    "glCopyColorTable",
    lambda driver, target, format, x, y, width: _color_table(_copied, driver, target, format, width, x, y),
)
define("glColorSubTable", partial(_color_sub_table, _uploaded))
define(
    "glCopyColorSubTable",
    lambda driver, target, start, x, y, width: _color_sub_table(_copied, driver, target, start, width, x, y),
)


def _filter(driver: Driver, target: int, wanted: int, internalformat: int, width: int, height: int) -> Table:
    choice("target", target, (wanted,))
    table_format(internalformat)
    within("width", width, MAX_FILTER_SIZE, "GL_MAX_CONVOLUTION_WIDTH")
    within("height", height, MAX_FILTER_SIZE, "GL_MAX_CONVOLUTION_HEIGHT")
    return driver.state.imaging.filters[target]


def _convolution(
    fetch: Any, wanted: int, driver: Driver, target: int, internalformat: int, width: int, height: int, *source: Any
) -> None:
    table = _filter(driver, target, wanted, internalformat, width, height)
    table.entries, table.internalformat = _filter_entries(table, fetch(driver, width, height, *source)), internalformat


define(
    "glConvolutionFilter1D",
    lambda driver, target, format, width, *source: _convolution(
        _uploaded, GL_CONVOLUTION_1D, driver, target, format, width, 1, *source
    ),
)
define("glConvolutionFilter2D", partial(_convolution, _uploaded, GL_CONVOLUTION_2D))
define(
    "glCopyConvolutionFilter1D",
    lambda driver, target, format, x, y, width: _convolution(
        _copied, GL_CONVOLUTION_1D, driver, target, format, width, 1, x, y
    ),
)
define(
    "glCopyConvolutionFilter2D",
    lambda driver, target, format, x, y, *size: _convolution(
        _copied, GL_CONVOLUTION_2D, driver, target, format, *size, x, y
    ),
)


@entry
def glSeparableFilter2D(
    driver: Driver,
    target: int,
    internalformat: int,
    width: int,
    height: int,
    format: int,
    type: int,
    row: Any,
    column: Any,
) -> None:
    table = _filter(driver, target, GL_SEPARABLE_2D, internalformat, width, height)
    table.entries, table.column = (
        _filter_entries(table, _uploaded(driver, length, 1, format, type, data))
        for length, data in ((width, row), (height, column))
    )
    table.internalformat = internalformat


@entry
def glGetColorTable(driver: Driver, target: int, format: int, type: int, data: Any = None) -> Any:
    choice("target", target, _TABLES)
    table = driver.state.imaging.tables[target]
    return give_entries(driver, table.entries, table.internalformat, format, type, data)


@entry
def glGetConvolutionFilter(driver: Driver, target: int, format: int, type: int, data: Any = None) -> Any:
    choice("target", target, (GL_CONVOLUTION_1D, GL_CONVOLUTION_2D))
    table = driver.state.imaging.filters[target]
    return give_entries(driver, table.entries, table.internalformat, format, type, data)


@entry
def glGetSeparableFilter(
    driver: Driver, target: int, format: int, type: int, row: Any = None, column: Any = None, _span: Any = None
) -> Any:
    choice("target", target, (GL_SEPARABLE_2D,))
    table = driver.state.imaging.filters[target]
    parts = ((table.entries, row), (table.entries if table.column is None else table.column, column))
    destination_for(driver, parts[1][0], format, type, column)  # so that a bad column leaves the row unwritten
    return tuple(give_entries(driver, entries, table.internalformat, format, type, data) for entries, data in parts)


def _set_parameter(kind: str, dtype: str, vector: bool, driver: Driver, target: int, pname: int, params: Any) -> None:
    choice("target", target, _TABLES if kind == "tables" else FILTER_TARGETS)
    parameters = getattr(driver.state.imaging, kind)[target].parameters
    choice("pname", pname, parameters if vector else (GL_CONVOLUTION_BORDER_MODE,))
    if pname == GL_CONVOLUTION_BORDER_MODE:
        mode = to_integer(hostmemory.read_values(params, dtype, 1, "params")[0])
        choice("param", mode, _BORDER_MODES)
        parameters[pname] = mode
    else:
        values = hostmemory.read_values(params, dtype, 4, "params")
        parameters[pname] = (
            color_of(values, dtype) if pname == GL_CONVOLUTION_BORDER_COLOR else tuple(map(float, values))
        )


def _table_values(driver: Driver, target: int) -> dict[int, Any]:
    choice("target", target, driver.state.imaging.tables)
    table = driver.state.imaging.tables[target]
    width = table.entries.shape[1]
    sizes = component_sizes("GL_COLOR_TABLE", table.internalformat, width, (*COMPONENTS, "INTENSITY"))
    return table.parameters | sizes | {GL_COLOR_TABLE_FORMAT: table.internalformat, GL_COLOR_TABLE_WIDTH: width}


def _filter_values(driver: Driver, target: int) -> dict[int, Any]:
    choice("target", target, FILTER_TARGETS)
    table = driver.state.imaging.filters[target]
    height, width, _ = table.weights.shape
    limits = dict.fromkeys((GL_MAX_CONVOLUTION_WIDTH, GL_MAX_CONVOLUTION_HEIGHT), MAX_FILTER_SIZE)
    return (
        table.parameters
        | limits
        | {GL_CONVOLUTION_FORMAT: table.internalformat, GL_CONVOLUTION_WIDTH: width, GL_CONVOLUTION_HEIGHT: height}
    )


for _suffix in ("f", "i"):
    _dtype = DTYPES[_suffix]
    define(f"glColorTableParameter{_suffix}v", partial(_set_parameter, "tables", _dtype, True))
    define(f"glConvolutionParameter{_suffix}v", partial(_set_parameter, "filters", _dtype, True))
    define(f"glConvolutionParameter{_suffix}", partial(_set_parameter, "filters", _dtype, False))

define_parameter_queries("ColorTable", _table_values)
define_parameter_queries("Convolution", _filter_values)
