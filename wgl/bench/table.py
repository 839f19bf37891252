"""A run's results as rows of text, for the console and for docs/performance.md."""

from collections import defaultdict
from typing import Any

HEADINGS = ("Work", "wgl, ms", "Native, ms", "Its range", "x native", "x native's best", "x Zink", "x memory copy")


def _number(value: float | None, scale: float = 1) -> str:
    return "-" if value is None else f"{value * scale:.2f}"


def span(values: list[float]) -> str:
    """Format the range of the values, as in "0.60 to 1.25"."""
    ends = dict.fromkeys(_number(end(values, default=None)) for end in (min, max))
    return " to ".join(ends)


def ratio_to_best(row: dict[str, Any]) -> float | None:
    """wgl's median speed as a multiple of that of the native driver's fastest process."""
    return min(row["native_runs"]) / row["wgl_seconds"] if row["native_runs"] else None


def cells(row: dict[str, Any]) -> tuple[str, ...]:
    return (
        row["name"],
        _number(row["wgl_seconds"], 1e3),
        _number(row["native_seconds"], 1e3),
        span([seconds * 1e3 for seconds in row["native_runs"]]),
        _number(row["ratio"]),
        _number(ratio_to_best(row)),
        _number(row.get("zink_ratio")),
        _number(row["memory_copy_ratio"]),
    )


def _rows_by_reason(reasons: dict[str, str]) -> list[str]:
    names = defaultdict(list)
    for name, reason in reasons.items():
        names[reason].append(name)
    return [
        f"{len(rows)} rows, from '{rows[0]}': {why}" if rows[1:] else f"'{rows[0]}': {why}"
        for why, rows in names.items()
    ]


def notes(run: dict[str, Any]) -> list[str]:
    """What a reader of the table must know: which rows use another clock, and which are missing."""
    lines = []
    if any(row.get("thread_time") for row in run["rows"]):
        lines.append(
            "The rows of 1,000 draws or dispatches count the calling thread's processor time. Their milliseconds are "
            "also the microseconds of one."
        )
    lines += [f"Left out {rows}." for rows in _rows_by_reason(run.get("left_out", {}))]
    return lines + [f"Failed {rows}." for rows in _rows_by_reason(run.get("failures", {}))]
