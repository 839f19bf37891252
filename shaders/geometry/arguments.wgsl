// Splits a count of primitives that only the GPU knows into batches, and writes each one's indirect arguments.
//
// A batch has its count of invocations and the three words of its dispatch, and then five words for each layer's draw.

// Packed by wgl.gpu.prepass.arguments.
struct Job {
    count_word: u32,
    batches: u32,
    batch_primitives: u32,
    invocations: u32, // for each primitive
    layers: u32,
    drawn_vertices: u32, // for each invocation
    layer_indices: u32, // from one layer's first index to the next one's; 0 if the draw has no indices
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(3) var<storage> counts: array<u32>;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let batch = invocation.x;
    if batch >= job.batches {
        return;
    }
    let count = counts[job.count_word];
    let invocations = min(count - min(batch * job.batch_primitives, count), job.batch_primitives) * job.invocations;
    let first = batch * (4u + 5u * job.layers);
    words[first] = invocations;
    words[first + 1u] = (invocations + GROUP_WIDTH - 1u) / GROUP_WIDTH;
    words[first + 2u] = 1u;
    words[first + 3u] = 1u;
    for (var layer = 0u; layer < job.layers; layer++) {
        let at = first + 4u + 5u * layer;
        words[at] = invocations * job.drawn_vertices;
        words[at + 1u] = 1u;
        words[at + 2u] = layer * job.layer_indices;
        words[at + 3u] = 0u;
        words[at + 4u] = 0u;
    }
}
