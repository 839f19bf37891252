"""Stored hardware reports, and the summary of each part. docs/hardware.md describes the format."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from wgl.bench import table
from wgl.conform import results as conformance
from wgl.conform.drivers import NATIVE
from wgl.harness import documents
from wgl.harness.documents import Damaged, Document, check_fields, expect

FORMAT, VERSION = "wgl-hardware", 1
_BROKEN = ("failed", "crashed", "hung")


class Summary(NamedTuple):
    text: str
    has_problems: bool = False


def document(reports: list[Document]) -> Document:
    return {"format": FORMAT, "version": VERSION, "reports": reports}


def result_of(report: Document, part: str) -> Document | None:
    return report["parts"].get(part, {}).get("result")


def _adapters(result: Document) -> Summary:
    return Summary(f"{result['chosen']}{', a software adapter' * result['is_software']}; {len(result['all'])} in all")


def _bandwidth(result: Document) -> Summary:
    return Summary(f"{result['bytes_per_second'] / 1e9:.1f} GB/s, reads and writes together")


def _cupy(result: Document) -> Summary:
    wrong = [f"{name}: {outcome}" for name, outcome in result["checks"].items() if outcome != "pass"]
    total = len(result["checks"])
    return Summary("; ".join([f"CuPy {result['version']}: {total - len(wrong)} of {total} pass", *wrong]), bool(wrong))


def _conform(result: Document) -> Summary:
    lines = []
    for run in result["runs"]:
        counts = Counter(map(conformance.standing, run["results"].values()))
        if not_run := len(result["cases"]) - len(run["results"]):
            counts["not run"] = not_run
        tally = ", ".join(f"{count} {status}" for status, count in counts.most_common())
        lines.append(f"{run['driver'] or 'wgl'}: {run.get('absent') or run.get('failure') or tally}")
    of_wgl = [
        run for run in result["runs"] if run["driver"] != NATIVE
    ]  # the vendor's faults are shown, but fail nothing
    return Summary("\n".join(lines), conformance.has_failures({"runs": of_wgl}))


def _tests(result: Document) -> Summary:
    tally = ", ".join(f"{count} {outcome}" for outcome, count in result["counts"].items() if count)
    return Summary(f"{tally}; a sample of {result['eligible']}", bool(result["failures"]))


def _bench(result: Document) -> Summary:
    lines = [f"{len(result['rows'])} rows, {len(result['left_out'])} left out, {len(result['failures'])} failed"]
    if ratios := [row["ratio"] for row in result["rows"] if row["ratio"]]:
        lines.append(f"{table.span(ratios)} times the speed of {result['native']}")
    elif result["native_absence"]:
        lines.append(f"no native driver to compare with: {result['native_absence']}")
    return Summary("\n".join(lines), bool(result["failures"]))


PARTS: dict[str, tuple[str, Callable[[Document], Summary]]] = {
    "adapters": ("Adapter", _adapters),
    "bandwidth": ("Memory bandwidth", _bandwidth),
    "cupy": ("CuPy arrays", _cupy),
    "conform": ("Conformance", _conform),
    "tests": ("Tests", _tests),
    "bench": ("Benchmark", _bench),
}


def summarise(report: Document, name: str) -> Summary:
    if not (part := report["parts"].get(name)):
        return Summary("not run")
    if "result" not in part:
        return Summary(f"{part['status']}: {part.get('detail', '')}", part["status"] in _BROKEN)
    return PARTS[name][1](part["result"])


def has_problems(results: Document) -> bool:
    return any(summarise(report, name).has_problems for report in results["reports"] for name in PARTS)


def conformance_of(results: Document) -> Document:
    """Merge the reports' runs of `wgl conform`."""
    return conformance.merge(filter(None, (result_of(report, "conform") for report in results["reports"])))


def _check_each(records: list[object], where: str, fields: dict[str, type]) -> None:
    for index, record in enumerate(records):
        check_fields(record, f"{where}[{index}]", fields, {})


def _check_bench_row(row: Document, where: str) -> None:
    def is_positive(value: object) -> bool:
        return isinstance(value, int | float) and 0 < value < 1e18

    for name in ("wgl_seconds", "native_seconds", "ratio"):
        if not (is_positive(row.setdefault(name, None)) or (row[name] is None and name != "wgl_seconds")):
            raise Damaged(f"{where}.{name} must be a positive number")


def _check_result(name: str, result: Document, where: str) -> None:
    """Check the fields that the summaries and the page read. A part from a later release is passed over."""
    if name == "adapters":
        check_fields(result, where, {"chosen": str, "is_software": bool, "all": list}, {})
        _check_each(result["all"], f"{where}.all", {"name": str, "type": str, "driver": str, "features": list})
    elif name == "bandwidth":
        check_fields(result, where, {"bytes_per_second": int}, {})
    elif name == "cupy":
        check_fields(result, where, {"version": str, "checks": dict}, {})
    elif name == "conform":
        conformance.check(result)
    elif name == "tests":
        check_fields(result, where, {"eligible": int, "counts": dict, "failures": list}, {})
        _check_each(result["failures"], f"{where}.failures", {"test": str, "outcome": str, "detail": str})
    elif name == "bench":
        fields = {"rows": list, "left_out": dict, "failures": dict, "processes": int}
        check_fields(result, where, fields, {"native": str, "native_absence": str})
        result |= {key: result.get(key) for key in ("native", "native_absence")}
        _check_each(result["rows"], f"{where}.rows", {"name": str, "device_bytes": int})
        for index, row in enumerate(result["rows"]):
            _check_bench_row(row, f"{where}.rows[{index}]")
        for row, reason in (result["left_out"] | result["failures"]).items():
            expect(reason, str, f"{where}: the reason for {row}")


def _check(loaded: Document) -> None:
    check_fields(loaded, "the file", {"reports": list}, {})
    if not loaded["reports"]:
        raise Damaged("it has no reports")
    _check_each(loaded["reports"], "reports", {"machine": str, "date": str, "wgl": str, "python": str, "parts": dict})
    for index, report in enumerate(loaded["reports"]):
        for name, part in report["parts"].items():
            where = f"reports[{index}].parts.{name}"
            check_fields(part, where, {"status": str}, {"detail": str, "result": dict})
            if "result" in part:
                _check_result(name, part["result"], f"{where}.result")


def load(path: Path) -> Document:
    """Raise ValueError, naming the file, for anything but a report that this release can read."""
    return documents.load(path, FORMAT, VERSION, _check)


def merge(files: Iterable[Document]) -> Document:
    return document([report for each in files for report in each["reports"]])
