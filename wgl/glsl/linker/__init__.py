"""The linker, which combines checked shaders into a Program (GLSL 3.30, section 4.3; OpenGL 4.5, section 7.3)."""

from collections import Counter
from collections.abc import Sequence

from wgl.glsl.ir.tree import TESSELLATION_STAGES, Shader, Stage
from wgl.glsl.linker import activity, budget, captures, locations, subroutines, uniforms, varyings
from wgl.glsl.linker.merge import merge_stage, used_variables
from wgl.glsl.program import Bindings, LinkError, Program
from wgl.glsl.stack import deep_stack

NO_BINDINGS = Bindings()


def link(shaders: Sequence[Shader], bindings: Bindings = NO_BINDINGS) -> Program:
    """Link the shaders into a Program, or raise LinkError.

    The shaders are not modified, so they can be linked again.
    """
    _check_languages(shaders)
    _check_stages(shaders, bindings.is_separable)
    if any(shader.is_spirv for shader in shaders):
        _check_spirv(shaders)
        bindings = Bindings(is_separable=bindings.is_separable)  # the others go by names, which SPIR-V does not have
    else:
        varyings.check_per_vertex(shaders)
        if bindings.is_separable:
            varyings.check_separable_per_vertex(shaders)
    with deep_stack():
        lengths = uniforms.array_lengths(shaders)
        by_stage = {stage: [shader for shader in shaders if shader.stage == stage] for stage in Stage}
        program = Program({})
        for stage, group in by_stage.items():
            if any(shader.subroutines or shader.subroutine_uniforms for shader in group):
                program.subroutines[stage], dispatchers = subroutines.link_stage(group)
                group.append(dispatchers)
            if group:
                program.stages[stage] = merge_stage(group, lengths)
        program.used = {stage: used_variables(shader) for stage, shader in program.stages.items()}
        budget.check_work_group(program)
        varyings.connect(program)
        if bindings.is_separable and program.stages:
            varyings.check_outer_interfaces(program)
        captures.resolve(program, bindings)
        varyings.check_position_written(program)
        activity.find_active(program)
        varyings.check_varyings_written(program)
        uniforms.lay_out(program)
        locations.assign(program, bindings)
        budget.check_output_resources(program)
    return program


def _language(shader: Shader) -> str:
    return f"GLSL {'ES ' if shader.es else ''}{shader.version}"


def _check_languages(shaders: Sequence[Shader]) -> None:
    languages = sorted({_language(shader) for shader in shaders})
    if len(languages) > 1 and any(shader.es for shader in shaders):
        raise LinkError(f"the shaders are in {' and '.join(languages)}; GLSL ES links only with its own version")


def _check_spirv(shaders: Sequence[Shader]) -> None:
    if not all(shader.is_spirv for shader in shaders):
        raise LinkError("the shaders are in GLSL and SPIR-V; SPIR-V links only with SPIR-V")
    for stage, count in Counter(shader.stage for shader in shaders).items():
        if count > 1:
            raise LinkError(f"{count} {stage} shaders are attached, and SPIR-V allows one for each stage")


def _check_stages(shaders: Sequence[Shader], is_separable: bool) -> None:
    stages = {shader.stage for shader in shaders}
    if Stage.COMPUTE in stages and len(stages) > 1:
        raise LinkError(
            f"a compute shader links with no other stage, and a {min(stages - {Stage.COMPUTE})} shader is attached"
        )
    needs = [(stage, Stage.VERTEX) for stage in (*TESSELLATION_STAGES, Stage.GEOMETRY)]
    needs.append((Stage.TESS_CONTROL, Stage.TESS_EVALUATION))
    if any(shader.es for shader in shaders):
        needs.append((Stage.TESS_EVALUATION, Stage.TESS_CONTROL))
    for stage, needed in () if is_separable else needs:
        if stage in stages and needed not in stages:
            raise LinkError(f"a {stage} shader needs a {needed} shader, and none is attached")
