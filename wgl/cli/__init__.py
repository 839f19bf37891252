"""The `wgl` command."""

import sys

import typer

from wgl.cli import bench, conform, info, scripts, sheet
from wgl.cli.output import USAGE_ERROR, complain, escape_what_cannot_be_printed
from wgl.errors import AdapterError, GLError

app = typer.Typer(
    help="OpenGL's texture and pixel path on WebGPU.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
_PASSES_ARGUMENTS = {"ignore_unknown_options": True}

app.command()(sheet.sheet)
app.command(context_settings=_PASSES_ARGUMENTS)(scripts.run)
app.command(context_settings=_PASSES_ARGUMENTS)(scripts.check)
app.command()(conform.conform)
app.command()(conform.report)
app.command()(bench.bench)
app.command()(info.info)


def main() -> None:
    escape_what_cannot_be_printed()
    try:
        app(prog_name="wgl")
    except (AdapterError, GLError, OSError) as error:
        complain(str(error))
        sys.exit(USAGE_ERROR)
