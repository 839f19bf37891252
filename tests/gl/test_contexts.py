"""Versions, shared objects, and a default framebuffer with samples."""

import threading

import numpy as np
import pytest
from support import *

import wgl


@pytest.mark.parametrize(
    "options, expected",
    [
        ({}, b"4.5 (Compat"),
        ({"version": (1, 2)}, b"3.3 (Compat"),
        ({"version": (3, 2), "profile": "core"}, b"3.3 (Core"),
        ({"version": (4, 1), "profile": "core"}, b"4.5 (Core"),
        ({"version": (2, 0), "api": "gles"}, b"OpenGL ES 3.0"),
        ({"version": (3, 1), "api": "gles"}, b"OpenGL ES 3.1"),
        ({"version": (3, 2), "api": "gles"}, b"OpenGL ES 3.2"),
        ({"version": (4, 6)}, b"4.6 (Compat"),
    ],
)
def test_a_context_has_at_least_the_version_asked_for(adapters, options, expected):
    with wgl.Context(1, 1, **options):
        assert glGetString(GL_VERSION).startswith(expected)
        assert f"{glGetIntegerv(GL_MAJOR_VERSION)}.{glGetIntegerv(GL_MINOR_VERSION)}".encode() in expected


def test_the_environment_can_lower_the_highest_version(adapters, monkeypatch):
    monkeypatch.setenv("WGL_GL_VERSION", "3.3")
    with wgl.Context(1, 1):
        assert glGetString(GL_VERSION).startswith(b"3.3")
    with pytest.raises(ValueError, match=r"\(4, 0\).*1.0 to 3.3"):
        wgl.Context(1, 1, version=(4, 0))


@pytest.mark.parametrize(
    "options, error, message",
    [
        ({"version": (2, 2)}, ValueError, "version"),
        ({"version": 3.3}, TypeError, "pair"),
        ({"version": (3, 3), "api": "gles"}, ValueError, "2.0 to 3.2"),
        ({"samples": 8}, ValueError, "samples 8 is outside 0 to 4"),
        ({"share": 1}, TypeError, "share"),
    ],
)
def test_bad_versions_samples_and_shares(adapters, options, error, message):
    with pytest.raises(error, match=message):
        wgl.Context(1, 1, **options)


def test_shared_textures_outlive_their_context_and_containers_stay_apart(context):
    data = noise((4, 4, 4))
    with wgl.Context(1, 1, share=context):
        name = texture(GL_TEXTURE_2D, GL_RGBA8, data)
        container = framebuffer(name)
    assert not glIsFramebuffer(container)
    glBindTexture(GL_TEXTURE_2D, name)
    assert (texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0] == data).all()


def test_a_switch_of_context_keeps_writes_in_order(context):
    name = texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 4, 4)))
    last = noise((4, 4, 4), seed=1)
    with wgl.Context(1, 1, share=context):
        glTextureSubImage2D(name, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, last)
    assert (texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0] == last).all()


def test_a_fence_hands_a_texture_from_one_thread_to_another(context):
    data, made, read = noise((4, 4, 4)), threading.Event(), threading.Event()
    handed = []

    def load():
        with wgl.Context(1, 1, share=context):
            handed.extend([texture(GL_TEXTURE_2D, GL_RGBA8, data), glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)])
            made.set()
            read.wait(60)

    thread = threading.Thread(target=load)
    thread.start()
    try:
        assert made.wait(60)
        name, fence = handed
        assert glClientWaitSync(fence, 0, 60 * 10**9) in (GL_ALREADY_SIGNALED, GL_CONDITION_SATISFIED)
        glBindTexture(GL_TEXTURE_2D, name)
        assert (texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0] == data).all()
    finally:
        read.set()
        thread.join()


def test_every_read_of_a_multisampled_window_resolves_it(gl_adapter):
    with wgl.Context(8, 8, samples=4, adapter=gl_adapter) as context:
        assert (glGetIntegerv(GL_SAMPLES), glGetIntegerv(GL_SAMPLE_BUFFERS)) == (4, 1)
        glClear(GL_COLOR_BUFFER_BIT)
        glRectf(-1, -1, 0.125, 1)  # its edge halves column 4
        expected = np.broadcast_to(np.array([255] * 4 + [127.5, 0, 0, 0])[:, None], (8, 8, 4))
        assert_close(pixels(8, 8), expected, 0.5)
        texture(GL_TEXTURE_2D, GL_RGBA8, noise((8, 8, 4)))
        for _ in range(2):
            glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 8, 8)
        assert_close(texels(GL_TEXTURE_2D)[0] * 255, expected, 0.51)
        context.swap_buffers()
        assert_close(context.screenshot(front=True), expected, 0.5)
        context.resize(9, 9)
        assert_close(pixels(8, 8), expected, 0.5)


def luminance_sources(internalformat, format, result_format, dtype, type):
    data = noise((4, 4, 2), "u1").astype(dtype)
    glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
    glTexImage2D(GL_TEXTURE_2D, 0, internalformat, 4, 4, 0, format, type, data)
    framebuffer(name, target=GL_READ_FRAMEBUFFER)
    client = GL_RGBA if result_format == GL_RGBA8 else GL_RGBA_INTEGER
    target = texture(GL_TEXTURE_2D, result_format, np.zeros((4, 4, 4), dtype), client)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 2)
    framebuffer(target, target=GL_DRAW_FRAMEBUFFER)
    glBlitFramebuffer(0, 2, 4, 3, 0, 2, 4, 3, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBlitFramebuffer(0, 3, 4, 4, 4, 3, 0, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    return checked(texels(GL_TEXTURE_2D, 0, client, type, dtype))


@pytest.mark.parametrize(
    "formats",
    [
        (GL_LUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA, GL_RGBA8, "u1", GL_UNSIGNED_BYTE),
        (GL_LUMINANCE_ALPHA32UI_EXT, GL_LUMINANCE_ALPHA_INTEGER_EXT, GL_RGBA32UI, "u4", GL_UNSIGNED_INT),
        (GL_INTENSITY16I_EXT, GL_LUMINANCE_ALPHA_INTEGER_EXT, GL_RGBA32I, "i4", GL_INT),
    ],
    ids=label,
)
def test_luminance_spreads_in_copies_and_blits(both, formats):
    np.testing.assert_equal(*both(luminance_sources, *formats))


@pytest.mark.parametrize("kind", ["texture", "renderbuffer"])
def test_a_window_still_resizes_after_something_is_deleted(context, kind):
    if kind == "texture":
        glDeleteTextures([glCreateTextures(GL_TEXTURE_2D, 1)])
    else:
        glDeleteRenderbuffers(1, [glCreateRenderbuffers(1)])
    context.resize(50, 40)
    glClearColor(0, 1, 0, 1)
    glClear(GL_COLOR_BUFFER_BIT)
    np.testing.assert_array_equal(context.screenshot(), np.broadcast_to([0, 255, 0, 255], (40, 50, 4)))
