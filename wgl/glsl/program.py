"""A linked program: its stages, where their variables live, and what reflection tells of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wgl.glsl.tree import Shader, Stage, Variable
from wgl.glsl.types import Type

STAGES: tuple[Stage, ...] = ("vertex", "geometry", "fragment")
ROW_BYTES = 16


class LinkError(Exception):
    """The shaders make no program."""

    @property
    def log(self) -> str:
        return f"error: {self}\n"


class Bindings(NamedTuple):
    """What a program is told through the API before it is linked."""

    attributes: tuple[tuple[str, int], ...] = ()  # name and location
    outputs: tuple[tuple[str, int, int], ...] = ()  # name, location and index
    captures: tuple[str, ...] = ()  # the varyings of transform feedback
    interleaves_captures: bool = True


class Uniform(NamedTuple):
    """A scalar, vector, matrix or sampler, or an array of them. Structs have been taken apart."""

    name: str  # such as "lights[1].color" or "weights[0]"
    type: Type  # of one element
    length: int  # 0 if it is no array
    stages: frozenset[Stage]  # those that use it
    # In the default block. A built-in uniform has neither.
    location: int = -1
    row: int = -1
    # In a uniform block.
    block: int = -1
    offset: int = -1
    array_stride: int = -1
    matrix_stride: int = -1
    row_major: bool = False


class UniformBlock(NamedTuple):
    """A uniform block, or one element of an array of them."""

    name: str  # such as "Lights" or "Lights[1]"
    size: int  # in bytes, a multiple of 16
    binding: int  # at first
    uniforms: tuple[int, ...]  # in `Program.uniforms`
    stages: frozenset[Stage]


@dataclass(frozen=True, slots=True)
class Port:
    """An input of a program's first stage, or an output of its last."""

    name: str
    type: Type
    location: int = -1  # of its first column or element; -1 for a built-in or a varying
    index: int = 0  # 1 for the second source of dual-source blending


class Capture(NamedTuple):
    """A varying that transform feedback writes: some scalars of an output, counted in the order of a Constant."""

    name: str  # as it was asked for
    type: Type
    variable: Variable  # of the last stage before the rasteriser; for a block with an instance, the instance
    first_component: int
    buffer: int
    offset: int  # in bytes, within each vertex


@dataclass(slots=True, eq=False)
class Program:
    """Each stage is one Shader, however many it was linked from.

    Its `functions` are those that run, each with a body and after all that it calls, and `main` is the last. Every
    array has a size, and each expression has the type that follows from it. Structs that match are one Type.
    """

    stages: dict[Stage, Shader]
    # The inputs, outputs and uniforms of each stage that running code names: of a block, its members and instance.
    used: dict[Stage, frozenset[Variable]] = field(default_factory=dict)
    # Those of them that can affect the result. Only these are reflected, or given a location.
    active: dict[Stage, frozenset[Variable]] = field(default_factory=dict)
    # For each of the user's inputs of a later stage, the output that feeds it. Blocks have an entry for each member.
    sources: dict[Variable, Variable] = field(default_factory=dict)

    # The default uniform block, which all stages share. Within a variable, rows are as `layout.row_count` says.
    rows: dict[str, int] = field(default_factory=dict)  # the first row of each of the user's variables that is used
    initial_uniforms: bytes = b""
    # The index of each uniform block by its name. The elements of an array follow its first. All are std140.
    block_indices: dict[str, int] = field(default_factory=dict)

    uniforms: tuple[Uniform, ...] = ()
    idle_locations: frozenset[int] = frozenset()  # those that uniforms declare which are not active
    blocks: tuple[UniformBlock, ...] = ()
    inputs: Mapping[str, Port] = field(default_factory=dict)  # those that are active, by name
    outputs: Mapping[str, Port] = field(default_factory=dict)
    captures: tuple[Capture, ...] = ()
    capture_strides: tuple[int, ...] = ()  # bytes a vertex, for each buffer

    @property
    def row_count(self) -> int:
        return len(self.initial_uniforms) // ROW_BYTES

    @property
    def es(self) -> bool:
        return any(shader.es for shader in self.stages.values())
