"""The `wgl` command."""

import sys
from typing import Annotated

import typer

from wgl.cli import bench, compare, conform, hardware, info, libraries, report, scripts, sheet, translate
from wgl.cli.help import Command, Group
from wgl.cli.output import USAGE_ERROR, complain, escape_what_cannot_be_printed
from wgl.errors import AdapterError, GLError
from wgl.version import __version__

app = typer.Typer(
    cls=Group,
    help="OpenGL on WebGPU.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_PASSES_ARGUMENTS = {"ignore_unknown_options": True}

app.command(cls=Command)(sheet.sheet)
app.command(cls=Command, context_settings=_PASSES_ARGUMENTS)(scripts.run)
app.command(cls=Command, context_settings=_PASSES_ARGUMENTS)(scripts.check)
app.command(cls=Command)(translate.translate)
app.command(cls=Command, context_settings=_PASSES_ARGUMENTS)(compare.compare)
app.command(cls=Command)(conform.conform)
app.command(cls=Command)(report.report)
app.command(cls=Command)(bench.bench)
app.command(cls=Command)(hardware.hardware)
app.command(cls=Command)(info.info)
app.command(cls=Command)(libraries.libraries)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"wgl {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    escape_what_cannot_be_printed()
    try:
        app(prog_name="wgl")
    except (AdapterError, GLError, OSError) as error:
        complain(str(error))
        sys.exit(USAGE_ERROR)
