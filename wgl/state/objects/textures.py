"""Texture objects, and when they are complete (OpenGL 4.5, section 8.17)."""

from typing import Any, NamedTuple

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.internal import SIZED_FORMATS, InternalFormat
from wgl.state.objects.base import GLObject
from wgl.state.objects.levels import Level
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.samplers import SAMPLING_PARAMETERS, WRAP_PARAMETERS, sampling_serial
from wgl.state.objects.targets import Target

SWIZZLE_PARAMETERS = (GL_TEXTURE_SWIZZLE_R, GL_TEXTURE_SWIZZLE_G, GL_TEXTURE_SWIZZLE_B, GL_TEXTURE_SWIZZLE_A)

DEFAULT_PARAMETERS: dict[int, Any] = {
    **SAMPLING_PARAMETERS,
    **dict(zip(SWIZZLE_PARAMETERS, (GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA), strict=True)),
    GL_TEXTURE_BASE_LEVEL: 0,
    GL_TEXTURE_MAX_LEVEL: 1000,
    GL_DEPTH_STENCIL_TEXTURE_MODE: GL_DEPTH_COMPONENT,
    GL_DEPTH_TEXTURE_MODE: GL_LUMINANCE,
    GL_GENERATE_MIPMAP: GL_FALSE,
    GL_TEXTURE_PRIORITY: 1.0,
}
_CLAMPED = dict.fromkeys(WRAP_PARAMETERS, GL_CLAMP_TO_EDGE)
_UNFILTERED = _CLAMPED | {GL_TEXTURE_MIN_FILTER: GL_NEAREST, GL_TEXTURE_MAG_FILTER: GL_NEAREST}
# The targets whose parameters start otherwise. Those of multisample textures can only be queried.
_TARGET_PARAMETERS = {
    GL_TEXTURE_RECTANGLE: _CLAMPED | {GL_TEXTURE_MIN_FILTER: GL_LINEAR},
    GL_TEXTURE_2D_MULTISAMPLE: _UNFILTERED,
    GL_TEXTURE_2D_MULTISAMPLE_ARRAY: _UNFILTERED,
}


class TextureBuffer(NamedTuple):
    """The texels of a buffer texture: its format's channels side by side, with no padding."""

    range: BufferRange
    format: InternalFormat
    max_texels: int  # GL_MAX_TEXTURE_BUFFER_SIZE

    @property
    def texel_bytes(self) -> int:
        return sum(self.format.encoding.bits) // 8

    @property
    def texels(self) -> int:
        return min(self.range.nbytes // self.texel_bytes, self.max_texels)


class TextureStore(NamedTuple):
    """The storage that a texture shares with its views or with an EGL image. It outlives the texture."""

    target: Target
    levels: dict[tuple[int, int], Level]  # as that texture has them
    level_count: int  # 0 if the texture is mutable
    is_borrowed: bool = False  # from an EGL image, which may be a part of another texture


class Texture(GLObject):
    def __init__(self, name: int, target: Target, is_proxy: bool = False) -> None:
        super().__init__()
        self.name = name
        self.target = target
        self.is_proxy = is_proxy
        self.levels: dict[tuple[int, int], Level] = {}  # by level and face
        self.immutable_levels = 0  # of a view, only those that it has
        self.store: TextureStore | None = None  # once it is a view, has had one, or is a sibling of an EGL image
        self.min_level = self.min_layer = 0  # where a view starts in the store
        self.buffer: TextureBuffer | None = None  # for GL_TEXTURE_BUFFER, which has no levels
        self.buffer_format = SIZED_FORMATS[GL_R8]  # kept when the buffer is detached
        self.parameters: dict[int, Any] = DEFAULT_PARAMETERS | _TARGET_PARAMETERS.get(target.enum, {})
        self.sampling_serial = sampling_serial(self.parameters)

    def __str__(self) -> str:
        return f"texture {self.name}" if self.name else f"the default {self.target} texture"

    @property
    def is_view(self) -> bool:
        return self.store is not None and self.store.levels is not self.levels

    @property
    def can_be_orphaned(self) -> bool:
        """Whether it is a sibling of an EGL image, and stops being one if it is respecified."""
        return self.store is not None and not self.immutable_levels

    @property
    def immutable_layers(self) -> int:
        """The layers of immutable storage, with one for each face of a cube. A volume is one layer."""
        if not self.immutable_levels or not self.target.is_array:
            return self.target.faces if self.immutable_levels else 0
        return self.levels[0, 0].layered_size[self.target.spatial_axes]

    def faces(self, number: int) -> list[Level] | None:
        """The faces of a level, if all are defined and alike."""
        found = [self.levels.get((number, face)) for face in range(self.target.faces)]
        levels = [level for level in found if level]
        alike = len({(level.format, level.size, level.border) for level in levels}) == 1
        return levels if alike and len(levels) == len(found) else None

    @property
    def base_level(self) -> int:
        base: int = self.parameters[GL_TEXTURE_BASE_LEVEL]
        return min(base, self.immutable_levels - 1) if self.immutable_levels else base

    def chain(self, face: int = 0) -> range:
        """The levels that mipmapping would use. The base level must be defined."""
        base, limit = self.base_level, self.parameters[GL_TEXTURE_MAX_LEVEL]
        if self.immutable_levels:
            limit = min(max(limit, base), self.immutable_levels - 1)
        length = self.target.chain_length(self.levels[base, face].interior.size)
        return range(base, min(base + length - 1, limit) + 1)

    def complete_levels(self, mipmapped: bool) -> range:
        """The levels to sample; none if the texture is incomplete."""
        base = self.base_level
        faces = self.faces(base)
        if not faces or faces[0].interior.is_empty:
            return range(0)
        if not mipmapped:
            return range(base, base + 1)
        first = faces[0]
        for number in self.chain():
            expected = (first.format, first.border, self.target.level_size(first.interior.size, number - base))
            faces = self.faces(number)
            if not faces or (faces[0].format, faces[0].border, faces[0].interior.size) != expected:
                return range(0)
        return self.chain()

    def sampled_aspect(self, format: InternalFormat) -> Aspect:
        if format.base == GL_DEPTH_STENCIL and self.parameters[GL_DEPTH_STENCIL_TEXTURE_MODE] == GL_STENCIL_INDEX:
            return Aspect.STENCIL
        return next(iter(format.planes))

    def sampled_levels(self, sampling: dict[int, Any]) -> range:
        """The levels that a draw samples with these parameters, its own or a sampler's; none if it is incomplete."""
        if self.target.is_multisample:
            return self.complete_levels(mipmapped=False)
        smaller, larger = sampling[GL_TEXTURE_MIN_FILTER], sampling[GL_TEXTURE_MAG_FILTER]
        levels = self.complete_levels(mipmapped=smaller not in (GL_NEAREST, GL_LINEAR))
        if not levels or (larger == GL_NEAREST and smaller in (GL_NEAREST, GL_NEAREST_MIPMAP_NEAREST)):
            return levels
        format = self.levels[levels[0], 0].format
        return range(0) if format.planes[self.sampled_aspect(format)].kind.is_integer else levels

    @property
    def is_mipmapped(self) -> bool:
        return self.parameters[GL_TEXTURE_MIN_FILTER] not in (GL_NEAREST, GL_LINEAR)
