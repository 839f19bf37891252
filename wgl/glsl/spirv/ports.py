"""Declares a stage's inputs and outputs, built-in or not (OpenGL 4.6, section 7.4.2)."""

from functools import cache

from wgl.glsl import limits
from wgl.glsl.builtin.variables import ARRAY_LIMITS, PER_VERTEX, make_variable
from wgl.glsl.check.layouts import check_range
from wgl.glsl.check.qualifiers import check_component
from wgl.glsl.ir import build
from wgl.glsl.ir.tree import (
    INPUT_VERTICES,
    PATCH_INTERFACES,
    PER_VERTEX_INTERFACES,
    TESSELLATION_STAGES,
    InterfaceBlock,
    Stage,
    Storage,
    Variable,
)
from wgl.glsl.ir.types import Field, Type, array_of, struct
from wgl.glsl.layout import capture_alignment, row_count
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import grammar
from wgl.glsl.spirv.context import BuiltinOutputs, Context, Pointer
from wgl.glsl.spirv.module import Decorations, Instruction, ModuleError, name_in
from wgl.glsl.spirv.types import INTEGERS, check_value_type

# The built-ins whose GLSL name is not their own after "gl_".
_RENAMED = {
    **{f"{name}Id": f"{name}ID" for name in ("Vertex", "Instance", "Primitive", "Invocation", "Sample")},
    **{f"{name}InvocationId": f"{name}InvocationID" for name in ("Local", "Global")},
    "NumWorkgroups": "NumWorkGroups",
    "WorkgroupId": "WorkGroupID",
    "PatchVertices": "PatchVerticesIn",
    "DrawIndex": "DrawID",
}
_RENAMED_INPUTS = {
    (Stage.GEOMETRY, "gl_PrimitiveID"): "gl_PrimitiveIDIn",
    (Stage.FRAGMENT, "gl_SampleMask"): "gl_SampleMaskIn",
}


def pointer_to(variable: Variable, type: Type | None = None) -> Pointer:
    return Pointer(type or variable.type, build.name(variable), (variable,))


def _same_but_for_sign(one: Type, other: Type) -> bool:
    if one.is_array and other.is_array:
        return one.length == other.length and _same_but_for_sign(one.element, other.element)
    return one is other or (one.base in INTEGERS and other.base in INTEGERS and one.rows == other.rows)


class Ports:
    def __init__(self, context: Context) -> None:
        self._context, self._module, self._shader, self._stage = context, context.module, context.shader, context.stage
        self._builtins: dict[tuple[Storage, str], Variable] = {}

    def declare(self, instruction: Instruction, storage: Storage, type: Type) -> Pointer | BuiltinOutputs:
        decorations = self._module.decorations[instruction.result]
        declaration = self._context.types.innermost(instruction.type)
        count = len(check_value_type(type).innermost.fields)
        members = [decorations | self._module.member_decorations[declaration.result, each] for each in range(count)]
        if "BuiltIn" in decorations:
            return self._global_builtin(decorations, storage, type)
        if any("BuiltIn" in each for each in members):
            return self._builtin_block(members, storage, type)
        if self._stage == Stage.COMPUTE:
            raise ModuleError("a compute shader has only built-in inputs")
        own = [self._module.member_decorations[declaration.result, each].get("Location") for each in range(count)]
        if "Block" in self._module.decorations[declaration.result] or any(each is not None for each in own):
            return self._block(instruction, members, own, storage, type)
        sized = self._sized(storage, type, "Patch" in decorations)
        variable = self._port(instruction.result, decorations, decorations.get("Location"), storage, sized)
        self._shader.globals.append(variable)
        return pointer_to(variable, type)

    def _sized(self, storage: Storage, type: Type, is_patch: bool = False) -> Type:
        """Check an array that has an element for each vertex. A patch may have any size, up to the limit."""
        if is_patch or (self._stage, storage) not in PER_VERTEX_INTERFACES:
            return type
        layout, is_any_patch = self._shader.layout, self._stage in TESSELLATION_STAGES and storage == "in"
        if is_any_patch and 0 < type.length <= limits.MAX_PATCH_VERTICES:
            return array_of(type.element, limits.MAX_PATCH_VERTICES)
        vertices = INPUT_VERTICES[layout.input_primitive] if layout.input_primitive else layout.patch_vertices
        if is_any_patch or type.length != vertices:
            count = f"at most {limits.MAX_PATCH_VERTICES}" if is_any_patch else vertices
            raise ModuleError(f"it is {type}, and must be an array of {count} vertices")
        return type

    def _port(self, id: int, decorations: Decorations, location: int | None, storage: Storage, type: Type) -> Variable:
        if location is None:
            raise ModuleError(f"an {storage}put needs a Location")
        is_attribute = (self._stage, storage) == (Stage.VERTEX, "in")
        is_color = (self._stage, storage) == (Stage.FRAGMENT, "out")
        is_refused = "bool" in type.bases or type.has_opaque or ((is_attribute or is_color) and "struct" in type.bases)
        if is_refused or (is_color and (type.innermost.is_matrix or "double" in type.bases)):
            raise ModuleError(f"an {storage}put of a {self._stage} shader cannot be {type}")
        component = decorations.get("Component")
        name = f"{'patch_' * ('Patch' in decorations)}{storage}_{location}{f'_{component}' if component else ''}"
        name = self._context.global_name(name, id)
        port = Variable(name, type, storage, NOWHERE, is_read_only=storage == "in", location=location)
        port.component = component
        check_component(port)
        if is_color and "Index" in decorations:
            port.index = decorations["Index"]
            check_range("Index", port.index, 1, 2, NOWHERE)
        self._qualify(port, decorations)
        return port

    def _qualify(self, port: Variable, decorations: Decorations) -> None:
        if not port.is_builtin:
            is_linear = "NoPerspective" in decorations
            port.interpolation = "flat" if "Flat" in decorations else "noperspective" if is_linear else None
            port.centroid, port.sample, port.patch = (each in decorations for each in ("Centroid", "Sample", "Patch"))
            if port.patch and (self._stage, port.storage) not in PATCH_INTERFACES:
                raise ModuleError(f"an {port.storage}put of a {self._stage} shader cannot be Patch")
        if (self._stage, port.storage) == (Stage.GEOMETRY, "out"):
            port.stream = decorations.get("Stream", 0)
            check_range("Stream", port.stream, 1, limits.MAX_VERTEX_STREAMS, NOWHERE)
        port.invariant = "Invariant" in decorations
        if self._is_captured(port.storage, decorations) and "Offset" in decorations:
            port.xfb_buffer, port.xfb_offset = decorations["XfbBuffer"], decorations["Offset"]
            if port.xfb_offset % (alignment := capture_alignment(port.type)):
                raise ModuleError(f"Offset {port.xfb_offset} of {port.type} is not a multiple of {alignment}")

    def _is_captured(self, storage: Storage, decorations: Decorations) -> bool:
        """Return whether a variable names a buffer of transform feedback, and record any stride that it gives."""
        layout = self._shader.layout
        if not (layout.declares_xfb and storage == "out" and "XfbBuffer" in decorations):
            return False
        buffer = decorations["XfbBuffer"]
        check_range("XfbBuffer", buffer, 1, limits.MAX_TRANSFORM_FEEDBACK_BUFFERS, NOWHERE)
        if decorations.get("XfbStride", 0) % 4:
            raise ModuleError(f"XfbStride {decorations['XfbStride']} is not a multiple of 4")
        if (stride := decorations.get("XfbStride")) and layout.xfb_strides.setdefault(buffer, stride) != stride:
            raise ModuleError(f"buffer {buffer} has XfbStride {stride} and {layout.xfb_strides[buffer]}")
        return True

    def _block(
        self, instruction: Instruction, members: list[Decorations], own: list[int | None], storage: Storage, type: Type
    ) -> Pointer:
        """Declare a block. `own` has the Location of each member; one without follows the member before it."""
        if (self._stage, storage) in ((Stage.VERTEX, "in"), (Stage.FRAGMENT, "out")) or not members:
            raise ModuleError(f"this {storage}put of a {self._stage} shader cannot be a block")
        id = instruction.result
        block = InterfaceBlock(self._context.global_name(f"{storage.title()}put{id}", id), storage, NOWHERE)
        location = self._module.decorations[id].get("Location")
        for field, decorations, given in zip(type.innermost.fields, members, own, strict=True):
            member = self._port(id, decorations, location if given is None else given, storage, field.type)
            member.block, location = block, (member.location or 0) + row_count(field.type)
            block.members.append(member)
        return self._instance(block, block.name.lower(), type)

    def _instance(self, block: InterfaceBlock, name: str, type: Type) -> Pointer:
        def retyped(shape: Type) -> Type:
            if shape.is_array:
                return array_of(retyped(shape.element), shape.length)
            return struct(block.name, tuple(Field(each.name, each.type) for each in block.members))

        first = block.members[0]
        if any((each.patch, each.stream) != (first.patch, first.stream) for each in block.members):
            raise ModuleError("the members of a block must agree in Patch and Stream")
        sized = retyped(self._sized(block.storage, type, first.patch))
        block.instance = Variable(
            name, sized, block.storage, NOWHERE, patch=first.patch, stream=first.stream, block=block
        )
        block.instance.is_read_only, block.instance.is_builtin = block.storage == "in", name.startswith("gl_")
        self._shader.blocks.append(block)
        return pointer_to(block.instance, type)

    def _builtin(self, decorations: Decorations, storage: Storage, type: Type, is_per_vertex: bool) -> Variable:
        if "BuiltIn" not in decorations:
            raise ModuleError("a block cannot have both built-in members and others")
        given = name_in(grammar.BUILT_INS, decorations["BuiltIn"])
        name = f"gl_{_RENAMED.get(given, given)}"
        name = _RENAMED_INPUTS.get((self._stage, name), name) if storage == "in" else name
        language = self._context.language._replace(stage=Stage.VERTEX) if is_per_vertex else self._context.language
        variable = make_variable(name, language) if name in PER_VERTEX or not is_per_vertex else None
        if variable is None or not (variable.storage == storage or is_per_vertex):
            raise ModuleError(f"{given} is not an {storage}put of a {self._stage} shader in OpenGL")
        if variable.type.is_unsized and 0 < type.length <= ARRAY_LIMITS.get(name, 1):
            variable.type = array_of(variable.type.element, type.length)
        if not _same_but_for_sign(variable.type, type):
            raise ModuleError(f"{given} cannot be {type}")
        variable.storage, variable.is_read_only = storage, storage == "in"
        self._qualify(variable, decorations)
        return variable

    def _global_builtin(self, decorations: Decorations, storage: Storage, type: Type) -> Pointer:
        made = self._builtin(decorations, storage, type, is_per_vertex=False)
        variable = self._builtins.setdefault((storage, made.name), made)
        if variable is made:
            self._shader.globals.append(variable)
        elif variable.type is not made.type:
            raise ModuleError(f"{made.name} is declared as both {variable.type} and {made.type}")
        return pointer_to(variable, type)

    def _builtin_block(self, members: list[Decorations], storage: Storage, type: Type) -> Pointer | BuiltinOutputs:
        fields = type.innermost.fields
        if (self._stage, storage) in PER_VERTEX_INTERFACES:
            is_second = any((each.name, each.storage) == ("gl_PerVertex", storage) for each in self._shader.blocks)
            if self._sized(storage, type).element.is_array or is_second:
                raise ModuleError(f"a stage has only one block of built-in {storage}puts for each vertex")
            block = InterfaceBlock("gl_PerVertex", storage, NOWHERE)
            for decorations, field in zip(members, fields, strict=True):
                block.members.append(self._builtin(decorations, storage, field.type, is_per_vertex=True))
                block.members[-1].block = block
            return self._instance(block, f"gl_{storage}", type)
        if type.is_array:
            raise ModuleError(f"the built-in {storage}puts of a {self._stage} shader cannot be an array")

        @cache  # glslang declares all the members, so each is made only when it is used
        def member(index: int) -> Pointer:
            return self._global_builtin(members[index], storage, fields[index].type)

        for index, decorations in enumerate(members):
            if self._is_captured(storage, decorations) and "Offset" in decorations:
                member(index)
        return BuiltinOutputs(type, member)
