"""Where the variables of a patch lie in memory, while it goes from the vertex stage to the evaluation stage.

A patch is a header, then the control stage's `patch` outputs and its output vertices, and last the input vertices.
Their number is the only size that is not known at link time. Each variable is laid out as in std430.
"""

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

from wgl.glsl.ir.tree import Stage, Storage, Variable
from wgl.glsl.ir.types import array_of
from wgl.glsl.layout import STD430
from wgl.glsl.linker.components import block_shape, ports_of, vertex_type
from wgl.glsl.program import Program

# In words. Keep in step with shaders/tessellation/patches.wgsl.
HEADER = {"gl_TessLevelOuter": 0, "gl_TessLevelInner": 4, "gl_PrimitiveID": 6, "gl_PatchVerticesIn": 7}
_HEADER_WORDS = 16


class Slot(NamedTuple):
    """The place of an input or an output, in words from the start of its patch."""

    offset: int
    block_stride: int = 0  # between the blocks of an array, for a block's member
    vertex_stride: int = 0


class PatchLayout:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.slots: dict[Variable, Slot] = {}  # a variable that passes nothing between the stages has none
        self.first_input = _HEADER_WORDS
        has_control = Stage.TESS_CONTROL in program.stages
        if has_control:
            outputs = [each for each in self._used(Stage.TESS_CONTROL, "out") if each.name not in HEADER]
            start = _HEADER_WORDS + self._place(
                Stage.TESS_CONTROL, (each for each in outputs if each.patch), _HEADER_WORDS
            )
            per_vertex = (each for each in outputs if not each.patch)
            vertices = program.stages[Stage.TESS_CONTROL].layout.patch_vertices or 0
            self.first_input = start + vertices * self._place(Stage.TESS_CONTROL, per_vertex, start)
            self._share(self._sources(Stage.TESS_CONTROL, Stage.TESS_EVALUATION))
        sources = self._sources(Stage.VERTEX, Stage.TESS_CONTROL if has_control else Stage.TESS_EVALUATION)
        self.input_words = self._place(Stage.VERTEX, dict.fromkeys(sources.values()), self.first_input)
        self._share(sources)

    def _used(self, stage: Stage, storage: Storage) -> list[Variable]:
        return [each for each in ports_of(self._program.stages[stage], storage) if each in self._program.used[stage]]

    def _sources(self, producer: Stage, consumer: Stage) -> dict[Variable, Variable]:
        """Return the output that feeds each of the consumer's inputs."""
        outputs = self._used(producer, "out")
        built_in = {each.name: each for each in outputs if each.is_builtin and each.name not in HEADER}
        sources = {
            each: built_in.get(each.name) if each.is_builtin else self._program.sources.get(each)
            for each in self._used(consumer, "in")
        }
        return {input: output for input, output in sources.items() if output and output in outputs}

    def _share(self, sources: dict[Variable, Variable]) -> None:
        self.slots |= {input: self.slots[output] for input, output in sources.items()}

    def _place(self, stage: Stage, outputs: Iterable[Variable], start: int) -> int:
        """Lay out the outputs of one vertex, or those of the patch. Return their size, rounded up to whole vec4s."""
        slots, end = {}, 0
        for output in outputs:
            type = vertex_type(stage, output)
            end += -end % (STD430.alignment(type) // 4)
            slots[output] = slot = Slot(start + end, block_stride=STD430.stride(array_of(type, 1)) // 4)
            end += slot.block_stride * prod(block_shape(stage, output))
        end += -end % 4
        self.slots |= {output: slot._replace(vertex_stride=end) for output, slot in slots.items()}
        return end
