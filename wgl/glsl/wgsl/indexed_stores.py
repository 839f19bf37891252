"""Assignments through a run-time index into a vector, a matrix or an array in a struct, which FXC cannot address.

A vector or a matrix gets one conditional store for each value of the index. An array is copied out of its struct,
changed, and copied back.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wgl.glsl.ir import tree
from wgl.glsl.ir.types import Type
from wgl.glsl.wgsl.text import Body


class Subscript(NamedTuple):
    """One such index in the text of a reference."""

    start: int  # the position of its opening bracket
    text: str  # a u32 that is in range
    indexed: Type


def is_addressable(indexed: tree.Expression) -> bool:
    """Whether FXC can assign to an element of this value through a run-time index."""
    if not indexed.type.is_array:
        return False
    while isinstance(indexed, tree.Index):
        indexed = indexed.base
    return not isinstance(indexed, tree.Member)


def assignment(body: Body, target: str, subscripts: Sequence[Subscript], value: str) -> str:
    """Return statements that assign `value` to `target` without using any of its subscripts as an address."""
    if not subscripts:
        return f"{target} = {value};"
    value = body.snapshot(value)
    indices = [body.snapshot(each.text) for each in subscripts]
    ends = [*(each.start for each in subscripts[1:]), len(target)]

    def store(base: str, depth: int) -> str:
        if depth == len(subscripts):
            return f"{base} = {value};"
        (start, given, indexed), index = subscripts[depth], indices[depth]
        suffix = target[start + len(f"[{given}]") : ends[depth]]
        if indexed.is_array:
            copy = body.fresh()
            return f"var {copy} = {base}; {store(f'{copy}[{index}]{suffix}', depth + 1)} {base} = {copy};"
        elements = range(indexed.columns if indexed.is_matrix else indexed.rows)
        return " ".join(f"if {index} == {at}u {{ {store(f'{base}[{at}]{suffix}', depth + 1)} }}" for at in elements)

    return store(target[: subscripts[0].start], 0)
