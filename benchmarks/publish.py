"""Measure all of `wgl bench`, and write the figures into docs/performance.md and README.md.

python benchmarks/publish.py             measures, for eight minutes at most, and keeps the run in results.json
python benchmarks/publish.py run.json    publishes what `wgl bench --json` printed earlier; - is standard input
"""

import argparse
import json
import re
import sys
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

from wgl.bench.measure import WORKLOADS, Options, measure
from wgl.bench.table import HEADINGS, cells, ratio_to_best, span
from wgl.cli.output import progress_bar
from wgl.gpu.core.adapters import find_adapter

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "benchmarks" / "results.json"
PROCESSES, SECONDS = 7, 8 * 60
_FIGURES = re.compile(r"(?<=<!-- figures -->).*?(?=<!-- end -->)", re.DOTALL)

Run = dict[str, Any]


def measured() -> Run:
    options = Options(is_software=find_adapter().info["adapter_type"] == "CPU")
    with progress_bar() as progress:
        task = progress.add_task("Measuring", total=PROCESSES * len(WORKLOADS))
        return measure(range(len(WORKLOADS)), PROCESSES, options, lambda: progress.advance(task), SECONDS)


def by_subject(run: Run) -> dict[str, list[dict[str, Any]]]:
    subjects = defaultdict(list)
    for row in run["rows"]:
        subjects[row.get("subject", "pixel work")].append(row)
    return subjects


def table(run: Run) -> str:
    drivers = {"wgl": run["wgl"], "Native": run["native"], "Zink": run.get("zink")}
    lines = [HEADINGS, ("---", *["---:"] * (len(HEADINGS) - 1))]
    for subject, rows in by_subject(run).items():
        lines += [(f"**{subject.capitalize()}**", *[""] * (len(HEADINGS) - 1)), *map(cells, rows)]
    clock = "processor time" if run.get("cpu_time") else "elapsed time"
    return "\n".join(
        [
            f"{run['machine']}; {clock}, the median of {run['processes']} processes a side.",
            "",
            *(f"- {side}: {driver}" for side, driver in drivers.items() if driver),
            "",
            *(f"| {' | '.join(line)} |" for line in lines),
            "",
            "![wgl's speed as a multiple of that of the native driver's best process](images/performance.png)",
        ]
    )


def summary(run: Run) -> str:
    ranges = (
        f"{subject} {span([ratio_to_best(row) for row in rows if row['native_runs']])}"
        for subject, rows in by_subject(run).items()
    )
    return f"As a multiple of the speed of Mesa's best process: {'; '.join(ranges)}."


def with_figures(page: str, figures: str) -> str:
    if not _FIGURES.search(page):
        sys.exit("a page lacks its <!-- figures --> and <!-- end --> marks")
    return _FIGURES.sub(lambda _: figures, page)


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
        sys.exit(f"there is no native driver to compare with: {run['native_absence']}")
    in_list = textwrap.fill(summary(run), 120, initial_indent=" " * 44, subsequent_indent="  ").lstrip()
    for name, figures in (("docs/performance.md", f"\n{table(run)}\n"), ("README.md", in_list)):
        page = ROOT / name
        page.write_text(with_figures(page.read_text(encoding="utf-8"), figures), encoding="utf-8")
    chart(run)
    print(summary(run))


if __name__ == "__main__":
    main()
