"""What geometry shaders draw. The order of their vertices is in test_transform_feedback.py."""

import numpy as np
import pytest
from support import *

import wgl
from wgl.gpu.core.encoder import Encoder

# Each point lies on the corner of a pixel, scattered by its number.
SCATTER = f"""#version 330
    flat out int id;
    void main() {{
        id = gl_VertexID + 50 * gl_InstanceID;
        gl_Position = vec4(vec2(id * 7 % 24 + 2, id * 5 % 23 + 2) / {SIZE / 2} - 1.0, float(id % 7) / 8.0, 1);
    }}"""
SHADE = "#version 330\nflat in vec4 shade; out vec4 color; void main() { color = shade; }"


def emitting(output, body, declarations="", most=8):
    """`put` emits a vertex some pixels from the point, with a colour of its own."""
    return f"""#version 330
        layout(points) in; layout({output}, max_vertices = {most}) out;
        flat in int id[]; flat out vec4 shade; {declarations}
        void put(float x, float y) {{
            gl_Position = gl_in[0].gl_Position + vec4(x, y, 0, 0) / {SIZE / 2};
            shade = vec4(id[0] * 37 % 256, int(x) * 30 + 40, int(y) * 30 + 40, 255) / 255.0;
            EmitVertex();
        }}
        void square() {{ put(0, 0); put(3, 0); put(0, 4); put(3, 4); }}
        void main() {{ {body} }}"""


def use(geometry, fragment=SHADE):
    name = program(SCATTER, fragment, geometry)
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    glClear(GL_COLOR_BUFFER_BIT)
    return name


def agree(both, scenario, *arguments):
    ours, theirs = both(scenario, *arguments, profile="core")
    assert len(np.unique(theirs.view("u4"))) > 3, "the picture shows nothing"
    np.testing.assert_array_equal(ours, theirs)


STRIPS = {
    "points": "gl_PointSize = float(id[0] % 2 * 2 + 1); for (int n = 0; n < id[0] % 3; n++) put(n * 2.0 + 0.5, 0.5);",
    "line_strip": "put(0.25, 0.5); put(2.25, 0.5); if (id[0] % 2 == 0) EndPrimitive(); put(3.25, 0.5); put(5.25, 0.5);",
    "triangle_strip": "if (id[0] % 3 > 0) square(); if (id[0] % 2 > 0) EndPrimitive(); put(0, 5); put(3, 6);",
}


def strips(output):
    use(emitting(output, STRIPS[output]))
    glEnable(GL_PROGRAM_POINT_SIZE)
    glEnable(GL_CULL_FACE)
    pictures = []
    for convention in (GL_LAST_VERTEX_CONVENTION, GL_FIRST_VERTEX_CONVENTION):
        glProvokingVertex(convention)
        glClear(GL_COLOR_BUFFER_BIT)
        glDrawArraysInstanced(GL_POINTS, 0, 40, 2)
        pictures.append(pixels())
    return checked(np.array(pictures))


@pytest.mark.parametrize("output", STRIPS)
def test_strips_overlap_in_order_with_their_provoking_colours(both, output):
    agree(both, strips, output)


def drawn(geometry, fragment=SHADE, count=30):
    use(geometry, fragment)
    glDrawArrays(GL_POINTS, 0, count)
    return checked(pixels())


def clipped(geometry, fragment):
    glEnable(GL_CLIP_DISTANCE4)
    return drawn(geometry, fragment)


def test_primitive_numbers_and_clip_distances(both):
    body = """gl_PrimitiveID = 3 * gl_PrimitiveIDIn; gl_ClipDistance[4] = 1.0; put(0, 0); put(4, 0);
        gl_ClipDistance[4] = -1.0; put(0, 4); put(4, 4);"""
    fragment = "#version 330\nout vec4 color; void main() { color = vec4(gl_PrimitiveID, 99, 0, 255) / 255.0; }"
    agree(both, clipped, emitting("triangle_strip", body, "out float gl_ClipDistance[5];"), fragment)


def test_more_outputs_than_there_are_attributes(both):
    body = "for (int n = 0; n < 20; n++) many[n] = ivec4(n, id[0], 1, 2); square();"
    fragment = """#version 330
        flat in ivec4 many[20]; out vec4 color;
        void main() { color = vec4(many[int(gl_FragCoord.x) % 20]) / 255.0; }"""
    agree(both, drawn, emitting("triangle_strip", body, "flat out ivec4 many[20];", most=4), fragment)


def test_a_draw_of_several_batches(both):
    agree(both, drawn, emitting("triangle_strip", "if (id[0] % 97 == 0) square();", most=128), SHADE, 5000)


def test_vertices_past_the_declared_number_are_dropped(both):
    agree(both, drawn, emitting("triangle_strip", "square(); put(0, 8); put(3, 8);", most=5))


def layers(target, is_layered):
    texture(target, GL_RGBA8, np.zeros((6, SIZE, SIZE, 4), "u1"))
    color = np.zeros(1, "i4")
    glGetIntegerv(GL_TEXTURE_BINDING_3D if target == GL_TEXTURE_3D else GL_TEXTURE_BINDING_2D_ARRAY, color)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    if not is_layered:
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, int(color[0]), 0, 2)
    else:
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, int(color[0]), 0)
        depth = texture(
            GL_TEXTURE_CUBE_MAP, GL_DEPTH_COMPONENT24, np.ones((6, SIZE, SIZE, 1), "f4"), GL_DEPTH_COMPONENT
        )
        glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, depth, 0)
    glEnable(GL_DEPTH_TEST)
    use(
        emitting(
            "triangle_strip", "for (int n = 0; n < 2; n++) { gl_Layer = id[0] % 3 + 3 * n; square(); EndPrimitive(); }"
        )
    )
    for first in (0, 60):
        glDrawArrays(GL_POINTS, first, 60)
    return checked(texels(target, type=GL_UNSIGNED_BYTE, dtype="u1"))


@pytest.mark.parametrize(
    ("target", "is_layered"),
    [(GL_TEXTURE_2D_ARRAY, True), (GL_TEXTURE_3D, True), (GL_TEXTURE_2D_ARRAY, False)],
    ids=label,
)
def test_layers(both, target, is_layered):
    agree(both, layers, target, is_layered)


def layered_later():
    use(emitting("triangle_strip", "gl_Layer = id[0] % 2; square();"))
    name = texture(GL_TEXTURE_2D_ARRAY, GL_RGBA8, np.zeros((2, SIZE, SIZE, 4), "u1"))
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 0)
    glDrawArrays(GL_POINTS, 0, 5)
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0)
    glDrawArrays(GL_POINTS, 5, 5)
    return checked(texels(GL_TEXTURE_2D_ARRAY, type=GL_UNSIGNED_BYTE, dtype="u1"))


def test_an_attachment_that_becomes_layered(both):
    agree(both, layered_later)


LOOKING = emitting(
    "triangle_strip",
    """ivec2 at = ivec2(texelFetch(table, ivec2(id[0] % 32, step), 0).xy * 255.0) % 3 + shift;
    put(at.x, at.y); put(at.x + 2, at.y); put(at.x, at.y + 3); put(at.x + 2, at.y + 3);""",
    "uniform sampler2D table; uniform int step; layout(std140) uniform Block { ivec2 shift; };",
)


def changing_inputs():
    """Each draw must see its own uniforms, block and texture, though neighbours share their passes."""
    name = use(LOOKING)
    textures = [texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIZE, SIZE, 4), seed=seed)) for seed in range(2)]
    framebuffers = [framebuffer(each) for each in textures]
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_UNIFORM_BUFFER, 16, np.zeros(4, "i4"), GL_DYNAMIC_DRAW)
    for step in range(300):
        if step % 7 == 0:
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[step % 2])
            glBindTexture(GL_TEXTURE_2D, textures[1 - step % 2])
        if step % 11 == 0:
            glBufferSubData(GL_UNIFORM_BUFFER, 0, 8, np.int32([step % 2, step % 3 - 1]))
        glUniform1i(glGetUniformLocation(name, b"step"), step % SIZE)
        glDrawArrays(GL_POINTS, step, 1 + step % 5)
    return checked(pixels())


def test_each_draw_sees_what_came_before_it(both):
    agree(both, changing_inputs)


def test_neighbouring_draws_share_their_passes(gl_adapter, monkeypatch):
    counts = []
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        use(emitting("triangle_strip", "square();"))
        commands = Encoder.commands
        monkeypatch.setattr(Encoder, "commands", property(lambda self: counts.append(1) or commands.fget(self)))
        for first in range(50):
            glDrawArrays(GL_POINTS, first, 1)
        glFinish()
    assert 2 <= len(counts) < 10


def refusals():
    errors = {}
    for kind in ("points", "lines", "triangles", "lines_adjacency", "triangles_adjacency"):
        use(emitting("points", "").replace("(points) in", f"({kind}) in"))
        glEnable(GL_RASTERIZER_DISCARD)
        for mode in range(GL_TRIANGLE_STRIP_ADJACENCY + 1):
            glDrawArrays(mode, 0, 6)
            errors[kind, mode] = glGetError()
    return errors


def test_modes_that_the_shader_does_not_take(both):
    ours, theirs = both(refusals)
    assert ours == theirs
    assert list(theirs.values()).count(GL_NO_ERROR) == 11


def many_blocks():
    def blocks(prefix):
        declared = "".join(f"uniform {prefix}{n} {{ vec4 {prefix}_{n}; }};" for n in range(9))
        return declared, " + ".join(f"{prefix}_{n}" for n in range(9))

    (declared, total), (later, later_total) = blocks("A"), blocks("B")
    vertex = f"""#version 330
        flat out int id; {declared}
        void main() {{ id = gl_VertexID + int(({total}).x); gl_Position = vec4(gl_VertexID / 4.0 - 1.0, 0, 0, 1); }}"""
    body = f"vec4 sum = {later_total}; put(0, 0); put(3, 0); put(0, sum.x / 18.0 - 3.0);"
    name = program(vertex, SHADE, emitting("triangle_strip", body, later))
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    for point, block in enumerate(f"{prefix}{n}" for prefix in "AB" for n in range(9)):
        glUniformBlockBinding(name, glGetUniformBlockIndex(name, block.encode()), point)
        glBindBuffer(GL_UNIFORM_BUFFER, buffer := glGenBuffers(1))
        glBufferData(GL_UNIFORM_BUFFER, 512, np.repeat(np.float32([0, point + 1]), 64), GL_STATIC_DRAW)
        glBindBufferRange(GL_UNIFORM_BUFFER, point, buffer, 256, 16)
    glClear(GL_COLOR_BUFFER_BIT)
    glDrawArrays(GL_POINTS, 0, 6)
    return checked(pixels())


def test_more_blocks_than_one_stage_can_bind(both):
    """The two stages run as one, which has 13 uniform buffers to spare."""
    agree(both, many_blocks)


# With gl_Position these are 128 components, of every kind of interpolation.
MANY = "{0} vec4 smoothed[13]; noperspective {0} vec4 linear[9]; flat {0} ivec4 flats[9];"
FILLING = """
    const vec3 PLACES[3] = vec3[](vec3(-27, -21, 32), vec3(58, -42, 64), vec3(-27, 29, 32));
    void fill(int n) {
        gl_Position = vec4(PLACES[n].xy, 0, PLACES[n].z);
        for (int at = 0; at < 13; at++) smoothed[at] = vec4(n / 2.0, at / 13.0, n & 1, 1);
        for (int at = 0; at < 9; at++) linear[at] = vec4(n & 1, n / 2.0, at / 9.0, 1);
        for (int at = 0; at < 9; at++) flats[at] = ivec4(n, at, 1, 9);
    }"""
SHOWING_MANY = f"""#version 330
    {MANY.format("in")} out vec4 color;
    void main() {{
        int at = int(gl_FragCoord.x + gl_FragCoord.y) % 31;
        color = at < 13 ? smoothed[at] : at < 22 ? linear[at - 13] : vec4(flats[at - 22]) / 9.0;
    }}"""


def many_varyings(output):
    body = f"{MANY.format('out')}{FILLING}"
    if output:
        layouts = f"#version 330\nlayout(points) in; layout({output}, max_vertices = 3) out;"
        use(f"{layouts}{body} void main() {{ for (int n = 0; n < 3; n++) {{ fill(n); EmitVertex(); }} }}", SHOWING_MANY)
        glDrawArrays(GL_POINTS, 0, 1)
    else:
        glUseProgram(program(f"#version 330\n{body} void main() {{ fill(gl_VertexID); }}", SHOWING_MANY))
        glBindVertexArray(glGenVertexArrays(1))
        glClear(GL_COLOR_BUFFER_BIT)
        glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels())


@pytest.mark.parametrize("output", ["triangle_strip", "line_strip", "points", None])
def test_more_varyings_than_the_rasteriser_has(both, output):
    ours, theirs = both(many_varyings, output, profile="core", exact=False)
    assert np.count_nonzero(theirs[..., 3]) >= 3
    for picture in ours:
        differs = np.abs(picture.astype(int) - theirs).max(axis=-1) > (6 if output == "line_strip" else 1)
        assert np.count_nonzero(differs) <= (4 if output == "line_strip" else 0)  # the ends of two lines may differ


def test_too_many_textures_for_the_adapter_fail_the_link(gl_adapter, monkeypatch):
    sampling = "uniform sampler2D {0}[3]; vec4 sum() {{ return texture({0}[0], vec2(0)) + texture({0}[2], vec2(0)); }}"
    vertex = f"#version 330\nflat out int id; {sampling.format('early')} void main() {{ id = 0; gl_Position = sum(); }}"
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter) as context:
        monkeypatch.setitem(context.driver.gpu.device.limits, "max-samplers-per-shader-stage", 5)
        name = program(vertex, SHADE, emitting("points", "put(sum().x, 0);", sampling.format("late")))
        assert not program_parameter(name, GL_LINK_STATUS)
        assert "have 6 samplers together" in glGetProgramInfoLog(name).decode()


def fed_back():
    vertex = "#version 150 compatibility\nvoid main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color; }"
    geometry = """#version 150 compatibility
        layout(points) in; layout(triangle_strip, max_vertices = 3) out;
        void main() {
            for (int n = 0; n < 3 && gl_PrimitiveIDIn != 1; n++) {
                gl_Position = gl_in[0].gl_Position + vec4(n & 1, n >> 1, n, 0) / 4.0;
                gl_FrontColor = gl_in[0].gl_FrontColor / (n + 1);
                EmitVertex();
            }
        }"""
    glUseProgram(program(vertex, (), geometry))
    points, values, hits = (
        np.float32([(0, 0, 0), (0.5, 0, 0), (-0.5, 0.25, -0.5)]),
        np.zeros(60, "f4"),
        np.zeros(4, "u4"),
    )
    glFeedbackBuffer(len(values), GL_3D_COLOR, values)
    glRenderMode(GL_FEEDBACK)
    glBegin(GL_POINTS)
    for point in points:
        glVertex3fv(point)
    glEnd()
    glSelectBuffer(len(hits), hits)
    count = glRenderMode(GL_SELECT)
    glVertexPointer(3, GL_FLOAT, 0, points)
    glEnableClientState(GL_VERTEX_ARRAY)
    glDrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, np.uint8([2]))
    return checked((values[:count], glRenderMode(GL_RENDER), hits[1:3] / 2**32))


def test_selection_and_feedback_report_what_it_emits(gl_adapter):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        values, hits, depths = fed_back()
    expected = []
    for x, y, z in ((16, 16, 0.5), (8, 20, 0.25)):
        expected += [GL_POLYGON_TOKEN, 3]
        for n in range(3):
            expected += [x + 4 * (n & 1), y + 4 * (n >> 1), z + n / 8, *[1 / (n + 1)] * 4]
    np.testing.assert_allclose(values, expected, atol=1e-5)
    assert hits == 1
    np.testing.assert_allclose(depths, [0.25, 0.5], atol=1e-6)


def test_too_many_blocks_for_the_adapter_fail_the_link(gl_adapter, monkeypatch):
    declared = "uniform {0} {{ vec4 value; }} {1}[5];"
    vertex = f"#version 330\nflat out int id; {declared.format('Early', 'early')}"
    vertex += f"void main() {{ id = 0; gl_Position = {' + '.join(f'early[{n}].value' for n in range(5))}; }}"
    total = " + ".join(f"late[{n}].value.x" for n in range(5))
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter) as context:
        for kind in ("uniform", "storage"):
            monkeypatch.setitem(context.driver.gpu.device.limits, f"max-{kind}-buffers-per-shader-stage", 8)
        name = program(vertex, SHADE, emitting("points", f"put({total}, 0);", declared.format("Late", "late")))
        assert "have 10 uniform blocks together" in glGetProgramInfoLog(name).decode()
