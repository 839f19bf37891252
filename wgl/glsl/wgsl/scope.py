"""What writing a stage finds out: the variables that it uses, its uniforms and textures, and what functions do."""

from enum import IntEnum

from wgl.glsl.program import Program
from wgl.glsl.tree import Assign, BuiltinCall, Call, Expression, Function, Increment, Stage, Variable, operands
from wgl.glsl.wgsl.module import Module
from wgl.glsl.wgsl.tables import Tables
from wgl.glsl.wgsl.textures import Textures, is_texture_function
from wgl.glsl.wgsl.uniforms import Uniforms

EMITTERS = {"EmitVertex": "wgl_emit_outputs", "EndPrimitive": "wgl_end_primitive"}


class Weight(IntEnum):
    """What it would mean to evaluate an expression that GLSL skips, or to evaluate it late."""

    LIGHT = 0
    COSTLY = 1  # it calls a function or reads a texture
    EFFECTFUL = 2


class Scope:
    def __init__(self, module: Module, tables: Tables, program: Program, program_index: int, stage: Stage) -> None:
        self.module = module
        self.tables = tables
        self.program = program
        self.shader = program.stages[stage]
        self.stage = stage
        self.uniforms = Uniforms(module, program)
        self.textures = Textures(module, program_index, has_derivatives=stage == "fragment")
        self.globals: dict[Variable, str] = {}
        self.written: set[Variable] = set()
        self.functions: dict[Function, str] = {}
        self.effectful: set[Function] = set()
        self.discards = False
        self._elements: dict[Variable, set[int | None]] = {}
        self._weights: dict[Expression, Weight] = {}

    def name(self, variable: Variable, element: int | None = None) -> str:
        """Of a global, an input or an output. `element` is the only one that this use touches, if that is known."""
        if variable not in self.globals:
            self.globals[variable] = self.module.names.take(variable.name)
        self._elements.setdefault(variable, set()).add(element)
        return self.globals[variable]

    def elements(self, variable: Variable) -> list[int]:
        """Those of an array that the stage touches."""
        touched = self._elements.get(variable, set())
        return [index for index in range(variable.type.length) if index in touched or None in touched]

    def builtin(self, name: str, storage: str) -> Variable | None:
        """If the stage uses it."""
        found = (each for each in self.globals if each.is_builtin and each.name == name and each.storage == storage)
        return next(found, None)

    def weight(self, node: Expression) -> Weight:
        if node not in self._weights:
            self._weights[node] = max([self._own_weight(node), *map(self.weight, operands(node))])
        return self._weights[node]

    def has_effects(self, node: Expression) -> bool:
        return self.weight(node) is Weight.EFFECTFUL

    def _own_weight(self, node: Expression) -> Weight:
        match node:
            case Assign() | Increment():
                return Weight.EFFECTFUL
            case Call():
                return Weight.EFFECTFUL if node.function in self.effectful else Weight.COSTLY
            case BuiltinCall() if node.outputs or node.name in EMITTERS:
                return Weight.EFFECTFUL
            case BuiltinCall() if is_texture_function(node.name):
                return Weight.COSTLY
        return Weight.LIGHT
