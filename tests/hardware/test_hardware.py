"""`wgl hardware` goes on past crashes and hangs and keeps to its time, and `wgl report` merges its files."""

import json
import math
import os
import sys
import time
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from browser import opened
from faulty_drivers import MARKUP
from support import *
from typer.testing import CliRunner

from wgl.cli import app
from wgl.conform import cases
from wgl.conform import run as conformance
from wgl.hardware import page, probes, results, run
from wgl.hardware.sample import run_sample
from wgl.harness.isolation import Isolated, TimeLimit
from wgl.harness.system_driver import Unavailable

STORED = ROOT / "tests" / "data" / "hardware-v1.json"


def isolated(function, *arguments):
    def part(_target, limit):
        with Isolated(*limit) as process:
            return process.call(function, *arguments)

    return part


def test_the_parts_after_a_crash_a_hang_and_an_error_still_run_in_time(monkeypatch):
    monkeypatch.setattr(run, "_SECONDS_TO_FINISH", 0)
    parts = (
        run.Part("bandwidth", isolated(os._exit, 139), 0.5),
        run.Part("cupy", isolated(time.sleep, 600), 0.01),
        run.Part("conform", lambda *_: 1 / 0, 0.5),
        run.Part("bench", lambda _target, limit: {"left": limit.deadline - time.monotonic()}, 1),
    )
    *_, (_, report) = run.make_report(None, 60, parts)
    assert [part["status"] for part in report["parts"].values()] == ["crashed", "out of time", "failed", "done"]
    assert 0 < report["parts"]["bench"]["result"]["left"] < 60
    assert results.summarise(report, "bandwidth") == ("crashed: the process exited with 139", True)


def test_conformance_stops_at_its_deadline_and_blames_no_driver():
    document = conformance.run(["native"], cases.matrix(1, 0)[:2], 1, 30, lambda *_: None, deadline=-math.inf)
    assert document["runs"][0]["results"] == {} and document["runs"][0]["absent"] == "the time ran out"


SUITE = """
import os, time, pytest

@pytest.fixture
def adapters(): pass

def test_passes(adapters): pass
def test_passes_too(adapters): pass
def test_fails(adapters): assert 1 == 2, "the reason"
def test_skips(adapters): pytest.skip()
def test_crashes(adapters): os._exit(139)
def test_needs_no_adapter(): assert False
"""


def test_the_sample_of_tests_goes_on_past_a_crash(tmp_path):
    (tmp_path / "test_suite.py").write_text(SUITE)
    result = run_sample(None, TimeLimit(60), [tmp_path])
    assert result["eligible"] == 5
    assert result["counts"] == {"passed": 2, "skipped": 1, "failed": 1, "crashed": 1, "hung": 0}
    details = {each["test"].partition("::")[2]: each["detail"] for each in result["failures"]}
    assert "the reason" in details["test_fails"] and "139" in details["test_crashes"]


@pytest.mark.sample("patience", [8], 0)
def test_the_sample_of_tests_goes_on_past_a_hang(tmp_path, patience):
    (tmp_path / "test_suite.py").write_text(SUITE.replace("os._exit(139)", "time.sleep(600)"))
    counts = run_sample(None, TimeLimit(patience), [tmp_path])["counts"]
    assert counts == {"passed": 2, "skipped": 1, "failed": 1, "crashed": 0, "hung": 1}


def test_an_installed_copy_says_where_the_tests_are(tmp_path):
    with pytest.raises(Unavailable, match="only in a clone"):
        run_sample(None, TimeLimit(60), [tmp_path / "absent"])


class DeviceArray:
    """Stands in for CuPy's: it has the interface, and gives its values only through `get`."""

    def __init__(self, values):
        self.__cuda_array_interface__ = {"shape": values.shape, "typestr": values.dtype.str, "data": (1, False)}
        self.get = values.copy

    def __getitem__(self, index):
        return DeviceArray(self.get()[index])


@pytest.mark.parametrize(("asarray", "wrong"), [(DeviceArray, 0), (np.zeros_like, 5)])
def test_the_checks_of_cupy_arrays_pass_and_can_fail(adapters, monkeypatch, asarray, wrong):
    monkeypatch.setitem(sys.modules, "cupy", SimpleNamespace(asarray=asarray, __version__="0"))
    outcomes = list(probes.cupy_arrays(adapters[0])["checks"].values())
    assert (outcomes.count("pass"), outcomes.count("wrong result")) == (5 - wrong, wrong), outcomes


def test_without_cupy_its_part_is_skipped(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(Unavailable, match="not installed"):
        probes.cupy_arrays(None)


def test_an_unknown_adapter_is_refused_at_once(adapters, tmp_path):
    done = wgl_command("hardware", "--adapter", "no such card", cwd=tmp_path)
    assert done.returncode == 2 and "no adapter matches 'no such card'" in done.stderr


@pytest.mark.sample("seconds", [100], 0)
def test_a_whole_report_with_no_display(adapters, tmp_path, seconds):
    done = wgl_command("hardware", "--seconds", seconds, cwd=tmp_path, timeout=2 * seconds, DISPLAY="")
    assert done.returncode == 0, done.stdout + done.stderr
    (report,) = results.load(tmp_path / "wgl-hardware.json")["reports"]
    assert all(report["parts"][name]["status"] == "done" for name in results.PARTS if name != "cupy"), done.stdout
    assert results.result_of(report, "bench")["rows"] and (tmp_path / "wgl-hardware.html").exists()


def test_a_copy_is_given_as_a_share_of_the_bandwidth():
    document = results.load(STORED)
    parts = document["reports"][0]["parts"]
    parts["bandwidth"]["result"]["bytes_per_second"] = 1 << 30
    parts["bench"]["result"]["rows"][0]["wgl_seconds"] = 1 / 8  # to read 16 MiB and write 16 MiB
    assert "<td>25.0%</td>" in page.to_html(document)


def report(folder, *documents):
    paths = [folder / f"{index}.json" for index in range(len(documents))]
    for path, document in zip(paths, documents, strict=True):
        path.write_text(json.dumps(document))
    outputs = [f"--{option}={folder / f'merged.{option}'}" for option in ("html", "json", "junit")]
    return CliRunner().invoke(app, ["report", *map(str, paths), *outputs])


@pytest.fixture
def stored():
    return json.loads(STORED.read_text())


@pytest.fixture
def merged(tmp_path, stored):
    other = stored["reports"][0] | {"machine": MARKUP, "parts": {"adapters": {"status": "crashed", "detail": MARKUP}}}
    done = report(tmp_path, stored, stored | {"reports": [other]})
    assert done.exit_code == 0, done.output
    return tmp_path


def test_files_of_version_1_merge(merged):
    document = results.load(merged / "merged.json")
    assert [each["machine"] for each in document["reports"]] == ["Linux-x86_64, 2 cores", MARKUP]
    assert [results.has_problems(results.document([each])) for each in document["reports"]] == [False, True]
    assert len(ElementTree.parse(merged / "merged.junit").getroot()) == 3


def test_the_page_shows_each_machine_and_runs_nothing_from_a_file(merged):
    with opened(merged / "merged.html") as shown:
        assert shown.title() == "wgl hardware report"
        assert shown.locator(".summary .problem").all_inner_texts() == [f"crashed: {MARKUP}"]
        assert "1 of 2 cases differ" in shown.frame_locator("iframe").locator("#summary").inner_text()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file, _: file.update(version=2), "has format version 2"),
        (lambda file, _: file.update(reports=[]), "it has no reports"),
        (lambda _, parts: parts.update(tests=3), "parts.tests must be an object"),
        (lambda _, parts: parts["adapters"]["result"].pop("chosen"), "parts.adapters.result has no chosen"),
        (lambda _, parts: parts["bench"]["result"]["rows"][0].update(wgl_seconds=0), "must be a positive number"),
        (lambda file, _: file.update(format="wgl-conform"), "not the output of `wgl hardware`"),
    ],
)
def test_a_damaged_file_is_refused_by_name(tmp_path, stored, damage, message):
    damaged = json.loads(json.dumps(stored))
    damage(damaged, damaged["reports"][0]["parts"])
    done = report(tmp_path, stored, damaged)
    assert done.exit_code == 2 and "1.json" in done.output and message in done.output
