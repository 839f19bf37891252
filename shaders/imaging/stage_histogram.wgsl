// Counts pixels into bins of four counters.

#include "imaging/stage.wgsl"

struct Arguments {
    bins: vec4u,
}

@group(0) @binding(4) var<storage, read_write> counters: array<atomic<u32>>;

fn visit(at: vec3i) {
    let index = table_index(color_at(at), job.arguments.bins);
    for (var channel = 0u; channel < 4u; channel++) {
        atomicAdd(&counters[index[channel] * 4u + channel], 1u);
    }
}
