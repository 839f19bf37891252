"""Composes the separable programs of a pipeline into one Program (OpenGL 4.5, section 7.4; ES 3.1, section 7.4.1).

The default uniform blocks and the lists of blocks are joined in the order of the programs, so everything after the
linker sees a single program. Only queries need buffer variables and uniform locations, so it has neither.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from wgl.glsl.ir.tree import Shader, Stage, Variable
from wgl.glsl.ir.types import Type, same_type
from wgl.glsl.linker.components import block_shape, place_of, ports_of, vertex_type
from wgl.glsl.linker.declarations import precisions_of, spell
from wgl.glsl.program import NameTables, Program, Uniform, UniformBlock


def compose(programs: Sequence[Program]) -> Program:
    """Join programs that are in pipeline order, and have no stage in common."""
    whole = Program({stage: shader for program in programs for stage, shader in program.stages.items()})
    for program in programs:
        _append(whole, program)
    for producer, consumer in _boundaries(programs):
        for input, output in matches(producer, consumer):
            if output and can_feed(vertex_type(producer.stage, output), vertex_type(consumer.stage, input)):
                whole.sources[input] = output
    whole.inputs, whole.outputs = programs[0].inputs, programs[-1].outputs
    last = next((each for each in reversed(programs) if each.stages.keys() != {Stage.FRAGMENT}), None)
    if last:  # only the last stage before the rasteriser is captured
        whole.captures, whole.capture_buffers = last.captures, last.capture_buffers
    return whole


def _shifted(table: Mapping[str, int], distance: int) -> dict[str, int]:
    return {name: number + distance for name, number in table.items()}


def _moved_blocks(blocks: Sequence[UniformBlock], variables: int) -> tuple[UniformBlock, ...]:
    return tuple(block._replace(uniforms=tuple(index + variables for index in block.uniforms)) for block in blocks)


def _moved(variables: Sequence[Uniform], rows: int, blocks: int, counter_buffers: int) -> tuple[Uniform, ...]:
    return tuple(
        each._replace(
            location=-1,
            row=each.row + rows * (each.row >= 0),
            block=each.block + blocks * (each.block >= 0),
            counter_buffer=each.counter_buffer + counter_buffers * (each.counter_buffer >= 0),
        )
        for each in variables
    )


def _append(whole: Program, program: Program) -> None:
    rows, blocks, storage_blocks = whole.row_count, len(whole.blocks), len(whole.storage_blocks)
    tables = NameTables(
        _shifted(program.rows, rows),
        _shifted(program.block_indices, blocks),
        _shifted(program.storage_block_indices, storage_blocks),
    )
    whole.name_tables |= dict.fromkeys(program.stages, tables)
    whole.used |= program.used
    whole.active |= program.active
    whole.sources |= program.sources
    whole.initial_uniforms += program.initial_uniforms
    uniforms = _moved(program.uniforms, rows, blocks, len(whole.counter_buffers))
    whole.blocks += _moved_blocks(program.blocks, len(whole.uniforms))
    whole.counter_buffers += _moved_blocks(program.counter_buffers, len(whole.uniforms))
    whole.storage_blocks += tuple(each._replace(uniforms=()) for each in program.storage_blocks)
    whole.uniforms += uniforms


def _boundaries(programs: Sequence[Program]) -> Iterator[tuple[Shader, Shader]]:
    for one, other in pairwise(programs):
        yield [*one.stages.values()][-1], next(iter(other.stages.values()))


def _varyings(shader: Shader, is_input: bool) -> list[Variable]:
    return [each for each in ports_of(shader, "in" if is_input else "out") if not each.is_builtin]


def _full_name(port: Variable) -> str:
    return f"{port.block.name}.{port.name}" if port.block else port.name


def matches(producer: Shader, consumer: Shader) -> Iterator[tuple[Variable, Variable | None]]:
    """Yield each input with the output at its location, or if it has no location, with the output of its name."""
    outputs = _varyings(producer, is_input=False)
    by_name, by_place = {_full_name(each): each for each in outputs}, {place_of(each): each for each in outputs}
    for input in _varyings(consumer, is_input=True):
        output = by_name.get(_full_name(input)) if input.location is None else by_place.get(place_of(input))
        is_same_shape = (
            output
            and output.patch == input.patch
            and block_shape(producer.stage, output) == block_shape(consumer.stage, input)
        )
        yield input, output if is_same_shape else None


def can_feed(output: Type, input: Type) -> bool:
    """Whether an input has a defined value. It may be a shorter vector, and the names of structs may differ."""
    if output.is_array and input.is_array:
        return output.length == input.length and can_feed(output.element, input.element)
    if output.is_struct and input.is_struct:
        pairs = zip(output.fields, input.fields, strict=True)
        return len(output.fields) == len(input.fields) and all(can_feed(a.type, b.type) for a, b in pairs)
    return (output.base, output.columns) == (input.base, input.columns) and output.rows >= input.rows


def find_mismatch(programs: Sequence[Program]) -> str | None:
    """Return why the interfaces between the programs do not match exactly, as OpenGL ES requires, or else None."""
    for producer, consumer in _boundaries(programs):
        sources = dict(matches(producer, consumer))
        for input, output in sources.items():
            if output is None or place_of(output) != place_of(input):
                return f"the {producer.stage} shader has no output that matches input `{input.name}`"
            if difference := _difference(producer.stage, output, consumer.stage, input):
                return (
                    f"varying `{input.name}` is {difference[0]} in the {producer.stage} shader "
                    f"and {difference[1]} in the {consumer.stage} shader"
                )
        for output in _varyings(producer, is_input=False):
            if output not in sources.values():
                return f"the {consumer.stage} shader has no input that matches output `{output.name}`"
    return None


def _home(port: Variable) -> str:
    block = port.block
    return f"in {block.name} {{ {', '.join(each.name for each in block.members)} }}" if block else "in no block"


def _difference(producer: Stage, output: Variable, consumer: Stage, input: Variable) -> tuple[str, str] | None:
    given, taken = vertex_type(producer, output), vertex_type(consumer, input)
    if not same_type(given, taken):
        return spell(given), spell(taken)
    for pair in (
        (precisions_of(output), precisions_of(input)),
        (_home(output), _home(input)),
        (output.interpolation or "smooth", input.interpolation or "smooth"),
    ):
        if pair[0] != pair[1]:
            return pair
    return None
