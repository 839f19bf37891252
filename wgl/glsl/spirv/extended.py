"""The extended instructions of GLSL.std.450, nearly all of which are GLSL's built-in functions."""

from dataclasses import replace

from wgl.glsl.ir.tree import Expression
from wgl.glsl.ir.types import INT, Base, vector
from wgl.glsl.spirv import expressions as ex
from wgl.glsl.spirv import grammar, memory
from wgl.glsl.spirv.arithmetic import as_struct, with_outputs
from wgl.glsl.spirv.context import Body, Handler
from wgl.glsl.spirv.module import Instruction, ModuleError, name_in
from wgl.glsl.spirv.types import FLOATS

# The instructions whose GLSL name is not their own with a small first letter.
_RENAMED = {
    **{f"F{name}": name.lower() for name in ("Abs", "Sign", "Min", "Max", "Clamp", "Mix")},
    **{name: name.lower() for name in ("InverseSqrt", "SmoothStep", "FaceForward")},
    "Atan2": "atan",
    "MatrixInverse": "inverse",
}
# Those on integers, with the sign that they give their operands.
_ON_INTEGERS: dict[str, tuple[str, Base]] = {
    **{f"S{name}": (name.lower(), "int") for name in ("Abs", "Sign", "Min", "Max", "Clamp")},
    **{f"U{name}": (name.lower(), "uint") for name in ("Min", "Max", "Clamp")},
    "FindILsb": ("findLSB", "uint"),
    "FindSMsb": ("findMSB", "int"),
    "FindUMsb": ("findMSB", "uint"),
}


def _ignoring_nan(body: Body, name: str, left: Expression, right: Expression) -> Expression:
    """Return the least or the greatest of two values. If one is a NaN, return the other."""
    unless_right = ex.select(ex.call("isnan", right), left, ex.call(name, left, right))
    return body.bind(ex.select(ex.call("isnan", left), right, unless_right))


def _split(body: Body, instruction: Instruction) -> Expression:
    """Read Modf or Frexp, which store their second result through a pointer, or else their forms that give a struct."""
    value, name = ex.of_kind(body.value(instruction[0]), *FLOATS), instruction.name.removesuffix("Struct").lower()
    results = with_outputs(body, name, [value], [value.type if name == "modf" else vector("int", value.type.rows)])
    if instruction.name.endswith("Struct"):
        return as_struct(body.types[instruction.type], results)
    memory.store(body, body.pointer(instruction[1]), results[1])
    return results[0]


def _interpolate(body: Body, instruction: Instruction) -> Expression:
    pointer = body.pointer(instruction[0])
    if pointer.variables[0].storage != "in" or pointer.variables[-1].is_builtin:
        raise ModuleError(f"{instruction.name} needs an input that is not built in")
    arguments = [body.value(each) for each in instruction.operands[1:]]
    if instruction.name == "InterpolateAtSample":
        arguments = [ex.as_type(each, INT) for each in arguments]
    return ex.call(f"i{instruction.name[1:]}", body.use(pointer), *arguments, stage=body.stage)


def _read(body: Body, outer: Instruction) -> Expression:
    if body.context.module.imports.get(outer[0]) != "GLSL.std.450":
        raise ModuleError("wgl supports no extended instructions but those of GLSL.std.450")
    name = name_in(grammar.GLSL_STD_450, outer[1])
    instruction = replace(outer, name=name, operands=outer.operands[2:])
    if name.startswith(("Modf", "Frexp")):
        return _split(body, instruction)
    if name.startswith("InterpolateAt"):
        return _interpolate(body, instruction)
    match name:
        case "NMin" | "NMax":
            return _ignoring_nan(body, name[1:].lower(), *body.operands(instruction, 2))
        case "NClamp":
            value, low, high = body.operands(instruction, 3)
            return _ignoring_nan(body, "min", _ignoring_nan(body, "max", value, low), high)
        case "Ldexp":
            value, exponent = body.operands(instruction, 2)
            return ex.call("ldexp", value, ex.with_sign(exponent, "int"))
    arguments = body.operands(instruction, len(instruction.operands))
    if name in _ON_INTEGERS:
        function, base = _ON_INTEGERS[name]
        return ex.call(function, *(ex.with_sign(each, base) for each in arguments))
    if name == "PackDouble2x32" or (name.startswith("Unpack") and name != "UnpackDouble2x32"):
        arguments = [ex.with_sign(each, "uint") for each in arguments]
    return ex.call(_RENAMED.get(name, name[0].lower() + name[1:]), *arguments)


HANDLERS: dict[str, Handler] = {"ExtInst": _read}
