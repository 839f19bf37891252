"""The workarounds for Metal, Direct3D 12 and float depth buffers, each on a stand-in that has the fault."""

import numpy as np
import pretences
import pytest
from support import *

from wgl.gpu.core import native
from wgl.gpu.core.workarounds import Workarounds


def with_depth_and_stencil(samples=0, target=GL_FRAMEBUFFER):
    name = glGenFramebuffers(1)
    glBindFramebuffer(target, name)
    for format, point in ((GL_RGBA8, GL_COLOR_ATTACHMENT0), (GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL_ATTACHMENT)):
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer := glGenRenderbuffers(1))
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SIZE, SIZE)
        glFramebufferRenderbuffer(target, point, GL_RENDERBUFFER, renderbuffer)
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
    return name


def clear_corner(mask):
    glEnable(GL_SCISSOR_TEST)
    glScissor(0, 0, 1, 1)
    glClear(mask)
    glDisable(GL_SCISSOR_TEST)


def second_pass(between):
    """Draw depths finer than 24 bits, send them through their image, and draw them again under GL_EQUAL."""

    def draw(function, color):
        glDepthFunc(function)
        glColor3f(*color)
        glRectf(-0.7, -0.7, 0.7, 0.7)

    with_depth_and_stencil()
    glEnable(GL_DEPTH_TEST)
    glDepthRange(0, 0.2)
    glRotatef(20, 1, 2, 0)
    glScalef(2, 2, 0.3)
    draw(GL_ALWAYS, (1, 0, 0))
    if between == "scissored clear":
        clear_corner(GL_DEPTH_BUFFER_BIT)
    else:
        for _ in range(2):  # two flips cancel
            glBindFramebuffer(GL_READ_FRAMEBUFFER, with_copy_of_depth(between == "flipped blit"))
    draw(GL_EQUAL, (0, 1, 0))
    return checked(pixels())


def with_copy_of_depth(flipped):
    name = with_depth_and_stencil(target=GL_DRAW_FRAMEBUFFER)
    left, right = (SIZE, 0) if flipped else (0, SIZE)
    glBlitFramebuffer(0, 0, SIZE, SIZE, left, 0, right, SIZE, GL_DEPTH_BUFFER_BIT, GL_NEAREST)
    return name


def drawn_at_the_cleared_depth(_between):
    with_depth_and_stencil()
    glEnable(GL_DEPTH_TEST)
    glClearDepth(0.3)
    glClear(GL_DEPTH_BUFFER_BIT)
    glDepthRange(0.3, 0.3)
    glDepthFunc(GL_EQUAL)
    glRectf(-1, 0, 1, 1)
    clear_corner(GL_DEPTH_BUFFER_BIT)
    glRectf(-1, -1, 1, 0)
    return checked(pixels())


@pytest.mark.parametrize(
    "scenario, between",
    [
        (second_pass, "scissored clear"),
        (second_pass, "blit"),
        (second_pass, "flipped blit"),
        (drawn_at_the_cleared_depth, ""),
    ],
)
def test_depths_stay_equal_where_24_bit_depth_is_a_float(swiftshader, mesa, scenario, between):
    theirs = mesa.call(on_mesa, scenario, "compatibility", between)
    assert np.count_nonzero(theirs[..., 1]) >= SIZE * SIZE - 1
    np.testing.assert_array_equal(on_adapters([swiftshader], scenario, "compatibility", [between], True), theirs)


def stencil_after_a_scissored_clear(samples):
    with_depth_and_stencil(samples)
    glEnable(GL_STENCIL_TEST)
    glStencilFunc(GL_ALWAYS, 0xA5, 0xFF)
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE)
    glRectf(-1, -1, 0, 1)
    clear_corner(GL_STENCIL_BUFFER_BIT)
    glStencilFunc(GL_EQUAL, 0xA5, 0xFF)
    glColor3f(0, 1, 0)
    glRectf(-1, -1, 1, 1)
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0)
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST)
    glBindFramebuffer(GL_FRAMEBUFFER, 0)
    return checked(pixels())


@pytest.mark.parametrize("samples", [0, 4])
def test_direct3d_reads_stencil_in_green(pretending, samples):
    np.testing.assert_array_equal(*pretending(pretences.direct3d, stencil_after_a_scissored_clear, samples))


def blended_pixels_in_565():
    source(noise((SIZE, SIZE, 4)), GL_RGB565)
    glEnable(GL_BLEND)
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)
    glDrawPixels(8, 8, GL_RGBA, GL_UNSIGNED_BYTE, noise((8, 8, 4), seed=1))
    glDisable(GL_BLEND)
    glRectf(0, 0, 1, 1)
    return checked(pixels())


def test_direct3d_gets_no_zero_value_of_an_alias(pretending):
    assert_close(*pretending(pretences.direct3d, blended_pixels_in_565), tolerance=9)


def blended_points():
    source(np.zeros((SIZE, SIZE, 4), "f4"), GL_RGBA32F)
    glEnable(GL_BLEND)
    glBlendFunc(GL_ONE, GL_ONE)
    glBegin(GL_POINTS)
    for _ in range(50):
        glVertex2f(1 / SIZE, 1 / SIZE)
    glEnd()
    return checked(pixels(type=GL_FLOAT, dtype="f4"))


def test_direct3d_blends_32_bit_floats_in_one_pass(pretending, monkeypatch):
    passes, begin = [], native.begin_render_pass
    monkeypatch.setattr(native, "begin_render_pass", lambda *arguments: passes.append(1) or begin(*arguments))
    np.testing.assert_array_equal(*pretending(pretences.direct3d, blended_points))
    assert len(passes) == 1


def sampled_through_a_shadow(internalformat):
    """A texture that is attached while it is sampled gets a sampler shadow, and so does one that compares depths."""
    if internalformat == GL_DEPTH_COMPONENT32F:
        texture(GL_TEXTURE_2D, internalformat, np.ones((SIZE, SIZE, 1), "f4"), GL_DEPTH_COMPONENT)
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE)
    else:
        source(noise((SIZE, SIZE, 4)), internalformat)
    glEnable(GL_TEXTURE_2D)
    glTexCoord3f(0.75, 0.75, 0.5)
    glRectf(-1, -1, 0, 0)
    return checked(pixels())


@pytest.mark.parametrize("internalformat", [GL_SRGB8_ALPHA8, GL_DEPTH_COMPONENT32F], ids=label)
def test_metal_stores_only_to_formats_that_wgsl_has(pretending, internalformat):
    assert_close(*pretending(pretences.metal, sampled_through_a_shadow, internalformat), tolerance=2)


def array_buffer(data):
    glBindBuffer(GL_ARRAY_BUFFER, name := glGenBuffers(1))
    glBufferData(GL_ARRAY_BUFFER, data.nbytes, data, GL_STATIC_DRAW)
    return name


def unlit_interleaved_triangle():
    """The normals are unused, so the buffer is bound at the first position, 12 bytes into its record."""
    array_buffer(
        np.array([(0, 0, 1, x, y, 0) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1))], "f4")
    )
    glInterleavedArrays(GL_N3F_V3F, 0, None)
    glDrawArrays(GL_TRIANGLES, 0, 6)
    return checked(pixels())


def test_metal_finds_the_last_vertexs_whole_stride(pretending):
    np.testing.assert_array_equal(*pretending(pretences.metal, unlit_interleaved_triangle))


def many_vertex_buffers(arrays, blocks, mode):
    inputs = [f"layout(location = {index}) in float a{index};" for index in range(arrays)]
    uniforms = [f"uniform Block{index} {{ float b{index}; }};" for index in range(blocks)]
    total = " + ".join([*(f"a{index}" for index in range(arrays)), *(f"b{index}" for index in range(blocks))])
    place = "0, 0" if mode == GL_POINTS else "gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1"
    vertex = f"""#version 330
        {" ".join(inputs + uniforms)} flat out float total;
        void main() {{ total = {total}; gl_PointSize = 64.0; gl_Position = vec4({place}, 0, 1); }}"""
    glUseProgram(
        program(vertex, "#version 330\nflat in float total; out vec4 c; void main() { c = vec4(total / 255); }")
    )
    glEnable(GL_PROGRAM_POINT_SIZE)
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, array_buffer(np.ones(4, "f4")))
    for index in range(arrays):
        array_buffer(np.full(3, index + 1, "f4"))
        glVertexAttribPointer(index, 1, GL_FLOAT, False, 0, None)
        glEnableVertexAttribArray(index)
    glDrawArrays(mode, 0, 3)
    return checked(pixels())


@pytest.mark.parametrize("arrays, blocks, mode", [(15, 0, GL_TRIANGLES), (12, 3, GL_TRIANGLES), (10, 4, GL_POINTS)])
def test_metal_fits_a_vertex_stage_in_16_buffers(pretending, arrays, blocks, mode):
    ours, theirs = pretending(pretences.metal, many_vertex_buffers, arrays, blocks, mode)
    assert theirs[16, 16, 0] == arrays * (arrays + 1) // 2 + blocks
    np.testing.assert_array_equal(ours, theirs)


def test_every_workaround_is_applied_somewhere():
    sources = "\n".join(path.read_text() for path in (ROOT / "wgl").rglob("*.py") if path.name != "workarounds.py")
    assert [name for name in Workarounds.__annotations__ if f".{name}" not in sources] == []
