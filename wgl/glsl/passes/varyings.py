"""Matches one stage's outputs with the next stage's inputs, and packs those that reach the rasteriser."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Expression, Statement, Variable
from wgl.glsl.ir.types import DOUBLE, Type, same_type, vector
from wgl.glsl.passes.storage import from_words, to_words
from wgl.glsl.passes.usage import Usage
from wgl.glsl.program import Program
from wgl.glsl.translation import BASES, SCALARS, Varying

FieldOf = Callable[[str], Expression]  # gives the field of that name, of a struct that passes between stages


class Side(NamedTuple):
    """One of two stages that follow each other. They are of different programs if one stands for fixed function."""

    program: Program
    usage: Usage


def leaves(value: Expression) -> Iterator[Expression]:
    """Yield the scalars and vectors within a variable."""
    type = value.type
    if type.is_array or type.is_matrix:
        for index in range(type.length or type.columns):
            yield from leaves(build.index(value, index))
    elif type.is_struct:
        for index in range(len(type.fields)):
            yield from leaves(build.member(value, index))
    else:
        yield value


def narrow_leaves(leaf: Expression) -> list[Expression]:
    """Split a vector of doubles into scalars, which `to_words` can take. Any other leaf stays whole."""
    return [build.swizzle(leaf, [index]) for index in range(leaf.type.rows)] if leaf.type.base == "double" else [leaf]


def port_leaves(usage: Usage, port: Variable, vertex: Expression | None = None) -> list[Expression]:
    """Return the leaves of an input or an output. `vertex` indexes the inputs of a geometry stage."""
    holder = port.block.instance if port.block and port.block.instance else port
    holders: list[Expression] = [build.index(usage.name(holder), vertex) if vertex else usage.name(holder)]
    if port.block and holder is not port:
        while holders[0].type.is_array:
            holders = [build.index(each, index) for each in holders for index in range(each.type.length)]
        holders = [build.member(each, port.block.members.index(port)) for each in holders]
    return [leaf for each in holders for leaf in leaves(each)]


def source_of(port: Variable, producer: Side, consumer: Side) -> Variable | None:
    """Return the output that feeds an input."""
    if port.is_builtin:
        return producer.usage.builtin(port.name, "out")
    if consumer.program.stages is producer.program.stages:
        return consumer.program.sources.get(port)
    outputs = (each for each in producer.usage.globals if each.storage == "out")
    return next((each for each in outputs if each.name == port.name and same_type(each.type, port.type)), None)


def _gather(type: Type, components: list[tuple[Expression, int]]) -> Expression:
    """Make a value of the components of other vectors, and fill the rest of it with zeros."""
    runs = groupby(components, key=lambda component: component[0])
    parts = [build.swizzle(source, [position for _, position in run]) for source, run in runs]
    return build.construct(type, parts + [build.constant(type.scalar, 0)] * (type.rows - len(components)))


def _carrier(type: Type) -> Type:
    """Return the type in which a value crosses the rasteriser."""
    return vector("uint", 2) if type is DOUBLE else type


class Packing:
    """Fills vec4s with the scalars that the fragment stage reads, and keeps together those interpolated alike."""

    def __init__(self, producer: Side, consumer: Side) -> None:
        self._producer = producer
        self._consumer = consumer
        self._contents: dict[Varying, list[tuple[Expression, int]]] = {}  # the components of outputs in each vec4
        self._open: dict[Varying, Varying] = {}  # for each kind, the vec4 that is being filled
        self._reads: list[tuple[Expression, list[tuple[str, int]]]] = []  # each input, and where its components are

    @property
    def varyings(self) -> tuple[Varying, ...]:
        return tuple(self._contents)

    def add(self, port: Variable) -> None:
        """Pack one fragment input. An input that nothing writes takes no room, and stays zero."""
        if source := source_of(port, self._producer, self._consumer):
            inputs, outputs = port_leaves(self._consumer.usage, port), port_leaves(self._producer.usage, source)
            for read, written in zip(inputs, outputs, strict=False):
                for pair in zip(narrow_leaves(read), narrow_leaves(written), strict=False):
                    self._add_leaf(port, *pair)

    def _add_leaf(self, port: Variable, read: Expression, written: Expression) -> None:
        written = to_words(written) if read.type is DOUBLE else written
        type = _carrier(read.type)
        interpolation = (port.interpolation or "smooth") if type.base == "float" else "flat"
        kind = Varying("", SCALARS[type.base], interpolation, centroid=port.centroid and interpolation != "flat")
        slots = []
        for index in range(type.rows):
            if kind not in self._open or len(self._contents[self._open[kind]]) == 4:
                self._open[kind] = kind._replace(field=f"varying_{len(self._contents)}")
                self._contents[self._open[kind]] = []
            contents = self._contents[self._open[kind]]
            slots.append((self._open[kind].field, len(contents)))
            contents.append((written, index))
        self._reads.append((read, slots))

    def add_texture_coordinates(self, port: Variable) -> None:
        """Give each element of gl_TexCoord a vec4 of its own, because point sprites replace whole elements."""
        source = source_of(port, self._producer, self._consumer)
        for index in self._consumer.usage.elements(port):
            varying = Varying(f"tex_coord_{index}", "f32", port.interpolation or "smooth", port.centroid)
            self._contents[varying] = []
            if source and index < source.type.length:
                written = build.index(build.name(source), index)
                self._contents[varying] = [(written, component) for component in range(4)]
            slots = [(varying.field, component) for component in range(4)]
            self._reads.append((build.index(build.name(port), index), slots))

    def stores(self, field: FieldOf) -> Iterator[Statement]:
        """Yield the statements by which the stage before the rasteriser writes the packed varyings."""
        for varying, contents in self._contents.items():
            yield build.store(field(varying.field), _gather(vector(BASES[varying.scalar], 4), contents))

    def loads(self, field: FieldOf) -> Iterator[Statement]:
        """Yield the statements by which the fragment stage reads them."""
        vectors = {varying.field: field(varying.field) for varying in self._contents}
        for read, slots in self._reads:
            value = _gather(_carrier(read.type), [(vectors[name], position) for name, position in slots])
            yield build.store(read, from_words(value, DOUBLE) if read.type is DOUBLE else value)
