// Four tables, one for each channel, end to end in the input buffer.

@group(0) @binding(3) var<storage> tables: array<u32>;

fn table_entries(index: vec4u, sizes: vec4u) -> Texel {
    let at = job.input_offset / 4u + index + vec4u(0u, sizes.r, sizes.r + sizes.g, sizes.r + sizes.g + sizes.b);
    return Texel(tables[at.r], tables[at.g], tables[at.b], tables[at.a]);
}
