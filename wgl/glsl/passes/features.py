"""Finds which constructs lie under each node, so that a pass visits only the subtrees that it may change.

The features are bits of a plain int, because an IntFlag would make this analysis several times slower.
"""

from collections.abc import Callable

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Constant, Definition, Expression, Function, Module, Node
from wgl.glsl.ir.types import VOID, Type
from wgl.glsl.ir.visitor import CHILDREN, operands, root_of
from wgl.glsl.passes import native

LONGEST_CHAIN = 12  # of `else if`. Each `else` nests in the code that wgpu generates, and drivers limit the depth

# What evaluating a node does.
EFFECT = 1 << 0  # it writes a variable or an image, emits a vertex, discards, or is a barrier
VISIBLE_EFFECT = 1 << 1  # the caller of the function could see the effect
COSTLY = 1 << 2  # it calls a user's function, or reads a texture or storage, so it must not be evaluated speculatively
# What a node contains.
GLOBAL = 1 << 3  # an input, an output or a global variable
UNIFORM = 1 << 4
ARRAY = 1 << 5  # a variable for which `is_aliased` holds
CALL = 1 << 6
TEXTURE = 1 << 7
DERIVATIVE = 1 << 8  # dFdx and its relatives
SWITCH = 1 << 9
DYNAMIC_INDEX = 1 << 10
DISCARD = 1 << 11
# What WGSL lacks, or a driver compiles badly. Each of these triggers one pass.
ARRAY_COPY = 1 << 12
DEAD_CODE = 1 << 13
PARAMETER_IN_MEMORY = 1 << 14
OUT_ARGUMENT = 1 << 15
IRREGULAR_SWIZZLE = 1 << 16
COMPLEX_ASSIGNMENT = 1 << 17
GLSL_FUNCTION = 1 << 18
GLSL_OPERATOR = 1 << 19
GLSL_CONSTRUCTOR = 1 << 20
INDEXED_CONSTANT = 1 << 21
INDEXED_STORE = 1 << 22
NEEDS_STATEMENTS = 1 << 23  # an expression that must become statements, such as a side effect inside another
LONG_CHAIN = 1 << 24
MEMORY = 1 << 25  # a buffer variable, a shared variable or an atomic counter
IMAGE = 1 << 26
BARRIER = 1 << 27
INTERPOLATION = 1 << 28  # interpolateAtCentroid and its relatives

# A source of doubles: a variable, a constant, a conversion or a call. The passes that load doubles as words drop it.
DOUBLES = 1 << 29
READS_STORAGE, WRITES_STORAGE = COSTLY, EFFECT | VISIBLE_EFFECT | COSTLY  # the features of a call

_LEAVES = (tree.Name, Constant)
_WRITES_GLOBAL = EFFECT | VISIBLE_EFFECT
GLOBAL_STORAGES = ("in", "out", "global")
_OF_STORAGE = {"uniform": UNIFORM, "buffer": MEMORY, "shared": MEMORY, **dict.fromkeys(GLOBAL_STORAGES, GLOBAL)}
_ALIASED = frozenset({"array", "image", "atomic_uint"})
_NOTABLE = _ALIASED | {"double"}


def is_aliased(type: Type) -> bool:
    """Return whether a copy of a uniform of this type is better, or must be, replaced by the uniform itself."""
    return not _ALIASED.isdisjoint(type.bases)


def is_constant_global(variable: tree.Variable) -> bool:
    """Return whether a global variable keeps a constant value, though it is not declared `const`."""
    return variable.storage == "global" and not variable.is_written and isinstance(variable.initializer, Constant)


class Features(dict[Node, int]):
    """Maps a node to its own features and those of all nodes under it. An entry is computed on first use."""

    def __init__(self) -> None:
        self.of_call: dict[Function, int] = {}  # what calling each function does

    def __missing__(self, node: Node) -> int:
        found = 0
        kind = type(node)
        for child in CHILDREN[kind](node):
            if type(child) is tree.Name:  # half of all nodes are leaves, which cost less to compute than to store
                found |= _name(self, child, 0)
            elif type(child) is Constant:
                found |= DOUBLES if "double" in child.type.bases else 0
            else:
                known = self.get(child)  # `self[child]` would recurse through C, and a thread's stack may be small
                found |= self.__missing__(child) if known is None else known
        if own := _OWN.get(kind):
            found |= own(self, node, found)
        self[node] = found
        return found

    def of_module(self, module: Module) -> int:
        found = 0
        for definition in module.definitions.values():
            found |= self[definition]
        return found

    def add_function(self, function: Function, definition: Definition) -> None:
        """Note what a call of one of the user's functions does. Its callees must have been added."""
        found = CALL | COSTLY | (_WRITES_GLOBAL if self[definition] & VISIBLE_EFFECT else 0)
        if any(parameter.direction != "in" for parameter in definition.parameters):
            found |= OUT_ARGUMENT | _WRITES_GLOBAL
        self.of_call[function] = found


# Each function below returns the features of one kind of node itself. `below` holds those of its children.


def _name(features: Features, node: tree.Name, below: int) -> int:
    found = _OF_STORAGE.get(node.variable.storage, 0)
    if _NOTABLE.isdisjoint(node.type.bases):
        return found
    if is_aliased(node.type):
        found |= ARRAY | (ARRAY_COPY if is_constant_global(node.variable) else 0)
    return found | _doubles(features, node, below)


def _doubles(features: Features, node: Expression, below: int) -> int:
    return DOUBLES if "double" in node.type.bases else 0


def _index(features: Features, node: tree.Index, below: int) -> int:
    found = IRREGULAR_SWIZZLE if isinstance(node.base, tree.Swizzle) else 0
    if isinstance(node.index, Constant) or node.base.type.is_unsized:
        return found
    return found | DYNAMIC_INDEX | (INDEXED_CONSTANT if isinstance(node.base, Constant) else 0)


def _binary(features: Features, node: tree.Binary, below: int) -> int:
    if node.operator in ("&&", "||"):
        return NEEDS_STATEMENTS if isinstance(node.left, Constant) else 0  # WGSL would fold it to a constant
    return 0 if native.has_binary(node) else GLSL_OPERATOR


def _write(target: Expression) -> int:
    root = root_of(target)
    return EFFECT if isinstance(root, tree.Name) and root.variable.storage in ("local", "parameter") else _WRITES_GLOBAL


def _assign(features: Features, node: tree.Assign, below: int) -> int:
    target = node.target
    found = _write(target) | (INDEXED_STORE if below & DYNAMIC_INDEX and features[target] & DYNAMIC_INDEX else 0)
    if isinstance(target, tree.Swizzle) and target.type.is_vector:
        return found | COMPLEX_ASSIGNMENT
    if node.operator and not native.has_operator(node.operator, target.type, node.value.type):
        return found | COMPLEX_ASSIGNMENT
    return found


def _may_be_read_only(value: Expression) -> bool:
    if not is_aliased(value.type):
        return False
    root = root_of(value)
    return isinstance(root, Constant) or (isinstance(root, tree.Name) and root.variable.storage == "uniform")


def _call(features: Features, node: tree.Call, below: int) -> int:
    found = features.of_call.get(node.function, 0) | _doubles(features, node, below)
    return found | ARRAY_COPY if found & CALL and any(map(_may_be_read_only, node.arguments)) else found


def _builtin_call(features: Features, node: tree.BuiltinCall, below: int) -> int:
    name = node.name
    if node.outputs:
        return OUT_ARGUMENT | _WRITES_GLOBAL
    if name == "packDouble2x32":
        return GLSL_FUNCTION | DOUBLES
    if name in native.EMITTERS:
        return _WRITES_GLOBAL
    if native.is_texture_function(name):
        return TEXTURE | COSTLY
    if native.is_image_function(name):
        return IMAGE | (READS_STORAGE if name in ("imageLoad", "imageSize", "imageSamples") else WRITES_STORAGE)
    if native.is_atomic_function(name) or name == "arrayLength":
        return MEMORY | (READS_STORAGE if name in ("atomicCounter", "arrayLength") else WRITES_STORAGE)
    if native.is_barrier(name):
        return BARRIER | _WRITES_GLOBAL
    if name.startswith("interpolateAt"):
        return INTERPOLATION
    found = DERIVATIVE if native.is_derivative(name) else 0
    is_constant = not below & ~DOUBLES and all(isinstance(each, Constant) for each in node.arguments)
    return found if native.has_function(node) and not is_constant else found | GLSL_FUNCTION


def _with_values(features: Features, *values: Expression | None) -> int:
    """Return the features of a statement that uses these values. WGSL allows no side effect in a value."""
    for value in values:
        if value and not isinstance(value, _LEAVES) and features[value] & EFFECT:
            return NEEDS_STATEMENTS
    return 0


def _with_effect(features: Features, node: Expression) -> int:
    """Return the features of a statement that evaluates an expression and drops its value."""
    if isinstance(node, tree.Assign):
        return _with_values(features, node.target, node.value)
    if not features[node] & EFFECT:
        return DEAD_CODE | NEEDS_STATEMENTS
    if isinstance(node, tree.Call | tree.BuiltinCall):
        return _with_values(features, *operands(node))
    return NEEDS_STATEMENTS


def _declare(features: Features, node: tree.Declare, below: int) -> int:
    found = NEEDS_STATEMENTS if below & EFFECT else 0
    is_copy = node.initializer and not node.variable.is_written and _may_be_read_only(node.initializer)
    return found | ARRAY_COPY if is_copy else found


def _return(features: Features, node: tree.Return, below: int) -> int:
    return NEEDS_STATEMENTS if below & EFFECT or (node.value and node.value.type is VOID) else 0


def _if(features: Features, node: tree.If, below: int) -> int:
    found = _with_values(features, *(condition for condition, _ in node.branches))
    return found | LONG_CHAIN if len(node.branches) > LONGEST_CHAIN else found


def _loop(features: Features, node: tree.Loop, below: int) -> int:
    return _with_values(features, node.condition) | (_with_effect(features, node.step) if node.step else 0)


def _block(features: Features, node: tree.Block | tree.Case | Definition, below: int) -> int:
    return 0 if _MAY_JUMP.isdisjoint(map(type, node.statements[:-1])) else DEAD_CODE


def _definition(features: Features, node: Definition, below: int) -> int:
    found = _block(features, node, below)
    if node.return_type is not VOID and not (node.statements and isinstance(node.statements[-1], tree.Return)):
        found |= DEAD_CODE
    if any(each.direction == "in" and each.needs_memory for each in node.parameters):
        found |= PARAMETER_IN_MEMORY
    return found


_MAY_JUMP = frozenset({tree.Return, tree.Break, tree.Continue, tree.Discard, tree.Block})
_OWN: dict[type, Callable[..., int]] = {
    tree.Name: _name,
    tree.Index: _index,
    tree.Swizzle: lambda features, node, below: IRREGULAR_SWIZZLE if node.base.type.is_scalar else 0,
    tree.Unary: lambda features, node, below: 0 if native.has_unary(node) else GLSL_OPERATOR,
    tree.Binary: _binary,
    tree.Construct: lambda features, node, below: 0 if native.has_constructor(node) else GLSL_CONSTRUCTOR,
    tree.Increment: lambda features, node, below: _write(node.target) | COMPLEX_ASSIGNMENT,
    **dict.fromkeys((tree.Conditional, tree.Sequence, tree.Staged), lambda features, node, below: NEEDS_STATEMENTS),
    tree.Convert: _doubles,
    tree.Assign: _assign,
    tree.Call: _call,
    tree.BuiltinCall: _builtin_call,
    tree.Evaluate: lambda features, node, below: _with_effect(features, node.expression),
    tree.Switch: lambda features, node, below: SWITCH | _with_values(features, node.selector),
    tree.Discard: lambda features, node, below: _WRITES_GLOBAL | DISCARD,
    tree.Declare: _declare,
    tree.Return: _return,
    tree.If: _if,
    tree.Loop: _loop,
    tree.Block: _block,
    tree.Case: _block,
    Definition: _definition,
}
