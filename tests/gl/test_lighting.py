"""Lighting, fog and clip planes against Mesa: in drawn pixels, in the raster position, and in queries."""

from itertools import pairwise

import numpy as np
import pytest
from support import SIZE, assert_close, checked, label, noise, pixels, texture

from wgl.gl import *

POINTS = (noise((24, 2), "f4") * 2 - 1).tolist()


def floats(*values):
    return np.array(values, "f4")


def get(call, *arguments, count=4, dtype="f4"):
    result = np.zeros(count, dtype)
    call(*arguments, result)
    return result


def directional():
    glLightfv(GL_LIGHT0, GL_POSITION, floats(1, 2, 3, 0))


def attenuated():
    glLightfv(GL_LIGHT0, GL_POSITION, floats(1, 1, 3, 2))
    glLightf(GL_LIGHT0, GL_CONSTANT_ATTENUATION, 0.5)
    glLightf(GL_LIGHT0, GL_LINEAR_ATTENUATION, 0.3)
    glLightf(GL_LIGHT0, GL_QUADRATIC_ATTENUATION, 0.2)


def spot():
    glLightfv(GL_LIGHT0, GL_POSITION, floats(0.1, 0, 2, 1))
    glLightfv(GL_LIGHT0, GL_SPOT_DIRECTION, floats(0, 0.3, -2))
    glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 25)
    glLightf(GL_LIGHT0, GL_SPOT_EXPONENT, 7)


def eight_lights():
    for light, values in enumerate(noise((8, 4, 4), "f4"), GL_LIGHT0):
        glEnable(light)
        for pname, color in zip((GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR), values / 5, strict=False):
            glLightfv(light, pname, color)
        glLightfv(light, GL_POSITION, floats(*values[3, :2], 2, light % 2))


def local_viewer():
    attenuated()
    glLightModeli(GL_LIGHT_MODEL_LOCAL_VIEWER, 1)
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, floats(0.4, 0.1, 0.3, 1))


def two_sided():
    directional()
    glFrontFace(GL_CW)
    glLightfv(GL_LIGHT0, GL_POSITION, floats(1, 0, -2, 0))
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, 1)
    glMaterialfv(GL_BACK, GL_AMBIENT_AND_DIFFUSE, floats(0.2, 0.9, 0.4, 0.5))


def separate_specular():
    glLightModeli(GL_LIGHT_MODEL_COLOR_CONTROL, GL_SEPARATE_SPECULAR_COLOR)
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((1, 1, 4)))
    glEnable(GL_TEXTURE_2D)


def no_shininess():
    glMaterialf(GL_FRONT, GL_SHININESS, 0)
    glMaterialfv(GL_FRONT, GL_SPECULAR, floats(0.2, 0.1, 0, 1))


def color_material():
    glEnable(GL_COLOR_MATERIAL)


def emissive_color():
    glColorMaterial(GL_FRONT, GL_EMISSION)
    glEnable(GL_COLOR_MATERIAL)
    glDisable(GL_LIGHT0)


def color_kept_after_tracking():
    glEnable(GL_COLOR_MATERIAL)
    glColor4f(0.9, 0.2, 0.1, 0.6)
    glDisable(GL_COLOR_MATERIAL)


def normalized():
    glScalef(1.3, 1.1, 2)
    glEnable(GL_NORMALIZE)


def rescaled():
    glScalef(1.3, 1.3, 1.3)
    glEnable(GL_RESCALE_NORMAL)


def fog(mode):
    glEnable(GL_FOG)
    glFogi(GL_FOG_MODE, mode)
    glFogf(GL_FOG_DENSITY, 0.3)
    glFogf(GL_FOG_START, 2)
    glFogf(GL_FOG_END, 4)
    glFogfv(GL_FOG_COLOR, floats(0.1, 1.5, 0.8, 0))


def linear_fog():
    fog(GL_LINEAR)


def exponential_fog():
    fog(GL_EXP)


def squared_fog_from_coordinates():
    fog(GL_EXP2)
    glFogi(GL_FOG_COORD_SRC, GL_FOG_COORD)


def color_sum():
    glDisable(GL_LIGHTING)
    glEnable(GL_COLOR_SUM)


def clip_planes():
    for plane, equation in ((GL_CLIP_PLANE0, (1, 0.3, 0, 0.4)), (GL_CLIP_PLANE5, (0.1, -1, 0.2, 0.5))):
        glClipPlane(plane, np.array(equation, "f8"))
        glEnable(plane)


SETUPS = [
    directional,
    attenuated,
    spot,
    eight_lights,
    local_viewer,
    two_sided,
    separate_specular,
    no_shininess,
    color_material,
    emissive_color,
    color_kept_after_tracking,
    normalized,
    rescaled,
    linear_fog,
    exponential_fog,
    squared_fog_from_coordinates,
    color_sum,
    clip_planes,
]


def stage(setup):
    glMatrixMode(GL_PROJECTION)
    glFrustum(-0.3, 0.3, -0.3, 0.3, 1, 10)
    glMatrixMode(GL_MODELVIEW)
    glTranslatef(0, 0, -3)
    glRotatef(20, 1, 2, 0.5)
    glEnable(GL_LIGHTING)
    glEnable(GL_LIGHT0)
    glMaterialfv(GL_FRONT_AND_BACK, GL_DIFFUSE, floats(0.6, 0.3, 0.5, 0.8))
    glMaterialfv(GL_FRONT_AND_BACK, GL_SPECULAR, floats(0.3, 0.6, 0.4, 1))
    glMaterialfv(GL_FRONT, GL_EMISSION, floats(0.05, 0, 0.1, 1))
    glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 12)
    setup()


def attributes(x, y):
    normal = np.array([x, y, 1.5])
    glNormal3f(*normal / np.linalg.norm(normal))
    glColor4f(0.4 + x / 5, 0.4 + y / 5, 0.3, 0.9)
    glSecondaryColor3f(0.1, 0.3 - x / 9, 0.3 + y / 9)
    glFogCoordf(3 + x)


def surface(each_vertex=attributes):
    steps = np.linspace(-1.5, 1.5, 7).tolist()
    for low, high in pairwise(steps):
        glBegin(GL_TRIANGLE_STRIP)
        for x in steps:
            for y in (high, low):
                each_vertex(x, y)
                glVertex2f(x, y)
        glEnd()


def drawn(setup):
    stage(setup)
    surface()
    return checked(pixels())


def assert_same_picture(ours, theirs):
    for picture in ours:
        assert (np.abs(picture.astype(int) - theirs).max(axis=2) > 2).sum() <= 2  # on the edge of a clip plane
    assert len(np.unique(theirs.reshape(-1, 4), axis=0)) > SIZE


@pytest.mark.parametrize("setup", SETUPS, ids=lambda setup: setup.__name__)
def test_drawn_surfaces(both, setup):
    assert_same_picture(*both(drawn, setup, exact=False))


def materials_by_vertex(setup):
    def each_vertex(x, y):
        attributes(x, y)
        glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, floats(0.5 + x / 3, 0.5 - y / 3, 0.2, 0.7 + x / 9))
        if x > 0:
            glMaterialfv(GL_BACK, GL_EMISSION, floats(x / 2, 0, 0.2, 1))
            glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 30 * x)

    stage(setup)
    surface(each_vertex)
    return checked(pixels())


@pytest.mark.parametrize("setup", [spot, two_sided, emissive_color], ids=lambda setup: setup.__name__)
def test_materials_change_between_vertices(both, setup):
    assert_same_picture(*both(materials_by_vertex, setup, exact=False))


def raster_positions(setup):
    stage(setup)
    found = []
    for x, y in POINTS:
        attributes(x, y)
        glRasterPos2f(x, y)
        if get(glGetFloatv, GL_CURRENT_RASTER_POSITION_VALID)[0]:
            pnames = (GL_CURRENT_RASTER_POSITION, GL_CURRENT_RASTER_DISTANCE, GL_CURRENT_RASTER_COLOR)
            found.append([get(glGetFloatv, pname) for pname in pnames])
    return checked(np.array(found))


@pytest.mark.parametrize("setup", [spot, clip_planes, squared_fog_from_coordinates], ids=lambda setup: setup.__name__)
def test_the_raster_position_is_clipped_and_lit_like_a_vertex(both, setup):
    ours, theirs = both(raster_positions, setup)
    assert_close(ours[:, :2], theirs[:, :2], 1e-4)
    _, points = both(fed_back, setup)  # Mesa's raster colour misses lights that have not been drawn with
    assert_close(ours[:, 2], points.reshape(-1, 8)[:, 4:], 1e-3)


def fed_back(setup):
    stage(setup)
    buffer = np.zeros(400, "f4")
    glFeedbackBuffer(len(buffer), GL_3D_COLOR, buffer)
    glRenderMode(GL_FEEDBACK)
    glBegin(GL_POINTS)
    for x, y in POINTS:
        attributes(x, y)
        glVertex2f(x, y)
    glEnd()
    return buffer[: checked(glRenderMode(GL_RENDER))]


@pytest.mark.parametrize("setup", SETUPS, ids=lambda setup: setup.__name__)
def test_fed_back_vertices(both, setup):
    ours, theirs = both(fed_back, setup)
    assert len(theirs)
    assert_close(ours, theirs, 1e-3)


VARIABLES = [
    *(GL_FOG_MODE, GL_FOG_COLOR, GL_FOG_DENSITY, GL_FOG_START, GL_FOG_END, GL_FOG_INDEX),
    *(GL_LIGHT_MODEL_AMBIENT, GL_LIGHT_MODEL_LOCAL_VIEWER, GL_LIGHT_MODEL_TWO_SIDE, GL_LIGHT_MODEL_COLOR_CONTROL),
    *(GL_COLOR_MATERIAL_FACE, GL_COLOR_MATERIAL_PARAMETER, GL_LINE_STIPPLE_PATTERN, GL_LINE_STIPPLE_REPEAT),
    *(GL_ACCUM_CLEAR_VALUE, GL_CURRENT_INDEX, GL_INDEX_CLEAR_VALUE, GL_POINT_SIZE_MIN, GL_POINT_DISTANCE_ATTENUATION),
    *(GL_MAP1_GRID_DOMAIN, GL_MAP2_GRID_SEGMENTS, GL_CURRENT_FOG_COORD, GL_EDGE_FLAG),
    *(GL_LIGHTING, GL_FOG, GL_COLOR_MATERIAL, GL_CLIP_PLANE5, GL_RESCALE_NORMAL, GL_AUTO_NORMAL),
    *(GL_MAP2_NORMAL, GL_POINT_SPRITE, GL_POINT_SMOOTH, GL_LINE_STIPPLE, GL_POLYGON_STIPPLE),
]


def classic_state():
    lights = (GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_POSITION, *range(GL_SPOT_DIRECTION, GL_QUADRATIC_ATTENUATION + 1))
    materials = (GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_SHININESS, GL_COLOR_INDEXES)
    return [
        *(get(glGetFloatv, pname) for pname in VARIABLES),
        *(get(glGetLightfv, light, pname) for light in (GL_LIGHT0, GL_LIGHT7) for pname in lights),
        *(get(glGetMaterialfv, face, pname) for face in (GL_FRONT, GL_BACK) for pname in materials),
        get(glGetClipPlane, GL_CLIP_PLANE5, dtype="f8"),
        get(glGetTexEnvfv, GL_POINT_SPRITE, GL_COORD_REPLACE),
        *get(glGetPolygonStipple, count=128, dtype="u1").reshape(-1, 4),
    ]


def restored(mask):
    initial = classic_state()
    glPushAttrib(mask)
    stage(spot)
    for setup in (eight_lights, local_viewer, two_sided, rescaled, squared_fog_from_coordinates, clip_planes):
        setup()
    for switch in (GL_AUTO_NORMAL, GL_MAP2_NORMAL, GL_POINT_SPRITE, GL_POINT_SMOOTH, GL_LINE_STIPPLE):
        glEnable(switch)
    glEnable(GL_POLYGON_STIPPLE)
    glColorMaterial(GL_BACK, GL_SPECULAR)
    glMaterialiv(GL_FRONT, GL_COLOR_INDEXES, np.array([1, 2, 3], "i4"))
    glLineStipple(300, 0x1234)
    glPolygonStipple(noise(128))
    glClearAccum(2, -0.5, 0.25, -3)
    glIndexi(7)
    glClearIndex(3)
    glFogCoordf(2.5)
    glEdgeFlag(False)
    glPointParameterf(GL_POINT_SIZE_MIN, 2)
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, floats(0.5, 0.25, 2))
    glTexEnvi(GL_POINT_SPRITE, GL_COORD_REPLACE, 1)
    glMapGrid1f(3, 0.5, 2)
    glMapGrid2f(4, 0, 1, 5, 0, 1)
    changed = classic_state()
    glPopAttrib()
    return checked([initial, changed, classic_state()])


GROUPS = (
    "ACCUM_BUFFER COLOR_BUFFER CURRENT ENABLE EVAL FOG LIGHTING LINE POINT POLYGON POLYGON_STIPPLE TEXTURE TRANSFORM"
)


@pytest.mark.parametrize("group", GROUPS.split())
def test_each_attribute_group_restores_its_own_state(both, group):
    assert_close(*both(restored, globals()[f"GL_{group}_BIT"]), 1e-5)


def test_what_mesa_forgets_is_restored_too(context):
    glPushAttrib(GL_ENABLE_BIT | GL_FOG_BIT)
    glEnable(GL_LIGHT3)
    glFogi(GL_FOG_COORD_SRC, GL_FOG_COORD)
    glPopAttrib()
    assert not glIsEnabled(GL_LIGHT3)
    assert glGetIntegerv(GL_FOG_COORD_SRC) == GL_FRAGMENT_DEPTH


FAULTS = [
    ("glLightf", GL_LIGHT0 + 8, GL_SPOT_EXPONENT, 1),
    ("glLightf", GL_LIGHT0, GL_SPOT_EXPONENT, 129),
    ("glLightf", GL_LIGHT0, GL_SPOT_CUTOFF, 91),
    ("glLighti", GL_LIGHT0, GL_LINEAR_ATTENUATION, -1),
    ("glLightf", GL_LIGHT0, GL_SHININESS, 1),
    ("glLightModeli", GL_LIGHT_MODEL_COLOR_CONTROL, GL_NONE),
    ("glMaterialf", GL_FRONT, GL_SHININESS, -1),
    ("glMaterialf", GL_LEFT, GL_SHININESS, 1),
    ("glColorMaterial", GL_FRONT, GL_SHININESS),
    ("glFogf", GL_FOG_DENSITY, -1),
    ("glFogi", GL_FOG_MODE, GL_NEAREST),
    ("glClipPlane", GL_CLIP_PLANE0 + 8, np.zeros(4)),
    ("glGetMaterialfv", GL_FRONT_AND_BACK, GL_AMBIENT, np.zeros(4, "f4")),
    ("glTexEnvi", GL_POINT_SPRITE, GL_COORD_REPLACE, 2),
    ("glRenderMode", GL_SELECT),
    ("glMapGrid1f", 0, 0, 1),
    ("glMap1f", GL_MAP1_VERTEX_3, 0, 0, 3, 2, np.zeros(6, "f4")),
    ("glMap1f", GL_MAP1_VERTEX_3, 0, 1, 2, 2, np.zeros(6, "f4")),
    ("glMap1f", GL_MAP1_VERTEX_3, 0, 1, 3, 31, np.zeros(93, "f4")),
    ("glEvalMesh1", GL_FILL, 0, 1),
    ("glAccum", GL_NONE, 1),
    ("glBitmap", -1, 1, 0, 0, 0, 0, np.zeros(4, "u1")),
    ("glInterleavedArrays", GL_RGBA, 0, np.zeros(4, "f4")),
]


def faults():
    found = []
    for call, *arguments in FAULTS:
        globals()[call](*arguments)
        found.append((call, label(int(glGetError()))))
    return found


def test_faults_give_mesas_errors(both):
    ours, theirs = both(faults)
    assert ours == theirs
    assert all(error != "0" for _, error in theirs)
