"""A run's results as rows of text, for the console and for docs/performance.md."""

from typing import Any

HEADINGS = ("Work", "wgl, ms", "Native, ms", "Its range", "x native", "x native's best", "x Zink", "x memory copy")


def _number(value: float | None, scale: float = 1) -> str:
    return "-" if value is None else f"{value * scale:.2f}"


def span(values: list[float]) -> str:
    """The least and the greatest."""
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
