"""GLSL's types. Within a shader each type is one object, so compare with `is`; across shaders use `same_type`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Literal, NamedTuple
from weakref import WeakValueDictionary

Base = Literal["void", "bool", "int", "uint", "float", "double", "sampler", "image", "atomic_uint", "struct", "array"]
OPAQUE: frozenset[Base] = frozenset({"sampler", "image", "atomic_uint"})
FLOATING: frozenset[Base] = frozenset({"float", "double"})
Shape = Literal["1D", "2D", "3D", "Cube", "2DRect", "1DArray", "2DArray", "CubeArray", "Buffer", "2DMS", "2DMSArray"]


class Field(NamedTuple):
    name: str
    type: Type
    precision: str | None = None


class Sampler(NamedTuple):
    shape: Shape
    result: Base  # "float", "int" or "uint"
    is_shadow: bool


class Type:
    """A GLSL type. A scalar has one row and one column, vec3 three rows, and mat2x3 two columns of three rows."""

    __slots__ = (
        "__weakref__",
        "base",
        "bases",
        "columns",
        "components",
        "depth",
        "element",
        "fields",
        "is_matrix",
        "is_scalar",
        "is_vector",
        "length",
        "name",
        "rows",
        "sampler",
        "words",
    )
    element: Type  # set only for arrays
    sampler: Sampler  # set only for samplers and images

    def __init__(self, name: str, base: Base, rows: int = 0, columns: int = 0) -> None:
        self.name = name  # as GLSL writes it, such as "vec3" or "Light[4]"
        self.base = base
        self.rows = rows
        self.columns = columns
        self.is_scalar = rows == 1
        self.is_vector = rows > 1 and columns == 1
        self.is_matrix = columns > 1
        self.length = 0  # an array's length, or 0 if it is unsized
        self.fields: tuple[Field, ...] = ()
        self.components = rows * columns  # the total number of scalars and opaque handles in a value
        self.words = self.components * (2 if base == "double" else 1)  # the same, with each double counted twice
        self.bases: frozenset[Base] = frozenset([base])  # this type's base, and those of all nested types
        self.depth = 0  # the nesting depth of arrays and structs

    def __repr__(self) -> str:
        return self.name

    @property
    def is_array(self) -> bool:
        return self.base == "array"

    @property
    def is_unsized(self) -> bool:
        return self.base == "array" and not self.length

    @property
    def is_struct(self) -> bool:
        return self.base == "struct"

    @property
    def is_sampler(self) -> bool:
        return self.base == "sampler"

    @property
    def is_image(self) -> bool:
        return self.base == "image"

    @property
    def is_opaque(self) -> bool:
        return self.base in OPAQUE

    @property
    def has_opaque(self) -> bool:
        """Whether the type is opaque, or is an array or a struct that holds an opaque type."""
        return not self.bases.isdisjoint(OPAQUE)

    @property
    def innermost(self) -> Type:
        """The type with all array dimensions removed."""
        return self.element.innermost if self.base == "array" else self

    @property
    def scalar(self) -> Type:
        return vector(self.base, 1)

    @property
    def column(self) -> Type:
        return vector(self.base, self.rows)


NAMED: dict[str, Type] = {}
_VECTORS: dict[tuple[Base, int], Type] = {}
_ARRAYS: WeakValueDictionary[tuple[int, int], Type] = WeakValueDictionary()


def vector(base: Base, size: int) -> Type:
    """Return the vector type. A size of 1 gives the scalar type."""
    return _VECTORS[base, size]


def matrix(columns: int, rows: int, base: Base = "float") -> Type:
    return NAMED[f"{'d' * (base == 'double')}mat{columns}x{rows}"]


def rebased(type: Type, base: Base) -> Type:
    """Return the scalar, vector or matrix type of the same shape and another base."""
    return matrix(type.columns, type.rows, base) if type.is_matrix else vector(base, type.rows)


def array_of(element: Type, length: int) -> Type:
    """Return the array type. A length of 0 gives an unsized array."""
    array = _ARRAYS.get((id(element), length))
    if array is None:
        stem, bracket, inner = element.name.partition("[")
        array = Type(f"{stem}[{length or ''}]{bracket}{inner}", "array")
        array.element, array.length = element, length
        array.components, array.words = element.components * length, element.words * length
        array.bases |= element.bases
        array.depth = element.depth + 1
        array = _ARRAYS.setdefault((id(element), length), array)  # another thread may have made it meanwhile
    return array


def struct(name: str, fields: tuple[Field, ...]) -> Type:
    """Create a new struct type.

    Names need not be unique: scopes may shadow them, and unnamed structs are "#anonymous".
    """
    made = Type(name, "struct")
    made.fields = fields
    made.components = sum(field.type.components for field in fields)
    made.words = sum(field.type.words for field in fields)
    made.bases = made.bases.union(*(field.type.bases for field in fields))
    made.depth = 1 + max((field.type.depth for field in fields), default=0)
    return made


def same_type(a: Type, b: Type) -> bool:
    """Return whether types from two shaders match. Structs must have the same name, field names and field types."""
    if a is b:
        return True
    if a.is_array and b.is_array:
        return a.length == b.length and same_type(a.element, b.element)
    if a.is_struct and b.is_struct and a.name == b.name and len(a.fields) == len(b.fields):
        return all(x.name == y.name and same_type(x.type, y.type) for x, y in zip(a.fields, b.fields, strict=True))
    return False


def parts_of(type: Type) -> list[Type]:
    """Return the type of each element of an array, or of each field of a struct."""
    return [type.element] * type.length if type.is_array else [field.type for field in type.fields]


def scalar_types(type: Type) -> Iterator[Type]:
    """Yield the type of each scalar, in the order of `Constant.values`."""
    if type.is_array or type.is_struct:
        for part in parts_of(type):
            yield from scalar_types(part)
    else:
        yield from [type.scalar] * type.components


def identifier(type: Type) -> str:
    """Return the type's name in a form that can be part of an identifier."""
    return type.name.replace("[", "_").replace("]", "").lstrip("#")


def _define_named_types() -> None:
    prefixes: dict[Base, str] = {"float": "", "int": "i", "uint": "u", "bool": "b", "double": "d"}
    for base, prefix in prefixes.items():
        for size in (1, 2, 3, 4):
            name = f"{prefix}vec{size}" if size > 1 else base
            NAMED[name] = _VECTORS[base, size] = Type(name, base, size, 1)
        for columns, rows in product((2, 3, 4), repeat=2) if base in FLOATING else ():
            full_name = f"{prefix}mat{columns}x{rows}"
            name = f"{prefix}mat{columns}" if columns == rows else full_name
            NAMED[name] = NAMED[full_name] = Type(name, base, rows, columns)

    def define_sampler(name: str, sampler: Sampler, base: Base = "sampler") -> None:
        made = NAMED[name] = Type(name, base)
        made.sampler, made.components, made.words = sampler, 1, 1

    with_shadow: tuple[Shape, ...] = ("1D", "2D", "Cube", "2DRect", "1DArray", "2DArray", "CubeArray")
    without_shadow: tuple[Shape, ...] = ("3D", "Buffer", "2DMS", "2DMSArray")
    for shape in with_shadow + without_shadow:
        for base, prefix in prefixes.items():
            if base not in ("bool", "double"):
                define_sampler(f"{prefix}sampler{shape}", Sampler(shape, base, is_shadow=False))
                define_sampler(f"{prefix}image{shape}", Sampler(shape, base, is_shadow=False), "image")
    for shape in with_shadow:
        define_sampler(f"sampler{shape}Shadow", Sampler(shape, "float", is_shadow=True))
    NAMED["atomic_uint"] = Type("atomic_uint", "atomic_uint")
    NAMED["atomic_uint"].components = NAMED["atomic_uint"].words = 1
    NAMED["unsigned int"] = NAMED["uint"]  # as EXT_gpu_shader4 spells it
    NAMED["void"] = Type("void", "void")


_define_named_types()
VOID, BOOL, INT, UINT, FLOAT = NAMED["void"], NAMED["bool"], NAMED["int"], NAMED["uint"], NAMED["float"]
DOUBLE, ATOMIC_UINT = NAMED["double"], NAMED["atomic_uint"]
VEC2, VEC3, VEC4, MAT3, MAT4 = NAMED["vec2"], NAMED["vec3"], NAMED["vec4"], NAMED["mat3"], NAMED["mat4"]
