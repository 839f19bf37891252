"""Framebuffers without attachments, and fragment shaders that run only for their stores."""

import numpy as np
import pytest
from storage_support import *
from support import *

import wgl
from wgl.gl import *

COUNTING = """layout(std430, binding = 0) buffer Counts { uint counts[]; };
void main() { atomicAdd(counts[int(gl_FragCoord.y) * 16 + int(gl_FragCoord.x)], 1u); }"""
LAYERS = """#version 450
layout(triangles) in; layout(triangle_strip, max_vertices = 9) out;
void main() {
    for (int layer = 0; layer < 3; layer++) {
        for (int each = 0; each < 3; each++) { gl_Position = gl_in[each].gl_Position; gl_Layer = layer; EmitVertex(); }
        EndPrimitive();
    }
}"""


def empty_framebuffer(width, height, samples=0, layers=0):
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    pnames = range(GL_FRAMEBUFFER_DEFAULT_WIDTH, GL_FRAMEBUFFER_DEFAULT_SAMPLES + 1)
    for pname, value in zip(pnames, (width, height, layers, samples), strict=True):
        glFramebufferParameteri(GL_FRAMEBUFFER, pname, value)


def fragments():
    """How often the fragment shader runs for each pixel."""
    counts = buffer(np.zeros(16 * 16, "u4"))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(contents(counts))


def samples_passed():
    glBeginQuery(GL_SAMPLES_PASSED, query := glGenQueries(1))
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glEndQuery(GL_SAMPLES_PASSED)
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, count := np.zeros(1, "u4"))
    return checked(int(count[0]))


def without_attachments(samples, layers):
    glBindVertexArray(glGenVertexArrays(1))
    empty_framebuffer(11, 7, samples, layers)
    drawing("void main() {}")
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    results = [samples_passed()]
    drawing(COUNTING, geometry=LAYERS if layers else ())
    results.append(fragments())
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 13)
    glScissor(2, 3, 30, 30)
    glEnable(GL_SCISSOR_TEST)
    return [*results, fragments(), samples_passed()]


@pytest.mark.parametrize(("samples", "layers"), [(0, 0), (4, 0), (0, 3)])
def test_fragments_are_made_for_the_default_size(both, samples, layers):
    ours, theirs = both(without_attachments, samples, layers, profile="core", exact=False)
    assert theirs[1].astype(bool).sum() == 11 * 7
    for results in ours:
        if samples:  # GL lets the shader run once for a pixel, or up to once for each sample
            assert max(results[1].max(), results[2].max()) <= samples
            np.testing.assert_equal([results[0], results[1] > 0], [theirs[0], theirs[1] > 0])
            assert results[2].reshape(16, 16)[3:13, 2:11].all()  # llvmpipe also shades next to the scissor box
        else:
            np.testing.assert_equal(results, theirs)


def without_draw_buffers():
    glBindVertexArray(glGenVertexArrays(1))
    source(given := noise((5, 9, 4)))
    glDrawBuffer(GL_NONE)
    drawing(COUNTING)
    return fragments(), (pixels(9, 5) == given).all()


def test_stores_need_no_draw_buffer(both):
    ours, theirs = both(without_draw_buffers, profile="core")
    assert theirs[0].sum() == 9 * 5
    np.testing.assert_equal(ours, theirs)


def test_the_hidden_attachment_counts_against_the_memory_budget(gl_adapter):
    with wgl.Context(4, 4, adapter=own_device(gl_adapter), memory_budget=15 << 20):
        empty_framebuffer(4096, 4096)
        drawing(COUNTING)
        buffer(np.zeros(256, "u4"))
        with pytest.raises(GLError, match=r"MiB are needed.*budget"):
            glDrawArrays(GL_TRIANGLES, 0, 3)
        empty_framebuffer(4, 4)
        assert fragments().sum() == 16
