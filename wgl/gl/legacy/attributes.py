"""The attribute stacks. A push saves a list of closures, each of which restores one piece of state."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import lru_cache, partial
from typing import Any

from wgl.enums import *
from wgl.errors import GLError
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.state import dirty
from wgl.state.context import State
from wgl.state.dirty import BUILT_IN_UNIFORMS, CURRENT_ATTRIBUTES, FIXED_FUNCTION, RASTER, TEXTURES, VERTEX_ARRAY
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.state.objects.base import GLObject
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.state.units import COORDINATE_SETS, Unit
from wgl.state.variables import CAPABILITIES, CLIENT_VARIABLES, VARIABLES

Restore = Callable[[], None]

_CAPABILITIES_BY_MASK = {capability.mask: capability for capability in dirty.CAPABILITIES.values()}


def _values(state: State, groups: dict[int, dict[int, Any]], mask: int) -> Restore:
    values = state.values
    return partial(
        state.update, {pname: values[pname] for bit, group in groups.items() if mask & bit for pname in group}
    )


@lru_cache(64)
def _saved_capabilities(mask: int) -> int:
    return dirty.mask_of(cap for cap, bit in CAPABILITIES.items() if bit and mask & (bit | GL_ENABLE_BIT))


def _capabilities(state: State, saved: int) -> Restore:
    """Save the capabilities whose bits of State.capability_mask are set in `saved`."""
    enabled = state.capability_mask

    def restore() -> None:
        changed = (state.capability_mask ^ enabled) & saved
        while changed:
            capability = _CAPABILITIES_BY_MASK[changed & -changed]
            (state.enable if enabled & capability.mask else state.disable)(capability)
            changed ^= capability.mask

    return restore


def _attribute(state: State, owner: object, name: str, bits: int = 0) -> Restore:
    """Save one attribute of `owner`. Restoring a changed value sets `bits`, and touches a GLObject."""
    value = copy(getattr(owner, name))

    def restore() -> None:
        if getattr(owner, name) != value:
            setattr(owner, name, value)
            state.dirty |= bits
            if isinstance(owner, GLObject):
                state.touch(owner)

    return restore


def _unit_capabilities(state: State, unit: Unit) -> Restore:
    enabled = unit.enabled

    def restore() -> None:
        if unit.enabled != enabled:
            unit.set_enabled(enabled)
            state.dirty |= TEXTURES | FIXED_FUNCTION

    return restore


def _environment(state: State, unit: Unit, pnames: Iterable[int], bits: int) -> Restore:
    saved = {pname: unit.environment[pname] for pname in pnames}

    def restore() -> None:
        if not saved.items() <= unit.environment.items():
            unit.environment.update(saved)
            state.dirty |= bits

    return restore


def _bindings(state: State, unit: Unit) -> Restore:
    """Save a unit's texture bindings. A texture that is deleted before the pop is replaced by the default one."""
    bound = dict(unit.textures)

    def restore() -> None:
        for target, texture in bound.items():
            unit.textures[target] = texture if state.textures.holds(texture) else state.default_textures[target]
        state.unit = state.units[state.unit_index]
        state.dirty |= TEXTURES

    return restore


def _server_state(state: State, mask: int) -> Iterator[Restore]:
    state.keep_tracked_colors()
    yield state.keep_tracked_colors
    yield _values(state, VARIABLES, mask)
    yield _capabilities(state, _saved_capabilities(mask))
    if mask & GL_COLOR_BUFFER_BIT:
        yield _attribute(state, state.draw_framebuffer, "draw_buffers")
    if mask & GL_CURRENT_BIT:
        yield _attribute(state, state, "current", CURRENT_ATTRIBUTES)
    if mask & GL_LIGHTING_BIT:
        yield _attribute(state, state, "lights", BUILT_IN_UNIFORMS | FIXED_FUNCTION)
        yield _attribute(state, state, "materials", BUILT_IN_UNIFORMS)
    if mask & GL_TRANSFORM_BIT:
        yield _attribute(state, state, "clip_planes", BUILT_IN_UNIFORMS)
    if mask & GL_POLYGON_STIPPLE_BIT:
        yield _attribute(state, state, "polygon_stipple", BUILT_IN_UNIFORMS)
    if mask & GL_POINT_BIT:
        yield from (_environment(state, state.units[n], (GL_COORD_REPLACE,), RASTER) for n in range(COORDINATE_SETS))
    if mask & GL_PIXEL_MODE_BIT:
        yield _attribute(state, state.read_framebuffer, "read_buffer")
        for table in (*state.imaging.tables.values(), *state.imaging.filters.values()):
            yield _attribute(state, table, "parameters")
    for index in {*range(COORDINATE_SETS), *state.units} if mask & (GL_TEXTURE_BIT | GL_ENABLE_BIT) else ():
        unit = state.units[index]
        yield _unit_capabilities(state, unit)
        if mask & GL_TEXTURE_BIT:
            bits = TEXTURES | FIXED_FUNCTION | BUILT_IN_UNIFORMS
            yield _environment(state, unit, unit.environment.keys() - {GL_COORD_REPLACE}, bits)
            yield from (_attribute(state, unit, "generation", bits), _bindings(state, unit))
            for texture in unit.textures.values():
                yield from (_attribute(state, texture, name) for name in ("parameters", "sampling_serial"))


def _buffer_binding(state: State, target: int) -> Restore:
    buffer = state.bound_buffer(target)

    def restore() -> None:
        state.buffer_bindings[target] = buffer if state.buffers.holds(buffer) else None

    return restore


def _vertex_array(state: State) -> Restore:
    """Save the bound vertex array and its contents. If it is deleted before the pop, it is not bound again."""
    arrays = state.vertex_array
    saved = VertexArray(arrays.name)
    saved.take(arrays)

    def restore() -> None:
        if not arrays.name or state.vertex_arrays.holds(arrays):
            state.vertex_array = arrays
            state.dirty |= VERTEX_ARRAY
            arrays.take(saved)
            state.touch(arrays)

    return restore


def _client_state(state: State, mask: int) -> Iterator[Restore]:
    yield _values(state, CLIENT_VARIABLES, mask)
    if mask & GL_CLIENT_PIXEL_STORE_BIT:
        yield from (_buffer_binding(state, target) for target in (GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER))
    if mask & GL_CLIENT_VERTEX_ARRAY_BIT:
        yield from (_buffer_binding(state, GL_ARRAY_BUFFER), _vertex_array(state))
        yield _capabilities(state, dirty.mask_of((GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_FIXED_INDEX)))


def _push(stack: list[list[Restore]], saved: Iterator[Restore]) -> None:
    if len(stack) == MAX_STACK_DEPTH:
        raise GLError(GL_STACK_OVERFLOW, f"the attribute stack is full ({MAX_STACK_DEPTH})")
    stack.append(list(saved))


def _pop(stack: list[list[Restore]]) -> None:
    if not stack:
        raise GLError(GL_STACK_UNDERFLOW, "nothing has been pushed on the attribute stack")
    for restore in stack.pop():
        restore()


@entry(fast_path=True, in_lists="compiled")
def glPushAttrib(driver: Driver, mask: int) -> None:
    """Save groups of state."""
    _push(driver.state.attribute_stack, _server_state(driver.state, mask))


@entry(fast_path=True, in_lists="compiled")
def glPopAttrib(driver: Driver) -> None:
    """Restore the state that glPushAttrib saved last."""
    _pop(driver.state.attribute_stack)


@entry(fast_path=True)
def glPushClientAttrib(driver: Driver, mask: int) -> None:
    """Save the pixel store modes or the vertex arrays."""
    _push(driver.state.client_attribute_stack, _client_state(driver.state, mask))


@entry(fast_path=True)
def glPopClientAttrib(driver: Driver) -> None:
    """Restore the state that glPushClientAttrib saved last."""
    _pop(driver.state.client_attribute_stack)
