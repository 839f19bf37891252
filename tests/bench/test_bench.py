import json
import math
import os
import runpy
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support import *

from wgl.bench import compiled, measure, sides, timing
from wgl.bench.draws import DRAWS_FROM_C
from wgl.bench.frames import long_shader
from wgl.harness.isolation import Crashed, Hung, OutOfTime, TimeLimit
from wgl.harness.system_driver import Unavailable


def test_the_cold_start_is_timed_on_both_sides_and_zink_beside_a_copy(mesa):
    done = wgl_command("bench", "-k", "cold", "-k", "32 copies of 256x256, RGBA16F", "--processes", 1, "--json")
    run = json.loads(done.stdout)
    copy, cold = run["rows"]
    assert "zink" in run["zink"] and "zink" not in run["native"]
    assert copy["zink_ratio"] == copy["zink_runs"][0] / copy["wgl_runs"][0]
    assert cold["ratio"] == cold["native_runs"][0] / cold["wgl_runs"][0]


def index_of(name):
    return next(index for index, workload in enumerate(measure.WORKLOADS) if workload.name.endswith(name))


def pretend(monkeypatch, time):
    """Replace the sides' processes by time(side, workload)."""
    monkeypatch.setattr(sides.Side, "time", lambda side, workload: time(side._name, workload))


def run_of(indices, processes=1, limit=measure.NO_DEADLINE):
    return measure.measure(indices, processes, sides.Options(), lambda: None, limit)


@pytest.mark.sample("row", [workload.c_row for workload in DRAWS_FROM_C], 1)
def test_a_row_of_draws_gives_one_picture_from_c_and_python_on_wgl_and_mesa(mesa, row):
    try:
        program = compiled.build()
    except Unavailable as reason:
        need(False, str(reason))
    pictures = []
    for name in ("native", "wgl"):
        with closing(sides.Side(name, sides.Options(), measure.NO_DEADLINE, program)) as side:
            for language in ("C", "Python"):
                result = side.time(measure.WORKLOADS[index_of(f"from {language}: {row}")])
                assert ("wgl" in result.driver) == (name == "wgl") and result.seconds > 0
                pictures.append(result.result.ravel().astype(int))
    assert pictures[0].any() and np.abs(np.array(pictures) - pictures[0]).max() <= 1


def test_without_a_compiler_the_rows_from_c_are_left_out_with_a_note(adapters, tmp_path):
    done = wgl_command("bench", "-k", "draws from C", CC="no-such-compiler", XDG_CACHE_HOME=str(tmp_path))
    reason = "no C compiler was found" if sys.platform == "linux" else "the draws from C run only on Linux"
    assert done.returncode == 0 and f"Left out 13 rows, from '1,000 draws from C: nothing': {reason}" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="compiled programs run on wgl only on Linux")
@pytest.mark.parametrize(
    ("code", "seconds", "error"),
    [
        ("exit('EGL gave no context')", 60, Crashed),
        ("exit('wgl: a compiled program needs Python as a shared library.')", 60, Unavailable),
        ("input(); input()", 0.2, Hung),
    ],
)
def test_a_compiled_program_that_gives_no_answer_is_ended_with_a_reason(code, seconds, error):
    program = compiled.DrawsProgram([sys.executable, "-c", code], os.environ, TimeLimit(seconds))
    with pytest.raises(error):
        program.time("nothing")


@pytest.mark.parametrize("name", sides.SIDES)
def test_every_side_starts_with_the_same_allocator_and_thread_settings(monkeypatch, name):
    monkeypatch.delenv("MALLOC_TRIM_THRESHOLD_", raising=False)
    with closing(sides.Side(name, sides.Options(), measure.NO_DEADLINE, None)) as side:
        assert side._python.call(os.getenv, "MALLOC_TRIM_THRESHOLD_") == str(1 << 30)
        assert side._compiled._environment.items() >= timing.FAIR_SETTINGS.items()
    assert "MALLOC_TRIM_THRESHOLD_" not in os.environ


def test_a_coarse_clock_is_read_over_several_runs():
    now = 0.0

    def advance(seconds):
        nonlocal now
        now += seconds

    def clock():
        advance(1e-6)
        return now // (1 / 64) / 64

    assert timing.median_seconds(lambda: advance(0.001), 9, clock) == pytest.approx(0.001, rel=0.1)


def test_sides_whose_pictures_differ_are_not_compared(monkeypatch):
    picture = noise((32, 32, 4))
    pretend(monkeypatch, lambda side, _: timing.Timing(1, picture if side == "wgl" else np.flipud(picture), ""))
    run = run_of([0])
    assert run["rows"] == [] and "different pixels" in run["failures"][measure.WORKLOADS[0].name]


def test_one_lost_draw_is_a_difference():
    picture, blank = np.zeros((2, 64, 64, 4), np.uint8)
    picture[32, 32] = 255
    workload = measure.WORKLOADS[index_of("from C: nothing")]
    assert not measure.agree(workload, timing.Timing(1, blank, ""), timing.Timing(1, picture, ""))


def test_a_crash_of_wgl_costs_only_its_row_and_the_deadline_only_the_rows_after_it(monkeypatch):
    first, second, third = (workload.name for workload in measure.WORKLOADS[:3])

    def time(side, workload):
        if workload.name != second:
            raise Crashed("signal 11") if workload.name == first else OutOfTime()
        return timing.Timing(1, np.zeros(4), "")

    pretend(monkeypatch, time)
    run = run_of([0, 1, 2])
    assert [row["name"] for row in run["rows"]] == [second]
    assert (run["failures"], run["left_out"]) == ({first: "signal 11"}, {third: "the time ran out"})


def test_the_long_shader_is_as_long_as_its_row_says_and_never_the_same():
    assert long_shader(0).count("\n") == 500 and long_shader(0) != long_shader(1)


def test_no_round_is_begun_that_would_overrun(monkeypatch):
    pretend(monkeypatch, lambda *_: timing.Timing(1, np.zeros(4), ""))
    runs = [run_of([0], 3, TimeLimit(60, deadline)) for deadline in (-math.inf, math.inf)]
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
    names = ("2048x2048, RGBA8", "1,000 draws from C: engine")
    for row, name, native in zip(stored_run["rows"], names, ([2, 8, 9], [3, 1, 5]), strict=True):
        row |= {"name": name, "wgl_seconds": 4, "native_runs": native, "native_seconds": 0.003}
    row["thread_time"] = True
    summary = " ".join(publish.summary(stored_run).split())
    assert "0.25 to 0.50 times" in summary and f'worst in "{names[1]}"' in summary
    assert "in one format | 4000.0 ms | 3.0 ms | - |" in summary and "| 4000.0 µs | 3.0 µs | - |" in summary


def test_the_headlines_name_rows_that_exist(publish):
    assert set(publish.HEADLINES) <= {workload.name for workload in measure.WORKLOADS}


@pytest.mark.parametrize("page", ["README.md", "docs/performance.md"])
def test_the_pages_have_a_place_for_the_figures(publish, page):
    text = (ROOT / page).read_text(encoding="utf-8")
    assert publish.with_figures(text, "new figures").count("new figures") == 1
