"""Subroutines: what compiles and links, what a program reports, and what a selection draws."""

import numpy as np
import pytest
from support import *

import wgl
from wgl import glsl
from wgl.errors import GLError

VS, GS, FS, CS = GL_VERTEX_SHADER, GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER, GL_COMPUTE_SHADER
COVER = "vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1)"
PER_VERTEX = "out gl_PerVertex { vec4 gl_Position; };"
VERTEX = f"""#version 450
    {PER_VERTEX} layout(location = 0) flat out int given;
    subroutine int Number();
    layout(index = 1) subroutine(Number) int twenty() {{ return 20; }}
    layout(index = 0) subroutine(Number) int ten() {{ return 10; }}
    subroutine uniform Number number;
    void main() {{ given = number(); gl_Position = {COVER}; }}"""
FRAGMENT = """#version 450
    layout(location = 0) flat in int given; out vec4 color;
    uniform int chosen; uniform sampler2D image;
    struct Pair { int a, b; };
    subroutine int Step(int);
    subroutine void Finish(inout Pair pair, out float alpha, sampler2D);
    layout(location = 1) subroutine uniform Step steps[3][6];
    layout(location = 0) subroutine uniform Finish finish;
    layout(index = 0) subroutine(Step) int next(int x) { return x + 1; }
    layout(index = 1) subroutine(Step) int twice(int x) { return x * 2; }
    layout(index = 2) subroutine(Finish) void swap(inout Pair p, out float a, sampler2D s) {
        p = Pair(p.b, p.a); a = 1;
    }
    layout(index = 3) subroutine(Finish) void again(inout Pair p, out float a, sampler2D s) {
        p.a = steps[0][1](p.a); a = texelFetch(s, ivec2(0), 0).g;
    }
    layout(index = 4) subroutine(Step) int less(int x) { return x - 3; }
    void main() {
        Pair pair = Pair(steps[2][5](given), steps[chosen / 6][chosen % 6](twice(given)));
        finish(pair, color.a, image);
        color.rgb = vec3(pair.a, pair.b, steps.length() * 10 + steps[pair.a++].length()) / 255.0;
    }"""
STEPS = [(0, 1, 4)[(element + element // 5) % 3] for element in range(18)]


def select(stage, *indices):
    glUniformSubroutinesuiv(stage, len(indices), np.array(indices, "u4"))


def selection(stage, count):
    values = np.zeros((count, 1), "u4")
    for location in range(count):
        glGetUniformSubroutineuiv(stage, location, values[location])
    return values.ravel().tolist()


def drawn():
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return pixels(1, 1).ravel().tolist()


def prepare():
    glBindVertexArray(glGenVertexArrays(1))
    texture(GL_TEXTURE_2D, GL_RGBA8, np.full((1, 1, 4), 77, "u1"))


def selections():
    prepare()
    glUseProgram(name := program(VERTEX, FRAGMENT))
    results = [drawn(), selection(VS, 1), selection(FS, 19)]
    select(VS, 1)
    for finish in (2, 3):
        select(FS, finish, *STEPS)
        for chosen in range(18):
            glUniform1i(glGetUniformLocation(name, b"chosen"), chosen)
            results.append(drawn())
    results += selection(VS, 1), selection(FS, 19)
    glUseProgram(name)
    return checked([*results, selection(VS, 1), drawn()])


def test_calls_follow_the_selection_until_the_program_is_used_again(context):
    """Mesa numbers the elements of an array of arrays wrongly, so the expected values are worked out here."""
    step = {0: lambda x: x + 1, 1: lambda x: x * 2, 4: lambda x: x - 3}
    first, others = step[STEPS[17]](20), [step[each](40) for each in STEPS]
    defaults = [21, 11, 36, 255]
    assert selections() == [
        *(defaults, [0], [2, *[0] * 18]),
        *([other, first, 36, 255] for other in others),
        *([step[STEPS[1]](first), other, 36, 77] for other in others),
        *([1], [3, *STEPS], [0], defaults),
    ]


TINTS = """
    subroutine vec4 Tint(vec4 base); subroutine uniform Tint tint;
    layout(index = 0) subroutine(Tint) vec4 darker(vec4 base) { return base * 0.5; }
    layout(index = 1) subroutine(Tint) vec4 turned(vec4 base) { return base.yzwx; }"""
TINTED = f"""#version 450
    layout(location = 0) flat in int given; out vec4 color; {TINTS}
    void main() {{ color = tint(vec4(given, 40, 80, 160) / 255.0); }}"""
PASSING = """#version 450
    layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
    in gl_PerVertex { vec4 gl_Position; } gl_in[]; out gl_PerVertex { vec4 gl_Position; };
    layout(location = 0) flat in int taken[]; layout(location = 0) flat out int given;
    subroutine void Emit(int corner); subroutine uniform Emit emit;
    void put(int corner, int more) { gl_Position = gl_in[corner].gl_Position; given = taken[0] + more; EmitVertex(); }
    layout(index = 0) subroutine(Emit) void plain(int corner) { put(corner, 0); }
    layout(index = 1) subroutine(Emit) void raised(int corner) { put(corner, 100); }
    void main() { emit(0); emit(1); emit(2); }"""


def stages_of_one_program():
    prepare()
    glUseProgram(name := program(VERTEX, TINTED, PASSING))
    results = []
    for stage in (VS, GS, FS):
        select(stage, 1)
        results.append(drawn())
    glLinkProgram(name)
    return checked([*results, drawn()])


def pipelines():
    prepare()
    vertex, fragment = (glCreateShaderProgramv(*each) for each in ((VS, 1, strings(VERTEX)), (FS, 1, strings(TINTED))))
    glGenProgramPipelines(1, names := np.zeros(1, "u4"))
    glBindProgramPipeline(pipeline := int(names[0]))
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex)
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment)
    select(VS, 1)
    select(FS, 1)
    results = [drawn()]
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment)
    results.append(drawn())
    glBindProgramPipeline(pipeline)
    return checked([*results, drawn()])


def display_lists():
    prepare()
    glUseProgram(program(VERTEX, TINTED))
    glNewList(1, GL_COMPILE)
    select(FS, 1)
    glEndList()
    before = drawn()
    glCallList(1)
    return checked([before, drawn()])


def dispatches():
    source = f"""#version 450
        layout(local_size_x = 1) in; layout(std430, binding = 0) buffer Values {{ vec4 value; }}; {TINTS}
        void main() {{ value = tint(value); }}"""
    glAttachShader(name := glCreateProgram(), shader(CS, source))
    glLinkProgram(name)
    glUseProgram(name)
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_SHADER_STORAGE_BUFFER, 16, values := np.array([8, 16, 32, 64], "f4"), GL_DYNAMIC_COPY)
    for index in (0, 1, 1, 0):
        select(CS, index)
        glDispatchCompute(1, 1, 1)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 16, values)
    return checked(values.tolist())


@pytest.mark.parametrize("scenario", [display_lists, dispatches])
def test_selections_act_as_on_mesa(both, scenario):
    ours, theirs = both(scenario)
    assert ours == theirs and theirs[0] != theirs[1]


def test_each_stage_has_its_own_selection_and_linking_resets_them(context):
    assert stages_of_one_program() == [[10, 20, 40, 80], [60, 20, 40, 80], [40, 80, 160, 120], [5, 20, 40, 80]]


def test_a_pipeline_resets_the_stages_that_it_is_given(context):
    assert pipelines() == [[40, 80, 160, 20], [10, 20, 40, 80], [5, 20, 40, 80]]


def test_contexts_that_share_a_program_select_apart(adapters):
    with wgl.Context(SIZE, SIZE, adapter=adapters[0]) as first:
        prepare()
        glUseProgram(name := program(VERTEX, TINTED))
        select(FS, 1)
        with wgl.Context(SIZE, SIZE, share=first):
            prepare()
            glUseProgram(name)
            select(VS, 1)
            assert drawn() == [10, 20, 40, 80]
        assert drawn() == [40, 80, 160, 10]


def test_a_program_binary_keeps_its_subroutines(context):
    prepare()
    linked = program(VERTEX, TINTED)
    data, format, length = glGetProgramBinary(linked, program_parameter(linked, GL_PROGRAM_BINARY_LENGTH))
    glProgramBinary(loaded := glCreateProgram(), format, data, length)
    glUseProgram(loaded)
    select(FS, glGetSubroutineIndex(loaded, FS, b"turned"))
    assert drawn() == [40, 80, 160, 10]


def test_the_shaders_of_a_stage_share_types_and_uniforms(context):
    prepare()
    head = "#version 450\nstruct S { float x; }; subroutine float Shade(S s);"
    one = f"{head} subroutine uniform Shade shades[]; subroutine(Shade) float same(S s) {{ return s.x; }}"
    other = f"{head} subroutine(Shade) float none(S s) {{ return 0.0; }} subroutine uniform Shade shades[]; "
    main = "out vec4 color; float late(); void main() { color = vec4(shades[0](S(1)), late(), 0, 0); }"
    glUseProgram(name := program(VERTEX, [one + main, other + "float late() { return shades[2](S(0.2)); }"]))
    same, none = (glGetSubroutineIndex(name, FS, each) for each in (b"same", b"none"))
    select(FS, none, none, same)
    assert drawn() == [0, 51, 0, 0]


REFLECTED = """#version 450
    subroutine float A(); subroutine float B(); out vec4 color;
    layout(index = 2) subroutine(A, B) float shared_one() { return 1.0; }
    layout(index = 0) subroutine(A) float of_a() { return 2.0; }
    layout(index = 1) subroutine(B) float b() { return 3.0; }
    layout(location = 2) subroutine uniform B several[3];
    layout(location = 0) subroutine uniform A single;
    void main() { color = vec4(several[2](), single(), 0, 0); }"""
QUERIES = """
    glGetProgramStageiv(name, FS, GL_ACTIVE_SUBROUTINES, out)
    glGetProgramStageiv(name, FS, GL_ACTIVE_SUBROUTINE_UNIFORMS, out)
    glGetProgramStageiv(name, FS, GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS, out)
    glGetProgramStageiv(name, FS, GL_ACTIVE_SUBROUTINE_MAX_LENGTH, out)
    glGetProgramStageiv(name, FS, GL_ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH, out)
    glGetProgramStageiv(name, GS, GL_ACTIVE_SUBROUTINES, out)
    glGetProgramiv(name, GL_ACTIVE_UNIFORMS, out)
    glGetProgramInterfaceiv(name, GL_FRAGMENT_SUBROUTINE_UNIFORM, GL_MAX_NUM_COMPATIBLE_SUBROUTINES, out)
    glGetProgramInterfaceiv(name, GL_VERTEX_SUBROUTINE, GL_ACTIVE_RESOURCES, out)
    glGetSubroutineIndex(name, FS, b"shared_one")
    glGetSubroutineIndex(name, VS, b"shared_one")
    glGetProgramResourceIndex(name, GL_FRAGMENT_SUBROUTINE, b"b")
    glGetSubroutineUniformLocation(name, FS, b"several")
    glGetSubroutineUniformLocation(name, FS, b"several[2]")
    glGetSubroutineUniformLocation(name, FS, b"several[3]")
    glGetSubroutineUniformLocation(name, VS, b"single")
    glGetUniformLocation(name, b"single")
    glGetActiveSubroutineUniformiv(name, FS, several, GL_UNIFORM_SIZE, out)
    glGetActiveSubroutineUniformiv(name, FS, several, GL_UNIFORM_NAME_LENGTH, out)
    glGetActiveSubroutineUniformiv(name, FS, several, GL_NUM_COMPATIBLE_SUBROUTINES, out)
    glGetActiveSubroutineUniformiv(name, FS, 2, GL_UNIFORM_SIZE, out)
    glGetActiveSubroutineUniformName(name, FS, several, 12, None, out)
    glGetActiveSubroutineName(name, FS, 3, 12, None, out)
    glGetUniformSubroutineuiv(FS, 0, out)
    glUseProgram(name)
    select(FS, 0, 0, 1, 2)
    select(FS, 0, 0, 1, 2, 3)
    select(FS, 1, 0, 1, 2, 1)
    select(GS)
    select(FS, 2, 0, 1, 2, 1)
    glGetUniformSubroutineuiv(FS, 3, out)
    glGetUniformSubroutineuiv(FS, 5, out)
"""


def queries():
    name = program(VERTEX, REFLECTED)
    several = glGetProgramResourceIndex(name, GL_FRAGMENT_SUBROUTINE_UNIFORM, b"several")
    return run_script(QUERIES, {**globals(), "name": name, "several": several})


def test_queries_and_errors_are_mesas(both):
    assert_same_transcripts(*both(queries, profile="core"))


def test_a_refused_selection_changes_nothing(context):
    glUseProgram(name := program(VERTEX, REFLECTED))
    select(FS, 2, 99, 1, 2, 1)  # location 1 has no uniform, so its index is ignored
    with pytest.raises(GLError, match=r"indices\[4\] is 0, and `several\[0\]` takes \[1, 2\]"):
        select(FS, 0, 0, 2, 2, 0)
    assert selection(FS, 5) == [2, GL_INVALID_INDEX, 1, 2, 1]
    assert glGetActiveSubroutineName(name, FS, 2) == b"shared_one"


T = "subroutine void T(); "
F = T + "subroutine(T) void f() {} "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subroutine void T() {}", "subroutine type `T` cannot have a body"),
        (T + "subroutine(T) void f();", "subroutine `f` needs a body"),
        (T + "subroutine(T) void f(out int x) {}", "`void f(out int)` does not match subroutine type `void T()`"),
        (T + "uniform T u;", "`T` is a subroutine type, which only a `subroutine uniform` can have"),
        (T + "subroutine T u;", "must be declared as `subroutine uniform`"),
        ("void g() { subroutine int u; }", "a variable inside a function cannot be `subroutine`"),
        (T + "void g() { T(); }", "`T` is a subroutine type, not a function"),
        (F + "subroutine uniform T u, v; bool g() { return u == v; }", "`u` is a subroutine uniform, and can only be"),
        (F + "subroutine uniform T u[2]; void g() { u(); }", "only an element can be called"),
        (F + "subroutine uniform T u[2]; void g() { u[2](); }", "index 2 of `u` of type int[2] is outside 0 to 1"),
        (F + "subroutine uniform T u; void g() { u(1); }", "`u(int)` does not match `T()`"),
        (T + "layout(index = 256) subroutine(T) void f() {}", "index 256 is outside 0 to 255"),
        (T + "subroutine uniform T u;", "no vertex shader defines a subroutine of that type"),
        (F + "void f(int x) {}", "`f` is a subroutine, and the vertex shader has another function of that name"),
        (T + "subroutine uniform T u; subroutine(T) void f() { u(); }", "GLSL allows no recursion"),
        (F + "subroutine uniform T u[1025];", "GL_MAX_SUBROUTINE_UNIFORM_LOCATIONS is 1024"),
        (F + "layout(location = 1) subroutine uniform T u, v;", "`u` and `v` share location 1"),
        (T + "".join(f"layout(index = 1) subroutine(T) void {n}() {{}}" for n in "fg"), "`f` and `g` share index 1"),
        (T + "".join(f"subroutine(T) void f{n}() {{}}" for n in range(257)), "GL_MAX_SUBROUTINES is 256"),
    ],
    ids=lambda value: value[-40:],
)
def test_the_log_names_the_fault(text, message):
    with pytest.raises((glsl.CompileError, glsl.LinkError)) as caught:
        glsl.link([glsl.compile_shader(f"#version 450\n{text} void main() {{}}", "vertex")])
    assert message in caught.value.log
