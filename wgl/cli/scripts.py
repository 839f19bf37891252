"""`wgl run` and `wgl check`."""

import ctypes
import json
import os
import signal
import sys
from contextlib import suppress
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from PIL import Image

from wgl.check import FORMAT_VERSION, Place, checker
from wgl.cli.output import FOUND_PROBLEMS, USAGE_ERROR, Adapter, AsJson, complain, fail
from wgl.shim.guest import Settings
from wgl.shim.launch import LaunchError, Streams, launch


class Target(StrEnum):
    gles = "gles"
    core = "core"
    webgpu = "webgpu"


class Highest(StrEnum):
    v3_3 = "3.3"
    v4_5 = "4.5"
    v4_6 = "4.6"


Script = Annotated[str, typer.Argument(metavar="SCRIPT | -- PROGRAM", help="A Python script, or any program.")]
Arguments = Annotated[list[str] | None, typer.Argument(help="Passed to it. Put -- first if they clash with these.")]
GlVersion = Annotated[Highest | None, typer.Option(help="The highest desktop version to give it. 4.6 by default.")]


def _exit_as(status: int) -> NoReturn:
    """Exit as the program did. A negative status is a signal, which is raised in this process too."""
    if status < 0 and sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a core dump of this process would replace the program's
        with suppress(OSError):  # SIGKILL has no handler to reset
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    raise typer.Exit(ctypes.c_int32(status).value)  # Windows' statuses are unsigned, and Python exits with a C long


def run(
    script: Script,
    arguments: Arguments = None,
    screenshot: Annotated[
        Path | None, typer.Option(help="Save the last frame here. A glfw script then needs no display.")
    ] = None,
    frames: Annotated[int | None, typer.Option(min=1, help="Stop after this many frames; 1 with --screenshot.")] = None,
    verbose: Annotated[
        bool, typer.Option(help="Tell of slow paths, and of what EGL, GLX and WGL refuse, too.")
    ] = False,
    gl_version: GlVersion = None,
    adapter: Adapter = None,
) -> None:
    """Run an unmodified script or program on wgl. Exits with its status, or with 2 if it could not be put on wgl."""
    if screenshot and Image.registered_extensions().get(screenshot.suffix.lower()) not in Image.SAVE:
        fail(f"{screenshot}: give the screenshot an image's extension, such as .png")
    if screenshot and not screenshot.parent.is_dir():
        fail(f"{screenshot}: its folder does not exist")
    settings = Settings(frames or 1, True, verbose) if screenshot else Settings(frames, False, verbose)
    command = [script, *(arguments or ())]
    try:
        outcome = launch(command, settings, is_headless=bool(screenshot), gl_version=gl_version, adapter=adapter)
    except LaunchError as error:
        fail(str(error))
    if screenshot and (picture := outcome.picture) is not None and not outcome.status:
        Image.fromarray(picture).convert("RGB").save(screenshot)
    elif screenshot and not outcome.status:
        fail(f"{script} left no frame to save")
    _exit_as(outcome.status)


def _print_findings(places: list[Place], failed: bool) -> None:
    for place in places:
        file = Path(place.file)
        shown = file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
        times = "once" if place.count == 1 else f"{place.count} times"
        print(f"{shown}:{place.line}: {place.kind}: {place.call}: {place.problem} ({times})")
        if place.shader:
            text = f": {place.shader_text}" if place.shader_text else ""
            line = f", line {place.shader_line}" if place.shader_line else ""  # SPIR-V has none
            print(f"    {place.shader} shader{line}{text}")
        print(f"    fix: {place.advice}")
    print(f"{len(places) or 'No'} finding{'s' * (len(places) != 1)}{', before the script failed' * failed}.")


def check(
    script: Script,
    arguments: Arguments = None,
    target: Annotated[
        list[Target] | None, typer.Option(help="Also report what this profile would refuse, or what WebGPU lacks.")
    ] = None,
    frames: Annotated[int, typer.Option(min=1, help="Stop after this many frames.")] = 10,
    as_json: AsJson = False,
    gl_version: GlVersion = None,
    adapter: Adapter = None,
) -> None:
    """Report where a script's or a program's results are undefined, unportable or surprising.

    Exits with 1 if there are findings, and with 2 if the program itself fails.
    """
    settings = Settings(frames, tool="wgl.check.checker:check_this_process", tool_arguments=target or ())
    command, streams = [script, *(arguments or ())], Streams(stdout=sys.stderr.fileno() if as_json else None)
    try:
        outcome = launch(command, settings, is_headless=True, gl_version=gl_version, adapter=adapter, streams=streams)
    except LaunchError as error:
        fail(str(error))
    if failed := outcome.status != 0:
        complain(f"{script} exited with {outcome.status}")
    places = checker.gather(outcome.reports_of("findings"))
    if as_json:
        findings = [asdict(place) for place in places]
        document = {"format": "wgl-check", "version": FORMAT_VERSION, "script_failed": failed, "findings": findings}
        print(json.dumps(document, indent=2))
    else:
        _print_findings(places, failed)
    raise typer.Exit(USAGE_ERROR if failed else FOUND_PROBLEMS if places else 0)
