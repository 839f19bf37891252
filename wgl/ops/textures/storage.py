"""Allocates the storage of texture levels.

GL lets levels arrive in any order, size and format, so each that glTexImage defines owns a resource. They move into one
chain only when something needs a chain: sampling, or handing the texture to wgpu code.
"""

from collections.abc import Collection
from dataclasses import replace

from wgl.enums import *
from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Size
from wgl.formats.internal import BLOCK_FORMATS, GENERIC_COMPRESSED_FORMATS
from wgl.gpu.core.failures import OutOfMemory
from wgl.gpu.core.image import Image, chain_bytes, mip_image
from wgl.gpu.pixels.copy import copy_image
from wgl.ops.driver import Driver
from wgl.state.objects.levels import Level
from wgl.state.objects.textures import Texture
from wgl.validate.addressing import Address
from wgl.validate.definitions import Definition

Levels = dict[tuple[int, int], Level]


def _is_volume(texture: Texture) -> bool:
    return texture.target.enum == GL_TEXTURE_3D


def _allocate_blocks(driver: Driver, level: Level, volume: bool) -> None:
    if coding := level.format.compression:
        format = BLOCK_FORMATS[coding.block_bytes]
        level.blocks = allocate(driver, Level(format.enum, format, coding.in_blocks(level.size)), volume)


def _allocate_shared_blocks(driver: Driver, faces: list[Level], volume: bool) -> None:
    """Put the blocks of a level's faces in one resource, since a view may see the faces as the layers of an array."""
    if coding := faces[0].format.compression:
        format, size = BLOCK_FORMATS[coding.block_bytes], coding.in_blocks(faces[0].size)
        resource = driver.gpu.allocate(format.encoding, (*size[:2], size[2] * len(faces)), volume=volume)
        for face, level in enumerate(faces):
            planes = {Aspect.COLOR: mip_image(resource, 0, size, format.encoding, face)}
            level.blocks = Level(format.enum, format, size, planes=planes)
            if driver.watcher:
                driver.watcher.allocated(level.blocks)


def _check_adapter_limits(driver: Driver, level: Level, volume: bool) -> None:
    limits = driver.gpu.device.limits
    if max(level.size[:2] if not volume else level.size) > limits[f"max-texture-dimension-{3 if volume else 2}d"]:
        raise OutOfMemory(f"with its border, an image of {level.size} is larger than the adapter allows")
    if not volume and level.size[2] > limits["max-texture-array-layers"]:
        raise OutOfMemory(f"{level.size[2]} layers, with one for each sample, are more than the adapter allows")


def allocate(driver: Driver, level: Level, volume: bool = False) -> Level:
    _allocate_blocks(driver, level, volume)
    if min(level.size) == 0:
        return level
    _check_adapter_limits(driver, level, volume)
    level.planes = {
        aspect: mip_image(driver.gpu.allocate(encoding, level.size, volume=volume), 0, level.size, encoding)
        for aspect, encoding in level.format.planes.items()
    }
    if driver.watcher:
        driver.watcher.allocated(level)
    return level


def allocate_level(driver: Driver, texture: Texture, level: Level) -> Level:
    if level.internalformat in GENERIC_COMPRESSED_FORMATS:
        level.internalformat = level.format.base
    return allocate(driver, level, _is_volume(texture))


def orphan(driver: Driver, texture: Texture, replaced: Collection[tuple[int, int]]) -> None:
    """Before levels are respecified, give the others texels that no EGL image shares (OES_EGL_image, section 3.7)."""
    if not texture.can_be_orphaned:
        return
    kept = [level for key, level in texture.levels.items() if key not in replaced]
    copies = [allocate(driver, replace(level), _is_volume(texture)) for level in kept]
    for level, copy in zip(kept, copies, strict=True):
        for source, target in ((level, copy), (level.blocks, copy.blocks)):
            if source and target:
                for aspect, image in source.planes.items():
                    copy_image(driver.gpu, image, target.planes[aspect])
        level.planes, level.blocks = copy.planes, copy.blocks
    texture.store = None
    driver.state.touch(texture)


def define_level(driver: Driver, address: Address, number: int, level: Level) -> None:
    texture, key = address.texture, (number, address.face or 0)
    if texture.levels.get(key) is not level:
        orphan(driver, texture, [key])
        texture.levels[key] = level
        driver.state.touch(texture)


def _is_exported(level: Level) -> bool:
    return any(image.resource.is_shared for image in level.planes.values())


def level_to_overwrite(driver: Driver, address: Address, number: int, wanted: Level) -> Level:
    """Return a level for a call that writes all its texels. The old one is reused if possible, to keep caches valid."""
    old = address.texture.levels.get((number, address.face or 0))
    is_same = old and (old.internalformat, old.format, old.size, old.border) == (
        wanted.internalformat,
        wanted.format,
        wanted.size,
        wanted.border,
    )
    if old and is_same and not (driver.watcher or address.texture.store or _is_exported(old)):
        return old
    return allocate_level(driver, address.texture, wanted)


def _affordable(driver: Driver, texture: Texture, level: Level, mips: int) -> bool:
    size = (*level.size[:2], level.size[2] * texture.target.faces)
    storages = map(driver.gpu.device.storage_for, level.format.planes.values())
    return not any(driver.gpu.shortage(chain_bytes(storage, size, mips, _is_volume(texture))) for storage in storages)


def define_proxy(driver: Driver, address: Address, number: int, definition: Definition) -> None:
    """Record a proxy's level if it could be allocated, and clear the level otherwise."""
    texture = address.texture
    if definition.fits and _affordable(driver, texture, definition.level, 1):
        texture.levels[number, 0] = definition.level
    else:
        texture.levels.pop((number, 0), None)


def _chain_of(texture: Texture, base: Level, count: int) -> Levels:
    return {
        (number, face): replace(base, size=texture.target.level_size(base.size, number), planes={})
        for number in range(count)
        for face in range(texture.target.faces)
    }


def _allocate_chain(
    driver: Driver, texture: Texture, levels: Levels, aspect: Aspect, shared: bool = False
) -> dict[Level, Image]:
    """Allocate one resource for consecutive levels. Borders do not halve, so its mips may exceed the levels' sizes."""
    first = min(levels)[0]
    base = levels[first, 0]
    size = list(base.size)
    for (number, _), level in levels.items():
        for axis in range(3):
            if level.border[axis]:
                size[axis] = max(size[axis], level.size[axis] << (number - first))
    full: Size = (size[0], size[1], size[2] * texture.target.faces)
    encoding = base.format.planes[aspect]
    resource = driver.gpu.allocate(encoding, full, max(levels)[0] - first + 1, _is_volume(texture), shared)
    return {
        level: mip_image(resource, number - first, level.size, encoding, face)
        for (number, face), level in levels.items()
    }


def define_storage(driver: Driver, texture: Texture, count: int, definition: Definition) -> None:
    levels = _chain_of(texture, definition.level, count)
    if texture.is_proxy:
        fits = definition.fits and _affordable(driver, texture, definition.level, count)
        texture.levels = levels if fits else {}
        return
    if texture.target.enum == GL_TEXTURE_1D_ARRAY:  # its height counts layers, which mips would halve
        for level in levels.values():
            allocate(driver, level)
    else:
        _check_adapter_limits(driver, definition.level, _is_volume(texture))
        for aspect in definition.level.format.planes:
            for level, image in _allocate_chain(driver, texture, levels, aspect).items():
                level.planes[aspect] = image
        for number in range(count):
            faces = [levels[number, face] for face in range(texture.target.faces)]
            _allocate_shared_blocks(driver, faces, _is_volume(texture))
        if driver.watcher:
            for level in levels.values():
                driver.watcher.allocated(level)
    texture.levels, texture.store = levels, None
    texture.immutable_levels = count
    driver.state.touch(texture)


def chain(driver: Driver, texture: Texture, numbers: range, aspect: Aspect, shared: bool = False) -> Image:
    """Move some complete levels into one resource if they are not in one, and return the first level's image.

    The levels of a 1D view of a 1D array remain rows of separate resources.
    """
    levels = {
        (number, face): texture.levels[number, face] for number in numbers for face in range(texture.target.faces)
    }
    base = levels[numbers[0], 0]
    first = base.planes[aspect]
    if texture.store:  # views or EGL images share these images, so they stay where they are
        return first
    in_place = all(
        (image := level.planes[aspect]).resource is first.resource
        and (image.mip, image.box.z) == (first.mip + number - numbers[0], face)
        for (number, face), level in levels.items()
    )
    if not in_place or (shared and _is_volume(texture) and not first.resource.is_volume):
        driver.debug.slow_path("levels defined by glTexImage are being moved into one chain; glTexStorage avoids that")
        for level, image in _allocate_chain(driver, texture, levels, aspect, shared).items():
            copy_image(driver.gpu, level.planes[aspect], image)
            level.planes[aspect] = image
        driver.state.touch(texture)
    return base.planes[aspect]
