// Texture sampling (OpenGL 4.5, sections 8.13 to 8.17) from texel loads, for what a hardware sampler cannot do.
//
// `load_texel(texture, at, mip)` is generated, since the bindings differ in type.
#include "common/convert.wgsl"
#include "common/filter.wgsl"
#include "draw/texture.wgsl"

// How one texture is filtered. It is a constant of the pipeline.
struct ShaderFiltering {
    texture: u32,
    axes: u32,
    encoding: Encoding,
    snaps: bool,
    decodes_srgb: bool,
    border: u32,
    is_atlas: bool,
    filtering: Filtering,
}

struct Lookup {
    position: vec3f,
    slice: i32,
    offset: vec3i,
    reference: f32,
}

fn across_seam(at: vec3i, size: i32) -> vec3i {
    let own = at.z % 6;
    let direction = face_axes(own) * vec3f((vec2f(at.xy) + 0.5) / f32(size) * 2.0 - 1.0, 1.0);
    let face = cube_face(direction);
    let local = direction * face_axes(face);
    let texel = vec2i(floor((local.xy / local.z * 0.5 + 0.5) * f32(size)));
    return vec3i(clamp(texel, vec2i(0), vec2i(size - 1)), at.z - own + face);
}

fn modulo(value: i32, period: i32) -> i32 {
    return value - period * i32(floor((f32(value) + 0.5) / f32(period)));
}

// Apply a wrap mode (table 8.20). A result of -1 or `size` means the border.
fn wrapped(index: i32, size: i32, mode: u32, linear: bool) -> i32 {
    if mode == WRAP_REPEAT {
        return modulo(index, size);
    }
    if mode == WRAP_MIRROR {
        let folded = modulo(index, 2 * size);
        return min(folded, 2 * size - 1 - folded);
    }
    if mode == WRAP_MIRROR_ONCE {
        return min(max(index, -1 - index), size - 1);
    }
    let reach = i32(mode == WRAP_BORDER || (mode == WRAP_HALF_BORDER && linear));
    return clamp(index, -reach, size - 1 + reach);
}

fn filtered_axes(config: ShaderFiltering) -> vec3<bool> {
    return vec3u(0u, 1u, 2u) < vec3u(config.axes);
}

// Keep in step with wgl.gpu.binding.sampler_shadows.
fn atlas_column(width: i32, level: i32) -> i32 {
    return 2 * width - ((2 * width) >> u32(level)) + level;
}

// Load and decode a texel. `at` counts from inside the texture's border, and `level` from the base level.
fn fetched(config: ShaderFiltering, at: vec3i, level: i32) -> Texel {
    var stored = select(at, max(at + i32(config.border), vec3i(0)), filtered_axes(config));
    var mip = wgl.textures[config.texture].first_mip + level;
    if config.is_atlas {
        stored.x += atlas_column(wgl.textures[config.texture].size.x, level);
        mip = 0;
    }
    var texel = load_texel(config.texture, stored, mip);
    if config.snaps {
        texel = quantised(texel, config.encoding, config.encoding);
    }
    if config.decodes_srgb {
        texel = bitcast<vec4u>(srgb_to_linear(bitcast<vec4f>(texel)));
    }
    return texel;
}

fn wrapped_texel(
    config: ShaderFiltering, lookup: Lookup, index: vec3i, size: vec3i, level: i32, linear: bool
) -> Texel {
    let wrap = config.filtering.wrap;
    let used = filtered_axes(config);
    var at = select(vec3i(0, 0, lookup.slice), vec3i(
        wrapped(index.x, size.x, wrap.x, linear),
        wrapped(index.y, size.y, wrap.y, linear),
        wrapped(index.z, size.z, wrap.z, linear),
    ), used);
    if config.filtering.is_seamless && linear {
        at = across_seam(vec3i(index.xy, lookup.slice), size.x);
    }
    let outside = config.border == 0u && any(used & ((at < vec3i(0)) | (at >= size)));
    let inside = fetched(config, select(at, vec3i(0), outside), level);
    let texel = select(inside, wgl.textures[config.texture].border_color, outside);
    if config.filtering.compares {
        return bitcast<vec4u>(vec4f(f32(passes(config.filtering.comparison, lookup.reference, bitcast<f32>(texel.r)))));
    }
    return texel;
}

// A cube has no texel beyond a corner of a face. The missing texel is the mean of the three that meet there
// (section 8.13.1).
fn linear_texel(config: ShaderFiltering, lookup: Lookup, index: vec3i, size: vec3i, level: i32) -> vec4f {
    let inside = clamp(index, vec3i(0), size - 1);
    if !config.filtering.is_seamless || any(inside.xy == index.xy) {
        return bitcast<vec4f>(wrapped_texel(config, lookup, index, size, level, true));
    }
    var sum = vec4f(0.0);
    for (var face = 0; face < 3; face++) {
        let neighbour = select(inside, index, vec3i(face) == vec3i(1, 2, 3));
        sum += bitcast<vec4f>(wrapped_texel(config, lookup, neighbour, size, level, true));
    }
    return sum / 3.0;
}

fn level_size(config: ShaderFiltering, level: i32) -> vec3i {
    return max(wgl.textures[config.texture].size >> vec3u(u32(level)), vec3i(1));
}

// The clamp keeps the index within the range in which `modulo` is exact.
fn texel_index(position: vec3f) -> vec3i {
    return vec3i(floor(clamp(position, vec3f(-0x1p23f), vec3f(0x1p23f))));
}

fn filtered_level(config: ShaderFiltering, lookup: Lookup, level: i32, linear: bool) -> Texel {
    let size = level_size(config, level);
    var position = lookup.position * vec3f(size);
    let is_clamped = config.filtering.wrap == vec3u(WRAP_HALF_BORDER);
    position = select(position, clamp(position, vec3f(0.0), vec3f(size)), is_clamped);
    let near = near_corner(position, config.axes * u32(linear));
    let first = texel_index(near) + lookup.offset;
    if !linear {
        return wrapped_texel(config, lookup, first, size, level, false);
    }
    var sum = vec4f(0.0);
    for (var index = 0u; index < (1u << config.axes); index++) {
        let weight = corner_weight(index, near);
        if weight > 0.0 {
            sum += weight * linear_texel(config, lookup, first + corner_offset(index), size, level);
        }
    }
    return bitcast<vec4u>(sum);
}

// For lookups that read a single texel, as all those of integer textures do. `filtered_in_shader` gives the same
// result, but drivers inline its loops at every lookup before they fold the constants, which can take minutes.
fn nearest_in_shader(config: ShaderFiltering, place: Place, unbiased: f32, reference: f32, offset: vec3i) -> Texel {
    let lookup = Lookup(select(vec3f(0.0), place.position, filtered_axes(config)), place.slice, offset, reference);
    let limits = wgl.textures[config.texture].lod;
    let level = nearest_level(config.filtering, clamp(biased_lod(limits, unbiased), 0.0, limits.w));
    let size = level_size(config, level);
    return wrapped_texel(config, lookup, texel_index(lookup.position * vec3f(size)) + offset, size, level, false);
}

fn filtered_in_shader(config: ShaderFiltering, place: Place, unbiased: f32, reference: f32, offset: vec3i) -> Texel {
    let lookup = Lookup(select(vec3f(0.0), place.position, filtered_axes(config)), place.slice, offset, reference);
    let lod = biased_lod(wgl.textures[config.texture].lod, unbiased);
    let linear = select(config.filtering.minifies_linearly, config.filtering.magnifies_linearly, lod <= 0.0);
    let level = clamp(lod, 0.0, wgl.textures[config.texture].lod.w);
    if config.filtering.mipmaps != MIPMAPS_LINEAR {
        return filtered_level(config, lookup, nearest_level(config.filtering, level), linear);
    }
    var sum = vec4f(0.0);
    for (var upper = 0; upper <= i32(fract(level) > 0.0); upper++) {
        let weight = select(1.0 - fract(level), fract(level), upper == 1);
        sum += weight * bitcast<vec4f>(filtered_level(config, lookup, i32(level) + upper, linear));
    }
    return bitcast<vec4u>(sum);
}

// The texels of a gather, in the order of its result.
fn gather_index(corner: vec2f, number: i32) -> vec3i {
    return texel_index(vec3f(corner, 0.0)) + vec3i(i32(number == 1 || number == 2), i32(number < 2), 0);
}

// As with `nearest_in_shader`, a loop and a separate function for seams keep small the code that drivers inline.
fn gathered_in_shader(config: ShaderFiltering, corner: vec2f, lookup: Lookup, channel: u32) -> vec4u {
    var texels = vec4u();
    for (var number = 0; number < 4; number++) {
        let texel = wrapped_texel(config, lookup, gather_index(corner, number), level_size(config, 0), 0, true);
        texels = vec4u(texels.yzw, texel[channel]);
    }
    return texels;
}

fn gathered_across_seams(config: ShaderFiltering, corner: vec2f, lookup: Lookup, channel: u32) -> vec4u {
    var texels = vec4f();
    for (var number = 0; number < 4; number++) {
        let texel = linear_texel(config, lookup, gather_index(corner, number), level_size(config, 0), 0);
        texels = vec4f(texels.yzw, texel[channel]);
    }
    return bitcast<vec4u>(texels);
}
