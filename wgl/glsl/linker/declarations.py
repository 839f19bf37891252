"""The rules by which two declarations of the same name must match."""

from collections.abc import Iterator

from wgl.glsl.ir.tree import Constant, InterfaceBlock, Shader, Variable
from wgl.glsl.ir.types import Type, same_type
from wgl.glsl.program import LinkError

_KINDS = {
    "in": "input",
    "out": "output",
    "uniform": "uniform",
    "const": "constant",
    "buffer": "buffer variable",
    "shared": "shared variable",
}
_IN_BUFFERS = ("uniform", "buffer")


def title(variable: Variable) -> str:
    return f"{_KINDS.get(variable.storage, 'global variable')} `{variable.name}`"


def block_title(block: InterfaceBlock) -> str:
    return f"{'storage' if block.storage == 'buffer' else _KINDS[block.storage]} block `{block.name}`"


def spell(type: Type) -> str:
    """Return a type's name for an error message. A struct's fields are included, since two structs may share a name."""
    struct = type.innermost
    if not struct.is_struct:
        return type.name
    return f"{type.name} {{ {' '.join(f'{field.type.name} {field.name};' for field in struct.fields)} }}"


def precisions_of(variable: Variable) -> str:
    """Spell a variable's precision, or for a struct those of all its fields."""

    def within(type: Type, precision: str | None) -> str:
        fields = type.innermost.fields
        return f"({', '.join(within(each.type, each.precision) for each in fields)})" if fields else str(precision)

    return within(variable.type, variable.precision)


def variables_of(shader: Shader) -> list[Variable]:
    """Return the variables in global scope: the globals, and the members of blocks without an instance name."""
    members = [member for block in shader.blocks if not block.instance for member in block.members]
    return [*shader.globals, *members]


def is_runtime_array(variable: Variable) -> bool:
    block = variable.block
    return bool(variable.type.is_unsized and block and block.storage == "buffer" and variable is block.members[-1])


def leaves_of(name: str, type: Type) -> Iterator[tuple[str, Type, int]]:
    """Yield the name, element type and array length of each resource that the API reports for a variable."""
    if type.is_struct:
        for field in type.fields:
            yield from leaves_of(f"{name}.{field.name}", field.type)
    elif not type.is_array:
        yield name, type, 0
    elif type.element.depth:
        for index in range(type.length):
            yield from leaves_of(f"{name}[{index}]", type.element)
    else:
        yield f"{name}[0]", type.element, type.length


def mismatch_error(what: str, first: object, second: object, places: tuple[str, str]) -> LinkError:
    return LinkError(f"{what} is {first} in {places[0]} and {second} in {places[1]}")


def check_qualifier(what: str, qualifier: str, first: bool, second: bool, places: tuple[str, str]) -> None:
    if first != second:
        words = {True: qualifier, False: f"not {qualifier}"}
        raise mismatch_error(what, words[first], words[second], places)


def _check_memory(what: str, first: Variable, second: Variable, places: tuple[str, str]) -> None:
    for qualifier in sorted(first.memory ^ second.memory):
        check_qualifier(what, qualifier, qualifier in first.memory, qualifier in second.memory, places)


def types_agree(first: Type, second: Type) -> bool:
    """Return whether two types match. An unsized array matches an array of any size."""
    if first.is_array and second.is_array and (first.is_unsized or second.is_unsized):
        return same_type(first.element, second.element)
    return same_type(first, second)


def same_structure(first: Type, second: Type) -> bool:
    """Return whether two types match but for the names of structs, as varyings may (OpenGL 4.5, section 7.4.1)."""
    if first.is_array and second.is_array:
        return first.length == second.length and same_structure(first.element, second.element)
    if not (first.is_struct and second.is_struct and len(first.fields) == len(second.fields)):
        return first is second
    pairs = zip(first.fields, second.fields, strict=True)
    return all(one.name == other.name and same_structure(one.type, other.type) for one, other in pairs)


def _component(variable: Variable) -> int | None:
    return None if variable.location is None else variable.component or 0


def check_same_variable(first: Variable, second: Variable, places: tuple[str, str]) -> None:
    """Raise LinkError unless two declarations match: of any global within a stage, or of a uniform across stages."""
    what = title(first)
    if first.storage != second.storage:
        raise mismatch_error(f"`{first.name}`", f"a {title(first)}", f"a {title(second)}", places)
    homes = [f"in block `{each.block.name}`" if each.block else "in no block" for each in (first, second)]
    if homes[0] != homes[1] and not first.is_builtin:
        raise mismatch_error(what, homes[0], homes[1], places)
    if not types_agree(first.type, second.type):
        raise mismatch_error(what, spell(first.type), spell(second.type), places)
    for name, one, other in (
        ("location", first.location, second.location),
        ("index", first.index, second.index),
        ("binding", first.binding, second.binding),
        ("offset", first.offset, second.offset),
        ("component", _component(first), _component(second)),
        ("xfb_buffer", first.xfb_buffer, second.xfb_buffer),
        ("xfb_offset", first.xfb_offset, second.xfb_offset),
    ):
        if one is not None and other is not None and one != other:
            raise mismatch_error(f"the {name} of {what}", one, other, places)
    if first.image_format != second.image_format:
        formats = [each.image_format or "not given" for each in (first, second)]
        raise mismatch_error(f"the format of {what}", formats[0], formats[1], places)
    if first.initializer and second.initializer:
        if not (isinstance(first.initializer, Constant) and isinstance(second.initializer, Constant)):
            raise LinkError(f"{what} is initialised in {places[0]} and in {places[1]}, so both must be constants")
        if first.initializer.values != second.initializer.values:
            raise LinkError(f"{what} is initialised to different values in {places[0]} and in {places[1]}")


def check_same_members(first: InterfaceBlock, second: InterfaceBlock, places: tuple[str, str]) -> None:
    what = block_title(first)
    names = [", ".join(member.name for member in block.members) for block in (first, second)]
    if names[0] != names[1]:
        raise mismatch_error(f"the list of members of {what}", f"({names[0]})", f"({names[1]})", places)
    for one, other in zip(first.members, second.members, strict=True):
        member = f"member `{one.name}` of {what}"
        if not types_agree(one.type, other.type):
            raise mismatch_error(member, spell(one.type), spell(other.type), places)
        if first.storage in _IN_BUFFERS:
            if is_runtime_array(one) != is_runtime_array(other):
                raise mismatch_error(member, one.type.name, other.type.name, places)
            _check_memory(member, one, other, places)
            for name, ours, theirs in (("offset", one.offset, other.offset), ("align", one.align, other.align)):
                if ours != theirs:
                    spelled = ["not given" if value is None else value for value in (ours, theirs)]
                    raise mismatch_error(f"the {name} of {member}", spelled[0], spelled[1], places)
            check_qualifier(member, "row_major", one.row_major, other.row_major, places)
        elif (one.interpolation or "smooth") != (other.interpolation or "smooth"):
            raise mismatch_error(member, one.interpolation or "smooth", other.interpolation or "smooth", places)
        elif None not in (one.location, other.location) and (one.component or 0) != (other.component or 0):
            raise mismatch_error(f"the component of {member}", one.component or 0, other.component or 0, places)
        elif None not in (one.location, other.location) and one.location != other.location:
            raise mismatch_error(f"the location of {member}", one.location, other.location, places)
        else:
            check_qualifier(member, "centroid", one.centroid, other.centroid, places)
            check_qualifier(member, "sample", one.sample, other.sample, places)


def shape_of(block: InterfaceBlock) -> list[int]:
    """Return the dimensions of an array of blocks, outermost first."""
    lengths = []
    type = block.instance.type if block.instance else None
    while type and type.is_array:
        lengths.append(type.length)
        type = type.element
    return lengths


def spell_shape(lengths: list[int]) -> str:
    return "an array " + "".join(f"[{length or ''}]" for length in lengths) if lengths else "no array"


def check_same_block(first: InterfaceBlock, second: InterfaceBlock, places: tuple[str, str]) -> None:
    """Raise LinkError unless two blocks match: any within a stage, or uniform or storage blocks across stages."""
    what = block_title(first)
    check_same_members(first, second, places)
    if first.packing != second.packing:
        raise mismatch_error(what, first.packing, second.packing, places)
    if first.binding is not None and second.binding is not None and first.binding != second.binding:
        raise mismatch_error(f"the binding of {what}", first.binding, second.binding, places)
    check_qualifier(what, "given an instance name", bool(first.instance), bool(second.instance), places)
    if not (first.instance and second.instance):
        return
    if first.storage not in _IN_BUFFERS and first.instance.name != second.instance.name:
        raise mismatch_error(f"the instance of {what}", f"`{first.instance.name}`", f"`{second.instance.name}`", places)
    one, other = shape_of(first), shape_of(second)
    if len(one) != len(other) or any(a and b and a != b for a, b in zip(one, other, strict=True)):
        raise mismatch_error(what, spell_shape(one), spell_shape(other), places)
