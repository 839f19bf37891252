// glCopyTexSubImage: copies a table of rectangles from one image to another, clamping and converting.
//
// The dispatch's z picks the rectangle, and its x and y a tile of it. No two rectangles overlap in the target.

#include "common/rows.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"

struct Rectangle {
    source: vec3i,
    source_mip: i32,
    destination: vec3i,
    size: u32, // width in the low half, height in the high half
}

@group(0) @binding(0) var<uniform> rectangles: array<Rectangle, TABLE_ROWS>;

var<private> rectangle: Rectangle;

fn visit(at: vec3i) {
    let texel = load(rectangle.source + at, rectangle.source_mip);
    store(rectangle.destination + at, kept_finite(texel, SOURCE, TARGET), SOURCE);
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(global_invocation_id) invocation: vec3u) {
    rectangle = rectangles[tile.z];
    walk(vec3u(invocation.xy, 0u), vec2i(vec2u(rectangle.size & 0xffffu, rectangle.size >> 16u)));
}
