"""Programs in which doubles, subroutines, tessellation, SPIR-V and pipelines meet, against Mesa."""

from itertools import product

import numpy as np
import pytest
from spirv_support import compiled, specialized
from support import *

from wgl.check import Checker

STAGES = {
    "vertex": (GL_VERTEX_SHADER, GL_VERTEX_SHADER_BIT),
    "control": (GL_TESS_CONTROL_SHADER, GL_TESS_CONTROL_SHADER_BIT),
    "evaluation": (GL_TESS_EVALUATION_SHADER, GL_TESS_EVALUATION_SHADER_BIT),
    "geometry": (GL_GEOMETRY_SHADER, GL_GEOMETRY_SHADER_BIT),
}
COMMON = """#version 450
    layout(std430, binding = 0) buffer Results { double results[]; };
    layout(location = 0) uniform int one = 1;
"""


def linked(sources, is_separable=False, is_spirv=False):
    name = glCreateProgram()
    for stage, text in sources.items():
        type, source = STAGES[stage][0], COMMON + text
        glAttachShader(name, specialized(type, compiled(type, source)) if is_spirv else shader(type, source))
    glProgramParameteri(name, GL_PROGRAM_SEPARABLE, int(is_separable))
    glLinkProgram(name)
    glGetProgramInfoLog(name, 999, None, log := np.zeros(999, "u1"))
    assert program_parameter(name, GL_LINK_STATUS), log.tobytes().rstrip(b"\0")
    return name


def from_binary(name):
    binary = np.zeros(program_parameter(name, GL_PROGRAM_BINARY_LENGTH), "u1")
    glGetProgramBinary(name, len(binary), None, format := np.zeros(1, "u4"), binary)
    glProgramBinary(loaded := glCreateProgram(), int(format[0]), binary, len(binary))
    return loaded


def stored(sources, way="program", selections=()):
    """Draw a point, or a patch of two vertices. Return the doubles that the shaders store."""
    if way == "pipeline":
        glBindProgramPipeline(pipeline := glGenProgramPipelines(1))
        for stage, text in sources.items():
            glUseProgramStages(pipeline, STAGES[stage][1], linked({stage: text}, is_separable=True))
    else:
        name = linked(sources, is_spirv=way == "spirv")
        glUseProgram(from_binary(name) if way == "binary" else name)
    for stage, indices in selections:
        glUniformSubroutinesuiv(STAGES[stage][0], len(indices), np.array(indices, "u4"))
    results = np.zeros(32)
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_SHADER_STORAGE_BUFFER, results.nbytes, results, GL_STREAM_READ)
    glBindVertexArray(glGenVertexArrays(1))
    glPatchParameteri(GL_PATCH_VERTICES, 2)
    glDrawArrays(*((GL_PATCHES, 0, 2) if "evaluation" in sources else (GL_POINTS, 0, 1)))
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, results.nbytes, results)
    return checked(results.tolist())


def assert_as_on_mesa(mesa, sources, way="program", selections=()):
    expected = mesa.call(on_mesa, stored, "compatibility", sources, "program", selections)
    assert any(expected)
    assert stored(sources, way, selections) == expected


@pytest.mark.parametrize(
    "value",
    [
        "ldexp(1.5lf, one)",
        "ldexp(dvec2(1, 3), ivec2(one)).y",
        "mix(dvec2(1), dvec2(2), bvec2(one, 0)).x",
        "Pair(1.5lf, one).first * 3",
        "one > 0 ? 1.5lf : 2.5lf",
        "double[](1, 2, 3)[one]",
    ],
)
def test_a_stage_whose_only_doubles_are_constants(context, mesa, value):
    vertex = f"""layout(std430, binding = 0) buffer Words {{ uvec2 words; }};
        struct Pair {{ double first; int second; }};
        void main() {{ words = floatBitsToUint(vec2({value})); }}"""
    assert_as_on_mesa(mesa, {"vertex": vertex})


PART = "struct Part { float narrow; dvec3 wide; double pair[2]; };"
DOUBLES_IN_PATCHES = {
    "vertex": f"""{PART} layout(location = 0) out float odd; layout(location = 1) out Part part;
        void main() {{
            double x = (gl_VertexID + one) * 0.1lf;
            odd = 3; part = Part(2, dvec3(x, -x, 1e200lf), double[](x + 1, x + 2));
        }}""",
    "control": f"""{PART} layout(vertices = 2) out; layout(location = 0) in float odd[];
        layout(location = 1) in Part part[]; layout(location = 0) out Part swapped[];
        layout(location = 8) patch out dmat2x3 whole; layout(location = 12) patch out double last;
        void main() {{
            swapped[gl_InvocationID] = part[1 - gl_InvocationID];
            swapped[gl_InvocationID].wide.zx *= 2;
            whole[gl_InvocationID] = part[gl_InvocationID].wide.yzx;
            barrier();
            if (gl_InvocationID == 0) {{ whole[one][one] = swapped[1].pair[one]; last = odd[1] + 1e-12lf; }}
            gl_TessLevelOuter = float[](1, 1, 1, 1);
        }}""",
    "evaluation": f"""{PART} layout(isolines) in; layout(location = 0) in Part swapped[];
        layout(location = 8) patch in dmat2x3 whole; layout(location = 12) patch in double last;
        layout(location = 0) out dmat2x3 matrix; layout(location = 4) out dvec4 vector;
        void main() {{
            Part own = swapped[int(gl_TessCoord.x)];
            matrix = whole; vector = dvec4(own.wide.xz, own.pair[one], last + own.narrow);
        }}""",
    "geometry": """layout(lines) in; layout(points, max_vertices = 1) out;
        layout(location = 0) in dmat2x3 matrix[]; layout(location = 4) in dvec4 vector[];
        void main() {
            for (int n = 0; n < 6; n++) results[n] = matrix[1][n / 3][n % 3];
            for (int n = 0; n < 8; n++) results[6 + n] = vector[n / 4][n % 4];
        }""",
}


@pytest.mark.parametrize("way", ["program", "pipeline", "binary", "spirv"])
def test_doubles_pass_through_every_stage(context, mesa, way):
    assert_as_on_mesa(mesa, DOUBLES_IN_PATCHES, way)


def with_subroutines(layout, body):
    return f"""{layout} subroutine void Step(inout dvec3 value); layout(location = 0) subroutine uniform Step steps[2];
        layout(index = 0) subroutine(Step) void turn(inout dvec3 value) {{ value = value.yzx; }}
        layout(index = 1) subroutine(Step) void grow(inout dvec3 value) {{ value.x *= 2; }}
        layout(index = 2) subroutine(Step) void drop(inout dvec3 value) {{ value.y = 0.1lf; }}
        dvec3 stepped(dvec3 value) {{ steps[0](value); steps[one](value); return value; }}
        void main() {{ {body} }}"""


PASSING = "layout(location = 0) in dvec3 given[]; layout(location = 0) out dvec3 made"
SUBROUTINES = {
    "vertex": with_subroutines("layout(location = 0) out dvec3 made;", "made = stepped(dvec3(1, 10, 100) * 0.7lf);"),
    "control": with_subroutines(
        f"layout(vertices = 1) out; {PASSING}[];",
        "made[gl_InvocationID] = stepped(given[1]); gl_TessLevelOuter = float[](1, 1, 1, 1);",
    ),
    "evaluation": with_subroutines(f"layout(isolines) in; {PASSING};", "made = stepped(given[0]);"),
    "geometry": with_subroutines(
        f"layout(lines) in; layout(points, max_vertices = 1) out; {PASSING};",
        "for (int n = 0; n < 3; n++) results[n] = stepped(given[0])[n];",
    ),
}


@pytest.mark.parametrize("way", ["program", "pipeline", "binary"])
def test_each_stage_selects_its_own_subroutines(context, mesa, way):
    selections = [("vertex", (1, 0)), ("control", (0, 1)), ("evaluation", (1, 1)), ("geometry", (0, 2))]
    assert_as_on_mesa(mesa, SUBROUTINES, way, selections)


def test_subroutines_leave_every_name_to_the_shader(context, mesa):
    declaration = "uniform float wgl_vertex_subroutines = 5;"
    vertex = with_subroutines(declaration, "results[0] = stepped(dvec3(wgl_vertex_subroutines)).x;")
    assert_as_on_mesa(mesa, {"vertex": vertex}, selections=[("vertex", (1, 1))])


@pytest.mark.parametrize("stage", ["control", "evaluation", "geometry"])
def test_the_checker_reports_a_stage_that_the_target_lacks_once(context, stage):
    checker = Checker(["gles"])
    checker.watch(context)
    shader(STAGES[stage][0], COMMON + DOUBLES_IN_PATCHES[stage])
    assert [enum_name(STAGES[stage][0]) in place.problem for place in checker.places] == [True]


def errors_of_each_set_of_stages():
    sources = {
        "vertex": "void main() { gl_Position = vec4(0); }",
        "control": "layout(vertices = 1) out; void main() {}",
        "evaluation": "layout(isolines) in; void main() { gl_Position = vec4(0); }",
        "geometry": "layout(lines) in; layout(points, max_vertices = 1) out; void main() {}",
    }
    programs = {stage: linked({stage: text}, is_separable=True) for stage, text in sources.items()}
    glBindProgramPipeline(pipeline := glGenProgramPipelines(1))
    errors = {}
    for mode, *has_stages in product((GL_LINES, GL_PATCHES), *[(False, True)] * len(programs)):
        for (stage, name), is_there in zip(programs.items(), has_stages, strict=True):
            glUseProgramStages(pipeline, STAGES[stage][1], name if is_there else 0)
        glDrawArrays(mode, 0, 3)
        errors[label(mode), *has_stages] = label(glGetError())
    return errors


def test_which_sets_of_stages_can_draw(both):
    ours, theirs = both(errors_of_each_set_of_stages)
    assert ours == theirs
