"""`wgl bench`."""

import json
from typing import Annotated

import typer
from rich.table import Column, Table

from wgl.bench.measure import measure
from wgl.bench.workloads import WORKLOADS
from wgl.cli.output import Adapter, AsJson, console, fail, progress_bar
from wgl.gpu.core.adapters import find_adapter


def _number(value: float | None, scale: float = 1) -> str:
    return "-" if value is None else f"{value * scale:.2f}"


def bench(
    only: Annotated[str, typer.Option("--filter", "-k", help="Only work whose name contains this.")] = "",
    processes: Annotated[int, typer.Option(min=1, help="Processes for each side; the median counts.")] = 3,
    adapter: Adapter = None,
    as_json: AsJson = False,
) -> None:
    """Time wgl on your adapter, beside the native GL driver if there is one."""
    indices = [index for index, workload in enumerate(WORKLOADS) if only.lower() in workload.name.lower()]
    if not indices:
        fail(f"no work has {only!r} in its name; try 16x16, 2048 or upload")
    is_software = find_adapter(adapter).info["adapter_type"] == "CPU"
    with progress_bar() as progress:
        task = progress.add_task("Measuring", total=processes * len(indices))
        results = measure(indices, processes, adapter, lambda: progress.advance(task)) | {
            "software_adapter": is_software
        }
    if as_json:
        print(json.dumps(results, indent=2))
        return
    table = Table(
        "Work", *(Column(title, justify="right") for title in ("wgl, ms", "Native, ms", "x native", "x memory copy"))
    )
    for row in results["rows"]:
        table.add_row(
            row["name"],
            _number(row["wgl_seconds"], 1e3),
            _number(row["native_seconds"], 1e3),
            _number(row["ratio"]),
            _number(row["memory_copy_ratio"]),
        )
    console().print(table)
    print(f"wgl: {results['wgl']}\nNative: {results['native'] or 'none, as ' + results['native_absence']}")
    if is_software:
        print("This is a software adapter. The figures say nothing about a GPU.")
