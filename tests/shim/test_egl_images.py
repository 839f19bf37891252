"""EGL images.

Mesa's software driver loses levels, faces and slices, and seldom orphans. There the specification is the oracle.
"""

import json
import sys

import pytest
from support import *
from virtual_screen import *

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="wgl stands in for libEGL only on Linux"),
    pytest.mark.usefixtures("compiler"),
]

TOUR = PROGRAMS / "egl_images.py"
RED, GREEN, BLUE, DRAWN = (f"ff{color}, error 0" for color in ("0000ff", "00ff00", "ff0000", "336699"))


def on_wgl(part, adapter):
    done = wgl_run(TOUR, part, adapter=adapter, WGL_DEBUG="state" * (part == "lifetimes"))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("part", ["errors", "one_context", "threads"])
def test_as_on_mesa(part, mesa, gl_adapter):
    expected = json.loads(python(TOUR, part).stdout)
    if part == "errors":  # the software driver says EGL_BAD_ALLOC, where the specification has EGL_BAD_PARAMETER
        expected |= {label: [False, "0x300c"] for label in ("no storage", "samples")}
    assert on_wgl(part, gl_adapter) == expected


def test_siblings_see_each_others_clears_uploads_and_draws(gl_adapter):
    sources = ("2D", "level", "immutable level", "face", "slice", "renderbuffer")
    assert on_wgl("siblings", gl_adapter) == {each: [GREEN, RED, BLUE, DRAWN] for each in sources}


def test_respecifying_orphans_a_sibling_and_the_texels_outlive_their_source(gl_adapter):
    ways = ("the same size", "another size", "another level", "a copy", "storage", "mipmaps")
    assert on_wgl("lifetimes", gl_adapter) == {
        **{f"source respecified with {way}": [BLUE, GREEN] for way in ways},
        **{f"target respecified with {way}": [GREEN, BLUE] for way in ways},
        "an orphan's other levels": GREEN,
        "image destroyed": [BLUE, BLUE],
        "a destroyed image": GL_INVALID_VALUE,
        "source and its context destroyed": GREEN,
    }


def test_views_of_a_target_and_compressed_images(gl_adapter):
    assert on_wgl("views_and_blocks", gl_adapter) == {
        "a view of a target": GREEN,
        "a view in other channels": GL_INVALID_OPERATION,
        "blocks in a renderbuffer": GL_INVALID_OPERATION,
        "blocks": [GREEN, GREEN],
        "blocks written": [BLUE, BLUE],
        "blocks orphaned": [GREEN, BLUE],
    }
