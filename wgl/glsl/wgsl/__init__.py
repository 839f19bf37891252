"""The WGSL writer: linked programs in, a `Translation` out."""

from collections.abc import Iterable

from wgl.glsl.ir.tree import Shader, Stage
from wgl.glsl.limits import MAX_UNIFORM_ROWS
from wgl.glsl.program import ROW_BYTES, Program
from wgl.glsl.stack import deep_stack
from wgl.glsl.translation import Attribute, Geometry, Interpolation, Output, Translation, Varying, WriterOptions
from wgl.glsl.wgsl.module import Module
from wgl.glsl.wgsl.scope import Scope
from wgl.glsl.wgsl.stages import StageWriter
from wgl.glsl.wgsl.tables import Tables
from wgl.glsl.wgsl.text import call, structure

VERTEX_FIELDS = {
    "position": "vec4f",
    "point_size": "f32",
    "clip_vertex": "vec4f",
    "clip_distances": "array<f32, 8>",
    "front_color": "vec4f",
    "back_color": "vec4f",
    "front_secondary_color": "vec4f",
    "back_secondary_color": "vec4f",
    "layer": "i32",
}
_FRAGMENT_FIELDS = {
    "frag_coord": "vec4f",
    "front_facing": "bool",
    "point_coord": "vec2f",
    "primitive_id": "i32",
    "clip_distances": "array<f32, 8>",
    "color": "vec4f",
    "secondary_color": "vec4f",
}


def translate(*programs: Program, options: WriterOptions | None = None) -> Translation:
    """Take each stage from the first program that has it. A stage that no program has does nothing."""
    with deep_stack():
        return _translate(programs, options or WriterOptions())


def _translate(programs: tuple[Program, ...], options: WriterOptions) -> Translation:
    module = Module(options)
    user_rows = max(program.row_count for program in programs)
    tables = Tables(module, free_rows=MAX_UNIFORM_ROWS - user_rows)
    vertex = _write_stage(module, tables, programs, Stage.VERTEX)
    has_geometry = any(Stage.GEOMETRY in program.stages for program in programs)
    last = _write_stage(module, tables, programs, Stage.GEOMETRY) if has_geometry else vertex
    fragment = _write_stage(module, tables, programs, Stage.FRAGMENT)

    fragment_loads, packing = fragment.load_fragment(last.scope)
    fragment_stores, outputs = fragment.store_colors()
    fragment_lines = [*fragment_loads, *fragment.run, *fragment_stores, "return wgl_out;"]
    fragment.define("wgl_fragment(wgl_in: WglFragment) -> WglColors", fragment_lines)

    vertex_loads, attributes = vertex.load_attributes()
    stores = last.store_vertex(packing)
    result = ["return WglVertex();"] if has_geometry else [*stores, "return wgl_out;"]
    vertex.define("wgl_vertex(wgl_in: WglAttributes) -> WglVertex", [*vertex_loads, *vertex.run, *result])
    if words := last.captured_words():
        captured = f"array<u32, {len(words)}>"
        last.define(f"wgl_captured(wgl_clamps_colors: bool) -> {captured}", [f"return {call(captured, words)};"])
    geometry = _finish_geometry(last, vertex.scope, stores) if has_geometry else None

    vertex_code, fragment_code = vertex.finish(), fragment.finish()
    inputs = _structure("WglAttributes", {"vertex_id": "i32", "instance_id": "i32"}, attributes)
    state, state_rows = module.lay_out_state()
    table_bytes = tables.lay_out(first_row=state_rows)
    interface = [
        _structure("WglVertex", VERTEX_FIELDS, packing.varyings),
        _structure("WglFragment", _FRAGMENT_FIELDS, packing.varyings),
        _structure("WglColors", {"depth": "f32"}, outputs),
    ]
    layout = fragment.scope.shader.layout
    return Translation(
        declarations="\n".join([*interface, *module.declarations, ""]),
        vertex=vertex_code._replace(wgsl=f"{inputs}\n\n{vertex_code.wgsl}"),
        fragment=fragment_code,
        attributes=attributes,
        varyings=packing.varyings,
        outputs=outputs,
        samplers=tuple(module.samplers),
        state=state,
        state_rows=state_rows + len(table_bytes) // ROW_BYTES,
        user_rows=user_rows,
        clip_distances=last.clip_distances,
        origin_upper_left=layout.origin_upper_left,
        pixel_center_integer=layout.pixel_center_integer,
        color_interpolation=_interpolation(fragment.scope, "gl_Color"),
        secondary_color_interpolation=_interpolation(fragment.scope, "gl_SecondaryColor"),
        geometry=geometry,
        capture_strides=last.scope.program.capture_strides if words else (),
        tables=table_bytes,
    )


def _write_stage(module: Module, tables: Tables, programs: tuple[Program, ...], stage: Stage) -> StageWriter:
    for index, program in enumerate(programs):
        if stage in program.stages:
            return StageWriter(Scope(module, tables, program, index, stage))
    idle = Program({stage: Shader(stage, version=110, es=False, compatibility=False)})
    return StageWriter(Scope(module, tables, idle, 0, stage))


def _finish_geometry(geometry: StageWriter, vertex: Scope, stores: list[str]) -> Geometry:
    scope, layout = geometry.scope, geometry.scope.shader.layout
    assert layout.input_primitive and layout.output_primitive and layout.max_vertices is not None
    geometry.define("wgl_take_vertex(wgl_corner: i32)", geometry.take_vertex(vertex))
    geometry.define("wgl_emit_outputs()", [*stores, "wgl_emit_vertex(wgl_out);"])
    primitive = scope.builtin("gl_PrimitiveIDIn", "in")
    loads = [f"{scope.name(primitive)} = wgl_primitive;"] if primitive else []
    geometry.define("wgl_geometry(wgl_primitive: i32)", [*loads, *geometry.run])
    return Geometry(geometry.finish(), layout.input_primitive, layout.output_primitive, layout.max_vertices)


def _structure(name: str, fixed: dict[str, str], vectors: Iterable[Attribute | Varying | Output]) -> str:
    return structure(name, [*fixed.items(), *((each.field, f"vec4{each.scalar[0]}") for each in vectors)])


def _interpolation(fragment: Scope, name: str) -> Interpolation | None:
    variable = fragment.builtin(name, "in")
    return variable.interpolation if variable else None
