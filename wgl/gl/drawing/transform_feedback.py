"""Transform feedback and its objects."""

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.drawing.draws import glDrawArraysInstanced
from wgl.gl.entry import entry
from wgl.gl.names import delete, generate
from wgl.gl.results import answer, counted
from wgl.glsl.limits import MAX_VERTEX_STREAMS
from wgl.host.kinds import Array, Result
from wgl.ops import rendering
from wgl.ops.driver import Driver
from wgl.state.context import State
from wgl.state.dirty import RASTER
from wgl.state.objects.ranges import BufferRange
from wgl.state.objects.transform_feedback import Recorded, TransformFeedback
from wgl.validate import transform_feedback as validate
from wgl.validate.rules import choice, existing, not_negative, within

_VERTICES_PER_PRIMITIVE = {GL_POINTS: 1, GL_LINES: 2, GL_TRIANGLES: 3}


@entry
def glGenTransformFeedbacks(driver: Driver, n: int, ids: Array = None) -> Result:
    """Reserve names for transform feedback objects."""
    return generate(driver.state.transform_feedbacks, n, ids)


@entry
def glCreateTransformFeedbacks(driver: Driver, n: int, ids: Array = None) -> Result:
    """Create transform feedback objects, and return their names."""
    return generate(driver.state.transform_feedbacks, n, ids, TransformFeedback)


def _unbind(state: State, deleted: TransformFeedback) -> None:
    if state.transform_feedback is deleted:
        state.transform_feedback = state.default_transform_feedback


@entry(loose=["n"])
def glDeleteTransformFeedbacks(driver: Driver, n: Array, ids: Array = None) -> None:
    """Delete transform feedback objects. The count may be left out."""
    names = driver.state.transform_feedbacks
    for name in counted(n, ids, "ids"):
        if name in names.objects:
            validate.inactive(names.objects[name])
    delete(driver.state, names, n, ids, _unbind)


@entry
def glIsTransformFeedback(driver: Driver, id: int) -> bool:
    """Whether a name is that of a transform feedback object."""
    return id in driver.state.transform_feedbacks.objects


@entry(in_lists="compiled")
def glBindTransformFeedback(driver: Driver, target: int, id: int) -> None:
    """Bind a transform feedback object. The first binding creates it."""
    state, names = driver.state, driver.state.transform_feedbacks
    choice("target", target, (GL_TRANSFORM_FEEDBACK,))
    if state.transform_feedback.is_running:
        raise invalid_operation(f"{state.transform_feedback} is active; pause or end it before binding another")
    if id and id not in names:
        raise invalid_operation(f"transform feedback {id} was never generated, or is deleted")
    if id and id not in names.objects:
        names.objects[id] = TransformFeedback(id)
    state.transform_feedback = names.objects[id] if id else state.default_transform_feedback


@entry(in_lists="compiled")
def glBeginTransformFeedback(driver: Driver, primitiveMode: int) -> None:
    """Start writing the program's captured varyings to the bound buffers."""
    state = driver.state
    choice("primitiveMode", primitiveMode, _VERTICES_PER_PRIMITIVE)
    state.transform_feedback.recording = validate.beginning(state, primitiveMode)
    state.dirty |= RASTER


@entry(in_lists="compiled")
def glEndTransformFeedback(driver: Driver) -> None:
    """Stop transform feedback."""
    feedback = driver.state.transform_feedback
    recording = validate.active(feedback)
    feedback.recording, feedback.recorded = None, Recorded(recording.mode, recording.streams)
    driver.state.dirty |= RASTER


@entry("glDrawTransformFeedbackStream", in_lists="compiled")
@entry("glDrawTransformFeedbackStreamInstanced", in_lists="refused")
def glDrawTransformFeedbackStream(driver: Driver, mode: int, id: int, stream: int, instancecount: int = 1) -> None:
    """Draw as many vertices of the arrays as a transform feedback object last captured from a vertex stream."""
    not_negative(instancecount=instancecount)
    within("stream", stream, MAX_VERTEX_STREAMS - 1, "GL_MAX_VERTEX_STREAMS")
    recorded = validate.ended(driver.state, id)
    count = rendering.primitives_written(driver, recorded.streams[stream]) * _VERTICES_PER_PRIMITIVE[recorded.mode]
    glDrawArraysInstanced(driver, mode, 0, count, instancecount)


@entry("glDrawTransformFeedback", in_lists="compiled")
@entry("glDrawTransformFeedbackInstanced", in_lists="refused")
def glDrawTransformFeedback(driver: Driver, mode: int, id: int, instancecount: int = 1) -> None:
    """Draw as many vertices of the arrays as a transform feedback object last captured."""
    glDrawTransformFeedbackStream(driver, mode, id, 0, instancecount)


@entry(in_lists="compiled")
def glPauseTransformFeedback(driver: Driver) -> None:
    """Stop capturing until glResumeTransformFeedback."""
    feedback = driver.state.transform_feedback
    recording = validate.active(feedback)
    if recording.is_paused:
        raise invalid_operation(f"{feedback} is already paused")
    recording.is_paused = True
    driver.state.dirty |= RASTER


@entry(in_lists="compiled")
def glResumeTransformFeedback(driver: Driver) -> None:
    """Resume capturing where glPauseTransformFeedback stopped."""
    feedback = driver.state.transform_feedback
    recording = validate.active(feedback)
    if not recording.is_paused:
        raise invalid_operation(f"{feedback} is not paused")
    if driver.state.captured_program is not recording.program:
        raise invalid_operation(f"{feedback} began with {recording.program}, which must be in use again")
    recording.is_paused = False
    driver.state.dirty |= RASTER


def _attach(state: State, feedback: TransformFeedback, index: int, buffer: int, offset: int, size: int | None) -> None:
    validate.binding_point(feedback, index)
    if buffer:
        feedback.buffers[index] = BufferRange(existing(state.buffers, buffer, GL_INVALID_VALUE), offset, size)
    else:
        feedback.buffers.pop(index, None)


@entry(find=validate.named)
def glTransformFeedbackBufferBase(driver: Driver, xfb: TransformFeedback, index: int, buffer: int) -> None:
    """Bind a buffer to a binding point of a transform feedback object."""
    _attach(driver.state, xfb, index, buffer, 0, None)


@entry(find=validate.named)
def glTransformFeedbackBufferRange(
    driver: Driver, xfb: TransformFeedback, index: int, buffer: int, offset: int, size: int
) -> None:
    """Bind a part of a buffer to a binding point of a transform feedback object."""
    validate.aligned_range(offset, size)
    _attach(driver.state, xfb, index, buffer, offset, size)


@entry(find=validate.named)
def glGetTransformFeedbackiv(driver: Driver, xfb: TransformFeedback, pname: int, param: Array = None) -> Result:
    """Whether a transform feedback object is active, or paused."""
    values = {GL_TRANSFORM_FEEDBACK_ACTIVE: xfb.recording is not None, GL_TRANSFORM_FEEDBACK_PAUSED: xfb.is_paused}
    choice("pname", pname, values)
    return answer(values[pname], "i4", param)


@entry(find=validate.named)
def glGetTransformFeedbacki_v(
    driver: Driver, xfb: TransformFeedback, pname: int, index: int, param: Array = None
) -> Result:
    """The buffer at a binding point of a transform feedback object."""
    choice("pname", pname, (GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,))
    validate.index_in_range(index)
    return answer(xfb.buffers[index].buffer.name if index in xfb.buffers else 0, "i4", param)


@entry(find=validate.named)
def glGetTransformFeedbacki64_v(
    driver: Driver, xfb: TransformFeedback, pname: int, index: int, param: Array = None
) -> Result:
    """The start or the size of the range at a binding point of a transform feedback object."""
    bound = xfb.buffers.get(index)
    values = {
        GL_TRANSFORM_FEEDBACK_BUFFER_START: bound.offset if bound else 0,
        GL_TRANSFORM_FEEDBACK_BUFFER_SIZE: (bound.size or 0) if bound else 0,
    }
    choice("pname", pname, values)
    validate.index_in_range(index)
    return answer(values[pname], "i8", param)
