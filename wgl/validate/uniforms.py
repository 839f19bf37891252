"""Setting uniforms (OpenGL 4.5, section 7.6.1)."""

from collections.abc import Iterable

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.glsl import limits
from wgl.state.context import State
from wgl.state.objects.programs import Executable, Slot
from wgl.state.profiles import Profile
from wgl.validate.rules import check, not_negative


def in_use(state: State) -> Executable:
    if state.program and state.program.executable:
        return state.program.executable
    if pipeline := state.program_pipeline:
        if pipeline.active_program and pipeline.active_program.executable:
            return pipeline.active_program.executable
        raise invalid_operation(f"no program is in use, and {pipeline} has no active one; call glActiveShaderProgram")
    raise invalid_operation("no program is in use; call glUseProgram first")


def _title(slot: Slot) -> str:
    return f"{slot.uniform.type.name} `{slot.uniform.name.removesuffix('[0]')}`"


def existing(executable: Executable, location: int) -> Slot:
    if slot := executable.slots.get(location):
        return slot
    known = f"its last is {max(executable.slots)}" if executable.slots else "it has none"
    raise invalid_operation(f"location {location} is not one of this program's uniforms; {known}")


def _accepted_forms(slot: Slot) -> tuple[str, ...]:
    type = slot.uniform.type
    if type.base == "bool":
        return f"{type.rows}i", f"{type.rows}ui", f"{type.rows}f"
    return (slot.form or "1i",)


def settable(executable: Executable, location: int, count: int, form: str) -> Slot | None:
    """Validate a glUniform call and return its slot, or None for a location that GL silently ignores."""
    not_negative(count=count)
    if location == -1 or location in executable.linked.idle_locations:
        return None
    slot = existing(executable, location)
    if count > 1 and not slot.uniform.length:
        raise invalid_operation(f"count is {count}, but location {location} is {_title(slot)}, which is no array")
    if form not in (accepted := _accepted_forms(slot)):
        call = f"glUniform{accepted[0]}{'v' if slot.uniform.type.is_matrix else ''}"
        raise invalid_operation(f"location {location} is {_title(slot)}; set it with {call}")
    return slot


def _sets_image_units(profile: Profile, slot: Slot) -> None:
    if profile.is_es:
        raise invalid_operation(f"in {profile.title} only layout(binding) gives {_title(slot)} its unit")


def units(state: State, slot: Slot, values: Iterable[int]) -> None:
    """Validate the new values of a sampler or an image."""
    name, limit = "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS", state.limits[GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS]
    if slot.uniform.type.is_image:
        check(state, _sets_image_units, slot)
        name, limit = "GL_MAX_IMAGE_UNITS", limits.MAX_IMAGE_UNITS
    for value in values:
        if not 0 <= value < limit:
            hint = f"; for GL_TEXTURE{value - GL_TEXTURE0}, pass {value - GL_TEXTURE0}"
            raise invalid_value(
                f"value {value} for {_title(slot)} is outside 0 to {limit - 1} ({name})"
                + (hint if 0 <= value - GL_TEXTURE0 < limit else "")
            )
