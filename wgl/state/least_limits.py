"""The least limits of OpenGL 4.6 (tables 23.53 to 23.70), and which of them an adapter does not reach."""

from collections.abc import Mapping

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name
from wgl.glsl.limits import MAX_TEXTURE_IMAGE_UNITS, MAX_UNIFORM_BLOCKS
from wgl.state.limits import joint_block_limit, joint_texture_limit, limits_for

# A prepass binds its surplus uniform blocks as storage buffers.
_BLOCK_COUNTS = (GL_MAX_VERTEX_UNIFORM_BLOCKS, GL_MAX_FRAGMENT_UNIFORM_BLOCKS, GL_MAX_COMPUTE_UNIFORM_BLOCKS)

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
    **dict.fromkeys(_BLOCK_COUNTS, 14),
    GL_MAX_FRAGMENT_INPUT_COMPONENTS: 128,
    GL_MAX_TEXTURE_IMAGE_UNITS: 16,
    GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS: 8,
    GL_MAX_COMBINED_IMAGE_UNIFORMS: 8,
}


def _usable_counts(adapter: Mapping[str, int]) -> dict[int, int]:
    """A context reports the same counts on every adapter. These are the most that the adapter can bind."""
    blocks = adapter["max-uniform-buffers-per-shader-stage"] - 1  # the default uniforms take one
    return {
        **dict.fromkeys(_BLOCK_COUNTS, blocks),
        GL_MAX_FRAGMENT_INPUT_COMPONENTS: 4 * adapter["max-inter-stage-shader-variables"],
        GL_MAX_TEXTURE_IMAGE_UNITS: adapter["max-sampled-textures-per-shader-stage"],
        GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS: adapter["max-storage-buffers-per-shader-stage"],
        GL_MAX_COMBINED_IMAGE_UNIFORMS: adapter["max-storage-textures-per-shader-stage"],
    }


def _is_below(value: int | tuple[int, ...], least: int | tuple[int, ...]) -> bool:
    return bool(np.less(value, least).any())


def shortfalls(adapter: dict[str, int]) -> list[str]:
    """Describe each of OpenGL's least limits that an adapter cannot reach."""
    reached = limits_for(adapter) | _usable_counts(adapter)
    found = [
        f"{reached[pname]} of {least} for {enum_name(pname)}"
        for pname, least in _LEAST.items()
        if _is_below(reached[pname], least)
    ]
    if (textures := joint_texture_limit(adapter)) < (wanted := 2 * MAX_TEXTURE_IMAGE_UNITS):
        found.append(f"{textures} of {wanted} textures in a geometry shader and the stage before it")
    if (blocks := joint_block_limit(adapter)) < (wanted := 2 * MAX_UNIFORM_BLOCKS):
        found.append(f"{blocks} of {wanted} uniform blocks in a geometry shader and the stage before it")
    return found
