"""The attribute stacks. Pushing makes a list of closures, each of which puts one thing back."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from wgl.enums import *
from wgl.errors import GLError
from wgl.gl.entry import entry
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import ARRAYS, NOTHING
from wgl.state.limits import MAX_STACK_DEPTH
from wgl.state.objects.vertex_arrays import VertexArray
from wgl.state.units import COORDINATE_SETS
from wgl.state.variables import CAPABILITIES, CLIENT_VARIABLES, VARIABLES

Restore = Callable[[], None]


def _values(state: State, groups: dict[int, dict[int, Any]], mask: int) -> Restore:
    return _items(state.values, chain.from_iterable([group for bit, group in groups.items() if mask & bit]))


def _capabilities(enabled: set[int], saved: Collection[int]) -> Restore:
    on = enabled.intersection(saved)

    def restore() -> None:
        enabled.difference_update(saved)
        enabled.update(on)

    return restore


def _attribute(owner: Any, name: str) -> Restore:
    value = getattr(owner, name)
    return partial(setattr, owner, name, value.copy() if isinstance(value, dict | list | set) else value)


def _bindings(state: State, index: int) -> Restore:
    """A texture deleted in the meantime gives way to the default one."""
    bound = dict(state.units[index].textures)

    def restore() -> None:
        for target, texture in bound.items():
            alive = state.textures.holds(texture)
            state.units[index].textures[target] = texture if alive else state.default_textures[target]

    return restore


def _items(table: dict[int, Any], pnames: Iterable[int]) -> Restore:
    return partial(table.update, {pname: table[pname] for pname in pnames})


def _server_state(state: State, mask: int) -> Iterator[Restore]:
    state.keep_tracked_colors()
    yield state.keep_tracked_colors
    yield _values(state, VARIABLES, mask)
    yield _capabilities(
        state.enabled, [cap for cap, bit in CAPABILITIES.items() if bit and mask & (bit | GL_ENABLE_BIT)]
    )
    if mask & GL_COLOR_BUFFER_BIT:
        yield _attribute(state.draw_framebuffer, "draw_buffers")
    if mask & GL_CURRENT_BIT:
        yield _attribute(state, "current")
    if mask & GL_LIGHTING_BIT:
        yield from (_attribute(state, "lights"), _attribute(state, "materials"))
    if mask & GL_TRANSFORM_BIT:
        yield _attribute(state, "clip_planes")
    if mask & GL_POLYGON_STIPPLE_BIT:
        yield _attribute(state, "polygon_stipple")
    if mask & GL_POINT_BIT:
        yield from (_items(state.units[index].environment, (GL_COORD_REPLACE,)) for index in range(COORDINATE_SETS))
    if mask & GL_PIXEL_MODE_BIT:
        yield _attribute(state.read_framebuffer, "read_buffer")
        for table in (*state.imaging.tables.values(), *state.imaging.filters.values()):
            yield _attribute(table, "parameters")
    for index in {*range(COORDINATE_SETS), *state.units} if mask & (GL_TEXTURE_BIT | GL_ENABLE_BIT) else ():
        unit = state.units[index]
        yield _attribute(unit, "enabled")
        if mask & GL_TEXTURE_BIT:
            yield _items(unit.environment, unit.environment.keys() - {GL_COORD_REPLACE})
            yield from (_attribute(unit, "generation"), _bindings(state, index))
            yield from (_attribute(texture, "parameters") for texture in unit.textures.values())


def _buffer_binding(state: State, target: int) -> Restore:
    buffer = state.bound_buffer(target)

    def restore() -> None:
        state.buffer_bindings[target] = buffer if state.buffers.holds(buffer) else None

    return restore


def _vertex_array(state: State) -> Restore:
    """One that was deleted in the meantime is not bound again."""
    arrays = state.vertex_array
    saved = VertexArray(arrays.name)
    saved.take(arrays)

    def restore() -> None:
        if not arrays.name or state.vertex_arrays.holds(arrays):
            state.vertex_array = arrays
            arrays.take(saved)

    return restore


def _client_state(state: State, mask: int) -> Iterator[Restore]:
    yield _values(state, CLIENT_VARIABLES, mask)
    if mask & GL_CLIENT_PIXEL_STORE_BIT:
        yield from (_buffer_binding(state, target) for target in (GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER))
    if mask & GL_CLIENT_VERTEX_ARRAY_BIT:
        yield from (_buffer_binding(state, GL_ARRAY_BUFFER), _vertex_array(state))
        yield _capabilities(state.enabled, (GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_FIXED_INDEX))


def _push(stack: list[list[Restore]], saved: Iterator[Restore]) -> None:
    if len(stack) == MAX_STACK_DEPTH:
        raise GLError(GL_STACK_OVERFLOW, f"the attribute stack is full ({MAX_STACK_DEPTH})")
    stack.append(list(saved))


def _pop(stack: list[list[Restore]]) -> None:
    if not stack:
        raise GLError(GL_STACK_UNDERFLOW, "nothing has been pushed on the attribute stack")
    for restore in stack.pop():
        restore()


@entry(changes=NOTHING)
def glPushAttrib(driver: Driver, mask: int) -> None:
    """Save groups of state."""
    _push(driver.state.attribute_stack, _server_state(driver.state, mask))


@entry
def glPopAttrib(driver: Driver) -> None:
    """Restore the state that glPushAttrib saved last."""
    _pop(driver.state.attribute_stack)


@entry(changes=NOTHING, fast_path=True)
def glPushClientAttrib(driver: Driver, mask: int) -> None:
    """Save the pixel store modes or the vertex arrays."""
    _push(driver.state.client_attribute_stack, _client_state(driver.state, mask))


@entry(changes=ARRAYS, fast_path=True)
def glPopClientAttrib(driver: Driver) -> None:
    """Restore the state that glPushClientAttrib saved last."""
    driver.routes.clear()  # they know whether bytes are swapped
    _pop(driver.state.client_attribute_stack)
