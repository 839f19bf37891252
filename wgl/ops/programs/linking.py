"""Compiling and linking, and the lifetimes of shader and program objects."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from wgl import enums, glsl
from wgl.enums import *
from wgl.glsl.limits import MAX_COMPUTE_WORK_GROUP_SIZE
from wgl.gpu.core.device import Device
from wgl.ops.debug import Message
from wgl.ops.driver import Driver
from wgl.ops.programs import subroutines
from wgl.state.context import State
from wgl.state.dirty import PROGRAM
from wgl.state.limits import joint_block_limit, joint_texture_limit
from wgl.state.objects.pipelines import ProgramPipeline
from wgl.state.objects.programs import STAGES, Compiled, Executable, ProgramObject, ShaderObject, Specialization
from wgl.state.profiles import Profile

if TYPE_CHECKING:
    from wgl.glsl.language import Api
    from wgl.glsl.program import Bindings, Program
    from wgl.glsl.tree import Shader

_APIS: dict[str, Api] = {"compatibility": "compatibility", "core": "core", "gles": "es"}
# Programs often compile one source again and again. A tree takes about fifty times the memory of its source.
_CACHED_SHADERS = 128
_CACHED_PROGRAMS = 64
_MAX_CACHED_SOURCE = 1 << 16


def _compile(source: bytes, type: int, api: Api, version: int, work_group: tuple[int, int, int]) -> Compiled:
    try:
        shader = glsl.compile_shader(source, STAGES[type], api=api, max_version=version, max_work_group_size=work_group)
    except glsl.CompileError as error:
        return Compiled(source, None, error.log)
    return Compiled(source, shader, shader.log)


def _link(shaders: tuple[Shader, ...], bindings: Bindings) -> Program:
    return glsl.link(shaders, bindings)


_cached_compile = lru_cache(_CACHED_SHADERS)(_compile)
_cached_link = lru_cache(_CACHED_PROGRAMS)(_link)


def compile_source(
    profile: Profile, type: int, source: bytes, work_group: tuple[int, int, int] = MAX_COMPUTE_WORK_GROUP_SIZE
) -> Compiled:
    compile = _cached_compile if len(source) <= _MAX_CACHED_SOURCE else _compile
    return compile(source, type, _APIS[profile.name], profile.glsl_version, work_group)


def compile_in(state: State, type: int, source: bytes) -> Compiled:
    """Compile a shader for a context, whose adapter may allow only smaller work groups."""
    work_group = state.limits.get(GL_MAX_COMPUTE_WORK_GROUP_SIZE, MAX_COMPUTE_WORK_GROUP_SIZE)
    return compile_source(state.profile, type, source, work_group)


def specialize(state: State, type: int, module: bytes, specialization: Specialization) -> Compiled:
    """Read an entry point of a SPIR-V module. Raise SpecializationError if the module lacks what is asked for."""
    work_group = state.limits.get(GL_MAX_COMPUTE_WORK_GROUP_SIZE, MAX_COMPUTE_WORK_GROUP_SIZE)
    name, constants = specialization
    try:
        shader = glsl.read_shader(module, STAGES[type], name, dict(constants), max_work_group_size=work_group)
    except glsl.CompileError as error:
        return Compiled(module, None, error.log, specialization)
    return Compiled(module, shader, shader.log, specialization)


def forget_sources() -> None:
    _cached_compile.cache_clear()
    _cached_link.cache_clear()


def report(driver: Driver, what: ShaderObject | ProgramObject, log: str) -> None:
    """Tell the debug output why a shader failed to compile or a program failed to link."""
    text = f"{what}: {log.partition(chr(10))[0]}"
    message = Message(GL_DEBUG_SOURCE_SHADER_COMPILER, GL_DEBUG_TYPE_ERROR, 1, GL_DEBUG_SEVERITY_HIGH, text.encode())
    driver.debug.post(message)


def bindings_of(program: ProgramObject) -> Bindings:
    return glsl.Bindings(
        attributes=tuple(program.attribute_bindings.items()),
        outputs=tuple((name, location, index) for name, (location, index) in program.output_bindings.items()),
        captures=program.captures,
        interleaves_captures=program.capture_mode == GL_INTERLEAVED_ATTRIBS,
        is_separable=program.is_separable,
    )


def fail(driver: Driver, program: ProgramObject, reason: str) -> None:
    """Fail a link. The old executable stays, because a context may still be using it (OpenGL 4.5, section 7.3)."""
    program.is_linked = program.is_validated = False
    program.log = f"error: {reason}\n"
    report(driver, program, program.log)


def _exceeded_limit(state: State, linked: Program) -> str | None:
    """The linker applies the compiler's limits. The context's are lower where its adapter has less."""
    for need in linked.needs:
        if (limit := state.limits.get(getattr(enums, need.limit))) is not None:
            limit = limit if need.axis is None else limit[need.axis]
            if need.amount > limit:
                return need.message(limit)
    return None


def _exceeded_joint_limit(device: Device, linked: Program) -> str | None:
    """A geometry shader runs in one kernel with the stage before it, so the two share the adapter's bindings."""
    if "geometry" not in linked.stages:
        return None
    stages = {"geometry", "tessellation evaluation" if "tessellation evaluation" in linked.stages else "vertex"}
    samplers = sum(each.size for each in linked.uniforms if each.type.is_sampler and not stages.isdisjoint(each.stages))
    blocks = sum(not stages.isdisjoint(each.stages) for each in linked.blocks)
    needs = (("samplers", samplers, joint_texture_limit), ("uniform blocks", blocks, joint_block_limit))
    for what, count, limit in needs:
        if count > (most := limit(device.limits)):
            return (
                f"the geometry shader and the stage before it have {count} {what} together; {device.name} allows {most}"
            )
    return None


def link(driver: Driver, program: ProgramObject, parts: Sequence[tuple[int, Compiled]], bindings: Bindings) -> None:
    """Link a program. `parts` has the type and the compiled form of each shader; all compiled without errors."""
    profile = driver.state.profile
    shaders = tuple(compiled.shader for _, compiled in parts if compiled.shader)
    if not shaders and profile.name != "compatibility":
        return fail(driver, program, f"no shader is attached, and {profile.title} has no fixed function")
    stages = {shader.stage for shader in shaders}
    needs_both = profile.is_es and not bindings.is_separable and "compute" not in stages
    if needs_both and (missing := {"vertex", "fragment"} - stages):
        return fail(driver, program, f"{profile.title} needs a {missing.pop()} shader, and none is attached")
    is_small = all(len(compiled.source) <= _MAX_CACHED_SOURCE for _, compiled in parts)
    try:
        linked = (_cached_link if is_small else _link)(shaders, bindings)
    except glsl.LinkError as error:
        return fail(driver, program, str(error))
    if reason := _exceeded_limit(driver.state, linked) or _exceeded_joint_limit(driver.gpu.device, linked):
        return fail(driver, program, reason)
    if program.executable:
        driver.state.touch(program.executable)
        selections = driver.state.subroutines.items()
        subroutines.reset(driver.state, (stage for stage, each in selections if each.executable is program.executable))
    sources = tuple((type, compiled.source) for type, compiled in parts)
    specializations = tuple(compiled.specialization for _, compiled in parts if compiled.specialization)
    program.executable = Executable(linked, sources, bindings, specializations=specializations)
    program.is_linked, program.is_validated, program.log = True, False, ""
    program.binary_hint = program.next_binary_hint


def link_attached(driver: Driver, program: ProgramObject) -> None:
    parts = []
    for shader in program.shaders:
        if shader.compiled is None:
            step = "compiled" if shader.spirv is None else "specialized"
            return fail(driver, program, f"{shader} is attached, but was never {step}")
        if shader.compiled.shader is None:
            return fail(driver, program, f"{shader} is attached, but did not compile:\n{shader.compiled.log.rstrip()}")
        parts.append((shader.type, shader.compiled))
    link(driver, program, parts, bindings_of(program))


def _collect(state: State, found: ShaderObject | ProgramObject) -> None:
    if found.is_deleted and not found.holders:
        state.programs.remove(found.name)
        if isinstance(found, ProgramObject):
            for shader in list(found.shaders):
                detach(state, found, shader)


def delete(state: State, found: ShaderObject | ProgramObject) -> None:
    found.is_deleted = True
    _collect(state, found)


def attach(program: ProgramObject, shader: ShaderObject) -> None:
    program.shaders.append(shader)
    shader.holders += 1


def detach(state: State, program: ProgramObject, shader: ShaderObject) -> None:
    program.shaders.remove(shader)
    shader.holders -= 1
    _collect(state, shader)


def replace_held(state: State, previous: ProgramObject | None, program: ProgramObject | None) -> None:
    """Note that a context or a pipeline now uses `program` in place of `previous`."""
    if program:
        program.holders += 1
    if previous:
        previous.holders -= 1
        _collect(state, previous)


def release_pipeline(state: State, pipeline: ProgramPipeline) -> None:
    for program in (*pipeline.programs.values(), pipeline.active_program):
        replace_held(state, program, None)


def release_all(state: State) -> None:
    """Let go of a closing context's programs, which other contexts may have deleted."""
    use(state, None)
    for pipeline in state.program_pipelines.objects.values():
        release_pipeline(state, pipeline)


def use(state: State, program: ProgramObject | None) -> None:
    previous, state.program = state.program, program
    state.dirty |= PROGRAM
    if program:  # as `replace_held` does, without the call: a frame may switch programs thousands of times
        program.holders += 1
    if previous:
        previous.holders -= 1
        if previous.is_deleted:
            _collect(state, previous)
