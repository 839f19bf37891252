// The stages before the rasteriser, for one primitive or one instance of a geometry shader an invocation
// (OpenGL 4.5, sections 11.3 and 13.2).
//
// Each invocation has its own space for the most that it can emit, so primitives keep their order without any
// synchronisation. `shade_primitive`, `edge_flag`, `culling_planes`, `store_vertex`, `captured` and `store_captured`
// are generated.
#include "draw/rows.wgsl"
#include "geometry/records.wgsl"

// Keep in step with wgl.gpu.prepass.kernel.Assembly.
struct Assembly {
    input_vertices: u32,
    vertices_per_primitive: u32,
    max_vertices: u32,
    first_provokes: bool,
    row_words: u32,
    row_starts_with_provoking: bool,
    captures: bool,
    counts: bool,
    invocations: u32,
    streams: u32,
    is_indirect: bool,
    has_flags: bool,
}

const INPUT_WORDS = ASSEMBLY.input_vertices + u32(ASSEMBLY.has_flags); // of each primitive's indices

// Packed by wgl.gpu.prepass.shading.
struct Batch {
    first: u32, // primitive, counted over all instances
    count: u32, // of the invocations that have room; an indirect batch may run fewer
    instance_primitives: u32,
    is_indexed: u32,
    first_vertex: u32, // of wgl_emitted, in vec4s
    first_row: u32, // of wgl_rows, in words
    layers: u32,
    unused: u32,
    first_captured: vec4u, // of wgl_records, for each feedback buffer
}

// A recently emitted vertex, kept while a later primitive of the strip may use it.
struct Recent {
    number: u32,
    layer: i32,
    culling_planes: u32, // a bit for each negative cull distance
    words: Captured,
}

var<private> wgl_slot: u32; // of this invocation in the batch
var<private> wgl_vertex_count: u32;
var<private> wgl_row_flags: u32;
var<private> wgl_primitive_counts: vec4u; // for each vertex stream
var<private> wgl_strip_length: u32;
var<private> wgl_previous: Recent;
var<private> wgl_before_previous: Recent;

// Rows start as zeros, and vertex 0 is outside the clip volume. So this primitive's row in other layers draws nothing.
fn store_row(numbers: vec3u, provoking_layer: i32) {
    let layer = min(u32(provoking_layer), wgl_batch.layers - 1u);
    let row = (layer * wgl_batch.count + wgl_slot) * MAX_PRIMITIVES + wgl_primitive_counts.x;
    let at = wgl_batch.first_row + row * ASSEMBLY.row_words;
    var turned = numbers;
    if ASSEMBLY.vertices_per_primitive == 3u && ASSEMBLY.first_provokes != ASSEMBLY.row_starts_with_provoking {
        turned = select(numbers.zxy, numbers.yzx, ASSEMBLY.first_provokes);
    }
    wgl_rows[at] = turned.x;
    wgl_rows[at + 1u] = turned.y;
    wgl_rows[at + 2u] = turned.z;
    if ASSEMBLY.row_words == 4u {
        let continues = ASSEMBLY.vertices_per_primitive == 2u && wgl_strip_length > 2u;
        wgl_rows[at + 3u] = wgl_row_flags | select(0u, CONTINUES_STRIP, continues);
    }
}

// A primitive is culled if one cull distance is negative at all its vertices (section 13.5).
fn is_culled(latest: Recent) -> bool {
    var planes = latest.culling_planes;
    if ASSEMBLY.vertices_per_primitive > 1u {
        planes &= wgl_previous.culling_planes;
    }
    if ASSEMBLY.vertices_per_primitive > 2u {
        planes &= wgl_before_previous.culling_planes;
    }
    return planes != 0u;
}

// `places` gives the position in the primitive of each of the three latest vertices, oldest first.
fn store_primitive(latest: Recent, places: vec3u, stream: u32) {
    if ASSEMBLY.captures {
        let first = (wgl_slot * MAX_PRIMITIVES + wgl_primitive_counts[stream]) * ASSEMBLY.vertices_per_primitive;
        if ASSEMBLY.vertices_per_primitive > 2u {
            store_captured(stream, first + places.x, wgl_before_previous.words);
        }
        if ASSEMBLY.vertices_per_primitive > 1u {
            store_captured(stream, first + places.y, wgl_previous.words);
        }
        store_captured(stream, first + places.z, latest.words);
    }
    if ASSEMBLY.row_words > 0u && stream == 0u && !is_culled(latest) {
        let numbers = select(
            select(vec3u(wgl_before_previous.number), vec3u(wgl_previous.number), vec3u(0u, 1u, 2u) == vec3u(places.y)),
            vec3u(latest.number),
            vec3u(0u, 1u, 2u) == vec3u(places.z),
        );
        let layers = vec3i(latest.layer, wgl_previous.layer, wgl_before_previous.layer);
        store_row(numbers, select(layers.x, layers[ASSEMBLY.vertices_per_primitive - 1u], ASSEMBLY.first_provokes));
    }
    wgl_primitive_counts += vec4u(vec4u(0u, 1u, 2u, 3u) == vec4u(stream));
}

// Only points go to streams other than 0, so the streams can share the state of the strip.
fn wgl_emit_vertex(vertex: WglVertex, stream: i32) {
    if wgl_vertex_count >= ASSEMBLY.max_vertices {
        return;
    }
    let number = 1u + wgl_slot * ASSEMBLY.max_vertices + wgl_vertex_count;
    let latest = Recent(number, vertex.layer, culling_planes(vertex), captured());
    wgl_vertex_count++;
    wgl_strip_length++;
    if ASSEMBLY.row_words > 0u && stream == 0 {
        store_vertex(latest.number, vertex);
    }
    if wgl_strip_length >= ASSEMBLY.vertices_per_primitive {
        var places = vec3u(0u, 1u, 2u) + ASSEMBLY.vertices_per_primitive - 3u;
        // Reorder odd triangles to keep the winding.
        if ASSEMBLY.vertices_per_primitive == 3u && wgl_strip_length % 2u == 0u {
            places = select(places.yxz, places.xzy, ASSEMBLY.first_provokes);
        }
        store_primitive(latest, places, u32(stream));
    }
    wgl_before_previous = wgl_previous;
    wgl_previous = latest;
}

fn wgl_end_primitive() {
    wgl_strip_length = 0u;
}

fn input_vertex(primitive: u32, index: u32) -> u32 {
    var number = primitive * INPUT_WORDS + index;
    if wgl_batch.is_indexed != 0u {
        number = wgl_primitives[wgl.call.first_row + number];
    }
    return number + bitcast<u32>(wgl.call.base_vertex);
}

// The flags of the rows that an input primitive leads to.
fn row_flags(primitive: u32, instance: u32) -> u32 {
    if !ASSEMBLY.has_flags {
        return ALL_EDGES | (primitive << PRIMITIVE_SHIFT);
    }
    var flags = wgl_primitives[wgl.call.first_row + primitive * INPUT_WORDS + ASSEMBLY.input_vertices];
    if wgl_slot == 0u { // the earlier segments are in another batch
        flags &= ~CONTINUES_STRIP;
    }
    if EMULATION.has_edge_flags && (flags & OBEYS_EDGE_FLAGS) != 0u {
        for (var edge = 0u; edge < 3u; edge++) {
            let start = input_vertex(primitive, (edge + u32(ASSEMBLY.first_provokes)) % 3u); // as `store_row` turns it
            flags &= ~(u32(!edge_flag(start, instance)) << edge);
        }
    }
    return flags;
}

@compute @workgroup_size(GROUP_SIZE)
fn wgl_shade_main(@builtin(global_invocation_id) invocation: vec3u) {
    wgl_slot = invocation.x;
    var count = wgl_batch.count;
    if ASSEMBLY.is_indirect {
        count = wgl_records[INVOCATIONS];
    } else if (ASSEMBLY.captures || ASSEMBLY.counts) && wgl_slot == 0u {
        wgl_records[INVOCATIONS] = count;
    }
    if wgl_slot >= count {
        return;
    }
    if ASSEMBLY.is_indirect && ASSEMBLY.row_words > 0u { // clearing them all ahead would take the time of the upper bound
        let words = MAX_PRIMITIVES * ASSEMBLY.row_words;
        for (var word = 0u; word < words; word++) {
            wgl_rows[wgl_batch.first_row + wgl_slot * words + word] = 0u;
        }
    }
    if ASSEMBLY.row_words > 0u && wgl_slot == 0u {
        wgl_emitted[wgl_batch.first_vertex] = bitcast<vec4u>(OUTSIDE);
    }
    let number = wgl_batch.first + wgl_slot / ASSEMBLY.invocations;
    let primitive = number % wgl_batch.instance_primitives;
    let instance = number / wgl_batch.instance_primitives;
    wgl_row_flags = row_flags(primitive, instance);
    shade_primitive(primitive, instance, wgl_slot % ASSEMBLY.invocations);
    if ASSEMBLY.counts {
        let stream_words = FIRST_COUNT + wgl_batch.count + 1u;
        for (var stream = 0u; stream < ASSEMBLY.streams; stream++) {
            wgl_records[FIRST_STREAM + stream * stream_words + FIRST_COUNT + wgl_slot] = wgl_primitive_counts[stream];
        }
    }
}
