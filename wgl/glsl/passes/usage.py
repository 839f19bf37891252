"""Gathers the inputs, outputs and global variables that a lowered module uses."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Module, Node, Variable
from wgl.glsl.ir.visitor import children, root_of
from wgl.glsl.passes.features import DISCARD, GLOBAL, GLOBAL_STORAGES, Features


def _constant_index(node: Node) -> int | None:
    return int(node.index.values[0]) if type(node) is tree.Index and isinstance(node.index, Constant) else None


class Usage:
    def __init__(self, module: Module, features: Features) -> None:
        self._features = features
        # In order of first use, with the array elements that are used. None stands for the whole variable.
        self.globals: dict[Variable, set[int | None]] = {}
        self.written: set[Variable] = set()
        self.discards = any(features[each] & DISCARD for each in module.definitions.values())
        for definition in module.definitions.values():
            self._visit(definition)

    def _visit(self, node: Node) -> None:
        if type(node) is tree.Assign:
            root = root_of(node.target)
            if isinstance(root, tree.Name) and root.variable.storage in GLOBAL_STORAGES:
                self.written.add(root.variable)
        for child in children(node):
            if type(child) is tree.Name:
                if child.variable.storage in GLOBAL_STORAGES:
                    self.globals.setdefault(child.variable, set()).add(_constant_index(node))
            elif type(child) is not Constant and self._features[child] & GLOBAL:
                self._visit(child)

    def name(self, variable: Variable) -> tree.Name:
        """Refer to a variable from the stage's interface. It is then declared even if the shader never uses it."""
        self.globals.setdefault(variable, set())
        return build.name(variable)

    def elements(self, variable: Variable) -> list[int]:
        """Return the indices of the array's elements that the shader uses."""
        used = self.globals[variable]
        return [index for index in range(variable.type.length) if index in used or None in used]

    def builtin(self, name: str, storage: tree.Storage) -> Variable | None:
        """Return a built-in variable, or None if the stage does not use it."""
        found = (each for each in self.globals if each.name == name and each.is_builtin and each.storage == storage)
        return next(found, None)

    def inputs(self) -> list[Variable]:
        """Return the input variables and block members that the stage reads."""
        found = []
        for variable in self.globals:
            if variable.storage == "in" and variable.block and variable.block.instance is variable:
                found += [member for member in variable.block.members if member.is_used]
            elif variable.storage == "in":
                found.append(variable)
        return found
