"""Turns an entry point's execution modes into the layout of its stage (SPIR-V 1.0, section 3.6)."""

from math import prod

from wgl.glsl import limits
from wgl.glsl.check.layouts import check_range
from wgl.glsl.ir.tree import Stage
from wgl.glsl.ir.types import vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv import grammar
from wgl.glsl.spirv.context import Context, reading
from wgl.glsl.spirv.module import EntryPoint, Instruction, ModuleError, name_in

_INPUT_PRIMITIVES = {
    "InputPoints": "points",
    "InputLines": "lines",
    "InputLinesAdjacency": "lines_adjacency",
    "Triangles": "triangles",
    "InputTrianglesAdjacency": "triangles_adjacency",
}
_OUTPUT_PRIMITIVES = {
    "OutputPoints": "points",
    "OutputLineStrip": "line_strip",
    "OutputTriangleStrip": "triangle_strip",
}
_SPACINGS = {
    "SpacingEqual": "equal_spacing",
    "SpacingFractionalEven": "fractional_even_spacing",
    "SpacingFractionalOdd": "fractional_odd_spacing",
}
# These state a default, or make a promise that only an optimiser needs.
_WITHOUT_EFFECT = ("OriginLowerLeft", "DepthReplacing", "DepthGreater", "DepthLess", "DepthUnchanged")


def read_modes(context: Context, entry_point: EntryPoint) -> None:
    layout = context.shader.layout
    for instruction in context.module.modes:
        with reading(instruction):
            if instruction[0] == entry_point.function:
                _apply(context, name_in(grammar.EXECUTION_MODES, instruction[1]), instruction)
    if context.stage == Stage.GEOMETRY and None in (
        layout.input_primitive,
        layout.output_primitive,
        layout.max_vertices,
    ):
        raise ModuleError("a geometry shader needs modes for its input and output primitives, and OutputVertices")
    if context.stage == Stage.TESS_CONTROL and layout.patch_vertices is None:
        raise ModuleError("a tessellation control shader needs the mode OutputVertices")
    if context.stage == Stage.COMPUTE:
        _finish_local_size(context)


def _apply(context: Context, mode: str, instruction: Instruction) -> None:
    layout = context.shader.layout
    match context.stage, mode:
        case Stage.FRAGMENT, "OriginUpperLeft":
            layout.origin_upper_left = True
        case Stage.FRAGMENT, "PixelCenterInteger":
            layout.pixel_center_integer = True
        case Stage.FRAGMENT, "EarlyFragmentTests":
            layout.early_fragment_tests = True
        case Stage.FRAGMENT, _ if mode in _WITHOUT_EFFECT:
            pass
        case Stage.GEOMETRY, _ if mode in _INPUT_PRIMITIVES:
            layout.input_primitive = _INPUT_PRIMITIVES[mode]
        case Stage.GEOMETRY, _ if mode in _OUTPUT_PRIMITIVES:
            layout.output_primitive = _OUTPUT_PRIMITIVES[mode]
        case Stage.GEOMETRY, "OutputVertices":
            check_range(mode, instruction[2], 1, limits.MAX_GEOMETRY_OUTPUT_VERTICES + 1, NOWHERE)
            layout.max_vertices = instruction[2]
        case Stage.GEOMETRY, "Invocations":
            layout.invocations = _count(mode, instruction[2], limits.MAX_GEOMETRY_SHADER_INVOCATIONS)
        case Stage.TESS_CONTROL, "OutputVertices":
            layout.patch_vertices = _count(mode, instruction[2], limits.MAX_PATCH_VERTICES)
        case Stage.TESS_EVALUATION, "Triangles" | "Quads" | "Isolines":
            layout.domain = mode.lower()
        case Stage.TESS_EVALUATION, _ if mode in _SPACINGS:
            layout.spacing = _SPACINGS[mode]
        case Stage.TESS_EVALUATION, "VertexOrderCw" | "VertexOrderCcw":
            layout.vertex_order = mode.removeprefix("VertexOrder").lower()
        case Stage.TESS_EVALUATION, "PointMode":
            layout.point_mode = True
        case Stage.COMPUTE, "LocalSize":
            layout.local_size = instruction[2], instruction[3], instruction[4]
        case Stage.COMPUTE, "LocalSizeId":
            x, y, z = (_constant(context, instruction[index], 1)[0] for index in (2, 3, 4))
            layout.local_size = x, y, z
        case _, "Xfb" if context.stage not in (Stage.FRAGMENT, Stage.COMPUTE):
            layout.declares_xfb = True
        case _:
            raise ModuleError(f"a {context.stage} shader cannot have the mode {mode}")


def _count(what: str, value: int, limit: int) -> int:
    if not 1 <= value <= limit:
        raise ModuleError(f"{what} is {value}, which is outside 1 to {limit}")
    return value


def _constant(context: Context, id: int, size: int) -> list[int]:
    if id not in context.constants:
        raise ModuleError(f"%{id} is not a constant")
    ex.as_type(context.constants[id], vector("uint", size))
    return [int(each) for each in context.constants[id].values]


def _finish_local_size(context: Context) -> None:
    """A constant that is the built-in WorkgroupSize overrides the mode, which lets it be specialised."""
    layout = context.shader.layout
    for id in context.constants:
        if grammar.BUILT_INS.get(context.module.decorations[id].get("BuiltIn", -1)) == "WorkgroupSize":
            x, y, z = _constant(context, id, 3)
            layout.local_size = x, y, z
    if layout.local_size is None:
        raise ModuleError("a compute shader needs the mode LocalSize")
    for axis, size, limit in zip("xyz", layout.local_size, context.language.max_work_group_size, strict=True):
        _count(f"the local size in {axis}", size, limit)
    if (count := prod(layout.local_size)) > (limit := limits.MAX_COMPUTE_WORK_GROUP_INVOCATIONS):
        raise ModuleError(f"a work group has {count} invocations, and the limit is {limit}")
