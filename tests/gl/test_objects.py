"""Samplers, multisample and buffer textures, immutable buffers, labels and invalidation."""

import ctypes

import numpy as np
import pytest
from support import *

import wgl
from wgl.harness.system_driver import Functions

MULTISAMPLE, LAYERS = GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE_ARRAY
PERSISTENT = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT

# Each line is a call, or a query whose results go to `out`. Later lines see what earlier ones did.
SCRIPTS = {
    "samplers": """
        glIsSampler(sampler)
        glBindSampler(2, sampler)
        glBindSampler(2, sampler + 9)
        glBindSampler(9999, sampler)
        glActiveTexture(GL_TEXTURE2)
        glGetIntegerv(GL_SAMPLER_BINDING, out)
        glSamplerParameteri(sampler, GL_TEXTURE_WRAP_T, GL_MIRRORED_REPEAT)
        glSamplerParameteri(sampler, GL_TEXTURE_WRAP_T, GL_LINEAR)
        glSamplerParameteri(sampler, GL_TEXTURE_BASE_LEVEL, 1)
        glSamplerParameterf(sampler, GL_TEXTURE_MAX_ANISOTROPY, 0.5)
        glSamplerParameterf(sampler, GL_TEXTURE_MAX_ANISOTROPY, 64)
        glSamplerParameterIiv(sampler, GL_TEXTURE_BORDER_COLOR, np.int32([1, -2, 3, 4]))
        glGetSamplerParameteriv(sampler, GL_TEXTURE_WRAP_T, out)
        glGetSamplerParameteriv(sampler, GL_TEXTURE_MAX_ANISOTROPY, out)
        glGetSamplerParameterIiv(sampler, GL_TEXTURE_BORDER_COLOR, out)
        glBindSamplers(1, 3, np.uint32([sampler + 9, 0, sampler]))
        glGetIntegerv(GL_SAMPLER_BINDING, out)
        glActiveTexture(GL_TEXTURE3)
        glGetIntegerv(GL_SAMPLER_BINDING, out)
        glGetIntegeri_v(GL_SAMPLER_BINDING, 3, out)
        glBindTexture(GL_TEXTURE_3D, name)
        [glGetIntegeri_v(GL_TEXTURE_BINDING_3D, unit, out[unit:]) for unit in (2, 3)]
        glDeleteSamplers(1, np.uint32([sampler]))
        glGetIntegerv(GL_SAMPLER_BINDING, out)
    """,
    "multi-bind": """
        glBindTexture(GL_TEXTURE_3D, name)
        glBindTextures(1, 4, np.uint32([name, name + 9, glGenTextures(1), name]))
        [glGetIntegeri_v(GL_TEXTURE_BINDING_3D, unit, out[unit:]) for unit in range(6)]
        glGetIntegerv(GL_ACTIVE_TEXTURE, out)
        glBindTextures(9999, 1, np.uint32([name]))
        glBindTextures(0, 2, None)
        [glGetIntegeri_v(GL_TEXTURE_BINDING_3D, unit, out[unit:]) for unit in range(6)]
        glBindSamplers(0, 3, np.uint32([sampler] * 3))
        glBindSamplers(1, 1, None)
        [glGetIntegeri_v(GL_SAMPLER_BINDING, unit, out[unit:]) for unit in range(4)]
        glBindImageTexture(2, name, 1, True, 0, GL_WRITE_ONLY, GL_R32F)
        glGetTextureParameteriv(name, GL_IMAGE_FORMAT_COMPATIBILITY_TYPE, out)
        [glGetIntegeri_v(pname, 2, out[n:]) for n, pname in enumerate(IMAGE_NAMES)]
        glDeleteTextures(1, np.uint32([name]))
        [glGetIntegeri_v(pname, 2, out[n:]) for n, pname in enumerate(IMAGE_NAMES)]
    """,
    "multisample": """
        glBindTexture(LAYERS, name)
        glTexImage3DMultisample(LAYERS, 0, GL_RGBA8, 4, 4, 3, True)
        glTexImage3DMultisample(LAYERS, 64, GL_RGBA8, 4, 4, 3, True)
        glTexImage2DMultisample(LAYERS, 4, GL_RGBA8, 4, 4, True)
        glTexImage3DMultisample(LAYERS, 4, GL_RGBA8, 4, 5, 3, False)
        [glGetTexLevelParameteriv(LAYERS, 0, pname, out[n:]) for n, pname in enumerate(LEVEL_NAMES)]
        glTexParameteri(LAYERS, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
        glTexParameteri(LAYERS, GL_TEXTURE_BASE_LEVEL, 1)
        glTexSubImage3D(LAYERS, 0, 0, 0, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, out)
        glGenerateMipmap(LAYERS)
        glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 1, 0)
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 2)
        glGetIntegerv(GL_SAMPLES, out)
        glGetMultisamplefv(GL_SAMPLE_POSITION, 4, out)
        glClearBufferfv(GL_COLOR, 0, np.float32([1, 0, 1, 0]))
        glCopyImageSubData(name, LAYERS, 0, 0, 0, 2, name, LAYERS, 0, 0, 0, 1, 4, 4, 1)
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 1)
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, out.view("u1"))
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
        glBlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST)
        glBindFramebuffer(GL_FRAMEBUFFER, 0)
        glReadPixels(1, 1, 1, 1, GL_RGB, GL_UNSIGNED_BYTE, out.view("u1"))
        glTexStorage3DMultisample(LAYERS, 4, GL_R32I, 2, 2, 2, True)
        glTexImage3DMultisample(LAYERS, 4, GL_RGBA8, 4, 5, 3, False)
        glTexImage2DMultisample(GL_PROXY_TEXTURE_2D_MULTISAMPLE, 64, GL_RGBA8, 4, 4, True)
        glGetTexLevelParameteriv(GL_PROXY_TEXTURE_2D_MULTISAMPLE, 0, GL_TEXTURE_WIDTH, out)
    """,
    "buffer textures": """
        glBindTexture(GL_TEXTURE_BUFFER, name)
        glBindBuffer(GL_TEXTURE_BUFFER, buffer)
        glBufferData(GL_TEXTURE_BUFFER, 1000, None, GL_STATIC_DRAW)
        glTexBuffer(GL_TEXTURE_BUFFER, GL_RGB8, buffer)
        glTexBuffer(GL_TEXTURE_2D, GL_RG16F, buffer)
        glTexBuffer(GL_TEXTURE_BUFFER, GL_RG16F, buffer + 9)
        glTexBuffer(GL_TEXTURE_BUFFER, GL_RG16F, buffer)
        [glGetTexLevelParameteriv(GL_TEXTURE_BUFFER, 0, pname, out[n:]) for n, pname in enumerate(BUFFER_NAMES)]
        glTexBufferRange(GL_TEXTURE_BUFFER, GL_R32UI, buffer, 512, 512)
        glTexBufferRange(GL_TEXTURE_BUFFER, GL_R32UI, buffer, 1, 4)
        glTextureBufferRange(name, GL_R32UI, buffer, 256, 64)
        [glGetTexLevelParameteriv(GL_TEXTURE_BUFFER, 0, pname, out[n:]) for n, pname in enumerate(BUFFER_NAMES)]
        glTexParameteri(GL_TEXTURE_BUFFER, GL_TEXTURE_MIN_FILTER, GL_NEAREST)
    """,
    "buffer ranges": """
        glBindBufferRange(GL_UNIFORM_BUFFER, 3, buffer, 256, 12)
        glBindBufferRange(GL_UNIFORM_BUFFER, 3, buffer, 1, 12)
        glBindBufferRange(GL_UNIFORM_BUFFER, 3, buffer, 0, 0)
        glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer, 0, 6)
        glBindBufferBase(GL_UNIFORM_BUFFER, 9999, buffer)
        glBindBufferBase(GL_ARRAY_BUFFER, 0, buffer)
        glBindBuffersBase(GL_UNIFORM_BUFFER, 4, 2, np.uint32([buffer + 9, buffer]))
        [glGetIntegeri_v(RANGE_NAMES[n % 3], 3 + n // 3, out[n:]) for n in range(9)]
        glGetIntegerv(GL_UNIFORM_BUFFER_BINDING, out)
        glDeleteBuffers(1, np.uint32([buffer]))
        glGetIntegeri_v(GL_UNIFORM_BUFFER_BINDING, 3, out)
    """,
    "immutable buffers": """
        glBindBuffer(GL_ARRAY_BUFFER, buffer)
        glBufferStorage(GL_ARRAY_BUFFER, 0, None, 0)
        glBufferStorage(GL_ARRAY_BUFFER, 48, None, GL_MAP_COHERENT_BIT)
        glBufferStorage(GL_ARRAY_BUFFER, 48, noise(48), GL_MAP_READ_BIT)
        glBufferStorage(GL_ARRAY_BUFFER, 48, None, GL_MAP_READ_BIT)
        glBufferData(GL_ARRAY_BUFFER, 48, None, GL_STATIC_DRAW)
        glBufferSubData(GL_ARRAY_BUFFER, 0, 4, out)
        bool(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_WRITE_BIT))
        glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_STORAGE_FLAGS, out)
        glClearBufferSubData(GL_ARRAY_BUFFER, GL_RG16, 4, 8, GL_RGBA, GL_FLOAT, np.float32([0.25, 1, 0, 0]))
        glClearBufferSubData(GL_ARRAY_BUFFER, GL_RGB32I, 12, 24, GL_RGB_INTEGER, GL_INT, np.int32([1, -2, 3]))
        glClearBufferSubData(GL_ARRAY_BUFFER, GL_R8, 41, 3, GL_RED, GL_UNSIGNED_BYTE, None)
        glClearBufferSubData(GL_ARRAY_BUFFER, GL_RG16, 2, 8, GL_RGBA, GL_FLOAT, out)
        glClearBufferData(GL_ARRAY_BUFFER, GL_R32I, GL_RED, GL_FLOAT, out)
        glGetBufferSubData(GL_ARRAY_BUFFER, 0, 48, out)
        glInvalidateBufferSubData(buffer, 40, 9)
        glInvalidateBufferData(buffer + 9)
    """,
    "labels": """
        glObjectLabel(GL_SAMPLER, sampler, 256, bytes(300))
        glObjectLabel(GL_SAMPLER, sampler, -1, b"smooth")
        glObjectLabel(GL_SAMPLER, sampler + 9, -1, b"none")
        glObjectLabel(GL_RGBA, sampler, -1, b"none")
        glGetObjectLabel(GL_SAMPLER, sampler, 4, out, out[1:].view("u1"))
        glGetObjectLabel(GL_SAMPLER, sampler, 0, out, None)
        glObjectLabel(GL_SAMPLER, sampler, 0, None)
        glGetObjectLabel(GL_SAMPLER, sampler, 4, out, out[1:].view("u1"))
    """,
    "framebuffers": """
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, np.uint32([GL_COLOR_ATTACHMENT0]))
        glInvalidateSubFramebuffer(GL_FRAMEBUFFER, 1, np.uint32([GL_COLOR]), 0, 0, -1, 1)
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 4)
        glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, np.uint32([GL_COLOR]))
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, np.uint32([GL_COLOR_ATTACHMENT8]))
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 4)
        glCheckFramebufferStatus(GL_FRAMEBUFFER)
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, -1)
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 2)
        glCheckFramebufferStatus(GL_FRAMEBUFFER)
        glGetFramebufferParameteriv(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, out)
    """,
    "results of failure": """
        glGetUniformLocation(glCreateProgram(), b"name")
        glGetFragDataIndex(glCreateProgram(), b"name")
        glGetUniformBlockIndex(99, b"name")
        glClientWaitSync(None, 0, 0)
    """,
    "alpha reference": """
        glAlphaFunc(GL_LESS, 7)
        glGetFloatv(GL_ALPHA_TEST_REF, out.view("f4"))
        glClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_FALSE)
        glGetFloatv(GL_ALPHA_TEST_REF, out.view("f4"))
    """,
    "formats": """
        [glGetInternalformativ(GL_TEXTURE_2D, GL_RG16F, pname, 1, out[n:]) for n, pname in enumerate(FORMAT_NAMES)]
        [glGetInternalformativ(GL_TEXTURE_2D, GL_LINEAR, pname, 1, out[n:]) for n, pname in enumerate(FORMAT_NAMES)]
        glGetInternalformativ(GL_RENDERBUFFER, GL_RGBA8, GL_SAMPLES, 1, out)
        glGetInternalformativ(GL_RENDERBUFFER, GL_RGBA8, GL_RGBA, 1, out)
    """,
}
LEVEL_NAMES = (GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH, GL_TEXTURE_SAMPLES, GL_TEXTURE_FIXED_SAMPLE_LOCATIONS)
BUFFER_NAMES = (GL_TEXTURE_WIDTH, GL_TEXTURE_INTERNAL_FORMAT, GL_TEXTURE_BUFFER_OFFSET, GL_TEXTURE_BUFFER_SIZE)
RANGE_NAMES = (GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE)
IMAGE_NAMES = (*range(GL_IMAGE_BINDING_NAME, GL_IMAGE_BINDING_ACCESS + 1), GL_IMAGE_BINDING_FORMAT)
FORMAT_NAMES = (GL_INTERNALFORMAT_SUPPORTED, GL_INTERNALFORMAT_GREEN_SIZE, GL_COLOR_RENDERABLE, GL_FILTER, GL_MIPMAP)


def transcript(script):
    names = globals() | {"sampler": glGenSamplers(1), "name": glGenTextures(1), "buffer": glGenBuffers(1)}
    return run_script(script, names)


@pytest.mark.parametrize("subject", SCRIPTS)
def test_calls_act_and_refuse_as_in_mesa(both, subject):
    assert_same_transcripts(*both(transcript, SCRIPTS[subject]))


def test_a_location_query_from_c_fails_with_minus_one_where_python_would_raise(context):
    in_c = Functions(wgl.get_proc_address)
    assert (in_c.glGetAttribLocation(glCreateProgram(), b"name"), glGetError()) == (-1, GL_INVALID_OPERATION)


def test_a_persistent_mapping_is_seen_by_commands_and_sees_them(context):
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer := glGenBuffers(1))
    glBufferStorage(GL_PIXEL_UNPACK_BUFFER, 1024, None, PERSISTENT)
    memory = glMapBufferRange(GL_PIXEL_UNPACK_BUFFER, 256, 768, PERSISTENT).array
    glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer)
    for seed in range(2):
        memory[:64] = noise(64, seed=seed)
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, 256)
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, 512)
        memory[700] = seed + 1
        glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), 0, 60 * 10**9)
        assert (memory[256:320] == noise(64, seed=seed)).all() and memory[700] == seed + 1
    memory[701] = 9
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER)
    assert glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 956, 2).tolist() == [2, 9]


def test_reading_what_was_invalidated_is_undefined(gl_adapter):
    with wgl.Context(4, 4, adapter=gl_adapter, undefined="raise"):
        glClear(GL_COLOR_BUFFER_BIT)
        glInvalidateSubFramebuffer(GL_FRAMEBUFFER, 1, [GL_COLOR], 2, 0, 9, 9)
        pixels(2, 4)
        with pytest.raises(wgl.UndefinedResult, match="8 colour texels"):
            pixels(4, 4)


def test_pointers_come_back_as_they_were_given(context):
    vertices = np.zeros((3, 2), "f4")
    glVertexPointer(2, GL_FLOAT, 0, vertices)
    glDebugMessageCallback(None, ctypes.c_void_p(1234))
    assert glGetPointerv(GL_VERTEX_ARRAY_POINTER) == vertices.ctypes.data
    assert (glGetPointerv(GL_DEBUG_CALLBACK_FUNCTION), glGetPointerv(GL_DEBUG_CALLBACK_USER_PARAM)) == (0, 1234)


def test_compressed_and_multisample_textures_count_against_the_budget(gl_adapter):
    with wgl.Context(1, 1, adapter=own_device(gl_adapter), memory_budget=4300 << 10):
        glBindTexture(MULTISAMPLE, glGenTextures(1))
        with pytest.raises(wgl.GLError, match="budget"):
            glTexImage2DMultisample(MULTISAMPLE, 4, GL_RGBA8, 1024, 512, True)
        glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
        with pytest.raises(wgl.GLError, match="budget"):  # the texels alone would fit
            glTexStorage2D(GL_TEXTURE_2D, 1, GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, 1024, 1024)


@pytest.mark.counts_work
def test_what_draws_make_for_themselves_counts_against_the_budget(gl_adapter):
    with wgl.Context(4, 4, adapter=own_device(gl_adapter), memory_budget=1 << 20) as context:
        device = context.driver.gpu.device
        glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
        glBufferData(GL_ARRAY_BUFFER, np.full((70_000, 2), 9, "f4"), GL_STATIC_DRAW)
        glVertexPointer(2, GL_FLOAT, 0, None)
        glEnableClientState(GL_VERTEX_ARRAY)
        before, used = device.allocated_bytes, []
        for count in range(10_000, 10_008):  # each has indices of its own, and older ones must make way
            glDrawArrays(GL_TRIANGLE_FAN, 0, count)
            used.append(device.allocated_bytes)
        assert before + 100_000 < min(used) and max(used) <= 1 << 20
        with pytest.raises(wgl.GLError, match="budget"):
            glDrawArrays(GL_TRIANGLE_FAN, 0, 70_000)
