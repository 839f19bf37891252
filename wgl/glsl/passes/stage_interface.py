"""Adds the functions by which the caller of the compiler runs each stage, and which carry values between stages.

This pass takes all the stages at once, after the other passes, and makes only what WGSL has. `wgl.glsl.translation`
describes the functions and the structs.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Definition, Expression, Function, Module, Stage, Statement, Variable
from wgl.glsl.ir.types import BOOL, FLOAT, INT, UINT, VEC2, VEC3, VEC4, VOID, Field, Type, array_of, struct, vector
from wgl.glsl.layout import row_count
from wgl.glsl.limits import MAX_CLIP_DISTANCES, MAX_CULL_DISTANCES
from wgl.glsl.log import NOWHERE
from wgl.glsl.passes import interpolation
from wgl.glsl.passes.base import Context
from wgl.glsl.passes.initializers import static_initializer
from wgl.glsl.passes.patch_access import patch_function
from wgl.glsl.passes.storage import from_words, to_words
from wgl.glsl.passes.usage import Usage
from wgl.glsl.passes.varyings import FieldOf, Packing, Side, leaves, narrow_leaves, port_leaves, source_of
from wgl.glsl.patch_layout import HEADER
from wgl.glsl.storage_calls import Operation
from wgl.glsl.translation import BASES, DRAW_PARAMETERS, SCALARS, Attribute, Output, Varying

# The built-in variables that each struct carries, and their fields.
_VERTEX_INPUTS = {"gl_VertexID": Field("vertex_id", INT), "gl_InstanceID": Field("instance_id", INT)}
_WITH_DRAW_PARAMETERS = _VERTEX_INPUTS | {
    "gl_BaseVertex": Field("base_vertex", INT),
    "gl_BaseInstance": Field("base_instance", INT),
    "gl_DrawID": Field("draw_id", INT),
}
_CLIP_DISTANCES = Field("clip_distances", array_of(FLOAT, MAX_CLIP_DISTANCES))
_VERTEX_OUTPUTS = {
    "gl_Position": Field("position", VEC4),
    "gl_PointSize": Field("point_size", FLOAT),
    "gl_ClipVertex": Field("clip_vertex", VEC4),
    "gl_ClipDistance": _CLIP_DISTANCES,
    "gl_FrontColor": Field("front_color", VEC4),
    "gl_BackColor": Field("back_color", VEC4),
    "gl_FrontSecondaryColor": Field("front_secondary_color", VEC4),
    "gl_BackSecondaryColor": Field("back_secondary_color", VEC4),
    "gl_Layer": Field("layer", INT),
    "gl_ViewportIndex": Field("viewport_index", INT),
}
_OPTIONAL_VERTEX_OUTPUTS = {  # these have a field only if they are written
    "gl_CullDistance": Field("cull_distances", array_of(FLOAT, MAX_CULL_DISTANCES)),
}
_FRAGMENT_INPUTS = {
    "gl_FragCoord": Field("frag_coord", VEC4),
    "gl_FrontFacing": Field("front_facing", BOOL),
    "gl_PointCoord": Field("point_coord", VEC2),
    "gl_PrimitiveID": Field("primitive_id", INT),
    "gl_ClipDistance": _CLIP_DISTANCES,
    "gl_Color": Field("color", VEC4),
    "gl_SecondaryColor": Field("secondary_color", VEC4),
    "gl_HelperInvocation": Field("helper_invocation", BOOL),
}
# WglFragment has each of these only if the shader reads it.
_OPTIONAL_FRAGMENT_INPUTS = {
    "gl_SampleID": Field("sample_id", INT),
    "gl_SamplePosition": Field("sample_position", VEC2),
    "gl_SampleMaskIn": Field("sample_mask", array_of(INT, 1)),
    **{name: Field(name.removeprefix("wgl_"), type) for name, type in interpolation.INPUTS.items()},
}
_COMPUTE_INPUTS = {
    "gl_NumWorkGroups": Field("num_work_groups", vector("uint", 3)),
    "gl_WorkGroupID": Field("work_group_id", vector("uint", 3)),
    "gl_LocalInvocationID": Field("local_id", vector("uint", 3)),
    "gl_GlobalInvocationID": Field("global_id", vector("uint", 3)),
    "gl_LocalInvocationIndex": Field("local_index", UINT),
}
_FRAGMENT_OUTPUTS = {"gl_FragDepth": Field("depth", FLOAT), "gl_SampleMask": Field("sample_mask", array_of(INT, 1))}
_cached_struct = lru_cache(maxsize=64)(struct)  # many programs have the same interface


class ConnectedStage(NamedTuple):
    module: Module
    reads: dict[str, Variable]  # the built-in inputs that the caller must supply
    writes: dict[str, Variable]  # the built-in outputs
    discards: bool


class Interface(NamedTuple):
    stages: dict[Stage, ConnectedStage]
    attributes: tuple[Attribute, ...]
    varyings: tuple[Varying, ...]
    outputs: tuple[Output, ...]
    fetched: tuple[Output, ...] = ()


class _Stage:
    """A stage, and the functions that have been added to it."""

    def __init__(self, context: Context, module: Module) -> None:
        self.module = module
        self.program = context.program
        self.usage = Usage(module, context.features)
        self.side = Side(self.program, self.usage)
        self.run = [build.evaluate(build.call(root)) for root in module.roots]
        self.writes = {each.name: each for each in self.usage.written if each.is_builtin}
        self.packed: set[Variable] = set()  # the built-in inputs that come as ordinary varyings
        self.structs: tuple[Type, ...] = ()
        self._added: dict[Function, Definition] = {}

    def define(self, name: str, result: Type, parameters: list[tree.Name], statements: Sequence[Statement]) -> None:
        function = build.function(f"${name}", result, parameters)
        self._added[function] = Definition(result, function.parameters, list(statements))

    def finish(self) -> ConnectedStage:
        module, usage = self.module, self.usage
        globals = tuple(tree.Declare(each.span, each, static_initializer(each)) for each in usage.globals)
        connected = Module(module.stage, module.definitions | self._added, module.roots, globals, self.structs)
        reads = {each.name: each for each in usage.inputs() if each.is_builtin and each not in self.packed}
        return ConnectedStage(connected, reads, self.writes, usage.discards)


def connect_stages(lowered: Sequence[tuple[Context, Module]]) -> Interface:
    """`lowered` lists the stages in pipeline order, from the vertex stage to the fragment stage, or a compute stage."""
    stages = [_Stage(context, module) for context, module in lowered]
    if stages[0].module.stage == Stage.COMPUTE:
        _define_compute(stages[0])
        return Interface({Stage.COMPUTE: stages[0].finish()}, (), (), ())
    by_stage = {each.module.stage: each for each in stages}
    # Primitives are assembled from the vertices of `first`, and `last` is the last stage before the rasteriser.
    first, last, fragment = by_stage.get(Stage.TESS_EVALUATION, stages[0]), stages[-2], stages[-1]
    patch_id = _pass_on_patch_id(first, stages[stages.index(first) + 1]) if first is not stages[0] else []
    packing, outputs, fetched = _define_fragment(last, fragment)
    vertex, vertex_stores = _vertex_stores(last, packing)
    no_result: list[Statement] = [build.returns(build.zero(vertex.type))]
    result = [*vertex_stores, build.returns(vertex)] if first is last else no_result
    attributes = _define_vertex(stages[0], vertex.type, result if first is stages[0] else no_result)
    if control := by_stage.get(Stage.TESS_CONTROL):
        _define_with_input(control, "wgl_control", "gl_InvocationID", INT, VOID, [])
    if first is not stages[0]:
        _define_with_input(first, "wgl_evaluation", "gl_TessCoord", VEC3, vertex.type, [*patch_id, *result])
    if first is not last:
        _define_geometry(first, last, vertex, vertex_stores)
    _define_captured(last)
    return Interface(
        {each.module.stage: each.finish() for each in stages}, attributes, packing.varyings, outputs, fetched
    )


def _struct(name: str, builtins: Mapping[str, Field], vectors: Iterable[Attribute | Varying | Output]) -> Type:
    fields = [Field(each.field, vector(BASES[each.scalar], 4)) for each in vectors]
    return _cached_struct(f"${name}", (*builtins.values(), *fields))


def _fields_of(value: Expression) -> FieldOf:
    names = [field.name for field in value.type.fields]
    return lambda name: build.member(value, names.index(name))


def _copy(target: Expression, source: Expression) -> list[Statement]:
    """Copy a built-in variable to or from its field. gl_ClipDistance may be shorter than its field."""
    if target.type is source.type:
        return [build.store(target, source)]
    return [build.store(to, value) for to, value in zip(leaves(target), leaves(source), strict=False)]


def _define_compute(stage: _Stage) -> None:
    given = build.variable(_struct("WglInvocation", _COMPUTE_INPUTS, ()), "$wgl_in", "parameter")
    field = _fields_of(given)
    loads = [build.store(build.name(port), field(_COMPUTE_INPUTS[port.name].name)) for port in stage.usage.inputs()]
    stage.define("wgl_compute", VOID, [given], [*loads, *stage.run])


def _define_vertex(stage: _Stage, result_type: Type, result: Sequence[Statement]) -> tuple[Attribute, ...]:
    attributes: dict[str, Attribute] = {}
    reads: list[tuple[Expression, str, int]] = []  # each input's leaves, with their fields and first components
    has_parameters = any(variable.name in DRAW_PARAMETERS for variable in stage.usage.inputs())
    builtins = _WITH_DRAW_PARAMETERS if has_parameters else _VERTEX_INPUTS
    for variable in stage.usage.inputs():
        if variable.name in builtins:
            reads.append((build.name(variable), builtins[variable.name].name, 0))
        elif port := stage.program.inputs.get(variable.name):  # only dead code reads any other
            for index, leaf in enumerate(leaves(build.name(variable))):
                source = variable.name if variable.is_builtin else port.location + index
                name = variable.name if variable.is_builtin else f"location_{source}"
                scalar = "u32" if leaf.type.base == "double" else SCALARS[leaf.type.base]
                for position, part in enumerate(narrow_leaves(leaf)):
                    is_upper, first = divmod(port.component + 2 * position, 4)
                    attribute = Attribute(name + "_upper" * is_upper, scalar, source, bool(is_upper))
                    attributes.setdefault(attribute.field, attribute)
                    reads.append((part, attribute.field, first))
    given = build.variable(_struct("WglAttributes", builtins, attributes.values()), "$wgl_in", "parameter")
    field, loads = _fields_of(given), []
    for leaf, name, first in reads:
        value = build.swizzle(field(name), range(first, first + leaf.type.words))
        if value.type is not leaf.type:  # it is a double, or two attributes alias one location
            value = build.intrinsic("bitcast", leaf.type, value)
        loads.append(build.store(leaf, value))
    stage.structs = (given.type,)
    stage.define("wgl_vertex", result_type, [given], [*loads, *stage.run, *result])
    return tuple(attributes.values())


def _pass_on_patch_id(stage: _Stage, following: _Stage) -> list[Statement]:
    """After tessellation, the ID of a primitive is that of its patch. Give it as an output, if it is read."""
    if not any(port.name in ("gl_PrimitiveID", "gl_PrimitiveIDIn") for port in following.usage.inputs()):
        return []
    output = stage.writes["gl_PrimitiveID"] = Variable("gl_PrimitiveID", INT, "out", NOWHERE, is_builtin=True)
    word = build.call(patch_function(Operation.LOAD, 1), build.constant(UINT, HEADER[output.name]))
    return [build.store(stage.usage.name(output), from_words(word, INT))]


def _define_with_input(
    stage: _Stage, function: str, builtin: str, type: Type, result_type: Type, result: Sequence[Statement]
) -> None:
    """Define the function of a tessellation stage. It takes the one built-in input that is not in the patch."""
    given = build.variable(type, "$wgl_in", "parameter")
    loads = [build.store(build.name(port), given) for port in stage.usage.inputs() if port.name == builtin]
    stage.define(function, result_type, [given], [*loads, *stage.run, *result])


def _vertex_stores(stage: _Stage, packing: Packing) -> tuple[tree.Name, list[Statement]]:
    """Return a WglVertex, and the statements that declare it and fill it from the stage's outputs."""
    carriers = _VERTEX_OUTPUTS | {name: each for name, each in _OPTIONAL_VERTEX_OUTPUTS.items() if name in stage.writes}
    vertex = build.variable(_struct("WglVertex", carriers, packing.varyings), "$wgl_out", is_written=True)
    field = _fields_of(vertex)
    stores: list[Statement] = [build.declare(vertex)]
    for name, carrier in carriers.items():
        if name in stage.writes:
            stores += _copy(field(carrier.name), build.name(stage.writes[name]))
    if "gl_ClipVertex" not in stage.writes:
        stores.append(build.store(field("clip_vertex"), field("position")))
    return vertex, [*stores, *packing.stores(field)]


def _define_geometry(producer: _Stage, stage: _Stage, vertex: tree.Name, vertex_stores: list[Statement]) -> None:
    names = ("$wgl_index", "$wgl_primitive", "$wgl_invocation", "$wgl_stream")
    index, primitive, invocation, stream = (build.variable(INT, name, "parameter") for name in names)
    given_id = producer.writes.get("gl_PrimitiveID")
    copies, loads = [], []
    for port in stage.usage.inputs():
        if port.name == "gl_PrimitiveIDIn":
            loads.append(build.store(build.name(port), build.name(given_id) if given_id else primitive))
        elif port.name == "gl_InvocationID":
            loads.append(build.store(build.name(port), invocation))
        elif source := source_of(port, producer.side, stage.side):
            pairs = zip(port_leaves(stage.usage, port, index), port_leaves(producer.usage, source), strict=False)
            # In a pipeline, an input may be a shorter vector than the output of another program that feeds it.
            copies += [build.store(read, build.swizzle(written, range(read.type.rows))) for read, written in pairs]
    emit = build.evaluate(build.call(build.function("$wgl_emit_vertex", VOID), vertex, stream))
    emit_to_first = build.call(build.function("$wgl_emit_to_stream", VOID), build.constant(INT, 0))
    stage.define("wgl_take_vertex", VOID, [index], copies)
    stage.define("wgl_emit_to_stream", VOID, [stream], [*vertex_stores, emit])
    stage.define("wgl_emit_outputs", VOID, [], [build.evaluate(emit_to_first)])
    stage.define("wgl_geometry", VOID, [primitive, invocation], [*loads, *stage.run])


def _define_captured(stage: _Stage) -> None:
    """Define the function that gives the words that transform feedback writes for a vertex, buffer after buffer."""
    clamps = build.variable(BOOL, "$wgl_clamps_colors", "parameter")
    starts = [0, *accumulate(stride // 4 for stride in stage.program.capture_strides)]
    words: list[Expression] = [build.constant(UINT, 0)] * starts[-1]
    for capture in stage.program.captures:
        parts = leaves(stage.usage.name(capture.variable))
        scalars = [build.swizzle(leaf, [index]) for leaf in parts for index in range(leaf.type.rows)]
        taken = scalars[capture.first_component : capture.first_component + capture.type.components]
        if capture.variable.name in _VERTEX_OUTPUTS and capture.variable.name.endswith("Color"):
            taken = [
                build.intrinsic("select", FLOAT, each, build.intrinsic("saturate", FLOAT, each), clamps)
                for each in taken
            ]
        start = starts[capture.buffer] + capture.offset // 4
        bits = [to_words(each) for each in taken]
        words[start : start + capture.type.words] = [
            build.swizzle(each, [index]) for each in bits for index in range(each.type.rows)
        ]
    if words:
        captured = build.construct(array_of(UINT, len(words)), words)
        stage.define("wgl_captured", captured.type, [clamps], [build.returns(captured)])


def _define_fragment(producer: _Stage, stage: _Stage) -> tuple[Packing, tuple[Output, ...], tuple[Output, ...]]:
    """Return the packed varyings, the colours that the stage writes, and those that it fetches."""
    packing, builtins, carriers = Packing(producer.side, stage.side), [], dict(_FRAGMENT_INPUTS)
    for port in stage.usage.inputs():
        is_written_primitive_id = port.name == "gl_PrimitiveID" and (
            producer.module.stage == Stage.GEOMETRY or port.name in producer.writes
        )
        if port.name == "gl_TexCoord":
            packing.add_texture_coordinates(port)
        elif port.name in _FRAGMENT_INPUTS and not is_written_primitive_id:
            builtins.append(port)
        elif port.is_builtin and port.name in _OPTIONAL_FRAGMENT_INPUTS:
            builtins.append(port)
            carriers[port.name] = _OPTIONAL_FRAGMENT_INPUTS[port.name]
        elif not port.fetch:
            packing.add(port)
            stage.packed.add(port)
    fetched = _fetched_colors(stage)
    given = build.variable(_struct("WglFragment", carriers, [*packing.varyings, *fetched]), "$wgl_in", "parameter")
    field = _fields_of(given)
    loads = [load for port in builtins for load in _copy(build.name(port), field(carriers[port.name].name))]
    loads += packing.loads(field)
    for output, parts in fetched.items():
        for first, part in parts.items():
            loads.append(build.store(part, build.swizzle(field(output.field), range(first, first + part.type.rows))))

    colors = _colors(stage)
    result = build.variable(_struct("WglColors", _FRAGMENT_OUTPUTS, colors), "$wgl_out", is_written=True)
    field = _fields_of(result)
    stores = [build.store(field(output.field), value) for output, value in colors.items()]
    for name, carrier in _FRAGMENT_OUTPUTS.items():
        if name in stage.writes:
            stores.append(build.store(field(carrier.name), build.name(stage.writes[name])))
    statements = [*loads, *stage.run, build.declare(result), *stores, build.returns(result)]
    stage.define("wgl_fragment", result.type, [given], statements)
    return packing, tuple(colors), tuple(fetched)


def _color_parts(stage: _Stage, variables: Iterable[Variable], prefix: str = "") -> dict[Output, dict[int, Expression]]:
    """Return the values that share each colour, by their first components."""
    parts: dict[Output, dict[int, Expression]] = {}
    for variable in variables:
        port = None if variable.is_builtin else stage.program.outputs[variable.name]
        first, is_second = (port.location, port.index == 1) if port else (0, variable.index == 1)
        type, whole = variable.type.innermost, build.name(variable)
        values: dict[int, Expression] = {0: whole}  # by their distance from the first location
        if variable.type.is_array:
            count = row_count(variable.type.element)
            values = {
                element * count + offset: leaf
                for element in stage.usage.elements(variable)
                for offset, leaf in enumerate(leaves(build.index(whole, element)))
            }
        for index, value in values.items():
            location = None if variable.name == "gl_FragColor" else first + index
            name = f"{prefix}{'second_' * is_second}color_{first + index}"
            parts.setdefault(Output(name, SCALARS[type.base], location, is_second), {})[variable.component or 0] = value
    return parts


def _colors(stage: _Stage) -> dict[Output, Expression]:
    """Return each colour that the fragment stage writes, with its value as a vector of four."""
    written = (each for each in stage.usage.globals if each.storage == "out" and each in stage.usage.written)
    parts = _color_parts(stage, [each for each in written if each.name not in _FRAGMENT_OUTPUTS])
    return {output: _whole_color(values) for output, values in parts.items()}


def _fetched_colors(stage: _Stage) -> dict[Output, dict[int, Expression]]:
    return _color_parts(stage, [each for each in stage.usage.globals if each.fetch], "last_")


def _whole_color(values: dict[int, Expression]) -> Expression:
    """Join values by their first components. Components that none of them has are those of (0, 0, 0, 1)."""
    scalar = next(iter(values.values())).type.scalar
    arguments: list[Expression] = []
    while (component := sum(each.type.rows for each in arguments)) < 4:
        arguments.append(values.get(component) or build.constant(scalar, int(component == 3)))
    return build.construct(vector(scalar.base, 4), arguments)
