"""glArrayElement, which sets current attributes from the arrays."""

from collections.abc import Callable

from wgl.enums import *
from wgl.gl.drawing import current
from wgl.gl.entry import entry
from wgl.gl.legacy import immediate
from wgl.ops.driver import Driver
from wgl.ops.legacy import elements
from wgl.state.objects.buffers import GENERIC
from wgl.validate.rules import not_negative


def _set_current(driver: Driver, array: int, index: int, values: list[float]) -> None:
    if array == GENERIC:
        setter: Callable[..., None] = current.glVertexAttribI if type(values[0]) is int else current.glVertexAttrib
        setter(driver, index, *values)
    elif array == GL_TEXTURE_COORD_ARRAY:
        immediate.glMultiTexCoord(driver, GL_TEXTURE0 + index, *values)
    elif array == GL_INDEX_ARRAY:
        driver.state.set(GL_CURRENT_INDEX, values[0])
    else:
        _SETTERS[array](driver, *values)


_SETTERS: dict[int, Callable[..., None]] = {
    GL_VERTEX_ARRAY: immediate.glVertex,
    GL_NORMAL_ARRAY: immediate.glNormal,
    GL_COLOR_ARRAY: immediate.glColor,
    GL_SECONDARY_COLOR_ARRAY: current.glSecondaryColor,
    GL_FOG_COORD_ARRAY: current.glFogCoord,
    GL_EDGE_FLAG_ARRAY: current.glEdgeFlag,
}


@entry(in_primitive=True, in_lists="array element")
def glArrayElement(driver: Driver, i: int) -> None:
    """Take one element of each enabled array as the current value, and add the vertex if there are positions."""
    state = driver.state
    if GL_PRIMITIVE_RESTART in state.enabled and i % 2**32 == state.values[GL_PRIMITIVE_RESTART_INDEX]:
        if state.primitive:
            mode = state.primitive.mode
            immediate.glEnd(driver)
            immediate.glBegin(driver, mode)
        return
    not_negative(i=i)
    arrays = state.vertex_array
    positions = [key for key in ((GENERIC, 0), (GL_VERTEX_ARRAY, 0)) if key in arrays.enabled]
    keys = [*arrays.enabled.difference(positions), *(positions[:1] if state.primitive else ())]
    values = [elements.element(driver, arrays.pointer(key), 0 if arrays.pointer(key).divisor else i) for key in keys]
    for (array, index), value in zip(keys, values, strict=True):
        if arrays.pointer((array, index)).is_long:
            current.glVertexAttribL(driver, index, *value)
        else:
            _set_current(driver, array, index, value)
