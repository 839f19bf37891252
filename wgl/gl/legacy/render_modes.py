"""Selection and feedback."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wgl.enums import *
from wgl.errors import GLError, enum_name, invalid_operation
from wgl.gl.entry import entry
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.legacy.classic import MAX_NAME_STACK_DEPTH
from wgl.state.legacy.render_modes import DEEPEST, FEEDBACK_LAYOUTS, Feedback, Output, Selection
from wgl.validate.rules import choice, not_negative


class Hit(NamedTuple):
    near: float
    far: float
    names: list[int]


class FedVertex(NamedTuple):
    vertex: np.ndarray
    color: np.ndarray | None
    texture: np.ndarray | None


def _hits(selection: Selection, values: np.ndarray) -> Iterator[Hit]:
    at = 0
    while at < selection.count:
        depth, near, far = values[at : at + 3].tolist()
        yield Hit(near / DEEPEST, far / DEEPEST, values[at + 3 : at + 3 + depth].tolist())
        at += 3 + depth


def _tokens(feedback: Feedback, values: np.ndarray) -> Iterator[tuple[object, ...]]:
    coordinates, has_color, has_texture = FEEDBACK_LAYOUTS[feedback.type]
    width, at = len(feedback.columns()), 0
    while at < feedback.count:
        token, at = int(values[at]), at + 1
        if token == GL_PASS_THROUGH_TOKEN:
            yield token, float(values[at])
            at += 1
            continue
        count = 2 if token in (GL_LINE_TOKEN, GL_LINE_RESET_TOKEN) else 1
        if token == GL_POLYGON_TOKEN:
            count, at = int(values[at]), at + 1
        rows = values[at : at + count * width].reshape(count, width).copy()
        vertices = (
            FedVertex(
                row[:coordinates], row[coordinates:][:4] if has_color else None, row[-4:] if has_texture else None
            )
            for row in rows
        )
        yield token, *vertices
        at += count * width


def _give_buffer(output: Output, size: int, dtype: str, buffer: Array) -> Array:
    not_negative(size=size)
    output.buffer = hostmemory.output_values(buffer, dtype, size, "buffer")
    output.is_ours = buffer is None
    return output.buffer if buffer is None else buffer


def _not_in_mode(state: State, mode: int) -> None:
    if state.render_mode == mode:
        raise invalid_operation(f"the render mode is {enum_name(mode)}, so its buffer is in use")


@entry
def glSelectBuffer(driver: Driver, size: int, buffer: Array = None) -> Result:
    """Set the array for hit records. Without one, glRenderMode returns a list of (near, far, names)."""
    _not_in_mode(driver.state, GL_SELECT)
    return _give_buffer(driver.state.selection, size, "u4", buffer)


@entry
def glFeedbackBuffer(driver: Driver, size: int, type: int, buffer: Array = None) -> Result:
    """Set the array for feedback values. Without one, glRenderMode returns a list of (token, ...)."""
    _not_in_mode(driver.state, GL_FEEDBACK)
    choice("type", type, FEEDBACK_LAYOUTS)
    result = _give_buffer(driver.state.feedback, size, "f4", buffer)
    driver.state.feedback.type = type
    return result


def _finish_selection(selection: Selection) -> Result:
    selection.close_record()
    result: Result = -1 if selection.count > selection.size else selection.records
    if selection.is_ours and selection.buffer is not None and result >= 0:
        result = list(_hits(selection, selection.buffer))
    selection.count = selection.records = 0
    selection.names.clear()
    return result


def _finish_feedback(feedback: Feedback) -> Result:
    result: Result = -1 if feedback.count > feedback.size else feedback.count
    if feedback.is_ours and feedback.buffer is not None and result >= 0:
        result = list(_tokens(feedback, feedback.buffer))
    feedback.count = 0
    return result


@entry
def glRenderMode(driver: Driver, mode: int) -> Result:
    """Choose rendering, selection or feedback.

    Return the number of hits or values from the mode that ends, or -1 if its buffer overflowed.
    """
    state = driver.state
    choice("mode", mode, (GL_RENDER, GL_SELECT, GL_FEEDBACK))
    if mode == GL_SELECT and state.selection.buffer is None:
        raise invalid_operation("mode GL_SELECT needs a buffer; call glSelectBuffer first")
    if mode == GL_FEEDBACK and state.feedback.buffer is None:
        raise invalid_operation("mode GL_FEEDBACK needs a buffer; call glFeedbackBuffer first")
    ended, state.render_mode = state.render_mode, mode
    driver.forget_last_draw()
    if ended == GL_SELECT:
        return _finish_selection(state.selection)
    return _finish_feedback(state.feedback) if ended == GL_FEEDBACK else 0


@entry(in_lists="compiled")
def glPassThrough(driver: Driver, token: float) -> None:
    """In feedback mode, write a marker."""
    if driver.state.render_mode == GL_FEEDBACK:
        driver.state.feedback.write([GL_PASS_THROUGH_TOKEN, token])


@entry(fast_path=True, in_lists="compiled")
def glInitNames(driver: Driver) -> None:
    """In selection mode, empty the name stack."""
    if driver.state.render_mode == GL_SELECT:
        driver.state.selection.close_record()
        driver.state.selection.names.clear()


@entry(fast_path=True, in_lists="compiled")
def glPushName(driver: Driver, name: int) -> None:
    """In selection mode, push a name."""
    if driver.state.render_mode == GL_SELECT:
        selection = driver.state.selection
        if len(selection.names) == MAX_NAME_STACK_DEPTH:
            raise GLError(GL_STACK_OVERFLOW, f"the name stack is full ({MAX_NAME_STACK_DEPTH})")
        selection.close_record()
        selection.names.append(name)


@entry(fast_path=True, in_lists="compiled")
def glPopName(driver: Driver) -> None:
    """In selection mode, pop a name."""
    if driver.state.render_mode == GL_SELECT:
        selection = driver.state.selection
        if not selection.names:
            raise GLError(GL_STACK_UNDERFLOW, "the name stack is empty")
        selection.close_record()
        selection.names.pop()


@entry(fast_path=True, in_lists="compiled")
def glLoadName(driver: Driver, name: int) -> None:
    """In selection mode, replace the top name."""
    if driver.state.render_mode == GL_SELECT:
        selection = driver.state.selection
        if not selection.names:
            raise invalid_operation("the name stack is empty; call glPushName first")
        selection.close_record()
        selection.names[-1] = name
