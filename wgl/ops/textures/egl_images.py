"""EGL images: one 2D image that textures and renderbuffers of any contexts on a device have in common.

Each of those siblings has a Level of its own, over the same texels. A texture that is a sibling has a TextureStore, as
one with views does, so that its levels stay where they are. `storage.orphan` ends that when one is respecified.
"""

from dataclasses import replace

from wgl.formats.geometry import Box
from wgl.ops.driver import Driver
from wgl.ops.textures import storage
from wgl.state.objects.framebuffers import Renderbuffer
from wgl.state.objects.levels import Level
from wgl.state.objects.textures import Texture, TextureStore


def _slice(level: Level, z: int = 0) -> Level:
    """A new Level over one slice of another's texels."""
    box = Box(0, 0, z, *level.size[:2], 1)
    planes = {aspect: image.crop(box) for aspect, image in level.planes.items()}
    return replace(level, size=box.size, planes=planes, blocks=level.blocks and _slice(level.blocks, z))


def _share(driver: Driver, level: Level, z: int = 0) -> Level:
    driver.state.share_group.share_images()
    if driver.watcher:  # which tracks each Level apart, and would miss what is written through a sibling
        for aspect in level.planes:
            driver.watcher.wrote(level.surface, aspect)
    return _slice(level, z)


def from_renderbuffer(driver: Driver, level: Level) -> Level:
    return _share(driver, level)


def from_texture(driver: Driver, texture: Texture, number: int, face: int, z: int) -> Level:
    if texture.target.faces > 1:  # a sampler needs the faces of each level in one resource, and they cannot move later
        for each in {each for each, _ in texture.levels}:
            for aspect in faces[0].planes if (faces := texture.faces(each)) else ():
                storage.chain(driver, texture, range(each, each + 1), aspect)
    texture.store = texture.store or TextureStore(texture.target, texture.levels, texture.immutable_levels)
    driver.state.touch(texture)
    return _share(driver, texture.levels[number, face], z)


def back_texture(driver: Driver, texture: Texture, image: Level, is_immutable: bool) -> None:
    """Make an image the only level of a texture."""
    driver.state.share_group.share_images()
    texture.levels = {(0, 0): _slice(image)}
    texture.immutable_levels = int(is_immutable)
    texture.store = TextureStore(texture.target, texture.levels, texture.immutable_levels, is_borrowed=True)
    driver.state.touch(texture)


def back_renderbuffer(driver: Driver, renderbuffer: Renderbuffer, image: Level) -> None:
    driver.state.share_group.share_images()
    renderbuffer.level = _slice(image)
    driver.state.touch(renderbuffer)
