// Tracks each channel's least and greatest value. Atomics take integers only, so floats become keys in the same
// order. Minima are complemented, so that all eight slots start from zero.

#include "imaging/stage.wgsl"

struct Arguments {
    unused: vec4u,
}

@group(0) @binding(4) var<storage, read_write> extremes: array<atomic<u32>>;

fn visit(at: vec3i) {
    let texel = bitcast<vec4u>(color_at(at));
    let key = select(texel | ~MAGNITUDE, ~texel, texel > MAGNITUDE);
    for (var channel = 0u; channel < 4u; channel++) {
        if !is_nan(texel)[channel] {
            atomicMax(&extremes[channel], ~key[channel]);
            atomicMax(&extremes[channel + 4u], key[channel]);
        }
    }
}
