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


def half_floats_and_mipmaps():
    glBindRenderbuffer(GL_RENDERBUFFER, name := glGenRenderbuffers(1))
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGB16F, 1, 1)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, name)
    glClearBufferfv(GL_COLOR, 0, np.float32([3.5, -2, 0.25, 0]))
    seen = [pixels(1, 1, type=GL_FLOAT, dtype="f4")]
    name = texture(GL_TEXTURE_2D, GL_RGBA32F, np.arange(16, dtype="f4").reshape(2, 2, 4))
    glGenerateMipmap(GL_TEXTURE_2D)
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name, 1)
    return checked([*seen, pixels(1, 1, type=GL_FLOAT, dtype="f4")])


@pytest.mark.parametrize("version", [(2, 0), (3, 0), (3, 2)], ids=label)
def test_every_version_draws_to_half_floats_and_makes_mipmaps_of_floats(gl_adapter, mesa, version):
    with wgl.Context(1, 1, api="gles", version=version, adapter=gl_adapter):
        np.testing.assert_equal(half_floats_and_mipmaps(), mesa.call(on_mesa, half_floats_and_mipmaps, "gles"))


def formats_of_extensions():
    """Return what each format's upload flags, whether it can be drawn into, and then what reading it gives."""
    seen = {}
    for internalformat, format, type, dtype in [
        (GL_R16, GL_RED, GL_UNSIGNED_SHORT, "u2"),
        (GL_RGBA16, GL_RGBA, GL_UNSIGNED_SHORT, "u2"),
        (GL_RG16, GL_RG, GL_UNSIGNED_BYTE, "u1"),
        (GL_RG16_SNORM, GL_RG, GL_BYTE, "i1"),
        (GL_SR8_EXT, GL_RED, GL_UNSIGNED_BYTE, "u1"),
        (GL_RGBA, GL_RGBA, GL_FLOAT, "f4"),
    ]:
        framebuffer(texture(GL_TEXTURE_2D, internalformat, noise((1, 1, 4), dtype), format, type))
        result = seen[label(internalformat)] = [label(glGetError())]
        if glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE:
            result += pixels(1, 1, type=GL_UNSIGNED_SHORT, dtype="u2").ravel().tolist()
    return checked(seen)


def test_the_formats_of_extensions_are_taken_as_by_mesa(es, mesa):
    assert formats_of_extensions() == mesa.call(on_mesa, formats_of_extensions, "gles")
