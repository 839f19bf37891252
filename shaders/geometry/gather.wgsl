// Packs the vertices that a batch's invocations captured into one feedback buffer. With COUNTED, the records say where
// each invocation's primitives go. Otherwise each invocation has one primitive.
#include "geometry/records.wgsl"

// Packed by wgl.gpu.prepass.feedback.
struct Job {
    stream: u32, // its first word in the records
    first_captured: u32, // in the records
    first_word: u32, // of the feedback range, counted from the binding; it wraps around if it lies before that
    invocation_words: u32,
    primitive_words: u32,
    vertex_words: u32,
    gaps: vec2u, // a bit for each word of a vertex that keeps its contents
    fitting: u32, // without COUNTED, how many primitives the feedback range has room for
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(3) var<storage> records: array<u32>;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let slot = invocation.x;
    if slot >= records[INVOCATIONS] {
        return;
    }
    var start = slot;
    var primitives = u32(slot < job.fitting);
    if COUNTED {
        let written = records[job.stream + WRITTEN];
        let before = min(records[job.stream + FIRST_COUNT + slot], written);
        start = records[job.stream + CURSOR] + before;
        primitives = min(records[job.stream + FIRST_COUNT + slot + 1u], written) - before;
    }
    for (var word = 0u; word < primitives * job.primitive_words; word++) {
        let in_vertex = word % job.vertex_words;
        let gaps = select(job.gaps.x, job.gaps.y, in_vertex >= 32u);
        let at = job.first_word + start * job.primitive_words + word;
        if at < arrayLength(&words) && ((gaps >> (in_vertex % 32u)) & 1u) == 0u {
            words[at] = records[job.first_captured + slot * job.invocation_words + word];
        }
    }
}
