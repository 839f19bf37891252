// Compresses an image as BPTC, in modes that have one subset. Each block is one texel of the target.
//
// The encoder supplies `as_integers` for a colour, and `encoded` for the block whose texels have been loaded.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"
#include "compression/bptc.wgsl"
#include "compression/{ENCODER}_encoder.wgsl"

struct Arguments {
    unused: vec4u,
}

struct Line {
    first: vec4i,
    second: vec4i,
}

struct Candidate {
    block: vec4u,
    error: f32,
}

var<private> texels: array<vec4i, 16>;

// `channels` has 1 for those that count, and 0 for the others.
fn squared_distance(a: vec4i, b: vec4i, channels: vec4f) -> f32 {
    return dot(vec4f(a - b) * channels, vec4f(a - b));
}

fn furthest_from(color: vec4i, channels: vec4f) -> vec4i {
    var furthest = color;
    for (var texel = 0; texel < 16; texel++) {
        if squared_distance(texels[texel], color, channels) > squared_distance(furthest, color, channels) {
            furthest = texels[texel];
        }
    }
    return furthest;
}

// The texels that lie furthest apart. The nearer to texel 0 comes first, because that texel's index lacks its top bit.
fn longest_line(channels: vec4f) -> Line {
    let far = furthest_from(texels[0], channels);
    return Line(furthest_from(far, channels), far);
}

// Add the indices of the points on a line that are nearest to the texels, from bit `first` on.
fn with_indices(start: Candidate, line: Line, channels: vec4f, first: u32, bits: u32) -> Candidate {
    var result = start;
    let direction = vec4f(line.second - line.first) * channels;
    let largest = (1u << bits) - 1u;
    for (var texel = 0u; texel < 16u; texel++) {
        let share = dot(vec4f(texels[texel] - line.first), direction) / max(dot(direction, direction), 1.0);
        let index = min(u32(saturate(share) * f32(largest) + 0.5), largest >> u32(texel == 0u));
        let color = interpolated(line.first, line.second, vec4i(index_weight(index, bits)));
        result.block = with_field(result.block, first + bits * texel - min(texel, 1u), index);
        result.error += squared_distance(color, texels[texel], channels);
    }
    return result;
}

fn visit(at: vec3i) {
    for (var texel = 0; texel < 16; texel++) {
        // A block that passes the edge repeats the last texels.
        let position = min(at * vec3i(4, 4, 1) + vec3i(texel % 4, texel / 4, 0), job.source_size - 1);
        texels[texel] = as_integers(load(job.source + position, job.source_mip));
    }
    store(job.destination + at, encoded(), TARGET);
}
