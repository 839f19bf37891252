"""How primitives become fragments and samples."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_value
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.dirty import (
    LIGHTING,
    PROGRAM,
    RASTER,
)
from wgl.validate.parameters import saturated, to_integer
from wgl.validate.rules import choice, listed, queryable, within

_POINT_PARAMETERS = (
    GL_POINT_FADE_THRESHOLD_SIZE,
    GL_POINT_SPRITE_COORD_ORIGIN,
    GL_POINT_SIZE_MIN,
    GL_POINT_SIZE_MAX,
    GL_POINT_DISTANCE_ATTENUATION,
)


@entry
def glPolygonMode(driver: Driver, face: int, mode: int) -> None:
    """Draw polygons filled, as outlines or as points."""
    listed(driver.state, "polygon_faces", "face", face)
    choice("mode", mode, (GL_POINT, GL_LINE, GL_FILL))
    front, back = driver.state.values[GL_POLYGON_MODE]
    driver.state.values[GL_POLYGON_MODE] = (front if face == GL_BACK else mode, back if face == GL_FRONT else mode)


@entry(changes=RASTER, fast_path=True)
def glPolygonOffset(driver: Driver, factor: float, units: float) -> None:
    """Set the offset of a polygon's depths: so many times its slope, and so many of the least steps of depth."""
    driver.state.values.update({GL_POLYGON_OFFSET_FACTOR: factor, GL_POLYGON_OFFSET_UNITS: units})


@entry
def glProvokingVertex(driver: Driver, mode: int) -> None:
    """Choose the vertex whose flat values a primitive takes."""
    choice("mode", mode, (GL_FIRST_VERTEX_CONVENTION, GL_LAST_VERTEX_CONVENTION))
    driver.state.values[GL_PROVOKING_VERTEX] = mode


@entry
def glClipControl(driver: Driver, origin: int, depth: int) -> None:
    """Choose which way y points in clip space, and whether its depth starts at -1 or at 0."""
    choice("origin", origin, (GL_LOWER_LEFT, GL_UPPER_LEFT))
    choice("depth", depth, (GL_NEGATIVE_ONE_TO_ONE, GL_ZERO_TO_ONE))
    driver.state.values.update({GL_CLIP_ORIGIN: origin, GL_CLIP_DEPTH_MODE: depth})


@entry(changes=RASTER)
def glSampleCoverage(driver: Driver, value: float, invert: bool) -> None:
    """Set the share of a pixel's samples that GL_SAMPLE_COVERAGE keeps, or with `invert`, drops."""
    driver.state.values.update({GL_SAMPLE_COVERAGE_VALUE: saturated(value), GL_SAMPLE_COVERAGE_INVERT: invert})


@entry(changes=RASTER)
def glSampleMaski(driver: Driver, word: int, mask: int) -> None:
    """Set the samples that GL_SAMPLE_MASK keeps."""
    within("maskNumber", word, 0, "GL_MAX_SAMPLE_MASK_WORDS")
    driver.state.values[GL_SAMPLE_MASK_VALUE] = mask


@entry("glPointParameter{f,i}", changes=RASTER | PROGRAM | LIGHTING)
def glPointParameter(driver: Driver, pname: int, param: float) -> None:
    """Set the origin of a point's coordinates, or a bound on its size."""
    choice("pname", pname, _POINT_PARAMETERS)
    queryable(driver.state, pname)
    if pname == GL_POINT_DISTANCE_ATTENUATION:
        raise invalid_enum(f"pname {enum_name(pname)} has three values; use the form that ends in v")
    if pname == GL_POINT_SPRITE_COORD_ORIGIN:
        choice(enum_name(pname), to_integer(param), (GL_LOWER_LEFT, GL_UPPER_LEFT), GL_INVALID_VALUE)
        driver.state.values[pname] = to_integer(param)
    elif param >= 0:
        driver.state.values[pname] = float(param)
    else:
        raise invalid_value(f"{enum_name(pname)} {param} must be at least 0")


@entry("glPointParameter{f,i}v", changes=RASTER | PROGRAM | LIGHTING)
def glPointParameterv(driver: Driver, pname: int, params: Array, *, dtype: str) -> None:
    """Set a parameter of points from an array."""
    choice("pname", pname, _POINT_PARAMETERS)
    if pname == GL_POINT_DISTANCE_ATTENUATION:
        queryable(driver.state, pname)
        driver.state.values[pname] = tuple(map(float, hostmemory.read_values(params, dtype, 3, "params")))
    else:
        glPointParameter(driver, pname, hostmemory.read_values(params, dtype, 1, "params")[0])


_FACES = (GL_FRONT, GL_BACK, GL_FRONT_AND_BACK)


def _positive(parameter: str, value: float) -> None:
    if not value > 0:
        raise invalid_value(f"{parameter} {value} must be more than 0")


@entry(changes=RASTER, fast_path=True)
def glCullFace(driver: Driver, mode: int) -> None:
    """Choose the faces that GL_CULL_FACE discards."""
    choice("mode", mode, _FACES)
    driver.state.values[GL_CULL_FACE_MODE] = mode


@entry(changes=RASTER, fast_path=True)
def glFrontFace(driver: Driver, mode: int) -> None:
    """Choose the winding of front faces."""
    choice("mode", mode, (GL_CW, GL_CCW))
    driver.state.values[GL_FRONT_FACE] = mode


@entry(changes=RASTER, fast_path=True)
def glLineWidth(driver: Driver, width: float) -> None:
    """Set the width of lines, in pixels."""
    _positive("width", width)
    driver.state.values[GL_LINE_WIDTH] = width


@entry(changes=RASTER | PROGRAM | LIGHTING, fast_path=True)
def glPointSize(driver: Driver, size: float) -> None:
    """Set the size of points, in pixels."""
    _positive("size", size)
    driver.state.values[GL_POINT_SIZE] = size


@entry(changes=RASTER | PROGRAM, fast_path=True)
def glShadeModel(driver: Driver, mode: int) -> None:
    """Choose flat or smooth colours."""
    choice("mode", mode, (GL_FLAT, GL_SMOOTH))
    driver.state.values[GL_SHADE_MODEL] = mode
