// What comes before and after a fragment shader (OpenGL 4.5 compatibility, chapters 14 and 17).

const ALL_SAMPLES = 15u;

fn is_drawn_as(raster: RasterVertex, fill: u32) -> bool {
    if EMULATION.vertices_per_primitive < 3u {
        return EMULATION.vertices_per_primitive == fill;
    }
    return (EMULATION.front == fill || EMULATION.back == fill) && (!EMULATION.is_pulled || raster.fill == fill);
}

fn point_coordinates(raster: RasterVertex) -> vec2f {
    let upwards = select(-1.0, 1.0, EMULATION.sprite_origin_is_lower) * -wgl.settings.y_sign;
    return raster.shape.xy * vec2f(1.0, upwards) / raster.shape.z + 0.5;
}

fn texture_coordinates(raster: RasterVertex, given: vec4f) -> vec4f {
    return select(given, vec4f(point_coordinates(raster), 0.0, 1.0), is_drawn_as(raster, FILL_POINTS));
}

fn fragment_input(raster: RasterVertex, position: vec4f, is_front: bool) -> WglFragment {
    var input: WglFragment;
    input.frag_coord = position;
    if ORIGIN_UPPER_LEFT {
        input.frag_coord.y = wgl.settings.framebuffer_height - position.y;
    }
    if PIXEL_CENTER_INTEGER {
        input.frag_coord -= vec4f(0.5, 0.5, 0.0, 0.0);
    }
    input.front_facing = is_front;
    input.point_coord = select(vec2f(), point_coordinates(raster), is_drawn_as(raster, FILL_POINTS));
    input.primitive_id = raster.primitive;
    input.clip_distances = raster.vertex.clip_distances;
    let is_back = EMULATION.two_sided && !is_front;
    input.color = select(raster.vertex.front_color, raster.vertex.back_color, is_back);
    input.secondary_color = select(raster.vertex.front_secondary_color, raster.vertex.back_secondary_color, is_back);
    return input;
}

// The depth in the window, from one that is 0 at the near plane and 1 at the far one. It is clamped to the depth range,
// and has the polygon offset, since the rasteriser's own is lost.
fn window_depth(unoffset: f32) -> f32 {
    let range = depth_range();
    var depth = unoffset;
    if EMULATION.offsets_areas && !EMULATION.is_pulled {
        let scale = wgl.settings.depth_mapping.x;
        var units = wgl.settings.offset_units * scale;
        if EMULATION.has_float_depth { // the unit is a step of the mantissa
            units *= bitcast<f32>(bitcast<u32>(mix(range.x, range.y, saturate(depth))) & 0x7f800000u);
        }
        let slope = max(abs(dpdx(depth)), abs(dpdy(depth)));
        depth += limited_offset(slope * wgl.settings.offset_factor + units, wgl.settings.offset_clamp * abs(scale));
    }
    return mix(range.x, range.y, saturate(depth));
}

// The distances are evaluated slightly off the pixel's centre, so that a centre exactly on the plane follows the same
// fill rule as a polygon's edges.
fn is_outside(given: vec4f) -> vec4<bool> {
    let distances = clamp(given, vec4f(-0x1p100f), vec4f(0x1p100f));
    return distances + dpdx(distances) * 0x1p-9f + dpdy(distances) * 0x1p-11f < vec4f();
}

fn is_clipped(raster: RasterVertex) -> bool {
    if EMULATION.clip_distances == 0u {
        return false;
    }
    let d = raster.vertex.clip_distances;
    let low = select(vec4u(), vec4u(1u, 2u, 4u, 8u), is_outside(vec4f(d[0], d[1], d[2], d[3])));
    let high = select(vec4u(), vec4u(16u, 32u, 64u, 128u), is_outside(vec4f(d[4], d[5], d[6], d[7])));
    return any(((low | high) & vec4u(EMULATION.clip_distances)) != vec4u());
}

fn is_stippled_away(raster: RasterVertex, position: vec4f) -> bool {
    if EMULATION.line_stipple && is_drawn_as(raster, FILL_LINES) {
        let bit = u32(max(raster.shape.x + 0x1p-5f, 0.0) / wgl.settings.stipple_repeat) & 15u;
        return ((wgl.settings.stipple_pattern >> bit) & 1u) == 0u;
    }
    if EMULATION.polygon_stipple && is_drawn_as(raster, FILL_AREA) {
        let at = vec2u(position.xy) & vec2u(31u);
        return ((wgl.stipple[at.y >> 2u][at.y & 3u] >> at.x) & 1u) == 0u;
    }
    return false;
}

// Whether GL would not have made this fragment at all.
fn is_not_rasterized(raster: RasterVertex, position: vec4f) -> bool {
    return is_clipped(raster) || is_stippled_away(raster, position) || is_scissored(position);
}

// The factor for alpha: the fraction of the pixel that a smooth primitive covers, times a small point's fade.
fn covered_share(raster: RasterVertex) -> f32 {
    let shape = raster.shape;
    if EMULATION.smooth_points && is_drawn_as(raster, FILL_POINTS) {
        return saturate(shape.z * 0.5 + 0.5 - length(shape.xy)) * min(shape.z, 1.0) * shape.w;
    }
    if EMULATION.exact_edges && is_drawn_as(raster, FILL_POINTS) {
        return shape.w;
    }
    if EMULATION.smooth_lines && is_drawn_as(raster, FILL_LINES) {
        let width = wgl.settings.line_width;
        let across = min(saturate(width * 0.5 + 0.5 - abs(shape.y)), width);
        return across * saturate(min(shape.z, shape.w - shape.z) + 0.5);
    }
    if EMULATION.smooth_polygons && is_drawn_as(raster, FILL_AREA) {
        let shares = saturate(shape.xyz + 0.5);
        return shares.x * shares.y * shares.z;
    }
    return 1.0;
}

fn finished_color(color: vec4f, share: f32) -> vec4f {
    return select(color, saturate(color), EMULATION.clamps_fragment_color) * vec4f(1.0, 1.0, 1.0, share);
}

fn written_color(color: vec4f, share: f32) -> vec4f {
    let finished = finished_color(color, share);
    return select(finished, vec4f(finished.rgb, 1.0), EMULATION.alpha_to_one);
}

// The samples that GL_SAMPLE_COVERAGE and GL_SAMPLE_MASK leave.
fn unmasked_samples() -> u32 {
    return select(ALL_SAMPLES, wgl.settings.sample_mask, EMULATION.masks_samples);
}

// The samples that a fragment may write.
fn kept_samples(alpha: f32) -> u32 {
    var samples = unmasked_samples();
    if EMULATION.alpha_to_coverage {
        samples &= (1u << u32(saturate(alpha) * 4.0 + 0.5)) - 1u;
    }
    return samples;
}

// GL compares in the fixed-point form of the colour buffer, so an interpolated 0.9999999 still equals 1.
fn passes_alpha_test(alpha: f32) -> bool {
    var compared = vec2f(alpha, wgl.settings.alpha_reference);
    if EMULATION.rounds_tested_alpha {
        compared = round(saturate(compared) * 255.0);
    }
    return passes(EMULATION.alpha_test, compared.x, compared.y);
}

fn is_dropped(raster: RasterVertex, position: vec4f, share: f32, alpha: f32, samples: u32) -> bool {
    let is_masked = IS_SINGLE_SAMPLE && ((samples >> wgl.call.sample) & 1u) == 0u;
    let fails_test = EMULATION.alpha_test != 7u && !passes_alpha_test(alpha);
    return is_not_rasterized(raster, position) || share <= 0.0 || is_masked || fails_test;
}

// With a pass for each sample, the primitive is shifted. This shifts a value back to the pixel's centre, because values
// taken at the samples would blur textures and text.
fn at_pixel_centre(value: vec4f, inverse_w: f32) -> vec4f {
    if IS_SINGLE_SAMPLE && !EMULATION.shades_samples {
        let pixels = wgl.call.sample_shift;
        let product = value * inverse_w; // which is linear in the window, as 1 / w is
        let change = dot(vec2f(dpdx(inverse_w), dpdy(inverse_w)), pixels);
        return value + (dpdx(product) * pixels.x + dpdy(product) * pixels.y - value * change) / (inverse_w + change);
    }
    return value;
}

// Interpolates by barycentric weights, in a form that keeps a constant exact.
fn weighted(first: vec4f, second: vec4f, third: vec4f, weights: vec4f) -> vec4f {
    return first + (second - first) * weights.y + (third - first) * weights.z;
}
