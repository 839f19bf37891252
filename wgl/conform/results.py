"""Stored runs, and the reports made from them. docs/portability.md describes the format."""

import json
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from wgl.harness import documents
from wgl.harness.documents import Damaged, Document, check_fields

FORMAT, VERSION = "wgl-conform", 1
FAILURES = ("differs", "crash", "hang")
STATUSES = ("pass", "unsupported", *FAILURES)


def encode(texels: np.ndarray) -> dict[str, Any]:
    """JSON has no NaN or infinity, so those become text."""
    values = [float(f"{value:.10g}") if math.isfinite(value) else str(value) for value in texels.ravel().tolist()]
    return {"shape": list(texels.shape), "values": values}


def document(cases: dict[str, Any], runs: list[dict[str, Any]]) -> Document:
    return {"format": FORMAT, "version": VERSION, "cases": cases, "runs": runs}


def _check_texels(texels: Any, where: str) -> None:
    check_fields(texels, where, {"shape": list, "values": list}, {})
    shape, values = texels["shape"], texels["values"]
    if len(shape) != 4 or not all(type(side) is int and side > 0 for side in shape) or math.prod(shape) != len(values):
        raise Damaged(f"{where} has {len(values)} values for the shape {shape}")
    for index, value in enumerate(values):
        if type(value) is float and not math.isfinite(value):
            values[index] = str(value)
        elif type(value) not in (int, float) and value not in ("nan", "inf", "-inf"):
            raise Damaged(f"{where}.values[{index}] must be a number, not {json.dumps(value)}")


def _check_result(result: Any, case: dict[str, Any] | None, where: str) -> None:
    check_fields(result, where, {"status": str}, {"detail": str, "known": str, "actual": dict, "wrong": list})
    if case is None:
        raise Damaged(f"{where} is the result of no case")
    if result["status"] not in STATUSES:
        raise Damaged(f"{where}.status must be one of {', '.join(STATUSES)}, not {json.dumps(result['status'])}")
    if "actual" in result:
        _check_texels(result["actual"], f"{where}.actual")
        if not isinstance(case.get("expected"), dict) or case["expected"]["shape"] != result["actual"]["shape"]:
            raise Damaged(f"{where} has texels, but its case expects none of that shape")


def check(loaded: Document) -> None:
    check_fields(loaded, "the file", {"cases": dict, "runs": list}, {})
    for key, case in loaded["cases"].items():
        check_fields(case, f"cases[{key}]", {}, {"script": str})
        if not isinstance(case.get("expected"), str | None):
            _check_texels(case["expected"], f"cases[{key}].expected")
    if not loaded["runs"]:
        raise Damaged("it has no runs")
    for index, run in enumerate(loaded["runs"]):
        names = {"driver": str, "machine": str, "renderer": str, "version": str, "results": dict}
        check_fields(run, f"runs[{index}]", names, {"seed": int, "absent": str, "failure": str, "file": str})
        for key, result in run["results"].items():
            _check_result(result, loaded["cases"].get(key), f"runs[{index}].results[{key}]")


def load(path: Path) -> Document:
    """Raises ValueError, naming the file, for anything but a run that this release can read."""
    loaded = documents.load(path, FORMAT, VERSION, check)
    for run in loaded["runs"]:
        run.setdefault("file", path.name)
    return loaded


def merge(documents: Iterable[Document]) -> Document:
    merged = document({}, [])
    for each in documents:
        merged["runs"] += each["runs"]
        for key, case in each["cases"].items():
            merged["cases"][key] = merged["cases"].get(key, {}) | case
    return merged


def standing(result: dict[str, Any]) -> str:
    """Return "known" for a known difference, and otherwise the result's status."""
    return "known" if "known" in result else str(result["status"])


def has_failures(results: Document) -> bool:
    return any(
        "failure" in run or any(standing(each) in FAILURES for each in run["results"].values())
        for run in results["runs"]
    )


def to_html(results: Document) -> str:
    return documents.to_page(Path(__file__).with_name("report.html"), results)


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)


def to_junit(results: Document) -> str:
    tags = {"differs": "failure", "crash": "error", "hang": "error", "unsupported": "skipped", "known": "skipped"}
    root = ElementTree.Element("testsuites", name="wgl conform")
    for run in results["runs"]:
        name = _printable(f"{run['driver']} on {run['machine']}")
        suite = ElementTree.SubElement(root, "testsuite", name=name)
        outcomes = {"start": {"status": "crash", "detail": run["failure"]}} if "failure" in run else run["results"]
        for key, result in outcomes.items():
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=_printable(key))
            if tag := tags.get(standing(result)):
                ElementTree.SubElement(case, tag, message=_printable(result.get("detail", "")))
        for attribute, path in (
            ("tests", "testcase"),
            ("failures", "*/failure"),
            ("errors", "*/error"),
            ("skipped", "*/skipped"),
        ):
            suite.set(attribute, str(len(suite.findall(path))))
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=False)
