"""Doubles in uniforms, blocks, varyings, transform feedback and attributes."""

import pytest
from storage_support import buffer, compute, contents, dispatch_after_draws, drawing, raw
from support import *

from wgl.check import Checker

SHAPES = [(1, rows) for rows in (1, 2, 3, 4)] + [(columns, rows) for columns in (2, 3, 4) for rows in (2, 3, 4)]


def type_name(columns, rows):
    return f"dmat{columns}x{rows}" if columns > 1 else f"dvec{rows}" if rows > 1 else "double"


def values(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def capturing(vertex, *names, geometry=()):
    name = program(f"#version 450\n{vertex}", geometry=geometry, link=False)
    glTransformFeedbackVaryings(name, len(names), strings(*names), GL_INTERLEAVED_ATTRIBS)
    glLinkProgram(name)
    assert program_parameter(name, GL_LINK_STATUS)
    glUseProgram(name)
    return name


def captured(draw, doubles):
    target = buffer(np.zeros(doubles), target=GL_TRANSFORM_FEEDBACK_BUFFER)
    glEnable(GL_RASTERIZER_DISCARD)
    glBeginTransformFeedback(GL_POINTS)
    draw()
    glEndTransformFeedback()
    return checked(contents(target, "f8"))


def one_point():
    glDrawArrays(GL_POINTS, 0, 1)


def active(query, name, index):
    size, type = np.zeros(1, "i4"), np.zeros(1, "u4")
    query(name, index, 32, None, size, type, np.zeros(32, "u1"))
    return int(size[0]), int(type[0])


def uniform_arrays():
    seen = []
    for columns, rows in SHAPES:
        kind = type_name(columns, rows)
        name = capturing(
            f"uniform {kind} u[3]; uniform int i = 2; out {kind} v[2]; void main() {{ v[0] = u[1]; v[1] = u[i]; }}", "v"
        )
        location, given = glGetUniformLocation(name, b"u[1]"), values(2, columns, rows)
        if columns == 1:
            globals()[f"glUniform{rows}dv"](location, 2, given)
            globals()[f"glProgramUniform{rows}d"](name, location + 1, *given[0, 0] * 3)
        else:
            shape = f"{columns}" if columns == rows else f"{columns}x{rows}"
            globals()[f"glUniformMatrix{shape}dv"](location, 2, rows == 3, given)
            globals()[f"glProgramUniformMatrix{shape}dv"](name, location, 1, rows == 4, given * 3)
        glGetUniformdv(name, location + 1, exact := np.zeros(columns * rows))
        glGetUniformfv(name, location, rounded := np.zeros(columns * rows, "f4"))
        types = sorted(active(glGetActiveUniform, name, index) for index in range(2))
        seen.append((exact, rounded, types, captured(one_point, given.size)))
    return seen


def test_uniforms_of_every_shape(both):
    np.testing.assert_equal(*both(uniform_arrays))


def blocks(qualifiers):
    members = "float a; dvec3 b; float c; dmat3x2 d; S e[2]; dmat2x3 f; double g[3]; dvec2 h;"
    storage = "uniform" if "std140" in qualifiers else "buffer"
    compute(
        f"""struct S {{ int n; dvec4 v; double w; }};
        layout({qualifiers}, binding = 0) {storage} From {{ {members} }} source;
        layout(std430, binding = 1) buffer To {{ {members} }};
        uniform int one = 1;
        shared dmat2x3 kept[2];
        void main() {{
            b = source.b.zxy; b[one] += source.g[one]; d = source.d; d[one].y *= 2;
            e[0] = source.e[one]; e[one].v.wx = source.d[2];
            kept[one] = source.f; f[0] = kept[1][one]; f[one] = source.f[0]; g = source.g; h = source.h;
        }}"""
    )
    buffer(values(100), 0, GL_UNIFORM_BUFFER if storage == "uniform" else GL_SHADER_STORAGE_BUFFER)
    target = buffer(np.zeros(100), 1)
    dispatch_after_draws(1, 1, 1)
    return checked(contents(target))


@pytest.mark.parametrize("qualifiers", ["std140", "std140, row_major", "std430", "std430, row_major"])
def test_blocks_and_shared_variables(both, qualifiers):
    np.testing.assert_equal(*both(blocks, qualifiers))


def test_varyings_keep_every_bit(context):
    def ports(storage, suffix, size=""):
        return f"""layout(location = 0) flat {storage} dvec3 a{suffix}{size};
            layout(location = 1, component = 2) flat {storage} double b{suffix}{size};
            layout(location = 2) {storage} float c{suffix}{size};
            layout(location = 3) flat {storage} dmat2x4 d{suffix}{size};"""

    name = drawing(
        f"""{ports("in", "2")} layout(std430) buffer Seen {{ dmat2x4 d; dvec3 a; double b; }};
        void main() {{ d = d2; a = a2; b = b2 * round(c2); }}""",
        f"""#version 450
        {ports("out", "0")} uniform dmat3x4 u;
        void main() {{ d0 = dmat2x4(u); a0 = u[2].xyz; b0 = u[2].w; c0 = 1; }}""",
        f"""#version 450
        layout(points) in; layout(points, max_vertices = 1) out; {ports("in", "0", "[]")} {ports("out", "1")}
        void main() {{ a1 = a0[0]; b1 = b0[0]; c1 = c0[0]; d1 = d0[0]; gl_Position = vec4(0, 0, 0, 1);
            EmitVertex(); }}""",
    )
    glUniformMatrix3x4dv(glGetUniformLocation(name, "u"), 1, False, given := values(12))
    seen = buffer(np.zeros(12))
    one_point()
    np.testing.assert_equal(contents(seen, "f8"), given)


def test_captured_doubles_are_aligned(context):
    """GLSL 4.50, section 4.4.2.1: each double, and each aggregate that holds one, takes multiples of 8 bytes."""
    source = """#version 450
        struct S { double d; float f; };
        layout(xfb_offset = 0) out Block { float a; S s[2]; float b; };
        void main() { a = 1; s = S[](S(0.1lf, 2), S(0.2lf, 3)); b = 4; }"""
    glUseProgram(program(source))
    words = captured(lambda: glDrawArrays(GL_POINTS, 0, 2), 12).reshape(2, 6)
    assert words[:, [1, 3]].tolist() == [[0.1, 0.2]] * 2
    assert words.view("f4")[:, [0, 4, 8, 10]].tolist() == [[1, 2, 3, 4]] * 2


ATTRIBUTES = """layout(location = 0) in dvec4 a; layout(location = 1) in dmat2x3 b; layout(location = 3) in double c;
    layout(location = 3, component = 2) in double d;
    out dvec4 oa; out dmat2x3 ob; out dvec2 oc; void main() { oa = a; ob = b; oc = dvec2(c, d); }"""
FIELDS = [(0, 4), (4, 3), (7, 3), (10, 2)]  # the first double and the size of each location


def point_at(given, start=None):
    for index, (first, size) in enumerate(FIELDS):
        glEnableVertexAttribArray(index)
        glVertexAttribLPointer(
            index, size, GL_DOUBLE, 96, given.ravel()[first:] if start is None else start + 8 * first
        )


def from_client_arrays(given):
    point_at(given)
    glDrawArrays(GL_POINTS, 0, len(given))


def from_a_misaligned_buffer(given):
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, b"ab" + given.tobytes(), GL_STATIC_DRAW)
    point_at(given, start=2)
    glDrawArrays(GL_POINTS, 0, len(given))


def from_instanced_bindings(given):
    glBindVertexArray(arrays := glGenVertexArrays(1))
    glBindVertexBuffer(5, buffer(given), 0, 96)
    glVertexBindingDivisor(5, 1)
    for index, (first, size) in enumerate(FIELDS):
        glEnableVertexAttribArray(index)
        glVertexAttribBinding(index, 5)
        if index % 2:
            glVertexAttribLFormat(index, size, GL_DOUBLE, 8 * first)
        else:
            glVertexArrayAttribLFormat(arrays, index, size, GL_DOUBLE, 8 * first)
    glDrawArraysInstanced(GL_POINTS, 0, 1, len(given))


def set_current(vertex):
    glVertexAttribL3d(1, *vertex[4:7])
    glVertexAttribL3dv(2, vertex[7:10])
    glVertexAttribL2d(3, *vertex[10:])
    glVertexAttribL4dv(0, vertex[:4])


def from_current_values(given):
    for vertex in given:
        set_current(vertex)
        one_point()


def between_begin_and_end(given):
    point_at(given)
    glBegin(GL_POINTS)
    set_current(given[0])
    for index in range(1, len(given)):
        glArrayElement(index)
    glEnd()


@pytest.mark.parametrize(
    ("draw", "is_listed"),
    [
        *((each, False) for each in (from_a_misaligned_buffer, from_instanced_bindings, from_current_values)),
        *((each, is_listed) for each in (from_client_arrays, between_begin_and_end) for is_listed in (False, True)),
    ],
)
def test_attributes_keep_every_bit(context, draw, is_listed):
    capturing(ATTRIBUTES, "oa", "ob", "oc")
    given = values(3, 12)
    if is_listed:
        glNewList(1, GL_COMPILE)
        draw(given)
        glEndList()
    np.testing.assert_equal(captured(lambda: glCallList(1) if is_listed else draw(given), given.size), given.ravel())


def error_of(call, *arguments):
    call(*arguments)
    return enum_name(glGetError())


def queries_and_errors():
    name = capturing(
        "in dmat2x4 a[2]; uniform dvec2 u; uniform bool b; out dvec4 v; void main() { v = b ? a[1] * u : a[0][0]; }",
        "v",
    )
    u, b = (glGetUniformLocation(name, each) for each in (b"u", b"b"))
    seen = [active(glGetActiveAttrib, name, 0), active(glGetTransformFeedbackVarying, name, 0)]
    glVertexAttribL4d(2, 0.1, 0.2, 1e300, -1e-300)
    glVertexAttribLPointer(2, 3, GL_DOUBLE, 0, None)
    for pname in (
        "CURRENT_VERTEX_ATTRIB",
        *(f"VERTEX_ATTRIB_ARRAY_{each}" for each in ("LONG", "INTEGER", "SIZE", "TYPE")),
    ):
        glGetVertexAttribLdv(2, gl(f"GL_{pname}"), answer := np.zeros(4))
        seen.append(answer.tolist())
    return [
        *seen,
        error_of(glUniform2f, u, 0, 0),
        error_of(glUniform1d, u, 0),
        error_of(glUniform1d, b, 0),
        error_of(glUniform2dv, u, 2, np.zeros(4)),
        error_of(glVertexAttribL1d, 16, 0),
        error_of(glVertexAttribLPointer, 1, 2, GL_FLOAT, 0, None),
        error_of(glVertexAttribLPointer, 1, 5, GL_DOUBLE, 0, None),
        error_of(glVertexAttribLFormat, 1, 2, GL_DOUBLE, 1 << 20),
    ]


def test_queries_and_errors(both):
    np.testing.assert_equal(*both(queries_and_errors))


def test_a_list_keeps_its_own_copy_of_doubles_and_a_binary_keeps_the_program(context):
    name = capturing("uniform dmat2 u; out dmat2 v; void main() { v = u; }", "v")
    binary = np.zeros(program_parameter(name, GL_PROGRAM_BINARY_LENGTH), "u1")
    glGetProgramBinary(name, len(binary), None, format := np.zeros(1, "u4"), binary)
    glProgramBinary(loaded := glCreateProgram(), int(format[0]), raw(binary), len(binary))
    glUseProgram(loaded)
    glNewList(1, GL_COMPILE)
    glUniformMatrix2dv(0, 1, False, given := [0.1, 0.2, 0.3, 1e300])
    glEndList()
    given.clear()
    glCallList(1)
    assert captured(one_point, 4).tolist() == [0.1, 0.2, 0.3, 1e300]


VERDICTS = {
    "in dvec4 a[8]; void main() { gl_Position = vec4(a[gl_VertexID]); }": True,
    "in dvec4 a[8]; in float b; void main() { gl_Position = vec4(a[gl_VertexID] * b); }": False,
    "layout(location = 0) out dvec3 a; layout(location = 1) out vec2 b; void main() { a.x = b.x = 1; }": False,
    "layout(location = 0, component = 1) out double a; void main() {}": False,
    "layout(location = 0, component = 2) out dvec2 a; void main() {}": False,
    "layout(xfb_offset = 4) out double a; void main() { a = 1; }": False,
    "layout(xfb_offset = 0, xfb_stride = 12) out double a; void main() { a = 1; }": False,
    "void f(float x) {} void f(double x); void main() { f(1); }": True,
    "void f(float x, double y) {} void f(double x, float y) {} void main() { f(1, 1); }": False,
    "void f(out float x) {} void main() { double d; f(d); }": True,
    "void f(inout double x) {} void main() { float x; f(x); }": False,
    "void main() { float x; x += 1.0lf; }": False,
    "void main() { dvec2 x = mat2(1); }": False,
    "void main() { double x = sin(1.0lf); }": False,
}


def verdicts():
    return [bool(program_parameter(program(f"#version 450\n{each}"), GL_LINK_STATUS)) for each in VERDICTS]


def test_what_links(both):
    ours, theirs = both(verdicts)
    assert ours == theirs == list(VERDICTS.values())


def test_the_checker_says_that_webgpu_lacks_doubles(context):
    checker = Checker(["webgpu"])
    checker.watch(context)
    program("#version 450\nuniform float u; void main() { gl_Position = vec4(u * 0.1); }")
    assert not checker.places
    program("#version 450\nuniform float u; void main() { gl_Position = vec4(u * 0.1lf); }")
    assert ["doubles" in place.problem for place in checker.places] == [True]
