// The fixed-function pipeline: transform, texture coordinate generation, texturing and the alpha test.
//
// PRIMITIVE says what the triangles stand for. Adapters rasterise lines differently, and wgpu has no wide ones, so
// points and lines arrive as pairs of triangles whose corners are
// moved apart here, and glDrawPixels as a rectangle that takes its colour or depth from an image.

#include "draw/blend.wgsl"
#include "draw/environment.wgsl"
#include "draw/sample.wgsl"

const TRIANGLES = 0u;
const POINTS = 1u;
const LINES = 2u;
const COLOR_PIXELS = 3u;
const DEPTH_PIXELS = 4u;

const GL_EYE_LINEAR = 0x2400u;
const GL_OBJECT_LINEAR = 0x2401u;
const GL_SPHERE_MAP = 0x2402u;
const GL_NORMAL_MAP = 0x8511u;
const GL_REFLECTION_MAP = 0x8512u;

struct Unit {
    sampling: Sampling,
    generation: vec4u,
    color: Combiner,
    alpha: Combiner,
}

struct UnitValues {
    texture: Texture,
    environment_color: vec4f,
    transform: mat4x4f,
    planes: mat4x4f, // a column for each coordinate
}

struct Values {
    placement: vec4f, // scale and offset from GL's clip space to the attachment's
    blend_color: vec4f,
    modelview: mat4x4f,
    projection: mat4x4f,
    normal_matrix: mat4x4f,
    pixel_size: vec2f, // in GL's normalised device coordinates
    width: f32,        // of points or lines, in pixels
    alpha_reference: f32,
    depth_range: vec4f,
    pixel_origin: vec2f,
    pixel_zoom: vec2f,
    pixel_bounds: vec4i,
    units: array<UnitValues, 4>,
}

@group(0) @binding(0) var<uniform> values: Values;
@group(0) @binding(1) var pixels: texture_2d<f32>;

struct Vertex {
    @location(0) position: vec4f,
    @location(1) color: vec4f,
    @location(2) normal: vec4f,
    @location(3) coordinates_0: vec4f,
    @location(4) coordinates_1: vec4f,
    @location(5) coordinates_2: vec4f,
    @location(6) coordinates_3: vec4f,
    @location(7) corner: vec4f,
    @location(8) other_end: vec4f,
}

struct Fragment {
    // Invariant, so that a second pass over the same geometry meets its depths under GL_EQUAL.
    @builtin(position) @invariant position: vec4f,
    @location(0) color: vec4f,
    @location(1) coordinates_0: vec4f,
    @location(2) coordinates_1: vec4f,
    @location(3) coordinates_2: vec4f,
    @location(4) coordinates_3: vec4f,
}

// glTexGen, then the texture matrix (section 12.1).
fn texture_coordinates(unit: Unit, index: u32, given: vec4f, object: vec4f, eye: vec4f, normal: vec3f) -> vec4f {
    if unit.sampling.shape == OFF {
        return vec4f(0.0);
    }
    let reflected = reflect(normalize(eye.xyz), normal);
    let sphere = reflected / (2.0 * length(reflected + vec3f(0.0, 0.0, 1.0))) + 0.5;
    let mode = unit.generation;
    var result = select(given, object * values.units[index].planes, mode == vec4u(GL_OBJECT_LINEAR));
    result = select(result, eye * values.units[index].planes, mode == vec4u(GL_EYE_LINEAR));
    result = select(result, vec4f(sphere, 0.0), mode == vec4u(GL_SPHERE_MAP));
    result = select(result, vec4f(normal, 0.0), mode == vec4u(GL_NORMAL_MAP));
    result = select(result, vec4f(reflected, 0.0), mode == vec4u(GL_REFLECTION_MAP));
    return values.units[index].transform * result;
}

fn spread(clip: vec4f, vertex: Vertex) -> vec4f {
    var direction = vertex.corner.xy;
    if PRIMITIVE == LINES {
        // A line grows along its minor axis only (section 14.5.2).
        let other = values.projection * (values.modelview * vertex.other_end);
        let run = abs((other.xy / other.w - clip.xy / clip.w) / values.pixel_size);
        direction = select(vec2f(vertex.corner.y, 0.0), vec2f(0.0, vertex.corner.y), run.x >= run.y);
    } else if any(abs(clip.xyz) > vec3f(clip.w)) {
        return clip; // a point is clipped by its centre
    } else {
        direction += 0x1p-5f / values.width; // a centre on a pixel's edge belongs to the pixel right of or above it
    }
    return vec4f(clip.xy + direction * values.pixel_size * values.width * 0.5 * clip.w, clip.zw);
}

@vertex
fn vertex_main(vertex: Vertex) -> Fragment {
    let eye = values.modelview * vertex.position;
    var clip = values.projection * eye;
    if PRIMITIVE == POINTS || PRIMITIVE == LINES {
        clip = spread(clip, vertex);
    }
    var normal = (values.normal_matrix * vec4f(vertex.normal.xyz, 0.0)).xyz;
    if NORMALIZE {
        normal = normalize(normal);
    }
    return Fragment(
        vec4f(clip.xy * values.placement.xy + values.placement.zw * clip.w, (clip.z + clip.w) * 0.5, clip.w),
        select(vertex.color, saturate(vertex.color), CLAMP_VERTEX_COLOR),
        texture_coordinates(UNIT_0, 0u, vertex.coordinates_0, vertex.position, eye, normal),
        texture_coordinates(UNIT_1, 1u, vertex.coordinates_1, vertex.position, eye, normal),
        texture_coordinates(UNIT_2, 2u, vertex.coordinates_2, vertex.position, eye, normal),
        texture_coordinates(UNIT_3, 3u, vertex.coordinates_3, vertex.position, eye, normal),
    );
}

fn limited(color: vec4f) -> vec4f {
    return select(color, saturate(color), CLAMP_FRAGMENT_COLOR);
}

fn textured(unit: Unit, index: u32, textures: mat4x4f, primary: vec4f, previous: vec4f) -> vec4f {
    if unit.sampling.shape == OFF {
        return previous;
    }
    let inputs = Inputs(textures, limited(values.units[index].environment_color), primary, previous);
    return limited(environment(unit.color, unit.alpha, inputs));
}

struct Output {
    @location(0) color: vec4<{OUTPUT_SCALAR}>,
    {DEPTH_OUTPUT} depth: f32,
}

@fragment
fn fragment_main(fragment: Fragment) -> Output {
    var textures = mat4x4f();
    if UNIT_0.sampling.shape != OFF {
        textures[0] = limited(sample_texture(0u, UNIT_0.sampling, values.units[0].texture, fragment.coordinates_0));
    }
    if UNIT_1.sampling.shape != OFF {
        textures[1] = limited(sample_texture(1u, UNIT_1.sampling, values.units[1].texture, fragment.coordinates_1));
    }
    if UNIT_2.sampling.shape != OFF {
        textures[2] = limited(sample_texture(2u, UNIT_2.sampling, values.units[2].texture, fragment.coordinates_2));
    }
    if UNIT_3.sampling.shape != OFF {
        textures[3] = limited(sample_texture(3u, UNIT_3.sampling, values.units[3].texture, fragment.coordinates_3));
    }

    var primary = fragment.color;
    var depth = mix(values.depth_range.x, values.depth_range.y, fragment.position.z);
    if PRIMITIVE >= COLOR_PIXELS {
        let at = vec2i(floor((fragment.position.xy - values.pixel_origin) / values.pixel_zoom));
        let pixel = textureLoad(pixels, clamp(at, values.pixel_bounds.xy, values.pixel_bounds.zw), 0);
        primary = select(primary, limited(pixel), PRIMITIVE == COLOR_PIXELS);
        depth = select(values.depth_range.x, pixel.r, PRIMITIVE == DEPTH_PIXELS);
    }

    var color = textured(UNIT_0, 0u, textures, primary, primary);
    color = textured(UNIT_1, 1u, textures, primary, color);
    color = textured(UNIT_2, 2u, textures, primary, color);
    color = limited(textured(UNIT_3, 3u, textures, primary, color));
    if ALPHA_TEST != 0u && !compare(ALPHA_TEST, color.a, values.alpha_reference) {
        discard;
    }
    return Output(output_color(color, vec2i(fragment.position.xy), values.blend_color), output_depth(depth));
}
