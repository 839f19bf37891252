"""`wgl hardware`."""

from pathlib import Path
from typing import Annotated

import typer

from wgl.cli.conform import Html
from wgl.cli.output import FOUND_PROBLEMS, Adapter, check_folders, write
from wgl.conform import results as conformance
from wgl.hardware import page, results
from wgl.hardware.run import make_report
from wgl.harness.documents import Document, to_json


def _print_part(report: Document, name: str) -> None:
    text = results.summarise(report, name).text.replace("\n", f"\n{'':18}")
    print(f"{results.PARTS[name][0]:18}{text}", flush=True)


def publish(document: Document, html: Path, json: Path | None, junit: Path | None) -> None:
    for report in document["reports"]:
        print(report["machine"])
        for name in results.PARTS:
            _print_part(report, name)
    write(html, page.to_html(document))
    if json:
        write(json, to_json(document))
    if junit:
        write(junit, conformance.to_junit(results.conformance_of(document)))


def hardware(
    seconds: Annotated[int, typer.Option(min=30, help="End within this time. Less gives smaller samples.")] = 450,
    adapter: Adapter = None,
    html: Html = Path("wgl-hardware.html"),
    json: Annotated[Path, typer.Option(help="The JSON to write, for `wgl report`.")] = Path("wgl-hardware.json"),
) -> None:
    """Test and time wgl on this machine's GPU, and write one file to send. Exits with 1 if wgl fails anywhere."""
    check_folders(html, json)
    print(f"This takes up to {seconds / 60:.1f} minutes. Leave the machine idle, as it is being timed.", flush=True)
    for name, report in make_report(adapter, seconds):
        _print_part(report, name)
        document = results.document([report])
        json.write_text(to_json(document), encoding="utf-8")  # after each part, in case a driver stops the machine
    print(f"Wrote {json}")
    write(html, page.to_html(document))
    raise typer.Exit(FOUND_PROBLEMS * results.has_problems(document))
