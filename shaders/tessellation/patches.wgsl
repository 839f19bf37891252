// The buffer of a batch of patches, in words. wgl.glsl.patch_layout places the shaders' variables in each patch.

// The buffer starts with the arguments of the draw, and these.
const PRIMITIVE_COUNT = 5u;
const PATCH_STRIDE = 6u;
const INDEX_COUNT = 7u;
const FIRST_PATCH = 8u;

// The header of a patch. The first four are built-in variables.
const OUTER_LEVELS = 0u;
const INNER_LEVELS = 4u;
const PATCH_ID = 6u;
const INPUT_VERTICES = 7u;
const OUTER_EDGES = 8u;
const INNER_EDGES = 12u;
const FIRST_PRIMITIVE = 14u;
const PATCH_PRIMITIVES = 15u;
