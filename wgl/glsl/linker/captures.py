"""The varyings of transform feedback (OpenGL 4.5, section 11.1.2.1; GLSL 4.50, section 4.4.2.1)."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import prod

from wgl.glsl import limits
from wgl.glsl.ir.tree import Shader, Variable
from wgl.glsl.ir.types import Type, array_of
from wgl.glsl.layout import capture_alignment, capture_offsets, capture_size, round_up
from wgl.glsl.linker.components import ports_of
from wgl.glsl.linker.declarations import leaves_of, shape_of, variables_of
from wgl.glsl.markers import NEXT_BUFFER, SKIPS
from wgl.glsl.program import Bindings, Capture, CaptureBuffer, LinkError, Program

_NAME = re.compile(r"(\w+)((?:\.\w+|\[(?:0|[1-9]\d{0,8})\])*)", re.ASCII)
_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")


def resolve(program: Program, bindings: Bindings) -> None:
    """Fill in the program's captures and their buffers. Any xfb qualifier in the shader overrides the API's list."""
    shader = program.last_vertex_stage
    if shader is None:
        if bindings.captures:
            raise LinkError("transform feedback needs a vertex, tessellation or geometry shader, and none is attached")
    elif shader.layout.xfb_strides or any(each.xfb_offset is not None for each in ports_of(shader, "out")):
        _resolve_qualifiers(program, shader)
    elif bindings.captures:
        resolve_names(program, shader, bindings.captures, bindings.interleaves_captures)


def resolve_names(program: Program, shader: Shader, names: Sequence[str], interleaves: bool = True) -> None:
    """Capture the outputs that glTransformFeedbackVaryings names."""
    outputs = _outputs(shader)
    captures: list[Capture] = []
    markers, strides = [], [0]
    for position, name in enumerate(names):
        is_marker = interleaves and not shader.es and (name == NEXT_BUFFER or name in SKIPS)
        if (is_marker and name == NEXT_BUFFER) or (position and not interleaves):
            strides.append(0)
        if is_marker:
            markers.append((position, name))
            strides[-1] += 4 * SKIPS.get(name, 0)
        else:
            variable, type, first = _find(name, outputs, shader.stage)
            capture = Capture(name, type, variable, first, len(strides) - 1, strides[-1])
            for earlier in captures:
                if _overlap(earlier, capture):
                    raise LinkError(f"transform feedback would capture the same value as `{earlier.name}` and `{name}`")
            captures.append(capture)
            strides[-1] += 4 * type.words
        _check_size(f"with `{name}`", strides[-1] // 4, interleaves)
    _store(program, captures, {binding: stride for binding, stride in enumerate(strides) if stride})
    program.capture_markers = tuple(markers)


def _resolve_qualifiers(program: Program, shader: Shader) -> None:
    captures = [capture for port in ports_of(shader, "out") for capture in _qualified(port)]
    captures.sort(key=lambda each: (each.buffer, each.offset))
    for one, other in pairwise(captures):
        if one.buffer == other.buffer and other.offset < _end(one):
            raise LinkError(f"`{one.name}` and `{other.name}` share offset {other.offset} of xfb_buffer {one.buffer}")
    declared = dict(shader.layout.xfb_strides)
    for block in shader.blocks:  # the buffers of an array of blocks all have the stride of the first
        first = next((each.xfb_buffer or 0 for each in block.members if each.xfb_offset is not None), None)
        if first is not None and first in declared:
            for binding in range(first, first + prod(shape_of(block))):
                declared.setdefault(binding, declared[first])
    strides = {}
    for binding, last in {capture.buffer: capture for capture in captures}.items():
        alignment = max(capture_alignment(each.type) for each in captures if each.buffer == binding)
        stride = strides[binding] = declared.get(binding, round_up(_end(last), alignment))
        if stride % alignment:
            raise LinkError(f"xfb_buffer {binding} holds doubles, and its xfb_stride {stride} is not a multiple of 8")
        if stride < _end(last):
            raise LinkError(
                f"`{last.name}` ends at byte {_end(last)}, and xfb_buffer {binding} has xfb_stride {stride}"
            )
    for binding, stride in (declared | strides).items():
        _check_size(f"in xfb_buffer {binding}", stride // 4, is_interleaved=True)
    _store(program, captures, strides)


def _qualified(port: Variable) -> Iterator[Capture]:
    """Yield what an output's xfb_offset captures. Each element of an array of blocks goes to the next buffer."""
    if port.xfb_offset is None:
        return
    block, holder, before, names = port.block, port, 0, [port.name]
    if block and block.instance:
        holder = block.instance
        before = sum(each.type.components for each in block.members[: block.members.index(port)])
        elements = product(*map(range, shape_of(block)))
        names = [f"{block.name}{''.join(f'[{index}]' for index in each)}.{port.name}" for each in elements]
    for element, whole in enumerate(names):
        first, offsets = element * holder.type.innermost.components + before, _leaf_offsets(port.type, port.xfb_offset)
        for (name, part, length), offset in zip(leaves_of(whole, port.type), offsets, strict=True):
            type = array_of(part, length) if length else part
            yield Capture(name.removesuffix("[0]"), type, holder, first, (port.xfb_buffer or 0) + element, offset)
            first += type.components


def _leaf_offsets(type: Type, start: int) -> Iterator[int]:
    """Yield the offset of each of the parts that `leaves_of` names."""
    if type.is_struct:
        for field, offset in zip(type.fields, capture_offsets(type), strict=False):
            yield from _leaf_offsets(field.type, start + offset)
    elif type.depth > 1:
        stride = capture_size(type.element)
        for index in range(type.length):
            yield from _leaf_offsets(type.element, start + index * stride)
    else:
        yield start


def _end(capture: Capture) -> int:
    return capture.offset + 4 * capture.type.words


def _store(program: Program, captures: list[Capture], strides: dict[int, int]) -> None:
    """`strides` has the buffers that are written, by binding point. So far the captures name those points too."""
    buffers = []
    for binding, stride in strides.items():
        if binding >= limits.MAX_TRANSFORM_FEEDBACK_BUFFERS:
            raise LinkError(
                f"transform feedback writes buffer {binding}; "
                f"GL_MAX_TRANSFORM_FEEDBACK_BUFFERS is {limits.MAX_TRANSFORM_FEEDBACK_BUFFERS}"
            )
        written = sum((1 << _end(each) // 4) - (1 << each.offset // 4) for each in captures if each.buffer == binding)
        streams = sorted({each.variable.stream for each in captures if each.buffer == binding}) or [0]
        if len(streams) > 1:
            raise LinkError(f"transform feedback buffer {binding} would take streams {streams[0]} and {streams[1]}")
        buffers.append(CaptureBuffer(binding, stride, (1 << stride // 4) - 1 - written, streams[0]))
    program.captures = tuple(each._replace(buffer=list(strides).index(each.buffer)) for each in captures)
    program.capture_buffers = tuple(buffers)


def _outputs(shader: Shader) -> dict[str, Variable]:
    """Return the shader's outputs by their API names. The API names a block's instance by the block's name."""
    outputs = {block.name: block.instance for block in shader.blocks if block.storage == "out" and block.instance}
    return outputs | {variable.name: variable for variable in variables_of(shader) if variable.storage == "out"}


def _find(name: str, outputs: dict[str, Variable], stage: str) -> tuple[Variable, Type, int]:
    missing = f"transform feedback asks for `{name}`"
    parts = _NAME.fullmatch(name)
    if not parts or parts[1] not in outputs:
        raise LinkError(f"{missing}, which is not an output of the {stage} shader")
    variable = outputs[parts[1]]
    type, first = variable.type, 0
    for field_name, subscript in _STEP.findall(parts[2]):
        if subscript:
            if int(subscript) >= type.length:
                raise LinkError(f"{missing}, but {type.name} has no element {subscript}")
            type = type.element
            first += int(subscript) * type.components
            continue
        names = [field.name for field in type.fields]
        if field_name not in names:
            raise LinkError(f"{missing}, but {type.name} has no member `{field_name}`")
        index = names.index(field_name)
        first += sum(field.type.components for field in type.fields[:index])
        type = type.fields[index].type
    if "struct" in type.bases or type.depth > 1:
        raise LinkError(f"{missing}, which is {type.name}; name its members or elements one by one")
    return variable, type, first


def _overlap(one: Capture, other: Capture) -> bool:
    return (
        one.variable is other.variable
        and one.first_component < other.first_component + other.type.components
        and other.first_component < one.first_component + one.type.components
    )


def _check_size(where: str, components: int, is_interleaved: bool) -> None:
    mode = "INTERLEAVED" if is_interleaved else "SEPARATE"
    limit = limits.MAX_INTERLEAVED_COMPONENTS if is_interleaved else limits.MAX_SEPARATE_COMPONENTS
    if components > limit:
        raise LinkError(
            f"{where}, transform feedback writes {components} components to one buffer; "
            f"GL_MAX_TRANSFORM_FEEDBACK_{mode}_COMPONENTS is {limit}"
        )
