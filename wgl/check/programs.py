"""The static analysis of a linked program, and the findings that depend on a draw's textures and buffers."""

import re
from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from wgl.check.shaders import Remark
from wgl.check.shaders.places import spell
from wgl.check.shaders.uniformity import Sample, Uniformity
from wgl.check.shaders.unwritten import Unwritten
from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.glsl.linker.declarations import variables_of
from wgl.glsl.tree import Stage
from wgl.ops.executable import TEXTURE_TARGETS
from wgl.state.context import State
from wgl.state.objects.programs import STAGES, Executable
from wgl.state.objects.textures import Texture
from wgl.state.units import Unit


class Sampling(NamedTuple):
    """A sampler uniform, with the texture that a draw binds to it and the shader's calls that sample it."""

    name: str
    unit_index: int
    unit: Unit
    texture: Texture
    samples: list[Sample]


def source_line(source: bytes, line: int) -> str:
    """Return a line of the source. Return an empty string if there is no such line or #line has renumbered them."""
    lines = source.decode(errors="replace").split("\n")
    is_renumbered = re.search(rb"^[ \t]*#[ \t]*line\b", source, re.MULTILINE)
    return lines[line - 1].strip() if 0 < line <= len(lines) and not is_renumbered else ""


class Analysis:
    def __init__(self, executable: Executable) -> None:
        self._linked, self._sources = executable.linked, executable.sources
        self._unwritten = Unwritten(self._linked)
        walks = [Uniformity(shader) for shader in self._linked.stages.values()]
        self._samples = sorted(sample for walk in walks for sample in walk.samples)
        self.divergent_samples = list({each[:3]: each for each in self._samples if each.divergence}.values())
        # The locals that stand for SPIR-V's OpPhi and pointer parameters would look unwritten where they are not.
        self.uninitialised = [] if self._linked.is_spirv else self._unwritten.remarks
        self.derivatives = [remark for walk in walks for remark in walk.remarks]

    def text_of(self, stage: Stage, line: int) -> str:
        """Return a line of a stage's source, or "" if the stage has several shaders and the line is ambiguous."""
        sources = [source for type, source in self._sources if STAGES[type] == stage]
        return source_line(sources[0], line) if len(sources) == 1 else ""

    def samplings(self, state: State, executable: Executable) -> Iterator[Sampling]:
        for uniform in self._linked.uniforms:
            if not uniform.type.is_sampler:
                continue
            samples = [each for each in self._samples if each.sampler == re.sub(r"\[\d+\]", "", uniform.name)]
            if "[" in uniform.name:  # the analysis does not track which array element a call samples
                samples = [each._replace(is_conditional=True) for each in samples]
            for index in executable.rows[uniform.row : uniform.row + (uniform.length or 1), 0].tolist():
                unit = state.units[index]
                texture = unit.textures[TEXTURE_TARGETS[uniform.type.sampler.shape]]
                yield Sampling(uniform.name.removesuffix("[0]"), index, unit, texture, samples)

    def _remark_at_main(self, stage: Stage, problem: str, advice: str) -> Remark:
        return Remark(stage, self._linked.stages[stage].functions[-1].span[1], problem, advice)

    def missing_of_vertices(self, state: State, mode: int) -> Iterator[Remark]:
        shader = self._linked.last_vertex_stage
        if not shader:
            return
        written = {each.name for each in variables_of(shader) if each.is_written}
        if "gl_Position" not in written:
            problem = "output `gl_Position` is never written, and the draw rasterises"
            yield self._remark_at_main(shader.stage, problem, "write it, or enable GL_RASTERIZER_DISCARD")
        makes_points = vertices == 1 if (vertices := self._linked.emitted_vertices) else mode == GL_POINTS
        is_sized_by_shader = state.profile.is_es or GL_PROGRAM_POINT_SIZE in state.enabled
        if makes_points and is_sized_by_shader and "gl_PointSize" not in written:
            problem = "output `gl_PointSize` is never written, and the draw takes the size of its points from it"
            yield self._remark_at_main(shader.stage, problem, "write it")

    def _unwritten_output(self, index: int) -> tuple[str | None, int]:
        """Return the name and the mask of a draw buffer's unwritten channels. The name is None if no output has any."""
        found: list[tuple[str | None, int]] = []  # layout(component) lets several outputs share a draw buffer
        for output, unwritten_mask in self._unwritten.unwritten_outputs.items():
            port, size = self._linked.outputs.get(output.name), output.type.innermost.components
            if output.name == "gl_FragColor":
                return spell(output, unwritten_mask) if unwritten_mask else None, unwritten_mask
            placed = port or output  # an inactive output has only the location that it declares
            first = 0 if output.name == "gl_FragData" else None if placed.index else placed.location
            if first is not None and first >= 0 and 0 <= index - first < output.type.components // size:
                mask = unwritten_mask & ((1 << size) - 1) << size * (index - first)
                channels = mask >> size * (index - first) << (output.component or 0)
                found.append((spell(output, mask) if mask else None, channels))
        if not found:
            return None, 0b1111
        return next((name for name, _ in found if name), None), reduce(or_, (channels for _, channels in found))

    def missing_of_fragments(self, state: State) -> Iterator[Remark]:
        if not self._unwritten.fragments_survive:
            return
        for index, attachment in state.draw_framebuffer.draw_attachments(Aspect.COLOR):
            name, unwritten_mask = self._unwritten_output(index)
            held, allowed = attachment.surface().format.encoding.bits, state.values[GL_COLOR_WRITEMASK][index]
            if any(unwritten_mask >> channel & 1 and held[channel] and allowed[channel] for channel in range(4)):
                what = f"output `{name}` is never written" if name else "no output is written"
                advice = "write it, or keep it out of the buffer with glColorMask or glDrawBuffers"
                yield self._remark_at_main(Stage.FRAGMENT, f"{what} for draw buffer {index}", advice)
