"""The textures and uniform buffers that a program reads, kept for as long as they stay the same."""

from collections.abc import Hashable

from wgl.enums import *
from wgl.gpu.binding.textures import SampledTexture
from wgl.gpu.core.buffer import BufferSlice
from wgl.gpu.core.image import Image, Resource
from wgl.gpu.pixels import linear
from wgl.gpu.render.pipeline_state import Bindings, Block
from wgl.ops.driver import Driver
from wgl.ops.sync import textures
from wgl.ops.sync.program import ProgramExecutable
from wgl.ops.sync.vertex_input import derived
from wgl.state.objects.programs import Executable
from wgl.state.objects.ranges import BufferRange
from wgl.state.units import PIXELS_UNIT
from wgl.validate import drawing as validate
from wgl.validate.buffers import unmapped

_MAX_KEPT = 2048


def _padded(driver: Driver, given: BufferRange | None, nbytes: int) -> BufferSlice:
    """GL leaves what a block reads past its buffer undefined. Here it is zero."""
    padded = driver.gpu.allocate_buffer(nbytes)
    if given and given.buffer.store and given.nbytes:
        linear.copy_bytes(driver.gpu, given.buffer.store, given.offset, padded, 0, min(given.nbytes, nbytes))
    return BufferSlice(padded, 0)


def _block(driver: Driver, executable: Executable, index: int, nbytes: int) -> Block:
    given = driver.state.uniform_buffers.get(executable.block_bindings[index])
    if given is None:
        return Block(index, _padded(driver, None, nbytes), nbytes)
    buffer = given.buffer
    unmapped(buffer)
    if buffer.store and given.offset + nbytes <= buffer.store.size:
        return Block(index, BufferSlice(buffer.store, given.offset), nbytes)
    return Block(index, derived(buffer, ("block", *given[1:], nbytes), lambda: _padded(driver, given, nbytes)), nbytes)


class Binder:
    def __init__(self) -> None:
        self._textures: dict[Hashable, tuple[SampledTexture, bool]] = {}
        self._bindings: dict[Hashable, Bindings] = {}
        self._last_of_buffers: tuple[Hashable, Bindings] = None, Bindings((), (), False)

    def clear(self) -> None:
        self._textures.clear()
        self._bindings.clear()

    def bind(
        self,
        driver: Driver,
        stages: ProgramExecutable,
        executable: Executable | None,
        attached: frozenset[Resource],
        pixels: Image | None,
    ) -> Bindings:
        state, bound, feeds_back = driver.state, [], False
        if len(self._textures) + len(self._bindings) > _MAX_KEPT:
            self.clear()
        units = stages.units(executable.uniforms) if executable else stages.fixed_units
        if executable and len(set(units)) < len(units):
            validate.samplers(executable)
        is_seamless = GL_TEXTURE_CUBE_MAP_SEAMLESS in state.enabled
        for index, use in enumerate(stages.shaders.translation.samplers):
            unit = state.units[units[index]]
            texture = unit.textures[textures.TARGETS[use.shape]]
            if pixels and units[index] == PIXELS_UNIT:
                bound.append(textures.bind_image(driver, pixels))
            elif use.shape == "Buffer":
                bound.append(textures.bind_buffer(driver, texture))
            else:
                is_explicit, bias = index in stages.explicit_samplers, unit.environment[GL_TEXTURE_LOD_BIAS]
                key = (texture, unit.sampler, use.is_shadow, stages.is_modern, is_explicit, is_seamless, bias, attached)
                if not (found := self._textures.get(key)):
                    found = self._textures[key] = textures.bind(
                        driver, unit, use, stages.is_modern, is_explicit, attached
                    )
                bound.append(found[0])
                feeds_back |= found[1]
        blocks = stages.shaders.blocks
        described = (
            tuple(bound),
            tuple([_block(driver, executable, index, 16 * rows) for index, rows in blocks.items()])
            if executable
            else (),
            feeds_back,
        )
        if blocks or stages.has_buffer_textures:  # only the last is kept, since it holds buffers that may be replaced
            if described != self._last_of_buffers[0]:
                self._last_of_buffers = described, Bindings(*described)
            return self._last_of_buffers[1]
        return self._bindings.get(described) or self._bindings.setdefault(described, Bindings(*described))
