"""The draws that tessellation, geometry shaders and feedback accept (OpenGL 4.6, 10.1.15, 11.3.1 and 13.3.2)."""

from wgl.enums import *
from wgl.errors import invalid_operation, primitive_name
from wgl.state.context import State
from wgl.state.objects.programs import ProgramObject
from wgl.state.profiles import Profile
from wgl.validate.rules import check

_INPUT_MODES = {
    "points": (GL_POINTS,),
    "lines": (GL_LINES, GL_LINE_STRIP, GL_LINE_LOOP),
    "triangles": (GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN),
    "lines_adjacency": (GL_LINES_ADJACENCY, GL_LINE_STRIP_ADJACENCY),
    "triangles_adjacency": (GL_TRIANGLES_ADJACENCY, GL_TRIANGLE_STRIP_ADJACENCY),
}
_CAPTURED_MODES = {
    GL_POINTS: _INPUT_MODES["points"],
    GL_LINES: (*_INPUT_MODES["lines"], *_INPUT_MODES["lines_adjacency"]),
    GL_TRIANGLES: (
        *_INPUT_MODES["triangles"],
        *_INPUT_MODES["triangles_adjacency"],
        GL_QUADS,
        GL_QUAD_STRIP,
        GL_POLYGON,
    ),
}
_CAPTURED_OUTPUTS = {GL_POINTS: "points", GL_LINES: "line_strip", GL_TRIANGLES: "triangle_strip"}


def _is_among(mode: int, accepted: tuple[int, ...], reason: str) -> None:
    if mode not in accepted:
        raise invalid_operation(
            f"{reason}, so mode {primitive_name(mode)} must be {' or '.join(map(primitive_name, accepted))}"
        )


def _has_control_shader(profile: Profile, program: ProgramObject) -> None:
    if profile.is_es:
        raise invalid_operation(f"{profile.title} needs a control shader ahead of the evaluation shader of {program}")


def _tessellated_primitive(state: State, mode: int) -> str | None:
    """Return what tessellation makes, if it is active."""
    control, program = state.program_for("tessellation control"), state.program_for("tessellation evaluation")
    if not (program and program.executable):
        if control or mode == GL_PATCHES:
            needs = f"the tessellation control shader of {control}" if control else "mode GL_PATCHES"
            raise invalid_operation(f"{needs} needs a tessellation evaluation shader, and none is in use")
        return None
    if not control:
        check(state, _has_control_shader, program)
    _is_among(mode, (GL_PATCHES,), f"{program} has a tessellation evaluation shader")
    layouts = (each.layout for each in program.executable.linked.stages.values() if each.layout.domain)
    return next(layouts).tessellated_primitive


def _takes(mode: int, tessellated: str | None, accepted: tuple[int, ...], reason: str) -> None:
    if not tessellated:
        _is_among(mode, accepted, reason)
    elif _INPUT_MODES[tessellated][0] not in accepted:
        raise invalid_operation(f"{reason}, and tessellation makes {tessellated}")


def mode(state: State, mode: int) -> None:
    tessellated = _tessellated_primitive(state, mode)
    program, feedback = state.program_for("geometry"), state.transform_feedback
    shader = program.executable.linked.geometry_shader if program and program.executable else None
    if shader and (taken := shader.layout.input_primitive):
        _takes(mode, tessellated, _INPUT_MODES[taken], f"the geometry shader of {program} takes {taken}")
    if not (feedback.recording and feedback.is_running):
        return
    began = f"transform feedback began with {primitive_name(feedback.recording.mode)}"
    if not shader:  # ES 3.0 also rejects strips and fans here, but ES 3.2 and Mesa accept them
        _takes(mode, tessellated, _CAPTURED_MODES[feedback.recording.mode], began)
    elif shader.layout.output_primitive != _CAPTURED_OUTPUTS[feedback.recording.mode]:
        raise invalid_operation(f"{began}, and the geometry shader of {program} emits {shader.layout.output_primitive}")


def _captures_elements(profile: Profile) -> None:
    if not profile.has_geometry:
        raise invalid_operation(f"while transform feedback is active, {profile.title} draws only without indices")


def elements(state: State) -> None:
    if state.transform_feedback.is_running:
        check(state, _captures_elements)


def _may_overflow(profile: Profile, count: int, room: int) -> None:
    if not profile.has_geometry:
        raise invalid_operation(f"the draw has {count} primitives, and the feedback buffers have room for {room} more")


def room(state: State, count: int, room: int) -> None:
    """Raise GLError on ES 3.0 if a draw would overflow the feedback buffers. Others drop the excess primitives."""
    if count > room:
        check(state, _may_overflow, count, room)
