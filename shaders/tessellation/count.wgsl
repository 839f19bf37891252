// Turns the levels of each patch into subdivided edges, and sums their primitives in one workgroup.
#include "tessellation/patches.wgsl"
#include "tessellation/domain.wgsl"

struct Job {
    patches: u32,
    vertices: u32, // of each primitive
    drawn_vertices: u32, // that the draw takes for each
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(4) var<storage, read_write> words: array<u32>;

var<workgroup> sums: array<u32, GROUP_WIDTH>;

const MAX_LEVEL = 64.0;
// GL's 1 + epsilon. With odd spacing it puts the inner ring exactly on the boundary, so that the triangles which do not
// touch the boundary depend on the inner levels alone (OpenGL 4.6, appendix A.4, rule 6).
const JUST_OVER_ONE = 1.0 + 1.0 / f32(ONE);

fn subdivided(given: f32, spacing: u32) -> u32 {
    let least = select(1.0, 2.0, spacing == FRACTIONAL_EVEN);
    let level = select(least, min(given, MAX_LEVEL - f32(spacing == FRACTIONAL_ODD)), given > least);
    var count = u32(ceil(level));
    if spacing != EQUAL {
        count += (count & 1u) ^ u32(spacing == FRACTIONAL_ODD);
    }
    var long = ONE / count;
    if spacing != EQUAL && count > 2u { // between the segments of this count and those of the one before
        let before = ONE / (count - 2u);
        long = before - u32(f32(before - long) * ((level - f32(count - 2u)) * 0.5));
    }
    return (count << 24u) | long;
}

fn level(at: u32) -> f32 {
    return bitcast<f32>(words[at]);
}

// Store the edges of a patch, and return its number of primitives.
fn subdivide(start: u32) -> u32 {
    var edges: Edges;
    var is_discarded = false;
    var largest = 1.0;
    for (var index = 0u; index < select(SIDES, 2u, TESSELLATOR.domain == ISOLINES); index++) {
        let bits = words[start + OUTER_LEVELS + index];
        is_discarded |= bits == 0u || bits > 0x7f800000u; // zero, negative or NaN
        largest = max(largest, bitcast<f32>(bits));
        let counts_isolines = TESSELLATOR.domain == ISOLINES && index == 0u;
        words[start + OUTER_EDGES + index] = subdivided(bitcast<f32>(bits), select(TESSELLATOR.spacing, EQUAL, counts_isolines));
    }
    let inner = vec2f(level(start + INNER_LEVELS), level(start + INNER_LEVELS + u32(TESSELLATOR.domain == QUADS)));
    let least = select(1.0, JUST_OVER_ONE, largest > 1.0 || any(inner > vec2f(1.0)));
    let raised = select(vec2f(least), inner, inner > vec2f(least));
    edges.inner = vec2u(subdivided(raised.x, TESSELLATOR.spacing), subdivided(raised.y, TESSELLATOR.spacing));
    let outer = start + OUTER_EDGES;
    edges.outer = vec4u(words[outer], words[outer + 1u], words[outer + 2u], words[outer + 3u]);
    words[start + INNER_EDGES] = edges.inner.x;
    words[start + INNER_EDGES + 1u] = edges.inner.y;
    return select(primitive_count(edges), 0u, is_discarded);
}

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(local_invocation_index) share: u32) {
    let stride = words[PATCH_STRIDE];
    let share_size = (job.patches + GROUP_WIDTH - 1u) / GROUP_WIDTH;
    let first = FIRST_PATCH + share * share_size * stride;
    let end = min(first + share_size * stride, FIRST_PATCH + job.patches * stride);
    var sum = 0u;
    for (var start = first; start < end; start += stride) {
        let count = subdivide(start);
        words[start + PATCH_PRIMITIVES] = count;
        sum += count;
    }
    sums[share] = sum;
    workgroupBarrier();

    var before = 0u;
    for (var earlier = 0u; earlier < share; earlier++) {
        before += sums[earlier];
    }
    for (var start = first; start < end; start += stride) {
        words[start + FIRST_PRIMITIVE] = before;
        before += words[start + PATCH_PRIMITIVES];
    }
    if share == GROUP_WIDTH - 1u {
        words[0] = before * job.drawn_vertices;
        words[1] = 1u;
        words[2] = 0u;
        words[3] = 0u;
        words[4] = 0u;
        words[PRIMITIVE_COUNT] = before;
        words[INDEX_COUNT] = before * job.vertices;
    }
}
