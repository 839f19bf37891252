"""The current vertex attributes, and the vertices between glBegin and glEnd.

Each attribute is held as the 16 bytes that the GPU reads, so that neither a vertex nor a draw converts anything.
"""

from array import array
from collections.abc import Callable, Sequence
from operator import itemgetter
from struct import Struct

from wgl.enums import *
from wgl.glsl.limits import MAX_VERTEX_ATTRIBS
from wgl.state.legacy.lighting import Material, Vector
from wgl.state.objects.buffers import GENERIC_UPPER
from wgl.state.units import COORDINATE_SETS

Picker = Callable[[list[bytes]], Sequence[bytes]]

# The slots of State.current. The generic attributes come first, then the third and fourth doubles of each, and last a
# set of coordinates for each unit.
UPPER = MAX_VERTEX_ATTRIBS
VERTEX, NORMAL, COLOR, SECONDARY_COLOR, FOG_COORD, EDGE_FLAG, TEXTURE_COORDS = range(
    2 * MAX_VERTEX_ATTRIBS, 2 * MAX_VERTEX_ATTRIBS + 7
)
_FIRST_SLOTS = {
    GENERIC_UPPER: UPPER,
    GL_NORMAL_ARRAY: NORMAL,
    GL_COLOR_ARRAY: COLOR,
    GL_SECONDARY_COLOR_ARRAY: SECONDARY_COLOR,
    GL_FOG_COORD_ARRAY: FOG_COORD,
    GL_EDGE_FLAG_ARRAY: EDGE_FLAG,
    GL_TEXTURE_COORD_ARRAY: TEXTURE_COORDS,
}
_ENDLESS = 1 << 29

unpack: Callable[[bytes], Vector] = Struct("4f").unpack


def pack(x: float, y: float = 0.0, z: float = 0.0, w: float = 1.0) -> bytes:
    return array("f", (x, y, z, w)).tobytes()


def pack_integers(*components: int) -> bytes:
    return array("I", [each & 0xFFFFFFFF for each in components]).tobytes()


def pack_doubles(first: float, second: float) -> bytes:
    return array("d", (first, second)).tobytes()


def initial() -> list[bytes]:
    slots = [pack(0.0)] * (TEXTURE_COORDS + COORDINATE_SETS)
    slots[NORMAL], slots[COLOR], slots[EDGE_FLAG] = pack(0.0, 0.0, 1.0), pack(1.0, 1.0, 1.0), pack(1.0)
    slots[UPPER:VERTEX] = [pack_doubles(0.0, 1.0)] * MAX_VERTEX_ATTRIBS
    return slots


def slot_of(key: tuple[int, int]) -> int:
    """Return the slot of the current value that replaces a disabled array. The position uses generic attribute 0."""
    array, index = key
    return _FIRST_SLOTS.get(array, 0) + index


def picker(slots: Sequence[int]) -> Picker:
    if len(slots) > 1:
        return itemgetter(*slots)
    return itemgetter(slice(slots[0], slots[0] + 1) if slots else slice(0))


class Primitive:
    """The vertices given since glBegin. `pick` selects what each keeps: VERTEX, then the slots that shaders read."""

    def __init__(self, mode: int, pick: Picker, width: int, part: int = _ENDLESS) -> None:
        self.mode = mode
        self.pick = pick
        self.width = width
        self.part = part  # a long block is drawn in parts of this many attributes, each of whole primitives
        self.attributes: list[bytes] = []
        # For each glMaterial that followed a vertex: the vertex count at that point, and the materials until then.
        self.materials: list[tuple[int, dict[int, Material]]] = []

    @property
    def count(self) -> int:
        return len(self.attributes) // self.width
