"""Applies the transform feedback qualifiers (GLSL 4.50, section 4.4.2.1).

The linker checks that captured outputs neither overlap nor pass the stride, since a stage may have several shaders.
"""

from wgl.glsl import limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.layouts import XFB_LAYOUTS, check_agrees, check_range
from wgl.glsl.ir.tree import Stage, Variable
from wgl.glsl.layout import capture_alignment, capture_size, round_up
from wgl.glsl.log import Fault, Span

_COMPONENT_BYTES = 4


def output_layouts(stage: Stage) -> tuple[str, ...]:
    """Return the qualifiers that say how a stage's output is captured."""
    return (*XFB_LAYOUTS, "stream") if stage == Stage.GEOMETRY else () if stage == Stage.FRAGMENT else XFB_LAYOUTS


def choose_buffer(context: Context, layout: dict[str, int], inherited: int, span: Span) -> int:
    """Return the buffer of a declaration with this layout, and record any stride that it gives the buffer."""
    buffer, stage_layout = layout.get("xfb_buffer", inherited), context.shader.layout
    check_range("xfb_buffer", buffer, 1, limits.MAX_TRANSFORM_FEEDBACK_BUFFERS, span)
    stage_layout.declares_xfb |= any(name in layout for name in XFB_LAYOUTS)
    for name in ("xfb_offset", "xfb_stride"):
        if layout.get(name, 0) % _COMPONENT_BYTES:
            raise Fault(span, f"{name} {layout[name]} is not a multiple of {_COMPONENT_BYTES}")
    if (stride := layout.get("xfb_stride")) is not None:
        if stride > (limit := limits.MAX_INTERLEAVED_COMPONENTS * _COMPONENT_BYTES):
            raise Fault(span, f"xfb_stride is {stride}, and the limit is {limit}")
        check_agrees(f"buffer {buffer}'s xfb_stride", stage_layout.xfb_strides.get(buffer), stride, span)
        stage_layout.xfb_strides[buffer] = stride
    return buffer


def choose_stream(layout: dict[str, int], inherited: int, span: Span) -> int:
    stream = layout.get("stream", inherited)
    check_range("stream", stream, 1, limits.MAX_VERTEX_STREAMS, span)
    return stream


def _check_alignment(variable: Variable, offset: int) -> None:
    if offset % capture_alignment(variable.type):
        raise Fault(variable.span, f"`{variable.name}` holds doubles, and xfb_offset {offset} is not a multiple of 8")


def _capture(variable: Variable, buffer: int, offset: int) -> None:
    if variable.type.is_unsized:
        raise Fault(variable.span, f"`{variable.name}` has an xfb_offset, and so needs a size")
    _check_alignment(variable, offset)
    variable.xfb_buffer, variable.xfb_offset = buffer, offset


def capture_variable(context: Context, variable: Variable, layout: dict[str, int]) -> None:
    buffer = choose_buffer(context, layout, context.default_xfb_buffer, variable.span)
    variable.stream = choose_stream(layout, context.default_stream, variable.span)
    if "xfb_offset" in layout:
        _capture(variable, buffer, layout["xfb_offset"])


def capture_block(
    context: Context, layout: dict[str, int], members: dict[Variable, dict[str, int]], span: Span
) -> None:
    """Capture the members that have an offset. If the block has one, capture all, each after the one before."""
    buffer = choose_buffer(context, layout, context.default_xfb_buffer, span)
    following = layout.get("xfb_offset")
    stream = choose_stream(layout, context.default_stream, span)
    for member, own in members.items():
        member.stream = choose_stream(own, stream, member.span)
        if member.stream != stream:
            raise Fault(member.span, f"`{member.name}` has stream {member.stream}, and its block has {stream}")
        if following is not None:
            _check_alignment(member, layout["xfb_offset"])
            following = round_up(following, capture_alignment(member.type))
        if (chosen := choose_buffer(context, own, buffer, member.span)) != buffer:
            raise Fault(member.span, f"`{member.name}` has xfb_buffer {chosen}, and its block has {buffer}")
        if (offset := own.get("xfb_offset", following)) is not None:
            _capture(member, buffer, offset)
            if following is not None:
                following = offset + capture_size(member.type)
