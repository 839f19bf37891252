"""The state variables that have an index, for glGetIntegeri_v and its relatives."""

from collections.abc import Callable, Mapping
from functools import partial

from wgl.enums import *
from wgl.errors import enum_name
from wgl.gl.drawing import array_queries
from wgl.state import viewports
from wgl.state.context import State
from wgl.state.objects.image_units import ImageUnit
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.targets import BINDABLE_TARGETS
from wgl.state.variables import BLENDING, VIEWPORT_ARRAYS, indexed
from wgl.validate.rules import choice, queryable, within

Getter = Callable[[State, int], object]
Ranges = Callable[[State], Mapping[int, BufferRange]]

_OF_WORK_GROUPS = (GL_MAX_COMPUTE_WORK_GROUP_COUNT, GL_MAX_COMPUTE_WORK_GROUP_SIZE)
ONLY_INDEXED = frozenset({GL_SAMPLE_MASK_VALUE, *_OF_WORK_GROUPS})  # in the tables of glGet, which must refuse them


def _range_field(ranges: Ranges, position: int, state: State, index: int) -> int:
    part = ranges(state).get(index)
    return (part.buffer.name, part.offset, part.size or 0)[position] if part else 0


def _range_getters(ranges: Ranges, *pnames: int) -> dict[int, Getter]:
    """Return the getters of a target's binding points. `pnames` ask for the buffer, the start and the size."""
    return {pname: partial(_range_field, ranges, position) for position, pname in enumerate(pnames)}


def _image_unit(state: State, index: int) -> ImageUnit:
    return state.image_units.get(index) or ImageUnit(format=GL_R32UI if state.profile.is_es else GL_R8)


def _bound_texture(target: int, state: State, index: int) -> int:
    return state.units[index].textures[target].name


def _of_draw_buffer(pname: int, state: State, index: int) -> object:
    return state.values[indexed(pname, index)]


def _only_value(pname: int, state: State, _index: int) -> object:
    return state.values[pname]


# The getters, by the limit that bounds their index.
_BY_LIMIT: dict[int, dict[int, Getter]] = {
    GL_MAX_UNIFORM_BUFFER_BINDINGS: _range_getters(
        lambda state: state.uniform_buffers, GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE
    ),
    GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS: _range_getters(
        lambda state: state.transform_feedback.buffers,
        GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
        GL_TRANSFORM_FEEDBACK_BUFFER_START,
        GL_TRANSFORM_FEEDBACK_BUFFER_SIZE,
    ),
    GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS: _range_getters(
        lambda state: state.storage_buffers,
        GL_SHADER_STORAGE_BUFFER_BINDING,
        GL_SHADER_STORAGE_BUFFER_START,
        GL_SHADER_STORAGE_BUFFER_SIZE,
    ),
    GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS: _range_getters(
        lambda state: state.counter_buffers,
        GL_ATOMIC_COUNTER_BUFFER_BINDING,
        GL_ATOMIC_COUNTER_BUFFER_START,
        GL_ATOMIC_COUNTER_BUFFER_SIZE,
    ),
    GL_MAX_IMAGE_UNITS: {
        GL_IMAGE_BINDING_NAME: lambda state, index: found.name if (found := _image_unit(state, index).texture) else 0,
        GL_IMAGE_BINDING_LEVEL: lambda state, index: _image_unit(state, index).level,
        GL_IMAGE_BINDING_LAYERED: lambda state, index: _image_unit(state, index).layered,
        GL_IMAGE_BINDING_LAYER: lambda state, index: _image_unit(state, index).layer,
        GL_IMAGE_BINDING_ACCESS: lambda state, index: _image_unit(state, index).access,
        GL_IMAGE_BINDING_FORMAT: lambda state, index: _image_unit(state, index).format,
    },
    GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS: {
        GL_SAMPLER_BINDING: lambda state, index: found.name if (found := state.units[index].sampler) else 0,
        **{target.binding: partial(_bound_texture, enum) for enum, target in BINDABLE_TARGETS.items()},
    },
    GL_MAX_DRAW_BUFFERS: {
        GL_BLEND: lambda state, index: indexed(GL_BLEND, index) in state.enabled,
        GL_COLOR_WRITEMASK: lambda state, index: state.values[GL_COLOR_WRITEMASK][index],
        **{pname: partial(_of_draw_buffer, pname) for pname in BLENDING},
    },
    GL_MAX_VIEWPORTS: {
        GL_SCISSOR_TEST: lambda state, index: indexed(GL_SCISSOR_TEST, index) in state.enabled,
        **{pname: partial(viewports.value_at, pname) for pname in VIEWPORT_ARRAYS},
    },
    GL_MAX_SAMPLE_MASK_WORDS: {GL_SAMPLE_MASK_VALUE: partial(_only_value, GL_SAMPLE_MASK_VALUE)},
}
_LIMITS = {pname: limit for limit, getters in _BY_LIMIT.items() for pname in getters}
_PNAMES = (*_LIMITS, *array_queries.BINDING_PARAMETERS, *_OF_WORK_GROUPS)


def value(state: State, pname: int, index: int) -> object:
    choice("target", pname, _PNAMES)
    queryable(state, pname)
    if pname in array_queries.BINDING_PARAMETERS:
        return array_queries.binding_parameter(state.vertex_array, pname, index)
    if pname in _OF_WORK_GROUPS:
        within("index", index, 2, "the axes of a work group")
        return state.limits[pname][index]
    limit = _LIMITS[pname]
    within("index", index, state.limits[limit] - 1, enum_name(limit))
    return _BY_LIMIT[limit][pname](state, index)
