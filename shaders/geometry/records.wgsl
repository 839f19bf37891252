// The words at the start of a batch's records. Keep in step with wgl.gpu.prepass.feedback.

// Three running totals of primitives.
const CURSOR = 0u; // in the feedback buffers
const GENERATED = 1u;
const WRITTEN = 2u;
const BATCH_CURSOR = 3u; // where this batch starts in the feedback buffers
// How many primitives each invocation emitted, and one word more. The scan turns these into start offsets.
const FIRST_COUNT = 4u;
