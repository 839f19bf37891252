"""Checks uniform, storage, input and output interface blocks."""

from typing import cast

from wgl.glsl import limits
from wgl.glsl.check.constructors import within_limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.declarations import resize
from wgl.glsl.check.expressions import with_sizes
from wgl.glsl.check.feedback import capture_block, output_layouts
from wgl.glsl.check.layouts import MATRIX_ORDERS, PACKINGS, check_range, is_row_major, override_defaults, read_layout
from wgl.glsl.check.operators import opaque_noun
from wgl.glsl.check.per_vertex import declare_vertex_array, per_vertex_members, size_vertex_array
from wgl.glsl.check.qualifiers import apply_interpolation, check_component, check_interface_type, check_patch
from wgl.glsl.check.specifiers import has_unsized_dimension, member_types, precision_of
from wgl.glsl.ir.tree import InterfaceBlock, Stage, Storage, Variable
from wgl.glsl.ir.types import Field, Type, struct
from wgl.glsl.language import (
    DESKTOP,
    ENHANCED_LAYOUTS,
    IO_BLOCKS,
    STORAGE_BLOCKS,
    UNIFORM_BLOCKS,
    VARYING_LOCATIONS,
    Since,
)
from wgl.glsl.layout import find_overlap, member_layout, row_count
from wgl.glsl.log import Fault
from wgl.glsl.parse import syntax

_SINCE = {"uniform": UNIFORM_BLOCKS, "buffer": STORAGE_BLOCKS, "in": IO_BLOCKS, "out": IO_BLOCKS}
_BINDINGS = {"uniform": limits.MAX_UNIFORM_BUFFER_BINDINGS, "buffer": limits.MAX_SHADER_STORAGE_BUFFER_BINDINGS}
_INSTANCE_NAMES = Since(150, 300, STORAGE_BLOCKS.extensions)
_MEMBER_LOCATIONS = Since(440, 310, ENHANCED_LAYOUTS.extensions)
_NO_BLOCKS = {("in", Stage.VERTEX), ("out", Stage.FRAGMENT), ("in", Stage.COMPUTE), ("out", Stage.COMPUTE)}
Layouts = dict[Variable, dict[str, int]]  # each member, with its own layout qualifiers


def declare_block(context: Context, node: syntax.InterfaceBlock) -> None:
    try:
        _declare(context, node)
    finally:
        declarators = [each for member in node.members for each in member.declarators]
        for declarator in [node.instance] if node.instance else declarators:
            context.declare_as_error(declarator.name)  # affects only the names that an error left undeclared


def _declare(context: Context, node: syntax.InterfaceBlock) -> None:
    block = InterfaceBlock(node.name, _storage(context, node), node.span)
    is_in_buffer = block.storage in _BINDINGS
    if is_in_buffer:
        allowed = [*PACKINGS[block.storage], *MATRIX_ORDERS, "binding", "align"]
    else:
        allowed = ["location", *_capture_layouts(context, block)]
    layout = read_layout(context, node.qualifiers, allowed, f"block `{node.name}`")
    members: Layouts = {}
    for declaration in node.members:
        members |= _members(context, block, declaration)
    block.members = list(members)
    _check_members(context, block)
    _apply_patch(context, block, node)
    if is_in_buffer:
        _lay_out(context, block, layout, members)
        for member in members:
            member.memory |= node.qualifiers.memory
            member.is_read_only |= "readonly" in member.memory
    else:
        _check_member_locations(context, block, node.instance)
        _assign_locations(context, block, layout.get("location"))
        capture_block(context, layout, members, node.span)
    if context.blocks.setdefault((block.storage, block.name), block) is not block:
        raise Fault(node.span, f"`{block.storage}` block `{node.name}` is already declared")
    if node.name == "gl_PerVertex" and not is_in_buffer:
        _redeclare_per_vertex(context, node, block)
        return

    context.check_name(node.name, node.span)
    hidden = context.in_this_scope(node.name)
    if hidden is not None and not context.may_share_block_name(hidden):
        raise Fault(node.span, f"`{node.name}` is already declared, and cannot name a block")
    for member in block.members:
        context.check_name(member.name, member.span)
    context.block_names.add(node.name)
    if node.instance:
        _declare_instance(context, block, node.instance)
    elif _is_per_vertex(context, block):
        stage = context.language.stage
        raise Fault(
            node.span, f"block `{node.name}` is an {block.storage}put of a {stage} shader, and must be an array"
        )
    else:
        for member in block.members:
            context.declare(member.name, member, member.span)
    count = _instance_count(block.instance.type) if block.instance and not _is_per_vertex(context, block) else 1
    if block.binding is not None:
        check_range("binding", block.binding, count, _BINDINGS[block.storage], node.span)
    for member in block.members:
        if member.xfb_buffer is not None:  # each block of an array goes to the next buffer
            check_range("xfb_buffer", member.xfb_buffer, count, limits.MAX_TRANSFORM_FEEDBACK_BUFFERS, node.span)
    context.shader.blocks.append(block)


def _apply_patch(context: Context, block: InterfaceBlock, node: syntax.InterfaceBlock) -> None:
    """A block is `patch` as a whole, by its own qualifier or by those of all its members."""
    if node.qualifiers.patch:
        check_patch(context, block.name, block.storage, node.span)
        for member in block.members:
            member.patch = True
    elif len({member.patch for member in block.members}) > 1:
        raise Fault(node.span, f"block `{block.name}` mixes `patch` members with per-vertex ones")


def _is_per_vertex(context: Context, block: InterfaceBlock) -> bool:
    return block.members[0].is_per_vertex(context.language.stage)


def _instance_count(kind: Type) -> int:
    return (kind.length or 1) * _instance_count(kind.element) if kind.is_array else 1


def _capture_layouts(context: Context, block: InterfaceBlock) -> tuple[str, ...]:
    return output_layouts(context.language.stage) if block.storage == "out" else ()


def _component_limit(block: InterfaceBlock) -> int:
    return limits.MAX_STORAGE_COMPONENTS if block.storage == "buffer" else limits.MAX_TYPE_COMPONENTS


def _storage(context: Context, node: syntax.InterfaceBlock) -> Storage:
    language, span, storage = context.language, node.span, node.qualifiers.storage
    if storage not in _SINCE:
        raise Fault(span, f"block `{node.name}` must be `uniform`, `buffer`, `in` or `out`")
    language.require(_SINCE[storage], span, f"`{storage}` block `{node.name}`")
    allowed = (storage, "layout", "patch", *(node.qualifiers.memory if storage == "buffer" else ()))
    if extra := [word for word in node.qualifiers.words if word not in allowed]:
        raise Fault(span, f"`{storage}` block `{node.name}` cannot be `{extra[0]}`")
    if (storage, language.stage) in _NO_BLOCKS:
        raise Fault(span, f"a {language.stage} shader cannot have an `{storage}` block")
    if node.instance:
        language.require(_INSTANCE_NAMES, span, f"an instance name for block `{node.name}`")
    return cast(Storage, storage)


def _members(context: Context, block: InterfaceBlock, node: syntax.Declaration) -> Layouts:
    qualifiers, storage = node.qualifiers, block.storage
    refused = ["const"] if qualifiers.const else []
    refused += [qualifiers.storage] if qualifiers.storage and qualifiers.storage != storage else []
    refused += sorted(qualifiers.memory) if storage != "buffer" else []
    if refused:
        raise Fault(node.span, f"a member of `{storage}` block `{block.name}` cannot be `{refused[0]}`")
    if storage in _BINDINGS:
        allowed = [*MATRIX_ORDERS, "offset", "align"]
    else:
        allowed = ["location", "component", *_capture_layouts(context, block)]
    layout = read_layout(context, qualifiers, allowed, f"a member of block `{block.name}`")
    members = {}
    for declarator, kind in member_types(context, node, _component_limit(block)):
        name, span = declarator.name, declarator.span
        if kind.has_opaque:
            raise Fault(span, f"`{name}` is or holds {opaque_noun(kind)}, and cannot be in a block")
        member = Variable(name, kind, storage, span, is_read_only=storage in ("uniform", "in"), block=block)
        member.precision = precision_of(context, qualifiers.precision, kind, span)
        member.memory = qualifiers.memory
        member.location, member.component = layout.get("location"), layout.get("component")
        if member.location is not None:
            context.language.require(_MEMBER_LOCATIONS, span, f"a location for member `{name}`")
        if "offset" in layout:
            context.language.require(ENHANCED_LAYOUTS, span, f"an offset for member `{name}`")
        apply_interpolation(context, member, qualifiers)
        if storage in ("in", "out"):
            check_interface_type(context, member)
        members[member] = layout
    return members


def _check_members(context: Context, block: InterfaceBlock) -> None:
    names: set[str] = set()
    for member in block.members:
        kind = member.type
        if member.name in names:
            raise Fault(member.span, f"block `{block.name}` has two members named `{member.name}`")
        names.add(member.name)
        may_be_unsized = not context.language.es or (block.storage == "buffer" and member is block.members[-1])
        if has_unsized_dimension(kind) and (not may_be_unsized or has_unsized_dimension(kind.element)):
            raise Fault(member.span, f"`{member.name}` of type {kind} needs a size")


def _lay_out(context: Context, block: InterfaceBlock, layout: dict[str, int], members: Layouts) -> None:
    """Apply the qualifiers that place a block's members in its buffer (GLSL 4.50, section 4.4.5)."""
    block.packing, row_major = override_defaults(layout, context.block_defaults[block.storage])
    block.binding = layout.get("binding")
    for member, own in members.items():
        member.row_major = is_row_major(own, row_major)
        member.offset, member.align = own.get("offset"), own.get("align", layout.get("align"))
    placed = [member for member in block.members if member.offset is not None or member.align]
    if placed and block.packing not in ("std140", "std430"):
        raise Fault(
            placed[0].span, f"`offset` and `align` need std140 or std430, and block `{block.name}` is {block.packing}"
        )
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
    return sum(_locations(field.type) for field in kind.fields) if kind.is_struct else row_count(kind)


def _check_member_locations(context: Context, block: InterfaceBlock, instance: syntax.Declarator | None) -> None:
    """Each block of an array needs locations of its own, so its members cannot give them (GLSL 4.50, section 4.4.1)."""
    if instance and len(instance.sizes) > _is_per_vertex(context, block):
        for member in block.members:
            if member.location is not None:
                raise Fault(member.span, f"`{member.name}` is in an array of blocks, and cannot have a location")


def _assign_locations(context: Context, block: InterfaceBlock, location: int | None) -> None:
    """Assign locations to a block's members. A member without an explicit location follows the previous member."""
    if location is None:
        if len({member.location is None for member in block.members}) > 1:
            raise Fault(block.span, f"block `{block.name}` has no location, so all its members need one, or none")
    else:
        context.language.require(VARYING_LOCATIONS, block.span, f"a location for block `{block.name}`")
        for member in block.members:
            member.location = location if member.location is None else member.location
            location = member.location + _locations(member.type)
    for member in block.members:
        check_component(member)


def _declare_instance(context: Context, block: InterfaceBlock, node: syntax.Declarator) -> None:
    fields = tuple(Field(member.name, member.type, member.precision) for member in block.members)
    kind = within_limits(struct(block.name, fields), node.span, _component_limit(block))
    if len(node.sizes) > 1 + _is_per_vertex(context, block):
        context.language.require(DESKTOP, node.span, "an array of arrays of blocks")
    whole = with_sizes(context, kind, node.sizes, node.span, _component_limit(block))
    if (count := _instance_count(whole)) > limits.MAX_TYPE_COMPONENTS:
        raise Fault(node.span, f"`{node.name}` has {count} blocks, and the limit is {limits.MAX_TYPE_COMPONENTS}")
    instance = Variable(node.name, whole, block.storage, node.span, block=block)
    instance.stream = block.members[0].stream
    instance.is_read_only = block.storage in ("uniform", "in")
    instance.patch = block.members[0].patch
    if _is_per_vertex(context, block):
        size_vertex_array(context, instance)
    elif whole.is_unsized and (block.storage in _BINDINGS or context.language.es):
        raise Fault(node.span, f"`{node.name}` is an array of `{block.storage}` blocks, and needs a size")
    if None in node.sizes[1:]:
        raise Fault(node.span, f"`{node.name}` of type {instance.type} needs a size")
    context.declare(node.name, instance, node.span)
    block.instance = instance
    context.block_of_struct[kind] = block


def _redeclare_per_vertex(context: Context, node: syntax.InterfaceBlock, block: InterfaceBlock) -> None:
    """Check a redeclaration of gl_PerVertex. Its outputs remain built-in globals, and do not become block members."""
    span, instance, array = node.span, node.instance, f"gl_{block.storage}"
    is_array = _is_per_vertex(context, block)
    if context.language.stage == Stage.FRAGMENT:
        raise Fault(span, "a fragment shader has no gl_PerVertex")
    if is_array and not (instance and instance.name == array and len(instance.sizes) == 1):
        raise Fault(span, f"{block.storage}put block gl_PerVertex must be redeclared as `{array}[]`")
    if instance and not is_array:
        raise Fault(span, "output block gl_PerVertex cannot have an instance name")
    known = per_vertex_members(context)
    for name in [array] if is_array else known:
        if name in context.builtins:
            raise Fault(span, f"gl_PerVertex must be redeclared before `{name}` is used or redeclared")
    members = []
    for member in block.members:
        builtin = (
            (known.get(member.name) if is_array else context.builtin(member.name)) if member.name in known else None
        )
        if builtin is None:
            raise Fault(member.span, f"`{member.name}` is not a member of gl_PerVertex")
        if member.type is not builtin.type:
            resize(builtin, member.type, member.span)
        builtin.interpolation, builtin.centroid, builtin.sample = member.interpolation, member.centroid, member.sample
        builtin.invariant, builtin.is_redeclared, builtin.span = member.invariant, True, member.span
        builtin.precise, builtin.stream = member.precise, member.stream
        builtin.xfb_buffer, builtin.xfb_offset = member.xfb_buffer, member.xfb_offset
        members.append(builtin)
    context.shader.per_vertex[block.storage] = tuple(member.name for member in members)
    if instance:
        length = with_sizes(context, members[0].type.innermost, instance.sizes, span).length
        declare_vertex_array(context, block.storage, members, length, span)
    else:
        context.omitted_builtins.update(known.keys() - {member.name for member in members})
