"""The samplers of a translation, and the texture functions that its caller must define."""

from enum import Enum
from typing import Literal, NamedTuple

from wgl.glsl.ir.types import Shape

Scalar = Literal["f32", "i32", "u32"]


class SamplerUse(NamedTuple):
    """A sampler uniform, or one element of an array of them."""

    shape: Shape
    scalar: Scalar
    is_shadow: bool
    program: int  # the index of the translated program that declares it
    row: int  # the row of that program's default block whose x holds the texture unit


class TextureOperation(Enum):
    """The operations that all GLSL texture functions are lowered to. Projection is applied before the call.

    `position` holds the coordinates and then the layer, padded with zeros, and `reference` the depth to compare with.
    Each of the first five returns vec4<scalar>. A shadow sampler's sample is that of shadow2D: `texture` takes its x.
    """

    SAMPLE = "sample"  # (position: vec4f, reference: f32, bias: f32); only in a fragment stage
    LEVEL = "level"  # (position: vec4f, reference: f32, lod: f32)
    GRADIENT = "gradient"  # (position: vec4f, reference: f32, along_x: vec3f, along_y: vec3f)
    FETCH = "fetch"  # (position: vec3i, level_or_sample: i32); any offset has been added
    GATHER = "gather"  # (position: vec4f, reference: f32, offset: vec2i)
    SIZE = "size"  # (level: i32) -> vec3i, as textureSize gives it, padded
    QUERY_LOD = "query_lod"  # (position: vec4f) -> vec2f; only in a fragment stage
    QUERY_LEVELS = "query_levels"  # () -> i32
    QUERY_SAMPLES = "query_samples"  # () -> i32


class TextureCall(NamedTuple):
    function: str  # the name of the WGSL function that the caller must define
    sampler: int  # an index into `Resources.samplers`
    operation: TextureOperation
    offset: tuple[int, int, int] = (0, 0, 0)  # in texels; WGSL takes only constants
    has_bias: bool = False  # whether SAMPLE's bias may be other than 0
    component: int = 0  # the one that GATHER takes
