"""The error of WGL_DEBUG=state."""

from collections.abc import Sequence


class StateMismatch(AssertionError):
    """A cached result differs from the same result derived again. That is a bug in wgl, not in the program."""


def mismatch(updater: str, field: str, cached: object, fresh: object, calls: Sequence[str] | None) -> StateMismatch:
    recent = ", ".join(calls or ()) or "none"
    return StateMismatch(
        f"{updater} has a stale `{field}`.\n  cached: {cached!r}\n  fresh:  {fresh!r}\n"
        f"  calls since the last draw: {recent}"
    )
