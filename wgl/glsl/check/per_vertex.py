"""The inputs and outputs that have an element for each vertex of a primitive, and the built-in block gl_PerVertex."""

from wgl.glsl.builtin.variables import PER_VERTEX, make_variable
from wgl.glsl.check.context import Context
from wgl.glsl.ir.tree import PER_VERTEX_INTERFACES, TESSELLATION_STAGES, InterfaceBlock, Stage, Storage, Variable
from wgl.glsl.ir.types import Field, array_of, struct
from wgl.glsl.limits import MAX_PATCH_VERTICES
from wgl.glsl.log import NOWHERE, Fault, Span

_ARRAY_STORAGES: dict[str, Storage] = {"gl_in": "in", "gl_out": "out"}


def size_vertex_array(context: Context, variable: Variable) -> None:
    """Check the size of a per-vertex array. Give an unsized one its size now, or when the layout declares it."""
    stage, layout, kind = context.language.stage, context.shader.layout, variable.type
    if not kind.is_array:
        raise Fault(
            variable.span, f"`{variable.name}` is an {variable.storage}put of a {stage} shader, and must be an array"
        )
    if stage in TESSELLATION_STAGES and variable.storage == "in":
        if kind.length not in (0, MAX_PATCH_VERTICES):
            raise Fault(
                variable.span,
                f"`{variable.name}` has {kind.length} elements; "
                f"give it no size, or gl_MaxPatchVertices ({MAX_PATCH_VERTICES})",
            )
        variable.type = array_of(kind.element, MAX_PATCH_VERTICES)
    elif kind.length:
        if context.vertex_count not in (0, kind.length):
            raise Fault(
                variable.span,
                f"`{variable.name}` has {kind.length} elements, "
                f"and the {variable.storage}put has {context.vertex_count} vertices",
            )
        context.vertex_count = kind.length
    elif layout.input_primitive or layout.patch_vertices:
        variable.type = array_of(kind.element, context.vertex_count)
    else:
        context.unsized_vertex_arrays.append(variable)


def set_vertex_count(context: Context, count: int, primitive: str, span: Span) -> None:
    """Size a geometry shader's inputs, or a tessellation control shader's outputs."""
    if context.vertex_count not in (0, count):
        raise Fault(span, f"{primitive} has {count} vertices, and an earlier array has {context.vertex_count}")
    context.vertex_count = count
    while context.unsized_vertex_arrays:
        variable = context.unsized_vertex_arrays.pop()
        if variable.max_index >= count:
            raise Fault(span, f"{primitive} has {count} vertices, and `{variable.name}[{variable.max_index}]` is used")
        variable.type = array_of(variable.type.element, count)


def per_vertex_members(context: Context) -> dict[str, Variable]:
    language = context.language
    if language.stage == Stage.TESS_CONTROL:
        language = language._replace(stage=Stage.TESS_EVALUATION)
    members = [make_variable(name, language) for name in PER_VERTEX]
    return {member.name: member for member in members if member}


def implicit_vertex_array(context: Context, name: str) -> Variable | None:
    """Declare gl_in or gl_out at its first use. Return None if the stage has no such array."""
    storage = _ARRAY_STORAGES.get(name)
    if storage is None or (context.language.stage, storage) not in PER_VERTEX_INTERFACES:
        return None
    return declare_vertex_array(context, storage, list(per_vertex_members(context).values()), 0, NOWHERE)


def declare_vertex_array(
    context: Context, storage: Storage, members: list[Variable], length: int, span: Span
) -> Variable:
    """Declare gl_in or gl_out with the given members, and return it."""
    block = InterfaceBlock("gl_PerVertex", storage, span, members)
    kind = struct(block.name, tuple(Field(member.name, member.type) for member in members))
    instance = Variable(f"gl_{storage}", array_of(kind, length), storage, span, is_builtin=True)
    instance.is_redeclared = span is not NOWHERE
    for variable in (*members, instance):
        variable.storage, variable.is_read_only, variable.block = storage, storage == "in", block
    size_vertex_array(context, instance)
    block.instance = context.builtins[instance.name] = instance
    context.block_of_struct[kind] = block
    context.shader.blocks.append(block)
    return instance
