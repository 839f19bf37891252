"""Image units (OpenGL 4.5, section 8.26)."""

from typing import NamedTuple

from wgl.enums import *
from wgl.state.objects.textures import Texture


class ImageUnit(NamedTuple):
    """The arguments of glBindImageTexture. The defaults are a unit's initial state, except that ES has GL_R32UI."""

    texture: Texture | None = None
    level: int = 0
    layered: bool = False
    layer: int = 0
    access: int = GL_READ_ONLY
    format: int = GL_R8
