"""The locations of attributes and of fragment outputs (OpenGL 4.5, sections 11.1.1 and 15.2.3)."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import TypeVar

from wgl.glsl import limits
from wgl.glsl.ir.tree import Shader, Stage, Storage, Variable
from wgl.glsl.layout import attribute_count, is_wide
from wgl.glsl.linker.components import Components, is_per_vertex, ports_of
from wgl.glsl.program import Bindings, LinkError, Port, Program

T = TypeVar("T")
# gl_Vertex is already counted as location 0.
_WITHOUT_OWN_ARRAY = ("gl_Vertex", "gl_VertexID", "gl_InstanceID", "gl_BaseVertex", "gl_BaseInstance", "gl_DrawID")


def assign(program: Program, bindings: Bindings) -> None:
    """Fill in `program.inputs` and `program.outputs`."""
    if not program.stages:
        return
    shaders = list(program.stages.values())
    first, last = shaders[0], shaders[-1]
    inputs, outputs = _active(program, first, "in"), _active(program, last, "out")
    ports = _attributes(first, inputs, bindings) if first.stage == Stage.VERTEX else {}
    program.inputs = {
        port.name: port for port in (ports.get(each) or _plain_port(first.stage, each) for each in inputs)
    }
    ports = _colors(outputs, bindings) if last.stage == Stage.FRAGMENT else {}
    program.outputs = {
        port.name: port for port in (ports.get(each) or _plain_port(last.stage, each) for each in outputs)
    }


def _active(program: Program, shader: Shader, storage: Storage) -> list[Variable]:
    return [each for each in ports_of(shader, storage) if each in program.active[shader.stage]]


def _plain_port(stage: Stage, variable: Variable) -> Port:
    block = variable.block
    name = f"{block.name}.{variable.name}" if block and block.instance else variable.name
    location = -1 if variable.location is None else variable.location
    return Port(
        name, variable.type, location, 0, variable.component or 0, is_per_vertex(stage, variable), variable.patch
    )


def _by_variable(bound: Iterable[tuple[str, T]]) -> dict[str, T]:
    """An array may be bound by the name of its first element."""
    return {name.replace("[0]", ""): value for name, value in bound}


def first_fit(taken: Collection[int], count: int, limit: int) -> int | None:
    """Return the start of the first run of `count` free locations, or None if there is no such run."""
    start = 0
    for location in range(limit):
        if location in taken:
            start = location + 1
        elif location - start + 1 == count:
            return start
    return None


class _Locations:
    def __init__(self, kind: str, limit_name: str, limit: int, allows_aliases: bool = False) -> None:
        self.kind = kind
        self.limit_name = limit_name
        self.limit = limit
        self.components = None if allows_aliases else Components(f"among the {kind}s", mixes_signs=False)
        self.owners: dict[int, str] = {}

    def take(self, variable: Variable, first: int) -> None:
        end = first + attribute_count(variable.type)
        if end > self.limit:
            raise LinkError(
                f"{self.kind} `{variable.name}` ({variable.type.name}) at location {first} reaches location "
                f"{end - 1}; {self.limit_name} is {self.limit}"
            )
        if self.components:
            self.components.take(variable, variable.type, first)
        self.owners.update(dict.fromkeys(range(first, end), variable.name))

    def place(self, variables: list[Variable]) -> dict[Variable, Port]:
        """Assign free locations, largest variable first because each needs consecutive ones. Ties keep source order."""
        ports = {}
        for variable in sorted(variables, key=lambda each: -attribute_count(each.type)):
            count = attribute_count(variable.type)
            first = first_fit(self.owners, count, self.limit)
            if first is None:
                raise LinkError(
                    f"{self.kind} `{variable.name}` ({variable.type.name}) needs {count} free locations in a row; "
                    f"{self.limit_name} is {self.limit}, and {len(self.owners)} are taken"
                )
            self.take(variable, first)
            ports[variable] = Port(variable.name, variable.type, first)
        return ports


def _refuse_aliases(shader: Shader, bound: dict[str, int]) -> None:
    """Raise LinkError if two attributes share a location. GLSL ES 3.00 forbids that even for inactive attributes."""
    locations = _Locations("attribute", "GL_MAX_VERTEX_ATTRIBS", limits.MAX_VERTEX_ATTRIBS)
    for variable in shader.globals:
        location = bound.get(variable.name) if variable.location is None else variable.location
        if variable.storage == "in" and location is not None:
            locations.take(variable, location)


def _attributes(shader: Shader, inputs: list[Variable], bindings: Bindings) -> dict[Variable, Port]:
    locations = _Locations("attribute", "GL_MAX_VERTEX_ATTRIBS", limits.MAX_VERTEX_ATTRIBS, allows_aliases=True)
    bound = _by_variable(bindings.attributes)
    if shader.es and shader.version >= 300:
        _refuse_aliases(shader, bound)
    ports, unplaced = {}, []
    for variable in inputs:
        if variable.name == "gl_Vertex":
            locations.owners[0] = variable.name  # generic attribute 0 is the position
        if variable.is_builtin:
            continue
        location = bound.get(variable.name) if variable.location is None else variable.location
        if location is None:
            unplaced.append(variable)
        else:
            locations.take(variable, location)
            ports[variable] = Port(variable.name, variable.type, location, component=variable.component or 0)
    ports |= locations.place(unplaced)
    conventional = [each for each in inputs if each.is_builtin and each.name not in _WITHOUT_OWN_ARRAY]
    wide = {
        port.location + index
        for port in ports.values()
        if is_wide(port.type.innermost)
        for index in range(attribute_count(port.type))
    }
    if (count := len(locations.owners) + len(wide) + len(conventional)) > limits.MAX_VERTEX_ATTRIBS:
        raise LinkError(
            f"the vertex shader reads {count} attributes, counting those that are built in"
            f"{', and each dvec3 and dvec4 twice' if wide else ''}; "
            f"GL_MAX_VERTEX_ATTRIBS is {limits.MAX_VERTEX_ATTRIBS}"
        )
    return {variable: replace(port, is_attribute=True) for variable, port in ports.items()}


def _colors(outputs: list[Variable], bindings: Bindings) -> dict[Variable, Port]:
    bound = _by_variable((name, (location, index)) for name, location, index in bindings.outputs)
    wanted = {
        variable: bound.get(variable.name) if variable.location is None else (variable.location, variable.index or 0)
        for variable in outputs
        if not variable.is_builtin
    }
    by_index = (
        _Locations("output", "GL_MAX_DRAW_BUFFERS", limits.MAX_DRAW_BUFFERS),
        _Locations("output", "GL_MAX_DUAL_SOURCE_DRAW_BUFFERS", limits.MAX_DUAL_SOURCE_DRAW_BUFFERS),
    )
    ports = {}
    for variable, place in wanted.items():
        if place:
            location, index = place
            by_index[index].take(variable, location)
            ports[variable] = Port(variable.name, variable.type, location, index, variable.component or 0)
    return ports | by_index[0].place([variable for variable, place in wanted.items() if not place])
