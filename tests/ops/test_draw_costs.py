"""The work that draws cause, by counts: it must not jump as a frame grows, nor repeat for what has not changed."""

import sys
from contextlib import ExitStack, contextmanager
from unittest import mock

import numpy as np
import pytest
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.binding import textures
from wgl.gpu.core import native
from wgl.gpu.core.buffer import Buffer
from wgl.gpu.render import pipelines
from wgl.ops.vertices import vertex_formats

VERTEX = "#version 330\nlayout(location = 0) in vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }"
TRIANGLE = np.array([(-1, -1), (3, -1), (-1, 3)], "f4")


@pytest.fixture
def context(adapters, monkeypatch):
    """One adapter is enough, as nothing here depends on it. WGL_DEBUG=state would derive everything again."""
    monkeypatch.delenv("WGL_DEBUG", raising=False)
    with wgl.Context(16, 16, adapter=adapters[0]) as context:
        yield context


def textured_program(index=0):
    color = f"texture(image, vec2(0.5)) * {index % 3 + 1}.0"
    return program(
        VERTEX, f"#version 330\nuniform sampler2D image; out vec4 c; void main() {{ c = {color}; }} // {index}"
    )


def mesh(vertices=TRIANGLE, type=GL_FLOAT):
    glBindVertexArray(arrays := glGenVertexArrays(1))
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, vertices, GL_DYNAMIC_DRAW)
    glVertexAttribPointer(0, vertices.shape[1], type, False, 0, None)
    glEnableVertexAttribArray(0)
    return arrays


def draw():
    glDrawArrays(GL_TRIANGLES, 0, 3)


def calls_per_draw(prepare, items):
    """Return the Python calls that each draw of a frame makes, once the caches are warm."""

    def frame():
        for item in items:
            prepare(item)
        glFinish()

    frame()
    frame()
    events = []
    sys.setprofile(lambda frame, event, argument: events.append(event))
    try:
        frame()
    finally:
        sys.setprofile(None)
    return events.count("call") / len(items)


def a_list(index):
    glNewList(name := glGenLists(1), GL_COMPILE)
    glRectf(-1, -1, index / 4096, 1)
    glEndList()
    return name


# How to make one of each kind, how to draw with it, and how many a large game has in a frame.
KINDS = {
    "programs": (textured_program, lambda name: (glUseProgram(name), draw()), 60),
    "textures": (
        lambda index: texture(GL_TEXTURE_2D, GL_RGBA8, noise((1, 1, 4))),
        lambda name: (glBindTexture(GL_TEXTURE_2D, name), draw()),
        500,
    ),
    "meshes": (lambda index: mesh(), lambda name: (glBindVertexArray(name), draw()), 500),
    "lists": (a_list, glCallList, 500),
    "scissor boxes": (lambda index: (index % 13, index % 11, 1 + index, 1), lambda box: (glScissor(*box), draw()), 500),
}


@pytest.mark.parametrize("kind", KINDS)
def test_ten_times_as_many_objects_cost_no_more_for_each_draw(context, kind):
    make, prepare, count = KINDS[kind]
    glUseProgram(textured_program())
    glEnable(GL_SCISSOR_TEST)
    mesh()
    items = [make(index) for index in range(10 * count)]
    assert calls_per_draw(prepare, items) < 1.1 * calls_per_draw(prepare, items[:count])


@contextmanager
def counts(*functions):
    with ExitStack() as stack:
        yield [stack.enter_context(counting(*function)) for function in functions]


@pytest.mark.parametrize("side", [2, 4], ids=["the same size", "another size"])
def test_defining_a_texture_makes_no_pipeline_again(context, side):
    programs = [textured_program(index) for index in range(6)]
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))
    mesh()

    def frame():
        for name in programs:
            glUseProgram(name)
            draw()

    frame()
    with counts((pipelines, "sources"), (type(context.driver.gpu.device), "cached")) as (compiled, looked_up):
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise((side, side, 4)))
        frame()
    assert compiled.call_count == 0
    assert looked_up.call_count <= 1  # the texture's sampler


def test_a_small_write_to_a_converted_array_converts_only_its_own_elements(context):
    glUseProgram(program(VERTEX, "#version 330\nout vec4 c; void main() { c = vec4(1); }"))
    mesh(np.zeros((30_000, 3), "i2"), GL_SHORT)
    draw()
    assert not pixels(16, 16).any()
    with counting(vertex_formats, "converted") as converted:
        glBufferSubData(GL_ARRAY_BUFFER, 600, np.pad(TRIANGLE, ((0, 0), (0, 1))).astype("i2"))
        glDrawArrays(GL_TRIANGLES, 100, 3)
    assert [len(call.args[0]) for call in converted.call_args_list] == [3]
    assert (pixels(16, 16) == 255).all()


def rewritten(data):
    glBufferSubData(GL_ARRAY_BUFFER, 0, data)


def redefined(data):
    glBufferData(GL_ARRAY_BUFFER, data, GL_STREAM_DRAW)


def mapped(data):
    glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY).array[:] = data.view("u1").ravel()
    glUnmapBuffer(GL_ARRAY_BUFFER)


@pytest.mark.parametrize("write", [rewritten, redefined, mapped])
def test_writes_between_draws_end_no_pass_and_each_draw_sees_its_own(context, write):
    glUseProgram(program(VERTEX, "#version 330\nout vec4 c; void main() { c = vec4(1); }"))
    mesh()
    glFinish()
    with counting(native, "begin_render_pass") as passes:
        for column in range(0, 16, 2):
            left, right = column / 8 - 1, (column + 1) / 8 - 1
            write(np.array([(left, -1), (right, -1), (left, 99)], "f4"))
            draw()
        glFinish()
    assert passes.call_count == 1
    assert (pixels(16, 16)[..., 0] == [255, 0] * 8).all()


def test_a_draw_uploads_only_what_it_reads_of_a_persistent_mapping(context):
    glUseProgram(program(VERTEX, "#version 330\nout vec4 c; void main() { c = vec4(1); }"))
    flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
    glBindBuffer(GL_ARRAY_BUFFER, glGenBuffers(1))
    glBufferStorage(GL_ARRAY_BUFFER, 16 << 20, None, flags)
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 16 << 20, flags).array[8000:8024] = TRIANGLE.view("u1").ravel()
    glVertexAttribPointer(0, 2, GL_FLOAT, False, 0, None)
    glEnableVertexAttribArray(0)
    sizes, upload = [], Buffer.upload
    with mock.patch.object(Buffer, "upload", lambda *given: (sizes.append(len(given[2])), upload(*given))):
        glDrawArrays(GL_TRIANGLES, 1000, 3)
        glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), 0, 10**9)
    assert 0 < sum(sizes) < 4096
    assert (pixels(16, 16) == 255).all()


def test_a_list_that_is_compiled_for_each_frame_leaves_no_memory_behind(context):
    device, vertices, used = context.driver.gpu.device, noise((60_000, 3), "f4") / 64, []
    glEnableClientState(GL_VERTEX_ARRAY)
    glVertexPointer(3, GL_FLOAT, 0, vertices)
    for _ in range(12):
        glNewList(1, GL_COMPILE)
        glDrawArrays(GL_TRIANGLES, 0, len(vertices))
        glEndList()
        glCallList(1)
        glFinish()
        used.append(device.allocated_bytes)
    assert used[0] > vertices.nbytes and max(used[4:]) == max(used[:4])


def test_switching_a_sampling_parameter_to_and_fro_derives_nothing_again(context):
    glUseProgram(textured_program())
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))
    mesh()
    with counting(textures, "bind") as derivations:
        for wrap in (GL_REPEAT, GL_CLAMP_TO_EDGE) * 4:
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wrap)
            draw()
    assert derivations.call_count == 2
