// Scale and bias, after the colour matrix if USE_MATRIX.

#include "imaging/stage.wgsl"
#include "common/target.wgsl"

struct Arguments {
    scale: vec4f,
    bias: vec4f,
    color_matrix: mat4x4f,
}

fn visit(at: vec3i) {
    var color = color_at(at);
    if USE_MATRIX {
        color = job.arguments.color_matrix * color;
    }
    store(job.destination + at, bitcast<vec4u>(color * job.arguments.scale + job.arguments.bias), FLOAT32);
}
