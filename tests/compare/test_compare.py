"""`wgl compare` on programs whose frames are known, its stored format, and its page."""

import json
import shutil

import numpy as np
import pytest
from browser import opened
from support import *
from virtual_screen import PROGRAMS, compiled

from wgl.compare import results

SHAPES = PROGRAMS / "shapes.py"
STORED = ROOT / "tests" / "data" / "compare-v1.json"


@pytest.fixture(scope="module")
def compare(adapters, mesa, tmp_path_factory):
    need(shutil.which("cc") and shutil.which("Xvfb"), "a compiler and a screen are needed: apt-get install gcc xvfb")

    def run(*arguments, every_adapter=False, headless="1"):
        folder = tmp_path_factory.mktemp("compare")
        options = [
            "--frames=2",
            "--json=out.json",
            "--html=out.html",
            *["--adapter", adapters[0]] * (not every_adapter),
        ]
        done = wgl_command("compare", *options, *arguments, cwd=folder, DISPLAY="", WGL_HEADLESS=headless)
        assert (folder / "out.json").exists(), done.stderr
        return done, json.loads((folder / "out.json").read_text())["programs"][0], folder

    return run


@pytest.fixture(scope="module")
def by_vendor(compare):
    return compare(SHAPES, "by-vendor", headless="0")  # so that glfw itself makes the window, and swaps once


def statuses(program):
    return [[each["status"] for each in run["comparisons"].values()] for run in program["runs"]]


def script(folder, text):
    (folder / "script.py").write_text(text)
    return folder / "script.py"


def test_a_compiled_program_agrees_on_every_adapter(compare, adapters, tmp_path):
    """Mesa gives it a window of five bits, as it asks for no size."""
    done, program, _ = compare("--", compiled(PROGRAMS / "frames.c", tmp_path, "-lEGL", "-lGL"), every_adapter=True)
    assert (done.returncode, program["verdict"]) == (0, "agree"), done.stdout
    native, *others = program["runs"]
    assert "Mesa" in native["version"] and "by wgl" not in native["output"] and native["repeat"] == native["frames"]
    assert {run["driver"] for run in others} >= set(adapters) and all("by wgl" in run["output"] for run in others)


def test_drivers_that_differ_are_told_by_frame(by_vendor):
    done, program, folder = by_vendor
    assert (done.returncode, program["verdict"]) == (1, "differ")
    assert statuses(program) == [["reference", "reference"], ["same", "differs"]]
    assert "frame 2: 48 of 1536 pixels differ, by up to 255" in done.stdout
    expected = np.full((32, 48, 3), (0, 0, 100))
    expected[24:30, 4:12] = (255, 0, 0)
    np.testing.assert_array_equal(results.load(folder / "out.json")[0].runs[0].frames["frame 2"], expected)


def test_a_random_program_is_not_blamed_on_the_drivers(compare):
    done, program, _ = compare(SHAPES, "random")
    assert (done.returncode, program["verdict"]) == (1, "nondeterministic") and "not deterministic" in done.stdout


def test_a_failure_is_shown_with_the_programs_words(compare):
    done, program, _ = compare(SHAPES, "crash")
    assert (done.returncode, program["verdict"]) == (2, "failed") and "| no luck" in done.stdout
    assert [run.get("failure") for run in program["runs"]] == [None, "it exited with 1"]


CLEAR = "glClearColor(0, 1, 0, 1)\nglClear(GL_COLOR_BUFFER_BIT)\n"


@pytest.mark.parametrize(
    "ending, label, size",
    [("", "flush 1", (480, 640)), ("glReadPixels(1, 1, 5, 3, GL_RGB, GL_FLOAT)", "readback 1", (3, 5))],
)
def test_a_script_that_makes_no_context_and_never_swaps(compare, tmp_path, ending, label, size):
    done, _, folder = compare(script(tmp_path, f"from OpenGL.GL import *\n{CLEAR}{ending}"))
    assert done.returncode == 0, done.stdout
    for run in results.load(folder / "out.json")[0].runs:
        np.testing.assert_equal(run.frames, {label: np.full((*size, 3), (0, 255, 0))})


MULTISAMPLED = """
import glfw
from OpenGL.GL import *
glfw.init()
glfw.window_hint(glfw.SAMPLES, 4)
glfw.make_context_current(window := glfw.create_window(16, 16, "", None, None))
glClear(GL_COLOR_BUFFER_BIT)
glRectf(-1, -1, 1 / 16, 1)
glEnable(GL_SCISSOR_TEST)
glScissor(0, 0, 1, 1)
glfw.swap_buffers(window)
assert glIsEnabled(GL_SCISSOR_TEST)
"""


def test_a_windows_samples_are_averaged_on_every_driver(compare, tmp_path):
    done, _, folder = compare(script(tmp_path, MULTISAMPLED))
    assert done.returncode == 0, done.stdout
    for run in results.load(folder / "out.json")[0].runs:
        assert_close(run.frames["frame 1"][5, 7:10, 0], [255, 127.5, 0], 1)


def test_a_script_for_wgl_is_not_passed_off_as_native(compare, tmp_path):
    text = f"import wgl\nfrom wgl.gl import *\nwgl.Context(4, 4).make_current()\n{CLEAR}"
    done, program, _ = compare(script(tmp_path, text))
    assert "wgl itself" in program["runs"][0]["absent"] and statuses(program) == [[], ["reference"]]
    assert done.returncode == 2 and "Only one driver ran" in done.stdout


def test_a_program_that_shows_nothing_is_ended_and_fails(compare, tmp_path):
    done, program, _ = compare("--timeout=0.5", "--", "sleep", "100")
    assert done.returncode == 2 and {run["failure"] for run in program["runs"]} == {"it showed no frame in 0.5 seconds"}


def test_report_compares_machines_and_reads_format_version_1(by_vendor, tmp_path):
    """The stored file is of the same program, with frame 2 of each driver as it is here."""
    done = wgl_command("report", by_vendor[2] / "out.json", STORED, "--json", "merged.json", cwd=tmp_path)
    [program] = json.loads((tmp_path / "merged.json").read_text())["programs"]
    assert done.returncode == 0 and [run["file"] for run in program["runs"][1:3]] == ["out.json", STORED.name]
    assert statuses(program)[2:] == [["same", "same"], ["same", "differs"]]
    mixed = wgl_command("report", STORED, STORED.with_name("conform-v1.json"), cwd=tmp_path)
    assert mixed.returncode == 2 and "conform-v1.json: not the output of `wgl compare`" in mixed.stderr


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"version":1', '"version":2', "version 2, and this wgl reads up to 1; upgrade"),
        ('"frame 1":"', '"frame 1":"x', "runs[0].frames[frame 1] names no picture"),
        ('"iVBOR', '"AVBOR', "is no PNG"),
        ('"tolerance":3', '"tolerance":-1', "tolerance -1 is outside 0 to 255"),
        ('"bits":8', '"bits":0', "bits 0 is outside 1 to 8"),
        ('"driver":"native"', '"driver":5', "driver must be text, not 5"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, old, new, message):
    (tmp_path / "run.json").write_text(STORED.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=r"run\.json: ") as refusal:
        results.load(tmp_path / "run.json")
    assert message in str(refusal.value)


def test_the_page_in_a_browser(by_vendor):
    def drawn(x, y):
        page.wait_for_selector("main[aria-busy=false]")
        read = f"canvas => [...canvas.getContext('2d').getImageData({x}, {31 - y}, 1, 1).data.slice(0, 3)]"
        return [canvas.evaluate(read) for canvas in page.locator("canvas").all()]

    with opened(by_vendor[2] / "out.html") as page:
        assert drawn(4, 2) == [[255, 0, 0], [255, 255, 0]]  # it opens at the frame that differs
        assert page.inner_text("h1") == "shapes.py by-vendor" and "drivers differ" in page.inner_text("#summary")
        assert "</script><img" in page.locator("pre").first.text_content()
        assert page.title() != "injected" and not page.query_selector("img")
        page.select_option("#zoom", "4")
        drawn(0, 0)
        page.locator("canvas").first.hover(position={"x": 4 * 4 + 2, "y": 29 * 4 + 2})
        place, native, ours = page.inner_text("#values").splitlines()
        assert place == "pixel (4, 2)" and native.endswith(" 255, 0, 0") and ours.endswith(" 255, 255, 0")
        page.check("#difference")
        assert drawn(4, 2)[1] == [255, 50, 40] and drawn(20, 20)[1] == [10, 10, 10]
        page.uncheck("#difference")
        page.check("#repeat")
        page.click("text=frame 1")
        assert drawn(20, 20) == [[0, 0, 50]] * 4
