// Blending, logic ops and rounding in the shader, for attachments where the adapter cannot do them as GL would.
//
// A raw attachment holds the bits of four values. Blending and logic ops read its destination copy.
#include "common/convert.wgsl"
#include "draw/advanced_blend.wgsl"

// Keep in step with Operation and Factor in wgl.gpu.descriptors. A factor's lowest bit means "one minus".
const OPERATION_ADD = 0u;
const OPERATION_SUBTRACT = 1u;
const OPERATION_MIN = 3u;
const OPERATION_MAX = 4u;
const FACTOR_SOURCE = 2u;
const FACTOR_SOURCE_ALPHA = 4u;
const FACTOR_DESTINATION = 6u;
const FACTOR_DESTINATION_ALPHA = 8u;
const FACTOR_CONSTANT = 10u;
const FACTOR_CONSTANT_ALPHA = 12u;
const FACTOR_SECOND = 14u;
const FACTOR_SECOND_ALPHA = 16u;
const FACTOR_SATURATED = 18u;
const LOGIC_COPY = 3u;

struct Equation {
    operation: u32,
    source: u32,
    destination: u32,
}

struct Blend {
    color: Equation,
    alpha: Equation,
}

struct Conversion {
    encoding: Encoding,
    encode_srgb: bool,
    blends: bool,
    blend: Blend,
    logic: u32,
}

struct Operands {
    source: vec4f,
    second: vec4f,
    destination: vec4f,
    constant: vec4f,
}

fn factor(code: u32, operands: Operands) -> vec4f {
    var value = vec4f(0.0);
    switch code & ~1u {
        case FACTOR_SOURCE: { value = operands.source; }
        case FACTOR_SOURCE_ALPHA: { value = operands.source.aaaa; }
        case FACTOR_DESTINATION: { value = operands.destination; }
        case FACTOR_DESTINATION_ALPHA: { value = operands.destination.aaaa; }
        case FACTOR_CONSTANT: { value = operands.constant; }
        case FACTOR_CONSTANT_ALPHA: { value = operands.constant.aaaa; }
        case FACTOR_SECOND: { value = operands.second; }
        case FACTOR_SECOND_ALPHA: { value = operands.second.aaaa; }
        case FACTOR_SATURATED: { value = vec4f(vec3f(min(operands.source.a, 1.0 - operands.destination.a)), 1.0); }
        default: {}
    }
    return select(value, 1.0 - value, (code & 1u) != 0u);
}

fn blended(equation: Equation, operands: Operands) -> vec4f {
    if equation.operation >= OPERATION_MULTIPLY {
        return advanced_blend(equation.operation, operands.source, operands.destination);
    }
    let incoming = operands.source * factor(equation.source, operands);
    let present = operands.destination * factor(equation.destination, operands);
    switch equation.operation {
        case OPERATION_ADD: { return incoming + present; }
        case OPERATION_SUBTRACT: { return incoming - present; }
        case OPERATION_MIN: { return min(operands.source, operands.destination); }
        case OPERATION_MAX: { return max(operands.source, operands.destination); }
        default: { return present - incoming; }
    }
}

fn in_range(color: vec4f, encoding: Encoding) -> vec4f {
    if encoding.kind > SNORM {
        return color;
    }
    return clamped(bitcast<vec4u>(color), select(0.0, -1.0, encoding.kind == SNORM), 1.0);
}

fn logic_op(table: u32, source: vec4u, destination: vec4u) -> vec4u {
    let results = vec4u(0u) - ((vec4u(table) >> vec4u(0u, 1u, 2u, 3u)) & vec4u(1u));
    return (source & destination & results.xxxx) | (source & ~destination & results.yyyy)
        | (~source & destination & results.zzzz) | (~source & ~destination & results.wwww);
}

// A texel of a destination copy, as blending and a framebuffer fetch see it.
fn destination_color(texel: Texel, encoding: Encoding, is_srgb: bool) -> Texel {
    let color = completed(texel, encoding);
    if is_srgb {
        return bitcast<vec4u>(srgb_to_linear(bitcast<vec4f>(color)));
    }
    return color;
}

fn converted(conversion: Conversion, source: Texel, second: vec4f, destination_copy: Texel) -> Texel {
    let encoding = conversion.encoding;
    var origin = FLOAT32;
    var texel = source;
    if is_integer(encoding) {
        origin = Encoding(encoding.kind, vec4u(32u));
    } else {
        var color = in_range(bitcast<vec4f>(source), encoding);
        if conversion.blends {
            let destination = bitcast<vec4f>(destination_color(destination_copy, encoding, conversion.encode_srgb));
            let operands = Operands(color, in_range(second, encoding), destination, in_range(wgl.settings.blend_color, encoding));
            color = vec4f(blended(conversion.blend.color, operands).rgb, blended(conversion.blend.alpha, operands).a);
        }
        if conversion.encode_srgb {
            color = linear_to_srgb(color);
        }
        texel = bitcast<vec4u>(color);
    }
    if conversion.logic == LOGIC_COPY {
        return quantised(texel, origin, encoding);
    }
    let code = logic_op(conversion.logic, encode(texel, origin, encoding), encode(destination_copy, origin, encoding));
    return decode(code & low_bits(encoding.bits), encoding);
}
