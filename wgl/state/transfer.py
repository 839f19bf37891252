"""Which pixel transfer operations are on."""

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Size
from wgl.formats.internal import InternalFormat
from wgl.state.context import State
from wgl.state.legacy.imaging import Table
from wgl.state.units import IDENTITY
from wgl.state.variables import COLOR_TRANSFER, DEPTH_TRANSFER, IMAGING_CAPABILITIES, INDEX_TRANSFER

_NEUTRAL = {Aspect.COLOR: COLOR_TRANSFER, Aspect.DEPTH: DEPTH_TRANSFER, Aspect.STENCIL: INDEX_TRANSFER}


def has_color_matrix(state: State) -> bool:
    matrix = state.matrices[GL_COLOR][-1]
    return matrix is not IDENTITY and bool((matrix != IDENTITY).any())


def has_pixel_transfer(state: State, aspect: Aspect, is_integer: bool) -> bool:
    """Whether any pixel transfer operation applies. None applies to integer colours."""
    if is_integer:
        return False
    if not _NEUTRAL[aspect].items() <= state.values.items():
        return True
    return aspect is Aspect.COLOR and (not IMAGING_CAPABILITIES.isdisjoint(state.enabled) or has_color_matrix(state))


def active_filter(state: State, dimensions: int) -> Table | None:
    """Return the convolution filter that applies to an image with this many dimensions, or None."""
    for target in {1: (GL_CONVOLUTION_1D,), 2: (GL_CONVOLUTION_2D, GL_SEPARABLE_2D)}.get(dimensions, ()):
        if target in state.enabled:
            table = state.imaging.filters[target]
            return table if table.weights.size else None
    return None


def convolved_size(state: State, dimensions: int, size: Size) -> Size:
    """Return the size after convolution. GL_REDUCE drops the pixels where the filter would overhang the edge."""
    table = active_filter(state, dimensions)
    if not table or table.parameters[GL_CONVOLUTION_BORDER_MODE] != GL_REDUCE or min(size) < 0:
        return size
    height, width, _ = table.weights.shape
    return max(0, size[0] - width + 1), max(0, size[1] - height + 1), size[2]


def stored_size(state: State, format: InternalFormat, dimensions: int, size: Size) -> Size:
    """Return the size that an uploaded image has in the texture, after any convolution."""
    return convolved_size(state, dimensions, size) if format.is_float_color else size
