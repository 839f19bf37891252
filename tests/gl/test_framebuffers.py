"""Clears, blits, mipmaps, depth and stencil, and copies between images, against Mesa."""

from random import Random

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *

DEPTH_FORMATS = [
    GL_DEPTH_COMPONENT16,
    GL_DEPTH_COMPONENT24,
    GL_DEPTH_COMPONENT32F,
    GL_DEPTH24_STENCIL8,
    GL_DEPTH32F_STENCIL8,
]


def depth_and_stencil(width=SIZE, height=SIZE):
    return pixels(width, height, GL_DEPTH_COMPONENT, GL_FLOAT, "f4", 1), pixels(
        width, height, GL_STENCIL_INDEX, channels=1
    )


def clears(internalformat, srgb):
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    names = [texture(GL_TEXTURE_2D_ARRAY, internalformat, noise((3, 5, 7, 4), seed=seed)) for seed in (0, 1)]
    for index, name in enumerate(names):
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + index, name, 0, index + 1)
    glDrawBuffers(2, np.array([GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1], "u4"))
    (glEnable if srgb else glDisable)(GL_FRAMEBUFFER_SRGB)
    glClearColor(0.2, 1.5, -0.5, 0.6)
    glClear(GL_COLOR_BUFFER_BIT)
    glEnable(GL_SCISSOR_TEST)
    glScissor(-1, 1, 5, 9)
    glColorMask(1, 0, 1, 0)
    glClearBufferfv(GL_COLOR, 1, np.array([0.9, 0.1, 0.3, 0.1], "f4"))
    results = []
    for name in names:
        glBindTexture(GL_TEXTURE_2D_ARRAY, name)
        results.append(texels(GL_TEXTURE_2D_ARRAY))
    return checked(results)


@pytest.mark.parametrize(
    "internalformat, srgb, tolerance",
    [
        (GL_RGBA8, 0, 0.004),
        (GL_RGBA32F, 0, 1e-6),
        (GL_RGB565, 0, 0.033),
        (GL_SRGB8_ALPHA8, 0, 0.004),
        (GL_SRGB8_ALPHA8, 1, 0.004),
        (GL_RG16, 0, 2e-5),
    ],
    ids=label,
)
def test_clears_obey_draw_buffers_scissor_and_mask(both, internalformat, srgb, tolerance):
    assert_close(*both(clears, internalformat, srgb), tolerance)


def window_clears():
    glClearDepth(0.25)
    glClearStencil(0x1A5)
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
    glEnable(GL_SCISSOR_TEST)
    glScissor(3, 4, 5, 6)
    glStencilMask(0x0F)
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.75, 0x33)
    glDepthMask(GL_FALSE)
    glClearBufferfv(GL_DEPTH, 0, np.zeros(1, "f4"))
    return checked(depth_and_stencil())


def test_depth_and_stencil_clears_obey_their_masks(both):
    assert_close(*both(window_clears), 1e-7)


def layered_clear():
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    name = texture(GL_TEXTURE_3D, GL_RGBA16I, noise((3, 2, 2, 4), "i4"), GL_RGBA_INTEGER)
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0)
    glClearBufferiv(GL_COLOR, 0, np.array([-5, 6, 7, 32767], "i4"))
    return checked(texels(GL_TEXTURE_3D, 0, GL_RGBA_INTEGER, GL_INT, "i4"))


def test_a_layered_attachment_is_cleared_whole(both):
    np.testing.assert_array_equal(*both(layered_clear))


def depth_copy(source_format, format):
    def make(internalformat, seed):
        if internalformat in DEPTH_FORMATS[3:]:
            return texture(
                GL_TEXTURE_2D, internalformat, noise((5, 6, 1), "u4", seed), GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8
            )
        return texture(GL_TEXTURE_2D, internalformat, noise((5, 6, 1), "f4", seed), GL_DEPTH_COMPONENT)

    framebuffer(
        make(source_format, 0),
        GL_DEPTH_STENCIL_ATTACHMENT if source_format in DEPTH_FORMATS[3:] else GL_DEPTH_ATTACHMENT,
    )
    make(format, 1)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 1, 2, 2, 1, 5, 3)
    results = [
        texels(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, GL_FLOAT, "f4", 1),
        texels(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_INT, "u4", 1) / 2**32,
    ]
    if format in DEPTH_FORMATS[3:]:
        pairs = texels(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV, "u4", 2)
        results += [pairs[..., :1].view("f4"), pairs[..., 1:] & 0xFF]
    return checked(results)


@pytest.mark.sample(
    "source_format, format",
    [(a, b) for a in DEPTH_FORMATS for b in DEPTH_FORMATS if a in DEPTH_FORMATS[3:] or b not in DEPTH_FORMATS[3:]],
    6,
)
def test_depth_and_stencil_copy_upload_and_read_back(both, source_format, format):
    assert_close(
        *both(depth_copy, source_format, format), 2e-5 if GL_DEPTH_COMPONENT16 in (source_format, format) else 2e-7
    )


def blit(seed, filter):
    random = Random(seed)
    read = source(noise((9, 11, 4)))
    framebuffer(texture(GL_TEXTURE_2D, GL_RGBA16F, noise((16, 16, 4), seed=1)))
    glBindFramebuffer(GL_READ_FRAMEBUFFER, read)
    corners = [[], []]
    for limit in (11, 9):
        length, scale = random.choice([(3, 1), (3, 3), (4, 2), (6, 1 / 3), (5, 3)])
        start, offset = random.randint(0, limit - length), random.randint(-2, 6)
        corners[0].append([start, start + length][:: random.choice([1, -1])])
        corners[1].append([offset, offset + round(length * scale)][:: random.choice([1, -1])])
    if random.random() < 0.5:
        glEnable(GL_SCISSOR_TEST)
        glScissor(2, 1, 9, 12)
    glBlitFramebuffer(*np.transpose(corners, (0, 2, 1)).ravel().tolist(), GL_COLOR_BUFFER_BIT, filter)
    return checked(texels(GL_TEXTURE_2D))


@pytest.mark.parametrize("filter", [GL_NEAREST, GL_LINEAR], ids=label)
def test_blits_scale_flip_and_filter(both, filter):
    for seed in range(20):
        assert_close(*both(blit, seed, filter), 0.001 if filter == GL_NEAREST else 0.012)


def clipped_blit():
    source(noise((4, 4, 4)))
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
    glClear(GL_COLOR_BUFFER_BIT)
    glBlitFramebuffer(-2, 1, 6, 5, 0, 0, 16, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0)
    glBlitFramebuffer(0, 0, 16, 8, 0, 16, 16, 24, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT, GL_NEAREST)
    return checked(pixels())


def test_a_blit_leaves_pixels_whose_source_is_outside(both):
    np.testing.assert_array_equal(*both(clipped_blit))


def resolve(draws):
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    for point, format in ((GL_COLOR_ATTACHMENT0, GL_RGBA8), (GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8)):
        glBindRenderbuffer(GL_RENDERBUFFER, name := glGenRenderbuffers(1))
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, format, SIZE, SIZE)
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, name)
    glClearColor(0.2, 0.4, 0, 1)
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.75, 9)
    glClear(GL_COLOR_BUFFER_BIT)
    if draws:
        glRectf(-0.5 + 1 / SIZE, -0.5, 0.5, 0.5 + 0.5 / SIZE)
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
    glBlitFramebuffer(
        0,
        0,
        SIZE,
        SIZE,
        0,
        0,
        SIZE,
        SIZE,
        GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT,
        GL_NEAREST,
    )
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    return checked(np.concatenate([pixels(), *depth_and_stencil()], axis=-1))


@pytest.mark.parametrize("draws", [False, True])
def test_a_blit_resolves_samples(both, draws):
    assert_close(*both(resolve, draws), 1)


def mipmaps(target, shape, internalformat):
    texture(target, internalformat, noise((*shape, 4)))
    glGenerateMipmap(target)
    image = GL_TEXTURE_CUBE_MAP_NEGATIVE_Y if target == GL_TEXTURE_CUBE_MAP else target
    return checked([texels(image, level) for level in range(5) if level_parameter(image, GL_TEXTURE_WIDTH, level)])


@pytest.mark.parametrize(
    "target, shape",
    [
        (GL_TEXTURE_1D, (8,)),
        (GL_TEXTURE_2D, (4, 8)),
        (GL_TEXTURE_2D, (5, 7)),
        (GL_TEXTURE_3D, (8, 4, 2)),
        (GL_TEXTURE_1D_ARRAY, (3, 8)),
        (GL_TEXTURE_2D_ARRAY, (3, 4, 4)),
        (GL_TEXTURE_CUBE_MAP, (6, 4, 4)),
        (GL_TEXTURE_CUBE_MAP_ARRAY, (12, 4, 4)),
    ],
    ids=label,
)
def test_mipmaps_of_every_target(both, target, shape):
    for internalformat, tolerance in ((GL_RGBA32F, 1e-6), (GL_SRGB8_ALPHA8, 0.012)):
        for ours, theirs in zip(*both(mipmaps, target, shape, internalformat), strict=True):
            assert_close(ours, theirs, tolerance)


def image_copy(source_format, format):
    def make(target, shape, internalformat, seed):
        integer = label(internalformat).endswith("I")
        given = noise((*shape, 4), seed=seed) % 100
        return texture(target, internalformat, given, GL_RGBA_INTEGER if integer else GL_RGBA)

    read, written = make(GL_TEXTURE_CUBE_MAP, (6, 4, 4), source_format, 0), make(GL_TEXTURE_3D, (4, 5, 6), format, 1)
    for name in (read, written):
        glTextureParameteri(name, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glCopyImageSubData(read, GL_TEXTURE_CUBE_MAP, 0, 1, 0, 2, written, GL_TEXTURE_3D, 0, 2, 1, 1, 3, 4, 3)
    integer = label(format).endswith("I")
    return checked(
        texels(GL_TEXTURE_3D, 0, *((GL_RGBA_INTEGER, GL_UNSIGNED_INT, "u4") if integer else (GL_RGBA, GL_FLOAT, "f4")))
    )


@pytest.mark.parametrize(
    "source_format, format",
    [
        (GL_RGBA8, GL_RGBA8),
        (GL_RGBA8, GL_R32UI),
        (GL_RGBA8UI, GL_RGB10_A2UI),
        (GL_RG16UI, GL_SRGB8_ALPHA8),
        (GL_RGB8, GL_RGB8UI),
        (GL_RGBA16, GL_RG32UI),
    ],
    ids=label,
)
def test_copy_image_moves_bits(both, source_format, format):
    assert_close(*both(image_copy, source_format, format), 1e-6)


def texture_clears():
    name = texture(GL_TEXTURE_2D_ARRAY, GL_RGB5_A1, noise((3, 4, 5, 4)))
    glClearTexImage(name, 0, GL_BGR, GL_FLOAT, np.array([1, 0, 10 / 31], "f4"))
    glClearTexSubImage(name, 0, 1, 1, 1, 3, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, None)
    return checked(texels(GL_TEXTURE_2D_ARRAY))


def test_textures_clear_whole_and_in_part(both):
    assert_close(*both(texture_clears), 0.004)


def lone_face():
    name, face = texture(GL_TEXTURE_CUBE_MAP, GL_RGBA8, noise((6, 4, 4, 4))), GL_TEXTURE_CUBE_MAP_POSITIVE_Y
    glTexImage2D(face, 1, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise((2, 2, 4)))
    glGetTextureSubImage(name, 1, 0, 0, 2, 2, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, 16, result := np.zeros(16, "u1"))
    return checked(result)


def test_a_face_is_read_though_its_level_lacks_the_first(both):
    np.testing.assert_array_equal(*both(lone_face))


def test_a_lone_face_is_cleared_copied_and_mipmapped(context):
    face = GL_TEXTURE_CUBE_MAP_POSITIVE_Y
    name = texture(GL_TEXTURE_CUBE_MAP, GL_RGBA8, given := noise((6, 4, 4, 4)))
    glTexImage2D(face, 1, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, None)
    glClearTexSubImage(name, 1, 0, 0, 2, 2, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes([9] * 4))
    glCopyImageSubData(name, GL_TEXTURE_CUBE_MAP, 0, 0, 0, 5, name, GL_TEXTURE_CUBE_MAP, 1, 0, 1, 2, 2, 1, 1)
    np.testing.assert_array_equal(glGetTexImage(face, 1, GL_RGBA, GL_UNSIGNED_BYTE), [[[9] * 4] * 2, given[5, 0, :2]])
    glBindTexture(GL_TEXTURE_CUBE_MAP, glGenTextures(1))
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_GENERATE_MIPMAP, GL_TRUE)
    glTexImage2D(face, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, np.repeat(np.uint8([0, 40, 80, 120]), 4))
    assert glGetTexImage(face, 1, GL_RGBA, GL_UNSIGNED_BYTE).tolist() == [[[60] * 4]]


@pytest.mark.parametrize("start, offset", [(0, 1), (2, 0)])
def test_faces_that_move_within_a_cube_are_read_before_they_are_written(context, start, offset):
    cube = (texture(GL_TEXTURE_CUBE_MAP, GL_RGBA8, expected := noise((6, 2, 2, 4))), GL_TEXTURE_CUBE_MAP, 0, 0, 0)
    glCopyImageSubData(*cube, start, *cube, offset, 2, 2, 4)
    expected[offset : offset + 4] = expected[start : start + 4].copy()
    np.testing.assert_array_equal(glGetTextureImage(cube[0], 0, GL_RGBA, GL_UNSIGNED_BYTE), expected)


def completeness():
    found = []
    flat, array = (
        texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 4, 4))),
        texture(GL_TEXTURE_2D_ARRAY, GL_RGBA8, noise((2, 4, 4, 4))),
    )
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer := glGenRenderbuffers(1))
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    first, second = (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0), (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1)
    for step in (
        lambda: None,
        lambda: glFramebufferTexture2D(*first, GL_TEXTURE_2D, flat, 1),
        lambda: glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_FLOAT, None),
        lambda: glTexImage2D(GL_TEXTURE_2D, 2, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_FLOAT, None),
        lambda: glFramebufferTexture2D(*first, GL_TEXTURE_2D, flat, 0),
        lambda: glFramebufferTextureLayer(*second, array, 0, 2),
        lambda: glFramebufferTextureLayer(*second, array, 0, 1),
        lambda: glFramebufferTexture(*second, array, 0),
        lambda: glFramebufferTexture(*first, array, 0),
        lambda: glFramebufferTexture(*first, texture(GL_TEXTURE_3D, GL_RGBA8, noise((2, 4, 4, 4))), 0),
        lambda: glFramebufferTexture2D(*first, GL_TEXTURE_2D, flat, 0),
        lambda: glFramebufferRenderbuffer(*second, GL_RENDERBUFFER, renderbuffer),
        lambda: glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 4, 4),
        lambda: glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 9, 3),
        lambda: glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 0, GL_RGBA, GL_FLOAT, None),
        lambda: glDeleteTextures(1, np.array([flat], "u4")),
    ):
        step()
        found.append(label(glCheckFramebufferStatus(GL_FRAMEBUFFER)))
    return checked(found)


def test_completeness_follows_every_change(both):
    ours, theirs = both(completeness)
    assert ours == theirs


def test_front_and_back_buffers(context):
    glClearColor(1, 0, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    glReadBuffer(GL_FRONT)
    assert pixels(1, 1).tolist() == [[[0, 0, 0, 0]]]
    context.swap_buffers()
    assert pixels(1, 1).tolist() == [[[255, 0, 0, 255]]]
    with (
        wgl.Context(1, 1, double_buffered=False),
        pytest.raises(GLError, match="GL_BACK is not in the default framebuffer"),
    ):
        glDrawBuffer(GL_BACK)


def initial_state(pnames):
    found = {}
    for pname in pnames:
        glGetDoublev(pname, values := np.zeros(16))
        found[label(pname)] = (glGetError(), values.astype("f4").tolist())
    return found


def test_initial_state_is_mesas(both):
    from wgl.state import variables

    imaging = {
        *variables.POST_CONVOLUTION_SCALES,
        *variables.POST_CONVOLUTION_BIASES,
        *variables.POST_MATRIX_SCALES,
        *variables.POST_MATRIX_BIASES,
        *variables.IMAGING_CAPABILITIES,
    }
    # These are all ones, of a length that GL leaves open.
    masks = {
        GL_STENCIL_VALUE_MASK,
        GL_STENCIL_WRITEMASK,
        GL_STENCIL_BACK_VALUE_MASK,
        GL_STENCIL_BACK_WRITEMASK,
        GL_INDEX_WRITEMASK,
    }
    pnames = [
        *(({*variables.INITIAL_VALUES, *variables.CAPABILITIES}) - imaging - masks),
        *(GL_CURRENT_COLOR, GL_CURRENT_SECONDARY_COLOR, GL_CURRENT_NORMAL, GL_CURRENT_TEXTURE_COORDS),
        *(GL_CURRENT_FOG_COORD, GL_EDGE_FLAG),
        GL_MODELVIEW_MATRIX,
        GL_RED_BITS,
        GL_DEPTH_BITS,
        GL_STENCIL_BITS,
        GL_TEXTURE_BINDING_3D,
    ]
    ours, theirs = both(initial_state, pnames)
    assert ours == theirs
