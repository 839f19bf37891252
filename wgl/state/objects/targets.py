"""The texture targets. A 1D array is stored as a 2D image whose rows are its layers."""

from typing import NamedTuple

from wgl.enums import *
from wgl.errors import enum_name
from wgl.formats.geometry import Size

CUBE_FACES = tuple(range(GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z + 1))


class Target(NamedTuple):
    enum: int
    proxy: int
    binding: int
    size_limit: int  # the enum of the limit on its spatial axes
    dimensions: int  # the N of the glTexImageND that defines it
    spatial_axes: int  # the axes that have borders and shrink with each level; a further axis counts layers

    def __str__(self) -> str:
        return enum_name(self.enum)

    @property
    def faces(self) -> int:
        return 6 if self.enum == GL_TEXTURE_CUBE_MAP else 1

    @property
    def is_array(self) -> bool:
        return self.dimensions > self.spatial_axes

    @property
    def is_multisample(self) -> bool:
        return self.enum in (GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY)

    @property
    def has_mipmaps(self) -> bool:
        return not self.is_multisample and self.enum not in (GL_TEXTURE_RECTANGLE, GL_TEXTURE_BUFFER)

    def level_size(self, size: Size, steps: int) -> Size:
        """The size, without border, `steps` levels further down the chain."""
        width, height, depth = (max(1, n >> steps) if axis < self.spatial_axes else n for axis, n in enumerate(size))
        return width, height, depth

    def chain_length(self, size: Size) -> int:
        return max(size[: self.spatial_axes]).bit_length() if self.has_mipmaps else 1

    def borders(self, border: int) -> Size:
        return border, border * (self.spatial_axes > 1), border * (self.spatial_axes > 2)


# The targets whose texels can be uploaded, copied to and read back.
TARGETS = {
    target.enum: target
    for target in (
        Target(GL_TEXTURE_1D, GL_PROXY_TEXTURE_1D, GL_TEXTURE_BINDING_1D, GL_MAX_TEXTURE_SIZE, 1, 1),
        Target(GL_TEXTURE_2D, GL_PROXY_TEXTURE_2D, GL_TEXTURE_BINDING_2D, GL_MAX_TEXTURE_SIZE, 2, 2),
        Target(GL_TEXTURE_3D, GL_PROXY_TEXTURE_3D, GL_TEXTURE_BINDING_3D, GL_MAX_3D_TEXTURE_SIZE, 3, 3),
        Target(GL_TEXTURE_1D_ARRAY, GL_PROXY_TEXTURE_1D_ARRAY, GL_TEXTURE_BINDING_1D_ARRAY, GL_MAX_TEXTURE_SIZE, 2, 1),
        Target(GL_TEXTURE_2D_ARRAY, GL_PROXY_TEXTURE_2D_ARRAY, GL_TEXTURE_BINDING_2D_ARRAY, GL_MAX_TEXTURE_SIZE, 3, 2),
        Target(
            GL_TEXTURE_RECTANGLE,
            GL_PROXY_TEXTURE_RECTANGLE,
            GL_TEXTURE_BINDING_RECTANGLE,
            GL_MAX_RECTANGLE_TEXTURE_SIZE,
            2,
            2,
        ),
        Target(
            GL_TEXTURE_CUBE_MAP,
            GL_PROXY_TEXTURE_CUBE_MAP,
            GL_TEXTURE_BINDING_CUBE_MAP,
            GL_MAX_CUBE_MAP_TEXTURE_SIZE,
            2,
            2,
        ),
        Target(
            GL_TEXTURE_CUBE_MAP_ARRAY,
            GL_PROXY_TEXTURE_CUBE_MAP_ARRAY,
            GL_TEXTURE_BINDING_CUBE_MAP_ARRAY,
            GL_MAX_CUBE_MAP_TEXTURE_SIZE,
            3,
            2,
        ),
    )
}
PROXY_TARGETS = {target.proxy: target for target in TARGETS.values()}
MULTISAMPLE_TARGETS = {
    target.enum: target
    for target in (
        Target(
            GL_TEXTURE_2D_MULTISAMPLE,
            GL_PROXY_TEXTURE_2D_MULTISAMPLE,
            GL_TEXTURE_BINDING_2D_MULTISAMPLE,
            GL_MAX_TEXTURE_SIZE,
            2,
            2,
        ),
        Target(
            GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
            GL_PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY,
            GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
            GL_MAX_TEXTURE_SIZE,
            3,
            2,
        ),
    )
}
MULTISAMPLE_PROXIES = {target.proxy: target for target in MULTISAMPLE_TARGETS.values()}
BUFFER_TARGET = Target(GL_TEXTURE_BUFFER, GL_NONE, GL_TEXTURE_BINDING_BUFFER, GL_MAX_TEXTURE_BUFFER_SIZE, 1, 1)
BINDABLE_TARGETS = TARGETS | MULTISAMPLE_TARGETS | {GL_TEXTURE_BUFFER: BUFFER_TARGET}
# The targets that name one image of each level: a cube map is addressed through its faces.
IMAGE_TARGETS = {enum: target for enum, target in TARGETS.items() if target.faces == 1}
IMAGE_TARGETS |= dict.fromkeys(CUBE_FACES, TARGETS[GL_TEXTURE_CUBE_MAP])
