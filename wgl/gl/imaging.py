"""The imaging subset: colour tables, convolution filters, the histogram and minmax."""

from functools import partial
from typing import Any

import numpy as np

from wgl import enums, hostmemory
from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_enum, invalid_operation, invalid_value
from wgl.formats.client import PixelFormat
from wgl.formats.encoding import Aspect, Kind
from wgl.formats.internal import INTERNAL_FORMATS, InternalFormat
from wgl.geometry import rectangle, whole
from wgl.gl.entry import define, entry
from wgl.gl.results import DTYPES, answer, color_of
from wgl.gpu import linear, stages
from wgl.ops import pixels
from wgl.ops.driver import Driver
from wgl.state.imaging import FILTER_TARGETS, MAX_FILTER_SIZE, MAX_TABLE_SIZE, TABLE_PROXIES, Statistic, Table
from wgl.validate import formats, memory
from wgl.validate.completeness import complete, read_surface
from wgl.validate.parameters import to_integer
from wgl.validate.rules import choice, not_negative, within

_TABLES = tuple(TABLE_PROXIES.values())
_BORDER_MODES = (GL_REDUCE, GL_CONSTANT_BORDER, GL_REPLICATE_BORDER)
_COMPONENTS = ("RED", "GREEN", "BLUE", "ALPHA", "LUMINANCE")


def _table_format(internalformat: int, intensity: bool = True) -> InternalFormat:
    format = INTERNAL_FORMATS.get(internalformat)
    usable = format and format.is_color and format.encoding.kind is Kind.UNORM and internalformat > 4
    if not format or not usable or format.base in (GL_RED, GL_RG) or (format.base == GL_INTENSITY and not intensity):
        raise invalid_enum(f"internalformat {enum_name(internalformat)} is not an alpha, luminance, RGB or RGBA format")
    return format


def _kept(entries: np.ndarray, internalformat: int) -> np.ndarray:
    """With the channels that the format lacks at zero, as queries give them."""
    return np.where(np.array(INTERNAL_FORMATS[internalformat].encoding.bits) > 0, entries, 0).astype(entries.dtype)


def _color_format(driver: Driver, format: int, type: int, packing: bool = False) -> PixelFormat:
    client = formats.client_format(driver.state, format, type, packing)
    if Aspect.COLOR not in client.layouts or client.is_integer or format == GL_COLOR_INDEX:
        raise invalid_enum(f"format {enum_name(format)} is not a plain colour format")
    return client


def _uploaded(driver: Driver, width: int, height: int, format: int, type: int, data: Any) -> np.ndarray:
    source = memory.source(driver.state, data, _color_format(driver, format, type), (width, height, 1), 2)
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


def _fits(width: int, is_proxy: bool) -> bool:
    not_negative(width=width)
    if width & (width - 1):
        raise invalid_value(f"width {width} is not a power of two")
    if width > MAX_TABLE_SIZE and not is_proxy:
        raise GLError(GL_TABLE_TOO_LARGE, f"width {width} is more than {MAX_TABLE_SIZE}")
    return width <= MAX_TABLE_SIZE


def _color_table(fetch: Any, driver: Driver, target: int, internalformat: int, width: int, *source: Any) -> None:
    choice("target", target, driver.state.imaging.tables if fetch is _uploaded else _TABLES)
    _table_format(internalformat)
    table, fits = driver.state.imaging.tables[target], _fits(width, target in TABLE_PROXIES)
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
    _table_format(internalformat)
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


def _destination(driver: Driver, entries: np.ndarray, format: int, type: int, data: Any) -> memory.Pixels:
    height, width, _ = entries.shape
    return memory.destination(
        driver.state, data, _color_format(driver, format, type, packing=True), (width, height, 1), 2
    )


def _give(driver: Driver, entries: np.ndarray, internalformat: int, format: int, type: int, data: Any) -> Any:
    destination = _destination(driver, entries, format, type, data)
    pixels.pack_array(driver, _kept(entries, internalformat), destination)
    return destination.given


@entry
def glGetColorTable(driver: Driver, target: int, format: int, type: int, data: Any = None) -> Any:
    choice("target", target, _TABLES)
    table = driver.state.imaging.tables[target]
    return _give(driver, table.entries, table.internalformat, format, type, data)


@entry
def glGetConvolutionFilter(driver: Driver, target: int, format: int, type: int, data: Any = None) -> Any:
    choice("target", target, (GL_CONVOLUTION_1D, GL_CONVOLUTION_2D))
    table = driver.state.imaging.filters[target]
    return _give(driver, table.entries, table.internalformat, format, type, data)


@entry
def glGetSeparableFilter(
    driver: Driver, target: int, format: int, type: int, row: Any = None, column: Any = None, _span: Any = None
) -> Any:
    choice("target", target, (GL_SEPARABLE_2D,))
    table = driver.state.imaging.filters[target]
    parts = ((table.entries, row), (table.entries if table.column is None else table.column, column))
    _destination(driver, parts[1][0], format, type, column)  # so that a bad column leaves the row unwritten
    return tuple(_give(driver, entries, table.internalformat, format, type, data) for entries, data in parts)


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


def _sizes(prefix: str, internalformat: int, width: int, components: tuple[str, ...]) -> dict[int, int]:
    present = INTERNAL_FORMATS[internalformat].sizes if width else {}
    return {getattr(enums, f"{prefix}_{name}_SIZE"): 32 * (name in present) for name in components}


def _table_values(driver: Driver, target: int) -> dict[int, Any]:
    choice("target", target, driver.state.imaging.tables)
    table = driver.state.imaging.tables[target]
    width = table.entries.shape[1]
    sizes = _sizes("GL_COLOR_TABLE", table.internalformat, width, (*_COMPONENTS, "INTENSITY"))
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


def _statistic(driver: Driver, target: int, *accepted: int) -> Statistic:
    choice("target", target, accepted)
    return driver.state.imaging.statistics[target]


def _histogram_values(driver: Driver, target: int) -> dict[int, Any]:
    histogram = _statistic(driver, target, GL_HISTOGRAM, GL_PROXY_HISTOGRAM)
    sizes = _sizes("GL_HISTOGRAM", histogram.internalformat, histogram.width, _COMPONENTS)
    return sizes | {
        GL_HISTOGRAM_WIDTH: histogram.width,
        GL_HISTOGRAM_FORMAT: histogram.internalformat,
        GL_HISTOGRAM_SINK: histogram.sink,
    }


def _minmax_values(driver: Driver, target: int) -> dict[int, Any]:
    minmax = _statistic(driver, target, GL_MINMAX)
    return {GL_MINMAX_FORMAT: minmax.internalformat, GL_MINMAX_SINK: minmax.sink}


def _get_parameter(values_of: Any, dtype: str, driver: Driver, target: int, pname: int, params: Any = None) -> Any:
    values = values_of(driver, target)
    choice("pname", pname, values)
    return answer(values[pname], dtype, params, normalised=pname == GL_CONVOLUTION_BORDER_COLOR)


for _suffix in ("f", "i"):
    _dtype = DTYPES[_suffix]
    define(f"glColorTableParameter{_suffix}v", partial(_set_parameter, "tables", _dtype, True))
    define(f"glConvolutionParameter{_suffix}v", partial(_set_parameter, "filters", _dtype, True))
    define(f"glConvolutionParameter{_suffix}", partial(_set_parameter, "filters", _dtype, False))
    for _name, _values in {
        "ColorTable": _table_values,
        "Convolution": _filter_values,
        "Histogram": _histogram_values,
        "Minmax": _minmax_values,
    }.items():
        define(f"glGet{_name}Parameter{_suffix}v", partial(_get_parameter, _values, _dtype))


@entry
def glHistogram(driver: Driver, target: int, width: int, internalformat: int, sink: bool) -> None:
    choice("target", target, (GL_HISTOGRAM, GL_PROXY_HISTOGRAM))
    _table_format(internalformat, intensity=False)
    fits = _fits(width, target == GL_PROXY_HISTOGRAM)
    driver.state.imaging.statistics[target] = Statistic(width, internalformat, sink) if fits else Statistic(0, 0)


@entry
def glMinmax(driver: Driver, target: int, internalformat: int, sink: bool) -> None:
    choice("target", target, (GL_MINMAX,))
    _table_format(internalformat, intensity=False)
    driver.state.imaging.statistics[target] = Statistic(2, internalformat, sink)


def _get_statistic(
    wanted: int, driver: Driver, target: int, reset: bool, format: int, type: int, data: Any = None
) -> Any:
    statistic = _statistic(driver, target, wanted)
    _destination(driver, np.empty((1, statistic.width, 4)), format, type, data)
    if wanted == GL_MINMAX:
        entries = stages.read_extremes(
            driver.gpu, statistic.counters or driver.gpu.allocate_buffer(stages.EXTREMES_BYTES)
        )
    elif statistic.counters:
        entries = linear.read_bytes(driver.gpu, statistic.counters, 0, statistic.width * 16).view(np.uint32)
    else:
        entries = np.zeros(statistic.width * 4, np.uint32)
    result = _give(driver, entries.reshape(1, -1, 4), statistic.internalformat, format, type, data)
    if reset:
        statistic.counters = None
    return result


def _reset(wanted: int, driver: Driver, target: int) -> None:
    _statistic(driver, target, wanted).counters = None


for _name, _target in {"Histogram": GL_HISTOGRAM, "Minmax": GL_MINMAX}.items():
    define(f"glGet{_name}", partial(_get_statistic, _target))
    define(f"glReset{_name}", partial(_reset, _target))
