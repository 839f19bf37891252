"""Drawing, against Mesa."""

import ctypes
from random import Random

import numpy as np
import pytest
from support import *

from wgl.gl import *

MODES = [
    GL_POINTS,
    GL_LINES,
    GL_LINE_STRIP,
    GL_LINE_LOOP,
    GL_TRIANGLES,
    GL_TRIANGLE_STRIP,
    GL_TRIANGLE_FAN,
    GL_QUADS,
    GL_QUAD_STRIP,
    GL_POLYGON,
]
FACTORS = [
    GL_ZERO,
    GL_ONE,
    GL_SRC_COLOR,
    GL_ONE_MINUS_DST_COLOR,
    GL_SRC_ALPHA,
    GL_ONE_MINUS_SRC_ALPHA,
    GL_DST_ALPHA,
    GL_ONE_MINUS_DST_ALPHA,
    GL_CONSTANT_COLOR,
    GL_ONE_MINUS_CONSTANT_ALPHA,
]
FILTERS = [
    GL_NEAREST,
    GL_LINEAR,
    GL_NEAREST_MIPMAP_NEAREST,
    GL_LINEAR_MIPMAP_NEAREST,
    GL_NEAREST_MIPMAP_LINEAR,
    GL_LINEAR_MIPMAP_LINEAR,
]
WRAPS = [GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_CLAMP, GL_MIRROR_CLAMP_TO_EDGE]


def assert_alike(results, theirs, tolerance=2, stray=0.01):
    """Rasterisers may differ on the pixels of an edge."""
    assert np.ptp(theirs) > 0
    for ours in results:
        wrong = (np.abs(ours.astype(float) - theirs) > tolerance).any(axis=-1)
        assert wrong.mean() <= stray, f"{wrong.sum()} pixels differ"


def quad(*corners, z=0.0):
    glBegin(GL_QUADS)
    for (x, y), coordinates in zip(((-1, -1), (1, -1), (1, 1), (-1, 1)), corners, strict=True):
        for unit in range(2):
            glMultiTexCoord3f(GL_TEXTURE0 + unit, *coordinates)
        glNormal3f(x / 2, y / 2, 1)
        glVertex3f(x, y, z)
    glEnd()


def primitives(mode, way, flat):
    angles = np.linspace(0.2, 5.9, 8)
    positions = np.column_stack([np.cos(angles), np.sin(angles)]).astype("f4") * 0.83
    if mode in (GL_TRIANGLE_STRIP, GL_QUAD_STRIP):
        positions = positions[[0, 7, 1, 6, 2, 5, 3, 4]][:, ::-1].copy()
    colors = (
        noise((8, 4))
        if flat or mode not in (GL_QUADS, GL_QUAD_STRIP)
        else np.column_stack([positions * 100 + 128] * 2).astype("u1")
    )
    glClear(GL_COLOR_BUFFER_BIT)
    glShadeModel(GL_FLAT if flat else GL_SMOOTH)
    glEnable(GL_CULL_FACE)
    glPointSize(3)
    glLineWidth(1 + 2 * flat)
    if way == "immediate":
        glBegin(mode)
        for position, color in zip(positions, colors, strict=True):
            glColor4ubv(color)
            glVertex2fv(position)
        glEnd()
        return checked(pixels())
    glEnableClientState(GL_VERTEX_ARRAY)
    glEnableClientState(GL_COLOR_ARRAY)
    glColorPointer(4, GL_UNSIGNED_BYTE, 0, colors)
    if way == "arrays":
        glVertexPointer(2, GL_FLOAT, 0, positions)
        glDrawArrays(mode, 0, 8)
    else:
        for target, data in (
            (GL_ARRAY_BUFFER, np.pad(positions, ((0, 0), (1, 0))).astype("f8")),
            (GL_ELEMENT_ARRAY_BUFFER, np.arange(-1, 8).astype("u2")),
        ):
            glBindBuffer(target, glGenBuffers(1))
            glBufferData(target, data.nbytes, data, GL_STATIC_DRAW)
        glVertexPointer(2, GL_DOUBLE, 24, ctypes.c_void_p(8))
        glDrawElements(mode, 8, GL_UNSIGNED_SHORT, ctypes.c_void_p(2))
    return checked(pixels())


@pytest.mark.parametrize("mode", MODES)
def test_primitives(both, mode):
    for way, flat in (("immediate", False), ("arrays", True), ("buffers", False)):
        assert_alike(
            *both(primitives, mode, way, flat, exact=False), tolerance=12 if mode in MODES[1:4] else 2, stray=0.02
        )


def fragments(seed, internalformat, target):
    random = Random(seed)
    name = texture(target, internalformat, noise((3, SIZE, SIZE, 4)))
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 1)
    depth = texture(
        GL_TEXTURE_2D, GL_DEPTH24_STENCIL8, noise((SIZE, SIZE, 1), "u4"), GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8
    )
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_2D, depth, 0)
    glEnable(GL_FRAMEBUFFER_SRGB)
    for _ in range(3):
        glPushAttrib(GL_ALL_ATTRIB_BITS)
        for switch in (GL_BLEND, GL_DEPTH_TEST, GL_STENCIL_TEST, GL_SCISSOR_TEST, GL_ALPHA_TEST):
            if random.random() < 0.6:
                glEnable(switch)
        glBlendFuncSeparate(*random.choices(FACTORS, k=4))
        glBlendEquation(random.choice([GL_FUNC_ADD, GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MAX]))
        glBlendColor(0.1, 0.5, 0.9, 0.3)
        glDepthFunc(random.choice([GL_LESS, GL_GEQUAL]))
        glDepthRange(*random.choice([(0, 1), (0.8, 0.1)]))
        glStencilFunc(random.choice([GL_GREATER, GL_NOTEQUAL]), 90, 0xF7)
        glStencilOp(*random.choices([GL_KEEP, GL_REPLACE, GL_INCR, GL_INVERT, GL_DECR_WRAP], k=3))
        glStencilMask(random.choice([0xFF, 0x3C]))
        glAlphaFunc(GL_GREATER, 0.1)
        glScissor(3, 5, 20, 40)
        glViewport(*random.choice([(0, 0, SIZE, SIZE), (-8, 4, 48, 16)]))
        glColorMask(1, random.random() < 0.7, 1, 1)
        for corner in (0.5, 0.75):
            glColor4f(*(random.random() for _ in range(4)))
            glRectf(-corner, -1, 1, corner)
        glPopAttrib()
    read = texels(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, "u4", 1)
    return checked((texels(target), read >> 8, read & 0xFF))


TARGETS = [
    (GL_RGBA8, GL_TEXTURE_2D_ARRAY, 0.012),
    (GL_RGBA8, GL_TEXTURE_3D, 0.012),
    (GL_RGB8, GL_TEXTURE_3D, 0.012),
    (GL_RGBA32F, GL_TEXTURE_3D, 1e-5),
    (GL_RGBA16F, GL_TEXTURE_2D_ARRAY, 0.01),
    (GL_RGB565, GL_TEXTURE_2D_ARRAY, 0.1),
    (GL_RGBA16, GL_TEXTURE_3D, 1e-4),
    (GL_SRGB8_ALPHA8, GL_TEXTURE_2D_ARRAY, 0.06),
]


@pytest.mark.sample(
    "seed, target", [(seed + 10 * index, target) for index, target in enumerate(TARGETS) for seed in range(3)], 4
)
def test_fragment_operations_into_any_attachment(both, seed, target):
    results, theirs = both(fragments, seed, *target[:2], exact=False)  # adapters blend floats in different places
    for ours in results:
        assert_close(ours[0], theirs[0], target[2])
        assert_close(ours[1], theirs[1], 2)
        np.testing.assert_array_equal(ours[2], theirs[2])


def sampling(seed, target):
    random = Random(seed)
    shape = {GL_TEXTURE_1D: (16,), GL_TEXTURE_3D: (16, 16, 16), GL_TEXTURE_CUBE_MAP: (6, 16, 16)}.get(target, (16, 16))
    texture(target, random.choice([GL_RGBA32F, GL_RGB16, GL_LUMINANCE16_ALPHA16]), noise((*shape, 4)))
    is_rectangle = target == GL_TEXTURE_RECTANGLE
    if not is_rectangle:
        glGenerateMipmap(target)
        glTexParameteri(target, GL_TEXTURE_BASE_LEVEL, random.randint(0, 1))
    minify = random.choice(FILTERS[: 2 if is_rectangle else 6])
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, minify)
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, FILTERS[FILTERS.index(minify) % 2])
    for name in (GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R):
        glTexParameteri(target, name, random.choice(WRAPS[2:5] if is_rectangle else WRAPS))
    glTexParameterfv(target, GL_TEXTURE_BORDER_COLOR, np.array([0.9, 0.1, 0.6, 0.4], "f4"))
    glTexParameteri(target, GL_TEXTURE_SWIZZLE_G, random.choice([GL_GREEN, GL_ALPHA, GL_ONE]))
    glEnable(target)
    if target == GL_TEXTURE_CUBE_MAP:
        (glEnable if seed % 2 else glDisable)(GL_TEXTURE_CUBE_MAP_SEAMLESS)
        glTexParameterf(target, GL_TEXTURE_MAX_LOD, 0)
        glMatrixMode(GL_TEXTURE)
        glRotatef(random.uniform(0, 360), 1, 2, 3)
        quad((-2, -2, 1), (2, -2, 1), (2, 2, 1), (-2, 2, 1))
    else:
        high = random.choice([1.4, 2.9, 5.3]) * (16 if is_rectangle else 1)
        low = -0.23 * high
        quad((low, low, 0.3), (high, low, 0.3), (high, high, 0.3), (low, high, 0.3))
    return checked(pixels())


SAMPLED = [GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_CUBE_MAP]


@pytest.mark.sample(
    "seed, target", [(seed + 10 * index, target) for index, target in enumerate(SAMPLED) for seed in range(8)], 10
)
def test_filters_levels_wraps_and_swizzles(both, seed, target):
    assert_alike(*both(sampling, seed, target, exact=False), tolerance=9, stray=0.02)


def environment(seed, mode):
    random = Random(seed)
    for unit in range(2):
        glActiveTexture(GL_TEXTURE0 + unit)
        formats = [GL_RGB8, GL_RGBA8] + [GL_ALPHA8, GL_LUMINANCE8, GL_LUMINANCE8_ALPHA8, GL_INTENSITY8] * (
            mode != GL_DECAL
        )
        texture(GL_TEXTURE_2D, random.choice(formats), noise((8, 8, 4), seed=unit))
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
        glEnable(GL_TEXTURE_2D)
        glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, mode)
        glTexEnvfv(GL_TEXTURE_ENV, GL_TEXTURE_ENV_COLOR, np.array([0.2, 0.9, 0.5, 0.7], "f4"))
        functions = [GL_MODULATE, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT]
        glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, random.choice([*functions, GL_DOT3_RGB, GL_DOT3_RGBA]))
        glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_ALPHA, random.choice(functions))
        glTexEnvi(GL_TEXTURE_ENV, GL_SRC1_RGB, random.choice([GL_PREVIOUS, GL_TEXTURE0, GL_PRIMARY_COLOR]))
        glTexEnvi(GL_TEXTURE_ENV, GL_OPERAND0_RGB, random.choice([GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, GL_SRC_ALPHA]))
        glTexEnvf(GL_TEXTURE_ENV, GL_RGB_SCALE, random.choice([1, 2]))
    glColor4f(0.6, 0.3, 0.1, 0.5)
    quad((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0))
    return checked(pixels())


@pytest.mark.sample(
    "seed, mode",
    [
        (seed + mode, mode)
        for mode in (GL_REPLACE, GL_MODULATE, GL_DECAL, GL_BLEND, GL_ADD, GL_COMBINE)
        for seed in range(4)
    ],
    6,
)
def test_texture_environments_on_two_units(both, seed, mode):
    assert_alike(*both(environment, seed, mode, exact=False), stray=0)


def scaled_floats():
    texture(GL_TEXTURE_2D, GL_RGBA32F, np.full((1, 1, 4), (3, 1.5, 0.5, 1), "f4"))
    glEnable(GL_TEXTURE_2D)
    glColor4f(0.2, 0.4, 0.4, 1)
    glRectf(-1, -1, 1, 1)
    return checked(pixels(1, 1).ravel().tolist())


def test_texels_enter_the_environment_unclamped(both):
    assert both(scaled_floats) == ([153, 153, 51, 255],) * 2


def generation(mode):
    texture(GL_TEXTURE_2D, GL_RGBA32F, noise((4, 4, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR)
    glEnable(GL_TEXTURE_2D)
    glEnable(GL_NORMALIZE)
    glRotatef(20, 0, 0, 1)
    for coordinate, switch in ((GL_S, GL_TEXTURE_GEN_S), (GL_T, GL_TEXTURE_GEN_T)):
        glTexGeni(coordinate, GL_TEXTURE_GEN_MODE, mode)
        for plane in (GL_OBJECT_PLANE, GL_EYE_PLANE):
            glTexGenfv(coordinate, plane, noise(4, "f4", plane + coordinate))
        glEnable(switch)
    glScalef(1.5, 2, 1)
    quad(*[(0, 0, 0)] * 4, z=-0.7)
    return checked(pixels())


@pytest.mark.parametrize(
    "mode", [GL_OBJECT_LINEAR, GL_EYE_LINEAR, GL_SPHERE_MAP, GL_NORMAL_MAP, GL_REFLECTION_MAP], ids=label
)
def test_coordinate_generation(both, mode):
    assert_alike(*both(generation, mode, exact=False))


def incomplete():
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST)
    glEnable(GL_TEXTURE_2D)
    results = []
    for internalformat in (None, GL_RGB8, GL_RGBA8):
        if internalformat:
            glTexImage2D(GL_TEXTURE_2D, 1, internalformat, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise(4))
        quad(*[(0.25, 0.25, 0)] * 4)
        results.append(pixels(1, 1))
    return checked(results)


def test_an_incomplete_texture_turns_its_unit_off(both):
    np.testing.assert_array_equal(*both(incomplete))


def test_a_client_array_that_is_too_short_is_an_error(context):
    glEnableClientState(GL_VERTEX_ARRAY)
    glVertexPointer(2, GL_FLOAT, 0, np.zeros((3, 2), "f4"))
    with pytest.raises(GLError, match="GL_VERTEX_ARRAY has 24 bytes, and the draw reads 48"):
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, [0, 1, 5])


def vertex_array_objects():
    found, value = [], np.zeros(1, "i4")
    glBindVertexArray(name := glGenVertexArrays(1))
    glVertexPointer(2, GL_FLOAT, 0, np.zeros(8, "f4"))
    found.append(label(glGetError()))
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT)
    glDeleteVertexArrays(1, np.array([name], "u4"))
    glPopClientAttrib()
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, value)
    return checked([*found, int(value[0])])


def test_a_vertex_array_object_takes_no_client_memory_and_stays_deleted(both):
    ours, theirs = both(vertex_array_objects)
    assert ours == theirs == ["INVALID_OPERATION", 0]


def stencil_references():
    found = np.zeros(4, "i4")
    for index, reference in enumerate((-3, 7, 300, 7)):
        if index == 3:
            source(noise((2, 2, 4)))  # which has no stencil
        glStencilFunc(GL_ALWAYS, reference, 0xFF)
        glGetIntegerv(GL_STENCIL_REF, found[index:])
    return checked(found)


def test_the_stencil_reference_is_clamped_when_queried(both):
    np.testing.assert_array_equal(*both(stencil_references))


def test_a_second_pass_meets_the_depths_of_the_first_without_a_warning(context, caplog):
    glEnable(GL_DEPTH_TEST)
    glRotatef(20, 1, 2, 0)
    glScalef(2, 2, 0.3)
    for function, color in (GL_ALWAYS, (1, 0, 0)), (GL_EQUAL, (0, 1, 0)):
        glDepthFunc(function)
        glColor3f(*color)
        glRectf(-0.7, -0.7, 0.7, 0.7)
    assert (context.screenshot() == (0, 255, 0, 255)).all()
    assert not caplog.text
