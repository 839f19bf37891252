"""Runs a program on each driver for one comparison."""

import os
import platform
import shlex
import signal
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from wgl.compare import native, on_wgl
from wgl.compare.frames import Recording, recording_of
from wgl.compare.results import Program, Run
from wgl.compare.verdicts import Status, judge
from wgl.harness.system_driver import Unavailable
from wgl.shim.guest import Settings
from wgl.shim.launch import LaunchError, Streams, launch
from wgl.shim.patching import patched

NATIVE = "native"
_KEPT_OUTPUT = 8000  # how many bytes are kept from the end of the program's output


@dataclass(frozen=True)
class Plan:
    command: Sequence[str]
    frames: int
    tolerance: int
    patience: float  # seconds to wait for a frame
    gl_version: str | None = None


def _record(plan: Plan, driver: str, provides_context: bool) -> Recording:
    # The program is stopped at its last frame, so any buffered output would be lost.
    with tempfile.TemporaryFile() as output, patched(os.environ, {"PYTHONUNBUFFERED": "1"}):
        streams = Streams(output.fileno(), output.fileno())
        try:
            if driver == NATIVE:
                outcome = native.launch_natively(
                    plan.command, plan.frames, plan.gl_version, provides_context, streams, plan.patience
                )
            else:
                outcome = launch(
                    plan.command,
                    Settings(keeps_picture=True, tool=on_wgl.TOOL, tool_arguments=[str(plan.frames)]),
                    gl_version=plan.gl_version,
                    adapter=driver,
                    streams=streams,
                    patience=plan.patience,
                )
        except LaunchError as error:
            recording = Recording(failure=str(error))
        else:
            if outcome.status in (-signal.SIGINT, -signal.SIGTERM):  # the user meant to stop the whole comparison
                raise KeyboardInterrupt
            recording = recording_of(outcome, plan.patience)
        output.seek(max(output.seek(0, os.SEEK_END) - _KEPT_OUTPUT, 0))
        recording.output = output.read().decode(errors="replace")
    return recording


def _run_of(driver: str, recording: Recording) -> Run:
    machine = f"{platform.system()} {platform.machine()}"
    return Run(
        driver,
        machine,
        recording.renderer,
        recording.version,
        recording.frames,
        bits=recording.bits,
        output=recording.output,
        failure=recording.failure,
    )


def _name_of(command: Sequence[str]) -> str:
    """Return the command without the program's directory, so that runs from different machines can be merged."""
    return shlex.join([Path(command[0]).name, *command[1:]])


def compare(plan: Plan, adapters: Sequence[str], announce: Callable[[str], None]) -> Program:
    """Run the program on each adapter and on the native driver.

    wgl runs first, because that reveals how the program gets its context.
    """
    provides_context = False

    def record(driver: str, again: bool = False) -> Recording:
        announce(f"Running on {driver}{' again' * again}")
        return _record(plan, driver, provides_context)

    with native.ensure_display():
        recordings = {adapter: record(adapter) for adapter in adapters}
        provides_context = any(each.has_no_context for each in recordings.values())
        try:
            if any(each.has_own_contexts for each in recordings.values()):
                raise Unavailable("the program makes its contexts with wgl itself")
            first = _run_of(NATIVE, record(NATIVE))
        except Unavailable as reason:
            first = _run_of(NATIVE, Recording())
            first.absent = str(reason)
        program = Program(
            _name_of(plan.command), plan.tolerance, [first, *map(_run_of, recordings, recordings.values())]
        )

        # Repeat the reference run, and each run that differs from it, to see whether the program is deterministic.
        verdict = judge(program)
        for run, frames in zip(program.runs, verdict.frames, strict=True):
            differs = any(each.status is Status.DIFFERS for each in frames.values())
            if not run.failure and (differs or run is program.reference):
                second = record(run.driver, again=True)
                run.repeat = second.frames
                if second.failure:
                    run.failure, run.output = f"on its second run {second.failure}", second.output
    return program
