// Stores what was drawn into a twin back into its image.
//
// HAS_CODES      the source holds stencil values as normalised bytes
// SKEWED_DEPTH   the source is 24-bit depth on llvmpipe, which reads it as the code times a rounded 1 / (2^24 - 1)
#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"

struct Arguments {
    unused: vec4u,
}

// The code that llvmpipe reads as this depth. It is one of the three below depth * 2^24.
fn unskewed(depth: f32) -> Texel {
    let codes = max(vec4i(i32(depth * 0x1p24f)) - vec4i(0, 1, 2, 3), vec4i(0));
    let matches = select(vec4i(-1), codes, vec4f(codes) * 0x1.000002p-24f == vec4f(depth));
    let found = max(max(matches.x, matches.y), max(matches.z, matches.w));
    if found < 0 {
        return bitcast<vec4u>(vec4f(depth));
    }
    return decode(vec4u(u32(min(found, 0xffffff))), Encoding(UNORM, vec4u(24u, 0u, 0u, 0u)));
}

fn visit(at: vec3i) {
    let texel = load(job.source + at, 0);
    if HAS_CODES {
        store(job.destination + at, vec4u(round(bitcast<vec4f>(texel) * 255.0)), TARGET);
    } else if SKEWED_DEPTH {
        store(job.destination + at, unskewed(bitcast<f32>(texel.r)), SOURCE);
    } else {
        store(job.destination + at, texel, SOURCE);
    }
}
