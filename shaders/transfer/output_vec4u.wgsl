// Stores a group of packed pixels that is four aligned words. llvmpipe's cost is per store, not per byte.

@group(0) @binding(4) var<storage, read_write> groups: array<vec4u>;

fn put_group(first: u32, group: vec4u, count: u32) {
    if MERGE {
        groups[first / 4u] |= group;
    } else {
        groups[first / 4u] = group;
    }
}
