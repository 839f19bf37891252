"""A program with tessellation, as two halves: the stages that fill the patches, and those that draw from them."""

from math import ceil
from typing import NamedTuple

from wgl.glsl.ir.tree import DOMAINS, INPUT_VERTICES, SPACINGS, Stage
from wgl.glsl.limits import MAX_TESS_GEN_LEVEL
from wgl.gpu.binding.shader_key import TranslatedProgram
from wgl.gpu.core.shaders import expand, literal


class Tessellator(NamedTuple):
    """The fixed-function stage. Keep in step with shaders/tessellation/domain.wgsl."""

    domain: int
    spacing: int
    is_clockwise: bool
    point_mode: bool


class TessellatedProgram:
    def __init__(self, whole: TranslatedProgram) -> None:
        translation = whole.translation
        assert translation.tessellation
        self.layout = layout = translation.tessellation
        self.tessellator = Tessellator(
            DOMAINS.index(layout.domain),
            SPACINGS.index(layout.spacing),
            layout.is_clockwise,
            layout.primitive == "points",
        )
        self.vertices_per_primitive = INPUT_VERTICES[layout.primitive]
        self.whole = whole

        code = translation.code[Stage.TESS_EVALUATION]
        entry = [
            f"const TESSELLATOR = {literal(self.tessellator)};",
            "struct WglAttributes { vertex_id: i32, instance_id: i32 }",
            '#include "tessellation/evaluation.wgsl"',
        ]
        stages = {Stage.VERTEX: code._replace(wgsl=code.wgsl + "\n" + expand("\n".join(entry), {}))}
        stages |= {stage: each for stage, each in translation.code.items() if stage in (Stage.GEOMETRY, Stage.FRAGMENT)}
        # To the rest of the pipeline this is an ordinary program, whose vertex stage has no attributes.
        self.evaluating = TranslatedProgram(translation._replace(code=stages, attributes=()))
        self.evaluating.blocks = whole.blocks  # both halves take the same bindings

    def patch_words(self, input_vertices: int) -> int:
        return self.layout.first_input + input_vertices * self.layout.input_words

    def max_primitives(self, default_levels: tuple[float, ...]) -> int:
        """Return an upper bound on the primitives of one patch."""
        level = MAX_TESS_GEN_LEVEL
        if not self.layout.output_vertices and all(each < level - 2 for each in default_levels):
            level = ceil(max(*default_levels, 2)) + 1  # fractional spacing may round it up by one more
        if self.layout.primitive == "points":
            return (level + 1) ** 2
        return level**2 * (1 if self.layout.primitive == "lines" else 2)
