"""Validates the use of assembly programs."""

from wgl.errors import enum_name, invalid_operation
from wgl.glsl.assembly.program import AssemblyProgram, AssemblyStage
from wgl.state.context import State
from wgl.state.legacy.assembly import TARGETS, AssemblyTarget
from wgl.validate.rules import choice


def assembly_target(state: State, target: int) -> AssemblyTarget:
    if target not in state.assembly_targets:
        choice("target", target, state.assembly_targets)
    return state.assembly_targets[target]


def running_program(state: State, stage: AssemblyStage) -> AssemblyProgram | None:
    """Return the assembly program that supplies a stage, if any. A GLSL shader for that stage overrides it."""
    target = TARGETS[stage]
    if target not in state.enabled or state.has_shader(stage):
        return None
    bound = state.assembly_targets[target].bound
    if bound.program is None:
        raise invalid_operation(f"{enum_name(target)} is enabled, and no text has been loaded into {bound}")
    return bound.program
