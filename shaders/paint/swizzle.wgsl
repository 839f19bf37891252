// Rearranges channels, into an image of 32-bit values of the source's kind.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"

struct Arguments {
    channels: vec4u, // 0 to 3 pick a channel; 4 is zero and 5 is one
}

fn visit(at: vec3i) {
    let texel = load(job.source + at, job.source_mip);
    let one = select(bitcast<u32>(1.0f), 1u, is_integer(SOURCE));
    var values = array(texel.r, texel.g, texel.b, texel.a, 0u, one);
    let picked = job.arguments.channels;
    store(job.destination + at, Texel(values[picked.r], values[picked.g], values[picked.b], values[picked.a]), TARGET);
}
