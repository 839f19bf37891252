"""Turns each read of a uniform into loads from rows of four words. Only the part that an expression names is loaded.

The value of a sampler becomes its row in the default block.
"""

from collections.abc import Iterator
from typing import NamedTuple

from wgl.glsl import layout
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Function, InterfaceBlock, Name, Statement, Variable
from wgl.glsl.ir.types import INT, Type, identifier, matrix, parts_of, vector
from wgl.glsl.ir.visitor import root_of
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import UNIFORM
from wgl.glsl.passes.native import is_texture_function
from wgl.glsl.passes.resources import STATE, USER, uniform_buffer
from wgl.glsl.passes.storage import from_words


class _Place(NamedTuple):
    """Where a uniform, or a part of one, lies."""

    type: Type
    buffer: Name
    start: Expression  # the first row
    offset: int = 0  # in bytes from that row
    rules: layout.BufferLayout | None = None  # None in the default block
    known_start: int | None = None  # that row as a number, if it is a constant row of the default block

    @property
    def row(self) -> Expression:
        return build.binary(self.start, "+", build.integer(self.offset // 16)) if self.offset >= 16 else self.start

    @property
    def row_major(self) -> bool:
        return bool(self.rules and self.rules.row_major)

    @property
    def stride(self) -> int:
        """The rows from one element of an array to the next, or from one line of a matrix to the next."""
        if self.rules:
            return self.rules.stride(self.type) // 16
        return layout.row_count(self.type.element if self.type.is_array else self.type.column)

    @property
    def is_indexable(self) -> bool:
        """Whether its elements lie in rows of their own."""
        return self.type.is_array or (self.type.is_matrix and not self.row_major)

    def member(self, index: int) -> "_Place":
        if self.rules:
            offset, rules = self.rules.field_offsets(self.type)[index], self.rules.of_field(index)
        else:
            offset, rules = 16 * layout.field_rows(self.type)[index], None
        return self._replace(type=self.type.fields[index].type, offset=self.offset + offset, rules=rules)

    def element(self, index: int | Expression) -> "_Place":
        type, rows = self.type.element if self.type.is_array else self.type.column, self.stride
        if isinstance(index, int):
            return self._replace(type=type, offset=self.offset + 16 * rows * index)
        distance = index if rows == 1 else build.binary(index, "*", build.integer(rows))
        return self._replace(type=type, start=build.binary(self.start, "+", distance), known_start=None)


def _block_of_instance(node: Expression) -> InterfaceBlock | None:
    if not isinstance(node, Name) or node.variable.storage != "uniform":
        return None
    block = node.variable.block
    return block if block and block.instance is node.variable else None


def _samplers_within(type: Type, row: int) -> Iterator[tuple[Type, int]]:
    if type.is_sampler:
        yield type, row
    elif "sampler" in type.bases:
        for part in parts_of(type):
            yield from _samplers_within(part, row)
            row += layout.row_count(part)


class Uniforms(Pass):
    trigger = UNIFORM

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._loaders: dict[tuple[Name, Type, layout.BufferLayout | None], Function] = {}
        self._block_buffers: dict[int, Name] = {}
        self._block_layouts: dict[InterfaceBlock, tuple[list[int], int]] = {}

    def lower(self, node: Expression) -> Expression:
        if isinstance(node, Name | tree.Index | tree.Member):
            return self._read(self._locate(node), node)
        if isinstance(node, tree.BuiltinCall) and is_texture_function(node.name):
            arguments = [self._sampler(node.arguments[0]), *map(self.expression, node.arguments[1:])]
            return tree.BuiltinCall(node.type, node.span, node.name, arguments)
        return self.rewrite_operands(node)

    def _sampler(self, node: Expression) -> Expression:
        """Return a Constant if the sampler is known, so that the texture function needs no switch."""
        found = self._locate(node)
        if isinstance(found, _Place) and found.known_start is not None:
            return build.constant(node.type, found.known_start + found.offset // 16)
        return self._read(found, node)

    def _locate(self, node: Expression, element: int | None = None) -> _Place | Expression:
        """Return the place that an expression names, or else its value. The caller applies the index `element`."""
        match node:
            case Name(variable=variable):
                if variable.storage != "uniform" or node is STATE:  # the Precise pass reads rows by number
                    return node
                if block := _block_of_instance(node):
                    return self._whole_blocks(block, node.type, first=0)
                return self._place(variable, element)
            case tree.Member():
                if place := self._instance_member(node):
                    return place
                base = self._locate(node.base)
                return base.member(node.index) if isinstance(base, _Place) else build.member(base, node.index)
            case tree.Index():
                number = int(node.index.values[0]) if isinstance(node.index, Constant) else None
                base, index = self._locate(node.base, number), self.expression(node.index)
                if isinstance(base, _Place) and base.is_indexable:
                    return base.element(build.convert(index, INT) if number is None else number)
                return tree.Index(node.type, node.span, self._read(base, node.base), index)
        return self.expression(node)

    def _place(self, variable: Variable, element: int | None) -> _Place:
        type, resources, used = variable.type, self.context.resources, self.context.used
        if variable.block:
            return self._block_member(variable.block, variable.block.members.index(variable))
        if variable.is_builtin:
            count = max(type.length, 1) if element is None else element + 1
            used.state_names.add(variable.name)
            return _Place(type, STATE, resources.state_row(variable.name, type.innermost, count))
        row = self.context.program.rows[variable.name]
        used.user_rows.add(range(row, row + layout.row_count(type)))
        return _Place(type, USER, resources.named_row("", variable.name, row), known_start=row)

    def _instance_member(self, node: tree.Member) -> _Place | None:
        """Locate a member of a block's instance. Return None for any other member, or if the block's index varies."""
        base, instance = node.base, 0
        while isinstance(base, tree.Index) and isinstance(base.index, Constant):
            instance += int(base.index.values[0]) * (base.type.components // node.base.type.components)
            base = base.base
        block = _block_of_instance(base)
        return self._block_member(block, node.index, instance) if block else None

    def _block_member(self, block: InterfaceBlock, index: int, instance: int = 0) -> _Place:
        if block not in self._block_layouts:
            self._block_layouts[block] = layout.block_layout(block)
        offsets, size = self._block_layouts[block]
        number = self.context.program.block_indices[block.name] + instance
        if number not in self._block_buffers:
            self._block_buffers[number] = uniform_buffer(f"wgl_block_{number}")
            self.context.used.blocks[number] = size // 16
        member, (row, offset) = block.members[index], divmod(offsets[index], 16)
        start = self.context.resources.named_row(block.name, member.name, row)
        return _Place(member.type, self._block_buffers[number], start, offset, layout.member_layout(block, member))

    def _whole_blocks(self, block: InterfaceBlock, type: Type, first: int) -> Expression:
        """Load every block of an array, because WGSL cannot choose a buffer at run time."""
        if type.is_array:
            each = type.element.components // type.innermost.components
            parts = [self._whole_blocks(block, type.element, first + index * each) for index in range(type.length)]
        else:
            parts = [self._load(self._block_member(block, index, first)) for index in range(len(type.fields))]
        return build.construct(type, parts)

    def _read(self, found: _Place | Expression, node: Expression) -> Expression:
        if not isinstance(found, _Place):
            return found
        if "sampler" in found.type.bases:
            if found.known_start is not None:
                self._note_dynamic_samplers(found.type, found.known_start + found.offset // 16)
            elif isinstance(root := root_of(node), Name):
                self._note_dynamic_samplers(root.variable.type, self.context.program.rows[root.variable.name])
        return self._load(found)

    def _note_dynamic_samplers(self, type: Type, first_row: int) -> None:
        for sampler, row in _samplers_within(type, first_row):
            self.context.used.dynamic_samplers.setdefault(sampler, set()).add(row)

    def _load(self, place: _Place) -> Expression:
        type = place.type
        if type.is_opaque:
            return build.convert(place.row, type)
        if type.is_scalar or (type.is_vector and type.base != "double"):
            first = place.offset % 16 // 4
            return from_words(
                build.swizzle(build.index(place.buffer, place.row), range(first, first + type.words)), type
            )
        key = (place.buffer, type, place.rules)
        if key not in self._loaders:
            row, buffer = build.variable(INT, "$wgl_row", "parameter"), place.buffer.variable.name.replace(".", "_")
            loader = self._loaders[key] = build.function(f"{buffer}_{identifier(type)}", type, [row])
            self.define(loader, self._loader_body(place._replace(start=row, offset=0)))
        return build.call(self._loaders[key], place.row)

    def _loader_body(self, place: _Place) -> list[Statement]:
        type = place.type
        if type.is_array:
            whole, index = build.variable(type, "whole", is_written=True), build.variable(INT, "i", is_written=True)
            copy = build.store(build.index(whole, index), self._load(place.element(index)))
            return [build.declare(whole), build.count(index, type.length, [copy]), build.returns(whole)]
        if type.is_struct:
            value = build.construct(type, [self._load(place.member(index)) for index in range(len(type.fields))])
        elif type.is_vector:
            scalars = (place._replace(type=type.scalar, offset=8 * index) for index in range(type.rows))
            value = build.construct(type, [self._load(each) for each in scalars])
        elif not place.row_major:
            value = build.construct(type, [self._load(place.element(index)) for index in range(type.columns)])
        else:
            line = vector(type.base, type.columns)
            stride = 16 * place.stride
            rows = [self._load(place._replace(type=line, offset=stride * row)) for row in range(type.rows)]
            value = build.intrinsic(
                "transpose", type, build.construct(matrix(type.rows, type.columns, type.base), rows)
            )
        return [build.returns(value)]
