"""Copies checked trees, to merge the shaders of a stage."""

from dataclasses import fields, replace
from typing import TypeVar, cast

from wgl.glsl.ir.tree import (
    Case,
    Constant,
    Expression,
    Function,
    Index,
    Member,
    Name,
    Statement,
    Variable,
)
from wgl.glsl.ir.types import Type, array_of, same_type, struct

T = TypeVar("T")
Node = Expression | Statement | Case
_PLAIN_FIELDS = {"span", "depth", "values", "origin", "components", "labels", "operator", "outputs"}
_FIELDS: dict[type, tuple[str, ...]] = {}


def _fields(node: Node) -> tuple[str, ...]:
    """Return the names of the node's fields that may refer to other nodes."""
    if type(node) not in _FIELDS:
        _FIELDS[type(node)] = tuple(field.name for field in fields(node) if field.name not in _PLAIN_FIELDS)
    return _FIELDS[type(node)]


class Copier:
    """Copies the trees of several shaders, mapping matching types, variables and functions to one object each."""

    def __init__(self) -> None:
        self.variables: dict[Variable, Variable] = {}
        self.functions: dict[Function, Function] = {}
        self._types: dict[Type, Type] = {}
        self._structs: dict[str, list[Type]] = {}

    def type(self, type: Type) -> Type:
        if "struct" not in type.bases:
            return type
        if type not in self._types:
            self._types[type] = array_of(self.type(type.element), type.length) if type.is_array else self._struct(type)
        return self._types[type]

    def _struct(self, type: Type) -> Type:
        same_named = self._structs.setdefault(type.name, [])
        for known in same_named:
            if same_type(known, type):
                return known
        made = struct(type.name, tuple(field._replace(type=self.type(field.type)) for field in type.fields))
        same_named.append(made)
        return made

    def variable(self, variable: Variable) -> Variable:
        if variable not in self.variables:
            initializer = self.copy(variable.initializer)
            self.variables[variable] = replace(variable, type=self.type(variable.type), initializer=initializer)
        return self.variables[variable]

    def copy(self, item: T) -> T:
        return cast(T, self._copy(item))

    def _copy(self, item: object) -> object:
        match item:
            case Constant():
                return replace(item, type=self.type(item.type), origin=item.origin and self._constant(item.origin))
            case Expression() | Statement() | Case():
                made = replace(item, **{name: self.copy(getattr(item, name)) for name in _fields(item)})
                _update_type(made)
                return made
            case list() | tuple():
                return type(item)(map(self._copy, item))
            case Variable():
                return self.variable(item)
            case Function():
                return self.functions[item]
            case Type():
                return self.type(item)
        return item

    def _constant(self, origin: Variable) -> Variable:
        """Copy a const variable. Its initializer's `origin` is dropped, because it may point back at the variable."""
        if origin not in self.variables:
            type = self.type(origin.type)
            assert isinstance(origin.initializer, Constant)
            initializer = replace(origin.initializer, type=type, origin=None)
            self.variables[origin] = replace(origin, type=type, initializer=initializer)
        return self.variables[origin]


def _update_type(node: Node) -> None:
    """Update a copied node's type, because the linker may have sized an array that the node refers to."""
    match node:
        case Name():
            node.type = node.variable.type
        case Member():
            node.type = node.base.type.fields[node.index].type
        case Index() if node.base.type.is_array:
            node.type = node.base.type.element
