"""Matching one stage's outputs with the next one's inputs, and packing those that reach the rasteriser."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from wgl.glsl.ir.tree import Variable
from wgl.glsl.ir.types import Type, same_type
from wgl.glsl.translation import Varying
from wgl.glsl.wgsl.scope import Scope
from wgl.glsl.wgsl.text import SCALARS, call, spell_numeric, swizzle


class Leaf(NamedTuple):
    """A scalar or a vector within a variable."""

    text: str
    type: Type


class Component(NamedTuple):
    vector: str
    size: int
    position: int


def leaves(scope: Scope, text: str, type: Type) -> Iterator[Leaf]:
    if type.is_array or type.is_matrix:
        element, count = (type.element, type.length) if type.is_array else (type.column, type.columns)
        for index in range(count):
            yield from leaves(scope, f"{text}[{index}]", element)
    elif type.is_struct:
        for index, field in enumerate(type.fields):
            yield from leaves(scope, f"{text}.{scope.module.field(type, index)}", field.type)
    else:
        yield Leaf(text, type)


def port_leaves(scope: Scope, port: Variable, vertex: str = "") -> list[Leaf]:
    """Return the leaves of an input or an output. `vertex` indexes the inputs of a geometry stage."""
    holder = port.block.instance if port.block and port.block.instance else port
    holders = [(scope.name(holder), holder.type)]
    if vertex:
        holders = [(f"{text}[{vertex}]", type.element) for text, type in holders]
    if port.block and holder is not port:
        while holders[0][1].is_array:
            holders = [(f"{text}[{index}]", type.element) for text, type in holders for index in range(type.length)]
        index = port.block.members.index(port)
        holders = [(f"{text}.{scope.module.field(type, index)}", type.fields[index].type) for text, type in holders]
    return [leaf for text, type in holders for leaf in leaves(scope, text, type)]


def inputs(scope: Scope) -> list[Variable]:
    """The variables and members that a stage reads."""
    found = []
    for variable in scope.globals:
        if variable.storage == "in" and variable.block and variable.block.instance is variable:
            found += [member for member in variable.block.members if member.is_used]
        elif variable.storage == "in":
            found.append(variable)
    return found


def source_of(port: Variable, reader: Scope, writer: Scope) -> Variable | None:
    if port.is_builtin:
        return writer.builtin(port.name, "out")
    if reader.program is writer.program:
        return reader.program.sources.get(port)
    outputs = (each for each in writer.globals if each.storage == "out")
    return next((each for each in outputs if each.name == port.name and same_type(each.type, port.type)), None)


def _gather(components: list[Component]) -> list[str]:
    runs = groupby(components, key=lambda component: (component.vector, component.size))
    return [swizzle(vector, size, [component.position for component in run]) for (vector, size), run in runs]


class Packing:
    """Fills vec4s with the scalars that the fragment stage reads, keeping together those interpolated alike."""

    def __init__(self, writer: Scope, reader: Scope) -> None:
        self._writer = writer
        self._reader = reader
        self._contents: dict[Varying, list[Component]] = {}
        self._open: dict[Varying, Varying] = {}  # for each kind, the one that is being filled
        self.loads: list[str] = []  # lines for the fragment stage

    @property
    def varyings(self) -> tuple[Varying, ...]:
        return tuple(self._contents)

    def add(self, port: Variable) -> None:
        """Pack one fragment input. An input that nothing writes takes no room, and stays zero."""
        if source := source_of(port, self._reader, self._writer):
            for read, written in zip(port_leaves(self._reader, port), port_leaves(self._writer, source), strict=False):
                self._add_leaf(port, read, written)

    def _add_leaf(self, port: Variable, read: Leaf, written: Leaf) -> None:
        type = read.type
        interpolation = (port.interpolation or "smooth") if type.base == "float" else "flat"
        kind = Varying("", SCALARS[type.base], interpolation, centroid=port.centroid and interpolation != "flat")
        slots = []
        for index in range(type.rows):
            if kind not in self._open or len(self._contents[self._open[kind]]) == 4:
                self._open[kind] = kind._replace(field=f"varying_{len(self._contents)}")
                self._contents[self._open[kind]] = []
            contents = self._contents[self._open[kind]]
            slots.append(Component(f"wgl_in.{self._open[kind].field}", 4, len(contents)))
            contents.append(Component(written.text, type.rows, index))
        parts = _gather(slots)
        self.loads.append(f"{read.text} = {parts[0] if len(parts) == 1 else call(spell_numeric(type), parts)};")

    def add_texture_coordinates(self, port: Variable) -> None:
        source = source_of(port, self._reader, self._writer)
        for index in self._reader.elements(port):
            varying = Varying(f"tex_coord_{index}", "f32", port.interpolation or "smooth", port.centroid)
            self._contents[varying] = []
            if source and index < source.type.length:
                written = f"{self._writer.name(source, index)}[{index}]"
                self._contents[varying] = [Component(written, 4, component) for component in range(4)]
            self.loads.append(f"{self._reader.name(port, index)}[{index}] = wgl_in.{varying.field};")

    def stores(self) -> Iterator[str]:
        """Yield the lines by which the stage before the rasteriser writes the packed varyings."""
        for varying, contents in self._contents.items():
            parts = _gather(contents) + ["0"] * (4 - len(contents))
            value = parts[0] if len(parts) == 1 else call(f"vec4{varying.scalar[0]}", parts)
            yield f"wgl_out.{varying.field} = {value};"
