"""The syntax tree, as parsed and before any name is resolved.

Nodes define neither == nor repr, because generating those would dominate the compiler's import time.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from wgl.glsl.ir.tree import MemoryQualifier, Number
from wgl.glsl.ir.types import Type
from wgl.glsl.log import Span


@dataclass(slots=True, eq=False, repr=False)
class Node:
    span: Span


@dataclass(slots=True, eq=False, repr=False)
class Literal(Node):
    type: Type
    value: Number


@dataclass(slots=True, eq=False, repr=False)
class Identifier(Node):
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Subscript(Node):
    base: Node
    index: Node | None  # None only in an unsized array constructor, as in Light[](a, b)


@dataclass(slots=True, eq=False, repr=False)
class Selection(Node):
    base: Node
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Length(Node):
    base: Node


@dataclass(slots=True, eq=False, repr=False)
class Call(Node):
    """A call of a function or a constructor."""

    name: str
    sizes: list[Node | None]  # the dimensions, in an array constructor
    arguments: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class Unary(Node):
    operator: str
    operand: Node
    is_postfix: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Chain(Node):
    """A sequence of binary operators that apply from left to right."""

    first: Node
    links: list[tuple[str, Span, Node]]


@dataclass(slots=True, eq=False, repr=False)
class Assignment(Node):
    operator: str  # "=", "+=" ...
    target: Node
    value: Node


@dataclass(slots=True, eq=False, repr=False)
class Conditional(Node):
    condition: Node
    if_true: Node
    if_false: Node


@dataclass(slots=True, eq=False, repr=False)
class Comma(Node):
    operands: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class InitializerList(Node):
    items: list[Node]


@dataclass(slots=True, eq=False, repr=False)
class LayoutItem(Node):
    name: str
    value: Node | None


@dataclass(slots=True, eq=False, repr=False)
class Qualifiers:
    words: tuple[str, ...] = ()  # every qualifier, in source order
    const: bool = False
    storage: str | None = None  # attribute, varying, uniform, buffer, shared, in, out or inout
    interpolation: str | None = None
    precision: str | None = None
    centroid: bool = False
    patch: bool = False
    sample: bool = False
    invariant: bool = False
    precise: bool = False
    memory: frozenset[MemoryQualifier] = frozenset()
    layout: tuple[LayoutItem, ...] = ()
    subroutine_types: tuple[Identifier, ...] = ()  # the list in `subroutine(a, b)`


@dataclass(slots=True, eq=False, repr=False)
class TypeName(Node):
    name: str
    sizes: list[Node | None] = field(default_factory=list)  # outermost first
    fields: list[Declaration] | None = None  # set if this defines a struct


@dataclass(slots=True, eq=False, repr=False)
class Declarator(Node):
    name: str
    sizes: list[Node | None]
    initializer: Node | None = None


@dataclass(slots=True, eq=False, repr=False)
class Declaration(Node):
    qualifiers: Qualifiers
    type: TypeName
    declarators: list[Declarator]


@dataclass(slots=True, eq=False, repr=False)
class Requalification(Node):
    """A declaration that only applies qualifiers: `invariant gl_Position;`, or without names, `layout(points) in;`."""

    qualifiers: Qualifiers
    names: list[Identifier]


@dataclass(slots=True, eq=False, repr=False)
class DefaultPrecision(Node):
    precision: str
    type: TypeName


@dataclass(slots=True, eq=False, repr=False)
class InterfaceBlock(Node):
    qualifiers: Qualifiers
    name: str
    members: list[Declaration]
    instance: Declarator | None


@dataclass(slots=True, eq=False, repr=False)
class Parameter(Node):
    qualifiers: Qualifiers
    type: TypeName
    name: str
    sizes: list[Node | None]


@dataclass(slots=True, eq=False, repr=False)
class Function(Node):
    qualifiers: Qualifiers
    return_type: TypeName
    name: str
    parameters: list[Parameter]
    body: Compound | None = None


@dataclass(slots=True, eq=False, repr=False)
class Compound(Node):
    statements: list[Node]  # an expression statement is just its expression node


@dataclass(slots=True, eq=False, repr=False)
class If(Node):
    branches: list[tuple[Node, Node]]
    otherwise: Node | None


@dataclass(slots=True, eq=False, repr=False)
class Loop(Node):
    setup: Node | None
    condition: Node | None  # an expression, or a Declaration of one variable
    step: Node | None
    body: Node
    tests_first: bool = True


@dataclass(slots=True, eq=False, repr=False)
class CaseLabel(Node):
    value: Node | None  # None for `default`


@dataclass(slots=True, eq=False, repr=False)
class Switch(Node):
    selector: Node
    statements: list[Node]  # including the case labels


@dataclass(slots=True, eq=False, repr=False)
class Jump(Node):
    keyword: str
    value: Node | None
