// Pixel maps and colour tables. A channel whose table is empty passes through.

#include "imaging/stage.wgsl"
#include "imaging/tables.wgsl"
#include "common/target.wgsl"

struct Arguments {
    sizes: vec4u,
}

fn visit(at: vec3i) {
    let color = color_at(at);
    let sizes = job.arguments.sizes;
    let entries = table_entries(table_index(color, sizes), sizes);
    store(job.destination + at, select(entries, bitcast<vec4u>(color), sizes == vec4u(0u)), FLOAT32);
}
