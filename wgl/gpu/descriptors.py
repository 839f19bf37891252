"""Descriptions of the parts of a draw. All are immutable, and those that a pipeline depends on are hashable."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from wgl.formats.encoding import Aspect
from wgl.formats.geometry import Size
from wgl.glsl.translation import Scalar
from wgl.gpu.core.buffer import Buffer, Source
from wgl.gpu.core.device import Device
from wgl.gpu.core.image import Image
from wgl.gpu.core.ring import in_own_buffer


class Factor(IntEnum):
    """Blend factors; adding 1 gives one minus the factor. Keep in step with shaders/draw/blend.wgsl."""

    ZERO = 0
    SOURCE = 2
    SOURCE_ALPHA = 4
    DESTINATION = 6
    DESTINATION_ALPHA = 8
    CONSTANT = 10
    CONSTANT_ALPHA = 12
    SECOND = 14
    SECOND_ALPHA = 16
    SATURATED = 18


class Operation(IntEnum):
    """Blend operations. Keep in step with shaders/draw/blend.wgsl."""

    ADD = 0
    SUBTRACT = 1
    REVERSE_SUBTRACT = 2
    MIN = 3
    MAX = 4
    # The advanced equations of shaders/draw/advanced_blend.wgsl.
    MULTIPLY = 5
    SCREEN = 6
    OVERLAY = 7
    DARKEN = 8
    LIGHTEN = 9
    COLORDODGE = 10
    COLORBURN = 11
    HARDLIGHT = 12
    SOFTLIGHT = 13
    DIFFERENCE = 14
    EXCLUSION = 15
    HSL_HUE = 16
    HSL_SATURATION = 17
    HSL_COLOR = 18
    HSL_LUMINOSITY = 19


class Equation(NamedTuple):
    operation: Operation
    source: int
    destination: int


class Blend(NamedTuple):
    color: Equation
    alpha: Equation

    @property
    def is_advanced(self) -> bool:
        return self.color.operation >= Operation.MULTIPLY

    @property
    def has_second_source(self) -> bool:
        factors = (*self.color[1:], *self.alpha[1:])
        return any(factor & ~1 in (Factor.SECOND, Factor.SECOND_ALPHA) for factor in factors)

    def color_uses(self, factor: Factor) -> bool:
        return factor in (self.color.source & ~1, self.color.destination & ~1)


COUNTER = -1  # the `output` of a target to which each fragment adds one
LOGIC_COPY = 3


class ColorTarget(NamedTuple):
    image: Image  # a slice for each sample
    output: int  # the location of the fragment output that it takes
    write_mask: int  # red is bit 0
    encode_srgb: bool = False
    blend: Blend | None = None
    # A truth table: bits 0 to 3 are the results for (source, destination) = (1, 1), (1, 0), (0, 1) and (0, 0).
    logic: int = LOGIC_COPY
    is_fetched: bool = False  # the program's fragment shader reads it
    is_coherent: bool = False  # a fetch or an advanced equation must see the earlier primitives of the same draw


class RenderTargets(NamedTuple):
    """The images that a draw writes. All have the same size, whose depth is the sample count."""

    size: Size
    colors: tuple[ColorTarget, ...]
    depth: Image | None
    stencil: Image | None
    multisample: bool  # whether each sample has its own position in the pixel

    def color_uses(self, factor: Factor) -> bool:
        return any(target.blend and target.blend.color_uses(factor) for target in self.colors)


class DepthTest(NamedTuple):
    compare: str
    writes: bool
    bias: int = 0
    slope_bias: float = 0.0
    bias_clamp: float = 0.0


class StencilFace(NamedTuple):
    compare: str
    fail_op: str
    depth_fail_op: str
    pass_op: str


class StencilTest(NamedTuple):
    front: StencilFace
    back: StencilFace
    read_mask: int
    write_mask: int

    @property
    def writes(self) -> bool:
        return self.write_mask != 0 and {*self.front[1:], *self.back[1:]} != {"keep"}


# The bits of RasterState.depth_stencil_usage.
DEPTH_TEST, DEPTH_WRITE, STENCIL_TEST, STENCIL_WRITE = 1, 2, 4, 8


def tested_aspects(usage: int) -> list[Aspect]:
    return [aspect for aspect, bit in ((Aspect.DEPTH, DEPTH_TEST), (Aspect.STENCIL, STENCIL_TEST)) if usage & bit]


class RasterState(NamedTuple):
    """The state that a pipeline fixes, besides its shaders and targets."""

    front_face: str
    cull_mode: str
    depth: DepthTest | None
    stencil: StencilTest | None

    @property
    def depth_stencil_usage(self) -> int:
        depth = DEPTH_TEST | DEPTH_WRITE * self.depth.writes if self.depth else 0
        return depth | (STENCIL_TEST | STENCIL_WRITE * self.stencil.writes if self.stencil else 0)


class Fill(IntEnum):
    """What a primitive is drawn as. Keep in step with shaders/draw/stages.wgsl."""

    NOTHING = 0
    POINTS = 1
    LINES = 2
    AREA = 3


class EmulationKey(NamedTuple):
    """The GL features that wgl's own shader code emulates. Keep in step with shaders/draw/stages.wgsl."""

    vertices_per_primitive: int = 3
    # Whether the vertex stage fetches primitives itself. All but plain triangles are drawn that way, as quads.
    is_pulled: bool = False
    is_indirect: bool = False  # it also assembles them, from a table; the last vertex buffer holds the indices
    front: Fill = Fill.AREA
    back: Fill = Fill.AREA
    front_is_ccw: bool = True
    first_provokes: bool = False  # for lines; a triangle's vertices are reordered beforehand
    offsets_points: bool = False  # glPolygonOffset, by polygon mode
    offsets_lines: bool = False
    offsets_areas: bool = False
    has_edge_flags: bool = False  # if so, the last vertex input is the edge flag
    program_point_size: bool = False
    smooth_points: bool = False
    smooth_lines: bool = False
    smooth_polygons: bool = False
    exact_edges: bool = False  # multisampled: lines are rectangles, and sizes are not rounded
    round_points: bool = False
    clips_point_centers: bool = False  # a point whose centre is outside the viewport is dropped whole
    line_stipple: bool = False
    polygon_stipple: bool = False
    sprite_origin_is_lower: bool = False
    replaced_coordinates: int = 0  # a bit for each gl_TexCoord that point sprite coordinates replace
    clip_distances: int = 0  # a bit for each enabled clip distance
    clips_by_planes: bool = False  # the distances come from gl_ClipVertex
    has_viewports: bool = False  # each primitive chooses its viewport
    has_depth_ranges: bool = False  # and those differ in their depth ranges
    clamps_depth: bool = False
    computes_depth: bool = False  # the fragment stage does, from z and w, and adds the polygon offset
    has_float_depth: bool = False  # set only with `computes_depth`
    flat_colors: bool = False
    two_sided: bool = False
    clamps_vertex_color: bool = False
    clamps_fragment_color: bool = False
    alpha_test: int = 7  # passes on less (bit 0), equal (bit 1) and greater (bit 2)
    rounds_tested_alpha: bool = False  # and the reference, to the 8 bits of the colour buffer
    alpha_to_coverage: bool = False
    alpha_to_one: bool = False
    masks_samples: bool = False
    is_multisampled: bool = False
    shades_samples: bool = False  # the fragment shader runs for each sample, with its inputs interpolated there


VECTOR_FORMATS = {"f32": "float32x4", "i32": "sint32x4", "u32": "uint32x4"}  # the vec4 format of each scalar type


class VertexAttribute(NamedTuple):
    """An attribute that is read from a vertex buffer."""

    stream: int
    offset: int
    format: str  # one of WebGPU's vertex formats
    scalar: Scalar  # the scalar type that the format delivers
    converts: bool = False  # integers become floats of the same value
    is_bgra: bool = False


class VertexBufferLayout(NamedTuple):
    stride: int
    divisor: int  # 0 steps with each vertex


class VertexInputState(NamedTuple):
    """Where a program's attributes come from. An attribute whose field is None takes its current value."""

    streams: tuple[VertexBufferLayout, ...]
    fields: tuple[VertexAttribute | None, ...]


MAX_VERTICES = 1 << 26  # of one call, or of one indirect command
MAX_INSTANCED_VERTICES = 1 << 30  # over all its instances


class IndirectArguments(NamedTuple):
    """The arguments of WebGPU's indirect draws."""

    buffer: Buffer
    offset: int
    draws: int


class DrawParameters(NamedTuple):
    """The values of gl_BaseVertex, gl_BaseInstance and gl_DrawID."""

    base_vertex: int = 0
    base_instance: int = 0
    draw_id: int = 0


NO_PARAMETERS = DrawParameters()


class DrawRange(NamedTuple):
    """Vertices and indices, each in a buffer or on the host.

    Plain triangles have three indices each, or none. A pulled primitive has four words: three vertices, and the flags
    of shaders/draw/pulled.wgsl.
    """

    streams: Sequence[Source]
    indices: Source | None
    index_bytes: int
    primitives: int
    base_vertex: int  # added to each index; without indices, the first vertex
    first_vertex_id: int = 0  # gl_VertexID of the streams' first vertex
    is_disjoint: bool = False  # no two of its primitives cover the same pixel
    indirect: IndirectArguments | None = None  # takes the place of `primitives`, `base_vertex` and the instances
    parameters: DrawParameters = NO_PARAMETERS  # set only if the vertex shader reads them

    def in_own_buffers(self, device: Device) -> "DrawRange":
        """Return the range with nothing left on the host, for a draw that spans several submits."""
        streams = [in_own_buffer(device, source) for source in self.streams]
        return self._replace(
            streams=streams, indices=None if self.indices is None else in_own_buffer(device, self.indices)
        )
