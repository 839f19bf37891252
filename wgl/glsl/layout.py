"""Memory layouts: the 16-byte rows of the default uniform block, and std140 (OpenGL 4.5, section 7.6.2.2)."""

from functools import lru_cache
from itertools import accumulate

from wgl.glsl.ir.tree import InterfaceBlock, Variable
from wgl.glsl.ir.types import Type


def row_count(type: Type) -> int:
    """Return how many rows, or attribute locations, a type takes: one per scalar, vector, sampler or matrix column."""
    if type.is_array:
        return type.length * row_count(type.element)
    if type.is_struct:
        return field_rows(type)[-1] + row_count(type.fields[-1].type)
    return type.columns or 1


@lru_cache(maxsize=256)  # a shader usually refers to several fields of the same struct
def field_rows(struct: Type) -> tuple[int, ...]:
    """Return the first row of each field."""
    return tuple(accumulate((row_count(field.type) for field in struct.fields[:-1]), initial=0))


def _round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple


def std140_size(type: Type, row_major: bool) -> int:
    """Return a type's size in bytes. A matrix is laid out as an array of columns, or of rows, with a stride of 16."""
    if type.is_array:
        return type.length * std140_stride(type, row_major)
    if type.is_struct:
        return _pack(type, row_major)[1]
    if type.is_matrix:
        return 16 * (type.rows if row_major else type.columns)
    return 4 * type.rows


def std140_stride(array: Type, row_major: bool) -> int:
    return _round_up(std140_size(array.element, row_major), 16)


@lru_cache(maxsize=256)
def std140_field_offsets(struct: Type, row_major: bool) -> tuple[int, ...]:
    return tuple(_pack(struct, row_major)[0])


def std140_alignment(type: Type) -> int:
    """Return a type's base alignment in bytes."""
    return 4 * type.rows if type.columns == 1 and type.rows <= 2 else 16


def std140_block(block: InterfaceBlock) -> tuple[list[int], int]:
    """Return the offset of each member, and the size of the block (GLSL 4.40, section 4.4.5)."""
    offsets, end = [], 0
    for member in block.members:
        alignment = max(std140_alignment(member.type), member.align or 1)
        offsets.append(_round_up(end if member.offset is None else member.offset, alignment))
        end = offsets[-1] + std140_size(member.type, member.row_major)
    return offsets, _round_up(end, 16)


def find_overlap(block: InterfaceBlock) -> tuple[Variable, str] | None:
    """Return the first member whose `offset` lies before the end of the previous member, with an error message."""
    for previous, start, member in zip(block.members, std140_block(block)[0], block.members[1:], strict=False):
        end = start + std140_size(previous.type, previous.row_major)
        if member.offset is not None and member.offset < end:
            return member, f"`{member.name}` has offset {member.offset}, but `{previous.name}` before it ends at {end}"
    return None


def _pack(struct: Type, row_major: bool) -> tuple[list[int], int]:
    offsets, end = [], 0
    for field in struct.fields:
        offsets.append(_round_up(end, std140_alignment(field.type)))
        end = offsets[-1] + std140_size(field.type, row_major)
    return offsets, _round_up(end, 16)
