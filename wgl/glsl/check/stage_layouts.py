"""Checks layout declarations without a variable, such as `layout(std140) uniform;` or `layout(triangles) in;`."""

from math import prod

from wgl.glsl import limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.feedback import choose_buffer, output_layouts
from wgl.glsl.check.layouts import LOCAL_SIZES, MATRIX_ORDERS, PACKINGS, check_agrees, override_defaults, read_layout
from wgl.glsl.check.per_vertex import set_input_vertices
from wgl.glsl.ir.tree import INPUT_VERTICES, OUTPUT_VERTICES, Stage
from wgl.glsl.language import ATOMIC_COUNTERS
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax


def set_defaults(context: Context, node: syntax.Requalification) -> None:
    qualifiers, span, stage = node.qualifiers, node.span, context.language.stage
    if not qualifiers.layout or len(qualifiers.words) != 2 or not context.is_global:
        raise Fault(span, f"`{' '.join(qualifiers.words)}` declares nothing")
    what = f"`{qualifiers.storage}` in a {stage} shader"
    stage_layout = context.shader.layout
    match qualifiers.storage, stage:
        case "uniform", _ if any(item.name == "offset" for item in qualifiers.layout):
            context.language.require(ATOMIC_COUNTERS, span, "a default `offset`")
            read_layout(context, qualifiers, ("binding", "offset"), what)
            context.log.warn(span, "this `offset` has no effect; write `uniform atomic_uint;` to set a default")
        case "uniform" | "buffer" as storage, _:
            allowed = [*PACKINGS[storage], *MATRIX_ORDERS]
            layout = read_layout(context, qualifiers, allowed, f"the default for {storage} blocks")
            context.block_defaults[storage] = override_defaults(layout, context.block_defaults[storage])
        case "in", Stage.GEOMETRY:
            for name in read_layout(context, qualifiers, [*INPUT_VERTICES, "invocations"], what):
                if name in INPUT_VERTICES:
                    check_agrees("input primitive", stage_layout.input_primitive, name, span)
                    stage_layout.input_primitive = name
                    set_input_vertices(context, INPUT_VERTICES[name], f"`{name}`", span)
        case "out", Stage.VERTEX | Stage.GEOMETRY:
            allowed = [name for name in output_layouts(stage) if name != "xfb_offset"]
            allowed += [*OUTPUT_VERTICES, "max_vertices"] if stage == Stage.GEOMETRY else []
            layout = read_layout(context, qualifiers, allowed, what)
            context.default_xfb_buffer = choose_buffer(context, layout, context.default_xfb_buffer, span)
            _set_geometry_output(context, layout, span)
        case "in", Stage.FRAGMENT:
            read_layout(context, qualifiers, ["early_fragment_tests"], what)
            stage_layout.early_fragment_tests = True
        case "in", Stage.COMPUTE:
            _set_local_size(context, read_layout(context, qualifiers, LOCAL_SIZES, what), span)
        case _:
            read_layout(context, qualifiers, (), what)


def _set_geometry_output(context: Context, layout: dict[str, int], span: Span) -> None:
    stage_layout = context.shader.layout
    for name, value in layout.items():
        if name in OUTPUT_VERTICES:
            check_agrees("output primitive", stage_layout.output_primitive, name, span)
            stage_layout.output_primitive = name
        elif name == "max_vertices":
            if value > limits.MAX_GEOMETRY_OUTPUT_VERTICES:
                raise Fault(span, f"max_vertices is {value}, and the limit is {limits.MAX_GEOMETRY_OUTPUT_VERTICES}")
            check_agrees("max_vertices", stage_layout.max_vertices, value, span)
            stage_layout.max_vertices = value


def _set_local_size(context: Context, layout: dict[str, int], span: Span) -> None:
    x, y, z = size = [layout.get(name, 1) for name in LOCAL_SIZES]
    for name, value, limit in zip(LOCAL_SIZES, size, context.language.max_work_group_size, strict=True):
        if not 1 <= value <= limit:
            raise Fault(span, f"{name} {value} is outside 1 to {limit}")
    if prod(size) > (limit := limits.MAX_COMPUTE_WORK_GROUP_INVOCATIONS):
        raise Fault(span, f"a work group of {x} x {y} x {z} has {prod(size)} invocations, and the limit is {limit}")
    check_agrees("local size", context.shader.layout.local_size, (x, y, z), span)
    context.shader.layout.local_size = (x, y, z)
