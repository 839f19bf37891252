"""Declares uniforms, samplers, images, atomic counters, and uniform and storage blocks.

The linker matches these across stages by name, and SPIR-V by location or binding. So each is named after those.
"""

import zlib
from math import prod

from wgl.glsl import limits
from wgl.glsl.builtin.images import FORMATS
from wgl.glsl.check.layouts import check_range
from wgl.glsl.ir.tree import InterfaceBlock, MemoryQualifier, Variable
from wgl.glsl.ir.types import ATOMIC_UINT, UINT, Type, array_of, identifier
from wgl.glsl.layout import COUNTER_BYTES
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv.context import Context
from wgl.glsl.spirv.module import Decorations, Instruction, ModuleError
from wgl.glsl.spirv.types import check_value_type, has_runtime_array

_MEMORY: dict[str, MemoryQualifier] = {
    "Coherent": "coherent",
    "Volatile": "volatile",
    "Restrict": "restrict",
    "NonWritable": "readonly",
    "NonReadable": "writeonly",
}


def _memory(decorations: Decorations) -> frozenset[MemoryQualifier]:
    return frozenset(qualifier for name, qualifier in _MEMORY.items() if name in decorations)


def dimensions(type: Type) -> list[int]:
    return [type.length, *dimensions(type.element)] if type.is_array else []


def as_counters(type: Type) -> Type:
    """Return the type that a uint, or an array of them, has in the storage class AtomicCounter."""
    if type.is_array:
        return array_of(as_counters(type.element), type.length)
    if type is not UINT:
        raise ModuleError(f"an atomic counter cannot be {type}")
    return ATOMIC_UINT


def counter(context: Context, instruction: Instruction, type: Type) -> Variable:
    decorations = context.module.decorations[instruction.result]
    binding, offset = decorations.get("Binding", 0), decorations.get("Offset", 0)
    check_range("Binding", binding, 1, limits.MAX_ATOMIC_COUNTER_BINDINGS, NOWHERE)
    if offset % COUNTER_BYTES:
        raise ModuleError(f"an atomic counter's Offset must be a multiple of {COUNTER_BYTES}, not {offset}")
    name = context.global_name(f"counter_{binding}_{offset}", instruction.result)
    type = as_counters(check_value_type(type))
    return Variable(name, type, "uniform", NOWHERE, is_read_only=True, binding=binding, offset=offset)


def uniform(context: Context, instruction: Instruction, type: Type) -> Variable:
    """Return a variable of the default block."""
    decorations, inner = context.module.decorations[instruction.result], check_value_type(type).innermost
    variable = Variable("", type, "uniform", NOWHERE, is_read_only=True, location=decorations.get("Location"))
    if inner.is_opaque:
        variable.binding = decorations.get("Binding")
        units = limits.MAX_IMAGE_UNITS if inner.is_image else limits.MAX_COMBINED_TEXTURE_IMAGE_UNITS
        check_range("Binding", variable.binding or 0, type.components, units, NOWHERE)
    elif "image" in type.bases:
        raise ModuleError("a struct cannot hold an image")
    elif variable.location is None and not type.has_opaque:
        raise ModuleError("a uniform of the default block needs a Location")
    if inner.is_image:
        variable.memory = _memory(decorations)
        variable.image_format = format = context.types.image_format(instruction.type)
        if format and FORMATS[format].base != inner.sampler.result:
            raise ModuleError(f"{inner} cannot have the format {format}")
    if variable.location is not None:
        name = f"uniform_{variable.location}"
    elif variable.binding is not None:
        name = "_".join(filter(None, [identifier(type), variable.image_format, f"binding_{variable.binding}"]))
    else:
        name = f"{identifier(type)}_{context.stage.name.lower()}"
    variable.name = context.global_name(name, instruction.result)
    return variable


def buffer_block(context: Context, instruction: Instruction, storage_class: str, type: Type) -> InterfaceBlock:
    """Return a uniform or storage block. Stages share it if they give it the same binding and the same contents."""
    module, declaration = context.module, context.types.innermost(instruction.type)
    kinds, own = module.decorations[declaration.result], module.decorations[instruction.result]
    if not type.innermost.is_struct or not kinds.keys() & {"Block", "BufferBlock"} or type.is_unsized:
        raise ModuleError(f"a variable of the storage class {storage_class} must be a block, or a sized array of them")
    is_storage = storage_class == "StorageBuffer" or "BufferBlock" in kinds
    if has_runtime_array(type) and not is_storage:
        raise ModuleError("a uniform block cannot hold a runtime array")
    block = InterfaceBlock("", "buffer" if is_storage else "uniform", NOWHERE, binding=own.get("Binding", 0))
    bindings = limits.MAX_SHADER_STORAGE_BUFFER_BINDINGS if is_storage else limits.MAX_UNIFORM_BUFFER_BINDINGS
    check_range("Binding", own.get("Binding", 0), prod(dimensions(type)), bindings, NOWHERE)
    block.packing = "std430" if is_storage else "std140"
    placements = context.types.placements(declaration, 4 if is_storage else 16)
    for index, (field, placement) in enumerate(zip(type.innermost.fields, placements, strict=True)):
        member = Variable(field.name, field.type, block.storage, NOWHERE, is_read_only=not is_storage, block=block)
        member.placement, member.row_major = placement, placement.row_major
        member.memory = _memory(own | module.member_decorations[declaration.result, index]) & {"coherent", "volatile"}
        block.members.append(member)
    contents = repr((_spell(type), placements, [sorted(each.memory) for each in block.members]))
    name = f"{block.storage.title()}{block.binding}_{zlib.crc32(contents.encode()):08x}"
    block.name = context.global_name(name, instruction.result)
    block.instance = Variable(
        block.name.lower(), type, block.storage, NOWHERE, is_read_only=not is_storage, block=block
    )
    return block


def _spell(type: Type) -> str:
    return f"{type}({', '.join(_spell(field.type) for field in type.innermost.fields)})"
