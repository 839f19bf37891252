// Copies rows of bytes between buffers at any alignment, and leaves the bytes between the rows alone.
//
// An invocation owns one word of the output. The box only enumerates the words.

#include "common/grid.wgsl"

struct Arguments {
    source: vec4u,      // in bytes: offset, pixel, row, image
    destination: vec4u, // likewise
    extent: vec4u,      // bytes a row, rows, images, and words in the output
}

@group(0) @binding(3) var<storage> source_words: array<u32>;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

fn visit(at: vec3i) {
    let source = job.arguments.source;
    let destination = job.arguments.destination;
    let extent = job.arguments.extent;
    let index = u32(at.y * job.size.x + at.x);
    if index >= extent.w {
        return;
    }
    var word = words[index];
    for (var byte = 0u; byte < 4u; byte++) {
        // Bytes before the first row wrap around, and so fall outside every row.
        var column = index * 4u + byte - destination.x;
        let image = min(column / destination.w, extent.z - 1u);
        column -= image * destination.w;
        let row = min(column / destination.z, extent.y - 1u);
        column -= row * destination.z;
        if column < extent.x {
            let address = source.x + image * source.w + row * source.z + column;
            let value = (source_words[address / 4u] >> (address % 4u * 8u)) & 0xffu;
            word = (word & ~(0xffu << (byte * 8u))) | (value << (byte * 8u));
        }
    }
    words[index] = word;
}
