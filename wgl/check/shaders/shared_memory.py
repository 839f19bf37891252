"""Finds shared variables that are read and never given a value. wgl clears shared memory, and other drivers do not.

Any invocation may make the store that another reads, so one store anywhere in the shader is taken to be enough.
"""

from collections.abc import Iterator

from wgl.check.shaders import Remark
from wgl.glsl.ir import tree, visitor
from wgl.glsl.ir.tree import Expression, Shader, Variable

_ADVICE = "store to it in the shader, and call barrier() before it is read or updated"


def _stored_by(expression: Expression) -> list[Expression]:
    """Return the l-values that an expression itself gives a value that does not depend on their old one."""
    match expression:
        case tree.Assign(operator=""):
            return [expression.target]
        case tree.Call():
            pairs = zip(expression.function.parameters, expression.arguments, strict=True)
            return [argument for parameter, argument in pairs if parameter.direction != "in"]
        case tree.BuiltinCall(name="atomicExchange" | "atomicAnd" | "atomicOr"):  # the last two can set every bit
            return expression.arguments[:1]
        case tree.BuiltinCall():
            return [expression.arguments[index] for index in expression.outputs]
    return []


def never_stored(shader: Shader) -> Iterator[Remark]:
    first_lines: dict[Variable, int] = {}
    stored: set[Variable] = set()
    for expression in visitor.expressions_in(function.body for function in shader.functions):
        if isinstance(expression, tree.Name) and expression.variable.storage == "shared":
            line = expression.span[1]
            first_lines[expression.variable] = min(line, first_lines.get(expression.variable, line))
        roots = map(visitor.root_of, _stored_by(expression))
        stored.update(root.variable for root in roots if isinstance(root, tree.Name))
    for variable in shader.globals:
        if variable in first_lines and variable not in stored:
            problem = f"shared `{variable.name}` is read, and nothing gives it a first value"
            yield Remark(shader.stage, first_lines[variable], problem, _ADVICE)
