"""ARB_vertex_program and ARB_fragment_program, against Mesa."""

import numpy as np
import pytest
from support import *

import wgl
from wgl.errors import GLError

VP, FP = GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB
HEADERS = {VP: "!!ARBvp1.0\n", FP: "!!ARBfp1.0\n"}
POSITION = "MOV result.position, vertex.position;"


def load(target, body):
    text = f"{HEADERS[target]}{body}\nEND".encode()
    glProgramStringARB(target, GL_PROGRAM_FORMAT_ASCII_ARB, len(text), np.frombuffer(text, "u1"))


def use(target, body):
    glGenProgramsARB(1, name := np.zeros(1, "u4"))
    glBindProgramARB(target, int(name[0]))
    load(target, body)
    glEnable(target)
    return int(name[0])


def integer(pname):
    glGetIntegerv(pname, value := np.zeros(1, "i4"))
    return int(value[0])


def floats(*values):
    return np.array(values, "f4")


def into_floats():
    source(np.zeros((SIZE, SIZE, 4), "f4"), GL_RGBA32F)
    glBindTexture(GL_TEXTURE_2D, 0)


def values_of(target, statements, declarations=""):
    """Run statements that each write `r`, in one program. Column n of the picture has the result of statement n."""
    into_floats()
    choices = "".join(
        f"MOV r, 9; {statement};\n"
        f"SGE s.x, index.x, {n}; SLT s.y, index.x, {n + 1}; MUL s, s.x, s.y; MAD sum, r, s, sum;\n"
        for n, statement in enumerate(statements)
    )
    start = f"{declarations} TEMP r, s, sum; MOV sum, 0;"
    if target == VP:
        use(VP, f"ATTRIB index = vertex.attrib[7]; {start} {choices} MOV result.texcoord, sum; {POSITION}")
        use(FP, "MOV result.color, fragment.texcoord;")
    else:
        use(FP, f"ATTRIB index = fragment.position; {start} {choices} MOV result.color, sum;")
    glViewport(0, 0, SIZE, SIZE)
    for n in range(len(statements)):
        glVertexAttrib1f(7, n)
        glRectf(2 * n / SIZE - 1, -1, 2 * (n + 1) / SIZE - 1, 1)
    return checked(pixels(len(statements), 1, type=GL_FLOAT, dtype="f4")[0])


SHARED = """ABS r, a; ADD r.xz, a, -b.wzyx; DP3 r, a, b; DP4 r, a, b; DPH r, a, b; DST r, a, b; EX2 r, a.y;
FLR r, a; FRC r, a; LG2 r, b.x; LIT r, b; LIT r, {1, 0, 0, 2}; MAD r, a, b, {1, 2}; MAX r, a, b; MIN r, a, .5;
POW r, b.x, a.y; RCP r, a.y; RSQ r, a.y; SGE r, a, b; SUB r.yw, a.x, b; SWZ r, a, -w, 1, -1, y; XPD r.xyz, a, b"""
OWN = {
    VP: "EXP r, a.y; LOG r, a.y; ARL A0.x, a.y; MOV r, table[A0.x + 3]; MOV r, table[A0.x + 4];"
    "MOV r, table[A0.x + 6].wzyx",
    FP: "CMP r, a, b, -b; COS r, a.y; SIN r, a.g; SCS r.xy, a.x; LRP r, b, a, 3e0; MUL_SAT r.rgb, a.abgr, b",
}


def computed(target):
    glProgramEnvParameter4fARB(target, 3, 0.75, -2.25, 5.5, -0.125)
    glProgramEnvParameters4fvEXT(target, 4, 2, floats(1.5, 0.5, 7, 3, 8, 7, 6, 5))
    declarations = "PARAM first = program.env[3]; ALIAS a = first; PARAM b = program.env[4];"
    if target == VP:
        declarations += "ADDRESS A0; PARAM table[] = {-4, {1, 2, 3}, program.env[4..5]};"
    return values_of(target, f"{SHARED}; {OWN[target]}".split(";"), declarations)


@pytest.mark.parametrize("target", [VP, FP], ids=label)
def test_instructions_compute_as_in_mesa(both, target):
    every, theirs = both(computed, target, exact=False)
    for ours in every:
        assert_close(ours, theirs, 1e-3)


def test_zero_to_the_power_of_zero_is_one(context):
    assert values_of(VP, ["LIT r, {1, 0, 0, 0}", "POW r, {0}.x, {0}.x"]).tolist() == [[1] * 4] * 2


STATE = {
    VP: """material.back.diffuse material.shininess light[1].position light[1].attenuation light[1].spot.direction
    light[1].half lightmodel.ambient lightmodel.back.scenecolor lightprod[1].back.diffuse texgen[1].object.t
    texgen.eye.s clip[2].plane point.size point.attenuation matrix.mvp.row[1] matrix.modelview[0].inverse.row[0]
    matrix.projection.transpose.row[3] matrix.texture[1].invtrans.row[2] matrix.program[5].row[2]""",
    FP: "material.ambient texenv[1].color fog.color fog.params depth.range matrix.program[5].inverse.row[0]",
}


def bound_state(target):
    vector = floats(0.25, 0.5, 0.75, 0.125)
    glMaterialfv(GL_BACK, GL_DIFFUSE, vector)
    glMaterialf(GL_FRONT, GL_SHININESS, 17)
    glColor4f(0.1, 0.2, 0.3, 0.4)
    glColorMaterial(GL_FRONT, GL_AMBIENT)
    glEnable(GL_COLOR_MATERIAL)
    for pname in (GL_POSITION, GL_DIFFUSE):
        glLightfv(GL_LIGHT1, pname, vector)
    for pname in (GL_SPOT_CUTOFF, GL_SPOT_EXPONENT, GL_LINEAR_ATTENUATION):
        glLightf(GL_LIGHT1, pname, pname % 50)
    glClipPlane(GL_CLIP_PLANE2, vector.astype("f8"))
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, vector)
    glPointParameterf(GL_POINT_SIZE_MAX, 9)
    glFogfv(GL_FOG_COLOR, vector)
    glFogf(GL_FOG_END, 5)
    glDepthRange(0.25, 0.625)
    glActiveTexture(GL_TEXTURE1)
    glTexGenfv(GL_T, GL_OBJECT_PLANE, vector)
    glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, vector)
    for mode in (GL_TEXTURE, GL_MATRIX5_ARB, *[GL_PROJECTION, GL_MODELVIEW] * (target == VP)):
        glMatrixMode(mode)
        glRotatef(mode % 70, 1, 2, 3)
        glTranslatef(1, 2, 3)
    return values_of(target, [f"MOV r, state.{each}" for each in STATE[target].split()])


@pytest.mark.parametrize("target", [VP, FP], ids=label)
def test_state_is_bound_as_in_mesa(both, target):
    every, theirs = both(bound_state, target, exact=False)
    for ours in every:
        assert_close(ours, theirs, 1e-4)


def quad(depth=0.0):
    glBegin(GL_QUADS)
    for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)):
        glColor3f(x, y, 0.5)
        glSecondaryColor3f(0.25, 0, y / 2)
        glMultiTexCoord4f(GL_TEXTURE2, 2 * x, 2 * y, 1.1, 2)
        glVertex3f(1.5 * x - 0.75, 1.5 * y - 0.75, depth * x)
    glEnd()


def changes_between_draws():
    first = use(FP, "ADD result.color, program.local[2], program.env[9];")
    second = use(FP, "ADD result.color, program.local[1], program.env[8];")
    steps = [
        lambda: glProgramLocalParameter4dARB(FP, 1, 0.2, 0, 0, 1),
        lambda: glProgramEnvParameter4fvARB(FP, 8, floats(0, 0.4, 0, 0)),
        lambda: glBindProgramARB(FP, first),
        lambda: glProgramLocalParameters4fvEXT(FP, 1, 2, floats(1, 1, 1, 1, 0, 0, 0.6, 1)),
        lambda: load(FP, "ADD result.color, program.local[1], -program.env[8];"),
        lambda: (glPushAttrib(GL_ENABLE_BIT), glDisable(FP), glBindProgramARB(FP, second)),
        glPopAttrib,
    ]
    for column, step in enumerate(steps):
        step()
        glRectf(column / 4 - 1, -1, column / 4 - 0.75, 1)


def fog_and_kill():
    glFogfv(GL_FOG_COLOR, floats(0, 1, 1, 1))
    use(
        FP,
        """OPTION ARB_fog_exp2; OPTION ARB_precision_hint_nicest; TEMP t; SUB t, fragment.color.x, 0.25; KIL t;
        ADD result.color, fragment.color, fragment.color.secondary;""",
    )
    quad(depth=0.9)


def lookups():
    glActiveTexture(GL_TEXTURE9)
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 4, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glActiveTexture(GL_TEXTURE0)
    texture(GL_TEXTURE_2D, GL_DEPTH_COMPONENT24, noise((4, 4, 1), "f4"), GL_DEPTH_COMPONENT)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE)
    use(
        FP,
        """OPTION ARB_fragment_program_shadow; TXP result.color, fragment.texcoord[2], texture[9], 2D;
        TXP result.color.b, fragment.texcoord[2], texture, SHADOW2D; TEX result.color.a, 0, texture[3], CUBE;""",
    )
    quad()


def clipped(is_invariant):
    glClipPlane(GL_CLIP_PLANE1, np.array([1, 0, 0, 0.25]))
    glEnable(GL_CLIP_PLANE1)
    glMatrixMode(GL_PROJECTION)
    glScalef(0.5, 1, 1)
    use(VP, f"{'OPTION ARB_position_invariant;' if is_invariant else POSITION} MOV result.color, vertex.color.zyxw;")
    quad()


def two_sides_and_points():
    use(
        VP,
        f"""MOV result.color, vertex.color; MOV result.color.back, {{0, 1, 0}}; MOV result.pointsize, 4;
        MOV result.color.secondary, vertex.color.secondary; MOV result.color.back.secondary, 0.2; {POSITION}""",
    )
    for capability in (GL_VERTEX_PROGRAM_TWO_SIDE_ARB, GL_VERTEX_PROGRAM_POINT_SIZE_ARB, GL_COLOR_SUM_ARB):
        glEnable(capability)
    quad()
    glRectf(-1, 1, 0, 0)
    glBegin(GL_POINTS)
    glVertex2f(0.75, -0.75)
    glEnd()


def with_glsl(stage):
    use(VP, f"MUL result.color, vertex.color, program.env[0]; {POSITION}")
    use(FP, "MAD result.color, fragment.color.yxzw, 0.5, program.env[0];")
    glProgramEnvParameter4fARB(VP, 0, 1, 0.5, 1, 1)
    glProgramEnvParameter4fARB(FP, 0, 0, 0, 0.5, 0)
    main = {"vertex": "gl_Position = gl_Vertex; gl_FrontColor = u", "fragment": "gl_FragColor = gl_Color * u"}[stage]
    glUseProgram(name := program(**{stage: f"uniform vec4 u; void main() {{ {main}; }}"}))
    glUniform4f(glGetUniformLocation(name, b"u"), 0.4, 0.8, 0.4, 1)
    quad()


def from_a_list():
    glNewList(1, GL_COMPILE)
    glBindProgramARB(FP, 5)
    load(FP, "MAD result.color, fragment.color, program.local[0], program.env[1];")
    glProgramLocalParameter4fvARB(FP, 0, floats(0.5, 1, 0, 1))
    glProgramEnvParameters4fvEXT(FP, 1, 1, floats(0, 0, 0.8, 0))
    glEnable(FP)
    quad()
    glEndList()
    assert not glIsProgramARB(5)
    glCallList(1)


def pixels_and_bitmaps():
    use(VP, "ADD result.position, vertex.position, {0.25, 0.25, 0, 0}; MOV result.color, {0.2, 0.4, 0.6};")
    use(FP, "SUB result.color, 1, fragment.color;")
    glRasterPos2f(-1, -1)
    glBitmap(8, 4, 0, 0, 0, 8, noise(16))
    glDrawPixels(6, 5, GL_RGBA, GL_UNSIGNED_BYTE, noise((5, 6, 4)))


def depth_and_draw_buffers():
    names = [texture(GL_TEXTURE_2D, GL_RGBA8, np.zeros((SIZE, SIZE, 4), "u1")) for _ in range(2)]
    depth = texture(GL_TEXTURE_2D, GL_DEPTH_COMPONENT24, np.full((SIZE, SIZE, 1), 0.5, "f4"), GL_DEPTH_COMPONENT)
    framebuffer(depth, GL_DEPTH_ATTACHMENT)
    for index, name in enumerate(names):
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + index, GL_TEXTURE_2D, name, 0)
    glDrawBuffers(2, np.array([GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1], "u4"))
    glReadBuffer(GL_COLOR_ATTACHMENT1)
    glEnable(GL_DEPTH_TEST)
    use(
        FP,
        """OPTION ARB_draw_buffers; OPTION ARB_fragment_coord_origin_upper_left; MOV result.color[0], 1;
        MUL result.color[1], fragment.position, 0.03; MOV result.depth, fragment.color.x;""",
    )
    quad()


def picture(scene, *arguments):
    scene(*arguments)
    return checked(pixels())


SCENES = [
    *((each,) for each in (changes_between_draws, fog_and_kill, lookups, two_sides_and_points, from_a_list)),
    *((each,) for each in (pixels_and_bitmaps, depth_and_draw_buffers)),
    *((clipped, each) for each in (False, True)),
    *((with_glsl, each) for each in ("vertex", "fragment")),
]


@pytest.mark.parametrize("scene", SCENES, ids=lambda scene: label((scene[0].__name__, *scene[1:])))
def test_scenes_are_drawn_as_in_mesa(both, scene):
    every, theirs = both(picture, *scene, exact=False)
    assert theirs.any()
    for ours in every:
        assert_close(ours, theirs, 2)


def fed_back():
    use(VP, "MUL result.position, vertex.position, program.local[0]; MOV result.color, vertex.attrib[6];")
    glProgramLocalParameter4fARB(VP, 0, 0.5, 0.25, 1, 1)
    glVertexAttrib4f(6, 0.25, 0.5, 0.75, 1)
    glFeedbackBuffer(8, GL_3D_COLOR, values := np.zeros(8, "f4"))
    glRenderMode(GL_FEEDBACK)
    glBegin(GL_POINTS)
    glVertex2f(1, 1)
    glEnd()
    glRenderMode(GL_RENDER)
    return checked(values)


def test_feedback_reports_what_the_vertex_program_wrote(both):
    assert_close(*both(fed_back), 1e-5)


SCRIPT = """
glEnable(VP)
glRectf(0, 0, 1, 1)
glDisable(VP)
glEnable(FP)
glDrawArrays(GL_POINTS, 0, 1)
glDrawPixels(1, 1, GL_RGBA, GL_UNSIGNED_BYTE, noise(4))
glBindProgramARB(GL_TEXTURE_2D, 1)
glBindProgramARB(FP, 7)
glBindProgramARB(VP, 7)
bool(glIsProgramARB(7))
glProgramStringARB(FP, GL_RED, 0, noise(4))
load(FP, "TEMP a, b; TEX a, fragment.color, texture, 2D; TEX b, a, texture, 2D; MUL result.color, b, program.env[1];")
glGetIntegerv(GL_PROGRAM_ERROR_POSITION_ARB, out)
load(FP, "MOV result.color, nothing;")
glGetProgramivARB(FP, GL_PROGRAM_LENGTH_ARB, out)
glGetProgramivARB(FP, GL_PROGRAM_FORMAT_ARB, out)
glGetProgramivARB(FP, GL_PROGRAM_TEMPORARIES_ARB, out)
glGetProgramivARB(FP, GL_PROGRAM_ATTRIBS_ARB, out)
glGetProgramivARB(FP, GL_PROGRAM_UNDER_NATIVE_LIMITS_ARB, out)
glGetProgramivARB(VP, GL_PROGRAM_TEX_INSTRUCTIONS_ARB, out)
glGetProgramivARB(FP, GL_PROGRAM_BINDING_ARB, out)
glGetProgramStringARB(FP, GL_PROGRAM_LENGTH_ARB, out)
glProgramEnvParameter4fARB(FP, 256, 1, 2, 3, 4)
glProgramEnvParameter4fARB(FP, 255, 1, 2, 3, 4)
glProgramEnvParameters4fvEXT(FP, 255, 2, noise(8, "f4"))
glProgramLocalParameters4fvEXT(FP, 0, -1, noise(8, "f4"))
glGetProgramEnvParameterfvARB(FP, 255, out.view("f4"))
glGetProgramEnvParameterfvARB(VP, 255, out.view("f4"))
glGetProgramLocalParameterdvARB(FP, 1 << 20, out.view("f8"))
glDeleteProgramsARB(1, np.array([7], "u4"))
glGetProgramivARB(FP, GL_PROGRAM_BINDING_ARB, out)
glMatrixMode(GL_MATRIX7_ARB)
glPushMatrix()
glGetIntegerv(GL_CURRENT_MATRIX_STACK_DEPTH_ARB, out)
glGetIntegerv(GL_MAX_PROGRAM_MATRICES_ARB, out)
glMatrixMode(GL_MATRIX31_ARB)
"""


def transcript():
    return run_script(SCRIPT, dict(globals()))


def test_calls_answer_and_fail_as_in_mesa(both):
    assert_same_transcripts(*both(transcript))


def test_a_program_reports_its_text_and_what_it_uses(context):
    body = "TEMP a; TEX a, fragment.color, texture, 2D; KIL a; MAD a, a, {2}, {2, 0}; ADD a, a, program.env[1];"
    load(FP, body)
    assert glGetProgramStringARB(FP, GL_PROGRAM_STRING_ARB) == f"{HEADERS[FP]}{body}\nEND".encode()
    counts = {"INSTRUCTIONS": 4, "ALU_INSTRUCTIONS": 2, "TEX_INSTRUCTIONS": 2, "TEX_INDIRECTIONS": 2, "PARAMETERS": 2}
    assert {name: glGetProgramivARB(FP, gl(f"GL_PROGRAM_{name}_ARB")) for name in counts} == counts


@pytest.mark.parametrize(
    ("target", "body", "message"),
    [  # ^ marks the position
        (VP, "MOV result.color, ^missing;", "expected a name that has been declared, found 'missing'"),
        (VP, "TEMP a; MOV a.^yx, 1;", "write mask"),
        (VP, "MOV result.color, program.env[^256];", "env parameter 256 is outside 0 to 255"),
        (VP, "ATTRIB n = vertex.normal; MOV result.color, ^vertex.attrib[2];", "may be aliases"),
        (VP, "OPTION ARB_position_invariant; MOV ^result.position, 1;", "cannot write result.position"),
        (VP, "PARAM a[^3] = {state.matrix.mvp};", "size 3, and 4 bindings"),
        (FP, "OPTION ARB_fog_exp; OPTION ^ARB_fog_linear;", "conflicts with ARB_fog_exp"),
        (FP, "TEMP a; TEX a, a, texture, 2D; TEX a, a, texture[0], ^3D;", "used as 2D and as 3D"),
        (FP, "TEMP a; TEX a, a, texture, ^SHADOW2D;", "found 'SHADOW2D'"),
    ],
)
def test_an_error_has_its_position_and_its_reason(context, target, body, message):
    with pytest.raises(GLError, match=message):
        load(target, body.replace("^", ""))
    assert integer(GL_PROGRAM_ERROR_POSITION_ARB) == len(HEADERS[target]) + body.index("^")
    assert glGetString(GL_PROGRAM_ERROR_STRING_ARB).startswith(f"line 2, column {body.index('^') + 1}: ".encode())


def test_contexts_share_programs_and_their_local_parameters_only(context):
    name = use(FP, "MOV result.color, 1;")
    glProgramEnvParameter4fARB(FP, 0, 0, 0.4, 0, 0)
    glRectf(-1, -1, 1, 1)
    with wgl.Context(4, 4, share=context):
        glBindProgramARB(FP, name)
        load(FP, "ADD result.color, program.local[0], program.env[0];")
        glProgramLocalParameter4fARB(FP, 0, 0.2, 0, 0, 1)
        glProgramEnvParameter4fARB(FP, 0, 1, 1, 1, 1)
    context.make_current()
    glRectf(-1, -1, 1, 1)
    assert pixels(1, 1).ravel().tolist() == [51, 102, 0, 255]
