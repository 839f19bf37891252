"""The WGSL writer, judged by the pixels that Mesa draws from the same GLSL."""

import re

import numpy as np
import pytest
import random_programs
from support import SIZE, checked, noise, on_adapters, pixels, program, texture

from wgl import glsl
from wgl.gl import *
from wgl.glsl import limits
from wgl.glsl.log import CompileError
from wgl.glsl.translation import WriterOptions
from wgl.glsl.wgsl import names

COVER = "gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);"
PASS_COLOR = "#version 330\nflat in vec4 shade; out vec4 result; void main() { result = shade; }"
BYTES = "vec4 bytes(uint word) { return vec4((uvec4(word) >> uvec4(0, 8, 16, 24)) & 255u) / 255.0; }"


def use(vertex, fragment):
    name = program(vertex, fragment)
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    glClear(GL_COLOR_BUFFER_BIT)
    return name


def cover(fragment, vertex=f"#version 330\nvoid main() {{ {COVER} }}", prepare=None):
    name = use(vertex, fragment)
    if prepare:
        prepare(name)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels())


def words(statements, declarations="", version=330):
    """A shader whose pixel is the uint `word` that the statements make of the ints `x` and `y`."""
    return f"""#version {version}
        out vec4 result; {BYTES} {declarations}
        void main() {{
            int x = int(gl_FragCoord.x), y = int(gl_FragCoord.y); uint word = 0u;
            {statements}
            result = bytes(word);
        }}"""


def agree(both, scenario, *arguments):
    ours, theirs = both(scenario, *arguments, profile="core")
    assert len(np.unique(theirs.view("u4"))) > 1, "the picture shows nothing"
    np.testing.assert_array_equal(ours, theirs)


def set_given(name):
    glUniform1iv(glGetUniformLocation(name, b"given"), 4, np.array([5, -3, 1 << 20, 42], "i4"))


def random_fragments(seed, uses_do=True):
    main = "out vec4 result; void main() { result = color(ivec2(gl_FragCoord.xy)); }"
    return cover(random_programs.program(seed, uses_do=uses_do) + main, prepare=set_given)


def random_vertices(seed, uses_do=True):
    main = f"""flat out vec4 shade;
        void main() {{
            ivec2 pixel = ivec2(gl_VertexID % {SIZE}, gl_VertexID / {SIZE});
            shade = color(pixel);
            gl_Position = vec4((vec2(pixel) + 0.5) / {SIZE / 2} - 1.0, 0.0, 1.0);
        }}"""
    set_given(use(random_programs.program(seed, uses_do=uses_do) + main, PASS_COLOR))
    glDrawArrays(GL_POINTS, 0, SIZE * SIZE)
    return checked(pixels())


def agree_on_random_program(both, seed, scenario, other_stage):
    ours, theirs = both(scenario, seed, profile="core")
    if (ours != theirs).any():  # Mesa 22.3 miscompiles some `do` loops whose count differs between pixels
        theirs = both(scenario, seed, False, profile="core")[1]
    if (ours != theirs).any() and (both(other_stage, seed, False, profile="core")[1] != theirs).any():
        pytest.skip("Mesa miscompiles this program: its vertex and fragment stages disagree")
    np.testing.assert_array_equal(ours, theirs)


@pytest.mark.sample("seed", range(200), 6)
def test_random_fragment_shaders(both, seed):
    agree_on_random_program(both, seed, random_fragments, random_vertices)


@pytest.mark.sample("seed", range(220, 280), 2)
def test_random_vertex_shaders(both, seed):
    agree_on_random_program(both, seed, random_vertices, random_fragments)


def nested(form, depth, innermost):
    for level in range(depth):
        innermost = form.format(inner=innermost, level=level)
    return innermost


COUNTING = "uint calls = 0u; bool count(bool passes) { calls++; return passes; }"


def switches(depth):
    """That fall through, around nested conditions."""
    conditions = nested("(count(y > {level}) ? count(x > 9) : {inner})", 12, "true")
    form = "switch (x - {level}) {{ case 0: word += 3u; case 1: break; default: {inner} }}"

    def model(x, y):
        if x <= depth:  # the outermost switch to match does so at its `case 1` if x is depth, and else at `case 0`
            return 3 * (x < depth)
        return (x > 9) + ((14 - min(y, 12)) << 8) if y else 1 + (12 << 8)

    return words(nested(form, depth, f"word += uint({conditions});") + "word += calls << 8;", COUNTING), model


def short_circuits(depth):
    form = "(count(x != {level}) && (count(y == {level}) || {inner}))"

    def model(x, y):
        level = max(x, y)  # the first to end it
        return (x != level) + 2 * (2 * (depth - level) - (x == level))

    return words(f"word = uint({nested(form, depth, 'true')}); word += calls * 2u;", COUNTING), model


def chain(length):
    branches = " else ".join(f"if (x + 32 * y == {case}) word = {case * 77}u;" for case in range(length))
    return words(branches), lambda x, y: (x + 32 * y) * 77 * (x + 32 * y < length)


def long_sum(length):
    terms = " + ".join(f"(x ^ {term}) * y" for term in range(length))
    return words(f"word = uint({terms});"), lambda x, y: sum((x ^ term) * y for term in range(length))


SHAPES = {
    "switches": switches(8),
    "short circuits": short_circuits(70),
    "else if": chain(150),
    "sum": long_sum(400),
}


def follows_model(adapter, source, model):
    picture = on_adapters([adapter], cover, "core", [source], exact=True)
    np.testing.assert_array_equal(picture.view("u4")[..., 0], [[model(x, y) for x in range(SIZE)] for y in range(SIZE)])


@pytest.mark.parametrize("shape", SHAPES)
def test_deep_and_long_shaders(adapters, shape):
    """Mesa is no oracle here: llvmpipe loses track of conditions that nest more than 80 deep."""
    for adapter in adapters:
        follows_model(adapter, *SHAPES[shape])


def test_the_deepest_statements_fit_wgsl(adapters):
    others = [adapter for adapter in adapters if "OpenGL" not in adapter]
    if not others:
        pytest.skip("each nested switch doubles the time of Mesa's GLSL compiler, which the GL back end uses")
    follows_model(others[0], *switches(limits.MAX_STATEMENT_DEPTH - 1))


CASES = {
    "what WGSL would refuse as a constant": words(
        """float huge = 3e38; int far = 40; const float infinite = 1e38 * 1e38; int cells[3] = int[](1, 2, 3);
        word = uint(isinf(huge * huge)) + 2u * uint(isinf(infinite * float(x + 1))) + 4u * uint(2147483647 + x < 0);
        if (x > 99) word = uint(cells[far] + (x << far) + x / 0 + (x, 7) % (x, 0) + int(dFdx(1.0)));"""
    ),
    "not a number": words(
        """float nan = uintBitsToFloat(0x7fc00000u + uint(x)), other = y > 9 ? nan : 1.0;
        word = uint(isnan(other)) + 2u * uint(other != float(x)) + 4u * uint(vec2(other) == vec2(1.0));"""
    ),
    "matrices": words(
        """mat4 m = mat4(1, x, 0, 0, 0, 1, 0, 0, 2, y, 1, 0, 3, 1, x, 1); mat2x3 n = mat2x3(m); n++; n /= 0.5;
        vec4 sum = inverse(m) * vec4(1, 2, 3, 4) + vec4(inverse(mat3(m))[2], inverse(mat2(m))[0].y) + n[1].zyxx;
        word = uint(int(round(dot(sum, vec4(1, 7, 49, 343)))));"""
    ),
    "integer functions of GLSL 4": words(
        """int high, low, exponent; uint carry, upper, lower, big = 0x9e3779b9u * uint(x + 32 * y);
        imulExtended(int(big), -77777 * (y - 9), high, low);
        umulExtended(big, ~big, upper, lower);
        word = uaddCarry(big, 0x80000000u, carry); word += carry;
        word += usubBorrow(big, upper, carry); word += 3u * carry + upper + lower;
        float fraction = frexp(float(x + 1), exponent);
        word += uint(high + low + bitCount(big) + findLSB(big) + 5 * findMSB(x - 9));
        word += uint(bitfieldExtract(int(big), y & 15, 9));
        word ^= bitfieldInsert(bitfieldReverse(big), 5u, x & 7, 4) + uint(ldexp(fraction, exponent + 2));""",
        version=400,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_expressions(both, case):
    agree(both, cover, CASES[case])


def test_integer_division_is_the_same_on_all_adapters(both):
    """GL leaves these undefined. wgl truncates as C does, and gives what llvmpipe gives for a zero divisor."""
    ours, _ = both(cover, words("word = uint(((x - 16) / (y - 16) & 255) | (x - 16) % (y - 16) << 8);"), profile="core")
    b, a = np.mgrid[-16:16, -16:16]
    quotient = np.trunc(a / np.where(b, b, np.inf))
    np.testing.assert_array_equal(ours[..., 0].view("i1"), quotient)
    np.testing.assert_array_equal(ours[..., 1].view("i1"), np.where(b, a - quotient * b, -1))


def is_identifier(name):
    try:
        glsl.compile_shader(f"#version 330\nint {name}; void main() {{ {name} = 1; }}", "fragment")
    except CompileError:
        return False
    return True


def test_no_name_changes_the_meaning(both):
    suspects = {*names._RESERVED, "wgl", "wgl_in", "WglVertex", "vec4f", "textureLoad", "t1", "_e1", "_", "loop_init"}
    suspects |= {"Settings", "FEATURES", "fragment_main", "given_row", "naga_div", "texelFetch", "floatBitsToInt"}
    suspects |= {"Call", "Uniforms", "EMULATION", "Interpolated", "placed", "written_color", "user_placed"}
    chosen = sorted(filter(is_identifier, suspects - {"main", "packed", "row_major"}))  # Mesa reserves two
    assert len(chosen) > 150
    declarations = "".join(f"int {name};" for name in chosen) + "struct Fields { int " + ", ".join(chosen) + "; };"
    statements = "".join(f"{name} = x + {index}; f.{name} = {name} ^ y;" for index, name in enumerate(chosen))
    total = "".join(f"word = word * 3u + uint(f.{name} / (y + 1));" for name in chosen)
    agree(both, cover, words(f"Fields f; {statements} {total}", declarations))


def test_names_are_kept():
    source = "uniform vec4 tint; vec4 shade(float amount) { vec4 lit = tint * amount; return lit; }"
    shader = glsl.compile_shader(source + "void main() { gl_FragColor = shade(0.5); }", "fragment")
    wgsl = glsl.translate(glsl.link([shader])).fragment.wgsl
    assert "fn shade(amount: f32) -> vec4f" in wgsl
    assert "let lit = bitcast<vec4f>(wgl.user[tint_row]) * amount;" in wgsl


def test_names_at_module_scope_can_be_prefixed():
    source = """struct Call { float _a; }; uniform vec4 tint; varying float placed;
        const float t[2] = float[](1.0, 2.0); float passes(Call call) { return t[int(call._a)]; }
        void main() { gl_FragColor = tint * passes(Call(placed)); }"""
    program = glsl.link([glsl.compile_shader(f"#version 120\n{source}", "fragment")])
    translation = glsl.translate(program, options=WriterOptions(prefixes_names=True))
    wgsl = translation.declarations + translation.fragment.wgsl
    defined = re.findall(r"^(?:fn|const|struct|var<private>) (?!wgl_|Wgl)(\w+)", wgsl, re.MULTILINE)
    wanted = ["Call", "tint_row", "placed", "t", "passes", "fragment_main", "gl_FragColor"]
    assert sorted(defined) == sorted(f"user_{name}" for name in wanted)


BLOCKS = words(
    """Part part = parts[y & 1]; mat2x3 turned = rows[x & 1];
    float sum = lone + pair.y + weights[x % 3] + turned[1].z + rows[1][y & 1][x % 3] + columns[x % 3].y + part.m[1].x;
    word = uint(sum) + uint(parts[x & 1].on.y) + uint(part.count[1]) + other[1].last[y & 3];
    word += uint(part == parts[0]);""",
    """struct Part { bvec2 on; mat2 m; int count[2]; };
    layout(std140) uniform Block {
        float lone; vec2 pair; float weights[3]; layout(row_major) mat2x3 rows[2]; mat3x2 columns; Part parts[2];
    };
    layout(std140) uniform Other { float unused; uvec4 last; } other[2];""",
)


def bind_blocks(name):
    for binding, block in enumerate([b"Block", b"Other[0]", b"Other[1]"]):
        contents = noise(128, seed=binding).astype("f4")
        glUniformBlockBinding(name, glGetUniformBlockIndex(name, block), binding)
        glBindBufferBase(GL_UNIFORM_BUFFER, binding, glGenBuffers(1))
        glBufferData(GL_UNIFORM_BUFFER, contents.nbytes, contents, GL_STATIC_DRAW)


def blocks():
    return cover(BLOCKS, prepare=bind_blocks)


def test_uniform_blocks(both):
    agree(both, blocks)


SAMPLERS = """#version 330
    struct Layer { float weight; sampler2D image; };
    uniform Layer layers[2]; uniform sampler2D images[2]; out vec4 result;
    vec4 look(sampler2D image) { return textureProjOffset(image, vec3(gl_FragCoord.xy, 32.0), ivec2(1, -2)); }
    vec4 look(Layer layer) { return look(layer.image); }
    vec4 second(sampler2D pair[2]) { return texelFetch(pair[1], ivec2(gl_FragCoord.xy) % textureSize(pair[0], 0), 0); }
    void main() { result = vec4(look(images[0]).r, look(layers[1]).g, second(images).b, look(layers[0].image).a); }"""


def bind_samplers(name):
    for unit, uniform in enumerate([b"layers[0].image", b"layers[1].image", b"images[0]", b"images[1]"]):
        glActiveTexture(GL_TEXTURE0 + unit)
        texture(GL_TEXTURE_2D, GL_RGBA8, noise((8, 8, 4), seed=unit))
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
        glUniform1i(glGetUniformLocation(name, uniform), unit)


def samplers():
    return cover(SAMPLERS, prepare=bind_samplers)


def test_samplers_in_arrays_structs_and_parameters(both):
    agree(both, samplers)


VARYINGS = """struct Pair {{ vec3 a; float b[2]; }};
    {0} vec3 first; flat {0} ivec3 whole; {0} mat3x2 grid; flat {0} Pair pair; {0} vec4 unread; flat {0} uint bits;
    {0} Block {{ vec3 one; flat int two; }} {1}[2];"""
WRITES_VARYINGS = f"""#version 330
    {VARYINGS.format("out", "sent")}
    void main() {{
        {COVER}
        first = vec3(1, 2, 3); whole = ivec3(4, -5, 6); grid = mat3x2(7, 8, 9, 10, 11, 12);
        unread = vec4(0); bits = 13u;
        pair = Pair(vec3(14, 15, 16), float[](17.0, 18.0));
        sent[0].one = vec3(19, 20, 21); sent[1].one = vec3(22, 23, 24); sent[0].two = 25; sent[1].two = 26;
    }}"""
READS_VARYINGS = words(
    """vec3 all[9] = vec3[](first, vec3(whole), vec3(grid[0], grid[1].x), vec3(grid[1].y, grid[2]), pair.a,
        vec3(pair.b[0], pair.b[1], bits), got[0].one, got[1].one, vec3(got[0].two, got[1].two, 0));
    word = uint(int(round(all[x % 9][y % 3])));""",
    VARYINGS.format("in", "got"),
)


def test_varyings(both):
    agree(both, cover, READS_VARYINGS, WRITES_VARYINGS)


def test_varyings_are_packed_tightly():
    shaders = [glsl.compile_shader(WRITES_VARYINGS, "vertex"), glsl.compile_shader(READS_VARYINGS, "fragment")]
    kinds = [(each.scalar, each.interpolation) for each in glsl.translate(glsl.link(shaders)).varyings]
    smooth, flat, signed, unsigned = 15, 5, 5, 1  # the scalars that are read
    assert len(kinds) == sum(-(-count // 4) for count in (smooth, flat, signed, unsigned))
