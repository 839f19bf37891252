"""Tessellation: the primitives of each domain, and the values that pass through the stages."""

import ctypes
import re
from collections import Counter
from itertools import product

import numpy as np
import pytest
from support import *

import wgl
from wgl.gpu.listing import program_listing
from wgl.gpu.tessellation import recording

DOMAINS = ("triangles", "quads", "isolines")
SPACINGS = ("equal_spacing", "fractional_even_spacing", "fractional_odd_spacing")
STAGES = {
    "vertex": GL_VERTEX_SHADER,
    "control": GL_TESS_CONTROL_SHADER,
    "evaluation": GL_TESS_EVALUATION_SHADER,
    "geometry": GL_GEOMETRY_SHADER,
    "fragment": GL_FRAGMENT_SHADER,
}


def use(captures=(), version="450", **sources):
    name = glCreateProgram()
    for stage, text in sources.items():
        glAttachShader(name, shader(STAGES[stage], f"#version {version}\n{text}"))
    if captures:
        glTransformFeedbackVaryings(name, len(captures), strings(*captures), GL_INTERLEAVED_ATTRIBS)
    glLinkProgram(name)
    assert program_parameter(name, GL_LINK_STATUS), glGetProgramInfoLog(name)
    glUseProgram(name)
    glBindVertexArray(glGenVertexArrays(1))
    return name


def captured(mode, width, draw, dtype="f4"):
    """Return the primitives that `draw` makes, with `width` values for each of their vertices."""
    vertices = {GL_POINTS: 1, GL_LINES: 2, GL_TRIANGLES: 3}[mode]
    words, query = np.zeros(1 << 20, "u4"), glGenQueries(1)
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, words.nbytes, None, GL_STREAM_READ)
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, int(np.ravel(query)[0]))
    glBeginTransformFeedback(mode)
    draw()
    glEndTransformFeedback()
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
    count = np.zeros(1, "u4")
    glGetQueryObjectuiv(int(np.ravel(query)[0]), GL_QUERY_RESULT, count)
    glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, words.nbytes, words)
    return checked(words.view(dtype)[: count[0] * vertices * width].reshape(-1, vertices, width).copy())


# ---- The tessellator ----

# Four outer and two inner levels for each patch.
LEVELS = np.array(
    [
        (1, 1, 1, 1, 1, 1),
        (1, 1, 1, 1, 2, 1),
        (3, 1, 1, 1, 1, 1),
        (2, 2, 2, 2, 2, 2),
        (0, 3, 3, 3, 3, 3),
        (3, -1, 3, 3, 3, 3),
        (3, np.nan, 3, 3, 3, 3),
        (0.5, 4, 7, 2, -3, 5),
        (64, 100, 1, 63.5, 64, 3),
        (64, 64, 64, 64, 64, 64),
        *np.random.default_rng(1).uniform(1, 24, (12, 6)).round(2),
    ],
    "f4",
)


def tessellated(domain, spacing, options):
    glEnable(GL_RASTERIZER_DISCARD)
    use(
        ["point"],
        vertex="""layout(location = 0) in vec4 outer; layout(location = 1) in vec2 inner; out float levels[6];
            void main() { levels = float[](outer.x, outer.y, outer.z, outer.w, inner.x, inner.y); }""",
        control="""layout(vertices = 1) out; in float levels[][6];
            void main() {
                for (int n = 0; n < 4; n++) gl_TessLevelOuter[n] = levels[0][n];
                gl_TessLevelInner = float[](levels[0][4], levels[0][5]);
            }""",
        evaluation=f"""layout({domain}, {spacing}, {options}) in; out vec4 point;
            void main() {{ point = vec4(gl_TessCoord, gl_PrimitiveID); }}""",
    )
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, LEVELS.nbytes, LEVELS, GL_STATIC_DRAW)
    for index, (size, offset) in enumerate([(4, 0), (2, 16)]):
        glEnableVertexAttribArray(index)
        glVertexAttribPointer(index, size, GL_FLOAT, False, 24, ctypes.c_void_p(offset))
    glPatchParameteri(GL_PATCH_VERTICES, 1)
    mode = GL_POINTS if options == "point_mode" else GL_LINES if domain == "isolines" else GL_TRIANGLES
    return captured(mode, 4, lambda: glDrawArrays(GL_PATCHES, 0, len(LEVELS)))


def of_patch(primitives, patch):
    return primitives[primitives[:, 0, 3] == patch, :, :3]


def assert_same_points(ours, theirs):
    """Mesa places points in 16 bits of fixed point, and its errors add up along an edge."""
    ours, theirs = (np.unique(each.reshape(-1, 3), axis=0) for each in (ours, theirs))
    distances = np.abs(ours[:, None, :2] - theirs[None, :, :2]).max(axis=2, initial=0)
    assert (distances.min(axis=0, initial=1) < 1e-3).all()
    assert (distances.min(axis=1, initial=1) < 1e-3).all()


def assert_tiles_the_domain(triangles, domain, sign):
    """Each triangle has the right winding, and every edge is on the boundary or shared with exactly one other."""
    (x1, y1), (x2, y2) = np.moveaxis((triangles[:, 1:, :2] - triangles[:, :1, :2]).astype("f8"), 0, -1)
    areas = sign * (x1 * y2 - x2 * y1) / 2
    assert (areas > 0).all()
    assert areas.sum() == pytest.approx(1 if domain == "quads" else 0.5, abs=1e-12)
    edges = Counter((tuple(each[n - 1]), tuple(each[n])) for each in triangles.tolist() for n in range(3))
    assert max(edges.values()) == 1
    limits = [(0, 0), (1, 0), (0, 1), (1, 1)] if domain == "quads" else [(0, 0), (1, 0), (2, 0)]
    for start, end in (edge for edge in edges if edge[::-1] not in edges):
        assert any(start[axis] == end[axis] == value for axis, value in limits)


@pytest.mark.sample("layout", list(product(DOMAINS, SPACINGS, ("ccw", "cw", "point_mode"))), 9)
def test_patches_have_mesas_vertices_and_tile_their_domain(both, layout):
    ours, theirs = both(tessellated, *layout, profile="core")
    assert (np.diff(ours[:, 0, 3]) >= 0).all(), "patches keep their order"
    for patch in range(len(LEVELS)):
        mine, mesas = of_patch(ours, patch), of_patch(theirs, patch)
        assert len(mine) == len(mesas), LEVELS[patch]
        if len(mine) < 2000:
            assert_same_points(mine, mesas)
        if layout[1] == "fractional_odd_spacing" and min(LEVELS[patch, 4:]) <= 1:
            continue  # the inner ring lies on the boundary
        if mine.shape[1] == 3 and len(mine):
            assert_tiles_the_domain(mine, layout[0], -1 if layout[2] == "cw" else 1)
        elif mine.shape[1] == 1:
            assert len(np.unique(mine, axis=0)) == len(mine)


@pytest.mark.parametrize("spacing", SPACINGS)
def test_edges_with_one_level_meet_exactly_from_either_end(gl_adapter, spacing):
    """That is what keeps cracks from opening between patches, even of different domains."""
    divisions = []
    with wgl.Context(4, 4, adapter=gl_adapter, profile="core"):
        glEnable(GL_RASTERIZER_DISCARD)
        glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, np.full(4, 11.37, "f4"))
        for domain, inner in (("quads", 3.3), ("triangles", 20.1)):
            glPatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, np.full(2, inner, "f4"))
            evaluation = (
                f"layout({domain}, {spacing}, point_mode) in; out vec3 at; void main() {{ at = gl_TessCoord; }}"
            )
            use(["at"], vertex="void main() {}", evaluation=evaluation)
            points = captured(GL_POINTS, 3, lambda: glDrawArrays(GL_PATCHES, 0, 3))[:, 0]
            sides = [(0, 0), (0, 1), (1, 0), (1, 1)] if domain == "quads" else [(0, 0), (1, 0), (2, 0)]
            for axis, value in sides:
                along = points[points[:, axis] == value, int(axis == 0)]
                divisions += [sorted(along), sorted(1 - along)]
    assert len(divisions[0]) in (13, 14)
    assert all(each == divisions[0] for each in divisions)


# ---- Values between the stages ----

NUMBERING = """out Vertex { ivec2 id; dvec3 wide; } vertex; out mat2 square;
    void main() {
        vertex.id = ivec2(gl_VertexID, gl_InstanceID); vertex.wide = dvec3(gl_VertexID) / 4;
        square = mat2(gl_VertexID); gl_Position = vec4(gl_VertexID); gl_ClipDistance[1] = 7;
    }"""
SHARING = """layout(vertices = 5) out;
    in Vertex { ivec2 id; dvec3 wide; } vertex[]; in mat2 square[];
    struct Pair { float one; vec3 other[2]; };
    out Pair pair[]; patch out vec4 parts; patch out Sums { int total; } sums[2];
    void main() {
        int own = gl_InvocationID, source = own % gl_PatchVerticesIn;
        mat2 copies[gl_MaxPatchVertices] = square;
        vec3 other[2] = vec3[](vec3(vertex[source].wide), vec3(vertex[source].id, own));
        pair[gl_InvocationID] = Pair(copies[source][1].y, other);
        gl_out[gl_InvocationID].gl_Position = gl_in[source].gl_Position + gl_in[0].gl_ClipDistance[1];
        if (own < 4) parts[own] = own + 10 * gl_PrimitiveID;
        barrier();
        float neighbour = pair[(own + 1) % 5].one;
        barrier();
        pair[gl_InvocationID].one += 100 * neighbour;
        if (own < 2) sums[own].total = int(parts.x + parts.w) * (own + 1);
        gl_TessLevelOuter[0] = 5; gl_TessLevelOuter[1] = 1;
    }"""
READING = """layout(isolines, point_mode) in;
    struct Pair { float one; vec3 other[2]; };
    in Pair pair[]; patch in vec4 parts; patch in Sums { int total; } sums[2];
    out vec4 a, b, c;
    void main() {
        int line = int(round(5 * gl_TessCoord.y)), end = int(gl_TessCoord.x);
        a = vec4(gl_PrimitiveID, line, end, gl_PatchVerticesIn + gl_TessLevelOuter[0] / 8);
        b = vec4(pair[line].one, pair[line].other[end]);
        c = vec4(gl_in[line].gl_Position.w, parts.yz, sums[end].total);
    }"""


def in_any_order(points):
    return np.unique(points.reshape(len(points), -1), axis=0)


def expected_values(patches, instances):
    """What the three shaders above compute, from the vertex numbers of each patch."""
    rows = []
    for instance, (number, vertices), line, end in product(range(instances), enumerate(patches), range(5), range(2)):
        own, neighbour = vertices[line % 3], vertices[(line + 1) % 5 % 3]
        other = (own, instance, line) if end else (own / 4,) * 3
        parts = 10 * number + np.arange(4)
        total = (parts[0] + parts[3]) * (end + 1)
        rows.append((number, line, end, 5.625, own + 100 * neighbour, *other, own + 7, *parts[1:3], total))
    return in_any_order(np.array(rows, "f4"))


@pytest.mark.parametrize("batch_patches", [1024, 2])
def test_invocations_of_a_control_shader_share_their_outputs(gl_adapter, monkeypatch, batch_patches):
    monkeypatch.setattr(recording, "_MAX_BATCH_PATCHES", batch_patches)
    indices = np.array([4, 2, 9, 1, 255, 7, 3, 5, 8, 8, 6, 0], "u1")
    with wgl.Context(4, 4, adapter=gl_adapter, profile="core"):
        glEnable(GL_RASTERIZER_DISCARD)
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX)
        use(["a", "b", "c"], vertex=NUMBERING, control=SHARING, evaluation=READING)
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, glGenBuffers(1))
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, indices.nbytes, indices, GL_STATIC_DRAW)
        points = captured(GL_POINTS, 12, lambda: glDrawElementsInstanced(GL_PATCHES, 12, GL_UNSIGNED_BYTE, None, 2))
    assert len(points) == 60
    np.testing.assert_array_equal(in_any_order(points), expected_values([(4, 2, 9), (7, 3, 5), (8, 8, 6)], 2))


# ---- Pictures ----

# Patch n of a row of four is a square of 8 pixels. Each instance is a row.
CORNERS = "out vec2 origin; void main() { origin = vec2(gl_VertexID, gl_InstanceID); }"
LEVELLING = """layout(vertices = 1) out; in vec2 origin[]; patch out vec2 corner; uniform Levels { float scale; };
    void main() {
        corner = origin[0];
        float level = scale * exp2(gl_PrimitiveID % 3);
        gl_TessLevelOuter = float[](level, level, level, level); gl_TessLevelInner = float[](level, level);
    }"""
PLACING = """layout({}) in; patch in vec2 corner; out vec2 shade; uniform sampler2D tints;
    void main() {{
        shade = gl_TessCoord.xy * texelFetch(tints, ivec2(corner), 0).x;
        gl_Position = vec4((corner + gl_TessCoord.xy * 0.5 + vec2(0.15625, 0.203125)) / 2 - 1, 0, 1);
    }}"""
SHADING = "in vec2 {0}; out vec4 color; void main() {{ color = vec4({0}, (gl_PrimitiveID + 1) / 4.0, 1); }}"
MIRRORING = """layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; in vec2 shade[]; out vec2 mirrored;
    void main() {
        for (int n = 0; n < 3; n++) {
            gl_Position = gl_in[n].gl_Position.yxzw; mirrored = shade[n];
            gl_PrimitiveID = gl_PrimitiveIDIn; EmitVertex();
        }
    }"""


def picture(layout, variation):
    stages = {"fragment": SHADING.format("shade")}
    if variation == "geometry":
        stages = {"geometry": MIRRORING, "fragment": SHADING.format("mirrored")}
    use(vertex=CORNERS, control=LEVELLING, evaluation=PLACING.format(layout), **stages)
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 4, 4)) | 128)
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_UNIFORM_BUFFER, 16, np.ones(4, "f4"), GL_STATIC_DRAW)
    glPatchParameteri(GL_PATCH_VERTICES, 1)
    if variation == "culled":
        glEnable(GL_CULL_FACE)
    elif variation == "vertices":
        glPolygonMode(GL_FRONT_AND_BACK, GL_POINT)
    elif variation == "logic":
        glEnable(GL_COLOR_LOGIC_OP)
        glLogicOp(GL_XOR)
    glClear(GL_COLOR_BUFFER_BIT)
    glDrawArraysInstanced(GL_PATCHES, 0, 4 if variation != "logic" else 2, 4 if variation != "logic" else 1)
    return checked(pixels())


@pytest.mark.parametrize(
    ("layout", "variation"),
    [
        ("quads", "culled"),
        ("quads, cw", "geometry"),
        ("quads", "vertices"),
        ("quads", "logic"),
        ("quads, point_mode", "plain"),
        ("isolines", "plain"),
    ],
)
def test_pictures_are_mesas(both, layout, variation):
    ours, theirs = both(picture, layout, variation, profile="core", exact=False)
    assert len(np.unique(theirs.view("u4"))) > 8, "the picture shows nothing"
    for each in ours:
        assert_close(each[..., [0, 1, 3]], theirs[..., [0, 1, 3]], 2)
        # Blue has gl_PrimitiveID, which is the number of the patch.
        along, drawn = np.indices(each.shape[:2])[0 if variation == "geometry" else 1], each[..., 3] > 0
        assert_close(each[..., 2][drawn], (along[drawn] // 8 + 1) * 255 / 4, 1)


def in_a_list():
    use(
        version="450 compatibility",
        vertex="void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color; }",
        evaluation="""layout(triangles) in;
            void main() {
                vec3 at = gl_TessCoord;
                gl_Position = at.x * gl_in[0].gl_Position + at.y * gl_in[1].gl_Position + at.z * gl_in[3].gl_Position;
                gl_FrontColor = at.x * gl_in[0].gl_FrontColor + at.y * gl_in[2].gl_FrontColor;
            }""",
    )
    glNewList(1, GL_COMPILE)
    glPatchParameteri(GL_PATCH_VERTICES, 4)
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, np.array([2, 4, 8, 1], "f4"))
    glBegin(GL_PATCHES)
    for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 0.5), (0, 0)]:
        glColor3f(x, y, 1)
        glVertex2f(x, y)
    glEnd()
    glEndList()
    glClear(GL_COLOR_BUFFER_BIT)
    glCallList(1)
    return checked(pixels())


def test_patches_between_begin_and_end_in_a_list_with_fixed_function_fragments(both):
    ours, theirs = both(in_a_list, exact=False)
    assert len(np.unique(theirs.view("u4"))) > 50
    for each in ours:
        assert_close(each, theirs, 2)


@pytest.mark.counts_work
def test_a_draw_of_patches_does_not_wait_for_the_device(gl_adapter, monkeypatch):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter, profile="core"):
        for variation in ("plain", "geometry"):
            picture("quads", variation)
            with monkeypatch.context() as patch:
                patch.setattr(wgl.gpu.core.recorder.Recorder, "readback_buffer", None)
                glDrawArrays(GL_PATCHES, 0, 4)
                glFlush()
            assert pixels()[..., 3].any()


# ---- With other features ----

# Each patch is a square of 12 pixels, 8 to the right of the one before. Each draw of a call is a row.
OVERLAPPING = {
    "vertex": """#extension GL_ARB_shader_draw_parameters : require
        out ivec2 origin; void main() { origin = ivec2(gl_VertexID, gl_DrawIDARB + gl_BaseInstanceARB); }""",
    "evaluation": """#extension GL_ARB_shader_viewport_layer_array : require
        layout(quads) in; in ivec2 origin[]; out vec4 tint;
        void main() {
            tint = vec4(0.25 + origin[0] * 0.25, 0.5, 1);
            gl_Position = vec4((origin[0] + gl_TessCoord.xy * 1.5) / 2 - 1, 0, 1); /**/
        }""",
}
BLENDED = """#extension GL_KHR_blend_equation_advanced : require
    layout(blend_support_screen) out; in vec4 tint; out vec4 color; void main() { color = tint; }"""
FETCHING = """#extension GL_EXT_shader_framebuffer_fetch : require
    in vec4 tint; inout vec4 color; void main() { color = color + tint - color * tint; }"""


def overlapping_patches(output, fragment):
    use(**OVERLAPPING | {"evaluation": OVERLAPPING["evaluation"].replace("/**/", output)}, fragment=fragment)
    glPatchParameteri(GL_PATCH_VERTICES, 1)
    glViewportIndexedf(1, 16, 0, 16, 16)
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, glGenBuffers(1))
    glBufferData(GL_DRAW_INDIRECT_BUFFER, 32, np.uint32([3, 1, 0, 0, 2, 1, 1, 1]), GL_STATIC_DRAW)
    glClear(GL_COLOR_BUFFER_BIT)
    glMultiDrawArraysIndirect(GL_PATCHES, None, 2, 0)
    return checked(pixels())


@pytest.mark.parametrize("way", ["fetch", "coherent", "noncoherent"])
@pytest.mark.parametrize(
    ("output", "squares"),
    [
        ("", {0: (0, 12), 1: (8, 12), 2: (16, 12)}),
        ("gl_CullDistance[0] = abs(origin[0].x - 1) - 0.5;", {0: (0, 12), 2: (16, 12)}),
        ("gl_ViewportIndex = origin[0].x & 1;", {0: (0, 12), 1: (20, 6), 2: (16, 12)}),
    ],
    ids=["plain", "culled", "viewports"],
)
def test_patches_read_the_framebuffer(gl_adapter, way, output, squares):
    """`squares` has the left edge and the size of each patch that is drawn."""
    expected = np.zeros((SIZE, SIZE, 4))
    for row, numbers in ((0, (0, 1, 2)), (2, (1, 2))):
        before = expected.copy()
        for number in filter(squares.__contains__, numbers):
            (left, size), tint = squares[number], np.array([0.25 + number / 4, 0.25 + row / 4, 0.5, 1])
            bottom = row * size * 2 // 3
            square = np.s_[bottom : bottom + size, left : left + size]
            expected[square] = 1 - (1 - (before if way == "noncoherent" else expected)[square]) * (1 - tint)
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter, profile="core"):
        if way != "fetch":
            glEnable(GL_BLEND)
            glBlendEquation(GL_SCREEN)
            (glEnable if way == "coherent" else glDisable)(GL_BLEND_ADVANCED_COHERENT_KHR)
        assert_close(overlapping_patches(output, FETCHING if way == "fetch" else BLENDED), expected * 255, 2)


def with_and_without_culling():
    pictures, fragment = [], "in vec4 tint; out vec4 color; void main() { color = tint; }"
    for output in ("", "gl_CullDistance[0] = origin[0].x - 0.5;", ""):
        use(**OVERLAPPING | {"evaluation": OVERLAPPING["evaluation"].replace("/**/", output)}, fragment=fragment)
        glPatchParameteri(GL_PATCH_VERTICES, 1)
        glClear(GL_COLOR_BUFFER_BIT)
        glDrawArrays(GL_PATCHES, 0, 3)
        pictures.append(pixels())
    return checked(np.array(pictures))


def test_a_program_that_needs_a_prepass_follows_one_that_does_not(both):
    ours, theirs = both(with_and_without_culling, profile="core", exact=False)
    assert 0 < np.count_nonzero(theirs[1]) < np.count_nonzero(theirs[0])
    for each in ours:
        assert_close(each, theirs, 1)


def test_a_long_patch_that_leaves_its_array_reads_zeros(gl_adapter):
    with wgl.Context(SIZE, SIZE, adapter=gl_adapter, profile="core", robust=True):
        use(
            ["ends"],
            vertex="in float given; out float value; void main() { value = given; }",
            evaluation="""layout(triangles) in; in float value[]; out vec2 ends;
                void main() { ends = vec2(value[0], value[15]); }""",
        )
        glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
        glBufferData(GL_ARRAY_BUFFER, 8, np.float32([5, 6]), GL_STATIC_DRAW)
        glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, None)
        glEnableVertexAttribArray(0)
        glPatchParameteri(GL_PATCH_VERTICES, 16)
        assert captured(GL_TRIANGLES, 2, lambda: glDrawArrays(GL_PATCHES, 0, 16)).tolist() == [[[5, 0]] * 3]


# ---- Errors ----

EMPTY = "void main() {}"
QUADS = "layout(quads) in; void main() {}"


@pytest.mark.parametrize(
    ("stages", "mode", "message"),
    [
        ({}, GL_PATCHES, "mode GL_PATCHES needs a tessellation evaluation shader, and none is in use"),
        ({"evaluation": QUADS}, GL_TRIANGLES, "evaluation shader, so mode GL_TRIANGLES must be GL_PATCHES"),
        (
            {"evaluation": QUADS, "geometry": "layout(lines) in; layout(points, max_vertices = 1) out;" + EMPTY},
            GL_PATCHES,
            "takes lines, and tessellation makes triangles",
        ),
    ],
)
def test_a_draw_must_suit_the_stages(context, stages, mode, message):
    use(vertex=EMPTY, **stages)
    with pytest.raises(wgl.GLError, match=message):
        glDrawArrays(mode, 0, 3)


def with_a_lone_control_shader():
    glBindProgramPipeline(pipeline := glGenProgramPipelines(1))
    errors = []
    for stage, bit, text in (
        (GL_VERTEX_SHADER, GL_VERTEX_SHADER_BIT, EMPTY),
        (GL_FRAGMENT_SHADER, GL_FRAGMENT_SHADER_BIT, EMPTY),
        (GL_TESS_CONTROL_SHADER, GL_TESS_CONTROL_SHADER_BIT, "layout(vertices = 1) out;" + EMPTY),
    ):
        glUseProgramStages(pipeline, bit, glCreateShaderProgramv(stage, 1, strings(f"#version 450\n{text}")))
        glDrawArrays(GL_TRIANGLES, 0, 3)
        errors.append(glGetError())
    return errors


def test_a_pipeline_with_a_control_shader_needs_an_evaluation_shader(both):
    ours, theirs = both(with_a_lone_control_shader)
    assert ours == theirs == [GL_NO_ERROR, GL_NO_ERROR, GL_INVALID_OPERATION]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("out int a[]; void main() { a[0] = 1; }", "can write only `a[gl_InvocationID]`"),
        ("out int a; void main() {}", "`a` is an output of a tessellation control shader, and must be an array"),
        ("out int a[4]; void main() {}", "`a` has 4 elements, and the output has 3 vertices"),
        ("in int a[3]; void main() {}", "give it no size, or gl_MaxPatchVertices (32)"),
        ("patch in int a; void main() {}", "cannot be `patch`"),
        ("void main() { if (gl_InvocationID > 0) barrier(); }", "cannot be inside a branch or a loop"),
        ("void main() { if (gl_InvocationID > 0) return; barrier(); }", "cannot come after a `return`"),
        ("void f() { barrier(); } void main() {}", "can only be in `main`"),
    ],
)
def test_the_log_says_what_a_control_shader_may_not_do(text, message):
    with pytest.raises(wgl.glsl.CompileError) as raised:
        wgl.glsl.compile_shader(f"#version 450\nlayout(vertices = 3) out; {text}", "tessellation control")
    assert message in raised.value.log


def test_the_listing_has_a_module_that_compiles_for_each_pass(context):
    sources = {"vertex": CORNERS, "tessellation control": LEVELLING, "tessellation evaluation": PLACING.format("quads")}
    sources |= {"geometry": MIRRORING, "fragment": SHADING.format("mirrored")}
    linked = wgl.glsl.link([wgl.glsl.compile_shader(f"#version 450\n{text}", stage) for stage, text in sources.items()])
    modules = re.split(r"// Module \d of 4: .*", program_listing(linked))[1:]
    assert len(modules) == 4
    for code in modules:
        context.device.create_shader_module(code=code)
