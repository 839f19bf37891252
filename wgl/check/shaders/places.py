"""Maps an l-value to the components of its variable, as a bit mask."""

from typing import NamedTuple

from wgl.glsl.ir import tree
from wgl.glsl.ir.tree import Expression, Variable

# Others write these, so one invocation's paths say nothing of them. They have no masks, which could be huge.
_UNTRACKED = ("uniform", "buffer", "shared")


class Lvalue(NamedTuple):
    variable: Variable
    starts: list[int]  # the first component; several if a dynamic index chooses among them
    selected: int  # the mask of components, relative to each start
    indices: list[Expression]  # the dynamic index expressions

    @property
    def masks(self) -> list[int]:
        return [self.selected << start for start in self.starts]

    @property
    def mask(self) -> int:
        """The mask of every component that the expression may refer to."""
        return sum(self.masks)


def all_of(variable: Variable) -> int:
    return (1 << variable.type.components) - 1


def lvalue_of(expression: Expression) -> Lvalue | None:
    if isinstance(expression, tree.Name):
        variable = expression.variable
        return Lvalue(variable, [0], 0 if variable.storage in _UNTRACKED else all_of(variable), [])
    if not isinstance(expression, tree.Index | tree.Member | tree.Swizzle) or not (base := lvalue_of(expression.base)):
        return None
    if base.variable.storage in _UNTRACKED:
        return base._replace(indices=[*base.indices, expression.index]) if isinstance(expression, tree.Index) else base
    if isinstance(expression, tree.Swizzle):
        return base._replace(selected=sum(1 << component for component in set(expression.components)))
    inner, size, indices = expression.base, expression.type.components, base.indices
    if isinstance(expression, tree.Member):
        offsets = [sum(field.type.components for field in inner.type.fields[: expression.index])]
    elif isinstance(expression.index, tree.Constant):
        index = int(expression.index.values[0])
        offsets = [inner.components[index] if isinstance(inner, tree.Swizzle) else index * size]
    else:
        every = inner.components if isinstance(inner, tree.Swizzle) else range(0, inner.type.components, size)
        offsets, indices = sorted(set(every)), [*indices, expression.index]
    starts = [start + offset for start in base.starts for offset in offsets]
    return Lvalue(base.variable, starts, (1 << size) - 1, indices)


def spell(variable: Variable, mask: int) -> str:
    """Return a name for the masked part of a variable, such as `color.w`, `weights[2]` or just `color`."""
    type, first = variable.type, (mask & -mask).bit_length() - 1
    if mask == all_of(variable) or type.is_matrix:
        return variable.name
    if type.is_vector:
        return f"{variable.name}.{''.join(letter for index, letter in enumerate('xyzw') if mask >> index & 1)}"
    if type.is_array:
        return f"{variable.name}[{first // type.element.components}]"
    for field in type.fields:
        if (first := first - field.type.components) < 0:
            return f"{variable.name}.{field.name}"
    return variable.name
