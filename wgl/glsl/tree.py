"""The checked tree: every name resolved, every conversion explicit, every constant expression folded.

Nodes compare and hash by identity. Later stages must not change them, since one shader may be linked into many
programs. No tree is deeper than `limits` allows; walk one inside `stack.deep_stack()`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from wgl.glsl.log import Span
from wgl.glsl.types import Type

Stage = Literal["vertex", "geometry", "fragment"]
# `attribute` and `varying` have become "in" and "out". "global" and "local" are variables without a qualifier.
Storage = Literal["const", "global", "local", "parameter", "uniform", "in", "out"]
Direction = Literal["in", "out", "inout"]
Interpolation = Literal["smooth", "flat", "noperspective"]
Number = bool | int | float


@dataclass(slots=True, eq=False)
class Variable:
    name: str  # empty for a parameter without one
    type: Type
    storage: Storage
    span: Span
    initializer: Expression | None = None  # always a Constant for "const" and "uniform"
    direction: Direction = "in"  # of a parameter
    is_builtin: bool = False
    is_redeclared: bool = False  # a built-in that the source declares again
    is_read_only: bool = False
    is_used: bool = False  # the source names it in an expression, whether to read or to write it
    is_read: bool = False
    is_written: bool = False  # by an assignment, ++, -- or an out argument; not by its initializer
    max_index: int = -1  # the highest constant index, by which the linker sizes an array that has no size
    is_indexed_dynamically: bool = False
    precision: str | None = None  # in ES, with the default filled in
    interpolation: Interpolation | None = None
    centroid: bool = False
    invariant: bool = False
    location: int | None = None
    index: int | None = None  # of a fragment output, for dual-source blending
    binding: int | None = None  # of a sampler
    row_major: bool = False  # of a member of a uniform block, with the defaults applied
    block: InterfaceBlock | None = field(default=None, repr=False)  # that it is a member or the instance of


@dataclass(slots=True, eq=False)
class InterfaceBlock:
    """Without an instance, expressions name the members. With one, they take a `Member` of it.

    The instance's type is a struct, or an array of one, whose fields match `members` in order. Either way the members
    hold the qualifiers and the marks of use. gl_in is the instance of a block named gl_PerVertex.
    """

    name: str
    storage: Storage  # "uniform", "in" or "out"
    span: Span
    members: list[Variable] = field(default_factory=list)
    instance: Variable | None = None
    packing: Literal["shared", "packed", "std140"] = "shared"
    binding: int | None = None


@dataclass(slots=True, eq=False)
class Function:
    """One overload. Its prototypes and its definition share the object."""

    name: str
    return_type: Type
    parameters: list[Variable]
    span: Span
    body: Block | None = None  # None if another shader of the stage must define it
    calls: list[Function] = field(default_factory=list, repr=False)  # each once; the linker looks for recursion
    globals: list[Variable] = field(default_factory=list, repr=False)  # those that its own body names, each once
    precision: str | None = None  # of its result

    @property
    def signature(self) -> str:
        """Such as "shade(vec3, float[2])": the same for the same overload in another shader."""
        return f"{self.name}({', '.join(parameter.type.name for parameter in self.parameters)})"


@dataclass(slots=True, eq=False)
class Layout:
    """What layout qualifiers say of the whole stage."""

    origin_upper_left: bool = False
    pixel_center_integer: bool = False
    early_fragment_tests: bool = False
    input_primitive: str | None = None  # a key of INPUT_VERTICES
    output_primitive: str | None = None  # "points", "line_strip" or "triangle_strip"
    max_vertices: int | None = None


INPUT_VERTICES = {"points": 1, "lines": 2, "lines_adjacency": 4, "triangles": 3, "triangles_adjacency": 6}
OUTPUT_VERTICES = {"points": 1, "line_strip": 2, "triangle_strip": 3}


@dataclass(slots=True, eq=False)
class Shader:
    stage: Stage
    version: int
    es: bool
    compatibility: bool  # whether it sees gl_Vertex and its kin
    extensions: frozenset[str] = frozenset()  # those that it enables
    # In the order of declaration, with the built-ins that it uses or redeclares, and without anything of a block.
    globals: list[Variable] = field(default_factory=list)
    blocks: list[InterfaceBlock] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    initializer_calls: list[Function] = field(default_factory=list)  # made by the initializers of globals
    layout: Layout = field(default_factory=Layout)
    per_vertex: dict[Storage, tuple[str, ...]] = field(default_factory=dict)  # the members, if it is redeclared
    invariant_all: bool = False  # by the pragma
    uses_discard: bool = False
    log: str = ""  # warnings


@dataclass(slots=True, eq=False)
class Expression:
    type: Type
    span: Span
    depth: int = field(default=1, kw_only=True, repr=False)


@dataclass(slots=True, eq=False)
class Constant(Expression):
    """Every scalar in order: matrices by column, then elements and fields. Floats may be infinite or NaN."""

    values: tuple[Number, ...]
    origin: Variable | None = None  # the const variable, if this is the whole of one


@dataclass(slots=True, eq=False)
class Name(Expression):
    """Never of a "const". An array may be given its size later: the variable's type counts, and then the linker's."""

    variable: Variable


@dataclass(slots=True, eq=False)
class Index(Expression):
    """Of an array, a matrix or a vector, by an int or a uint. A Constant index is in range."""

    base: Expression
    index: Expression


@dataclass(slots=True, eq=False)
class Member(Expression):
    base: Expression
    index: int  # in base.type.fields


@dataclass(slots=True, eq=False)
class Swizzle(Expression):
    """Of a vector or a scalar, and never of another Swizzle."""

    base: Expression
    components: tuple[int, ...]


@dataclass(slots=True, eq=False)
class Unary(Expression):
    operator: str  # - ! ~
    operand: Expression


@dataclass(slots=True, eq=False)
class Increment(Expression):
    operator: str  # ++ --
    target: Expression
    is_postfix: bool


@dataclass(slots=True, eq=False)
class Binary(Expression):
    """The operands have one base type, except in a shift. One may be a scalar where the other is not.

    `*` with a matrix and a matrix or a vector is that of linear algebra. == and != compare whole values of one type.
    """

    operator: str  # + - * / % << >> & | ^ < > <= >= == != && || ^^
    left: Expression
    right: Expression


@dataclass(slots=True, eq=False)
class Assign(Expression):
    operator: str  # that of a Binary for a compound assignment, such as "+"; else empty
    target: Expression
    value: Expression


@dataclass(slots=True, eq=False)
class Conditional(Expression):
    condition: Expression
    if_true: Expression
    if_false: Expression


@dataclass(slots=True, eq=False)
class Sequence(Expression):
    """The comma operator."""

    expressions: list[Expression]


@dataclass(slots=True, eq=False)
class Staged(Expression):
    """A long chain of operators, cut up to keep the tree shallow: declare each local in turn, then take `value`."""

    steps: list[Variable]  # each with an initializer, which may name the one before
    value: Expression


@dataclass(slots=True, eq=False)
class Convert(Expression):
    """To another base type, with the same number of components."""

    operand: Expression


@dataclass(slots=True, eq=False)
class Construct(Expression):
    """For a struct or an array, one argument of the right type for each field or element. Else as GLSL has it.

    One scalar fills a vector or a diagonal, and one matrix makes a matrix of another size. Otherwise components are
    taken in order, and the last argument may have some left over. Arguments have the result's base type, except for
    a matrix, which stays float.
    """

    arguments: list[Expression]


@dataclass(slots=True, eq=False)
class Call(Expression):
    """Each `in` argument has its parameter's type. An `out` argument may need converting from it, on the way back."""

    function: Function
    arguments: list[Expression]


@dataclass(slots=True, eq=False)
class BuiltinCall(Expression):
    """The arguments have exactly the types of one overload, such as (vec3, float) for `max`.

    A texture function is named as in GLSL 130: texture2DProjLod and shadow2DProjLod are "textureProjLod". The old
    shadow functions are told by their type, vec4. An offset is a Constant.
    """

    name: str
    arguments: list[Expression]
    outputs: tuple[int, ...] = ()  # which arguments it writes, as modf does its second


def operands(expression: Expression) -> list[Expression]:
    """The expressions directly inside one, in the order of the source."""
    match expression:
        case Index(base=first, index=second) | Binary(left=first, right=second) | Assign(target=first, value=second):
            return [first, second]
        case Member(base=only) | Swizzle(base=only) | Unary(operand=only) | Convert(operand=only):
            return [only]
        case Increment():
            return [expression.target]
        case Conditional():
            return [expression.condition, expression.if_true, expression.if_false]
        case Sequence():
            return expression.expressions
        case Staged():
            return [*(step.initializer for step in expression.steps if step.initializer), expression.value]
        case Construct() | Call() | BuiltinCall():
            return expression.arguments
    return []


@dataclass(slots=True, eq=False)
class Statement:
    span: Span


@dataclass(slots=True, eq=False)
class Block(Statement):
    statements: list[Statement]


@dataclass(slots=True, eq=False)
class Declare(Statement):
    """A local, with its initializer if it has one. A "const" is never declared, since each use is a Constant."""

    variable: Variable


@dataclass(slots=True, eq=False)
class Evaluate(Statement):
    expression: Expression


@dataclass(slots=True, eq=False)
class If(Statement):
    branches: list[tuple[Expression, Block]]  # `if`, then each `else if`, of which there may be thousands
    otherwise: Block | None


@dataclass(slots=True, eq=False)
class Loop(Statement):
    """`for`, `while` and `do`. A condition that declares a variable is an Assign to one that `setup` declares."""

    setup: list[Statement]
    condition: Expression | None
    step: Expression | None
    body: Block
    tests_first: bool  # False for `do`


@dataclass(slots=True, eq=False)
class Case:
    labels: list[int | None]  # values of the selector's type, and None for `default`
    statements: list[Statement]  # control falls through into the next case, which also sees what these declare


@dataclass(slots=True, eq=False)
class Switch(Statement):
    selector: Expression
    cases: list[Case]


@dataclass(slots=True, eq=False)
class Return(Statement):
    value: Expression | None


@dataclass(slots=True, eq=False)
class Break(Statement):
    pass


@dataclass(slots=True, eq=False)
class Continue(Statement):
    pass


@dataclass(slots=True, eq=False)
class Discard(Statement):
    pass
