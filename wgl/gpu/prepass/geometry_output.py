"""The vertices that a prepass emits. They are drawn like any others, by a vertex stage that only reads them."""

from typing import NamedTuple

from wgl.glsl.translation import Attribute, Scalar, StageCode, Translation
from wgl.gpu.binding.shader_key import TranslatedProgram
from wgl.gpu.codegen.vertex import function
from wgl.gpu.descriptors import VECTOR_FORMATS, VertexAttribute, VertexBufferLayout, VertexInputState

_VECTORS = {
    "gl_ClipVertex": "clip_vertex",
    "gl_FrontColor": "front_color",
    "gl_BackColor": "back_color",
    "gl_FrontSecondaryColor": "front_secondary_color",
    "gl_BackSecondaryColor": "back_secondary_color",
}
_MAX_ATTRIBUTES = 16  # the minimum that WebGPU guarantees
_USUAL_INTERPOLANTS = 3  # that wgl adds for the state of a draw: a primitive's shape, its polygon mode and its depth
_MOST_INTERPOLANTS = 19  # with all built-in inputs, and what the surplus varyings need
_BUILT_IN_INTERPOLANTS = {"gl_Color": 2, "gl_SecondaryColor": 2, "gl_FrontFacing": 1, "gl_PrimitiveID": 1}


class _Vector(NamedTuple):
    """Four words of a vertex in memory."""

    parts: tuple[str, ...]  # of a WglVertex: the whole value, or each component
    scalar: Scalar = "f32"


def _vectors(translation: Translation, writes: frozenset[str]) -> list[_Vector]:
    """Return the vectors that store one vertex, with the position first."""
    found = [_Vector(("position",)), *(_Vector((field,)) for name, field in _VECTORS.items() if name in writes)]
    if "gl_PointSize" in writes:
        found.append(_Vector(("point_size",) * 4))
    if "gl_ViewportIndex" in writes:
        found.append(_Vector(("viewport_index",) * 4, "i32"))
    for first in range(0, translation.clip_distances, 4):
        found.append(_Vector(tuple(f"clip_distances[{first + index}]" for index in range(4))))
    return found + [_Vector((each.field,), each.scalar) for each in translation.varyings]


def _store_function(vectors: list[_Vector]) -> str:
    body = [f"let at = wgl_batch.first_vertex + number * {len(vectors)}u;"]
    for index, (parts, scalar) in enumerate(vectors):
        value = f"vec4<{scalar}>({', '.join(f'vertex.{part}' for part in parts)})"
        body.append(f"wgl_emitted[at + {index}u] = bitcast<vec4u>({value});")
    return function("fn store_vertex(number: u32, vertex: WglVertex)", body)


def _reading_stage(vectors: list[_Vector], attributes: tuple[Attribute, ...], writes: frozenset[str]) -> StageCode:
    fields = ["vertex_id: i32,", "instance_id: i32,", *(f"{each.field}: vec4<{each.scalar}>," for each in attributes)]
    body = ["var wgl_out: WglVertex;", f"wgl_out.clip_vertex = wgl_in.{attributes[0].field};"]
    for (parts, _), attribute in zip(vectors, attributes, strict=True):
        components = [""] if len(parts) == 1 else [".x", ".y", ".z", ".w"]
        body += [f"wgl_out.{part} = wgl_in.{attribute.field}{of};" for part, of in zip(parts, components, strict=True)]
    entry = function("fn wgl_vertex(wgl_in: WglAttributes) -> WglVertex", [*body, "return wgl_out;"])
    wgsl = f"{function('struct WglAttributes', fields)}\n\n{entry}"
    return StageCode(wgsl, texture_calls=(), blocks=(), reads=frozenset(), writes=writes)


def has_surplus_varyings(translation: Translation, max_interpolants: int | None) -> bool:
    """Whether the adapter's rasteriser may lack room for a program's varyings, beside those that wgl adds."""
    if max_interpolants is None:
        return False
    reads, writes = translation.fragment.reads, frozenset().union(*(stage.writes for stage in translation.stages))
    own = _USUAL_INTERPOLANTS + sum(count for name, count in _BUILT_IN_INTERPOLANTS.items() if name in reads)
    own += (2 if "gl_ClipVertex" in writes else -(-translation.clip_distances // 4)) + ("gl_ViewportIndex" in writes)
    return len(translation.varyings) + own > max_interpolants


class GeometryOutput:
    def __init__(self, shaders: TranslatedProgram, max_interpolants: int | None = None) -> None:
        translation = shaders.translation
        writes = (translation.geometry.code if translation.geometry else translation.vertex).writes
        vectors = _vectors(translation, writes)
        attributes = tuple(Attribute(f"emitted_{index}", each.scalar, index) for index, each in enumerate(vectors))
        self.vertex_bytes = 16 * len(vectors)
        self.store_function = _store_function(vectors)
        fields = (
            VertexAttribute(0, 16 * index, VECTOR_FORMATS[each.scalar], each.scalar)
            for index, each in enumerate(vectors)
        )
        self.inputs = VertexInputState((VertexBufferLayout(self.vertex_bytes, divisor=0),), tuple(fields))
        stage = _reading_stage(vectors, attributes, writes)
        self.shaders = TranslatedProgram(translation.with_vertex_stage(stage, attributes))
        self.shaders.blocks = shaders.blocks  # both halves of the program take the same bindings
        if max_interpolants and has_surplus_varyings(translation, max_interpolants):
            words = enumerate(translation.varyings, len(vectors) - len(translation.varyings))
            kept = max(max_interpolants - _MOST_INTERPOLANTS, 0)
            self.shaders.surplus = {varying: 4 * index for index, varying in list(words)[kept:]}
        self.needs_pulling = (
            len(vectors) > _MAX_ATTRIBUTES or bool(self.shaders.surplus) or "gl_ViewportIndex" in writes
        )
