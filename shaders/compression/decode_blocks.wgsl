// Decodes BPTC or ASTC. An invocation takes a whole block, because its texels share most of the work.
//
// The decoder supplies `open_block`, and `block_texel` for a position in the block that is open.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"
#include "compression/{DECODER}.wgsl"

// These are no constants, so that ASTC's 28 formats share one pipeline.
struct Arguments {
    target_size: vec2u,
    block_size: vec2u,
    is_srgb: u32,
}

fn visit(at: vec3i) {
    open_block(load(job.source + at, job.source_mip));
    let corner = vec2u(at.xy) * job.arguments.block_size;
    let size = min(job.arguments.block_size, job.arguments.target_size - corner);
    for (var y = 0u; y < size.y; y++) {
        for (var x = 0u; x < size.x; x++) {
            let texel = bitcast<vec4u>(block_texel(vec2u(x, y)));
            store(job.destination + vec3i(vec2i(corner + vec2u(x, y)), at.z), texel, FLOAT32);
        }
    }
}
