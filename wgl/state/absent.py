"""The features of OpenGL 4 that wgl lacks.

Their calls raise an error that names the feature, and their limits are 0.
"""

import re
from typing import Any

from wgl.enums import *

_CALLS = {
    "tessellation shaders": r"glPatchParameter",
    "subroutines": r".*Subroutine",
    "double precision in shaders": r"gl(Program)?Uniform.*\dd|gl(Get)?Vertex(Array)?AttribL",
    "sample shading": r"glMinSampleShading",
    "vertex streams": r"glDrawTransformFeedbackStream",
}

_NONE_OF = (
    *range(GL_MAX_PATCH_VERTICES, GL_MAX_TESS_EVALUATION_OUTPUT_COMPONENTS + 1),
    GL_MAX_TESS_CONTROL_UNIFORM_BLOCKS,
    GL_MAX_TESS_EVALUATION_UNIFORM_BLOCKS,
    GL_MAX_TESS_CONTROL_INPUT_COMPONENTS,
    GL_MAX_TESS_EVALUATION_INPUT_COMPONENTS,
    GL_MAX_COMBINED_TESS_CONTROL_UNIFORM_COMPONENTS,
    GL_MAX_COMBINED_TESS_EVALUATION_UNIFORM_COMPONENTS,
    GL_PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED,
    GL_MAX_TESS_CONTROL_ATOMIC_COUNTER_BUFFERS,
    GL_MAX_TESS_EVALUATION_ATOMIC_COUNTER_BUFFERS,
    GL_MAX_TESS_CONTROL_ATOMIC_COUNTERS,
    GL_MAX_TESS_EVALUATION_ATOMIC_COUNTERS,
    GL_MAX_TESS_CONTROL_IMAGE_UNIFORMS,
    GL_MAX_TESS_EVALUATION_IMAGE_UNIFORMS,
    GL_MAX_TESS_CONTROL_SHADER_STORAGE_BLOCKS,
    GL_MAX_TESS_EVALUATION_SHADER_STORAGE_BLOCKS,
    GL_MAX_SUBROUTINES,
    GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS,
    GL_MAX_CULL_DISTANCES,
    GL_MIN_SAMPLE_SHADING_VALUE,
    GL_MIN_FRAGMENT_INTERPOLATION_OFFSET,
    GL_MAX_FRAGMENT_INTERPOLATION_OFFSET,
    GL_FRAGMENT_INTERPOLATION_OFFSET_BITS,
)
# These limits can still be queried, because libraries read every limit of the reported version and stop at an error.
VALUES: dict[int, Any] = {
    **dict.fromkeys(_NONE_OF, 0),
    GL_PATCH_VERTICES: 3,
    GL_PATCH_DEFAULT_INNER_LEVEL: (1.0,) * 2,
    GL_PATCH_DEFAULT_OUTER_LEVEL: (1.0,) * 4,
}


def reason(call: str) -> str:
    """Return the error message for a call that wgl lacks."""
    feature = next((feature for feature, pattern in _CALLS.items() if re.match(pattern, call)), None)
    return f"wgl does not implement this call{f', as it has no {feature}' if feature else ''}"
