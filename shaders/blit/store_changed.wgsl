// Stores an attachment shadow into a depth image with more bits. A texel that no draw has changed keeps all its bits.
//
// HAS_24_BITS    the shadow holds 24-bit codes, not floats
// SKEWED_DEPTH   as in store.wgsl
#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"
#include "blit/depth_24.wgsl"

struct Arguments {
    strides: vec4u, // in bytes: the offset, and those of a pixel, a row and an image
}

@group(0) @binding(3) var<storage> words: array<u32>; // the image as it was

fn visit(at: vec3i) {
    var drawn = load(job.source + at, 0);
    if SKEWED_DEPTH {
        drawn = unskewed(bitcast<f32>(drawn.r));
    }
    let word = words[dot(job.arguments.strides, vec4u(1u, vec3u(at))) / 4u];
    let before = select(Texel(word), split_unorm32(word), is_unorm32(TARGET));
    var is_same = drawn.r == before.r;
    if HAS_24_BITS {
        // When the shadow was loaded, the depth was rounded either exactly or, on llvmpipe, in floats. Accept both.
        let code = encode(drawn, SOURCE, DEPTH_24).r;
        is_same = code == encode(before, SOURCE, DEPTH_24).r || code == u32(round(bitcast<f32>(before.r) * 16777215.0));
    }
    store(job.destination + at, select(drawn, before, is_same), TARGET);
}
