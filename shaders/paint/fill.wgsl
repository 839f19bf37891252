// Clears a box to one value, given in the encoding VALUE.

#include "common/grid.wgsl"
#include "common/target.wgsl"

struct Arguments {
    value: Texel,
}

fn visit(at: vec3i) {
    var value = job.arguments.value;
    if ENCODE_SRGB {
        value = bitcast<vec4u>(linear_to_srgb(bitcast<vec4f>(value)));
    }
    store(job.destination + at, value, VALUE);
}
