"""A translated program as one pipeline runs it, and where its parts are bound."""

from typing import NamedTuple

from wgl.glsl.translation import Translation
from wgl.gpu.core.device import next_serial
from wgl.gpu.draw.description import Features, Fill, Inputs
from wgl.gpu.draw.textures import Sampling

# Group 0 is the ring of uniforms and group 1 the textures. These are the bindings of group 2.
BUFFER_GROUP = 2
BACKDROP_BINDING = 0
PRIMITIVES_BINDING = 1
FIRST_STREAM_BINDING = 2
FIRST_BLOCK_BINDING = 32


class Shaders:
    """A translation, compared by identity so that it is cheap as a key."""

    def __init__(self, translation: Translation) -> None:
        self.translation = translation
        self.serial = next_serial()
        self.blocks = dict(sorted(block for stage in translation.stages for block in stage.blocks))  # the rows of each

    @property
    def reads_colors(self) -> bool:
        return not self.translation.fragment.reads.isdisjoint({"gl_Color", "gl_SecondaryColor"})


class Variant(NamedTuple):
    shaders: Shaders
    features: Features
    inputs: Inputs
    samplings: tuple[Sampling, ...]

    @property
    def vertices_per_primitive(self) -> int:
        """That the rasteriser is given: a triangle's own, or two triangles for each point or line."""
        features = self.features
        if features.corners < 3:
            return 6
        return 18 if {features.front, features.back} & {Fill.POINTS, Fill.LINES} else 3

    @property
    def clip_matrices(self) -> int:
        """The planes go four to a matrix."""
        return -(-self.features.clip_distances.bit_length() // 4) if self.features.clips_by_planes else 0

    def uniform_arrays(self) -> dict[str, tuple[str, int]]:
        """The element and the count of each array that follows the call and the settings in the uniforms."""
        translation, features = self.shaders.translation, self.features
        return {
            "streams": ("vec4u", -(-len(self.inputs.streams) // 4) if features.is_pulled else 0),
            "settings": ("Settings", 1),
            "stipple": ("vec4u", 8 if features.polygon_stipple else 0),
            "clip_planes": ("mat4x4f", self.clip_matrices),
            "textures": ("Texture", len(self.samplings)),
            "current": ("vec4u", self.inputs.fields.count(None)),
            "state": ("vec4u", translation.state_rows),
            "user": ("vec4u", translation.user_rows),
        }
