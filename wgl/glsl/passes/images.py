"""Reduces GLSL's image functions to the operations that the caller of the compiler defines for each image.

The ArrayCopies pass has left a uniform behind each use of an image. A run-time index chooses its function in a switch.
"""

from wgl.glsl import layout
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import Constant, Expression, Function
from wgl.glsl.ir.types import INT, UINT, VOID, vector
from wgl.glsl.ir.visitor import access_chain, root_of
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import IMAGE, READS_STORAGE, WRITES_STORAGE
from wgl.glsl.passes.native import is_image_function
from wgl.glsl.passes.storage import add, atomic_operation, from_words, scaled_index, switch_body, to_words
from wgl.glsl.storage_calls import ImageCall, ImageUse, Operation
from wgl.glsl.translation import SCALARS

_POSITION, _TEXEL = vector("int", 3), vector("uint", 4)
_OPERATIONS = {
    "imageLoad": Operation.LOAD,
    "imageStore": Operation.STORE,
    "imageSize": Operation.SIZE,
    "imageSamples": Operation.SAMPLES,
}
_RESULTS = {Operation.LOAD: _TEXEL, Operation.STORE: VOID, Operation.SIZE: _POSITION, Operation.SAMPLES: INT}


class Images(Pass):
    trigger = IMAGE

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._functions: dict[tuple[ImageUse | tuple[ImageUse, ...], Operation], Function] = {}

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, tree.BuiltinCall) or not is_image_function(node.name):
            return node
        operation = _OPERATIONS.get(node.name) or atomic_operation(node.name, node.type)
        image, *given = node.arguments
        arguments: list[Expression] = []
        if given:
            position = given.pop(0)
            padded = build.construct(_POSITION, [position, *[build.integer(0)] * (3 - position.type.rows)])
            sample = given.pop(0) if "MS" in image.type.sampler.shape else build.integer(0)
            arguments = [padded, sample, *map(to_words, given)]
        uses, selector = self._locate(image)
        if selector:
            result = build.call(self._switch(uses, operation, arguments), selector, *arguments)
        else:
            result = build.call(self._function(uses[0], operation), *arguments)
        if operation is Operation.LOAD or operation.is_atomic:
            return from_words(result, node.type)
        return build.swizzle(result, range(node.type.rows)) if operation is Operation.SIZE else result

    def _locate(self, image: Expression) -> tuple[tuple[ImageUse, ...], Expression | None]:
        """Return the images that an expression may name. If it varies, also return its distance in rows."""
        root = root_of(image)
        assert isinstance(root, tree.Name)
        rows, selector = [self.context.program.rows[root.variable.name]], None
        for access in access_chain(image):
            stride = layout.row_count(access.type)
            match access:
                case tree.Member():
                    rows = [row + layout.field_rows(access.base.type)[access.index] for row in rows]
                case tree.Index(index=Constant(values=[index])):
                    rows = [row + int(index) * stride for row in rows]
                case tree.Index():
                    length = access.base.type.length
                    rows = [row + index * stride for row in rows for index in range(length)]
                    selector = add(selector, scaled_index(access.index, length, stride))
        shape, result, _ = image.type.sampler
        is_coherent = bool(root.variable.memory & {"coherent", "volatile"})
        program = self.context.program_index
        return tuple(ImageUse(shape, SCALARS[result], program, row, is_coherent) for row in rows), selector

    def _new_function(self, stem: str, operation: Operation, parameters: list[tree.Name]) -> Function:
        name = self.context.resources.function_name(f"wgl_{operation.value}_{stem}")
        function = build.function(f"${name}", _RESULTS.get(operation, UINT), parameters)
        self.features.of_call[function] = WRITES_STORAGE if operation.writes else READS_STORAGE
        return function

    def _function(self, use: ImageUse, operation: Operation) -> Function:
        if (use, operation) not in self._functions:
            index = self.context.resources.image_index(use)
            function = self._functions[use, operation] = self._new_function(f"image{index}", operation, [])
            self.context.used.image_calls.append(ImageCall(function.name[1:], index, operation))
        return self._functions[use, operation]

    def _switch(self, uses: tuple[ImageUse, ...], operation: Operation, arguments: list[Expression]) -> Function:
        if (uses, operation) not in self._functions:
            types = [UINT, *(each.type for each in arguments)]
            parameters = [build.variable(type, storage="parameter") for type in types]
            function = self._functions[uses, operation] = self._new_function("images", operation, parameters)
            choices = {use.row - uses[0].row: self._function(use, operation) for use in uses}
            self.define(function, switch_body(function, choices))
        return self._functions[uses, operation]
