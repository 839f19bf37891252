// Sums the parts of a query's result. The 64-bit numbers have their low word first.

struct Job {
    known: vec2u, // the part that the host has
    greatest: vec2u,
    counts: u32,
}

struct Words {
    result: vec2u,
    counts: array<u32>,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(4) var<storage, read_write> words: Words;

@compute @workgroup_size(1)
fn main() {
    var sum = job.known;
    for (var index = 0u; index < job.counts; index++) {
        let low = sum.x + words.counts[index];
        sum = vec2u(low, sum.y + u32(low < sum.x));
    }
    let is_over = sum.y > job.greatest.y || (sum.y == job.greatest.y && sum.x > job.greatest.x);
    words.result = select(sum, job.greatest, is_over);
}
