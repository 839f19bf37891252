"""Reads a constant or uniform array in place, where the shader copies it to a variable that it never writes.

The variable may be a local, a global or a parameter. A copy makes each invocation store every element to memory, and
llvmpipe takes seconds to compile those stores. A function is cloned for each array that is passed to it, as in Tint's
DirectVariableAccess. Any run-time indices that lead to the array become parameters of the clone.

Images and atomic counters are passed in the same way, so that later passes find a uniform behind each use of one.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Definition, Expression, Function, Module, Statement, Variable
from wgl.glsl.ir.types import Type
from wgl.glsl.ir.visitor import Access, access_chain, root_of, with_base
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import ARRAY, ARRAY_COPY, CALL, is_aliased, is_constant_global


class _Alias(NamedTuple):
    """A constant, a uniform, or a part of one, whose run-time indices have been replaced by variables."""

    source: Expression
    key: Hashable  # equal for aliases that differ only in the values of those indices
    indices: dict[Variable, Expression]  # each of the variables, and the index that it replaces


class _Clone(NamedTuple):
    function: Function
    sources: dict[Variable, Expression]  # what to read in place of each parameter that the clone lacks


def _alias(variable: Variable, value: Expression, index_storage: tree.Storage) -> _Alias | None:
    """Return what to read in place of a variable that is a copy of `value`, or None if the copy is needed."""
    if not is_aliased(variable.type) or variable.is_written or variable.direction != "in":
        return None
    source, chain = root_of(value), access_chain(value)
    key: list[Hashable]
    if isinstance(source, Constant):
        key = [source.type, id(source.values)]
    elif isinstance(source, tree.Name) and source.variable.storage == "uniform":
        key = [source.variable]
    else:
        return None
    indices: dict[Variable, Expression] = {}
    for access in chain:
        if isinstance(access, tree.Index) and not isinstance(access.index, Constant):
            if _is_block_array(access.base):  # each read through such an index loads all the blocks
                return None
            index = build.variable(access.index.type, f"{variable.name}_index", index_storage)
            indices[index.variable], source = access.index, build.index(source, index)
            key.append(index.type)
        else:
            source = with_base(access, source)
            key.append(_offset(access))
    return _Alias(source, tuple(key), indices)


def _is_block_array(node: Expression) -> bool:
    while isinstance(node, tree.Index):
        node = node.base
    return isinstance(node, tree.Name) and bool(node.variable.block and node.variable.block.instance)


def _offset(access: Access) -> int:
    """Return the position of a field, or of an element with a constant index, among the scalars of its base."""
    if isinstance(access, tree.Member):
        return sum(field.type.components for field in access.base.type.fields[: access.index])
    assert isinstance(access, tree.Index) and isinstance(access.index, Constant)
    return int(access.index.values[0]) * access.type.components


class ArrayCopies(Pass):
    trigger = ARRAY_COPY

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.visits = ARRAY_COPY | ARRAY | CALL
        self._clones: dict[Function, dict[Hashable, _Clone]] = {}
        self._sources: dict[Variable, Expression] = {}  # in the function that is being rewritten
        self._parts: dict[tuple[int, int, Type], tuple[Constant, Constant]] = {}

    def run(self, module: Module) -> Module:
        self._clones = {root: {(): _Clone(root, {})} for root in module.roots}
        definitions: dict[Function, Definition] = {}
        for function, definition in reversed(module.definitions.items()):  # callers first, as they ask for the clones
            for clone, sources in self._clones.get(function, {}).values():
                self._sources = dict(sources)
                parameters = definition.parameters if clone is function else clone.parameters
                definitions[clone] = Definition(clone.return_type, parameters, self.statements(definition.statements))
        return Module(module.stage, dict(reversed(definitions.items())), module.roots)

    def statement(self, node: Statement) -> Sequence[Statement]:
        match node:
            case tree.Declare(variable=variable) if node.initializer:
                value = self.expression(node.initializer)
                if isinstance(value, Constant) and not value.origin:
                    value = Constant(value.type, value.span, value.values, variable)  # so that a table gets its name
                if alias := _alias(variable, value, "local"):
                    self._sources[variable] = alias.source
                    return [tree.Declare(node.span, *index) for index in alias.indices.items()]
                return [tree.Declare(node.span, variable, value)]
            case tree.Evaluate(expression=tree.Assign(target=tree.Name() as target)) if self._source(target):
                return []  # the initializer of a global
        return super().statement(node)

    def lower(self, node: Expression) -> Expression:
        if isinstance(node, tree.Name):
            return self._source(node) or node
        node = self.rewrite_operands(node)
        match node:
            case tree.Call():
                return self._call(node)
            case tree.Member(base=Constant() as base) | tree.Index(base=Constant() as base, index=Constant()):
                return self._part(base, _offset(node), node.type)
        return node

    def _source(self, node: tree.Name) -> Expression | None:
        variable, value = node.variable, node.variable.initializer
        if isinstance(value, Constant) and "array" in variable.type.bases and is_constant_global(variable):
            return Constant(value.type, node.span, value.values, variable)
        return self._sources.get(variable)

    def _part(self, whole: Constant, offset: int, type: Type) -> Expression:
        """Fold an access to a constant. A part that is an array is made once, so that its uses share one table."""
        if "array" not in type.bases:
            return build.at_run_time(Constant(type, whole.span, whole.values[offset : offset + type.components]))
        key = (id(whole.values), offset, type)
        if key not in self._parts:  # the entry holds `whole` too, so that the id is not reused
            self._parts[key] = whole, Constant(type, whole.span, whole.values[offset : offset + type.components])
        return self._parts[key][1]

    def _call(self, node: tree.Call) -> tree.Call:
        function = node.function
        parameters: list[Variable] = []
        arguments: list[Expression] = []
        sources, keys = {}, []
        for parameter, argument in zip(function.parameters, node.arguments, strict=True):
            if alias := _alias(parameter, argument, "parameter"):
                parameters += alias.indices
                arguments += alias.indices.values()
                sources[parameter] = alias.source
                keys.append((parameter, alias.key))
            else:
                parameters.append(parameter)
                arguments.append(argument)
        clones, key = self._clones.setdefault(function, {}), tuple(keys)
        if key not in clones:
            clone = Function(function.name, function.return_type, parameters, function.span) if key else function
            clone.precise = function.precise
            self.features.of_call[clone] = self.features.of_call[function]
            clones[key] = _Clone(clone, sources)
        return tree.Call(node.type, node.span, clones[key].function, arguments)
