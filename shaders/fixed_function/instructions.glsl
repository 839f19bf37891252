// The instructions of assembly programs that are more than one expression (ARB_vertex_program, section 2.14.5).

// 0 to the power of 0 is 1.
float power(float base, float exponent) {
    return exponent == 0.0 ? 1.0 : base == 0.0 && exponent > 0.0 ? 0.0 : pow(base, exponent);
}

vec4 lit(vec4 a) {
    return vec4(1.0, max(a.x, 0.0), a.x > 0.0 ? power(max(a.y, 0.0), clamp(a.w, -128.0, 128.0)) : 0.0, 1.0);
}

// The exponent and the significand come from the bits, since log2 may round across an integer.
vec4 partial_log(float number) {
    int bits = floatBitsToInt(abs(number));
    return vec4((bits >> 23) - 127, intBitsToFloat(bits & 0x7fffff | 0x3f800000), log2(abs(number)), 1.0);
}
