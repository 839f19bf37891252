"""Rules for the matrix stacks (section 12.1.1)."""

import numpy as np

from machine.core import DTYPES, Core, step
from machine.state import ORIGIN
from wgl.enums import *

_QUERIES = {
    GL_MODELVIEW: (GL_MODELVIEW_MATRIX, GL_MODELVIEW_STACK_DEPTH),
    GL_PROJECTION: (GL_PROJECTION_MATRIX, GL_PROJECTION_STACK_DEPTH),
    GL_TEXTURE: (GL_TEXTURE_MATRIX, GL_TEXTURE_STACK_DEPTH),
    GL_COLOR: (GL_COLOR_MATRIX, GL_COLOR_MATRIX_STACK_DEPTH),
}


class Matrices(Core):
    def _stack(self):
        self.call("glMatrixMode", mode := self.pick(*_QUERIES))
        self.values[GL_MATRIX_MODE] = mode
        return self.matrices[(mode, self.unit) if mode == GL_TEXTURE else mode]

    def _operation(self):
        """A call, and the matrix that it multiplies by or loads."""
        suffix, matrix = self.pick(*"fd"), np.identity(4)
        kind = self.pick("Translate", "Scale", "Rotate", "Ortho", "Frustum", "Load", "Load", "Mult", "Mult")
        if kind == "Translate":
            arguments = matrix[:3, 3] = self.numbers(3, 0, 0.25, -0.375)
        elif kind == "Scale":
            matrix = np.diag([*(arguments := self.numbers(3, 1, 0.5, 1.5, -1)), 1])
        elif kind == "Rotate":
            angle, axis = self.pick(90, 30, -45), self.pick(2, 2, 0, 1)
            arguments, plane = (angle, *2 * matrix[axis, :3]), [(axis + 1) % 3, (axis + 2) % 3]
            cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
            matrix[np.ix_(plane, plane)] = [[cosine, -sine], [sine, cosine]]
        elif kind == "Ortho":
            return ("glOrtho", -1, 3, -2, 2, -2, 2), np.array(
                [[0.5, 0, 0, -0.5], [0, 0.5, 0, 0], [0, 0, -0.5, 0], ORIGIN]
            )
        elif kind == "Frustum":
            return ("glFrustum", -1, 3, -1, 1, 1, 3), np.array(
                [[0.5, 0, 0.5, 0], [0, 1, 0, 0], [0, 0, -2, -3], [0, 0, -1, 0]]
            )
        else:
            matrix[:3] += np.reshape(self.numbers(12, 0, 0, 0, 0.25, -0.125), (3, 4))
            is_transposed = self.chance()
            kind += "TransposeMatrix" if is_transposed else "Matrix"
            arguments = [matrix.ravel("C" if is_transposed else "F").astype(DTYPES[suffix])]
        return (f"gl{kind}{suffix}", *arguments), matrix

    @step
    def transform(self):
        stack = self._stack()
        if self.chance():
            self.call("glPushMatrix")
            stack.append(stack[-1])
        for _ in range(self.pick(1, 2, 3)):
            call, matrix = self._operation()
            self.call(*call)
            stack[-1] = matrix if "Load" in call[0] else stack[-1] @ matrix
        matrix, depth = _QUERIES[self.values[GL_MATRIX_MODE]]
        self.ask(stack[-1].T, f"glGet{self.pick('Float', 'Double')}v", matrix)
        self.ask(len(stack), "glGetIntegerv", depth)

    def reset_matrices(self):
        for mode in _QUERIES:
            stack = self.matrices[(mode, self.unit) if mode == GL_TEXTURE else mode]
            if (stack[-1] != np.identity(4)).any():
                self.call("glMatrixMode", mode)
                self.call("glLoadIdentity")
                self.values[GL_MATRIX_MODE], stack[-1] = mode, np.identity(4)

    @step
    def undo_transforms(self):
        for _ in range(4):
            stack = self._stack()
            if self.call("glPopMatrix", underflow=len(stack) == 1):
                stack.pop()
            else:
                self.call("glLoadIdentity")
                stack[-1] = np.identity(4)
