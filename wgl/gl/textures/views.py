"""Texture views."""

from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.ops.textures import views
from wgl.validate import views as validate


@entry
def glTextureView(
    driver: Driver,
    name: int,
    target: int,
    original: int,
    internalformat: int,
    min_level: int,
    levels: int,
    min_layer: int,
    layers: int,
) -> None:
    """Make an unused name a texture that shares some levels and layers of an immutable one."""
    state = driver.state
    validate.unused_name(state, name)
    views.create(
        driver, name, validate.view(state, target, original, internalformat, min_level, levels, min_layer, layers)
    )
