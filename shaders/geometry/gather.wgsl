// Packs the vertices that a batch's invocations captured into one feedback buffer, without gaps.
//
// Each row of the box is one invocation's output, and each column is one word of it.
#include "common/grid.wgsl"
#include "geometry/records.wgsl"

struct Arguments {
    first_captured: u32, // in the records
    first_word: u32, // of the buffer's bound range
    primitive_words: u32,
    unused: u32,
}

@group(0) @binding(3) var<storage> records: array<u32>;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

fn visit(at: vec3i) {
    let word = u32(at.x);
    let slot = u32(at.y);
    let size = job.arguments.primitive_words;
    let start = records[BATCH_CURSOR] + records[FIRST_COUNT + slot];
    let end = min(records[BATCH_CURSOR] + records[FIRST_COUNT + slot + 1u], records[CURSOR]);
    if start + word / size < end {
        let source = job.arguments.first_captured + slot * u32(job.size.x) + word;
        words[job.arguments.first_word + start * size + word] = records[source];
    }
}
