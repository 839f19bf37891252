"""`wgl conform`."""

import re
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table

from wgl.cli.output import FOUND_PROBLEMS, check_folders, console, fail, progress_bar, write
from wgl.conform import cases, results
from wgl.conform.drivers import NATIVE
from wgl.conform.run import key_of, run
from wgl.gpu.core.adapters import INSTALL_HINT, describe, list_adapters
from wgl.harness.documents import Document, to_json

Html = Annotated[Path, typer.Option(help="The HTML report to write.")]
Junit = Annotated[Path | None, typer.Option(help="Also write JUnit XML here.")]
_SHOWN_FAILURES = 12
_COLUMNS = (*results.STATUSES, "known")


def publish(document: Document, html: Path, json: Path | None, junit: Path | None) -> None:
    table = Table("Driver", "Machine", *(status.capitalize() for status in _COLUMNS))
    notes = []
    for each in document["runs"]:
        counts = Counter(map(results.standing, each["results"].values()))
        table.add_row(each["driver"], each["machine"], *(str(counts[status]) for status in _COLUMNS))
        notes += [f"{each['driver']} did not run: {each[why]}" for why in ("absent", "failure") if why in each]
        failures = [
            f"{each['driver']}: {key}: {result.get('detail', result['status'])}"
            for key, result in each["results"].items()
            if results.standing(result) in results.FAILURES
        ]
        notes += failures[:_SHOWN_FAILURES] + [f"... and {len(failures) - _SHOWN_FAILURES} more"] * (
            len(failures) > _SHOWN_FAILURES
        )
    console().print(table)
    print(*notes, sep="\n", end="\n" * bool(notes))
    for path, render in ((html, results.to_html), (json, to_json), (junit, results.to_junit)):
        if path:
            write(path, render(document))


def conform(
    driver: Annotated[
        list[str] | None, typer.Option(help="'native', part of an adapter's name, or module:Class. All by default.")
    ] = None,
    filter: Annotated[
        str, typer.Option("--filter", "-k", help="Only cases whose name matches this regular expression.")
    ] = "",
    seed: Annotated[int, typer.Option(help="Picks the sample. Use one seed on all machines.")] = 1,
    count: Annotated[int, typer.Option(min=0, help="Sampled copies and uploads for each profile.")] = 48,
    timeout: Annotated[float, typer.Option(min=0.1, help="Seconds after which a case counts as hung.")] = 30,
    html: Html = Path("wgl-conform.html"),
    json: Annotated[Path, typer.Option(help="The JSON to write, for `wgl report`.")] = Path("wgl-conform.json"),
    junit: Junit = None,
) -> None:
    """Run copies, uploads, errors, draws and shaders on every driver here. Exits with 1 on a new difference."""
    check_folders(html, json, junit)
    try:
        chosen = [case for case in cases.matrix(seed, count) if re.search(filter, key_of(case), re.IGNORECASE)]
    except re.error as error:
        fail(f"--filter {filter!r} is no regular expression: {error}")
    if not chosen:
        fail(f"no case matches {filter!r}; names look like copy/gles/2D-to-3D/RGBA8-to-RGB565")
    names = list(dict.fromkeys(driver or [*map(describe, list_adapters()), NATIVE]))
    with progress_bar() as progress:
        tasks = {name: progress.add_task(name, total=len(chosen)) for name in names}
        document = run(names, chosen, seed, timeout, lambda name, done: progress.advance(tasks[name], done))
    publish(document, html, json, junit)
    if not any(each["results"] for each in document["runs"]):
        fail(f"no driver ran. {INSTALL_HINT}")
    raise typer.Exit(FOUND_PROBLEMS * results.has_failures(document))
