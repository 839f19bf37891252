"""What two drivers may do differently to one picture, and what they may not."""

import numpy as np
import pytest
from support import noise

from wgl.compare.likeness import likeness

SIDE = 96


def scene(shift=0.0, samples=1, line=True, ground=(20, 30, 60)):
    """A disc and a thin line, rasterised with this many samples along each side of a pixel."""
    y, x = (np.mgrid[: SIDE * samples, : SIDE * samples] + 0.5) / samples + shift
    picture = np.where((np.hypot(x - 40, y - 50) < 25)[..., None], (250, 200, 40), ground)
    picture[line & (np.abs(0.3 * x + 4 - y) < 0.5)] = 255
    return picture.reshape(SIDE, samples, SIDE, samples, 3).mean((1, 3)).round().astype("u1")


def stripes(contrast):
    return np.broadcast_to(128 + contrast * np.sin(np.arange(SIDE) * 1.3)[:, None], (SIDE, SIDE, 3)).astype("u1")


def patched(side, picture=None):
    picture = scene() if picture is None else picture.copy()
    picture[80 : 80 + side, 80 : 80 + side] = (255, 0, 0)
    return picture


@pytest.mark.parametrize(
    "one, other",
    [
        (scene(), scene(shift=0.4)),
        (scene(samples=2), scene(samples=4, shift=0.1)),
        (scene(), scene(ground=(22, 28, 63))),
        (stripes(100), stripes(75)),
        (scene(), patched(1)),
        (stripes(40), patched(2, stripes(40))),
    ],
    ids=["edges", "samples", "rounding", "level-of-detail", "a-stray-pixel", "a-sliver-in-detail"],
)
def test_what_gl_allows_agrees(one, other):
    assert (one != other).any() and likeness(one, other).agrees and likeness(other, one).agrees


@pytest.mark.parametrize(
    "one, other",
    [
        (scene(), scene(shift=3)),
        (scene(), scene(line=False)),
        (scene(), scene(ground=(20, 30, 66))),
        (scene(), scene()[::-1]),
        (scene(), patched(2)),
        (stripes(40), patched(4, stripes(40))),
        (stripes(100), stripes(0)),
        (noise((SIDE, SIDE, 3)), noise((SIDE, SIDE, 3), seed=1)),
        (np.zeros((1, 2, 3), "u1"), np.full((1, 2, 3), 9, "u1")),
    ],
    ids=[
        "moved",
        "a-lost-line",
        "a-tint",
        "upside-down",
        "a-small-patch",
        "a-patch-in-detail",
        "a-lost-texture",
        "other-detail",
        "tiny",
    ],
)
def test_what_it_does_not_differs(one, other):
    assert not likeness(one, other).agrees and not likeness(other, one).agrees
