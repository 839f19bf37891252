"""Viewport arrays, and the other outputs that act on a whole primitive: gl_Layer and gl_CullDistance."""

import numpy as np
import pytest
from support import *

HEADER = "#version 450\n#extension GL_ARB_shader_viewport_layer_array : require\n"
# Each instance is one primitive, which reaches past the sides of its viewport and past the far plane.
POSITION = """
    const vec3 PLACES[3] = vec3[](vec3(-0.75, -0.5, -0.5), vec3(1.5, -0.5, 0.25), vec3(-0.75, 1.5, 1.25));
    vec4 position() { return vec4(PLACES[gl_VertexID], 1) * (1 + gl_VertexID); }"""
BY_VERTEX = f"""{HEADER}{POSITION} flat out int id;
    void main() {{ id = gl_InstanceID; gl_Position = position(); gl_ViewportIndex = (5 * id) % 16; }}"""
PLAIN = f"{HEADER}{POSITION} flat out int number; void main() {{ number = gl_InstanceID; gl_Position = position(); }}"
BY_GEOMETRY = """#version 450
    layout(triangles, invocations = 2) in; layout(triangle_strip, max_vertices = 3) out;
    flat in int number[]; flat out int id;
    void main() {
        for (int n = 0; n < 3; n++) {
            id = 2 * number[0] + gl_InvocationID;
            gl_Position = gl_in[n].gl_Position; gl_ViewportIndex = (5 * id) % 16; EmitVertex();
        }
    }"""
COLORED = """#version 450
    flat in int id; out vec4 color;
    void main() { color = vec4(id / 16.0, gl_ViewportIndex / 16.0, gl_FragCoord.z, 1); }"""


def use(*stages):
    glUseProgram(program(*stages))
    glBindVertexArray(glGenVertexArrays(1))
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)


def set_viewports():
    """They overlap, so the order of the primitives shows."""
    glViewportArrayv(0, 16, np.float32([(n % 4 * 7 - 2, n // 4 * 7 - 1, 8 << n % 2, 8) for n in range(16)]))
    glScissorArrayv(0, 16, np.int32([(n % 4 * 7, n // 4 * 7 + 2, 4, 20) for n in range(16)]))
    for index in (0, 3, 9):
        glEnablei(GL_SCISSOR_TEST, index)


def depths():
    return np.uint8(pixels(format=GL_DEPTH_COMPONENT, type=GL_FLOAT, dtype="f4", channels=1) * 255).repeat(4, axis=-1)


def in_viewports(stages):
    use(*stages)
    set_viewports()
    glEnable(GL_DEPTH_TEST)
    glDepthFunc(GL_ALWAYS)
    pictures = []
    for change in (
        lambda: glDepthRange(0.75, 0.25),
        lambda: glDepthRangeArrayv(0, 16, np.float64([(n / 16, 1 - n / 20) for n in range(16)])),
        lambda: glEnable(GL_DEPTH_CLAMP),
        lambda: glClipControl(GL_UPPER_LEFT, GL_NEGATIVE_ONE_TO_ONE),
        lambda: glUseProgram(program(BY_VERTEX.replace("gl_ViewportIndex =", "int unused ="), COLORED)),
    ):
        change()
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
        glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 16 if len(stages) == 2 else 8)
        pictures += [pixels(), depths()]
    return checked(np.array(pictures))


@pytest.mark.parametrize("stages", [(BY_VERTEX, COLORED), (PLAIN, COLORED, BY_GEOMETRY)], ids=["vertex", "geometry"])
def test_primitives_keep_their_order_across_viewports(both, stages):
    ours, theirs = both(in_viewports, stages, profile="core", exact=False)
    assert len(np.unique(theirs[0, ..., 1])) == 16
    for pictures in ours:
        assert_close(pictures, theirs, 1)


def wide_points():
    place = "gl_Position = vec4(0.125, 0.125, 0, 1); gl_PointSize = 3;"
    use(BY_VERTEX.replace("gl_Position = position();", place), COLORED)
    glViewportArrayv(0, 16, np.float32([(n % 4 * 8, n // 4 * 8, 8, 8) for n in range(16)]))
    glEnable(GL_PROGRAM_POINT_SIZE)
    glDrawArraysInstanced(GL_POINTS, 0, 1, 16)
    return checked(pixels())


def test_points_keep_their_size_in_pixels(both):
    ours, theirs = both(wide_points, profile="core", exact=False)
    assert np.count_nonzero(theirs[..., 3]) == 16 * 9
    for picture in ours:
        assert_close(picture, theirs, 1)


def viewport_state():
    def snapshot():
        values = np.zeros((3, 16, 4))
        for row, pname in zip(values, (GL_VIEWPORT, GL_SCISSOR_BOX, GL_DEPTH_RANGE), strict=True):
            for index in range(16):
                glGetDoublei_v(pname, index, row[index])
        return [values.tolist(), [bool(glIsEnabledi(GL_SCISSOR_TEST, n)) for n in range(16)], glGetError()]

    results = []
    for call, *arguments in (
        (glViewportIndexedf, 0, 0.25, -2.5, 7.75, 9),
        (set_viewports,),
        (glDepthRangeIndexed, 15, 2, 0.25),
        (glViewportArrayv, 15, 2, np.ones(8, "f4")),
        (glViewportArrayv, 3, 2, np.float32([1, 1, 1, 1, 1, 1, -1, 1])),
        (glScissorIndexed, 16, 0, 0, 1, 1),
        (glEnablei, GL_SCISSOR_TEST, 16),
        (glViewport, 1, 2, 3, 4),
        (glScissor, 4, 3, 2, 1),
        (glDepthRange, 0.5, 0.5),
        (glEnable, GL_SCISSOR_TEST),
        (glDisablei, GL_SCISSOR_TEST, 0),
        (glDisable, GL_SCISSOR_TEST),
    ):
        call(*arguments)
        results.append(snapshot())
    return results


def test_the_plain_calls_set_every_index(both):
    assert_same_transcripts(*both(viewport_state, profile="core"))


def pushed_viewports():
    set_viewports()
    glPushAttrib(GL_VIEWPORT_BIT)
    glViewport(0, 0, 1, 1)
    glPopAttrib()
    glGetFloati_v(GL_VIEWPORT, 7, value := np.zeros(4, "f4"))
    return checked(value)


def test_the_attribute_stack_keeps_all_viewports(both):
    np.testing.assert_array_equal(*both(pushed_viewports))


def layers_by_vertex():
    color = texture(GL_TEXTURE_2D_ARRAY, GL_RGBA8, np.zeros((3, SIZE, SIZE, 4), "u1"))
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, color, 0)
    fragment = "#version 450\nflat in int id; out vec4 color; void main() { color = vec4(id, gl_Layer, 9, 255) / 255; }"
    use(BY_VERTEX.replace("gl_ViewportIndex = (5 * id) % 16", "gl_Layer = id % 3"), fragment)
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 5)
    return checked(texels(GL_TEXTURE_2D_ARRAY, type=GL_UNSIGNED_BYTE, dtype="u1"))


def test_a_vertex_shader_chooses_the_layer(both):
    ours, theirs = both(layers_by_vertex, profile="core")
    assert theirs[:, 16, 16, :2].tolist() == [[3, 0], [4, 1], [2, 2]]
    np.testing.assert_array_equal(ours, theirs)


# Instance n has a bit for the sign of each of two distances at each vertex, and a cell of an 8 x 8 grid.
CULLING = """#version 450
    out float gl_CullDistance[2];
    void main() {
        vec2 cell = vec2(gl_InstanceID % 8, gl_InstanceID / 8) * 4;
        vec2 place = cell + vec2[](vec2(0.5), vec2(3.5, 0.5), vec2(0.5, 3.25))[gl_VertexID];
        gl_Position = vec4(place / 16 - 1, 0, 1);
        for (int n = 0; n < 2; n++) gl_CullDistance[n] = -float(gl_InstanceID >> (3 * n + gl_VertexID) & 1);
    }"""


def culled(mode, count):
    use(CULLING, "#version 450\nout vec4 color; void main() { color = vec4(1); }")
    glDrawArraysInstanced(mode, 0, count, 64)
    return checked(pixels().reshape(8, 4, 8, 4, 4).any(axis=(1, 3, 4)).ravel())


@pytest.mark.parametrize(("mode", "count"), [(GL_POINTS, 1), (GL_LINES, 2), (GL_TRIANGLES, 3)])
def test_a_primitive_is_culled_if_one_distance_is_negative_throughout(both, mode, count):
    ours, theirs = both(culled, mode, count, profile="core")
    whole = (1 << count) - 1
    assert ours.tolist() == theirs.tolist() == [whole not in (n & whole, n >> 3 & whole) for n in range(64)]
