// Convolution. Channels that the filter lacks pass through from under its centre.

#include "imaging/stage.wgsl"
#include "common/target.wgsl"

struct Arguments {
    border_color: vec4f,
    filtered_channels: vec4u,
    filter_size: vec2i,
    reach: vec2i, // how far the filter starts before the pixel: 0 for GL_REDUCE
}

@group(0) @binding(3) var<storage> weights: array<vec4f>;

fn pixel(at: vec3i) -> vec4f {
    let inside = clamp(at, vec3i(0), job.source_size - 1);
    return select(color_at(inside), job.arguments.border_color, CONSTANT_BORDER && any(inside != at));
}

fn visit(at: vec3i) {
    let size = job.arguments.filter_size;
    let corner = at - vec3i(job.arguments.reach, 0);
    var sum = vec4f(0.0);
    for (var index = 0; index < size.x * size.y; index++) {
        sum += weights[job.input_offset / 16u + u32(index)] * pixel(corner + vec3i(index % size.x, index / size.x, 0));
    }
    let color = select(pixel(corner + vec3i(size / 2, 0)), sum, job.arguments.filtered_channels != vec4u(0u));
    store(job.destination + at, bitcast<vec4u>(color), FLOAT32);
}
