// The words of the table from which the vertex stage pulls an indirect draw. Keep in step with wgl.gpu.render.indirect.
//
// All instances of all commands are one draw for WebGPU, whose four arguments start the table. That draw has a *slot*
// for each primitive. With primitive restart it has one for each index, where a primitive may end.
const COMMANDS = 4u;
const LEAST = 5u; // the vertices of the first primitive
const STEP = 6u; // the vertices that each further one takes
const PARTS = 7u; // 2 for the triangles of a quad, otherwise 1
const PATTERNS = 8u; // for each part, three vertices and the flags of draw/rows.wgsl
const TRAITS = 16u;
const INDEX_BYTES = 17u;
const RUNS = 18u; // where indirect/runs.wgsl has its word for index 0
const SLOT_VERTICES = 19u;
const LENGTHS = 20u; // of each vertex buffer, in elements
const RECORDS = 52u;

// The words of a command's record.
const FIRST_SLOT = 0u;
const SLOTS = 1u; // of one instance
const COUNT = 2u;
const FIRST = 3u;
const BASE_VERTEX = 4u;
const BASE_INSTANCE = 5u;
const RECORD_WORDS = 6u;

// The bits of TRAITS.
const IS_LOOP = 1u;
const IS_FAN = 2u;
const IS_POLYGON = 4u;
const ALTERNATES = 8u;
const FIRST_PROVOKES = 16u;
const RESTARTS = 32u;

fn index_in(word: u32, position: u32, index_bytes: u32) -> u32 {
    return (word >> (position * index_bytes % 4u * 8u)) & (0xffffffffu >> (32u - 8u * index_bytes));
}
