"""The storage buffers, atomic counter buffers and images that a program uses."""

from wgl.formats.encoding import Aspect
from wgl.gpu.binding.storage import NO_STORAGE, ImageRequest, StorageSet, StoreRange
from wgl.gpu.binding.storage_builder import create_storage_set
from wgl.gpu.binding.storage_key import Access
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.ops.executable import StorageSlots
from wgl.ops.sync.depth_stencil import early_tests
from wgl.ops.textures import image_units
from wgl.state.dirty import (
    BLEND,
    NEW_PIPELINE_KEY,
    NEW_STORAGE,
    NEW_TEXTURES,
    NEW_UNIFORM_PARTS,
    RENDER_PASS,
    STALE_TEXTURES,
    STORAGE,
)
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.image_units import ImageUnit
from wgl.state.objects.ranges import BufferRange
from wgl.validate.buffers import unmapped

_ONLY_LOADS = Access(reads=True, writes=False, is_atomic=False, has_vectors=False, has_narrow_stores=False)


def _use_buffer(draw: DrawState, buffer: BufferObject, access: Access) -> None:
    buffer.dirty_bits |= STORAGE
    if buffer.mapping:
        unmapped(buffer)
    if access.writes:
        draw.written_buffer_objects.append(buffer)


def _store_range(draw: DrawState, bound: BufferRange | None, access: Access) -> StoreRange | None:
    if bound is None:
        return None
    _use_buffer(draw, bound.buffer, access)
    store, nbytes = bound.buffer.store, bound.nbytes
    return StoreRange(store, bound.offset, bound.offset + nbytes) if store and nbytes else None


def _image(driver: Driver, draw: DrawState, unit: ImageUnit | None, access: Access) -> ImageRequest | None:
    if not (unit and (texture := unit.texture)):
        return None
    texture.dirty_bits |= STORAGE
    if texture.buffer:
        _use_buffer(draw, texture.buffer.range.buffer, access)
        return image_units.buffer_request(texture.buffer, unit)
    key = ("image", *unit[1:])
    request: ImageRequest | None = texture.derived[key]
    if request is None:
        request = texture.remember(key, image_units.level_request(driver, texture, unit))
    if request and driver.watcher and access.writes:  # which texels a shader stores to is not known here
        draw.volatile |= STORAGE  # the image may be invalidated before the next command
        for face in range(texture.target.faces):
            driver.watcher.wrote(texture.levels[unit.level, face].surface, Aspect.COLOR)
    return request


def _storage_set(driver: Driver, draw: DrawState, slots: StorageSlots) -> StorageSet:
    state = driver.state
    blocks = [
        (
            _store_range(draw, (state.counter_buffers if is_counters else state.storage_buffers).get(index), access),
            access,
        )
        for is_counters, index, access in slots.buffers
    ]
    images = [(_image(driver, draw, state.image_units.get(index), access), access) for index, access in slots.images]
    sampled = [texture.resource for texture in draw.textures] if images else ()
    tests = None
    if slots.emulates_early_tests:
        draw.volatile |= STORAGE  # depth and stencil state do not set STORAGE, so derive it for every draw
        tests, tested = early_tests(state, draw.framebuffer)
        images += [(each and ImageRequest(each.encoding, each, each.box.depth), _ONLY_LOADS) for each in tested]
    return create_storage_set(driver.gpu, blocks, images, sampled, draw.framebuffer.resources, tests)


def update_storage(driver: Driver, draw: DrawState, bits: int) -> int:
    slots, previous = draw.storage_slots, draw.storage
    if slots is None and previous is NO_STORAGE:
        return 0
    draw.written_buffer_objects = []
    draw.storage = _storage_set(driver, draw, slots) if slots else NO_STORAGE
    changed = NEW_STORAGE | NEW_TEXTURES | NEW_PIPELINE_KEY | NEW_UNIFORM_PARTS
    return changed if draw.framebuffer.colors else changed | BLEND  # `target_state` may add a placeholder


def refresh_storage(driver: Driver, draw: DrawState, bits: int) -> int:
    if (storage := draw.storage) is NO_STORAGE:
        return 0
    storage.prepare(driver.gpu)
    if storage.is_volatile:
        draw.volatile |= NEW_STORAGE | STALE_TEXTURES
    return NEW_STORAGE | RENDER_PASS & driver.state.dirty


def bind_storage(driver: Driver, draw: DrawState, bits: int) -> int:
    if draw.render_pass:
        draw.storage.note_use(driver.gpu)
    return 0


def note_storage_use(driver: Driver, draw: DrawState) -> None:
    """Call this after recording a command that bound its own state."""
    draw.storage.note_use(driver.gpu)
    state = driver.state
    # Touching a buffer sets STORAGE, but new contents do not change the bindings. So that bit is restored.
    was_dirty = state.dirty & STORAGE
    for buffer in draw.written_buffer_objects:
        state.touch(buffer)
    state.dirty = state.dirty & ~STORAGE | was_dirty
    if draw.storage.written_serial:
        state.dirty |= STALE_TEXTURES
