// Fills a colour attachment with the mean of an attachment's four samples.
//
// A render pass could resolve by itself, but adapters round its ties differently. This rounds as paint/resample does.
#include "blit/blit.wgsl"

@fragment
fn fragment_main(covered: Covered) -> @location(0) vec4f {
    let at = vec2i(covered.position.xy);
    var sum = vec4f(0.0);
    for (var sample = 0; sample < 4; sample++) {
        sum += bitcast<vec4f>(load(vec3i(at, sample), 0));
    }
    return bitcast<vec4f>(quantised(bitcast<vec4u>(sum / 4.0), FLOAT32, SOURCE));
}
