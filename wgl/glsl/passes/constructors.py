"""Gives each vector constructor exactly its components, and each matrix constructor its columns, as WGSL requires."""

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Expression
from wgl.glsl.ir.types import Type, vector
from wgl.glsl.passes import native
from wgl.glsl.passes.base import Pass
from wgl.glsl.passes.features import GLSL_CONSTRUCTOR
from wgl.glsl.passes.temporaries import Temporaries


def _resized(given: Expression, type: Type) -> list[list[Expression]]:
    """Return the parts of each column of a matrix that is made from a scalar or from another matrix."""
    zero, one = build.constant(type.scalar, 0.0), build.constant(type.scalar, 1.0)
    diagonal = given if given.type.is_scalar else one
    columns = []
    for column in range(type.columns):
        kept = min(given.type.rows, type.rows) if given.type.is_matrix and column < given.type.columns else 0
        parts = [build.swizzle(build.index(given, column), range(kept))] if kept else []
        columns.append(parts + [diagonal if row == column else zero for row in range(kept, type.rows)])
    return columns


def _regrouped(temporaries: Temporaries, arguments: list[Expression], type: Type) -> list[list[Expression]]:
    """Return the parts of each column of `type`, which takes the arguments' components in order."""
    pieces: list[Expression] = []
    for argument in arguments:
        if argument.type.is_matrix:
            matrix = temporaries.once(argument)
            pieces += [build.index(matrix, column) for column in range(matrix.type.columns)]
        else:
            pieces.append(argument)
    columns: list[list[Expression]] = [[] for _ in range(type.columns)]
    filled = 0
    for piece in pieces:
        size, taken = piece.type.rows, 0
        is_split = type.is_matrix and filled % type.rows + size > type.rows
        source = temporaries.once(piece) if is_split else piece
        while taken < size and filled < type.components:
            run = min(size - taken, type.rows - filled % type.rows)
            part = build.swizzle(source, range(taken, taken + run))
            columns[filled // type.rows].append(build.convert(part, vector(type.base, run)))
            taken, filled = taken + run, filled + run
    return columns


class Constructors(Pass):
    trigger = GLSL_CONSTRUCTOR

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, tree.Construct) or native.has_constructor(node):
            return node
        type, first = node.type, node.arguments[0]
        if len(node.arguments) == 1 and first.type is type:
            return first
        temporaries = Temporaries(self.features)
        arguments = temporaries.in_order(node.arguments)
        if type.is_matrix and len(arguments) == 1 and not first.type.is_vector:
            columns = _resized(temporaries.once(arguments[0]), type)
        else:
            columns = _regrouped(temporaries, arguments, type)
        return temporaries.around(build.construct(type, [build.construct(type.column, parts) for parts in columns]))
