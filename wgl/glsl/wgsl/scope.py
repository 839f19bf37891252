"""What writing a stage finds out: the variables that it uses, its uniforms and textures, and what functions do."""

from enum import IntEnum

from wgl.glsl.ir.tree import Assign, BuiltinCall, Call, Expression, Function, Increment, Stage, Variable, operands
from wgl.glsl.program import Program
from wgl.glsl.wgsl.divergence import Divergence, Flow
from wgl.glsl.wgsl.module import Module
from wgl.glsl.wgsl.tables import Tables
from wgl.glsl.wgsl.textures import Textures, is_texture_function
from wgl.glsl.wgsl.uniforms import Uniforms

EMITTERS = {"EmitVertex": "wgl_emit_outputs", "EndPrimitive": "wgl_end_primitive"}


class Weight(IntEnum):
    """The cost of evaluating an expression that GLSL would skip, or of evaluating it out of order."""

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
        self.textures = Textures(module, program_index)
        self.globals: dict[Variable, str] = {}
        self.written: set[Variable] = set()
        self.functions: dict[Function, str] = {}
        is_restricted = stage == Stage.FRAGMENT and module.options.no_derivatives_in_divergent_loops
        self.divergence = Divergence(self.shader) if is_restricted else None
        self.unwritten_variants: list[tuple[Function, Flow]] = []
        self._variants: dict[tuple[Function, Flow], str] = {}
        self.effectful: set[Function] = set()
        self.discards = False
        self._elements: dict[Variable, set[int | None]] = {}
        self._weights: dict[Expression, Weight] = {}

    def name(self, variable: Variable, element: int | None = None) -> str:
        """Name a global, an input or an output. `element` is the only array element that this use touches, if known."""
        if variable not in self.globals:
            self.globals[variable] = self.module.names.take(variable.name)
        self._elements.setdefault(variable, set()).add(element)
        return self.globals[variable]

    def function_name(self, function: Function, flow: Flow) -> str:
        """Name the variant of a function that runs in `flow`, and queue it to be written if it is new."""
        if flow is Flow.UNIFORM:
            return self.functions[function]
        if (function, flow) not in self._variants:
            self._variants[function, flow] = self.module.names.take_exactly(f"wgl_{flow.value}_{function.name}")
            self.unwritten_variants.append((function, flow))
        return self._variants[function, flow]

    def elements(self, variable: Variable) -> list[int]:
        """Return the indices of the array's elements that the stage touches."""
        touched = self._elements.get(variable, set())
        return [index for index in range(variable.type.length) if index in touched or None in touched]

    def builtin(self, name: str, storage: str) -> Variable | None:
        """Return a built-in variable, or None if the stage does not use it."""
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
