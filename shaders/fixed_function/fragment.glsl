// The fixed-function fragment stage: texturing, the colour sum and fog (OpenGL 4.5 compatibility, chapter 16).
//
// wgl/ops/fixed_function/fragment.py defines the macros, and the function that is only declared here.

vec4 limited(vec4 color) {
#if CLAMP_COLOR
    return clamp(color, 0.0, 1.0);
#else
    return color;
#endif
}

#if COLOR_PIXELS || DEPTH_PIXELS
layout(binding = PIXELS_UNIT) uniform sampler2D pixels;

vec4 pixel() {
    ivec2 at = ivec2(floor(gl_TexCoord[PIXELS_COORDINATES].xy));
    return texelFetch(pixels, clamp(at, ivec2(0), textureSize(pixels, 0) - 1), 0);
}
#endif

vec4 textured(vec4 primary);

void main() {
#if COLOR_PIXELS
    vec4 color = textured(limited(pixel()));
#else
    vec4 color = textured(limited(gl_Color));
#endif
#if DEPTH_PIXELS
    gl_FragDepth = pixel().r;
#endif
#if COLOR_SUM
    color = limited(color + vec4(gl_SecondaryColor.rgb, 0.0));
#endif
#if FOG_LINEAR || FOG_EXP || FOG_EXP2
    color.rgb = fogged(color.rgb);
#endif
    gl_FragColor = color;
}
