"""The current raster position's attributes."""

from wgl.enums import *
from wgl.state.context import State


def raster_attributes(state: State) -> dict[tuple[int, int], tuple[float, ...]]:
    """Return the attributes of the fragments of bitmaps and pixel rectangles, by the keys of VertexArray."""
    values = state.values
    coordinates = values[GL_CURRENT_RASTER_TEXTURE_COORDS]
    return {
        (GL_COLOR_ARRAY, 0): values[GL_CURRENT_RASTER_COLOR],
        (GL_SECONDARY_COLOR_ARRAY, 0): values[GL_CURRENT_RASTER_SECONDARY_COLOR],
        (GL_FOG_COORD_ARRAY, 0): (values[GL_CURRENT_RASTER_DISTANCE], 0.0, 0.0, 1.0),
        **{(GL_TEXTURE_COORD_ARRAY, unit): each for unit, each in enumerate(coordinates)},
    }
