// Uploads: stores every client pixel.

#include "transfer/client_pixels.wgsl"

fn visit(at: vec3i) {
    unpack_pixel(at);
}
