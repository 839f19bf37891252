"""Writes expressions."""

from collections.abc import Callable, Iterable

from wgl.glsl.ir import tree
from wgl.glsl.ir.build import TEMPORARY
from wgl.glsl.ir.tree import Expression, Variable
from wgl.glsl.wgsl.declarations import Declarations
from wgl.glsl.wgsl.names import Names
from wgl.glsl.wgsl.text import atom, call, infix, prefix

# The WGSL names of GLSL's built-in functions. The passes leave no others, apart from those with the same name.
_FUNCTION_NAMES = {
    "inversesqrt": "inverseSqrt",
    "roundEven": "round",
    "faceforward": "faceForward",
    "dFdx": "dpdx",
    "dFdy": "dpdy",
    "dFdxFine": "dpdxFine",
    "dFdyFine": "dpdyFine",
    "dFdxCoarse": "dpdxCoarse",
    "dFdyCoarse": "dpdyCoarse",
    "bitfieldReverse": "reverseBits",
    "packSnorm2x16": "pack2x16snorm",
    "packUnorm2x16": "pack2x16unorm",
    "packHalf2x16": "pack2x16float",
    "packSnorm4x8": "pack4x8snorm",
    "packUnorm4x8": "pack4x8unorm",
    "unpackSnorm2x16": "unpack2x16snorm",
    "unpackUnorm2x16": "unpack2x16unorm",
    "unpackHalf2x16": "unpack2x16float",
    "unpackSnorm4x8": "unpack4x8snorm",
    "unpackUnorm4x8": "unpack4x8unorm",
    "EmitVertex": "wgl_emit_outputs",
    "EmitStreamVertex": "wgl_emit_to_stream",
    "EndPrimitive": "wgl_end_primitive",
}


class ExpressionWriter:
    """Writes the expressions of one function, and names its locals."""

    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self._names = Names(declarations.names)
        self._locals: dict[Variable, str] = {}
        self._temporaries = 0

    def name_local(self, variable: Variable) -> str:
        """Name a local or a parameter. An `out` or `inout` parameter is a pointer, which each use dereferences."""
        if variable.name == TEMPORARY:
            self._temporaries += 1
            name = self._names.take(f"$t{self._temporaries}")
        else:
            name = self._names.take(variable.name)
        self._locals[variable] = name if variable.direction == "in" else f"(*{name})"
        return name

    def expression(self, node: Expression) -> str:
        return _WRITERS[type(node)](self, node)

    def _apply(self, function: str, arguments: Iterable[Expression]) -> str:
        return f"{function}({', '.join([self.expression(each) for each in arguments])})"

    def _constant(self, node: tree.Constant) -> str:
        return self.declarations.constant(node)

    def _name(self, node: tree.Name) -> str:
        return self._locals.get(node.variable) or self.declarations.global_name(node.variable)

    def _index(self, node: tree.Index) -> str:
        return f"{atom(self.expression(node.base))}[{self.expression(node.index)}]"

    def _member(self, node: tree.Member) -> str:
        return f"{atom(self.expression(node.base))}.{self.declarations.field(node.base.type, node.index)}"

    def _swizzle(self, node: tree.Swizzle) -> str:
        if node.type.base == "double":  # the vector is an array
            base = atom(self.expression(node.base))
            parts = [f"{base}[{each}]" for each in node.components]
            return call(self.declarations.type(node.type), parts) if node.type.is_vector else parts[0]
        return f"{atom(self.expression(node.base))}.{''.join(['xyzw'[each] for each in node.components])}"

    def _unary(self, node: tree.Unary) -> str:
        return prefix(node.operator, self.expression(node.operand))

    def _binary(self, node: tree.Binary) -> str:
        return infix(self.expression(node.left), node.operator, self.expression(node.right))

    def _assign(self, node: tree.Assign) -> str:
        return f"{self.expression(node.target)} {node.operator}= {self.expression(node.value)}"

    def _convert(self, node: tree.Convert) -> str:
        return f"{self.declarations.type(node.type)}({self.expression(node.operand)})"

    def _construct(self, node: tree.Construct) -> str:
        return self._apply(self.declarations.type(node.type), node.arguments)

    def _builtin_call(self, node: tree.BuiltinCall) -> str:
        return self._apply(_FUNCTION_NAMES.get(node.name, node.name), node.arguments)

    def _intrinsic(self, node: tree.Intrinsic) -> str:
        name = f"bitcast<{self.declarations.type(node.type)}>" if node.name == "bitcast" else node.name
        return self._apply(name, node.arguments)

    def _polyfill(self, node: tree.Polyfill) -> str:
        return self._apply(self.declarations.polyfill(node.name, node.arguments[0].type), node.arguments)

    def _call(self, node: tree.Call) -> str:
        arguments = [self.expression(each) for each in node.arguments]
        for position, parameter in enumerate(node.function.parameters):
            if parameter.direction != "in":
                arguments[position] = f"&{arguments[position]}"
        return f"{self.declarations.global_name(node.function)}({', '.join(arguments)})"


_WRITERS: dict[type, Callable[..., str]] = {
    tree.Constant: ExpressionWriter._constant,
    tree.Name: ExpressionWriter._name,
    tree.Index: ExpressionWriter._index,
    tree.Member: ExpressionWriter._member,
    tree.Swizzle: ExpressionWriter._swizzle,
    tree.Unary: ExpressionWriter._unary,
    tree.Binary: ExpressionWriter._binary,
    tree.Assign: ExpressionWriter._assign,
    tree.Convert: ExpressionWriter._convert,
    tree.Construct: ExpressionWriter._construct,
    tree.BuiltinCall: ExpressionWriter._builtin_call,
    tree.Intrinsic: ExpressionWriter._intrinsic,
    tree.Polyfill: ExpressionWriter._polyfill,
    tree.Call: ExpressionWriter._call,
}
