"""What wgl does on adapters that are not here, tried on those that are."""

import numpy as np
import pretences
import pytest
from support import ROOT, noise, own_device, python, source, texels, texture

import wgl
from wgl.gl import *
from wgl.gpu.core import kernels
from wgl.gpu.core.encoder import Encoder

PIXELS = ["tests/gl/test_values.py", "tests/gl/test_readbacks.py", "tests/gpu/test_recording.py"]
DRAWS = ["tests/gl/test_drawing.py", "tests/gl/test_rasterization.py"]
# What each pretence is tried on, unless --full is given.
QUICK = {
    "hardware": "nan_infinity or from_a_pixel_buffer or sprites",
    "basic": "24_bit or bytes_widen or many_copies or stippled_lines or sprites",
    "inexact": "every_code or 24_bit or bytes_widen",
    "direct3d": "many_copies",
    "metal": "every_code or 24_bit",
}


@pytest.mark.parametrize("pretence", QUICK)
def test_results_are_the_same(adapters, full, pretence):
    every = "not validation_layer"
    if pretence == "direct3d":
        every += " and not share_one_dispatch"  # its tables are shorter: see the last test
    chosen = [*PIXELS, *DRAWS, "-k", every if full else QUICK[pretence]]
    done = python("-m", "pytest", "-q", "--pretend", pretence, *chosen, cwd=ROOT, adapter=adapters[0], timeout=1200)
    assert done.returncode == 0, done.stdout


def test_the_inexact_pretence_rewrites_divisions_of_floats():
    given = "vec4f(code) / vec4f(low_bits(bits)) + code / largest + bit / 32u"
    assert pretences.by_reciprocals(given) == (
        "vec4f(code) * (1.0 / vec4f(low_bits(bits))) + code * (1.0 / largest) + bit / 32u"
    )


def test_the_metal_pretence_moves_terms_across_a_comparison():
    assert pretences.reassociated("nearest - scaled > 0.5 - value") == "nearest + value > 0.5 + scaled"


@pytest.fixture
def direct3d(adapters, monkeypatch):
    pretences.direct3d(monkeypatch)
    with wgl.Context(1, 1, adapter=own_device(adapters[0])) as context:
        yield context


def overlapping_copies():
    source(noise((8, 8, 4)))
    texture(GL_TEXTURE_2D, GL_RGBA16F, noise((8, 8, 4)))
    for offset in (0, 1, 2):
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, offset, offset, 0, 0, 4, 4)


def scissored_clears():
    source(noise((8, 8, 4)))
    glEnable(GL_SCISSOR_TEST)
    for offset in (0, 1, 2):
        glScissor(offset, offset, 4, 4)
        glClear(GL_COLOR_BUFFER_BIT)


@pytest.mark.parametrize("work", [overlapping_copies, scissored_clears])
def test_direct3d_gets_a_change_of_usage_between_two_stores(direct3d, monkeypatch, work):
    uses, dispatch = [], Encoder.dispatch

    def noted(encoder, kernel, parameters, groups, source=None, target=None, *others):
        dispatch(encoder, kernel, parameters, groups, source, target, *others)
        uses.extend((image.resource, use) for image, use in ((source, "r"), (target, "w")) if image)

    monkeypatch.setattr(Encoder, "dispatch", noted)
    work()
    glFinish()
    last_written = next(resource for resource, use in reversed(uses) if use == "w")
    history = "".join(use for resource, use in uses if resource is last_written)
    assert history.count("w") >= 3 and "ww" not in history


def test_direct3d_compiles_a_short_table_of_copies(direct3d, monkeypatch):
    rows, assemble = [], kernels.assemble
    monkeypatch.setattr(
        kernels,
        "assemble",
        lambda name, constants: rows.append(constants.get("TABLE_ROWS", 0)) or assemble(name, constants),
    )
    source(pixels := noise((16, 16, 4)))
    texture(GL_TEXTURE_2D, GL_RGBA16, np.zeros_like(pixels))
    for y, x in np.ndindex(16, 16):
        glCopyTexSubImage2D(GL_TEXTURE_2D, 0, y, x, x, y, 1, 1)
    np.testing.assert_array_equal(texels(GL_TEXTURE_2D, type=GL_UNSIGNED_BYTE, dtype="u1")[0], pixels.swapaxes(0, 1))
    assert max(rows) == 64
