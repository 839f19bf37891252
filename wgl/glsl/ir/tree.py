"""The typed tree: every name resolved, every conversion explicit, every constant expression folded.

Nodes compare and hash by identity. The linker and the passes never change a node, since one shader may be in many
programs. No tree is deeper than `limits` allows; walk one inside `stack.deep_stack()`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple

from wgl.glsl.ir.types import Type
from wgl.glsl.log import Span


class Stage(StrEnum):
    """The shader stages of a draw in pipeline order, and then the stage of a dispatch."""

    VERTEX = "vertex"
    TESS_CONTROL = "tessellation control"
    TESS_EVALUATION = "tessellation evaluation"
    GEOMETRY = "geometry"
    FRAGMENT = "fragment"
    COMPUTE = "compute"


TESSELLATION_STAGES = (Stage.TESS_CONTROL, Stage.TESS_EVALUATION)
# The interfaces whose variables are arrays with an element for each vertex, unless they are `patch`.
PER_VERTEX_INTERFACES = frozenset(
    {(Stage.TESS_CONTROL, "in"), (Stage.TESS_CONTROL, "out"), (Stage.TESS_EVALUATION, "in"), (Stage.GEOMETRY, "in")}
)
PATCH_INTERFACES = frozenset({(Stage.TESS_CONTROL, "out"), (Stage.TESS_EVALUATION, "in")})  # those that allow `patch`

# `attribute` and `varying` have become "in" and "out". "global" and "local" are variables without a qualifier.
Storage = Literal["const", "global", "local", "parameter", "uniform", "buffer", "shared", "in", "out"]
Packing = Literal["shared", "packed", "std140", "std430"]
MemoryQualifier = Literal["coherent", "volatile", "restrict", "readonly", "writeonly"]
Direction = Literal["in", "out", "inout"]
Interpolation = Literal["smooth", "flat", "noperspective"]
Fetch = Literal["coherent", "noncoherent"]
Number = bool | int | float


class Placement(NamedTuple):
    """Where a member of a block or of a struct lies in a buffer, as SPIR-V's decorations give it. All is in bytes."""

    offset: int
    array_strides: tuple[int, ...]  # the innermost dimension's first
    matrix_stride: int
    row_major: bool
    fields: tuple[Placement, ...]  # if it is a struct, or an array of them


@dataclass(slots=True, eq=False)
class Variable:
    name: str  # empty for an unnamed parameter
    type: Type
    storage: Storage
    span: Span
    initializer: Expression | None = None  # a Constant for "const" and "uniform"; a local's is in its Declare
    direction: Direction = "in"  # used only by parameters
    is_builtin: bool = False
    is_redeclared: bool = False  # a built-in that the source declares again
    is_read_only: bool = False
    is_used: bool = False  # an expression reads or writes it
    is_read: bool = False
    is_written: bool = False  # by an assignment, ++, -- or an out argument; not by its initializer
    max_index: int = -1  # the highest constant index, from which the linker sizes an unsized array
    is_indexed_dynamically: bool = False
    precision: str | None = None  # in ES, with the default filled in
    interpolation: Interpolation | None = None
    centroid: bool = False
    patch: bool = False  # set on a block's instance and on its members alike
    sample: bool = False
    invariant: bool = False
    precise: bool = False
    location: int | None = None
    index: int | None = None  # a fragment output's index, for dual-source blending
    fetch: Fetch | None = None  # set if it starts as the framebuffer's colour: an `inout` output, or gl_LastFragData
    # The next three are for inputs and outputs. A block's member inherits the xfb qualifiers of its block.
    component: int | None = None
    xfb_buffer: int | None = None  # set, with the default applied, whenever xfb_offset is
    xfb_offset: int | None = None  # in bytes
    stream: int = 0  # the vertex stream of a geometry shader's output, or of its block's instance
    binding: int | None = None  # a sampler's or an image's initial unit, or an atomic counter's binding point
    row_major: bool = False  # for a member of a uniform or storage block, with the defaults applied
    offset: int | None = None  # in bytes: such a member's layout(offset), or where an atomic counter lies in its buffer
    align: int | None = None  # a member's layout(align), or else that of its block
    placement: Placement | None = None  # a member's explicit layout, which replaces the rules of its block's packing
    memory: frozenset[MemoryQualifier] = frozenset()  # of an image, or of a storage block's member with its block's
    image_format: str | None = None  # an image's layout qualifier, such as "rgba8"
    block: InterfaceBlock | None = field(default=None, repr=False)  # the block, for a member or an instance

    @property
    def needs_memory(self) -> bool:
        """Whether a local must be a WGSL `var`. An array in a `let` is copied to memory each time it is indexed."""
        return self.is_written or "array" in self.type.bases

    def is_per_vertex(self, stage: Stage) -> bool:
        """Whether the stage has this variable, or the block that holds it, once for each vertex of a primitive."""
        is_single = self.patch or (self.is_builtin and self.block is None)  # such as gl_PrimitiveID
        return not is_single and (stage, self.storage) in PER_VERTEX_INTERFACES


@dataclass(slots=True, eq=False)
class InterfaceBlock:
    """An interface block. Expressions name its members directly, or take a `Member` of its instance if it has one.

    The instance's type is a struct, or an array of one, whose fields match `members` in order. In both cases the
    members hold the qualifiers and the usage flags. gl_in is the instance of a block named gl_PerVertex. The last
    member of a storage block may be an array whose length is known only at run time. It stays unsized after linking.
    """

    name: str
    storage: Storage  # "uniform", "buffer", "in" or "out"
    span: Span
    members: list[Variable] = field(default_factory=list)
    instance: Variable | None = None
    packing: Packing = "shared"
    binding: int | None = None


@dataclass(slots=True, eq=False)
class Function:
    """One overload. Its prototypes and its definition share the object."""

    name: str
    return_type: Type
    parameters: list[Variable]
    span: Span
    body: Block | None = None  # None if another shader of the stage must define it
    calls: list[Function] = field(default_factory=list, repr=False)  # distinct callees
    globals: list[Variable] = field(default_factory=list, repr=False)  # distinct globals that the body uses directly
    precision: str | None = None  # the precision of the result
    precise: bool = False  # the result is `precise`

    @property
    def signature(self) -> str:
        """A string such as "shade(vec3, float[2])", which identifies the overload across shaders."""
        return f"{self.name}({', '.join(parameter.type.name for parameter in self.parameters)})"

    @property
    def prototype(self) -> str:
        """A string such as "void shade(in vec3, out float[2])"."""
        parameters = ", ".join(f"{parameter.direction} {parameter.type.name}" for parameter in self.parameters)
        return f"{self.return_type.name} {self.name}({parameters})"


@dataclass(slots=True, eq=False)
class Subroutine:
    """A function that subroutine uniforms can select. A subroutine type is a Function without a body."""

    function: Function
    types: list[Function]
    index: int | None  # from its layout qualifier


@dataclass(slots=True, eq=False)
class SubroutineUniform:
    """A subroutine uniform, or an array of them. A call through it is a Call of `dispatcher`, which the linker defines.

    For an array, the dispatcher's first argument is the element's position, and the call's own arguments follow.
    """

    variable: Variable  # an int in place of each subroutine; no expression refers to it
    type: Function
    dispatcher: Function


@dataclass(slots=True, eq=False)
class Layout:
    """The layout qualifiers that apply to the whole stage."""

    origin_upper_left: bool = False
    pixel_center_integer: bool = False
    early_fragment_tests: bool = False
    depth_layout: str | None = None  # such as "depth_less", if gl_FragDepth is redeclared
    blend_support: frozenset[str] = frozenset()  # some of BLEND_EQUATIONS
    input_primitive: str | None = None  # a key of INPUT_VERTICES
    output_primitive: str | None = None  # "points", "line_strip" or "triangle_strip"
    max_vertices: int | None = None
    invocations: int | None = None
    streams: set[int] = field(default_factory=set)  # those that EmitStreamVertex and EndStreamPrimitive name
    patch_vertices: int | None = None  # the `vertices` of a tessellation control shader's output patch
    # The next four are a tessellation evaluation shader's. The linker applies the defaults.
    domain: str | None = None  # one of DOMAINS
    spacing: str | None = None  # one of SPACINGS
    vertex_order: str | None = None  # one of VERTEX_ORDERS
    point_mode: bool = False
    local_size: tuple[int, int, int] | None = None
    declares_xfb: bool = False  # the stage has an xfb qualifier, so it and not the API says what is captured
    xfb_strides: dict[int, int] = field(default_factory=dict)  # the declared xfb_stride of each buffer, in bytes

    @property
    def tessellated_primitive(self) -> str:
        """What the tessellator makes: "points", "lines" or "triangles"."""
        return "points" if self.point_mode else "lines" if self.domain == "isolines" else "triangles"


BLEND_EQUATIONS = (
    *("multiply", "screen", "overlay", "darken", "lighten", "colordodge", "colorburn", "hardlight", "softlight"),
    *("difference", "exclusion", "hsl_hue", "hsl_saturation", "hsl_color", "hsl_luminosity"),
)
INPUT_VERTICES = {"points": 1, "lines": 2, "lines_adjacency": 4, "triangles": 3, "triangles_adjacency": 6}
OUTPUT_VERTICES = {"points": 1, "line_strip": 2, "triangle_strip": 3}
DOMAINS = ("triangles", "quads", "isolines")
SPACINGS = ("equal_spacing", "fractional_even_spacing", "fractional_odd_spacing")
VERTEX_ORDERS = ("ccw", "cw")


@dataclass(slots=True, eq=False)
class Shader:
    stage: Stage
    version: int
    es: bool
    compatibility: bool  # whether the compatibility built-ins, such as gl_Vertex, are visible
    extensions: frozenset[str] = frozenset()  # the enabled extensions
    # In declaration order. Includes the built-ins that are used or redeclared, but no block members or instances.
    globals: list[Variable] = field(default_factory=list)
    blocks: list[InterfaceBlock] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    initializer_calls: list[Function] = field(default_factory=list)  # functions called by global initializers
    subroutines: list[Subroutine] = field(default_factory=list)
    subroutine_uniforms: list[SubroutineUniform] = field(default_factory=list)
    layout: Layout = field(default_factory=Layout)
    per_vertex: dict[Storage, tuple[str, ...]] = field(default_factory=dict)  # members of a redeclared gl_PerVertex
    invariant_all: bool = False  # set by `#pragma STDGL invariant(all)`
    uses_discard: bool = False
    uses_precise: bool = False
    uses_implicit_length: bool = False  # it calls length() on an array that the linker sizes
    is_spirv: bool = False  # then the reader made up its names, and they are not reflected
    log: str = ""  # warnings


@dataclass(slots=True, eq=False)
class Expression:
    type: Type
    span: Span
    depth: int = field(default=1, kw_only=True, repr=False)


@dataclass(slots=True, eq=False)
class Constant(Expression):
    """A folded value. `values` lists every scalar: matrices by column, arrays and structs in order.

    Floats may be infinite or NaN.
    """

    values: tuple[Number, ...]
    origin: Variable | None = None  # the const variable, if the expression names one as a whole


@dataclass(slots=True, eq=False)
class Name(Expression):
    """A reference to a variable. A "const" variable becomes a Constant instead.

    An array may be sized after this node is made, so trust the variable's type until the linker updates the node's.
    """

    variable: Variable


@dataclass(slots=True, eq=False)
class Index(Expression):
    """An array, a matrix or a vector, indexed by an int or a uint.

    A Constant index is in range, except that it may lie past the end of an array of run-time length.
    """

    base: Expression
    index: Expression


@dataclass(slots=True, eq=False)
class Member(Expression):
    base: Expression
    index: int  # an index into base.type.fields


@dataclass(slots=True, eq=False)
class Swizzle(Expression):
    """A swizzle of a vector or a scalar. Nested swizzles are combined, so `base` is never a Swizzle."""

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
    """A binary operation. The operands have the same base type, except in a shift. One may be a scalar and one not.

    `*` between a matrix and a matrix or a vector is the linear algebra product. == and != compare whole values of the
    same type. A pass may make a comparison whose result is a vector, which compares each component.
    """

    operator: str  # + - * / % << >> & | ^ < > <= >= == != && || ^^
    left: Expression
    right: Expression


@dataclass(slots=True, eq=False)
class Assign(Expression):
    operator: str  # for a compound assignment, the binary operator, such as "+"; otherwise empty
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
    """An expression with temporaries: declare `steps`, then evaluate `value`.

    The checker splits a long operator chain in this way, to keep the tree shallow.
    """

    steps: list[Declare]  # an initializer may use the earlier steps
    value: Expression


@dataclass(slots=True, eq=False)
class Convert(Expression):
    """A conversion to another base type, with the same number of components."""

    operand: Expression


@dataclass(slots=True, eq=False)
class Construct(Expression):
    """A constructor call. A struct or an array has one argument of the exact type for each field or element.

    One scalar fills a vector or a diagonal, and one matrix makes a matrix of another size. Otherwise components are
    taken in order, and the last argument may have some left over. Arguments have the result's base type, except for
    a matrix that gives components to a scalar or a vector.
    """

    arguments: list[Expression]


@dataclass(slots=True, eq=False)
class Call(Expression):
    """A call of a user function. Each `in` argument has its parameter's type; an `out` one may need converting back."""

    function: Function
    arguments: list[Expression]


@dataclass(slots=True, eq=False)
class BuiltinCall(Expression):
    """A call of a built-in function. The arguments match one overload exactly, such as (vec3, float) for `max`.

    Texture functions have their GLSL 1.30 names: texture2DProjLod and shadow2DProjLod are both "textureProjLod". The
    old shadow functions are distinguished by their result type, vec4. A texel offset is a Constant, except in
    textureGatherOffset. `a.length()` of an array of run-time length is a call of "arrayLength". For an
    array that the linker sizes it is a call of "implicitLength", which the linker replaces.

    The first argument of an atomic memory function is an l-value in buffer or shared memory. It is not in `outputs`.
    """

    name: str
    arguments: list[Expression]
    outputs: tuple[int, ...] = ()  # the indices of the out arguments, such as modf's second


@dataclass(slots=True, eq=False)
class Intrinsic(Expression):
    """A call of one of WGSL's built-in functions, by its WGSL name. Only passes make these."""

    name: str
    arguments: list[Expression]


@dataclass(slots=True, eq=False)
class Polyfill(Expression):
    """A call of a function of wgsl/polyfills.py, made for the type of the first argument. Only passes make these."""

    name: str
    arguments: list[Expression]


@dataclass(slots=True, eq=False)
class Statement:
    span: Span


@dataclass(slots=True, eq=False)
class Block(Statement):
    statements: list[Statement]


@dataclass(slots=True, eq=False)
class Declare(Statement):
    """Declares a local variable, with any initializer. A "const" is never declared, because each use is a Constant."""

    variable: Variable
    initializer: Expression | None = None


@dataclass(slots=True, eq=False)
class Evaluate(Statement):
    expression: Expression


@dataclass(slots=True, eq=False)
class If(Statement):
    branches: list[tuple[Expression, Block]]  # `if`, then each `else if`, of which there may be thousands
    otherwise: Block | None


@dataclass(slots=True, eq=False)
class Loop(Statement):
    """A `for`, `while` or `do` loop.

    A condition that declares a variable becomes an Assign, and `setup` declares it.
    """

    setup: list[Statement]
    condition: Expression | None
    step: Expression | None
    body: Block
    tests_first: bool  # False for `do`
    continuing: Block | None = None  # a pass puts here what must run after the body and before the condition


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


@dataclass(slots=True, eq=False)
class Definition:
    """The code of a function in a Module. Calls name the Function, so a pass can replace this and leave them alone."""

    return_type: Type
    parameters: list[Variable]
    statements: list[Statement]


@dataclass(frozen=True, slots=True, eq=False)
class Module:
    """One stage on its way through the passes.

    A name that starts with `$`, which GLSL cannot spell, is the compiler's own, and is written without the `$`.
    A function that is called and not defined here is left for the caller of the compiler to define.
    """

    stage: Stage
    definitions: dict[Function, Definition]  # the user's functions come after their callees
    roots: tuple[Function, ...]  # the functions that run the stage, in order: any initializer of globals, then `main`
    # The stage interface pass fills in these two.
    globals: tuple[Declare, ...] = ()
    structs: tuple[Type, ...] = ()  # the structs that belong to this stage's code, and not to the shared declarations


Jump = Return | Break | Continue | Discard
Node = Expression | Statement | Case | Definition
