// A fragment's way into its colour buffer, for any fragment shader.
//
// Where the adapter cannot render or blend the buffer's format, RAW_OUTPUT is set: the attachment holds the bits of
// four floats, and blending and rounding happen here, against a copy of the attachment.

#include "common/convert.wgsl"

const GL_FUNC_ADD = 0x8006u;
const GL_MIN = 0x8007u;
const GL_MAX = 0x8008u;
const GL_FUNC_SUBTRACT = 0x800au;

// Mirrors wgl.gpu.draw.raster.Factor. The lowest bit takes one minus the rest.
const FACTOR_SOURCE = 2u;
const FACTOR_SOURCE_ALPHA = 4u;
const FACTOR_DESTINATION = 6u;
const FACTOR_DESTINATION_ALPHA = 8u;
const FACTOR_CONSTANT = 10u;
const FACTOR_CONSTANT_ALPHA = 12u;
const FACTOR_SATURATED = 14u;

struct Blend {
    equation: u32,
    source: u32,
    destination: u32,
}

@group(0) @binding(2) var backdrop: texture_2d<u32>;

fn factor(code: u32, source: vec4f, destination: vec4f, constant: vec4f) -> vec4f {
    var value = vec4f(0.0);
    switch code & ~1u {
        case FACTOR_SOURCE: { value = source; }
        case FACTOR_SOURCE_ALPHA: { value = source.aaaa; }
        case FACTOR_DESTINATION: { value = destination; }
        case FACTOR_DESTINATION_ALPHA: { value = destination.aaaa; }
        case FACTOR_CONSTANT: { value = constant; }
        case FACTOR_CONSTANT_ALPHA: { value = constant.aaaa; }
        case FACTOR_SATURATED: { value = vec4f(vec3f(min(source.a, 1.0 - destination.a)), 1.0); }
        default: {}
    }
    return select(value, 1.0 - value, (code & 1u) != 0u);
}

fn blended(blend: Blend, source: vec4f, destination: vec4f, constant: vec4f) -> vec4f {
    let incoming = source * factor(blend.source, source, destination, constant);
    let present = destination * factor(blend.destination, source, destination, constant);
    switch blend.equation {
        case GL_FUNC_ADD: { return incoming + present; }
        case GL_FUNC_SUBTRACT: { return incoming - present; }
        case GL_MIN: { return min(source, destination); }
        case GL_MAX: { return max(source, destination); }
        default: { return present - incoming; }
    }
}

fn output_color(fragment: vec4f, pixel: vec2i, constant: vec4f) -> vec4<{OUTPUT_SCALAR}> {
    var color = fragment;
    if OUTPUT.kind <= SNORM {
        color = clamped(bitcast<vec4u>(color), select(0.0, -1.0, OUTPUT.kind == SNORM), 1.0);
    }
    if !RAW_OUTPUT {
        return bitcast<vec4<{OUTPUT_SCALAR}>>(color);
    }
    if BLENDS {
        var destination = bitcast<vec4f>(textureLoad(backdrop, pixel, 0));
        if ENCODE_SRGB {
            destination = srgb_to_linear(destination);
        }
        let rgb = blended(BLEND_COLOR, color, destination, constant).rgb;
        color = vec4f(rgb, blended(BLEND_ALPHA, color, destination, constant).a);
    }
    if ENCODE_SRGB {
        color = linear_to_srgb(color);
    }
    return bitcast<vec4<{OUTPUT_SCALAR}>>(quantised(bitcast<vec4u>(color), FLOAT32, OUTPUT));
}

// Rounded as the buffer will hold it, so that a second pass over the same surface compares equal.
fn output_depth(depth: f32) -> f32 {
    return bitcast<vec4f>(quantised(bitcast<vec4u>(vec4f(saturate(depth))), FLOAT32, DEPTH)).r;
}
