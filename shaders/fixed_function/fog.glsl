// Fog, for fixed function and for the options of ARB_fragment_program.

#if FOG_LINEAR || FOG_EXP || FOG_EXP2
vec3 fogged(vec3 color) {
#if FOG_LINEAR
    float clarity = (gl_Fog.end - gl_FogFragCoord) * (gl_Fog.end == gl_Fog.start ? 1.0 : gl_Fog.scale);
#else
    float thickness = gl_Fog.density * gl_FogFragCoord;
    float clarity = exp(FOG_EXP2 == 1 ? -thickness * thickness : -thickness);
#endif
    return mix(gl_Fog.color.rgb, color, clamp(clarity, 0.0, 1.0));
}
#endif
