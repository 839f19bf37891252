// Texture sampling (OpenGL 4.5, sections 8.13 to 8.17), from texel loads.
//
// wgpu's samplers lack texture borders, border colours and GL_CLAMP, and some adapters cannot filter floats or view
// a padded cube map. Filtering by hand has all of them, and gives the same result on every adapter.

#include "common/convert.wgsl"
#include "common/filter.wgsl"

const OFF = 0u;
const LINE = 1u;
const PLANE = 2u;
const VOLUME = 3u;
const RECTANGLE = 4u;
const CUBE = 5u;

const GL_NEAREST = 0x2600u;
const GL_LINEAR = 0x2601u;
const GL_LINEAR_MIPMAP_NEAREST = 0x2701u;
const GL_NEAREST_MIPMAP_LINEAR = 0x2702u;
const GL_LINEAR_MIPMAP_LINEAR = 0x2703u;
const GL_CLAMP = 0x2900u;
const GL_REPEAT = 0x2901u;
const GL_CLAMP_TO_BORDER = 0x812du;
const GL_MIRRORED_REPEAT = 0x8370u;
const GL_MIRROR_CLAMP_TO_EDGE = 0x8743u;

// What is constant for a pipeline.
struct Sampling {
    shape: u32,
    view: u32, // which of the unit's three bindings holds the texture
    encoding: Encoding,
    snaps: bool,
    decode_srgb: bool,
    border: u32,
    wrap: vec3u,
    min_filter: u32,
    mag_filter: u32,
    seamless: bool,
    comparison: u32, // 0, or one of GL_NEVER ... GL_ALWAYS
}

struct Texture {
    size: vec3i, // of the base level, without its border
    first_mip: i32,
    lod: vec4f, // least, greatest, bias, and the last level counted from the base
    border_color: vec4f,
    swizzle: vec4u, // 0 to 3 pick a channel, 4 is zero and 5 is one
}

@group(0) @binding(3) var flat_0: texture_2d<f32>;
@group(0) @binding(4) var layered_0: texture_2d_array<f32>;
@group(0) @binding(5) var volume_0: texture_3d<f32>;
@group(0) @binding(6) var flat_1: texture_2d<f32>;
@group(0) @binding(7) var layered_1: texture_2d_array<f32>;
@group(0) @binding(8) var volume_1: texture_3d<f32>;
@group(0) @binding(9) var flat_2: texture_2d<f32>;
@group(0) @binding(10) var layered_2: texture_2d_array<f32>;
@group(0) @binding(11) var volume_2: texture_3d<f32>;
@group(0) @binding(12) var flat_3: texture_2d<f32>;
@group(0) @binding(13) var layered_3: texture_2d_array<f32>;
@group(0) @binding(14) var volume_3: texture_3d<f32>;

fn fetch_binding(binding: u32, at: vec3i, mip: i32) -> vec4f {
    switch binding {
        case 0u: { return textureLoad(flat_0, at.xy, mip); }
        case 1u: { return textureLoad(layered_0, at.xy, at.z, mip); }
        case 2u: { return textureLoad(volume_0, at, mip); }
        case 3u: { return textureLoad(flat_1, at.xy, mip); }
        case 4u: { return textureLoad(layered_1, at.xy, at.z, mip); }
        case 5u: { return textureLoad(volume_1, at, mip); }
        case 6u: { return textureLoad(flat_2, at.xy, mip); }
        case 7u: { return textureLoad(layered_2, at.xy, at.z, mip); }
        case 8u: { return textureLoad(volume_2, at, mip); }
        case 9u: { return textureLoad(flat_3, at.xy, mip); }
        case 10u: { return textureLoad(layered_3, at.xy, at.z, mip); }
        default: { return textureLoad(volume_3, at, mip); }
    }
}

// GL_NEVER to GL_ALWAYS differ in three bits: less, equal and greater.
fn compare(function: u32, left: f32, right: f32) -> bool {
    return (function & select(select(4u, 2u, left == right), 1u, left < right)) != 0u;
}

fn axis_count(shape: u32) -> u32 {
    return select(shape, 2u, shape > VOLUME);
}

fn cube_face(direction: vec3f) -> i32 {
    let size = abs(direction);
    let axis = select(select(1, 0, size.x > size.y), 2, size.z >= size.x && size.z >= size.y);
    return axis * 2 + i32(select(select(direction.x, direction.y, axis == 1), direction.z, axis == 2) < 0.0);
}

// Columns: the directions of s, of t and of the face's centre (table 8.19).
fn face_axes(face: i32) -> mat3x3f {
    let side = select(1.0, -1.0, (face & 1) == 1);
    let axis = vec3f(vec3i(face / 2) == vec3i(0, 1, 2));
    let s = vec3f(axis.y + axis.z * side, 0.0, -axis.x * side);
    return mat3x3f(s, vec3f(0.0, axis.y - 1.0, axis.y * side), axis * side);
}

fn across_seam(at: vec3i, size: i32) -> vec3i {
    let direction = face_axes(at.z) * vec3f((vec2f(at.xy) + 0.5) / f32(size) * 2.0 - 1.0, 1.0);
    let face = cube_face(direction);
    let local = direction * face_axes(face);
    let texel = vec2i(floor((local.xy / local.z * 0.5 + 0.5) * f32(size)));
    return vec3i(clamp(texel, vec2i(0), vec2i(size - 1)), face);
}

fn modulo(value: i32, period: i32) -> i32 {
    return value - period * i32(floor((f32(value) + 0.5) / f32(period)));
}

// Table 8.20. The result is -1 or `size` on the border.
fn wrapped(index: i32, size: i32, mode: u32, linear: bool) -> i32 {
    if mode == GL_REPEAT {
        return modulo(index, size);
    }
    if mode == GL_MIRRORED_REPEAT {
        let folded = modulo(index, 2 * size);
        return min(folded, 2 * size - 1 - folded);
    }
    if mode == GL_MIRROR_CLAMP_TO_EDGE {
        return min(max(index, -1 - index), size - 1);
    }
    let reach = i32(mode == GL_CLAMP_TO_BORDER || (mode == GL_CLAMP && linear));
    return clamp(index, -reach, size - 1 + reach);
}

struct Lookup {
    unit: u32,
    position: vec3f, // in texels of the base level for rectangles, else in [0, 1]
    face: i32,
    reference: f32,
}

fn texel_at(sampling: Sampling, texture: Texture, lookup: Lookup, index: vec3i, size: vec3i, mip: i32, linear: bool) -> vec4f {
    let used = vec3u(0u, 1u, 2u) < vec3u(axis_count(sampling.shape));
    var at = select(vec3i(0, 0, lookup.face), vec3i(
        wrapped(index.x, size.x, sampling.wrap.x, linear),
        wrapped(index.y, size.y, sampling.wrap.y, linear),
        wrapped(index.z, size.z, sampling.wrap.z, linear),
    ), used);
    if sampling.seamless {
        let edge = vec3i(clamp(index.xy, vec2i(0), size.xy - 1), lookup.face);
        at = select(edge, across_seam(vec3i(index.xy, lookup.face), size.x), linear);
    }
    let outside = sampling.border == 0u && any(used & ((at < vec3i(0)) | (at >= size)));
    let stored = select(at, max(at + i32(sampling.border), vec3i(0)), used);
    var texel = bitcast<vec4u>(fetch_binding(lookup.unit * 3u + sampling.view, select(stored, vec3i(0), outside), mip));
    if sampling.snaps {
        texel = quantised(texel, sampling.encoding, sampling.encoding);
    }
    var color = bitcast<vec4f>(texel);
    if sampling.decode_srgb {
        color = srgb_to_linear(color);
    }
    color = select(color, texture.border_color, outside);
    if sampling.comparison != 0u {
        color.r = f32(compare(sampling.comparison, lookup.reference, color.r));
    }
    return bitcast<vec4f>(completed(bitcast<vec4u>(color), sampling.encoding));
}

fn is_linear(mode: u32) -> bool {
    return mode == GL_LINEAR || mode == GL_LINEAR_MIPMAP_NEAREST || mode == GL_LINEAR_MIPMAP_LINEAR;
}

fn filter_level(sampling: Sampling, texture: Texture, lookup: Lookup, level: i32, linear: bool) -> vec4f {
    let size = max(texture.size >> vec3u(u32(level)), vec3i(1));
    var position = lookup.position * select(vec3f(size), vec3f(1.0), sampling.shape == RECTANGLE);
    position = select(position, clamp(position, vec3f(0.0), vec3f(size)), sampling.wrap == vec3u(GL_CLAMP));
    let axes = axis_count(sampling.shape);
    let near = near_corner(position, axes * u32(linear));
    let first = vec3i(floor(clamp(near, vec3f(-0x1p23f), vec3f(0x1p23f))));
    let mip = texture.first_mip + level;
    if !is_linear(sampling.min_filter) && !is_linear(sampling.mag_filter) {
        return texel_at(sampling, texture, lookup, first, size, mip, false);
    }
    var sum = vec4f(0.0);
    for (var index = 0u; index < (1u << axes); index++) {
        let weight = corner_weight(index, near);
        if weight > 0.0 {
            sum += weight * texel_at(sampling, texture, lookup, first + corner_offset(index), size, mip, linear);
        }
    }
    return sum;
}

fn swizzled(color: vec4f, swizzle: vec4u) -> vec4f {
    let low = select(color.rrrr, color.gggg, swizzle == vec4u(1u));
    let high = select(color.bbbb, color.aaaa, swizzle == vec4u(3u));
    return select(select(low, high, swizzle > vec4u(1u)), vec4f(swizzle == vec4u(5u)), swizzle > vec4u(3u));
}

fn sample_texture(unit: u32, sampling: Sampling, texture: Texture, coordinates: vec4f) -> vec4f {
    let projected = coordinates.xyz / coordinates.w;
    let used = vec3f(vec3u(0u, 1u, 2u) < vec3u(axis_count(sampling.shape)));
    var lookup = Lookup(unit, projected * used, 0, projected.z);
    if sampling.encoding.kind == UNORM {
        lookup.reference = saturate(projected.z);
    }
    var along_x = dpdx(lookup.position);
    var along_y = dpdy(lookup.position);
    if sampling.shape == CUBE {
        lookup.face = cube_face(coordinates.xyz);
        let axes = face_axes(lookup.face);
        let local = coordinates.xyz * axes;
        let on_face = local / local.z;
        let dx = dpdx(coordinates.xyz) * axes;
        let dy = dpdy(coordinates.xyz) * axes;
        lookup.position = (on_face * 0.5 + 0.5) * used;
        along_x = (dx - on_face * dx.z) * 0.5 / local.z;
        along_y = (dy - on_face * dy.z) * 0.5 / local.z;
    }
    let scale = select(vec3f(texture.size), vec3f(1.0), sampling.shape == RECTANGLE);
    let footprint = max(max(length(along_x * scale), length(along_y * scale)), 0x1p-60f);
    let lod = min(max(log2(footprint) + texture.lod.z, texture.lod.x), texture.lod.y);
    let linear = select(is_linear(sampling.min_filter), is_linear(sampling.mag_filter), lod <= 0.0);

    var color = vec4f(0.0);
    let level = clamp(lod, 0.0, texture.lod.w);
    if sampling.min_filter >= GL_NEAREST_MIPMAP_LINEAR {
        for (var upper = 0; upper <= i32(fract(level) > 0.0); upper++) {
            let weight = select(1.0 - fract(level), fract(level), upper == 1);
            color += weight * filter_level(sampling, texture, lookup, i32(level) + upper, linear);
        }
    } else {
        let nearest = select(0, i32(ceil(level + 0.5)) - 1, sampling.min_filter > GL_LINEAR);
        color = filter_level(sampling, texture, lookup, nearest, linear);
    }
    return swizzled(color, texture.swizzle);
}
