"""What every pass has: the context of its stage, and a walk that skips the subtrees that it would not change."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar

from wgl.glsl.ir.tree import Constant, Definition, Expression, Function, Module, Stage, Statement
from wgl.glsl.ir.visitor import Rewriter
from wgl.glsl.passes.features import Features
from wgl.glsl.passes.resources import ResourceCollector, StageResources
from wgl.glsl.patch_layout import PatchLayout
from wgl.glsl.program import Program
from wgl.glsl.translation import WriterOptions


@dataclass(slots=True, eq=False)
class Context:
    """What the passes of one stage know besides the tree."""

    stage: Stage
    program: Program
    program_index: int  # among the programs that are translated together
    options: WriterOptions
    resources: ResourceCollector
    patch_layout: PatchLayout | None = None  # if the stage's varyings are in a patch
    used: StageResources = field(default_factory=StageResources)
    features: Features = field(default_factory=Features)


class Pass(Rewriter):
    """Rewrites a module. A subclass sets `trigger`, and overrides `lower`, `statement` or `definition`."""

    trigger: ClassVar[int]  # the pass runs only on a module that has one of these features

    def __init__(self, context: Context) -> None:
        self.context = context
        self.features = context.features
        self.visits = self.trigger  # the walk enters only nodes that have one of these features
        self._added: dict[Function, Definition] = {}

    @classmethod
    def is_enabled(cls, context: Context) -> bool:
        """Return whether the stage and the options call for the pass."""
        return True

    def run(self, module: Module) -> Module:
        definitions = {
            function: self.definition(definition) if self.features[definition] & self.visits else definition
            for function, definition in module.definitions.items()
        }
        return Module(module.stage, self._added | definitions, module.roots)

    def define(self, function: Function, statements: list[Statement]) -> None:
        """Add a function to the module that the pass returns."""
        self._added[function] = Definition(function.return_type, function.parameters, statements)

    def statements(self, nodes: Iterable[Statement]) -> list[Statement]:
        rewritten: list[Statement] = []
        for node in nodes:
            if self.features[node] & self.visits:
                rewritten += self.statement(node)
            else:
                rewritten.append(node)
        return rewritten

    def expression(self, node: Expression) -> Expression:
        return self.lower(node) if type(node) is not Constant and self.features[node] & self.visits else node

    def lower(self, node: Expression) -> Expression:
        """Rewrite an expression that has one of the features that the pass visits, in itself or in an operand."""
        return self.rewrite_operands(node)
