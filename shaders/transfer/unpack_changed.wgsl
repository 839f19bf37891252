// Stores the client pixels that differ from those in a second buffer of the same layout.

#include "transfer/client_pixels.wgsl"

@group(0) @binding(4) var<storage, read_write> before: array<u32>;

fn visit(at: vec3i) {
    let first = address_of(at);
    var difference = 0u;
    for (var address = first; address < first + CLIENT.pixel_bytes; address++) {
        difference |= ((words[address / 4u] ^ before[address / 4u]) >> (address % 4u * 8u)) & 0xffu;
    }
    if difference != 0u {
        unpack_pixel(at);
    }
}
