"""Checks variable references, indexing, field selection and swizzles, and whether they are l-values."""

from wgl.glsl.builtin.functions import WRITE_MEMORY
from wgl.glsl.builtin.variables import ARRAY_LIMITS, COLOR_KINDS, explain_unavailable
from wgl.glsl.check.context import Context
from wgl.glsl.check.control_shaders import check_own_vertex
from wgl.glsl.check.operators import describe
from wgl.glsl.check.per_vertex import implicit_vertex_array
from wgl.glsl.ir import tree, visitor
from wgl.glsl.ir.tree import Constant, Expression, Stage, Variable
from wgl.glsl.ir.types import ATOMIC_UINT, INT, UINT, vector
from wgl.glsl.language import (
    DESKTOP,
    DESKTOP_GPU_SHADER_5,
    GPU_SHADER_5,
    PACK_420,
    PACK_420_OR_ES_310,
    STORAGE_BLOCKS,
    V120,
    V130,
)
from wgl.glsl.limits import MAX_TYPE_COMPONENTS
from wgl.glsl.log import Fault, Span
from wgl.glsl.parse import syntax

_COMPONENT_NAMES = ("xyzw", "rgba", "stpq")
_READ_ONLY = {"uniform": "a uniform", "in": "an input", "buffer": "`readonly`"}


def find_variable(context: Context, name: str, span: Span) -> Variable:
    symbol = context.lookup(name)
    if isinstance(symbol, Variable):
        return symbol
    if isinstance(symbol, tree.SubroutineUniform):
        raise Fault(span, f"`{name}` is a subroutine uniform, and can only be called")
    if symbol is not None:
        raise Fault(span, f"`{name}` is a {'function' if isinstance(symbol, dict) else 'type'}, not a variable")
    if builtin := context.builtin(name):
        if name == "gl_WorkGroupSize":
            if context.shader.layout.local_size is None:
                raise Fault(span, "`gl_WorkGroupSize` is used before `layout(local_size_x = ...) in` gives its value")
            builtin.initializer = Constant(builtin.type, span, context.shader.layout.local_size)
        return builtin
    if array := implicit_vertex_array(context, name):
        return array
    if name in context.omitted_builtins:
        raise Fault(span, f"`{name}` is left out of this shader's gl_PerVertex")
    raise Fault(span, f"`{name}` {explain_unavailable(name, context.language) or 'is not declared'}")


def reference(context: Context, variable: Variable, span: Span, is_read: bool = True) -> Expression:
    variable.is_used = True
    variable.is_read |= is_read
    if variable.storage == "const" and isinstance(variable.initializer, Constant):
        return Constant(variable.type, span, variable.initializer.values, variable)
    if context.function and variable.storage not in ("local", "parameter") and variable not in context.referenced:
        context.referenced.add(variable)
        context.function.globals.append(variable)
    return tree.Name(variable.type, span, variable)


def check_readable(variable: Variable | None, span: Span) -> None:
    """Raise Fault for a `writeonly` member of a storage block. An image is read only by the image functions."""
    if variable and variable.storage == "buffer" and "writeonly" in variable.memory:
        raise Fault(span, f"`{variable.name}` is `writeonly`, and cannot be read")


def _has_run_time_length(variable: Variable | None) -> bool:
    if variable is None or variable.block is None or variable.storage != "buffer":
        return False
    return variable.type.is_unsized and variable is variable.block.members[-1]


def subscript(context: Context, base: Expression, index: Expression, span: Span) -> Expression:
    kind = base.type
    if kind.is_array:
        result, count = kind.element, kind.length
    elif kind.is_matrix:
        result, count = kind.column, kind.columns
    elif kind.is_vector:
        result, count = kind.scalar, kind.rows
    else:
        raise Fault(span, f"{describe(context, base)} cannot be indexed")
    if index.type is not INT and index.type is not UINT:
        raise Fault(index.span, f"an index must be an integer, not {index.type}")
    variable = context.variable_of(base) if kind.is_array else None
    if isinstance(index, Constant):
        position = int(index.values[0])
        if _has_run_time_length(variable):
            count = 1 << 32
        elif not count:
            count = ARRAY_LIMITS.get(variable.name if variable else "", MAX_TYPE_COMPONENTS // (result.components or 1))
        if not 0 <= position < count:
            raise Fault(index.span, f"index {position} of {describe(context, base)} is outside 0 to {count - 1}")
        if variable:
            variable.max_index = max(variable.max_index, position)
        if isinstance(base, Constant):
            context.charge_folding_budget(result, span)
            return Constant(
                result, span, base.values[position * result.components : (position + 1) * result.components]
            )
    elif kind.is_array:
        _check_dynamic_index(context, base, span)
        if variable:
            variable.is_indexed_dynamically = True
    return tree.Index(result, span, base, index, depth=max(base.depth, index.depth) + 1)


def _check_dynamic_index(context: Context, base: Expression, span: Span) -> None:
    language, element = context.language, base.type.innermost
    variable = context.variable_of(base)
    is_sized_at_link = language.stage == Stage.TESS_CONTROL and variable in context.unsized_vertex_arrays
    if base.type.is_unsized and not (is_sized_at_link or _has_run_time_length(variable)):
        raise Fault(span, f"{describe(context, base)} has no size, so its index must be constant")
    if element.is_sampler and language.has(V130):
        language.require(GPU_SHADER_5, span, "an array of samplers with an index that is not constant")
    elif element.is_image:
        language.require(DESKTOP, span, "an array of images with an index that is not constant")
    elif element is ATOMIC_UINT:
        what = "an array of atomic counters with an index that is not constant"
        language.tolerate(GPU_SHADER_5._replace(desktop=DESKTOP.desktop), span, what, context.log)
    block = context.block_of_struct.get(element)
    if block and block.storage in ("uniform", "buffer"):
        since = GPU_SHADER_5 if block.storage == "uniform" else DESKTOP_GPU_SHADER_5
        language.require(since, span, f"an array of {block.storage} blocks with an index that is not constant")
    is_color = variable is not None and variable.storage == "out" and language.stage == Stage.FRAGMENT
    if variable and is_color and not variable.is_builtin and language.es and language.has(V130):
        message = f"output `{variable.name}` needs a constant index in {language}"
        if language.version > 300:
            raise Fault(span, message)
        context.log.warn(span, message)


def select(context: Context, base: Expression, name: str, span: Span, is_read: bool) -> Expression:
    kind = base.type
    if kind.is_vector or kind.is_scalar:
        return _swizzle(context, base, name, span)
    found = context.field(kind, name) if kind.is_struct else None
    if found is None:
        raise Fault(span, f"{describe(context, base)} has no field `{name}`")
    index, offset = found
    result = kind.fields[index].type
    if isinstance(base, Constant):
        context.charge_folding_budget(result, span)
        return Constant(result, span, base.values[offset : offset + result.components])
    if kind in context.block_of_struct:
        member = context.block_of_struct[kind].members[index]
        member.is_used = True
        member.is_read |= is_read
    return tree.Member(result, span, base, index, depth=base.depth + 1)


def _swizzle(context: Context, base: Expression, name: str, span: Span) -> Expression:
    if base.type.is_scalar:
        context.language.require(PACK_420, span, f"swizzle `{name}` of a scalar")
    letters = next((letters for letters in _COMPONENT_NAMES if name[0] in letters), "")[: base.type.rows]
    components = tuple(map(letters.find, name))
    if -1 in components or len(components) > 4:
        raise Fault(span, f"`{name}` is not a swizzle of {describe(context, base)}")
    result = vector(base.type.base, len(components))
    if isinstance(base, Constant):
        return Constant(result, span, tuple(base.values[component] for component in components))
    if isinstance(base, tree.Swizzle):
        components, base = tuple(base.components[component] for component in components), base.base
    return tree.Swizzle(result, span, base, components, depth=base.depth + 1)


def length(context: Context, base: Expression, span: Span) -> Expression:
    kind = base.type
    context.language.require(V120, span, "length()")
    if kind.is_vector or kind.is_matrix:
        context.language.require(PACK_420_OR_ES_310, span, f"length() of {kind}")
    elif _has_run_time_length(context.variable_of(base)):
        return tree.BuiltinCall(INT, span, "arrayLength", [base], depth=base.depth + 1)
    elif not kind.is_array:
        raise Fault(span, f"{describe(context, base)} has no length()")
    count = kind.length if kind.is_array else kind.columns if kind.is_matrix else kind.rows
    result = Constant(INT, span, (count,)) if count else _implicit_length(context, base, span)
    if context.wants_constant or not _has_effects(base):
        return result
    return tree.Sequence(INT, span, [base, result], depth=base.depth + 1)


def _implicit_length(context: Context, array: Expression, span: Span) -> Expression:
    if context.variable_of(array) in context.unsized_vertex_arrays:
        raise Fault(span, f"{describe(context, array)} has no length() before a layout gives the number of vertices")
    context.language.require(STORAGE_BLOCKS, span, f"length() of {describe(context, array)}")
    context.shader.uses_implicit_length = True
    return tree.BuiltinCall(INT, span, "implicitLength", [array], depth=array.depth + 1)


def _has_effects(expression: Expression) -> bool:
    if isinstance(expression, tree.Assign | tree.Increment | tree.Call):
        return True
    if isinstance(expression, tree.BuiltinCall) and (expression.outputs or expression.name in WRITE_MEMORY):
        return True
    return any(_has_effects(operand) for operand in visitor.operands(expression))


def mark_written(context: Context, node: syntax.Node, target: Expression) -> None:
    """Mark the target's variable as written, or raise Fault if the target is not an l-value.

    The syntax node is checked too, because `+x` and `float(x)` may have been simplified to plain `x`.
    """
    while isinstance(node, syntax.Subscript | syntax.Selection):
        node = node.base
    if not isinstance(node, syntax.Identifier):
        raise Fault(node.span, "only a variable, or a part of one, can be written")
    whole = target
    while isinstance(target, tree.Index | tree.Member | tree.Swizzle):
        if isinstance(target, tree.Swizzle) and len(set(target.components)) < len(target.components):
            raise Fault(target.span, f"a swizzle of `{node.name}` that repeats a component cannot be written")
        if member := context.variable_of(target):
            if "readonly" in member.memory:
                raise Fault(node.span, f"`{member.name}` is `readonly`, and cannot be written")
            member.is_written = True
        target = target.base
    if not isinstance(target, tree.Name):
        raise Fault(node.span, f"`{node.name}` is const, and cannot be written")
    variable = target.variable
    if variable.is_read_only:
        raise Fault(node.span, f"`{node.name}` is {_READ_ONLY.get(variable.storage, 'const')}, and cannot be written")
    if variable.storage == "out" and variable.is_per_vertex(context.language.stage):
        check_own_vertex(whole, node.name, node.span)
    variable.is_written = True
    if variable.name in COLOR_KINDS:
        context.last_color_write = node.span
