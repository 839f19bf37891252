// Pulled primitives whose commands or indices only the device knows. The vertex stage assembles them itself, as
// wgl.ops.vertices.primitives does on the host. `wgl_index_word` is generated.
#include "indirect/table.wgsl"
#include "draw/rows.wgsl"

const NO_PRIMITIVE = 0xffffffffu; // in place of a row's flags

var<private> wgl_record: u32; // where the record of the vertex's command starts

fn table_word(word: u32) -> u32 {
    return wgl_primitives[wgl.call.first_row + word];
}

fn command_word(word: u32) -> u32 {
    return table_word(wgl_record + word);
}

// As in Call. A direct draw has one command, and its own gl_DrawID.
fn command_parameters() -> vec3i {
    let number = (wgl_record - RECORDS) / RECORD_WORDS + u32(wgl.call.draw_parameters.z);
    return bitcast<vec3i>(vec3u(command_word(BASE_VERTEX), command_word(BASE_INSTANCE), number));
}

fn has_trait(bit: u32) -> bool {
    return (table_word(TRAITS) & bit) != 0u;
}

// The position in the command at which the run of indices that has `position` starts. For a restart it is the next.
fn run_start(position: u32) -> u32 {
    let first = command_word(FIRST);
    return max(table_word(table_word(RUNS) + first + position), first) - first;
}

fn ends_run(position: u32) -> bool {
    return position >= command_word(COUNT) || run_start(position) > position;
}

fn vertex_at(position: u32) -> u32 {
    let at = command_word(FIRST) + position;
    let index_bytes = table_word(INDEX_BYTES);
    if index_bytes == 0u {
        return at;
    }
    return index_in(wgl_index_word(at * index_bytes / 4u), at, index_bytes) + command_word(BASE_VERTEX);
}

fn primitive_row(slot: u32) -> vec4u {
    var number = slot / table_word(PARTS);
    var start = 0u;
    var is_last = number + 1u == command_word(SLOTS);
    var closes_loop = is_last && has_trait(IS_LOOP);
    if has_trait(RESTARTS) {
        closes_loop = ends_run(number);
        is_last = ends_run(number + 1u);
        if closes_loop && (number == 0u || !has_trait(IS_LOOP)) {
            return vec4u(NO_PRIMITIVE);
        }
        let end = number + u32(!closes_loop);
        start = run_start(end - 1u);
        if end - start < table_word(LEAST) || (end - start - table_word(LEAST)) % table_word(STEP) != 0u {
            return vec4u(NO_PRIMITIVE);
        }
        number = (end - start - table_word(LEAST)) / table_word(STEP) + u32(closes_loop);
    }

    let pattern = PATTERNS + slot % table_word(PARTS) * 4u;
    var row = vec3u(table_word(pattern), table_word(pattern + 1u), table_word(pattern + 2u)) + number * table_word(STEP);
    var flags = table_word(pattern + 3u) & ~select(0u, CONTINUES_STRIP, number == 0u);
    row *= vec3u(vec3(!has_trait(IS_FAN), !closes_loop, !has_trait(IS_POLYGON)));
    if has_trait(FIRST_PROVOKES) {
        row = select(row.yzx, row.zxy, has_trait(IS_FAN));
    }
    if has_trait(ALTERNATES) && number % 2u == 1u {
        row = row.yxz;
    }
    flags |= select(number << PRIMITIVE_SHIFT, u32(number == 0u) * 4u + u32(is_last) * 2u, has_trait(IS_POLYGON));
    row += start;
    return vec4u(vertex_at(row.x), vertex_at(row.y), vertex_at(row.z), flags);
}

fn indirect_vertex(index: u32) -> RasterVertex {
    let slot = index / PULLED_VERTICES;
    var low = 0u;
    var end = table_word(COMMANDS);
    while end - low > 1u {
        let middle = (low + end) / 2u;
        if table_word(RECORDS + middle * RECORD_WORDS + FIRST_SLOT) <= slot {
            low = middle;
        } else {
            end = middle;
        }
    }
    wgl_record = RECORDS + low * RECORD_WORDS;
    let in_command = slot - command_word(FIRST_SLOT);
    let primitive = in_command % command_word(SLOTS);
    let row = primitive_row(primitive);
    if row.w == NO_PRIMITIVE {
        var missing: RasterVertex;
        missing.vertex.position = OUTSIDE;
        return missing;
    }
    return row_vertex(row, primitive, index % PULLED_VERTICES, in_command / command_word(SLOTS));
}
