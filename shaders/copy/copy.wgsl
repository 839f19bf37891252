// glCopyTexSubImage: copies a table of rectangles from one image to another, clamping and converting.
//
// The dispatch's z picks the rectangle, and its x and y a tile of it. No two rectangles overlap in the target.

#include "common/source.wgsl"
#include "common/target.wgsl"

// Each word has x or the width in its low half, and y or the height in its high half. llvmpipe's cost is per word.
struct Rectangle {
    source: u32,
    destination: u32,
    size: u32,
    slices: u32, // 14 bits of the source's, 14 of the destination's, and 4 of the source's mip
}

@group(0) @binding(0) var<uniform> rectangles: array<Rectangle, TABLE_ROWS>;

fn halves(word: u32) -> vec2i {
    return vec2i(vec2u(word & 0xffffu, word >> 16u));
}

fn deliver(is_inside: bool, at: vec3i, texel: Texel) {
    if is_inside {
        store(at, kept_finite(texel, SOURCE, TARGET), SOURCE);
    }
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(workgroup_id) tile: vec3u, @builtin(global_invocation_id) invocation: vec3u) {
    let rectangle = rectangles[tile.z];
    let at = vec2i(invocation.xy * vec2u(1u, ROWS));
    let source = vec3i(halves(rectangle.source) + at, i32(rectangle.slices & 0x3fffu));
    let destination = vec3i(halves(rectangle.destination) + at, i32((rectangle.slices >> 14u) & 0x3fffu));
    let mip = i32(rectangle.slices >> 28u);
    let room = halves(rectangle.size) - at;
    let rows = select(0, room.y, room.x > 0);
    if WALKS_ROWS {
        // Unrolled, with all loads before the first store and its bounds test, so that the rows can share common work.
        let up = vec3i(0, 1, 0);
        let column = array(
            load(source, mip),
            load(source + up, mip),
            load(source + 2 * up, mip),
            load(source + 3 * up, mip),
        );
        deliver(rows > 0, destination, column[0]);
        deliver(rows > 1, destination + up, column[1]);
        deliver(rows > 2, destination + 2 * up, column[2]);
        deliver(rows > 3, destination + 3 * up, column[3]);
    } else {
        deliver(rows > 0, destination, load(source, mip));
    }
}
