// Code shared by hardware sampling and filtering in the shader: texture parameters, cube faces and the border colour.

// Keep in step with wgl.gpu.binding.textures.Wrap.
const WRAP_REPEAT = 1u;
const WRAP_MIRROR = 2u;
const WRAP_BORDER = 3u;
const WRAP_HALF_BORDER = 4u;
const WRAP_MIRROR_ONCE = 5u;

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
