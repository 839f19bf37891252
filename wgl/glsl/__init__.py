"""The GLSL compiler: text in; a checked program, its reflection and WGSL out. It knows neither GL state nor wgpu.

Its stages are imported on first use, since `import wgl` needs only its limits.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wgl.glsl.program import Program
    from wgl.glsl.translation import Translation


def translate(*programs: Program) -> Translation:
    """The WGSL of one linked program, or of two that each give some of the stages."""
    from wgl.glsl import wgsl

    return wgsl.translate(*programs)
