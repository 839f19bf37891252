"""Inspects one context's shaders, programs and draws for `wgl check`."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from wgl.check import textures, webgpu
from wgl.check.programs import Analysis, Sampling, source_line
from wgl.check.shaders import Remark, dialects
from wgl.check.shaders.uniformity import Sample
from wgl.enums import *
from wgl.errors import Hazard
from wgl.ops.driver import Driver
from wgl.ops.watch import Finding
from wgl.state.objects.programs import Executable, ProgramObject, ShaderObject
from wgl.state.profiles import Profile
from wgl.validate.drawing import enabled_units, fixed_function_texture

_IMPLICIT_LEVEL_ADVICE = "sample before the branch, or use textureLod, or textureGrad with derivatives taken before it"

Retraction = Callable[[], None]  # retracts a finding that was already reported


class Detail(NamedTuple):
    """The details that distinguish findings of the same kind on the same line of the program."""

    subject: str = ""
    shader: str | None = None  # the shader's stage
    shader_line: int | None = None
    shader_text: str | None = None


class Inspector:
    def __init__(
        self,
        driver: Driver,
        profiles: Sequence[Profile],
        targets_webgpu: bool,
        note: Callable[[Finding, Detail], Retraction | None],
    ) -> None:
        self._driver = driver
        self._profiles = profiles
        self._targets_webgpu = targets_webgpu
        self._note = note
        self._analyses: WeakKeyDictionary[Executable, Analysis] = WeakKeyDictionary()
        # A sample with an implicit level of detail in divergent control flow is reported at link time. These callbacks
        # retract the finding at the first draw, which shows whether the bound texture depends on the level of detail.
        self._provisional: dict[Hashable, Retraction | None] = {}

    def _analysis(self, executable: Executable) -> Analysis:
        if executable not in self._analyses:
            self._analyses[executable] = Analysis(executable)
        return self._analyses[executable]

    def _report(self, kind: str, remark: Remark, text: str) -> Retraction | None:
        detail = Detail(remark.problem, remark.stage, remark.line or None, text or None)
        return self._note(Finding(kind, remark.problem, remark.advice), detail)

    def _report_all(self, kind: str, analysis: Analysis, remarks: Iterable[Remark]) -> None:
        for remark in remarks:
            self._report(kind, remark, analysis.text_of(remark.stage, remark.line))

    def _divergent(self, analysis: Analysis, sample: Sample) -> Retraction | None:
        where = f"in non-uniform control flow, {sample.divergence}"
        problem = f"the implicit level of detail of `{sample.sampler}` is undefined {where}"
        remark = Remark(sample.stage, sample.line, problem, _IMPLICIT_LEVEL_ADVICE)
        return self._report("derivative", remark, analysis.text_of(sample.stage, sample.line))

    def _report_missing(self, missing: Iterable[webgpu.MissingFeature]) -> None:
        for feature, advice in missing if self._targets_webgpu else ():
            self._note(Finding("webgpu", f"WebGPU has no {feature}", advice), Detail(feature))

    def refused(self, hazard: Hazard) -> None:
        self._note(Finding(hazard.kind, hazard.problem, hazard.advice), Detail())

    def called(self, name: str, arguments: Sequence[Any]) -> None:
        if name in ("glDispatchCompute", "glDispatchComputeIndirect"):
            self._dispatched()
        elif name in ("glCompileShader", "glLinkProgram", "glProgramBinary"):
            found = self._driver.state.programs.objects[arguments[0]]
            if isinstance(found, ShaderObject):
                self._compiled(found)
            else:
                self._linked(found)
        self._report_missing(webgpu.in_call(name, arguments))

    def _compiled(self, shader: ShaderObject) -> None:
        if not (shader.compiled and (tree := shader.compiled.shader)):
            return
        source = shader.compiled.source
        for profile in self._profiles:
            if not profile.has_stage(shader.type):
                continue  # already reported at glCreateShader
            for remark in dialects.compile_errors(source, shader.type, tree, profile):
                self._report(profile.name, remark, source_line(source, remark.line))

    def _linked(self, program: ProgramObject) -> None:
        if program.is_linked and program.executable:
            analysis = self._analysis(program.executable)
            self._report_all("uninitialised", analysis, analysis.uninitialised)
            self._report_all("derivative", analysis, analysis.derivatives)
            for sample in analysis.divergent_samples:
                self._provisional[analysis, *sample[:3]] = self._divergent(analysis, sample)
            self._report_missing(webgpu.in_program(program.executable.linked))

    def _dispatched(self) -> None:
        state = self._driver.state
        if executable := state.compute_executable:
            analysis = self._analysis(executable)
            for sampling in analysis.samplings(state, executable):
                self._check_sampling(analysis, sampling)

    def drew(self, mode: int) -> None:
        state = self._driver.state
        executable = state.draw_executable
        has_arrays = self._driver.call.startswith(("glDraw", "glMultiDraw"))
        self._report_missing(webgpu.in_draw(state, executable.linked if executable else None, mode, has_arrays))
        if not state.is_programmed("fragment"):
            self._check_fixed_function_textures()
        if not executable:
            return
        analysis = self._analysis(executable)
        for sampling in analysis.samplings(state, executable):
            self._check_sampling(analysis, sampling)
        if GL_RASTERIZER_DISCARD not in state.enabled:
            self._report_all("uninitialised", analysis, analysis.missing_of_vertices(state, mode))
            self._report_all("uninitialised", analysis, analysis.missing_of_fragments(state))

    def _check_fixed_function_textures(self) -> None:
        """Report incomplete textures on fixed-function units.

        A texture with no image is not reported, because binding one is a common way to turn a unit off.
        """
        state = self._driver.state
        for index, target in enabled_units(state):
            unit = state.units[index]
            texture = unit.textures[target]
            if fixed_function_texture(state, index, target):
                self._report_missing(webgpu.in_texture(unit, texture))
            elif texture.levels:
                reason, advice = textures.incompleteness(texture, unit.sampling(texture))
                problem = f"{texture} on unit {index} is incomplete, which turns texturing off there: {reason}"
                self._note(Finding("incomplete", problem, advice), Detail(f"unit {index}"))

    def _check_sampling(self, analysis: Analysis, sampling: Sampling) -> None:
        name, unit_index, unit, texture, samples = sampling
        parameters = unit.sampling(texture)
        levels = texture.sampled_levels(parameters)
        if not levels and not texture.buffer:
            # Programs often bind no texture when a conditional sample will not run, so that case is not reported.
            reached = [each for each in samples if texture.levels or not each.is_conditional]
            reason, advice = textures.incompleteness(texture, parameters)
            problem = f"`{name}` samples {texture} on unit {unit_index}, which is incomplete: {reason}"
            for sample in reached[:1]:
                text = analysis.text_of(sample.stage, sample.line) or None
                self._note(
                    Finding("incomplete", problem, advice), Detail(name, sample.stage, sample.line or None, text)
                )
            return
        self._report_missing(webgpu.in_texture(unit, texture))
        matters = bool(levels) and textures.depends_on_level_of_detail(levels, parameters)
        for sample in (each for each in samples if each.divergence):
            if retract := self._provisional.pop((analysis, *sample[:3]), None):
                retract()
            if matters:
                self._divergent(analysis, sample)
            elif self._targets_webgpu:
                problem = f"WGSL refuses an implicit level of detail in non-uniform control flow, {sample.divergence}"
                self._report_all(
                    "webgpu", analysis, [Remark(sample.stage, sample.line, problem, _IMPLICIT_LEVEL_ADVICE)]
                )
