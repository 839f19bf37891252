// Walks the ROWS rows of one invocation, calling the kernel's `visit` for those inside `size`.
//
// Unrolled by hand: on llvmpipe a loop makes a large copy 40% slower.

fn row(at: vec3i, offset: i32, size: vec2i) {
    if at.x < size.x && at.y + offset < size.y {
        visit(at + vec3i(0, offset, 0));
    }
}

fn walk(invocation: vec3u, size: vec2i) {
    let at = vec3i(invocation * vec3u(1u, ROWS, 1u));
    row(at, 0, size);
    if WALKS_ROWS {
        row(at, 1, size);
        row(at, 2, size);
        row(at, 3, size);
    }
}
