"""Components of locations, the layout of transform feedback, and the reflection of OpenGL 4's resources."""

import ctypes

import numpy as np
import pytest
from support import *

UNTOUCHED, WORDS = -7, 24


def source_of(declarations, body):
    return f"#version 450\n{declarations}\nvoid main() {{ {body} }}"


def used(name):
    glGetProgramInfoLog(name, 999, None, log := ctypes.create_string_buffer(999))
    assert program_parameter(name, GL_LINK_STATUS), log.value
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    return name


def agree(both, scenario, *arguments):
    ours, theirs = both(scenario, *arguments, profile="core")
    assert ours == theirs
    return theirs


def shared_locations():
    vertex = source_of(
        """layout(location = 1, component = 3) in float w; layout(location = 1, component = 1) in vec2 yz;
        out B { layout(location = 4, component = 2) vec2 a; layout(location = 2) float b; };""",
        "a = yz; b = w; gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);",
    )
    fragment = source_of(
        """in B { layout(location = 4, component = 2) vec2 a; layout(location = 2) float b; };
        layout(location = 0, component = 2) out vec2 high; layout(location = 0, component = 1) out float green;
        layout(location = 0) out float red;""",
        "high = a / 255.0; green = b / 255.0; red = 1.0;",
    )
    used(program(vertex, fragment))
    glVertexAttrib4f(1, 10, 20, 30, 40)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(1, 1).ravel().tolist())


def test_attributes_varyings_and_colours_share_locations(both):
    assert agree(both, shared_locations) == [255, 40, 20, 30]


def resources(name, interface, *properties):
    """Each resource's properties, by its name. Buffers have none, and go by their first property."""
    count, found = np.zeros(1, "i4"), {}
    glGetProgramInterfaceiv(name, interface, GL_ACTIVE_RESOURCES, count)
    for index in range(count[0]):
        values, text = np.zeros(len(properties), "i4"), ctypes.create_string_buffer(64)
        glGetProgramResourceiv(name, interface, index, len(values), np.uint32(properties), len(values), None, values)
        if interface not in (GL_TRANSFORM_FEEDBACK_BUFFER, GL_ATOMIC_COUNTER_BUFFER):
            glGetProgramResourceName(name, interface, index, 64, None, text)
        found[text.value.decode() or int(values[0])] = values.tolist()
    return found


# The outputs, what is written to them from the int `n`, and the names for glTransformFeedbackVaryings.
CAPTURES = {
    "gaps": (
        "layout(xfb_offset = 12) out ivec2 a; layout(xfb_offset = 4) out int b; layout(xfb_stride = 28) out;",
        "a = ivec2(n, n + 1); b = n + 2;",
        [],
    ),
    "buffers": (
        "layout(xfb_buffer = 3, xfb_offset = 0) out int a[2]; layout(xfb_buffer = 1, xfb_offset = 4) out int b;",
        "a = int[](n, n + 1); b = n + 2;",
        ["gl_Position"],
    ),
    "block": (
        "layout(xfb_buffer = 2) out B { layout(xfb_offset = 8) int a; int b; layout(xfb_offset = 0) int c; } o;",
        "o.a = n; o.b = n + 1; o.c = n + 2;",
        [],
    ),
    "struct": (
        "struct S { int a; ivec2 b; }; layout(xfb_offset = 4) out S s[2];",
        "s = S[](S(n, ivec2(n + 1)), S(n + 2, ivec2(n + 3)));",
        [],
    ),
    "markers": (
        "out int a, b, c;",
        "a = n; b = n + 1; c = n + 2;",
        ["gl_SkipComponents2", "a", "gl_SkipComponents1", "b", "gl_NextBuffer", "c", "gl_SkipComponents3"],
    ),
}


def captures(has_geometry):
    seen = {}
    glEnable(GL_RASTERIZER_DISCARD)
    for case, (outputs, body, names) in CAPTURES.items():
        body = f"gl_Position = vec4(0); {body}"
        if has_geometry:
            layout = "layout(points) in; layout(points, max_vertices = 1) out;"
            geometry = source_of(layout + outputs, f"int n = 10 * gl_PrimitiveIDIn; {body} EmitVertex();")
            name = program(source_of("", ""), geometry=geometry, link=False)
        else:
            name = program(source_of(outputs, f"int n = 10 * gl_VertexID; {body}"), link=False)
        glTransformFeedbackVaryings(name, len(names), strings(*names), GL_INTERLEAVED_ATTRIBS)
        glLinkProgram(name)
        used(name)
        words, buffers = np.full((4, WORDS), UNTOUCHED, "i4"), [glGenBuffers(1) for _ in range(4)]
        for index, buffer in enumerate(buffers):
            glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, index, buffer)
            glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 4 * WORDS, words[index], GL_STREAM_READ)
        glBeginTransformFeedback(GL_POINTS)
        glDrawArrays(GL_POINTS, 0, 2)
        glDrawArrays(GL_POINTS, 0, 1)
        glEndTransformFeedback()
        for index, buffer in enumerate(buffers):
            glBindBuffer(GL_COPY_READ_BUFFER, buffer)
            glGetBufferSubData(GL_COPY_READ_BUFFER, 0, 4 * WORDS, words[index])
        properties = GL_BUFFER_BINDING, GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE
        seen[case] = words.tolist(), resources(name, GL_TRANSFORM_FEEDBACK_BUFFER, *properties)
    return checked(seen)


@pytest.mark.parametrize("has_geometry", [False, True])
def test_captures_go_to_their_offsets_and_leave_the_gaps(both, has_geometry):
    words, _ = agree(both, captures, has_geometry)["gaps"]
    assert words[0][7:14] == [UNTOUCHED, 12, UNTOUCHED, 10, 11, UNTOUCHED, UNTOUCHED]


COMPUTE = source_of(
    """layout(local_size_x = 2, local_size_y = 3) in;
    struct S { vec3 a; float b[2]; };
    layout(std430, binding = 3) buffer Data { layout(offset = 16) mat2 m; layout(align = 64) S fixed_[2]; S rest[]; };
    layout(std140, binding = 4) buffer Rows { layout(row_major) mat3x2 grid[2][3]; } rows[2];
    layout(binding = 1, offset = 8) uniform atomic_uint counters[2];
    layout(binding = 1) uniform atomic_uint next;
    layout(binding = 2) uniform atomic_uint other;
    layout(location = 7) uniform float weights[2][3];
    layout(location = 20, binding = 2, r32f) uniform image2D images[2];
    layout(location = 30, binding = 5) uniform sampler2D maps[2][2];""",
    """uint i = atomicCounterIncrement(counters[1]) + atomicCounter(counters[0]) + atomicCounter(next);
    i += atomicCounter(other);
    m[0][0] = weights[i][i] + rows[0].grid[i][i][0][0] + rows[1].grid[i][i][0][0] + fixed_[i].a.x + fixed_[i].b[i];
    rest[i].a = imageLoad(images[i], ivec2(0)).xyz; rest[i].b[i] = textureLod(maps[i][i], vec2(0), 0).x;""",
)


def reflection():
    name = glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, strings(COMPUTE))
    glShaderStorageBlockBinding(name, glGetProgramResourceIndex(name, GL_SHADER_STORAGE_BLOCK, b"Rows[1]"), 7)
    variable = GL_TYPE, GL_ARRAY_SIZE, GL_OFFSET, GL_ARRAY_STRIDE
    buffer = GL_BUFFER_BINDING, GL_BUFFER_DATA_SIZE, GL_NUM_ACTIVE_VARIABLES, GL_REFERENCED_BY_VERTEX_SHADER
    of_members = GL_MATRIX_STRIDE, GL_IS_ROW_MAJOR, GL_TOP_LEVEL_ARRAY_SIZE, GL_TOP_LEVEL_ARRAY_STRIDE
    seen = resources(name, GL_UNIFORM, *variable, GL_LOCATION, GL_REFERENCED_BY_COMPUTE_SHADER)
    seen |= resources(name, GL_BUFFER_VARIABLE, *variable, *of_members)
    seen |= resources(name, GL_SHADER_STORAGE_BLOCK, *buffer) | resources(name, GL_ATOMIC_COUNTER_BUFFER, *buffer)
    values = np.zeros((5, 3), "i4")
    glGetProgramiv(name, GL_COMPUTE_WORK_GROUP_SIZE, values[0])
    glGetActiveAtomicCounterBufferiv(name, 0, GL_ATOMIC_COUNTER_BUFFER_DATA_SIZE, values[1])
    glGetUniformiv(name, 33, values[2])
    glGetUniformiv(name, 21, values[3])
    glProgramUniform1i(name, 21, 6)
    glGetUniformiv(name, 21, values[4])
    return checked(seen | {"values": values.tolist()})


def test_reflection_of_storage_counters_images_and_arrays_of_arrays(both):
    assert agree(both, reflection)["values"] == [[2, 3, 1], [20, 0, 0], [8, 0, 0], [3, 0, 0], [6, 0, 0]]


def test_built_ins_are_captured_and_an_array_of_blocks_takes_consecutive_buffers(context):
    """GLSL 4.50, section 4.4.2.1."""
    outputs = "layout(xfb_buffer = 1, xfb_offset = 4) out B { int a; int b; } o[2];"
    outputs += "out gl_PerVertex { vec4 gl_Position; layout(xfb_offset = 8) float gl_PointSize; };"
    used(program(source_of(outputs, "o[0].a = 1; o[0].b = 2; o[1].a = 3; o[1].b = 4; gl_PointSize = 2.0;")))
    expected = [[UNTOUCHED, UNTOUCHED, np.float32(2).view("i4")], [UNTOUCHED, 1, 2], [UNTOUCHED, 3, 4]]
    buffers = {index: glGenBuffers(1) for index in range(3)}
    for index, buffer in buffers.items():
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, index, buffer)
        glNamedBufferData(buffer, 12, np.full(3, UNTOUCHED, "i4"), GL_STREAM_READ)
    glBeginTransformFeedback(GL_POINTS)
    glDrawArrays(GL_POINTS, 0, 1)
    glEndTransformFeedback()
    for index, buffer in buffers.items():
        glGetNamedBufferSubData(buffer, 0, 12, words := np.zeros(3, "i4"))
        assert words.tolist() == expected[index]


def test_a_million_buffer_variables_are_refused_before_they_are_listed(context):
    def log_of(members):
        text = source_of(f"layout(local_size_x = 1) in; struct S {{ float a; }}; buffer B {{ {members} }};", "")
        return glGetProgramInfoLog(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, [text]))

    assert not log_of("S cells[4000000];")
    assert b"1000000 buffer variables" in log_of("S cells[1][1000][1000];")
