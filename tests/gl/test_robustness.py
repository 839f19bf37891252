"""No input crashes the process or damages a texture."""

import ctypes
import gc
import shutil
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core import native

PROGRAMS = ROOT / "tests" / "programs"
GIVEN = noise((4, 4, 4))


def capped(adapter, program, *arguments, gib=4):
    need(shutil.which("prlimit"), "prlimit (util-linux) is needed to cap this test's memory")
    done = python(
        PROGRAMS / program,
        *arguments,
        adapter=adapter,
        prefix=["prlimit", f"--data={gib << 30}", "--core=0"],
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("caller", ["python", "c"])
def test_extreme_and_wrong_arguments(gl_adapter, full, caller):
    capped(gl_adapter, "hostile.py", caller, 30 if full else 3)


def test_what_memory_cannot_hold_is_refused(gl_adapter):
    capped(gl_adapter, "memory.py", "refusal", gib=3)


def test_a_closed_context_is_freed_without_the_cycle_collector(gl_adapter):
    with wgl.Context(1, 1, adapter=gl_adapter) as context:
        glRectf(0, 0, 1, 1)
    gc.disable()
    try:
        driver, context = weakref.ref(context.driver), None
        assert driver() is None
    finally:
        gc.enable()


def test_objects_and_memory_stay_flat(gl_adapter, full):
    if not full:
        pytest.skip("10,000 cycles and 200 contexts run with --full")
    capped(gl_adapter, "memory.py", "churn")


@pytest.mark.counts_work
def test_memory_stays_flat_over_many_frames(gl_adapter, full):
    capped(gl_adapter, "memory.py", "drawing", 10_000 if full else 1000)


def test_a_gibibyte_goes_up_and_down_in_bounded_memory(gl_adapter, full):
    if not full:
        pytest.skip("this takes 2 GiB, and runs with --full")
    if "swiftshader" in gl_adapter.lower():
        pytest.skip("SwiftShader allocates less than 1 GiB at once")
    capped(gl_adapter, "memory.py", "gigabyte")


def test_the_budget_is_adjustable(gl_adapter, monkeypatch):
    monkeypatch.setenv("WGL_MEMORY_BUDGET", str(60 << 20))
    with wgl.Context(1, 1, adapter=gl_adapter), pytest.raises(GLError, match=r"64.0 MiB .* 60.0 MiB"):
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4096, 4096, 0, GL_RGBA, GL_FLOAT, None)
    with wgl.Context(1, 1, adapter=gl_adapter, memory_budget=1 << 30):
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4096, 4096, 0, GL_RGBA, GL_FLOAT, None)
        assert level_parameter(GL_TEXTURE_2D, GL_TEXTURE_WIDTH) == 4096


@pytest.mark.parametrize("target", [GL_TEXTURE_3D, GL_TEXTURE_2D_ARRAY], ids=label)
def test_new_storage_reads_as_zero(context, target):
    for z in (3, 0, 5):
        glDeleteTextures([texture(target, GL_RGBA8, np.full((6, 32, 32, 4), 255, "u1"))])
        glFinish()
        glBindTexture(target, name := glGenTextures(1))
        glTexStorage3D(target, 2, GL_RGBA8, 32, 32, 6)
        assert not glGetTextureSubImage(name, 0, 0, 0, z, 32, 32, 1, GL_RGBA, GL_UNSIGNED_BYTE).any()
        assert not texels(target, 1).any()


def test_recorded_work_outlives_deletion_and_redefinition(context):
    name = texture(GL_TEXTURE_2D, GL_RGBA8, GIVEN)
    unbound = framebuffer(name)
    texture(GL_TEXTURE_3D, GL_RGBA16, np.zeros((3, 4, 4, 4), "u1"))
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 0, 0, 4, 4)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, ~GIVEN)
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 0, 0, 4, 4)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    glDeleteTextures([name])
    assert glGetIntegerv(GL_TEXTURE_BINDING_2D) == 0 and not glIsTexture(name)
    glBindFramebuffer(GL_FRAMEBUFFER, unbound)  # which still has the image
    glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 2, 0, 0, 4, 4)
    glDeleteFramebuffers([unbound])
    np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE), [GIVEN, ~GIVEN, ~GIVEN])


def test_a_mapping_is_harmless_after_unmap_and_close(gl_adapter):
    with wgl.Context(1, 1, adapter=gl_adapter):
        glNamedBufferData(buffer := glCreateBuffers(1), bytes(8), GL_STATIC_DRAW)
        mapped = glMapNamedBuffer(buffer, GL_READ_WRITE)
        glUnmapNamedBuffer(buffer)
        ctypes.memset(mapped, 7, 8)
        assert not glGetNamedBufferSubData(buffer, 0, 8).any()
    assert mapped.array.tolist() == [7] * 8


def test_without_a_usable_context(gl_adapter):
    with wgl.Context(1, 1, adapter=gl_adapter) as context:
        glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 1, 1, 0)
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1)
    for call, message in (
        (lambda: glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1), "no context is current"),
        (context.make_current, "closed"),
        (context.swap_buffers, "closed"),
        (lambda: context.copy_rects(1, 0, []), "closed"),
    ):
        with pytest.raises(wgl.ContextError, match=message):
            call()
    context.close()
    assert ctypes.CFUNCTYPE(ctypes.c_uint)(wgl.get_proc_address("glGetError"))() == 0


@pytest.mark.parametrize(
    "options, error, message",
    [
        ({"width": 0}, ValueError, "width 0"),
        ({"height": 1.5}, TypeError, "height"),
        ({"api": "vulkan"}, ValueError, "api"),
        ({"version": (9, 9)}, ValueError, "version"),
        ({"adapter": "voodoo"}, wgl.AdapterError, "voodoo.*apt-get"),
    ],
)
def test_bad_context_options(adapters, options, error, message):
    with pytest.raises(error, match=message):
        wgl.Context(**{"width": 1, "height": 1} | options)


def test_with_no_adapter_the_message_says_what_to_install():
    with (
        mock.patch("wgl.gpu.core.adapters._groups", return_value=[list]),
        pytest.raises(wgl.AdapterError, match="mesa-vulkan-drivers"),
    ):
        wgl.Context(1, 1)


def test_a_lost_device(gl_adapter):
    device = own_device(gl_adapter)
    with wgl.Context(4, 4, adapter=device):
        texture(GL_TEXTURE_2D, GL_RGBA8, GIVEN)
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1)
        device.destroy()
        for call in (glFinish, lambda: glGenTextures(1), pixels):
            with pytest.raises(GLError) as caught:
                call()
            assert caught.value.err == GL_CONTEXT_LOST
        assert glGetGraphicsResetStatus() == GL_UNKNOWN_CONTEXT_RESET
    with pytest.raises(GLError) as caught:
        wgl.Context(4, 4, adapter=device)
    assert caught.value.err == GL_CONTEXT_LOST


def test_drawing_goes_on_when_other_devices_are_freed(context, gl_adapter):
    for color in ([255, 0, 0, 255], [0, 255, 0, 255]):
        own_device(gl_adapter)
        gc.collect()
        glColor4ub(*color)
        glRectf(-1, -1, 1, 1)
        assert (pixels(16, 16) == color).all()


@pytest.mark.parametrize("by_signal", [False, True])
def test_ctrl_c_in_the_middle_of_a_flush(context, by_signal):
    need(not by_signal or threading.current_thread() is threading.main_thread(), "signals reach only the main thread")
    source(GIVEN)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 1, 0, 0, 0, 3, 4)  # which would show if it ran twice
    submit = native.submit

    def interrupted(queue, buffers):
        if not by_signal:
            raise KeyboardInterrupt
        submit(queue, buffers)
        signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler) if by_signal else None
    with mock.patch.object(native, "submit", interrupted), pytest.raises(KeyboardInterrupt):
        glFlush()
    if handler:
        signal.signal(signal.SIGINT, handler)
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 4, GL_RGBA, GL_UNSIGNED_BYTE, GIVEN[:, 3:])
    np.testing.assert_array_equal(pixels(4, 4), np.roll(GIVEN, 1, axis=1))


def test_the_interpreter_exits_with_live_contexts(gl_adapter):
    code = """if True:
        import wgl
        from wgl.gl import *
        kept = [wgl.Context(8, 8) for _ in range(2)]
        kept[0].make_current()
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes(64))
        glFlush()
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 4, 4)
    """
    done = python("-c", code, adapter=gl_adapter)
    assert (done.returncode, done.stderr) == (0, "")


def test_contexts_nest_and_keep_their_own_state(context, gl_adapter):
    name = texture(GL_TEXTURE_2D, GL_RGBA8, GIVEN)
    with wgl.Context(2, 2, adapter=gl_adapter):
        assert not glIsTexture(name)
    assert wgl.current_context() is context and glIsTexture(name)
    with ThreadPoolExecutor(1) as pool, pytest.raises(wgl.ContextError, match="current on thread"):
        pool.submit(context.make_current).result()


def test_a_context_for_each_thread_on_one_device(gl_adapter):
    def work(seed):
        with wgl.Context(4, 4, adapter=gl_adapter):
            for step in range(40):
                given = noise((8, 8, 4), seed=100 * seed + step)
                source(given)
                name = texture(GL_TEXTURE_3D, GL_RGBA16F, np.zeros((2, 8, 8, 4), "u1"))
                glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 0, 0, 8, 8)
                np.testing.assert_array_equal(glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE)[1], given)
                glDeleteTextures([name])
        return seed

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(4))) == [0, 1, 2, 3]
