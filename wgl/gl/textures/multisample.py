"""Multisample textures."""

from wgl.enums import *
from wgl.formats.geometry import Size
from wgl.gl.entry import entry
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.textures import storage
from wgl.state.limits import SAMPLE_POSITIONS
from wgl.validate import addressing, definitions
from wgl.validate.addressing import MULTISAMPLE_STORAGE_TARGETS, Address
from wgl.validate.rules import choice, within


@entry("glTexImage{2,3}DMultisample")
def glTexImageMultisample(
    driver: Driver,
    target: int,
    samples: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    fixed_locations: bool,
    *,
    dimensions: int,
) -> None:
    """Define the image of the bound multisample texture."""
    address = addressing.bound(driver.state, target, MULTISAMPLE_STORAGE_TARGETS[dimensions])
    texture, size = address.texture, (width, height, depth)
    definition = definitions.multisample_image(driver.state, texture, samples, internalformat, size, fixed_locations)
    if texture.is_proxy:
        storage.define_proxy(driver, address, 0, definition)
    else:
        storage.define_level(driver, address, 0, storage.allocate(driver, definition.level))


def _storage(
    driver: Driver, address: Address, samples: int, internalformat: int, size: Size, fixed_locations: bool
) -> None:
    texture = address.texture
    definition = definitions.multisample_storage(driver.state, texture, samples, internalformat, size, fixed_locations)
    storage.define_storage(driver, texture, 1, definition)


@entry("glTexStorage{2,3}DMultisample")
def glTexStorageMultisample(
    driver: Driver,
    target: int,
    samples: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    fixed_locations: bool,
    *,
    dimensions: int,
) -> None:
    """Allocate immutable storage for the bound multisample texture."""
    address = addressing.bound(driver.state, target, MULTISAMPLE_STORAGE_TARGETS[dimensions])
    _storage(driver, address, samples, internalformat, (width, height, depth), fixed_locations)


@entry("glTextureStorage{2,3}DMultisample")
def glTextureStorageMultisample(
    driver: Driver,
    texture: int,
    samples: int,
    internalformat: int,
    width: int,
    height: int,
    depth: int,
    fixed_locations: bool,
    *,
    dimensions: int,
) -> None:
    """Allocate immutable storage for a named multisample texture."""
    address = addressing.named(driver.state, texture, MULTISAMPLE_STORAGE_TARGETS[dimensions])
    _storage(driver, address, samples, internalformat, (width, height, depth), fixed_locations)


@entry
def glGetMultisamplefv(driver: Driver, pname: int, index: int, values: Array = None) -> Result:
    """Where a sample of the draw framebuffer lies in its pixel."""
    choice("pname", pname, (GL_SAMPLE_POSITION,))
    within("index", index, driver.state.draw_framebuffer.samples - 1, "GL_SAMPLES of the draw framebuffer")
    return answer(SAMPLE_POSITIONS[index], "f4", values)
