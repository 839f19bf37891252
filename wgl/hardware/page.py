"""The page of one or more hardware reports: a single file, in which all text from a report is escaped."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from wgl.bench.table import notes
from wgl.conform import results as conformance
from wgl.hardware import results
from wgl.hardware.results import Summary, result_of
from wgl.harness.documents import Document

_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "SwiftShader", "Software Renderer", "Basic Render", "GDI Generic")


def _element(tag: str, content: str | Summary) -> str:
    text, is_problem = content if isinstance(content, Summary) else (content, False)
    return f"<{tag}{' class=problem' * is_problem}>{escape(text)}</{tag}>"


def _table(kind: str, headings: Sequence[str], rows: Iterable[Sequence[str | Summary]]) -> str:
    head = "".join(_element("th", heading) for heading in headings)
    body = "\n".join(f"<tr>{''.join(_element('td', cell) for cell in row)}</tr>" for row in rows)
    return f"<table class={kind}><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"


def bandwidth_share(row: Document, bandwidth: Document | None) -> float | None:
    """The bytes that a row of copies reads and writes in a second, as a share of what the device can move."""
    if not (row["device_bytes"] and bandwidth and bandwidth["bytes_per_second"]):
        return None
    return row["device_bytes"] / row["wgl_seconds"] / bandwidth["bytes_per_second"]


def _bench_cells(row: Document, bandwidth: Document | None) -> list[str]:
    times = (f"{seconds * 1e3:.2f}" if seconds else "-" for seconds in (row["wgl_seconds"], row["native_seconds"]))
    share = bandwidth_share(row, bandwidth)
    return [row["name"], *times, f"{row['ratio']:.2f}" if row["ratio"] else "-", f"{share:.1%}" if share else "-"]


def _bench_section(report: Document, bench: Document) -> Iterator[str]:
    yield _element("h3", "Benchmark")
    lines = [f"Native: {bench['native'] or 'none'}. Processes for each side: at least {bench['processes']}."]
    if bench.get("software_adapter"):
        lines.append("This is a software adapter. The figures say nothing about a GPU.")
    elif any(name in (bench["native"] or "") for name in _SOFTWARE_RENDERERS):
        lines.append("The native driver is a software one, not the GPU's own GL, so the ratios flatter wgl.")
    yield from (_element("p", line) for line in (*lines, *notes(bench)))
    rows = (_bench_cells(row, result_of(report, "bandwidth")) for row in bench["rows"])
    yield _table("figures", ("Work", "wgl, ms", "Native, ms", "x native", "Of the bandwidth"), rows)


def _machine_section(title: str, report: Document) -> Iterator[str]:
    yield _element("h2", title)
    yield _element("p", f"wgl {report['wgl']} on Python {report['python']}, {report['date']}.")
    if adapters := result_of(report, "adapters"):
        rows = ([each["name"], each["type"], each["driver"], str(len(each["features"]))] for each in adapters["all"])
        yield _table("adapters", ("Adapter", "Type", "Driver", "Features"), rows)
    if (tests := result_of(report, "tests")) and tests["failures"]:
        yield _element("h3", "Tests that did not pass")
        rows = ([each["test"], each["outcome"], each["detail"]] for each in tests["failures"])
        yield _table("tests", ("Test", "Outcome", "Detail"), rows)
    if bench := result_of(report, "bench"):
        yield from _bench_section(report, bench)


def to_html(document: Document) -> str:
    reports = document["reports"]
    titles = [f"{number}. {report['machine']}" for number, report in enumerate(reports, 1)]
    summaries: Iterator[list[str | Summary]] = (
        [title, *(results.summarise(report, name) for report in reports)] for name, (title, _) in results.PARTS.items()
    )
    body = [_table("summary", ("", *titles), summaries)]
    for title, report in zip(titles, reports, strict=True):
        body += _machine_section(title, report)
    if (merged := results.conformance_of(document))["runs"]:
        body.append(
            f'<h2>Conformance</h2><iframe title=Conformance srcdoc="{escape(conformance.to_html(merged))}"></iframe>'
        )
    page = Path(__file__).with_name("report.html").read_text(encoding="utf-8").replace("{{BODY}}", "\n".join(body))
    return page.encode(errors="replace").decode()  # JSON can hold half of a surrogate pair, and a file cannot
