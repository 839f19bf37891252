"""A software adapter has kernels of its own for large copies. They give the plain kernel's bits, and the model's."""

from random import Random
from unittest import mock

import numpy as np
import pytest
from support import *

from wgl import model
from wgl.conform import cases
from wgl.gl import *
from wgl.gpu.core.kernels import SQUARE
from wgl.gpu.pixels import copy

SOURCES = [name for name in cases.formats_of("compatibility", renderable=True) if not model.describe(name).is_integer]
TARGETS = [name for name in cases.formats_of("compatibility", renderable=False) if not model.describe(name).is_integer]
SMALL_TARGETS = ["GL_R8", "GL_RG8", "GL_R16", "GL_R8_SNORM", "GL_RG8_SNORM", "GL_R16_SNORM"]
EDGES = np.array([0, -0.0, 0.5, 1, -1, 2, 127.5 / 255, 65504, 65520, 1e-7, 1e-40, 3e38, np.inf, -np.inf, np.nan], "f4")
PAIRS = [
    *((source, Random(source).choice(TARGETS)) for source in SOURCES),
    *((Random(target).choice(SOURCES), target) for target in TARGETS),
    *((source, target) for source in ("GL_RGBA8", "GL_RGBA16F", "GL_RGBA32F", "GL_RG16") for target in SMALL_TARGETS),
]


def awkward_floats(shape):
    values = noise((*shape, 4), "f4") * 2.4 - 1.2
    chosen = noise(values.shape, "u1", seed=1)
    return np.where(chosen < 2 * len(EDGES), EDGES[chosen % len(EDGES)], values)


def copied(target, size, rows):
    """The bits of a new volume after some copies."""
    glBindTexture(GL_TEXTURE_3D, glGenTextures(1))
    glTexStorage3D(GL_TEXTURE_3D, 1, gl(target), *size)
    for row in rows:
        glCopyTexSubImage3D(GL_TEXTURE_3D, 0, *row)
    return texels(GL_TEXTURE_3D).view("u4")


def plainly(*arguments):
    with (
        mock.patch.object(copy, "shape_for", return_value=SQUARE),
        mock.patch.object(copy, "packs_faster", return_value=False),
    ):
        return copied(*arguments)


def check_pair(source_format, target):
    """Copies that fit no workgroup and no word, from beyond every edge; and a table of narrow ones."""
    source(awkward_floats((391, 403)), gl(source_format))
    narrow = [(index % 20 * 20, index // 20 * 20, 0, index * 3, 390 - index * 3, 19, 17) for index in range(100)]
    arguments = target, (411, 397, 2), [(5, 1, 1, 2, 2, 405, 395), (0, 3, 0, -1, -3, 400, 390), *narrow]
    result = copied(*arguments)
    assert result[1, 1:390, 5:406, 0].any() or model.describe(target).bits[0] == 0
    np.testing.assert_array_equal(result, plainly(*arguments))


@pytest.mark.parametrize(
    "source_format, target",
    [("GL_RGBA16F", "GL_RGBA8"), ("GL_RGBA8", "GL_RGBA16F"), ("GL_RGBA32F", "GL_RG8_SNORM"), ("GL_RGBA8", "GL_R8")],
)
def test_common_pairs_give_the_plain_kernels_bits(context, source_format, target):
    check_pair(source_format, target)


@pytest.mark.sample("pair", PAIRS, 2)
def test_so_do_all_others(context, pair):
    check_pair(*pair)


@pytest.mark.parametrize("target", ["GL_RGBA8", "GL_R8"])
def test_every_column_of_the_widest_texture_is_sampled_in_its_place(context, target):
    width = int(glGetIntegerv(GL_MAX_TEXTURE_SIZE)) - 1
    values = noise((2, 21, width, 4)) / np.float32(255)
    name = texture(GL_TEXTURE_2D_ARRAY, GL_RGBA32F, values)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 0, 1)
    glCopyTexImage2D(GL_TEXTURE_2D, 0, gl(target), 0, 0, width, 21, 0)
    expected = model.store(model.describe(target), values[1:]).astype("f4")
    np.testing.assert_array_equal(texels(GL_TEXTURE_2D), expected)


def test_the_last_layer_and_a_deep_mip_fit_the_table(context):
    layers = int(glGetIntegerv(GL_MAX_ARRAY_TEXTURE_LAYERS))
    values = noise((layers, 1, 1, 4))
    glBindTexture(GL_TEXTURE_2D_ARRAY, name := glGenTextures(1))
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 10, GL_RGBA8, 512, 1, layers)
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 9, 0, 0, 0, 1, 1, layers, GL_RGBA, GL_UNSIGNED_BYTE, values)
    glBindFramebuffer(GL_FRAMEBUFFER, glGenFramebuffers(1))
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, name, 9, layers - 1)
    texture(GL_TEXTURE_2D_ARRAY, GL_RGBA32F, np.zeros((layers, 1, 1, 4), "f4"))
    for layer in (layers - 2, 1):
        glCopyTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, layer, 0, 0, 1, 1)
    expected = np.zeros_like(values)
    expected[[1, -2]] = values[-1]
    np.testing.assert_array_equal(texels(GL_TEXTURE_2D_ARRAY, type=GL_UNSIGNED_BYTE, dtype="u1"), expected)
