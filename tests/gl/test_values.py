"""Conversions, exactly as the model has them."""

import numpy as np
import pytest
from support import *

import wgl
from wgl import model
from wgl.conform import cases
from wgl.gl import *

FORMATS = cases.formats_of("compatibility", renderable=False)
NUMERIC = [format for format in FORMATS if not model.describe(format).is_integer]
SPECIAL = [
    np.nan,
    np.inf,
    -np.inf,
    0,
    -0.0,
    1,
    -1,
    0.5,
    -0.5,
    0.25,
    2,
    -3,
    1e-3,
    3e-5,
    6e-8,
    1e-10,
    65024,
    65504,
    65519,
    65520,
    1e30,
    0.999,
    1.0004883,
]
VALUES = (
    np.concatenate([np.repeat(SPECIAL, 4), np.resize(SPECIAL, 100), np.arange(-1024, 3072) / 2048])
    .astype("f4")
    .reshape(1, -1, 4)
)


def expected_copy(format, clamp=False):
    """A copy keeps finite values finite, as Mesa's does."""
    held = model.describe(format)
    largest = 65504 if held.kind == "float" and 16 in held.bits else np.inf
    return model.store(held, np.where(np.isfinite(VALUES), VALUES.clip(-largest, largest), VALUES), clamp).astype("f4")


def copied(pixels, source_format, format, client=GL_RGBA, type=GL_FLOAT):
    source(pixels, source_format, client)
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    glCopyTexImage2D(GL_TEXTURE_2D, 0, format, 0, 0, *pixels.shape[1::-1], 0)
    return glGetTexImage(GL_TEXTURE_2D, 0, client, type)


@pytest.mark.sample("format", NUMERIC, 8)
def test_floats_clamp_and_round_to_nearest(context, format):
    np.testing.assert_array_equal(copied(VALUES, GL_RGBA32F, gl(format)), expected_copy(format))


@pytest.mark.parametrize(
    "format", ["GL_RGBA8", "GL_RGBA8_SNORM", "GL_RGBA16F", "GL_RGBA32F", "GL_R11F_G11F_B10F", "GL_RGB565"]
)
@pytest.mark.parametrize("clamp", [False, True])
def test_nan_infinity_and_clamp_copies(gl_adapter, format, clamp):
    with wgl.Context(1, 1, adapter=gl_adapter, clamp_copies=clamp):
        np.testing.assert_array_equal(copied(VALUES, GL_RGBA32F, gl(format)), expected_copy(format, clamp))


def test_clamp_copies_applies_within_one_format_and_spares_integers(gl_adapter):
    with wgl.Context(1, 1, adapter=gl_adapter, clamp_copies=True):
        assert copied(np.full((80, 80, 4), 3, "f4"), GL_RGBA32F, GL_RGBA32F).max() == 1
        assert (
            copied(np.full((2, 2, 4), 300, "u4"), GL_RGBA32UI, GL_RGBA16UI, GL_RGBA_INTEGER, GL_UNSIGNED_INT).min()
            == 300
        )


@pytest.mark.parametrize(
    "source_format, format",
    [
        ("GL_RGBA8", "GL_RGBA32F"),
        ("GL_RGBA8", "GL_RGBA16F"),
        ("GL_RGBA8", "GL_RGBA16"),
        ("GL_RGBA16", "GL_RGBA8"),
        ("GL_RGB565", "GL_RGBA32F"),
        ("GL_RGB5_A1", "GL_RGBA8"),
        ("GL_RGBA16", "GL_RGBA16F"),
    ],
)
def test_every_code_converts_exactly(context, source_format, format):
    held = model.store(model.describe(source_format), np.linspace(0, 1, 65536).reshape(128, 128, 4))
    expected = model.store(model.describe(format), held.astype("f4"))
    np.testing.assert_array_equal(copied(held.astype("f4"), gl(source_format), gl(format)), expected.astype("f4"))


@pytest.mark.parametrize("source_format", ["GL_RGBA32I", "GL_RGBA32UI"])
@pytest.mark.parametrize(
    "format", ["GL_RGBA8I", "GL_RGBA16UI", "GL_RGBA32I", "GL_RGBA32UI", "GL_RGB10_A2UI", "GL_RG8UI"]
)
def test_integers_saturate(context, source_format, format):
    values = np.array([0, 1, -1, 127, 128, -129, 1024, 65535, 65536, 2**31 - 1, -(2**31), 3]).reshape(1, 3, 4)
    given = values.astype("u4" if "UI" in source_format else "i4")
    result = copied(
        given, gl(source_format), gl(format), GL_RGBA_INTEGER, GL_UNSIGNED_INT if "UI" in format else GL_INT
    )
    np.testing.assert_array_equal(result, model.store(model.describe(format), given))


def test_every_24_bit_depth_survives_a_round_trip(context):
    packed = np.arange(1 << 24, dtype="u4").reshape(4096, 4096, 1) << 8 | noise((4096, 1, 1))
    texture(GL_TEXTURE_2D, GL_DEPTH24_STENCIL8, packed, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8)
    assert np.array_equal(glGetTexImage(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8), packed)


def test_large_copies_take_other_routes_to_the_same_texels(context):
    given = noise((700, 643, 4))
    source(given)
    for format in ("GL_R8", "GL_RG8", "GL_R16F", "GL_RGBA8", "GL_RGB565"):
        before = noise((800, 701, 4), seed=1)
        texture(GL_TEXTURE_2D, gl(format), before)
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 3, 5, -2, 1, 650, 699)
        before[5:704, 5:648] = given[1:]
        np.testing.assert_array_equal(
            texels(GL_TEXTURE_2D)[0], model.store(model.describe(format), before / 255).astype("f4")
        )


def under_state(setting, source_format, format):
    """A copy, with some state set that must not affect it."""
    source(noise((4, 4, 4), "f4") * 2, source_format)
    texture(GL_TEXTURE_2D, format, noise((4, 4, 4), seed=1))
    if setting == "srgb":
        glEnable(GL_FRAMEBUFFER_SRGB)
    elif setting == "read clamp":
        glClampColor(GL_CLAMP_READ_COLOR, GL_TRUE)
    elif setting == "pixel store":
        glPixelStorei(GL_UNPACK_SKIP_PIXELS, 1)
        glPixelStorei(GL_UNPACK_SWAP_BYTES, 1)
    elif setting == "scissor and mask":
        glEnable(GL_SCISSOR_TEST)
        glScissor(0, 0, 1, 1)
        glColorMask(0, 1, 0, 1)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 4)
    return checked(texels(GL_TEXTURE_2D))


@pytest.mark.parametrize(
    "setting, source_format, format",
    [
        ("srgb", GL_SRGB8_ALPHA8, GL_RGBA8),
        ("srgb", GL_RGBA8, GL_SRGB8_ALPHA8),
        ("read clamp", GL_RGBA32F, GL_RGBA32F),
        ("pixel store", GL_RGBA16, GL_RGBA16),
        ("scissor and mask", GL_RGBA8, GL_RGBA8),
    ],
)
def test_state_that_does_not_affect_a_copy(both, setting, source_format, format):
    ours, theirs = both(under_state, setting, source_format, format)
    assert_close(ours, theirs, 2e-5)
    assert_close(ours, both(under_state, None, source_format, format)[1], 2e-5)


def unsized(format):
    source(noise((3, 5, 4)))
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    glCopyTexImage2D(GL_TEXTURE_2D, 0, format, 0, 0, 5, 3, 0)
    return checked((texels(GL_TEXTURE_2D), level_parameter(GL_TEXTURE_2D, GL_TEXTURE_INTERNAL_FORMAT)))


@pytest.mark.parametrize(
    "format",
    [GL_RED, GL_RG, GL_RGB, GL_RGBA, GL_SRGB, GL_ALPHA, GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_INTENSITY],
    ids=label,
)
def test_unsized_formats_keep_their_channels(both, format):
    ours, theirs = both(unsized, format)
    assert_close(ours[0], theirs[0], 1e-6)
    assert ours[1] == theirs[1] == format


def test_generic_compressed_formats_fall_back_to_uncompressed(context):
    given = noise((4, 4, 4))
    texture(GL_TEXTURE_2D, GL_COMPRESSED_RGBA, given)
    assert level_parameter(GL_TEXTURE_2D, GL_TEXTURE_INTERNAL_FORMAT) == GL_RGBA
    assert not level_parameter(GL_TEXTURE_2D, GL_TEXTURE_COMPRESSED)
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE), given)


def test_reported_sizes_are_those_that_values_are_rounded_to(context):
    for format in cases.formats_of("core", renderable=False):
        glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
        glTexStorage2D(GL_TEXTURE_2D, 1, gl(format), 1, 1)
        sizes = tuple(
            level_parameter(GL_TEXTURE_2D, gl(f"GL_TEXTURE_{name}_SIZE")) for name in ("RED", "GREEN", "BLUE", "ALPHA")
        )
        assert sizes == model.describe(format).bits, format
