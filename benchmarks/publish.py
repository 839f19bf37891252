"""Put a run into docs/performance.md, as its table and its chart.

wgl bench --processes 5 --json | python benchmarks/publish.py
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

from wgl.bench.table import HEADINGS, cells, ratio_to_best

DOCS = Path(__file__).resolve().parent.parent / "docs"


def table(run: dict[str, Any]) -> str:
    drivers = {"wgl": run["wgl"], "Native": run["native"], "Zink": run.get("zink")}
    rows = [HEADINGS, ("---", *["---:"] * (len(HEADINGS) - 1)), *map(cells, run["rows"])]
    return "\n".join(
        [
            f"{run['machine']}; median of {run['processes']} processes a side.",
            "",
            *(f"- {side}: {driver}" for side, driver in drivers.items() if driver),
            "",
            *(f"| {' | '.join(row)} |" for row in rows),
        ]
    )


def chart(run: dict[str, Any]) -> None:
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
    figure.savefig(DOCS / "images" / "performance.png", dpi=100)


if __name__ == "__main__":
    results = json.load(sys.stdin)
    page = DOCS / "performance.md"
    page.write_text(
        re.sub(
            r"(?s)(<!-- table -->).*(<!-- end -->)",
            lambda match: f"{match[1]}\n{table(results)}\n{match[2]}",
            page.read_text(),
        )
    )
    chart(results)
