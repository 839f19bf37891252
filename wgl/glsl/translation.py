"""The compiler's output: each stage as a library of functions, without an entry point.

The compiler knows no GL state, so all that depends on state is left to the caller. The caller writes the entry points
(the viewport, points and lines, colour selection, clipping, blending) and declares what a stage's code refers to:

    wgl.user[row]      the default uniform block, as array<vec4u>; rows as the program's reflection gives them
    wgl.state[row]     the built-in uniforms of `Resources.state`, then `Resources.tables`, as array<vec4u>
    wgl_block_N[row]   the program's uniform block N, as array<vec4u>
    a function for each of `StageCode.texture_calls`, `memory_calls` and `image_calls`

Names that start with `wgl` or `Wgl` are never the user's. The stages define these functions, each of which may be
called several times in one invocation:

    fn wgl_vertex(input: WglAttributes) -> WglVertex
    fn wgl_fragment(input: WglFragment) -> WglColors

    struct WglAttributes {
        vertex_id: i32, instance_id: i32,
        base_vertex: i32, base_instance: i32, draw_id: i32, if the stage reads any of DRAW_PARAMETERS,
        then a field for each of `Translation.attributes`
    }
    struct WglVertex {
        position: vec4f, point_size: f32, clip_vertex: vec4f, clip_distances: array<f32, 8>,
        front_color: vec4f, back_color: vec4f, front_secondary_color: vec4f, back_secondary_color: vec4f,
        layer: i32, viewport_index: i32, cull_distances: array<f32, 8> if they are written,
        then a field for each of `Translation.varyings`
    }
    struct WglFragment {
        frag_coord: vec4f, front_facing: bool, point_coord: vec2f, primitive_id: i32, clip_distances: array<f32, 8>,
        color: vec4f, secondary_color: vec4f, helper_invocation: bool,
        then, each only if it is read: sample_id: i32, sample_position: vec2f, sample_mask: array<i32, 1>, and the
        inputs of wgl.glsl.passes.interpolation, without their `wgl_`
        then a field for each of `Translation.varyings` and of `Translation.fetched`
    }
    struct WglColors { depth: f32, sample_mask: array<i32, 1>, then a field for each of `Translation.outputs` }

All values are in GL's conventions, and wgpu's row 0 is GL's, so dpdy is dFdy. The caller gives `frag_coord` with the
origin and the pixel centre that the shader declared. WglVertex.clip_vertex is the position where it is not written.

With a geometry stage, `wgl_vertex` returns nothing of use. The caller runs it for each vertex of a primitive, then
runs the geometry stage, whose code calls two functions that the caller defines:

    fn wgl_take_vertex(index: i32)    makes the vertex that was shaded last the geometry stage's input `index`
    fn wgl_geometry(primitive_id: i32, invocation_id: i32)
                                      calls wgl_emit_vertex(vertex: WglVertex, stream: i32) and wgl_end_primitive()

A vertex stage that has a gl_PrimitiveID output, as after tessellation, gives the later stages their primitive's ID.

With tessellation, the varyings of the first three stages are in the memory of a patch; see `wgl.glsl.patch_layout`.
They reach it through functions that the caller defines for one to four words, which count from the patch's start. The
vertex stage stores its outputs as those of input vertex 0, and `wgl_vertex` returns nothing of use. To the stages that
follow, `wgl_evaluation` is what `wgl_vertex` would be:

    fn wgl_control(invocation_id: i32)    may call wgl_barrier()
    fn wgl_evaluation(tess_coord: vec3f) -> WglVertex
    fn wgl_load_patch_2(word: u32) -> vec2u
    fn wgl_store_patch_2(word: u32, value: vec2u)

With transform feedback, the last stage before the rasteriser defines what is written for its latest vertex:

    fn wgl_captured(clamps_colors: bool) -> array<u32, N>    the words for each buffer in turn

A compute stage is translated alone. Its barrier() calls `fn wgl_barrier()`, which the caller defines:

    fn wgl_compute(input: WglInvocation)

    struct WglInvocation {
        num_work_groups: vec3u, work_group_id: vec3u, local_id: vec3u, global_id: vec3u, local_index: u32,
    }
"""

from collections.abc import Mapping
from typing import NamedTuple

from wgl.glsl.ir.tree import Interpolation, Stage
from wgl.glsl.ir.types import Base
from wgl.glsl.ir.types import Shape as Shape
from wgl.glsl.storage_calls import ImageCall, ImageUse, MemoryCall, MemoryUse
from wgl.glsl.texture_calls import SamplerUse as SamplerUse
from wgl.glsl.texture_calls import Scalar as Scalar
from wgl.glsl.texture_calls import TextureCall as TextureCall
from wgl.glsl.texture_calls import TextureOperation as TextureOperation

DRAW_PARAMETERS = frozenset({"gl_BaseVertex", "gl_BaseInstance", "gl_DrawID"})
SCALARS: dict[Base, Scalar] = {"float": "f32", "int": "i32", "uint": "u32"}
USER_PREFIX = "user_"
BASES = {scalar: base for base, scalar in SCALARS.items()}


class WriterOptions(NamedTuple):
    # What the back end's compiler cannot take. These two are explained in wgl.gpu.core.workarounds.
    no_derivatives_in_divergent_loops: bool = False
    no_indexed_component_stores: bool = False
    # Put USER_PREFIX before each of the user's names at module scope, so that the caller's code may define any other.
    prefixes_names: bool = False
    # The device has WGSL's f64 and u64. Otherwise doubles are computed with 32-bit integers.
    native_doubles: bool = False


class Attribute(NamedTuple):
    """A vec4 field of WglAttributes. A matrix or an array has one for each location."""

    field: str
    scalar: Scalar
    source: int | str  # a generic location, or a built-in's name such as "gl_Normal" or "gl_MultiTexCoord1"
    is_upper: bool = False  # the field holds the third and fourth double of the location. Doubles are pairs of u32


class Varying(NamedTuple):
    """A vec4 that the rasteriser interpolates, and that the fragment stage reads. The user's varyings are packed.

    gl_TexCoord[n] is never packed, since point sprites replace it, and its field is `tex_coord_n`.
    """

    field: str
    scalar: Scalar
    interpolation: Interpolation
    centroid: bool


class Output(NamedTuple):
    """A vec4 field of WglColors, or of WglFragment if it is a colour that is fetched from the framebuffer."""

    field: str
    scalar: Scalar
    location: int | None  # None for gl_FragColor, which goes to every draw buffer
    is_second_source: bool = False  # for dual-source blending


class StateUse(NamedTuple):
    """A built-in uniform in `wgl.state`. Each scalar, vector and matrix column has a row, in declaration order."""

    name: str  # such as "gl_NormalMatrix" or "gl_LightSource"
    elements: int  # for an array, the count up to the last element that may be read; otherwise 1
    row: int


class StageCode(NamedTuple):
    wgsl: str
    texture_calls: tuple[TextureCall, ...]
    blocks: tuple[tuple[int, int], ...]  # the index and the number of rows of each uniform block that it reads
    reads: frozenset[str]  # the built-in variables read, such as "gl_FragCoord", "gl_Color" or "gl_VertexID"
    writes: frozenset[str]  # the built-in variables written, such as "gl_FragDepth"; also "discard" if it is used
    user_rows: frozenset[range] = frozenset()  # the rows of `wgl.user` that the stage reads
    state_names: frozenset[str] = frozenset()  # the entries of `Resources.state` that the stage reads
    memory_calls: tuple[MemoryCall, ...] = ()
    image_calls: tuple[ImageCall, ...] = ()
    has_barrier: bool = False

    @property
    def reads_draw_parameters(self) -> bool:
        return not DRAW_PARAMETERS.isdisjoint(self.reads)

    @property
    def has_stores(self) -> bool:
        """Whether running the stage can change a buffer or an image."""
        return any(call.operation.writes for call in self.memory_calls + self.image_calls)

    def joined(self, other: "StageCode") -> "StageCode":
        """Return the code of two stages that share one module."""
        return StageCode(
            wgsl=f"{self.wgsl}\n{other.wgsl}",
            texture_calls=tuple(dict.fromkeys(self.texture_calls + other.texture_calls)),
            blocks=tuple(dict.fromkeys(self.blocks + other.blocks)),
            reads=self.reads | other.reads,
            writes=self.writes | other.writes,
            memory_calls=self.memory_calls + other.memory_calls,
            image_calls=self.image_calls + other.image_calls,
        )


_NO_CODE = StageCode("", (), (), frozenset(), frozenset())  # for the stages that a compute shader lacks


class Resources(NamedTuple):
    """What the caller must bind for all the stages together. Each StageCode says which of these its stage uses."""

    samplers: tuple[SamplerUse, ...]
    blocks: tuple[tuple[int, int], ...]  # the index and the number of rows of each uniform block, by index
    user_rows: int  # the length of `wgl.user`
    state: tuple[StateUse, ...]  # in the order of their rows
    state_rows: int  # the length of `wgl.state`, including the tables
    tables: bytes  # long constant arrays, stored in the last rows of `wgl.state`
    buffers: tuple[MemoryUse, ...] = ()  # storage blocks and atomic counter buffers
    shared: tuple[MemoryUse, ...] = ()
    images: tuple[ImageUse, ...] = ()


class Tessellation(NamedTuple):
    """The layouts of the two tessellation stages, and the size of a patch."""

    domain: str  # spelled as in the layout qualifier, as is `spacing`
    spacing: str
    is_clockwise: bool
    primitive: str  # "points", "lines" or "triangles"
    output_vertices: int  # of the control stage, or 0 if there is none
    first_input: int  # the word of a patch at which its input vertices start
    input_words: int  # of each


class GeometryLayout(NamedTuple):
    input_primitive: str  # spelled as in the layout qualifier
    output_primitive: str
    max_vertices: int
    invocations: int = 1
    streams: int = 1  # one more than the last that is emitted to


class Geometry(NamedTuple):
    """A geometry stage's code, with its layout."""

    code: StageCode  # must be in the same module as the vertex stage's code
    input_primitive: str
    output_primitive: str
    max_vertices: int


class Translation(NamedTuple):
    declarations: str  # types and polyfills that the stages share; WglAttributes is in the vertex stage's code instead
    code: Mapping[Stage, StageCode]  # in pipeline order; a compute stage alone, or else at least vertex and fragment
    resources: Resources
    attributes: tuple[Attribute, ...] = ()
    varyings: tuple[Varying, ...] = ()
    outputs: tuple[Output, ...] = ()
    clip_distances: int = 0  # the size of gl_ClipDistance, if it is written
    origin_upper_left: bool = False
    pixel_center_integer: bool = False
    color_interpolation: Interpolation | None = None  # gl_Color's qualifier, which overrides glShadeModel
    secondary_color_interpolation: Interpolation | None = None
    geometry_layout: GeometryLayout | None = None
    capture_strides: tuple[int, ...] = ()  # bytes per vertex, for each transform feedback buffer
    early_fragment_tests: bool = False
    shades_samples: bool = False  # the fragment stage must run once for each sample
    blend_support: frozenset[str] = frozenset()  # the advanced blend equations that it allows
    fetched: tuple[Output, ...] = ()
    fetches_coherently: bool = False  # a fetch sees the earlier primitives of the same draw
    local_size: tuple[int, int, int] | None = None  # set only for a compute stage
    tessellation: Tessellation | None = None
    cull_distances: int = 0  # the size of gl_CullDistance, if it is written
    capture_streams: tuple[int, ...] = ()  # the vertex stream of each transform feedback buffer

    def with_vertex_stage(self, code: StageCode, attributes: tuple[Attribute, ...]) -> "Translation":
        """Return a translation in which `code` replaces all the stages before the rasteriser."""
        stages = {Stage.VERTEX: code, Stage.FRAGMENT: self.fragment}
        return self._replace(code=stages, attributes=attributes, geometry_layout=None)

    # Short forms of the entries of `code` and `resources`.

    @property
    def stages(self) -> tuple[StageCode, ...]:
        return tuple(self.code.values())

    @property
    def vertex(self) -> StageCode:
        return self.code.get(Stage.VERTEX, _NO_CODE)

    @property
    def geometry(self) -> Geometry | None:
        return Geometry(self.code[Stage.GEOMETRY], *self.geometry_layout[:3]) if self.geometry_layout else None

    @property
    def fragment(self) -> StageCode:
        return self.code.get(Stage.FRAGMENT, _NO_CODE)

    @property
    def samplers(self) -> tuple[SamplerUse, ...]:
        return self.resources.samplers

    @property
    def user_rows(self) -> int:
        return self.resources.user_rows

    @property
    def state(self) -> tuple[StateUse, ...]:
        return self.resources.state

    @property
    def state_rows(self) -> int:
        return self.resources.state_rows

    @property
    def tables(self) -> bytes:
        return self.resources.tables
