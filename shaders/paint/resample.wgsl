// Blits, mipmaps and multisample resolves: each target texel samples the source at an affine position.
//
// LINEAR_AXES   how many axes are filtered; 0 takes the nearest texel
// SAMPLES       the mean of this many source slices is taken

#include "common/filter.wgsl"
#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"

struct Arguments {
    start: vec4f, // where the centre of the first target texel falls in the source
    step: vec4f,
}

fn tap(at: vec3i) -> Texel {
    let texel = load(job.source + clamp(at, vec3i(0), job.source_size - 1), job.source_mip);
    if DECODE_SRGB {
        return bitcast<vec4u>(srgb_to_linear(bitcast<vec4f>(texel)));
    }
    return texel;
}

fn filtered(position: vec3f) -> vec4f {
    let near = near_corner(position, LINEAR_AXES);
    var sum = vec4f(0.0);
    for (var index = 0u; index < (1u << LINEAR_AXES); index++) {
        let weight = corner_weight(index, near);
        if weight > 0.0 {
            sum += weight * bitcast<vec4f>(tap(vec3i(floor(near)) + corner_offset(index)));
        }
    }
    return sum;
}

fn visit(at: vec3i) {
    let position = job.arguments.start.xyz + vec3f(at) * job.arguments.step.xyz;
    var texel = tap(vec3i(floor(position)));
    if SAMPLES > 1u {
        var sum = bitcast<vec4f>(texel);
        for (var index = 1u; index < SAMPLES; index++) {
            sum += bitcast<vec4f>(tap(vec3i(vec2i(floor(position.xy)), i32(index))));
        }
        texel = bitcast<vec4u>(sum / f32(SAMPLES));
    } else if LINEAR_AXES > 0u {
        texel = bitcast<vec4u>(filtered(position));
    }
    if ENCODE_SRGB {
        texel = bitcast<vec4u>(linear_to_srgb(bitcast<vec4f>(texel)));
    }
    let is_fine_depth = is_unorm24(SOURCE) || is_unorm32(SOURCE);
    if is_integer(SOURCE) || (is_fine_depth && LINEAR_AXES == 0u && SAMPLES <= 1u) {
        store(job.destination + at, texel, SOURCE);
    } else {
        store(job.destination + at, texel, FLOAT32);
    }
}
