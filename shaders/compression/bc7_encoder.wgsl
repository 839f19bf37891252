// Encodes a block of BC7 in mode 5 or mode 6, whichever is closer.

const RGB = vec4f(1.0, 1.0, 1.0, 0.0);

fn as_integers(texel: Texel) -> vec4i {
    return vec4i(round(bitcast<vec4f>(texel) * 255.0));
}

// The mode, then seven bits of each end point's red, green and blue.
fn header(mode: u32, first_bit: u32, line: Line) -> vec4u {
    let pairs = (vec4u(line.first) >> vec4u(1u)) | ((vec4u(line.second) >> vec4u(1u)) << vec4u(7u));
    let block = with_field(vec4u(1u << mode, 0u, 0u, 0u), first_bit, pairs.r | (pairs.g << 14u));
    return with_field(block, first_bit + 28u, pairs.b);
}

fn with_low_bits(color: vec4i, bits: vec4i) -> vec4i {
    return (color & vec4i(254)) | (bits & vec4i(1));
}

// Colour and alpha each have a line of four points.
fn in_mode_5() -> Candidate {
    let exact = longest_line(RGB);
    let color = Line(
        with_low_bits(exact.first, exact.first >> vec4u(7u)),
        with_low_bits(exact.second, exact.second >> vec4u(7u)),
    );
    let alpha = longest_line(1.0 - RGB);
    let block = with_field(header(5u, 8u, color), 50u, u32(alpha.first.a | (alpha.second.a << 8u)));
    return with_indices(with_indices(Candidate(block, 0.0), color, RGB, 66u, 2u), alpha, 1.0 - RGB, 97u, 2u);
}

// One line of 16 points. An end point's channels share their lowest bit, which is alpha's so that opaque stays opaque.
fn in_mode_6() -> Candidate {
    let exact = longest_line(vec4f(1.0));
    let line = Line(with_low_bits(exact.first, exact.first.aaaa), with_low_bits(exact.second, exact.second.aaaa));
    let alpha = vec2u(u32(line.first.a), u32(line.second.a));
    let rest = dot(alpha >> vec2u(1u), vec2u(1u, 1u << 7u)) | (dot(alpha & vec2u(1u), vec2u(1u, 2u)) << 14u);
    return with_indices(Candidate(with_field(header(6u, 7u, line), 49u, rest), 0.0), line, vec4f(1.0), 65u, 4u);
}

fn encoded() -> vec4u {
    let separate = in_mode_5();
    let joint = in_mode_6();
    return select(joint.block, separate.block, separate.error < joint.error);
}
