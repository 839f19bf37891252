"""Uniform blocks (OpenGL 4.5, section 7.6.2). Shared and packed blocks are laid out as std140 too."""

from collections.abc import Iterator
from itertools import product
from math import prod

from wgl.glsl import limits
from wgl.glsl.ir.tree import InterfaceBlock, Stage
from wgl.glsl.ir.types import Type
from wgl.glsl.layout import BufferLayout, block_layout, find_overlap, member_layout
from wgl.glsl.linker.declarations import block_title, check_same_block, shape_of
from wgl.glsl.program import LinkError, Program, Uniform, UniformBlock


def lay_out_blocks(program: Program, uniforms: list[Uniform]) -> None:
    """Fill in `program.blocks` and `program.block_indices`, and add the members to `uniforms`."""
    blocks: list[UniformBlock] = []
    for name, by_stage in _active_blocks(program).items():
        block = next(iter(by_stage.values()))
        if overlap := find_overlap(block):  # an array that only the linker has sized may reach the next member
            raise LinkError(f"in {block_title(block)}, {overlap[1]}")
        offsets, size = block_layout(block)
        if size > limits.MAX_UNIFORM_BLOCK_SIZE:
            raise LinkError(
                f"{block_title(block)} takes {size} bytes; GL_MAX_UNIFORM_BLOCK_SIZE is {limits.MAX_UNIFORM_BLOCK_SIZE}"
            )
        program.block_indices[name] = len(blocks)
        first = len(uniforms)
        for index, (member, offset) in enumerate(zip(block.members, offsets, strict=True)):
            stages = frozenset(stage for stage, each in by_stage.items() if each.members[index] in program.used[stage])
            full_name = f"{name}.{member.name}" if block.instance else member.name
            whole = Uniform(full_name, member.type, 0, stages, block=len(blocks), offset=offset)
            uniforms += _flatten(whole, member_layout(block, member))
        members = tuple(range(first, len(uniforms)))
        binding = next((each.binding for each in by_stage.values() if each.binding is not None), None)
        for element, subscripts in enumerate(product(*map(range, shape_of(block)))):
            element_name = name + "".join(f"[{subscript}]" for subscript in subscripts)
            point = 0 if binding is None else binding + element
            blocks.append(UniformBlock(element_name, size, point, members, frozenset(by_stage)))
    program.blocks = tuple(blocks)


def _active_blocks(program: Program) -> dict[str, dict[Stage, InterfaceBlock]]:
    """Return the active uniform blocks by name and stage.

    A block that is not `packed` is active even if it is unused.
    """
    declared: dict[str, dict[Stage, InterfaceBlock]] = {}
    active: dict[str, dict[Stage, InterfaceBlock]] = {}
    for stage, shader in program.stages.items():
        count = 0
        for block in shader.blocks:
            if block.storage != "uniform":
                continue
            for earlier_stage, earlier in declared.setdefault(block.name, {}).items():
                check_same_block(earlier, block, (f"the {earlier_stage} shader", f"the {stage} shader"))
            declared[block.name][stage] = block
            if block.packing != "packed" or not program.used[stage].isdisjoint([*block.members, block.instance]):
                active.setdefault(block.name, {})[stage] = block
                count += prod(shape_of(block))
        if count > limits.MAX_UNIFORM_BLOCKS:
            raise LinkError(
                f"the {stage} shader has {count} uniform blocks; "
                f"GL_MAX_{stage.upper()}_UNIFORM_BLOCKS is {limits.MAX_UNIFORM_BLOCKS}"
            )
    return active


def _flatten(whole: Uniform, layout: BufferLayout) -> Iterator[Uniform]:
    name, type = whole.name, whole.type

    def part(suffix: str, part_type: Type, offset: int) -> Iterator[Uniform]:
        return _flatten(whole._replace(name=name + suffix, type=part_type, offset=whole.offset + offset), layout)

    if type.is_struct:
        for field, offset in zip(type.fields, layout.field_offsets(type), strict=True):
            yield from part(f".{field.name}", field.type, offset)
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
