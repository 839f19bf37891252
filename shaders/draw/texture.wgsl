// Code shared by hardware sampling and filtering in the shader: cube faces, levels, gathers and the border colour.

// Keep in step with wgl.gpu.binding.textures.Wrap.
const WRAP_REPEAT = 1u;
const WRAP_MIRROR = 2u;
const WRAP_BORDER = 3u;
const WRAP_HALF_BORDER = 4u;
const WRAP_MIRROR_ONCE = 5u;

// Keep in step with wgl.gpu.binding.textures.Mipmaps.
const MIPMAPS_NEAREST = 1u;
const MIPMAPS_LINEAR = 2u;

struct Filtering {
    wrap: vec3u,
    minifies_linearly: bool,
    magnifies_linearly: bool,
    mipmaps: u32,
    is_seamless: bool,
    compares: bool,
    comparison: u32,
}

// Where to sample: normalised coordinates and their gradients, and the slice of a layer or a face.
struct Place {
    position: vec3f,
    along_x: vec3f,
    along_y: vec3f,
    slice: i32,
}

// Software samplers compute addresses from NaN and infinity, and so read outside the texture. Every number that
// chooses a texel is therefore limited to 2^24 either way, past which a float has no fraction left. NaN goes to a limit
// too, since the numbers are compared as integers: what `clamp` does with NaN differs between adapters.
const LIMIT_BITS = 0x4b800000;

fn bounded(value: f32) -> f32 {
    return bitcast<f32>(min(bitcast<u32>(min(bitcast<i32>(value), LIMIT_BITS)), 0x80000000u | LIMIT_BITS));
}

fn bounded_vector(value: vec3f) -> vec3f {
    return vec3f(bounded(value.x), bounded(value.y), bounded(value.z));
}

fn nearest_layer(layer: f32, count: i32) -> i32 {
    return clamp(i32(floor(bounded(layer) + 0.5)), 0, count - 1);
}

fn cube_face(direction: vec3f) -> i32 {
    let size = abs(direction);
    let axis = select(select(1, 0, size.x > size.y), 2, size.z >= size.x && size.z >= size.y);
    return axis * 2 + i32(select(select(direction.x, direction.y, axis == 1), direction.z, axis == 2) < 0.0);
}

// Columns: the directions of s, of t and of the face's centre (OpenGL 4.5, table 8.19).
fn face_axes(face: i32) -> mat3x3f {
    let side = select(1.0, -1.0, (face & 1) == 1);
    let axis = vec3f(vec3i(face >> 1u) == vec3i(0, 1, 2));
    let s = vec3f(axis.y + axis.z * side, 0.0, -axis.x * side);
    return mat3x3f(s, vec3f(0.0, axis.y - 1.0, axis.y * side), axis * side);
}

fn on_cube(direction: vec3f, along_x: vec3f, along_y: vec3f, layer: i32) -> Place {
    let face = cube_face(direction);
    let axes = face_axes(face);
    let local = direction * axes;
    let on_face = local / local.z;
    let dx = along_x * axes;
    let dy = along_y * axes;
    let scale = 0.5 / local.z;
    return Place(
        vec3f(on_face.xy * 0.5 + 0.5, 0.0), (dx - on_face * dx.z) * scale, (dy - on_face * dy.z) * scale, layer * 6 + face
    );
}

// How much of a sample of one level comes from inside the texture, and not from the border colour. A sampler that
// clamps to the edge gives the inside part, since the outer texel of the two then repeats the inner one.
fn inside_weight(filtering: Filtering, position: vec3f, offset: vec3i, size: vec3i) -> f32 {
    let extent = vec3f(size);
    var texels = position * extent;
    texels = select(texels, clamp(texels, vec3f(0.0), extent), filtering.wrap == vec3u(WRAP_HALF_BORDER)) + vec3f(offset);
    var weights = vec3f((texels >= vec3f(0.0)) & (texels < extent));
    if filtering.magnifies_linearly {
        weights = saturate(min(texels, extent - texels) + 0.5);
    }
    weights = select(vec3f(1.0), weights, filtering.wrap >= vec3u(WRAP_BORDER));
    return weights.x * weights.y * weights.z;
}

// The level of detail before any bias (OpenGL 4.5, section 8.14.1).
fn level_of_detail(place: Place, size: vec3i, axes: u32) -> f32 {
    let scale = select(vec3f(0.0), vec3f(size), vec3u(0u, 1u, 2u) < vec3u(axes));
    return log2(max(max(length(place.along_x * scale), length(place.along_y * scale)), 0x1p-60f));
}

// `limits` is a Texture's `lod`.
fn biased_lod(limits: vec4f, unbiased: f32) -> f32 {
    return bounded(min(max(unbiased + limits.z, limits.x), limits.y));
}

fn nearest_level(filtering: Filtering, level: f32) -> i32 {
    return select(0, i32(ceil(level + 0.5)) - 1, filtering.mipmaps == MIPMAPS_NEAREST);
}

// textureQueryLod: the level that a lookup would read, and its level of detail before that is clamped.
fn queried_lod(filtering: Filtering, limits: vec4f, unbiased: f32) -> vec2f {
    let level = clamp(biased_lod(limits, unbiased), 0.0, limits.w);
    let read = select(f32(nearest_level(filtering, level)), level, filtering.mipmaps == MIPMAPS_LINEAR);
    return vec2f(read, unbiased + limits.z);
}

// The lower left of the four texels that a gather reads, before wrapping. `position` is in texels.
fn gather_corner(filtering: Filtering, position: vec2f, offset: vec2i, size: vec3i) -> vec2f {
    let is_clamped = filtering.wrap.xy == vec2u(WRAP_HALF_BORDER);
    return floor(select(position, clamp(position, vec2f(0.0), vec2f(size.xy)), is_clamped) - 0.5) + vec2f(offset);
}

// Which of a gather's four texels have the border colour.
fn gathers_border(filtering: Filtering, corner: vec2f, size: vec3i) -> vec4<bool> {
    let index = vec4f(corner, corner + 1.0);
    let outside = ((index < vec4f(0.0)) | (index >= vec4f(size.xyxy))) & (filtering.wrap.xyxy >= vec4u(WRAP_BORDER));
    return outside.xzzx | outside.wwyy;
}
