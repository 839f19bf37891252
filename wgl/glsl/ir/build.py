"""Makes nodes for the passes. These functions work out the result's type, and check nothing."""

from collections.abc import Iterable, Sequence

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Expression, Function, Number, Statement, Storage, Variable
from wgl.glsl.ir.types import BOOL, INT, VOID, Type, vector
from wgl.glsl.log import NOWHERE

TEMPORARY = "$"  # the name of a variable that the writer numbers


def constant(type: Type, value: Number) -> Constant:
    """Return a scalar, or a vector with `value` in each component."""
    return Constant(type, NOWHERE, (value,) * type.components)


def integer(value: int) -> Constant:
    return Constant(INT, NOWHERE, (value,))


def zero(type: Type) -> Expression:
    """Return the zero value of any type."""
    return tree.Construct(type, NOWHERE, [])


def variable(type: Type, name: str = TEMPORARY, storage: Storage = "local", is_written: bool = False) -> tree.Name:
    """Create a variable, and return a reference to it."""
    return tree.Name(type, NOWHERE, Variable(name, type, storage, NOWHERE, is_written=is_written))


def name(variable: Variable) -> tree.Name:
    return tree.Name(variable.type, NOWHERE, variable)


def function(name: str, return_type: Type, parameters: Iterable[tree.Name] = ()) -> Function:
    return Function(name, return_type, [each.variable for each in parameters], NOWHERE)


def index(base: Expression, position: Expression | int) -> tree.Index:
    type = base.type
    element = type.element if type.is_array else type.column if type.is_matrix else type.scalar
    return tree.Index(element, NOWHERE, base, integer(position) if isinstance(position, int) else position)


def member(base: Expression, field: int) -> tree.Member:
    return tree.Member(base.type.fields[field].type, NOWHERE, base, field)


def swizzle(base: Expression, components: Iterable[int]) -> Expression:
    """Select components of a vector or a scalar. Selecting all of them in order gives the base itself."""
    chosen = tuple(components)
    if isinstance(base, tree.Swizzle):
        chosen, base = tuple(base.components[each] for each in chosen), base.base
    if chosen == (0, 1, 2, 3)[: base.type.rows]:
        return base
    if base.type.is_scalar:
        return splat(base, len(chosen))
    return tree.Swizzle(vector(base.type.base, len(chosen)), NOWHERE, base, chosen)


def splat(value: Expression, size: int) -> Expression:
    """Widen a scalar to a vector of `size`. Return a vector as it is."""
    return construct(vector(value.type.base, size), [value]) if value.type.is_scalar and size > 1 else value


def construct(type: Type, arguments: list[Expression]) -> Expression:
    if len(arguments) == 1 and arguments[0].type is type:
        return arguments[0]
    return tree.Construct(type, NOWHERE, arguments)


def convert(value: Expression, type: Type) -> Expression:
    return value if value.type is type else tree.Convert(type, NOWHERE, value)


def binary(left: Expression, operator: str, right: Expression) -> tree.Binary:
    """Return an operation on each component. One operand may be a scalar."""
    return tree.Binary(right.type if left.type.is_scalar else left.type, NOWHERE, operator, left, right)


def compare(left: Expression, operator: str, right: Expression) -> tree.Binary:
    """Return a comparison of each component."""
    return tree.Binary(vector("bool", left.type.rows), NOWHERE, operator, left, right)


def logical_not(value: Expression) -> tree.Unary:
    return tree.Unary(value.type, NOWHERE, "!", value)


def boolean(value: bool) -> Constant:
    return constant(BOOL, value)


def intrinsic(name: str, type: Type, *arguments: Expression) -> tree.Intrinsic:
    return tree.Intrinsic(type, NOWHERE, name, list(arguments))


def polyfill(name: str, type: Type, *arguments: Expression) -> tree.Polyfill:
    return tree.Polyfill(type, NOWHERE, name, list(arguments))


def call(function: Function, *arguments: Expression) -> tree.Call:
    return tree.Call(function.return_type, NOWHERE, function, list(arguments))


def assign(target: Expression, value: Expression, operator: str = "") -> tree.Assign:
    return tree.Assign(target.type, NOWHERE, operator, target, value)


def sequence(effects: Iterable[Expression], value: Expression | None = None) -> tree.Sequence:
    """Evaluate `effects`, then give `value`. Without a value, the type is void."""
    if value is None:
        return tree.Sequence(VOID, NOWHERE, list(effects))
    return tree.Sequence(value.type, NOWHERE, [*effects, value])


def at_run_time(value: Expression) -> Expression:
    """Hide a constant in a variable. WGSL refuses a constant expression that overflows or divides by zero."""
    held = variable(value.type)
    return tree.Staged(value.type, NOWHERE, [declare(held, value)], held)


def declare(local: tree.Name, initializer: Expression | None = None) -> tree.Declare:
    return tree.Declare(NOWHERE, local.variable, initializer)


def evaluate(expression: Expression) -> tree.Evaluate:
    return tree.Evaluate(NOWHERE, expression)


def store(target: Expression, value: Expression, operator: str = "") -> tree.Evaluate:
    return tree.Evaluate(NOWHERE, tree.Assign(target.type, NOWHERE, operator, target, value))


def returns(value: Expression | None) -> tree.Return:
    return tree.Return(NOWHERE, value)


def block(statements: Sequence[Statement]) -> tree.Block:
    return tree.Block(NOWHERE, list(statements))


def when(condition: Expression, statements: Sequence[Statement]) -> tree.If:
    return tree.If(NOWHERE, [(condition, block(statements))], None)


def count(counter: tree.Name, end: int, statements: Sequence[Statement]) -> tree.Loop:
    """Return a loop that declares `counter` and takes it from 0 to `end` - 1."""
    condition, step = compare(counter, "<", integer(end)), assign(counter, integer(1), "+")
    return tree.Loop(NOWHERE, [declare(counter, integer(0))], condition, step, block(statements), tests_first=True)
