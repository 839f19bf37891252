// The advanced blend equations (OpenGL ES 3.2, section 15.1.5). Colours come and go premultiplied by their alpha.

// Keep in step with Operation in wgl.gpu.descriptors.
const OPERATION_MULTIPLY = 5u;
const OPERATION_SCREEN = 6u;
const OPERATION_OVERLAY = 7u;
const OPERATION_DARKEN = 8u;
const OPERATION_LIGHTEN = 9u;
const OPERATION_COLORDODGE = 10u;
const OPERATION_COLORBURN = 11u;
const OPERATION_HARDLIGHT = 12u;
const OPERATION_SOFTLIGHT = 13u;
const OPERATION_DIFFERENCE = 14u;
const OPERATION_EXCLUSION = 15u;
const OPERATION_HSL_HUE = 16u;
const OPERATION_HSL_SATURATION = 17u;
const OPERATION_HSL_COLOR = 18u;
const OPERATION_HSL_LUMINOSITY = 19u;

// A channel that equals alpha must give exactly 1, which a GPU's division does not promise.
fn unpremultiplied(color: vec4f) -> vec3f {
    let quotient = select(color.rgb / color.a, vec3f(1.0), color.rgb == color.aaa);
    return select(quotient, vec3f(), color.a == 0.0);
}

fn hard_light(light: vec3f, base: vec3f) -> vec3f {
    return select(1.0 - 2.0 * (1.0 - light) * (1.0 - base), 2.0 * light * base, light <= vec3f(0.5));
}

fn soft_light(light: vec3f, base: vec3f) -> vec3f {
    let brightening = select(sqrt(base) - base, base * ((16.0 * base - 12.0) * base + 3.0), base <= vec3f(0.25));
    return base + (2.0 * light - 1.0) * select(brightening, base * (1.0 - base), light <= vec3f(0.5));
}

fn color_dodge(source: vec3f, destination: vec3f) -> vec3f {
    let dodged = select(vec3f(1.0), min(destination / (1.0 - source), vec3f(1.0)), source < vec3f(1.0));
    return select(dodged, vec3f(), destination <= vec3f());
}

fn color_burn(source: vec3f, destination: vec3f) -> vec3f {
    let burnt = select(vec3f(), 1.0 - min((1.0 - destination) / source, vec3f(1.0)), source > vec3f());
    return select(burnt, vec3f(1.0), destination >= vec3f(1.0));
}

fn least_channel(color: vec3f) -> f32 {
    return min(min(color.r, color.g), color.b);
}

fn greatest_channel(color: vec3f) -> f32 {
    return max(max(color.r, color.g), color.b);
}

fn luminosity(color: vec3f) -> f32 {
    return dot(color, vec3f(0.30, 0.59, 0.11));
}

// Gives a colour the luminosity of another, and then moves it towards grey until its channels lie in [0, 1].
fn with_luminosity(base: vec3f, other: vec3f) -> vec3f {
    let grey = luminosity(other);
    let tint = base - luminosity(base);
    let below = -least_channel(tint);
    let above = greatest_channel(tint);
    var scale = 1.0;
    if below > max(grey, 0.0) {
        scale *= grey / below;
    }
    if above > max(1.0 - grey, 0.0) {
        scale *= (1.0 - grey) / above;
    }
    return grey + tint * scale;
}

fn with_saturation(base: vec3f, other: vec3f) -> vec3f {
    let own = greatest_channel(base) - least_channel(base);
    let wanted = greatest_channel(other) - least_channel(other);
    return select(vec3f(), (base - least_channel(base)) * wanted / own, own > 0.0);
}

// The colour where both the source and the destination cover the pixel.
fn overlap_color(operation: u32, source: vec3f, destination: vec3f) -> vec3f {
    switch operation {
        case OPERATION_MULTIPLY: { return source * destination; }
        case OPERATION_SCREEN: { return source + destination - source * destination; }
        case OPERATION_OVERLAY: { return hard_light(destination, source); }
        case OPERATION_DARKEN: { return min(source, destination); }
        case OPERATION_LIGHTEN: { return max(source, destination); }
        case OPERATION_COLORDODGE: { return color_dodge(source, destination); }
        case OPERATION_COLORBURN: { return color_burn(source, destination); }
        case OPERATION_HARDLIGHT: { return hard_light(source, destination); }
        case OPERATION_SOFTLIGHT: { return soft_light(source, destination); }
        case OPERATION_DIFFERENCE: { return abs(destination - source); }
        case OPERATION_EXCLUSION: { return source + destination - 2.0 * source * destination; }
        case OPERATION_HSL_HUE: { return with_luminosity(with_saturation(source, destination), destination); }
        case OPERATION_HSL_SATURATION: { return with_luminosity(with_saturation(destination, source), destination); }
        case OPERATION_HSL_COLOR: { return with_luminosity(source, destination); }
        default: { return with_luminosity(destination, source); }
    }
}

fn advanced_blend(operation: u32, source: vec4f, destination: vec4f) -> vec4f {
    let incoming = unpremultiplied(source);
    let present = unpremultiplied(destination);
    let overlap = source.a * destination.a;
    return vec4f(overlap_color(operation, incoming, present), 1.0) * overlap
        + vec4f(incoming, 1.0) * (source.a - overlap) + vec4f(present, 1.0) * (destination.a - overlap);
}
