// One triangle that covers the attachment, and the image that its fragments read.

#include "common/source.wgsl"

struct Parameters {
    source: vec3i,
    source_mip: i32,
    scale: vec2f,
    bit: u32,
    last_row: i32,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;

@vertex
fn vertex_main(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

// A fragment of a multisampled attachment is one sample, which the source holds as a slice.
struct Covered {
    @builtin(position) position: vec4f,
    {SAMPLE_FIELD}
}

fn texel_under(covered: Covered) -> Texel {
    return load(parameters.source + vec3i(vec2i(covered.position.xy), {SAMPLE}), parameters.source_mip);
}
