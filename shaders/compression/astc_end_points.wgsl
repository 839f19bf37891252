// ASTC's colour end point modes (Khronos Data Format Specification, chapter 23).

const ERROR_COLOR = vec4i(255, 0, 255, 255);

struct EndPoints {
    first: vec4i,
    second: vec4i,
}

fn blue_contracted(color: vec4i) -> vec4i {
    return vec4i((color.rg + color.b) >> vec2u(1u), color.ba);
}

// The order of the end points signals whether their red and green were stretched away from their blue.
fn contracted_if_falling(ends: EndPoints) -> EndPoints {
    if dot(ends.second.rgb - ends.first.rgb, vec3i(1)) < 0 {
        return EndPoints(blue_contracted(ends.second), blue_contracted(ends.first));
    }
    return ends;
}

// The top bit of each offset belongs to its base, and the next six are signed.
fn from_offsets(bases: vec4i, offsets: vec4i) -> EndPoints {
    let first = (bases >> vec4u(1u)) | (offsets & vec4i(128));
    return EndPoints(first, first + ((offsets << vec4u(25u)) >> vec4u(26u)));
}

// `even` has a partition's values 0, 2, 4 and 6, and `odd` the others. The results are not clamped.
fn end_points_of(mode: u32, even: vec4i, odd: vec4i) -> EndPoints {
    var ends = EndPoints(even, odd);
    switch mode {
        case 0u, 4u: { // luminance, and luminance with alpha
            ends = EndPoints(even.xxxy, odd.xxxy);
        }
        case 1u: { // luminance as a base and an offset
            let base = vec4i((even.x >> 2u) | (odd.x & 0xc0));
            ends = EndPoints(base, base + (odd.x & 0x3f));
        }
        case 5u: {
            ends = from_offsets(even.xxxy, odd.xxxy);
        }
        case 6u, 10u: { // RGB and a scale, and those with two alphas
            let color = vec3i(even.x, odd.x, even.y);
            ends = EndPoints(vec4i((color * odd.y) >> vec3u(8u), even.z), vec4i(color, odd.z));
        }
        case 8u, 12u: {
            ends = contracted_if_falling(ends);
        }
        case 9u, 13u: {
            ends = contracted_if_falling(from_offsets(even, odd));
        }
        default: { // the modes of the HDR profile
            return EndPoints(ERROR_COLOR, ERROR_COLOR);
        }
    }
    if mode != 4u && mode != 5u && mode < 10u {
        ends.first.a = 255;
        ends.second.a = 255;
    }
    return ends;
}
