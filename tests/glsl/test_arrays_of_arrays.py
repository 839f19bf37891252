"""Arrays of arrays and length() in each kind of storage, against Mesa's numbers."""

import pytest
from storage_support import buffer, compute, contents, drawing
from support import *

HEADING = """
struct S { vec2 v[2][2]; int n; };
layout(std430, binding = 0) buffer Results { float r[]; };
layout(std430, binding = 1) buffer Data { int i, j; float fixed_size[2][3]; S structs[2][1]; float rows[][3]; };
layout(std140, binding = 0) uniform Constants { float block[2][3]; };
uniform float given[2][3] = float[][](float[](1, 2, 3), float[](4, 5, 6));
const float table[][] = { { 7, 8, 9 }, { 10, 11, 12 } };
shared float common_rows[2][3];
float implicit[];
int calls = 0;

int next() { return calls++; }
float sum(float row[3]) { return row[0] + 10 * row[1] + 100 * row[2]; }
float pick(float whole[2][3]) { return whole[i][j]; }
float[2][3] swapped(float whole[2][3]) { return float[][](whole[1], whole[0]); }
void rotate(inout float row[3], out float[3] before[2]) {
    before[0] = before[1] = row;
    row = float[](row[2], row[0], row[1]);
}
"""
STORAGES = ("fixed_size", "block", "given", "table", "common_rows", "local")
READS = "r[0] = A[i][j]; r[1] = sum(A[i]); r[2] = pick(A); r[3] = swapped(A)[i][j]; r[4] = float(A == table);"
WRITES = "rotate(A[i], local); A[next()][next()] += 5; A[0][j]++; r[5] = sum(A[0]) + sum(A[1]) + pick(local) + calls;"
FILLED = "float local[2][3] = table; common_rows = swapped(given);"
BODIES = [
    *(f"{FILLED} {READS.replace('A', name)}" for name in STORAGES),
    *(f"{FILLED} {WRITES.replace('A', name)}" for name in ("fixed_size", "common_rows", "rows")),
    "S s[2][1] = structs; s[i][0].v[i][0].y = 3; structs[0] = s[i];"
    " r[0] = structs[0][0].v[1][0].y + float(s == structs);",
    "r[0] = rows.length(); r[1] = rows[i].length(); r[2] = structs[i][0].v[0].length();"
    " r[3] = swapped(given).length();",
    "r[0] = implicit.length(); implicit[4] = 1; r[1] = implicit[4]; r[2] = (i > 0 ? table : given)[1][j];",
]


def results_of(body):
    results, data = buffer(np.zeros(6, "f4")), np.arange(38, dtype="f4")
    data[:2] = np.int32([1, 2]).view("f4")
    stored = buffer(data, 1)
    buffer(np.arange(24, dtype="f4"), 0, GL_UNIFORM_BUFFER)
    compute(f"{HEADING} void main() {{ {body} }}")
    glDispatchCompute(1, 1, 1)
    return checked((contents(results, "f4"), contents(stored, "f4")))


@pytest.mark.parametrize("body", BODIES, ids=lambda body: body.removeprefix(FILLED)[:30])
def test_values_are_mesas(both, body):
    ours, theirs = both(results_of, body)
    assert theirs[0].any()
    np.testing.assert_equal(ours, theirs)


def test_a_local_array_is_as_long_as_its_highest_index_needs(context):
    results, _ = results_of("float a[]; a[1] = 1; r[0] = a.length(); a[6] = 2; r[1] = table[next()].length() + calls;")
    assert results[:2].tolist() == [7, 4]


def through_the_stages():
    """Pass attributes through varyings to four draw buffers, and return a texel of each."""
    vertex = """#version 450
        layout(location = 1) in vec2 given[2][2]; flat out vec2 passed[2][2];
        void main() { passed = given; gl_Position = vec4(gl_VertexID / 2 * 4 - 1, gl_VertexID % 2 * 4 - 1, 0, 1); }"""
    fragment = """flat in vec2 passed[2][2]; layout(location = 0) out vec2 colors[2][2];
        void main() { colors[0] = passed[1]; for (int i = 0; i < 2; i++) colors[1][i] = passed[0][1 - i]; }"""
    drawing(fragment, vertex)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    points = np.arange(4, dtype="u4") + GL_COLOR_ATTACHMENT0
    for index, point in enumerate(points.tolist()):
        name = texture(GL_TEXTURE_2D, GL_RG32F, np.zeros((1, 1, 2), "f4"), GL_RG)
        glFramebufferTexture2D(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, name, 0)
        glVertexAttrib2f(1 + index, index + 1, -index)
    glDrawBuffers(4, points)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    colors = []
    for point in points.tolist():
        glReadBuffer(point)
        colors.append(pixels(1, 1, GL_RG, GL_FLOAT, "f4", 2).ravel().tolist())
    return checked(colors)


def test_each_innermost_element_of_an_input_or_an_output_takes_a_location(context):
    assert through_the_stages() == [[3, -2], [4, -3], [2, -1], [1, 0]]
