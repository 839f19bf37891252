"""glGetInternalformat, against Mesa where the specification fixes the answer, and otherwise against what wgl does."""

from itertools import product

import pytest
from storage_support import raw
from support import *

import wgl
from wgl.gl import *

FORMATS = [GL_RGBA8, GL_SRGB8_ALPHA8, GL_RG16F, GL_R32UI, GL_DEPTH_COMPONENT16, GL_DEPTH24_STENCIL8, GL_LINEAR]
COMPRESSED = [GL_COMPRESSED_RG_RGTC2, GL_COMPRESSED_RGB8_ETC2]
TARGETS = [GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_RECTANGLE]
POINTS = {  # by whether a format has depth, and whether it has stencil
    (0, 0): GL_COLOR_ATTACHMENT0,
    (1, 0): GL_DEPTH_ATTACHMENT,
    (0, 1): GL_STENCIL_ATTACHMENT,
    (1, 1): GL_DEPTH_STENCIL_ATTACHMENT,
}
FIXED = [
    *(GL_INTERNALFORMAT_SUPPORTED, GL_COLOR_COMPONENTS, GL_DEPTH_COMPONENTS, GL_STENCIL_COMPONENTS),
    *(GL_INTERNALFORMAT_RED_SIZE, GL_INTERNALFORMAT_ALPHA_SIZE, GL_INTERNALFORMAT_DEPTH_SIZE),
    *(GL_INTERNALFORMAT_RED_TYPE, GL_COLOR_ENCODING, GL_SRGB_READ, GL_SRGB_DECODE_ARB, GL_TEXTURE_SHADOW),
    *(GL_FRAMEBUFFER_RENDERABLE, GL_TEXTURE_GATHER_SHADOW, GL_TEXTURE_COMPRESSED),
]


def query(target, internalformat, pname):
    glGetInternalformati64v(target, internalformat, pname, 1, out := np.full(1, -7, "i8"))
    return int(out[0])


def fixed_answers():
    return checked({label(case): query(*case) for case in product(TARGETS, FORMATS, FIXED)})


def test_the_answers_that_the_specification_fixes_are_mesas(both):
    ours, mesas = both(fixed_answers, profile="core")
    assert {key: (value, mesas[key]) for key, value in ours.items() if value != mesas[key]} == {}


def succeeds(call, *arguments):
    call(*arguments)
    return glGetError() == GL_NO_ERROR


@pytest.mark.parametrize("internalformat", [*FORMATS[:-1], *COMPRESSED, GL_RGB9_E5, GL_STENCIL_INDEX8], ids=label)
def test_what_is_said_to_be_supported_is_what_works(gl_adapter, internalformat):
    def ask(pname):
        return query(GL_TEXTURE_2D, internalformat, pname)

    with wgl.Context(1, 1, adapter=gl_adapter, errors="flag"):
        glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
        glTexStorage2D(GL_TEXTURE_2D, 2, internalformat, 4, 4)
        framebuffer(name, POINTS[ask(GL_DEPTH_COMPONENTS), ask(GL_STENCIL_COMPONENTS)])
        memory, pair = raw(np.zeros(256, "u1")), (ask(GL_GET_TEXTURE_IMAGE_FORMAT), ask(GL_GET_TEXTURE_IMAGE_TYPE))
        works = {
            GL_FRAMEBUFFER_RENDERABLE: glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE,
            GL_READ_PIXELS: succeeds(glReadPixels, 0, 0, 4, 4, *pair, memory),
            GL_GET_TEXTURE_IMAGE_FORMAT: succeeds(glGetTexImage, GL_TEXTURE_2D, 0, *pair, memory),
            GL_TEXTURE_IMAGE_FORMAT: succeeds(glTexSubImage2D, GL_TEXTURE_2D, 0, 0, 0, 4, 4, *pair, memory),
            GL_CLEAR_TEXTURE: succeeds(glClearTexImage, name, 0, *pair, None),
            GL_MANUAL_GENERATE_MIPMAP: succeeds(glGenerateMipmap, GL_TEXTURE_2D),
        }
        assert {label(pname): bool(ask(pname)) for pname in works} == {label(key): works[key] for key in works}


def test_combined_dimensions_need_64_bits(context):
    side = int(glGetIntegerv(GL_MAX_3D_TEXTURE_SIZE))
    assert query(GL_TEXTURE_3D, GL_R8, GL_MAX_COMBINED_DIMENSIONS) == side**3
    assert query(GL_TEXTURE_3D, GL_DEPTH_COMPONENT16, GL_MAX_COMBINED_DIMENSIONS) == 0


def test_a_target_without_samples_writes_no_counts(context):
    assert [query(GL_TEXTURE_2D, GL_RGBA8, pname) for pname in (GL_NUM_SAMPLE_COUNTS, GL_SAMPLES)] == [0, -7]
