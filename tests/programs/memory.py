"""What takes much memory, or must not keep any: python memory.py refusal|churn|gigabyte"""

import gc
import sys
import time

import numpy as np
import psutil
import pytest
import wgpu

import wgl
from wgl.gl import *

MIB = 1 << 20


def resident():
    return psutil.Process().memory_info().rss


def refusal():
    with wgl.Context(4, 4):
        glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
        glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA8, 1, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes([1, 2, 3, 4]))
        before = resident()
        for size, code in ((2048, GL_OUT_OF_MEMORY), (2**31 - 1, GL_INVALID_VALUE)):
            for call in (
                glTexStorage3D,
                lambda target, _, *rest: glTexImage3D(target, 0, *rest, 0, GL_RGBA, GL_FLOAT, None),
            ):
                with pytest.raises(GLError) as caught:
                    call(GL_TEXTURE_3D, 1, GL_RGBA32F, size, size, size)
                assert caught.value.err == code
                call(GL_PROXY_TEXTURE_3D, 1, GL_RGBA32F, size, size, size)
                assert glGetTexLevelParameteriv(GL_PROXY_TEXTURE_3D, 0, GL_TEXTURE_WIDTH) == 0
        glTexImage3D(GL_PROXY_TEXTURE_3D, 0, GL_RGBA32F, 256, 256, 256, 0, GL_RGBA, GL_FLOAT, None)
        assert glGetTexLevelParameteriv(GL_PROXY_TEXTURE_3D, 0, GL_TEXTURE_WIDTH) == 256
        assert resident() - before < 16 * MIB
        assert glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE).ravel().tolist() == [1, 2, 3, 4]

        # Many that each fit, until together they do not.
        names = []
        with pytest.raises(GLError, match="budget"):
            for _ in range(100):
                names.append(glCreateTextures(GL_TEXTURE_2D, 1))
                glTextureStorage2D(names[-1], 1, GL_RGBA32F, 4096, 4096)
        glDeleteTextures(names[:-1])
        glTextureStorage2D(names[-1], 1, GL_RGBA32F, 4096, 4096)
        assert not glGetTextureSubImage(names[-1], 0, 0, 0, 0, 4, 4, 1, GL_RGBA, GL_FLOAT).any()


def cycles(count):
    for _ in range(count):
        glBindTexture(GL_TEXTURE_3D, name := glGenTextures(1))
        glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA16F, 32, 32, 4)
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 1, 0, 0, 32, 32)
        glDeleteTextures([name])
    glFinish()


def contexts(count):
    for _ in range(count):
        with wgl.Context(256, 256):
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes(64))
            cycles(2)
            glReadPixels(0, 0, 256, 256, GL_RGB, GL_FLOAT)


def stays_flat(work, warm_up, count):
    def measure():
        return {name: row["count"] for name, row in wgpu.diagnostics.object_counts.get_dict().items()}, resident()

    work(warm_up)
    objects, memory = measure()
    work(count)
    objects_after, memory_after = measure()
    print(work.__name__, f"{(memory_after - memory) / MIB:+.1f} MiB")
    assert objects_after == objects, (objects, objects_after)
    assert memory_after - memory < 24 * MIB


def churn():
    gc.disable()  # nothing may wait for the cycle collector
    with wgl.Context(32, 32):
        stays_flat(cycles, 1000, 10_000)
    stays_flat(contexts, 20, 200)


def frames(count):
    """Each has its own viewport, vertices and texture, so that nothing that a draw keeps is found again."""
    for frame in range(count):
        glViewport(frame % 13, frame % 17, 16 + frame % 19, 32)
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
        glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
        glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 64, 64)
        glBindBuffer(GL_ARRAY_BUFFER, buffer := glGenBuffers(1))
        glBufferData(GL_ARRAY_BUFFER, np.full(8192, frame, "i2"), GL_STREAM_DRAW)
        glVertexPointer(3, GL_SHORT, 0, None)
        glDrawArrays(GL_TRIANGLE_FAN, 0, 3 + frame % 1000)
        glRectf(0, 0, 1, 1)
        glDeleteTextures([name])
        glDeleteBuffers([buffer])
        glFlush()
    glFinish()


def drawing():
    gc.disable()
    with wgl.Context(32, 32):
        glEnable(GL_DEPTH_TEST)
        glEnable(GL_TEXTURE_2D)
        glEnableClientState(GL_VERTEX_ARRAY)
        frames(500)
        memory = resident()
        frames(int(sys.argv[2]))
        assert resident() - memory < 16 * MIB, (resident() - memory) / MIB


def gigabyte():
    with wgl.Context(16, 16):
        glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
        glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA8, 1024, 1024, 256)
        slices = np.broadcast_to(np.arange(256, dtype="u1").reshape(-1, 1, 1, 1), (256, 1024, 1024, 4))
        before, start = resident(), time.perf_counter()
        glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 1024, 1024, 256, GL_RGBA, GL_UNSIGNED_BYTE, slices)
        result = glGetTexImage(GL_TEXTURE_3D, 0, GL_RGBA, GL_UNSIGNED_BYTE)
        extra = resident() - before - 2 * result.nbytes
        print(f"{time.perf_counter() - start:.1f} s, {extra / MIB:.0f} MiB beyond the texture and the result")
        assert extra < 200 * MIB and all(layer.min() == layer.max() == z for z, layer in enumerate(result))


if __name__ == "__main__":
    globals()[sys.argv[1]]()
