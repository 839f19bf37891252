"""Texture priorities and residency. In wgl every texture is resident."""

import numpy as np

from wgl.enums import *
from wgl.gl import lengths
from wgl.gl.entry import entry
from wgl.gl.results import count_of_names, counted
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.validate.parameters import saturated
from wgl.validate.rules import existing


@entry(in_lists="compiled", length=lengths.by_count)
def glPrioritizeTextures(driver: Driver, n: int, textures: Array, priorities: Array) -> None:
    """Set the GL_TEXTURE_PRIORITY of several textures. Names that are not textures are ignored."""
    names = hostmemory.read_values(textures, "u4", count_of_names(n), "textures")
    for name, priority in zip(names, hostmemory.read_values(priorities, "f4", n, "priorities"), strict=True):
        if texture := driver.state.textures.objects.get(name):
            texture.parameters[GL_TEXTURE_PRIORITY] = saturated(priority)


@entry(loose=("n",))
def glAreTexturesResident(driver: Driver, n: Array, textures: Array = None, residences: Array = None) -> Result:
    """Return True and leave `residences` unchanged, as all textures are resident. Without it, return ones."""
    names = counted(n, textures, "textures")
    for name in names:
        existing(driver.state.textures, name, GL_INVALID_VALUE)
    return np.ones(len(names), np.uint8) if residences is None else True
