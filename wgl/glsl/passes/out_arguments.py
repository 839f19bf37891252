"""Turns each `out` or `inout` argument into an assignment after the call.

A user's function gets a local variable of its own for the argument, which the writer passes as a pointer. A built-in
function becomes one expression for each of its results.
"""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression
from wgl.glsl.ir.types import VOID, vector
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import EFFECT, OUT_ARGUMENT
from wgl.glsl.passes.temporaries import Temporaries


def _results(name: str, x: Expression, y: Expression) -> tuple[Expression | None, list[Expression]]:
    """Return a built-in function's result and the values of its `out` arguments, from its first and last input."""
    type = x.type
    match name:
        case "modf":
            return build.polyfill("fraction", type, x), [build.intrinsic("trunc", type, x)]
        case "frexp":
            return build.polyfill("significand", type, x), [build.polyfill("exponent", vector("int", type.rows), x)]
        case "uaddCarry":
            return build.binary(x, "+", y), [build.convert(build.compare(build.binary(x, "+", y), "<", x), type)]
        case "usubBorrow":
            return build.binary(x, "-", y), [build.convert(build.compare(x, "<", y), type)]
        case "umulExtended" | "imulExtended":
            return None, [build.polyfill("high_product", type, x, y), build.binary(x, "*", y)]
    raise ValueError(f"`{name}` has no out parameters")


class OutArguments(Pass):
    trigger = OUT_ARGUMENT

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if isinstance(node, tree.Call) and self.features.of_call[node.function] & OUT_ARGUMENT:
            return self._call(node)
        if isinstance(node, tree.BuiltinCall) and node.outputs:
            return self._builtin_call(node)
        return node

    def _call(self, node: tree.Call) -> Expression:
        temporaries = Temporaries(self.features)
        has_effects = any(self.features[each] & EFFECT for each in node.arguments)
        arguments, stores = [], []
        for parameter, argument in zip(node.function.parameters, node.arguments, strict=True):
            if parameter.direction == "in":
                must_bind = has_effects and not isinstance(argument, Constant)
                arguments.append(temporaries.bind(argument) if must_bind else argument)
                continue
            target = temporaries.pin(argument)
            given = build.convert(target, parameter.type) if parameter.direction == "inout" else None
            arguments.append(temporaries.mutable(parameter.type, given))
            stores.append(build.assign(target, build.convert(arguments[-1], target.type)))
        call = tree.Call(node.type, node.span, node.function, arguments)
        if node.type is VOID:
            return temporaries.around(build.sequence([call, *stores]))
        return temporaries.around(build.sequence(stores, temporaries.bind(call)))

    def _builtin_call(self, node: tree.BuiltinCall) -> Expression:
        temporaries = Temporaries(self.features)
        inputs = [temporaries.bind(each) for each in node.arguments[: node.outputs[0]]]
        targets = [temporaries.pin(node.arguments[index]) for index in node.outputs]
        result, outputs = _results(node.name, inputs[0], inputs[-1])
        stores = [
            build.assign(target, build.convert(output, target.type))
            for target, output in zip(targets, outputs, strict=True)
        ]
        return temporaries.around(build.sequence(stores, result))
