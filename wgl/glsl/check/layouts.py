"""Checks layout qualifiers: which exist, where each is allowed, and those that apply to the whole stage."""

from collections.abc import Collection

from wgl.glsl import limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.expressions import constant_integer
from wgl.glsl.check.per_vertex import set_input_vertices
from wgl.glsl.ir.tree import INPUT_VERTICES, Stage
from wgl.glsl.language import (
    ALWAYS,
    CONSERVATIVE_DEPTH,
    COORD_CONVENTIONS,
    PACK_420,
    UNIFORM_BLOCKS,
    V150,
    V400,
    Since,
    unsupported,
)
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax

PACKINGS = ("shared", "packed", "std140")
MATRIX_ORDERS = ("row_major", "column_major")
COORD_LAYOUTS = ("origin_upper_left", "pixel_center_integer")
DEPTH_LAYOUTS = ("depth_any", "depth_greater", "depth_less", "depth_unchanged")
_OUTPUT_PRIMITIVES = ("points", "line_strip", "triangle_strip")
_WITH_VALUE = {
    "location": ALWAYS,  # the version required depends on what is qualified, and is checked there
    "index": Since(330, extensions=("GL_ARB_explicit_attrib_location", "GL_EXT_blend_func_extended")),
    "binding": PACK_420,
    "offset": Since(440),
    "align": Since(440),
    "max_vertices": V150,
    "invocations": V400,
    "stream": V400,
}
_WITHOUT_VALUE = {
    **dict.fromkeys([*PACKINGS, *MATRIX_ORDERS], UNIFORM_BLOCKS),
    **dict.fromkeys(COORD_LAYOUTS, COORD_CONVENTIONS),
    **dict.fromkeys(DEPTH_LAYOUTS, CONSERVATIVE_DEPTH),
    **dict.fromkeys([*INPUT_VERTICES, *_OUTPUT_PRIMITIVES], V150),
    "early_fragment_tests": Since(420),
}
_UNSUPPORTED = {
    "std430": "storage buffers",
    "vertices": "tessellation",
    **dict.fromkeys(["local_size_x", "local_size_y", "local_size_z"], "compute shaders"),
    **dict.fromkeys(["component", "xfb_buffer", "xfb_offset", "xfb_stride"], "enhanced layouts"),
}
_ONLY_VALUE = {"invocations": (1, "instanced geometry shaders"), "stream": (0, "vertex streams")}
_REPEATS = Since(420, 300, PACK_420.extensions)
_EXPRESSIONS = Since(440)


def read_layout(context: Context, qualifiers: syntax.Qualifiers, allowed: Collection[str], what: str) -> dict[str, int]:
    """Check the layout qualifiers and return their values by name, ordered by last appearance.

    A qualifier that takes no value maps to 1.
    """
    language = context.language
    found: dict[str, int] = {}
    for item in qualifiers.layout:
        name, span = item.name, item.span
        since = _WITH_VALUE.get(name) or _WITHOUT_VALUE.get(name)
        if since is None:
            if name in _UNSUPPORTED and language.has(V400):
                raise unsupported(span, name, _UNSUPPORTED[name])
            raise Fault(span, f"`{name}` is not a layout qualifier")
        language.require(since, span, f"layout qualifier `{name}`")
        if name not in allowed:
            raise Fault(span, f"layout qualifier `{name}` does not apply to {what}")
        if (item.value is not None) != (name in _WITH_VALUE):
            raise Fault(span, f"layout qualifier `{name}` {'takes no' if item.value else 'needs a'} value")
        if name in found and name not in (*PACKINGS, *MATRIX_ORDERS):
            language.require(_REPEATS, span, f"a second `{name}`")
        found.pop(name, None)
        found[name] = 1 if item.value is None else _value(context, name, item.value)
    return found


def _value(context: Context, name: str, node: syntax.Node) -> int:
    if not isinstance(node, syntax.Literal):
        context.language.require(_EXPRESSIONS, node.span, f"a `{name}` that is not a plain number")
    value = int(constant_integer(context, node, f"`{name}`").values[0])
    if value < 0:
        raise Fault(node.span, f"`{name}` cannot be {value}, which is negative")
    if name == "align" and value.bit_count() != 1:
        raise Fault(node.span, f"`align` must be a power of 2, not {value}")
    if name in _ONLY_VALUE and value != _ONLY_VALUE[name][0]:
        raise unsupported(node.span, f"{name} = {value}", _ONLY_VALUE[name][1])
    return value


def last_of(layout: dict[str, int], names: Collection[str], default: str) -> str:
    return next((name for name in reversed(layout) if name in names), default)


def is_row_major(layout: dict[str, int], default: bool) -> bool:
    return last_of(layout, MATRIX_ORDERS, "row_major" if default else "column_major") == "row_major"


def set_defaults(context: Context, node: syntax.Requalification) -> None:
    """Apply a layout declaration without a variable, such as `layout(std140) uniform;` or `layout(triangles) in;`."""
    qualifiers, span, stage = node.qualifiers, node.span, context.language.stage
    if not qualifiers.layout or len(qualifiers.words) != 2 or not context.is_global:
        raise Fault(span, f"`{' '.join(qualifiers.words)}` declares nothing")
    what = f"`{qualifiers.storage}` in a {stage} shader"
    stage_layout = context.shader.layout
    match qualifiers.storage, stage:
        case "uniform", _:
            layout = read_layout(context, qualifiers, PACKINGS + MATRIX_ORDERS, "the default for uniform blocks")
            context.default_packing = last_of(layout, PACKINGS, context.default_packing)
            context.default_row_major = is_row_major(layout, context.default_row_major)
        case "in", Stage.GEOMETRY:
            for name in read_layout(context, qualifiers, [*INPUT_VERTICES, "invocations"], what):
                if name in INPUT_VERTICES:
                    _check_agrees("input primitive", stage_layout.input_primitive, name, span)
                    stage_layout.input_primitive = name
                    set_input_vertices(context, INPUT_VERTICES[name], f"`{name}`", span)
        case "out", Stage.GEOMETRY:
            layout = read_layout(context, qualifiers, [*_OUTPUT_PRIMITIVES, "max_vertices", "stream"], what)
            _set_geometry_output(context, layout, span)
        case "in", Stage.FRAGMENT:
            read_layout(context, qualifiers, ["early_fragment_tests"], what)
            stage_layout.early_fragment_tests = True
        case _:
            read_layout(context, qualifiers, (), what)


def _set_geometry_output(context: Context, layout: dict[str, int], span: Span) -> None:
    stage_layout = context.shader.layout
    for name, value in layout.items():
        if name in _OUTPUT_PRIMITIVES:
            _check_agrees("output primitive", stage_layout.output_primitive, name, span)
            stage_layout.output_primitive = name
        elif name == "max_vertices":
            if value > limits.MAX_GEOMETRY_OUTPUT_VERTICES:
                raise Fault(span, f"max_vertices is {value}, and the limit is {limits.MAX_GEOMETRY_OUTPUT_VERTICES}")
            _check_agrees("max_vertices", stage_layout.max_vertices, value, span)
            stage_layout.max_vertices = value


def _check_agrees(what: str, earlier: str | int | None, now: str | int, span: Span) -> None:
    if earlier not in (None, now):
        raise Fault(span, f"{what} `{now}` conflicts with the earlier `{earlier}`")
