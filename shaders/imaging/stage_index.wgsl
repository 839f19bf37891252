// Colour and stencil indices: shift, offset, then a lookup in tables whose sizes are powers of two.

#include "imaging/stage.wgsl"
#include "imaging/tables.wgsl"
#include "common/target.wgsl"

struct Arguments {
    sizes: vec4u,
    shift: i32,
    offset: i32,
}

fn visit(at: vec3i) {
    let arguments = job.arguments;
    let given = load(job.source + at, job.source_mip).r;
    let distance = u32(abs(clamp(arguments.shift, -32, 32)));
    let shifted = select(given >> (distance & 31u), given << (distance & 31u), arguments.shift > 0);
    var texel = Texel(select(shifted, 0u, distance == 32u) + bitcast<u32>(arguments.offset));
    if arguments.sizes.r > 0u {
        texel = table_entries(texel & (max(arguments.sizes, vec4u(1u)) - 1u), arguments.sizes);
    }
    store(job.destination + at, texel, TARGET);
}
