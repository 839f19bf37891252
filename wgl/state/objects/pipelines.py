"""Program pipeline objects."""

from dataclasses import dataclass, field

from wgl.state.objects.programs import ProgramObject


@dataclass(eq=False)
class ProgramPipeline:
    name: int
    programs: dict[str, ProgramObject] = field(default_factory=dict)  # by stage

    def __str__(self) -> str:
        return f"program pipeline {self.name}"
