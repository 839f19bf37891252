"""Memory layouts: the 16-byte rows of the default uniform block, std140 and std430 (OpenGL 4.5, section 7.6.2.2)."""

from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from wgl.glsl.ir.tree import InterfaceBlock, Placement, Variable
from wgl.glsl.ir.types import Type, vector

COUNTER_BYTES = 4


def row_count(type: Type) -> int:
    """Return how many rows, or locations of varyings, a type takes.

    Each scalar, vector, handle or matrix column takes one, and two if it has three or four doubles.
    """
    if type.is_array:
        return type.length * row_count(type.element)
    if type.is_struct:
        return field_rows(type)[-1] + row_count(type.fields[-1].type)
    return 2 * type.columns if is_wide(type) else type.columns or 1


def is_wide(type: Type) -> bool:
    """Whether a vector, or each column of a matrix, has more than four words."""
    return type.base == "double" and type.rows > 2


def attribute_count(type: Type) -> int:
    """Return how many locations a vertex attribute or a fragment output takes. Even a dvec4 takes only one."""
    return type.length * attribute_count(type.element) if type.is_array else type.columns


@lru_cache(maxsize=256)  # a shader usually refers to several fields of the same struct
def field_rows(struct: Type) -> tuple[int, ...]:
    """Return the first row of each field."""
    return tuple(accumulate((row_count(field.type) for field in struct.fields[:-1]), initial=0))


def round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple


class BufferLayout(NamedTuple):
    """The rules by which a value is laid out in a buffer. All results are in bytes."""

    least_alignment: int  # of arrays, matrices and structs: 16 in std140, and 4 in std430
    row_major: bool = False
    placement: Placement | None = None  # explicit offsets and strides, which replace the rules

    def of_field(self, index: int) -> "BufferLayout":
        """Return the layout of a struct's field."""
        if self.placement is None:
            return self
        field = self.placement.fields[index]
        return BufferLayout(self.least_alignment, field.row_major, field)

    def line(self, matrix: Type) -> Type:
        """Return the type of the vectors that a matrix is stored as: its columns, or its rows."""
        return vector(matrix.base, matrix.columns) if self.row_major else matrix.column

    def alignment(self, type: Type) -> int:
        if type.columns == 1:
            return 4 * type.scalar.words * (4 if type.rows == 3 else type.rows)
        if type.is_struct:
            return _struct_layout(self, type).alignment
        return max(self.alignment(type.element if type.is_array else self.line(type)), self.least_alignment)

    def stride(self, type: Type) -> int:
        """Return the distance between the elements of an array, or between the lines of a matrix."""
        if self.placement and type.is_array:
            return self.placement.array_strides[type.element.depth - type.innermost.depth]
        if self.placement:
            return self.placement.matrix_stride
        return round_up(self.size(type.element if type.is_array else self.line(type)), self.alignment(type))

    def size(self, type: Type) -> int:
        """An array of run-time length counts as one element (OpenGL 4.5, section 7.3.1.1)."""
        if self.placement and type.columns != 1:
            return self._extent(type)
        if type.is_array:
            return max(type.length, 1) * self.stride(type)
        if type.is_struct:
            return _struct_layout(self, type).size
        if type.is_matrix:
            return self.stride(type) * (type.rows if self.row_major else type.columns)
        return 4 * type.words

    def _extent(self, type: Type) -> int:
        """Return where the last scalar of an explicitly laid out value ends."""
        if type.is_struct:
            offsets = enumerate(self.field_offsets(type))
            return max(offset + self.of_field(index).size(type.fields[index].type) for index, offset in offsets)
        if type.is_array:
            return (type.length - 1) * self.stride(type) + self.size(type.element) if type.length else self.stride(type)
        return ((type.rows if self.row_major else type.columns) - 1) * self.stride(type) + self.size(self.line(type))

    def field_offsets(self, struct: Type) -> tuple[int, ...]:
        if self.placement:
            return tuple(field.offset for field in self.placement.fields)
        return _struct_layout(self, struct).offsets


STD140, STD430 = BufferLayout(16), BufferLayout(4)


class _StructLayout(NamedTuple):
    offsets: tuple[int, ...]
    size: int
    alignment: int


@lru_cache(maxsize=256)
def _struct_layout(layout: BufferLayout, struct: Type) -> _StructLayout:
    offsets, end, largest = [], 0, layout.least_alignment
    for field in struct.fields:
        alignment = layout.alignment(field.type)
        offsets.append(round_up(end, alignment))
        end, largest = offsets[-1] + layout.size(field.type), max(largest, alignment)
    return _StructLayout(tuple(offsets), round_up(end, largest), largest)


def member_layout(block: InterfaceBlock, member: Variable) -> BufferLayout:
    """Shared and packed blocks are laid out as std140."""
    return (STD430 if block.packing == "std430" else STD140)._replace(
        row_major=member.row_major, placement=member.placement
    )


def block_layout(block: InterfaceBlock) -> tuple[list[int], int]:
    """Return the offset of each member, and the size of the block (GLSL 4.40, section 4.4.5)."""
    offsets, end = [], 0
    for member in block.members:
        layout = member_layout(block, member)
        if member.placement:  # such members may lie in any order
            offsets.append(member.placement.offset)
            end = max(end, offsets[-1] + layout.size(member.type))
            continue
        alignment = max(layout.alignment(member.type), member.align or 1)
        offsets.append(round_up(end if member.offset is None else member.offset, alignment))
        end = offsets[-1] + layout.size(member.type)
    return offsets, round_up(end, 16)


def find_overlap(block: InterfaceBlock) -> tuple[Variable, str] | None:
    """Return the first member whose `offset` lies before the end of the previous member, with an error message."""
    for previous, start, member in zip(block.members, block_layout(block)[0], block.members[1:], strict=False):
        end = start + member_layout(block, previous).size(previous.type)
        if member.offset is not None and member.offset < end:
            return member, f"`{member.name}` has offset {member.offset}, but `{previous.name}` before it ends at {end}"
    return None


def capture_alignment(type: Type) -> int:
    """Return the alignment of a value in a transform feedback buffer (GLSL 4.50, section 4.4.2.1)."""
    return 8 if "double" in type.bases else 4


def capture_offsets(struct: Type) -> list[int]:
    """Return where transform feedback puts each field of a struct, and last where the struct ends."""
    offsets, end = [], 0
    for field in struct.fields:
        offsets.append(round_up(end, capture_alignment(field.type)))
        end = offsets[-1] + capture_size(field.type)
    return [*offsets, round_up(end, capture_alignment(struct))]


def capture_size(type: Type) -> int:
    if type.is_array:
        return type.length * capture_size(type.element)
    return capture_offsets(type)[-1] if type.is_struct else 4 * type.words
