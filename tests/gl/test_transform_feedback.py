"""Transform feedback and the queries of primitives, with and without a geometry shader."""

import ctypes

import numpy as np
import pytest
from support import *

import wgl
from wgl.gpu.core.device import Device

UNTOUCHED, RESTART = -7, 255
NUMBERED = """#version 330
    flat out ivec2 id;
    void main() { id = ivec2(gl_VertexID, gl_InstanceID); gl_Position = vec4(0, 0, 0, 1); }"""
MODES = {
    "points": [GL_POINTS],
    "lines": [GL_LINES, GL_LINE_STRIP, GL_LINE_LOOP],
    "triangles": [GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN],
    "lines_adjacency": [GL_LINES_ADJACENCY, GL_LINE_STRIP_ADJACENCY],
    "triangles_adjacency": [GL_TRIANGLES_ADJACENCY, GL_TRIANGLE_STRIP_ADJACENCY],
}
CAPTURED = {"points": GL_POINTS, "line_strip": GL_LINES, "triangle_strip": GL_TRIANGLES}
CONVENTIONS = (GL_LAST_VERTEX_CONVENTION, GL_FIRST_VERTEX_CONVENTION)
# Runs of 13, 0, 1 and 9 vertices.
INDICES = np.uint8([*range(30, 17, -1), RESTART, RESTART, 5, RESTART, *range(9)])


def capturing(names, vertex, geometry=(), fragment=(), mode=GL_INTERLEAVED_ATTRIBS):
    name = program(vertex, fragment, geometry, link=False)
    glTransformFeedbackVaryings(name, len(names), strings(*names), mode)
    glLinkProgram(name)
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    glClear(GL_COLOR_BUFFER_BIT)
    return name


def filled(target, data):
    name = glGenBuffers(1)
    glBindBuffer(target, name)
    glBufferData(target, data.nbytes, data, GL_DYNAMIC_COPY)
    return name


def feedback_buffer(words, index=0):
    name = filled(GL_TRANSFORM_FEEDBACK_BUFFER, np.full(words, UNTOUCHED, "i4"))
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, index, name)
    return name


def contents(name, words, dtype="i4"):
    glBindBuffer(GL_COPY_READ_BUFFER, name)
    address = glMapBufferRange(GL_COPY_READ_BUFFER, 0, 4 * words, GL_MAP_READ_BIT)
    result = np.frombuffer(ctypes.string_at(address, 4 * words), dtype)
    glUnmapBuffer(GL_COPY_READ_BUFFER)
    return result


def recorded(mode, draw, targets=(GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)):
    """What the queries count of some draws that are captured."""
    queries, counts = [glGenQueries(1) for _ in targets], np.zeros(len(targets), "u4")
    for target, query in zip(targets, queries, strict=True):
        glBeginQuery(target, query)
    glBeginTransformFeedback(mode)
    draw()
    glEndTransformFeedback()
    for index, (target, query) in enumerate(zip(targets, queries, strict=True)):
        glEndQuery(target)
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, counts[index:])
    return counts.tolist()


def agree(both, scenario, *arguments, **options):
    ours, theirs = both(scenario, *arguments, **options)
    np.testing.assert_equal(ours, theirs)
    return theirs


def in_each_mode(captured, modes, conventions):
    filled(GL_ELEMENT_ARRAY_BUFFER, INDICES)
    glEnable(GL_RASTERIZER_DISCARD)
    glEnable(GL_PRIMITIVE_RESTART)
    glPrimitiveRestartIndex(RESTART)
    results = {}
    for convention in conventions:
        glProvokingVertex(convention)
        for mode in modes:

            def draw(mode=mode):
                glDrawArraysInstanced(mode, 3, 14, 2)
                glDrawElementsBaseVertex(mode, len(INDICES), GL_UNSIGNED_BYTE, None, 100)

            buffer = feedback_buffer(1000)
            results[convention, mode] = recorded(captured, draw), contents(buffer, 1000)
    return checked(results)


def vertex_order(kind):
    capturing(["id"], NUMBERED)
    return in_each_mode(MODES[kind][0], MODES[kind], CONVENTIONS)


@pytest.mark.parametrize("kind", ["points", "lines", "triangles"])
def test_primitives_are_written_in_order(both, kind):
    assert all(counts[0] == counts[1] > 0 for counts, _ in agree(both, vertex_order, kind).values())


def input_order(kind):
    geometry = f"""#version 330
        layout({kind}) in; layout(points, max_vertices = 6) out;
        flat in ivec2 id[]; flat out ivec3 seen;
        void main() {{
            for (int n = 0; n < id.length(); n++) {{ seen = ivec3(id[n], gl_PrimitiveIDIn); EmitVertex(); }}
        }}"""
    capturing(["seen"], NUMBERED, geometry)
    return in_each_mode(GL_POINTS, MODES[kind], CONVENTIONS)


@pytest.mark.parametrize("kind", MODES)
def test_a_geometry_shader_sees_vertices_in_order(both, kind):
    assert all(counts[0] == counts[1] > 0 for counts, _ in agree(both, input_order, kind).values())


def uneven(output):
    """Emits from none to nine vertices, in strips of uneven lengths."""
    return f"""#version 330
        layout(points) in; layout({output}, max_vertices = 9) out;
        flat in ivec2 id[]; flat out int source; flat out ivec2 place;
        void main() {{
            for (int n = 0; n < id[0].x * 7 % 10; n++) {{
                source = id[0].x; place = ivec2(n, id[0].y); EmitVertex();
                if ((n + id[0].x) % 6 == 0) EndPrimitive();
            }}
        }}"""


def uneven_output(output, words):
    capturing(["source", "place"], NUMBERED, uneven(output), mode=GL_SEPARATE_ATTRIBS)
    glEnable(GL_RASTERIZER_DISCARD)
    first, second = feedback_buffer(2000), feedback_buffer(2000, 1)
    glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 1, second, 12, 4 * words)

    def draw():
        glDrawArraysInstanced(GL_POINTS, 0, 11, 2)
        glPauseTransformFeedback()
        glDrawArrays(GL_POINTS, 1, 2)
        glResumeTransformFeedback()
        glDrawArrays(GL_POINTS, 20, 70)

    return checked((recorded(CAPTURED[output], draw), contents(first, 2000), contents(second, 2000)))


@pytest.mark.parametrize("words", [1900, 401])
@pytest.mark.parametrize("output", CAPTURED)
def test_emitted_primitives_are_packed_until_a_buffer_is_full(both, output, words):
    (generated, written), *_ = agree(both, uneven_output, output, words)
    assert generated > written > 0


def many_points(geometry, count):
    capturing(["source"] if geometry else ["id"], NUMBERED, geometry)
    glEnable(GL_RASTERIZER_DISCARD)
    buffer = feedback_buffer(count * 10)
    return checked(
        (recorded(GL_POINTS, lambda: glDrawArraysInstanced(GL_POINTS, 0, count, 2)), contents(buffer, count * 10))
    )


@pytest.mark.parametrize("geometry", [(), uneven("points")], ids=["vertex", "geometry"])
def test_a_draw_of_several_batches(both, geometry):
    (generated, written), _ = agree(both, many_points, geometry, 40_000)
    assert generated == written >= 80_000


PARTICLES = """#version 300 es
    layout(location = 0) in vec2 position; uniform sampler2D wind; out vec2 moved;
    void main() {
        moved = position + floor(texture(wind, position / 16.0 + 0.01).xy * 3.0) - 1.0;
        gl_Position = vec4((moved + 0.5) / 16.0, 0, 1); gl_PointSize = 1.0;
    }"""
PAINT = (
    "#version 300 es\nin highp vec2 moved; out lowp vec4 color; void main() { color = vec4(moved.x > 0.0, 1, 0, 1); }"
)


def particles():
    capturing(["moved"], PARTICLES, fragment=PAINT)
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((16, 16, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    buffers = [filled(GL_ARRAY_BUFFER, (noise((50, 2)) % 16).astype("f4") - 8) for _ in range(2)]
    objects = glGenTransformFeedbacks(2).tolist()
    for name, buffer in zip(objects, buffers[::-1], strict=True):
        glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, name)
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer)
    glEnableVertexAttribArray(0)
    for step in range(6):
        glBindBuffer(GL_ARRAY_BUFFER, buffers[step % 2])
        glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)
        glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, objects[step % 2])
        glBeginTransformFeedback(GL_POINTS)
        glDrawArrays(GL_POINTS, 0, 20)
        glDrawArrays(GL_POINTS, 20, 30)
        glEndTransformFeedback()
    return checked((contents(buffers[0], 100, "f4"), pixels()))


def test_captured_vertices_are_drawn_and_feed_the_next_draw(both):
    _, picture = agree(both, particles, profile="gles")
    assert np.count_nonzero(picture[..., 1]) > 50


def redrawn(geometry):
    capturing(["source"] if geometry else ["id"], NUMBERED, geometry)
    glEnable(GL_RASTERIZER_DISCARD)
    feedback_buffer(100)
    errors = [(glDrawTransformFeedback(GL_POINTS, name), glGetError())[1] for name in (0, 77)]
    _, lines = recorded(GL_LINES, lambda: glDrawArrays(GL_POINTS if geometry else GL_LINE_STRIP, 1, 4))
    capturing(["id"], NUMBERED)
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, glGenTransformFeedbacks(1))
    buffer = feedback_buffer(200)
    recorded(GL_POINTS, lambda: glDrawTransformFeedbackInstanced(GL_POINTS, 0, 2))
    return checked((errors, lines, contents(buffer, 200)))


@pytest.mark.parametrize("geometry", [(), uneven("line_strip")], ids=["vertex", "geometry"])
def test_drawing_as_many_vertices_as_were_captured(both, geometry):
    """Mesa tells how many were captured. It draws none of them here, where no array is enabled."""
    (errors, _, ids), (their_errors, lines, _) = both(redrawn, geometry)
    assert errors == their_errors
    expected = [number for instance in range(2) for vertex in range(2 * lines) for number in (vertex, instance)]
    assert lines >= 3
    assert ids.tolist() == expected + [UNTOUCHED] * (200 - len(expected))


def classic():
    vertex = """#version 130
        in int tag; flat out int kept;
        void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color * 2.0; kept = tag; }"""
    name = capturing(["gl_Position", "gl_FrontColor", "kept"], vertex)
    buffer, tag = feedback_buffer(200), glGetAttribLocation(name, b"tag")
    glBindBufferOffsetEXT(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer, 8)

    def draw():
        for mode in (GL_QUADS, GL_POLYGON):
            glBegin(mode)
            for index, (x, y) in enumerate([(-1, -1), (0, -1), (0, 0), (-1, 0)]):
                glVertexAttribI1i(tag, index - 2)
                glColor3f(0.25, 0.75, index)
                glVertex2f(x + (mode == GL_POLYGON), y)
            glEnd()

    return checked((recorded(GL_TRIANGLES, draw), contents(buffer, 200), pixels()[..., 1]))


def test_vertices_between_begin_and_end(both):
    assert agree(both, classic)[0] == [4, 4]


def refusals(geometry):
    capturing(["source"] if geometry else ["id"], NUMBERED, geometry)
    buffer, errors = feedback_buffer(100), {}
    for captured in CAPTURED.values():
        glBeginTransformFeedback(captured)
        for is_paused in (False, True):
            for mode in range(GL_POLYGON + 1):
                glDrawArrays(mode, 0, 0)
                errors[captured, is_paused, mode] = glGetError()
            (glEndTransformFeedback if is_paused else glPauseTransformFeedback)()
    return errors, contents(buffer, 100)


@pytest.mark.parametrize("geometry", [(), uneven("line_strip")], ids=["vertex", "geometry"])
def test_modes_that_do_not_match(both, geometry):
    errors, _ = agree(both, refusals, geometry)
    assert set(errors.values()) == {GL_NO_ERROR, GL_INVALID_OPERATION}


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: glDrawArrays(GL_POINTS, 0, 2), "mode GL_POINTS must be GL_LINES or"),
        (lambda: glDrawArraysInstanced(GL_LINES, 0, 4, 2), "4 primitives, and the feedback buffers have room for 3"),
        (lambda: glDrawElements(GL_LINES, 2, GL_UNSIGNED_BYTE, None), "only without indices"),
    ],
)
def test_what_es_refuses(gl_adapter, draw, message):
    """OpenGL ES 3.0, section 2.15.2. Mesa has ES 3.2, which allows the last two."""
    with wgl.Context(SIZE, SIZE, api="gles", adapter=gl_adapter):
        capturing(["moved"], PARTICLES, fragment=PAINT)
        filled(GL_ELEMENT_ARRAY_BUFFER, INDICES)
        buffer = feedback_buffer(14)
        glBeginTransformFeedback(GL_LINES)
        with pytest.raises(wgl.GLError, match=message) as raised:
            draw()
        glEndTransformFeedback()
        assert raised.value.err == GL_INVALID_OPERATION
        assert (contents(buffer, 14) == UNTOUCHED).all()
        assert not pixels().any()


def test_a_mapped_buffer_is_not_written(context):
    capturing(["id"], NUMBERED)
    feedback_buffer(10)
    glBeginTransformFeedback(GL_POINTS)
    glMapBuffer(GL_TRANSFORM_FEEDBACK_BUFFER, GL_READ_ONLY)
    with pytest.raises(wgl.GLError, match="is mapped"):
        glDrawArrays(GL_POINTS, 0, 1)


def test_capturing_never_waits(context, monkeypatch):
    capturing(["source"], NUMBERED, uneven("points"), "#version 330\nout vec4 color; void main() { color = vec4(1); }")
    buffer, query = feedback_buffer(100), glGenQueries(1)
    glFinish()
    with monkeypatch.context() as patched:
        patched.setattr(Device, "poll", lambda *_, **__: pytest.fail("the host waited for the device"))
        glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query)
        glBeginTransformFeedback(GL_POINTS)
        for first in (1, 2):
            glDrawArrays(GL_POINTS, first, 1)
        glEndTransformFeedback()
        glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
    assert contents(buffer, 12).tolist() == [1] * 7 + [2] * 4 + [UNTOUCHED]
    assert glGetQueryObjectuiv(query, GL_QUERY_RESULT) == 11


def discarded():
    glClearColor(1, 0, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glColor3f(0, 1, 0)
    glWindowPos2i(4, 4)
    glDrawPixels(2, 2, GL_RGBA, GL_UNSIGNED_BYTE, noise((2, 2, 4)))
    glWindowPos2i(12, 12)
    glClearColor(0, 0, 1, 1)
    query, count = glGenQueries(1), np.zeros(1, "u4")
    glEnable(GL_RASTERIZER_DISCARD)
    glBeginQuery(GL_PRIMITIVES_GENERATED, query)
    glClear(GL_COLOR_BUFFER_BIT)
    glClearBufferfv(GL_COLOR, 0, np.ones(4, "f4"))
    glDrawPixels(4, 4, GL_RGBA, GL_UNSIGNED_BYTE, noise((4, 4, 4)))
    glCopyPixels(0, 0, 8, 8, GL_COLOR)
    glVertexPointer(2, GL_FLOAT, 0, quad := np.float32([-1, -1, 1, -1, 1, 1, -1, 1]))
    glEnable(GL_VERTEX_ARRAY)
    glDrawArrays(GL_TRIANGLE_FAN, 0, len(quad) // 2)
    glEndQuery(GL_PRIMITIVES_GENERATED)
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, count)
    return checked((count, pixels()))


def test_discarded_primitives_are_only_counted(both):
    assert agree(both, discarded)[0] == 2


# Each invocation emits a different number of points to each of streams 0, 1 and 3.
STREAMING = """#version 450
    layout(points, invocations = 3) in; layout(points, max_vertices = 6) out;
    flat in ivec2 id[];
    flat out ivec2 first; layout(stream = 1) flat out ivec2 second; layout(stream = 3) out; flat out int last;
    void main() {
        for (int n = 0; n < (id[0].x + gl_InvocationID) % 3; n++) {
            first = ivec2(id[0].x, gl_InvocationID); EmitVertex();
            if (n == 1) { second = ivec2(gl_PrimitiveIDIn, -gl_InvocationID); EmitStreamVertex(1); }
        }
        last = 10 * id[0].x + gl_InvocationID; EmitStreamVertex(3); EndStreamPrimitive(3);
    }"""
STREAM_TARGETS = (
    GL_PRIMITIVES_GENERATED,
    GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN,
    GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW,
)


def query_result(query):
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, result := np.zeros(1, "u4"))
    return int(result[0])


def streams():
    capturing(["first", "gl_NextBuffer", "second", "gl_SkipComponents1", "gl_NextBuffer", "last"], NUMBERED, STREAMING)
    glEnable(GL_RASTERIZER_DISCARD)
    sizes = (100, 13, 100)  # stream 1 overflows
    buffers = [feedback_buffer(words, index) for index, words in enumerate(sizes)]
    queries = {(target, stream): glGenQueries(1) for target in STREAM_TARGETS for stream in (0, 1, 3)}
    for (target, stream), query in queries.items():
        glBeginQueryIndexed(target, stream, query)
    glBeginTransformFeedback(GL_POINTS)
    glDrawArrays(GL_POINTS, 0, 3)
    glDrawArrays(GL_POINTS, 5, 4)
    glEndTransformFeedback()
    for target, stream in queries:
        glEndQueryIndexed(target, stream)
    results = [[query_result(each) for each in queries.values()]]
    results += [contents(name, words).tolist() for name, words in zip(buffers, sizes, strict=True)]
    glUseProgram(program(NUMBERED))
    for stream in (0, 1, 3):
        glBeginQuery(GL_PRIMITIVES_GENERATED, query := glGenQueries(1))
        glDrawTransformFeedbackStreamInstanced(GL_POINTS, 0, stream, 2)
        glEndQuery(GL_PRIMITIVES_GENERATED)
        results.append(query_result(query))
    return checked(results)


def test_each_stream_has_its_own_buffers_and_counts(both):
    ours, _ = both(streams, profile="core")
    invocations = [
        (vertex, primitive, n)
        for ids in (range(3), range(5, 9))
        for primitive, vertex in enumerate(ids)
        for n in range(3)
    ]
    first = [word for vertex, _, n in invocations for word in (vertex, n) * ((vertex + n) % 3)]
    second = [
        word for vertex, primitive, n in invocations if (vertex + n) % 3 == 2 for word in (primitive, -n, UNTOUCHED)
    ]
    last = [10 * vertex + n for vertex, _, n in invocations]
    assert ours[0] == [21, 7, 21, 21, 4, 21, 0, 1, 0]
    assert ours[1:4] == [first + [UNTOUCHED] * 58, [*second[:12], UNTOUCHED], last + [UNTOUCHED] * 79]
    assert ours[4:] == [42, 8, 42]


def overflows():
    capturing(["id"], NUMBERED)
    feedback_buffer(8)
    draws = [lambda count=count: glDrawArrays(GL_POINTS, 0, count) for count in (4, 5)]
    return checked([recorded(GL_POINTS, draw, [GL_TRANSFORM_FEEDBACK_OVERFLOW]) for draw in draws])


def test_an_overflow_query_without_a_geometry_shader(both):
    ours, theirs = both(overflows, profile="core")
    assert ours == theirs == [[0], [1]]


@pytest.mark.parametrize(
    ("names", "old", "new", "message"),
    [
        (["first", "second"], "", "", "buffer 0 would take streams 0 and 1"),
        (["first"], "(points, max", "(line_strip, max", "it must emit points"),
        (["first"], "Vertex(3)", "Vertex(4)", "GL_MAX_VERTEX_STREAMS is 4"),
    ],
)
def test_streams_that_cannot_link(gl_adapter, names, old, new, message):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        name = program(NUMBERED, (), STREAMING.replace(old, new), link=False)
        glTransformFeedbackVaryings(name, len(names), strings(*names), GL_INTERLEAVED_ATTRIBS)
        glLinkProgram(name)
        assert message in glGetProgramInfoLog(name).decode()


def test_a_buffer_larger_than_a_kernel_can_bind(gl_adapter, monkeypatch):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter) as context:
        monkeypatch.setitem(context.driver.gpu.device.limits, "max-storage-buffer-binding-size", 2 << 20)
        capturing(["last", *["gl_SkipComponents3"] * 21], NUMBERED, STREAMING)
        buffer = feedback_buffer(9002 * 64)
        glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer, 260, 9000 * 256)
        recorded(GL_POINTS, lambda: glDrawArrays(GL_POINTS, 0, 3100))
        expected = np.full((9002, 64), UNTOUCHED)
        expected[1:-1, 1] = [10 * (n // 3) + n % 3 for n in range(9000)]
        np.testing.assert_array_equal(contents(buffer, expected.size), expected.ravel())


def test_es_3_1_captures_indices_from_a_geometry_shader(gl_adapter):
    vertex = "#version 310 es\nflat out int id; void main() { id = gl_VertexID; }"
    geometry = """#version 310 es
        #extension GL_EXT_geometry_shader : require
        layout(lines_adjacency, invocations = 2) in; layout(points, max_vertices = 1) out;
        flat in int id[]; flat out int end;
        void main() { end = id[3 * gl_InvocationID]; EmitVertex(); }"""
    with wgl.Context(SIZE, SIZE, api="gles", version=(3, 1), adapter=gl_adapter):
        capturing(["end"], vertex, geometry, "#version 310 es\nvoid main() {}")
        buffer, indices = feedback_buffer(3), np.uint8([9, 8, 7, 6, 5])
        counts = recorded(GL_POINTS, lambda: glDrawElements(GL_LINE_STRIP_ADJACENCY, 5, GL_UNSIGNED_BYTE, indices))
        assert (counts, contents(buffer, 3).tolist()) == ([4, 3], [9, 6, 8])


def statistics():
    capturing(["first"], NUMBERED, STREAMING)
    feedback_buffer(100)
    targets = (GL_GEOMETRY_SHADER_INVOCATIONS, GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED, GL_CLIPPING_INPUT_PRIMITIVES)
    return checked(recorded(GL_POINTS, lambda: glDrawArraysInstanced(GL_POINTS, 0, 4, 2), targets))


def test_statistics_count_invocations_and_all_streams(gl_adapter):
    """Over its three invocations, each point gives three points to stream 0, one to stream 1 and three to stream 3."""
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        assert statistics() == [8 * 3, 8 * 7, 8 * 3]


def test_glsl_130_needs_no_position_to_be_captured(gl_adapter):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        capturing(["id"], "#version 130\nflat out int id; void main() { id = 7 * gl_VertexID; }")
        buffer = feedback_buffer(3)
        recorded(GL_POINTS, lambda: glDrawArrays(GL_POINTS, 1, 3))
        assert contents(buffer, 3).tolist() == [7, 14, 21]
