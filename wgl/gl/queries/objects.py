"""Query objects and conditional rendering."""

import numpy as np

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.gl.entry import entry, usable
from wgl.gl.names import generate
from wgl.gl.results import answer, counted, indexable
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops import buffers, queries
from wgl.ops.driver import Driver
from wgl.state.dirty import RASTER
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.queries import BOOLEAN_TARGETS, OCCLUSION_TARGETS, OVERFLOW_TARGETS, SPAN_TARGETS, Query, slot_of
from wgl.validate import queries as validate
from wgl.validate.buffers import accessible
from wgl.validate.rules import choice, existing, not_negative, queryable

_WAITS = (GL_QUERY_WAIT, GL_QUERY_NO_WAIT, GL_QUERY_BY_REGION_WAIT, GL_QUERY_BY_REGION_NO_WAIT)
_INVERTED_WAITS = (
    GL_QUERY_WAIT_INVERTED,
    GL_QUERY_NO_WAIT_INVERTED,
    GL_QUERY_BY_REGION_WAIT_INVERTED,
    GL_QUERY_BY_REGION_NO_WAIT_INVERTED,
)
_NO_WAITS = (
    GL_QUERY_NO_WAIT,
    GL_QUERY_BY_REGION_NO_WAIT,
    GL_QUERY_NO_WAIT_INVERTED,
    GL_QUERY_BY_REGION_NO_WAIT_INVERTED,
)
_OBJECT_PARAMETERS = (GL_QUERY_RESULT, GL_QUERY_RESULT_AVAILABLE, GL_QUERY_RESULT_NO_WAIT, GL_QUERY_TARGET)
_COUNTER_BITS = {**dict.fromkeys(BOOLEAN_TARGETS, 1), GL_TIME_ELAPSED: 64, GL_TIMESTAMP: 64}  # the others have 32


@entry
def glGenQueries(driver: Driver, n: int, ids: Array = None) -> Result:
    """Reserve names for queries."""
    return indexable(generate(driver.state.queries, n, ids))


@entry
def glCreateQueries(driver: Driver, target: int, n: int, ids: Array = None) -> Result:
    """Create queries for a target, and return their names."""
    validate.target_and_index(driver.state, target, 0)
    return generate(driver.state.queries, n, ids, lambda name: Query(name, target))


@entry(loose=["n"])
def glDeleteQueries(driver: Driver, n: Array, ids: Array = None) -> None:
    """Delete queries, ending any that is active. The count may be left out."""
    for name in counted(n, ids, "ids"):
        query = driver.state.queries.remove(name)
        if query and driver.state.active_queries.get(query.slot) is query:
            queries.end(driver, query)


@entry
def glIsQuery(driver: Driver, name: int) -> bool:
    """Whether a name is that of a query."""
    return name in driver.state.queries.objects


@entry(in_lists="compiled")
def glBeginQueryIndexed(driver: Driver, target: int, index: int, name: int) -> None:
    """Start counting samples, primitives or nanoseconds. `index` is the vertex stream of the primitives."""
    state = driver.state
    validate.target_and_index(state, target, index, SPAN_TARGETS)
    validate.target_is_free(state, target, index)
    query = state.queries.objects[name] = validate.startable(state, name, target)
    query.stream = index
    queries.begin(driver, query)


@entry(in_lists="compiled")
def glBeginQuery(driver: Driver, target: int, name: int) -> None:
    """Start counting samples, primitives or nanoseconds."""
    glBeginQueryIndexed(driver, target, 0, name)


@entry(in_lists="compiled")
def glEndQueryIndexed(driver: Driver, target: int, index: int) -> None:
    """End the active query of a target and a vertex stream."""
    validate.target_and_index(driver.state, target, index, SPAN_TARGETS)
    queries.end(driver, validate.active(driver.state, target, index))


@entry(in_lists="compiled")
def glEndQuery(driver: Driver, target: int) -> None:
    """End the active query of a target."""
    glEndQueryIndexed(driver, target, 0)


@entry(in_lists="compiled")
def glQueryCounter(driver: Driver, name: int, target: int) -> None:
    """Record in a query the time, in nanoseconds, at which all earlier work completes."""
    choice("target", target, (GL_TIMESTAMP,))
    query = driver.state.queries.objects[name] = validate.startable(driver.state, name, target)
    queries.stamp(driver, query)


@entry
def glGetQueryIndexediv(driver: Driver, target: int, index: int, pname: int, params: Array = None) -> Result:
    """The active query of a target and a vertex stream, or the size of its counter."""
    validate.target_and_index(driver.state, target, index)
    choice("pname", pname, (GL_CURRENT_QUERY, GL_QUERY_COUNTER_BITS))
    queryable(driver.state, pname)
    if pname == GL_QUERY_COUNTER_BITS:
        return answer(_COUNTER_BITS.get(target, 32), "i4", params)
    query = driver.state.active_queries.get(slot_of(target, index))
    return answer(query.name if query else 0, "i4", params)


@entry
def glGetQueryiv(driver: Driver, target: int, pname: int, params: Array = None) -> Result:
    """A target's active query, or the size of its counter."""
    return glGetQueryIndexediv(driver, target, 0, pname, params)


def _readable(driver: Driver, name: int, pname: int) -> Query:
    query = validate.ended(driver.state, name)
    choice("pname", pname, _OBJECT_PARAMETERS)
    queryable(driver.state, pname)
    return query


def _parameter(driver: Driver, query: Query, pname: int, dtype: str) -> int | None:
    """Return a query's parameter, clamped to `dtype`. Return None if NO_WAIT finds the result unavailable."""
    if pname == GL_QUERY_TARGET:
        return query.target
    if pname == GL_QUERY_RESULT_AVAILABLE:
        return queries.is_available(driver, query)
    if pname == GL_QUERY_RESULT_NO_WAIT and not queries.is_available(driver, query):
        return None
    return min(queries.result(driver, query), int(np.iinfo(dtype).max))


def _store_parameter(driver: Driver, query: Query, pname: int, buffer: BufferObject, offset: int, dtype: str) -> None:
    """The write comes after the query's own commands, so the result is always available to it."""
    size = np.dtype(dtype).itemsize
    not_negative(offset=offset)
    if offset + size > buffer.size:
        raise invalid_operation(f"offset {offset} + {size} bytes is past the end of {buffer}, at {buffer.size}")
    accessible(buffer, offset, size)
    if pname in (GL_QUERY_RESULT, GL_QUERY_RESULT_NO_WAIT):
        return queries.store_result(driver, query, buffer, offset, dtype)
    value = query.target if pname == GL_QUERY_TARGET else GL_TRUE
    buffers.write(driver, buffer, offset, np.array([value], dtype).view(np.uint8))


@entry("glGetQueryObject{i,ui,i64,ui64}v", survives_loss=True)
def glGetQueryObject(driver: Driver, name: int, pname: int, params: Array = None, *, dtype: str) -> Result:
    """A query's result, its availability or its target. GL_QUERY_RESULT waits for the result.

    If a buffer is bound to GL_QUERY_BUFFER, `params` is an offset into it.
    """
    buffer = driver.state.bound_buffer(GL_QUERY_BUFFER)
    if driver.gpu.device.is_lost and pname == GL_QUERY_RESULT_AVAILABLE and not buffer:
        answer(GL_TRUE, dtype, params)  # so that a polling loop ends (OpenGL 4.6, section 2.3.2)
    usable(driver)
    query = _readable(driver, name, pname)
    if buffer:
        if (offset := hostmemory.offset_of(params)) is None:
            raise invalid_operation(f"params must be an offset, as {buffer} is bound to GL_QUERY_BUFFER")
        _store_parameter(driver, query, pname, buffer, offset, dtype)
        return None
    hostmemory.output_values(params, dtype, 1, "params")  # validate the output before any work is submitted
    value = _parameter(driver, query, pname, dtype)
    return None if value is None else answer(value, dtype, params)


_BUFFER_DTYPES = {
    "glGetQueryBufferObjectiv": "i4",
    "glGetQueryBufferObjectuiv": "u4",
    "glGetQueryBufferObjecti64v": "i8",
    "glGetQueryBufferObjectui64v": "u8",
}


@entry(*_BUFFER_DTYPES)
def glGetQueryBufferObject(driver: Driver, name: int, buffer: int, pname: int, offset: int, *, call: str) -> None:
    """Write to a buffer what glGetQueryObject would give."""
    query = _readable(driver, name, pname)
    _store_parameter(driver, query, pname, existing(driver.state.buffers, buffer), offset, _BUFFER_DTYPES[call])


@entry(in_lists="compiled")
def glBeginConditionalRender(driver: Driver, name: int, mode: int) -> None:
    """Discard draws, clears and blits if an occlusion query found no samples.

    The NO_WAIT modes discard nothing if the result is not yet available.
    """
    state = driver.state
    if state.condition:
        raise invalid_operation(f"rendering is already conditional, on {state.condition}")
    query = validate.ended(state, name, GL_INVALID_OPERATION if name in state.queries else GL_INVALID_VALUE)
    choice("mode", mode, _WAITS + _INVERTED_WAITS)
    if query.target not in (*OCCLUSION_TARGETS, *OVERFLOW_TARGETS):
        raise invalid_operation(
            f"{query} is for {enum_name(query.target)}; a condition needs an occlusion or overflow query"
        )
    if mode not in _NO_WAITS or queries.has_completed(driver, query):  # OpenGL 4.5, section 10.9
        state.discards_draws = bool(queries.result(driver, query)) == (mode in _INVERTED_WAITS)
    state.condition = query
    state.dirty |= RASTER


@entry(in_lists="compiled")
def glEndConditionalRender(driver: Driver) -> None:
    """Render unconditionally again."""
    if not driver.state.condition:
        raise invalid_operation("rendering is not conditional; glBeginConditionalRender makes it so")
    driver.state.condition, driver.state.discards_draws = None, False
    driver.state.dirty |= RASTER
