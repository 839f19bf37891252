// Reading an attachment of 24-bit depth.
#include "common/convert.wgsl"

const DEPTH_24 = Encoding(UNORM, vec4u(24u, 0u, 0u, 0u));

// Recovers the code that llvmpipe reads as this depth, which is at most three below depth * 2^24.
fn unskewed(depth: f32) -> Texel {
    let codes = max(vec4i(i32(depth * 0x1p24f)) - vec4i(0, 1, 2, 3), vec4i(0));
    let matches = select(vec4i(-1), codes, vec4f(codes) * 0x1.000002p-24f == vec4f(depth));
    let found = max(max(matches.x, matches.y), max(matches.z, matches.w));
    if found < 0 {
        return bitcast<vec4u>(vec4f(depth));
    }
    return decode(vec4u(u32(min(found, 0xffffff))), DEPTH_24);
}
