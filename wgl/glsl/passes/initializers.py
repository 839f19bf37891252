"""Makes the module that the passes start from. The initializers of globals become a function that runs before `main`.

One invocation may run a stage several times, so WGSL's own initializers serve only for values that never change.
"""

import math

from wgl.glsl.ir import build
from wgl.glsl.ir.tree import Constant, Definition, Function, Module, Statement, Variable
from wgl.glsl.ir.types import VOID
from wgl.glsl.passes.base import Context
from wgl.glsl.passes.features import is_constant_global


def is_finite(constant: Constant) -> bool:
    return all(map(math.isfinite, constant.values))


def static_initializer(variable: Variable) -> Constant | None:
    """Return the value with which WGSL can declare a global. WGSL has no infinite or NaN constants."""
    value = variable.initializer
    return value if isinstance(value, Constant) and is_constant_global(variable) and is_finite(value) else None


def make_module(context: Context) -> Module:
    shader = context.program.stages[context.stage]
    definitions: dict[Function, Definition] = {}
    for function in shader.functions:
        assert function.body
        definitions[function] = Definition(function.return_type, function.parameters, function.body.statements)
        context.features.add_function(function, definitions[function])
    roots = shader.functions[-1:]
    stores: list[Statement] = [
        build.store(build.name(variable), variable.initializer)
        for variable in shader.globals
        if variable.storage == "global" and variable.initializer and not static_initializer(variable)
    ]
    if stores:
        roots.insert(0, build.function(f"$wgl_initialize_{context.stage.name.lower()}", VOID))
        definitions[roots[0]] = Definition(VOID, [], stores)
    return Module(context.stage, definitions, tuple(roots))
