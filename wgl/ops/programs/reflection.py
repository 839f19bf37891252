"""A program's interfaces as lists of resources (OpenGL 4.5, section 7.3.1). The older queries use these too."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from wgl import enums
from wgl.enums import *
from wgl.state.objects.programs import Executable, ProgramObject

if TYPE_CHECKING:
    from wgl.glsl.program import Port, Program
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
_BASES = {"float": "FLOAT", "int": "INT", "uint": "UNSIGNED_INT", "bool": "BOOL"}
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
        name = f"FLOAT_MAT{type.name.removeprefix('mat')}"
    else:
        name = _BASES[type.base] + (f"_VEC{type.rows}" if type.is_vector else "")
    return getattr(enums, f"GL_{name}")


def _references(stages: Collection[str]) -> Properties:
    return {name: stage in stages for name, stage in REFERENCES.items()}


def _variable(name: str, type: Type, length: int, properties: Properties) -> Resource:
    common: Properties = {GL_NAME_LENGTH: len(name) + 1, GL_TYPE: type_enum(type), GL_ARRAY_SIZE: length or 1}
    return Resource(name, common | properties)


def _uniforms(linked: Program) -> Iterator[Resource]:
    for uniform in linked.uniforms:
        properties = _references(uniform.stages) | {
            GL_LOCATION: uniform.location,
            GL_BLOCK_INDEX: uniform.block,
            GL_OFFSET: uniform.offset,
            GL_ARRAY_STRIDE: uniform.array_stride,
            GL_MATRIX_STRIDE: uniform.matrix_stride,
            GL_IS_ROW_MAJOR: uniform.row_major,
            GL_ATOMIC_COUNTER_BUFFER_INDEX: -1,
        }
        yield _variable(uniform.name, uniform.type, uniform.length, properties)


def _uniform_blocks(linked: Program) -> Iterator[Resource]:
    for block in linked.blocks:
        properties: Properties = {
            **_references(block.stages),
            GL_NAME_LENGTH: len(block.name) + 1,
            GL_BUFFER_DATA_SIZE: block.size,
            GL_NUM_ACTIVE_VARIABLES: len(block.uniforms),
            GL_ACTIVE_VARIABLES: block.uniforms,
        }
        yield Resource(block.name, properties)


def _taken_apart(port: Port) -> Iterator[Port]:
    """Flatten structs and arrays of arrays into their parts. Only varyings have such types; parts get no location."""
    name, type = port.name, port.type
    if type.is_struct:
        for field in type.fields:
            yield from _taken_apart(replace(port, name=f"{name}.{field.name}", type=field.type, location=-1))
    elif type.is_array and type.element.depth:
        for index in range(type.length):
            yield from _taken_apart(replace(port, name=f"{name}[{index}]", type=type.element, location=-1))
    else:
        yield port


def _ports(ports: Iterable[Port], stages: Collection[str], has_index: bool) -> Iterator[Resource]:
    for port in (part for whole in ports for part in _taken_apart(whole)):
        properties = _references(stages) | {GL_LOCATION: port.location, GL_LOCATION_COMPONENT: 0, GL_IS_PER_PATCH: 0}
        if has_index:
            properties[GL_LOCATION_INDEX] = port.index if port.location >= 0 and "fragment" in stages else -1
        name = f"{port.name}[0]" if port.type.is_array else port.name
        yield _variable(name, port.type.innermost, port.type.length, properties)


def _inputs(linked: Program) -> Iterator[Resource]:
    return _ports(linked.inputs.values(), [*linked.stages][:1], has_index=False)


def _outputs(linked: Program) -> Iterator[Resource]:
    return _ports(linked.outputs.values(), [*linked.stages][-1:], has_index=True)


def _captures(linked: Program) -> Iterator[Resource]:
    for capture in linked.captures:
        properties: Properties = {GL_OFFSET: capture.offset, GL_TRANSFORM_FEEDBACK_BUFFER_INDEX: capture.buffer}
        yield _variable(capture.name, capture.type.innermost, capture.type.length, properties)


def _capture_buffers(linked: Program) -> Iterator[Resource]:
    for buffer, stride in enumerate(linked.capture_strides):
        captures = tuple(index for index, capture in enumerate(linked.captures) if capture.buffer == buffer)
        properties: Properties = {
            GL_BUFFER_BINDING: buffer,
            GL_NUM_ACTIVE_VARIABLES: len(captures),
            GL_ACTIVE_VARIABLES: captures,
            GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE: stride,
        }
        yield Resource("", properties)


_INTERFACES: dict[int, Callable[[Program], Iterator[Resource]]] = {
    GL_UNIFORM: _uniforms,
    GL_UNIFORM_BLOCK: _uniform_blocks,
    GL_PROGRAM_INPUT: _inputs,
    GL_PROGRAM_OUTPUT: _outputs,
    GL_TRANSFORM_FEEDBACK_VARYING: _captures,
    GL_TRANSFORM_FEEDBACK_BUFFER: _capture_buffers,
}


@lru_cache(maxsize=16)  # applications query many resources of one program in a row
def _listed(linked: Program, interface: int) -> list[Resource]:
    return list(_INTERFACES[interface](linked))


def resources(program: ProgramObject, interface: int) -> list[Resource]:
    """Return an interface's resources. The list is empty for an unlinked program, or an interface that wgl lacks."""
    executable = program.executable
    if not (program.is_linked and executable and interface in _INTERFACES):
        return []
    found = _listed(executable.linked, interface)
    if interface != GL_UNIFORM_BLOCK:
        return found
    blocks = zip(found, executable.block_bindings, strict=True)
    return [Resource(name, properties | {GL_BUFFER_BINDING: binding}) for (name, properties), binding in blocks]


def attributes(program: ProgramObject) -> list[Resource]:
    """Return the vertex shader's inputs. Arrays are named without `[0]`, as glGetActiveAttrib reports them."""
    inputs = (each for each in resources(program, GL_PROGRAM_INPUT) if each.properties[GL_REFERENCED_BY_VERTEX_SHADER])
    return [each._replace(name=each.name.removesuffix("[0]")) for each in inputs]


def longest_name(found: Iterable[Resource]) -> int:
    """Return the length of the longest name, including its NUL, or 0 if there are no resources."""
    return max((len(resource.name) + 1 for resource in found), default=0)


def index_of(found: list[Resource], name: str) -> int:
    names = (name, f"{name}[0]")
    return next((index for index, resource in enumerate(found) if resource.name in names), GL_INVALID_INDEX)


def _find_port(executable: Executable, interface: int, name: str) -> Port | None:
    """Return the named input or output, or array element, if it has a location. Otherwise return None."""
    ports = executable.linked.inputs if interface == GL_PROGRAM_INPUT else executable.linked.outputs
    element = _ELEMENT.fullmatch(name)
    port = ports.get(element[1] if element else name)
    if port is None or port.location < 0 or (element and int(element[2]) >= port.type.length):
        return None
    if not element:
        return port
    return replace(port, location=port.location + int(element[2]) * port.type.innermost.columns)


def location_of(executable: Executable, interface: int, name: str) -> int:
    if interface == GL_UNIFORM:
        return executable.locations.get(name, -1)
    port = _find_port(executable, interface, name) if interface in (GL_PROGRAM_INPUT, GL_PROGRAM_OUTPUT) else None
    return port.location if port else -1


def output_index_of(executable: Executable, name: str) -> int:
    port = _find_port(executable, GL_PROGRAM_OUTPUT, name)
    return port.index if port and "fragment" in executable.linked.stages else -1
