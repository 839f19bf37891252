// Stores a group of packed pixels a word at a time.

@group(0) @binding(4) var<storage, read_write> words: array<u32>;

fn put(index: u32, word: u32) {
    if MERGE {
        words[index] |= word;
    } else {
        words[index] = word;
    }
}

fn put_group(first: u32, group: vec4u, count: u32) {
    put(first, group.x);
    if count > 1u {
        put(first + 1u, group.y);
    }
    if count > 2u {
        put(first + 2u, group.z);
    }
    if count > 3u {
        put(first + 3u, group.w);
    }
}
