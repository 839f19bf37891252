"""A software adapter converts transfers on the host. Hardware uses kernels, and the two must agree to the bit."""

from random import Random
from unittest import mock

import numpy as np
import pytest
from support import *

from wgl import model
from wgl.conform import cases
from wgl.formats.client import pixel_format
from wgl.gl import *
from wgl.gpu.pixels import host, paint

WIDTH, HEIGHT = 61, 37
FORMATS = cases.formats_of("compatibility", renderable=False)
EDGES = np.array([0, -0.0, 0.5, 1, -1, 2, 127.5 / 255, 65504, 65520, 1e-7, 1e-40, 3e38, np.inf, -np.inf, np.nan], "f4")


def awkward_pixels(client, seed):
    """Any bits at all; and for floats, ordinary values, near ties and the edges too."""
    shape = (HEIGHT, WIDTH, client.elements)
    data = noise((*shape[:2], client.pixel_bytes), seed=seed).view(client.dtype)
    if client.dtype.kind == "f":
        with np.errstate(over="ignore"):
            data[:20] = noise(shape, "f4", seed)[:20] * 2.4 - 1.2
            data[20:26] = (noise(shape, "u1", seed)[:6] + 0.5) / 255
            data[26:28] = np.resize(EDGES, (2, *shape[1:]))
    return data


def on_host(chosen):
    return mock.patch.object(host.Conversion, "is_worthwhile", return_value=chosen)


def read(format, type, client):
    result = np.zeros((HEIGHT, WIDTH, client.elements), client.dtype)
    glGetTexImage(GL_TEXTURE_2D, 0, format, type, result)
    return result.view("u1")


@pytest.mark.sample("internalformat", FORMATS, 6)
def test_the_host_and_the_kernels_give_the_same_bits(context, full, internalformat):
    random = Random(internalformat)
    pairs = cases.client_pairs("compatibility", internalformat)
    widest = max(pairs, key=lambda pair: (pair[1] == "GL_FLOAT", pixel_format(*map(gl, pair)).pixel_bytes))
    exactly = (*map(gl, widest), pixel_format(*map(gl, widest)))
    for name in (GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT):
        glPixelStorei(name, 1)
    for pair in [widest, *random.sample(pairs, min(len(pairs), 3 if full else 1))]:
        format, type = map(gl, pair)
        client, swaps, uploaded, read_back = pixel_format(format, type), random.random() < 0.25, [], []
        data = awkward_pixels(client, random.randrange(1000))
        glPixelStorei(GL_UNPACK_SWAP_BYTES, swaps)
        for chosen in (True, False):
            with on_host(chosen):
                glTexImage2D(GL_TEXTURE_2D, 0, gl(internalformat), WIDTH, HEIGHT, 0, format, type, data)
            with on_host(False):
                uploaded.append(read(*exactly))
        glPixelStorei(GL_PACK_SWAP_BYTES, swaps)
        for chosen in (True, False):
            with on_host(chosen):
                read_back.append((read(format, type, client), read(*exactly)))
        glPixelStorei(GL_PACK_SWAP_BYTES, False)
        np.testing.assert_array_equal(*uploaded, err_msg=f"upload of {pair}")
        np.testing.assert_equal(*read_back, err_msg=f"readback as {pair}")


@pytest.mark.sample(
    "internalformat, format, type",
    [
        (internalformat, format, type)
        for internalformat, format, types in (
            (GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, (GL_FLOAT, GL_UNSIGNED_INT, GL_UNSIGNED_SHORT)),
            (GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT, (GL_FLOAT, GL_UNSIGNED_INT, GL_BYTE)),
            (GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, (GL_FLOAT, GL_INT)),
            (GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, (GL_UNSIGNED_INT_24_8, GL_FLOAT_32_UNSIGNED_INT_24_8_REV)),
            (GL_STENCIL_INDEX8, GL_STENCIL_INDEX, (GL_UNSIGNED_BYTE, GL_SHORT, GL_FLOAT)),
        )
        for type in types
    ],
    4,
)
def test_so_do_depth_and_stencil(context, internalformat, format, type):
    client, results = pixel_format(format, type), []
    for name in (GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT):
        glPixelStorei(name, 1)
    for chosen in (True, False):
        with on_host(chosen):
            glTexImage2D(GL_TEXTURE_2D, 0, internalformat, WIDTH, HEIGHT, 0, format, type, awkward_pixels(client, 1))
            results.append(read(format, type, client))
    np.testing.assert_array_equal(*results)


@pytest.mark.parametrize("internalformat", [GL_RGBA8, GL_RGBA16F], ids=label)
def test_so_do_summed_luminance_and_clamped_reads(context, internalformat):
    source(noise((HEIGHT, WIDTH, 4), "f4") * 2 - 0.7, internalformat)
    glClampColor(GL_CLAMP_READ_COLOR, GL_TRUE)
    results = []
    for chosen in (True, False):
        with on_host(chosen):
            results.append(pixels(WIDTH, HEIGHT, GL_LUMINANCE_ALPHA, GL_FLOAT, "f4", 2).view("u4"))
    np.testing.assert_array_equal(*results)


def test_formats_that_are_used_once_compile_nothing(context):
    if not context.driver.gpu.device.workarounds.convert_on_host:
        pytest.skip("hardware converts in kernels")
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1)
    with mock.patch.object(context.device, "create_shader_module", side_effect=AssertionError):
        for format, type in cases.client_pairs("compatibility", "GL_RGBA8"):
            client = pixel_format(gl(format), gl(type))
            data = awkward_pixels(client, 0)[:8, :8].copy()
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, gl(format), gl(type), data)
            glGetTexImage(GL_TEXTURE_2D, 0, gl(format), gl(type), data)
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, glGenBuffers(1))
            glBufferData(GL_PIXEL_UNPACK_BUFFER, data.nbytes, data, GL_STREAM_DRAW)
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 8, 8, gl(format), gl(type), None)
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)
        glBindTexture(GL_TEXTURE_2D, cleared := glGenTextures(1))
        for name in cases.formats_of("compatibility", renderable=True):
            glTexImage2D(GL_TEXTURE_2D, 0, gl(name), 8, 8, 0, *widest_pair(name), None)
            glClearTexImage(cleared, 0, *widest_pair(name), None)
        glFinish()


def widest_pair(internalformat):
    held = model.describe(internalformat)
    if held.is_integer:
        return GL_RGBA_INTEGER, GL_INT if held.kind == "sint" else GL_UNSIGNED_INT
    return GL_RGBA, GL_FLOAT


@pytest.mark.sample("internalformat", cases.formats_of("compatibility", renderable=True), 6)
def test_the_host_and_the_kernel_clear_to_the_same_bits(context, internalformat):
    """In a box that takes several bands."""
    format, type = widest_pair(internalformat)
    dtype, clear = {GL_FLOAT: ("f4", glClearBufferfv), GL_INT: ("i4", glClearBufferiv)}.get(
        type, ("u4", glClearBufferuiv)
    )
    values = np.resize(EDGES, (4, 4)) if type == GL_FLOAT else noise((4, 4), dtype) >> np.array([0, 12, 22, 27], dtype)
    modest = [0.3, 0.4, 0.6, 0.7] if type == GL_FLOAT else [5, 6, 7, 2]  # which a narrow format does not clamp
    values = np.vstack([values, np.array(modest, dtype)])
    name = glGenTextures(1)
    glBindTexture(GL_TEXTURE_2D, name)
    glTexStorage2D(GL_TEXTURE_2D, 1, gl(internalformat), 700, 500)
    framebuffer(name)
    glEnable(GL_SCISSOR_TEST)
    results = []
    for chooses in (paint.fills_from_host, lambda *_: False):
        with mock.patch.object(paint, "fills_from_host", chooses):
            for index, value in enumerate(values):
                glScissor(3 + index, 1 + index, 690 - 2 * index, 490 - 2 * index)
                clear(GL_COLOR, 0, value)
        results.append(texels(GL_TEXTURE_2D, 0, format, type, dtype).view("u4"))
        glClearTexImage(name, 0, format, type, None)
    assert len(np.unique(results[0][0, :6, 350], axis=0)) > 2
    np.testing.assert_array_equal(*results)
