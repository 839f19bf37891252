"""Shader and program objects."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wgl.enums import *
from wgl.gpu.core.cache import LRUCache
from wgl.state.objects.base import GLObject

if TYPE_CHECKING:
    from wgl.glsl.program import Bindings, Program, Uniform
    from wgl.glsl.tree import Shader

_CACHED_VARIANTS = 256
BINARY_FORMAT = 0x57474C  # "WGL", far from the values that Khronos hands out
STAGES: dict[int, str] = {
    GL_VERTEX_SHADER: "vertex",
    GL_TESS_CONTROL_SHADER: "tessellation control",
    GL_TESS_EVALUATION_SHADER: "tessellation evaluation",
    GL_GEOMETRY_SHADER: "geometry",
    GL_FRAGMENT_SHADER: "fragment",
    GL_COMPUTE_SHADER: "compute",
}


class Specialization(NamedTuple):
    """The arguments of glSpecializeShader."""

    entry_point: str
    constants: tuple[tuple[int, int], ...]  # a SpecId and its word


class Compiled(NamedTuple):
    """The result of glCompileShader or glSpecializeShader."""

    source: bytes  # the text, or the SPIR-V module
    shader: Shader | None  # None if it has errors
    log: str
    specialization: Specialization | None = None


@dataclass(eq=False)
class ShaderObject:
    name: int
    type: int
    source: bytes | None = None
    spirv: bytes | None = None  # the module of glShaderBinary, which replaces `source`
    compiled: Compiled | None = None
    holders: int = 0  # how many programs it is attached to
    is_deleted: bool = False  # it is destroyed when `holders` reaches 0

    def __str__(self) -> str:
        return f"shader {self.name}"


@dataclass(frozen=True, slots=True)
class Slot:
    """The target of a uniform location: one element of a uniform, and the elements after it."""

    form: str  # the call that sets it by copying bytes, such as "3f" or "Matrix4f"; empty for a bool or an opaque type
    start: int  # in bytes
    elements: int
    uniform: Uniform


class Executable(GLObject):
    """A linked program with the values of its uniforms."""

    def __init__(
        self,
        linked: Program,
        sources: tuple[tuple[int, bytes], ...],
        bindings: Bindings,
        uniforms: bytearray | None = None,
        specializations: tuple[Specialization, ...] = (),
    ) -> None:
        super().__init__()
        self.linked = linked
        self.has_fragment_shader = "fragment" in linked.stages
        self.is_compute = "compute" in linked.stages
        self.is_complete = self.has_fragment_shader and "vertex" in linked.stages  # it needs no fixed function
        # The ProgramExecutables made from it, with fixed function for the stages that it lacks. Uniforms do not affect
        # them.
        self.variants: LRUCache[Hashable, Any] = LRUCache(_CACHED_VARIANTS)
        self.sources = sources  # each shader's type and text, which with `bindings` make the program's binary
        self.specializations = specializations  # one for each of the sources, if those are SPIR-V modules
        self.bindings = bindings
        self.uniforms = bytearray(linked.initial_uniforms) if uniforms is None else uniforms
        self.rows = np.frombuffer(self.uniforms, np.uint32).reshape(-1, 4)  # the same memory
        self.block_bindings = [block.binding for block in linked.blocks]
        self.storage_bindings = [block.binding for block in linked.storage_blocks]
        self.slots: dict[int, Slot] = {}
        # By call name, such as glUniform4f, and then by location: a function that stores the components unchecked.
        self.writers: defaultdict[str, dict[int, Callable[..., None]]] = defaultdict(dict)
        self.locations: dict[str, int] = {}
        for uniform in linked.uniforms:
            if uniform.location >= 0:
                self._add_slots(uniform)
        if linked.is_spirv:
            self.locations.clear()

    def _add_slots(self, uniform: Uniform) -> None:
        type, count = uniform.type, uniform.length or 1
        suffix = {"float": "f", "double": "d", "int": "i", "uint": "ui"}.get(type.base)
        shape = f"Matrix{type.name.partition('mat')[2]}" if type.is_matrix else type.rows
        form = sys.intern(f"{shape}{suffix}") if suffix else ""
        stem = uniform.name.removesuffix("[0]")
        self.locations[stem] = uniform.location
        for index in range(count):
            row = uniform.row + index * uniform.element_rows
            self.slots[uniform.location + index] = Slot(form, 16 * row, count - index, uniform)
            if uniform.length:
                self.locations[f"{stem}[{index}]"] = uniform.location + index


@dataclass(eq=False)
class ProgramObject:
    name: int
    shaders: list[ShaderObject] = field(default_factory=list)
    executable: Executable | None = None  # from the last successful link; it stays in use after a failed one
    is_linked: bool = False  # whether the last link succeeded
    is_validated: bool = False
    log: str = ""
    binary_hint: bool = False
    # These take effect at the next link.
    attribute_bindings: dict[str, int] = field(default_factory=dict)
    output_bindings: dict[str, tuple[int, int]] = field(default_factory=dict)  # location and index
    captures: tuple[str, ...] = ()
    capture_mode: int = GL_INTERLEAVED_ATTRIBS
    next_binary_hint: bool = False
    is_separable: bool = False
    holders: int = 0  # how many contexts, and stages of pipelines, use it
    is_deleted: bool = False  # it is destroyed when `holders` reaches 0

    def __str__(self) -> str:
        return f"program {self.name}"


class SubroutineSelection(NamedTuple):
    """The values of a stage's subroutine uniforms, which belong to the context and not to the program."""

    executable: Executable  # linking the program again resets them
    selectors: bytes  # as `SubroutineSlots.slot` describes them
