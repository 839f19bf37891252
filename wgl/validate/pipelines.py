"""Program pipelines (OpenGL 4.5, sections 7.4 and 11.1.3.11; OpenGL ES 3.1, sections 7.4.1 and 11.1.3.11)."""

from itertools import groupby

from wgl.enums import *
from wgl.errors import GLError, invalid_operation
from wgl.state.context import State
from wgl.state.objects.pipelines import DRAW_STAGES, ComposedExecutable, ProgramPipeline
from wgl.state.objects.programs import ProgramObject
from wgl.state.profiles import Profile
from wgl.validate.programs import executable
from wgl.validate.rules import check, only_bits

STAGE_BITS = {
    "vertex": GL_VERTEX_SHADER_BIT,
    "tessellation control": GL_TESS_CONTROL_SHADER_BIT,
    "tessellation evaluation": GL_TESS_EVALUATION_SHADER_BIT,
    "geometry": GL_GEOMETRY_SHADER_BIT,
    "fragment": GL_FRAGMENT_SHADER_BIT,
    "compute": GL_COMPUTE_SHADER_BIT,
}


def generated(state: State, name: int, code: int = GL_INVALID_OPERATION) -> None:
    if name not in state.program_pipelines:
        raise GLError(code, f"program pipeline {name} was never generated, or is deleted")


def stage_bits(state: State, stages: int) -> None:
    if stages != GL_ALL_SHADER_BITS:
        only_bits("stages", stages, sum(STAGE_BITS.values()))


def separable(program: ProgramObject) -> None:
    if not executable(program).bindings.is_separable:
        raise invalid_operation(f"{program} was not linked with GL_PROGRAM_SEPARABLE")


def _matches_exactly(profile: Profile, pipeline: ProgramPipeline, composed: ComposedExecutable) -> None:
    if profile.is_es and composed.mismatch:
        raise invalid_operation(f"in {pipeline}, {composed.mismatch}; {profile.title} requires an exact match")


def _check_programs(pipeline: ProgramPipeline) -> None:
    if not any(map(pipeline.executable_for, pipeline.programs)):
        raise invalid_operation(f"{pipeline} has no program for any stage; call glUseProgramStages")
    for program in pipeline.programs.values():
        assert program.executable
        if not program.executable.bindings.is_separable:
            raise invalid_operation(f"{program} of {pipeline} has been linked again without GL_PROGRAM_SEPARABLE")
        for stage in program.executable.linked.stages:
            if pipeline.programs.get(stage) is not program:
                raise invalid_operation(f"{pipeline} uses {program}, but not its {stage} shader; it must use them all")


def runnable(state: State, pipeline: ProgramPipeline) -> ComposedExecutable | None:
    """Raise GLError unless a draw can use the pipeline. Return its shaders, or None if it has only a compute shader."""
    _check_programs(pipeline)
    stages = [stage for stage in DRAW_STAGES if pipeline.executable_for(stage)]
    if stages and stages[0] not in ("vertex", "fragment"):
        raise invalid_operation(f"{pipeline} has a {stages[0]} shader, and no vertex shader")
    programs = [program for program, _ in groupby(pipeline.programs[stage] for stage in stages)]
    for position, program in enumerate(programs):
        if program in programs[:position]:
            raise invalid_operation(f"in {pipeline}, {programs[position - 1]} comes between the stages of {program}")
    if (composed := pipeline.draw_executable) is None:
        return None
    check(state, _matches_exactly, pipeline, composed)
    return composed
