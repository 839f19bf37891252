"""Copies an `in` parameter to a local if the function writes it or it holds an array. WGSL's parameters are values."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Definition, Statement
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import PARAMETER_IN_MEMORY


class Parameters(Pass):
    trigger = PARAMETER_IN_MEMORY

    def definition(self, node: Definition) -> Definition:
        parameters = []
        copies: list[Statement] = []
        for parameter in node.parameters:
            if parameter.direction == "in" and parameter.needs_memory:
                given = build.variable(parameter.type, f"{parameter.name.rstrip('_')}_given", "parameter")
                copies.append(tree.Declare(parameter.span, parameter, given))
                parameters.append(given.variable)
            else:
                parameters.append(parameter)
        return Definition(node.return_type, parameters, copies + node.statements)
