"""What a program's draws take from GL's state, and give to it, beside Mesa."""

import ctypes

import numpy as np
import pytest
from support import SIZE, assert_close, checked, framebuffer, noise, pixels, program, texture

from wgl.gl import *

SQUARE = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], "f4")
PLAIN = "in vec2 corner; out vec2 place; void main() { place = corner; gl_Position = vec4(corner * 2.0 - 1.0, 0, 1); }"
FLAT = "flat in vec4 shade; out vec4 color; void main() { color = shade; }"


def use(vertex, fragment):
    head = "#version 300 es\nprecision highp float;" if b"ES" in glGetString(GL_VERSION) else "#version 330\n"
    glUseProgram(name := program(head + vertex, head + fragment))
    glBindVertexArray(glGenVertexArrays(1))
    return name


def upload(target, values):
    glBindBuffer(target, glGenBuffers(1))
    glBufferData(target, values.nbytes, values, GL_STATIC_DRAW)


def feed(name, attribute, values, divisor=0):
    upload(GL_ARRAY_BUFFER, values)
    location = glGetAttribLocation(name, attribute)
    if values.dtype.kind == "f":
        glVertexAttribPointer(location, values.shape[1], GL_FLOAT, False, 0, None)
    else:
        type = {"int8": GL_BYTE, "uint16": GL_UNSIGNED_SHORT}[values.dtype.name]
        glVertexAttribIPointer(location, values.shape[1], type, 0, None)
    glVertexAttribDivisor(location, divisor)
    glEnableVertexAttribArray(location)


def instances():
    name = use(
        """in vec2 corner; in ivec3 tint; in uint row; in mat2 turn; in ivec4 same; flat out vec4 shade;
        void main() {
            shade = vec4(tint & 255, same.y + gl_VertexID) / 255.0;
            gl_Position = vec4((turn * corner + vec2(gl_InstanceID, row)) / 4.0 - 1.0, 0, 1);
        }""",
        FLAT,
    )
    feed(name, b"corner", SQUARE)
    feed(name, b"tint", noise((8, 3), "i1"), divisor=1)
    feed(name, b"row", np.array([[5], [1], [3]], "u2"), divisor=3)
    turn = glGetAttribLocation(name, b"turn")
    glVertexAttrib2f(turn, 1, 0)
    glVertexAttrib2f(turn + 1, 0, 2)
    glVertexAttribI4i(glGetAttribLocation(name, b"same"), 0, 77, 0, 0)
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 8)
    return pixels()


def restarted_strips():
    name = use(
        """in vec2 corner; flat out vec4 shade;
        void main() {
            shade = vec4(gl_VertexID * 9, gl_InstanceID * 99, 9, 255) / 255.0;
            gl_Position = vec4(corner / 4.0 - 1.0 + vec2(0, gl_InstanceID), 0, 1);
        }""",
        FLAT,
    )
    feed(name, b"corner", np.concatenate([SQUARE + np.float32([2 * index, index]) for index in range(4)]))
    is_es = b"ES" in glGetString(GL_VERSION)
    upload(GL_ELEMENT_ARRAY_BUFFER, np.array([9, 0, 1, 2, 3, 255 if is_es else 6, 8, 9, 10, 11], "u1"))
    if is_es:
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX)
        glDrawElementsInstanced(GL_TRIANGLE_STRIP, 9, GL_UNSIGNED_BYTE, ctypes.c_void_p(1), 2)
    else:
        glEnable(GL_PRIMITIVE_RESTART)
        glPrimitiveRestartIndex(6)
        glDrawElementsInstancedBaseVertex(GL_TRIANGLE_STRIP, 9, GL_UNSIGNED_BYTE, ctypes.c_void_p(1), 2, 4)
    return pixels()


def several_outputs():
    name = use(
        PLAIN,
        """in vec2 place; layout(location = 2) out vec4 color; layout(location = 0) out ivec4 cell;
        void main() { color = place.xyxy; cell = ivec4(place * 8.0, -1, 5); }""",
    )
    feed(name, b"corner", SQUARE)
    framebuffer(texture(GL_TEXTURE_2D, GL_RGBA32I, np.zeros((SIZE, SIZE, 4), "i4"), GL_RGBA_INTEGER))
    colors = texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((SIZE, SIZE, 4), "u1"))
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT2, GL_TEXTURE_2D, colors, 0)
    glDrawBuffers(3, np.array([GL_COLOR_ATTACHMENT0, GL_NONE, GL_COLOR_ATTACHMENT2], "u4"))
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
    cells = pixels(format=GL_RGBA_INTEGER, type=GL_INT, dtype="i4")
    glReadBuffer(GL_COLOR_ATTACHMENT2)
    return np.concatenate([cells * 10, pixels()])


def sprites():
    use(
        """void main() {
            gl_PointSize = float(4 + 2 * gl_VertexID); gl_Position = vec4(vec2(gl_VertexID - 1) * 0.625, 0, 1);
        }""",
        "out vec4 color; void main() { color = vec4(gl_PointCoord, gl_FrontFacing, 1); }",
    )
    if b"ES" not in glGetString(GL_VERSION):
        glEnable(GL_PROGRAM_POINT_SIZE)
    glDrawArrays(GL_POINTS, 0, 3)
    return pixels()


def written_depth():
    name = use(
        PLAIN,
        """uniform vec3 slope; in vec2 place; out vec4 color;
        void main() {
            if (place.x + place.y > 1.7) discard;
            gl_FragDepth = dot(slope, vec3(place, 1)); color = vec4(slope, gl_FragCoord.z);
        }""",
    )
    feed(name, b"corner", SQUARE)
    glClear(GL_DEPTH_BUFFER_BIT)
    glEnable(GL_DEPTH_TEST)
    for slope in ((1, 0, 0), (0, 0.7, 0.11), (0, 0, 0.6)):
        glUniform3f(glGetUniformLocation(name, b"slope"), *slope)
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
    return pixels()


def uniform_ranges():
    name = use(
        """layout(std140) uniform Tile { vec2 origin; vec4 tint; }; in vec2 corner; flat out vec4 shade;
        void main() { shade = tint; gl_Position = vec4((corner + origin) / 2.0 - 1.0, 0, 1); }""",
        FLAT,
    )
    feed(name, b"corner", SQUARE)
    upload(GL_UNIFORM_BUFFER, noise(192, "f4"))
    glGetIntegerv(GL_UNIFORM_BUFFER_BINDING, buffer := np.zeros(1, "i4"))
    glUniformBlockBinding(name, 0, 5)
    for index in range(9):  # each draw must see the bytes of its own time
        glBufferSubData(GL_UNIFORM_BUFFER, 256 * (index % 3), 8, np.array(divmod(index, 4), "f4"))
        glBindBufferRange(GL_UNIFORM_BUFFER, 5, int(buffer[0]), 256 * (index % 3), 32)
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
    return pixels()


def clip_distances():
    distances = "gl_ClipDistance[0] = corner.x - 0.3; gl_ClipDistance[1] = -1.0; gl_ClipDistance[5] = 0.8 - corner.y; }"
    name = use(
        "out float gl_ClipDistance[6];" + PLAIN[:-1] + distances,
        "out vec4 color; void main() { color = vec4(gl_ClipDistance[0], gl_ClipDistance[5], 0, 1); }",
    )
    feed(name, b"corner", SQUARE)
    glEnable(GL_CLIP_DISTANCE0)
    glEnable(GL_CLIP_DISTANCE5)
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
    return pixels()


def classic_square(**stages):
    glUseProgram(program(**stages))
    glMatrixMode(GL_PROJECTION)
    glOrtho(0, 1, 0, 1, -1, 1)
    glClipPlane(GL_CLIP_PLANE1, np.array([1, 0, 0, -0.3]))
    glEnable(GL_CLIP_PLANE1)
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 4, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    for switch in (GL_TEXTURE_2D, GL_LIGHTING, GL_LIGHT0):
        glEnable(switch)
    glBegin(GL_TRIANGLE_STRIP)
    for x, y in SQUARE.tolist():
        glTexCoord2f(x, y)
        glVertex2f(x, y)
    glEnd()
    return pixels()


def vertex_shader_alone():
    """It has no gl_ClipVertex, so the plane meets its position."""
    body = (
        "gl_Position = ftransform(); gl_TexCoord[0] = gl_MultiTexCoord0.yxzw; gl_FrontColor = gl_FrontMaterial.diffuse;"
    )
    return classic_square(vertex=f"#version 130\nvoid main() {{ {body} }}")


def fragment_shader_alone():
    body = "gl_FragColor = gl_Color * texture2D(image, gl_TexCoord[0].st).bgra;"
    return classic_square(fragment=f"uniform sampler2D image; void main() {{ {body} }}")


SHARED = (instances, restarted_strips, several_outputs, sprites, written_depth, uniform_ranges)
CASES = [
    *((scene, profile) for scene in SHARED for profile in ("core", "gles")),
    (clip_distances, "core"),
    (vertex_shader_alone, "compatibility"),
    (fragment_shader_alone, "compatibility"),
]


def drawn(scene):
    glClear(GL_COLOR_BUFFER_BIT)
    return checked(globals()[scene]())


@pytest.mark.parametrize(("scene", "profile"), [(scene.__name__, profile) for scene, profile in CASES])
def test_the_picture_is_mesas(both, scene, profile):
    pictures, expected = both(drawn, scene, profile=profile, exact=False)
    assert len(np.unique(expected.reshape(-1, 4), axis=0)) > 3, "the picture shows nothing"
    for picture in pictures:
        assert_close(picture, expected, 1)


def two_buffers_after_a_second_source():
    use(
        PLAIN,
        """layout(location = 0) out vec4 a; layout(location = 0, index = 1) out vec4 b;
        void main() { a = b = vec4(0.5); }""",
    )
    glEnable(GL_BLEND)
    glBlendFunc(GL_SRC1_COLOR, GL_ONE_MINUS_SRC1_COLOR)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glDisable(GL_BLEND)
    glBlendFunc(GL_ONE, GL_ZERO)
    names = [texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIZE, SIZE, 4))) for _ in range(2)]
    framebuffer(names[0])
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, names[1], 0)
    glDrawBuffers(2, np.array([GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1], "u4"))
    feed(use(PLAIN, "out vec4 colors[2]; void main() { colors[0] = colors[1] = vec4(0.2); }"), b"corner", SQUARE)
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
    return checked(pixels())


def test_dual_source_factors_do_not_outlast_their_draw(both):
    np.testing.assert_equal(*both(two_buffers_after_a_second_source))


def point_outside_the_viewport():
    use(
        "void main() { gl_Position = vec4(1.125, 0, 0, 1); gl_PointSize = 8.0; }",
        "out vec4 color; void main() { color = vec4(1); }",
    )
    if b"ES" not in glGetString(GL_VERSION):
        glEnable(GL_PROGRAM_POINT_SIZE)
    glViewport(0, 0, 16, 16)
    glDrawArrays(GL_POINTS, 0, 1)
    return checked(pixels()[..., 0])


@pytest.mark.parametrize(("profile", "columns"), [("gles", 3), ("core", 0)])
def test_only_es_draws_a_point_whose_centre_is_outside(both, profile, columns):
    ours, theirs = both(point_outside_the_viewport, profile=profile)
    np.testing.assert_equal(ours, theirs)
    assert ours.any(0).sum() == columns
