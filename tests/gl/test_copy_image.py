"""glCopyImageSubData keeps bits, whatever values they stand for."""

from itertools import pairwise

import pytest
from support import *

from wgl.gl import *

# The formats that have several codes for one value, each with an integer format of as many bits.
CARRIERS = {
    GL_RGBA8_SNORM: (GL_RG16UI, GL_RG_INTEGER, 2),
    GL_R16_SNORM: (GL_R16UI, GL_RED_INTEGER, 1),
    GL_RG16F: (GL_RG16UI, GL_RG_INTEGER, 2),
    GL_R32F: (GL_RG16UI, GL_RG_INTEGER, 2),
}
# As bytes, halves or pairs, these have both codes for -1, NaNs with payloads, denormals and a negative zero.
CODES = np.array([0x8080, 0x8181, 0x8000, 0x8001, 0x7C01, 0xFE5A, 0x0001, 0x0000, 0x1234, 0x7F81, 0xFFFF, 0xFFFF], "u2")


def storage(internalformat, width):
    glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
    glTexStorage2D(GL_TEXTURE_2D, 1, internalformat, width, 1)
    return name


@pytest.mark.parametrize("internalformat", CARRIERS, ids=label)
def test_every_code_survives_copies_into_within_and_out_of_a_format(context, gl_adapter, internalformat):
    if "OpenGL" in gl_adapter:
        pytest.skip("wgpu's GL back end has no exact copy of these formats")
    carrier, format, channels = CARRIERS[internalformat]
    width = len(CODES) // channels
    names = [storage(each, width) for each in (carrier, internalformat, internalformat, carrier)]
    glTextureSubImage2D(names[0], 0, 0, 0, width, 1, format, GL_UNSIGNED_SHORT, CODES)
    for source, target in pairwise(names):
        for x in range(width):  # small copies would otherwise be batched in a kernel
            glCopyImageSubData(source, GL_TEXTURE_2D, 0, x, 0, 0, target, GL_TEXTURE_2D, 0, x, 0, 0, 1, 1, 1)
    glGetTextureImage(names[-1], 0, format, GL_UNSIGNED_SHORT, CODES.nbytes, result := np.zeros_like(CODES))
    np.testing.assert_equal(result, CODES)


def errors():
    blocks, words = storage(GL_COMPRESSED_RGBA_S3TC_DXT3_EXT, 8), storage(GL_RGBA8, 8)
    names = {"blocks": blocks, "words": words, "unbound": glGenTextures(1), "flat": GL_TEXTURE_2D}
    script = """
        glCopyImageSubData(unbound, flat, 0, 0, 0, 0, words, flat, 0, 0, 0, 0, 1, 1, 1)
        glCopyImageSubData(4523, flat, 0, 0, 0, 0, words, flat, 0, 0, 0, 0, 1, 1, 1)
        glCopyImageSubData(blocks, flat, 0, 2, 0, 0, words, flat, 0, 0, 0, 0, 4, 1, 1)
    """
    return run_script(script, globals() | names)


def test_errors_are_mesas(both):
    assert_same_transcripts(*both(errors))
