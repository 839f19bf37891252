"""Copies checked trees, to merge the shaders of a stage."""

from collections.abc import Sequence
from dataclasses import replace

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression, Function, Statement, Variable
from wgl.glsl.ir.types import Type, array_of, same_type, struct
from wgl.glsl.ir.visitor import Rewriter


def _final_length(array: Expression) -> int:
    """Return the length of an implicitly sized array. Merging has sized all but the locals."""
    highest = array.variable.max_index if isinstance(array, tree.Name) else 0
    return array.type.length or max(highest + 1, 1)


class Copier(Rewriter):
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
            initializer = variable.initializer and self.expression(variable.initializer)
            self.variables[variable] = replace(variable, type=self.type(variable.type), initializer=initializer)
        return self.variables[variable]

    def statement(self, node: Statement) -> Sequence[Statement]:
        return [self._declaration(node)] if isinstance(node, tree.Declare) else super().statement(node)

    def _declaration(self, node: tree.Declare) -> tree.Declare:
        initializer = node.initializer and self.expression(node.initializer)
        return tree.Declare(node.span, self.variable(node.variable), initializer)

    def expression(self, node: Expression) -> Expression:
        """Copy an expression. Its type may change, because the linker may have sized an array that it refers to."""
        match node:
            case Constant():
                return Constant(
                    self.type(node.type), node.span, node.values, node.origin and self._constant(node.origin)
                )
            case tree.Name():
                variable = self.variable(node.variable)
                return tree.Name(variable.type, node.span, variable)
            case tree.Staged():
                steps = [self._declaration(step) for step in node.steps]
                return tree.Staged(self.type(node.type), node.span, steps, self.expression(node.value))
        copy = self.rewrite_operands(node)
        copy.type = self.type(node.type)
        match copy:
            case tree.Member():
                copy.type = copy.base.type.fields[copy.index].type
            case tree.Index() if copy.base.type.is_array:
                copy.type = copy.base.type.element
            case tree.BuiltinCall(name="implicitLength", arguments=[array]):
                return Constant(copy.type, copy.span, (_final_length(array),))
            case tree.Call():
                copy.function = self.functions[copy.function]
        return copy

    def _constant(self, origin: Variable) -> Variable:
        """Copy a const variable. Its initializer's `origin` is dropped, because it may point back at the variable."""
        if origin not in self.variables:
            type = self.type(origin.type)
            assert isinstance(origin.initializer, Constant)
            initializer = replace(origin.initializer, type=type, origin=None)
            self.variables[origin] = replace(origin, type=type, initializer=initializer)
        return self.variables[origin]
