// Adds one of a batch's totals to a counter.

@group(0) @binding(0) var<uniform> word: u32; // of the records
@group(0) @binding(3) var<storage> records: array<u32>;
@group(0) @binding(4) var<storage, read_write> counter: array<u32>;

@compute @workgroup_size(1)
fn main() {
    counter[0] += records[word];
}
