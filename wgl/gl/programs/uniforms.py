"""The values of uniforms. A frame sets thousands, so a value of the uniform's own type is just copied."""

import re
from ctypes import c_void_p
from functools import partial
from struct import pack_into

import numpy as np

from wgl.enums import *
from wgl.errors import invalid_operation
from wgl.gl.entry import Numbers, entry
from wgl.gl.lengths import Call
from wgl.gl.results import answer
from wgl.glsl import limits
from wgl.host import hostmemory
from wgl.host.kinds import Array, Result
from wgl.host.pointers import FromC, memory_at
from wgl.ops.driver import Driver
from wgl.ops.programs import uniforms
from wgl.ops.programs.uniforms import Form
from wgl.registry import COMMANDS
from wgl.state.dirty import UNIFORMS
from wgl.state.objects.programs import Executable, ProgramObject
from wgl.validate import programs
from wgl.validate import uniforms as validate
from wgl.validate.rules import within

_FORMS = {
    call: uniforms.form_of(call)
    for call in COMMANDS
    if re.fullmatch(r"gl(Program)?Uniform(Matrix.*[fd]|\d(f|d|u?i))v?", call)
}


def _array_length(call: Call) -> int:
    form = _FORMS[call["call"]]
    return int(call["count"]) * form.columns * form.rows


def _packed(value: Array, form: Form, count: int) -> bytes:
    """The first `count` elements of an array argument."""
    nbytes = count * form.nbytes
    if type(value) is np.ndarray and value.dtype is form.dtype and value.nbytes == nbytes:
        return value.tobytes()
    if type(value) is FromC:
        return memory_at(value.value or 0, nbytes, "value").tobytes()
    if isinstance(value, c_void_p) and (address := hostmemory.address_of(value)) is not None:
        return memory_at(address, nbytes, "value").tobytes()
    length = count * form.columns * form.rows
    if count == 1:
        return form.packing.pack(*hostmemory.read_values(value, form.code, length, "value"))
    return np.array(hostmemory.read_values(value, form.code, length, "value"), form.dtype).tobytes()


def _set_array(
    driver: Driver, executable: Executable, location: int, count: int, value: Array, form: Form, transpose: bool = False
) -> None:
    slot = executable.slots.get(location)
    if slot is None or slot.form != form.name or not 0 < count <= slot.elements:
        slot = validate.settable(executable, location, count, form.name)
        if slot is None or not count:
            return
        count = min(count, slot.elements)
    data = _packed(value, form, count)
    driver.state.dirty |= UNIFORMS
    if slot.form and not transpose and (form.rows == 4 or count * form.columns == 1):
        executable.uniforms[slot.start : slot.start + len(data)] = data
        return
    if slot.uniform.type.is_opaque:
        validate.units(driver.state, slot, memoryview(data).cast("i"))
        if executable.rows[slot.start // 16 :, 0][:count].tobytes() != data:
            driver.state.touch(executable)
    uniforms.write(executable, slot, form, data, transpose)


def _set(driver: Driver, executable: Executable, location: int, components: tuple[float, ...], call: str) -> None:
    driver.state.dirty |= UNIFORMS
    slot, form = executable.slots.get(location), _FORMS[call]
    if slot is not None and slot.form == form.name:
        write = executable.writers[call][location] = partial(form.packing.pack_into, executable.uniforms, slot.start)
        write(*components)
    elif slot := validate.settable(executable, location, 1, form.name):
        if not slot.uniform.type.is_opaque:
            pack_into(f"{form.rows}I", executable.uniforms, slot.start, *map(bool, components))
        elif slot.uniform.type.is_image or components != form.packing.unpack_from(executable.uniforms, slot.start):
            validate.units(driver.state, slot, map(int, components))
            form.packing.pack_into(executable.uniforms, slot.start, *components)
            driver.state.touch(executable)


@entry("glUniform{1,2,3,4}{f,d,i,ui}", numbers=Numbers.AS_GIVEN, fast_path=True, in_lists="compiled")
def glUniform(driver: Driver, location: int, *components: float, call: str) -> None:
    """Set a scalar, a vector or a sampler of the program in use."""
    state = driver.state
    executable = (state.program and state.program.executable) or validate.in_use(state)
    if write := executable.writers[call].get(location):
        write(*components)
        state.dirty |= UNIFORMS
    else:
        _set(driver, executable, location, components, call)


@entry("glUniform{1,2,3,4}{f,d,i,ui}v", fast_path=True, in_lists="compiled", length=_array_length)
def glUniformv(driver: Driver, location: int, count: int, value: Array, *, call: str) -> None:
    """Set scalars, vectors or samplers of the program in use."""
    _set_array(driver, validate.in_use(driver.state), location, count, value, _FORMS[call])


@entry(
    "glUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}{f,d}v", fast_path=True, in_lists="compiled", length=_array_length
)
def glUniformMatrix(driver: Driver, location: int, count: int, transpose: bool, value: Array, *, call: str) -> None:
    """Set matrices of the program in use, given by column, or with `transpose` by row."""
    _set_array(driver, validate.in_use(driver.state), location, count, value, _FORMS[call], transpose)


@entry(
    "glProgramUniform{1,2,3,4}{f,d,i,ui}",
    numbers=Numbers.AS_GIVEN,
    find=programs.linked,
    fast_path=True,
    in_lists="compiled",
)
def glProgramUniform(driver: Driver, program: Executable, location: int, *components: float, call: str) -> None:
    """Set a scalar, a vector or a sampler of any program."""
    _set(driver, program, location, components, call)


@entry(
    "glProgramUniform{1,2,3,4}{f,d,i,ui}v",
    find=programs.linked,
    fast_path=True,
    in_lists="compiled",
    length=_array_length,
)
def glProgramUniformv(
    driver: Driver, program: Executable, location: int, count: int, value: Array, *, call: str
) -> None:
    """Set scalars, vectors or samplers of any program."""
    _set_array(driver, program, location, count, value, _FORMS[call])


@entry(
    "glProgramUniformMatrix{2,3,4,2x3,2x4,3x2,3x4,4x2,4x3}{f,d}v",
    find=programs.linked,
    fast_path=True,
    in_lists="compiled",
    length=_array_length,
)
def glProgramUniformMatrix(
    driver: Driver, program: Executable, location: int, count: int, transpose: bool, value: Array, *, call: str
) -> None:
    """Set matrices of any program, given by column, or with `transpose` by row."""
    _set_array(driver, program, location, count, value, _FORMS[call], transpose)


@entry("glGetUniform{f,d,i,ui}v", find=programs.linked)
def glGetUniform(driver: Driver, program: Executable, location: int, params: Array = None, *, dtype: str) -> Result:
    """The value of a uniform, or of one element of an array."""
    values = uniforms.read(program, validate.existing(program, location))
    if dtype == "i4":  # clamp a large uint, which `answer` would wrap like a bit mask
        values = [min(value, 2**31 - 1) for value in values]
    return answer(values if len(values) > 1 else values[0], dtype, params)


@entry("glGetnUniform{f,d,i,ui}v", find=programs.linked)
def glGetnUniform(
    driver: Driver, program: Executable, location: int, bufSize: int, params: Array = None, *, dtype: str
) -> Result:
    """As glGetUniform, if the value fits in `bufSize` bytes."""
    needed = validate.existing(program, location).uniform.type.components * np.dtype(dtype).itemsize
    if bufSize < needed:
        raise invalid_operation(f"bufSize {bufSize} is less than the {needed} bytes of location {location}")
    return glGetUniform(driver, program, location, params, dtype=dtype)


@entry(find=programs.program, in_lists="compiled")
def glUniformBlockBinding(
    driver: Driver, program: ProgramObject, uniformBlockIndex: int, uniformBlockBinding: int
) -> None:
    """Choose the binding point whose buffer a uniform block reads."""
    bindings = program.executable.block_bindings if program.is_linked and program.executable else []
    programs.active_index("uniformBlockIndex", uniformBlockIndex, len(bindings), "uniform blocks", program)
    last = driver.state.limits[GL_MAX_UNIFORM_BUFFER_BINDINGS] - 1
    within("uniformBlockBinding", uniformBlockBinding, last, "GL_MAX_UNIFORM_BUFFER_BINDINGS")
    if program.executable and bindings[uniformBlockIndex] != uniformBlockBinding:
        bindings[uniformBlockIndex] = uniformBlockBinding
        driver.state.touch(program.executable)


@entry(find=programs.program)
def glShaderStorageBlockBinding(
    driver: Driver, program: ProgramObject, storageBlockIndex: int, storageBlockBinding: int
) -> None:
    """Choose the binding point whose buffer a storage block uses."""
    bindings = program.executable.storage_bindings if program.is_linked and program.executable else []
    programs.active_index("storageBlockIndex", storageBlockIndex, len(bindings), "storage blocks", program)
    last = limits.MAX_SHADER_STORAGE_BUFFER_BINDINGS - 1
    within("storageBlockBinding", storageBlockBinding, last, "GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS")
    if program.executable and bindings[storageBlockIndex] != storageBlockBinding:
        bindings[storageBlockIndex] = storageBlockBinding
        driver.state.touch(program.executable)
