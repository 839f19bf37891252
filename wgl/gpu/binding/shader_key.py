"""What the shader code of a pipeline depends on, and the layout of its default uniforms."""

from typing import NamedTuple

from wgl.glsl.limits import MAX_VIEWPORTS
from wgl.glsl.translation import Translation, Varying
from wgl.gpu.binding.storage_key import StorageKey, buffer_accesses, image_accesses
from wgl.gpu.binding.textures import TextureKey
from wgl.gpu.descriptors import EmulationKey, Fill, VertexInputState

DRIVER_UNIFORMS_BYTES = 96
_ELEMENT_BYTES = {
    "vec4u": 16,
    "mat4x4f": 64,
    "DriverUniforms": DRIVER_UNIFORMS_BYTES,
    "Texture": 48,
    "StorageBlock": 16,
    "Image": 48,
    "Viewport": 48,
}
_CALL_BYTES = 48


class TranslatedProgram:
    """A translation, compared by identity so that it is cheap as a key."""

    def __init__(self, translation: Translation) -> None:
        self.translation = translation
        # The rows of each uniform block.
        self.blocks = dict(sorted(block for stage in translation.stages for block in stage.blocks))
        self.buffer_accesses, self.image_accesses = buffer_accesses(translation), image_accesses(translation)
        # The varyings that the fragment stage reads from a stored vertex, at these words; see codegen/surplus.py.
        self.surplus: dict[Varying, int] = {}

    @property
    def reads_colors(self) -> bool:
        return not self.translation.fragment.reads.isdisjoint({"gl_Color", "gl_SecondaryColor"})


class ShaderKey(NamedTuple):
    shaders: TranslatedProgram
    emulation: EmulationKey
    inputs: VertexInputState
    texture_keys: tuple[TextureKey, ...]
    storage: StorageKey = StorageKey()

    @property
    def rasterized_vertices(self) -> int:
        """The vertices that the rasteriser gets for each primitive. A point or a line becomes two triangles."""
        emulation = self.emulation
        if emulation.vertices_per_primitive < 3:
            return 6
        return 18 if {emulation.front, emulation.back} & {Fill.POINTS, Fill.LINES} else 3

    @property
    def clip_matrices(self) -> int:
        """The number of matrices that hold the clip planes, four to each."""
        return -(-self.emulation.clip_distances.bit_length() // 4) if self.emulation.clips_by_planes else 0

    def uniform_arrays(self) -> dict[str, tuple[str, int]]:
        """The element type and the length of each member of the default uniforms that follows the Call."""
        translation, emulation = self.shaders.translation, self.emulation
        storage = {"blocks": ("StorageBlock", len(self.storage.blocks)), "images": ("Image", len(self.storage.images))}
        return {
            "streams": ("vec4u", -(-len(self.inputs.streams) // 4) if emulation.is_pulled else 0),
            "settings": ("DriverUniforms", 1),
            "stipple": ("vec4u", 8 if emulation.polygon_stipple else 0),
            "clip_planes": ("mat4x4f", self.clip_matrices),
            **({"viewports": ("Viewport", MAX_VIEWPORTS)} if emulation.has_viewports else {}),
            "textures": ("Texture", len(self.texture_keys)),
            **{name: array for name, array in storage.items() if array[1]},
            "current": ("vec4u", self.inputs.fields.count(None)),
            "state": ("vec4u", translation.state_rows),
            "user": ("vec4u", translation.user_rows),
        }

    @property
    def uniform_bytes(self) -> int:
        """The size of the Uniforms struct. An empty array counts as one element."""
        arrays = self.uniform_arrays().values()
        return _CALL_BYTES + sum(_ELEMENT_BYTES[element] * max(count, 1) for element, count in arrays)

    def fragment_uniforms(self) -> list[slice]:
        """The bytes of the uniforms that the fragment stage may read."""
        translation, start, spans = self.shaders.translation, _CALL_BYTES, {}
        for name, (element, count) in self.uniform_arrays().items():
            spans[name] = slice(start, start := start + _ELEMENT_BYTES[element] * count)
        found = [
            spans[name]
            for name in ("settings", "stipple", "viewports", "textures", "blocks", "images")
            if name in spans
        ]
        ends = [use.row for use in translation.state[1:]] + [translation.state_rows]
        state_rows = [
            range(use.row, end)
            for use, end in zip(translation.state, ends, strict=False)
            if use.name in translation.fragment.state_names
        ]
        for array, ranges in (("state", state_rows), ("user", translation.fragment.user_rows)):
            found += [
                slice(spans[array].start + 16 * rows.start, spans[array].start + 16 * rows.stop) for rows in ranges
            ]
        return _joined(found)


def _joined(spans: list[slice]) -> list[slice]:
    joined: list[slice] = []
    for span in sorted(spans, key=lambda span: (span.start, span.stop)):
        if joined and joined[-1].stop >= span.start:
            joined[-1] = slice(joined[-1].start, max(span.stop, joined[-1].stop))
        elif span.start < span.stop:
            joined.append(span)
    return joined
