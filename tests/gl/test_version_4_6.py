"""What OpenGL 4.6 and 4.4 add to draws and queries: draw parameters, indirect counts, statistics, query buffers."""

import ctypes

import numpy as np
import pytest
from storage_support import compute
from support import *
from test_indirect_draws import Copier

import wgl
from wgl.gl import *
from wgl.gpu.core.recorder import Recorder
from wgl.gpu.pixels import linear

# Each triangle covers the pixel whose column is its first vertex / 3, and whose row is its instance.
VERTEX = """#version 450
#extension GL_ARB_shader_draw_parameters : require
flat out ivec3 given;
void main() {
    vec2 corner = vec2(gl_VertexID / 3, gl_InstanceID) + 1.4 * vec2(gl_VertexID % 3 == 1, gl_VertexID % 3 == 2);
    gl_Position = vec4(corner / 16 - 1, 0, 1);
    given = ivec3(gl_BaseVertexARB, gl_BaseInstanceARB, gl_DrawIDARB);
}"""
GEOMETRY = """#version 450
layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
flat in ivec3 given[]; flat out ivec3 passed;
void main() { for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position; passed = given[i]; EmitVertex(); } }"""
FRAGMENT = """#version 450
flat in ivec3 given; out vec4 colour;
void main() { colour = vec4(given, 255) / 255; }"""
ARRAYS = np.array([(3, 2, 0, 5), (6, 1, 6, 0), (3, 3, 15, 9)], "u4")
ELEMENTS = np.array([(3, 2, 0, 3, 5), (6, 1, 3, 6, 0), (3, 3, 0, 21, 9)], "u4")


def set_up(has_geometry=False):
    stages = (FRAGMENT.replace("given", "passed"), GEOMETRY) if has_geometry else (FRAGMENT,)
    glUseProgram(program(VERTEX, *stages))
    glBindVertexArray(glGenVertexArrays(1))
    on_host(GL_ELEMENT_ARRAY_BUFFER, np.arange(12, dtype="u2"))


def on_host(target, data):
    glBindBuffer(target, name := glGenBuffers(1))
    glBufferData(target, data.nbytes, data, GL_STATIC_DRAW)
    return name


def drawn(*draws):
    glClear(GL_COLOR_BUFFER_BIT)
    for draw, *arguments in draws:
        draw(*arguments)
    return checked(pixels(12, 4))


def direct_draws(has_geometry):
    set_up(has_geometry)
    counts, offsets = np.array([3, 6, 3], "i4"), np.array([0, 6, 0], np.intp)
    elements = (GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, None)
    draws = [
        [(glDrawArrays, GL_TRIANGLES, 3, 3), (glDrawArraysInstancedBaseInstance, GL_TRIANGLES, 6, 3, 2, 7)],
        [(glDrawElementsBaseVertex, *elements, 9), (glDrawElements, *elements)],
        [(glDrawElementsInstancedBaseVertexBaseInstance, *elements, 3, 6, 4), (glDrawArrays, GL_TRIANGLES, 0, 3)],
        [(glMultiDrawArrays, GL_TRIANGLES, np.array([0, 6, 15], "i4"), counts, 3)],
        [(glMultiDrawElementsBaseVertex, GL_TRIANGLES, counts, GL_UNSIGNED_SHORT, offsets, 3, counts * [0, 1, 7])],
    ]
    draws[-1][0] = (*draws[-1][0][:-1], draws[-1][0][-1].astype("i4"))
    return [drawn(*each, *each) for each in draws]  # the second time, their indices are cached


@pytest.mark.parametrize("has_geometry", [False, True])
def test_direct_draws_give_their_parameters(both, has_geometry):
    ours, theirs = both(direct_draws, has_geometry, profile="core")
    assert all(each[..., :3].any() for each in theirs)
    np.testing.assert_equal(ours, theirs)


def counted_draws(commands_on_device, count_on_device):
    computed, results = Copier(), []
    set_up()
    for count in (0, 2, 50):
        (computed if count_on_device else on_host)(GL_PARAMETER_BUFFER, np.array([1, count], "u4"))
        fill = computed if commands_on_device else on_host
        fill(GL_DRAW_INDIRECT_BUFFER, ARRAYS)
        results.append(drawn((glMultiDrawArraysIndirectCount, GL_TRIANGLES, None, 4, 3, 0)))
        fill(GL_DRAW_INDIRECT_BUFFER, ELEMENTS)
        results.append(drawn((glMultiDrawElementsIndirectCount, GL_TRIANGLES, GL_UNSIGNED_SHORT, None, 4, 3, 0)))
    return results


def expected_of(commands):
    expected = np.zeros((4, 12, 4), "u1")
    for number, (count, instances, first, *bases) in enumerate(commands.tolist()):
        base_vertex, base_instance = [0, *bases][-2:]
        start = (first + base_vertex) // 3
        expected[:instances, start : start + count // 3] = base_vertex, base_instance, number, 255
    return expected


@pytest.mark.parametrize("places", [(False, False), (True, False), (False, True), (True, True)])
def test_indirect_draws_obey_their_count_and_give_their_parameters(gl_adapter, places):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter, profile="core"):
        expected = [expected_of(commands[:count]) for count in (0, 2, 3) for commands in (ARRAYS, ELEMENTS)]
        np.testing.assert_equal(counted_draws(*places), expected)


def test_a_count_that_a_shader_wrote_is_not_read_back(context):
    glViewport(0, 0, SIZE, SIZE)
    Copier()(GL_PARAMETER_BUFFER, np.array([2], "u4"))
    set_up()
    glUseProgram(program(VERTEX.replace("given = ", "given = ivec3(1); //"), FRAGMENT))
    on_host(GL_DRAW_INDIRECT_BUFFER, ARRAYS)
    with counting(Recorder, "flush") as flush:
        glMultiDrawArraysIndirectCount(GL_TRIANGLES, None, 0, 3, 0)
    assert not flush.called
    np.testing.assert_equal(pixels(12, 4)[..., 3], expected_of(ARRAYS[:2])[..., 3])


def count_errors():
    set_up()
    on_host(GL_DRAW_INDIRECT_BUFFER, ARRAYS)
    errors = []
    for offset, most, stride in ((0, 1, 0), (2, 1, 0), (8, 1, 0), (0, -1, 0), (0, 4, 0), (0, 1, 6), (4, 3, 0)):
        glMultiDrawArraysIndirectCount(GL_TRIANGLES, None, offset, most, stride)
        errors.append(label(glGetError()))
        on_host(GL_PARAMETER_BUFFER, np.zeros(2, "u4"))
    return errors


def test_the_errors_of_indirect_counts_are_mesas(both):
    ours, theirs = both(count_errors, profile="core")
    assert ours == theirs and len(set(theirs)) == 3


def result_of(query):
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, value := np.zeros(1, "u4"))
    return int(value[0])


def counts_of(targets, action, *arguments):
    queries = [glGenQueries(1) for _ in targets]
    for target, query in zip(targets, queries, strict=True):
        glBeginQuery(target, query)
    action(*arguments)
    for target in targets:
        glEndQuery(target)
    return [result_of(query) for query in queries]


def statistics():
    set_up()
    on_host(GL_ELEMENT_ARRAY_BUFFER, np.arange(12, dtype="u2"))
    targets = (GL_VERTICES_SUBMITTED, GL_PRIMITIVES_SUBMITTED, GL_CLIPPING_INPUT_PRIMITIVES)
    counts = []
    for mode in (GL_POINTS, GL_LINES, GL_LINE_STRIP, GL_LINE_LOOP, GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN):
        glDrawArrays(mode, 0, 12)  # which later draws could repeat by the fast path
        counts.append(counts_of(targets, glDrawArrays, mode, 0, 12))
        counts.append(counts_of(targets, glDrawElementsInstanced, mode, 6, GL_UNSIGNED_SHORT, None, 3))
    glUseProgram(compute("void main() {}"))
    counts.append(counts_of([GL_COMPUTE_SHADER_INVOCATIONS, GL_VERTICES_SUBMITTED], glDispatchCompute, 2, 3, 4))
    on_host(GL_DISPATCH_INDIRECT_BUFFER, np.array([5, 1, 2], "u4"))
    counts.append(counts_of([GL_COMPUTE_SHADER_INVOCATIONS], glDispatchComputeIndirect, 0))
    return checked(counts)


def test_statistics_are_mesas(both):
    ours, theirs = both(statistics, profile="core")
    assert ours == theirs


def test_restarts_are_not_vertices(context):
    set_up()
    on_host(GL_ELEMENT_ARRAY_BUFFER, np.array([0, 1, 2, 3, 255, 4, 255, 5, 6, 7], "u1"))
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX)
    targets = (GL_VERTICES_SUBMITTED, GL_PRIMITIVES_SUBMITTED)
    assert counts_of(targets, glDrawElements, GL_TRIANGLE_STRIP, 10, GL_UNSIGNED_BYTE, None) == [8, 3]


def test_fragments_and_samples_are_counted_over_spans_that_overlap(gl_adapter):
    with wgl.Context(8, 8, adapter=gl_adapter):
        samples, fragments = glGenQueries(2)
        glBeginQuery(GL_SAMPLES_PASSED, samples)
        glRectf(-1, -1, 1, 1)
        glBeginQuery(GL_FRAGMENT_SHADER_INVOCATIONS, fragments)
        glRectf(0, 0, 1, 1)
        glEndQuery(GL_SAMPLES_PASSED)
        glRectf(0, -1, 1, 1)
        glEndQuery(GL_FRAGMENT_SHADER_INVOCATIONS)
        assert (result_of(samples), result_of(fragments)) == (64 + 16, 16 + 32)


def fill_query_buffer():
    name = on_host(GL_QUERY_BUFFER, np.full(16, 7, "u4"))
    queries = [glGenQueries(1) for _ in range(3)]
    for query, target in zip(queries, (GL_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED, GL_PRIMITIVES_GENERATED), strict=True):
        glBeginQuery(target, query)
        glRectf(0, 0, 1, 1) if target != GL_PRIMITIVES_GENERATED else glDrawArrays(GL_POINTS, 0, 0)
        glEndQuery(target)
    for index, query in enumerate(queries):
        glGetQueryObjectuiv(query, GL_QUERY_RESULT, ctypes.c_void_p(16 * index + 4))
        glGetQueryBufferObjecti64v(query, name, GL_QUERY_RESULT, 16 * index + 8)
    glGetQueryObjectiv(queries[0], GL_QUERY_RESULT_AVAILABLE, ctypes.c_void_p(48))
    glGetQueryObjectiv(queries[0], GL_QUERY_TARGET, ctypes.c_void_p(52))


def query_buffer():
    fill_query_buffer()
    glGetBufferSubData(GL_QUERY_BUFFER, 0, 64, words := np.zeros(16, "u4"))
    return checked(words.tolist())


def test_a_query_buffer_gets_mesas_words(both):
    ours, theirs = both(query_buffer)
    theirs[12] = 1  # Mesa may find the result not yet available
    assert ours == theirs and theirs[1] == (SIZE // 2) ** 2


def test_filling_a_query_buffer_waits_for_nothing(context):
    glRectf(0, 0, 1, 1)
    with counting(Recorder, "wait_for") as wait, counting(linear, "read_bytes") as read:
        fill_query_buffer()
    assert not (wait.called or read.called)


def sum_of_blocks():
    blocks = "".join(f"layout(binding = {index}) uniform B{index} {{ vec4 b{index}; }};" for index in range(14))
    total = " + ".join(f"b{index}" for index in range(14))
    glUseProgram(program(VERTEX, f"#version 450\n{blocks} out vec4 colour; void main() {{ colour = {total}; }}"))
    glBindVertexArray(glGenVertexArrays(1))
    for index in range(14):
        glBindBufferBase(GL_UNIFORM_BUFFER, index, on_host(GL_UNIFORM_BUFFER, np.full(4, index / 255, "f4")))
    return drawn((glDrawArrays, GL_TRIANGLES, 0, 3))[0, 0].tolist()


def test_a_stage_has_fourteen_uniform_blocks(gl_adapter):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter, profile="core") as context:
        if context.driver.gpu.device.limits["max-uniform-buffers-per-shader-stage"] < 15:
            pytest.skip("the adapter binds fewer, as `wgl info` says")
        assert sum_of_blocks() == [sum(range(14))] * 4


@pytest.mark.parametrize(
    ("header", "name", "compiles"),
    [
        ("320 es", "gl_BoundingBox", True),
        ("320 es", "gl_BoundingBoxEXT", False),
        ("310 es\n#extension GL_ANDROID_extension_pack_es31a : require", "gl_BoundingBoxEXT", True),
        ("310 es\n#extension GL_OES_tessellation_shader : require", "gl_BoundingBoxOES", False),
    ],
)
def test_a_control_shader_may_write_the_bounding_box(adapters, header, name, compiles):
    with wgl.Context(1, 1, api="gles", version=(3, 2)):
        source = f"#version {header}\nlayout(vertices = 1) out; void main() {{ {name}[1] = vec4(1); }}"
        assert glGetShaderiv(shader(GL_TESS_CONTROL_SHADER, source), GL_COMPILE_STATUS) == compiles


def initial_flags_and_pointers():
    glBindVertexArray(glGenVertexArrays(1))
    glBindBuffer(GL_ARRAY_BUFFER, name := glGenBuffers(1))
    flags, pointers = np.full(2, 7, "i4"), np.full(2, 7, np.intp)
    glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_STORAGE_FLAGS, flags)
    glBufferData(GL_ARRAY_BUFFER, 256, None, GL_STATIC_DRAW)
    glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_STORAGE_FLAGS, flags[1:])
    glVertexAttribPointer(1, 2, GL_FLOAT, False, 0, ctypes.c_void_p(24))
    for index in range(2):
        glVertexAttribFormat(index, 2, GL_FLOAT, False, 16)
        glBindVertexBuffer(index, name, 64, 8)
        glGetVertexAttribPointerv(index, GL_VERTEX_ATTRIB_ARRAY_POINTER, pointers[index:])
    return checked((flags.tolist(), pointers.tolist()))


def test_only_the_calls_that_give_them_change_storage_flags_and_attribute_pointers(both):
    ours, theirs = both(initial_flags_and_pointers, profile="core")
    assert ours == theirs
