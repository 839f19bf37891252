"""Reading uniforms from rows of four words. Only the part that an expression names is ever read."""

from typing import NamedTuple

from wgl.glsl import layout
from wgl.glsl.ir.tree import InterfaceBlock, Variable
from wgl.glsl.ir.types import Type, vector
from wgl.glsl.program import Program
from wgl.glsl.wgsl.module import Module, stem
from wgl.glsl.wgsl.text import call, function, infix, spell_numeric, swizzle

USER, STATE = "wgl.user", "wgl.state"


class Place(NamedTuple):
    """Where a uniform, or a part of one, lies."""

    type: Type
    buffer: str
    start: str  # an expression for the first row
    offset: int = 0  # in bytes from that row
    is_std140: bool = False
    row_major: bool = False
    known_start: int | None = None  # that row as a number, if it is a constant row of the default block

    @property
    def row(self) -> str:
        return infix(self.start, "+", str(self.offset // 16)) if self.offset >= 16 else self.start

    def member(self, index: int) -> "Place":
        fields = self.type.fields
        if self.is_std140:
            offset = layout.std140_field_offsets(self.type, self.row_major)[index]
        else:
            offset = 16 * layout.field_rows(self.type)[index]
        return self._replace(type=fields[index].type, offset=self.offset + offset)

    @property
    def is_indexable(self) -> bool:
        """Whether its elements lie in rows of their own."""
        return self.type.is_array or (self.type.is_matrix and not self.row_major)

    def element(self, index: int | str) -> "Place":
        if self.type.is_matrix:
            type, rows = self.type.column, 1
        elif self.is_std140:
            type, rows = self.type.element, layout.std140_stride(self.type, self.row_major) // 16
        else:
            type, rows = self.type.element, layout.row_count(self.type.element)
        if isinstance(index, int):
            return self._replace(type=type, offset=self.offset + 16 * rows * index)
        start = infix(self.start, "+", index if rows == 1 else infix(index, "*", str(rows)))
        return self._replace(type=type, start=start, known_start=None)


class Uniforms:
    """Reads the uniforms of one stage, and notes which rows it reads."""

    def __init__(self, module: Module, program: Program) -> None:
        self._module = module
        self._program = program
        self.functions: list[str] = []
        self.block_rows: dict[int, int] = {}
        self.user_rows: set[range] = set()
        self.state_names: set[str] = set()
        self._loaders: dict[tuple[str, Type, bool], str] = {}
        self._block_layouts: dict[InterfaceBlock, tuple[list[int], int]] = {}

    def place(self, variable: Variable, element: int | None = None) -> Place:
        """Locate a uniform other than a block instance. `element` is the only array element to be read, if known."""
        type = variable.type
        if variable.block:
            return self.block_member(variable.block, variable.block.members.index(variable))
        if variable.is_builtin:
            count = max(type.length, 1) if element is None else element + 1
            self.state_names.add(variable.name)
            return Place(type, STATE, self._module.read_state(variable.name, type.innermost, count))
        row = self._program.rows[variable.name]
        self.user_rows.add(range(row, row + layout.row_count(type)))
        return Place(type, USER, self._module.row_name(USER, variable.name, row), known_start=row)

    def block_member(self, block: InterfaceBlock, index: int, instance: int = 0) -> Place:
        if block not in self._block_layouts:
            self._block_layouts[block] = layout.std140_block(block)
        offsets, size = self._block_layouts[block]
        number = self._program.block_indices[block.name] + instance
        self.block_rows[number] = size // 16
        member = block.members[index]
        start = self._module.row_name(block.name, member.name, offsets[index] // 16)
        buffer = f"wgl_block_{number}"
        return Place(member.type, buffer, start, offsets[index] % 16, is_std140=True, row_major=member.row_major)

    def load(self, place: Place) -> str:
        type = place.type
        if type.is_sampler:
            return place.row
        if type.is_scalar or type.is_vector:
            first = place.offset % 16 // 4
            words = swizzle(f"{place.buffer}[{place.row}]", 4, range(first, first + type.rows))
            if type.base == "bool":
                return infix(words, "!=", f"{spell_numeric(vector('uint', type.rows))}(0)")
            return words if type.base == "uint" else f"bitcast<{spell_numeric(type)}>({words})"
        key = (place.buffer, type, place.row_major)
        if key not in self._loaders:
            buffer = place.buffer[len("wgl.") :]
            name = self._loaders[key] = self._module.names.take_exactly(f"wgl_{buffer}_{stem(type)}")
            lines = self._loader(place._replace(start="wgl_row", offset=0))
            self.functions.append(function(f"{name}(wgl_row: i32) -> {self._module.spell(type)}", lines))
        return f"{self._loaders[key]}({place.row})"

    def _loader(self, place: Place) -> list[str]:
        type, spelled = place.type, self._module.spell(place.type)
        if type.is_array:
            return [
                f"var whole: {spelled};",
                f"for (var i = 0; i < {type.length}; i++) {{ whole[i] = {self.load(place.element('i'))}; }}",
                "return whole;",
            ]
        if type.is_struct:
            return [f"return {call(spelled, [self.load(place.member(index)) for index in range(len(type.fields))])};"]
        if not place.row_major:
            return [f"return {call(spelled, [self.load(place.element(index)) for index in range(type.columns)])};"]
        line = vector("float", type.columns)
        rows = [self.load(place._replace(type=line, offset=16 * row)) for row in range(type.rows)]
        return [f"return transpose({call(f'mat{type.rows}x{type.columns}f', rows)});"]
