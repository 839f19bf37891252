"""Checks a variable's qualifiers, and the types that inputs and outputs may have."""

from typing import cast

from wgl.glsl import limits
from wgl.glsl.check.context import Context
from wgl.glsl.check.feedback import capture_variable, output_layouts
from wgl.glsl.check.layouts import check_range, read_layout
from wgl.glsl.check.opaque import apply_opaque_layout, opaque_layouts
from wgl.glsl.ir.tree import PATCH_INTERFACES, Function, Interpolation, Stage, Storage, Variable
from wgl.glsl.language import (
    ATTRIBUTE_LOCATIONS,
    COHERENT_FETCH,
    COORD_CONVENTIONS,
    DOUBLE_ATTRIBUTES,
    FRAMEBUFFER_FETCH,
    GPU_SHADER_4,
    UNIFORM_LOCATIONS,
    V130,
    V130_OR_GPU_SHADER_4,
    V150,
    VARYING_LOCATIONS,
    Since,
)
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse.syntax import Qualifiers

_IN_AND_OUT = Since(
    130,
    300,
    ATTRIBUTE_LOCATIONS.extensions
    + COORD_CONVENTIONS.extensions
    + VARYING_LOCATIONS.extensions
    + GPU_SHADER_4.extensions,
)
_STRUCT_VARYINGS = Since(150, 300)
_INVARIANT_COLORS = Since(130, 100)
_NO_INVARIANT_INPUTS = Since(420, 300)


def storage_of(context: Context, qualifiers: Qualifiers, span: Span) -> Storage:
    word, language = qualifiers.storage, context.language
    if "subroutine" in qualifiers.words:
        raise Fault(span, "a variable inside a function cannot be `subroutine`")
    if word is None:
        return "const" if qualifiers.const else "global" if context.is_global else "local"
    if qualifiers.const:
        raise Fault(span, f"`const` cannot be combined with `{word}`")
    if word == "inout":
        if not (context.is_global and language.stage == Stage.FRAGMENT and language.has(FRAMEBUFFER_FETCH)):
            raise Fault(span, "`inout` is only for parameters")
        language.require(V130, span, "a global `inout`")
        return "out"
    if not context.is_global:
        raise Fault(span, f"a variable inside a function cannot be `{word}`")
    if word == "buffer":
        raise Fault(span, "a `buffer` variable must be a member of a block")
    if word != "uniform" and (word == "shared") != (language.stage == Stage.COMPUTE):
        raise Fault(span, f"a {language.stage} shader cannot have a global `{word}`")
    if word == "attribute":
        if language.stage != Stage.VERTEX:
            raise Fault(span, f"a {language.stage} shader cannot have an `attribute`")
        return "in"
    if word == "varying":
        return "in" if language.stage == Stage.FRAGMENT else "out"
    if word in ("in", "out"):
        language.require(_IN_AND_OUT, span, f"a global `{word}`")
    return cast(Storage, word)


def is_varying(context: Context, variable: Variable) -> bool:
    """Return whether the variable passes from one stage to another."""
    stage = context.language.stage
    return (variable.storage == "in" and stage != Stage.VERTEX) or (
        variable.storage == "out" and stage != Stage.FRAGMENT
    )


def apply_interpolation(context: Context, variable: Variable, qualifiers: Qualifiers) -> None:
    word = qualifiers.interpolation or ("centroid" if qualifiers.centroid else "sample" if qualifiers.sample else None)
    if word and not is_varying(context, variable):
        raise Fault(variable.span, f"`{variable.name}` does not pass between stages, and cannot be `{word}`")
    if qualifiers.interpolation and qualifiers.storage == "varying" and not context.language.has(GPU_SHADER_4):
        raise Fault(variable.span, f"`{qualifiers.interpolation}` needs `in` or `out`, not `varying`")
    variable.interpolation = cast(Interpolation | None, qualifiers.interpolation)
    variable.centroid, variable.sample = qualifiers.centroid, qualifiers.sample
    if qualifiers.patch:
        check_patch(context, variable.name, variable.storage, variable.span)
        variable.patch = True
    if qualifiers.invariant:
        later = qualifiers.words[qualifiers.words.index("invariant") :]
        make_invariant(context, variable, variable.span, is_tolerated="in" not in later)  # Mesa refuses only that order
    if qualifiers.precise:
        make_precise(context, variable)


def check_patch(context: Context, name: str, storage: Storage, span: Span) -> None:
    if (context.language.stage, storage) not in PATCH_INTERFACES:
        raise Fault(span, f"`{name}` does not pass between the two tessellation stages, and cannot be `patch`")


def make_invariant(context: Context, variable: Variable, span: Span, is_tolerated: bool = False) -> None:
    """With `is_tolerated`, an input may be invariant in any desktop version."""
    language = context.language
    if variable.storage == "in":
        is_tolerated = is_tolerated and not language.es
        is_allowed = is_varying(context, variable) and (is_tolerated or not language.has(_NO_INVARIANT_INPUTS))
        is_allowed &= variable.name != "gl_FrontFacing"
    else:
        is_allowed = is_varying(context, variable) or (variable.storage == "out" and language.has(_INVARIANT_COLORS))
    if not is_allowed:
        raise Fault(span, f"`{variable.name}` cannot be `invariant` in a {language.stage} shader of {language}")
    if variable.is_used:
        raise Fault(span, f"`{variable.name}` must be made `invariant` before it is used")
    variable.invariant = True


def make_precise(context: Context, target: Variable | Function) -> None:
    target.precise = context.shader.uses_precise = True


def apply_fetch(context: Context, variable: Variable, qualifiers: Qualifiers) -> None:
    """Make an output, or gl_LastFragData, start as the colour that the framebuffer has."""
    if any(item.name == "noncoherent" for item in qualifiers.layout):
        variable.fetch = "noncoherent"
    else:
        context.language.require(COHERENT_FETCH, variable.span, f"`{variable.name}` without `layout(noncoherent)`")
        variable.fetch = "coherent"


def apply_layout(context: Context, variable: Variable, qualifiers: Qualifiers) -> None:
    language, span, kind = context.language, variable.span, variable.type
    if qualifiers.storage in ("attribute", "varying"):
        raise Fault(span, f"a layout needs `in` or `out`, not `{qualifiers.storage}`")
    is_opaque = kind.innermost.is_opaque
    allowed = list(opaque_layouts(kind)) if is_opaque else _interface_layouts(variable.storage, language.stage)
    allowed += ["noncoherent"] if qualifiers.storage == "inout" else []
    layout = read_layout(context, qualifiers, allowed, f"`{variable.name}`")
    variable.location, variable.index = layout.get("location"), layout.get("index")
    if variable.location is not None:
        if variable.storage == "uniform":
            language.require(UNIFORM_LOCATIONS, span, f"a location for uniform `{variable.name}`")
            check_range("location", variable.location, kind.length or 1, limits.MAX_UNIFORM_LOCATIONS, span)
        else:
            since = VARYING_LOCATIONS if is_varying(context, variable) else ATTRIBUTE_LOCATIONS
            language.require(since, span, f"a location for `{variable.storage} {variable.name}`")
    if variable.index is not None:
        if variable.location is None:
            raise Fault(span, f"`{variable.name}` has an index, and so needs a location")
        check_range("index", variable.index, 1, 2, span)
    variable.component = layout.get("component")
    check_component(variable)
    if is_opaque:
        apply_opaque_layout(context, variable, layout)
    elif variable.storage == "out":
        capture_variable(context, variable, layout)


def _interface_layouts(storage: Storage, stage: Stage) -> list[str]:
    match storage:
        case "uniform":
            return ["location"]
        case "in":
            return ["location", "component"]
        case "out":
            return ["location", "component", *(["index"] if stage == Stage.FRAGMENT else output_layouts(stage))]
    return []


def check_component(variable: Variable) -> None:
    if variable.component is not None:
        name, span, kind = variable.name, variable.span, variable.type.innermost
        if variable.location is None:
            raise Fault(span, f"`{name}` has a component, and so needs a location")
        if kind.columns != 1:
            raise Fault(span, f"`{name}` of type {variable.type} cannot have a component")
        if kind.base == "double" and variable.component % 2:
            raise Fault(span, f"`{name}` holds doubles, so its component must be 0 or 2, not {variable.component}")
        check_range("component", variable.component, kind.words, 4, span)


def check_interface_type(context: Context, variable: Variable) -> None:
    """Raise Fault if an input or an output has a type that its stage does not allow."""
    language, kind, span = context.language, variable.type, variable.span
    what = f"{language.stage} {variable.storage}put `{variable.name}`"
    inner = kind.innermost
    has_integers = not kind.bases.isdisjoint(("int", "uint"))
    is_refused = "bool" in kind.bases
    if has_integers:
        language.require(V130_OR_GPU_SHADER_4, span, f"{what} of type {kind}")
    if is_varying(context, variable):
        if inner.is_struct:
            language.require(_STRUCT_VARYINGS, span, f"{what} of type {kind}")
        is_refused |= language.es and kind.depth - variable.is_per_vertex(language.stage) > 1 and variable.block is None
        must_be_flat = language.stage == Stage.FRAGMENT or (language.es and language.version == 300)
        if has_integers and must_be_flat and variable.interpolation != "flat":
            raise Fault(span, f"{what} holds integers, and must be `flat`")
        if "double" in kind.bases and must_be_flat and variable.interpolation != "flat":
            raise Fault(span, f"{what} holds doubles, and must be `flat`")
    elif language.stage == Stage.VERTEX:
        is_refused |= inner.is_struct
        if inner.base == "double":
            language.require(DOUBLE_ATTRIBUTES, span, f"{what} of type {kind}")
        if kind.is_array:
            language.require(V150, span, f"{what} of type {kind}")
    else:
        is_refused |= inner.is_struct or inner.is_matrix or inner.base == "double" or (language.es and kind.depth > 1)
    if is_refused:
        raise Fault(span, f"{what} cannot be of type {kind}")
