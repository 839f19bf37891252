// Packs the vertices that a batch's invocations captured into one feedback buffer. With COUNTED, a geometry stage has
// emitted them, and the records say where each invocation's primitives go. Otherwise each invocation has one primitive.
//
// Each row of the box is one invocation's output, and each column is one word of it.
#include "common/grid.wgsl"
#include "geometry/records.wgsl"

struct Arguments {
    first_captured: u32, // in the records
    first_word: u32, // of the buffer's bound range
    primitive_words: u32,
    vertex_words: u32,
    gaps: vec4u, // in x and y, a bit for each word of a vertex that keeps its contents
}

@group(0) @binding(3) var<storage> records: array<u32>;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

fn visit(at: vec3i) {
    let word = u32(at.x);
    let slot = u32(at.y);
    let size = job.arguments.primitive_words;
    var start = slot;
    var end = slot + 1u;
    if COUNTED {
        start = records[BATCH_CURSOR] + records[FIRST_COUNT + slot];
        end = min(records[BATCH_CURSOR] + records[FIRST_COUNT + slot + 1u], records[CURSOR]);
    }
    let in_vertex = word % job.arguments.vertex_words;
    let gaps = select(job.arguments.gaps.x, job.arguments.gaps.y, in_vertex >= 32u);
    if start + word / size < end && ((gaps >> (in_vertex % 32u)) & 1u) == 0u {
        let source = job.arguments.first_captured + slot * u32(job.size.x) + word;
        words[job.arguments.first_word + start * size + word] = records[source];
    }
}
