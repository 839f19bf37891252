"""Buffers and other state that change between draws which have not been submitted yet."""

import ctypes
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core import native

VERTEX = "#version 330\nlayout(location = 0) in vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }"
WHITE = "void main() { color = vec4(1); }"
LEFT = np.array([(-1, -1), (0, -1), (0, 1), (-1, -1), (0, 1), (-1, 1)], "f4")
RIGHT = LEFT + np.float32([1, 0])
WHOLE = np.concatenate([LEFT, RIGHT])
UNSYNCHRONIZED = GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT
PERSISTENT = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT


def use_program(fragment=WHITE):
    glUseProgram(name := program(VERTEX, f"#version 330\nout vec4 color; {fragment}"))
    return name


def vertex_buffer(vertices, flags=None):
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    if flags:
        glBufferStorage(GL_ARRAY_BUFFER, vertices.nbytes, vertices, flags)
    else:
        glBufferData(GL_ARRAY_BUFFER, vertices.nbytes, vertices, GL_STREAM_DRAW)
    glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)
    glEnableVertexAttribArray(0)


def padded(vertices, count):
    """The added triangles have no area."""
    return np.pad(vertices, ((0, count - len(vertices)), (0, 0)))


def write_mapped(offset, data, access, target=GL_ARRAY_BUFFER):
    ctypes.memmove(glMapBufferRange(target, offset, data.nbytes, access), data.ctypes.data, data.nbytes)
    if access != PERSISTENT:
        glUnmapBuffer(target)


def mapped_after_large_upload():
    vertex_buffer(padded(LEFT, 600_000))
    glDrawArrays(GL_TRIANGLES, 0, 6)
    write_mapped(LEFT.nbytes, RIGHT, UNSYNCHRONIZED)
    glDrawArrays(GL_TRIANGLES, 6, 6)


def mapped_persistently_after_large_upload():
    vertex_buffer(np.zeros((600_000, 2), "f4"), PERSISTENT)
    write_mapped(0, padded(WHOLE, 30_000), PERSISTENT)
    glDrawArrays(GL_TRIANGLES, 0, 30_000)


def streamed_after_orphaning():
    vertex_buffer(np.zeros((100_000, 2), "f4"))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glBufferData(GL_ARRAY_BUFFER, 800_000, None, GL_STREAM_DRAW)
    for first, vertices in ((0, padded(LEFT, 36_000)), (36_000, RIGHT)):
        write_mapped(8 * first, vertices, UNSYNCHRONIZED)
        glDrawArrays(GL_TRIANGLES, first, len(vertices))


@pytest.mark.parametrize(
    "draw", [mapped_after_large_upload, mapped_persistently_after_large_upload, streamed_after_orphaning]
)
def test_an_earlier_upload_does_not_overwrite_a_mapped_write(context, draw):
    use_program()
    draw()
    assert (pixels(16, 16) == 255).all()


@pytest.mark.parametrize("count", [6, 30_000])
@pytest.mark.parametrize("access", [PERSISTENT, UNSYNCHRONIZED | GL_MAP_INVALIDATE_BUFFER_BIT])
def test_a_draw_keeps_the_vertices_from_before_a_mapping(context, access, count):
    use_program()
    vertex_buffer(padded(LEFT, count), PERSISTENT)
    glDrawArrays(GL_TRIANGLES, 0, count)
    write_mapped(0, padded(RIGHT, count), access)
    glDrawArrays(GL_TRIANGLES, 0, count)
    assert (pixels(16, 16) == 255).all()


def test_draws_without_primitives_do_not_overflow_the_ring(context):
    name = use_program("uniform vec4 colors[200]; void main() { color = colors[int(gl_FragCoord.x) / 16]; }")
    location = glGetUniformLocation(name, "colors")
    vertex_buffer(WHOLE)
    for index in range(3000):
        glUniform4f(location, index, 0, 0, 0)
        glDrawArrays(GL_TRIANGLES, 0, 0)
    glUniform4f(location, 1, 1, 1, 1)
    glDrawArrays(GL_TRIANGLES, 0, len(WHOLE))
    assert (pixels(16, 16) == 255).all()


def shrunk_vertex_buffer():
    use_program()
    glBindVertexArray(glGenVertexArrays(1))
    vertex_buffer(padded(WHOLE, 1 << 20))
    glDrawArrays(GL_TRIANGLES, 0, len(WHOLE))
    glBufferData(GL_ARRAY_BUFFER, 0, None, GL_STREAM_DRAW)


def shrunk_attachment():
    source(np.zeros((1024, 2048, 4), "u1"))
    glClear(GL_COLOR_BUFFER_BIT)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, None)


@pytest.mark.parametrize("shrink", [shrunk_vertex_buffer, shrunk_attachment])
def test_the_memory_of_a_redefined_object_can_be_allocated_again(adapters, shrink):
    with wgl.Context(16, 16, adapter=own_device(adapters[0]), memory_budget=12 << 20):
        shrink()
        glBindBuffer(GL_COPY_WRITE_BUFFER, glGenBuffers(1))
        glBufferData(GL_COPY_WRITE_BUFFER, 8 << 20, None, GL_STATIC_DRAW)


def test_a_mapped_block_can_be_partly_written_by_the_device(context):
    use_program("uniform Block { vec4 mapped; vec4 read_back; }; void main() { color = mapped + read_back; }")
    vertex_buffer(WHOLE)
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, block := glGenBuffers(1))
    glBufferStorage(GL_UNIFORM_BUFFER, 32, None, PERSISTENT)
    write_mapped(0, np.float32([1, 0, 0, 1, 0, 0, 0, 0]), PERSISTENT, GL_UNIFORM_BUFFER)
    glClearColor(0, 1, 0, 0)
    glClear(GL_COLOR_BUFFER_BIT)
    glBindBuffer(GL_PIXEL_PACK_BUFFER, block)
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, ctypes.c_void_p(16))
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0)
    glDrawArrays(GL_TRIANGLES, 0, len(WHOLE))
    assert (pixels(16, 16) == (255, 255, 0, 255)).all()


@pytest.mark.parametrize("mode", [GL_TRIANGLES, GL_LINES])
def test_an_unwritten_block_does_not_show_freed_memory(context, mode):
    use_program("uniform Block { uvec4 bits; }; void main() { color = vec4(bits); }")
    vertex_buffer(WHOLE)
    glBindBuffer(GL_UNIFORM_BUFFER, freed := glGenBuffers(1))
    glBufferData(GL_UNIFORM_BUFFER, 4096, np.ones(4096, "u1"), GL_STATIC_DRAW)
    glFinish()
    glDeleteBuffers(1, [freed])
    pixels(16, 16)
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, glGenBuffers(1), 1024, 16)
    glBufferData(GL_UNIFORM_BUFFER, 4096, None, GL_STATIC_DRAW)
    glDrawArrays(mode, 0, len(WHOLE))
    assert not pixels(16, 16).any()


def test_distant_writes_between_draws_do_not_upload_what_lies_between(context):
    use_program()
    vertex_buffer(np.zeros((1 << 20, 2), "f4"))
    glFinish()
    glDrawArrays(GL_TRIANGLES, 0, 3)
    with counting(native, "write_buffer") as uploads:
        for first, vertices in ((0, LEFT), (1_000_000, RIGHT)):
            glBufferSubData(GL_ARRAY_BUFFER, 8 * first, vertices.nbytes, vertices)
            glDrawArrays(GL_TRIANGLES, first, len(vertices))
        glFinish()
    assert max(len(call.args[2]) for call in uploads.call_args_list) < 1 << 20
    assert (pixels(16, 16) == 255).all()


def converted_array():
    buffer = glGenBuffers(1)
    glBindBuffer(GL_ARRAY_BUFFER, buffer)
    glBufferData(GL_ARRAY_BUFFER, WHOLE.astype("f8"), GL_STATIC_DRAW)

    def draw():
        glBindBuffer(GL_ARRAY_BUFFER, buffer)
        glVertexPointer(2, GL_DOUBLE, 0, None)
        glEnableClientState(GL_VERTEX_ARRAY)
        glDrawArrays(GL_TRIANGLES, 0, len(WHOLE))

    return draw


def display_list():
    glNewList(name := glGenLists(1), GL_COMPILE)
    glRectf(-1, -1, 1, 1)
    glEndList()
    return lambda: glCallList(name)


@pytest.mark.parametrize("prepare", [converted_array, display_list])
def test_two_threads_draw_shared_vertices_without_a_flush(context, prepare):
    def draw_in(other):
        with other:
            draw()
            return pixels(16, 16)

    other = wgl.Context(16, 16, share=context)
    context.make_current()
    draw = prepare()
    glFinish()
    draw()
    with ThreadPoolExecutor(1) as pool:
        assert (pool.submit(draw_in, other).result() == 255).all()


def test_a_mapped_block_is_an_error_even_if_nothing_is_rasterized(context):
    use_program("uniform Block { vec4 tint; }; void main() { color = tint; }")
    vertex_buffer(WHOLE)
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, glGenBuffers(1))
    glBufferData(GL_UNIFORM_BUFFER, 16, None, GL_STATIC_DRAW)
    glEnable(GL_RASTERIZER_DISCARD)
    glDrawArrays(GL_TRIANGLES, 0, len(WHOLE))
    glMapBuffer(GL_UNIFORM_BUFFER, GL_WRITE_ONLY)
    with pytest.raises(GLError, match="mapped"):
        glDrawArrays(GL_TRIANGLES, 0, len(WHOLE))
