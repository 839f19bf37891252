"""`wgl report`."""

from pathlib import Path
from typing import Annotated

import typer

from wgl.cli import compare, conform, hardware
from wgl.cli.output import check_folders, fail
from wgl.compare import results as comparisons
from wgl.conform import results as conformance
from wgl.hardware import results as hardware_reports
from wgl.harness.documents import format_of


def report(
    runs: Annotated[list[Path], typer.Argument(help="JSON files from one of `wgl conform`, `compare` and `hardware`.")],
    html: conform.Html = Path("wgl-report.html"),
    json: Annotated[Path | None, typer.Option(help="Also write the merged JSON here.")] = None,
    junit: conform.Junit = None,
) -> None:
    """Merge runs from several machines into one report."""
    check_folders(html, json, junit)
    for path in (html, json, junit):
        if path and path.exists() and any(path.samefile(run) for run in runs if run.exists()):
            fail(f"{path} is one of the runs; write the report elsewhere")
    try:
        if (format := format_of(runs[0])) == hardware_reports.FORMAT:
            hardware.publish(hardware_reports.merge(map(hardware_reports.load, runs)), html, json, junit)
        elif format != comparisons.FORMAT:
            conform.publish(conformance.merge([conformance.load(path) for path in runs]), html, json, junit)
        elif junit:
            fail(f"--junit is for runs of `wgl conform`, and {runs[0]} is from `wgl compare`")
        else:
            compare.publish(comparisons.merge(each for path in runs for each in comparisons.load(path)), html, json)
    except ValueError as error:
        fail(str(error))
