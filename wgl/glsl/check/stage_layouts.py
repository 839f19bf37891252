"""Checks layout declarations without a variable, such as `layout(std140) uniform;` or `layout(triangles) in;`."""

from collections.abc import Iterable
from math import prod

from wgl.glsl import limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.feedback import choose_buffer, choose_stream, output_layouts
from wgl.glsl.check.layouts import (
    BLEND_LAYOUTS,
    EVALUATION_LAYOUTS,
    LOCAL_SIZES,
    MATRIX_ORDERS,
    PACKINGS,
    check_agrees,
    override_defaults,
    read_layout,
)
from wgl.glsl.check.per_vertex import set_vertex_count
from wgl.glsl.ir.tree import DOMAINS, INPUT_VERTICES, OUTPUT_VERTICES, SPACINGS, VERTEX_ORDERS, Layout, Stage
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
            _set_geometry_input(context, read_layout(context, qualifiers, [*INPUT_VERTICES, "invocations"], what), span)
        case "in", Stage.TESS_EVALUATION:
            _set_tessellator(stage_layout, read_layout(context, qualifiers, EVALUATION_LAYOUTS, what), span)
        case "out", Stage.TESS_CONTROL:
            layout = read_layout(context, qualifiers, ["vertices", "xfb_buffer", "xfb_stride"], what)
            context.default_xfb_buffer = choose_buffer(context, layout, context.default_xfb_buffer, span)
            if "vertices" in layout:
                _set_patch_vertices(context, layout["vertices"], span)
        case "out", Stage.VERTEX | Stage.TESS_EVALUATION | Stage.GEOMETRY:
            allowed = [name for name in output_layouts(stage) if name != "xfb_offset"]
            allowed += [*OUTPUT_VERTICES, "max_vertices"] if stage == Stage.GEOMETRY else []
            layout = read_layout(context, qualifiers, allowed, what)
            context.default_xfb_buffer = choose_buffer(context, layout, context.default_xfb_buffer, span)
            context.default_stream = choose_stream(layout, context.default_stream, span)
            _set_geometry_output(context, layout, span)
        case "in", Stage.FRAGMENT:
            read_layout(context, qualifiers, ["early_fragment_tests"], what)
            stage_layout.early_fragment_tests = True
        case "out", Stage.FRAGMENT:
            for name in read_layout(context, qualifiers, BLEND_LAYOUTS, what):
                stage_layout.blend_support |= frozenset(BLEND_LAYOUTS[name])
        case "in", Stage.COMPUTE:
            _set_local_size(context, read_layout(context, qualifiers, LOCAL_SIZES, what), span)
        case _:
            read_layout(context, qualifiers, (), what)


def _set_geometry_input(context: Context, layout: dict[str, int], span: Span) -> None:
    stage_layout = context.shader.layout
    for name, value in layout.items():
        if name in INPUT_VERTICES:
            check_agrees("input primitive", stage_layout.input_primitive, name, span)
            stage_layout.input_primitive = name
            set_vertex_count(context, INPUT_VERTICES[name], f"`{name}`", span)
        else:
            if not 1 <= value <= limits.MAX_GEOMETRY_SHADER_INVOCATIONS:
                raise Fault(span, f"invocations {value} is outside 1 to {limits.MAX_GEOMETRY_SHADER_INVOCATIONS}")
            check_agrees("invocations", stage_layout.invocations, value, span)
            stage_layout.invocations = value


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


def _set_patch_vertices(context: Context, count: int, span: Span) -> None:
    if not 1 <= count <= limits.MAX_PATCH_VERTICES:
        raise Fault(span, f"vertices {count} is outside 1 to {limits.MAX_PATCH_VERTICES}")
    check_agrees("vertices", context.shader.layout.patch_vertices, count, span)
    context.shader.layout.patch_vertices = count
    set_vertex_count(context, count, "the output patch", span)


def _set_tessellator(layout: Layout, names: Iterable[str], span: Span) -> None:
    for name in names:
        if name in DOMAINS:
            check_agrees("primitive mode", layout.domain, name, span)
            layout.domain = name
        elif name in SPACINGS:
            check_agrees("vertex spacing", layout.spacing, name, span)
            layout.spacing = name
        elif name in VERTEX_ORDERS:
            check_agrees("vertex order", layout.vertex_order, name, span)
            layout.vertex_order = name
        else:
            layout.point_mode = True


def _set_local_size(context: Context, layout: dict[str, int], span: Span) -> None:
    x, y, z = size = [layout.get(name, 1) for name in LOCAL_SIZES]
    for name, value, limit in zip(LOCAL_SIZES, size, context.language.max_work_group_size, strict=True):
        if not 1 <= value <= limit:
            raise Fault(span, f"{name} {value} is outside 1 to {limit}")
    if prod(size) > (limit := limits.MAX_COMPUTE_WORK_GROUP_INVOCATIONS):
        raise Fault(span, f"a work group of {x} x {y} x {z} has {prod(size)} invocations, and the limit is {limit}")
    check_agrees("local size", context.shader.layout.local_size, (x, y, z), span)
    context.shader.layout.local_size = (x, y, z)
