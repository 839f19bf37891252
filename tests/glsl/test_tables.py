"""Long constant arrays that are indexed at run time."""

from support import pixels, program

import wgl
from wgl import glsl
from wgl.gl import *


def mixed(n):
    return n * 7919 % 1021 - 500


def listed(form, count):
    return ", ".join(form.format(n=n, mixed=mixed(n)) for n in range(count))


BODY = f"""uint local[40] = uint[]({listed("{n}u << 26", 40)}); int n = x + 32 * y;
    Part part = parts[n % 9];
    word = uint(order[order[n * 3] & 1023] + grid[x % 6][y % 7]) + local[n++ % 40] + uint(parts[n % 9].m[1].x * 4.0);
    word += uint(part.on.y) + uint(part.count[x & 1]) + uint(weights[n % 33].y + weights[2].x + gl_DepthRange.far);"""
DECLARATIONS = f"""const int order[] = int[]({listed("{mixed}", 4001)});
    const int grid[6][7] = {{ {listed("int[]({n}, {mixed}, 2, 3, 4, 5, {n})", 6)} }};
    vec2 weights[] = vec2[]({listed("vec2({n}.5, {n})", 33)});
    struct Part {{ bvec2 on; mat2 m; int count[2]; }};
    const Part parts[] = {{ {listed("Part(bvec2(1, {n} & 1), mat2(1, 2, {n}.25, 4), int[]({mixed}, 3))", 9)} }};"""
FRAGMENT = f"""#version 430
    {DECLARATIONS} out vec4 color;
    void main() {{
        int x = int(gl_FragCoord.x), y = int(gl_FragCoord.y); uint word; {BODY} color = unpackUnorm4x8(word);
    }}"""
VERTEX = f"""#version 430
    const float corners[] = float[](-1, -1, 3, -1, -1, 3, {listed("{n}", 30)});
    void main() {{ gl_Position = vec4(corners[2 * gl_VertexID], corners[2 * gl_VertexID + 1], 0, 1); }}"""


def word_at(x, y):
    n = x + 32 * y
    grid = [x % 6, mixed(x % 6), 2, 3, 4, 5, x % 6][y % 7]
    word = mixed(mixed(3 * n) & 1023) + grid + (n % 40 << 26) + 4 * ((n + 1) % 9) + 1
    return (word + n % 9 % 2 + (3 if x % 2 else mixed(n % 9)) + (n + 1) % 33 + 3) % 2**32


def test_long_tables_are_stored_with_the_uniforms(gl_adapter):
    translation = glsl.translate(glsl.link([glsl.compile_shader(FRAGMENT, "fragment")]))
    assert len(translation.tables) // 16 == -(-(4001 + 42 + 66 + 72 + 40) // 4)
    with wgl.Context(32, 32, adapter=gl_adapter):
        glUseProgram(program(VERTEX, FRAGMENT))
        glDrawArrays(GL_TRIANGLES, 0, 3)
        assert pixels().view("<u4")[..., 0].tolist() == [[word_at(x, y) for x in range(32)] for y in range(32)]
