"""GLSL's texture functions, reduced to the few operations that the caller defines for each sampler."""

from collections.abc import Iterator
from typing import NamedTuple

from wgl.glsl.ir.tree import BuiltinCall, Constant
from wgl.glsl.ir.types import Type
from wgl.glsl.layout import row_count
from wgl.glsl.translation import SamplerUse, Shape, TextureCall, TextureOperation
from wgl.glsl.wgsl.module import Module
from wgl.glsl.wgsl.text import SCALARS, Body, call, function, infix, swizzle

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
    TextureOperation.SAMPLE: {"position": "vec4f", "reference": "f32", "bias": "f32"},
    TextureOperation.LEVEL: {"position": "vec4f", "reference": "f32", "lod": "f32"},
    TextureOperation.GRADIENT: {"position": "vec4f", "reference": "f32", "along_x": "vec3f", "along_y": "vec3f"},
    TextureOperation.FETCH: {"position": "vec3i", "level": "i32"},
    TextureOperation.SIZE: {"level": "i32"},
}


class Access(NamedTuple):
    type: Type  # of the sampler
    operation: TextureOperation
    offset: tuple[int, int, int] = (0, 0, 0)
    has_bias: bool = False


def is_texture_function(name: str) -> bool:
    return name.startswith(("texture", "texelFetch"))


def _padded(text: str, size: int, wanted: int, suffix: str = "f") -> str:
    zero = "0.0" if suffix == "f" else "0"
    return text if size == wanted else call(f"vec{wanted}{suffix}", [text, *[zero] * (wanted - size)])


def _samplers_within(type: Type, row: int) -> Iterator[tuple[Type, int]]:
    if type.is_sampler:
        yield type, row
    elif "sampler" in type.bases:
        for part in [type.element] * type.length if type.is_array else [field.type for field in type.fields]:
            yield from _samplers_within(part, row)
            row += row_count(part)


class Textures:
    """The texture calls of one stage. A sampler that is known only at run time picks its function in a switch."""

    def __init__(self, module: Module, program_index: int) -> None:
        self._module = module
        self._program_index = program_index
        self.calls: dict[tuple[int, Access], TextureCall] = {}
        self._switches: dict[Access, str] = {}
        self._passed: dict[Type, set[int]] = {}  # the rows that a sampler's value may hold

    def note_passed(self, type: Type, row: int) -> None:
        for sampler, sampler_row in _samplers_within(type, row):
            self._passed.setdefault(sampler, set()).add(sampler_row)

    def write(
        self, body: Body, node: BuiltinCall, sampler: int | str, arguments: list[str], has_derivatives: bool
    ) -> str:
        """`sampler` is a row or an expression for one. Without derivatives, an implicit level of detail is 0."""
        if node.name == "textureSize":
            access, arguments = Access(node.arguments[0].type, TextureOperation.SIZE), arguments or ["0"]
        elif node.name.startswith("texelFetch"):
            access, arguments = self._fetch(node, arguments)
        else:
            access, arguments = self._sample(body, node, arguments, has_derivatives)
        if isinstance(sampler, int):
            result = call(self._function(sampler, access), arguments)
        else:
            if access not in self._switches:
                name = f"wgl_{access.operation.value}_{access.type.name}"
                self._switches[access] = self._module.names.take_exactly(name)
            result = call(self._switches[access], [sampler, *arguments])
        return swizzle(result, 3 if access.operation is TextureOperation.SIZE else 4, range(node.type.rows))

    def _fetch(self, node: BuiltinCall, arguments: list[str]) -> tuple[Access, list[str]]:
        position, size = arguments.pop(0), node.arguments[1].type.rows
        if node.name.endswith("Offset"):
            offset = arguments.pop()
            position = infix(position, "+", _padded(offset, node.arguments[-1].type.rows, size, "i"))
        level = arguments[0] if arguments else "0"
        return Access(node.arguments[0].type, TextureOperation.FETCH), [_padded(position, size, 3, "i"), level]

    def _sample(
        self, body: Body, node: BuiltinCall, arguments: list[str], has_derivatives: bool
    ) -> tuple[Access, list[str]]:
        type = node.arguments[0].type
        given, size, count = arguments.pop(0), node.arguments[1].type.rows, _COORDINATES[type.sampler.shape]
        if "Proj" in node.name:
            given = body.once(given)
            given = infix(swizzle(given, size, range(size - 1)), "/", swizzle(given, size, [size - 1]))
            size -= 1
        reference = "0.0"
        if type.sampler.is_shadow and count == 4:
            reference = arguments.pop(0)
        elif type.sampler.is_shadow:
            given = body.once(given)
            reference = swizzle(given, size, [max(count, 2)])
        position = _padded(swizzle(given, size, range(count)), count, 4)

        if "Grad" in node.name:
            operation = TextureOperation.GRADIENT
            detail = [_padded(arguments.pop(0), node.arguments[2].type.rows, 3) for _ in "xy"]
        elif "Lod" in node.name:
            operation, detail = TextureOperation.LEVEL, [arguments.pop(0)]
        else:
            operation, detail = TextureOperation.SAMPLE if has_derivatives else TextureOperation.LEVEL, ["0.0"]
        x = y = z = 0
        if node.name.endswith("Offset"):
            offset = node.arguments[-len(arguments)]
            assert isinstance(offset, Constant)
            x, y, z = (*map(int, offset.values), 0, 0)[:3]
            del arguments[0]
        access = Access(type, operation, offset=(x, y, z), has_bias=bool(arguments) and has_derivatives)
        return access, [position, reference, *(arguments or detail)]

    def _function(self, row: int, access: Access) -> str:
        if (row, access) not in self.calls:
            shape, result, is_shadow = access.type.sampler
            use = SamplerUse(shape, SCALARS[result], is_shadow, program=self._program_index, row=row)
            index = self._module.samplers.setdefault(use, len(self._module.samplers))
            name = self._module.names.take_exactly(f"wgl_{access.operation.value}_texture{index}")
            self.calls[row, access] = TextureCall(name, index, access.operation, access.offset, access.has_bias)
        return self.calls[row, access].function

    def switches(self) -> Iterator[str]:
        """Write the functions that switch on a run-time sampler. Call this last, when every such sampler is known."""
        for access, name in self._switches.items():
            parameters = _PARAMETERS[access.operation]
            result = "vec3i" if access.operation is TextureOperation.SIZE else f"vec4{access.type.sampler.result[0]}"
            cases = [
                f"    case {row}: {{ return {call(self._function(row, access), parameters)}; }}"
                for row in sorted(self._passed.get(access.type, ()))
            ]
            declared = ["row: i32", *(f"{parameter}: {type}" for parameter, type in parameters.items())]
            lines = ["switch row {", *cases, f"    default: {{ return {result}(); }}", "}"]
            yield function(f"{call(name, declared)} -> {result}", lines)
