"""Separable programs and program pipeline objects (OpenGL 4.5, section 7.4)."""

from wgl.enums import *
from wgl.errors import GLError
from wgl.gl.entry import entry
from wgl.gl.names import delete, generate
from wgl.gl.programs.objects import glCreateProgram
from wgl.gl.programs.outputs import log_answer, stored_length
from wgl.gl.results import answer, count_of_names
from wgl.host.kinds import Array, Result
from wgl.host.text import read_text, texts_in
from wgl.ops.driver import Driver
from wgl.ops.programs import linking, subroutines
from wgl.state.context import State
from wgl.state.dirty import PROGRAM
from wgl.state.objects.pipelines import ProgramPipeline
from wgl.state.objects.programs import STAGES
from wgl.validate import pipelines as validate
from wgl.validate import programs, transform_feedback
from wgl.validate.rules import choice, not_negative


def _pipeline(state: State, name: int) -> ProgramPipeline:
    """Return the object of a generated name. Any call that succeeds with the name creates it, not only a binding."""
    objects = state.program_pipelines.objects
    return objects.get(name) or objects.setdefault(name, ProgramPipeline(name))


@entry
def glCreateShaderProgramv(driver: Driver, type: int, count: int, strings: Array) -> int:
    """Compile one shader and link it as a separable program. The program's log reports errors of both steps."""
    state = driver.state
    programs.stage(state, "type", type)
    source = b"".join(read_text(text, "strings", -1) for text in texts_in(strings, count_of_names(count), "strings"))
    compiled = linking.compile_in(state, type, source)
    program = programs.program(state, glCreateProgram(driver))
    program.is_separable = True
    if compiled.shader:
        linking.link(driver, program, [(type, compiled)], linking.bindings_of(program))
    else:
        linking.report(driver, program, compiled.log)
    program.log += compiled.log
    return program.name


@entry
def glGenProgramPipelines(driver: Driver, n: int, pipelines: Array = None) -> Result:
    """Reserve names for program pipelines."""
    return generate(driver.state.program_pipelines, n, pipelines)


@entry
def glCreateProgramPipelines(driver: Driver, n: int, pipelines: Array = None) -> Result:
    """Create program pipelines, and return their names."""
    return generate(driver.state.program_pipelines, n, pipelines, ProgramPipeline)


def _release(state: State, deleted: ProgramPipeline) -> None:
    if state.program_pipeline is deleted:
        state.program_pipeline = None
        state.dirty |= PROGRAM
    linking.release_pipeline(state, deleted)


@entry(loose=["n"])
def glDeleteProgramPipelines(driver: Driver, n: Array, pipelines: Array = None) -> None:
    """Delete program pipelines. The count may be left out."""
    delete(driver.state, driver.state.program_pipelines, n, pipelines, _release)


@entry
def glIsProgramPipeline(driver: Driver, pipeline: int) -> bool:
    """Whether a name is that of a program pipeline."""
    return pipeline in driver.state.program_pipelines.objects


@entry(fast_path=True)
def glBindProgramPipeline(driver: Driver, pipeline: int) -> None:
    """Bind a program pipeline, which supplies the shaders while no program is in use. 0 means no pipeline."""
    state = driver.state
    transform_feedback.not_running(state)
    if pipeline:
        validate.generated(state, pipeline)
    if state.subroutines and not state.program:
        subroutines.reset(state, state.subroutines)
    if (found := _pipeline(state, pipeline) if pipeline else None) is not state.program_pipeline:
        state.program_pipeline = found
        state.dirty |= PROGRAM


@entry(fast_path=True, in_lists="compiled")
def glUseProgramStages(driver: Driver, pipeline: int, stages: int, program: int) -> None:
    """Take some stages of a pipeline from a separable program. A stage that the program lacks is left empty."""
    state = driver.state
    validate.generated(state, pipeline)
    validate.stage_bits(state, stages)
    if is_bound := state.program_pipeline is not None and state.program_pipeline.name == pipeline:
        transform_feedback.not_running(state)
    source = programs.program(state, program) if program else None
    if source:
        validate.separable(source)
    offered = programs.executable(source).linked.stages if source else {}
    found = _pipeline(state, pipeline)
    for stage, bit in validate.STAGE_BITS.items():
        previous, chosen = found.programs.get(stage), source if stage in offered else None
        if stages & bit and is_bound and not state.program:
            subroutines.reset(state, [stage])
        if stages & bit and chosen is not previous:
            if chosen:
                found.programs[stage] = chosen
            else:
                del found.programs[stage]
            linking.replace_held(state, previous, chosen)
            state.dirty |= PROGRAM if is_bound else 0


@entry(fast_path=True)
def glActiveShaderProgram(driver: Driver, pipeline: int, program: int) -> None:
    """Choose the program whose uniforms glUniform sets, while a pipeline is bound and no program is in use."""
    state = driver.state
    active = programs.program(state, program) if program else None
    validate.generated(state, pipeline)
    if active:
        programs.executable(active)
    found = _pipeline(state, pipeline)
    previous, found.active_program = found.active_program, active
    linking.replace_held(state, previous, active)


def _fault(state: State, pipeline: ProgramPipeline) -> str | None:
    try:
        drawn = validate.runnable(state, pipeline)
    except GLError as error:
        return error.description
    conflicts = (programs.sampler_conflict(each) for each in (drawn, pipeline.executable_for("compute")) if each)
    return next(filter(None, conflicts), None)


@entry
def glValidateProgramPipeline(driver: Driver, pipeline: int) -> None:
    """Check whether a pipeline could draw in the current state. GL_VALIDATE_STATUS and the log report the result."""
    validate.generated(driver.state, pipeline)
    found = _pipeline(driver.state, pipeline)
    fault = _fault(driver.state, found)
    found.is_validated, found.log = fault is None, f"error: {fault}\n" if fault else ""


@entry
def glGetProgramPipelineiv(driver: Driver, pipeline: int, pname: int, params: Array = None) -> Result:
    """The program of a pipeline's stage, its active program, or the result of its validation."""
    state = driver.state
    validate.generated(state, pipeline)
    stages = programs.stages_in(state.profile)
    choice("pname", pname, (*stages, GL_ACTIVE_PROGRAM, GL_VALIDATE_STATUS, GL_INFO_LOG_LENGTH))
    found = _pipeline(state, pipeline)
    if pname == GL_VALIDATE_STATUS:
        return answer(found.is_validated, "i4", params)
    if pname == GL_INFO_LOG_LENGTH:
        return answer(stored_length(found.log.encode(errors="replace")), "i4", params)
    program = found.active_program if pname == GL_ACTIVE_PROGRAM else found.programs.get(STAGES.get(pname, ""))
    return answer(program.name if program else 0, "i4", params)


@entry
def glGetProgramPipelineInfoLog(
    driver: Driver, pipeline: int, bufSize: int | None = None, length: Array = None, infoLog: Array = None
) -> Result:
    """Why a pipeline's last validation failed."""
    validate.generated(driver.state, pipeline, GL_INVALID_VALUE)
    not_negative(bufSize=bufSize or 0)
    log = _pipeline(driver.state, pipeline).log
    return log_answer(log.encode(errors="replace"), bufSize, length, infoLog, "infoLog")
