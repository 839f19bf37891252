"""The examples' pixels, and windows under Xvfb."""

import importlib
import os
import shutil
import subprocess
import sys
import time
from unittest import mock

import numpy as np
import pytest
from PIL import Image, ImageGrab
from support import *

from wgl.compare import results

EXAMPLES = ROOT / "examples"
BACKGROUND = (15, 18, 28)


def is_near(pixels, color, tolerance=6):
    return (np.abs(pixels - np.array(color)) <= tolerance).all(axis=-1)


def volume(picture):
    covered = ~is_near(picture, BACKGROUND)
    assert 0.35 < covered.mean() < 0.6 and not covered[:5].any()
    assert min(np.bincount(picture[covered].argmax(axis=-1), minlength=3)) > covered.sum() / 6  # the whole rainbow


def reflection(picture):
    red, _, blue = picture[85, 200]
    assert blue > red + 50  # the top of the ball shows the zenith
    floor = picture[195:215, 175:225]
    assert (
        is_near(floor, np.array((45, 50, 70)) * 0.92).any() and is_near(floor, np.array((235, 225, 215)) * 0.92).any()
    )


def time_slice(picture):
    now, bent = (~is_near(half, BACKGROUND) for half in np.split(picture, 2, axis=1))
    assert 0.2 < now.mean() < 0.35 and 0.15 < bent.mean() < 0.45 and (now != bent).mean() > 0.2


def atlas(picture):
    base = picture[8:264, 6:262]
    np.testing.assert_array_equal(base[32:64, 32:64], base[:32, :32])  # tiles repeat along diagonals
    assert_close(picture[138:264, 398:524].mean((0, 1)), base.mean((0, 1)), 3)  # a mipmap keeps the mean


def hdr_formats(picture):
    suns = [picture[48 + index // 4 * 154, 6 + index % 4 * 186 + 109] for index in range(8)]
    assert all(sun[0] > 240 for sun in suns[:4]) and all(is_near(sun, (85, 85, 85), 2) for sun in suns[4:])
    shades = [
        len(np.unique(picture[235:285, 10 + index * 186 : 180 + index * 186].reshape(-1, 3), axis=0))
        for index in range(4)
    ]
    assert shades == sorted(shades, reverse=True) and shades[3] < 30 < shades[1]


def pygfx_volume(picture):
    covered = np.abs(picture - picture[0, 0]).sum(axis=-1) > 30
    assert 0.08 < covered.mean() < 0.6 and np.ptp(np.flatnonzero(covered.any(axis=1))) > len(picture) / 2


CHECKS = {check.__name__: check for check in (volume, reflection, time_slice, atlas, hdr_formats, pygfx_volume)}


ORDINARY = ("attractor", "coral", "galaxy", "meadow", "terrain")  # which know nothing of wgl, and so run on Mesa too


def test_every_example_has_a_check():
    assert {path.stem for path in EXAMPLES.glob("[a-z]*.py")} == {*CHECKS, *ORDINARY}


@pytest.mark.sample("name", ORDINARY, 0)
def test_an_ordinary_example_looks_as_on_mesa_and_raises_no_alarm(adapters, mesa, tmp_path, name):
    need(shutil.which("cc") and shutil.which("Xvfb"), "a compiler and a screen are needed: apt-get install gcc xvfb")
    tolerance = ["--tolerance=48"] * (name == "attractor")  # chaos takes a few specks elsewhere on each driver
    done = wgl_command(
        "compare", "--frames=2", "--json=out.json", *tolerance, EXAMPLES / f"{name}.py", cwd=tmp_path, DISPLAY=""
    )
    assert done.returncode == 0, done.stdout
    native = results.load(tmp_path / "out.json")[0].runs[0]
    assert "Mesa" in native.version and len(np.unique(native.frames["frame 2"].reshape(-1, 3), axis=0)) > 1000
    assert wgl_command("check", "--frames=2", EXAMPLES / f"{name}.py").stdout == "No findings.\n"


def test_the_main_command_makes_the_picture_on_the_front_page(adapters, tmp_path):
    """In this Python, rather than one that it sets up. The test above holds the picture against Mesa's."""
    code = "import start, sys; start.PYTHON, start.install = sys.executable, id; sys.exit(start.main([]))"
    done = python("-c", f"import sys; sys.path.append({str(ROOT)!r}); {code}", cwd=tmp_path, CC="no-compiler")
    assert done.returncode == 0 and "Wrote galaxy.png" in done.stdout, done.stderr
    shown = Image.open(ROOT / "docs" / "images" / "galaxy.jpg")
    assert_close(*(each.reduce(10) for each in (Image.open(tmp_path / "galaxy.png"), shown)), 8)


@pytest.mark.sample("name", CHECKS, 2)
def test_example_draws_its_picture_and_raises_no_false_alarm(gl_adapter, tmp_path, name):
    done = wgl_command("check", EXAMPLES / f"{name}.py", "--output", "out.png", cwd=tmp_path, adapter=gl_adapter)
    assert done.returncode == 0, done.stdout + done.stderr
    CHECKS[name](np.asarray(Image.open(tmp_path / "out.png")).astype(int))


def volume_job():
    """The example's own functions, on this scenario's driver."""
    calls = {name: call for name, call in globals().items() if name[:2] == "gl" and name[2:3].isupper()}
    with mock.patch.object(sys, "path", [str(EXAMPLES), *sys.path]):
        stage, example = importlib.import_module("_stage"), importlib.import_module("volume")
    with mock.patch.dict(vars(stage), calls), mock.patch.dict(vars(example), calls, new_program=program):
        example.fill_volume(24)
        example.march(example.program_of(example.MARCH), 0.1, SIZE, SIZE)
    return checked(pixels())


@pytest.mark.parametrize("profile", ["gles", "core"])
def test_the_volume_is_mesas(both, profile):
    pictures, expected = both(volume_job, profile=profile, exact=False)
    assert 0.2 < (~is_near(expected[..., :3], BACKGROUND)).mean() < 0.7
    for picture in pictures:
        assert_close(picture, expected, 3)


def test_with_no_display_an_animation_becomes_a_gif(adapters, tmp_path):
    done = python(EXAMPLES / "time_slice.py", "--frames", 3, cwd=tmp_path)
    assert done.returncode == 0 and Image.open(tmp_path / "time_slice.gif").n_frames == 3, done.stderr


@pytest.fixture
def display():
    need(shutil.which("Xvfb") and shutil.which("xdotool"), "a virtual screen is needed: apt-get install xvfb xdotool")
    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "400x300x24", "-noreset"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as server:
        yield f":{server.stdout.readline().decode().strip()}"
        server.terminate()


WINDOW = """if True:
    from wgl.gl import *
    from wgl.window import Window

    def draw(seconds):
        glClearColor(1, 0, 0, 1)
        glClear(GL_COLOR_BUFFER_BIT)
        glBegin(GL_TRIANGLES)
        glColor3f(0, 1, 0)
        for corner in ((-1, -1), (1, -1), (-1, 1)):
            glVertex2f(*corner)
        glEnd()

    with Window(64, 48, "triangle") as window:
        window.run(draw)
"""


def wait_for_triangle(display, program, width, height):
    """Green at the lower left and red at the upper right, filling a window of this size."""
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline and program.poll() is None:
        screen = np.asarray(ImageGrab.grab(xdisplay=display))
        rows, columns = (np.flatnonzero(screen.any(axis=(axis, 2))) for axis in (1, 0))
        if (
            (len(columns), len(rows)) == (width, height)
            and screen[rows[-1], columns[0]].tolist() == [0, 255, 0]
            and screen[rows[0], columns[-1]].tolist() == [255, 0, 0]
        ):
            return is_near(screen, (0, 255, 0)).sum() / (width * height)
        time.sleep(0.2)
    program.kill()
    pytest.fail(f"no {width}x{height} triangle appeared: {program.communicate()[1]}")


@pytest.mark.parametrize(
    "arguments, scale",
    [(["-c", WINDOW], 1), (["-c", WINDOW], 2), (["-m", "wgl", "run", ROOT / "tests/programs/triangle.py"], 1)],
    ids=["window", "high-dpi", "wgl-run"],
)
def test_a_window_shows_the_framebuffer_and_follows_its_size(gl_adapter, display, arguments, scale):
    environment = os.environ | {"DISPLAY": display, "WGL_ADAPTER": gl_adapter, "WGL_HEADLESS": "0"}
    if scale > 1:
        need(shutil.which("xprop"), "xprop is needed to set the screen's density: apt-get install x11-utils")
        subprocess.run(
            ["xprop", "-root", "-f", "RESOURCE_MANAGER", "8s", "-set", "RESOURCE_MANAGER", f"Xft.dpi: {96 * scale}"],
            env=environment,
            check=True,
        )
    with subprocess.Popen([sys.executable, *arguments], env=environment, stderr=subprocess.PIPE, text=True) as program:
        try:
            assert 0.45 < wait_for_triangle(display, program, 64 * scale, 48 * scale) < 0.55
            subprocess.run(
                ["xdotool", "search", "--name", "triangle", "windowmove", "0", "0", "windowsize", "150", "200"],
                env=environment,
                check=True,
            )
            assert 0.45 < wait_for_triangle(display, program, 150, 200) < 0.55
        finally:
            program.kill()
