"""A program's interfaces as lists of resources (OpenGL 4.5, section 7.3.1). The older queries use these too."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from wgl import enums
from wgl.enums import *
from wgl.glsl.markers import NEXT_BUFFER, SKIPS
from wgl.state.objects.programs import Executable, ProgramObject

if TYPE_CHECKING:
    from wgl.glsl.program import Port, Program, Uniform, UniformBlock
    from wgl.glsl.types import Type

Properties = dict[int, int | tuple[int, ...]]

REFERENCES = {
    GL_REFERENCED_BY_VERTEX_SHADER: "vertex",
    GL_REFERENCED_BY_TESS_CONTROL_SHADER: "tessellation control",
    GL_REFERENCED_BY_TESS_EVALUATION_SHADER: "tessellation evaluation",
    GL_REFERENCED_BY_GEOMETRY_SHADER: "geometry",
    GL_REFERENCED_BY_FRAGMENT_SHADER: "fragment",
    GL_REFERENCED_BY_COMPUTE_SHADER: "compute",
}
_BASES = {"float": "FLOAT", "double": "DOUBLE", "int": "INT", "uint": "UNSIGNED_INT", "bool": "BOOL"}
# The interfaces of each stage.
SUBROUTINES = {stage: GL_VERTEX_SUBROUTINE + order for order, stage in enumerate(REFERENCES.values())}
SUBROUTINE_UNIFORMS = {stage: GL_VERTEX_SUBROUTINE_UNIFORM + order for order, stage in enumerate(REFERENCES.values())}
_SHAPES = {
    "Cube": "CUBE",
    "2DRect": "2D_RECT",
    "1DArray": "1D_ARRAY",
    "2DArray": "2D_ARRAY",
    "CubeArray": "CUBE_MAP_ARRAY",
    "Buffer": "BUFFER",
    "2DMS": "2D_MULTISAMPLE",
    "2DMSArray": "2D_MULTISAMPLE_ARRAY",
}
_ELEMENT = re.compile(r"(.*)\[(0|[1-9]\d{0,8})\]", re.ASCII)


class Resource(NamedTuple):
    name: str
    properties: Properties

    def number(self, name: int) -> int:
        value = self.properties[name]
        assert not isinstance(value, tuple)
        return value


def type_enum(type: Type) -> int:
    """Return a GLSL type's GL enum, by building its name, such as GL_INT_VEC3 or GL_SAMPLER_2D_ARRAY_SHADOW."""
    if type.base == "atomic_uint":
        name = "UNSIGNED_INT_ATOMIC_COUNTER"
    elif type.is_opaque:
        shape, result, is_shadow = type.sampler
        prefix = "" if result == "float" else f"{_BASES[result]}_"
        name = f"{prefix}{type.base.upper()}_{_SHAPES.get(shape, shape)}{'_SHADOW' if is_shadow else ''}"
    elif type.is_matrix:
        name = f"{_BASES[type.base]}_MAT{type.name.partition('mat')[2]}"
    else:
        name = _BASES[type.base] + (f"_VEC{type.rows}" if type.is_vector else "")
    return getattr(enums, f"GL_{name}")


def _references(stages: Collection[str]) -> Properties:
    return {name: stage in stages for name, stage in REFERENCES.items()}


def _variable(name: str, type: Type, length: int, properties: Properties) -> Resource:
    common: Properties = {GL_NAME_LENGTH: len(name) + 1, GL_TYPE: type_enum(type), GL_ARRAY_SIZE: length or 1}
    return Resource(name, common | properties)


def _member(variable: Uniform, properties: Properties) -> Resource:
    layout: Properties = {
        GL_ARRAY_SIZE: variable.size,
        GL_BLOCK_INDEX: variable.block,
        GL_OFFSET: variable.offset,
        GL_ARRAY_STRIDE: variable.array_stride,
        GL_MATRIX_STRIDE: variable.matrix_stride,
        GL_IS_ROW_MAJOR: variable.row_major,
    }
    return _variable(variable.name, variable.type, variable.length, _references(variable.stages) | layout | properties)


def _uniforms(linked: Program) -> Iterator[Resource]:
    for each in linked.uniforms:
        yield _member(each, {GL_LOCATION: each.location, GL_ATOMIC_COUNTER_BUFFER_INDEX: each.counter_buffer})


def _buffer_variables(linked: Program) -> Iterator[Resource]:
    for each in linked.buffer_variables:
        yield _member(
            each, {GL_TOP_LEVEL_ARRAY_SIZE: each.top_level_size, GL_TOP_LEVEL_ARRAY_STRIDE: each.top_level_stride}
        )


def _blocks(blocks: Iterable[UniformBlock]) -> Iterator[Resource]:
    for block in blocks:
        properties: Properties = {
            **_references(block.stages),
            GL_BUFFER_BINDING: block.binding,
            GL_BUFFER_DATA_SIZE: block.size,
            GL_NUM_ACTIVE_VARIABLES: len(block.uniforms),
            GL_ACTIVE_VARIABLES: block.uniforms,
        }
        if block.name:  # an atomic counter buffer has none
            properties[GL_NAME_LENGTH] = len(block.name) + 1
        yield Resource(block.name, properties)


def _part(port: Port, suffix: str, type: Type, locations_before: int) -> Port:
    location = port.location + (0 if port.location < 0 or port.is_per_vertex else locations_before)
    return replace(port, name=port.name + suffix, type=type, location=location, is_per_vertex=False)


def _element(port: Port, index: int) -> Port:
    return _part(port, f"[{index}]", port.type.element, index * port.locations_of(port.type.element))


def _taken_apart(port: Port) -> Iterator[Port]:
    """Flatten structs and arrays of aggregates into their parts."""
    type, before = port.type, 0
    if type.is_struct:
        for field in type.fields:
            yield from _taken_apart(_part(port, f".{field.name}", field.type, before))
            before += port.locations_of(field.type)
    elif type.is_array and type.element.depth:
        for index in range(type.length):
            yield from _taken_apart(_element(port, index))
    else:
        yield port


@lru_cache(maxsize=16)
def _flat_ports(linked: Program, interface: int) -> dict[str, Port]:
    ports = linked.inputs if interface == GL_PROGRAM_INPUT else linked.outputs
    return {part.name: part for whole in ports.values() for part in _taken_apart(whole)}


def _ports(linked: Program, interface: int) -> Iterator[Resource]:
    stages = [*linked.stages][:1] if interface == GL_PROGRAM_INPUT else [*linked.stages][-1:]
    for port in _flat_ports(linked, interface).values():
        properties = _references(stages) | {
            GL_LOCATION: port.location,
            GL_LOCATION_COMPONENT: port.component,
            GL_IS_PER_PATCH: port.is_per_patch,
        }
        if interface == GL_PROGRAM_OUTPUT:
            properties[GL_LOCATION_INDEX] = port.index if port.location >= 0 and "fragment" in stages else -1
        name = f"{port.name}[0]" if port.type.is_array else port.name
        yield _variable(name, port.type.innermost, port.type.length, properties)


def _captures(linked: Program) -> list[Resource]:
    found = []
    for capture in linked.captures:
        properties: Properties = {GL_OFFSET: capture.offset, GL_TRANSFORM_FEEDBACK_BUFFER_INDEX: capture.buffer}
        found.append(_variable(capture.name, capture.type.innermost, capture.type.length, properties))
    for position, name in linked.capture_markers:
        properties = {GL_NAME_LENGTH: len(name) + 1, GL_TYPE: GL_NONE, GL_ARRAY_SIZE: SKIPS.get(name, 0)}
        found.insert(position, Resource(name, properties | {GL_OFFSET: -1, GL_TRANSFORM_FEEDBACK_BUFFER_INDEX: -1}))
    return found


def _capture_buffers(linked: Program) -> Iterator[Resource]:
    owners = [each.number(GL_TRANSFORM_FEEDBACK_BUFFER_INDEX) for each in _captures(linked)]
    for number, buffer in enumerate(linked.capture_buffers):
        captures = tuple(index for index, owner in enumerate(owners) if owner == number)
        properties: Properties = {
            GL_BUFFER_BINDING: buffer.binding,
            GL_NUM_ACTIVE_VARIABLES: len(captures),
            GL_ACTIVE_VARIABLES: captures,
            GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE: buffer.stride,
        }
        yield Resource("", properties)


def _subroutines(stage: str, linked: Program) -> Iterator[Resource]:
    for name in linked.subroutines_of(stage).names:
        yield Resource(name, {GL_NAME_LENGTH: len(name) + 1})


def _subroutine_uniforms(stage: str, linked: Program) -> Iterator[Resource]:
    for each in linked.subroutines_of(stage).uniforms:
        properties: Properties = {
            GL_NAME_LENGTH: len(each.name) + 1,
            GL_ARRAY_SIZE: each.length or 1,
            GL_LOCATION: each.location,
            GL_NUM_COMPATIBLE_SUBROUTINES: len(each.compatible),
            GL_COMPATIBLE_SUBROUTINES: each.compatible,
        }
        yield Resource(each.name, properties)


_INTERFACES: dict[int, Callable[[Program], Iterable[Resource]]] = {
    GL_UNIFORM: _uniforms,
    GL_UNIFORM_BLOCK: lambda linked: _blocks(linked.blocks),
    GL_BUFFER_VARIABLE: _buffer_variables,
    GL_SHADER_STORAGE_BLOCK: lambda linked: _blocks(linked.storage_blocks),
    GL_ATOMIC_COUNTER_BUFFER: lambda linked: _blocks(linked.counter_buffers),
    GL_PROGRAM_INPUT: lambda linked: _ports(linked, GL_PROGRAM_INPUT),
    GL_PROGRAM_OUTPUT: lambda linked: _ports(linked, GL_PROGRAM_OUTPUT),
    GL_TRANSFORM_FEEDBACK_VARYING: _captures,
    GL_TRANSFORM_FEEDBACK_BUFFER: _capture_buffers,
    **{interface: partial(_subroutines, stage) for stage, interface in SUBROUTINES.items()},
    **{interface: partial(_subroutine_uniforms, stage) for stage, interface in SUBROUTINE_UNIFORMS.items()},
}


def _unnamed(resource: Resource) -> Resource:
    """SPIR-V's names are only for debugging, and like Mesa, wgl reflects none (OpenGL 4.6, section 7.3.1.1)."""
    return Resource("", resource.properties | {GL_NAME_LENGTH: 1}) if resource.name else resource


@lru_cache(maxsize=16)  # applications query many resources of one program in a row
def _listed(linked: Program, interface: int) -> list[Resource]:
    found = _INTERFACES[interface](linked)
    return list(map(_unnamed, found) if linked.is_spirv else found)


def resources(program: ProgramObject, interface: int) -> list[Resource]:
    """Return an interface's resources. The list is empty for an unlinked program."""
    executable = program.executable
    if not (program.is_linked and executable):
        return []
    found = _listed(executable.linked, interface)
    if interface not in (GL_UNIFORM_BLOCK, GL_SHADER_STORAGE_BLOCK):
        return found
    bindings = executable.block_bindings if interface == GL_UNIFORM_BLOCK else executable.storage_bindings
    blocks = zip(found, bindings, strict=True)
    return [Resource(name, properties | {GL_BUFFER_BINDING: binding}) for (name, properties), binding in blocks]


def attributes(program: ProgramObject) -> list[Resource]:
    """Return the vertex shader's inputs. Arrays are named without `[0]`, as glGetActiveAttrib reports them."""
    inputs = (each for each in resources(program, GL_PROGRAM_INPUT) if each.properties[GL_REFERENCED_BY_VERTEX_SHADER])
    return [each._replace(name=each.name.removesuffix("[0]")) for each in inputs]


def longest_name(found: Iterable[Resource]) -> int:
    """Return the length of the longest name, including its NUL, or 0 if there are no resources."""
    return max((len(resource.name) + 1 for resource in found), default=0)


def index_of(found: list[Resource], name: str) -> int:
    names = () if name in ("", NEXT_BUFFER) or name in SKIPS else (name, f"{name}[0]")
    return next((index for index, resource in enumerate(found) if resource.name in names), GL_INVALID_INDEX)


def _find_port(executable: Executable, interface: int, name: str) -> Port | None:
    """Return the named input or output, or array element, if it has a location. Otherwise return None."""
    ports = _flat_ports(executable.linked, interface)
    port = ports.get(name)
    element = None if port else _ELEMENT.fullmatch(name)
    if element and (array := ports.get(element[1])) and int(element[2]) < array.type.length:
        port = _element(array, int(element[2]))
    return port if port and port.location >= 0 and not executable.linked.is_spirv else None


def _subroutine_location(uniforms: list[Resource], name: str) -> int:
    element = _ELEMENT.fullmatch(name)
    for each in uniforms:
        if each.name in (name, f"{name}[0]"):
            return each.number(GL_LOCATION)
        if element and each.name == f"{element[1]}[0]" and int(element[2]) < each.number(GL_ARRAY_SIZE):
            return each.number(GL_LOCATION) + int(element[2])
    return -1


def location_of(executable: Executable, interface: int, name: str) -> int:
    if interface == GL_UNIFORM:
        return executable.locations.get(name, -1)
    if interface in SUBROUTINE_UNIFORMS.values():
        return _subroutine_location(_listed(executable.linked, interface), name)
    port = _find_port(executable, interface, name)
    return port.location if port else -1


def output_index_of(executable: Executable, name: str) -> int:
    port = _find_port(executable, GL_PROGRAM_OUTPUT, name)
    return port.index if port and "fragment" in executable.linked.stages else -1
