// Sets one bit of a stencil attachment from an image. A shader cannot write stencil values, only withhold fragments.

#include "cover/cover.wgsl"

@fragment
fn fragment_main(@builtin(position) position: vec4f) {
    if (texel_at(vec2i(position.xy)).r & parameters.bit) == 0u {
        discard;
    }
}
