"""The syntax tree: what the source says, before any name is looked up."""

from __future__ import annotations

from dataclasses import dataclass, field

from wgl.glsl.log import Span
from wgl.glsl.tree import Number
from wgl.glsl.types import Type


@dataclass(slots=True)
class Node:
    span: Span


@dataclass(slots=True)
class Literal(Node):
    type: Type
    value: Number


@dataclass(slots=True)
class Identifier(Node):
    name: str


@dataclass(slots=True)
class Subscript(Node):
    base: Node
    index: Node | None  # None only on the way to a constructor, as in Light[](a, b)


@dataclass(slots=True)
class Selection(Node):
    base: Node
    name: str


@dataclass(slots=True)
class Length(Node):
    base: Node


@dataclass(slots=True)
class Call(Node):
    """Of a function or a constructor."""

    name: str
    sizes: list[Node | None]  # of an array's constructor
    arguments: list[Node]


@dataclass(slots=True)
class Unary(Node):
    operator: str
    operand: Node
    is_postfix: bool = False


@dataclass(slots=True)
class Chain(Node):
    """Binary operators that apply from left to right."""

    first: Node
    links: list[tuple[str, Span, Node]]


@dataclass(slots=True)
class Assignment(Node):
    operator: str  # "=", "+=" ...
    target: Node
    value: Node


@dataclass(slots=True)
class Conditional(Node):
    condition: Node
    if_true: Node
    if_false: Node


@dataclass(slots=True)
class Comma(Node):
    operands: list[Node]


@dataclass(slots=True)
class InitializerList(Node):
    items: list[Node]


@dataclass(slots=True)
class LayoutItem(Node):
    name: str
    value: Node | None


@dataclass(slots=True)
class Qualifiers:
    words: tuple[str, ...] = ()  # all of them, in order
    const: bool = False
    storage: str | None = None  # attribute, varying, uniform, in, out or inout
    interpolation: str | None = None
    precision: str | None = None
    centroid: bool = False
    invariant: bool = False
    layout: tuple[LayoutItem, ...] = ()


@dataclass(slots=True)
class TypeName(Node):
    name: str
    sizes: list[Node | None] = field(default_factory=list)  # outermost first
    fields: list[Declaration] | None = None  # if it defines a struct


@dataclass(slots=True)
class Declarator(Node):
    name: str
    sizes: list[Node | None]
    initializer: Node | None = None


@dataclass(slots=True)
class Declaration(Node):
    qualifiers: Qualifiers
    type: TypeName
    declarators: list[Declarator]


@dataclass(slots=True)
class Requalification(Node):
    """Such as `invariant gl_Position;`, or with no names, `layout(points) in;`."""

    qualifiers: Qualifiers
    names: list[Identifier]


@dataclass(slots=True)
class DefaultPrecision(Node):
    precision: str
    type: TypeName


@dataclass(slots=True)
class InterfaceBlock(Node):
    qualifiers: Qualifiers
    name: str
    members: list[Declaration]
    instance: Declarator | None


@dataclass(slots=True)
class Parameter(Node):
    qualifiers: Qualifiers
    type: TypeName
    name: str
    sizes: list[Node | None]


@dataclass(slots=True)
class Function(Node):
    qualifiers: Qualifiers
    return_type: TypeName
    name: str
    parameters: list[Parameter]
    body: Compound | None = None


@dataclass(slots=True)
class Compound(Node):
    statements: list[Node]  # an expression stands for itself


@dataclass(slots=True)
class If(Node):
    branches: list[tuple[Node, Node]]
    otherwise: Node | None


@dataclass(slots=True)
class Loop(Node):
    setup: Node | None
    condition: Node | None  # an expression, or a Declaration of one variable
    step: Node | None
    body: Node
    tests_first: bool = True


@dataclass(slots=True)
class CaseLabel(Node):
    value: Node | None  # None for `default`


@dataclass(slots=True)
class Switch(Node):
    selector: Node
    statements: list[Node]  # with the labels among them


@dataclass(slots=True)
class Jump(Node):
    keyword: str
    value: Node | None
