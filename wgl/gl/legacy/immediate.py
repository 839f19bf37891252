"""glBegin and glEnd, and the current vertex attributes."""

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import Numbers, entry
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops import rendering
from wgl.ops.driver import COMPATIBILITY, IN_PRIMITIVE, Driver
from wgl.state import current
from wgl.state.units import COORDINATE_SETS
from wgl.validate.rules import within


@entry(fast_path=True, in_lists="compiled")
def glBegin(driver: Driver, mode: int) -> None:
    """Begin a primitive, whose vertices follow until glEnd."""
    driver.state.primitive = rendering.begin(driver, mode)
    if driver.gate[0]:
        driver.gate[0] = IN_PRIMITIVE


@entry(fast_path=True, in_primitive=True, in_lists="compiled")
def glEnd(driver: Driver) -> None:
    """End the primitive that glBegin began, and draw it."""
    primitive, driver.state.primitive = driver.state.primitive, None
    if not primitive:
        raise invalid_operation("there is no glBegin to end")
    if driver.gate[0]:
        driver.gate[0] = COMPATIBILITY
    rendering.end(driver, primitive)


def add_vertex(driver: Driver, position: bytes) -> None:
    state = driver.state
    if not (primitive := state.primitive):
        return driver.debug.undefined("a vertex that is not between glBegin and glEnd is dropped")
    if len(primitive.attributes) >= primitive.part:
        rendering.draw_part(driver, primitive)
    state.current[current.VERTEX] = position
    primitive.attributes += primitive.pick(state.current)


@entry("glVertex{2,3,4}{s,i,f,d}{,v}", numbers=Numbers.FLOATS, sets="VERTEX", in_primitive=True, in_lists="compiled")
def glVertex(driver: Driver, x: float, y: float, z: float = 0.0, w: float = 1.0) -> None:
    """Add a vertex, with the current attributes."""
    add_vertex(driver, current.pack(x, y, z, w))


@entry(
    "glColor{3,4}{b,s,i,ub,us,ui,f,d}{,v}",
    numbers=Numbers.NORMALISED,
    sets="COLOR",
    in_primitive=True,
    in_lists="compiled",
)
def glColor(driver: Driver, red: float, green: float, blue: float, alpha: float = 1.0) -> None:
    """Set the current colour."""
    driver.state.set_current(current.COLOR, current.pack(red, green, blue, alpha))


@entry("glNormal3{b,s,i,f,d}{,v}", numbers=Numbers.NORMALISED, sets="NORMAL", in_primitive=True, in_lists="compiled")
def glNormal(driver: Driver, x: float, y: float, z: float) -> None:
    """Set the current normal."""
    driver.state.set_current(current.NORMAL, current.pack(x, y, z))


@entry(
    "glTexCoord{1,2,3,4}{s,i,f,d}{,v}",
    numbers=Numbers.FLOATS,
    sets="TEXTURE_COORDS",
    in_primitive=True,
    in_lists="compiled",
)
def glTexCoord(driver: Driver, s: float, t: float = 0.0, r: float = 0.0, q: float = 1.0) -> None:
    """Set the current texture coordinates of unit 0."""
    driver.state.set_current(current.TEXTURE_COORDS, current.pack(s, t, r, q))


@entry(
    "glMultiTexCoord{1,2,3,4}{s,i,f,d}{,v}",
    numbers=Numbers.FLOATS,
    fast_path=True,
    in_primitive=True,
    in_lists="compiled",
)
def glMultiTexCoord(driver: Driver, target: int, s: float, t: float = 0.0, r: float = 0.0, q: float = 1.0) -> None:
    """Set the current texture coordinates of a unit."""
    unit = target - GL_TEXTURE0
    within("texture unit", unit, COORDINATE_SETS - 1, "GL_MAX_TEXTURE_COORDS", GL_INVALID_ENUM)
    driver.state.set_current(current.TEXTURE_COORDS + unit, current.pack(s, t, r, q))


@entry("glRect{s,i,f,d}", fast_path=True, in_lists="compiled")
def glRect(driver: Driver, x1: float, y1: float, x2: float, y2: float) -> None:
    """Draw a rectangle between two corners."""
    glBegin(driver, GL_POLYGON)
    for x, y in ((x1, y1), (x2, y1), (x2, y2), (x1, y2)):
        glVertex(driver, x, y)
    glEnd(driver)


@entry("glRect{s,i,f,d}v", in_lists="compiled", length=2)
def glRectv(driver: Driver, v1: Array, v2: Array, *, dtype: str) -> None:
    """Draw a rectangle between two corners, each given as an array."""
    glRect(driver, *hostmemory.read_values(v1, dtype, 2, "v1"), *hostmemory.read_values(v2, dtype, 2, "v2"))
