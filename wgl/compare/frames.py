"""Passes frames out of a program's process, as reports named KIND-PROCESS-NUMBER. tap.c writes the same format."""

import os
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from wgl.shim.launch import Outcome

Kind = Literal["swap", "read", "flush"]
_LABELS: dict[Kind, str] = {"swap": "frame", "read": "readback", "flush": "flush"}


def report_name(kind: Kind, number: int) -> str:
    return f"{kind}-{os.getpid():08}-{number:08}"


def encode(pixels: np.ndarray) -> bytes:
    """Encode a frame: a line with the width, height and bits per channel, then RGBA bytes with the bottom row first."""
    return f"{pixels.shape[1]} {pixels.shape[0]} 8\n".encode() + pixels.tobytes()


def _decode(report: bytes) -> tuple[np.ndarray, int]:
    """Return a frame's RGB pixels and bits per channel.

    Alpha is dropped: a window does not show it, and may have none.
    """
    heading, _, data = report.partition(b"\n")
    width, height, bits = map(int, heading.split())
    return np.frombuffer(data, np.uint8).reshape(height, width, 4)[::-1, :, :3], bits


@dataclass
class Recording:
    """One run of a program on one driver."""

    frames: dict[str, np.ndarray] = field(default_factory=dict)  # RGB, top row first, keyed by label
    bits: int = 8  # bits per channel; less than 8 if the window had fewer
    renderer: str = ""
    version: str = ""
    output: str = ""
    failure: str | None = None
    has_own_contexts: bool = False  # the program creates its contexts through wgl's own API
    has_no_context: bool = False  # the program creates no context, and draws in the one provided


def recording_of(outcome: Outcome, patience: float) -> Recording:
    recording = Recording(
        has_own_contexts=bool(outcome.reports_of("own")), has_no_context=bool(outcome.reports_of("provided"))
    )
    # Flushes count as frames only in a program that never swaps or reads pixels.
    shows_otherwise = outcome.reports_of("swap") or outcome.reports_of("read")
    kinds: tuple[Kind, ...] = ("swap", "read") if shows_otherwise else ("flush",)
    for kind in kinds:
        for number, report in enumerate(outcome.reports_of(kind), 1):
            recording.frames[f"{_LABELS[kind]} {number}"], bits = _decode(report)
            recording.bits = min(recording.bits, bits or 8)
    for identity in outcome.reports_of("identity"):
        recording.renderer, _, recording.version = identity.decode(errors="replace").partition("\n")
    if outcome.fell_silent:  # normal for a program that draws only when its window is exposed
        recording.failure = None if recording.frames else f"it showed no frame in {patience:g} seconds"
    elif outcome.status:
        status = outcome.status
        recording.failure = f"it exited with {status}" if status > 0 else f"it was killed by signal {-status}"
    elif not recording.frames:
        recording.failure = "it showed no frame: it never swapped buffers, read pixels or flushed"
    return recording
