"""Reduces GLSL's texture functions to the few operations that the caller of the compiler defines for each sampler.

A sampler that is known only at run time chooses its function in a switch.
"""

from typing import NamedTuple

from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import BuiltinCall, Case, Constant, Expression, Function, Stage
from wgl.glsl.ir.types import FLOAT, INT, VEC3, VEC4, Shape, Type, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import COSTLY, TEXTURE
from wgl.glsl.passes.native import is_texture_function
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.translation import SCALARS, SamplerUse, TextureCall, TextureOperation

_COORDINATES: dict[Shape, int] = {  # with the layer
    "1D": 1,
    "2D": 2,
    "3D": 3,
    "Cube": 3,
    "2DRect": 2,
    "1DArray": 2,
    "2DArray": 3,
    "CubeArray": 4,
    "Buffer": 1,
    "2DMS": 2,
    "2DMSArray": 3,
}
_PARAMETERS = {
    TextureOperation.SAMPLE: {"position": VEC4, "reference": FLOAT, "bias": FLOAT},
    TextureOperation.LEVEL: {"position": VEC4, "reference": FLOAT, "lod": FLOAT},
    TextureOperation.GRADIENT: {"position": VEC4, "reference": FLOAT, "along_x": VEC3, "along_y": VEC3},
    TextureOperation.FETCH: {"position": vector("int", 3), "level": INT},
    TextureOperation.SIZE: {"level": INT},
}
_ZERO = build.constant(FLOAT, 0.0)


class _Access(NamedTuple):
    type: Type  # of the sampler
    operation: TextureOperation
    offset: tuple[int, int, int] = (0, 0, 0)
    has_bias: bool = False

    @property
    def result(self) -> Type:
        return vector("int", 3) if self.operation is TextureOperation.SIZE else vector(self.type.sampler.result, 4)


def _padded(value: Expression, size: int) -> Expression:
    zero = _ZERO if value.type.base == "float" else build.integer(0)
    return build.construct(vector(value.type.base, size), [value, *[zero] * (size - value.type.rows)])


def _fetch_arguments(name: str, arguments: list[Expression]) -> list[Expression]:
    position, *rest = arguments
    if name.endswith("Offset"):
        position = build.binary(position, "+", _padded(rest.pop(), position.type.rows))
    return [_padded(position, 3), rest[0] if rest else build.integer(0)]


class Textures(Pass):
    trigger = TEXTURE

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._functions: dict[tuple[int, _Access], Function] = {}
        self._switches: dict[_Access, Function] = {}

    def lower(self, node: Expression) -> Expression:
        node = self.rewrite_operands(node)
        if not isinstance(node, BuiltinCall) or not is_texture_function(node.name):
            return node
        temporaries = Temporaries(self.features)
        sampler, *arguments = temporaries.in_order(node.arguments)
        if ("Proj" in node.name or node.name == "texelFetchOffset") and isinstance(arguments[0], Constant):
            arguments[0] = temporaries.bind(arguments[0])  # WGSL would refuse a constant division by zero or overflow
        if node.name == "textureSize":
            access, arguments = _Access(sampler.type, TextureOperation.SIZE), arguments or [build.integer(0)]
        elif node.name.startswith("texelFetch"):
            access, arguments = _Access(sampler.type, TextureOperation.FETCH), _fetch_arguments(node.name, arguments)
        else:
            access, arguments = self._sample(node.name, sampler.type, arguments, temporaries)
        if isinstance(sampler, Constant):
            result = build.call(self._function(int(sampler.values[0]), access), *arguments)
        else:
            result = build.call(self._switch(access), sampler, *arguments)
        return temporaries.around(build.swizzle(result, range(node.type.rows)))

    def _sample(
        self, name: str, type: Type, arguments: list[Expression], temporaries: Temporaries
    ) -> tuple[_Access, list[Expression]]:
        given, count = arguments.pop(0), _COORDINATES[type.sampler.shape]
        if "Proj" in name:
            given, last = temporaries.once(given), given.type.rows - 1
            given = build.binary(build.swizzle(given, range(last)), "/", build.swizzle(given, [last]))
        reference: Expression = _ZERO
        if type.sampler.is_shadow and count == 4:
            reference = arguments.pop(0)
        elif type.sampler.is_shadow:
            given = temporaries.once(given)
            reference = build.swizzle(given, [max(count, 2)])
        position = _padded(build.swizzle(given, range(count)), 4)

        if "Grad" in name:
            operation, detail = TextureOperation.GRADIENT, [_padded(arguments.pop(0), 3) for _ in "xy"]
        elif "Lod" in name:
            operation, detail = TextureOperation.LEVEL, [arguments.pop(0)]
        else:  # only a fragment shader has derivatives, and elsewhere an implicit level of detail is 0
            operation = TextureOperation.SAMPLE if self.context.stage == Stage.FRAGMENT else TextureOperation.LEVEL
            detail = [_ZERO]
        x = y = z = 0
        if name.endswith("Offset"):
            offset = arguments.pop(0)
            assert isinstance(offset, Constant)
            x, y, z = (*map(int, offset.values), 0, 0)[:3]
        bias = arguments
        return _Access(type, operation, (x, y, z), has_bias=bool(bias)), [position, reference, *(bias or detail)]

    def _function(self, row: int, access: _Access) -> Function:
        if (row, access) not in self._functions:
            context, (shape, result, is_shadow) = self.context, access.type.sampler
            index = context.resources.sampler_index(
                SamplerUse(shape, SCALARS[result], is_shadow, program=context.program_index, row=row)
            )
            name = context.resources.function_name(f"wgl_{access.operation.value}_texture{index}")
            context.used.texture_calls.append(
                TextureCall(name, index, access.operation, access.offset, access.has_bias)
            )
            function = self._functions[row, access] = build.function(f"${name}", access.result)
            self.features.of_call[function] = COSTLY
        return self._functions[row, access]

    def _switch(self, access: _Access) -> Function:
        if access not in self._switches:
            row = build.variable(access.type, "row", "parameter")
            rest = [build.variable(type, name, "parameter") for name, type in _PARAMETERS[access.operation].items()]
            cases = [
                Case([each], [build.returns(build.call(self._function(each, access), *rest))])
                for each in sorted(self.context.used.dynamic_samplers.get(access.type, ()))
            ]
            cases.append(Case([None], [build.returns(build.zero(access.result))]))
            name = f"$wgl_{access.operation.value}_{access.type.name}"
            function = self._switches[access] = build.function(name, access.result, [row, *rest])
            self.features.of_call[function] = COSTLY
            self.define(function, [tree.Switch(NOWHERE, row, cases)])
        return self._switches[access]
