// Copies the elements of a vertex array to whole words, as wgl.ops.vertices.vertex_formats does on the host.

// Keep in step with wgl.gpu.pixels.vertices.Number.
const UNSIGNED = 0u;
const SIGNED = 1u;
const FLOAT = 2u;
const FIXED = 3u;

struct Job {
    start: u32, // of the first element, in bytes
    step: u32,
    end: u32, // bytes from here on read as zero
    repeats: u32, // how many outputs each element has
    count: u32, // of outputs
    output: u32, // in words
    stride: u32,
    components: u32,
    bits: vec4u, // of each component
    number: u32,
    is_integer: u32,
    is_normalised: u32,
    is_bgra: u32,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(3) var<storage> input: array<u32>;
@group(0) @binding(4) var<storage, read_write> output: array<u32>;

fn word_at(at: u32) -> u32 {
    let shift = at % 4u * 8u;
    let word = (input[at / 4u] >> shift) | select(0u, input[at / 4u + 1u] << (32u - shift), shift > 0u);
    return select(0u, word & (0xffffffffu >> (32u - 8u * min(job.end - at, 4u))), at < job.end);
}

// Rounds to nearest even. What would be a denormal float becomes zero.
fn from_double(low: u32, high: u32) -> u32 {
    let exponent = (high >> 20u) & 0x7ffu;
    var magnitude = ((exponent - 896u) << 23u) | ((high & 0xfffffu) << 3u) | (low >> 29u);
    magnitude += u32((low & 0x1fffffffu) + (magnitude & 1u) > 0x10000000u);
    if exponent <= 896u {
        magnitude = 0u;
    } else if exponent > 1150u {
        magnitude = select(0x7f800000u, 0x7fc00000u, exponent == 0x7ffu && ((high & 0xfffffu) | low) != 0u);
    }
    return (high & 0x80000000u) | magnitude;
}

fn component(element: u32, first_bit: u32, bits: u32) -> u32 {
    let at = element + first_bit / 8u;
    if bits == 64u {
        return from_double(word_at(at), word_at(at + 4u));
    }
    let raised = (word_at(at) >> (first_bit % 8u)) << (32u - bits);
    let code = raised >> (32u - bits);
    if job.number == FLOAT { // a float of 10 or 11 bits is a half float's top bits, without the sign
        return select(bitcast<u32>(unpack2x16float(code << (15u - min(bits, 15u))).x), code, bits == 32u);
    }
    let extended = bitcast<i32>(raised) >> (32u - bits);
    let is_signed = job.number != UNSIGNED;
    if job.is_integer != 0u {
        return select(code, bitcast<u32>(extended), is_signed);
    }
    var value = select(f32(code), f32(extended), is_signed);
    if job.number == FIXED {
        value /= 65536.0;
    } else if job.is_normalised != 0u {
        value = max(value / f32(0xffffffffu >> (32u - bits + u32(is_signed))), -1.0);
    }
    return bitcast<u32>(value);
}

@compute @workgroup_size(GROUP_WIDTH)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let number = id.y * ROW_ELEMENTS + id.x;
    if number >= job.count {
        return;
    }
    var first_bit = 0u;
    for (var each = 0u; each < job.components; each++) {
        let place = select(each, 2u - each, job.is_bgra != 0u && each < 3u);
        let element = job.start + number / job.repeats * job.step;
        output[job.output + number * job.stride + place] = component(element, first_bit, job.bits[each]);
        first_bit += job.bits[each];
    }
}
