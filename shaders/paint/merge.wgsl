// A masked write. The source holds two slices in the target's encoding: its old texels, then the new ones.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"

struct Arguments {
    mask: vec4u,
}

fn visit(at: vec3i) {
    let kept = load(job.source + at, 0) & ~job.arguments.mask;
    let written = load(job.source + at + vec3i(0, 0, 1), 0) & job.arguments.mask;
    store(job.destination + at, kept | written, SOURCE);
}
