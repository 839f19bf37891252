"""Texture views. A view's levels are boxes in the original's resources, or in aliases of those in another format."""

from dataclasses import replace
from functools import partial

from wgl.enums import *
from wgl.formats.encoding import Aspect, Compression, Encoding
from wgl.formats.geometry import Box
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import compression
from wgl.gpu.pixels.aliases import Aliases
from wgl.ops.driver import Driver
from wgl.state.objects.levels import Level
from wgl.state.objects.textures import TextureStore
from wgl.validate.views import View


def _layers(store: TextureStore, level: Level, aspect: Aspect, layers: range | None = None) -> Image:
    """Return some layers, or all, given a level's first face. Immutable storage has its faces side by side."""
    image = level.planes[aspect]
    box = image.box._replace(depth=image.box.depth * store.target.faces)
    if layers is not None and store.target.enum == GL_TEXTURE_1D_ARRAY:
        box = box._replace(y=layers.start, height=len(layers))
    elif layers is not None and store.target.enum != GL_TEXTURE_3D:
        box = box._replace(z=box.z + layers.start * level.slices_per_layer, depth=len(layers) * level.slices_per_layer)
    return image._replace(box=box)


def _decode(coding: Compression, blocks: dict[int, Image], recorder: Recorder, source: Image, target: Image) -> None:
    """Convert between signed and unsigned compressed formats, which share their blocks but not the decoded texels."""
    slices = blocks[target.mip]
    columns, rows, _ = slices.size
    compression.decode(recorder, coding, slices.crop(Box(0, 0, target.box.z, columns, rows, target.box.depth)), target)


def _aliases(store: TextureStore, resource: Resource) -> Aliases:
    if isinstance(resource.aliases, Aliases):
        return resource.aliases
    levels = (store.levels[number, 0] for number in range(store.level_count))
    held = {image.mip: level for level in levels if (image := level.planes[Aspect.COLOR]).resource is resource}
    boxes = {mip: _layers(store, level, Aspect.COLOR).box for mip, level in held.items()}
    blocks = {mip: _layers(store, level.blocks, Aspect.COLOR) for mip, level in held.items() if level.blocks}
    format = held[0].format
    convert = partial(_decode, format.compression, blocks) if format.compression else None
    return Aliases(resource, format.encoding, boxes, convert)


def _in_encoding(driver: Driver, store: TextureStore, image: Image, encoding: Encoding) -> Image:
    if encoding == image.encoding:
        return image
    driver.debug.slow_path("a texture view has a format of other channels, so writes are converted between two copies")
    alias = _aliases(store, image.resource).resource_for(driver.gpu, encoding)
    return image._replace(resource=alias, encoding=encoding)


def _level(driver: Driver, store: TextureStore, view: View, number: int, layers: range) -> Level:
    whole = store.levels[number, 0]
    planes = {
        aspect: _in_encoding(driver, store, _layers(store, whole, aspect, layers), encoding)
        for aspect, encoding in view.format.planes.items()
    }
    size = next(iter(planes.values())).size
    level = replace(whole, internalformat=view.internalformat, format=view.format, size=size, planes=planes)
    if whole.blocks:
        image = _layers(store, whole.blocks, Aspect.COLOR, layers)
        level.blocks = replace(whole.blocks, size=image.size, planes={Aspect.COLOR: image})
    return level


def create(driver: Driver, name: int, view: View) -> None:
    state, original = driver.state, view.original
    store = original.store or TextureStore(original.target, original.levels, original.immutable_levels)
    texture = state.new_texture(name, view.target)
    texture.min_level, texture.min_layer = original.min_level + view.levels[0], original.min_layer + view.layers[0]
    texture.immutable_levels = len(view.levels)
    count = len(view.layers) // view.target.faces  # the layers of each face
    for number in range(len(view.levels)):
        for face in range(view.target.faces):
            layers = range(texture.min_layer + face, texture.min_layer + face + count)
            texture.levels[number, face] = _level(driver, store, view, texture.min_level + number, layers)
    texture.store = original.store = store
    state.textures.objects[name] = texture
    state.touch(original)
    if driver.watcher:  # which tracks each Level apart, and would miss what is written through the view
        for level in store.levels.values():
            for aspect in level.planes:
                driver.watcher.wrote(level.surface, aspect)
