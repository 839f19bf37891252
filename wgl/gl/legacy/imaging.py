"""The imaging subset's colour tables and convolution filters."""

from collections.abc import Mapping

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import rectangle, whole
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.legacy.imaging_tables import (
    COMPONENTS,
    color_format,
    component_sizes,
    destination_for,
    give_entries,
    give_parameter,
    table_fits,
    table_format,
)
from wgl.gl.results import color_of
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.pixels import transfers
from wgl.state.legacy.imaging import FILTER_TARGETS, MAX_FILTER_SIZE, TABLE_PROXIES, Table
from wgl.validate import memory
from wgl.validate.completeness import complete, read_surface
from wgl.validate.parameters import to_integer
from wgl.validate.rules import choice, not_negative, within

_TABLES = tuple(TABLE_PROXIES.values())
_CONVOLUTIONS = {1: GL_CONVOLUTION_1D, 2: GL_CONVOLUTION_2D}
_BORDER_MODES = (GL_REDUCE, GL_CONSTANT_BORDER, GL_REPLICATE_BORDER)


def _uploaded(driver: Driver, width: int, height: int, format: int, type: int, data: Array) -> np.ndarray:
    source = memory.source(driver.state, data, color_format(driver, format, type), (width, height, 1), 2)
    if not (width and height):
        return np.zeros((height, width, 4), np.float32)
    return transfers.floats_of(driver, transfers.unpacked(driver, source, Aspect.COLOR))


def _copied(driver: Driver, width: int, height: int, x: int, y: int) -> np.ndarray:
    surface = read_surface(complete(driver.state, driver.state.read_framebuffer), Aspect.COLOR)
    if surface.format.is_integer:
        raise invalid_operation(f"the read buffer's {surface.format} is an integer format")
    entries = np.zeros((height, width, 4), np.float32)
    inside = rectangle(x, y, width, height).intersection(whole(surface.box.size))
    if not inside.is_empty:
        entries[inside.moved(-x, -y).slices[1:]] = transfers.floats_of(driver, surface.crop(inside).image(Aspect.COLOR))
    return entries


def _scaled(table: Table, entries: np.ndarray, scale: int, bias: int) -> np.ndarray:
    return entries * np.float32(table.parameters[scale]) + np.float32(table.parameters[bias])


def _table_entries(table: Table, entries: np.ndarray) -> np.ndarray:
    return np.nan_to_num(_scaled(table, entries, GL_COLOR_TABLE_SCALE, GL_COLOR_TABLE_BIAS)).clip(0, 1)


def _filter_entries(table: Table, entries: np.ndarray) -> np.ndarray:
    return _scaled(table, entries, GL_CONVOLUTION_FILTER_SCALE, GL_CONVOLUTION_FILTER_BIAS)


@entry(in_lists="pixels", takes_proxies=True)
def glColorTable(
    driver: Driver, target: int, internalformat: int, width: int, format: int, type: int, data: Array
) -> None:
    """Define a colour lookup table of the pixel transfer."""
    choice("target", target, driver.state.imaging.tables)
    table_format(internalformat)
    table, fits = driver.state.imaging.tables[target], table_fits(width, target in TABLE_PROXIES)
    if target in TABLE_PROXIES:
        table.entries = np.zeros((1, width * fits, 4), np.float32)
    else:
        table.entries = _table_entries(table, _uploaded(driver, width, 1, format, type, data))
    table.internalformat = internalformat if fits else 0


@entry(in_lists="compiled")
def glCopyColorTable(driver: Driver, target: int, internalformat: int, x: int, y: int, width: int) -> None:
    """Define a colour lookup table from a row of the read buffer."""
    choice("target", target, _TABLES)
    table_format(internalformat)
    table_fits(width, is_proxy=False)
    table = driver.state.imaging.tables[target]
    table.entries, table.internalformat = _table_entries(table, _copied(driver, width, 1, x, y)), internalformat


def _table_holding(driver: Driver, target: int, start: int, count: int) -> Table:
    choice("target", target, _TABLES)
    table = driver.state.imaging.tables[target]
    not_negative(start=start, count=count)
    within("start + count", start + count, table.entries.shape[1], f"the width of {enum_name(target)}")
    return table


@entry(in_lists="pixels")
def glColorSubTable(driver: Driver, target: int, start: int, count: int, format: int, type: int, data: Array) -> None:
    """Replace part of a colour lookup table."""
    table = _table_holding(driver, target, start, count)
    table.entries[:, start : start + count] = _table_entries(table, _uploaded(driver, count, 1, format, type, data))


@entry(in_lists="compiled")
def glCopyColorSubTable(driver: Driver, target: int, start: int, x: int, y: int, width: int) -> None:
    """Replace part of a colour lookup table with a row of the read buffer."""
    table = _table_holding(driver, target, start, width)
    table.entries[:, start : start + width] = _table_entries(table, _copied(driver, width, 1, x, y))


def _filter(driver: Driver, target: int, wanted: int, internalformat: int, width: int, height: int) -> Table:
    choice("target", target, (wanted,))
    table_format(internalformat)
    within("width", width, MAX_FILTER_SIZE, "GL_MAX_CONVOLUTION_WIDTH")
    within("height", height, MAX_FILTER_SIZE, "GL_MAX_CONVOLUTION_HEIGHT")
    return driver.state.imaging.filters[target]


@entry("glConvolutionFilter{1,2}D", in_lists="pixels")
def glConvolutionFilter(
    driver: Driver,
    target: int,
    internalformat: int,
    width: int,
    height: int,
    format: int,
    type: int,
    data: Array,
    *,
    dimensions: int,
) -> None:
    """Define a convolution filter of the pixel transfer."""
    table = _filter(driver, target, _CONVOLUTIONS[dimensions], internalformat, width, height)
    table.entries = _filter_entries(table, _uploaded(driver, width, height, format, type, data))
    table.internalformat = internalformat


@entry("glCopyConvolutionFilter{1,2}D", in_lists="compiled")
def glCopyConvolutionFilter(
    driver: Driver, target: int, internalformat: int, x: int, y: int, width: int, height: int, *, dimensions: int
) -> None:
    """Define a convolution filter from a rectangle of the read buffer."""
    table = _filter(driver, target, _CONVOLUTIONS[dimensions], internalformat, width, height)
    table.entries, table.internalformat = _filter_entries(table, _copied(driver, width, height, x, y)), internalformat


@entry(in_lists="pixels")
def glSeparableFilter2D(
    driver: Driver,
    target: int,
    internalformat: int,
    width: int,
    height: int,
    format: int,
    type: int,
    row: Array,
    column: Array,
) -> None:
    """Define a convolution filter that is the product of a row and a column."""
    table = _filter(driver, target, GL_SEPARABLE_2D, internalformat, width, height)
    memory.source(driver.state, column, color_format(driver, format, type), (height, 1, 1), 2)  # before the row is read
    table.entries, table.column = (
        _filter_entries(table, _uploaded(driver, length, 1, format, type, data))
        for length, data in ((width, row), (height, column))
    )
    table.internalformat = internalformat


@entry
def glGetnColorTable(
    driver: Driver, target: int, format: int, type: int, capacity: int | None, data: Array = None
) -> Result:
    """Read a colour lookup table, in at most bufSize bytes."""
    choice("target", target, _TABLES)
    table = driver.state.imaging.tables[target]
    return give_entries(driver, table.entries, table.internalformat, format, type, data, capacity)


@entry
def glGetColorTable(driver: Driver, target: int, format: int, type: int, data: Array = None) -> Result:
    """Read a colour lookup table."""
    return glGetnColorTable(driver, target, format, type, None, data)


@entry
def glGetnConvolutionFilter(
    driver: Driver, target: int, format: int, type: int, capacity: int | None, data: Array = None
) -> Result:
    """Read a convolution filter, in at most bufSize bytes."""
    choice("target", target, (GL_CONVOLUTION_1D, GL_CONVOLUTION_2D))
    table = driver.state.imaging.filters[target]
    return give_entries(driver, table.entries, table.internalformat, format, type, data, capacity)


@entry
def glGetConvolutionFilter(driver: Driver, target: int, format: int, type: int, data: Array = None) -> Result:
    """Read a convolution filter."""
    return glGetnConvolutionFilter(driver, target, format, type, None, data)


@entry
def glGetnSeparableFilter(
    driver: Driver,
    target: int,
    format: int,
    type: int,
    row_capacity: int | None,
    row: Array,
    column_capacity: int | None,
    column: Array,
    _span: Array = None,
) -> Result:
    """Read the row and the column of the separable filter, in at most rowBufSize and columnBufSize bytes."""
    choice("target", target, (GL_SEPARABLE_2D,))
    table = driver.state.imaging.filters[target]
    entries = table.entries if table.column is None else table.column
    destination_for(driver, entries, format, type, column, column_capacity)  # before the row is written
    return (
        give_entries(driver, table.entries, table.internalformat, format, type, row, row_capacity),
        give_entries(driver, entries, table.internalformat, format, type, column, column_capacity),
    )


@entry
def glGetSeparableFilter(
    driver: Driver, target: int, format: int, type: int, row: Array = None, column: Array = None, _span: Array = None
) -> Result:
    """Read the row and the column of the separable filter."""
    return glGetnSeparableFilter(driver, target, format, type, None, row, None, column)


def _set_parameter(table: Table, pname: int, params: Array, dtype: str, vector: bool) -> None:
    parameters = table.parameters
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


def _table_values(driver: Driver, target: int) -> Mapping[int, object]:
    choice("target", target, driver.state.imaging.tables)
    table = driver.state.imaging.tables[target]
    width = table.entries.shape[1]
    sizes = component_sizes("GL_COLOR_TABLE", table.internalformat, width, (*COMPONENTS, "INTENSITY"))
    return table.parameters | sizes | {GL_COLOR_TABLE_FORMAT: table.internalformat, GL_COLOR_TABLE_WIDTH: width}


def _filter_values(driver: Driver, target: int) -> Mapping[int, object]:
    choice("target", target, FILTER_TARGETS)
    table = driver.state.imaging.filters[target]
    height, width, _ = table.weights.shape
    limits = dict.fromkeys((GL_MAX_CONVOLUTION_WIDTH, GL_MAX_CONVOLUTION_HEIGHT), MAX_FILTER_SIZE)
    return (
        table.parameters
        | limits
        | {GL_CONVOLUTION_FORMAT: table.internalformat, GL_CONVOLUTION_WIDTH: width, GL_CONVOLUTION_HEIGHT: height}
    )


@entry("glColorTableParameter{f,i}v", in_lists="compiled", length=lengths.by_pname)
def glColorTableParameter(driver: Driver, target: int, pname: int, params: Array, *, dtype: str) -> None:
    """Set the scale or bias that a colour table's entries get as they are defined."""
    choice("target", target, _TABLES)
    _set_parameter(driver.state.imaging.tables[target], pname, params, dtype, vector=True)


@entry("glConvolutionParameter{f,i}{,v}", in_lists="compiled", length=lengths.by_pname)
def glConvolutionParameter(driver: Driver, target: int, pname: int, params: Array, *, dtype: str, vector: bool) -> None:
    """Set the border, scale or bias of a convolution filter."""
    choice("target", target, FILTER_TARGETS)
    _set_parameter(driver.state.imaging.filters[target], pname, params, dtype, vector)


@entry("glGetColorTableParameter{f,i}v")
def glGetColorTableParameter(driver: Driver, target: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """A parameter of a colour lookup table."""
    return give_parameter(_table_values(driver, target), pname, dtype, params)


@entry("glGetConvolutionParameter{f,i}v")
def glGetConvolutionParameter(driver: Driver, target: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """A parameter of a convolution filter."""
    return give_parameter(_filter_values(driver, target), pname, dtype, params)
