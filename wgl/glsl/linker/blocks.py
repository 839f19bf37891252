"""Uniform and storage blocks (OpenGL 4.5, sections 7.6.2 and 7.8). Shared and packed ones are laid out as std140."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from wgl.glsl import limits
from wgl.glsl.ir.tree import InterfaceBlock, Stage, Storage
from wgl.glsl.ir.types import Type
from wgl.glsl.layout import BufferLayout, block_layout, find_overlap, member_layout
from wgl.glsl.linker.budget import require, require_per_stage
from wgl.glsl.linker.declarations import block_title, check_same_block, shape_of
from wgl.glsl.program import LinkError, Need, Program, Uniform, UniformBlock


class _Kind(NamedTuple):
    """A kind of block, and its limits."""

    storage: Storage
    title: str
    name: str  # as the names of its limits spell it
    max_size: int
    max_per_stage: int
    max_combined: int


_UNIFORM = _Kind(
    "uniform",
    "uniform blocks",
    "UNIFORM_BLOCK",
    limits.MAX_UNIFORM_BLOCK_SIZE,
    limits.MAX_UNIFORM_BLOCKS,
    limits.MAX_COMBINED_UNIFORM_BLOCKS,
)
_STORAGE = _Kind(
    "buffer",
    "storage blocks",
    "SHADER_STORAGE_BLOCK",
    limits.MAX_SHADER_STORAGE_BLOCK_SIZE,
    limits.MAX_SHADER_STORAGE_BLOCKS,
    limits.MAX_COMBINED_SHADER_STORAGE_BLOCKS,
)


def lay_out_blocks(program: Program, uniforms: list[Uniform]) -> None:
    """Fill in the program's blocks and buffer variables, and add the members of uniform blocks to `uniforms`."""
    buffer_variables: list[Uniform] = []
    program.blocks = _lay_out(program, _UNIFORM, program.block_indices, uniforms)
    program.storage_blocks = _lay_out(program, _STORAGE, program.storage_block_indices, buffer_variables)
    program.buffer_variables = tuple(buffer_variables)


def _lay_out(
    program: Program, kind: _Kind, indices: dict[str, int], variables: list[Uniform]
) -> tuple[UniformBlock, ...]:
    blocks: list[UniformBlock] = []
    for name, by_stage in _active_blocks(program, kind).items():
        block = next(iter(by_stage.values()))
        if overlap := find_overlap(block):  # an array that only the linker has sized may reach the next member
            raise LinkError(f"in {block_title(block)}, {overlap[1]}")
        offsets, size = block_layout(block)
        need = Need(f"{block_title(block)} takes {size} bytes", size, f"GL_MAX_{kind.name}_SIZE")
        require(program, need, kind.max_size)
        if kind is _STORAGE:
            _check_listed(block, len(variables))
        indices[name] = len(blocks)
        first = len(variables)
        flatten = _flatten if kind is _UNIFORM else _flatten_buffer_variable
        for index, (member, offset) in enumerate(zip(block.members, offsets, strict=True)):
            stages = frozenset(stage for stage, each in by_stage.items() if each.members[index] in program.used[stage])
            full_name = f"{name}.{member.name}" if block.instance else member.name
            whole = Uniform(full_name, member.type, 0, stages, block=len(blocks), offset=offset)
            variables += flatten(whole, member_layout(block, member))
        members = tuple(range(first, len(variables)))
        binding = next((each.binding for each in by_stage.values() if each.binding is not None), None)
        for element, subscripts in enumerate(product(*map(range, shape_of(block)))):
            element_name = name + "".join(f"[{subscript}]" for subscript in subscripts)
            point = 0 if binding is None else binding + element
            stages = frozenset(stage for stage, each in by_stage.items() if _may_reference(each, subscripts))
            blocks.append(UniformBlock(element_name, size, point, members, stages))
    return tuple(blocks)


def _may_reference(block: InterfaceBlock, subscripts: tuple[int, ...]) -> bool:
    """A stage that indexes an array of blocks only by constants does not reference those past the highest."""
    array = block.instance
    return not (array and subscripts and 0 <= array.max_index < subscripts[0] and not array.is_indexed_dynamically)


def _active_blocks(program: Program, kind: _Kind) -> dict[str, dict[Stage, InterfaceBlock]]:
    """Return the active blocks by name and stage.

    A block that is not `packed` is active even if it is unused.
    """
    declared: dict[str, dict[Stage, InterfaceBlock]] = {}
    active: dict[str, dict[Stage, InterfaceBlock]] = {}
    counts = dict.fromkeys(program.stages, 0)
    for stage, shader in program.stages.items():
        for block in shader.blocks:
            if block.storage != kind.storage:
                continue
            for earlier_stage, earlier in declared.setdefault(block.name, {}).items():
                check_same_block(earlier, block, (f"the {earlier_stage} shader", f"the {stage} shader"))
            declared[block.name][stage] = block
            if block.packing != "packed" or not program.used[stage].isdisjoint([*block.members, block.instance]):
                active.setdefault(block.name, {})[stage] = block
                counts[stage] += prod(shape_of(block))
    require_per_stage(program, counts, kind.title, f"{kind.name}S", kind.max_per_stage, kind.max_combined)
    return active


def _resource_count(type: Type) -> int:
    if type.is_struct:
        return sum(_resource_count(field.type) for field in type.fields)
    return type.length * _resource_count(type.element) if type.is_array and type.element.depth else 1


def _check_listed(block: InterfaceBlock, before: int) -> None:
    """A short source can declare millions of buffer variables, so they are counted before they are listed."""
    types = (member.type.element if member.type.is_array else member.type for member in block.members)
    if (count := before + sum(map(_resource_count, types))) > limits.MAX_BUFFER_VARIABLES:
        raise LinkError(
            f"with {block_title(block)} the program has {count} buffer variables, and the limit is "
            f"{limits.MAX_BUFFER_VARIABLES}; a large array of structs counts once if it is directly in the block"
        )


def _flatten_buffer_variable(whole: Uniform, layout: BufferLayout) -> Iterator[Uniform]:
    """Of a member that is an array of aggregates, only the first element is listed (OpenGL 4.5, section 7.3.1.1)."""
    type = whole.type
    if type.is_array and type.element.depth:
        whole = whole._replace(
            name=f"{whole.name}[0]", type=type.element, top_level_size=type.length, top_level_stride=layout.stride(type)
        )
    return _flatten(whole, layout)


def _flatten(whole: Uniform, layout: BufferLayout) -> Iterator[Uniform]:
    name, type = whole.name, whole.type

    def part(suffix: str, part_type: Type, offset: int, rules: BufferLayout = layout) -> Iterator[Uniform]:
        return _flatten(whole._replace(name=name + suffix, type=part_type, offset=whole.offset + offset), rules)

    if type.is_struct:
        for index, (field, offset) in enumerate(zip(type.fields, layout.field_offsets(type), strict=True)):
            yield from part(f".{field.name}", field.type, offset, layout.of_field(index))
    elif type.is_array and type.element.depth:
        stride = layout.stride(type)
        for index in range(type.length):
            yield from part(f"[{index}]", type.element, index * stride)
    else:
        is_matrix = type.innermost.is_matrix
        yield whole._replace(
            name=f"{name}[0]" if type.is_array else name,
            type=type.innermost,
            length=type.length,
            array_stride=layout.stride(type) if type.is_array else 0,
            matrix_stride=layout.stride(type.innermost) if is_matrix else 0,
            row_major=layout.row_major and is_matrix,
        )
