"""Each error of the reference pages: its code, its message, no change of state, and Mesa's agreement."""

import ctypes
import re
from itertools import product

import numpy as np
import pytest
from support import *

import wgl
from wgl.formats.internal import INTERNAL_FORMATS
from wgl.gl import *
from wgl.state.profiles import PROFILES

ENUM, VALUE, OPERATION, FRAMEBUFFER = (
    GL_INVALID_ENUM,
    GL_INVALID_VALUE,
    GL_INVALID_OPERATION,
    GL_INVALID_FRAMEBUFFER_OPERATION,
)
TARGETS = {
    "flat": (GL_TEXTURE_2D, (4, 8)),
    "volume": (GL_TEXTURE_3D, (2, 4, 8)),
    "array": (GL_TEXTURE_2D_ARRAY, (2, 4, 8)),
    "rows": (GL_TEXTURE_1D_ARRAY, (4, 8)),
    "rectangle": (GL_TEXTURE_RECTANGLE, (4, 8)),
    "cube": (GL_TEXTURE_CUBE_MAP, (6, 4, 4)),
}


def copy_2d(target=GL_TEXTURE_2D, level=0, xoffset=0, yoffset=0, width=1, height=1, name=None):
    (glCopyTexSubImage2D if name is None else glCopyTextureSubImage2D)(
        target if name is None else name, level, xoffset, yoffset, 0, 0, width, height
    )


def copy_3d(target=GL_TEXTURE_3D, level=0, xoffset=0, yoffset=0, zoffset=0, width=1, height=1, name=None):
    (glCopyTexSubImage3D if name is None else glCopyTextureSubImage3D)(
        target if name is None else name, level, xoffset, yoffset, zoffset, 0, 0, width, height
    )


def upload(
    target=GL_TEXTURE_3D, level=0, offset=(0, 0, 0), size=(1, 1, 1), format=GL_RGBA, type=GL_UNSIGNED_BYTE, at=None
):
    glTexSubImage3D(target, level, *offset, *size, format, type, noise(4096) if at is None else ctypes.c_void_p(at))


def unpack_buffer():
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, glGenBuffers(1))
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 16, noise(16), GL_STREAM_DRAW)


def renderbuffer(samples=0, format=GL_RGBA8):
    glBindRenderbuffer(GL_RENDERBUFFER, name := glGenRenderbuffers(1))
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, 8, 8)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, name)


def empty_framebuffer():
    glBindFramebuffer(GL_READ_FRAMEBUFFER, glGenFramebuffers(1))


# name: (calls, the error of the last, what its message says)
ERRORS = {
    "2d-target": ("copy_2d(GL_TEXTURE_3D)", ENUM, "target GL_TEXTURE_3D .*GL_TEXTURE_2D"),
    "2d-whole-cube": ("copy_2d(GL_TEXTURE_CUBE_MAP)", ENUM, "target GL_TEXTURE_CUBE_MAP "),
    "2d-undefined": ("copy_2d(level=1)", OPERATION, "level 1 of texture 1 has not been defined"),
    "2d-no-such-texture": ("copy_2d(name=99)", OPERATION, "texture 99"),
    "2d-effective-target": ("copy_2d(name=volume)", OPERATION, "texture 2 is a GL_TEXTURE_3D"),
    "2d-negative-level": ("copy_2d(level=-1)", VALUE, "level -1 .* 0"),
    "2d-rectangle-level": ("copy_2d(GL_TEXTURE_RECTANGLE, 1)", VALUE, "level 1 is not 0"),
    "2d-level-past-limit": ("copy_2d(level=16)", VALUE, r"level 16 .*GL_MAX_TEXTURE_SIZE \(\d+\)"),
    "2d-negative-xoffset": ("copy_2d(xoffset=-1)", VALUE, r"xoffset -1 .*\(width 8\)"),
    "2d-past-width": ("copy_2d(xoffset=7, width=2)", VALUE, r"xoffset 7 \+ width 2 = 9 .*\(width 8\)"),
    "2d-negative-yoffset": ("copy_2d(yoffset=-1)", VALUE, "yoffset -1"),
    "2d-past-height": ("copy_2d(height=5)", VALUE, r"height 5 .*\(height 4\)"),
    "2d-past-slices": ("copy_2d(GL_TEXTURE_1D_ARRAY, yoffset=3, height=2)", VALUE, r"yoffset 3 \+ height 2"),
    "2d-negative-width": ("copy_2d(width=-1)", VALUE, "width -1"),
    "2d-incomplete": ("empty_framebuffer(); copy_2d()", FRAMEBUFFER, "nothing is attached"),
    "2d-read-buffer-none": ("glReadBuffer(GL_NONE); copy_2d()", OPERATION, "GL_NONE"),
    "2d-no-image": (
        "renderbuffer(); glReadBuffer(GL_COLOR_ATTACHMENT1); copy_2d()",
        OPERATION,
        "GL_COLOR_ATTACHMENT1 .* no image",
    ),
    "2d-multisample": ("renderbuffer(4); copy_2d()", OPERATION, "4 samples"),
    "3d-target": ("copy_3d(GL_TEXTURE_2D)", ENUM, "target GL_TEXTURE_2D .*GL_TEXTURE_3D"),
    "3d-bound-cube": ("copy_3d(GL_TEXTURE_CUBE_MAP)", ENUM, "GL_TEXTURE_CUBE_MAP "),
    "3d-effective-target": ("copy_3d(name=flat)", OPERATION, "texture 1 is a GL_TEXTURE_2D"),
    "3d-no-such-texture": ("copy_3d(name=glGenTextures(1))", OPERATION, "never bound"),
    "3d-undefined": ("copy_3d(GL_TEXTURE_CUBE_MAP_ARRAY)", OPERATION, "has not been defined"),
    "3d-negative-level": ("copy_3d(level=-2)", VALUE, "level -2"),
    "3d-level-past-limit": ("copy_3d(level=14)", VALUE, "GL_MAX_3D_TEXTURE_SIZE"),
    "3d-array-level-limit": ("copy_3d(GL_TEXTURE_2D_ARRAY, 13)", OPERATION, "level 13 .* not been defined"),
    "3d-past-width": ("copy_3d(width=9)", VALUE, r"width 9 .*\(width 8\)"),
    "3d-past-height": ("copy_3d(yoffset=4)", VALUE, r"yoffset 4 .*\(height 4\)"),
    "3d-negative-zoffset": ("copy_3d(zoffset=-1)", VALUE, "zoffset -1"),
    "3d-zoffset-at-depth": (
        "copy_3d(zoffset=2)",
        VALUE,
        r"^glCopyTexSubImage3D: zoffset 2 is outside level 0 of texture 2 \(depth 2\)$",
    ),
    "3d-empty-past-edge": ("copy_3d(xoffset=9, width=0)", VALUE, "xoffset 9"),
    "3d-cube-face": ("copy_3d(name=cube, zoffset=6)", VALUE, r"zoffset 6 .*\(depth 6\)"),
    "3d-overflow": ("copy_3d(xoffset=2**31 - 1, width=2)", VALUE, "xoffset 2147483647"),
    "3d-incomplete": ("empty_framebuffer(); copy_3d()", FRAMEBUFFER, "incomplete"),
    "3d-read-buffer-none": ("glReadBuffer(GL_NONE); copy_3d()", OPERATION, "GL_NONE"),
    "3d-no-image": ("renderbuffer(); glReadBuffer(GL_COLOR_ATTACHMENT1); copy_3d()", OPERATION, "no image"),
    "3d-multisample": ("renderbuffer(4); copy_3d()", OPERATION, "glBlitFramebuffer"),
    "3d-integer": ("renderbuffer(0, GL_RGBA8UI); copy_3d()", OPERATION, "GL_RGBA8UI is an integer.*GL_RGBA8"),
    "3d-begin": ("copy_3d(width=0); glBegin(GL_POINTS); copy_3d()", OPERATION, "glBegin"),
    "upload-target": ("upload(GL_TEXTURE_2D)", ENUM, "target GL_TEXTURE_2D "),
    "upload-format": ("upload(format=GL_RGBA8)", ENUM, "format GL_RGBA8"),
    "upload-type": ("upload(type=GL_DOUBLE)", ENUM, "type GL_DOUBLE"),
    "upload-negative-level": ("upload(level=-1)", VALUE, "level -1"),
    "upload-level-past-limit": ("upload(GL_TEXTURE_2D_ARRAY, 20)", VALUE, "level 20"),
    "upload-bounds": ("upload(offset=(0, 0, 1), size=(1, 1, 2))", VALUE, r"zoffset 1 \+ depth 2 = 3 .*\(depth 2\)"),
    "upload-negative-size": ("upload(size=(1, 1, -1))", VALUE, "depth -1"),
    "upload-undefined": ("upload(level=1)", OPERATION, "not been defined"),
    "upload-three-fields": (
        "upload(type=GL_UNSIGNED_SHORT_5_6_5)",
        OPERATION,
        "GL_UNSIGNED_SHORT_5_6_5 .*GL_RGBA.*GL_RGB",
    ),
    "upload-four-fields": (
        "upload(format=GL_RGB, type=GL_UNSIGNED_INT_8_8_8_8)",
        OPERATION,
        "GL_RGB; it takes GL_RGBA",
    ),
    "upload-mapped": (
        "unpack_buffer(); glMapBuffer(GL_PIXEL_UNPACK_BUFFER, GL_READ_ONLY); upload(at=0)",
        OPERATION,
        "buffer 1 is mapped",
    ),
    "upload-overrun": ("unpack_buffer(); upload(size=(4, 1, 1), at=4)", OPERATION, "16 bytes.* 12 bytes.* need 16"),
    "upload-misaligned": ("unpack_buffer(); upload(type=GL_UNSIGNED_SHORT, at=1)", OPERATION, "offset 1 .* 2"),
    "image-border": ("glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 6, 6, 2, GL_RGBA, GL_FLOAT, None)", VALUE, "border 2"),
    "image-too-wide": (
        "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2**20, 1, 0, GL_RGBA, GL_FLOAT, None)",
        VALUE,
        "GL_MAX_TEXTURE_SIZE",
    ),
    "image-cube-not-square": (
        "glCopyTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X, 0, GL_RGBA8, 0, 0, 2, 3, 0)",
        VALUE,
        "square",
    ),
    "image-depth-volume": (
        "glTexImage3D(GL_TEXTURE_3D, 0, GL_DEPTH_COMPONENT, 1, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, None)",
        OPERATION,
        "cannot hold",
    ),
    "image-compressed": (
        "glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_R11_EAC, 4, 4, 0, GL_RED, GL_FLOAT, None)",
        OPERATION,
        "GL_COMPRESSED_R11_EAC takes only data that is compressed",
    ),
    "storage-unsized": ("glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA, 4, 4)", ENUM, "GL_RGBA8"),
    "storage-levels": ("glTexStorage2D(GL_TEXTURE_2D, 4, GL_RGBA8, 4, 4)", OPERATION, "levels 4 .* 3"),
    "storage-twice": ("glTexStorage1D(GL_TEXTURE_1D, 1, GL_RGBA8, 4)", OPERATION, "default"),
    "bind-other-target": ("glBindTexture(GL_TEXTURE_3D, flat)", OPERATION, "GL_TEXTURE_2D"),
    "parameter-value": ("glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_WRAP_S, GL_REPEAT)", ENUM, "GL_REPEAT"),
    "attach-to-default": (
        "glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, flat, 0)",
        OPERATION,
        "default",
    ),
    "attach-wrong-target": (
        "renderbuffer(); glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, cube, 0)",
        OPERATION,
        "GL_TEXTURE_CUBE_MAP",
    ),
    "read-buffer-of-window": ("renderbuffer(); glReadBuffer(GL_BACK)", OPERATION, "GL_BACK"),
    "blit-linear-depth": (
        "glBlitFramebuffer(0, 0, 1, 1, 2, 2, 3, 3, GL_DEPTH_BUFFER_BIT, GL_LINEAR)",
        OPERATION,
        "GL_NEAREST",
    ),
    "clear-outside": ("glClearTexSubImage(flat, 0, 8, 0, 0, 1, 1, 1, GL_RGBA, GL_FLOAT, None)", OPERATION, "xoffset 8"),
    "sub-image-outside": (
        "glGetTextureSubImage(flat, 0, 0, 0, 1, 1, 1, 1, GL_RGBA, GL_FLOAT, 16, noise(16))",
        VALUE,
        "zoffset 1",
    ),
    "small-bufsize": (
        "glGetTextureImage(flat, 0, GL_RGBA, GL_UNSIGNED_BYTE, 127, noise(128))",
        OPERATION,
        "127 .* 128",
    ),
    "copy-image-outside": (
        "glCopyImageSubData(flat, GL_TEXTURE_2D, 0, 7, 0, 0, volume, GL_TEXTURE_3D, 0, 0, 0, 0, 2, 1, 1)",
        VALUE,
        "srcX 7",
    ),
    "stack-underflow": ("glPopMatrix()", GL_STACK_UNDERFLOW, "GL_MODELVIEW"),
}
# Mesa crashes on the first, and lets the others pass.
NOT_AS_MESA = {"3d-overflow", "3d-cube-face", "image-compressed"}


def prepare(calls):
    names = {name: texture(target, GL_RGBA8, noise((*shape, 4))) for name, (target, shape) in TARGETS.items()}
    *setup, last = calls.split("; ")
    exec("; ".join(setup), globals(), names)
    return names, last


def flagged(calls):
    names, last = prepare(calls)
    before = glGetError() if "glBegin" not in calls else 0
    exec(last + "; glEnd()" * ("glBegin" in calls), globals(), names)
    return before, glGetError(), glGetError()


@pytest.mark.parametrize("name", ERRORS)
def test_error(context, name):
    calls, code, message = ERRORS[name]
    names, last = prepare(calls)
    with pytest.raises(wgl.GLError) as caught:
        exec(last, globals(), names)
    assert caught.value.err == code
    assert re.search(message, str(caught.value)) and re.match(r"gl\w+: ", str(caught.value)), caught.value
    if "glBegin" in calls:
        glEnd()
    assert glGetError() == GL_NO_ERROR
    for key, (_, shape) in TARGETS.items():
        np.testing.assert_array_equal(glGetTextureImage(names[key], 0, GL_RGBA, GL_UNSIGNED_BYTE), noise((*shape, 4)))


@pytest.mark.parametrize("name", sorted(ERRORS.keys() - NOT_AS_MESA))
def test_mesa_flags_the_same_error(both, name):
    ours, theirs = both(flagged, ERRORS[name][0])
    assert ours == theirs == (GL_NO_ERROR, ERRORS[name][1], GL_NO_ERROR)


def test_an_empty_copy_or_upload_at_the_edge_is_no_error_and_no_change(context):
    prepare("pass")
    copy_2d(xoffset=8, yoffset=4, width=0, height=0)
    copy_3d(xoffset=8, width=0)
    upload(offset=(0, 0, 2), size=(8, 4, 0))
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE), noise((2, 4, 8, 4)))


def differences(ours, theirs):
    return {label(key): (label(ours[key]), label(theirs[key])) for key in ours if ours[key] != theirs[key]}


def combinations(internalformats, formats, types):
    errors = {}
    for internalformat, format, type in product(internalformats, formats, types):
        glTexImage2D(GL_TEXTURE_2D, 0, internalformat, 0, 0, 0, format, type, None)
        errors[internalformat, format, type] = glGetError()
    return errors


@pytest.mark.parametrize("profile", PROFILES)
def test_format_type_and_internal_format_combine_as_in_mesa(both, profile):
    rules = PROFILES[profile]
    internalformats = (
        sorted(rules.internal_formats - rules.compressed_formats)
        if profile == "gles"
        else [GL_RGBA8, GL_R16UI, GL_DEPTH_COMPONENT24, GL_DEPTH24_STENCIL8, GL_STENCIL_INDEX8]
    )
    ours, theirs = both(
        combinations, internalformats, sorted(rules.client_formats), sorted(rules.client_types), profile=profile
    )
    for key in ours:
        internalformat, format, type = key
        if type == GL_UNSIGNED_INT_5_9_9_9_REV and theirs[key] == ENUM and ours[key] == OPERATION:
            theirs[key] = OPERATION  # as table 8.5 has it for every packed type
        elif internalformat == GL_STENCIL_INDEX8 and format != GL_STENCIL_INDEX and not theirs[key]:
            theirs[key] = OPERATION  # Mesa lets colours into a stencil texture
        elif profile == "gles" and format in (internalformat, GL_RGB) and not theirs[key] and ours[key] == OPERATION:
            assert type in (GL_FLOAT, GL_UNSIGNED_INT_2_10_10_10_REV)  # Mesa has extensions for these two
            theirs[key] = OPERATION
    assert not differences(ours, theirs)


def statuses(internalformats):
    found = {}
    glBindTexture(GL_TEXTURE_2D, 0)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    for internalformat in internalformats:
        glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
        glTexStorage2D(GL_TEXTURE_2D, 1, internalformat, 2, 2)
        for point in (GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT):
            glFramebufferTexture2D(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, name, 0)
            found[internalformat, point] = glCheckFramebufferStatus(GL_FRAMEBUFFER)
            glFramebufferTexture2D(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, 0, 0)
    return checked(found)


@pytest.mark.parametrize("profile", ["core", "gles"])
def test_formats_are_renderable_as_in_mesa(both, profile):
    formats = sorted(
        PROFILES[profile].storage_formats
        - PROFILES[profile].compressed_formats
        - {GL_STENCIL_INDEX1, GL_STENCIL_INDEX4, GL_STENCIL_INDEX16}
    )
    ours, theirs = both(statuses, formats, profile=profile)
    by_extension = (GL_R8_SNORM, GL_RG8_SNORM, GL_RGBA8_SNORM) if profile == "gles" else ()
    for key, status in theirs.items():
        if status == GL_FRAMEBUFFER_UNSUPPORTED or key[0] in by_extension:
            theirs[key] = GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT
    assert not differences(ours, theirs)


def readable(internalformats):
    errors = {}
    glBindRenderbuffer(GL_RENDERBUFFER, 0)
    for internalformat in internalformats:
        renderbuffer(0, internalformat)
        for format, type in [
            (GL_RGBA, GL_UNSIGNED_BYTE),
            (GL_RGBA, GL_FLOAT),
            (GL_RGBA_INTEGER, GL_INT),
            (GL_RGBA_INTEGER, GL_UNSIGNED_INT),
            (GL_DEPTH_COMPONENT, GL_FLOAT),
        ]:
            glReadPixels(0, 0, 1, 1, format, type, noise(16))
            errors[internalformat, format, type] = bool(glGetError())
    return errors


@pytest.mark.parametrize("profile", ["core", "gles"])
def test_read_formats_are_accepted_as_in_mesa(both, profile):
    formats = [format for format in sorted(PROFILES["gles"].renderable_formats) if INTERNAL_FORMATS[format].is_color]
    assert not differences(*both(readable, formats, profile=profile))


def copy_images(formats):
    errors = {}
    for held in formats:
        renderbuffer(0, held)
        for internalformat in (*formats, GL_RGB, GL_RGBA, GL_LUMINANCE, GL_ALPHA):
            glCopyTexImage2D(GL_TEXTURE_2D, 0, internalformat, 0, 0, 0, 0, 0)
            errors[held, internalformat] = glGetError()
    return errors


def test_es_copies_follow_mesas_rules_for_copy_tex_image(both):
    formats = [format for format in sorted(PROFILES["gles"].renderable_formats) if INTERNAL_FORMATS[format].is_color]
    assert not differences(*both(copy_images, formats, profile="gles"))


@pytest.mark.parametrize(
    "options, calls, code",
    [
        ({"api": "gles"}, "copy_3d(GL_TEXTURE_CUBE_MAP_ARRAY)", ENUM),
        ({"api": "gles"}, "glBindTexture(GL_TEXTURE_RECTANGLE, 0)", ENUM),
        ({"api": "gles"}, "glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_FLOAT)", OPERATION),
        ({"api": "gles"}, "glCreateTextures(GL_TEXTURE_2D, 1)", OPERATION),
        ({"api": "gles"}, "glPixelStorei(GL_UNPACK_SWAP_BYTES, 1)", ENUM),
        (
            {"api": "gles"},
            "renderbuffer(0, GL_RGB8); glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, 1, 1, 1); copy_3d()",
            OPERATION,
        ),
        ({"api": "gles"}, "glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA16F, 1, 1, 1); copy_3d()", OPERATION),
        ({"api": "gles"}, "glTexStorage3D(GL_TEXTURE_3D, 1, GL_SRGB8_ALPHA8, 1, 1, 1); copy_3d()", OPERATION),
        ({"profile": "core"}, "glBegin(GL_POINTS)", OPERATION),
        ({"profile": "core"}, "glPixelTransferf(GL_RED_SCALE, 2)", OPERATION),
        ({"profile": "core"}, "glEnable(GL_TEXTURE_3D)", ENUM),
        ({"profile": "core"}, "glBindTexture(GL_TEXTURE_2D, 77)", OPERATION),
        ({"profile": "core"}, "glTexStorage3D(GL_TEXTURE_3D, 1, GL_LUMINANCE8, 1, 1, 1)", ENUM),
        ({"profile": "core"}, "glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 4, 4, 1)", VALUE),
    ],
)
def test_a_profile_refuses_what_it_lacks_and_says_so(adapters, options, calls, code):
    with wgl.Context(4, 4, **options):
        glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
        with pytest.raises(GLError, match=r"OpenGL (ES 3.0|4.5 core)") as caught:
            exec(calls)
        assert caught.value.err == code
