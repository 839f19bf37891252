"""The calls of ARB_shader_objects that take either a shader or a program. Its other calls are aliases."""

from wgl.enums import *
from wgl.gl.entry import entry
from wgl.gl.programs import objects, shaders
from wgl.gl.programs.outputs import log_answer
from wgl.gl.results import answer
from wgl.host.kinds import Array, Result
from wgl.ops.driver import Driver
from wgl.ops.programs import linking
from wgl.state.objects.programs import ProgramObject, ShaderObject
from wgl.validate import programs as validate
from wgl.validate.rules import choice


@entry
def glDeleteObjectARB(driver: Driver, obj: int) -> None:
    """Delete a shader or a program."""
    if obj:
        linking.delete(driver.state, validate.shader_or_program(driver.state, obj))


@entry
def glGetHandleARB(driver: Driver, pname: int) -> int:
    """The name of the program in use."""
    choice("pname", pname, (GL_PROGRAM_OBJECT_ARB,))
    return driver.state.program.name if driver.state.program else 0


@entry("glGetObjectParameter{f,i}vARB", find=validate.shader_or_program)
def glGetObjectParameter(
    driver: Driver, obj: ShaderObject | ProgramObject, pname: int, params: Array = None, *, dtype: str
) -> Result:
    """As glGetShaderiv or glGetProgramiv."""
    value: int | tuple[int, ...]
    if isinstance(obj, ShaderObject):
        value = GL_SHADER_OBJECT_ARB if pname == GL_OBJECT_TYPE_ARB else shaders.parameter_of(driver.state, obj, pname)
    else:
        value = GL_PROGRAM_OBJECT_ARB if pname == GL_OBJECT_TYPE_ARB else objects.parameter_of(driver.state, obj, pname)
    return answer(value, dtype, params)


@entry(find=validate.shader_or_program)
def glGetInfoLogARB(
    driver: Driver,
    obj: ShaderObject | ProgramObject,
    maxLength: int | None = None,
    length: Array = None,
    infoLog: Array = None,
) -> Result:
    """The log of a shader or a program."""
    log = shaders.log_of(obj) if isinstance(obj, ShaderObject) else objects.log_of(obj)
    return log_answer(log, maxLength, length, infoLog, "infoLog")


@entry(find=validate.program)
def glGetAttachedObjectsARB(
    driver: Driver, containerObj: ProgramObject, maxCount: int | None = None, count: Array = None, obj: Array = None
) -> Result:
    """As glGetAttachedShaders."""
    return objects.glGetAttachedShaders(driver, containerObj, maxCount, count, obj)
