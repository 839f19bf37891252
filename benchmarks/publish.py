"""Measure all of `wgl bench`, and write the figures into docs/performance.md and README.md.

python benchmarks/publish.py             measures, for eight minutes at most, and keeps the run in results.json
python benchmarks/publish.py run.json    publishes what `wgl bench --json` printed earlier; - is standard input
"""

import argparse
import json
import re
import sys
import textwrap
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from wgl.bench.measure import WORKLOADS, measure
from wgl.bench.sides import Options
from wgl.bench.table import HEADINGS, cells, notes, ratio_to_best, span
from wgl.cli.output import progress_bar
from wgl.gpu.core.adapters import find_adapter
from wgl.harness.isolation import TimeLimit

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "benchmarks" / "results.json"
PROCESSES, SECONDS, SECONDS_UNTIL_HUNG = 7, 8 * 60 - 15, 60
HEADLINES = {
    "1,000 copies of 16x16, RGBA32F to RGBA8": "1,000 small copies that convert",
    "1,000 copies of 16x16, RGBA8": "1,000 small copies in one format",
    "2048x2048, RGBA32F to RGBA8": "A 2048 x 2048 copy that converts",
    "2048x2048, RGBA8": "A 2048 x 2048 copy in one format",
    "1,000 draws from C: uniform": "A draw after one new uniform, from C (calling thread)",
    "1,000 draws from C: engine": "A game engine's draw, from C (calling thread)",
    "GLSL frame: materials": "A frame of 1,000 textured objects",
    "GLSL frame: mesh": "A frame of 200,000 triangles",
    "fixed-function frame: gears": "A frame of three gears",
}
_FIGURES = re.compile(r"(?<=<!-- figures -->).*?(?=<!-- end -->)", re.DOTALL)

Run = dict[str, Any]


def measured() -> Run:
    options = Options(is_software=find_adapter().info["adapter_type"] == "CPU")
    with progress_bar() as progress:
        task = progress.add_task("Measuring", total=PROCESSES * len(WORKLOADS))
        limit = TimeLimit(SECONDS_UNTIL_HUNG, time.monotonic() + SECONDS)
        return measure(range(len(WORKLOADS)), PROCESSES, options, lambda: progress.advance(task), limit)


def by_subject(run: Run) -> dict[str, list[dict[str, Any]]]:
    subjects = defaultdict(list)
    for row in run["rows"]:
        subjects[row.get("subject", "pixel work")].append(row)
    return subjects


def table(run: Run) -> str:
    drivers = {"wgl": run["wgl"], "Native": run["native"], "Zink": run.get("zink")}
    lines = [HEADINGS, ("---", *["---:"] * (len(HEADINGS) - 1))]
    for subject, rows in by_subject(run).items():
        lines += [(f"**{subject[0].upper()}{subject[1:]}**", *[""] * (len(HEADINGS) - 1)), *map(cells, rows)]
    clock = "processor time" if run.get("cpu_time") else "elapsed time"
    return "\n".join(
        [
            f"{run['machine']}; {clock}, the median of {run['processes']} processes a side.",
            "",
            *(f"- {side}: {driver}" for side, driver in drivers.items() if driver),
            "",
            *(f"| {' | '.join(line)} |" for line in lines),
            "",
            *(f"{note}\n" for note in notes(run)),
            "![wgl's speed as a multiple of that of the native driver's best process](images/performance.png)",
        ]
    )


def _time(row: dict[str, Any], side: str) -> str:
    if not (seconds := row.get(f"{side}_seconds")):
        return "-"
    # A row of draws makes 1,000, so its milliseconds are the microseconds of one.
    return f"{seconds * 1e3:.1f} {'µs' if row.get('thread_time') else 'ms'}"


def summary(run: Run) -> str:
    """A few rows for the README, and the range over all of them."""
    rows = {row["name"]: row for row in run["rows"] if row["native_runs"]}
    lines = [("Work", "wgl", "Mesa", "Zink"), ("---", "---:", "---:", "---:")]
    for name, label in HEADLINES.items():
        if name in rows:
            lines.append((label, *(_time(rows[name], side) for side in ("wgl", "native", "zink"))))
    ratios = {name: ratio_to_best(row) for name, row in rows.items()}
    extremes = (
        f"Over all {len(rows)} rows, wgl has {span(list(ratios.values()))} times the speed of Mesa's best process. "
        f'It does worst in "{min(ratios, key=ratios.get)}".'
    )
    return "\n".join([*(f"| {' | '.join(line)} |" for line in lines), "", textwrap.fill(extremes, 118)])


def with_figures(page: str, figures: str) -> str:
    """Put the figures between the page's marks, indented if the marks are in a list."""
    if not (found := _FIGURES.search(page)):
        sys.exit("a page lacks its <!-- figures --> and <!-- end --> marks")
    line = page[: found.start()].rpartition("\n")[2]
    indent = "  " if line.startswith(("- ", "  ")) else ""
    return f"{page[: found.start()]}\n\n{textwrap.indent(figures, indent)}\n{indent}{page[found.end() :]}"


def chart(run: Run) -> None:
    from matplotlib import pyplot

    rows = [row for row in reversed(run["rows"]) if row["native_runs"]]
    ratios = [ratio_to_best(row) for row in rows]
    figure, axes = pyplot.subplots(figsize=(9, 1 + len(rows) / 4), layout="constrained")
    colors = ["#2b7bba" if ratio >= 1 else "#d9822b" for ratio in ratios]
    bars = axes.barh([row["name"] for row in rows], [ratio - 1 for ratio in ratios], left=1, color=colors)
    axes.bar_label(bars, [f"{ratio:.2f}" for ratio in ratios], padding=3, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(
        xscale="log",
        xlim=(min(ratios) / 2, max(ratios) * 2),
        xlabel="wgl's speed as a multiple of Mesa's best process, on software adapters",
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs" / "images" / "performance.png", dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("run", nargs="?", type=argparse.FileType(encoding="utf-8"))
    stored = parser.parse_args().run
    run = json.load(stored) if stored else measured()
    if not stored:
        RESULTS.write_text(json.dumps(run, indent=1) + "\n", encoding="utf-8")
    if not run["native"]:
        sys.exit("\n".join([f"there is no native driver to compare with: {run['native_absence']}", *notes(run)]))
    for name, figures in (("docs/performance.md", table(run)), ("README.md", summary(run))):
        page = ROOT / name
        page.write_text(with_figures(page.read_text(encoding="utf-8"), figures), encoding="utf-8")
    chart(run)
    print(summary(run), *notes(run), sep="\n")
    if run.get("failures"):
        sys.exit("Some rows failed. The page says so; fix them and measure again.")


if __name__ == "__main__":
    main()
