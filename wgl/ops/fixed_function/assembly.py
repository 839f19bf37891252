"""Assembly programs as GLSL. Like fixed function, they supply a stage that the program in use lacks."""

from functools import lru_cache
from typing import TYPE_CHECKING

from wgl.enums import *
from wgl.glsl.assembly.program import (
    AssemblyProgram,
    Constant,
    Instruction,
    Operand,
    Register,
    RelativeElement,
    StateRow,
)
from wgl.ops.fixed_function import source
from wgl.ops.fixed_function.parameters import UNIFORMS, ParameterLayout, layout_of
from wgl.state.context import State
from wgl.state.legacy.classic import CLIP_PLANES

if TYPE_CHECKING:
    from wgl.glsl.program import Program

# Every operand is a vec4, and a scalar one has its value in all components.
_EXPRESSIONS = {
    "ABS": "abs({0})",
    "ADD": "{0} + {1}",
    "ARL": "ivec4(floor({0}))",
    "CMP": "mix({2}, {1}, lessThan({0}, vec4(0.0)))",
    "COS": "vec4(cos({0}.x))",
    "DP3": "vec4(dot({0}.xyz, {1}.xyz))",
    "DP4": "vec4(dot({0}, {1}))",
    "DPH": "vec4(dot({0}.xyz, {1}.xyz) + {1}.w)",
    "DST": "vec4(1.0, {0}.y * {1}.y, {0}.z, {1}.w)",
    "EX2": "vec4(exp2({0}.x))",
    "EXP": "vec4(exp2(floor({0}.x)), fract({0}.x), exp2({0}.x), 1.0)",
    "FLR": "floor({0})",
    "FRC": "fract({0})",
    "LG2": "vec4(log2({0}.x))",
    "LIT": "lit({0})",
    "LOG": "partial_log({0}.x)",
    "LRP": "mix({2}, {1}, {0})",
    "MAD": "{0} * {1} + {2}",
    "MAX": "max({0}, {1})",
    "MIN": "min({0}, {1})",
    "MOV": "{0}",
    "MUL": "{0} * {1}",
    "POW": "vec4(power({0}.x, {1}.x))",
    "RCP": "vec4(1.0 / {0}.x)",
    "RSQ": "vec4(inversesqrt(abs({0}.x)))",
    "SCS": "vec4(cos({0}.x), sin({0}.x), 0.0, 1.0)",
    "SGE": "vec4(greaterThanEqual({0}, {1}))",
    "SIN": "vec4(sin({0}.x))",
    "SLT": "vec4(lessThan({0}, {1}))",
    "SUB": "{0} - {1}",
    "SWZ": "{0}",
    "XPD": "vec4(cross({0}.xyz, {1}.xyz), 1.0)",
}
# Each texture target's sampler, the function that reads it, and the coordinates that it takes.
_TARGETS = {
    "1D": ("sampler1D", "texture", "x"),
    "2D": ("sampler2D", "texture", "xy"),
    "3D": ("sampler3D", "texture", "xyz"),
    "CUBE": ("samplerCube", "texture", "xyz"),
    "RECT": ("sampler2DRect", "texture", "xy"),
    "SHADOW1D": ("sampler1DShadow", "shadow1D", "xyz"),
    "SHADOW2D": ("sampler2DShadow", "shadow2D", "xyz"),
    "SHADOWRECT": ("sampler2DRectShadow", "shadow2DRect", "xyz"),
}
_COLORS = {"color.primary": "gl_Color", "color.secondary": "gl_SecondaryColor"}
_ATTRIBUTES = {
    "vertex": _COLORS
    | {
        "position": "gl_Vertex",
        "normal": "vec4(gl_Normal, 1.0)",
        "fogcoord": "vec4(gl_FogCoord, 0.0, 0.0, 1.0)",
        "texcoord": "gl_MultiTexCoord{number}",
        "attrib": "attrib_{number}",
    },
    "fragment": _COLORS
    | {
        "position": "gl_FragCoord",
        "fogcoord": "vec4(gl_FogFragCoord, 0.0, 0.0, 1.0)",
        "texcoord": "gl_TexCoord[{number}]",
    },
}
_RESULTS = {
    "position": "gl_Position = {}",
    "color.front.primary": "gl_FrontColor = {}",
    "color.front.secondary": "gl_FrontSecondaryColor = {}",
    "color.back.primary": "gl_BackColor = {}",
    "color.back.secondary": "gl_BackSecondaryColor = {}",
    "fogcoord": "gl_FogFragCoord = {}.x",
    "pointsize": "gl_PointSize = {}.x",
    "texcoord": "gl_TexCoord[{number}] = {}",
    "color": "gl_FragColor = {}",
    "depth": "gl_FragDepth = {}.z",
}
_FOG_OPTIONS = {"FOG_LINEAR": "ARB_fog_linear", "FOG_EXP": "ARB_fog_exp", "FOG_EXP2": "ARB_fog_exp2"}
_COORDINATE_OPTION = "ARB_fragment_coord_"  # followed by the name of GLSL's layout qualifier


def _variable(register: Register) -> str:
    return f"{register.name.replace('.', '_')}_{register.number}"


def _value(operand: Operand, layout: ParameterLayout) -> str:
    value, array = operand.value, UNIFORMS[layout.stage]
    match value:
        case Constant():
            return f"vec4({', '.join(map(repr, value))})"
        case StateRow():
            return f"{array}[{layout.rows[value]}]"
        case RelativeElement():
            index = f"clamp({_variable(value.address)}.x + {value.offset}, 0, {len(value.array.parameters) - 1})"
            return f"{array}[{layout.arrays[value.array]} + {index}]"
        case Register(kind="attribute"):
            return _ATTRIBUTES[layout.stage][value.name].format(number=value.number)
    return _variable(value)


def _operand(operand: Operand, layout: ParameterLayout) -> str:
    value, swizzle = _value(operand, layout), operand.swizzle
    if swizzle.isalpha() and len(set(operand.negated)) == 1:
        value += "" if swizzle == "xyzw" else f".{swizzle}"
        return f"(-{value})" if operand.negated[0] else value
    components = (f"{value}.{each}" if each.isalpha() else f"{each}.0" for each in swizzle)
    return f"vec4({', '.join('-' * sign + each for sign, each in zip(operand.negated, components, strict=True))})"


def _lookup(opcode: str, unit: int, target: str, operand: str) -> str:
    _, function, components = _TARGETS[target]
    coordinates = f"{operand}.{components}" + (f" / {operand}.w" if opcode == "TXP" else "")
    bias = f", {operand}.w" if opcode == "TXB" and "RECT" not in target else ""
    return f"{function}(unit_{unit}, {coordinates}{bias})"


def _statement(program: AssemblyProgram, instruction: Instruction, layout: ParameterLayout) -> str:
    opcode, target, mask, unit = instruction.opcode, instruction.target, instruction.mask, instruction.unit
    operands = [_operand(operand, layout) for operand in instruction.operands]
    if target is None:
        return f"is_killed = any(lessThan({operands[0]}, vec4(0.0))) || is_killed"
    if unit is None:
        value = _EXPRESSIONS[opcode].format(*operands)
    else:
        value = _lookup(opcode, unit, program.texture_targets[unit], operands[0])
    if instruction.saturates:
        value = f"clamp({value}, 0.0, 1.0)"
    return f"{_variable(target)} = {value}" if mask == "xyzw" else f"{_variable(target)}.{mask} = ({value}).{mask}"


def _declarations(program: AssemblyProgram, layout: ParameterLayout) -> list[str]:
    lines = [f"uniform vec4 {UNIFORMS[program.stage]}[{layout.count}];"] if layout.count else []
    for unit, target in program.texture_targets.items():
        lines.append(f"layout(binding = {unit}) uniform {_TARGETS[target][0]} unit_{unit};")
    for register in program.registers_of("attribute"):
        if register.name == "attrib":
            lines.append(f"layout(location = {register.number}) in vec4 attrib_{register.number};")
    options = sorted(each.removeprefix(_COORDINATE_OPTION) for each in program.options if _COORDINATE_OPTION in each)
    return [*lines, f"layout({', '.join(options)}) in vec4 gl_FragCoord;"] if options else lines


def _has_fog(program: AssemblyProgram) -> bool:
    return not program.options.isdisjoint(_FOG_OPTIONS.values())


def _epilogue(program: AssemblyProgram, has_clip_planes: bool, clamps: bool) -> list[str]:
    # A fragment is discarded last, so that its neighbours' texture lookups keep their derivatives.
    statements = ["if (is_killed) discard"] * any(each.opcode == "KIL" for each in program.instructions)
    for register in program.registers_of("result"):
        value, form = _variable(register), _RESULTS[register.name]
        if register.name == "color" and "ARB_draw_buffers" in program.options:
            form = "gl_FragData[{number}] = {}"
        if register.name == "color" and _has_fog(program):
            value = f"clamp({value}, 0.0, 1.0)" if clamps else value
            value = f"vec4(fogged({value}.rgb), {value}.a)"
        statements.append(form.format(value, number=register.number))
    eye = "gl_ProjectionMatrixInverse * gl_Position"
    if "ARB_position_invariant" in program.options:
        statements.append("gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex")
        eye = "gl_ModelViewMatrix * gl_Vertex"
    return [*statements, f"gl_ClipVertex = {eye}"] if has_clip_planes else statements


def assembly_source(program: AssemblyProgram, has_clip_planes: bool = False, clamps: bool = False) -> str:
    layout = layout_of(program)
    statements = [
        "bool is_killed = false",
        *(f"ivec4 {_variable(each)} = ivec4(0)" for each in program.registers_of("address")),
        *(f"vec4 {_variable(each)} = vec4(0.0)" for each in program.registers_of("temporary")),
        *(f"vec4 {_variable(each)} = vec4(0.0, 0.0, 0.0, 1.0)" for each in program.registers_of("result")),
        *(_statement(program, instruction, layout) for instruction in program.instructions),
        *_epilogue(program, has_clip_planes, clamps),
    ]
    macros = {macro: option in program.options for macro, option in _FOG_OPTIONS.items()}
    definitions = [*_declarations(program, layout), source.function("void main()", statements)]
    return source.assemble(("fog", "instructions"), macros, definitions)


@lru_cache(2 * source.CACHED_PROGRAMS)
def _program(program: AssemblyProgram, has_clip_planes: bool, clamps: bool) -> "Program":
    return source.build(program.stage, assembly_source(program, has_clip_planes, clamps), UNIFORMS[program.stage])


def assembly_program(state: State, program: AssemblyProgram) -> "Program":
    has_clip_planes = program.stage == "vertex" and not state.enabled.isdisjoint(CLIP_PLANES)
    return _program(program, has_clip_planes, _has_fog(program) and state.clamps(GL_CLAMP_FRAGMENT_COLOR))
