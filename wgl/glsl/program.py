"""A linked program: its stages, the locations of their variables, and its reflection data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from wgl.glsl.ir.tree import INPUT_VERTICES, OUTPUT_VERTICES, Layout, Shader, Stage, Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.layout import attribute_count, row_count

ROW_BYTES = 16


class LinkError(Exception):
    """Raised when the shaders cannot be linked."""

    @property
    def log(self) -> str:
        return f"error: {self}\n"


class Bindings(NamedTuple):
    """The link settings that the application gives through the API, such as glBindAttribLocation."""

    attributes: tuple[tuple[str, int], ...] = ()  # name and location
    outputs: tuple[tuple[str, int, int], ...] = ()  # name, location and index
    captures: tuple[str, ...] = ()  # the varyings of transform feedback
    interleaves_captures: bool = True
    is_separable: bool = False


class Need(NamedTuple):
    """How much of a limited resource a program needs."""

    statement: str  # such as "the vertex shader has 3 uniform blocks"
    amount: int
    limit: str  # the name of the limit's GL enum
    axis: int | None = None  # for a limit that has a value for each axis

    def message(self, limit: int) -> str:
        return f"{self.statement}; {self.limit} is {limit}"


class Uniform(NamedTuple):
    """An active uniform or buffer variable, of a basic type or an array of one. Structs are flattened."""

    name: str  # such as "lights[1].color" or "weights[0]"
    type: Type  # for an array, the element type
    length: int  # 0 if it is not an array, or if its length is known only at run time
    stages: frozenset[Stage]  # the stages that use the uniform
    # Set for uniforms of the default block, except built-in ones and atomic counters.
    location: int = -1
    row: int = -1
    # Set for members of a block. Atomic counters have an offset and strides too.
    block: int = -1
    offset: int = -1
    array_stride: int = -1
    matrix_stride: int = -1
    row_major: bool = False
    counter_buffer: int = -1  # an index into `Program.counter_buffers`
    # For a buffer variable: the array of aggregates, directly in the block, whose first element holds it.
    top_level_size: int = 1
    top_level_stride: int = 0

    @property
    def size(self) -> int:
        """The number of elements: 1 if it is not an array, and 0 for an array of run-time length."""
        return self.length if self.name.endswith("]") else 1

    @property
    def element_rows(self) -> int:
        """How many rows of the default block each element takes."""
        return row_count(self.type)


class UniformBlock(NamedTuple):
    """A uniform or storage block, one element of an array of them, or an atomic counter buffer."""

    name: str  # such as "Lights" or "Lights[1]"
    size: int  # in bytes; for a block, a multiple of 16
    binding: int  # the initial binding point
    uniforms: tuple[int, ...]  # indices into `Program.uniforms`, or for a storage block into `buffer_variables`
    stages: frozenset[Stage]


@dataclass(frozen=True, slots=True)
class Port:
    """An input of a program's first stage, or an output of its last."""

    name: str
    type: Type
    location: int = -1  # of its first column or element; -1 for a built-in, or a varying without one
    index: int = 0  # 1 for the second source of dual-source blending
    component: int = 0
    is_per_vertex: bool = False  # an array with an element for each vertex, all of which have the same location
    is_per_patch: bool = False
    is_attribute: bool = False  # an input of a vertex shader, where a dvec3 or a dvec4 takes only one location

    def locations_of(self, part: Type) -> int:
        """Return how many locations an element or a field of the port takes."""
        return attribute_count(part) if self.is_attribute else row_count(part)


class Capture(NamedTuple):
    """A transform feedback varying: a range of an output's components, in the same order as `Constant.values`."""

    name: str  # as passed to glTransformFeedbackVaryings, or as that would spell it
    type: Type
    variable: Variable  # an output, or an output block's instance, of the last stage before the rasteriser
    first_component: int
    buffer: int  # an index into `Program.capture_buffers`
    offset: int  # in bytes, within each vertex


class CaptureBuffer(NamedTuple):
    """A buffer that transform feedback writes."""

    binding: int
    stride: int  # bytes per vertex
    gaps: int = 0  # a bit for each word of a vertex that keeps its contents
    stream: int = 0


class SubroutineSlots(NamedTuple):
    """A subroutine uniform, or the innermost array of one. Each element has a location and a slot."""

    name: str  # such as "shade" or "filters[0]"
    length: int  # 0 if it is not an array
    location: int
    slot: int  # a byte of the stage's selectors, which holds a position in `compatible`
    compatible: tuple[int, ...]  # the indices of the subroutines that it can select; the first is the default


class StageSubroutines(NamedTuple):
    """A stage's subroutines and subroutine uniforms. All of them are active."""

    names: tuple[str, ...] = ()  # by index; empty for an index that explicit ones leave out
    uniforms: tuple[SubroutineSlots, ...] = ()

    @property
    def location_count(self) -> int:
        return max((each.location + (each.length or 1) for each in self.uniforms), default=0)


class NameTables(NamedTuple):
    """The fields of a Program by which a stage's code finds its uniforms and blocks."""

    rows: dict[str, int]
    block_indices: dict[str, int]
    storage_block_indices: dict[str, int]


@dataclass(slots=True, eq=False)
class Program:
    """A linked program. Each stage is one Shader, merged from all the shaders attached for that stage.

    A stage's `functions` are the reachable ones. Each has a body and comes after its callees, and `main` is last. Every
    array has a size, except one that ends a storage block, and the types of expressions reflect it. Matching structs
    share one Type.
    """

    stages: dict[Stage, Shader]
    # The inputs, outputs, uniforms, and buffer and shared variables that each stage's reachable code uses, including
    # block members and instances.
    used: dict[Stage, frozenset[Variable]] = field(default_factory=dict)
    # The subset of `used` that can affect the result. Only these variables are reflected or given a location.
    active: dict[Stage, frozenset[Variable]] = field(default_factory=dict)
    # Maps each user-defined input of a later stage to the output that feeds it. Blocks have an entry for each member.
    sources: dict[Variable, Variable] = field(default_factory=dict)

    # The default uniform block, which all stages share. Within a variable, rows are as `layout.row_count` says.
    # The row of a sampler or an image holds its unit. Atomic counters have no rows.
    rows: dict[str, int] = field(default_factory=dict)  # the first row of each user-defined uniform that is used
    initial_uniforms: bytes = b""
    # Each uniform block's index, by name. The elements of a block array have consecutive indices. All are std140.
    block_indices: dict[str, int] = field(default_factory=dict)
    storage_block_indices: dict[str, int] = field(default_factory=dict)  # the same, into `storage_blocks`
    # In a program composed from a pipeline, stages do not share names. These replace the three tables: see `for_stage`.
    name_tables: dict[Stage, NameTables] = field(default_factory=dict)

    uniforms: tuple[Uniform, ...] = ()
    idle_locations: frozenset[int] = frozenset()  # explicit locations of inactive uniforms
    blocks: tuple[UniformBlock, ...] = ()
    storage_blocks: tuple[UniformBlock, ...] = ()
    buffer_variables: tuple[Uniform, ...] = ()
    counter_buffers: tuple[UniformBlock, ...] = ()
    inputs: Mapping[str, Port] = field(default_factory=dict)  # the active inputs, by name
    outputs: Mapping[str, Port] = field(default_factory=dict)
    captures: tuple[Capture, ...] = ()
    capture_buffers: tuple[CaptureBuffer, ...] = ()
    # Each gl_NextBuffer and gl_SkipComponents, with its position among the names of `Bindings.captures`.
    capture_markers: tuple[tuple[int, str], ...] = ()
    subroutines: dict[Stage, StageSubroutines] = field(default_factory=dict)  # only for the stages that have any
    needs: list[Need] = field(default_factory=list)

    def for_stage(self, stage: Stage) -> Program:
        """Return the program as the code of one stage sees it."""
        tables = self.name_tables.get(stage)
        return replace(self, **tables._asdict()) if tables else self

    def subroutines_of(self, stage: str) -> StageSubroutines:
        return self.subroutines.get(Stage(stage), StageSubroutines())

    @property
    def capture_strides(self) -> tuple[int, ...]:
        return tuple(buffer.stride for buffer in self.capture_buffers)

    @property
    def row_count(self) -> int:
        return len(self.initial_uniforms) // ROW_BYTES

    @property
    def geometry_shader(self) -> Shader | None:
        return self.stages.get(Stage.GEOMETRY)

    @property
    def last_vertex_stage(self) -> Shader | None:
        """The last stage before the rasteriser, whose outputs transform feedback captures."""
        stages = self.stages
        return stages.get(Stage.GEOMETRY) or stages.get(Stage.TESS_EVALUATION) or stages.get(Stage.VERTEX)

    @property
    def is_spirv(self) -> bool:
        return any(shader.is_spirv for shader in self.stages.values())

    @property
    def emitted_vertices(self) -> int | None:
        """The vertices of each primitive that a geometry shader or tessellation makes, or None if there is neither."""
        layout = shader.layout if (shader := self.last_vertex_stage) else Layout()
        if layout.output_primitive:
            return OUTPUT_VERTICES[layout.output_primitive]
        return INPUT_VERTICES[layout.tessellated_primitive] if layout.domain else None

    @property
    def es(self) -> bool:
        return any(shader.es for shader in self.stages.values())
