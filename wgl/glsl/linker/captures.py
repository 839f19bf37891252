"""The varyings of transform feedback (OpenGL 4.5, section 11.1.2.1)."""

import re

from wgl.glsl import limits
from wgl.glsl.ir.tree import Shader, Stage, Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.linker.declarations import variables_of
from wgl.glsl.program import Bindings, Capture, LinkError, Program

_NAME = re.compile(r"(\w+)((?:\.\w+|\[(?:0|[1-9]\d{0,8})\])*)", re.ASCII)
_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")


def resolve(program: Program, bindings: Bindings) -> None:
    """Fill in `program.captures` and `program.capture_strides`."""
    if not bindings.captures:
        return
    shader = program.stages.get(Stage.GEOMETRY) or program.stages.get(Stage.VERTEX)
    if shader is None:
        raise LinkError("transform feedback needs a vertex or a geometry shader, and none is attached")
    outputs = _outputs(shader)
    captures: list[Capture] = []
    strides: list[int] = []
    for name in bindings.captures:
        variable, type, first = _find(name, outputs, shader.stage)
        if not (strides and bindings.interleaves_captures):
            strides.append(0)
        capture = Capture(name, type, variable, first, len(strides) - 1, strides[-1])
        strides[-1] += 4 * type.components
        _check_size(name, strides[-1] // 4, bindings.interleaves_captures)
        for earlier in captures:
            if _overlap(earlier, capture):
                raise LinkError(f"transform feedback would capture the same value as `{earlier.name}` and `{name}`")
        captures.append(capture)
    program.captures, program.capture_strides = tuple(captures), tuple(strides)


def _outputs(shader: Shader) -> dict[str, Variable]:
    """Return the shader's outputs by their API names. The API names a block's instance by the block's name."""
    outputs = {block.name: block.instance for block in shader.blocks if block.storage == "out" and block.instance}
    return outputs | {variable.name: variable for variable in variables_of(shader) if variable.storage == "out"}


def _find(name: str, outputs: dict[str, Variable], stage: str) -> tuple[Variable, Type, int]:
    missing = f"transform feedback asks for `{name}`"
    parts = _NAME.fullmatch(name)
    if not parts or parts[1] not in outputs:
        raise LinkError(f"{missing}, which is not an output of the {stage} shader")
    variable = outputs[parts[1]]
    type, first = variable.type, 0
    for field_name, subscript in _STEP.findall(parts[2]):
        if subscript:
            if int(subscript) >= type.length:
                raise LinkError(f"{missing}, but {type.name} has no element {subscript}")
            type = type.element
            first += int(subscript) * type.components
            continue
        names = [field.name for field in type.fields]
        if field_name not in names:
            raise LinkError(f"{missing}, but {type.name} has no member `{field_name}`")
        index = names.index(field_name)
        first += sum(field.type.components for field in type.fields[:index])
        type = type.fields[index].type
    if "struct" in type.bases or type.depth > 1:
        raise LinkError(f"{missing}, which is {type.name}; name its members or elements one by one")
    return variable, type, first


def _overlap(one: Capture, other: Capture) -> bool:
    return (
        one.variable is other.variable
        and one.first_component < other.first_component + other.type.components
        and other.first_component < one.first_component + one.type.components
    )


def _check_size(name: str, components: int, is_interleaved: bool) -> None:
    mode = "INTERLEAVED" if is_interleaved else "SEPARATE"
    limit = limits.MAX_INTERLEAVED_COMPONENTS if is_interleaved else limits.MAX_SEPARATE_COMPONENTS
    if components > limit:
        raise LinkError(
            f"with `{name}`, transform feedback writes {components} components to one buffer; "
            f"GL_MAX_TRANSFORM_FEEDBACK_{mode}_COMPONENTS is {limit}"
        )
