"""Checks uniform, input and output interface blocks."""

from typing import Literal, cast

from wgl.glsl import limits
from wgl.glsl.check.constructors import within_limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.declarations import resize
from wgl.glsl.check.expressions import with_sizes
from wgl.glsl.check.layouts import MATRIX_ORDERS, PACKINGS, is_row_major, last_of, read_layout
from wgl.glsl.check.per_vertex import add_vertex_input, declare_input_block, per_vertex_members
from wgl.glsl.check.qualifiers import apply_interpolation, check_interface_type, check_range
from wgl.glsl.check.specifiers import has_unsized_dimension, member_types, precision_of
from wgl.glsl.ir.tree import InterfaceBlock, Stage, Storage, Variable
from wgl.glsl.ir.types import Field, Type, struct
from wgl.glsl.language import UNIFORM_BLOCKS, V150, VARYING_LOCATIONS, Since
from wgl.glsl.layout import find_overlap, member_layout
from wgl.glsl.log import Fault
from wgl.glsl.parse import syntax

_INSTANCE_NAMES = Since(150, 300)
_MEMBER_LOCATIONS = Since(440)


def declare_block(context: Context, node: syntax.InterfaceBlock) -> None:
    try:
        _declare(context, node)
    finally:
        declarators = [each for member in node.members for each in member.declarators]
        for declarator in [node.instance] if node.instance else declarators:
            context.declare_as_error(declarator.name)  # affects only the names that an error left undeclared


def _declare(context: Context, node: syntax.InterfaceBlock) -> None:
    block = InterfaceBlock(node.name, _storage(context, node), node.span)
    is_uniform = block.storage == "uniform"
    allowed = [*PACKINGS, *MATRIX_ORDERS, "binding", "align"] if is_uniform else ["location", "stream"]
    layout = read_layout(context, node.qualifiers, allowed, f"block `{node.name}`")
    block.packing = cast(Literal["shared", "packed", "std140"], last_of(layout, PACKINGS, context.default_packing))
    block.binding = layout.get("binding")
    row_major = is_uniform and is_row_major(layout, context.default_row_major)
    members: dict[str, Variable] = {}
    for declaration in node.members:
        for member in _members(context, block, declaration, row_major):
            if members.setdefault(member.name, member) is not member:
                raise Fault(member.span, f"block `{node.name}` has two members named `{member.name}`")
    block.members = list(members.values())
    _apply_offsets(block, layout.get("align"))
    if context.blocks.setdefault((block.storage, block.name), block) is not block:
        raise Fault(node.span, f"`{block.storage}` block `{node.name}` is already declared")
    if node.name == "gl_PerVertex" and not is_uniform:
        _redeclare_per_vertex(context, node, block)
        return

    context.check_name(node.name, node.span)
    hidden = context.in_this_scope(node.name)
    if hidden is not None and not (isinstance(hidden, Variable) and hidden.block):
        raise Fault(node.span, f"`{node.name}` is already declared, and cannot name a block")
    for member in block.members:
        context.check_name(member.name, member.span)
    context.block_names.add(node.name)
    if not is_uniform:
        _assign_locations(context, block, layout.get("location"))
    if node.instance:
        _declare_instance(context, block, node.instance)
    elif block.storage == "in" and context.language.stage == Stage.GEOMETRY:
        raise Fault(node.span, f"block `{node.name}` is an input of a geometry shader, and must be an array")
    else:
        for member in block.members:
            context.declare(member.name, member, member.span)
    if block.binding is not None:
        count = (block.instance and block.instance.type.length) or 1
        check_range("binding", block.binding, count, limits.MAX_UNIFORM_BUFFER_BINDINGS, node.span)
    context.shader.blocks.append(block)


def _storage(context: Context, node: syntax.InterfaceBlock) -> Storage:
    language, span, storage = context.language, node.span, node.qualifiers.storage
    if storage not in ("uniform", "in", "out"):
        raise Fault(span, f"block `{node.name}` must be `uniform`, `in` or `out`")
    language.require(UNIFORM_BLOCKS if storage == "uniform" else V150, span, f"`{storage}` block `{node.name}`")
    if extra := [word for word in node.qualifiers.words if word not in (storage, "layout")]:
        raise Fault(span, f"block `{node.name}` cannot be `{extra[0]}`; only its members can")
    if (storage, language.stage) in (("in", Stage.VERTEX), ("out", Stage.FRAGMENT)):
        raise Fault(span, f"a {language.stage} shader cannot have an `{storage}` block")
    if node.instance:
        language.require(_INSTANCE_NAMES, span, f"an instance name for block `{node.name}`")
    return cast(Storage, storage)


def _members(context: Context, block: InterfaceBlock, node: syntax.Declaration, row_major: bool) -> list[Variable]:
    qualifiers = node.qualifiers
    if qualifiers.const or qualifiers.storage not in (None, block.storage):
        word = "const" if qualifiers.const else qualifiers.storage
        raise Fault(node.span, f"a member of `{block.storage}` block `{block.name}` cannot be `{word}`")
    allowed = (*MATRIX_ORDERS, "offset", "align") if block.storage == "uniform" else ("location", "stream")
    layout = read_layout(context, qualifiers, allowed, f"a member of block `{block.name}`")
    members = []
    for declarator, kind in member_types(context, node):
        name, span = declarator.name, declarator.span
        if "sampler" in kind.bases:
            raise Fault(span, f"`{name}` is or holds a sampler, and cannot be in a block")
        if has_unsized_dimension(kind) and (context.language.es or has_unsized_dimension(kind.element)):
            raise Fault(span, f"`{name}` of type {kind} needs a size")
        member = Variable(name, kind, block.storage, span, is_read_only=block.storage != "out", block=block)
        member.precision = precision_of(context, qualifiers.precision, kind, span)
        member.row_major = is_row_major(layout, row_major)
        member.offset, member.align = layout.get("offset"), layout.get("align")
        member.location = layout.get("location")
        if member.location is not None:
            context.language.require(_MEMBER_LOCATIONS, span, f"a location for member `{name}`")
        apply_interpolation(context, member, qualifiers)
        if block.storage != "uniform":
            check_interface_type(context, member)
        members.append(member)
    return members


def _apply_offsets(block: InterfaceBlock, block_align: int | None) -> None:
    """Give the members their block's `align`, and check `offset` and `align` (GLSL 4.40, section 4.4.5)."""
    for member in block.members:
        member.align = member.align or block_align
    placed = [member for member in block.members if member.offset is not None or member.align]
    if placed and block.packing != "std140":
        raise Fault(placed[0].span, f"`offset` and `align` need std140, and block `{block.name}` is {block.packing}")
    for member in placed:
        if (member.offset or 0) % (alignment := member_layout(block, member).alignment(member.type)):
            raise Fault(
                member.span,
                f"`{member.name}` has offset {member.offset}, and {member.type} needs a multiple of {alignment}",
            )
    if placed and (overlap := find_overlap(block)):
        raise Fault(overlap[0].span, overlap[1])


def _locations(kind: Type) -> int:
    if kind.is_array:
        return (kind.length or 1) * _locations(kind.element)
    return sum(_locations(field.type) for field in kind.fields) if kind.is_struct else kind.columns


def _assign_locations(context: Context, block: InterfaceBlock, location: int | None) -> None:
    """Assign locations to a block's members. A member without an explicit location follows the previous member."""
    if location is None:
        if len({member.location is None for member in block.members}) > 1:
            raise Fault(block.span, f"block `{block.name}` has no location, so all its members need one, or none")
        return
    context.language.require(VARYING_LOCATIONS, block.span, f"a location for block `{block.name}`")
    for member in block.members:
        member.location = location if member.location is None else member.location
        location = member.location + _locations(member.type)


def _declare_instance(context: Context, block: InterfaceBlock, node: syntax.Declarator) -> None:
    fields = tuple(Field(member.name, member.type, member.precision) for member in block.members)
    kind = within_limits(struct(block.name, fields), node.span)
    instance = Variable(node.name, with_sizes(context, kind, node.sizes, node.span), block.storage, node.span)
    instance.is_read_only, instance.block = block.storage != "out", block
    if block.storage == "in" and context.language.stage == Stage.GEOMETRY:
        add_vertex_input(context, instance)
    elif instance.type.is_unsized and block.storage == "uniform":
        raise Fault(node.span, f"`{node.name}` is an array of uniform blocks, and needs a size")
    if None in node.sizes[1:]:
        raise Fault(node.span, f"`{node.name}` of type {instance.type} needs a size")
    context.declare(node.name, instance, node.span)
    block.instance = instance
    context.block_of_struct[kind] = block


def _redeclare_per_vertex(context: Context, node: syntax.InterfaceBlock, block: InterfaceBlock) -> None:
    """Check a redeclaration of gl_PerVertex. Its outputs remain built-in globals, and do not become block members."""
    span, instance, is_input = node.span, node.instance, block.storage == "in"
    if context.language.stage == Stage.FRAGMENT:
        raise Fault(span, "a fragment shader has no gl_PerVertex")
    if is_input and not (instance and instance.name == "gl_in" and len(instance.sizes) == 1):
        raise Fault(span, "input block gl_PerVertex must be redeclared as `gl_in[]`")
    if instance and not is_input:
        raise Fault(span, "output block gl_PerVertex cannot have an instance name")
    known = per_vertex_members(context)
    for name in ["gl_in"] if is_input else known:
        if name in context.builtins:
            raise Fault(span, f"gl_PerVertex must be redeclared before `{name}` is used or redeclared")
    members = []
    for member in block.members:
        builtin = (
            (known.get(member.name) if is_input else context.builtin(member.name)) if member.name in known else None
        )
        if builtin is None:
            raise Fault(member.span, f"`{member.name}` is not a member of gl_PerVertex")
        if member.type is not builtin.type:
            resize(builtin, member.type, member.span)
        builtin.interpolation, builtin.centroid = member.interpolation, member.centroid
        builtin.invariant, builtin.is_redeclared, builtin.span = member.invariant, True, member.span
        members.append(builtin)
    context.shader.per_vertex[block.storage] = tuple(member.name for member in members)
    if instance:
        declare_input_block(
            context, members, with_sizes(context, members[0].type.innermost, instance.sizes, span).length, span
        )
    else:
        context.omitted_builtins.update(known.keys() - {member.name for member in members})
