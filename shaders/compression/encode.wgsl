// Compresses an image as S3TC or RGTC. Each block of SCHEME is one texel of the target.
//
// The end points are the texels that lie furthest apart, so a block of two colours keeps both.

#include "common/grid.wgsl"
#include "common/source.wgsl"
#include "common/target.wgsl"
#include "compression/s3tc.wgsl"

struct Arguments {
    unused: vec4u,
}

const SIGNED = SOURCE.kind == SNORM;

var<private> texels: array<vec4i, 16>; // as bytes

fn with_bits(number: vec2u, first: u32, value: u32) -> vec2u {
    if first >= 32u {
        return number | vec2u(0u, value << (first - 32u));
    }
    return number | vec2u(value << first, (value >> 1u) >> (31u - first));
}

fn is_transparent(texel: u32) -> bool {
    return SCHEME == DXT1 && texels[texel].a < 128;
}

fn squared_distance(a: vec3i, b: vec3i) -> i32 {
    return dot(a - b, a - b);
}

fn furthest_from(color: vec3i) -> vec3i {
    var furthest = color;
    for (var texel = 0u; texel < 16u; texel++) {
        if !is_transparent(texel) && squared_distance(texels[texel].rgb, color) > squared_distance(furthest, color) {
            furthest = texels[texel].rgb;
        }
    }
    return furthest;
}

fn end_code(color: vec3i) -> u32 {
    return u32(dot((color * vec3i(31, 63, 31) + 127) / 255, vec3i(2048, 32, 1)));
}

fn color_block() -> vec2u {
    var sum = vec3i(0);
    var opaque = 0;
    for (var texel = 0u; texel < 16u; texel++) {
        if !is_transparent(texel) {
            sum += texels[texel].rgb;
            opaque++;
        }
    }
    let one_end = furthest_from(sum / max(opaque, 1));
    let codes = vec2u(end_code(one_end), end_code(furthest_from(one_end)));
    let rising = vec2u(min(codes.x, codes.y), max(codes.x, codes.y));
    let ends = select(rising.yx, rising, opaque < 16);

    var indices = 0u;
    for (var texel = 0u; texel < 16u; texel++) {
        var best = 3u;
        var least = 1 << 30u;
        for (var index = 0u; index < 4u && !is_transparent(texel); index++) {
            let color = palette_color(ends.x, ends.y, index);
            let error = squared_distance(color.rgb, texels[texel].rgb);
            if color.a > 0 && error < least {
                best = index;
                least = error;
            }
        }
        indices |= best << (2u * texel);
    }
    return vec2u(ends.x | (ends.y << 16u), indices);
}

fn value_block(channel: u32) -> vec2u {
    var low = 255;
    var high = -128;
    for (var texel = 0u; texel < 16u; texel++) {
        low = min(low, texels[texel][channel]);
        high = max(high, texels[texel][channel]);
    }
    var block = vec2u(u32(high & 255) | (u32(low & 255) << 8u), 0u);
    for (var texel = 0u; texel < 16u; texel++) {
        // Index 0 is the high end and 1 the low one; 2 to 7 lie between.
        let step = u32((14 * (high - texels[texel][channel]) + high - low) / max(2 * (high - low), 1));
        block = with_bits(block, 16u + 3u * texel, select(select(step + 1u, 1u, step == 7u), 0u, step == 0u));
    }
    return block;
}

fn explicit_alpha_block() -> vec2u {
    var block = vec2u(0u);
    for (var texel = 0u; texel < 16u; texel++) {
        block = with_bits(block, 4u * texel, u32(texels[texel].a + 8) / 17u);
    }
    return block;
}

fn encoded() -> vec4u {
    switch SCHEME {
        case DXT1: {
            return vec4u(color_block(), 0u, 0u);
        }
        case DXT3: {
            return vec4u(explicit_alpha_block(), color_block());
        }
        case DXT5: {
            return vec4u(value_block(3u), color_block());
        }
        default: {
            return vec4u(value_block(0u), value_block(1u));
        }
    }
}

fn visit(at: vec3i) {
    for (var texel = 0; texel < 16; texel++) {
        // A block that passes the edge repeats the last texels.
        let position = min(at * vec3i(4, 4, 1) + vec3i(texel % 4, texel / 4, 0), job.source_size - 1);
        let color = bitcast<vec4f>(load(job.source + position, job.source_mip));
        texels[texel] = vec4i(round(color * select(255.0, 127.0, SIGNED)));
    }
    store(job.destination + at, encoded(), TARGET);
}
