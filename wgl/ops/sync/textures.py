"""The textures that a program's samplers read. Each texture owns the forms in which draws have sampled it."""

from wgl.enums import *
from wgl.gpu.binding.textures import EMPTY_BUFFER, SampledTexture
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.framebuffer_state import FramebufferState
from wgl.ops.textures.sampling import sample_buffer, sample_image, sample_texture
from wgl.state.dirty import (
    NEW_TEXTURES,
    RENDER_PASS,
    STALE_TEXTURES,
    STORAGE,
    TEXTURES,
)
from wgl.state.objects.textures import Texture
from wgl.state.units import PIXELS_UNIT
from wgl.validate.buffers import unmapped


def _buffer_texture(driver: Driver, draw: DrawState, texture: Texture) -> SampledTexture:
    texture.dirty_bits |= TEXTURES
    if (source := texture.buffer) is None:
        return EMPTY_BUFFER
    buffer = source.range.buffer
    buffer.dirty_bits |= TEXTURES
    if not source.texels:
        return EMPTY_BUFFER
    if buffer.mapping:
        unmapped(buffer)
        draw.volatile |= TEXTURES  # the program can write through a persistent mapping at any time
        return sample_buffer(driver, source)
    key = (source.format, source.range.offset, source.texels)
    return buffer.derived[key] or buffer.remember(key, sample_buffer(driver, source), buffer.derived_capacity // 8)


def _has_attached_texels(texture: Texture, framebuffer: FramebufferState) -> bool:
    """Whether a view of the texture is attached, or another sibling of its EGL image."""
    images = (image for level in texture.levels.values() for image in level.planes.values())
    return any(image.resource in framebuffer.resources for image in images)


def update_textures(driver: Driver, draw: DrawState, bits: int) -> int:
    state, framebuffer = driver.state, draw.framebuffer
    is_seamless = GL_TEXTURE_CUBE_MAP_SEAMLESS in state.enabled
    textures, serials, changed = [], [], 0
    for index, target, usage_serial, usage in draw.sampler_slots:
        unit = state.units[index]
        texture, sampler = unit.textures[target], unit.sampler
        key = (
            usage_serial,
            (sampler or texture).sampling_serial,
            unit.environment[GL_TEXTURE_LOD_BIAS],
            is_seamless,
            (texture in framebuffer.owners or (texture.store and _has_attached_texels(texture, framebuffer)))
            and framebuffer.serial,
        )
        sampled: SampledTexture | None = texture.derived[key]
        if index == PIXELS_UNIT and draw.inputs.image:
            sampled = sample_image(driver, draw.inputs.image)
        elif sampled is None:
            if target == GL_TEXTURE_BUFFER:
                sampled = _buffer_texture(driver, draw, texture)
            else:
                texture.dirty_bits |= TEXTURES
                sampled = texture.remember(key, sample_texture(driver, unit, texture, usage, framebuffer.resources))
        if sampler:
            sampler.dirty_bits = TEXTURES
        if sampled.refresh or (sampled.resource and sampled.resource.pending):
            changed = STALE_TEXTURES
        textures.append(sampled)
        serials.append(sampled.serial)
    if draw.storage_slots:  # how an image is bound depends on whether it is also sampled
        changed |= STORAGE
    if textures == draw.textures and not draw.is_fresh:
        return changed
    draw.textures, draw.texture_serials = textures, tuple(serials)
    return changed | NEW_TEXTURES


def refresh_textures(driver: Driver, draw: DrawState, bits: int) -> int:
    """Record the pending writes to the textures, and bring their shadows up to date. Either ends the render pass."""
    recorder = driver.gpu
    for texture in draw.textures:
        if texture.is_attached:
            recorder.close_pass()
            draw.volatile |= STALE_TEXTURES
        if texture.refresh:
            texture.refresh(recorder)
        elif texture.resource and texture.resource.pending:
            recorder.flush_pending(texture.resource)
    return RENDER_PASS & driver.state.dirty
