// Stores an attachment shadow back into its image.
//
// HAS_CODES          the source holds stencil values as normalised bytes
// STENCIL_IN_GREEN   the source is a stencil aspect on Direct3D 12
// SKEWED_DEPTH       the source is 24-bit depth on llvmpipe, which reads it as the code times a rounded 1 / (2^24 - 1)
#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"
#include "blit/depth_24.wgsl"

struct Arguments {
    unused: vec4u,
}

fn visit(at: vec3i) {
    let texel = load(job.source + at, 0);
    if HAS_CODES {
        store(job.destination + at, vec4u(round(bitcast<vec4f>(texel) * 255.0)), TARGET);
    } else if STENCIL_IN_GREEN {
        // The other channel is 0, so this stays right if wgpu starts to swizzle its views.
        let channels = bitcast<vec4u>(fetch(job.source + at, 0));
        store(job.destination + at, vec4u(channels.r | channels.g), SOURCE);
    } else if SKEWED_DEPTH {
        store(job.destination + at, unskewed(bitcast<f32>(texel.r)), SOURCE);
    } else {
        store(job.destination + at, texel, SOURCE);
    }
}
