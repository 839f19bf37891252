// Shows a colour buffer in a window, whose rows run from the top.

#include "blit/blit.wgsl"

@fragment
fn fragment_main(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(position.xy * parameters.scale);
    let color = bitcast<vec4f>(load(parameters.source + vec3i(pixel.x, parameters.last_row - pixel.y, 0), parameters.source_mip));
    // An sRGB surface encodes its input, so decode first: GL's bytes must reach the screen unchanged.
    return vec4f(select(color, srgb_to_linear(color), OUTPUT_IS_SRGB).rgb, select(1.0, color.a, KEEPS_ALPHA));
}
