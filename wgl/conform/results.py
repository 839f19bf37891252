"""Stored runs, and the reports made from them. docs/portability.md describes the format."""

import json
import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

FORMAT, VERSION = "wgl-conform", 1
FAILURES = ("differs", "crash", "hang")
STATUSES = ("pass", "unsupported", *FAILURES)

Document = dict[str, Any]


def encode(texels: np.ndarray) -> dict[str, Any]:
    """JSON has no NaN or infinity, so those become text."""
    values = [float(f"{value:.10g}") if math.isfinite(value) else str(value) for value in texels.ravel().tolist()]
    return {"shape": list(texels.shape), "values": values}


def document(cases: dict[str, Any], runs: list[dict[str, Any]]) -> Document:
    return {"format": FORMAT, "version": VERSION, "cases": cases, "runs": runs}


class _Damaged(Exception):
    pass


_KINDS = {dict: "an object", list: "a list", str: "text", int: "a whole number"}


def _expect(value: Any, kind: type, where: str) -> None:
    if type(value) is not kind:
        raise _Damaged(f"{where} must be {_KINDS[kind]}, not {textwrap.shorten(json.dumps(value), 60)}")


def _check_fields(record: Any, where: str, required: Mapping[str, type], optional: Mapping[str, type]) -> None:
    """An optional field that is null is taken out, as other tools write null for what is absent."""
    _expect(record, dict, where)
    for name in optional:
        if record.get(name) is None:
            record.pop(name, None)
    for name, kind in {**required, **optional}.items():
        if name in record:
            _expect(record[name], kind, f"{where}.{name}")
        elif name in required:
            raise _Damaged(f"{where} has no {name}")


def _check_texels(texels: Any, where: str) -> None:
    _check_fields(texels, where, {"shape": list, "values": list}, {})
    shape, values = texels["shape"], texels["values"]
    if len(shape) != 4 or not all(type(side) is int and side > 0 for side in shape) or math.prod(shape) != len(values):
        raise _Damaged(f"{where} has {len(values)} values for the shape {shape}")
    for index, value in enumerate(values):
        if type(value) is float and not math.isfinite(value):
            values[index] = str(value)
        elif type(value) not in (int, float) and value not in ("nan", "inf", "-inf"):
            raise _Damaged(f"{where}.values[{index}] must be a number, not {json.dumps(value)}")


def _check_result(result: Any, case: dict[str, Any] | None, where: str) -> None:
    _check_fields(result, where, {"status": str}, {"detail": str, "actual": dict, "wrong": list})
    if case is None:
        raise _Damaged(f"{where} is the result of no case")
    if result["status"] not in STATUSES:
        raise _Damaged(f"{where}.status must be one of {', '.join(STATUSES)}, not {json.dumps(result['status'])}")
    if "actual" in result:
        _check_texels(result["actual"], f"{where}.actual")
        if not isinstance(case.get("expected"), dict) or case["expected"]["shape"] != result["actual"]["shape"]:
            raise _Damaged(f"{where} has texels, but its case expects none of that shape")


def _check(loaded: Document) -> None:
    _check_fields(loaded, "the file", {"cases": dict, "runs": list}, {})
    for key, case in loaded["cases"].items():
        _check_fields(case, f"cases[{key}]", {}, {"script": str})
        if not isinstance(case.get("expected"), str | None):
            _check_texels(case["expected"], f"cases[{key}].expected")
    if not loaded["runs"]:
        raise _Damaged("it has no runs")
    for index, run in enumerate(loaded["runs"]):
        names = {"driver": str, "machine": str, "renderer": str, "version": str, "results": dict}
        _check_fields(run, f"runs[{index}]", names, {"seed": int, "absent": str, "failure": str, "file": str})
        for key, result in run["results"].items():
            _check_result(result, loaded["cases"].get(key), f"runs[{index}].results[{key}]")
    try:
        to_json(loaded)
    except ValueError:
        raise _Damaged("it holds NaN or an infinity, which JSON does not allow") from None


def _number(text: str) -> int | float:
    """JSON has one kind of number, so a tool that saves the file again may write 1 as 1.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def load(path: Path) -> Document:
    """Raises ValueError, naming the file, for anything but a run that this release can read."""
    try:
        # As bytes, so that a byte-order mark or UTF-16 is detected.
        loaded = json.loads(path.read_bytes(), parse_float=_number)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise ValueError(f"{path}: not JSON: byte {error.start} is not Unicode; save the file as UTF-8") from error
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: not JSON ({error})") from error
    if not isinstance(loaded, dict) or loaded.get("format") != FORMAT:
        raise ValueError(f"{path}: not the output of `wgl conform`")
    try:
        version: Any = loaded.get("version")
        _expect(version, int, "its format version")
        if version != VERSION:
            advice = "; upgrade wgl" * (version > VERSION)
            raise ValueError(f"{path}: has format version {version}, and this wgl reads {VERSION}{advice}")
        _check(loaded)
    except _Damaged as damage:
        raise ValueError(f"{path}: damaged: {damage}") from None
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


def has_failures(results: Document) -> bool:
    return any(
        "failure" in run or any(each["status"] in FAILURES for each in run["results"].values())
        for run in results["runs"]
    )


def to_json(results: Document) -> str:
    return json.dumps(results, separators=(",", ":"), allow_nan=False)


def to_html(results: Document) -> str:
    """The page builds itself from the data, as text nodes. Escaping `<` keeps the data inside its script element."""
    page = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return page.replace("{{RESULTS}}", to_json(results).replace("<", "\\u003c"))


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)


def to_junit(results: Document) -> str:
    tags = {"differs": "failure", "crash": "error", "hang": "error", "unsupported": "skipped"}
    root = ElementTree.Element("testsuites", name="wgl conform")
    for run in results["runs"]:
        name = _printable(f"{run['driver']} on {run['machine']}")
        suite = ElementTree.SubElement(root, "testsuite", name=name)
        outcomes = {"start": {"status": "crash", "detail": run["failure"]}} if "failure" in run else run["results"]
        for key, result in outcomes.items():
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=_printable(key))
            if tag := tags.get(result["status"]):
                ElementTree.SubElement(case, tag, message=_printable(result.get("detail", "")))
        for attribute, path in (
            ("tests", "testcase"),
            ("failures", "*/failure"),
            ("errors", "*/error"),
            ("skipped", "*/skipped"),
        ):
            suite.set(attribute, str(len(suite.findall(path))))
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=False)
