"""WGSL for what GLSL has and WGSL lacks.

$T is the type that a polyfill is made for. $I, $U and $B are the int, uint and bool types of the same size.
"""

from string import Template

_SOURCES = {
    # A literal cannot be infinite or NaN, nor can anything else that WGSL would work out while compiling.
    "from_bits": "(bits: u32) -> $T { return bitcast<$T>(bits); }",
    # GL leaves a zero divisor and a negative remainder undefined, and wgpu's back ends disagree on both.
    "divide_int": """(a: $T, b: $T) -> $T {
    return select(a / select(b, $T(1), b == $T(0)), $T(0), b == $T(0));
}""",
    "divide_uint": """(a: $T, b: $T) -> $T {
    return select(a / max(b, $T(1)), $T(0xffffffffu), b == $T(0));
}""",
    "remainder": """(a: $T, b: $T) -> $T {
    return select(a - a / select(b, $T(1), b == $T(0)) * b, ~$T(0), b == $T(0));
}""",
    "high_product": """(x: $T, y: $T) -> $T {
    let a = $U(x);
    let b = $U(y);
    let mask = $U(0xffffu);
    let width = $U(16u);
    let middle = (a >> width) * (b & mask) + (((a & mask) * (b & mask)) >> width);
    let carry = ((a & mask) * (b >> width) + (middle & mask)) >> width;
    let high = (a >> width) * (b >> width) + (middle >> width) + carry;
    return $T(high) - select($T(0), y, (x < $T(0))) - select($T(0), x, (y < $T(0)));
}""",
    "fraction": "(x: $T) -> $T { return modf(x).fract; }",
    "significand": "(x: $T) -> $T { return frexp(x).fract; }",
    "exponent": "(x: $T) -> $I { return frexp(x).exp; }",
    "mod": "(x: $T, y: $T) -> $T { return x - y * floor(x / y); }",
    # Drivers take x != x for false, so the bits decide.
    "isnan": "(x: $T) -> $B { return (bitcast<$U>(x) & $U(0x7fffffffu)) > $U(0x7f800000u); }",
    "isinf": "(x: $T) -> $B { return (bitcast<$U>(x) & $U(0x7fffffffu)) == $U(0x7f800000u); }",
    "faceforward": "(n: $T, i: $T, reference: $T) -> $T { return select(-n, n, reference * i < 0.0); }",
    "reflect": "(i: $T, n: $T) -> $T { return i - 2.0 * n * i * n; }",
    "refract": """(i: $T, n: $T, eta: $T) -> $T {
    let k = 1.0 - eta * eta * (1.0 - n * i * n * i);
    return select(eta * i - (eta * n * i + sqrt(k)) * n, 0.0, k < 0.0);
}""",
    "inverse2": """(m: $T) -> $T {
    return $T(m[1].y, -m[0].y, -m[1].x, m[0].x) * (1.0 / determinant(m));
}""",
    "inverse3": """(m: $T) -> $T {
    let cofactors = $T(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    return transpose(cofactors) * (1.0 / dot(m[0], cofactors[0]));
}""",
    "inverse4": """(m: $T) -> $T {
    let s = cross(m[0].xyz, m[1].xyz);
    let t = cross(m[2].xyz, m[3].xyz);
    let u = m[0].xyz * m[1].w - m[1].xyz * m[0].w;
    let v = m[2].xyz * m[3].w - m[3].xyz * m[2].w;
    let cofactors = $T(
        vec4f(cross(m[1].xyz, v) + t * m[1].w, -dot(m[1].xyz, t)),
        vec4f(cross(v, m[0].xyz) - t * m[0].w, dot(m[0].xyz, t)),
        vec4f(cross(m[3].xyz, u) + s * m[3].w, -dot(m[3].xyz, s)),
        vec4f(cross(u, m[2].xyz) - s * m[2].w, dot(m[2].xyz, s)),
    );
    return transpose(cofactors) * (1.0 / (dot(s, v) + dot(t, u)));
}""",
}


def define(polyfill: str, name: str, **types: str) -> str:
    return f"fn {name}" + Template(_SOURCES[polyfill]).substitute(types)
