"""Extensions of a call or a parameter or two, which programs use without asking."""

import numpy as np
import pytest
from storage_support import drawing
from support import *

import wgl
from wgl.gl import *


def srgb_decoding():
    texture(GL_TEXTURE_2D, GL_SRGB8_ALPHA8, np.array([[[30, 128, 200, 255], [230, 128, 0, 255]]], "u1"))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glSamplerParameteri(sampler := glGenSamplers(1), GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    seen = []
    for lookup in ("texture(t, vec2(0.25))", "texelFetch(t, ivec2(0), 0)"):
        drawing(f"uniform sampler2D t; out vec4 c; void main() {{ c = {lookup}; }}")
        for mode, bound in ((GL_DECODE_EXT, 0), (GL_SKIP_DECODE_EXT, 0), (GL_SKIP_DECODE_EXT, sampler)):
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SRGB_DECODE_EXT, mode)
            glBindSampler(0, bound)
            glDrawArrays(GL_TRIANGLES, 0, 3)
            seen.append(pixels(1, 1))
    glGenerateMipmap(GL_TEXTURE_2D)
    return checked([*seen, texels(GL_TEXTURE_2D, 1, type=GL_UNSIGNED_BYTE, dtype="u1")[0]])


def test_srgb_decoding_can_be_skipped(both):
    results, expected = both(srgb_decoding, exact=False)
    for result in results:
        assert_close(result, expected, 1)


def narrow_srgb(internalformat, wrap):
    texture(GL_TEXTURE_2D, internalformat, noise((4, 4, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wrap)
    drawing("uniform sampler2D t; out vec4 c; void main() { c = texture(t, gl_FragCoord.xy / 8.0); }")
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(8, 8))


@pytest.mark.parametrize(
    "case", [(GL_SR8_EXT, GL_REPEAT), (GL_SRG8_EXT, GL_REPEAT), (GL_SRG8_EXT, GL_MIRROR_CLAMP_TO_EDGE)], ids=label
)
def test_srgb_of_one_or_two_channels_is_decoded_before_it_is_filtered(both, case):
    results, expected = both(narrow_srgb, *case, exact=False)
    for result in results:
        assert_close(result, expected, 2)


def locked_arrays():
    script = """
        glUnlockArraysEXT()
        glLockArraysEXT(-1, 3)
        glLockArraysEXT(0, 0)
        glLockArraysEXT(2, 5)
        glLockArraysEXT(0, 1)
        glGetIntegerv(GL_ARRAY_ELEMENT_LOCK_FIRST_EXT, out)
        glGetIntegerv(GL_ARRAY_ELEMENT_LOCK_COUNT_EXT, out)
        glUnlockArraysEXT()
        glGetIntegerv(GL_ARRAY_ELEMENT_LOCK_COUNT_EXT, out)
    """
    return run_script(script, dict(globals()))


def test_arrays_are_locked_as_on_mesa(both):
    assert_same_transcripts(*both(locked_arrays))


def es_color_buffers():
    framebuffer(texture(GL_TEXTURE_2D, GL_SRGB8_ALPHA8, np.zeros((1, 1, 4), "u1")))
    glClearColor(0.2, 0.2, 0.2, 1)
    seen = [glIsEnabled(GL_FRAMEBUFFER_SRGB)]
    for switch in (glEnable, glDisable):
        switch(GL_FRAMEBUFFER_SRGB)
        glClear(GL_COLOR_BUFFER_BIT)
        seen += pixels(1, 1).ravel().tolist()
    framebuffer(texture(GL_TEXTURE_2D, GL_RGB16F, np.zeros((1, 1, 3), "f4"), GL_RGB))
    glClearColor(3.5, -2, 0.25, 0)
    glClear(GL_COLOR_BUFFER_BIT)
    return checked([*seen, *pixels(1, 1, type=GL_FLOAT, dtype="f4").ravel()])


def test_es_controls_srgb_writes_and_draws_to_half_floats(gl_adapter, mesa):
    with wgl.Context(1, 1, api="gles", version=(3, 1), adapter=gl_adapter):
        assert es_color_buffers() == mesa.call(on_mesa, es_color_buffers, "gles")
