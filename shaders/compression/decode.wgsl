// Decodes blocks of SCHEME, each of which is one texel of the source, into an ordinary image.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"
#include "compression/etc2.wgsl"
#include "compression/s3tc.wgsl"

struct Arguments {
    unused: vec4u,
}

// The target drops the channels that the format lacks.
fn decoded(block: vec4u, at: vec2u) -> vec4f {
    let texel = 4u * at.y + at.x;
    let signed = TARGET.kind == SNORM;
    switch SCHEME {
        case DXT1: {
            return s3tc_color(block.xy, texel);
        }
        case DXT3: {
            return vec4f(s3tc_color(block.zw, texel).rgb, f32(bits_of(block.xy, 4u * texel, 4u)) / 15.0);
        }
        case DXT5: {
            return vec4f(s3tc_color(block.zw, texel).rgb, s3tc_value(block.xy, texel, false));
        }
        case RGTC: {
            return vec4f(s3tc_value(block.xy, texel, signed), s3tc_value(block.zw, texel, signed), 0.0, 1.0);
        }
        case EAC: {
            return vec4f(eac_value(block.xy, at, signed), eac_value(block.zw, at, signed), 0.0, 1.0);
        }
        case ETC2_EAC: {
            return vec4f(etc2_color(block.zw, at).rgb, eac_alpha(block.xy, at));
        }
        default: {
            return etc2_color(block.xy, at);
        }
    }
}

fn visit(at: vec3i) {
    let block = load(job.source + at / vec3i(4, 4, 1), job.source_mip);
    store(job.destination + at, bitcast<vec4u>(decoded(block, vec2u(at.xy) % 4u)), FLOAT32);
}
