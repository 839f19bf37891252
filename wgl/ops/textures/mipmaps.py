"""Mipmap generation."""

from dataclasses import replace

from wgl.enums import *
from wgl.gpu.pixels import paint
from wgl.ops.driver import Driver
from wgl.ops.pixels import compression
from wgl.ops.textures.storage import allocate_level, orphan
from wgl.state.objects.levels import Level, Surface
from wgl.state.objects.textures import Texture


def _shrink(driver: Driver, source: Surface, target: Surface, axes: int, srgb: bool) -> None:
    """Downsample with a linear sample at each texel's centre. That is a box filter for even sizes, and matches Mesa."""
    x, y, z = (old / new for old, new in zip(source.box.size, target.box.size, strict=True))
    for aspect in source.format.planes:
        images = source.image(aspect), target.image(aspect)
        paint.resample(driver.gpu, *images, (x / 2, y / 2, z / 2), (x, y, z), axes, decode_srgb=srgb, encode_srgb=srgb)
        if driver.watcher and not driver.watcher.is_blank(source, aspect):
            driver.watcher.wrote(target, aspect)


def generate(driver: Driver, texture: Texture, faces: range) -> None:
    numbers = texture.chain(faces[0])
    levels: dict[tuple[int, int], Level] = {}
    for face in faces:
        base = levels[numbers[0], face] = texture.levels[numbers[0], face]
        aspect = next(iter(base.planes))
        # Programs often generate mipmaps of a blank level only to allocate the others, so that is not reported as a
        # read.
        if driver.watcher and not driver.watcher.is_blank(base.surface, aspect):
            driver.watcher.reads(base.surface, aspect)
        for number in numbers[1:]:
            interior = texture.target.level_size(base.interior.size, number - numbers[0])
            width, height, depth = (size + 2 * border for size, border in zip(interior, base.border, strict=True))
            wanted = replace(base, size=(width, height, depth), planes={})
            old = texture.levels.get((number, face))
            fits = old and (old.internalformat, old.format, old.size, old.border) == (
                base.internalformat,
                base.format,
                wanted.size,
                base.border,
            )
            levels[number, face] = old if old and fits else allocate_level(driver, texture, wanted)
    if new := [key for key, level in levels.items() if texture.levels.get(key) is not level]:
        orphan(driver, texture, new)
    for (number, face), level in levels.items():
        if above := levels.get((number - 1, face)):
            axes = texture.target.spatial_axes
            srgb = level.format.srgb and texture.parameters[GL_TEXTURE_SRGB_DECODE_EXT] == GL_DECODE_EXT
            if any(level.border):
                _shrink(driver, above.surface, level.surface, axes, srgb)
            _shrink(driver, Surface(above, above.interior), Surface(level, level.interior), axes, srgb)
    for (number, _), level in levels.items():  # compress last, so that compression errors do not accumulate
        if number != numbers[0]:
            compression.encode(driver, level.surface)
    if new:
        texture.levels.update(levels)
        driver.state.touch(texture)


def follow_change(driver: Driver, texture: Texture, number: int, face: int | None) -> None:
    """Implement GL_GENERATE_MIPMAP: regenerate the other levels after a change to the base level."""
    if not texture.parameters[GL_GENERATE_MIPMAP] or number != texture.base_level:
        return
    for each in range(6) if face is None else [face]:
        base = texture.levels.get((number, each))
        if base and base.planes and base.format.is_mipmappable and texture.chain(each):
            generate(driver, texture, range(each, each + 1))
