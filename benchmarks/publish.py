"""Put a run into docs/performance.md, as its table and its chart.

wgl bench --processes 5 --json | python benchmarks/publish.py
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

from matplotlib import pyplot

DOCS = Path(__file__).resolve().parent.parent / "docs"


def table(run: dict[str, Any]) -> str:
    lines = [
        f"{run['machine']}; median of {run['processes']} processes a side.",
        "",
        f"- wgl: {run['wgl']}",
        f"- Mesa: {run['native']}",
        "",
        "| Work | wgl, ms | Mesa, ms | Speed, x Mesa | Goal | Speed, x memory copy |",
        "| --- | ---: | ---: | ---: | --- | ---: |",
    ]
    for row in run["rows"]:
        least, memory = row["least_ratio"], row["memory_copy_ratio"]
        goal = "" if least is None else f"{least:g}, {'met' if row['ratio'] >= least else '**missed**'}"
        times = f"{row['wgl_seconds'] * 1e3:.1f} | {row['native_seconds'] * 1e3:.1f}"
        lines.append(f"| {row['name']} | {times} | {row['ratio']:.2f} | {goal} | {f'{memory:.3f}' if memory else ''} |")
    return "\n".join(lines)


def chart(run: dict[str, Any]) -> None:
    rows = run["rows"][::-1]
    ratios = [row["ratio"] for row in rows]
    figure, axes = pyplot.subplots(figsize=(9, 6), layout="constrained")
    colors = ["#2b7bba" if ratio >= 1 else "#d9822b" for ratio in ratios]
    bars = axes.barh([row["name"] for row in rows], [ratio - 1 for ratio in ratios], left=1, color=colors)
    axes.bar_label(bars, [f"{ratio:.2f}" for ratio in ratios], padding=3, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(
        xscale="log",
        xlim=(min(ratios) / 2, max(ratios) * 2),
        xlabel="wgl's speed as a multiple of Mesa's, on software adapters",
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
