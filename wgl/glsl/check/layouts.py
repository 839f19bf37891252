"""Reads layout qualifiers: which exist, in which versions, and what values they take."""

from collections.abc import Collection

from wgl.glsl.builtin.images import FORMATS
from wgl.glsl.check.context import BlockDefaults, Context
from wgl.glsl.check.expressions import constant_integer
from wgl.glsl.ir.tree import (
    BLEND_EQUATIONS,
    DOMAINS,
    INPUT_VERTICES,
    OUTPUT_VERTICES,
    SPACINGS,
    VERTEX_ORDERS,
    Packing,
    Stage,
)
from wgl.glsl.language import (
    ADVANCED_BLENDING,
    ALWAYS,
    ATOMIC_COUNTERS,
    COMPUTE,
    CONSERVATIVE_DEPTH,
    COORD_CONVENTIONS,
    DESKTOP_GPU_SHADER_5,
    ENHANCED_LAYOUTS,
    GEOMETRY,
    GEOMETRY_INVOCATIONS,
    IMAGES,
    NONCOHERENT_FETCH,
    PACK_420,
    STORAGE_BLOCKS,
    TESSELLATION,
    UNIFORM_BLOCKS,
    Since,
)
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax

PACKINGS: dict[str, tuple[Packing, ...]] = {
    "uniform": ("shared", "packed", "std140"),
    "buffer": ("shared", "packed", "std140", "std430"),
}
LOCAL_SIZES = ("local_size_x", "local_size_y", "local_size_z")
XFB_LAYOUTS = ("xfb_buffer", "xfb_offset", "xfb_stride")
EVALUATION_LAYOUTS = (*DOMAINS, *SPACINGS, *VERTEX_ORDERS, "point_mode")
MATRIX_ORDERS = ("row_major", "column_major")
COORD_LAYOUTS = ("origin_upper_left", "pixel_center_integer")
DEPTH_LAYOUTS = ("depth_any", "depth_greater", "depth_less", "depth_unchanged")
_INDEX = Since(
    330,
    extensions=("GL_ARB_explicit_attrib_location", "GL_ARB_explicit_uniform_location", "GL_EXT_blend_func_extended"),
)
# The advanced blend equations that each qualifier allows.
BLEND_LAYOUTS: dict[str, tuple[str, ...]] = {f"blend_support_{name}": (name,) for name in BLEND_EQUATIONS}
BLEND_LAYOUTS["blend_support_all_equations"] = BLEND_EQUATIONS
_WITH_VALUE = {
    "location": ALWAYS,  # the version required depends on what is qualified, and is checked there
    "index": _INDEX,
    "binding": Since(420, 310, PACK_420.extensions + ATOMIC_COUNTERS.extensions + STORAGE_BLOCKS.extensions),
    "offset": Since(420, 310, ATOMIC_COUNTERS.extensions + ENHANCED_LAYOUTS.extensions),  # in a block, only the latter
    **dict.fromkeys(["align", "component", *XFB_LAYOUTS], ENHANCED_LAYOUTS),
    **dict.fromkeys(LOCAL_SIZES, COMPUTE),
    "vertices": TESSELLATION,
    "max_vertices": GEOMETRY,
    "invocations": GEOMETRY_INVOCATIONS,
    "stream": DESKTOP_GPU_SHADER_5,
}
_WITHOUT_VALUE = {
    **dict.fromkeys(
        [*PACKINGS["uniform"], *MATRIX_ORDERS], Since(140, 300, UNIFORM_BLOCKS.extensions + STORAGE_BLOCKS.extensions)
    ),
    "std430": STORAGE_BLOCKS,
    **{name: each.since for name, each in FORMATS.items()},
    **dict.fromkeys(COORD_LAYOUTS, COORD_CONVENTIONS),
    **dict.fromkeys(DEPTH_LAYOUTS, CONSERVATIVE_DEPTH),
    **dict.fromkeys(EVALUATION_LAYOUTS, TESSELLATION),
    **dict.fromkeys([*INPUT_VERTICES, *OUTPUT_VERTICES], GEOMETRY),
    "early_fragment_tests": IMAGES,
    **dict.fromkeys(BLEND_LAYOUTS, ADVANCED_BLENDING),
    "noncoherent": NONCOHERENT_FETCH,
}
_REPEATS = Since(420, 300, PACK_420.extensions + ENHANCED_LAYOUTS.extensions)
_REPEATED_COUNTER_LAYOUTS = _REPEATS._replace(extensions=_REPEATS.extensions + ATOMIC_COUNTERS.extensions)


def read_layout(context: Context, qualifiers: syntax.Qualifiers, allowed: Collection[str], what: str) -> dict[str, int]:
    """Check the layout qualifiers and return their values by name, ordered by last appearance.

    A qualifier that takes no value maps to 1.
    """
    language = context.language
    found: dict[str, int] = {}
    for item in qualifiers.layout:
        name, span = item.name, item.span
        since = _WITH_VALUE.get(name) or _WITHOUT_VALUE.get(name)
        if name == "triangles" and language.stage == Stage.TESS_EVALUATION:
            since = TESSELLATION
        if since is None:
            raise Fault(span, f"`{name}` is not a layout qualifier")
        language.require(since, span, f"layout qualifier `{name}`")
        if name not in allowed:
            raise Fault(span, f"layout qualifier `{name}` does not apply to {what}")
        if (item.value is not None) != (name in _WITH_VALUE):
            raise Fault(span, f"layout qualifier `{name}` {'takes no' if item.value else 'needs a'} value")
        if name in found and name not in (*PACKINGS["buffer"], *MATRIX_ORDERS):
            since = _REPEATED_COUNTER_LAYOUTS if name in ("binding", "offset") else _REPEATS
            language.require(since, span, f"a second `{name}`")
        found.pop(name, None)
        found[name] = 1 if item.value is None else _value(context, name, item.value)
    return found


def _value(context: Context, name: str, node: syntax.Node) -> int:
    if not isinstance(node, syntax.Literal):
        context.language.require(ENHANCED_LAYOUTS, node.span, f"a `{name}` that is not a plain number")
    value = int(constant_integer(context, node, f"`{name}`").values[0])
    if value < 0:
        raise Fault(node.span, f"`{name}` cannot be {value}, which is negative")
    if name == "align" and value.bit_count() != 1:
        raise Fault(node.span, f"`align` must be a power of 2, not {value}")
    return value


def is_row_major(layout: dict[str, int], default: bool) -> bool:
    return next((name == "row_major" for name in reversed(layout) if name in MATRIX_ORDERS), default)


def override_defaults(layout: dict[str, int], defaults: BlockDefaults) -> BlockDefaults:
    """Return the packing and the matrix order after `layout`, in which the last of each kind wins."""
    packings = (packing for name in reversed(layout) for packing in PACKINGS["buffer"] if packing == name)
    return BlockDefaults(next(packings, defaults.packing), is_row_major(layout, defaults.row_major))


def check_range(name: str, first: int, count: int, limit: int, span: Span) -> None:
    if first + count > limit:
        raise Fault(span, f"{name} {first + count - 1} is outside 0 to {limit - 1}")


def check_agrees(what: str, earlier: object, now: object, span: Span) -> None:
    if earlier not in (None, now):
        raise Fault(span, f"{what} `{now}` conflicts with the earlier `{earlier}`")
