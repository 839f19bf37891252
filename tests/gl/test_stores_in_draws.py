"""Vertex, geometry and fragment shaders that use storage buffers, atomic counters and images."""

import ctypes

import numpy as np
import pretences
import pytest
from storage_support import *
from support import *

from wgl.gl import *
from wgl.gpu.core import native

COUNT = """layout(binding = 0) uniform atomic_uint count; out vec4 c;
void main() { atomicCounterIncrement(count); c = vec4(1); }"""


def counter():
    return buffer(np.zeros(1, "u4"), target=GL_ATOMIC_COUNTER_BUFFER)


def linked_lists():
    """Each fragment is put on its pixel's list, and a last draw adds the lists up."""
    heads = texture(GL_TEXTURE_2D, GL_R32UI, np.zeros((SIZE, SIZE, 1), "u4"), GL_RED_INTEGER)
    glBindImageTexture(0, heads, 0, False, 0, GL_READ_WRITE, GL_R32UI)
    count = counter()
    buffer(np.zeros((3 * SIZE * SIZE + 1, 2), "u4"))
    head = "layout(r32ui) uniform uimage2D heads; layout(std430) buffer B { uvec2 nodes[]; }; out vec4 c;"
    drawing(
        head
        + """layout(binding = 0) uniform atomic_uint count; layout(location = 0) uniform uint value;
        void main() {
            uint node = atomicCounterIncrement(count) + 1u;
            nodes[node] = uvec2(imageAtomicExchange(heads, ivec2(gl_FragCoord), node), value);
            discard;
        }"""
    )
    for index in range(3):
        glViewport(4 * index, 2 * index, 16, 16)
        glUniform1ui(0, 20 << index)
        glDrawArrays(GL_TRIANGLES, 0, 3)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    drawing(
        head
        + """void main() {
            c = vec4(0);
            for (uint n = imageLoad(heads, ivec2(gl_FragCoord)).x; n != 0u; n = nodes[n].x) c += nodes[n].y / 255.0;
        }"""
    )
    glViewport(0, 0, SIZE, SIZE)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked((pixels(), contents(count)))


def across_barriers():
    name = texture(GL_TEXTURE_2D, GL_R32F, np.arange(SIZE * SIZE, dtype="f4").reshape(SIZE, SIZE, 1), GL_RED)
    glBindImageTexture(0, name, 0, False, 0, GL_READ_WRITE, GL_R32F)
    drawing(
        """layout(r32f) uniform image2D image; layout(location = 1) uniform int side;
        void main() {
            ivec2 p = ivec2(gl_FragCoord);
            if (p.x / 16 == side) imageStore(image, p, imageLoad(image, 31 - p) + imageLoad(image, p));
        }"""
    )
    for side in (0, 1, 0):
        glUniform1i(1, side)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
    return checked(texels(GL_TEXTURE_2D, format=GL_RED, channels=1))


def fragment_tests(qualifier):
    glEnable(GL_DEPTH_TEST)
    glClear(GL_DEPTH_BUFFER_BIT)
    glEnable(GL_SCISSOR_TEST)
    glScissor(0, 0, 8, SIZE)
    glClearDepth(0)
    glClear(GL_DEPTH_BUFFER_BIT)
    glDisable(GL_SCISSOR_TEST)
    count = counter()
    drawing(qualifier + COUNT)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked((contents(count), pixels()))


def early_stencil_and_depth():
    glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
    glEnable(GL_DEPTH_TEST)
    glEnable(GL_STENCIL_TEST)
    glStencilOp(GL_INCR, GL_KEEP, GL_INCR)
    count, counts = counter(), []
    drawing("layout(early_fragment_tests) in;" + COUNT)
    for width, depth, stencil, reference in (
        (8, GL_LESS, GL_EQUAL, 0),
        (20, GL_EQUAL, GL_ALWAYS, 0),
        (16, GL_LEQUAL, GL_GREATER, 1),
        (32, GL_ALWAYS, GL_EQUAL, 3),
    ):
        glViewport(0, 0, width, SIZE)
        glDepthFunc(depth)
        glStencilFunc(stencil, reference, 0xFF)
        glDrawArrays(GL_TRIANGLES, 0, 3)
        counts.append(contents(count))
    return checked((counts, pixels()))


def clipped():
    count = counter()
    drawing(COUNT, FULL_SCREEN.replace("}", "gl_ClipDistance[0] = gl_Position.x; }"))
    glEnable(GL_CLIP_DISTANCE0)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(contents(count))


def from_vertices(is_discarded):
    """Points are drawn as six vertices each, and yet the shader must store once. Its input is in the same buffer."""
    name = buffer(np.array([0, 0, 0, 0, -0.5, 0.25, 0.5, 0.75], "f4"))
    glBindBuffer(GL_ARRAY_BUFFER, name)
    glVertexAttribPointer(0, 1, GL_FLOAT, False, 0, ctypes.c_void_p(16))
    glEnableVertexAttribArray(0)
    count = counter()
    drawing(
        "in float v; out vec4 c; void main() { c = vec4(v); }",
        """#version 450
        layout(location = 0) in float x; out float v;
        layout(std430) buffer B { float seen[]; }; layout(binding = 0) uniform atomic_uint count;
        void main() {
            seen[gl_VertexID] += x; atomicCounterIncrement(count); v = 0.2 * gl_VertexID + 0.2;
            gl_Position = vec4(x + 1.0 / 32, 1.0 / 32, 0, 1);
        }""",
    )
    (glEnable if is_discarded else glDisable)(GL_RASTERIZER_DISCARD)
    glDrawArrays(GL_POINTS, 0, 4)
    return checked((contents(name), contents(count), pixels()))


def from_geometry():
    count = counter()
    geometry = """#version 450
        layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
        layout(binding = 0) uniform atomic_uint count;
        void main() {
            for (int i = 0; i < 3; i++) {
                gl_Position = gl_in[i].gl_Position; atomicCounterIncrement(count); EmitVertex();
            }
        }"""
    drawing(COUNT, geometry=geometry)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(contents(count))


def read_only():
    """Both stages read a buffer, which is rewritten between draws."""
    name = buffer(np.array([0, 0.2], "f4"))
    block = "layout(std430) readonly buffer B { float shift, shade; };"
    vertex = FULL_SCREEN.replace("void", block + "void").replace("1); }", "1); gl_Position.x += shift; }")
    drawing(block + "out vec4 c; void main() { c = vec4(shade); }", vertex)
    for step in range(1, 4):
        glDrawArrays(GL_TRIANGLES, 0, 3)
        glNamedBufferSubData(name, 0, 8, np.array([step / 2, 0.2 * step + 0.2], "f4"))
    return checked(pixels())


def in_the_attached_texture():
    name = texture(GL_TEXTURE_2D_ARRAY, GL_RGBA8, np.zeros((2, 4, 4, 4), "u1"))
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 0)
    glBindImageTexture(0, name, 0, False, 1, GL_READ_WRITE, GL_RGBA8)
    drawing(
        """layout(rgba8) uniform image2D image; out vec4 c;
        void main() { c = imageLoad(image, ivec2(gl_FragCoord)); imageStore(image, ivec2(gl_FragCoord), c + 0.2); }"""
    )
    for _ in range(3):
        glDrawArrays(GL_TRIANGLES, 0, 3)
        glMemoryBarrier(GL_ALL_BARRIER_BITS)
    return checked(texels(GL_TEXTURE_2D_ARRAY, type=GL_UNSIGNED_BYTE, dtype="u1"))


def beside_the_drawn_pixels():
    name = texture(GL_TEXTURE_2D, GL_RGBA8, noise((4, 8, 4)))
    framebuffer(name)
    glBindImageTexture(0, name, 0, False, 0, GL_WRITE_ONLY, GL_RGBA8)
    drawing(
        """layout(rgba8) writeonly uniform image2D image; out vec4 c;
        void main() { c = vec4(0.2); imageStore(image, ivec2(gl_FragCoord) + ivec2(4, 0), vec4(0.4)); }"""
    )
    for y in (0, 2):
        glViewport(0, y, 3, 1)
        glDrawArrays(GL_TRIANGLES, 0, 3)
    glMemoryBarrier(GL_ALL_BARRIER_BITS)
    return checked(pixels(8, 4))


@pytest.mark.parametrize(
    "case",
    [
        (linked_lists,),
        (across_barriers,),
        (fragment_tests, ""),
        (fragment_tests, "layout(early_fragment_tests) in;"),
        (early_stencil_and_depth,),
        (clipped,),
        (from_vertices, False),
        (from_vertices, True),
        (from_geometry,),
        (read_only,),
        (in_the_attached_texture,),
        (beside_the_drawn_pixels,),
    ],
    ids=lambda case: "-".join([case[0].__name__, *(str(bool(each)) for each in case[1:])]),
)
def test_draws_store_what_mesa_does(both, case):
    np.testing.assert_equal(*both(*case))


@pytest.mark.parametrize("scenario", [early_stencil_and_depth, linked_lists, from_geometry, read_only])
@pytest.mark.parametrize("pretence", [pretences.metal, pretences.direct3d])
def test_other_back_ends_store_the_same(pretending, pretence, scenario):
    np.testing.assert_equal(*pretending(pretence, scenario))


@pytest.mark.counts_work
def test_draws_that_store_share_a_pass_until_a_barrier(context):
    count = counter()
    drawing(COUNT)
    with counting(native, "begin_render_pass") as passes:
        for index in range(10):
            glDrawArrays(GL_TRIANGLES, 0, 3)
            if index == 4:
                glMemoryBarrier(GL_ATOMIC_COUNTER_BARRIER_BIT)
        glFlush()
    assert (passes.call_count, contents(count)) == (2, 10 * 16 * 16)
