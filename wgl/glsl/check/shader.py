"""Checks a whole shader: each declaration in turn, and then the rules that involve several declarations."""

from graphlib import CycleError, TopologicalSorter

from wgl.glsl.builtin.variables import COLOR_KINDS
from wgl.glsl.check import subroutines
from wgl.glsl.check.blocks import declare_block
from wgl.glsl.check.context import AlreadyReported, Context
from wgl.glsl.check.control_shaders import check_barriers
from wgl.glsl.check.functions import declare_function
from wgl.glsl.check.specifiers import set_initial_precisions
from wgl.glsl.check.statements import check_statements
from wgl.glsl.ir.tree import Block, Function, Shader, Stage
from wgl.glsl.ir.types import VOID
from wgl.glsl.language import Language
from wgl.glsl.log import Fault, Log
from wgl.glsl.parse import syntax

_NOT_COLORS = ("gl_FragDepth", "gl_SampleMask")


def check_shader(nodes: list[syntax.Node], language: Language, log: Log) -> Shader:
    """Check a parsed shader and return its tree. Errors go to the log; if there are any, the tree is incomplete."""
    context = Context(language, log)
    if language.es:
        set_initial_precisions(context)
    for node in nodes:
        try:
            if isinstance(node, syntax.Function):
                _function(context, node)
            elif isinstance(node, syntax.Declaration) and "subroutine" in node.qualifiers.words:
                subroutines.declare_uniforms(context, node)
            elif isinstance(node, syntax.InterfaceBlock):
                declare_block(context, node)
            else:
                check_statements(context, [node])
        except Fault as fault:
            log.error(fault)
        except AlreadyReported:
            pass
    if language.stage == Stage.FRAGMENT:
        _check_color_outputs(context)
    _check_recursion(context.shader)
    return context.shader


def _function(context: Context, node: syntax.Function) -> None:
    declare = subroutines.declare if "subroutine" in node.qualifiers.words else declare_function
    try:
        function = declare(context, node)
    finally:
        context.declare_as_error(context.function_key(node.name))  # has effect only if an error left it undeclared
    if node.body:
        _define(context, function, node.body)


def _define(context: Context, function: Function, body: syntax.Compound) -> None:
    by_initializers, errors = context.referenced, context.log.errors
    context.function, context.referenced, context.has_return = function, set(), False
    context.enter_scope()
    try:
        for parameter in function.parameters:
            context.declare(parameter.name, parameter, parameter.span)
        function.body = Block(body.span, check_statements(context, body.statements))
    finally:
        context.leave_scope()
        context.function, context.referenced = None, by_initializers
    if context.language.stage == Stage.TESS_CONTROL:
        check_barriers(function, function.body)
    if function.return_type is not VOID and not context.has_return and context.log.errors == errors:
        raise Fault(function.span, f"`{function.name}` must return {function.return_type}, and has no `return`")


def _check_color_outputs(context: Context) -> None:
    outputs = [each for each in context.shader.globals if each.storage == "out" and each.name not in _NOT_COLORS]
    written = list({COLOR_KINDS.get(each.name): each.name for each in outputs if each.is_written}.values())
    if len(written) > 1:
        raise Fault(context.last_color_write, f"a shader cannot write both `{written[0]}` and `{written[1]}`")
    language, declared = context.language, [each for each in outputs if not each.is_builtin]
    if language.es and len(declared) > 1 and "GL_EXT_blend_func_extended" not in language.extensions:
        for each in declared:
            if each.location is None:
                message = f"`{each.name}` needs layout(location) in {language}, as one of several"
                if language.version > 300:
                    raise Fault(each.span, message)
                context.log.warn(each.span, message)  # Mesa assigns a location, and programs for ES 3.0 rely on it


def _check_recursion(shader: Shader) -> None:
    """Raise Fault on recursion within this shader. The linker finds cycles that span several shaders."""
    try:
        TopologicalSorter({function: function.calls for function in shader.functions}).prepare()
    except CycleError as error:
        function = error.args[1][0]
        raise Fault(function.span, f"`{function.signature}` is recursive, which GLSL forbids") from None
