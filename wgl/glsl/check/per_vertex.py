"""A geometry shader's inputs, which have an element for each vertex, and the built-in block gl_PerVertex."""

from wgl.glsl.builtin.variables import PER_VERTEX, make_variable
from wgl.glsl.check.context import Context
from wgl.glsl.ir.tree import InterfaceBlock, Variable
from wgl.glsl.ir.types import Field, array_of, struct
from wgl.glsl.log import NOWHERE, Fault, Span


def add_vertex_input(context: Context, variable: Variable) -> None:
    if not variable.type.is_array:
        raise Fault(variable.span, f"`{variable.name}` is an input of a geometry shader, and must be an array")
    if variable.type.length:
        if context.input_vertices not in (0, variable.type.length):
            raise Fault(
                variable.span,
                f"`{variable.name}` has {variable.type.length} elements, "
                f"and the input has {context.input_vertices} vertices",
            )
        context.input_vertices = variable.type.length
    elif context.shader.layout.input_primitive:
        variable.type = array_of(variable.type.element, context.input_vertices)
    else:
        context.vertex_inputs.append(variable)


def set_input_vertices(context: Context, count: int, primitive: str, span: Span) -> None:
    if context.input_vertices not in (0, count):
        raise Fault(span, f"{primitive} has {count} vertices, and an earlier input has {context.input_vertices}")
    context.input_vertices = count
    while context.vertex_inputs:
        variable = context.vertex_inputs.pop()
        if variable.max_index >= count:
            raise Fault(span, f"{primitive} has {count} vertices, and `{variable.name}[{variable.max_index}]` is used")
        variable.type = array_of(variable.type.element, count)


def per_vertex_members(context: Context) -> dict[str, Variable]:
    members = [make_variable(name, context.language) for name in PER_VERTEX]
    return {member.name: member for member in members if member}


def implicit_input_block(context: Context) -> Variable:
    return declare_input_block(context, list(per_vertex_members(context).values()), 0, NOWHERE)


def declare_input_block(context: Context, members: list[Variable], length: int, span: Span) -> Variable:
    """Declare gl_in with the given members, and return it."""
    block = InterfaceBlock("gl_PerVertex", "in", span, members)
    for member in members:
        member.storage, member.is_read_only, member.block = "in", True, block
    kind = struct(block.name, tuple(Field(member.name, member.type) for member in members))
    instance = Variable("gl_in", array_of(kind, length), "in", span, is_builtin=True, is_read_only=True, block=block)
    instance.is_redeclared = span is not NOWHERE
    add_vertex_input(context, instance)
    block.instance = context.builtins["gl_in"] = instance
    context.block_of_struct[kind] = block
    context.shader.blocks.append(block)
    return instance
