"""Sampler objects, and the parameters that they have in common with textures."""

from collections.abc import Mapping
from typing import Any

from wgl.enums import *
from wgl.gpu.core.cache import serial_of
from wgl.state.objects.base import GLObject

WRAP_PARAMETERS = (GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R)

SAMPLING_PARAMETERS: dict[int, Any] = {
    GL_TEXTURE_MIN_FILTER: GL_NEAREST_MIPMAP_LINEAR,
    GL_TEXTURE_MAG_FILTER: GL_LINEAR,
    **dict.fromkeys(WRAP_PARAMETERS, GL_REPEAT),
    GL_TEXTURE_MIN_LOD: -1000.0,
    GL_TEXTURE_MAX_LOD: 1000.0,
    GL_TEXTURE_LOD_BIAS: 0.0,
    GL_TEXTURE_MAX_ANISOTROPY: 1.0,
    GL_TEXTURE_BORDER_COLOR: bytes(16),  # four floats or four integers, as they were given
    GL_TEXTURE_COMPARE_MODE: GL_NONE,
    GL_TEXTURE_COMPARE_FUNC: GL_LEQUAL,
    GL_TEXTURE_SRGB_DECODE_EXT: GL_DECODE_EXT,
}


def sampling_serial(parameters: Mapping[int, object]) -> int:
    """Return a number that stands for the values of the sampling parameters."""
    return serial_of(tuple(map(parameters.__getitem__, SAMPLING_PARAMETERS)))


class Sampler(GLObject):
    def __init__(self, name: int) -> None:
        super().__init__()
        self.name = name
        self.parameters = dict(SAMPLING_PARAMETERS)
        self.sampling_serial = sampling_serial(self.parameters)

    def __str__(self) -> str:
        return f"sampler {self.name}"
