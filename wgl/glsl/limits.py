"""What a shader may use, as glGet and the gl_Max constants report it, and how large a source may be."""

MAX_VERTEX_ATTRIBS = 16
MAX_TEXTURE_IMAGE_UNITS = 16  # in each stage
MAX_COMBINED_TEXTURE_IMAGE_UNITS = 96
MAX_DRAW_BUFFERS = 8
MAX_DUAL_SOURCE_DRAW_BUFFERS = 1
MAX_CLIP_DISTANCES = 8  # and clip planes
MAX_CULL_DISTANCES = 8
MAX_COMBINED_CLIP_AND_CULL_DISTANCES = 8
MAX_VIEWPORTS = 16
MAX_LIGHTS = 8
MAX_TEXTURE_COORDS = 8
MAX_TEXTURE_UNITS = 4  # of fixed function
MAX_VARYING_COMPONENTS = 64
MAX_VERTEX_OUTPUT_COMPONENTS = 128
MAX_GEOMETRY_INPUT_COMPONENTS = 128
MAX_GEOMETRY_OUTPUT_COMPONENTS = 128
MAX_TESS_COMPONENTS = 128  # of each vertex, into and out of either tessellation stage
MAX_TESS_PATCH_COMPONENTS = 120
MAX_PATCH_VERTICES = 32
MAX_TESS_CONTROL_TOTAL_OUTPUT_COMPONENTS = MAX_PATCH_VERTICES * MAX_TESS_COMPONENTS + MAX_TESS_PATCH_COMPONENTS
MAX_TESS_GEN_LEVEL = 64
MAX_FRAGMENT_INPUT_COMPONENTS = 128
MAX_UNIFORM_COMPONENTS = 4096  # in each stage
MAX_UNIFORM_LOCATIONS = 3 * MAX_UNIFORM_COMPONENTS
MAX_SUBROUTINES = 256  # in each stage, as is the next
MAX_SUBROUTINE_UNIFORM_LOCATIONS = 1024
MAX_UNIFORM_BLOCKS = 14  # in each stage
MAX_COMBINED_UNIFORM_BLOCKS = 84
MAX_UNIFORM_BUFFER_BINDINGS = 84
MAX_UNIFORM_BLOCK_SIZE = 65536  # in bytes; a context reports less if its adapter binds less
MAX_UNIFORM_ROWS = 3584  # of 16 bytes: the default block and the constant tables that fit a uniform binding
MAX_INTERLEAVED_COMPONENTS = 64  # of transform feedback
MAX_SEPARATE_COMPONENTS = 64
MAX_SEPARATE_ATTRIBS = 4
MAX_GEOMETRY_OUTPUT_VERTICES = 256
MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS = 1024
MAX_GEOMETRY_SHADER_INVOCATIONS = 32
MAX_VERTEX_STREAMS = 4
MAX_INTERPOLATION_OFFSET = 0.5  # in pixels, either way from the centre
INTERPOLATION_OFFSET_BITS = 4
MIN_PROGRAM_TEXEL_OFFSET = -8
MAX_PROGRAM_TEXEL_OFFSET = 7
MIN_PROGRAM_TEXTURE_GATHER_OFFSET = -32
MAX_PROGRAM_TEXTURE_GATHER_OFFSET = 31
MAX_TRANSFORM_FEEDBACK_BUFFERS = 4
MAX_SHADER_STORAGE_BLOCKS = 8  # in each stage
MAX_COMBINED_SHADER_STORAGE_BLOCKS = 24
MAX_SHADER_STORAGE_BUFFER_BINDINGS = 32
MAX_SHADER_STORAGE_BLOCK_SIZE = 1 << 30  # in bytes; a context reports less if its adapter binds less
MAX_ATOMIC_COUNTERS = 4096  # in each stage, and in all together
MAX_ATOMIC_COUNTER_BUFFERS = 8  # in each stage, and in all together
MAX_ATOMIC_COUNTER_BINDINGS = 8
MAX_ATOMIC_COUNTER_BUFFER_SIZE = 16384  # in bytes
MAX_IMAGE_UNIFORMS = 8  # in each stage
MAX_COMBINED_IMAGE_UNIFORMS = 5 * MAX_IMAGE_UNIFORMS
MAX_IMAGE_UNITS = 32
MAX_IMAGE_SAMPLES = 4
MAX_SAMPLES = 4
MAX_COMBINED_SHADER_OUTPUT_RESOURCES = (
    MAX_DRAW_BUFFERS + MAX_COMBINED_IMAGE_UNIFORMS + MAX_COMBINED_SHADER_STORAGE_BLOCKS
)
MAX_COMPUTE_WORK_GROUP_COUNT = (65535, 65535, 65535)
# A context reports less for the next three if its adapter has less, and then refuses a shader that needs more.
MAX_COMPUTE_WORK_GROUP_SIZE = (1024, 1024, 64)
MAX_COMPUTE_WORK_GROUP_INVOCATIONS = 1024
MAX_COMPUTE_SHARED_MEMORY_SIZE = 32768  # in bytes, with each variable laid out as in std430
BUFFER_TEXTURE_WIDTH = 4096  # a buffer texture is stored as a 2D texture with rows of this many texels
SPIRV_EXTENSIONS = (
    "SPV_EXT_shader_viewport_index_layer",
    "SPV_KHR_non_semantic_info",
    "SPV_KHR_shader_atomic_counter_ops",
    "SPV_KHR_shader_draw_parameters",
    "SPV_KHR_storage_buffer_storage_class",
    "SPV_KHR_subgroup_vote",
)

# The compiler's own limits, which keep its work in proportion to the source.
MAX_SOURCE_CHARACTERS = 1 << 23
MAX_TOKENS = 1_000_000  # counting those that macros make along the way
MAX_TOKEN_LENGTH = 1024  # of a number, of a pasted token, and of a name in ES
MAX_DESKTOP_NAME_LENGTH = 1 << 15
MAX_MACRO_NESTING = 200
MAX_EXPRESSION_DEPTH = 200  # of the checked tree, in which a chain such as a + b + c + ... is cut up
MAX_STATEMENT_DEPTH = 35  # `else if` does not nest. A level may take three braces in WGSL, of the 127 that wgpu allows
MAX_TYPE_DEPTH = 32
MAX_TYPE_COMPONENTS = 1 << 20  # scalars in one array or struct
MAX_STORAGE_COMPONENTS = MAX_SHADER_STORAGE_BLOCK_SIZE // 4  # in an array that is a member of a storage block
MAX_BUFFER_VARIABLES = 1 << 18  # that a program lists; each element of an inner array of structs has its own
MAX_FOLDED_COMPONENTS = 1 << 23  # in all the arrays and structs that constant expressions make or compare
MAX_OVERLOADS = 256  # of one name
MAX_INLINED_EXPRESSIONS = 1_000_000  # in a stage, with each call replaced by its function, as drivers do
MAX_SPIRV_BYTES = 1 << 22
MAX_SPIRV_MEMBERS = 1 << 14  # of a struct, with those of the structs within it
MAX_ERRORS = 25  # after which the compiler stops


def newest_es_version(api: str, max_version: int) -> int:
    """Return the last GLSL ES that a context takes. Here OpenGL 4.5 includes ES 3.2, and 3.3 includes ES 3.0."""
    return max_version if api == "es" else 320 if max_version >= 450 else min(max_version, 300)
