"""The rules that OpenGL ES 3.1 and its extensions have for textures. The expected values are the specification's."""

import pytest
from support import *

import wgl
from wgl.gl import *

LAYERED = GL_TEXTURE_2D_MULTISAMPLE_ARRAY
ERRORS = [
    ("glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA, 4, 4, True)", GL_INVALID_ENUM),
    ("glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGB9_E5, 4, 4, True)", GL_INVALID_ENUM),
    ("glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 0, GL_RGBA8, 4, 4, True)", GL_INVALID_VALUE),
    ("glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 64, GL_RGBA8, 4, 4, True)", GL_INVALID_OPERATION),
    ("glTexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_BASE_LEVEL, 1)", GL_INVALID_OPERATION),
    ("glTexParameteri(GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_WRAP_S, GL_REPEAT)", GL_INVALID_ENUM),
    ("glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_VIEW_MIN_LEVEL, out)", GL_INVALID_ENUM),
    ("glGetTexParameteriv(GL_TEXTURE_2D, GL_IMAGE_FORMAT_COMPATIBILITY_TYPE, out)", GL_NO_ERROR),
    ("glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_BORDER, out)", GL_INVALID_ENUM),
    ("glGetInternalformativ(GL_TEXTURE_2D, GL_RGBA8, GL_SAMPLES, 1, out)", GL_INVALID_ENUM),
    ("glTexSubImage3D(GL_TEXTURE_CUBE_MAP_ARRAY, 0, 0, 0, 0, -1, 0, 0, GL_RGBA, GL_BYTE, out)", GL_INVALID_VALUE),
    (
        "glTexImage3D(GL_TEXTURE_3D, 0, GL_DEPTH_STENCIL, 1, 1, 1, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, None)",
        GL_INVALID_OPERATION,
    ),
]


@pytest.fixture
def es(gl_adapter):
    with wgl.Context(4, 4, api="gles", version=(3, 1), adapter=gl_adapter, errors="flag"):
        yield


def test_errors(es):
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, glGenTextures(1))
    transcript = run_script("\n".join(line for line, _ in ERRORS), dict(globals()))
    assert [(line, error) for line, _, error, _ in transcript] == [(line, label(code)) for line, code in ERRORS]


@pytest.mark.parametrize("target", [GL_RENDERBUFFER, GL_TEXTURE_2D_MULTISAMPLE, LAYERED], ids=label)
def test_integer_formats_have_samples(es, target):
    assert glGetInternalformativ(target, GL_RG8UI, GL_SAMPLES, 1) >= glGetIntegerv(GL_MAX_INTEGER_SAMPLES) >= 1


def test_a_multisample_array_may_have_all_the_layers_that_are_reported(es):
    layers = glGetIntegerv(GL_MAX_ARRAY_TEXTURE_LAYERS)
    glBindTexture(LAYERED, glGenTextures(1))
    glTexStorage3DMultisample(LAYERED, 4, GL_R8, 1, 1, layers, True)
    assert checked(level_parameter(LAYERED, GL_TEXTURE_DEPTH)) == layers >= 256


def test_on_desktop_too_many_samples_for_the_adapters_layers_are_out_of_memory(context):
    glBindTexture(LAYERED, glGenTextures(1))
    with pytest.raises(wgl.GLError, match="layers, with one for each sample") as raised:
        glTexStorage3DMultisample(LAYERED, 4, GL_R8, 1, 1, glGetIntegerv(GL_MAX_ARRAY_TEXTURE_LAYERS), True)
    assert raised.value.err == GL_OUT_OF_MEMORY
    assert level_parameter(LAYERED, GL_TEXTURE_DEPTH) == 0


def test_copying_bits_keeps_both_signed_codes_for_minus_one(context, gl_adapter):
    codes = np.arange(-128, 128, dtype="i1").reshape(8, 8, 4)
    first = texture(GL_TEXTURE_2D, GL_RGBA8I, codes, GL_RGBA_INTEGER, GL_BYTE)
    signed = texture(GL_TEXTURE_2D, GL_RGBA8_SNORM, np.zeros_like(codes), GL_RGBA, GL_BYTE)
    last = texture(GL_TEXTURE_2D, GL_RGBA8I, np.zeros_like(codes), GL_RGBA_INTEGER, GL_BYTE)
    for source, target in ((first, signed), (signed, last)):
        glCopyImageSubData(source, GL_TEXTURE_2D, 0, 0, 0, 0, target, GL_TEXTURE_2D, 0, 0, 0, 0, 8, 8, 1)
    expected = codes.clip(-127) if "OpenGL" in gl_adapter else codes  # wgpu's GL back end has no exact copy
    np.testing.assert_equal(texels(GL_TEXTURE_2D, 0, GL_RGBA_INTEGER, GL_BYTE, "i1")[0], expected)
