"""Says which of GLSL's operators, constructors and built-in functions WGSL has, with the same meaning.

Doubles count as floats here. The Doubles pass lowers what the other passes leave of them.
"""

from wgl.glsl.ir import tree
from wgl.glsl.ir.types import FLOATING, Type

EMITTERS = frozenset({"EmitVertex", "EmitStreamVertex", "EndPrimitive"})
MIXING_SIZES = frozenset({"min", "max", "clamp", "mix", "step", "smoothstep", "mod"})  # GLSL lets these take scalars
ONLY_FOR_VECTORS = frozenset({"faceforward", "reflect", "refract", "dot", "normalize"})  # in WGSL
# These differ from GLSL's at most in name, if their arguments are of one type.
_FUNCTIONS = frozenset(
    """radians degrees sin cos tan asin acos sinh cosh tanh asinh acosh atanh pow exp log exp2 log2 sqrt inversesqrt
    abs sign floor trunc round roundEven ceil fract fma ldexp length distance cross transpose determinant any all
    dFdx dFdy dFdxFine dFdyFine dFdxCoarse dFdyCoarse fwidth fwidthFine fwidthCoarse bitfieldReverse
    packSnorm2x16 packUnorm2x16 packHalf2x16 packSnorm4x8 packUnorm4x8
    unpackSnorm2x16 unpackUnorm2x16 unpackHalf2x16 unpackSnorm4x8 unpackUnorm4x8""".split()  # noqa: SIM905
)
_ALWAYS = frozenset({"+", "-", "*", "<", ">", "<=", ">=", "&&", "||"})


def is_texture_function(name: str) -> bool:
    return name.startswith(("texture", "texelFetch"))


def is_image_function(name: str) -> bool:
    return name.startswith("image")


def is_atomic_function(name: str) -> bool:
    """Whether this is one of the functions on atomic counters, or on buffer and shared memory."""
    return name.startswith("atomic")


def is_barrier(name: str) -> bool:
    return name.startswith(("barrier", "memoryBarrier", "groupMemoryBarrier"))


def is_derivative(name: str) -> bool:
    return name.startswith(("dFd", "fwidth"))


def has_operator(operator: str, left: Type, right: Type) -> bool:
    """Return whether WGSL's binary operator gives GLSL's result for all values of these types."""
    if left.is_matrix or right.is_matrix:
        return operator == "*" or (operator in ("+", "-") and left is right)
    if operator in _ALWAYS:
        return True
    if operator in ("==", "!="):
        return left.is_scalar and (operator == "==" or left.base not in FLOATING)  # on Vulkan, != is false for NaN
    return left.base in FLOATING if operator == "/" else operator in ("&", "|", "^") and left is right


def has_binary(node: tree.Binary) -> bool:
    is_componentwise_comparison = node.type.is_vector and node.type.base == "bool"
    return is_componentwise_comparison or has_operator(node.operator, node.left.type, node.right.type)


def has_unary(node: tree.Unary) -> bool:
    """WGSL cannot negate a matrix or an unsigned integer."""
    return node.operator != "-" or not (node.type.is_matrix or node.type.base == "uint")


def has_constructor(node: tree.Construct) -> bool:
    type, arguments = node.type, node.arguments
    if not type.rows or not arguments:
        return True
    if type.is_matrix:
        return len(arguments) == type.columns and all(each.type is type.column for each in arguments)
    if len(arguments) == 1:
        return type.is_vector and arguments[0].type.is_scalar
    rows = 0
    for argument in arguments:
        if argument.type.is_matrix:
            return False
        rows += argument.type.rows
    return rows == type.rows


def has_function(node: tree.BuiltinCall) -> bool:
    name, first = node.name, node.arguments[0].type
    if name in _FUNCTIONS:
        return True
    if name in MIXING_SIZES:
        return name != "mod" and first.base != "bool" and all(each.type is first for each in node.arguments)
    return first.is_vector if name in ONLY_FOR_VECTORS else name == "atan" and len(node.arguments) == 1
