"""`wgl run` and `wgl check`."""

import json
import logging
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from PIL import Image

from wgl.check import FORMAT_VERSION, Checker
from wgl.cli.output import FOUND_PROBLEMS, USAGE_ERROR, AsJson, fail
from wgl.errors import AdapterError
from wgl.ops.debug import logger
from wgl.shim import run_script

Script = Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A PyOpenGL or wgl script.")]
Arguments = Annotated[
    list[str] | None, typer.Argument(help="Passed to the script. Put -- first if they clash with these.")
]


class Target(StrEnum):
    gles = "gles"
    core = "core"


def _reporting(script: Path, level: int, action: Callable[[], Any]) -> tuple[Any, bool]:
    """Run a script, showing wgl's messages, which PyOpenGL's exceptions lack. Also says whether it failed."""
    handler = logging.StreamHandler()
    handler.setLevel(level)
    handler.setFormatter(logging.Formatter("wgl: %(message)s"))
    logger.addHandler(handler)
    try:
        return action(), False
    except AdapterError:
        raise
    except Exception as error:
        frames = error.__traceback__
        while frames and frames.tb_frame.f_code.co_filename != str(script.resolve()):
            frames = frames.tb_next
        traceback.print_exception(type(error), error, frames or error.__traceback__)
        return None, True
    finally:
        logger.removeHandler(handler)


def run(
    script: Script,
    arguments: Arguments = None,
    screenshot: Annotated[Path | None, typer.Option(help="Run with no display, and save the last frame here.")] = None,
    frames: Annotated[int | None, typer.Option(min=1, help="Stop after this many frames; 1 with --screenshot.")] = None,
    verbose: Annotated[bool, typer.Option(help="Tell of slow paths too.")] = False,
) -> None:
    """Run an unmodified PyOpenGL script on wgl."""
    if screenshot and Image.registered_extensions().get(screenshot.suffix.lower()) not in Image.SAVE:
        fail(f"{screenshot}: give the screenshot an image's extension, such as .png")
    options: dict[str, Any] = {"frames": frames or 1, "headless": True} if screenshot else {"frames": frames}
    screenshot = screenshot and screenshot.resolve()  # the script may change directory
    level = logging.WARNING if verbose else logging.ERROR
    picture, failed = _reporting(script, level, lambda: run_script(script, arguments or (), **options))
    if failed:
        raise typer.Exit(1)
    if screenshot:
        if picture is None:
            fail(f"{script} left no frame to save")
        Image.fromarray(picture).convert("RGB").save(screenshot)


def check(
    script: Script,
    arguments: Arguments = None,
    target: Annotated[
        list[Target] | None, typer.Option(help="Also report calls that this profile would refuse.")
    ] = None,
    frames: Annotated[int, typer.Option(min=1, help="Stop after this many frames.")] = 10,
    as_json: AsJson = False,
) -> None:
    """Report where a script's results are undefined, unportable or surprising.

    Exits with 1 if there are findings, and with 2 if the script itself fails.
    """
    checker = Checker(target or ())
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        try:
            _, failed = _reporting(script, logging.ERROR, lambda: checker.run(script, arguments or (), frames))
        except SystemExit as exit:
            print(f"wgl: {script} exited with {exit.code}", file=sys.stderr)
            failed = True
    places = checker.places
    if as_json:
        findings = [asdict(place) for place in places]
        print(
            json.dumps(
                {"format": "wgl-check", "version": FORMAT_VERSION, "script_failed": failed, "findings": findings},
                indent=2,
            )
        )
    else:
        for place in places:
            file = Path(place.file)
            shown = file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
            times = "once" if place.count == 1 else f"{place.count} times"
            print(
                f"{shown}:{place.line}: {place.kind}: {place.call}: {place.problem} ({times})\n    fix: {place.advice}"
            )
        print(f"{len(places) or 'No'} finding{'s' * (len(places) != 1)}{', before the script failed' * failed}.")
    raise typer.Exit(USAGE_ERROR if failed else FOUND_PROBLEMS if places else 0)
