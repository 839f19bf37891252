"""The least limits of OpenGL 4.6 (tables 23.53 to 23.70), and which of them an adapter does not reach."""

from collections.abc import Mapping

from wgl import enums
from wgl.enums import *
from wgl.state.limits import limits_for

_DRAW_STAGES = ("VERTEX", "TESS_CONTROL", "TESS_EVALUATION", "GEOMETRY", "FRAGMENT")

# Only those that follow the adapter. The others are the same everywhere, and the tests hold them to the tables.
_LEAST: dict[int, int | tuple[int, ...]] = {
    GL_MAX_TEXTURE_SIZE: 16384,
    GL_MAX_CUBE_MAP_TEXTURE_SIZE: 16384,
    GL_MAX_RECTANGLE_TEXTURE_SIZE: 16384,
    GL_MAX_RENDERBUFFER_SIZE: 16384,
    GL_MAX_FRAMEBUFFER_WIDTH: 16384,
    GL_MAX_FRAMEBUFFER_HEIGHT: 16384,
    GL_MAX_FRAMEBUFFER_LAYERS: 2048,
    GL_MAX_3D_TEXTURE_SIZE: 2048,
    GL_MAX_ARRAY_TEXTURE_LAYERS: 2048,
    GL_MAX_TEXTURE_BUFFER_SIZE: 65536,
    GL_MAX_UNIFORM_BLOCK_SIZE: 16384,
    GL_MAX_SHADER_STORAGE_BLOCK_SIZE: 1 << 27,
    GL_MAX_COMPUTE_WORK_GROUP_COUNT: (65535, 65535, 65535),
    GL_MAX_COMPUTE_WORK_GROUP_SIZE: (1024, 1024, 64),
    GL_MAX_COMPUTE_WORK_GROUP_INVOCATIONS: 1024,
    GL_MAX_COMPUTE_SHARED_MEMORY_SIZE: 32768,
    **{getattr(enums, f"GL_MAX_{stage}_UNIFORM_BLOCKS"): 14 for stage in (*_DRAW_STAGES, "COMPUTE")},
    GL_MAX_FRAGMENT_INPUT_COMPONENTS: 128,
    GL_MAX_TEXTURE_IMAGE_UNITS: 16,
    GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS: 8,
    GL_MAX_COMBINED_IMAGE_UNIFORMS: 8,
}


def _usable_counts(adapter: Mapping[str, int]) -> dict[int, int]:
    """A context reports the same counts on every adapter. These are the most that the adapter can bind."""
    blocks = adapter["max-uniform-buffers-per-shader-stage"] - 1  # the default uniforms take one
    return {
        **{getattr(enums, f"GL_MAX_{stage}_UNIFORM_BLOCKS"): blocks for stage in (*_DRAW_STAGES, "COMPUTE")},
        GL_MAX_FRAGMENT_INPUT_COMPONENTS: 4 * adapter["max-inter-stage-shader-variables"],
        GL_MAX_TEXTURE_IMAGE_UNITS: adapter["max-sampled-textures-per-shader-stage"],
        GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS: adapter["max-storage-buffers-per-shader-stage"],
        GL_MAX_COMBINED_IMAGE_UNIFORMS: adapter["max-storage-textures-per-shader-stage"],
    }


def shortfalls(adapter: dict[str, int]) -> dict[int, tuple[int | tuple[int, ...], int | tuple[int, ...]]]:
    """Return each limit that the adapter leaves too low, with what it reaches and what OpenGL 4.6 asks for."""
    reached = limits_for(adapter) | _usable_counts(adapter)

    def is_short(pname: int, least: int | tuple[int, ...]) -> bool:
        if isinstance(least, tuple):
            return any(each < wanted for each, wanted in zip(reached[pname], least, strict=True))
        return bool(reached[pname] < least)

    return {pname: (reached[pname], least) for pname, least in _LEAST.items() if is_short(pname, least)}
