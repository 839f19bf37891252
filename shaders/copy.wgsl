// glCopyTexSubImage: copies a table of rectangles from one image to another, clamping and converting.
//
// The dispatch's z picks the rectangle, and its x and y a tile of it. No two rectangles overlap in the target.

#include "source.wgsl"
#include "target.wgsl"

struct Rectangle {
    source: vec3i,
    source_mip: i32,
    destination: vec3i,
    size: u32, // width in the low half, height in the high half
}

@group(0) @binding(0) var<uniform> rectangles: array<Rectangle, TABLE_ROWS>;

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(global_invocation_id) invocation: vec3u) {
    let rectangle = rectangles[tile.z];
    let x = i32(invocation.x);
    if x >= i32(rectangle.size & 0xffffu) {
        return;
    }
    let first = i32(invocation.y * ROWS);
    let last = min(first + i32(ROWS), i32(rectangle.size >> 16u));
    for (var y = first; y < last; y++) {
        let at = vec3i(x, y, 0);
        store(rectangle.destination + at, load(rectangle.source + at, rectangle.source_mip), SOURCE);
    }
}
