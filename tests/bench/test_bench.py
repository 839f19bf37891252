import json
import runpy
from pathlib import Path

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
        measure._row(measure.WORKLOADS[0], timings, measure.Options())


def test_the_long_shader_is_as_long_as_its_row_says_and_never_the_same():
    assert long_shader(0).count("\n") == 500 and long_shader(0) != long_shader(1)


def test_a_stored_run_of_version_1_can_be_published():
    run = json.loads(Path(__file__).with_name("version_1.json").read_text())
    table = runpy.run_path(str(ROOT / "benchmarks/publish.py"))["table"](run)
    for row in run["rows"]:
        assert f"| {row['name']} | {row['wgl_seconds'] * 1e3:.2f} | {row['native_seconds'] * 1e3:.2f} |" in table
