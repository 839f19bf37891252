"""The default uniform block (OpenGL 4.5, section 7.6)."""

import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wgl.glsl import limits
from wgl.glsl.ir.tree import Constant, Index, Name, Shader, Stage, Variable
from wgl.glsl.ir.types import Base, Type, array_of
from wgl.glsl.ir.visitor import expressions_in
from wgl.glsl.layout import row_count
from wgl.glsl.linker.blocks import lay_out_blocks
from wgl.glsl.linker.budget import require, require_per_stage
from wgl.glsl.linker.counters import lay_out_counters
from wgl.glsl.linker.declarations import (
    check_same_variable,
    leaves_of,
    mismatch_error,
    precisions_of,
    title,
    variables_of,
)
from wgl.glsl.linker.locations import first_fit
from wgl.glsl.program import ROW_BYTES, LinkError, Need, Program, Uniform
from wgl.glsl.selectors import selectors_name

_PACKING = {"float": "f", "double": "d", "int": "i", "uint": "I", "bool": "I"}


class _UsedUniform(NamedTuple):
    """A variable of the default block that some stage uses."""

    name: str
    type: Type  # an array is trimmed after the last element that is read
    stages: frozenset[Stage]
    active_in: frozenset[Stage]  # if empty, the variable has no location, but has rows for dead code to read
    declarations: list[Variable]


def array_lengths(shaders: Sequence[Shader]) -> dict[str, int]:
    """Return the length of each uniform array, from its declarations and constant indices in all the shaders."""
    lengths: dict[str, int] = {}
    for variable in (variable for shader in shaders for variable in shader.globals):
        if variable.storage == "uniform" and variable.type.is_array:
            length = variable.type.length or variable.max_index + 1
            lengths[variable.name] = max(lengths.get(variable.name, 1), length)
    return lengths


def lay_out(program: Program) -> None:
    """Fill in the program's uniform rows, initial values, blocks, counter buffers and list of uniforms."""
    declarations = _declarations(program)
    counters = [declarations.pop(name) for name, each in list(declarations.items()) if _is_counter(each)]
    used = _used(program, declarations)
    _check_limits([each for each in used if not each.declarations[0].is_builtin], program)
    owners = _explicit_locations(declarations)
    uniforms: list[Uniform] = []
    data = bytearray()
    for variable in used:
        leaves = [
            Uniform(name, type, length, variable.active_in)
            for name, type, length in leaves_of(variable.name, variable.type)
        ]
        if variable.declarations[0].is_builtin:
            uniforms += leaves if variable.active_in else []
            continue
        row = program.rows[variable.name] = len(data) // ROW_BYTES
        data += _initial_rows(variable, leaves)
        if variable.active_in:
            uniforms += _placed(leaves, _location(variable, owners), row)
    active = {variable.name for variable in used if variable.active_in}
    program.idle_locations = frozenset(location for location, name in owners.items() if name not in active)
    program.initial_uniforms = bytes(data)
    lay_out_counters(program, counters, uniforms)
    lay_out_blocks(program, uniforms)
    program.uniforms = tuple(uniforms)


def _is_counter(by_stage: dict[Stage, Variable]) -> bool:
    return any("atomic_uint" in each.type.bases for each in by_stage.values())


def _placed(leaves: list[Uniform], location: int, row: int) -> Iterator[Uniform]:
    for leaf in leaves:
        yield leaf._replace(location=location, row=row)
        location += leaf.length or 1
        row += (leaf.length or 1) * row_count(leaf.type)


def _declarations(program: Program) -> dict[str, dict[Stage, Variable]]:
    """Return the default block's uniforms by name and stage. Raise LinkError if the stages declare one differently."""
    found: dict[str, dict[Stage, Variable]] = {}
    for stage, shader in program.stages.items():
        for variable in variables_of(shader):
            if variable.storage not in ("uniform", "buffer"):
                continue
            if variable.is_builtin and variable.name == selectors_name(stage):
                continue
            by_stage = found.setdefault(variable.name, {})
            for earlier_stage, earlier in by_stage.items():
                places = f"the {earlier_stage} shader", f"the {stage} shader"
                if not variable.is_builtin:
                    check_same_variable(earlier, variable, places)
                if shader.es and not variable.block:
                    _check_precision(earlier, variable, shader.version, places)
            by_stage[stage] = variable
    return {name: by_stage for name, by_stage in found.items() if not any(each.block for each in by_stage.values())}


def _check_precision(first: Variable, second: Variable, version: int, places: tuple[str, str]) -> None:
    """Raise LinkError if a uniform's precision differs between stages.

    Many GLSL ES 1.00 programs declare a uniform in both stages and use it in only one, so drivers allow that case.
    """
    must_match = version >= 300 or (first.is_used and second.is_used)
    if must_match and precisions_of(first) != precisions_of(second):
        raise mismatch_error(title(first), precisions_of(first), precisions_of(second), places)


def _used(program: Program, declarations: dict[str, dict[Stage, Variable]]) -> list[_UsedUniform]:
    whole = {stage: _arrays_used_whole(program.stages[stage], used) for stage, used in program.used.items()}
    found = []
    for name, by_stage in declarations.items():
        users = {stage: variable for stage, variable in by_stage.items() if variable in program.used[stage]}
        # As on Mesa, a uniform with an initialiser is active even if nothing reads it.
        initialised = {stage: variable for stage, variable in by_stage.items() if variable.initializer}
        users = users or initialised
        if not users:
            continue
        type = next(iter(users.values())).type
        is_fixed = any(each.initializer or each.location is not None for each in by_stage.values())
        if type.is_array and not is_fixed and not any(each in whole[stage] for stage, each in users.items()):
            type = array_of(type.element, max(each.max_index for each in users.values()) + 1)
        active_in = frozenset(stage for stage, variable in users.items() if variable in program.active[stage])
        found.append(
            _UsedUniform(name, type, frozenset(users), active_in or frozenset(initialised), list(by_stage.values()))
        )
    return found


def _arrays_used_whole(shader: Shader, used: frozenset[Variable]) -> set[Variable]:
    """Return the uniform arrays whose last element may be read. The unread tail of any other array is inactive."""
    arrays = {each for each in used if each.storage == "uniform" and each.type.is_array and not each.block}
    whole = {each for each in arrays if each.is_indexed_dynamically or each.max_index + 1 in (0, each.type.length)}
    if whole == arrays:
        return whole
    unindexed: Counter[Variable] = Counter()
    roots = [*(function.body for function in shader.functions), *(each.initializer for each in shader.globals)]
    for expression in expressions_in(roots):
        match expression:
            case Name(variable=variable):
                unindexed[variable] += 1
            case Index(base=Name(variable=variable), index=Constant()):
                unindexed[variable] -= 1
    return whole | {each for each in arrays if unindexed[each]}


def _count(base: Base, type: Type) -> int:
    """Return how many samplers, or images, a type holds."""
    if base not in type.bases:
        return 0
    if type.is_array:
        return type.length * _count(base, type.element)
    return sum(_count(base, field.type) for field in type.fields) if type.is_struct else 1


def _check_limits(used: list[_UsedUniform], program: Program) -> None:
    images = {}
    for stage in program.stages:
        types = [each.type for each in used if stage in each.stages]
        samplers = sum(_count("sampler", type) for type in types)
        images[stage] = sum(_count("image", type) for type in types)
        name = f"GL_MAX_{'' if stage == Stage.FRAGMENT else f'{stage.name}_'}TEXTURE_IMAGE_UNITS"
        need = Need(f"the {stage} shader uses {samplers} samplers", samplers, name)
        require(program, need, limits.MAX_TEXTURE_IMAGE_UNITS)
        components = sum(type.words for type in types) - samplers - images[stage]
        name = f"GL_MAX_{stage.name}_UNIFORM_COMPONENTS"
        need = Need(f"the {stage} shader uses {components} components of uniforms", components, name)
        require(program, need, limits.MAX_UNIFORM_COMPONENTS)
    require_per_stage(
        program, images, "images", "IMAGE_UNIFORMS", limits.MAX_IMAGE_UNIFORMS, limits.MAX_COMBINED_IMAGE_UNIFORMS
    )


def _location_count(type: Type) -> int:
    if type.is_array:
        return type.length * _location_count(type.element)
    return sum(_location_count(field.type) for field in type.fields) if type.is_struct else 1


def _explicit_locations(declarations: dict[str, dict[Stage, Variable]]) -> dict[int, str]:
    """Map each explicit location to its uniform's name. A uniform reserves its locations even if it is unused."""
    owners: dict[int, str] = {}
    for name, by_stage in declarations.items():
        for variable in by_stage.values():
            if variable.location is None:
                continue
            end = variable.location + _location_count(variable.type)
            if end > limits.MAX_UNIFORM_LOCATIONS:
                raise LinkError(
                    f"uniform `{name}` reaches location {end - 1}; "
                    f"GL_MAX_UNIFORM_LOCATIONS is {limits.MAX_UNIFORM_LOCATIONS}"
                )
            for location in range(variable.location, end):
                if (owner := owners.setdefault(location, name)) != name:
                    raise LinkError(f"uniforms `{owner}` and `{name}` share location {location}")
    return owners


def _location(variable: _UsedUniform, owners: dict[int, str]) -> int:
    for declaration in variable.declarations:
        if declaration.location is not None:
            return declaration.location
    count = _location_count(variable.type)
    first: int | None = len(owners)
    if any(location in owners for location in range(len(owners), len(owners) + count)):
        first = first_fit(owners, count, limits.MAX_UNIFORM_LOCATIONS)
    if first is None or first + count > limits.MAX_UNIFORM_LOCATIONS:
        raise LinkError(
            f"uniform `{variable.name}` needs {count} free locations in a row; "
            f"GL_MAX_UNIFORM_LOCATIONS is {limits.MAX_UNIFORM_LOCATIONS}, and {len(owners)} are taken"
        )
    owners.update(dict.fromkeys(range(first, first + count), variable.name))
    return first


def _initial_rows(variable: _UsedUniform, leaves: list[Uniform]) -> bytearray:
    data = bytearray(ROW_BYTES * row_count(variable.type))
    for declaration in variable.declarations:
        if declaration.binding is not None:
            for element in range(variable.type.components):
                struct.pack_into("i", data, ROW_BYTES * element, declaration.binding + element)
        elif isinstance(declaration.initializer, Constant):
            values, start, row = declaration.initializer.values, 0, 0
            columns = (leaf.type for leaf in leaves for _ in range((leaf.length or 1) * leaf.type.columns))
            for type in columns:
                column = values[start : start + type.rows]
                struct.pack_into(f"{type.rows}{_PACKING[type.base]}", data, ROW_BYTES * row, *column)
                start, row = start + type.rows, row + row_count(type.column)
    return data
