"""Resolves type specifiers, including struct definitions, and precision qualifiers."""

from wgl.glsl.check.constructors import within_limits
from wgl.glsl.check.context import Context, DefaultPrecision
from wgl.glsl.check.expressions import named_type, not_a_type, with_sizes
from wgl.glsl.check.operators import opaque_noun
from wgl.glsl.ir.tree import Stage
from wgl.glsl.ir.types import ATOMIC_UINT, FLOAT, INT, VOID, Field, Type, struct
from wgl.glsl.language import V120, Since
from wgl.glsl.limits import MAX_TYPE_COMPONENTS
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax

_NO_EMBEDDED_STRUCTS = Since(120, 100)


def resolve(context: Context, name: syntax.TypeName, limit: int = MAX_TYPE_COMPONENTS) -> Type:
    kind = named_type(context, name.name) if name.fields is None else _define_struct(context, name, name.fields)
    if kind is None:
        raise not_a_type(context, name.name, name.span)
    if name.sizes and not context.language.es:
        context.language.tolerate(V120, name.span, "an array's size before its name", context.log)
    return with_sizes(context, kind, name.sizes, name.span, limit)


def has_unsized_dimension(kind: Type) -> bool:
    return kind.is_array and not kind.components


def _define_struct(context: Context, name: syntax.TypeName, declarations: list[syntax.Declaration]) -> Type:
    fields: dict[str, Field] = {}
    for declaration in declarations:
        qualifiers = declaration.qualifiers
        if extra := [word for word in qualifiers.words if word != qualifiers.precision]:
            raise Fault(declaration.span, f"a struct's field cannot be `{extra[0]}`")
        for declarator, kind in member_types(context, declaration):
            if declarator.name in fields:
                raise Fault(declarator.span, f"struct `{name.name}` has two fields named `{declarator.name}`")
            if has_unsized_dimension(kind):
                raise Fault(declarator.span, f"field `{declarator.name}` needs a size")
            if kind.innermost.is_image or kind.innermost is ATOMIC_UINT:  # these need a layout, and a field has none
                raise Fault(declarator.span, f"`{declarator.name}` is {opaque_noun(kind)}, and cannot be in a struct")
            context.check_name(declarator.name, declarator.span)
            precision = precision_of(context, qualifiers.precision, kind, declarator.span)
            fields[declarator.name] = Field(declarator.name, kind, precision)
    made = within_limits(struct(name.name or "#anonymous", tuple(fields.values())), name.span)
    if name.name:
        if context.is_global and context.in_this_scope(context.function_key(name.name)):
            raise Fault(name.span, f"`{name.name}` is already declared in this scope")
        context.declare(name.name, made, name.span)
    return made


def member_types(
    context: Context, declaration: syntax.Declaration, limit: int = MAX_TYPE_COMPONENTS
) -> list[tuple[syntax.Declarator, Type]]:
    """Return each declarator, with its type, of one member declaration in a struct or a block."""
    if declaration.type.fields is not None and context.language.has(_NO_EMBEDDED_STRUCTS):
        raise Fault(declaration.span, f"{context.language} cannot define a struct inside a struct or a block")
    base = resolve(context, declaration.type, limit)
    if base is VOID:
        raise Fault(declaration.span, f"`{declaration.declarators[0].name}` cannot be void")
    return [(each, with_sizes(context, base, each.sizes, each.span, limit)) for each in declaration.declarators]


def _precision_key(kind: Type) -> str | None:
    """Return the symbol table key of the type's default precision, or None if the type takes no precision."""
    kind = kind.innermost
    if kind.is_opaque:
        return f"precision {kind}"
    return {"float": "precision float", "int": "precision int", "uint": "precision int"}.get(kind.base)


def precision_of(context: Context, declared: str | None, kind: Type, span: Span) -> str | None:
    if declared is None and not context.language.es:
        return None
    key = _precision_key(kind)
    if declared and (key is None or (kind.innermost is ATOMIC_UINT and declared != "highp" and context.language.es)):
        raise Fault(span, f"{kind} cannot be `{declared}`")
    if key is None or declared:
        return declared
    default = context.lookup(key)
    if not isinstance(default, DefaultPrecision):
        name = key.removeprefix("precision ")
        raise Fault(span, f"{kind} has no precision here; give one, or a default with `precision mediump {name};`")
    return default.precision


def set_default_precision(context: Context, node: syntax.DefaultPrecision) -> None:
    kind = resolve(context, node.type)
    if kind is not FLOAT and kind is not INT and not kind.is_opaque:
        raise Fault(node.span, f"only float, int and the opaque types have a default precision, not {kind}")
    precision_of(context, node.precision, kind, node.span)
    context.bind(f"precision {kind}", DefaultPrecision(node.precision))


def set_initial_precisions(context: Context) -> None:
    defaults = {"int": "mediump"} if context.language.stage == Stage.FRAGMENT else {"int": "highp", "float": "highp"}
    defaults |= {"sampler2D": "lowp", "samplerCube": "lowp", "atomic_uint": "highp"}
    for name, precision in defaults.items():
        context.bind(f"precision {name}", DefaultPrecision(precision))
