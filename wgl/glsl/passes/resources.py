"""Collects the table of resources while the passes lower uniforms, textures, storage and constant arrays."""

import struct
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Constant, Name
from wgl.glsl.ir.types import INT, Type, array_of, scalar_types, vector
from wgl.glsl.layout import row_count
from wgl.glsl.limits import MAX_UNIFORM_ROWS
from wgl.glsl.numbers import double_words, float_bits
from wgl.glsl.storage_calls import ImageCall, ImageUse, MemoryCall, MemoryKind, MemoryUse
from wgl.glsl.translation import Resources, SamplerUse, StateUse, TextureCall


def uniform_buffer(name: str) -> Name:
    """Refer to an array of rows that the caller of the compiler declares."""
    return build.variable(array_of(vector("uint", 4), 0), f"${name}", "uniform")


USER, STATE = uniform_buffer("wgl.user"), uniform_buffer("wgl.state")


@dataclass(slots=True)
class StageResources:
    """The resources that one stage uses. The fields are those of StageCode."""

    texture_calls: list[TextureCall] = field(default_factory=list)
    memory_calls: list[MemoryCall] = field(default_factory=list)
    image_calls: list[ImageCall] = field(default_factory=list)
    blocks: dict[int, int] = field(default_factory=dict)
    user_rows: set[range] = field(default_factory=set)
    state_names: set[str] = field(default_factory=set)
    has_barrier: bool = False
    # For each type of sampler, the rows of the samplers that the stage chooses among at run time.
    dynamic_samplers: dict[Type, set[int]] = field(default_factory=dict)


@dataclass(slots=True)
class _StateRead:
    first_row: Name
    element_rows: int
    elements: int = 0


class ResourceCollector:
    """Numbers the resources that all stages share. Rows in `wgl.state` are named first, and `finish` assigns them."""

    def __init__(self, user_rows: int) -> None:
        self._user_rows = user_rows
        self._samplers: dict[SamplerUse, int] = {}
        self._images: dict[ImageUse, int] = {}
        self._memories: dict[tuple[MemoryKind, int], MemoryUse] = {}
        self._function_names: Counter[str] = Counter()
        self._rows: dict[tuple[str, str, int], Name] = {}
        self._state: dict[str, _StateRead] = {}
        self._words: list[int] = []
        self._tables: dict[tuple[Type, int], tuple[Constant, int]] = {}  # by id(values), which the Constant keeps alive
        self._zero: int | None = None
        self.tables_row = build.variable(INT, "$wgl_tables_row", "const")

    def sampler_index(self, use: SamplerUse) -> int:
        return self._samplers.setdefault(use, len(self._samplers))

    def image_index(self, use: ImageUse) -> int:
        return self._images.setdefault(use, len(self._images))

    def memory(self, use: MemoryUse) -> MemoryUse:
        """Add memory to the table, and return the entry that all the stages share."""
        return self._memories.setdefault((use.kind, use.number), use)

    def function_name(self, stem: str) -> str:
        """Return a name for a function that the caller defines, which no other call of any stage has."""
        count = self._function_names[stem]
        self._function_names[stem] += 1
        return f"{stem}_{count}" if count else stem

    def named_row(self, block: str, uniform: str, row: int) -> Name:
        """Return a constant for the first row of one of the user's uniforms, so that the WGSL shows its name."""
        if (block, uniform, row) not in self._rows:
            named = self._rows[block, uniform, row] = build.variable(INT, f"{uniform}_row", "const")
            named.variable.initializer = build.integer(row)
        return self._rows[block, uniform, row]

    def state_row(self, uniform: str, element: Type, elements: int) -> Name:
        """Return a constant for the first row of a built-in uniform, of which `elements` may be read."""
        if uniform not in self._state:
            self._state[uniform] = _StateRead(build.variable(INT, f"${uniform}_row", "const"), row_count(element))
        read = self._state[uniform]
        read.elements = max(read.elements, elements)
        return read.first_row

    def store_table(self, table: Constant) -> int | None:
        """Store a constant array with the uniforms. Return its first word, or None if there is no room."""
        key = (table.type, id(table.values))
        if key not in self._tables:
            if len(self._words) + table.type.words > 4 * (MAX_UNIFORM_ROWS - self._user_rows):
                return None
            self._tables[key] = table, len(self._words)
            for scalar, value in zip(scalar_types(table.type), table.values, strict=True):
                if scalar.base == "double":
                    self._words += double_words(value)
                else:
                    self._words.append(float_bits(value) if scalar.base == "float" else int(value) & 0xFFFFFFFF)
        return self._tables[key][1]

    def store_zero(self) -> int:
        """Store a word of zero with the uniforms, and return its index."""
        if self._zero is None:
            self._zero = len(self._words)
            self._words.append(0)
        return self._zero

    def finish(self, blocks: Mapping[int, int]) -> Resources:
        """Lay out `wgl.state`, and return the table. `blocks` has the rows of each uniform block that a stage reads."""
        state, row = [], 0
        for name, read in self._state.items():
            state.append(StateUse(name, read.elements, row))
            read.first_row.variable.initializer = build.integer(row)
            row += read.elements * read.element_rows
        self.tables_row.variable.initializer = build.integer(row)
        words = self._words + [0] * (-len(self._words) % 4)
        return Resources(
            samplers=tuple(self._samplers),
            blocks=tuple(sorted(blocks.items())),
            user_rows=self._user_rows,
            state=tuple(state),
            state_rows=row + len(words) // 4,
            tables=struct.pack(f"{len(words)}I", *words),
            buffers=tuple(each for each in self._memories.values() if each.kind is not MemoryKind.SHARED),
            shared=tuple(each for each in self._memories.values() if each.kind is MemoryKind.SHARED),
            images=tuple(self._images),
        )
