"""`wgl conform` and `wgl report` can fail, and their page works in a browser."""

import json
import os
from xml.etree import ElementTree

import pytest
from browser import opened
from faulty_drivers import MARKUP
from support import *

from wgl.conform import drivers, known, results
from wgl.conform.drawing import drawing_cases
from wgl.conform.run import judge
from wgl.conform.shading import shader_cases

STORED = ROOT / "tests" / "data" / "conform-v1.json"


def conform(folder, *arguments):
    path = os.pathsep.join([str(ROOT), str(ROOT / "tests")])
    done = wgl_command("conform", "--junit", "junit.xml", *arguments, cwd=folder, PYTHONPATH=path)
    return done, json.loads((folder / "wgl-conform.json").read_text())


@pytest.fixture(scope="module")
def faulty(adapters, tmp_path_factory):
    folder = tmp_path_factory.mktemp("conform")
    drivers = (adapters[0], "faulty_drivers:WrongConversion", "faulty_drivers:Crashing")
    return folder, *conform(folder, "-k", "core/zoffset-ignored", *(f"--driver={driver}" for driver in drivers))


def statuses(document):
    return [[result["status"] for result in run["results"].values()] for run in document["runs"]]


def test_a_wrong_conversion_and_a_crash_are_results(faulty):
    folder, done, document = faulty
    assert done.returncode == 1
    assert statuses(document) == [["pass", "pass"], ["differs", "differs"], ["crash", "pass"]]
    suites = ElementTree.parse(folder / "junit.xml").getroot()
    assert [(suite.get("failures"), suite.get("errors")) for suite in suites] == [("0", "0"), ("2", "0"), ("0", "1")]


def test_the_script_in_the_report_runs(faulty):
    case = next(iter(faulty[2]["cases"].values()))
    done = python("-c", case["script"] + "print(result.ravel().tolist())")
    assert_close(json.loads(done.stdout.splitlines()[-1]), case["expected"]["values"], 1e-6)


def test_a_hang_is_a_result(adapters, tmp_path):
    _, document = conform(tmp_path, "-k", "core/zoffset-ignored/3D", "--driver=faulty_drivers:Hanging", "--timeout", 3)
    assert statuses(document) == [["hang"]]


def test_all_drivers_run_by_default_and_agreement_exits_with_0(mesa, tmp_path):
    done, document = conform(tmp_path, "-k", "gles/array-reads")
    assert done.returncode == 0, done.stdout + done.stderr
    assert document["runs"][-1]["driver"] == "native" and statuses(document) == [["pass"] * 3] * len(document["runs"])


def test_mesas_known_differences_are_shown_and_fail_no_run(mesa, tmp_path):
    done, document = conform(tmp_path, "-k", "gles/(invented-channel|offset-plus)", "--driver=native")
    [run] = document["runs"]
    assert done.returncode == 0 and all(each["status"] == "pass" or each["known"] for each in run["results"].values())
    assert known.reason_for("ES 3.2 Mesa 22.3.6", "error/gles/invented-channel", "got GL_NO_ERROR")
    assert not known.reason_for("ES 3.2 Mesa 22.3.6", "error/gles/invented-channel", "killed by signal 11")
    assert not known.reason_for("OpenGL ES 3.0 wgl", "error/gles/invented-channel", "got GL_NO_ERROR")


SCENES = {case.id: case for case in (*drawing_cases(), *shader_cases())}


@pytest.mark.sample("name", SCENES, 16)
def test_draws_and_shaders_pass_on_mesa_and_on_wgl(adapters, mesa, name):
    case = SCENES[name]
    assert judge(case, mesa.call(drivers.execute, drivers.NATIVE, case.profile, case.script)) == {"status": "pass"}
    for adapter in adapters:
        assert judge(case, drivers.execute(adapter, case.profile, case.script)) == {"status": "pass"}, adapter


def test_report_merges_runs_and_reads_format_version_1(faulty, tmp_path):
    (tmp_path / "windows.json").write_text(STORED.read_text(), encoding="utf-16")
    done = wgl_command("report", faulty[0] / "wgl-conform.json", "windows.json", "--json", "merged.json", cwd=tmp_path)
    merged, stored = json.loads((tmp_path / "merged.json").read_text()), json.loads(STORED.read_text())
    assert done.returncode == 0 and statuses(merged) == statuses(faulty[2]) + statuses(stored)
    assert stored["cases"].keys() <= merged["cases"].keys()


@pytest.mark.parametrize(
    "text, message",
    [
        ("{", "not JSON"),
        ("[]", "not the output"),
        ('{"format": "wgl-conform", "version": 2}', "version 2"),
        ('{"format": "wgl-conform", "version": 1, "runs": [{}]}', "damaged"),
        (STORED.read_text().replace('"version":1', '"version":"1"'), 'must be a whole number, not "1"'),
        (STORED.read_text().replace('"seed":1', '"seed":NaN'), "runs[0].seed must be a whole number, not NaN"),
        (STORED.read_text().replace('"seed":1', '"added":1e999'), "an infinity"),
        (STORED.read_text().replace('"pass"', '"PASS"'), "status must be one of pass, unsupported"),
    ],
    ids=lambda value: value[:24],
)
def test_report_names_a_bad_file(tmp_path, text, message):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(ValueError, match=r"run\.json: ") as refusal:
        results.load(tmp_path / "run.json")
    assert message in str(refusal.value)


def test_report_on_a_console_without_the_drivers_letters_and_with_null_for_absent(tmp_path):
    document = json.loads(STORED.read_text())
    run = document["runs"][0]
    run |= {"driver": "Gr\u00e4fik \u663e\u5361", "failure": None, "seed": 1.0}
    run["results"] = {key: {"status": "crash", "detail": None} for key in run["results"]}
    (tmp_path / "run.json").write_text(json.dumps(document))
    done = wgl_command("report", "run.json", "--junit", "junit.xml", cwd=tmp_path, PYTHONIOENCODING="ascii")
    assert done.returncode == 0 and r"Gr\xe4fik \u663e\u5361" in done.stdout, done.stderr
    suite = ElementTree.parse(tmp_path / "junit.xml").getroot()[0]
    assert suite.get("name").startswith(run["driver"]) and suite.get("errors") == str(len(run["results"]))
    refused = wgl_command("report", "junit.xml", cwd=tmp_path)
    assert refused.returncode == 2 and refused.stderr.startswith("wgl: junit.xml: not JSON")


def test_a_released_file_with_texels_is_read_unchanged():
    path = STORED.with_name("conform-v1-texels.json")
    loaded, stored = results.load(path), json.loads(path.read_text())
    assert loaded["cases"] == stored["cases"] and statuses(loaded) == [["differs"]]
    assert loaded["runs"][0]["results"] == stored["runs"][0]["results"]


def test_the_page_in_a_browser(faulty):
    with opened(faulty[0] / "wgl-conform.html") as page:
        assert MARKUP in page.inner_text("#drivers") and page.title() != "injected" and not page.query_selector("img")
        assert page.locator("figcaption").all_inner_texts() == ["Expected", "Actual", "Difference"]
        page.locator("canvas").first.hover(position={"x": 8, "y": 56})
        expected = next(iter(faulty[2]["cases"].values()))["expected"]["values"]
        assert page.inner_text("#texel").startswith(f"texel (0, 0, 0)\nexpected {expected[0]}, ")
        page.click("button.crash")
        assert "exited with 139" in page.inner_text("#detail") and "glCopyTexSubImage3D" in page.inner_text("#script")
        page.fill("#search", "2d_array")
        assert page.locator("tbody tr:visible").count() == 1
