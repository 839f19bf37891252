"""The pixel transfer operations, in GL's order (OpenGL 4.5 compatibility, section 8.4.5)."""

import numpy as np

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.internal import BASE_SWIZZLES, INTERNAL_FORMATS
from wgl.gpu.core.image import Image
from wgl.gpu.pixels import stages
from wgl.ops.driver import Driver
from wgl.state import variables
from wgl.state.legacy.imaging import COLOR_MAPS, INDEX_TO_COLOR_MAPS, Table
from wgl.state.transfer import active_filter, convolved_size, has_color_matrix


def _channels(table: Table) -> tuple[int, ...]:
    """Return, for each pixel channel, the table channel that applies to it. A value above 3 means none."""
    return BASE_SWIZZLES[INTERNAL_FORMATS[table.internalformat].base]


def _affine(
    driver: Driver, image: Image, scales: tuple[int, ...], biases: tuple[int, ...], matrix: np.ndarray | None = None
) -> Image:
    scale, bias = driver.state.select(scales), driver.state.select(biases)
    if matrix is None and scale == (1, 1, 1, 1) and not any(bias):
        return image
    return stages.affine(driver.gpu, image, scale, bias, matrix)


def _color_table(driver: Driver, image: Image, target: int) -> Image:
    table = driver.state.imaging.tables[target]
    if target not in driver.state.enabled or not table.entries.size:
        return image
    columns = [
        table.entries[0, :, channel].copy() if channel < 4 else np.zeros(0, np.float32) for channel in _channels(table)
    ]
    return stages.lookup(driver.gpu, image, columns)


def _convolution(driver: Driver, image: Image, dimensions: int) -> Image | None:
    table = active_filter(driver.state, dimensions)
    if not table:
        return image
    size = convolved_size(driver.state, dimensions, image.size)
    if min(size) == 0:
        return None
    channels, mode = _channels(table), table.parameters[GL_CONVOLUTION_BORDER_MODE]
    weights = table.weights[..., np.minimum(channels, 3)]
    reach = (0, 0) if mode == GL_REDUCE else (weights.shape[1] // 2, weights.shape[0] // 2)
    border = table.parameters[GL_CONVOLUTION_BORDER_COLOR] if mode == GL_CONSTANT_BORDER else None
    return stages.convolve(driver.gpu, image, weights, [channel < 4 for channel in channels], size, reach, border)


def _statistics(driver: Driver, image: Image) -> Image | None:
    for target in (GL_HISTOGRAM, GL_MINMAX):
        statistic = driver.state.imaging.statistics[target]
        if target not in driver.state.enabled or not statistic.width:
            continue
        if target == GL_HISTOGRAM:
            statistic.counters = statistic.counters or driver.gpu.allocate_buffer(statistic.width * 16)
            stages.count(driver.gpu, image, statistic.counters, statistic.width)
        else:
            statistic.counters = statistic.counters or driver.gpu.allocate_buffer(stages.EXTREMES_BYTES)
            stages.track_extremes(driver.gpu, image, statistic.counters)
        if statistic.sink:
            return None
    return image


def _color(driver: Driver, image: Image, dimensions: int) -> Image | None:
    state = driver.state
    if image.encoding.kind.is_integer:
        maps = [state.imaging.maps[name] for name in INDEX_TO_COLOR_MAPS]
        image = stages.map_indices(driver.gpu, image, state.values[GL_INDEX_SHIFT], state.values[GL_INDEX_OFFSET], maps)
    else:
        image = _affine(driver, image, variables.SCALES, variables.BIASES)
        if state.values[GL_MAP_COLOR]:
            image = stages.lookup(driver.gpu, image, [state.imaging.maps[name] for name in COLOR_MAPS])
    convolved = _convolution(driver, _color_table(driver, image, GL_COLOR_TABLE), dimensions)
    if convolved is None:
        return None
    if active_filter(state, dimensions):
        convolved = _affine(driver, convolved, variables.POST_CONVOLUTION_SCALES, variables.POST_CONVOLUTION_BIASES)
    image = _color_table(driver, convolved, GL_POST_CONVOLUTION_COLOR_TABLE)
    matrix = state.matrices[GL_COLOR][-1] if has_color_matrix(state) else None
    image = _affine(driver, image, variables.POST_MATRIX_SCALES, variables.POST_MATRIX_BIASES, matrix)
    return _statistics(driver, _color_table(driver, image, GL_POST_COLOR_MATRIX_COLOR_TABLE))


def apply(driver: Driver, image: Image, aspect: Aspect, dimensions: int) -> Image | None:
    """Apply the pixel transfer operations, and return the result, or None if no pixels remain.

    A colour image with an integer encoding is taken to hold colour indices.
    """
    values = driver.state.values
    driver.debug.slow_path("pixel transfer operations run as passes of their own, and are not batched")
    if aspect is Aspect.COLOR:
        return _color(driver, image, dimensions)
    if aspect is Aspect.DEPTH:
        return stages.affine(driver.gpu, image, [values[GL_DEPTH_SCALE]] * 4, [values[GL_DEPTH_BIAS]] * 4)
    maps = [driver.state.imaging.maps[GL_PIXEL_MAP_S_TO_S]] if values[GL_MAP_STENCIL] else []
    return stages.map_indices(driver.gpu, image, values[GL_INDEX_SHIFT], values[GL_INDEX_OFFSET], maps)
