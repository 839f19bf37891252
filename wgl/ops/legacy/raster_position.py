"""The raster position: the vertex at which pixel rectangles and bitmaps are drawn."""

import math

import numpy as np

from wgl.enums import *
from wgl.ops.driver import Driver
from wgl.ops.fixed_function.on_host import Attributes, HostVertices, current_attribute, window_coordinates
from wgl.state import current
from wgl.state.context import State
from wgl.state.legacy.lighting import Vector
from wgl.state.units import COORDINATE_SETS, GENERATION_CAPABILITIES, IDENTITY
from wgl.validate.parameters import saturated


def _place(state: State, position: Vector, distance: float) -> None:
    """Set the raster position, and copy the current attributes to it without lighting them."""
    values = state.values
    primary, secondary, fog = (
        current.unpack(state.current[slot]) for slot in (current.COLOR, current.SECONDARY_COLOR, current.FOG_COORD)
    )
    if state.clamps(GL_CLAMP_VERTEX_COLOR):
        primary, secondary = tuple(map(saturated, primary)), tuple(map(saturated, secondary))
    has_fog_coordinate = values[GL_FOG_COORD_SRC] == GL_FOG_COORD
    values[GL_CURRENT_RASTER_POSITION] = position
    values[GL_CURRENT_RASTER_POSITION_VALID] = True
    values[GL_CURRENT_RASTER_DISTANCE] = fog[0] if has_fog_coordinate else distance
    values[GL_CURRENT_RASTER_COLOR] = primary
    values[GL_CURRENT_RASTER_SECONDARY_COLOR] = secondary
    values[GL_CURRENT_RASTER_TEXTURE_COORDS] = tuple(map(current.unpack, state.current[current.TEXTURE_COORDS :]))
    if state.render_mode == GL_SELECT:
        state.selection.hit(position[2], position[2])


def set_in_window(state: State, x: float, y: float, z: float) -> None:
    near, far = state.values[GL_DEPTH_RANGE]
    _place(state, (x, y, near + saturated(z) * (far - near), 1.0), distance=0.0)


def _first(rows: np.ndarray) -> Vector:
    return tuple(rows[0].tolist())


def _texture_coordinates(vertex: HostVertices, number: int, given: Vector) -> Vector:
    unit = vertex.state.units[number]
    if unit.matrices[-1] is IDENTITY and unit.enabled.isdisjoint(GENERATION_CAPABILITIES):
        return given
    return _first(vertex.texture_coordinates(number))


def _take(state: State, vertex: HostVertices) -> bool:
    """Set the raster position from a transformed vertex. Return whether the vertex is inside the view volume."""
    if not (0 < vertex.clip[0, 3] < math.inf and (vertex.distances >= 0).all()):
        state.values[GL_CURRENT_RASTER_POSITION_VALID] = False
        return False
    _place(state, _first(window_coordinates(state, vertex.clip)), math.hypot(*_first(vertex.eye)[:3]))
    return True


def _set_by_shader(driver: Driver, attributes: Attributes) -> None:
    from wgl.ops.draw.draw import arrays_of  # loads the draw path on first use
    from wgl.ops.legacy.shaded_vertices import ShadedVertices, outputs_of

    state, values = driver.state, driver.state.values
    point = {(GL_VERTEX_ARRAY, 0): attributes("gl_Vertex")[np.newaxis]}
    outputs = outputs_of(driver, arrays_of(point), range(1), range(1))
    if _take(state, vertex := ShadedVertices(state, attributes, outputs)):
        values[GL_CURRENT_RASTER_COLOR], values[GL_CURRENT_RASTER_SECONDARY_COLOR] = map(_first, vertex.colors())
        coordinates = map(vertex.texture_coordinates, range(COORDINATE_SETS))
        values[GL_CURRENT_RASTER_TEXTURE_COORDS] = tuple(map(_first, coordinates))
        if "gl_FogFragCoord" in outputs:
            values[GL_CURRENT_RASTER_DISTANCE] = outputs["gl_FogFragCoord"].item()


def set_as_vertex(driver: Driver, position: Vector) -> None:
    state, values = driver.state, driver.state.values

    def attributes(name: str) -> np.ndarray:
        return np.array(position) if name == "gl_Vertex" else current_attribute(state, name)

    if state.is_programmed("vertex"):
        return _set_by_shader(driver, attributes)
    if not _take(state, vertex := HostVertices(state, attributes)):
        return
    if GL_LIGHTING in state.enabled:
        values[GL_CURRENT_RASTER_COLOR], values[GL_CURRENT_RASTER_SECONDARY_COLOR] = map(_first, vertex.colors())
    values[GL_CURRENT_RASTER_TEXTURE_COORDS] = tuple(
        _texture_coordinates(vertex, number, given)
        for number, given in enumerate(values[GL_CURRENT_RASTER_TEXTURE_COORDS])
    )
