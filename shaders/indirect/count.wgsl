// Copies the count of glMultiDrawArraysIndirectCount to where the kernels that read its commands find it.

struct Job {
    source: u32, // in words
    destination: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(3) var<storage> input: array<u32>;
@group(0) @binding(4) var<storage, read_write> output: array<u32>;

@compute @workgroup_size(1)
fn main() {
    output[job.destination] = input[job.source];
}
