"""What the commands share. Names come from drivers and files, so nothing is ever read as markup."""

import io
import sys
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

FOUND_PROBLEMS, USAGE_ERROR = 1, 2

Adapter = Annotated[str | None, typer.Option(help="Part of an adapter's name or back end.", envvar="WGL_ADAPTER")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def escape_what_cannot_be_printed() -> None:
    """A console's encoding may lack the letters of a driver's or a file's name."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def console() -> Console:
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 140)


def complain(message: str) -> None:
    print(f"wgl: {message}", file=sys.stderr)


def fail(message: str) -> NoReturn:
    complain(message)
    raise typer.Exit(USAGE_ERROR)


def check_folders(*paths: Path | None) -> None:
    """Refuse output paths that cannot be written. Call this before the long work whose results go there."""
    for path in filter(None, paths):
        if path.is_dir() or not path.parent.is_dir():
            fail(f"{path}: cannot be written, as it is a folder or its folder does not exist")


def write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8")
    print(f"Wrote {path}")


def progress_bar() -> Progress:
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    return Progress(*columns, console=Console(stderr=True))
