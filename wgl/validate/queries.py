"""Query objects and conditional rendering (OpenGL 4.5, sections 4.2 and 10.9)."""

from collections.abc import Collection

from wgl.enums import *
from wgl.errors import enum_name, invalid_operation
from wgl.glsl.limits import MAX_VERTEX_STREAMS
from wgl.state.context import State
from wgl.state.objects.queries import OCCLUSION_TARGETS, STREAM_TARGETS, Query, slot_of
from wgl.state.profiles import Profile
from wgl.validate.rules import check, existing, listed, within


def target_and_index(state: State, target: int, index: int, among: Collection[int] | None = None) -> None:
    listed(state, "query_targets", "target", target, among)
    if target in STREAM_TARGETS:
        within("index", index, MAX_VERTEX_STREAMS - 1, "GL_MAX_VERTEX_STREAMS")
    else:
        within("index", index, 0, f"{enum_name(target)} has no vertex streams")


def inactive(state: State, query: Query) -> None:
    if state.active_queries.get(query.slot) is query:
        raise invalid_operation(f"{query} is active; end it with glEndQuery({enum_name(query.target)}) first")


def target_is_free(state: State, target: int, index: int) -> None:
    """Raise GLError if the target has an active query. Only one query may be active across all occlusion targets."""
    for other in OCCLUSION_TARGETS if target in OCCLUSION_TARGETS else (target,):
        if query := state.active_queries.get(slot_of(other, index)):
            raise invalid_operation(f"target {enum_name(target)} is taken: {query} is active for {enum_name(other)}")


def _generated(profile: Profile, state: State, name: int) -> None:
    if name not in state.queries and profile.name != "compatibility":
        raise invalid_operation(f"query {name} was never generated, which {profile.title} requires")


def startable(state: State, name: int, target: int) -> Query:
    """Return the query to begin: the existing one of this name, or a new one that the caller must store."""
    if not name:
        raise invalid_operation("id 0 is not the name of a query; get one from glGenQueries")
    check(state, _generated, state, name)
    query = state.queries.objects.get(name) or Query(name, target)
    inactive(state, query)
    if query is state.condition:
        raise invalid_operation(f"rendering is conditional on {query}; call glEndConditionalRender first")
    if query.target != target:
        raise invalid_operation(f"target {enum_name(target)} is not that of {query}, {enum_name(query.target)}")
    return query


def active(state: State, target: int, index: int) -> Query:
    if (slot := slot_of(target, index)) not in state.active_queries:
        raise invalid_operation(
            f"target {enum_name(target)} has no active query{f' at index {index}' if index else ''}"
        )
    return state.active_queries[slot]


def ended(state: State, name: int, code_if_absent: int = GL_INVALID_OPERATION) -> Query:
    query = existing(state.queries, name, code_if_absent)
    inactive(state, query)
    return query
