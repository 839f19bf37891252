"""How primitives become fragments and samples."""

from wgl.enums import *
from wgl.errors import enum_name, invalid_enum, invalid_value
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.validate.parameters import saturated, to_integer
from wgl.validate.rules import choice, listed, queryable, within

_POINT_PARAMETERS = (
    GL_POINT_FADE_THRESHOLD_SIZE,
    GL_POINT_SPRITE_COORD_ORIGIN,
    GL_POINT_SIZE_MIN,
    GL_POINT_SIZE_MAX,
    GL_POINT_DISTANCE_ATTENUATION,
)


@entry(fast_path=True, in_lists="compiled")
def glPolygonMode(driver: Driver, face: int, mode: int) -> None:
    """Draw polygons filled, as outlines or as points."""
    listed(driver.state, "polygon_faces", "face", face)
    choice("mode", mode, (GL_POINT, GL_LINE, GL_FILL))
    front, back = driver.state.values[GL_POLYGON_MODE]
    driver.state.set(GL_POLYGON_MODE, (front if face == GL_BACK else mode, back if face == GL_FRONT else mode))


@entry(fast_path=True, in_lists="compiled")
def glPolygonOffset(driver: Driver, factor: float, units: float) -> None:
    """Set the depth offset of polygons: `factor` times the slope, plus `units` times the depth resolution."""
    driver.state.update(
        {GL_POLYGON_OFFSET_FACTOR: factor, GL_POLYGON_OFFSET_UNITS: units, GL_POLYGON_OFFSET_CLAMP: 0.0}
    )


@entry(fast_path=True, in_lists="compiled")
def glPolygonOffsetClamp(driver: Driver, factor: float, units: float, clamp: float) -> None:
    """Set the depth offset of polygons, with an upper limit if `clamp` is positive or a lower one if it is negative."""
    driver.state.update(
        {GL_POLYGON_OFFSET_FACTOR: factor, GL_POLYGON_OFFSET_UNITS: units, GL_POLYGON_OFFSET_CLAMP: clamp}
    )


@entry(in_lists="compiled")
def glProvokingVertex(driver: Driver, mode: int) -> None:
    """Choose the vertex whose flat values a primitive takes."""
    choice("mode", mode, (GL_FIRST_VERTEX_CONVENTION, GL_LAST_VERTEX_CONVENTION))
    driver.state.set(GL_PROVOKING_VERTEX, mode)


@entry(in_lists="compiled")
def glClipControl(driver: Driver, origin: int, depth: int) -> None:
    """Choose which way y points in clip space, and whether its depth starts at -1 or at 0."""
    choice("origin", origin, (GL_LOWER_LEFT, GL_UPPER_LEFT))
    choice("depth", depth, (GL_NEGATIVE_ONE_TO_ONE, GL_ZERO_TO_ONE))
    driver.state.update({GL_CLIP_ORIGIN: origin, GL_CLIP_DEPTH_MODE: depth})


@entry(in_lists="compiled")
def glPrimitiveBoundingBox(
    driver: Driver,
    minX: float,
    minY: float,
    minZ: float,
    minW: float,
    maxX: float,
    maxY: float,
    maxZ: float,
    maxW: float,
) -> None:
    """Promise that primitives lie in a box of clip space. GL allows what lies outside it to be drawn, and wgl does."""
    driver.state.set(GL_PRIMITIVE_BOUNDING_BOX, (minX, minY, minZ, minW, maxX, maxY, maxZ, maxW))


@entry(in_lists="compiled")
def glSampleCoverage(driver: Driver, value: float, invert: bool) -> None:
    """Set the fraction of a pixel's samples that GL_SAMPLE_COVERAGE keeps, or with `invert`, drops."""
    driver.state.update({GL_SAMPLE_COVERAGE_VALUE: saturated(value), GL_SAMPLE_COVERAGE_INVERT: invert})


@entry(in_lists="compiled")
def glMinSampleShading(driver: Driver, value: float) -> None:
    """Set the least fraction of a pixel's samples that GL_SAMPLE_SHADING shades apart."""
    driver.state.set(GL_MIN_SAMPLE_SHADING_VALUE, saturated(value))


@entry(in_lists="compiled")
def glSampleMaski(driver: Driver, word: int, mask: int) -> None:
    """Set the samples that GL_SAMPLE_MASK keeps."""
    within("maskNumber", word, 0, "GL_MAX_SAMPLE_MASK_WORDS")
    driver.state.set(GL_SAMPLE_MASK_VALUE, mask)


@entry("glPointParameter{f,i}", fast_path=True, in_lists="compiled")
def glPointParameter(driver: Driver, pname: int, param: float) -> None:
    """Set the origin of a point's coordinates, or a bound on its size."""
    choice("pname", pname, _POINT_PARAMETERS)
    queryable(driver.state, pname)
    if pname == GL_POINT_DISTANCE_ATTENUATION:
        raise invalid_enum(f"pname {enum_name(pname)} has three values; use the form that ends in v")
    if pname == GL_POINT_SPRITE_COORD_ORIGIN:
        choice(enum_name(pname), to_integer(param), (GL_LOWER_LEFT, GL_UPPER_LEFT), GL_INVALID_VALUE)
        driver.state.set(pname, to_integer(param))
    elif param >= 0:
        driver.state.set(pname, float(param))
    else:
        raise invalid_value(f"{enum_name(pname)} {param} must be at least 0")


@entry("glPointParameter{f,i}v", in_lists="compiled", length=lengths.by_pname)
def glPointParameterv(driver: Driver, pname: int, params: Array, *, dtype: str) -> None:
    """Set a parameter of points from an array."""
    choice("pname", pname, _POINT_PARAMETERS)
    if pname == GL_POINT_DISTANCE_ATTENUATION:
        queryable(driver.state, pname)
        driver.state.set(pname, tuple(map(float, hostmemory.read_values(params, dtype, 3, "params"))))
    else:
        glPointParameter(driver, pname, hostmemory.read_values(params, dtype, 1, "params")[0])


_FACES = (GL_FRONT, GL_BACK, GL_FRONT_AND_BACK)


def _positive(parameter: str, value: float) -> None:
    if not value > 0:
        raise invalid_value(f"{parameter} {value} must be more than 0")


@entry(fast_path=True, in_lists="compiled")
def glCullFace(driver: Driver, mode: int) -> None:
    """Choose the faces that GL_CULL_FACE discards."""
    choice("mode", mode, _FACES)
    driver.state.set(GL_CULL_FACE_MODE, mode)


@entry(fast_path=True, in_lists="compiled")
def glFrontFace(driver: Driver, mode: int) -> None:
    """Choose the winding of front faces."""
    choice("mode", mode, (GL_CW, GL_CCW))
    driver.state.set(GL_FRONT_FACE, mode)


@entry(fast_path=True, in_lists="compiled")
def glLineWidth(driver: Driver, width: float) -> None:
    """Set the width of lines, in pixels."""
    _positive("width", width)
    if width > 1 and driver.state.flags.forward_compatible:
        raise invalid_value(f"width {width} is above 1, the most that a forward-compatible context takes")
    driver.state.set(GL_LINE_WIDTH, width)


@entry(fast_path=True, in_lists="compiled")
def glPointSize(driver: Driver, size: float) -> None:
    """Set the size of points, in pixels."""
    _positive("size", size)
    driver.state.set(GL_POINT_SIZE, size)


@entry(fast_path=True, in_lists="compiled")
def glShadeModel(driver: Driver, mode: int) -> None:
    """Choose flat or smooth colours."""
    choice("mode", mode, (GL_FLAT, GL_SMOOTH))
    driver.state.set(GL_SHADE_MODEL, mode)
