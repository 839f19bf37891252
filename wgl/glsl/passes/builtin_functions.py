"""Rewrites the built-in functions that WGSL lacks or defines differently, other than the texture functions."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import UINT, Type
from wgl.glsl.passes import native
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import GLSL_FUNCTION
from wgl.glsl.passes.operators import by_columns
from wgl.glsl.passes.temporaries import Temporaries

_COMPARISONS = {"lessThan": "<", "lessThanEqual": "<=", "greaterThan": ">", "greaterThanEqual": ">=", "equal": "=="}
_BIT_CASTS = {
    "floatBitsToInt",
    "floatBitsToUint",
    "intBitsToFloat",
    "uintBitsToFloat",
    "packDouble2x32",
    "unpackDouble2x32",
}
_BIT_COUNTS = {"bitCount": "countOneBits", "findLSB": "firstTrailingBit", "findMSB": "firstLeadingBit"}
_BIT_FIELDS = {"bitfieldExtract": "extractBits", "bitfieldInsert": "insertBits"}
_POLYFILLS = {"mod", "isnan", "isinf", "faceforward", "reflect", "refract"}


class BuiltinFunctions(Pass):
    trigger = GLSL_FUNCTION

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, tree.BuiltinCall) or node.name in native.EMITTERS:
            return node
        name, arguments = node.name, list(node.arguments)
        if all(isinstance(each, Constant) for each in arguments):  # the checker could not fold it, and nor can WGSL
            arguments[0] = build.at_run_time(arguments[0])
        if native.has_function(node):
            return tree.BuiltinCall(node.type, node.span, name, arguments)
        if name in native.MIXING_SIZES:
            arguments = [build.splat(each, node.type.rows) for each in arguments]
        return self._replacement(name, node.type, arguments)

    def _replacement(self, name: str, type: Type, arguments: list[Expression]) -> Expression:
        first, last = arguments[0], arguments[-1]
        if name in _COMPARISONS:
            return build.compare(first, _COMPARISONS[name], last)
        if name in _BIT_CASTS:
            return build.intrinsic("bitcast", type, first)
        if name in _BIT_COUNTS:
            return build.convert(build.intrinsic(_BIT_COUNTS[name], first.type, first), type)
        if name in _BIT_FIELDS:  # WGSL would refuse a constant offset and count that pass 32 bits
            bits = [build.convert(build.at_run_time(each), UINT) for each in arguments[-2:]]
            return build.intrinsic(_BIT_FIELDS[name], type, *arguments[:-2], *bits)
        if name in _POLYFILLS:
            return build.polyfill(name, type, *arguments)
        match name:
            case "notEqual":
                return build.logical_not(build.compare(first, "==", last))  # on Vulkan, != is false for NaN
            case "not":
                return build.logical_not(first)
            case "atan":
                return build.intrinsic("atan2", type, first, last)
            case "mix" if last.type.base == "bool":
                return build.intrinsic("select", type, *arguments)
            case "min" | "max" | "clamp" | "mix" | "step" | "smoothstep":
                return build.intrinsic(name, type, *arguments)
            case "dot":
                return build.binary(first, "*", last)
            case "normalize":
                return build.intrinsic("sign", type, first)
            case "inverse":
                return build.polyfill(f"inverse{type.rows}", type, first)
            case "matrixCompMult":
                return by_columns(Temporaries(self.features), first, "*", last)
            case "outerProduct":
                return self._outer_product(type, arguments)
            case "anyInvocation" | "allInvocations":  # GLSL leaves the groups to the driver, and here each is of one
                return first
            case "allInvocationsEqual":
                return build.sequence(arguments, build.boolean(True))
            case "noise1" | "noise2" | "noise3" | "noise4":  # zero, as GLSL 4.40 settled it
                return build.sequence(arguments, build.constant(type, 0.0))
        raise ValueError(f"the built-in function `{name}` has no WGSL")

    def _outer_product(self, type: Type, arguments: list[Expression]) -> Expression:
        temporaries = Temporaries(self.features)
        column, row = map(temporaries.once, temporaries.in_order(arguments))
        products = (build.binary(column, "*", build.swizzle(row, [index])) for index in range(type.columns))
        return temporaries.around(build.construct(type, list(products)))
