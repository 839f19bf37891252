"""The advanced blend equations and framebuffer fetch, beside Mesa or a sum that is worked out here."""

import numpy as np
import pytest
from storage_support import FULL_SCREEN, drawing
from support import *

from wgl import GLError
from wgl.gl import *
from wgl.state.variables import ADVANCED_EQUATIONS

BLENDS = "#extension GL_KHR_blend_equation_advanced : require\n"
FETCHES = "#extension GL_EXT_shader_framebuffer_fetch : require\n"
REPEATED = FULL_SCREEN.replace("gl_VertexID ==", "gl_VertexID % 3 ==")


def premultiplied(seed):
    """Colours, among them black, white, grey, and transparent and opaque ones."""
    colors = noise((SIZE, SIZE, 4), "f4", seed)
    special = np.random.default_rng(seed).random(colors.shape) < 0.3
    colors[special] = colors[special].round()
    return np.concatenate([colors[..., :3] * colors[..., 3:], colors[..., 3:]], -1)


def blended(equation):
    glBindVertexArray(glGenVertexArrays(1))
    source(premultiplied(1), GL_RGBA32F)
    texture(GL_TEXTURE_2D, GL_RGBA32F, premultiplied(2))
    drawing(f"""{BLENDS} layout(blend_support_{ADVANCED_EQUATIONS[equation]}) out;
        uniform sampler2D image; out vec4 color;
        void main() {{ color = texelFetch(image, ivec2(gl_FragCoord.xy), 0); }}""")
    glEnable(GL_BLEND)
    glBlendFunc(GL_SRC_COLOR, GL_CONSTANT_ALPHA)  # which must not matter
    glBlendEquation(equation)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    return checked(pixels(type=GL_FLOAT, dtype="f4"))


@pytest.mark.parametrize("equation", ADVANCED_EQUATIONS, ids=ADVANCED_EQUATIONS.values())
def test_each_equation_blends_as_mesas_does(both, equation):
    ours, theirs = both(blended, equation, exact=False)
    assert_close(ours, [theirs] * len(ours), 1e-4)


@pytest.mark.parametrize(("is_coherent", "draws", "triangles", "instances"), [(True, 1, 2, 2), (False, 4, 1, 1)])
def test_a_primitive_blends_with_the_earlier_ones(context, is_coherent, draws, triangles, instances):
    source(np.full((4, 4, 4), 255, "u1"))
    drawing(
        f"{BLENDS} layout(blend_support_multiply) out; out vec4 color; void main() {{ color = vec4(0.8, 0.6, 1, 1); }}",
        REPEATED,
    )
    glEnable(GL_BLEND)
    glBlendEquation(GL_MULTIPLY)
    assert glIsEnabled(GL_BLEND_ADVANCED_COHERENT_KHR)
    if not is_coherent:
        glDisable(GL_BLEND_ADVANCED_COHERENT_KHR)
    for _ in range(draws):
        glDrawArraysInstanced(GL_TRIANGLES, 0, 3 * triangles, instances)
        glBlendBarrier()
    assert_close(pixels(4, 4), np.broadcast_to(np.array([0.8, 0.6, 1, 1]) ** 4 * 255, (4, 4, 4)), 1)


def test_an_equation_needs_its_qualifier_and_one_draw_buffer(context):
    source(np.zeros((4, 4, 4), "u1"))
    main = "out vec4 color; void main() { color = vec4(1); }"
    plain, screening = drawing(main), drawing(f"{BLENDS} layout(blend_support_screen) out; {main}")
    glEnable(GL_BLEND)
    glBlendEquation(GL_SCREEN)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glUseProgram(plain)
    with pytest.raises(GLError, match=r"GL_SCREEN.* needs a fragment shader with `layout\(blend_support_screen\) out`"):
        glDrawArrays(GL_TRIANGLES, 0, 3)
    glUseProgram(screening)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glDrawBuffers(2, np.array([GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1], "u4"))
    with pytest.raises(GLError, match=r"blends into one colour buffer.*GL_COLOR_ATTACHMENT1"):
        glDrawArrays(GL_TRIANGLES, 0, 3)
    with pytest.raises(GLError, match="modeRGB"):
        glBlendEquationSeparate(GL_SCREEN, GL_FUNC_ADD)


@pytest.mark.parametrize("count", [2, 8])
def test_each_primitive_fetches_every_buffer_as_the_last_one_left_it(context, request, count):
    if count > 4 and request.config.getoption("--pretend") == "basic":
        pytest.skip("WebGPU's default limits allow four storage textures")
    expected = noise((count, 4, 4, 4), "u4")
    names = [texture(GL_TEXTURE_2D, GL_RGBA32UI, each, GL_RGBA_INTEGER) for each in expected]
    framebuffer(names[0])
    for index, name in enumerate(names):
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + index, name, 0)
    glDrawBuffers(count, np.arange(count, dtype="u4") + GL_COLOR_ATTACHMENT0)
    drawing(
        f"""{FETCHES} inout uvec4 colors[{count}];
        void main() {{
            uvec4 before[] = colors;
            for (int i = 0; i < {count}; i++) colors[i] += 3u * before[(i + 1) % {count}];
        }}""",
        REPEATED,
    )
    glDrawArrays(GL_TRIANGLES, 0, 9)
    for _ in range(3):
        expected = expected + 3 * np.roll(expected, -1, 0)
    for name, each in zip(names, expected, strict=True):
        glBindTexture(GL_TEXTURE_2D, name)
        np.testing.assert_equal(texels(GL_TEXTURE_2D, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, "u4")[0], each)


def fetched(internalformat, blends):
    glBindVertexArray(glGenVertexArrays(1))
    source(noise((SIZE, SIZE, 4)), internalformat)
    glEnable(GL_FRAMEBUFFER_SRGB)
    glEnable(GL_SCISSOR_TEST)
    glScissor(3, 5, 20, 17)
    if blends:
        glEnable(GL_BLEND)
        glBlendFunc(GL_ONE_MINUS_DST_COLOR, GL_SRC_ALPHA)
    drawing("""#extension GL_EXT_shader_framebuffer_fetch_non_coherent : require
        layout(noncoherent) inout vec4 color; void main() { color = 0.1 + 0.7 * color.abgr; }""")
    glDrawArrays(GL_TRIANGLES, 0, 3)
    glFramebufferFetchBarrierEXT()
    return checked(texels(GL_TEXTURE_2D))


@pytest.mark.parametrize(
    ("format", "blends"), [(GL_RGBA8, True), (GL_SRGB8_ALPHA8, False), (GL_RG8, False), (GL_RGBA16F, False)], ids=label
)
def test_a_fetch_gives_what_blending_would_see(both, format, blends):
    ours, theirs = both(fetched, format, blends, exact=False)
    assert_close(ours, [theirs] * len(ours), 2.5 / 255)


def test_the_edges_of_one_polygon_see_each_other(context):
    vertex = "#version 450\nvoid main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) - 0.51, 0, 1); }"
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE)
    glLineWidth(5)
    glViewport(0, 0, SIZE, SIZE)
    source(np.zeros((SIZE, SIZE, 4), "u1"))
    drawing(f"{FETCHES} inout vec4 color; void main() {{ color += 0.2; }}", vertex)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    by_fetching = pixels()
    glClear(GL_COLOR_BUFFER_BIT)
    drawing("out vec4 color; void main() { color = vec4(0.2); }", vertex)
    glEnable(GL_BLEND)
    glBlendFunc(GL_ONE, GL_ONE)
    glDrawArrays(GL_TRIANGLES, 0, 3)
    assert by_fetching.max() > 100
    np.testing.assert_equal(by_fetching, pixels())


def test_a_barrier_in_a_list_separates_its_blocks(context):
    fragment = """#version 450 compatibility
        #extension GL_KHR_blend_equation_advanced : require
        layout(blend_support_screen) out; out vec4 color; void main() { color = vec4(0.5, 0.5, 0.5, 1); }"""
    glNewList(1, GL_COMPILE)
    for _ in range(3):
        glBegin(GL_TRIANGLES)
        for corner in ((-1, -1), (3, -1), (-1, 3)):
            glVertex2f(*corner)
        glEnd()
        glBlendBarrier()
    glEndList()
    glUseProgram(program(fragment=fragment))
    glClear(GL_COLOR_BUFFER_BIT)
    glEnable(GL_BLEND)
    glBlendEquation(GL_SCREEN)
    glDisable(GL_BLEND_ADVANCED_COHERENT_KHR)
    glCallList(1)
    assert_close(pixels(4, 4)[..., 0], 255 * (1 - 0.5**3), 1)
