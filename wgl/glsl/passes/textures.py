"""Reduces GLSL's texture functions to the few operations that the caller of the compiler defines for each sampler.

A sampler that is known only at run time chooses its function in a switch.
"""

from typing import NamedTuple

from wgl.glsl.builtin.textures import coordinate_count
from wgl.glsl.ir import build, tree
from wgl.glsl.ir.tree import BuiltinCall, Case, Constant, Expression, Function, Stage
from wgl.glsl.ir.types import FLOAT, INT, VEC2, VEC3, VEC4, Type, vector
from wgl.glsl.log import NOWHERE
from wgl.glsl.passes.base import Context, Pass
from wgl.glsl.passes.features import COSTLY, TEXTURE
from wgl.glsl.passes.native import is_texture_function
from wgl.glsl.passes.temporaries import Temporaries
from wgl.glsl.texture_calls import SamplerUse, TextureCall, TextureOperation
from wgl.glsl.translation import SCALARS

_PARAMETERS = {
    TextureOperation.SAMPLE: {"position": VEC4, "reference": FLOAT, "bias": FLOAT},
    TextureOperation.LEVEL: {"position": VEC4, "reference": FLOAT, "lod": FLOAT},
    TextureOperation.GRADIENT: {"position": VEC4, "reference": FLOAT, "along_x": VEC3, "along_y": VEC3},
    TextureOperation.FETCH: {"position": vector("int", 3), "level": INT},
    TextureOperation.GATHER: {"position": VEC4, "reference": FLOAT, "offset": vector("int", 2)},
    TextureOperation.SIZE: {"level": INT},
    TextureOperation.QUERY_LOD: {"position": VEC4},
    TextureOperation.QUERY_LEVELS: {},
    TextureOperation.QUERY_SAMPLES: {},
}
_RESULTS = {  # of the operations that return no texel
    TextureOperation.SIZE: vector("int", 3),
    TextureOperation.QUERY_LOD: VEC2,
    TextureOperation.QUERY_LEVELS: INT,
    TextureOperation.QUERY_SAMPLES: INT,
}
_QUERIES = {
    "textureQueryLod": TextureOperation.QUERY_LOD,
    "textureQueryLevels": TextureOperation.QUERY_LEVELS,
    "textureSamples": TextureOperation.QUERY_SAMPLES,
}
_ZERO = build.constant(FLOAT, 0.0)


class _Access(NamedTuple):
    type: Type  # of the sampler
    operation: TextureOperation
    offset: tuple[int, int, int] = (0, 0, 0)
    has_bias: bool = False
    component: int = 0

    @property
    def result(self) -> Type:
        return _RESULTS.get(self.operation) or vector(self.type.sampler.result, 4)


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
        if node.name.startswith("textureGather"):
            return temporaries.around(self._gather(node.name, sampler, arguments, temporaries))
        if node.name in _QUERIES:
            access, arguments = _Access(sampler.type, _QUERIES[node.name]), [_padded(each, 4) for each in arguments]
        elif node.name == "textureSize":
            access, arguments = _Access(sampler.type, TextureOperation.SIZE), arguments or [build.integer(0)]
        elif node.name.startswith("texelFetch"):
            access, arguments = _Access(sampler.type, TextureOperation.FETCH), _fetch_arguments(node.name, arguments)
        else:
            access, arguments = self._sample(node.name, sampler.type, arguments, temporaries)
        return temporaries.around(build.swizzle(self._call(sampler, access, *arguments), range(node.type.rows)))

    def _call(self, sampler: Expression, access: _Access, *arguments: Expression) -> Expression:
        if isinstance(sampler, Constant):
            return build.call(self._function(int(sampler.values[0]), access), *arguments)
        return build.call(self._switch(access), sampler, *arguments)

    def _gather(
        self, name: str, sampler: Expression, arguments: list[Expression], temporaries: Temporaries
    ) -> Expression:
        position = _padded(arguments.pop(0), 4)
        reference = arguments.pop(0) if sampler.type.sampler.is_shadow else _ZERO
        offsets = arguments.pop(0) if "Offset" in name else build.zero(vector("int", 2))
        component = arguments.pop() if arguments else build.integer(0)
        assert isinstance(component, Constant)
        access = _Access(sampler.type, TextureOperation.GATHER, component=int(component.values[0]))
        if name != "textureGatherOffsets":
            return self._call(sampler, access, position, reference, offsets)
        # Each offset selects the first texel of its own four, which a gather returns in w.
        assert isinstance(offsets, Constant)
        sampler = sampler if isinstance(sampler, Constant) else temporaries.once(sampler)
        position, reference = temporaries.once(position), temporaries.once(reference)
        each_offset = (Constant(vector("int", 2), NOWHERE, offsets.values[first : first + 2]) for first in (0, 2, 4, 6))
        gathers = (self._call(sampler, access, position, reference, offset) for offset in each_offset)
        return build.construct(access.result, [build.swizzle(each, [3]) for each in gathers])

    def _sample(
        self, name: str, type: Type, arguments: list[Expression], temporaries: Temporaries
    ) -> tuple[_Access, list[Expression]]:
        given, count = arguments.pop(0), coordinate_count(type.sampler.shape)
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
                TextureCall(name, index, access.operation, access.offset, access.has_bias, access.component)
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
