"""`wgl compare`."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from wgl.cli.output import FOUND_PROBLEMS, USAGE_ERROR, check_folders, fail, write
from wgl.cli.scripts import Arguments, GlVersion, Script
from wgl.compare import report, run
from wgl.compare.likeness import DEFAULT_TOLERANCE
from wgl.compare.results import Program, Run
from wgl.compare.verdicts import Comparison, Conclusion, Status, Verdict, judge
from wgl.gpu.core.adapters import INSTALL_HINT, describe, find_adapter, list_adapters
from wgl.shim.launch import LaunchError, command_line

_EXIT_STATUS = {
    Conclusion.AGREE: 0,
    Conclusion.DIFFER: FOUND_PROBLEMS,
    Conclusion.NONDETERMINISTIC: FOUND_PROBLEMS,
    Conclusion.FAILED: USAGE_ERROR,
}
_SHOWN_FRAMES = 3
_SHOWN_OUTPUT = 12  # lines


def _print_run(run: Run, frames: dict[str, Comparison]) -> None:
    counts = Counter(each.status for each in frames.values())
    states = [f"{count} {status}" for status, count in counts.items()]
    states += [f"{what}: {why}" for what, why in (("not run", run.absent), ("failed", run.failure)) if why]
    print(f"  {run.driver}{f' ({run.file})' if run.file else ''}: {', '.join(states)}")
    problems = [(label, each) for label, each in frames.items() if each.status in (Status.DIFFERS, Status.UNSTABLE)]
    for label, comparison in problems[:_SHOWN_FRAMES]:
        print(f"    {label}: {comparison.detail}")
    for line in run.output.splitlines()[-_SHOWN_OUTPUT:] if run.failure else ():
        print(f"    | {line}")


def publish(programs: Sequence[Program], html: Path | None, json: Path | None) -> list[Verdict]:
    judged = [(program, judge(program)) for program in programs]
    for program, verdict in judged:
        print(program.name)
        for each, frames in zip(program.runs, verdict.frames, strict=True):
            _print_run(each, frames)
        print(verdict.summary)
    if html:
        write(html, report.to_html(judged))
    if json:
        write(json, report.to_json(judged))
    return [verdict for _, verdict in judged]


def compare(
    script: Script,
    arguments: Arguments = None,
    frames: Annotated[int, typer.Option(min=1, help="Compare this many frames.")] = 10,
    html: Annotated[Path | None, typer.Option(help="Write a page with the frames side by side.")] = None,
    json: Annotated[Path | None, typer.Option(help="Write the frames and verdicts, for `wgl report`.")] = None,
    tolerance: Annotated[
        int, typer.Option(min=0, max=255, help="How far a flat colour may be off, in steps of 255.")
    ] = DEFAULT_TOLERANCE,
    timeout: Annotated[float, typer.Option(min=0.1, help="End a run after so many seconds without a frame.")] = 60,
    gl_version: GlVersion = None,
    adapter: Annotated[
        list[str] | None, typer.Option(help="Part of an adapter's name or back end. All by default.")
    ] = None,
) -> None:
    """Run a script or a program on the native driver and on each adapter, and compare its frames.

    Exits with 0 if they agree, 1 if they do not, and 2 if the program fails.
    """
    check_folders(html, json)
    command = [script, *(arguments or ())]
    try:
        command_line(command)
    except LaunchError as error:
        fail(str(error))
    adapters = list(dict.fromkeys(map(describe, map(find_adapter, adapter) if adapter else list_adapters())))
    if sys.platform == "win32" and not adapter:  # wgpu's GL back end would be given wgl's own opengl32.dll
        adapters = [each for each in adapters if not each.endswith("via OpenGL")]
    if not adapters:
        fail(f"wgpu found no adapter. {INSTALL_HINT}")
    plan = run.Plan(command, frames, tolerance, timeout, gl_version)
    program = run.compare(plan, adapters, lambda step: print(step, file=sys.stderr))
    [verdict] = publish([program], html, json)
    raise typer.Exit(_EXIT_STATUS[verdict.conclusion])
