// glAccum. The source holds two slices of floats: the accumulation buffer, then the colour buffer.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"

struct Arguments {
    kept: f32,
    added: f32,
    bias: f32,
    unused: f32,
}

fn visit(at: vec3i) {
    let weights = job.arguments;
    var sum = weights.kept * bitcast<vec4f>(load(job.source + at, 0)) + weights.bias;
    if weights.added != 0.0 {
        sum += weights.added * bitcast<vec4f>(load(job.source + at + vec3i(0, 0, 1), 0));
    }
    store(job.destination + at, bitcast<vec4u>(clamp(sum, vec4f(-1.0), vec4f(1.0))), FLOAT32);
}
