"""The compatibility profile's pixel path: borders, pixel transfer, the imaging subset, and pixel rectangles."""

import numpy as np
import pytest
from support import *

from wgl.gl import *

GIVEN = noise((6, 7, 4), "f4")


def test_borders_are_stored_reported_and_addressed_from_minus_one(context):
    expected, window = noise((4, 6, 6, 4)), noise((6, 6, 4), seed=1)
    source(window)
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 6, 6, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, expected)
    assert [
        level_parameter(GL_TEXTURE_3D, name) for name in (GL_TEXTURE_BORDER, GL_TEXTURE_WIDTH, GL_TEXTURE_DEPTH)
    ] == [1, 6, 4]
    for zoffset in (-1, 2):
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, -1, 3, zoffset, 1, 0, 3, 2)
        expected[zoffset + 1, 4:6, 0:3] = window[0:2, 1:4]
    glTexSubImage3D(GL_TEXTURE_3D, 0, 4, -1, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes(4))
    expected[1, 0, 5] = 0
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE), expected)
    for offsets in ((-2, 0, 0), (5, 0, 0), (0, 0, 3), (0, 0, -2)):
        with pytest.raises(GLError, match="border 1"):
            glCopyTexSubImage3D(GL_TEXTURE_3D, 0, *offsets, 0, 0, 1, 1)


def test_a_border_is_sampled_in_place_of_the_border_colour(context):
    for level, width in enumerate((4, 3)):
        row = np.full((width, 4), 0, "u1")
        row[0] = row[-1] = 200
        glTexImage1D(GL_TEXTURE_1D, level, GL_RGBA8, width, 1, GL_RGBA, GL_UNSIGNED_BYTE, row)
    glTexParameteri(GL_TEXTURE_1D, GL_TEXTURE_WRAP_S, GL_CLAMP)
    glEnable(GL_TEXTURE_1D)
    for least_lod in (0, 1):
        glTexParameteri(GL_TEXTURE_1D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST)
        glTexParameterf(GL_TEXTURE_1D, GL_TEXTURE_MIN_LOD, least_lod)
        glTexCoord1f(1)
        glRectf(-1, -1, 1, 1)
        assert pixels(1, 1).ravel().tolist() == [100] * 4


def transferred(mapped):
    source(GIVEN, GL_RGBA32F)
    for name, value in {
        GL_RED_SCALE: 0.5,
        GL_GREEN_BIAS: 0.25,
        GL_BLUE_SCALE: -1,
        GL_BLUE_BIAS: 1,
        GL_ALPHA_SCALE: 3,
    }.items():
        glPixelTransferf(name, value)
    if mapped:
        for index, name in enumerate(
            (GL_PIXEL_MAP_R_TO_R, GL_PIXEL_MAP_G_TO_G, GL_PIXEL_MAP_B_TO_B, GL_PIXEL_MAP_A_TO_A)
        ):
            glPixelMapfv(name, 3 + index, noise(3 + index, "f4", index))
        glPixelTransferi(GL_MAP_COLOR, 1)
    texture(GL_TEXTURE_3D, GL_RGBA16, np.stack([GIVEN[::-1]] * 2))
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 1, 1, 2, 0, 5, 4)
    read = pixels(7, 6, GL_RGBA, GL_UNSIGNED_SHORT, "u2") / 65535
    for name in (GL_RED_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE):
        glPixelTransferf(name, 1)
    for name in (GL_GREEN_BIAS, GL_BLUE_BIAS, GL_MAP_COLOR):
        glPixelTransferf(name, 0)
    return checked([*texels(GL_TEXTURE_3D), read])


@pytest.mark.parametrize("mapped", [False, True])
def test_scale_bias_and_maps_apply_to_copies_uploads_and_reads(both, mapped):
    assert_close(*both(transferred, mapped), 4e-5)


def test_scale_applies_to_every_row_of_a_copy_from_the_window(context):
    glClearColor(0.8, 0.4, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glPixelTransferf(GL_RED_SCALE, 0.5)
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 4, 4, 0)
    assert (glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE) == (102, 102, 0, 255)).all()


def indices():
    glPixelTransferi(GL_INDEX_SHIFT, 1)
    glPixelTransferi(GL_INDEX_OFFSET, 3)
    for index in range(4):
        glPixelMapfv(GL_PIXEL_MAP_I_TO_R + index, 16, noise(16, "f4", index))
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 4, 1)), GL_COLOR_INDEX)
    return checked(texels(GL_TEXTURE_2D))


def test_colour_indices_go_through_their_maps(both):
    assert_close(*both(indices), 0.004)


@pytest.fixture(params=["copy", "upload"])
def through(request, context):
    """Sends GIVEN down the pixel path into a float texture, once `through` is called."""
    source(GIVEN, GL_RGBA32F)
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))

    def run():
        if request.param == "copy":
            glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, 0, 0, 7, 6, 0)
        else:
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, 7, 6, 0, GL_RGBA, GL_FLOAT, GIVEN)
        return texels(GL_TEXTURE_2D)[0]

    return run


def looked_up(table, values):
    return np.take_along_axis(
        table[np.newaxis], np.rint(values.clip(0, 1) * (len(table) - 1)).astype(int).reshape(1, -1, 4), 1
    ).reshape(values.shape)


@pytest.mark.parametrize(
    "format, channels",
    [
        (GL_RGBA, [0, 1, 2, 3]),
        (GL_LUMINANCE, [0, 0, 0, None]),
        (GL_INTENSITY, [0] * 4),
        (GL_ALPHA, [None, None, None, 3]),
    ],
    ids=lambda each: label(each) if isinstance(each, int) else "",
)
def test_colour_tables(through, format, channels):
    table = noise((8, 4), "f4", 1)
    glColorTableParameterfv(GL_COLOR_TABLE, GL_COLOR_TABLE_SCALE, [2, 1, 1, 0.5])
    glColorTable(GL_COLOR_TABLE, format, 8, GL_RGBA, GL_FLOAT, table)
    glEnable(GL_COLOR_TABLE)
    table = (table * [2, 1, 1, 0.5]).clip(0, 1)
    expected = np.where(
        [channel is None for channel in channels],
        GIVEN,
        looked_up(table[:, [channel or 0 for channel in channels]], GIVEN),
    )
    assert_close(through(), expected, 1e-6)


def convolved(weights, mode, border=0):
    height, width, _ = weights.shape
    padding = [(height // 2, height - 1 - height // 2), (width // 2, width - 1 - width // 2), (0, 0)]
    padded = {
        GL_REDUCE: GIVEN,
        GL_REPLICATE_BORDER: np.pad(GIVEN, padding, "edge"),
        GL_CONSTANT_BORDER: np.pad(GIVEN - border, padding) + border,
    }[mode]
    return np.einsum(
        "yxcij,ijc->yxc", np.lib.stride_tricks.sliding_window_view(padded, (height, width), (0, 1)), weights
    )


@pytest.mark.parametrize("mode", [GL_REDUCE, GL_CONSTANT_BORDER, GL_REPLICATE_BORDER], ids=label)
@pytest.mark.parametrize("target", [GL_CONVOLUTION_2D, GL_SEPARABLE_2D], ids=label)
def test_convolution(through, target, mode):
    row, column, border = noise((1, 3, 4), "f4", 1) - 0.3, noise((2, 1, 4), "f4", 2), np.array([0.1, 0.2, 0.3, 0.4])
    if target == GL_SEPARABLE_2D:
        glSeparableFilter2D(target, GL_RGBA, 3, 2, GL_RGBA, GL_FLOAT, row, column)
    else:
        glConvolutionFilter2D(target, GL_RGBA, 3, 2, GL_RGBA, GL_FLOAT, row * column)
    glConvolutionParameteri(target, GL_CONVOLUTION_BORDER_MODE, mode)
    glConvolutionParameterfv(target, GL_CONVOLUTION_BORDER_COLOR, border)
    glPixelTransferf(GL_POST_CONVOLUTION_RED_SCALE, 2)
    glEnable(target)
    assert_close(through(), convolved(row * column, mode, border) * [2, 1, 1, 1], 1e-5)


def test_a_copy_into_a_volume_is_convolved_as_a_2d_image(context):
    source(GIVEN, GL_RGBA32F)
    texture(GL_TEXTURE_3D, GL_RGBA32F, np.zeros((2, 4, 5, 4), "f4"))
    glConvolutionFilter2D(GL_CONVOLUTION_2D, GL_LUMINANCE, 3, 3, GL_LUMINANCE, GL_FLOAT, np.ones(9))
    glEnable(GL_CONVOLUTION_2D)
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 0, 0, 7, 6)
    expected = convolved(np.ones((3, 3, 4)), GL_REDUCE)
    expected[..., 3] = GIVEN[1:-1, 1:-1, 3]
    assert_close(texels(GL_TEXTURE_3D), [np.zeros_like(expected), expected], 1e-5)


def test_stages_run_in_order(through):
    tables, matrix = noise((3, 16, 4), "f4", 3), noise((4, 4), "f4", 4) - 0.2
    for target, table in zip(
        (GL_COLOR_TABLE, GL_POST_CONVOLUTION_COLOR_TABLE, GL_POST_COLOR_MATRIX_COLOR_TABLE), tables, strict=True
    ):
        glColorTable(target, GL_RGBA, 16, GL_RGBA, GL_FLOAT, table)
        glEnable(target)
        np.testing.assert_array_equal(glGetColorTable(target, GL_RGBA, GL_FLOAT)[0], table)
    glMatrixMode(GL_COLOR)
    glLoadMatrixf(matrix)
    glPixelTransferf(GL_RED_SCALE, 0.5)
    glPixelTransferf(GL_POST_COLOR_MATRIX_BLUE_BIAS, 0.1)
    expected = looked_up(tables[1], looked_up(tables[0], GIVEN * [0.5, 1, 1, 1])) @ matrix + [0, 0, 0.1, 0]
    assert_close(through(), looked_up(tables[2], expected), 1e-6)


@pytest.mark.parametrize("sink", [False, True])
def test_histogram_and_minmax(through, sink):
    glHistogram(GL_HISTOGRAM, 8, GL_RGBA, GL_FALSE)
    glMinmax(GL_MINMAX, GL_RGB, sink)
    glEnable(GL_HISTOGRAM)
    glEnable(GL_MINMAX)
    np.testing.assert_array_equal(through(), GIVEN * (not sink))
    counts = np.transpose(
        [np.bincount(channel, minlength=8) for channel in np.rint(GIVEN * 7).astype(int).reshape(-1, 4).T]
    )
    np.testing.assert_array_equal(glGetHistogram(GL_HISTOGRAM, GL_TRUE, GL_RGBA, GL_UNSIGNED_INT)[0], counts)
    assert not glGetHistogram(GL_HISTOGRAM, GL_FALSE, GL_RGBA, GL_FLOAT).any()
    np.testing.assert_array_equal(
        glGetMinmax(GL_MINMAX, GL_FALSE, GL_RGB, GL_FLOAT)[0], [GIVEN.min((0, 1))[:3], GIVEN.max((0, 1))[:3]]
    )


def rectangles(zoom):
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
    glPixelZoom(*zoom)
    glWindowPos2i(12, 10)
    glDrawPixels(4, 3, GL_BGRA, GL_UNSIGNED_BYTE, noise((3, 4, 4)))
    glDrawPixels(4, 3, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, noise((3, 4), seed=1))
    glEnable(GL_DEPTH_TEST)
    glColor3f(0, 1, 0)
    glRasterPos2f(0.5, 0.5)
    glDrawPixels(4, 2, GL_DEPTH_COMPONENT, GL_FLOAT, noise((2, 4), "f4"))
    glDisable(GL_DEPTH_TEST)
    glWindowPos2i(8, 22)
    glEnable(GL_BLEND)
    glBlendFunc(GL_SRC_ALPHA, GL_ONE)
    glCopyPixels(10, 8, 5, 4, GL_COLOR)
    glRasterPos2f(2, 0)
    glDrawPixels(4, 3, GL_RGBA, GL_UNSIGNED_BYTE, noise((3, 4, 4)))
    depth, stencil = (
        pixels(format=GL_DEPTH_COMPONENT, type=GL_FLOAT, dtype="f4", channels=1),
        pixels(format=GL_STENCIL_INDEX, channels=1),
    )
    return checked(np.concatenate([pixels(), depth * 1e5, stencil * 10.0], axis=-1))


@pytest.mark.parametrize("zoom", [(1, 1), (2, 3), (-1, -2)], ids=str)
def test_draw_pixels_and_copy_pixels(both, zoom):
    assert_close(*both(rectangles, zoom), 1)


def matrices():
    glMatrixMode(GL_PROJECTION)
    glFrustum(-1, 2, -3, 4, 5, 60)
    glPushMatrix()
    glOrtho(0, 1, 2, 3, -4, 5)
    glPopMatrix()
    glMatrixMode(GL_MODELVIEW)
    glTranslatef(1, 2, -9)
    glRotatef(33, 1, 2, 3)
    glScalef(2, 1, 0.5)
    glMultTransposeMatrixf(np.identity(4, "f4") + noise((4, 4), "f4") / 9)
    glTexCoord2f(0.3, 0.4)
    glRasterPos3f(0.1, 0.2, 0.3)
    results = np.zeros((4, 16))
    for row, name in zip(
        results,
        (GL_PROJECTION_MATRIX, GL_MODELVIEW_MATRIX, GL_CURRENT_RASTER_POSITION, GL_CURRENT_RASTER_TEXTURE_COORDS),
        strict=True,
    ):
        glGetDoublev(name, row)
    return checked(results)


def test_matrix_stacks_and_the_raster_position(both):
    assert_close(*both(matrices), 1e-4)


def test_texture_targets_are_enabled_for_each_unit(context):
    glEnable(GL_TEXTURE_3D)
    assert glIsEnabled(GL_TEXTURE_3D) and not glIsEnabled(GL_TEXTURE_2D)
    glActiveTexture(GL_TEXTURE1)
    assert not glIsEnabled(GL_TEXTURE_3D)


def from_legacy_source(internalformat, format):
    source(GIVEN, internalformat)
    texture(GL_TEXTURE_2D, format, np.zeros_like(GIVEN))
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 7, 6)
    return checked([texels(GL_TEXTURE_2D)[0], pixels(7, 6, GL_RGBA, GL_FLOAT, "f4")])


@pytest.mark.parametrize("internalformat", [GL_ALPHA8, GL_LUMINANCE8, GL_LUMINANCE8_ALPHA8, GL_INTENSITY8], ids=label)
@pytest.mark.parametrize("format", [GL_RGBA8, GL_LUMINANCE8_ALPHA8], ids=label)
def test_legacy_formats_as_the_read_buffer(both, internalformat, format):
    assert_close(*both(from_legacy_source, internalformat, format), 0.004)


def depth_and_stencil_transfer():
    glWindowPos2i(0, 0)
    glPixelTransferi(GL_INDEX_SHIFT, -1)
    glPixelTransferi(GL_INDEX_OFFSET, 3)
    glPixelTransferf(GL_DEPTH_SCALE, 0.5)
    glDrawPixels(4, 3, GL_STENCIL_INDEX, GL_UNSIGNED_INT, noise((3, 4), "u4"))
    texture(GL_TEXTURE_2D, GL_DEPTH_COMPONENT24, noise((3, 4, 1), "f4") * 3 - 0.5, GL_DEPTH_COMPONENT)
    glPixelTransferf(GL_DEPTH_SCALE, 1)
    depth = texels(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, GL_FLOAT, "f4", 1)[0]
    return checked([depth, pixels(4, 3, GL_STENCIL_INDEX, channels=1)])


def test_depth_is_scaled_and_stencil_shifted(both):
    (depth, stencil), (mesas_depth, _) = both(depth_and_stencil_transfer)
    assert_close(depth, mesas_depth, 1e-6)
    # GL shifts and offsets on the way in and on the way out. Mesa does so only on the way out.
    stored = ((noise((3, 4), "u4") >> 1) + 3) & 255
    np.testing.assert_array_equal(stencil[..., 0], (stored >> 1) + 3)
