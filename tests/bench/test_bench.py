import json
import math
import runpy
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from support import *

from wgl.bench import measure
from wgl.bench.frames import long_shader


def test_the_cold_start_is_timed_on_both_sides_and_zink_beside_a_copy(mesa):
    done = wgl_command("bench", "-k", "cold", "-k", "32 copies of 256x256, RGBA16F", "--processes", 1, "--json")
    run = json.loads(done.stdout)
    copy, cold = run["rows"]
    assert "zink" in run["zink"] and "zink" not in run["native"]
    assert copy["zink_ratio"] == copy["zink_runs"][0] / copy["wgl_runs"][0]
    assert cold["ratio"] == cold["native_runs"][0] / cold["wgl_runs"][0]


def test_sides_whose_pictures_differ_are_not_compared():
    picture = noise((32, 32, 4))
    timings = {"wgl": [measure.Timing(1, picture, "")], "native": [measure.Timing(1, np.flipud(picture), "")]}
    with pytest.raises(measure.Disagreement):
        measure._check_agreement(measure.WORKLOADS[0], timings)


def test_the_long_shader_is_as_long_as_its_row_says_and_never_the_same():
    assert long_shader(0).count("\n") == 500 and long_shader(0) != long_shader(1)


def test_no_round_is_begun_that_would_overrun():
    with mock.patch.object(measure, "_time", return_value=[measure.Timing(1, np.zeros(4), "")]):
        runs = [measure.measure([0], 3, measure.Options(), lambda: None, seconds) for seconds in (0, math.inf)]
    assert [(run["processes"], len(run["rows"][0]["wgl_runs"])) for run in runs] == [(1, 1), (3, 3)]


@pytest.fixture
def publish():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/publish.py")))


@pytest.fixture
def stored_run():
    return json.loads(Path(__file__).with_name("version_1.json").read_text())


def test_a_stored_run_of_version_1_can_be_published(publish, stored_run):
    table = publish.table(stored_run)
    for row in stored_run["rows"]:
        assert f"| {row['name']} | {row['wgl_seconds'] * 1e3:.2f} | {row['native_seconds'] * 1e3:.2f} |" in table
    assert "0.34 to 0.97" in publish.summary(stored_run)


def test_the_summary_is_against_the_native_drivers_best_process(publish, stored_run):
    for row, subject, native in zip(stored_run["rows"], ("copies", "frames"), ([2, 8, 9], [3, 1, 5]), strict=True):
        row |= {"subject": subject, "wgl_seconds": 4, "native_runs": native}
    assert "copies 0.50; frames 0.25." in publish.summary(stored_run)


@pytest.mark.parametrize("page", ["README.md", "docs/performance.md"])
def test_the_pages_have_a_place_for_the_figures(publish, page):
    text = (ROOT / page).read_text(encoding="utf-8")
    assert publish.with_figures(text, "new figures").count("new figures") == 1
