"""Stored runs, and the reports made from them. docs/portability.md describes the format."""

import json
import math
import re
from collections.abc import Iterable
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


def _is_whole(loaded: Document) -> bool:
    try:
        return all(isinstance(case, dict) for case in loaded["cases"].values()) and all(
            all(isinstance(run[field], str) for field in ("driver", "machine", "renderer", "version"))
            and all(key in loaded["cases"] and result["status"] in STATUSES for key, result in run["results"].items())
            for run in loaded["runs"]
        )
    except (AttributeError, KeyError, TypeError):
        return False


def load(path: Path) -> Document:
    """Raises ValueError, naming the file, for anything but a run that this release can read."""
    try:
        loaded = json.loads(path.read_bytes())  # as bytes, so that a byte-order mark or UTF-16 is detected
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from error
    except ValueError as error:
        raise ValueError(f"{path}: not JSON ({error})") from error
    if not isinstance(loaded, dict) or loaded.get("format") != FORMAT:
        raise ValueError(f"{path}: not the output of `wgl conform`")
    if loaded.get("version") != VERSION:
        raise ValueError(
            f"{path}: has format version {loaded.get('version')}, and this wgl reads {VERSION}; upgrade wgl"
        )
    if not _is_whole(loaded):
        raise ValueError(f"{path}: some of its cases or runs are missing or damaged")
    for run in loaded["runs"]:
        run.setdefault("file", path.name)
    return loaded


def merge(documents: Iterable[Document]) -> Document:
    merged = document({}, [])
    for each in documents:
        merged["runs"] += each["runs"]
        for key, case in each["cases"].items():
            merged["cases"][key] = merged["cases"].get(key) or case
    return merged


def has_failures(results: Document) -> bool:
    return any(
        "failure" in run or any(each["status"] in FAILURES for each in run["results"].values())
        for run in results["runs"]
    )


def to_json(results: Document) -> str:
    return json.dumps(results, separators=(",", ":"))


def to_html(results: Document) -> str:
    """The page builds itself from the data, as text nodes. Escaping `<` keeps the data inside its script element."""
    page = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return page.replace("{{RESULTS}}", to_json(results).replace("<", "\\u003c"))


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "?", text)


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
