"""`wgl bench`."""

import json
from typing import Annotated

import typer
from rich.table import Column, Table

from wgl.bench.measure import WORKLOADS, measure
from wgl.bench.sides import Options
from wgl.bench.table import HEADINGS, cells, notes
from wgl.cli.output import Adapter, AsJson, console, fail, progress_bar
from wgl.gpu.core.adapters import find_adapter
from wgl.harness.documents import Document


def _chosen(filters: list[str]) -> list[int]:
    names = [workload.name.lower() for workload in WORKLOADS]
    for text in filters:
        if not any(text.lower() in name for name in names):
            fail(f"no work has {text!r} in its name; try 16x16, 2048, upload, draws or frame, or see --list")
    return [index for index, name in enumerate(names) if any(text.lower() in name for text in filters)]


def _print_table(results: Document) -> None:
    table = Table(HEADINGS[0], *(Column(title, justify="right") for title in HEADINGS[1:]))
    for row in results["rows"]:
        table.add_row(*cells(row))
    if results["rows"]:
        console().print(table)
        print(f"wgl: {results['wgl']}\nNative: {results['native'] or 'none, as ' + results['native_absence']}")
    if results["zink"]:
        print(f"Zink: {results['zink']}")
    for note in notes(results):
        print(note)
    if results["software_adapter"]:
        print("This is a software adapter. The figures say nothing about a GPU.")


def bench(
    only: Annotated[
        list[str] | None, typer.Option("--filter", "-k", help="Only work whose name contains this. May be repeated.")
    ] = None,
    processes: Annotated[int, typer.Option(min=1, help="Processes for each side; the median counts.")] = 3,
    zink: Annotated[bool, typer.Option(help="Time Zink too, Mesa's own GL on Vulkan, if it is there.")] = True,
    cpu_time: Annotated[
        bool, typer.Option("--cpu-time", help="Count the processor time of all threads. Steadier on a busy machine.")
    ] = False,
    only_list: Annotated[bool, typer.Option("--list", help="Print the names of the work, and time nothing.")] = False,
    adapter: Adapter = None,
    as_json: AsJson = False,
) -> None:
    """Time wgl on your adapter, beside the native GL driver if there is one."""
    indices = _chosen(only or [""])
    if only_list:
        print(*(WORKLOADS[index].name for index in indices), sep="\n")
        return
    options = Options(adapter, find_adapter(adapter).info["adapter_type"] == "CPU", zink, cpu_time)
    with progress_bar() as progress:
        task = progress.add_task("Measuring", total=processes * len(indices))
        results = measure(indices, processes, options, lambda: progress.advance(task))
    if as_json:
        print(json.dumps(results, indent=2))
    else:
        _print_table(results)
    if failures := results["failures"]:
        fail("; ".join(f"{name}: {reason}" for name, reason in failures.items()))
