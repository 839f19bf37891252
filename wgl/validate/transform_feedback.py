"""The rules of transform feedback (OpenGL 4.5, section 13.2; OpenGL ES 3.0, section 2.15)."""

from collections.abc import Sequence

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.glsl.markers import NEXT_BUFFER, SKIPS
from wgl.state.context import State
from wgl.state.objects.transform_feedback import MAX_BUFFERS, Recorded, Recording, TransformFeedback
from wgl.state.profiles import Profile
from wgl.validate.rules import check, existing, not_negative, within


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


def not_running(state: State) -> None:
    if state.transform_feedback.is_running:
        raise invalid_operation(f"{state.transform_feedback} is active; end or pause it first")


def beginning(state: State, mode: int) -> Recording:
    """Validate glBeginTransformFeedback, and return the recording that it starts."""
    feedback, program = state.transform_feedback, state.captured_program
    inactive(feedback)
    if program is None or program.executable is None:
        raise invalid_operation(
            "no program is in use with a vertex or a geometry shader, so there is nothing to capture"
        )
    if not (layouts := program.executable.linked.capture_buffers):
        raise invalid_operation(f"{program} captures nothing; call glTransformFeedbackVaryings before glLinkProgram")
    for index in (each.binding for each in layouts):
        if index not in feedback.buffers:
            raise invalid_operation(f"{program} writes to binding point {index}, where {feedback} has no buffer")
    return Recording(mode, program, layouts)


def _interleaves_markers(profile: Profile, names: Sequence[str], mode: int) -> None:
    if profile.is_es:  # there they are ordinary names, and the link fails
        return
    if mode == GL_SEPARATE_ATTRIBS and (marker := next((n for n in names if n == NEXT_BUFFER or n in SKIPS), None)):
        raise invalid_operation(f"varyings has {marker}, so bufferMode must be GL_INTERLEAVED_ATTRIBS")
    if (count := names.count(NEXT_BUFFER)) >= MAX_BUFFERS:
        raise invalid_operation(
            f"varyings has {NEXT_BUFFER} {count} times; GL_MAX_TRANSFORM_FEEDBACK_BUFFERS is {MAX_BUFFERS}"
        )


def varyings(state: State, names: Sequence[str], mode: int) -> None:
    check(state, _interleaves_markers, names, mode)
