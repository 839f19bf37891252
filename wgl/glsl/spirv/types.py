"""Maps a module's types to GLSL's, and reads their explicit layouts."""

from __future__ import annotations

from typing import NamedTuple

from wgl.glsl import limits
from wgl.glsl.builtin.images import FORMATS
from wgl.glsl.check.constructors import within_limits
from wgl.glsl.ir.tree import Constant, Placement
from wgl.glsl.ir.types import BOOL, DOUBLE, FLOAT, INT, NAMED, UINT, VOID, Field, Type, array_of, matrix, struct, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.spirv import grammar
from wgl.glsl.spirv.module import Instruction, Module, ModuleError, name_in

FLOATS = ("float", "double")
INTEGERS = ("int", "uint")
_SHAPES = {"1D": "1D", "2D": "2D", "3D": "3D", "Cube": "Cube", "Rect": "2DRect", "Buffer": "Buffer"}
_FORMATS = {name.replace("_", ""): name for name in FORMATS}  # SPIR-V's spellings differ in case and underscores
_WRAPPERS = {"TypePointer": 1, "TypeArray": 0, "TypeRuntimeArray": 0, "TypeSampledImage": 0}  # the inner type's operand


class PointerType(NamedTuple):
    storage: str  # the storage class
    pointee: Type


def has_runtime_array(type: Type) -> bool:
    inner = type.innermost
    return type.is_unsized or (inner.is_struct and inner.fields[-1].type.is_unsized)


def check_value_type(type: Type) -> Type:
    """Raise ModuleError for a type that only memory can have."""
    if type is VOID or has_runtime_array(type) or type.components > limits.MAX_TYPE_COMPONENTS:
        raise ModuleError(f"a value cannot have the type {type}")
    return type


def part_count(type: Type) -> int:
    """Return the number of members, elements, columns or components."""
    if type.is_array or type.is_struct:
        return type.length or len(type.fields)
    return type.columns if type.is_matrix else type.rows if type.is_vector else 0


def part_type(type: Type, index: int) -> Type:
    if not (type.is_unsized or 0 <= index < part_count(type)):
        raise ModuleError(f"{type} has no part {index}")
    if type.is_struct:
        return type.fields[index].type
    return type.element if type.is_array else type.column if type.is_matrix else type.scalar


class Types:
    """The types of one module. Structs of the same member types are one Type, as their layouts are kept apart."""

    def __init__(self, module: Module, constants: dict[int, Constant]) -> None:
        self._module = module
        self._constants = constants
        self._types: dict[int, Type] = {}
        self.pointers: dict[int, PointerType] = {}
        self._structs: dict[tuple[Type, ...], Type] = {}
        self._member_counts: dict[Type, int] = {}  # with those of nested structs
        self._compared = self._compared_images()

    def __getitem__(self, id: int) -> Type:
        if id not in self._types:
            raise ModuleError(f"%{id} is not the type of a value")
        return self._types[id]

    def pointer(self, id: int) -> PointerType:
        if id not in self.pointers:
            raise ModuleError(f"%{id} is not a pointer type")
        return self.pointers[id]

    def innermost(self, id: int) -> Instruction:
        """Return the declaration of a type, without the pointers, arrays and sampled images around it."""
        found = self._module.definition(id)
        while found.name in _WRAPPERS:
            inner = self._module.definition(found[_WRAPPERS[found.name]])
            if inner.position >= found.position:
                raise ModuleError(f"{found} uses %{inner.result} before its declaration")
            found = inner
        return found

    def image_format(self, id: int) -> str | None:
        """Return the GLSL format of the image that a type holds or points to."""
        return _FORMATS.get(name_in(grammar.IMAGE_FORMATS, self.innermost(id)[6]).lower())

    def declare(self, instruction: Instruction) -> None:
        if instruction.name == "TypePointer":
            storage = name_in(grammar.STORAGE_CLASSES, instruction[0])
            self.pointers[instruction.result] = PointerType(storage, self[instruction[1]])
        elif instruction.name != "TypeFunction":
            self._types[instruction.result] = within_limits(
                self._read(instruction), NOWHERE, limits.MAX_STORAGE_COMPONENTS * limits.MAX_SHADER_STORAGE_BLOCKS
            )

    def _read(self, instruction: Instruction) -> Type:
        match instruction.name:
            case "TypeVoid":
                return VOID
            case "TypeBool":
                return BOOL
            case "TypeInt" if instruction[0] == 32:
                return INT if instruction[1] else UINT
            case "TypeFloat" if instruction[0] in (32, 64):
                return FLOAT if instruction[0] == 32 else DOUBLE
            case "TypeInt" | "TypeFloat":
                raise ModuleError(f"wgl does not support a width of {instruction[0]} bits")
            case "TypeVector" | "TypeMatrix":
                return _vector_or_matrix(instruction.name, self[instruction[0]], instruction[1])
            case "TypeArray":
                return array_of(self._element(instruction[0]), self._length(instruction[1]))
            case "TypeRuntimeArray":
                return array_of(self._element(instruction[0]), 0)
            case "TypeStruct":
                return self._struct(tuple(self[each] for each in instruction.operands))
            case "TypeImage":
                return self._image(instruction)
            case "TypeSampledImage" if self[instruction[0]].is_sampler:
                return self[instruction[0]]
        raise ModuleError("OpenGL does not have this type")

    def _element(self, id: int) -> Type:
        if self[id] is VOID or self[id].is_unsized:
            raise ModuleError(f"an array cannot hold {self[id]}")
        return self[id]

    def _length(self, id: int) -> int:
        length = self._constants.get(id)
        if length is None or length.type not in (INT, UINT) or length.values[0] < 1:
            raise ModuleError(f"the length %{id} is not a positive integer constant")
        return int(length.values[0])

    def _struct(self, members: tuple[Type, ...]) -> Type:
        if not members or VOID in members:
            raise ModuleError("a struct needs members, and none can be void")
        if any(map(has_runtime_array, members[:-1])) or (has_runtime_array(members[-1]) and members[-1].components):
            raise ModuleError("only the last member of a block can be a runtime array")
        count = sum(self._member_counts.get(each.innermost, 1) for each in members)
        if count > limits.MAX_SPIRV_MEMBERS:
            raise ModuleError(f"the struct has {count} members in all, and the limit is {limits.MAX_SPIRV_MEMBERS}")
        if members[-1].is_struct and has_runtime_array(members[-1]):
            raise ModuleError("a struct cannot hold a block")
        if members not in self._structs:
            fields = tuple(Field(f"member{index}", each) for index, each in enumerate(members))
            self._structs[members] = struct("Struct", fields)
            self._member_counts[self._structs[members]] = count
        return self._structs[members]

    def _compared_images(self) -> set[int]:
        """Return the image types that depth comparisons sample, which need not say so by their Depth operand."""
        comparisons = (each for each in self._module.definitions.values() if "Dref" in each.name)
        return {self.innermost(self._module.definition(each[0]).type).result for each in comparisons}

    def _image(self, instruction: Instruction) -> Type:
        scalar, dim = self[instruction[0]], name_in(grammar.DIMS, instruction[1])
        depth, is_array, is_multisampled, sampled = (instruction[index] for index in range(2, 6))
        is_shadow = sampled == 1 and (depth == 1 or instruction.result in self._compared)
        name = "".join(
            [
                {"float": "", "int": "i", "uint": "u"}.get(scalar.name, f"{scalar} "),
                {1: "sampler", 2: "image"}.get(sampled, "sampler or image "),
                _SHAPES.get(dim, dim),
                "MS" if is_multisampled else "",
                "Array" if is_array else "",
                "Shadow" if is_shadow else "",
            ]
        )
        if name not in NAMED:
            raise ModuleError(f"OpenGL has no {name}")
        return NAMED[name]

    def placements(self, block: Instruction, alignment: int) -> tuple[Placement, ...]:
        """Return where a struct's members lie in a buffer. Aggregates must be aligned to `alignment` bytes."""
        return tuple(self._placement(block, index, alignment) for index in range(len(block.operands)))

    def _placement(self, block: Instruction, index: int, least: int) -> Placement:
        decorations = self._module.member_decorations[block.result, index]
        declaration, type = self._module.definition(block[index]), self[block[index]]
        inner = type.innermost
        if inner.is_opaque:
            raise ModuleError(f"a block cannot hold {inner}")
        scalar = 8 if "double" in type.bases else 4
        aggregate = max(least, scalar)

        def given(name: str, found: dict[str, int], multiple: int) -> int:
            value, what = found.get(name), f"member {index} of %{block.result}"
            if value is None:
                raise ModuleError(f"{what} is in a block, and has no {name}")
            if value % multiple or (not value and name != "Offset"):
                raise ModuleError(f"{what} has {name} {value}, and needs a positive multiple of {multiple}")
            return value

        offset = given("Offset", decorations, scalar if type.columns == 1 else aggregate)
        if type.is_vector and least == 16 and offset % 16 and offset % 16 + scalar * type.rows > 16:
            raise ModuleError(f"member {index} of %{block.result} has Offset {offset}, which std140 does not allow")
        strides: list[int] = []
        while declaration.name in ("TypeArray", "TypeRuntimeArray"):
            strides.insert(0, given("ArrayStride", self._module.decorations[declaration.result], aggregate))
            declaration = self._module.definition(declaration[0])
        return Placement(
            offset,
            tuple(strides),
            given("MatrixStride", decorations, aggregate) if inner.is_matrix else 0,
            inner.is_matrix and "RowMajor" in decorations,
            self.placements(declaration, least) if inner.is_struct else (),
        )


def _vector_or_matrix(name: str, part: Type, count: int) -> Type:
    if 2 <= count <= 4 and name == "TypeVector" and part.is_scalar:
        return vector(part.base, count)
    if 2 <= count <= 4 and name == "TypeMatrix" and part.is_vector and part.base in FLOATS:
        return matrix(count, part.rows, part.base)
    raise ModuleError(f"it cannot have {count} parts of type {part}")
