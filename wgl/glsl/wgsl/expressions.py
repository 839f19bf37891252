"""Expressions. In WGSL an assignment is a statement, so each side effect becomes a line ahead of its expression.

The text that is returned never has a side effect. Only a Constant gives text that WGSL evaluates while compiling.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression, Stage, Variable
from wgl.glsl.ir.types import VOID, Type, array_of, vector
from wgl.glsl.wgsl import indexed_stores, operators
from wgl.glsl.wgsl.branches import Branch, write_branches
from wgl.glsl.wgsl.divergence import Flow, is_derivative
from wgl.glsl.wgsl.functions import write_builtin, write_builtin_with_outputs
from wgl.glsl.wgsl.indexed_stores import Subscript
from wgl.glsl.wgsl.operators import Operand
from wgl.glsl.wgsl.scope import EMITTERS, Scope, Weight
from wgl.glsl.wgsl.text import Body, atom, call, infix, literal, prefix, swizzle
from wgl.glsl.wgsl.textures import is_texture_function
from wgl.glsl.wgsl.uniforms import Place

_DEEPEST_BRANCH = 8  # within one expression. wgpu takes 127 nested braces, and statements may need most


class Reference(NamedTuple):
    """A variable or a part of one. WGSL cannot assign to a swizzle, so that is kept apart."""

    text: str
    size: int = 0  # of the vector, if there are components
    components: tuple[int, ...] = ()
    subscripts: tuple[Subscript, ...] = ()  # the run-time indices in `text` that a store must not go through

    def read(self) -> str:
        if self.size == 1 and len(self.components) > 1:
            return f"vec{len(self.components)}({self.text})"
        return swizzle(self.text, self.size, self.components) if self.components else self.text


def _subscripts_of(found: Reference | Place) -> tuple[Subscript, ...]:
    return found.subscripts if isinstance(found, Reference) else ()


def _root(node: Expression) -> Expression:
    while isinstance(node, tree.Index | tree.Member | tree.Swizzle):
        node = node.base
    return node


def _is_uniform_instance(node: Expression) -> bool:
    if not isinstance(node, tree.Name) or node.variable.storage != "uniform" or not node.variable.block:
        return False
    return node.variable.block.instance is node.variable


def _in_range(node: tree.Index, index: str) -> str:
    """Clamp an index, since only some back ends do so themselves."""
    type = node.base.type
    last = (type.length if type.is_array else type.columns if type.is_matrix else type.rows) - 1
    return f"min({index if node.index.type.base == 'uint' else f'u32({index})'}, {last}u)"


class Expressions:
    """Writes the expressions of one function."""

    def __init__(self, scope: Scope, flow: Flow = Flow.UNIFORM) -> None:
        self.scope = scope
        self.flow = flow
        self.module = scope.module
        self.body = Body(scope.module.names)
        self.locals: dict[Variable, str] = {}
        self.has_effects = False  # whether the function does anything that its caller could see
        self._branch_depth = 0
        self._guard = ""  # past _DEEPEST_BRANCH, both sides are evaluated, and this condition guards each effect

    def value(self, node: Expression) -> str:
        match node:
            case Constant():
                return self.module.constant(node.type, node.values)
            case tree.Name() | tree.Index() | tree.Member() | tree.Swizzle():
                return self._read(self._locate(node, is_pinned=False), node)
            case tree.Binary(operator="&&" | "||"):
                return self._short_circuit(node)
            case tree.Binary():
                left, right = self._operands([node.left, node.right])
                return operators.binary(self.module, self.body, node.operator, left, right)
            case tree.Unary():
                return operators.unary(node.operator, self._operand(node.operand))
            case tree.Convert():
                return operators.convert(self._operand(node.operand), node.type)
            case tree.Construct():
                return operators.construct(self.module, self.body, node.type, self._operands(node.arguments))
            case tree.Assign():
                return self._assign(node, is_wanted=True)
            case tree.Increment():
                return self._increment(node, is_wanted=True)
            case tree.Conditional():
                return self._conditional(node)
            case tree.Call():
                return self._call(node)
            case tree.BuiltinCall():
                return self._builtin(node)
            case tree.Sequence():
                for each in node.expressions[:-1]:
                    self.evaluate(each)
                last = self.value(node.expressions[-1])
                return self.body.snapshot(last) if isinstance(node.expressions[-1], Constant) else last
            case tree.Staged():
                for step in node.steps:
                    self.declare(step)
                return self.value(node.value)
        raise TypeError(f"no WGSL for a {type(node).__name__}")

    def evaluate(self, node: Expression) -> None:
        """Write an expression for its side effects alone."""
        match node:
            case tree.Assign():
                self._assign(node, is_wanted=False)
            case tree.Increment():
                self._increment(node, is_wanted=False)
            case tree.Sequence():
                for each in node.expressions:
                    self.evaluate(each)
            case _ if self.scope.has_effects(node):
                self.value(node)

    def declare(self, node: tree.Declare) -> None:
        variable = node.variable
        value = self.value(node.initializer) if node.initializer else None
        if isinstance(node.initializer, Constant):
            self.scope.tables.initializers[variable] = node.initializer
        if variable in self.locals:  # declared ahead, by a switch
            if value:
                self.body.add(f"{self.locals[variable]} = {value};")
        elif value:
            self.body.add(f"{'var' if needs_memory(variable) else 'let'} {self.name_local(variable)} = {value};")
        else:
            self.declare_empty(variable)

    def declare_empty(self, variable: Variable) -> None:
        type = variable.type
        if type.is_unsized:
            type = array_of(type.element, max(variable.max_index + 1, 1))
        self.body.add(f"var {self.name_local(variable)}: {self.module.spell(type)};")

    def name_local(self, variable: Variable) -> str:
        name = self.locals[variable] = self.body.names.take(variable.name.lstrip("#"))
        return name

    def _operand(self, node: Expression) -> Operand:
        return Operand(self.value(node), node.type, node.values if isinstance(node, Constant) else None)

    def _last_effect(self, nodes: Sequence[Expression]) -> int:
        return max((index for index, node in enumerate(nodes) if index and self.scope.has_effects(node)), default=0)

    def _operands(self, nodes: Sequence[Expression]) -> list[Operand]:
        """Write operands from left to right, and snapshot each that a later side effect could change."""
        last_effect = self._last_effect(nodes)
        written = []
        for index, node in enumerate(nodes):
            operand = self._operand(node)
            if index < last_effect and operand.values is None:
                operand = operand._replace(text=self.body.snapshot(operand.text))
            written.append(operand)
        return written

    # Variables and their parts

    def _locate(self, node: Expression, is_pinned: bool, element: int | None = None) -> Reference | Place:
        """Find the variable, or the part of one, that an expression names.

        If `is_pinned`, indices are snapshots, so later side effects cannot move the result. `element` is the constant
        index that the caller will apply to it, if any.
        """
        match node:
            case tree.Name() if _is_uniform_instance(node):
                return Reference(self._whole_blocks(node.variable, node.type, first=0))
            case tree.Name(variable=variable):
                if variable.storage == "uniform":
                    return self.scope.uniforms.place(variable, element)
                return Reference(self.locals.get(variable) or self.scope.name(variable, element))
            case tree.Member():
                if place := self._block_member(node):
                    return place
                base = self._locate(node.base, is_pinned)
                if isinstance(base, Place):
                    return base.member(node.index)
                field = self.module.field(node.base.type, node.index)
                return Reference(f"{atom(base.text)}.{field}", subscripts=base.subscripts)
            case tree.Swizzle():
                base = self._locate(node.base, is_pinned)
                if isinstance(base, Reference) and base.components:
                    return base._replace(components=tuple(base.components[each] for each in node.components))
                return Reference(
                    self._read(base, node.base), node.base.type.rows, node.components, _subscripts_of(base)
                )
            case tree.Index():
                return self._index(node, is_pinned)
            case Constant() if "array" in node.type.bases:
                return Reference(self.module.table(node))
        value = self.value(node)
        return Reference(self.body.snapshot(value) if is_pinned or isinstance(node, Constant) else value)

    def _index(self, node: tree.Index, is_pinned: bool) -> Reference | Place:
        if isinstance(node.index, Constant):
            number = int(node.index.values[0])
            base = self._locate(node.base, is_pinned, number)
            if isinstance(base, Place) and base.is_indexable:
                return base.element(number)
            if isinstance(base, Reference) and base.components:
                return base._replace(components=(base.components[number],))
            return Reference(f"{atom(self._read(base, node.base))}[{number}]", subscripts=_subscripts_of(base))

        if reader := self.scope.tables.reader(node.base):
            return Reference(call(reader, [_in_range(node, self._subscript(node, is_pinned))]))
        base = self._locate(node.base, is_pinned or self.scope.has_effects(node.index))
        index = self._subscript(node, is_pinned)
        if isinstance(base, Place) and base.is_indexable:
            return base.element(index if node.index.type.base == "int" else f"i32({index})")
        index = _in_range(node, index)
        if isinstance(base, Reference) and base.components and base.size > 1:
            order = call(f"vec{len(base.components)}u", map(str, base.components))
            text, index, indexed = atom(base.text), f"{order}[{index}]", vector(node.type.base, base.size)
        else:
            text, indexed = atom(self._read(base, node.base)), node.base.type
        subscripts = _subscripts_of(base)
        if self.module.options.no_indexed_component_stores and not indexed_stores.is_addressable(node.base):
            subscripts += (Subscript(len(text), index, indexed),)
        return Reference(f"{text}[{index}]", subscripts=subscripts)

    def _subscript(self, node: tree.Index, is_pinned: bool) -> str:
        index = self.value(node.index)
        return self.body.snapshot(index) if is_pinned else index

    def _block_member(self, node: tree.Member) -> Place | None:
        """Locate a member of a uniform block. Return None for any other member, or if the block's index varies."""
        base, instance = node.base, 0
        while isinstance(base, tree.Index) and isinstance(base.index, Constant):
            instance += int(base.index.values[0]) * (base.type.components // node.base.type.components)
            base = base.base
        if not _is_uniform_instance(base):
            return None
        assert isinstance(base, tree.Name) and base.variable.block
        return self.scope.uniforms.block_member(base.variable.block, node.index, instance)

    def _whole_blocks(self, instance: Variable, type: Type, first: int) -> str:
        assert instance.block
        if type.is_array:
            each = type.element.components // type.innermost.components
            parts = [self._whole_blocks(instance, type.element, first + index * each) for index in range(type.length)]
        else:
            uniforms = self.scope.uniforms
            places = (uniforms.block_member(instance.block, index, first) for index in range(len(type.fields)))
            parts = [uniforms.load(place) for place in places]
        return call(self.module.spell(type), parts)

    def _read(self, found: Reference | Place, node: Expression) -> str:
        if isinstance(found, Reference):
            return found.read()
        if "sampler" in found.type.bases:
            if found.known_start is not None:
                self.scope.textures.note_passed(found.type, found.known_start + found.offset // 16)
            elif isinstance(root := _root(node), tree.Name):
                self.scope.textures.note_passed(root.variable.type, self.scope.program.rows[root.variable.name])
        return self.scope.uniforms.load(found)

    def _target(self, node: Expression, is_pinned: bool) -> Reference:
        root = _root(node)
        assert isinstance(root, tree.Name)
        if root.variable not in self.locals:
            self.scope.written.add(root.variable)
            self.has_effects = True
        # A swizzle is stored a component at a time, and the first could change what an index reads.
        found = self._locate(node, is_pinned or isinstance(node, tree.Swizzle))
        assert isinstance(found, Reference)
        return found

    def _store(self, target: Reference, value: str) -> None:
        count = len(target.components)
        if count < 2 or target.components == tuple(range(target.size)):
            self._perform(indexed_stores.assignment(self.body, target.read(), target.subscripts, value))
            return
        value = value if value.isidentifier() and value != target.text else self.body.snapshot(value)
        for index, component in enumerate(target.components):
            self._store(target._replace(components=(component,)), swizzle(value, count, [index]))

    # Side effects

    def _perform(self, statement: str) -> None:
        self.body.add(f"if {self._guard} {{ {statement} }}" if self._guard else statement)

    @contextmanager
    def _branch(self) -> Iterator[list[str]]:
        self._branch_depth += 1
        with self.body.aside() as lines:
            yield lines
        self._branch_depth -= 1

    def _value_if(self, condition: str, node: Expression) -> str:
        """Write an expression whose side effects happen only under `condition`, without nesting a block."""
        outer = self._guard
        self._guard = self.body.snapshot(infix(outer, "&", condition) if outer else condition)
        value = self.value(node)
        self._guard = outer
        return value

    def _assign(self, node: tree.Assign, is_wanted: bool) -> str:
        target = self._target(node.target, is_pinned=self.scope.has_effects(node.value))
        return self._update(target, node.target.type, node.operator, self._operand(node.value), is_wanted)

    def _update(self, target: Reference, type: Type, operator: str, operand: Operand, is_wanted: bool) -> str:
        value = operand.text
        if operator:
            is_plain = len(target.components) < 2 and not target.subscripts
            if not is_wanted and is_plain and operators.is_native(operator, type, operand.type):
                self._perform(f"{target.read()} {operator}= {value};")
                return ""
            value = operators.binary(self.module, self.body, operator, Operand(target.read(), type), operand)
        if is_wanted:
            value = self.body.snapshot(value)
        self._store(target, value)
        return value

    def _increment(self, node: tree.Increment, is_wanted: bool) -> str:
        target = self._target(node.target, is_pinned=False)
        before = self.body.snapshot(target.read()) if is_wanted and node.is_postfix else ""
        one = Operand(literal(1, node.type.base), node.type.scalar, (1,))
        after = self._update(target, node.type, node.operator[0], one, is_wanted and not node.is_postfix)
        return before or after

    def _short_circuit(self, node: tree.Binary) -> str:
        left = self.value(node.left)
        if isinstance(node.left, Constant):
            left = self.body.snapshot(left)
        if self._branch_depth == _DEEPEST_BRANCH:
            left = self.body.snapshot(left)
            right = self._value_if(left if node.operator == "&&" else prefix("!", left), node.right)
            return infix(left, node.operator[0], right)
        with self._branch() as lines:
            right = self.value(node.right)
        if not lines or self.scope.weight(node.right) is Weight.LIGHT:
            self.body.lines += lines
            return infix(left, node.operator, right)
        result = self.body.fresh()
        self.body.add(f"var {result} = {left};")
        condition = result if node.operator == "&&" else prefix("!", result)
        self.body.add_block(f"if {condition}", [*lines, f"{result} = {right};"])
        return result

    def _conditional(self, node: tree.Conditional) -> str:
        is_light = max(self.scope.weight(node.if_true), self.scope.weight(node.if_false)) is Weight.LIGHT
        if is_light and node.type.columns == 1:
            condition, if_true, if_false = map(self.value, (node.condition, node.if_true, node.if_false))
            return call("select", [if_false, if_true, condition])
        result = ""
        if node.type is not VOID:
            result = self.body.fresh()
            self.body.add(f"var {result}: {self.module.spell(node.type)};")
        if self._branch_depth == _DEEPEST_BRANCH:
            taken = self.body.snapshot(self.value(node.condition))
            for condition, outcome in ((taken, node.if_true), (prefix("!", taken), node.if_false)):
                value = self._value_if(condition, outcome)
                self.body.lines += [f"if {condition} {{ {result} = {value}; }}"] if result else []
            return result
        branches = []
        rest: Expression = node
        while isinstance(rest, tree.Conditional):
            with self._branch() as preparation:
                condition = self.value(rest.condition)
            branches.append(Branch(preparation, condition, self._outcome(rest.if_true, result)))
            rest = rest.if_false
        write_branches(self.body, branches, self._outcome(rest, result))
        return result

    def _outcome(self, node: Expression, result: str) -> list[str]:
        with self._branch() as lines:
            if result:
                self.body.add(f"{result} = {self.value(node)};")
            else:
                self.evaluate(node)
        return lines

    # Calls

    def _call(self, node: tree.Call) -> str:
        """An `out` or `inout` argument is copied in and out through a variable of its own."""
        function = node.function
        last_effect = self._last_effect(node.arguments)
        arguments, copies = [], []
        for index, (parameter, argument) in enumerate(zip(function.parameters, node.arguments, strict=True)):
            if parameter.direction == "in":
                text = self.value(argument)
                arguments.append(self.body.snapshot(text) if index < last_effect else text)
                continue
            target, copy = self._target(argument, is_pinned=True), self.body.fresh()
            if parameter.direction == "inout":
                self.body.add(
                    f"var {copy} = {operators.convert(Operand(target.read(), argument.type), parameter.type)};"
                )
            else:
                self.body.add(f"var {copy}: {self.module.spell(parameter.type)};")
            arguments.append(f"&{copy}")
            copies.append((target, operators.convert(Operand(copy, parameter.type), argument.type)))
        flow = self.scope.divergence.flow_into(node, self.flow) if self.scope.divergence else Flow.UNIFORM
        text = call(self.scope.function_name(function, flow), arguments)
        is_effectful = function in self.scope.effectful
        self.has_effects |= is_effectful
        if node.type is VOID:
            self._perform(f"{text};")
        elif self._guard:
            result = self.body.fresh()
            self.body.add(f"var {result}: {self.module.spell(node.type)};")
            self._perform(f"{result} = {text};")
            text = result
        elif is_effectful:
            text = self.body.snapshot(text)
        for target, value in copies:
            self._store(target, value)
        return text

    def _builtin(self, node: tree.BuiltinCall) -> str:
        if is_texture_function(node.name):
            return self._texture(node)
        if node.name in EMITTERS:
            self.has_effects = True
            self._perform(f"{EMITTERS[node.name]}();")
            return ""
        if node.outputs:
            return self._builtin_with_outputs(node)
        if is_derivative(node.name) and self.flow is Flow.DIVERGENT_LOOP:
            self.evaluate(node.arguments[0])
            return self.body.snapshot(f"{self.module.spell(node.type)}()")
        operands = self._operands(node.arguments)
        if all(operand.values for operand in operands):
            operands[0] = Operand(self.body.snapshot(operands[0].text), operands[0].type)
        return write_builtin(self.module, self.body, node.name, node.type, operands)

    def _builtin_with_outputs(self, node: tree.BuiltinCall) -> str:
        given = node.arguments[: node.outputs[0]]
        arguments = [self.body.snapshot(self.value(argument)) for argument in given]
        targets = [self._target(node.arguments[index], is_pinned=True) for index in node.outputs]
        result, outputs = write_builtin_with_outputs(self.module, node.name, given[0].type, arguments)
        for index, target, output in zip(node.outputs, targets, outputs, strict=True):
            self._store(target, operators.convert(output, node.arguments[index].type))
        return result

    def _texture(self, node: tree.BuiltinCall) -> str:
        found = self._locate(node.arguments[0], is_pinned=self._last_effect(node.arguments) > 0)
        sampler: int | str
        if isinstance(found, Place) and found.known_start is not None:
            sampler = found.known_start + found.offset // 16
        else:
            sampler = self._read(found, node.arguments[0])
        operands = self._operands(node.arguments[1:])
        if operands and operands[0].values and ("Proj" in node.name or node.name == "texelFetchOffset"):
            operands[0] = Operand(self.body.snapshot(operands[0].text), operands[0].type)
        has_derivatives = self.scope.stage == Stage.FRAGMENT and self.flow is not Flow.DIVERGENT_LOOP
        return self.scope.textures.write(self.body, node, sampler, [each.text for each in operands], has_derivatives)


def needs_memory(variable: Variable) -> bool:
    """Whether to declare it with `var`. An array in a `let` would be copied to memory each time that it is indexed."""
    return variable.is_written or "array" in variable.type.bases
