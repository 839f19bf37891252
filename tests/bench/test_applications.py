"""The runner of benchmarks/applications: its verdicts can fail, and it counts frames on any driver."""

import importlib.util
import shutil

import pytest
from PIL import Image
from support import ROOT, need

FOLDER = ROOT / "benchmarks" / "applications"


@pytest.fixture
def runner(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    # By its path, since piglit's runner is also a module named `run`.
    spec = importlib.util.spec_from_file_location("run_applications", FOLDER / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def result(runner, box=None, seconds=None, failure=None):
    picture = Image.new("RGB", (100, 100))
    if box:
        picture.paste("red", box)
    return runner.Result(picture, seconds, failure, "")


def test_a_picture_is_judged_by_the_area_that_is_drawn_on(runner):
    application, small = runner.Application("", [], ""), (0, 0, 10, 10)
    mesa = result(runner, small, 0.002)
    assert runner.judge(application, mesa, result(runner, small, 0.005)) == ("Matches", 0, 2.5)
    assert runner.judge(application, mesa, result(runner)) == ("Differs", 0.01, None)
    assert runner.judge(application, result(runner), result(runner)).picture == "On Mesa it drew nothing"
    assert runner.judge(application, mesa, result(runner, small, None, "exited")).picture == "On wgl it exited"


def test_a_scene_that_cannot_be_reproduced_must_still_be_drawn(runner):
    application, mesa = runner.Application("", [], "", is_reproducible=False), result(runner, (0, 0, 10, 10))
    assert runner.judge(application, mesa, result(runner, (5, 5, 15, 15))).picture == "Draws; not compared"
    assert runner.judge(application, mesa, result(runner)).picture == "Differs"


def test_publishing_a_row_keeps_the_others(runner):
    page = (ROOT / "docs" / "programs.md").read_text(encoding="utf-8")
    for name, text in (("b", "old"), ("a", "only"), ("b", "new")):
        page = runner.with_row(page, f"0{name}", f"| ![0{name}](picture) | {text} |\n")
    assert f"{runner.HEADING}| ![0a](picture) | only |\n| ![0b](picture) | new |\n" in page and "| old |" not in page


def test_every_application_in_the_table_is_run_on_the_driver_under_test(runner):
    table = runner.load(FOLDER / "applications.toml")
    assert table and all("$GL " in application.command for application in table.values())


@pytest.mark.sample("side", ["mesa", "wgl"], 0)
def test_a_program_that_draws_all_the_time_is_timed(runner, adapters, tmp_path, side):
    need(shutil.which("Xvfb") and shutil.which("glxgears"), "this needs: apt-get install xvfb mesa-utils")
    gears = runner.Application("", [], "$GL glxgears", warm_up_frames=5)
    done = runner.session.run(gears, tmp_path, runner.PREFIXES[side], 60)
    assert not done.failure and done.frame_seconds > 0 and done.picture.getbbox()
