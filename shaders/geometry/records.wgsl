// The words at the start of a batch's records. Keep in step with wgl.gpu.prepass.records.

const INVOCATIONS = 0u; // how many the batch has
const FIRST_STREAM = 1u;

// Each vertex stream then has these, in primitives.
const CURSOR = 0u; // where the batch starts in the feedback buffers
const GENERATED = 1u;
const WRITTEN = 2u;
const DROPPED = 3u; // for want of room in the feedback buffers
// How many each invocation emitted, and one word more. The scan turns these into start offsets.
const FIRST_COUNT = 4u;
