"""The rules of transform feedback (OpenGL 4.5, section 13.2; OpenGL ES 3.0, section 2.15)."""

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.state.context import State
from wgl.state.objects.programs import ProgramObject
from wgl.state.objects.transform_feedback import MAX_BUFFERS, Recorded, Recording, TransformFeedback
from wgl.validate.rules import existing, not_negative, within


def named(state: State, name: int) -> TransformFeedback:
    return existing(state.transform_feedbacks, name) if name else state.default_transform_feedback


def active(feedback: TransformFeedback) -> Recording:
    if feedback.recording is None:
        raise invalid_operation(f"{feedback} is not active; call glBeginTransformFeedback first")
    return feedback.recording


def ended(state: State, name: int) -> Recorded:
    feedback = existing(state.transform_feedbacks, name, GL_INVALID_VALUE) if name else state.default_transform_feedback
    if feedback.recorded is None:
        raise invalid_operation(f"{feedback} has never been ended, so it has no count of vertices")
    return feedback.recorded


def inactive(feedback: TransformFeedback) -> None:
    if feedback.recording:
        raise invalid_operation(f"{feedback} is active; call glEndTransformFeedback first")


def index_in_range(index: int) -> None:
    within("index", index, MAX_BUFFERS - 1, "GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS")


def binding_point(feedback: TransformFeedback, index: int) -> None:
    inactive(feedback)
    index_in_range(index)


def aligned_range(offset: int, size: int) -> None:
    not_negative(offset=offset)
    if size <= 0:
        raise invalid_value(f"size {size} is not positive; it must be at least 4")
    for parameter, value in (("offset", offset), ("size", size)):
        if value % 4:
            raise invalid_value(f"{parameter} {value} is not a multiple of 4, as transform feedback requires")


def beginning(state: State) -> ProgramObject:
    """Validate glBeginTransformFeedback, and return the program whose varyings will be captured."""
    feedback, program = state.transform_feedback, state.program
    inactive(feedback)
    if program is None or program.executable is None:
        raise invalid_operation("no program is in use, so there is nothing to capture")
    if not (strides := program.executable.linked.capture_strides):
        raise invalid_operation(f"{program} captures nothing; call glTransformFeedbackVaryings before glLinkProgram")
    for index in range(len(strides)):
        if index not in feedback.buffers:
            raise invalid_operation(f"{program} writes to binding point {index}, where {feedback} has no buffer")
    return program
