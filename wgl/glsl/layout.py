"""Memory layouts: the 16-byte rows of the default uniform block, and std140 (OpenGL 4.5, section 7.6.2.2)."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate

from wgl.glsl.ir.tree import InterfaceBlock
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
        return _pack((field.type, row_major) for field in type.fields)[1]
    if type.is_matrix:
        return 16 * (type.rows if row_major else type.columns)
    return 4 * type.rows


def std140_stride(array: Type, row_major: bool) -> int:
    return _round_up(std140_size(array.element, row_major), 16)


@lru_cache(maxsize=256)
def std140_field_offsets(struct: Type, row_major: bool) -> tuple[int, ...]:
    return tuple(_pack((field.type, row_major) for field in struct.fields)[0])


def std140_block(block: InterfaceBlock) -> tuple[list[int], int]:
    """Return the offset of each member, and the size of the block."""
    return _pack((member.type, member.row_major) for member in block.members)


def _pack(members: Iterable[tuple[Type, bool]]) -> tuple[list[int], int]:
    offsets, end = [], 0
    for type, row_major in members:
        is_small = type.columns == 1 and type.rows <= 2
        offsets.append(_round_up(end, 4 * type.rows if is_small else 16))
        end = offsets[-1] + std140_size(type, row_major)
    return offsets, _round_up(end, 16)
