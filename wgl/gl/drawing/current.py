"""Sets the current values of generic attributes and the rarer built-in ones, and has the packed (P) calls."""

from wgl.enums import *
from wgl.gl.entry import Numbers, entry
from wgl.gl.legacy import immediate
from wgl.host import hostmemory
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.ops.legacy.elements import unpack
from wgl.state import current
from wgl.state.objects.vertex_arrays import PACKED_TYPES, TEN_BIT_TYPES
from wgl.validate.arrays import attribute_index
from wgl.validate.rules import choice


def _set(driver: Driver, index: int, value: bytes) -> None:
    state = driver.state
    if index == 0 and state.primitive:  # generic attribute 0 is the position
        return immediate.add_vertex(driver, value)
    attribute_index(index)
    state.set_current(index, value)


@entry(
    "glVertexAttrib{1,2,3,4}{s,f,d}{,v}",
    "glVertexAttrib4{b,i,ub,us,ui}v",
    numbers=Numbers.FLOATS,
    fast_path=True,
    in_primitive=True,
    in_lists="compiled",
)
@entry(
    "glVertexAttrib4N{b,s,i,ub,us,ui}v",
    "glVertexAttrib4Nub",
    numbers=Numbers.NORMALISED,
    fast_path=True,
    in_primitive=True,
    in_lists="compiled",
)
def glVertexAttrib(driver: Driver, index: int, x: float, y: float = 0.0, z: float = 0.0, w: float = 1.0) -> None:
    """Set the value that a generic attribute has while its array is disabled."""
    _set(driver, index, current.pack(x, y, z, w))


@entry(
    "glVertexAttribI{1,2,3,4}{i,ui}{,v}",
    "glVertexAttribI4{b,s,ub,us}v",
    numbers=Numbers.AS_GIVEN,
    in_primitive=True,
    in_lists="compiled",
)
def glVertexAttribI(driver: Driver, index: int, x: int, y: int = 0, z: int = 0, w: int = 1) -> None:
    """Set the value that an integer attribute has while its array is disabled."""
    _set(driver, index, current.pack_integers(x, y, z, w))


@entry("glVertexAttribL{1,2,3,4}d{,v}", numbers=Numbers.AS_GIVEN, in_primitive=True, in_lists="compiled")
def glVertexAttribL(driver: Driver, index: int, x: float, y: float = 0.0, z: float = 0.0, w: float = 1.0) -> None:
    """Set the value that an attribute of doubles has while its array is disabled."""
    attribute_index(index)
    driver.state.set_current(current.UPPER + index, current.pack_doubles(z, w))
    _set(driver, index, current.pack_doubles(x, y))


@entry(
    "glSecondaryColor3{b,s,i,ub,us,ui,f,d}{,v}",
    numbers=Numbers.NORMALISED,
    in_primitive=True,
    fast_path=True,
    in_lists="compiled",
)
def glSecondaryColor(driver: Driver, red: float, green: float, blue: float, alpha: float = 1.0) -> None:
    """Set the current secondary colour."""
    driver.state.set_current(current.SECONDARY_COLOR, current.pack(red, green, blue, alpha))


@entry("glFogCoord{f,d}{,v}", numbers=Numbers.FLOATS, in_primitive=True, fast_path=True, in_lists="compiled")
def glFogCoord(driver: Driver, coord: float) -> None:
    """Set the current fog coordinate."""
    driver.state.set_current(current.FOG_COORD, current.pack(coord))


@entry("glEdgeFlag{,v}", numbers=Numbers.AS_GIVEN, in_primitive=True, in_lists="compiled")
def glEdgeFlag(driver: Driver, flag: float) -> None:
    """Say whether the edges that start at the next vertices are drawn, in the polygon modes GL_LINE and GL_POINT."""
    driver.state.set_current(current.EDGE_FLAG, current.pack(bool(flag)))


def _unpacked(
    type: int, value: Array, is_normalised: bool, size: int, vector: bool, types: tuple[int, ...] = TEN_BIT_TYPES
) -> list[float]:
    choice("type", type, types)
    word = value if isinstance(value, int) and not vector else hostmemory.read_values(value, "u4", 1, "value")[0]
    return unpack(word, type, is_normalised)[:size]


@entry("glVertexAttribP{1,2,3,4}ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glVertexAttribP(
    driver: Driver, index: int, type: int, normalized: bool, value: Array, *, size: int, vector: bool
) -> None:
    """Set a generic attribute from a packed word."""
    types = PACKED_TYPES if size < 4 else TEN_BIT_TYPES
    glVertexAttrib(driver, index, *_unpacked(type, value, normalized, size, vector, types))


@entry("glVertexP{2,3,4}ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glVertexP(driver: Driver, type: int, value: Array, *, size: int, vector: bool) -> None:
    """Add a vertex from a packed word."""
    immediate.glVertex(driver, *_unpacked(type, value, False, size, vector))


@entry("glNormalP3ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glNormalP(driver: Driver, type: int, coords: Array, *, vector: bool) -> None:
    """Set the current normal from a packed word."""
    immediate.glNormal(driver, *_unpacked(type, coords, True, 3, vector))


@entry("glColorP{3,4}ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glColorP(driver: Driver, type: int, color: Array, *, size: int, vector: bool) -> None:
    """Set the current colour from a packed word."""
    immediate.glColor(driver, *_unpacked(type, color, True, size, vector))


@entry("glSecondaryColorP3ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glSecondaryColorP(driver: Driver, type: int, color: Array, *, vector: bool) -> None:
    """Set the current secondary colour from a packed word."""
    glSecondaryColor(driver, *_unpacked(type, color, True, 3, vector))


@entry("glTexCoordP{1,2,3,4}ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glTexCoordP(driver: Driver, type: int, coords: Array, *, size: int, vector: bool) -> None:
    """Set the current texture coordinates of unit 0 from a packed word."""
    immediate.glTexCoord(driver, *_unpacked(type, coords, False, size, vector))


@entry("glMultiTexCoordP{1,2,3,4}ui{,v}", in_primitive=True, in_lists="compiled", length=1)
def glMultiTexCoordP(driver: Driver, texture: int, type: int, coords: Array, *, size: int, vector: bool) -> None:
    """Set the current texture coordinates of a unit from a packed word."""
    immediate.glMultiTexCoord(driver, texture, *_unpacked(type, coords, False, size, vector))
