"""Draws at the edge of what a pass, a cache or a device with WebGPU's default limits holds, against Mesa."""

import ctypes

import numpy as np
import pytest
from pretences import DEFAULT_LIMITS
from support import *

import wgl
from wgl.gl import *
from wgl.gpu.core.adapters import find_adapter

CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], "f4")
VERTEX = "#version 330\nin vec4 place; void main() { gl_Position = place; }"


def buffer(target, data):
    glBindBuffer(target, glGenBuffers(1))
    glBufferData(target, data.nbytes, data, GL_STATIC_DRAW)


def attribute(index, rows):
    buffer(GL_ARRAY_BUFFER, rows)
    glVertexAttribPointer(index, rows.shape[1], GL_FLOAT, False, 0, None)
    glEnableVertexAttribArray(index)


def draw_buffers(names):
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    points = np.arange(GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT0 + len(names), dtype="u4")
    for point, name in zip(points.tolist(), names, strict=True):
        glFramebufferTexture2D(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, name, 0)
    glDrawBuffers(len(names), points)


def one_image_attached_twice():
    draw_buffers([texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIZE, SIZE, 4)))] * 2)
    glRectf(-1, -1, 0, 0)
    return pixels()


def a_constant_factor_for_each_buffer():
    draw_buffers([texture(GL_TEXTURE_2D, GL_RGBA8, noise((SIZE, SIZE, 4))) for _ in range(2)])
    glEnable(GL_BLEND)
    glBlendColor(0.2, 0.4, 0.6, 0.8)
    glBlendFunci(0, GL_CONSTANT_COLOR, GL_ZERO)
    glBlendFunci(1, GL_CONSTANT_ALPHA, GL_ZERO)
    glRectf(-1, -1, 1, 1)
    return pixels(), texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0]


def more_samplers_than_are_kept():
    texture(GL_TEXTURE_2D, GL_RGBA8, noise((2, 2, 4)))
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST)
    glEnable(GL_TEXTURE_2D)
    glTexCoord2f(1.4, 0.3)
    for index, repeats in enumerate(noise(SIZE * SIZE) & 1):
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_LOD, 0.01 + index / 8192)
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT if repeats else GL_CLAMP_TO_EDGE)
        y, x = (2 * each / SIZE - 1 for each in divmod(index, SIZE))
        glRectf(x, y, x + 2 / SIZE, y + 2 / SIZE)
    return pixels()


def multisampling_switched_between_draws():
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glBindRenderbuffer(GL_RENDERBUFFER, name := glGenRenderbuffers(1))
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, SIZE, SIZE)
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, name)
    glClear(GL_COLOR_BUFFER_BIT)
    for switch, left, right in ((glEnable, -1, -0.53), (glDisable, 0, 0.52), (glEnable, 0.75, 0.9)):
        switch(GL_MULTISAMPLE)
        glRectf(left, -1, right, 1)
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    return pixels()


def sixteen_samplers_and_a_logic_op():
    total = " + ".join(f"texture(pictures[{index}], vec2(0.5))" for index in range(16))
    fragment = (
        f"#version 330\nuniform sampler2D pictures[16]; out vec4 color; void main() {{ color = ({total}) / 16.0; }}"
    )
    glUseProgram(name := program(VERTEX, fragment))
    for index in range(16):
        glActiveTexture(GL_TEXTURE0 + index)
        texture(GL_TEXTURE_2D, GL_RGBA8, noise((1, 1, 4), seed=index))
    glUniform1iv(glGetUniformLocation(name, b"pictures"), 16, np.arange(16, dtype="i4"))
    glClearColor(1, 0, 1, 0)
    glClear(GL_COLOR_BUFFER_BIT)
    glEnable(GL_COLOR_LOGIC_OP)
    glLogicOp(GL_XOR)
    glRectf(-1, -1, 1, 1)
    return pixels()


def sixteen_attributes_each_with_its_own_divisor():
    inputs = "".join(f"layout(location = {index}) in vec4 a{index};" for index in range(16))
    total = " + ".join(f"a{index}" for index in range(1, 16))
    place = "vec4((a0.x + float(2 * gl_InstanceID + 1)) / 8.0 - 1.0, a0.y, 0, 1)"
    vertex = (
        f"#version 330\n{inputs} out vec4 shade; void main() {{ gl_Position = {place}; shade = ({total}) / 15.0; }}"
    )
    glUseProgram(program(vertex, "#version 330\nin vec4 shade; out vec4 color; void main() { color = shade; }"))
    attribute(0, CORNERS)
    for index in range(1, 16):
        attribute(index, noise((8, 4), "f4", seed=index))
        glVertexAttribDivisor(index, index)
    glDrawArraysInstanced(GL_TRIANGLE_FAN, 0, 4, 8)
    return pixels()


def sixteen_varyings():
    loop = "for (int i = 0; i < 16; i++)"
    vertex = f"""#version 330
    in vec4 place; out vec4 parts[16];
    void main() {{ gl_Position = place; {loop} parts[i] = vec4(i) / 200.0; }}"""
    fragment = f"""#version 330
    in vec4 parts[16]; out vec4 color;
    void main() {{ color = vec4(0); {loop} color += parts[i]; }}"""
    glUseProgram(program(vertex, fragment))
    glRectf(-1, -1, 1, 1)
    return pixels()


def a_persistently_mapped_block_and_glbegin():
    fragment = "#version 330\nuniform Block { vec4 shade; }; out vec4 color; void main() { color = shade; }"
    glUseProgram(program(VERTEX, fragment))
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, glGenBuffers(1))
    flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT
    glBufferStorage(GL_UNIFORM_BUFFER, 16, np.zeros(4, "f4"), flags)
    ctypes.memmove(int(glMapBufferRange(GL_UNIFORM_BUFFER, 0, 16, flags)), np.ones(4, "f4").tobytes(), 16)
    glRectf(-1, -1, 1, 1)
    return pixels()


def float_depths_beside_stencil():
    """Counts the pixels that a second pass misses, and the depths that change though nothing was drawn there."""
    source(np.zeros((SIZE, SIZE, 4), "u1"))
    glBindTexture(GL_TEXTURE_2D, name := glGenTextures(1))
    given = np.zeros((SIZE, SIZE, 2), "f4")
    given[..., 0] = noise((SIZE, SIZE), "f4") ** 4
    packing = GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH32F_STENCIL8, SIZE, SIZE, 0, *packing, given.view("u4"))
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_2D, name, 0)
    glEnable(GL_DEPTH_TEST)
    glEnable(GL_STENCIL_TEST)

    def draw(function, red):
        glDepthFunc(function)
        glColor3f(red, 0, 0)
        glBegin(GL_TRIANGLES)
        for corner in ((-1, 0, -0.93), (1, 0, 0.1), (0, 1, 0.7)):
            glVertex3f(*corner)
        glEnd()
        return pixels(SIZE, SIZE // 2, GL_DEPTH_COMPONENT, GL_FLOAT, "f4", 1)[..., 0]

    changed = np.count_nonzero(draw(GL_ALWAYS, 1) != given[: SIZE // 2, :, 0])
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, *packing, given.view("u4"))
    draw(GL_EQUAL, 0)
    missed = np.count_nonzero(pixels()[..., 0])
    glClearDepth(0.003)
    glClear(GL_DEPTH_BUFFER_BIT)
    return 255 * np.array([missed, changed, np.count_nonzero(draw(GL_ALWAYS, 1) != np.float32(0.003))])


SCENARIOS = [
    float_depths_beside_stencil,
    one_image_attached_twice,
    a_constant_factor_for_each_buffer,
    more_samplers_than_are_kept,
    multisampling_switched_between_draws,
    sixteen_samplers_and_a_logic_op,
    sixteen_attributes_each_with_its_own_divisor,
    sixteen_varyings,
    a_persistently_mapped_block_and_glbegin,
]


@pytest.fixture(scope="module")
def basic_device(adapters):
    return find_adapter(adapters[0]).request_device_sync(required_limits=DEFAULT_LIMITS)


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.__name__)
def test_it_draws_as_mesa_does(scenario, adapters, basic_device, mesa):
    expected = mesa.call(on_mesa, scenario, "compatibility")
    for adapter in (*adapters, basic_device):
        with wgl.Context(SIZE, SIZE, adapter=adapter):
            assert_close(scenario(), expected, 1)


def test_converted_indices_do_not_pile_up_as_the_count_changes(context):
    count, device = 60_000, context.driver.gpu.device
    buffer(GL_ARRAY_BUFFER, CORNERS)
    glVertexPointer(2, GL_FLOAT, 0, None)
    glEnableClientState(GL_VERTEX_ARRAY)
    buffer(GL_ELEMENT_ARRAY_BUFFER, np.zeros(count, "u2"))
    glEnable(GL_RASTERIZER_DISCARD)
    before = device.allocated_bytes
    for fewer in range(60):  # each is converted to nearly a megabyte
        glDrawElements(GL_POINTS, count - fewer, GL_UNSIGNED_SHORT, None)
    assert device.allocated_bytes - before < 24 << 20


def test_vertices_past_the_largest_buffer_are_refused(adapters):
    limits = DEFAULT_LIMITS | {"max-buffer-size": 8 << 20, "max-storage-buffer-binding-size": 8 << 20}
    with wgl.Context(4, 4, adapter=find_adapter(adapters[0]).request_device_sync(required_limits=limits)):
        glVertexPointer(3, GL_FLOAT, 0, np.zeros((900_000, 3), "f4"))
        glEnableClientState(GL_VERTEX_ARRAY)
        with pytest.raises(wgl.GLError, match=f"10800000 bytes is more than the {8 << 20}"):
            glDrawArrays(GL_TRIANGLES, 0, 900_000)
        glRectf(-1, -1, 1, 1)
        assert (pixels(4, 4) == 255).all()


def test_copying_a_texture_for_each_draw_is_named_as_slow(context):
    messages = []
    glDebugMessageCallback(lambda source, type, id, severity, length, text, user: messages.append(str(text)), None)
    source(noise((4, 4, 4)))
    glEnable(GL_TEXTURE_2D)
    glRectf(-1, -1, 1, 1)
    assert any("sampled while it is drawn into" in text for text in messages)
