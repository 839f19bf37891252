"""Draws whose commands, indices or vertices a shader has written: Mesa's pixels, with nothing read back."""

import ctypes
from itertools import product

import numpy as np
import pytest
from storage_support import buffer, compute, dispatch_after_draws, drawing, raw
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core import native
from wgl.gpu.pixels import linear

COPY = """layout(std430, binding = 0) readonly buffer From { uint given[]; };
layout(std430, binding = 1) buffer To { uint words[]; };
void main() { words[gl_GlobalInvocationID.x] = given[gl_GlobalInvocationID.x]; }"""
VERTEX = """#version 450
layout(location = 0) in vec2 corner; layout(location = 1) in vec2 place; {flat} out vec2 hue;
void main() {{ gl_Position = vec4(corner + place, 0, 1); hue = vec2(gl_VertexID, {instance}); }}"""
FRAGMENT = """#version 450
{flat} in vec2 hue; out vec4 colour;
void main() {{ colour = vec4((hue + 1) / 32, gl_FrontFacing, 1); }}"""
# Points of a circle, on sixteenths of a pixel, which are the finest steps that every rasteriser has.
ANGLES = np.arange(24) * np.pi / 12
CORNERS = (np.round(np.stack([np.cos(ANGLES), np.sin(ANGLES)], 1) * 50) * 2 + 1).astype("f4") / 256
PLACES = np.array([(-132, -134), (122, -134), (-132, 118), (122, 118)], "f4") / 256
ORDER = [0, 4, 9, 13, 18, 21, 255, 255, 2, 7, 11, 16, 20, 255, 5, 255, 1, 8, 14, 19, 22, 23, 3, 6]
TYPES = {GL_UNSIGNED_BYTE: "u1", GL_UNSIGNED_SHORT: "u2", GL_UNSIGNED_INT: "u4"}


def offset(nbytes):
    return ctypes.c_void_p(nbytes)


class Copier:
    """Fills buffers through a compute shader, so that only the device knows what they hold."""

    def __init__(self):
        self.program = compute(COPY)

    def __call__(self, target, data, name=0):
        glGetIntegerv(GL_CURRENT_PROGRAM, current := np.zeros(1, "i4"))
        glUseProgram(self.program)
        words = np.frombuffer(data.tobytes() + bytes(-data.nbytes % 4), "u4")
        buffer(words)
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, name := name or buffer(np.zeros_like(words), 1))
        dispatch_after_draws(len(words), 1, 1)
        glUseProgram(int(current[0]))
        glBindBuffer(target, name)
        return name


def set_up(flat="flat", instance="gl_InstanceID", divisor=1):
    computed = Copier()
    glUseProgram(program(VERTEX.format(flat=flat, instance=instance), FRAGMENT.format(flat=flat)))
    glBindVertexArray(glGenVertexArrays(1))
    for index, data in enumerate((CORNERS, PLACES)):
        computed(GL_ARRAY_BUFFER, data)
        glVertexAttribPointer(index, 2, GL_FLOAT, False, 0, None)
        glEnableVertexAttribArray(index)
    glVertexAttribDivisor(1, divisor)
    return computed


def drawn(draw, *arguments):
    glClear(GL_COLOR_BUFFER_BIT)
    draw(*arguments)
    return checked(pixels())


def triangles(flat, instance, divisor):
    computed = set_up(flat, instance, divisor)
    commands = np.array([(6, 2, 0, 1, 9), (0, 1, 0, 0, 9), (3, 1, 7, 3, 9), (3, 0, 0, 0, 9), (3, 3, 12, 0, 9)], "i4")
    computed(GL_ARRAY_BUFFER, CORNERS[np.arange(24) * 7 % 24])
    glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)
    name = computed(GL_DRAW_INDIRECT_BUFFER, commands)
    pictures = [
        drawn(glDrawArraysIndirect, GL_TRIANGLES, offset(40)),
        drawn(glMultiDrawArraysIndirect, GL_TRIANGLES, None, 5, 20),
    ]
    computed(GL_DRAW_INDIRECT_BUFFER, np.array([(3, 2, 1, 3, 0), (7, 1, 4, -3, 3), (3, 2, 0, 0, 2)], "i4"), name)
    for type, dtype in TYPES.items():
        size = np.dtype(dtype).itemsize
        computed(GL_ELEMENT_ARRAY_BUFFER, np.array([9, 2, 1, 0, 3, 4, 5, 20, 15, 10, 9], dtype))
        pictures += [
            drawn(glDrawElementsIndirect, GL_TRIANGLES, type, offset(20)),
            drawn(glMultiDrawElementsIndirect, GL_TRIANGLES, type, None, 3, 0),
            drawn(glDrawElementsInstancedBaseVertexBaseInstance, GL_TRIANGLES, 6, type, offset(3 * size), 3, 2, 1),
        ]
    return pictures


def every_mode(modes, polygon_mode):
    computed = set_up()
    glPolygonMode(GL_FRONT_AND_BACK, polygon_mode)
    computed(GL_ELEMENT_ARRAY_BUFFER, np.array(ORDER, "u1"))
    computed(GL_DRAW_INDIRECT_BUFFER, np.array([(6, 2, 0, 0, 0), (21, 1, 2, 0, 2), (12, 1, 9, 0, 3)], "i4"))
    pictures = []
    for mode, provoking in product(modes, (GL_FIRST_VERTEX_CONVENTION, GL_LAST_VERTEX_CONVENTION)):
        if mode in (GL_QUADS, GL_QUAD_STRIP) and provoking == GL_FIRST_VERTEX_CONVENTION:
            continue  # GL leaves it to the driver whether quads follow that
        glProvokingVertex(provoking)
        glDisable(GL_PRIMITIVE_RESTART_FIXED_INDEX)
        pictures += [
            drawn(glDrawArraysIndirect, mode, offset(20)),
            drawn(glDrawElementsIndirect, mode, GL_UNSIGNED_BYTE, None),
        ]
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX)
        pictures += [
            drawn(glMultiDrawElementsIndirect, mode, GL_UNSIGNED_BYTE, None, 3, 0),
            drawn(glDrawElements, mode, 20, GL_UNSIGNED_BYTE, offset(1)),
        ]
    return pictures


def every_format(is_indirect):
    """Each format as the colour of a point, at an odd offset and stride. Then with a divisor, and with no stride."""
    computed = Copier()
    vertex = """#version 450
    layout(location = 0) in vec4 given; flat out vec4 hue;
    void main() { hue = given; gl_Position = vec4(vec2(gl_VertexID, gl_InstanceID) / 2 - 0.75, 0, 1); }"""
    glUseProgram(program(vertex, "#version 450\nflat in vec4 hue; out vec4 colour; void main() { colour = hue; }"))
    glBindVertexArray(glGenVertexArrays(1))
    glEnableVertexAttribArray(0)
    source(np.zeros((4, 4, 4), "f4"), GL_RGBA32F)
    glViewport(0, 0, 4, 4)
    computed(GL_DRAW_INDIRECT_BUFFER, np.array([4, 4, 0, 1], "u4"))
    integers = [GL_BYTE, GL_UNSIGNED_BYTE, GL_SHORT, GL_UNSIGNED_SHORT, GL_INT, GL_UNSIGNED_INT]
    packed = [GL_INT_2_10_10_10_REV, GL_UNSIGNED_INT_2_10_10_10_REV]
    cases = [(4, type, is_normalised, "u1", 37, 0) for type in integers + packed for is_normalised in (False, True)]
    cases += [(GL_BGRA, type, True, "u1", 37, 0) for type in (GL_UNSIGNED_BYTE, *packed)]
    cases += [(4, GL_FIXED, False, "u1", 37, 0), (4, GL_HALF_FLOAT, False, "f2", 38, 0)]
    cases += [(4, GL_DOUBLE, False, "f8", 40, 0), (3, GL_UNSIGNED_INT_10F_11F_11F_REV, False, "u1", 37, 0)]
    cases += [(4, GL_FLOAT, False, "f4", 16, 3), (4, GL_SHORT, True, "u1", 9, 2), (4, GL_SHORT, True, "u1", 0, 0)]
    pictures = []
    for size, type, is_normalised, dtype, stride, divisor in cases:
        data = noise(256, dtype, seed=type)
        name = computed(GL_ARRAY_BUFFER, data & 0xDD if size == 3 else data)  # without infinities or NaNs
        glVertexAttribFormat(0, size, type, is_normalised, 0)
        glBindVertexBuffer(0, name, data.itemsize, stride)
        glVertexBindingDivisor(0, divisor)
        if is_indirect:
            glDrawArraysIndirect(GL_POINTS, None)
        else:
            glDrawArraysInstancedBaseInstance(GL_POINTS, 0, 4, 4, 1)
        pictures.append(checked(pixels(4, 4, type=GL_FLOAT, dtype="f4")))
    return pictures


@pytest.fixture
def on_device(both):
    """Run a scenario as `both` does, and check that wgl reads no buffer back."""

    def run(scenario, *arguments):
        with counting(linear, "read_bytes") as readbacks:
            ours, theirs = both(scenario, *arguments, exact=False)
        assert readbacks.call_count == 0
        return ours, np.array(theirs)

    return run


@pytest.mark.parametrize(("flat", "instance", "divisor"), [("", "0", 1), ("flat", "gl_InstanceID", 2)])
def test_triangles(on_device, flat, instance, divisor):
    ours, theirs = on_device(triangles, flat, instance, divisor)
    assert all(picture.any() for picture in theirs)
    for pictures in ours:
        assert_close(pictures, theirs, 1)


def test_every_mode_of_polygon(on_device):
    modes = [GL_TRIANGLES, GL_TRIANGLE_STRIP, GL_TRIANGLE_FAN, GL_QUADS, GL_QUAD_STRIP, GL_POLYGON]
    ours, theirs = on_device(every_mode, [*modes, GL_TRIANGLES_ADJACENCY, GL_TRIANGLE_STRIP_ADJACENCY], GL_FILL)
    for pictures in map(np.array, ours):
        pictures[28:32, ..., 2] = theirs[28:32, ..., 2]  # which way a twisted quad faces depends on how it is split
        assert_close(pictures, theirs, 1)


@pytest.mark.parametrize(
    ("modes", "polygon_mode"),
    [
        ((GL_POINTS, GL_LINES, GL_LINE_STRIP, GL_LINE_LOOP, GL_LINES_ADJACENCY, GL_LINE_STRIP_ADJACENCY), GL_FILL),
        ((GL_POLYGON, GL_QUADS), GL_LINE),
    ],
    ids=label,
)
def test_every_mode_of_point_and_line(on_device, modes, polygon_mode):
    ours, theirs = on_device(every_mode, modes, polygon_mode)
    for pictures in ours:
        for number, (mine, mesas) in enumerate(zip(pictures, theirs, strict=True)):
            differing = (abs(mine[..., :2].astype(int) - mesas[..., :2]) > 1).any(-1)
            assert differing.sum() <= len(np.unique(mesas.reshape(-1, 4), axis=0)), number  # an end of each line


@pytest.mark.parametrize("is_indirect", [False, True])
def test_every_format_of_vertex(on_device, is_indirect):
    ours, theirs = on_device(every_format, is_indirect)
    for pictures in ours:
        np.testing.assert_allclose(pictures, theirs, rtol=2e-5, atol=1e-7)  # Mesa divides GL_FIXED by 65,535


@pytest.mark.counts_work
@pytest.mark.parametrize("mode", [GL_TRIANGLES, GL_POINTS], ids=label)
def test_a_frame_of_indirect_draws_has_one_pass_and_no_wait(context, mode):
    computed = set_up("", "0")
    computed(GL_ELEMENT_ARRAY_BUFFER, np.arange(0, 24, 4, dtype="u2"))
    computed(GL_DRAW_INDIRECT_BUFFER, np.array([(6, 1, 0, 0, place) for place in range(4)], "i4"))
    with (
        counting(native, "begin_render_pass") as passes,
        counting(native, "submit") as submits,
        counting(native, "wait_for") as waits,
    ):
        for command in range(4):
            glDrawElementsIndirect(mode, GL_UNSIGNED_SHORT, offset(20 * command))
            glDrawArrays(GL_TRIANGLES, 0, 3)
        assert submits.call_count == 0
        glFlush()
    assert (passes.call_count, submits.call_count, waits.call_count) == (1, 1, 0)


def many_commands(mode):
    """More commands than a workgroup has invocations, each with a pixel of its own, or with nothing to draw."""
    computed = Copier()
    vertex = """#version 450
    flat out int number;
    void main() {
        number = gl_VertexID / 3;
        vec2 corner = vec2(gl_VertexID % 3 == 1, gl_VertexID % 3 == 2) / 2 + 0.375;
        gl_Position = vec4((vec2(number % 32, number / 32) + corner) / 16 - 1, 0, 1);
    }"""
    fragment = "#version 450\nflat in int number; out vec4 colour; void main() { colour = vec4(number % 7 + 1) / 31; }"
    glUseProgram(program(vertex, fragment))
    glBindVertexArray(glGenVertexArrays(1))
    glEnable(GL_BLEND)
    glBlendFunc(GL_ONE, GL_ONE)
    commands = [(3, instances % 3, 3 * number, 5) for number, instances in enumerate(noise(1000).tolist())]
    computed(GL_DRAW_INDIRECT_BUFFER, np.array(commands, "u4"))
    return drawn(glMultiDrawArraysIndirect, mode, None, 1000, 0)


@pytest.mark.parametrize("mode", [GL_TRIANGLES, GL_TRIANGLE_STRIP], ids=label)
def test_many_commands(on_device, mode):
    ours, theirs = on_device(many_commands, mode)
    assert theirs.any(-1).sum() > 500
    for picture in ours:
        assert_close(picture, theirs, 1)


def wild_commands(mode, is_wild):
    """What the wild commands draw is undefined, but their arrays' places keep it out of the upper left quarter."""
    computed, most = set_up("", "0"), 2**32 - 1
    computed(GL_ELEMENT_ARRAY_BUFFER, np.array([0, 8, 16, *[2**31 - 9] * 3 * is_wild], "u4"))
    wild = [(most, 1, most, 0, 0), (3, most, 3, 0, 0), (3, 1, 0, 2**31, 0), (3, 1, 3, 0, most - 3), (99, 1, 3, 0, 1)]
    commands = [*wild * is_wild, (3, 1, 0, 0, 2)]
    computed(GL_DRAW_INDIRECT_BUFFER, np.array(commands, "u4"))
    return drawn(glMultiDrawElementsIndirect, mode, GL_UNSIGNED_INT, None, len(commands), 0)[16:, :16]


@pytest.mark.parametrize("mode", [GL_TRIANGLES, GL_TRIANGLE_FAN], ids=label)
def test_wild_commands_harm_no_other(gl_adapter, mesa, mode):
    expected = mesa.call(on_mesa, wild_commands, "core", mode, False)
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter):
        assert_close(wild_commands(mode, True), expected, 1)


def frames(mode, is_mapped):
    """One buffer has the command, the indices and the vertices, which each dispatch changes, and a fragment count."""
    step = compute("""layout(std430, binding = 0) buffer All { uint command[5], indices[3], corners[8], turn; };
    void main() {
        turn++;
        command = uint[](3u + turn % 2u * 3u, 1u, 10u, 0u, 0u);
        indices = uint[](turn % 4u * 0x10000u + 4u, 0x60005u, 0x70003u);
        for (uint each = 0u; each < 8u; each++) {
            corners[each] = packHalf2x16(vec2((each * uvec2(3, 5) + turn * each * each) % 8u) / 4 - 0.90625);
        }
    }""")
    vertex = "#version 450\nlayout(location = 0) in vec4 corner; void main() { gl_Position = corner; }"
    plain = drawing("out vec4 colour; void main() { colour = vec4(1); }", vertex)
    counting_fragments = drawing(
        """layout(std430, binding = 0) buffer All { uint words[]; }; out vec4 colour;
        void main() { colour = vec4(1); atomicAdd(words[17], 1u); }""",
        vertex,
    )
    glBindVertexArray(glGenVertexArrays(1))
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name := glGenBuffers(1))
    access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
    glBufferStorage(GL_SHADER_STORAGE_BUFFER, 72, np.zeros(72, "u1"), access)
    if is_mapped:
        glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 72, access)
    for target in (GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER, GL_DRAW_INDIRECT_BUFFER):
        glBindBuffer(target, name)
    glVertexAttribPointer(0, 2, GL_HALF_FLOAT, False, 0, offset(32))
    glEnableVertexAttribArray(0)
    pictures = []
    for drawer in (plain, plain, counting_fragments, plain):
        glUseProgram(step)
        dispatch_after_draws(1, 1, 1)
        glUseProgram(drawer)
        pictures += [
            drawn(glDrawElementsIndirect, mode, GL_UNSIGNED_SHORT, None),
            drawn(glDrawElements, mode, 6, GL_UNSIGNED_SHORT, offset(20)),
            drawn(glDrawArrays, mode, 1, 6),
        ]
    return pictures


@pytest.mark.parametrize(("mode", "is_mapped"), list(product((GL_TRIANGLES, GL_TRIANGLE_STRIP), (False, True))))
def test_each_frame_sees_its_own_dispatch(on_device, mode, is_mapped):
    ours, theirs = on_device(frames, mode, is_mapped)
    assert len({picture.tobytes() for picture in theirs}) > 6
    for pictures in ours:
        assert_close(pictures, theirs, 0)


def needing_the_host():
    computed = set_up()
    computed(GL_DRAW_INDIRECT_BUFFER, np.array([(15, 4, 0, 0)], "i4"))
    glBeginQuery(GL_PRIMITIVES_GENERATED, query := glGenQueries(1))
    glDrawArraysIndirect(GL_TRIANGLE_FAN, None)
    glEndQuery(GL_PRIMITIVES_GENERATED)
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, count := np.zeros(1, "u4"))
    glEnable(GL_COLOR_LOGIC_OP)
    glLogicOp(GL_INVERT)
    glDrawArraysIndirect(GL_TRIANGLE_FAN, offset(0))
    return int(count[0]), checked(pixels())


def test_draws_that_need_the_host_read_their_commands_back(both):
    ours, (count, expected) = both(needing_the_host, exact=False)
    for counted, picture in ours:
        assert counted == count == 52
        assert_close(picture, expected, 1)


def test_indices_that_are_only_copied_are_read_back_once(context):
    set_up()
    glBindBuffer(GL_COPY_READ_BUFFER, glGenBuffers(1))
    glBufferData(GL_COPY_READ_BUFFER, 1 << 17, raw(indices := np.arange(1 << 17, dtype="u1") % 24), GL_STATIC_DRAW)
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, indices.nbytes, None, GL_STATIC_DRAW)
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ELEMENT_ARRAY_BUFFER, 0, 0, indices.nbytes)
    with counting(linear, "read_bytes") as readbacks:
        for _ in range(3):
            glDrawElements(GL_TRIANGLE_FAN, 24, GL_UNSIGNED_BYTE, None)
    assert readbacks.call_count == 1
