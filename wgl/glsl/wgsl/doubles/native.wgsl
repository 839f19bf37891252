// The arithmetic of doubles, for a device that has f64. naga casts only between types of one width, hence the u64.

fn wgl_f64(x: vec2u) -> f64 {
    return bitcast<f64>(u64(x.x) | (u64(x.y) << 32u));
}

fn wgl_double(x: f64) -> vec2u {
    let bits = bitcast<u64>(x);
    return vec2u(u32(bits), u32(bits >> 32u));
}

fn wgl_double_add(a: vec2u, b: vec2u) -> vec2u {
    return wgl_double(wgl_f64(a) + wgl_f64(b));
}

fn wgl_double_multiply(a: vec2u, b: vec2u) -> vec2u {
    return wgl_double(wgl_f64(a) * wgl_f64(b));
}

fn wgl_double_divide(a: vec2u, b: vec2u) -> vec2u {
    return wgl_double(wgl_f64(a) / wgl_f64(b));
}

fn wgl_double_fma(a: vec2u, b: vec2u, c: vec2u) -> vec2u {
    return wgl_double(fma(wgl_f64(a), wgl_f64(b), wgl_f64(c)));
}

fn wgl_double_sqrt(x: vec2u) -> vec2u {
    return wgl_double(sqrt(wgl_f64(x)));
}

fn wgl_double_from_float(x: f32) -> vec2u {
    return wgl_double(f64(x));
}
