"""Writes modules, functions and statements."""

from collections.abc import Iterable

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Definition, Module, Statement, Variable
from wgl.glsl.ir.types import VOID, array_of
from wgl.glsl.wgsl.declarations import Declarations
from wgl.glsl.wgsl.expressions import ExpressionWriter
from wgl.glsl.wgsl.text import INDENT, literal, prefix

_KEYWORDS: dict[type, str] = {tree.Break: "break;", tree.Continue: "continue;", tree.Discard: "discard;"}


def write_module(module: Module, declarations: Declarations) -> str:
    """Return the WGSL of a stage. The modules whose variables it refers to must have been written."""
    names, symbols = declarations.names, declarations.symbols
    structs = [declarations.struct_declaration(each) for each in module.structs]
    for function in module.definitions:
        symbols[function] = names.take(
            f"{module.stage.name.lower()}_main" if function.name == "main" else function.name
        )
    variables = []
    for each in module.globals:
        name = symbols[each.variable] = names.take(each.variable.name)
        value = f" = {declarations.constant(each.initializer)}" if isinstance(each.initializer, tree.Constant) else ""
        variables.append(f"var<private> {name}: {declarations.type(each.variable.type)}{value};")
    functions = [
        _FunctionWriter(declarations).function(symbols[function], definition)
        for function, definition in module.definitions.items()
    ]
    return "\n\n".join([*structs, "\n".join(variables), *functions]) + "\n"


class _FunctionWriter(ExpressionWriter):
    def __init__(self, declarations: Declarations) -> None:
        super().__init__(declarations)
        self._lines: list[str] = []
        self._indent = ""

    def function(self, name: str, node: Definition) -> str:
        parameters = ", ".join([self._parameter(each) for each in node.parameters])
        result = "" if node.return_type is VOID else f" -> {self.declarations.type(node.return_type)}"
        self._block(f"fn {name}({parameters}){result}", node.statements)
        return "\n".join(self._lines)

    def _parameter(self, parameter: Variable) -> str:
        type = self.declarations.type(parameter.type)
        return f"{self.name_local(parameter)}: {type if parameter.direction == 'in' else f'ptr<function, {type}>'}"

    def _line(self, text: str) -> None:
        self._lines.append(self._indent + text)

    def _open(self, head: str) -> None:
        if head.startswith("else"):
            self._lines[-1] += f" {head} {{"
        else:
            self._lines.append(f"{self._indent}{head} {{")
        self._indent += INDENT

    def _close(self) -> None:
        self._indent = self._indent.removesuffix(INDENT)
        self._line("}")

    def _block(self, head: str, statements: Iterable[Statement]) -> None:
        self._open(head)
        self._statements(statements)
        self._close()

    def _statements(self, statements: Iterable[Statement]) -> None:
        for node in statements:
            if type(node) is tree.Evaluate:  # most statements are, and this test is faster than a class pattern
                self._line(f"{self.expression(node.expression)};")
                continue
            match node:
                case tree.Declare():
                    self._declare(node)
                case tree.Return():
                    self._line(f"return {self.expression(node.value)};" if node.value else "return;")
                case tree.If():
                    self._if(node)
                case tree.Loop():
                    self._loop(node)
                case tree.Switch():
                    self._switch(node)
                case tree.Block():
                    self._statements(node.statements)  # each local has a name of its own, so no braces are needed
                case _:
                    self._line(_KEYWORDS[type(node)])

    def _declare(self, node: tree.Declare) -> None:
        variable, type = node.variable, node.variable.type
        if node.initializer:
            value = self.expression(node.initializer)
            self._line(f"{'var' if variable.needs_memory else 'let'} {self.name_local(variable)} = {value};")
            return
        if type.is_unsized:
            type = array_of(type.element, max(variable.max_index + 1, 1))
        self._line(f"var {self.name_local(variable)}: {self.declarations.type(type)};")

    def _if(self, node: tree.If) -> None:
        for position, (condition, body) in enumerate(node.branches):
            self._block(f"{'else if' if position else 'if'} {self.expression(condition)}", body.statements)
        if node.otherwise:
            self._block("else", node.otherwise.statements)

    def _loop(self, node: tree.Loop) -> None:
        self._statements(node.setup)
        step = self.expression(node.step) if node.step else ""
        if node.tests_first and not node.continuing:
            condition = self.expression(node.condition) if node.condition else ""
            head = f"for (; {condition}; {step})" if step else f"while {condition}" if condition else "loop"
            self._block(head, node.body.statements)
            return
        self._open("loop")
        self._statements(node.body.statements)
        self._open("continuing")
        self._statements(node.continuing.statements if node.continuing else ())
        if node.condition:
            self._line(f"break if {prefix('!', self.expression(node.condition))};")
        self._close()
        self._close()

    def _switch(self, node: tree.Switch) -> None:
        self._open(f"switch {self.expression(node.selector)}")
        for case in node.cases:
            labels = [literal(label, node.selector.type.base) for label in case.labels if label is not None]
            self._block("default:" if None in case.labels else f"case {', '.join(labels)}:", case.statements)
        self._close()
