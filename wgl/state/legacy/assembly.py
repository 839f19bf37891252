"""The state of assembly programs (ARB_vertex_program and ARB_fragment_program)."""

from wgl.enums import *
from wgl.glsl.assembly.program import (
    MAX_ENV_PARAMETERS,
    MAX_LOCAL_PARAMETERS,
    MAX_PROGRAM_MATRICES,
    AssemblyProgram,
    AssemblyStage,
)
from wgl.state.objects.base import GLObject

TARGETS: dict[AssemblyStage, int] = {"vertex": GL_VERTEX_PROGRAM_ARB, "fragment": GL_FRAGMENT_PROGRAM_ARB}
PROGRAM_MATRICES = range(GL_MATRIX0_ARB, GL_MATRIX0_ARB + MAX_PROGRAM_MATRICES)
PARAMETER_BYTES = 16


class AssemblyObject(GLObject):
    def __init__(self, name: int, stage: AssemblyStage) -> None:
        super().__init__()
        self.name = name
        self.stage = stage
        self.program: AssemblyProgram | None = None  # until a text has been loaded
        self.local_parameters = bytearray(PARAMETER_BYTES * MAX_LOCAL_PARAMETERS)

    def __str__(self) -> str:
        return f"{self.stage} program {self.name}"


class AssemblyTarget:
    """What a context has for GL_VERTEX_PROGRAM_ARB, or for GL_FRAGMENT_PROGRAM_ARB."""

    def __init__(self, stage: AssemblyStage) -> None:
        self.stage = stage
        self.default = self.bound = AssemblyObject(0, stage)
        self.env_parameters = bytearray(PARAMETER_BYTES * MAX_ENV_PARAMETERS)
