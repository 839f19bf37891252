"""Sample shading and the interpolateAt functions, against the values that a triangle's planes give."""

import numpy as np
import pytest
from storage_support import buffer, contents, drawing
from support import *

from wgl.gl import *

SIDE = 8
POSITIONS = np.array([(0.375, 0.125), (0.875, 0.375), (0.125, 0.625), (0.625, 0.875)])
PIXELS = np.stack(np.meshgrid(np.arange(SIDE), np.arange(SIDE)), -1)[:, :, None]
SAMPLES, CENTRES = PIXELS + POSITIONS, PIXELS + np.full((4, 2), 0.5)
CORNERS, W = np.array([(0.25, 0.5), (7.75, 1.25), (2.5625, 7.75)]), np.array([1.0, 2.0, 1.5])
VALUES = np.array([(0.0, 1.0), (8.0, 3.0), (2.0, 9.0)])
UNTOUCHED = -7


def triangle(qualifier=""):
    corners, values = (", ".join(f"vec2({x}, {y})" for x, y in each) for each in (CORNERS, VALUES))
    return f"""#version 450
    {qualifier} out vec2 value;
    void main() {{
        value = vec2[]({values})[gl_VertexID];
        vec2 corner = vec2[]({corners})[gl_VertexID];
        gl_Position = vec4(corner / 4.0 - 1.0, 0, 1) * float[]({W[0]}, {W[1]}, {W[2]})[gl_VertexID];
    }}"""


def barycentric(places):
    return np.concatenate([places, np.ones((*places.shape[:-1], 1))], -1) @ np.linalg.inv(np.c_[CORNERS, np.ones(3)])


def interpolated(places, w=W):
    weights = barycentric(places) / w
    return weights @ VALUES / weights.sum(-1, keepdims=True)


COVERED = (barycentric(SAMPLES) > 0).all(-1)


def samples_drawn(vertex, body, declarations="", enabled=(), least_shaded=0.0):
    """Draw the triangle, and return the two channels of every sample."""
    glBindVertexArray(glGenVertexArrays(1))
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, target := glGenTextures(1))
    glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RG32F, SIDE, SIDE, True)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, 0)
    glViewport(0, 0, SIDE, SIDE)
    glClearBufferfv(GL_COLOR, 0, np.full(4, UNTOUCHED, "f4"))
    glMinSampleShading(least_shaded)
    glSampleMaski(0, 0b0110)
    for capability in enabled:
        glEnable(capability)
    drawing(f"{declarations} out vec2 color; void main() {{ {body} }}", vertex)
    glDrawArrays(GL_TRIANGLES, 0, 3)

    source(np.zeros((SIDE, 4 * SIDE, 2), "f4"), GL_RG32F, GL_RG)
    glViewport(0, 0, 4 * SIDE, SIDE)
    drawing("""uniform sampler2DMS image; out vec4 color;
        void main() { ivec2 at = ivec2(gl_FragCoord.xy); color = texelFetch(image, at / ivec2(4, 1), at.x % 4); }""")
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(4 * SIDE, SIDE, GL_RG, GL_FLOAT, "f4", 2).reshape(SIDE, SIDE, 4, 2))


@pytest.fixture
def unpretended(request):
    if request.config.getoption("--pretend"):
        pytest.skip("a pretence drops the workaround that this adapter needs here")


def assert_samples(actual, expected, covered=COVERED):
    assert_close(actual, np.where(covered[..., None], expected, UNTOUCHED), 0.02)


AT_SAMPLES = interpolated(SAMPLES)
INTERPOLATIONS = {
    "plain": ("", "color = value;", interpolated(CENTRES)),
    "sample": ("sample", "color = value;", AT_SAMPLES),
    "at own sample": ("", "color = interpolateAtSample(value, gl_SampleID);", AT_SAMPLES),
    "at sample 2": ("centroid", "color = interpolateAtSample(value, 2);", AT_SAMPLES[:, :, [2] * 4]),
    "at offset": (
        "sample",
        "color = interpolateAtOffset(value, vec2(0.25, -0.5));",
        interpolated(CENTRES + np.array([0.25, -0.5])),
    ),
    "without perspective": (
        "noperspective",
        "color = interpolateAtOffset(value, vec2(-0.375, 0.25));",
        interpolated(CENTRES + np.array([-0.375, 0.25]), w=1),
    ),
    "in divergent flow": (
        "",
        "color = value; if (int(gl_FragCoord.x) % 2 == 1) color.y = interpolateAtOffset(value.y, vec2(0.375, 0));",
        np.where(
            (PIXELS[..., :1] % 2 == 1) & [False, True],
            interpolated(CENTRES + np.array([0.375, 0])),
            interpolated(CENTRES),
        ),
    ),
    "flat": ("flat", "color = interpolateAtSample(value, 1);", VALUES[2]),
    "position": ("", "color = gl_SamplePosition;", POSITIONS),
    "number": ("", "color = vec2(gl_SampleID, gl_NumSamples);", np.c_[np.arange(4), np.full(4, 4)]),
    "window position": ("sample", "color = gl_FragCoord.xy + 0.0 * value;", SAMPLES),
}


@pytest.mark.parametrize("case", INTERPOLATIONS)
def test_inputs_have_the_values_of_their_places(context, unpretended, case):
    qualifier, body, expected = INTERPOLATIONS[case]
    actual = samples_drawn(triangle(qualifier), body, f"{qualifier} in vec2 value;")
    assert_samples(actual, expected)


@pytest.mark.parametrize(
    ("least", "places"), [(0.25, CENTRES), (0.3, SAMPLES), (1, SAMPLES)], ids=["one", "two", "all"]
)
def test_the_least_fraction_decides_whether_samples_are_shaded(context, least, places):
    actual = samples_drawn(
        triangle("noperspective"), "color = value;", "noperspective in vec2 value;", [GL_SAMPLE_SHADING], least
    )
    assert_samples(actual, interpolated(places, w=1))


def test_the_centroid_lies_in_the_triangle_and_is_that_of_the_qualifier(context):
    body = "color = interpolateAtCentroid(value) == value ? value : vec2(-1);"
    actual = samples_drawn(triangle("centroid"), body, "centroid in vec2 value;")
    weights = np.c_[actual[COVERED], np.ones(COVERED.sum())] @ np.linalg.inv(np.c_[VALUES, np.ones(3)])
    assert weights.min() > 0 > barycentric(CENTRES)[COVERED].min()


def test_the_written_mask_keeps_its_samples(context):
    actual = samples_drawn(triangle(), "color = vec2(1); gl_SampleMask[0] = int(gl_FragCoord.x) + 3;")
    assert_samples(actual, (1, 1), COVERED & ((PIXELS[..., 0] + 3) >> np.arange(4) & 1 == 1))


def test_the_given_mask_has_only_samples_that_are_covered_and_unmasked(context):
    kept = COVERED & [False, True, True, False]
    actual = samples_drawn(triangle(), "color = vec2(gl_SampleMaskIn[0]);", enabled=[GL_SAMPLE_MASK])[..., 0]
    whole, own = (kept << np.arange(4)).sum(-1, keepdims=True), 1 << np.arange(4)
    assert any((actual == np.where(kept, each, UNTOUCHED)).all() for each in (whole, own))


@pytest.mark.parametrize(
    ("enabled", "kept"), [((), [1, 1, 1, 1]), ((GL_SAMPLE_MASK,), [0, 1, 1, 0])], ids=["all", "masked"]
)
def test_a_shader_without_inputs_runs_once_for_each_sample(context, enabled, kept):
    counter = buffer(np.zeros(1, "u4"))
    declarations = "layout(binding = 0) buffer Counter { uint runs; };"
    samples_drawn(triangle(), "color = vec2(atomicAdd(runs, 1u));", declarations, [GL_SAMPLE_SHADING, *enabled], 1)
    assert contents(counter)[0] == (COVERED * kept).sum()


def variables_without_samples():
    glBindVertexArray(glGenVertexArrays(1))
    drawing("""out vec4 color; void main() {
        color = vec4(gl_SamplePosition, vec2(gl_SampleID + gl_NumSamples, gl_SampleMaskIn[0]) / 255.0);
        gl_SampleMask[0] = 0;
    }""")
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels())


def helpers_around_a_triangle():
    glBindVertexArray(glGenVertexArrays(1))
    drawing(
        """out vec4 color; float h = float(gl_HelperInvocation);
        void main() { color = vec4(h, abs(dFdxFine(h)), abs(dFdyFine(h)), 1); }""",
        triangle(),
    )
    source(np.zeros((SIDE, SIDE, 4), "u1"))
    glViewport(0, 0, SIDE, SIDE)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(SIDE, SIDE))


def test_a_framebuffer_without_samples_has_one_at_the_centre(both):
    assert_close(*both(variables_without_samples), 1)


def test_helper_invocations_are_those_outside_the_triangle(context, unpretended):
    inside, at = (barycentric(CENTRES[:, :, 0]) > 0).all(-1), np.arange(SIDE)
    expected = np.stack([inside & False, inside & ~inside[:, at ^ 1], inside & ~inside[at ^ 1], inside], -1)
    np.testing.assert_equal(helpers_around_a_triangle(), expected * 255)
