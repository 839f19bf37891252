"""Implementation limits. Sizes come from the adapter."""

from typing import Any

from wgl import enums
from wgl.enums import *
from wgl.glsl import limits as shader
from wgl.state.legacy import classic
from wgl.state.legacy.imaging import MAX_TABLE_SIZE
from wgl.state.objects.framebuffers import MAX_COLOR_ATTACHMENTS, SAMPLES
from wgl.state.units import COORDINATE_SETS, FIXED_FUNCTION_UNITS, MAX_UNITS

MAX_STACK_DEPTH = 32  # of every matrix and attribute stack
MAX_WIDTH = 255.0  # of points and lines
VIEWPORT_BOUND = 1 << 16
MAX_LOD_BIAS = 16.0
MAX_ANISOTROPY = 16.0
MAX_LABEL_LENGTH = 256
TEXTURE_BUFFER_ALIGNMENT = 16
MAP_ALIGNMENT = 64  # a mapping's address, less its offset, is a multiple of this
# WebGPU's standard pattern. wgl keeps GL's bottom row in WebGPU's row 0, so y needs no flip.
SAMPLE_POSITIONS = ((0.375, 0.125), (0.875, 0.375), (0.125, 0.625), (0.625, 0.875))

_STAGES = ("VERTEX", "TESS_CONTROL", "TESS_EVALUATION", "GEOMETRY", "FRAGMENT", "COMPUTE")


def _of_each_stage(resource: str, prefix: str = "GL_MAX") -> list[int]:
    return [getattr(enums, f"{prefix}_{stage}_{resource}") for stage in _STAGES]


_TESSELLATION_LIMITS = {
    GL_MAX_PATCH_VERTICES: shader.MAX_PATCH_VERTICES,
    GL_MAX_TESS_GEN_LEVEL: shader.MAX_TESS_GEN_LEVEL,
    GL_MAX_TESS_PATCH_COMPONENTS: shader.MAX_TESS_PATCH_COMPONENTS,
    GL_MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS: shader.MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS,
    GL_MAX_TESS_CONTROL_INPUT_COMPONENTS: shader.MAX_TESS_COMPONENTS,
    GL_MAX_TESS_CONTROL_OUTPUT_COMPONENTS: shader.MAX_TESS_COMPONENTS,
    GL_MAX_TESS_EVALUATION_INPUT_COMPONENTS: shader.MAX_TESS_COMPONENTS,
    GL_MAX_TESS_EVALUATION_OUTPUT_COMPONENTS: shader.MAX_TESS_COMPONENTS,
    GL_MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS: shader.MAX_TEXTURE_IMAGE_UNITS,
    GL_MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS: shader.MAX_TEXTURE_IMAGE_UNITS,
    GL_PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED: True,
}
_SHADER_LIMITS = {
    **_TESSELLATION_LIMITS,
    GL_MAX_VERTEX_ATTRIBS: shader.MAX_VERTEX_ATTRIBS,
    **dict.fromkeys(_of_each_stage("UNIFORM_COMPONENTS"), shader.MAX_UNIFORM_COMPONENTS),
    **dict.fromkeys(
        (GL_MAX_VERTEX_UNIFORM_VECTORS, GL_MAX_FRAGMENT_UNIFORM_VECTORS), shader.MAX_UNIFORM_COMPONENTS // 4
    ),
    **dict.fromkeys(_of_each_stage("UNIFORM_BLOCKS"), shader.MAX_UNIFORM_BLOCKS),
    GL_MAX_COMBINED_UNIFORM_BLOCKS: shader.MAX_COMBINED_UNIFORM_BLOCKS,
    GL_MAX_SUBROUTINES: shader.MAX_SUBROUTINES,
    GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS: shader.MAX_SUBROUTINE_UNIFORM_LOCATIONS,
    GL_MAX_UNIFORM_BUFFER_BINDINGS: shader.MAX_UNIFORM_BUFFER_BINDINGS,
    **dict.fromkeys(
        (GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS, GL_MAX_GEOMETRY_TEXTURE_IMAGE_UNITS, GL_MAX_TEXTURE_IMAGE_UNITS),
        shader.MAX_TEXTURE_IMAGE_UNITS,
    ),
    GL_MAX_VARYING_COMPONENTS: shader.MAX_VARYING_COMPONENTS,
    GL_MAX_VARYING_VECTORS: shader.MAX_VARYING_COMPONENTS // 4,
    GL_MAX_VERTEX_OUTPUT_COMPONENTS: shader.MAX_VERTEX_OUTPUT_COMPONENTS,
    GL_MAX_GEOMETRY_INPUT_COMPONENTS: shader.MAX_GEOMETRY_INPUT_COMPONENTS,
    GL_MAX_GEOMETRY_OUTPUT_COMPONENTS: shader.MAX_GEOMETRY_OUTPUT_COMPONENTS,
    GL_MAX_FRAGMENT_INPUT_COMPONENTS: shader.MAX_FRAGMENT_INPUT_COMPONENTS,
    GL_MAX_GEOMETRY_OUTPUT_VERTICES: shader.MAX_GEOMETRY_OUTPUT_VERTICES,
    GL_MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS: shader.MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS,
    GL_MIN_PROGRAM_TEXEL_OFFSET: shader.MIN_PROGRAM_TEXEL_OFFSET,
    GL_MAX_PROGRAM_TEXEL_OFFSET: shader.MAX_PROGRAM_TEXEL_OFFSET,
    GL_MAX_CLIP_DISTANCES: shader.MAX_CLIP_DISTANCES,
    GL_MAX_CULL_DISTANCES: shader.MAX_CULL_DISTANCES,
    GL_MAX_COMBINED_CLIP_AND_CULL_DISTANCES: shader.MAX_COMBINED_CLIP_AND_CULL_DISTANCES,
    GL_MIN_PROGRAM_TEXTURE_GATHER_OFFSET: shader.MIN_PROGRAM_TEXTURE_GATHER_OFFSET,
    GL_MAX_PROGRAM_TEXTURE_GATHER_OFFSET: shader.MAX_PROGRAM_TEXTURE_GATHER_OFFSET,
    GL_MAX_PROGRAM_TEXTURE_GATHER_COMPONENTS_ARB: 4,
    GL_MAX_GEOMETRY_SHADER_INVOCATIONS: shader.MAX_GEOMETRY_SHADER_INVOCATIONS,
    GL_MAX_VERTEX_STREAMS: shader.MAX_VERTEX_STREAMS,
    GL_MAX_TRANSFORM_FEEDBACK_BUFFERS: 4,
    GL_MIN_FRAGMENT_INTERPOLATION_OFFSET: -shader.MAX_INTERPOLATION_OFFSET,
    GL_MAX_FRAGMENT_INTERPOLATION_OFFSET: shader.MAX_INTERPOLATION_OFFSET,
    GL_FRAGMENT_INTERPOLATION_OFFSET_BITS: shader.INTERPOLATION_OFFSET_BITS,
    GL_MAX_DUAL_SOURCE_DRAW_BUFFERS: shader.MAX_DUAL_SOURCE_DRAW_BUFFERS,
    GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: 64,
    GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS: 4,
    GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: 64,
    GL_SHADER_COMPILER: True,
}


def _combined_uniform_components(block_size: int) -> int:
    return shader.MAX_UNIFORM_BLOCKS * block_size // 4 + shader.MAX_UNIFORM_COMPONENTS


def _uniform_block_limits(adapter: dict[str, int]) -> dict[int, int]:
    size = min(adapter["max-uniform-buffer-binding-size"], shader.MAX_UNIFORM_BLOCK_SIZE)
    return {
        GL_MAX_UNIFORM_BLOCK_SIZE: size,
        GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT: adapter["min-uniform-buffer-offset-alignment"],
        **dict.fromkeys(_of_each_stage("UNIFORM_COMPONENTS", "GL_MAX_COMBINED"), _combined_uniform_components(size)),
    }


def _compute_limits(adapter: dict[str, int]) -> dict[int, int]:
    """The limits of compute shaders, storage buffers, atomic counters and images."""
    return {
        **dict.fromkeys(_of_each_stage("SHADER_STORAGE_BLOCKS"), shader.MAX_SHADER_STORAGE_BLOCKS),
        GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS: shader.MAX_COMBINED_SHADER_STORAGE_BLOCKS,
        GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS: shader.MAX_SHADER_STORAGE_BUFFER_BINDINGS,
        GL_MAX_SHADER_STORAGE_BLOCK_SIZE: min(
            shader.MAX_SHADER_STORAGE_BLOCK_SIZE, adapter["max-storage-buffer-binding-size"]
        ),
        **dict.fromkeys(_of_each_stage("ATOMIC_COUNTERS"), shader.MAX_ATOMIC_COUNTERS),
        GL_MAX_COMBINED_ATOMIC_COUNTERS: shader.MAX_ATOMIC_COUNTERS,
        **dict.fromkeys(_of_each_stage("ATOMIC_COUNTER_BUFFERS"), shader.MAX_ATOMIC_COUNTER_BUFFERS),
        GL_MAX_COMBINED_ATOMIC_COUNTER_BUFFERS: shader.MAX_ATOMIC_COUNTER_BUFFERS,
        GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS: shader.MAX_ATOMIC_COUNTER_BINDINGS,
        GL_MAX_ATOMIC_COUNTER_BUFFER_SIZE: shader.MAX_ATOMIC_COUNTER_BUFFER_SIZE,
        **dict.fromkeys(_of_each_stage("IMAGE_UNIFORMS"), shader.MAX_IMAGE_UNIFORMS),
        GL_MAX_COMBINED_IMAGE_UNIFORMS: shader.MAX_COMBINED_IMAGE_UNIFORMS,
        GL_MAX_IMAGE_UNITS: shader.MAX_IMAGE_UNITS,
        GL_MAX_IMAGE_SAMPLES: shader.MAX_IMAGE_SAMPLES,
        GL_MAX_COMPUTE_TEXTURE_IMAGE_UNITS: shader.MAX_TEXTURE_IMAGE_UNITS,
        GL_MAX_COMPUTE_WORK_GROUP_INVOCATIONS: min(
            shader.MAX_COMPUTE_WORK_GROUP_INVOCATIONS, adapter["max-compute-invocations-per-workgroup"]
        ),
        GL_MAX_COMPUTE_SHARED_MEMORY_SIZE: min(
            shader.MAX_COMPUTE_SHARED_MEMORY_SIZE, adapter["max-compute-workgroup-storage-size"]
        ),
    }


def _work_group_limits(adapter: dict[str, int]) -> dict[int, tuple[int, ...]]:
    """The limits that have a value for each axis."""
    counts = [adapter["max-compute-workgroups-per-dimension"]] * 3
    sizes = [adapter[f"max-compute-workgroup-size-{axis}"] for axis in "xyz"]
    return {
        GL_MAX_COMPUTE_WORK_GROUP_COUNT: tuple(map(min, shader.MAX_COMPUTE_WORK_GROUP_COUNT, counts)),
        GL_MAX_COMPUTE_WORK_GROUP_SIZE: tuple(map(min, shader.MAX_COMPUTE_WORK_GROUP_SIZE, sizes)),
    }


def _array_layers(adapter: dict[str, int], is_es_3_1: bool) -> int:
    """Each sample takes a layer. ES demands only 256, so its limit can hold for multisample arrays too."""
    layers = adapter["max-texture-array-layers"]
    return max(layers // SAMPLES, 256) if is_es_3_1 else layers


def joint_texture_limit(adapter: dict[str, int]) -> int:
    """How many samplers a geometry shader and the stage before it may have together."""
    most = min(adapter["max-sampled-textures-per-shader-stage"], adapter["max-samplers-per-shader-stage"])
    return min(most, 2 * shader.MAX_TEXTURE_IMAGE_UNITS)


def joint_block_limit(adapter: dict[str, int]) -> int:
    """The same for uniform blocks. Their kernel takes 2 uniform and 5 storage buffers, and blocks may have the rest."""
    buffers = adapter["max-uniform-buffers-per-shader-stage"] + adapter["max-storage-buffers-per-shader-stage"]
    return min(buffers - 7, 2 * shader.MAX_UNIFORM_BLOCKS)


def limits_for(adapter: dict[str, int], has_compute: bool = True, is_es: bool = False) -> dict[int, Any]:
    """Return a context's limits. In a version without compute shaders, theirs are 0."""
    compute, work_groups = _compute_limits(adapter), _work_group_limits(adapter)
    # Rounded down to a power of two, which the level checks assume; the copy shader holds sizes in 16 bits.
    flat, volume = (1 << min(adapter[f"max-texture-dimension-{kind}"].bit_length() - 1, 15) for kind in ("2d", "3d"))
    return {
        **_SHADER_LIMITS,
        **_uniform_block_limits(adapter),
        **(compute if has_compute else dict.fromkeys(compute, 0)),
        **(work_groups if has_compute else dict.fromkeys(work_groups, (0, 0, 0))),
        GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT: adapter["min-storage-buffer-offset-alignment"],
        GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES: (
            shader.MAX_COMBINED_SHADER_OUTPUT_RESOURCES if has_compute else MAX_COLOR_ATTACHMENTS
        ),
        **classic.LIMITS,
        **dict.fromkeys(
            (
                GL_MAX_TEXTURE_SIZE,
                GL_MAX_RECTANGLE_TEXTURE_SIZE,
                GL_MAX_CUBE_MAP_TEXTURE_SIZE,
                GL_MAX_RENDERBUFFER_SIZE,
                GL_MAX_FRAMEBUFFER_WIDTH,
                GL_MAX_FRAMEBUFFER_HEIGHT,
            ),
            flat,
        ),
        GL_MAX_3D_TEXTURE_SIZE: volume,
        GL_MAX_ARRAY_TEXTURE_LAYERS: _array_layers(adapter, is_es and has_compute),
        GL_MAX_VIEWPORT_DIMS: (flat, flat),
        GL_VIEWPORT_BOUNDS_RANGE: (-VIEWPORT_BOUND, VIEWPORT_BOUND - 1),
        GL_VIEWPORT_SUBPIXEL_BITS: 0,
        **dict.fromkeys((GL_LAYER_PROVOKING_VERTEX, GL_VIEWPORT_INDEX_PROVOKING_VERTEX), GL_UNDEFINED_VERTEX),
        GL_MAX_COLOR_ATTACHMENTS: MAX_COLOR_ATTACHMENTS,
        GL_MAX_DRAW_BUFFERS: MAX_COLOR_ATTACHMENTS,
        **dict.fromkeys(
            (GL_MAX_SAMPLES, GL_MAX_INTEGER_SAMPLES, GL_MAX_COLOR_TEXTURE_SAMPLES, GL_MAX_DEPTH_TEXTURE_SAMPLES),
            SAMPLES,
        ),
        GL_MAX_FRAMEBUFFER_SAMPLES: SAMPLES,
        GL_MAX_FRAMEBUFFER_LAYERS: adapter["max-texture-array-layers"],
        GL_MAX_SAMPLE_MASK_WORDS: 1,
        GL_MAX_VIEWPORTS: shader.MAX_VIEWPORTS,
        GL_MAX_TEXTURE_BUFFER_SIZE: shader.BUFFER_TEXTURE_WIDTH * flat,
        GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT: TEXTURE_BUFFER_ALIGNMENT,
        GL_MAX_TEXTURE_MAX_ANISOTROPY: MAX_ANISOTROPY,
        GL_MAX_LABEL_LENGTH: MAX_LABEL_LENGTH,
        GL_MAX_ELEMENT_INDEX: 0xFFFFFFFF,
        **dict.fromkeys((GL_MAX_ELEMENTS_VERTICES, GL_MAX_ELEMENTS_INDICES), 1 << 20),  # advice, not limits
        **dict.fromkeys(
            (GL_POINT_SIZE_GRANULARITY, GL_LINE_WIDTH_GRANULARITY, GL_MULTISAMPLE_LINE_WIDTH_GRANULARITY), 0.125
        ),
        GL_QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION: False,
        GL_MIN_MAP_BUFFER_ALIGNMENT: MAP_ALIGNMENT,
        GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS: MAX_UNITS,
        GL_MAX_TEXTURE_UNITS: FIXED_FUNCTION_UNITS,
        GL_MAX_TEXTURE_COORDS: COORDINATE_SETS,
        GL_MAX_TEXTURE_LOD_BIAS: MAX_LOD_BIAS,
        GL_MAX_PIXEL_MAP_TABLE: MAX_TABLE_SIZE,
        **dict.fromkeys(
            (
                GL_MAX_MODELVIEW_STACK_DEPTH,
                GL_MAX_PROJECTION_STACK_DEPTH,
                GL_MAX_TEXTURE_STACK_DEPTH,
                GL_MAX_COLOR_MATRIX_STACK_DEPTH,
                GL_MAX_ATTRIB_STACK_DEPTH,
                GL_MAX_CLIENT_ATTRIB_STACK_DEPTH,
            ),
            MAX_STACK_DEPTH,
        ),
        **dict.fromkeys(
            (GL_POINT_SIZE_RANGE, GL_LINE_WIDTH_RANGE, GL_ALIASED_POINT_SIZE_RANGE, GL_ALIASED_LINE_WIDTH_RANGE),
            (1.0, MAX_WIDTH),
        ),
        GL_MULTISAMPLE_LINE_WIDTH_RANGE: (1.0, MAX_WIDTH),
        GL_MAX_SERVER_WAIT_TIMEOUT: (1 << 63) - 1,
        GL_SUBPIXEL_BITS: 4,
        GL_FRAGMENT_SHADER_DISCARDS_SAMPLES_EXT: True,
        GL_RGBA_MODE: True,
        # Buffers and modes that wgl lacks.
        **dict.fromkeys(
            (
                GL_STEREO,
                GL_AUX_BUFFERS,
                GL_INDEX_MODE,
                GL_ACCUM_RED_BITS,
                GL_ACCUM_GREEN_BITS,
                GL_ACCUM_BLUE_BITS,
                GL_ACCUM_ALPHA_BITS,
            ),
            0,
        ),
    }
