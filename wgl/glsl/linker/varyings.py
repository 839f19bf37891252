"""Matches each stage's outputs to the next stage's inputs (GLSL 3.30, sections 4.3.4 to 4.3.8 and 7.1)."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest
from math import prod

from wgl.glsl import limits
from wgl.glsl.ir.tree import PER_VERTEX_INTERFACES, TESSELLATION_STAGES, InterfaceBlock, Shader, Stage, Variable
from wgl.glsl.ir.types import same_type
from wgl.glsl.linker.components import block_shape, check_varying_locations, place_of, ports_of, vertex_type
from wgl.glsl.linker.declarations import (
    block_title,
    check_qualifier,
    check_same_members,
    mismatch_error,
    same_structure,
    spell,
    spell_shape,
    variables_of,
)
from wgl.glsl.linker.pipelines import can_feed, matches
from wgl.glsl.program import LinkError, Program

_COLOR_SOURCES = {
    "gl_Color": ("gl_FrontColor", "gl_BackColor"),
    "gl_SecondaryColor": ("gl_FrontSecondaryColor", "gl_BackSecondaryColor"),
}
# In GLSL ES 1.00, each of these inputs may be invariant only if the matching vertex output is invariant.
_INVARIANT_SOURCES = {"gl_FragCoord": "gl_Position", "gl_PointCoord": "gl_PointSize"}
_NOT_REDECLARED = "not redeclared"
_PATCH_LIMIT = ("GL_MAX_TESS_PATCH_COMPONENTS", limits.MAX_TESS_PATCH_COMPONENTS)
_INPUT_LIMITS = {
    **{stage: (f"GL_MAX_{stage.name}_INPUT_COMPONENTS", limits.MAX_TESS_COMPONENTS) for stage in TESSELLATION_STAGES},
    Stage.GEOMETRY: ("GL_MAX_GEOMETRY_INPUT_COMPONENTS", limits.MAX_GEOMETRY_INPUT_COMPONENTS),
    Stage.FRAGMENT: ("GL_MAX_FRAGMENT_INPUT_COMPONENTS", limits.MAX_FRAGMENT_INPUT_COMPONENTS),
}
_OUTPUT_LIMITS = {
    **{stage: (f"GL_MAX_{stage.name}_OUTPUT_COMPONENTS", limits.MAX_TESS_COMPONENTS) for stage in TESSELLATION_STAGES},
    Stage.VERTEX: ("GL_MAX_VERTEX_OUTPUT_COMPONENTS", limits.MAX_VERTEX_OUTPUT_COMPONENTS),
    Stage.GEOMETRY: ("GL_MAX_GEOMETRY_OUTPUT_COMPONENTS", limits.MAX_GEOMETRY_OUTPUT_COMPONENTS),
}


def connect(program: Program) -> None:
    """Fill in `program.sources`."""
    for stage, shader in program.stages.items():
        _check_written(shader, program.used[stage])
        if stage in _INPUT_LIMITS:
            check_varying_locations(shader, "in")
        if stage in _OUTPUT_LIMITS:
            check_varying_locations(shader, "out")
    for producer, consumer in pairwise(program.stages.values()):
        if consumer.is_spirv:
            _connect_by_location(program, producer, consumer)
        else:
            _StageInterface(program, producer, consumer).connect()


def _connect_by_location(program: Program, producer: Shader, consumer: Shader) -> None:
    """SPIR-V's stages match as separable programs do (OpenGL 4.6, section 7.4.2). An input without an output is 0."""
    for input, output in matches(producer, consumer):
        if output is None:
            continue
        given, taken = vertex_type(producer.stage, output), vertex_type(consumer.stage, input)
        if can_feed(given, taken):
            program.sources[input] = output
        elif input.is_used:
            places = f"the {producer.stage} shader", f"the {consumer.stage} shader"
            raise mismatch_error(f"the varying at location {input.location}", spell(given), spell(taken), places)


def check_outer_interfaces(program: Program) -> None:
    """Raise LinkError if a separable program has too many varyings for the programs before and after it."""
    shaders = list(program.stages.values())
    for shader, storage, stage_limits in ((shaders[0], "in", _INPUT_LIMITS), (shaders[-1], "out", _OUTPUT_LIMITS)):
        if (stage := shader.stage) not in stage_limits:
            continue
        ports = (each for each in program.used[stage] if each.storage == storage and not each.is_builtin)
        plain = [each for each in ports if not (each.block and each.block.instance is each)]
        _check_components(
            stage, plain, stage_limits[stage], f"the {storage}puts of the {stage} shader have {{}} components"
        )


def _check_components(stage: Stage, ports: Sequence[Variable], vertex_limit: tuple[str, int], statement: str) -> None:
    """Raise LinkError if varyings take too much of a vertex or of a patch. `statement` has a place for their count."""
    for patch, (name, limit) in ((False, vertex_limit), (True, _PATCH_LIMIT)):
        count = sum(
            prod(block_shape(stage, each)) * vertex_type(stage, each).words for each in ports if each.patch == patch
        )
        if count > limit:
            raise LinkError(f"{statement.format(count)}; {name} is {limit}")


def check_position_written(program: Program) -> None:
    """Raise LinkError if a vertex shader before GLSL 1.40 gives no position, unless its outputs have another use."""
    shader = program.stages.get(Stage.VERTEX)
    if not shader or program.es or program.captures or max(each.version for each in program.stages.values()) >= 140:
        return
    if not any(each.name == "gl_Position" and each.is_written for each in program.used[Stage.VERTEX]):
        raise LinkError(f"the vertex shader does not write gl_Position, as GLSL {shader.version} requires")


def check_varyings_written(program: Program) -> None:
    """Raise LinkError if a varying is read but never written, up to GLSL 1.20. Later versions leave it undefined."""
    if program.es or any(shader.version > 120 for shader in program.stages.values()):
        return
    for input, output in program.sources.items():
        if input in program.active[Stage.FRAGMENT] and not output.is_written:
            raise LinkError(f"the fragment shader reads `{input.name}`, but the vertex shader never writes it")


def _stages_before_rasterizer(shaders: Sequence[Shader]) -> list[Stage]:
    return [stage for stage in Stage if stage in _OUTPUT_LIMITS and any(each.stage == stage for each in shaders)]


def check_per_vertex(shaders: Sequence[Shader]) -> None:
    """Raise LinkError unless all shaders that share a gl_PerVertex interface redeclare it identically, or none does."""
    stages = _stages_before_rasterizer(shaders)
    for producer, consumer in zip_longest(stages, stages[1:]):
        sides = {producer: "out", consumer: "in"}
        spellings = {
            spelling
            for shader in shaders
            if shader.stage in sides and (spelling := _per_vertex(shader, sides[shader.stage]))
        }
        if len(spellings) > 1:
            raise LinkError(f"gl_PerVertex is {' in one shader, and '.join(sorted(spellings)[:2])} in another")


def check_separable_per_vertex(shaders: Sequence[Shader]) -> None:
    """Raise LinkError if a separable program passes gl_PerVertex between its stages without redeclaring it.

    OpenGL 4.5, section 7.4.1, asks the same of a program's outer interfaces. Like Mesa, wgl does not.
    """
    stages = [stage for stage in Stage if any(shader.stage == stage for shader in shaders)]
    for shader in shaders:
        sides = {"in": shader.stage != stages[0], "out": shader.stage != stages[-1]}
        if shader.es or shader.version < 150 or shader.stage not in _OUTPUT_LIMITS:
            continue
        for storage, is_inner in sides.items():
            if is_inner and _per_vertex(shader, storage) == _NOT_REDECLARED:
                raise LinkError(
                    f"the program is separable, so its {shader.stage} shader must redeclare `{storage} gl_PerVertex`"
                )


def _per_vertex(shader: Shader, storage: str) -> str | None:
    for redeclared, members in shader.per_vertex.items():
        if redeclared == storage:
            return f"redeclared with {', '.join(members)}"
    if (shader.stage, storage) in PER_VERTEX_INTERFACES:
        is_used = any((block.name, block.storage) == ("gl_PerVertex", storage) for block in shader.blocks)
    else:
        outputs = {each.name for each in shader.globals if each.is_builtin and each.storage == "out"}
        is_used = bool(outputs - {"gl_Layer", "gl_ViewportIndex", "gl_PrimitiveID"})
    return _NOT_REDECLARED if is_used else None


def _check_written(shader: Shader, used: frozenset[Variable]) -> None:
    outputs = [each for each in variables_of(shader) if each.storage == "out" and each.is_written and each in used]
    written = {each.name for each in outputs}
    distances = sum(
        each.type.length
        for each in variables_of(shader)
        if each.storage == "out" and each.name in ("gl_ClipDistance", "gl_CullDistance")
    )
    if distances > (limit := limits.MAX_COMBINED_CLIP_AND_CULL_DISTANCES):
        raise LinkError(
            f"the {shader.stage} shader has {distances} clip and cull distances; "
            f"GL_MAX_COMBINED_CLIP_AND_CULL_DISTANCES is {limit}"
        )
    exclusive_pairs = [
        ("gl_ClipVertex", "gl_ClipDistance"),
        ("gl_ClipVertex", "gl_CullDistance"),
        ("gl_FragColor", "gl_FragData"),
    ]
    exclusive_pairs += [
        (old, each.name) for old in ("gl_FragColor", "gl_FragData") for each in outputs if not each.is_builtin
    ]
    for one, other in exclusive_pairs:
        if one in written and other in written:
            raise LinkError(f"the {shader.stage} shader writes both {one} and {other}; it may write only one of them")


class _StageInterface:
    def __init__(self, program: Program, producer: Shader, consumer: Shader) -> None:
        self.program = program
        self.producer = producer
        self.consumer = consumer
        self.places = f"the {producer.stage} shader", f"the {consumer.stage} shader"
        self.version = max(shader.version for shader in program.stages.values())
        self.outputs = {each.name: each for each in variables_of(producer) if each.storage == "out"}

    def connect(self) -> None:
        by_place = {place_of(each): each for each in ports_of(self.producer, "out")}
        for input in self.consumer.globals:
            if input.storage != "in":
                continue
            if input.is_builtin:
                self._check_builtin(input)
                continue
            output = self.outputs.get(input.name) if input.location is None else by_place.get(place_of(input))
            if output and not output.block:
                self._connect_variable(output, input)
            elif input.is_used:
                where = "" if input.location is None else f" at location {input.location}"
                where += f", component {input.component}" if input.component else ""
                raise LinkError(
                    f"{self.places[1]} reads `{input.name}`, but {self.places[0]} has no such output{where}"
                )
        output_blocks = {block.name: block for block in self.producer.blocks if block.storage == "out"}
        for block in self.consumer.blocks:
            if block.storage == "in" and not block.name.startswith("gl_"):
                place = place_of(block.members[0])
                at_place = by_place[place].block if place and place in by_place else None
                self._connect_block(at_place or output_blocks.get(block.name), block)
        stage = self.consumer.stage
        read = [each for each in self.program.used[stage] if each in self.program.sources]
        statement = f"{self.places[0]} passes {{}} components to {self.places[1]}"
        _check_components(stage, read, _OUTPUT_LIMITS[self.producer.stage], statement)

    def _connect_variable(self, output: Variable, input: Variable) -> None:
        what = f"varying `{input.name}`"
        check_qualifier(what, "patch", output.patch, input.patch, self.places)
        given, taken = vertex_type(self.producer.stage, output), vertex_type(self.consumer.stage, input)
        ignores_names = not self.consumer.es and (input.location is not None or self.version >= 430)
        if not (same_structure if ignores_names else same_type)(given, taken):
            raise mismatch_error(what, spell(given), spell(taken), self.places)
        self._check_qualifiers(what, output, input)
        self.program.sources[input] = output

    def _check_qualifiers(self, what: str, output: Variable, input: Variable) -> None:
        if output.stream and input.is_used:
            raise LinkError(f"{what} is in stream {output.stream}, and only stream 0 reaches {self.places[1]}")
        if self.version < (300 if self.consumer.es else 420) and not self.producer.invariant_all:
            check_qualifier(what, "invariant", output.invariant, input.invariant, self.places)
        if not self.consumer.es and self.version < 430:
            check_qualifier(what, "sample", output.sample, input.sample, self.places)
        default = "smooth" if self.consumer.es else "without an interpolation qualifier"
        one, other = output.interpolation or default, input.interpolation or default
        if one != other and self.version < 440:
            raise mismatch_error(what, one, other, self.places)

    def _check_builtin(self, input: Variable) -> None:
        for name in _COLOR_SOURCES.get(input.name, ()):
            if input.is_used and (output := self.outputs.get(name)) and output.is_written:
                self._check_qualifiers(f"{name}, which feeds {input.name},", output, input)
        if self.consumer.es and input.invariant and input.name in _INVARIANT_SOURCES:
            name = _INVARIANT_SOURCES[input.name]
            if not (self.producer.invariant_all or (name in self.outputs and self.outputs[name].invariant)):
                raise LinkError(f"{input.name} is invariant, so {name} must be too")

    def _connect_block(self, output: InterfaceBlock | None, input: InterfaceBlock) -> None:
        if output is None:
            if any(each and each.is_used for each in (*input.members, input.instance)):
                raise LinkError(f"{self.places[1]} reads {block_title(input)}, which {self.places[0]} does not have")
            return
        check_same_members(output, input, self.places)
        first_output, first_input = output.members[0], input.members[0]
        check_qualifier(f"block `{input.name}`", "patch", first_output.patch, first_input.patch, self.places)
        given, taken = block_shape(self.producer.stage, first_output), block_shape(self.consumer.stage, first_input)
        if given != taken:
            raise mismatch_error(f"block `{input.name}`", spell_shape(given), spell_shape(taken), self.places)
        for source, member in zip(output.members, input.members, strict=True):
            if source.type.length != member.type.length:
                what = f"member `{member.name}` of block `{input.name}`"
                raise mismatch_error(what, source.type.name, member.type.name, self.places)
            self.program.sources[member] = source
