"""Prints a module in a form close to GLSL, to show what a pass did. No compiler reads the result."""

from collections.abc import Iterable, Iterator

from wgl.glsl.ir import tree
from wgl.glsl.ir.build import TEMPORARY
from wgl.glsl.ir.tree import Expression, Function, Module, Statement, Variable

_MOST_VALUES = 16  # that are printed of one constant


def print_module(module: Module) -> str:
    return "".join(f"{line}\n" for line in _Printer().module(module))


class _Printer:
    def __init__(self) -> None:
        self._names: dict[Variable | Function, str] = {}
        self._uses: dict[str, int] = {}

    def _name(self, symbol: Variable | Function) -> str:
        """Number the temporaries, and the symbols that share a name."""
        if symbol not in self._names:
            count = self._uses[symbol.name] = self._uses.get(symbol.name, 0) + 1
            suffix = str(count) if symbol.name == TEMPORARY else f"#{count}" if count > 1 else ""
            self._names[symbol] = symbol.name + suffix
        return self._names[symbol]

    def module(self, module: Module) -> Iterator[str]:
        for declaration in module.globals:
            yield from self._statement(declaration)
        for function, definition in module.definitions.items():
            parameters = ", ".join(
                f"{each.direction} {each.type} {self._name(each)}".removeprefix("in ") for each in definition.parameters
            )
            head = f"{definition.return_type} {self._name(function)}({parameters})"
            yield from self._block(head, definition.statements)

    def _block(self, head: str, statements: Iterable[Statement]) -> Iterator[str]:
        yield f"{head} {{".lstrip()
        yield from (f"    {line}" for each in statements for line in self._statement(each))
        yield "}"

    def _statement(self, node: Statement) -> Iterator[str]:
        match node:
            case tree.Evaluate():
                yield f"{self._expression(node.expression)};"
            case tree.Declare():
                yield f"{self._declaration(node)};"
            case tree.Block():
                yield from self._block("", node.statements)
            case tree.If():
                for position, (condition, body) in enumerate(node.branches):
                    keyword = "else if" if position else "if"
                    yield from self._block(f"{keyword} ({self._expression(condition)})", body.statements)
                if node.otherwise:
                    yield from self._block("else", node.otherwise.statements)
            case tree.Loop():
                yield from self._loop(node)
            case tree.Switch():
                yield f"switch ({self._expression(node.selector)})"
                for case in node.cases:
                    labels = ("default:" if label is None else f"case {label}:" for label in case.labels)
                    yield from self._block(" ".join(labels), case.statements)
            case tree.Return() if node.value:
                yield f"return {self._expression(node.value)};"
            case _:
                yield f"{type(node).__name__.lower()};"

    def _loop(self, node: tree.Loop) -> Iterator[str]:
        for statement in node.setup:
            yield from self._statement(statement)
        condition, step = (self._expression(each) if each else "" for each in (node.condition, node.step))
        yield from self._block(f"for (; {condition}; {step})" if node.tests_first else "do", node.body.statements)
        if node.continuing:
            yield from self._block("continuing", node.continuing.statements)
        if not node.tests_first:
            yield f"while ({condition});"

    def _declaration(self, node: tree.Declare) -> str:
        declared = f"{node.variable.type} {self._name(node.variable)}"
        return f"{declared} = {self._expression(node.initializer)}" if node.initializer else declared

    def _list(self, nodes: Iterable[Expression]) -> str:
        return ", ".join(map(self._expression, nodes))

    def _operand(self, node: Expression) -> str:
        text = self._expression(node)
        return f"({text})" if isinstance(node, tree.Unary | tree.Binary | tree.Assign | tree.Conditional) else text

    def _expression(self, node: Expression) -> str:
        match node:
            case tree.Constant():
                values = [str(value).lower() for value in node.values[:_MOST_VALUES]]
                text = ", ".join(values + ["..."] * (len(node.values) > _MOST_VALUES))
                return text + "u" * (node.type.base == "uint") if node.type.is_scalar else f"{node.type}({text})"
            case tree.Name():
                return self._name(node.variable)
            case tree.Index():
                return f"{self._operand(node.base)}[{self._expression(node.index)}]"
            case tree.Member():
                return f"{self._operand(node.base)}.{node.base.type.fields[node.index].name}"
            case tree.Swizzle():
                return f"{self._operand(node.base)}.{''.join('xyzw'[each] for each in node.components)}"
            case tree.Unary():
                return node.operator + self._operand(node.operand)
            case tree.Increment():
                target = self._operand(node.target)
                return target + node.operator if node.is_postfix else node.operator + target
            case tree.Binary():
                return f"{self._operand(node.left)} {node.operator} {self._operand(node.right)}"
            case tree.Assign():
                return f"{self._expression(node.target)} {node.operator}= {self._expression(node.value)}"
            case tree.Conditional():
                return "{} ? {} : {}".format(*map(self._operand, (node.condition, node.if_true, node.if_false)))
            case tree.Sequence():
                return f"({self._list(node.expressions)})"
            case tree.Staged():
                return "{" + "; ".join([*map(self._declaration, node.steps), self._expression(node.value)]) + "}"
            case tree.Convert():
                return f"{node.type}({self._expression(node.operand)})"
            case tree.Construct():
                return f"{node.type}({self._list(node.arguments)})"
            case tree.Call():
                return f"{self._name(node.function)}({self._list(node.arguments)})"
            case tree.BuiltinCall():
                return f"{node.name}({self._list(node.arguments)})"
            case tree.Intrinsic() | tree.Polyfill():
                return f"{type(node).__name__.lower()}::{node.name}({self._list(node.arguments)})"
        raise TypeError(f"{type(node).__name__} is not an expression")
