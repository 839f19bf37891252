"""What a shader may use, as glGet and the gl_Max constants report it, and how large a source may be."""

MAX_VERTEX_ATTRIBS = 16
MAX_TEXTURE_IMAGE_UNITS = 16  # in each stage
MAX_COMBINED_TEXTURE_IMAGE_UNITS = 80
MAX_DRAW_BUFFERS = 8
MAX_DUAL_SOURCE_DRAW_BUFFERS = 1
MAX_CLIP_DISTANCES = 8  # and clip planes
MAX_LIGHTS = 8
MAX_TEXTURE_COORDS = 8
MAX_TEXTURE_UNITS = 4  # of fixed function
MAX_VARYING_COMPONENTS = 64
MAX_VERTEX_OUTPUT_COMPONENTS = 128
MAX_GEOMETRY_INPUT_COMPONENTS = 128
MAX_GEOMETRY_OUTPUT_COMPONENTS = 128
MAX_FRAGMENT_INPUT_COMPONENTS = 128
MAX_UNIFORM_COMPONENTS = 4096  # in each stage
MAX_UNIFORM_LOCATIONS = 3 * MAX_UNIFORM_COMPONENTS
MAX_UNIFORM_BLOCKS = 12  # in each stage
MAX_COMBINED_UNIFORM_BLOCKS = 36
MAX_UNIFORM_BUFFER_BINDINGS = 84
MAX_UNIFORM_BLOCK_SIZE = 65536  # in bytes; a context reports less if its adapter binds less
MAX_UNIFORM_ROWS = 3584  # of 16 bytes, in the default block that all stages share
MAX_INTERLEAVED_COMPONENTS = 64  # of transform feedback
MAX_SEPARATE_COMPONENTS = 4
MAX_SEPARATE_ATTRIBS = 4
MAX_GEOMETRY_OUTPUT_VERTICES = 256
MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS = 1024
MIN_PROGRAM_TEXEL_OFFSET = -8
MAX_PROGRAM_TEXEL_OFFSET = 7
BUFFER_TEXTURE_WIDTH = 4096  # a buffer texture is stored as a 2D texture with rows of this many texels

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
MAX_FOLDED_COMPONENTS = 1 << 23  # in all the arrays and structs that constant expressions make or compare
MAX_OVERLOADS = 256  # of one name
MAX_INLINED_EXPRESSIONS = 1_000_000  # in a stage, with each call replaced by its function, as drivers do
MAX_ERRORS = 25  # after which the compiler stops
