"""Checks variable declarations, and redeclarations of built-in variables."""

from wgl.glsl.builtin.variables import ARRAY_LIMITS
from wgl.glsl.check.access import find_variable, reference
from wgl.glsl.check.constructors import sized_like
from wgl.glsl.check.context import Context
from wgl.glsl.check.conversions import convert_implicitly
from wgl.glsl.check.expressions import check_initializer, with_sizes
from wgl.glsl.check.feedback import capture_variable
from wgl.glsl.check.layouts import COORD_LAYOUTS, DEPTH_LAYOUTS, XFB_LAYOUTS, check_agrees, read_layout
from wgl.glsl.check.opaque import set_counter_offset
from wgl.glsl.check.operators import assign, opaque_noun
from wgl.glsl.check.per_vertex import size_vertex_array
from wgl.glsl.check.qualifiers import (
    apply_fetch,
    apply_interpolation,
    apply_layout,
    check_interface_type,
    make_invariant,
    make_precise,
    storage_of,
)
from wgl.glsl.check.specifiers import has_unsized_dimension, precision_of, resolve
from wgl.glsl.check.stage_layouts import set_defaults
from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Stage, Variable
from wgl.glsl.ir.types import ATOMIC_UINT, VOID, Type
from wgl.glsl.language import CONSERVATIVE_DEPTH, COORD_CONVENTIONS, NEVER, PACK_420, V120, VARYING_LOCATIONS, Since
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax

_COLORS = ("gl_Color", "gl_SecondaryColor", "gl_FrontColor", "gl_BackColor")
_REDECLARABLE = {
    **dict.fromkeys([*_COLORS, "gl_FrontSecondaryColor", "gl_BackSecondaryColor"], Since(130)),
    **dict.fromkeys(["gl_Position", "gl_PointSize"], VARYING_LOCATIONS._replace(es=NEVER)),
    **dict.fromkeys(ARRAY_LIMITS, Since(110, 300)),
    "gl_FragCoord": COORD_CONVENTIONS,
    "gl_FragDepth": CONSERVATIVE_DEPTH,
}


def declare_variables(context: Context, node: syntax.Declaration) -> list[tree.Statement]:
    """Declare the variables, and return the statements that declare the local ones."""
    statements: list[tree.Statement] = []
    try:
        base = resolve(context, node.type)
        if base.innermost is ATOMIC_UINT and node.qualifiers.storage == "uniform":
            set_counter_offset(context, node.qualifiers, node.span)
        if not node.declarators:
            _check_empty(context, node, base)
        for declarator in node.declarators:
            if statement := _declare(context, node.qualifiers, base, declarator):
                statements.append(statement)
    finally:
        for declarator in node.declarators:
            context.declare_as_error(declarator.name)  # affects only the names that an error left undeclared
    return statements


def requalify(context: Context, node: syntax.Requalification) -> None:
    if not node.names:
        set_defaults(context, node)
    for name in node.names:
        variable = find_variable(context, name.name, name.span)
        if node.qualifiers.invariant:
            if not context.is_global:
                raise Fault(name.span, f"`{name.name}` can be made `invariant` only outside functions")
            make_invariant(context, variable, name.span)
        if node.qualifiers.precise:
            if not context.is_global and context.in_this_scope(name.name) is None:
                raise Fault(name.span, f"`{name.name}` can be made `precise` only in the scope that declares it")
            if variable.is_used:
                raise Fault(name.span, f"`{name.name}` must be made `precise` before it is used")
            make_precise(context, variable)


def _check_empty(context: Context, node: syntax.Declaration, kind: Type) -> None:
    if node.qualifiers.precision:
        precision_of(context, node.qualifiers.precision, kind, node.span)
    if kind.is_unsized and context.language.es:
        raise Fault(node.span, f"{kind} needs a size in {context.language}")
    if kind is not ATOMIC_UINT or node.qualifiers.storage != "uniform":
        read_layout(context, node.qualifiers, (), "a declaration without a name")


def _declare(
    context: Context, qualifiers: syntax.Qualifiers, base: Type, node: syntax.Declarator
) -> tree.Statement | None:
    name, span = node.name, node.span
    kind = with_sizes(context, base, node.sizes, span)
    if kind is VOID:
        raise Fault(span, f"`{name}` cannot be void")
    variable = Variable(name, kind, storage_of(context, qualifiers, span), span)
    variable.is_read_only = variable.storage in ("const", "uniform", "in")
    if kind.has_opaque and variable.storage != "uniform":
        raise Fault(span, f"`{name}` is or holds {opaque_noun(kind)}, and must be a uniform")
    if qualifiers.memory and not kind.innermost.is_image:
        raise Fault(
            span, f"`{name}` is neither an image nor in a storage block, and cannot be `{min(qualifiers.memory)}`"
        )
    variable.memory = qualifiers.memory
    variable.precision = precision_of(context, qualifiers.precision, kind, span)
    if qualifiers.words:
        apply_interpolation(context, variable, qualifiers)
    if context.is_global and name in _REDECLARABLE and node.initializer is None and context.builtin(name):
        _redeclare_builtin(context, variable, qualifiers)
        return None
    if name == "gl_LastFragData" and context.is_global and node.initializer is None and context.builtin(name):
        _redeclare_last_colors(context, variable, qualifiers)
        return None
    if qualifiers.storage == "inout":
        apply_fetch(context, variable, qualifiers)
    if variable.storage == "out":
        variable.stream = context.default_stream
    if qualifiers.layout or kind.innermost.is_opaque:
        apply_layout(context, variable, qualifiers)
    if variable.storage in ("in", "out"):
        check_interface_type(context, variable)
        if variable.is_per_vertex(context.language.stage):
            size_vertex_array(context, variable)

    if node.initializer is not None:
        try:
            _initialize(context, variable, node.initializer)
        except Fault as fault:
            if variable.storage == "const" or has_unsized_dimension(kind):
                raise
            context.log.error(fault)  # the variable's type is known, so its uses can still be checked
    elif variable.storage == "const":
        raise Fault(span, f"const `{name}` needs an initializer")
    needs_size = context.language.es and variable not in context.unsized_vertex_arrays
    if has_unsized_dimension(variable.type) and (needs_size or has_unsized_dimension(kind.element)):
        raise Fault(span, f"`{name}` of type {kind} needs a size")

    earlier = context.in_this_scope(name)
    if isinstance(earlier, Variable) and earlier.type.is_unsized and earlier.storage == variable.storage:
        return _redeclare_array(context, earlier, variable)
    context.declare(name, variable, span)
    if context.is_global:
        context.shader.globals.append(variable)
    if variable.storage != "local":
        return None
    initializer, variable.initializer = variable.initializer, None
    return tree.Declare(span, variable, initializer)


def _redeclare_array(context: Context, earlier: Variable, new: Variable) -> tree.Statement | None:
    span = new.span
    resize(earlier, new.type, span)
    if new.initializer is None:
        return None
    if context.is_global:
        earlier.initializer = new.initializer
        context.shader.globals.remove(earlier)  # move it last: the initializer may use later globals
        context.shader.globals.append(earlier)
        return None
    earlier.is_written = True
    return tree.Evaluate(
        span, assign(context, "", reference(context, earlier, span, is_read=False), new.initializer, span)
    )


def _initialize(context: Context, variable: Variable, node: syntax.Node) -> None:
    language, name, span = context.language, variable.name, variable.span
    if variable.storage in ("in", "out", "shared"):
        raise Fault(span, f"`{name}` is `{variable.storage}`, and cannot have an initializer")
    if variable.type.has_opaque:
        raise Fault(span, f"`{name}` is or holds {opaque_noun(variable.type)}, and cannot have an initializer")
    if variable.storage == "uniform":
        language.require(Since(120), span, f"an initializer for uniform `{name}`")
    if variable.type.is_array:
        language.require(V120, span, f"an initializer for array `{name}`")
    before = context.non_constant_folds
    if variable.storage in ("const", "uniform"):
        with context.wanting_constant():
            given = check_initializer(context, node, variable.type)
    else:
        given = check_initializer(context, node, variable.type)
    variable.type = sized_like(variable.type, given.type)
    variable.initializer = convert_implicitly(language, given, variable.type)
    if variable.initializer is None or has_unsized_dimension(given.type):
        raise Fault(span, f"`{name}` of type {variable.type} cannot be initialized with {given.type}")
    if isinstance(variable.initializer, Constant) and context.non_constant_folds == before:
        return
    if variable.storage == "const" and not context.is_global and language.has(PACK_420):
        variable.storage = "local"
    elif variable.storage in ("const", "uniform") or (context.is_global and language.es):
        raise Fault(span, f"the initializer of {variable.storage} `{name}` must be a constant expression in {language}")


def resize(variable: Variable, kind: Type, span: Span) -> None:
    """Give an unsized array the size of `kind`. Raise Fault if the redeclaration is invalid."""
    name = variable.name
    if not (variable.type.is_unsized and kind.is_array and kind.element is variable.type.element):
        raise Fault(span, f"`{name}` of type {variable.type} cannot be redeclared as {kind}")
    if name in ARRAY_LIMITS and kind.length > ARRAY_LIMITS[name]:
        raise Fault(span, f"`{name}` is given {kind.length} elements, and the limit is {ARRAY_LIMITS[name]}")
    if 0 < kind.length <= variable.max_index:
        raise Fault(span, f"`{name}` is given {kind.length} elements, and `{name}[{variable.max_index}]` is used")
    variable.type = kind


def _redeclare_last_colors(context: Context, new: Variable, qualifiers: syntax.Qualifiers) -> None:
    """gl_LastFragData may be redeclared with a precision and a layout, and no storage qualifier."""
    builtin = context.builtins[new.name]
    if new.storage != "global" or new.type is not builtin.type:
        raise Fault(new.span, f"`{new.name}` must be redeclared as {builtin.type}, without a storage qualifier")
    read_layout(context, qualifiers, ["noncoherent"], f"`{new.name}`")
    builtin.precision, builtin.is_redeclared, builtin.span = new.precision, True, new.span
    apply_fetch(context, builtin, qualifiers)


def _redeclare_builtin(context: Context, new: Variable, qualifiers: syntax.Qualifiers) -> None:
    name, span = new.name, new.span
    builtin = context.builtins[name]
    context.language.require(_REDECLARABLE[name], span, f"redeclaring `{name}`")
    if new.storage != builtin.storage or qualifiers.storage == "inout":
        raise Fault(span, f"`{name}` must be redeclared as `{builtin.storage}`")
    if name in context.shader.per_vertex.get(builtin.storage, ()):
        raise Fault(span, f"`{name}` is redeclared in gl_PerVertex, and cannot be redeclared outside it too")
    if name in ARRAY_LIMITS or new.type is not builtin.type:
        resize(builtin, new.type, span)
    allowed = {"gl_FragCoord": COORD_LAYOUTS, "gl_FragDepth": DEPTH_LAYOUTS}.get(name, ())
    is_capturable = builtin.storage == "out" and context.language.stage != Stage.FRAGMENT
    layout = read_layout(context, qualifiers, XFB_LAYOUTS if is_capturable else allowed, f"`{name}`")
    if is_capturable:
        capture_variable(context, builtin, layout)
    if allowed and builtin.is_used and not builtin.is_redeclared:
        raise Fault(span, f"`{name}` must be redeclared before it is used")
    if name == "gl_FragCoord":
        stage = context.shader.layout
        conventions = ("origin_upper_left" in layout, "pixel_center_integer" in layout)
        if builtin.is_redeclared and conventions != (stage.origin_upper_left, stage.pixel_center_integer):
            raise Fault(span, "`gl_FragCoord` is redeclared with another layout than before")
        stage.origin_upper_left, stage.pixel_center_integer = conventions
    elif name == "gl_FragDepth":
        for depth_layout in layout or ["depth_any"]:
            check_agrees("the layout of `gl_FragDepth`", context.shader.layout.depth_layout, depth_layout, span)
            context.shader.layout.depth_layout = depth_layout
    builtin.interpolation, builtin.centroid, builtin.sample = new.interpolation, new.centroid, new.sample
    builtin.invariant |= new.invariant
    builtin.precise |= new.precise
    builtin.is_redeclared, builtin.span = True, span
