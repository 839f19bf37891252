"""Depths that some adapter's rasteriser cannot give: clamped polygon offsets, and reversed depth's small ones."""

import numpy as np
import pytest
from storage_support import drawing
from support import *

from wgl.gl import *


def depths(internalformat, z, w=1.0, declarations=""):
    """Draw over a new depth buffer. `z` may depend on `x`, which runs from -1 to 1."""
    glBindVertexArray(glGenVertexArrays(1))
    framebuffer(
        texture(GL_TEXTURE_2D, internalformat, np.ones((SIZE, SIZE, 1), "f4"), GL_DEPTH_COMPONENT), GL_DEPTH_ATTACHMENT
    )
    glDrawBuffer(GL_NONE)
    glReadBuffer(GL_NONE)
    glViewport(0, 0, SIZE, SIZE)
    glEnable(GL_DEPTH_TEST)
    glDepthFunc(GL_ALWAYS)
    vertex = f"""#version 450
        void main() {{
            float x = float(gl_VertexID & 1) * 2.0 - 1.0, y = float(gl_VertexID & 2) - 1.0;
            gl_Position = vec4(vec2(x, y) * {w:e}, {z}, {w:e});
        }}"""
    drawing(f"{declarations} void main() {{}}", vertex)
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)
    return checked(pixels(format=GL_DEPTH_COMPONENT, type=GL_FLOAT, dtype="f4", channels=1))


def offset_depths(factor, clamp, depth_range, setting):
    glEnable(GL_POLYGON_OFFSET_FILL)
    glEnable(GL_POLYGON_OFFSET_LINE)
    glPolygonOffsetClamp(factor, 0, clamp)
    glDepthRange(*depth_range)
    if setting == "depth clamp":
        glEnable(GL_DEPTH_CLAMP)
    elif setting == "reset":
        glPolygonOffset(factor, 0)
    declarations = {"early tests": "layout(early_fragment_tests) in;"}.get(setting, "")
    return depths(GL_DEPTH_COMPONENT24, "x * 0.5", declarations=declarations)


@pytest.mark.parametrize("setting", ["plain", "depth clamp", "early tests", "reset"])
@pytest.mark.parametrize(
    ("factor", "clamp", "depth_range"),
    [(4, 0.01, (0, 1)), (-4, -0.01, (0.9, 0.2)), (4, -0.01, (0, 1)), (4, np.inf, (0, 1))],
    ids=str,
)
def test_the_clamp_limits_the_offset_on_its_own_side(both, factor, clamp, depth_range, setting):
    ours, theirs = both(offset_depths, factor, clamp, depth_range, setting, exact=False)
    assert_close(ours, [theirs] * len(ours), 1e-5)


@pytest.mark.parametrize("w", [1.0, 1e6, 1e7, 1e20])
def test_a_float_buffer_keeps_small_depths(context, w):
    glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE)
    np.testing.assert_allclose(depths(GL_DEPTH_COMPONENT32F, "0.1", w), 0.1 / w, rtol=1e-6)


def test_the_offsets_unit_follows_a_small_depths_exponent(context):
    glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE)
    glEnable(GL_POLYGON_OFFSET_FILL)
    glPolygonOffset(0, 1024)
    offset = depths(GL_DEPTH_COMPONENT32F, "1.5", 2.0**20) / 2.0**-20 - 1.5
    assert ((offset > 0.99 * 2.0**-13) & (offset < 2.01 * 2.0**-13)).all()
