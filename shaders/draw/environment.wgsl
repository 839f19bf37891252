// glTexEnv (OpenGL 4.5 compatibility, section 16.1). The front end restates every mode as a GL_COMBINE.

const GL_ADD = 0x0104u;
const GL_REPLACE = 0x1e01u;
const GL_MODULATE = 0x2100u;
const GL_SUBTRACT = 0x84e7u;
const GL_ADD_SIGNED = 0x8574u;
const GL_INTERPOLATE = 0x8575u;
const GL_DOT3_RGBA = 0x86afu;

const GL_TEXTURE0 = 0x84c0u;
const GL_CONSTANT = 0x8576u;
const GL_PRIMARY_COLOR = 0x8577u;
const GL_PREVIOUS = 0x8578u;

struct Combiner {
    function: u32,
    sources: vec3u,
    operands: vec3u, // GL_SRC_COLOR to GL_ONE_MINUS_SRC_ALPHA: bit 0 complements, bit 1 takes alpha
    scale: u32,
}

struct Inputs {
    textures: mat4x4f, // a column for each unit
    constant: vec4f,
    primary: vec4f,
    previous: vec4f,
}

fn argument(source: u32, operand: u32, inputs: Inputs) -> vec4f {
    var textures = inputs.textures;
    var color = textures[(source - GL_TEXTURE0) & 3u];
    color = select(color, inputs.constant, source == GL_CONSTANT);
    color = select(color, inputs.primary, source == GL_PRIMARY_COLOR);
    color = select(color, inputs.previous, source == GL_PREVIOUS);
    color = select(color, color.aaaa, (operand & 2u) != 0u);
    return select(color, 1.0 - color, (operand & 1u) != 0u);
}

fn apply(function: u32, a: vec4f, b: vec4f, c: vec4f) -> vec4f {
    switch function {
        case GL_REPLACE: { return a; }
        case GL_MODULATE: { return a * b; }
        case GL_ADD: { return a + b; }
        case GL_ADD_SIGNED: { return a + b - 0.5; }
        case GL_SUBTRACT: { return a - b; }
        case GL_INTERPOLATE: { return a * c + b * (1.0 - c); }
        default: { return vec4f(4.0 * dot(a.rgb - 0.5, b.rgb - 0.5)); }
    }
}

fn combine(combiner: Combiner, inputs: Inputs) -> vec4f {
    let a = argument(combiner.sources.x, combiner.operands.x, inputs);
    let b = argument(combiner.sources.y, combiner.operands.y, inputs);
    let c = argument(combiner.sources.z, combiner.operands.z, inputs);
    return apply(combiner.function, a, b, c);
}

fn environment(color: Combiner, alpha: Combiner, inputs: Inputs) -> vec4f {
    let combined = combine(color, inputs);
    let opacity = select(combine(alpha, inputs).a, combined.a, color.function == GL_DOT3_RGBA);
    return vec4f(combined.rgb * f32(color.scale), opacity * f32(alpha.scale));
}
