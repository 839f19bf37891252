"""Checks the arguments that name memory: images, and what an atomic function updates."""

from wgl.glsl.builtin.images import IMAGE_ATOMICS, IMAGE_READS, IMAGE_WRITES, WORD_FORMATS
from wgl.glsl.check.access import check_readable, mark_written
from wgl.glsl.check.context import Context
from wgl.glsl.ir.tree import Expression, Variable
from wgl.glsl.language import Since
from wgl.glsl.log import Fault
from wgl.glsl.parse import syntax

_DROPS_RESTRICT = Since(420, 310)  # GL_ARB_shader_image_load_store does not allow it


def check_atomic_target(context: Context, node: syntax.Call, target: Expression) -> None:
    variable = context.variable_under(target)
    if variable is None or variable.storage not in ("buffer", "shared"):
        raise Fault(target.span, f"the first argument of `{node.name}` must be in a storage block or be `shared`")
    check_readable(variable, target.span)
    mark_written(context, node.arguments[0], target)


def _image_of(context: Context, argument: Expression) -> Variable:
    image = context.variable_under(argument)
    assert image is not None  # no operator or function gives an image
    return image


def check_image_access(context: Context, function: str, argument: Expression) -> None:
    """Raise Fault if the image's qualifiers forbid what the built-in function does."""
    image, span = _image_of(context, argument), argument.span
    if function in IMAGE_READS and "writeonly" in image.memory:
        raise Fault(span, f"`{image.name}` is `writeonly`, and `{function}` reads it")
    if function in IMAGE_WRITES and "readonly" in image.memory:
        raise Fault(span, f"`{image.name}` is `readonly`, and `{function}` writes it")
    if function in IMAGE_ATOMICS and image.image_format not in (None, *WORD_FORMATS):
        raise Fault(span, f"`{function}` needs r32i, r32ui or r32f, and `{image.name}` is {image.image_format}")


def check_image_argument(context: Context, parameter: Variable, argument: Expression) -> None:
    """A parameter may add memory qualifiers, and may drop only `restrict` (GLSL 4.50, section 4.10)."""
    image = _image_of(context, argument)
    optional = {"restrict"} if context.language.has(_DROPS_RESTRICT) else set()
    if dropped := sorted(image.memory - parameter.memory - optional):
        raise Fault(argument.span, f"`{image.name}` is `{dropped[0]}`, so the parameter that takes it must be too")
