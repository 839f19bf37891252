"""Judges a program's frames: the drivers agree, they differ, or the program is not deterministic."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from wgl.compare.likeness import Mark, likeness
from wgl.compare.results import Program, Run


class Status(StrEnum):
    """The result of comparing one frame of one run."""

    REFERENCE = "reference"
    SAME = "same"
    CLOSE = "close"
    DIFFERS = "differs"
    UNSTABLE = "unstable"


class Conclusion(StrEnum):
    AGREE = "agree"
    DIFFER = "differ"
    NONDETERMINISTIC = "nondeterministic"
    FAILED = "failed"


class Comparison(NamedTuple):
    status: Status
    detail: str
    marks: np.ndarray | None = None


class Verdict(NamedTuple):
    conclusion: Conclusion
    summary: str
    frames: list[dict[str, Comparison]]  # for each run, by label


def _compare(expected: np.ndarray | None, actual: np.ndarray | None, tolerance: int) -> Comparison:
    if expected is None or actual is None:
        return Comparison(Status.DIFFERS, "it is missing" if actual is None else "the reference has no such frame")
    if expected.shape != actual.shape:
        sizes = [f"{each.shape[1]}x{each.shape[0]}" for each in (actual, expected)]
        return Comparison(Status.DIFFERS, f"it is {sizes[0]}, and the reference {sizes[1]}")
    marks, agrees, largest = likeness(expected, actual, tolerance)
    if not largest:
        return Comparison(Status.SAME, "every pixel is the same", marks)
    wrong, changed = np.count_nonzero(marks == Mark.WRONG), np.count_nonzero(marks)
    if agrees:
        strays = f", but for {wrong} stray" * bool(wrong)
        return Comparison(Status.CLOSE, f"{changed} of {marks.size} pixels vary as GL allows{strays}", marks)
    return Comparison(Status.DIFFERS, f"{wrong} of {marks.size} pixels differ, by up to {largest} of 255", marks)


def _changes(run: Run, label: str) -> bool:
    """Return whether a frame changed between two runs on one driver.

    Drivers are deterministic, so any change counts.
    """
    if run.repeat is None:
        return False
    first, second = run.frames.get(label), run.repeat.get(label)
    return first is not second if first is None or second is None else not np.array_equal(first, second)


def _judge_frame(program: Program, reference: Run, run: Run, label: str) -> Comparison:
    tolerance = max(program.tolerance, math.ceil(255 / (2 ** min(reference.bits, run.bits) - 1)) - 1)
    if run is not reference:
        comparison = _compare(reference.frames.get(label), run.frames.get(label), tolerance)
    elif _changes(run, label) and run.repeat is not None:
        comparison = _compare(run.frames.get(label), run.repeat.get(label), tolerance)
    else:
        comparison = Comparison(Status.REFERENCE, "")
    changing = next((each for each in (reference, run) if _changes(each, label)), None)
    if comparison.status is Status.DIFFERS and changing:
        return comparison._replace(status=Status.UNSTABLE, detail=f"it changes from run to run on {changing.driver}")
    return Comparison(Status.REFERENCE, "the others are compared with this") if run is reference else comparison


def _conclude(program: Program, frames: list[dict[str, Comparison]]) -> tuple[Conclusion, str]:
    def drivers_with(status: Status) -> list[str]:
        pairs = zip(program.runs, frames, strict=True)
        return [run.driver for run, judged in pairs if any(each.status is status for each in judged.values())]

    if failed := [run.driver for run in program.runs if run.failure]:
        return Conclusion.FAILED, f"The program failed on {' and '.join(failed)}."
    if program.reference and (differing := drivers_with(Status.DIFFERS)):
        return Conclusion.DIFFER, f"The drivers differ: {program.reference.driver} against {' and '.join(differing)}."
    if drivers_with(Status.UNSTABLE):
        return Conclusion.NONDETERMINISTIC, (
            "The program is not deterministic: its frames change from run to run on one driver. "
            "Give it a fixed time step and seed, and look for undefined results with `wgl check`."
        )
    if (count := sum(map(bool, frames))) < 2:
        return Conclusion.FAILED, "Only one driver ran. `wgl report` compares its JSON with another machine's."
    return Conclusion.AGREE, f"All {count} drivers agree."


def judge(program: Program) -> Verdict:
    reference = program.reference
    frames: list[dict[str, Comparison]] = []
    for run in program.runs:
        if reference is None or not run.frames:
            frames.append({})
        else:
            labels = run.frames if run.failure else reference.frames | run.frames
            frames.append({label: _judge_frame(program, reference, run, label) for label in labels})
    return Verdict(*_conclude(program, frames), frames)
